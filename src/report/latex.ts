// A table in LaTeX.
import { brief } from "../errors.js";
import { GREEK, typeset } from "../model/greek.js";
import { type Cell, type DataTable, trimmed } from "./data-tables.js";

/** A longer table may break across pages. */
const ROWS_ON_A_PAGE = 45;
const COMMANDS = new Map([
  ...[...GREEK].map(([word, letter]): [string, string] => [letter, `$\\${word}$`]),
  ...[..."₀₁₂₃₄₅₆₇₈₉"].map((digit, k): [string, string] => [digit, `$_${k}$`]),
  ...[..."#$%&_{}"].map((sign): [string, string] => [sign, `\\${sign}`]),
  ...[..."<>|"].map((sign): [string, string] => [sign, `$${sign}$`]),
  // After a line break, these two would be read as its arguments.
  ...[..."[*"].map((sign): [string, string] => [sign, `{${sign}}`]),
  ["\\", "\\textbackslash{}"],
  ["^", "\\textasciicircum{}"],
  ["~", "\\textasciitilde{}"],
]);

function cell(value: Cell): string {
  if (typeof value === "number") return `$${brief(value, 8).replace(/e\+?(.*)/, " \\times 10^{$1}")}$`;
  return [...typeset(value ?? "")].map((c) => COMMANDS.get(c) ?? c).join("");
}

export function latexOf(table: DataTable): string {
  const { head, rows } = trimmed(table);
  const long = rows.length > ROWS_ON_A_PAGE;
  const environment = long ? "longtable" : "tabular";
  const columns = head.map((_, k) => (rows.some((row) => typeof row[k] === "number") ? "r" : "l"));
  const line = (row: readonly Cell[]): string => `${row.map(cell).join(" & ")} \\\\`;
  return [
    ...(long ? ["% Needs \\usepackage{longtable}."] : []),
    `\\begin{${environment}}{${columns.join("")}}`,
    ...["\\hline", line(head), long ? "\\hline\\endhead" : "\\hline", ...rows.map(line), "\\hline"],
    `\\end{${environment}}\n`,
  ].join("\n");
}
