// Linear conditions with a few exact solutions. Each entry carries the size of the terms that it was made of, so what
// counts as zero does not depend on the units of any state.
import { LARGE } from "../linalg/sparse.js";

/** One condition Σ value x[unknown] = 0, as a list of terms, each with the size of what it was made of. */
export type Condition = { readonly unknown: number; readonly value: number; readonly size: number }[];

/** A condition that is solved for its `pivot`, whose coefficient is `lead`. */
interface Row {
  readonly pivot: number;
  readonly lead: number;
  readonly terms: Condition;
}

/**
 * With so many `unknowns`, as on a grid, small differences of large terms are handed on from row to row, and their sizes
 * with them. A later unknown needs this `lead` to be the pivot: a neighbour that won by a hair would make errors grow.
 */
const LONG = { unknowns: LARGE, lead: 1.05 };
/** A coefficient is replaced by a fraction with a denominator up to this, if it is one but for its error. */
const LARGEST_DENOMINATOR = 12;

export function addTerm(condition: Condition, unknown: number, value: number): void {
  condition.push({ unknown, value, size: Math.abs(value) });
}

/** A basis of the solutions. It reads no further condition once none is left. `tolerance` is the relative error of a term. */
export function solutionsOf(
  conditions: Iterable<Condition>,
  unknowns: number,
  tolerance: number,
): Float64Array[] {
  const kept: Row[] = [];
  /** The row that is solved for each unknown, and the last condition that had a term in it. */
  const [solvedBy, seenIn] = [new Int32Array(unknowns).fill(-1), new Int32Array(unknowns)];
  const [values, sizes] = [new Float64Array(unknowns), new Float64Array(unknowns)];
  const long = unknowns >= LONG.unknowns;
  let count = 0;
  for (const condition of conditions) {
    count++;
    const support: number[] = [];
    /** The rows that are still to be subtracted, the first at the end. Each brings in only later ones. */
    const due: number[] = [];
    const meet = (k: number): void => {
      seenIn[k] = count;
      values[k] = sizes[k] = 0;
      if (solvedBy[k] < 0) support.push(k);
      else due.splice(due.findLastIndex((row) => row > solvedBy[k]) + 1, 0, solvedBy[k]);
    };
    for (const { unknown, value, size } of condition) {
      if (seenIn[unknown] !== count) meet(unknown);
      values[unknown] += value;
      sizes[unknown] += size;
    }
    for (let row = due.pop(); row !== undefined; row = due.pop()) {
      const { pivot, lead, terms } = kept[row];
      if (!(Math.abs(values[pivot]) > (long ? 0 : tolerance * sizes[pivot]))) continue;
      const handedOn = long ? sizes[pivot] / Math.abs(lead) : 0;
      const factor = values[pivot] / lead;
      for (const { unknown, value, size } of terms) {
        if (seenIn[unknown] !== count) meet(unknown);
        values[unknown] -= factor * value;
        sizes[unknown] = Math.max(sizes[unknown], Math.abs(factor) * size, handedOn * Math.abs(value));
      }
    }
    const left = support.filter((k) => Math.abs(values[k]) > tolerance * sizes[k]).sort((a, b) => a - b);
    if (left.length === 0) continue;
    const pivot = left.reduce((a, b) =>
      Math.abs(values[b]) > (long ? LONG.lead : 1) * Math.abs(values[a]) ? b : a,
    );
    const terms = left
      .filter((k) => k !== pivot)
      .map((k) => ({ unknown: k, value: values[k], size: sizes[k] }));
    solvedBy[pivot] = kept.length;
    if (kept.push({ pivot, lead: values[pivot], terms }) === unknowns) return [];
  }
  const pivots = new Set(kept.map(({ pivot }) => pivot));
  const all = Array.from({ length: unknowns }, (_, k) => k);
  const basis = all
    .filter((free) => !pivots.has(free))
    .map((free) => {
      const x = new Float64Array(unknowns);
      x[free] = 1;
      for (const { pivot, lead, terms } of kept.toReversed()) {
        const sum = terms.reduce((total, { unknown, value }) => total + value * x[unknown], 0);
        const size = terms.reduce((total, { unknown, value }) => total + Math.abs(value * x[unknown]), 0);
        x[pivot] = Math.abs(sum) > tolerance * size ? -sum / lead : 0;
      }
      return x;
    });
  return pivoted(basis, all, tolerance).map(({ vector }) => vector);
}

/**
 * Combinations of the vectors, each with a 1 at a pivot at which the others have a 0. Pivots are taken in the given
 * `order`. A combination that is zero at all of those is left out.
 */
export function pivoted(
  vectors: readonly Float64Array[],
  order: readonly number[],
  tolerance: number,
): { pivot: number; vector: Float64Array }[] {
  let open = [...vectors];
  let done: { pivot: number; vector: Float64Array }[] = [];
  for (const pivot of order) {
    const chosen = open.find((vector) => vector[pivot] !== 0);
    if (!chosen) continue;
    const unit = chosen.map((x) => x / chosen[pivot]);
    const cleared = (vector: Float64Array): Float64Array =>
      vector.map((x, k) => {
        const rest = x - vector[pivot] * unit[k];
        return Math.abs(rest) > tolerance * Math.abs(x) ? rest : 0;
      });
    open = open.filter((vector) => vector !== chosen).map(cleared);
    done = [...done.map((other) => ({ ...other, vector: cleared(other.vector) })), { pivot, vector: unit }];
  }
  return done.map(({ pivot, vector }) => ({ pivot, vector: vector.map((x) => asFraction(x, tolerance)) }));
}

function asFraction(x: number, tolerance: number): number {
  for (let denominator = 1; denominator <= LARGEST_DENOMINATOR; denominator++) {
    const fraction = Math.round(x * denominator) / denominator;
    if (Math.abs(fraction - x) <= tolerance * Math.abs(x)) return fraction + 0;
  }
  return x;
}
