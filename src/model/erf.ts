// The error function: by a series of positive terms near zero, and by the continued fraction of 1 - erf further out.

/** From here on, so many levels of the continued fraction are exact to rounding. */
const FRACTION = { from: 2, levels: 60 };

export function erf(x: number): number {
  const size = Math.abs(x);
  const weight = Math.exp(-x * x) / Math.sqrt(Math.PI);
  if (size < FRACTION.from) {
    let sum = x;
    for (let k = 3, term = x; Math.abs(term) > (Number.EPSILON / 4) * size; k += 2) {
      term *= (2 * x * x) / k;
      sum += term;
    }
    return 2 * weight * sum;
  }
  let denominator = size;
  for (let k = FRACTION.levels; k > 0; k--) denominator = size + k / 2 / denominator;
  return Math.sign(x) * (1 - weight / denominator);
}
