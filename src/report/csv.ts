// Sheets as CSV in UTF-8, with line feeds and with numbers at full precision.
import type { Result } from "./result.js";
import { type Cell, type Sheet, sheetsOf } from "./sheets.js";

function cell(value: Cell): string {
  if (typeof value !== "string") return String(value ?? "");
  // A spreadsheet would run text that starts like a formula.
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvOf({ head, rows }: Sheet): string {
  return [head, ...rows].map((row) => `${row.map(cell).join(",")}\n`).join("");
}

/** The ids in the names may come from a saved file, so only their plain characters are kept. */
export function* csvFiles(result: Result): Generator<[name: string, content: string]> {
  for (const [name, sheet] of sheetsOf(result))
    yield [`${name.replace(/[^\w-]/g, "_").slice(0, 80)}.csv`, csvOf(sheet)];
}
