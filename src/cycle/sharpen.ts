// Where perturbations grow fast, the multipliers change fast along the branch, and so with any error of the orbit.
// A bifurcation there is located once more on a finer mesh, so that the orbit handed out has the multipliers listed.
import { attempt } from "../errors.js";
import { normalised, product, shifted } from "../linalg/vector.js";
import { CRITICAL, CycleChart, type CycleSample, distanceProduct, INDICATOR } from "./chart.js";
import type { Family } from "./orbit.js";
import { refine } from "./verify.js";

/** The first offset along the branch, and the furthest that the point may move. */
const OFFSET = { first: 1e-9, most: 1e-4 };
/** The growth of the mesh, which brings the error of the orbit near rounding. */
const REFINEMENT = 2.4;
const MAX_ITERATIONS = 6;

/** A function with the zero of an indicator. For a real multiplier it is a determinant, which stays linear far from there. */
function levelOf({ indicators, floquet }: CycleSample, indicator: number): number {
  const value = indicators[indicator]?.value ?? Number.NaN;
  if (indicator >= INDICATOR.moduli) return value;
  return Math.sign(value) * distanceProduct(floquet.multipliers, indicator === INDICATOR.plusOne ? 1 : -1);
}

/** The zero of an indicator on a finer mesh, by the secant method. Nothing if the orbit is not sensitive, or if that fails. */
export function sharpened(family: Family, sample: CycleSample, indicator: number): CycleSample | undefined {
  const fine = sample.floquet.sensitive ? refine(family, sample, true, REFINEMENT) : undefined;
  const isCritical = ({ indicators }: CycleSample): boolean =>
    Math.abs(indicators[indicator]?.value) < CRITICAL / 2;
  if (!fine || isCritical(fine)) return fine;
  const chart = new CycleChart(family, fine.mesh, fine);
  const tangent = normalised(chart.weights, fine.tangent);
  const normal = product(chart.weights, tangent);
  let last = { s: 0, value: levelOf(fine, indicator) };
  for (
    let iteration = 0, s = OFFSET.first;
    iteration < MAX_ITERATIONS && Math.abs(s) < OFFSET.most;
    iteration++
  ) {
    const guess = shifted(fine.u, s, tangent);
    const found = attempt(() => chart.describe(chart.solve(guess, normal), tangent, fine));
    if (!found) return undefined;
    if (isCritical(found)) return found;
    const value = levelOf(found, indicator);
    [s, last] = [s - (value * (s - last.s)) / (value - last.value), { s, value }];
  }
  return undefined;
}
