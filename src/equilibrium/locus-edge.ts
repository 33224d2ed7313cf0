// A line of a map on which a rate is zero, so that equilibria are not isolated. All of them have a zero root, which marks no bifurcation.

import { type Bound, Box } from "../continuation/box.js";
import { attempt } from "../errors.js";
import { inwards, type System } from "../model/system.js";
import { VANISHED } from "./ends.js";
import { liesInContinuum } from "./isolation.js";
import { Linearisation } from "./linearisation.js";

/** Other places are tried these shares of the two ranges away, which are off any round value. */
const AWAY = [0.0137, 0.0191];

/** The place with one parameter a little further inside its range. */
function moved({ ranges }: System, place: readonly number[], axis: number): number[] {
  const { low, high } = ranges[axis];
  return place.with(axis, place[axis] + AWAY[axis] * (high - low) * inwards(ranges[axis], place[axis]));
}

function inContinuum(system: System, place: readonly number[], state: Float64Array): boolean {
  return attempt(() => liesInContinuum(system.along(0, place), state, place[0])) ?? false;
}

/** Whether an equilibrium is one of a continuum that exists only on a line. */
export function onDegenerateLine(system: System, place: readonly number[], state: Float64Array): boolean {
  return (
    inContinuum(system, place, state) &&
    !inContinuum(system, moved(system, moved(system, place, 0), 1), state)
  );
}

/** The place moved onto each edge that lies `within` a share of the range from it, and those edges. */
export function edgesNear(
  system: System,
  place: readonly number[],
  within: number,
): { edges: Bound[]; place: number[] } {
  const { ranges } = system;
  const edges = new Box(ranges).bounds.filter(
    ({ axis, value }) => Math.abs(place[axis] - value) <= within * (ranges[axis].high - ranges[axis].low),
  );
  return { edges, place: place.map((x, k) => edges.find(({ axis }) => axis === k)?.value ?? x) };
}

/** Whether a whole edge is such a line, or has no value at the equilibrium. */
export function isDegenerate(
  system: System,
  { axis }: Bound,
  place: readonly number[],
  state: Float64Array,
): boolean {
  const along = moved(system, place, 1 - axis);
  const limit = state.map((x, i) => (Math.abs(x) < VANISHED * system.sizes[i] ? 0 : x));
  return (
    !new Linearisation(system.along(0, along), limit, along[0]).finite ||
    onDegenerateLine(system, along, state)
  );
}
