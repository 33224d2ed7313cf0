// How far a step along any curve of equilibria may go without passing over crossings of roots.
import { attempt } from "../errors.js";
import type { ComplexPair } from "../linalg/vector.js";
import type { Linearisation } from "./linearisation.js";
import { LEAST_DAMPING, Spectrum } from "./spectrum.js";

/** Roots within a share of the `margin` can swing with the phase ωτ. A step advances it by at most so many `radians`. */
const PHASE = { radians: 1.5, margin: 0.4 };
/** A step covers at most this share of the way to where the essential spectrum reaches the axis. */
const APPROACH = 0.5;
/** Speeds along a curve are differences over this distance. */
const DIFFERENCE = 1e-6;

export interface Spectral {
  readonly spectrum: Spectrum;
  readonly roots: readonly ComplexPair[];
  readonly floor: number;
}

/** `delaySpeeds` are those of the constant delays, and `ahead` linearises at a distance along the tangent. */
export function spectralStepLimit(
  { spectrum, roots, floor }: Spectral,
  delaySpeeds: Float64Array,
  ahead?: (distance: number) => Linearisation,
): number {
  const speeds = [...delaySpeeds];
  let limit = Infinity;
  if (ahead) {
    const [here, there] = [0, DIFFERENCE].map(ahead);
    const before = here.movingDelays();
    speeds.push(...there.movingDelays().map((delay, d) => (delay - before[d]) / DIFFERENCE));
    const gain = Math.exp(-spectrum.damping);
    const rise = (Math.exp(-(attempt(() => new Spectrum(there).damping) ?? Number.NaN)) - gain) / DIFFERENCE;
    // Coming back from where roots cannot be counted, a step lands just beyond it.
    if (spectrum.countable ? rise > 0 : rise < 0)
      limit = (spectrum.countable ? APPROACH * (1 - gain) : 1 - 2 * LEAST_DAMPING - gain) / rise;
  }
  const frequency = Math.max(0, ...roots.map(([re, im]) => (Math.abs(re) < -PHASE.margin * floor ? im : 0)));
  return Math.min(limit, PHASE.radians / (frequency * Math.max(0, ...speeds.map(Math.abs))) || Infinity);
}

/** The least of the delays that move, as a share of the time scale. One that is exactly zero stays so. */
export function delayMargin(here: Linearisation, { rate }: Spectrum): number {
  return Math.min(1, ...here.movingDelays().map((delay) => (delay === 0 ? 1 : delay * (rate || 1))));
}

/** How a message names the delay that has reached zero, if one has. */
export function vanishedDelay(here: Linearisation, { rate }: Spectrum): string | undefined {
  const vanished = here.movingDelays().findIndex((delay) => delay !== 0 && delay * (rate || 1) < DIFFERENCE);
  return here.system.dynamics.memory?.delayLabels[vanished];
}
