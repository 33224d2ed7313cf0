// Real matrices as lists of entries, and their factors: sparse or dense, whichever is less work.
import { type Pattern, type Plan, planOf } from "./fronts.js";
import { heap } from "./heap.js";
import { ScaledLu } from "./lu.js";
import { SparseLu } from "./sparse-lu.js";
import { addScaled, allFinite, product } from "./vector.js";

export interface SparseMatrix extends Pattern {
  readonly values: Float64Array;
  /** The natural pivot of row i is in column i + `offset`, cyclically. By default it is on the diagonal. */
  readonly offset?: number;
}

export type Factors = Pick<ScaledLu, "regular" | "solve" | "determinant">;

/** From this many unknowns on, a system is large: below, dense and banded methods were measured to be as fast. */
export const LARGE = 48;
/** The dense real kernel was measured to make this many products in the time of one in a complex front. */
const DENSE_SPEED = 3;

export function denseOf({ size, rows, columns, values }: SparseMatrix): Float64Array {
  const matrix = new Float64Array(size * size);
  for (let e = 0; e < rows.length; e++) matrix[rows[e] * size + columns[e]] += values[e];
  return matrix;
}

export function applied({ size, rows, columns, values }: SparseMatrix, x: Float64Array): Float64Array {
  const y = new Float64Array(size);
  for (let e = 0; e < rows.length; e++) y[rows[e]] += values[e] * x[columns[e]];
  return y;
}

export function transposed({ size, rows, columns, values, offset = 0 }: SparseMatrix): SparseMatrix {
  return { size, rows: columns, columns: rows, values, offset: (size - offset) % size };
}

/** Each entry as a function of its value and its place. */
export function mapped(
  matrix: SparseMatrix,
  map: (value: number, row: number, column: number) => number,
): SparseMatrix {
  const { rows, columns } = matrix;
  return { ...matrix, values: matrix.values.map((value, e) => map(value, rows[e], columns[e])) };
}

/** The matrix plus a vector, whose entry k goes to a `row` and a `column`. Where one is not given, it is k. */
export function withVector(
  matrix: SparseMatrix,
  vector: Float64Array,
  { row, column }: { row?: number; column?: number } = {},
): SparseMatrix {
  const count = matrix.values.length;
  const length = count + vector.length;
  const [rows, columns, values] = [new Int32Array(length), new Int32Array(length), new Float64Array(length)];
  rows.set(matrix.rows);
  columns.set(matrix.columns);
  values.set(matrix.values);
  values.set(vector, count);
  for (let k = 0; k < vector.length; k++) {
    rows[count + k] = row ?? k;
    columns[count + k] = column ?? k;
  }
  return { ...matrix, rows, columns, values };
}

/** Real values as the entries of a complex matrix. */
export function putReal(values: Float64Array): number {
  const at = heap.zeros(2 * values.length);
  const { doubles } = heap;
  for (let e = 0; e < values.length; e++) doubles[at + 2 * e] = values[e];
  return at;
}

function sparseFactors(plan: Plan, matrix: SparseMatrix, units?: Float64Array): Factors {
  const { size, columns, offset = 0 } = matrix;
  const values = matrix.values.slice();
  for (let e = 0; units && e < values.length; e++) values[e] *= units[columns[e]];
  const lu = new SparseLu(plan, () => putReal(values), { borders: plan.borders });
  const { factor, log } = lu.determinant;
  const regular = factor[0] !== 0 && allFinite([factor[0], log]);
  const sign = Math.sign(factor[0]) * (-1) ** (offset * (size - 1));
  const solved = (rhs: Float64Array): Float64Array => {
    const re = new Float64Array(size);
    for (let i = 0; i < size; i++) re[(i + offset) % size] = rhs[i];
    lu.solve({ re, im: new Float64Array(size) });
    return units ? product(re, units) : re;
  };
  return {
    regular,
    determinant: () =>
      regular ? { sign, log: log + Math.log(Math.abs(factor[0])) } : { sign: 0, log: -Infinity },
    solve(rhs) {
      if (!regular) return new Float64Array(size).fill(Number.NaN);
      const x = solved(rhs);
      return plan.borders.length > 0 ? addScaled(x, -1, solved(addScaled(applied(matrix, x), -1, rhs))) : x;
    },
  };
}

/** `units` holds a typical size for each unknown. */
export function factored(matrix: SparseMatrix, units?: Float64Array): Factors {
  const { size, columns, offset } = matrix;
  if (size >= LARGE) {
    const rows = offset ? matrix.rows.slice() : matrix.rows;
    for (let e = 0; offset && e < rows.length; e++) rows[e] = (rows[e] + offset) % size;
    const plan = planOf({ size, rows, columns });
    if (DENSE_SPEED * plan.products < size ** 3 / 3) return sparseFactors(plan, matrix, units);
  }
  return new ScaledLu(denseOf(matrix), units);
}
