// Linear conditions with a few exact solutions. Each entry carries the size of the terms that it was made of, so what
// counts as zero does not depend on the units of any state.

/** One condition Σ values[k] x[k] = 0, with the size of the terms of each coefficient. */
export interface Condition {
  readonly values: Float64Array;
  readonly sizes: Float64Array;
}

/** A coefficient is replaced by a fraction with a denominator up to this, if it is one but for its error. */
const LARGEST_DENOMINATOR = 12;

export const conditionOf = (unknowns: number): Condition => ({
  values: new Float64Array(unknowns),
  sizes: new Float64Array(unknowns),
});

export function addTerm({ values, sizes }: Condition, unknown: number, term: number): void {
  values[unknown] += term;
  sizes[unknown] += Math.abs(term);
}

/** A basis of the solutions. It reads no further condition once none is left. `tolerance` is the relative error of a term. */
export function solutionsOf(
  conditions: Iterable<Condition>,
  unknowns: number,
  tolerance: number,
): Float64Array[] {
  const kept: (Condition & { pivot: number; support: number[] })[] = [];
  for (const { values, sizes } of conditions) {
    for (const row of kept) {
      const { pivot, support } = row;
      const factor =
        Math.abs(values[pivot]) > tolerance * sizes[pivot] ? values[pivot] / row.values[pivot] : 0;
      for (let k = 0; factor !== 0 && k < support.length; k++) {
        values[support[k]] -= factor * row.values[support[k]];
        sizes[support[k]] = Math.max(sizes[support[k]], Math.abs(factor) * row.sizes[support[k]]);
      }
      values[pivot] = 0;
    }
    const support: number[] = [];
    for (let k = 0; k < unknowns; k++) if (Math.abs(values[k]) > tolerance * sizes[k]) support.push(k);
    if (support.length === 0) continue;
    const pivot = support.reduce((a, b) => (Math.abs(values[b]) > Math.abs(values[a]) ? b : a));
    if (kept.push({ values, sizes, pivot, support }) === unknowns) return [];
  }
  const pivots = new Set(kept.map(({ pivot }) => pivot));
  const all = Array.from({ length: unknowns }, (_, k) => k);
  const basis = all
    .filter((free) => !pivots.has(free))
    .map((free) => {
      const x = new Float64Array(unknowns);
      x[free] = 1;
      for (const { values, pivot, support } of kept.toReversed()) {
        const sum = support.reduce((total, k) => total + values[k] * x[k], 0);
        const size = support.reduce((total, k) => total + Math.abs(values[k] * x[k]), 0);
        x[pivot] = Math.abs(sum) > tolerance * size ? -sum / values[pivot] : 0;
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
