// One root of det Δ(λ) from a guess, by Muller's method (1956). It needs no derivative, converges at double roots,
// and leaves or joins the real axis when two roots meet there.
import type { ComplexPair } from "../linalg/vector.js";
import type { Characteristic } from "./characteristic.js";

const MAX_ITERATIONS = 60;
/** The first three points are this far apart, relative to `localScale`. */
const SPREAD = 1e-3;
/** These shares of `SPREAD` place the second point, and the third beside known roots, so that none falls on another. */
const UNEVEN = { second: 1.3, third: 0.4 };
/** The other lengths are in the same scale. A point this near a known root is its twin. */
const TWIN = 1e-9;
/**
 * A step is `rounding`, or is `small` and has shrunk by this `rate`, at a root. A `diverging` one leads to none.
 * The error after a small step is far smaller still. A large block stops earlier, since its rounding is larger.
 */
const STEP = { rounding: 1e-14, small: 1e-11, smallIfLarge: 3e-8, rate: 1e-3, diverging: 1e8 };
/** At a double root, rounding stops the progress within this `step`. That shows in so many `iterations` without a gain. */
const STALL = { step: 1e-6, iterations: 2 };
/** Next to λ = 0, the scale is this share of the rate. */
const LEAST_SCALE = 1e-4;

/** The distance over which det Δ can change markedly near λ. */
export function localScale(block: Characteristic, [re, im]: ComplexPair): number {
  return Math.min(1 / block.longestDelay, Math.abs(re) + Math.abs(im) + LEAST_SCALE * block.rate);
}

/** Returns nothing if the iteration does not settle. The `known` roots are divided out, so they are not found again. */
export function polish(
  block: Characteristic,
  guess: ComplexPair,
  known: readonly ComplexPair[] = [],
): ComplexPair | undefined {
  const unit = localScale(block, guess);
  // Points are offsets from the guess in units of `unit`, and values are relative to the first.
  let reference = Number.NaN;
  let valueRe = 0;
  let valueIm = 0;
  const evaluate = (x: number, y: number): void => {
    const re = guess[0] + unit * x;
    const im = guess[1] + unit * y;
    const determinant = block.determinant(re, im);
    let { log } = determinant;
    valueRe = determinant.factor[0];
    valueIm = determinant.factor[1];
    for (const [rootRe, rootIm] of known) {
      const distance = Math.hypot(re - rootRe, im - rootIm) || Number.MIN_VALUE;
      const [cos, sin] = [(re - rootRe) / distance, (im - rootIm) / distance];
      [valueRe, valueIm] = [valueRe * cos + valueIm * sin, valueIm * cos - valueRe * sin];
      log -= Math.log(distance / unit);
    }
    if (Number.isNaN(reference)) reference = log + Math.log(Math.abs(valueRe) + Math.abs(valueIm) || 1);
    const factor = Math.exp(log - reference);
    valueRe *= factor;
    valueIm *= factor;
  };

  // The last three points, the values at the newest, and the divided difference over the older two.
  let [x0, x1, x2] = [-SPREAD, UNEVEN.second * SPREAD, known.length > 0 ? UNEVEN.third * SPREAD : 0];
  let [y0, y1, y2] = [0, 0, 0];
  evaluate(x0, y0);
  let [lastRe, lastIm] = [valueRe, valueIm];
  evaluate(x1, y1);
  let [olderRe, olderIm] = [(valueRe - lastRe) / (x1 - x0), (valueIm - lastIm) / (x1 - x0)];
  let best = { residual: Infinity, x: 0, y: 0, iteration: 0 };
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    // Right next to a root that is divided out, the quotient is noise. Steps that lead there have found its twin.
    const here: ComplexPair = [guess[0] + unit * x2, guess[1] + unit * y2];
    if (iteration > 0 && known.some(([re, im]) => Math.hypot(here[0] - re, here[1] - im) < TWIN * unit))
      return here;
    lastRe = valueRe;
    lastIm = valueIm;
    evaluate(x2, y2);
    const hx = x2 - x1;
    const hy = y2 - y1;
    const h2 = hx * hx + hy * hy;
    const slopeRe = ((valueRe - lastRe) * hx + (valueIm - lastIm) * hy) / h2;
    const slopeIm = ((valueIm - lastIm) * hx - (valueRe - lastRe) * hy) / h2;
    const gx = x2 - x0;
    const gy = y2 - y0;
    const g2 = gx * gx + gy * gy;
    const aRe = ((slopeRe - olderRe) * gx + (slopeIm - olderIm) * gy) / g2;
    const aIm = ((slopeIm - olderIm) * gx - (slopeRe - olderRe) * gy) / g2;
    const bRe = slopeRe + aRe * hx - aIm * hy;
    const bIm = slopeIm + aRe * hy + aIm * hx;
    // The parabola is a d² + b d + value. Its nearer zero is d = -2 value / (b ± √(b² - 4 a value)).
    const discRe = bRe * bRe - bIm * bIm - 4 * (aRe * valueRe - aIm * valueIm);
    const discIm = 2 * bRe * bIm - 4 * (aRe * valueIm + aIm * valueRe);
    const larger = Math.sqrt((Math.sqrt(discRe * discRe + discIm * discIm) + Math.abs(discRe)) / 2);
    const smaller = larger && discIm / (2 * larger);
    const rootRe = discRe < 0 ? smaller : larger;
    const rootIm = discRe < 0 ? larger : smaller;
    const sign = bRe * rootRe + bIm * rootIm < 0 ? -1 : 1;
    const belowRe = bRe + sign * rootRe;
    const belowIm = bIm + sign * rootIm;
    const factor = valueRe === 0 && valueIm === 0 ? 0 : -2 / (belowRe * belowRe + belowIm * belowIm);
    const dx = factor * (valueRe * belowRe + valueIm * belowIm);
    const dy = factor * (valueIm * belowRe - valueRe * belowIm);
    const size = Math.sqrt(dx * dx + dy * dy);
    if (!(size < STEP.diverging)) return undefined;
    const previous = Math.sqrt(h2);
    const rounding = STEP.rounding * (1 + (Math.abs(guess[0]) + Math.abs(guess[1])) / unit);
    const converged =
      previous < 2 * SPREAD &&
      (size < rounding ||
        (size < (block.large ? STEP.smallIfLarge : STEP.small) && size < STEP.rate * previous));
    const residual = Math.abs(valueRe) + Math.abs(valueIm);
    if (residual < best.residual) best = { residual, x: x2, y: y2, iteration };
    if (previous < STALL.step && iteration > best.iteration + STALL.iterations)
      return [guess[0] + unit * best.x, guess[1] + unit * best.y];
    if (converged) return [guess[0] + unit * (x2 + dx), guess[1] + unit * (y2 + dy)];
    // A long jump could overflow the exponentials, and a jump of nothing would leave no difference to divide by.
    const reach = Math.min(1, 2 / (unit * block.longestDelay * size));
    [x0, y0, x1, y1, olderRe, olderIm] = [x1, y1, x2, y2, slopeRe, slopeIm];
    x2 += size < rounding ? STALL.step : reach * dx;
    y2 += reach * dy;
  }
  return undefined;
}
