// The inner loop of a sweep, generated for one model and degree. Its loops are a few entries long, so written out in
// full it runs about three times faster. The text holds only generated names and numbers.
import { solveLu } from "../linalg/lu.js";
import type { Dynamics } from "../model/model.js";
import type { Basis } from "./basis.js";
import type { Jacobian } from "./collocation.js";

/** The factored diagonal blocks, one after another, with the row swaps of each. */
export interface Blocks {
  readonly factors: Float64Array;
  readonly swaps: Int32Array;
}

/** Solves the intervals from `from` up to `to` in place. Time 0 is at `z[origin]`. */
export type SweepKernel = (
  jacobian: Jacobian,
  blocks: Blocks,
  z: Float64Array,
  origin: number,
  from: number,
  to: number,
  forcing?: Float64Array,
) => void;

/** The triangular solves of larger blocks stay loops: the compiler gives up on very long functions. */
const LARGEST_UNROLLED = 32;

const kernels = new WeakMap<Dynamics, Map<Basis, SweepKernel>>();
const upTo = (count: number, from = 0): number[] => Array.from({ length: count - from }, (_, k) => from + k);

export function sweepKernel(dynamics: Dynamics, basis: Basis, n: number): SweepKernel {
  const known = kernels.get(dynamics) ?? new Map<Basis, SweepKernel>();
  kernels.set(dynamics, known);
  const kernel = known.get(basis) ?? generate(dynamics, basis, n);
  known.set(basis, kernel);
  return kernel;
}

/** The right-hand side at one collocation point, from the left end of the interval and from delayed values. */
function rightHandSide(
  { inputs, rows, columns, delayLabels }: Dynamics,
  degree: number,
  n: number,
): string[] {
  const delays = delayLabels.map((_, d) => {
    const tap = `(point * ${delayLabels.length} + ${d})`;
    const shares = upTo(degree + 1).map((j) => `w${d}_${j} = shares[at${d} + ${j}]`);
    return `const first${d} = origin + starts[${tap}] * ${n}, at${d} = ${tap} * ${degree + 1}, ${shares.join(", ")};`;
  });
  const known = inputs.map(({ state, delay }, k) => {
    const terms = upTo(degree + 1).map((j) => `w${delay}_${j} * z[first${delay} + ${j * n + state}]`);
    return `const v${k} = ${delay < 0 ? `value * y${state}` : terms.join(" + ")};`;
  });
  const sums = upTo(n).map((i) => `rhs[c * ${n} + ${i}] = -slope * y${i}`);
  rows.forEach((row, e) => {
    sums[row] += ` + entries[point * ${rows.length} + ${e}] * v${columns[e]}`;
  });
  return [...delays, ...known, ...sums.map((sum) => `${sum};`)];
}

/** Solves with the interval's diagonal block, from `rhs` into the new nodes. */
function triangularSolves(size: number, n: number): string[] {
  if (size > LARGEST_UNROLLED) {
    return [`solveLu(factors, ${size}, swaps, rhs, block, row);`, `z.set(rhs, left + ${n});`];
  }
  const less = (name: string, i: number, js: number[]): string =>
    js.map((j) => ` - factors[block + ${i * size + j}] * ${name}${j}`).join("");
  return [
    ...upTo(size).map(
      (i) =>
        `swap = swaps[row + ${i}]; const f${i} = rhs[swap]${less("f", i, upTo(i))}; rhs[swap] = rhs[${i}];`,
    ),
    ...upTo(size)
      .reverse()
      .map((i) => {
        const sum = `f${i}${less("x", i, upTo(size, i + 1).reverse())}`;
        return `const x${i} = (${sum}) * (1 / factors[block + ${i * size + i}]); z[left + ${n + i}] = x${i};`;
      }),
  ];
}

function generate(dynamics: Dynamics, basis: Basis, n: number): SweepKernel {
  const { degree } = basis;
  const size = n * degree;
  const body = `return function sweep({ entries, starts, shares }, { factors, swaps }, z, origin, from, to, forcing) {
    for (let interval = from; interval < to; interval++) {
      const row = interval * ${size}, block = row * ${size}, left = origin + row;
      ${upTo(n)
        .map((i) => `const y${i} = z[left + ${i}];`)
        .join(" ")}
      for (let r = ${n}; r < ${n + size}; r++) z[left + r] = 0;
      for (let c = 0; c < ${degree}; c++) {
        const point = interval * ${degree} + c, value = values[c * ${degree + 1}], slope = slopes[c * ${degree + 1}];
        ${rightHandSide(dynamics, degree, n).join("\n")}
      }
      if (forcing !== undefined) for (let r = 0; r < ${size}; r++) rhs[r] += forcing[row + r];
      let swap;
      ${triangularSolves(size, n).join("\n")}
    }
  };`;
  // The new nodes are zeroed first: a delayed value within the interval has their part in the diagonal block.
  return new Function("values", "slopes", "rhs", "solveLu", body)(
    basis.values,
    basis.slopes,
    new Float64Array(size),
    solveLu,
  );
}
