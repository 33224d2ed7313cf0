// Two multipliers that lie close together magnify an error only as far as their eigenfunctions are alike. Those that a
// symmetry made equal, and that part along the branch of a pattern, have independent eigenfunctions.
import { Arnoldi, type Krylov } from "../linalg/arnoldi.js";
import type { ComplexVector } from "../linalg/complex-lu.js";
import { type ComplexPair, dot, modulus, separation } from "../linalg/vector.js";

/** The relative gaps between which two multipliers are close, but not equal. */
const GAP = { least: 1e-6, most: 0.1 };

const squared = ({ re, im }: ComplexVector): number => dot(re, re) + dot(im, im);

/** The largest condition number of two close Ritz values, which is one over the sine of the angle between their vectors. */
export function overlapOf(krylov: Krylov, values: readonly ComplexPair[]): number {
  if (!(krylov instanceof Arnoldi)) return Infinity;
  const vectors = new Map<ComplexPair, ComplexVector>();
  const vectorOf = (value: ComplexPair): ComplexVector => {
    let vector = vectors.get(value) ?? { re: new Float64Array(0), im: new Float64Array(0) };
    if (vectors.has(value)) return vector;
    krylov.residual(value, 0, ({ re, im }) => {
      vector = { re: re.slice(), im: im.slice() };
    });
    vectors.set(value, vector);
    return vector;
  };
  let largest = 1;
  for (const [k, value] of values.entries()) {
    for (const other of value[1] < 0 ? [] : values.slice(k + 1)) {
      const gap = separation(value, other) / modulus(value);
      if (gap < GAP.least || gap > GAP.most) continue;
      const [a, b] = [vectorOf(value), vectorOf(other)];
      const common = (dot(a.re, b.re) + dot(a.im, b.im)) ** 2 + (dot(a.re, b.im) - dot(a.im, b.re)) ** 2;
      largest = Math.max(largest, 1 / Math.sqrt(Math.max(0, 1 - common / (squared(a) * squared(b)))));
    }
  }
  return Number.isNaN(largest) ? Infinity : largest;
}
