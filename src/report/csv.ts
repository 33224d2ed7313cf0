// Results as CSV (RFC 4180), with numbers at full precision.
import { modulus } from "../linalg/vector.js";
import type { Branch, Diagram, Roots } from "../study/results.js";
import { variedName } from "./table.js";

type Cell = string | number | null | undefined;

/** The multipliers that get columns. The JSON holds them all. */
const MULTIPLIER_COLUMNS = [0, 1, 2, 3];

function cell(value: Cell): string {
  if (typeof value !== "string") return String(value ?? "");
  // A spreadsheet would run text that starts like a formula.
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csv(head: readonly Cell[], rows: readonly (readonly Cell[])[]): string {
  return [head, ...rows].map((row) => `${row.map(cell).join(",")}\n`).join("");
}

export function branchCsv(result: Diagram, branch: Branch): string {
  const names = result.stateNames;
  if (branch.kind === "equilibrium") {
    return csv(
      [variedName(result), ...names, "unstable", "special"],
      branch.points.map((p) => [
        p.value,
        ...names.map((name) => p.state[name]),
        p.unstable,
        p.special?.join(" "),
      ]),
    );
  }
  return csv(
    [
      ...[variedName(result), "period", ...names.flatMap((name) => [`min_${name}`, `max_${name}`])],
      ...["unstable", "special", "multiplier", "error"],
      ...MULTIPLIER_COLUMNS.flatMap((k) => [`re_${k + 1}`, `im_${k + 1}`]),
    ],
    branch.points.map((p) => [
      ...[p.value, p.period, ...names.flatMap((name) => [p.min[name], p.max[name]])],
      ...[p.unstable, p.special?.join(" "), p.multipliers[0] && modulus(p.multipliers[0]), p.error],
      ...MULTIPLIER_COLUMNS.flatMap((k) => p.multipliers[k] ?? [null, null]),
    ]),
  );
}

export function specialCsv(result: Diagram): string {
  const names = result.stateNames;
  return csv(
    ["id", "type", "branch", variedName(result), "omega", "lyapunov", "period", "angle", ...names],
    result.special.map((p) => [
      ...[p.id, p.type, p.branch, p.value],
      ...(p.type === "hopf" ? [p.omega, p.lyapunov] : [null, null]),
      ...["period" in p ? p.period : null, p.type === "torus" ? p.angle : null],
      ...names.map((name) => ("state" in p ? p.state[name] : null)),
    ]),
  );
}

export function rootsCsv(result: Roots): string {
  return csv(["re", "im"], result.roots);
}
