// Points from CSV with any titles and headers, in the layouts of digitisers.

import { InputError } from "../errors.js";
import { decimalSign, fault, isComment, isNumeric, numberOf, type Row, rowsOf, widthOf } from "./read-csv.js";

export interface ReadOptions {
  /** The name of the quantity, which may head its column. */
  y?: string;
  /** The decimal sign, for a file that leaves it in doubt. */
  decimal?: "point" | "comma";
  /** The columns of the parameter and the quantity, by number from 1 or by header. */
  columns?: readonly [number | string, number | string];
}

/** The pairs of columns that hold points. */
function columnPairs(
  header: readonly string[],
  data: readonly Row[],
  parameter: string,
  { columns, y }: ReadOptions,
): number[][] {
  const names = header.map((name) => name.replace(/^#\s*/, "").toLowerCase());
  const used = (k: number): boolean => data.some(({ cells }) => /\d/.test(cells[k] ?? ""));
  const filled = Array.from({ length: widthOf(data) }, (_, k) => k).filter(used);
  if (columns) {
    const pair = columns.map((column) =>
      typeof column === "number" ? column - 1 : names.indexOf(column.toLowerCase()),
    );
    const missing = columns.find((_, k) => !filled.includes(pair[k]));
    if (missing === undefined && pair.length === 2) return [pair];
    throw new InputError(`The data has no column "${missing}". Give two, by number from 1 or by header.`);
  }
  if (filled.length === 2)
    return [
      names[filled[1]] === parameter.toLowerCase() && names[filled[0]] !== "x" ? filled.reverse() : filled,
    ];
  if (filled.length < 2) throw fault(data[0].line, "a point needs two numbers, and there is one.");
  const named = [parameter, y].map((name) => names.indexOf(name?.toLowerCase() ?? "\n"));
  if (named.every((k) => filled.includes(k))) return [named];
  // WebPlotDigitizer repeats X and Y for each curve. Engauge has one x for all curves.
  if (filled.every((k) => names[k] === (k % 2 ? "y" : "x")))
    return filled.filter((k) => k % 2).map((k) => [k - 1, k]);
  if (names[0] === "x" && filled.slice(1).every((k) => names[k]?.startsWith("curve")))
    return filled.slice(1).map((k) => [0, k]);
  const { line } = data.find(({ cells }) => cells.length > 2) ?? data[0];
  const commas = "If commas are both decimal signs and separators, export the file with semicolons.";
  throw fault(line, `there are ${filled.length} columns, not 2. Choose two with --columns. ${commas}`);
}

/** `parameter` is the name of the first coordinate, by which a header can put the columns the other way round. */
export function readPoints(text: string, parameter: string, options: ReadOptions = {}): [number, number][] {
  if (![undefined, "point", "comma"].includes(options.decimal))
    throw new InputError(`decimal must be "point" or "comma", not "${options.decimal}".`);
  const rows = rowsOf(text);
  const content = rows.filter((row) => !isComment(row));
  const width = content.find(({ cells }) => cells.filter(isNumeric).length > 1)?.cells.length;
  // A row of the table's width with any number in it is data, so a fault in the first row is not taken for a title.
  const isData = ({ cells }: Row): boolean =>
    isNumeric(cells[0]) || (cells.some(isNumeric) && cells.length === (width ?? cells.length));
  const first = rows.findIndex((row) => !isComment(row) && isData(row));
  if (first < 0)
    throw new InputError("The data holds no numbers. It needs two columns: the parameter and the quantity.");
  const header = rows[first - 1]?.cells ?? [];
  const data = rows
    .slice(first)
    .filter((row) => !isComment(row) && !/^x$/i.test(row.cells[0]) && row.cells.join() !== header.join());
  if (data.length === 0) throw fault(rows[first].line, "a point needs two numbers.");
  const pairs = columnPairs(header, data, parameter, options);
  const cells = data.flatMap(({ cells: all, line }) =>
    pairs.flat().map((k) => ({ cell: all[k] ?? "", line })),
  );
  const sign = options.decimal
    ? { point: ".", comma: "," }[options.decimal]
    : decimalSign(cells.filter(({ cell }) => isNumeric(cell)));
  const read = (row: Row, k: number): number => numberOf(row.cells[k] ?? "", sign, row.line);
  return pairs.flatMap((pair) =>
    data
      .filter(({ cells: all }) => pairs.length === 1 || all[pair[1]])
      .map((row): [number, number] => [read(row, pair[0]), read(row, pair[1])]),
  );
}
