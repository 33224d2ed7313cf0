// A branch changes its coordinates where those that were read from the equations stop suiting its orbits.
import { attempt } from "../errors.js";
import { allFinite } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { PROMISED } from "./accuracy.js";
import { type Boundary, confinementOf, liesAt } from "./boundaries.js";
import { cancels } from "./cancellation.js";
import type { CycleSample, CycleStart } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import {
  CLOSE,
  type Coordinate,
  coordinatesOf,
  declaredCoordinate,
  fromCoordinate,
  sizeIn,
  stretchOf,
  suitableCoordinate,
  toCoordinate,
} from "./coordinates.js";
import { settle } from "./given.js";
import { extremes, type Family, isInferred } from "./orbit.js";
import { multiplierChange } from "./verify.js";

/** A whole orbit is about to meet a boundary when, at its present rate, that lies within this share of the parameter's unit. */
const AHEAD = 0.1;
/** A state whose greatest distance from a boundary is below this share of its size may lie on it, but for rounding. */
const ON_BOUNDARY = 1e-6;
/** The states whose coordinates fall at more than this share of the fastest rate meet their boundaries together. */
const TOGETHER = 0.25;
/** An orbit is the same in two coordinates if they agree within this multiple of the errors, which are only estimates. */
const AGREEMENT = 10;

/** The same orbit in other coordinates, heading the same way. Nothing if none changes, or if they do not hold it as well. */
function recast(
  { family, sample }: CycleStart,
  choose: (own: Coordinate, i: number, min: number, max: number) => Coordinate,
  confinement = family.confinement,
): CycleStart | undefined {
  const { system } = family;
  const { mesh } = sample;
  const { min, max } = extremes(sample, family);
  const before = family.coordinates;
  const after = before.map((own, i) => choose(own, i, min[i], max[i]));
  if (after.every((coordinate, i) => coordinate === before[i])) return undefined;
  const [u, tangent] = [sample.u.slice(), sample.tangent.slice()];
  const [sizes, swings] = [family.sizes.slice(), family.swings.slice()];
  after.forEach((coordinate, i) => {
    if (coordinate === before[i]) return;
    sizes[i] = sizeIn(coordinate, system.sizes[i], min[i], max[i]);
    swings[i] *= sizes[i] / family.sizes[i];
    for (let k = PROFILE + i; k < u.length; k += mesh.n) {
      u[k] = toCoordinate(coordinate, fromCoordinate(before[i], sample.u[k]));
      tangent[k] *= stretchOf(before[i], sample.u[k]) / stretchOf(coordinate, u[k]);
    }
  });
  if (!allFinite(u) || !allFinite(tangent)) return undefined;
  const other = { ...family, ...coordinatesOf(after), confinement, sizes, swings };
  const found = attempt(() => settle(other, { mesh, u, tangent }, true));
  return found && agree(sample, found) ? { family: other, sample: found } : undefined;
}

function agree(old: CycleSample, found: CycleSample): boolean {
  const error = Math.max(PROMISED.multipliers, old.accuracy.multiplierError);
  return (
    found.accuracy.resolved &&
    Math.abs(found.u[PERIOD] / old.u[PERIOD] - 1) <
      AGREEMENT * Math.max(PROMISED.period, old.accuracy.orbitError) &&
    multiplierChange(old, found) < AGREEMENT * error
  );
}

/** The slowest rate at which the coordinate of a state heads for a bound, if it does so at much one rate all round the orbit. */
function uniformFall({ family, sample: { tangent, mesh } }: CycleStart, i: number): number {
  let [least, most] = [Infinity, -Infinity];
  for (let k = PROFILE + i; k < tangent.length; k += mesh.n) {
    least = Math.min(least, tangent[k]);
    most = Math.max(most, tangent[k]);
  }
  if (2 * most < least && (family.logarithmic[i] || family.bounds[i]?.lower)) return -most;
  return 2 * least > most && family.bounds[i]?.upper ? least : 0;
}

/**
 * Where a whole orbit meets a boundary, the branch crosses another one and goes on at the far side, unless `positive`
 * forbids that. This gives up the inferred coordinates that would never get there.
 */
