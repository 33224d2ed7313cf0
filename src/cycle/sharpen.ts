// Where perturbations grow fast, the multipliers change fast along the branch, and so with any error of the orbit.
// A bifurcation there is located once more on a finer mesh, so that the orbit handed out has the multipliers listed.
import { attempt } from "../errors.js";
import { addScaled, product, scale, weightedNorm } from "../linalg/vector.js";
import { PROMISED } from "./accuracy.js";
import { CRITICAL, CycleChart, type CycleSample } from "./chart.js";
import type { Family } from "./orbit.js";
import { multiplierChange, refine } from "./verify.js";

/** The first offset along the branch, and the furthest that the point may move. */
const OFFSET = { first: 1e-9, most: 1e-4 };
const MAX_ITERATIONS = 6;

/** The zero of an indicator on a finer mesh, by the secant method. Nothing if the sample is good as it is, or if that fails. */
export function sharpened(family: Family, sample: CycleSample, indicator: number): CycleSample | undefined {
  const fine = sample.floquet.sensitive ? refine(family, sample, true) : undefined;
  if (!fine || multiplierChange(sample, fine) < PROMISED.multipliers / 2) return undefined;
  const chart = new CycleChart(family, fine.mesh, fine);
  const tangent = scale(fine.tangent.slice(), 1 / weightedNorm(chart.weights, fine.tangent));
  const normal = product(chart.weights, tangent);
  const levelOf = ({ indicators }: CycleSample): number => indicators[indicator]?.value ?? Number.NaN;
  let last = { s: 0, value: levelOf(fine) };
  for (
    let iteration = 0, s = OFFSET.first;
    iteration < MAX_ITERATIONS && Math.abs(s) < OFFSET.most;
    iteration++
  ) {
    const guess = addScaled(fine.u.slice(), s, tangent);
    const found = attempt(() => chart.describe(chart.solve(guess, normal), tangent, fine));
    if (!found) return undefined;
    const value = levelOf(found);
    if (Math.abs(value) < CRITICAL / 10) return found;
    [s, last] = [s - (value * (s - last.s)) / (value - last.value), { s, value }];
  }
  return undefined;
}
