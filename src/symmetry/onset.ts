// The rotating waves that leave a solution which the rotation keeps in place. They grow along a critical mode of the
// rotating states. In each field x + iy, the mode Re(q exp(iωt)) turns one way only, as (q_x + i q_y) exp(iωt) or as its mirror image.
import { correct } from "../continuation/corrector.js";
import { balancedUnits } from "../equilibrium/characteristic.js";
import { EquilibriumChart } from "../equilibrium/chart.js";
import { Linearisation } from "../equilibrium/linearisation.js";
import { moduli, Pencil, rescaled } from "../equilibrium/pencil.js";
import { naturalSizes } from "../equilibrium/sizes.js";
import { attempt, ComputationError } from "../errors.js";
import type { HopfPoint, SteadyBifurcation } from "../io/results.js";
import type { Setting } from "../jobs/options.js";
import { norm, product, shifted } from "../linalg/vector.js";
import { driftsOf } from "../model/drift.js";
import type { System } from "../model/system.js";
import { ontoSlice, type Reduction } from "./reduction.js";

export interface Onset {
  readonly state: Float64Array;
  readonly omega: number;
  /** The real and the imaginary part of the mode, which has the length 1 in the sizes of the states. */
  readonly mode: readonly [Float64Array, Float64Array];
}

/** A mode that has more than this share in the rotating states has all of itself there, but for rounding. */
const ROTATING = 0.5;
/** The amplitudes at which a first wave is sought, in turn, in the sizes of the states. */
const AMPLITUDES = [3e-2, 3e-3, 3e-4];
/** That wave lies within this share of the range from its onset. */
const NEAR = 0.01;

/** Nothing, if the rotation leaves the critical mode of the point unchanged. */
export function onsetAt(
  reduction: Reduction,
  system: System,
  point: HopfPoint | SteadyBifurcation,
): Onset | undefined {
  const state = system.stateOf(point.state);
  const omega = point.type === "hopf" ? point.omega : 0;
  const terms = new Linearisation(system, state, point.value).terms();
  const units = balancedUnits(terms, system.sizes.slice(0, system.n));
  const unit = new Pencil(terms, units).nullVector(omega);
  if (!(reduction.amplitude(moduli(unit)) > ROTATING)) return undefined;
  const { re, im } = rescaled(unit, units, 1);
  const perSize = naturalSizes(system, state, point.value).map((size) => 1 / size);
  const length = norm(product(moduli({ re, im }), perSize));
  const [first, second] = [re, im].map((part) => part.map((x) => x / length));
  // At a zero root, one part may vanish.
  return { state, omega, mode: omega > 0 || norm(first) > norm(second) ? [first, second] : [second, first] };
}

/** A small wave next to its onset, with the system that it belongs to. Nothing, if it lies outside the range. */
export function waveBeside(
  reduction: Reduction,
  { range }: Setting,
  value: number,
  { state, omega, mode: [re, im] }: Onset,
): { system: System; value: number; state: Float64Array } | undefined {
  let outside = false;
  for (const amplitude of AMPLITUDES) {
    const rough = shifted(state, amplitude, re);
    const system = reduction.wavesAround(rough);
    if (!system) break;
    const drifts = driftsOf(system);
    const guess = system.guess.slice();
    guess.set(ontoSlice(drifts, rough));
    for (const {
      rate,
      fields: [field],
    } of drifts)
      if (field) guess[rate] = omega * Math.sign(im[field.re] * re[field.im] - im[field.im] * re[field.re]);
    const u = Float64Array.of(value, ...guess);
    const sized = system.withSizes(naturalSizes(system, guess, value), guess);
    const pinned = drifts[drifts.length - 1].fields[0].re;
    const wave = attempt(() => correct(new EquilibriumChart(sized, range, u), u, 1 + pinned));
    if (!wave) continue;
    outside = wave[0] < range.low || wave[0] > range.high;
    const near =
      Math.abs(wave[0] - value) < NEAR * (range.high - range.low) || amplitude === AMPLITUDES.at(-1);
    if (near && !outside) return { system, value: wave[0], state: wave.slice(1) };
  }
  if (outside) return undefined;
  throw new ComputationError("Newton's method finds no small wave there");
}
