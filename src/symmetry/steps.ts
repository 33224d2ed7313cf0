// The reduced systems for jobs that start from a given point or orbit, and not from the guess.
import type { Sketch } from "../cycle/given.js";
import type { Drifting } from "../io/results.js";
import { driftsOf } from "../model/drift.js";
import { namedDrifts } from "../model/drift-names.js";
import type { Values } from "../model/model.js";
import { type ModelOptions, System } from "../model/system.js";
import { ontoSlice, Reduction } from "./reduction.js";
import { sketchWithDrifts } from "./results.js";

/** A state of an orbit counts with the largest size that it has at so many times. */
const SAMPLES = 7;

/** The totals are held at their values in `state`. Without a drift, a point is one that rotations leave in place. */
function reductionAt(given: System, { preset, set }: ModelOptions, state: Float64Array): Reduction {
  const usable = state.every((x, i) => Number.isFinite(x) && !(given.positive[i] && x < 0));
  const options = { preset, set, start: usable ? given.namedState(state) : {} };
  return new Reduction(new System(given.model, options, ...given.ranges), options);
}

function systemFor(reduction: Reduction, state: Float64Array, point: Drifting): System {
  const rates = Object.keys(namedDrifts([], point));
  return (rates.length > driftsOf(reduction.fixed).length && reduction.wavesAround(state)) || reduction.fixed;
}

/** The system that a point belongs to, and its states there. */
export function atPoint(
  given: System,
  options: ModelOptions,
  point: Drifting & { state: Values },
): { system: System; state: Float64Array } {
  const own = Float64Array.from(given.model.states, (name) => point?.state?.[name]);
  const system = systemFor(reductionAt(given, options, own), own, point ?? {});
  const rates = namedDrifts(given.model.states, point ?? {});
  const state = system.guess.map((x, i) => own[i] ?? rates[system.model.states[i]] ?? x);
  return { system, state: ontoSlice(driftsOf(system), state) };
}

/** The system that an orbit belongs to, and the orbit in its states. */
export function onOrbit(
  reduction: Reduction,
  sketch: Sketch,
  orbit: Drifting,
): { system: System; sketch: Sketch } {
  const states = Array.from({ length: SAMPLES }, (_, k) => sketch.stateAt((k * sketch.period) / SAMPLES));
  const largest = states.reduce((a, b) => (reduction.amplitude(b) > reduction.amplitude(a) ? b : a));
  const system = systemFor(reduction, largest, orbit);
  return { system, sketch: sketchWithDrifts(system, sketch, orbit) };
}

/** The same, with the totals that the orbit has. */
export const throughOrbit = (
  given: System,
  options: ModelOptions,
  sketch: Sketch,
  orbit: Drifting,
): ReturnType<typeof onOrbit> => onOrbit(reductionAt(given, options, sketch.stateAt(0)), sketch, orbit);
