// Between the states of a system with drifts and those that the user knows.
import type { Sketch } from "../cycle/given.js";
import { InputError } from "../errors.js";
import { type Drifting, type Header, headerOf } from "../io/results.js";
import { driftsOf } from "../model/drift.js";
import { isDriftName } from "../model/drift-names.js";
import type { Values } from "../model/model.js";
import type { System } from "../model/system.js";

/** The fields of a point, or of its profile or shape, that have an entry for each state. */
const BY_STATE = ["state", "min", "max", "states"];
/** The fields of a result that lead to points. */
const TO_POINTS = [
  "branches",
  "curves",
  "special",
  "at",
  "points",
  "point",
  "bifurcations",
  "profile",
  "shape",
];

/** A copy of a result, or of a part of one, with the rates taken out of the states and given as drifts. */
export function withDrifts<Part>(given: System, part: Part): Part {
  const { states } = given.model;
  if (Array.isArray(part)) return part.map((item) => withDrifts(given, item)) as Part;
  if (typeof part !== "object" || part === null) return part;
  const { state, max }: { state?: Values; max?: Values } = part;
  const rates = Object.entries(state ?? max ?? {}).flatMap(([name, x]) =>
    isDriftName(states, name) ? [x] : [],
  );
  const entries = Object.entries(part).map(([key, value]) => {
    if (!BY_STATE.includes(key)) return [key, TO_POINTS.includes(key) ? withDrifts(given, value) : value];
    return [key, Object.fromEntries(Object.entries(value).filter(([name]) => !isDriftName(states, name)))];
  });
  const drifting: Drifting = {
    ...(rates.length > 0 && { drift: rates[0] }),
    ...(rates.length > 1 && { drifts: rates }),
  };
  return { ...Object.fromEntries(entries), ...drifting };
}

/** A result of a reduced system as one of the `given` system. */
export function inGivenStates<Result extends Header<string, string, string>>(
  given: System,
  result: Result,
): Result {
  const { stateNames, start } = headerOf("", given);
  return {
    ...(result.stateNames.length > stateNames.length ? withDrifts(given, result) : result),
    stateNames,
    start,
  };
}

/** A sketch in the user's states, with the rates of its frame added. A shift that it does not name is at rest. */
export function sketchWithDrifts(system: System, sketch: Sketch, { drift, drifts }: Drifting): Sketch {
  const { length } = driftsOf(system);
  const rates = drifts ?? (drift === undefined ? new Array<number>(length).fill(0) : [drift]);
  if (!Array.isArray(rates) || rates.length !== length || !rates.every(Number.isFinite))
    throw new InputError(
      `The orbit must have a finite drift for each symmetry of the model, which has ${length}.`,
    );
  if (length === 0) return sketch;
  const { bounded } = sketch;
  const extended = (read: Sketch["stateAt"]) => (t: number) => Float64Array.of(...read(t), ...rates);
  return {
    ...sketch,
    stateAt: extended(sketch.stateAt),
    bounded: bounded && { ...bounded, coordinatesAt: extended(bounded.coordinatesAt) },
  };
}
