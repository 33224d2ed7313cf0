// Tables as CSV in UTF-8, with line feeds and with numbers at full precision.

import { type Cell, type DataTable, dataTablesOf } from "./data-tables.js";
import type { Result } from "./result.js";

function cell(value: Cell): string {
  if (typeof value !== "string") return String(value ?? "");
  // A spreadsheet would run text that starts like a formula.
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvOf({ head, rows }: DataTable): string {
  return [head, ...rows].map((row) => `${row.map(cell).join(",")}\n`).join("");
}

/** The ids in the names may come from a saved file, so only their plain characters are kept. */
export function* csvFiles(result: Result): Generator<[name: string, content: string]> {
  for (const [name, table] of dataTablesOf(result))
    yield [`${name.replace(/[^\w-]/g, "_").slice(0, 80)}.csv`, csvOf(table)];
}
