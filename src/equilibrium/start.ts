// The first point of a diagram.

import { reversed, sideOf } from "../continuation/curve.js";
import { ComputationError } from "../errors.js";
import { factored } from "../linalg/sparse.js";
import { unitVector } from "../linalg/vector.js";
import type { Free, System } from "../model/system.js";
import { EquilibriumChart, type EquilibriumSample, INDICATOR } from "./chart.js";
import { NOT_ISOLATED, nearestEquilibrium, noEquilibrium } from "./find.js";
import { liesInContinuum } from "./isolation.js";
import { Linearisation } from "./linearisation.js";
import { adoptSizes } from "./sizes.js";

/** Shifts of the start, as shares of the range, that step off a bifurcation point. */
const NUDGES = [0, 1.1e-3, -1.1e-3, 1.3e-2, -1.3e-2];
/** A determinant below this share of its neighbour's is as good as zero. Larger systems are spared the second search. */
const SINGULAR = 1e-3;
const MOST_COMPARED_STATES = 20;
/** Places in the range to try when there is no equilibrium near the start. */
const FALLBACKS = [0.013, 0.127, 0.251, 0.379, 0.503, 0.631, 0.757, 0.883, 0.991];
/** A root within this many times its noise is zero. */
const ZERO_ROOT_NOISES = 10;

/** An equilibrium as a sample that heads towards larger values of the parameter. */
export function sampleAt(system: System, range: Free, value: number, state: Float64Array): EquilibriumSample {
  const u = Float64Array.of(value, ...state);
  return new EquilibriumChart(system, range, u).describe(u, unitVector(u.length, 0));
}

/** The same point, heading the other way. */
export const reversedEquilibrium = (sample: EquilibriumSample): EquilibriumSample =>
  reversed(sample, [INDICATOR.fold, INDICATOR.branch]);

export interface Start {
  /** The system with the sizes that suit this equilibrium. */
  readonly system: System;
  readonly sample: EquilibriumSample;
  readonly warnings: string[];
}

interface Candidate {
  readonly value: number;
  readonly state: Float64Array;
  readonly singular?: boolean;
}

function* equilibriaAt(system: System, values: readonly number[]): Generator<Candidate, undefined> {
  for (const value of values) {
    const state = nearestEquilibrium(system, value);
    if (state) yield { value, state };
  }
}

/**
 * The equilibria at a value and beside it. Where all rates vanish together, as at a cusp, a singular point has no sign of
 * its own; it shows in a Jacobian that is far smaller than its neighbour's.
 */
function* around(system: System, values: readonly number[]): Generator<Candidate> {
  const all = equilibriaAt(system, values);
  const first = all.next().value;
  if (!first) return;
  const second = system.n <= MOST_COMPARED_STATES ? all.next().value : undefined;
  const volume = ({ state, value }: Candidate): number =>
    factored(new Linearisation(system, state, value).sparse()).determinant().log;
  yield { ...first, singular: second && volume(first) < volume(second) + Math.log(SINGULAR) };
  // On one side of a fold, the nearest equilibrium belongs to another branch.
  const { sizes } = adoptSizes(system, first.state, first.value);
  const distance = ({ state }: Candidate): number =>
    Math.hypot(...state.map((x, i) => (x - first.state[i]) / sizes[i]));
  yield* [...(second ? [second] : []), ...all].sort((a, b) => distance(a) - distance(b));
}

/**
 * The equilibrium nearest the guess, at the model's own value of the parameter. If that is a bifurcation point, the
 * start moves a little, so that the branch meets the point like any other. A warning says if it had to move far.
 */
export function firstEquilibrium(system: System, range: Free): Start {
  const { low, high } = range;
  const { startValue } = system;
  const near = NUDGES.map((share) => startValue + share * (high - low)).filter((x) => x >= low && x <= high);
  const far = FALLBACKS.map((share) => low + share * (high - low));
  far.sort((a, b) => Math.abs(a - startValue) - Math.abs(b - startValue));
  for (const values of [near, far]) {
    const found: Start[] = [];
    const candidates = values === near ? around(system, near) : equilibriaAt(system, far);
    for (const { value, state, singular } of candidates) {
      const sized = adoptSizes(system, state, value);
      const sample = sampleAt(sized, range, value, state);
      const moved = `No equilibrium was found${system.showValue(startValue)}, so the branch starts${system.showValue(value)}.`;
      const start = { system: sized, sample, warnings: values === far ? [moved] : [] };
      if (!singular && sample.indicators.every(sideOf) && isIsolated(sample)) return start;
      found.push(start);
    }
    if (found.length === 0) continue;
    const start = found.findLast(({ sample }) => isIsolated(sample));
    if (start) return start;
    const { u } = found[0].sample;
    const cause = liesInContinuum(found[0].system, u.slice(1), u[0])
      ? NOT_ISOLATED
      : `A root is zero there, and stays so as ${range.name} varies: the other parameters lie exactly on a fold or a ` +
        "branch point. Change one of them slightly with --set.";
    throw new ComputationError(
      `No branch can start from ${system.showState(u.subarray(1))}${system.showValue(u[0])}. ${cause}`,
    );
  }
  throw noEquilibrium(system, [...near, ...far]);
}

function isIsolated({ roots, spectrum, regularity }: EquilibriumSample): boolean {
  return (
    regularity > 0 && !roots.some((root) => Math.hypot(...root) <= ZERO_ROOT_NOISES * spectrum.noise(root))
  );
}
