// The gamma function and the derivatives of its logarithm, by Stirling's series after a shift to the right.

/** The Bernoulli numbers B_2, B_4, and so on. */
const BERNOULLI = [1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510];
/** From here on, the series is exact to rounding. */
const LARGE = 16;
/** Further left, the shift would take long. No kernel needs these values. */
const LEAST = -200;

export function gamma(x: number): number {
  if (!(x > LEAST)) return Number.NaN;
  let [y, divisor] = [x, 1];
  for (; y < LARGE; y++) divisor *= y;
  const series = BERNOULLI.reduceRight((sum, b, k) => sum / (y * y) + b / ((2 * k + 2) * (2 * k + 1)), 0) / y;
  const half = y ** (y / 2 - 0.25);
  return (Math.sqrt(2 * Math.PI) * half * Math.exp(-y) * Math.exp(series) * half) / divisor;
}

/** The derivative of order m + 1 of log Γ. */
export function polygamma(m: number, x: number): number {
  if (!(x > LEAST)) return Number.NaN;
  // The derivative of order m of y^-power.
  const term = (y: number, power: number, order = m): number => {
    let factor = 1;
    for (let k = 0; k < order; k++) factor *= -(power + k);
    return factor * y ** -(power + order);
  };
  let [y, sum] = [x, 0];
  for (; y < LARGE; y++) sum -= term(y, 1);
  sum += (m === 0 ? Math.log(y) : term(y, 1, m - 1)) - term(y, 1) / 2;
  return BERNOULLI.reduce((all, b, k) => all - (b / (2 * k + 2)) * term(y, 2 * k + 2), sum);
}