export function beforeCrossing(start: CycleStart): CycleStart | undefined {
  const { family, sample } = start;
  const moves = Math.max(
    Math.abs(sample.tangent[0]) / family.parameterUnit,
    Math.abs(sample.tangent[PERIOD]) / sample.u[PERIOD],
  );
  const falls = Array.from(family.sizes, (_, i) => (isInferred(family, i) ? uniformFall(start, i) : 0));
  const fastest = Math.max(...falls);
  if (!(moves < AHEAD * fastest)) return undefined;
  return recast(start, (own, i, min) =>
    falls[i] > TOGETHER * fastest ? declaredCoordinate(family.system, i, min) : own,
  );
}

/** The extremes of an orbit. */
export type Span = Record<"min" | "max", ArrayLike<number>>;

/** The states that have a boundary which their coordinate does not keep. */
export function exposedStates({ confinement, logarithmic, bounds, absent }: Family): number[] {
  return [...confinement.keys()].filter((i) => {
    const { positive, boundaries } = confinement[i];
    if (bounds[i] || absent[i]) return false;
    return logarithmic[i] ? boundaries.some(({ at }) => at > 0) : positive || boundaries.length > 0;
  });
}

/** Takes up the boundaries that part of an orbit has come close to, while the rest of it stays away. */
export function onApproach(start: CycleStart, last: Span, now: Span): CycleStart | undefined {
  const { system, confinement, logarithmic } = start.family;
  const approaching = exposedStates(start.family).filter((i) => {
    const { positive, boundaries } = confinement[i];
    const values = [...boundaries.map(({ at }) => at), ...(positive ? [0] : [])];
    return values.some((at) => {
      if (at === 0 && logarithmic[i]) return false;
      const [[wasNear, wasFar], [near, far]] = [last, now].map(({ min, max }) =>
        now.min[i] > at ? [min[i] - at, max[i] - at] : [at - max[i], at - min[i]],
      );
      const deepens = wasNear > 0 && near / wasNear < (far / wasFar) ** 2;
      return near > 0 && near < CLOSE * far && far > ON_BOUNDARY * system.sizes[i] && deepens;
    });
  });
  if (approaching.length === 0) return undefined;
  return recast(start, (own, i, min, max) =>
    approaching.includes(i) ? suitableCoordinate(confinement[i], min, max) : own,
  );
}

/** The orbit without the inferred coordinates of some states, which the branch will not take up again. */
function without(start: CycleStart, dropped: (i: number) => boolean): CycleStart | undefined {
  const { family } = start;
  return recast(
    start,
    (own, i, min) => (isInferred(family, i) && dropped(i) ? declaredCoordinate(family.system, i, min) : own),
    family.confinement.map((own, i) => (dropped(i) ? { positive: false, boundaries: [] } : own)),
  );
}

/** Gives up the inferred logarithms that would hold nothing but rounding if their states fell much further. */
export function beforeRounding(start: CycleStart): CycleStart | undefined {
  const { family, sample } = start;
  const lost = family.logarithmic.map((log, i) => log && isInferred(family, i) && cancels(family, sample, i));
  return lost.includes(true) ? without(start, (i) => lost[i]) : undefined;
}

/**
 * For a branch that cannot go on, since a state may cross zero where no seed showed it: its last orbit without the
 * inferred coordinates. Those at a boundary where the rate vanishes are the last to be given up.
 */
export function afterFailure(start: CycleStart): CycleStart | undefined {
  const { confinement } = start.family;
  return without(start, (i) => confinement[i].boundaries.length === 0) ?? without(start, () => true);
}

/** The orbit without those bounds that move with the free parameter of one of the systems. */
export function withFixedBounds(start: CycleStart, systems: readonly System[]): CycleStart {
  const { family, sample } = start;
  if (!family.bounds.some(Boolean)) return start;
  const span = extremes(sample, family);
  const found = systems.map((system) => confinementOf(system, span.min, span.max));
  const holds = (i: number, bound?: Boundary): boolean =>
    !bound?.margin || found.every((all) => all[i].boundaries.some(({ at }) => liesAt(bound, at)));
  const fixed = recast(start, (own, i, min) =>
    typeof own === "string" || (holds(i, own.lower) && holds(i, own.upper))
      ? own
      : declaredCoordinate(family.system, i, min),
  );
  return fixed ?? start;
}
