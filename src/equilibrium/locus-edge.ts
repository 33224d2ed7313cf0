// An edge of a map on which a rate is zero, so that equilibria are not isolated. All of them have a zero root, which marks no bifurcation.

import { Box, type Bound } from "../continuation/box.js";
import { attempt } from "../errors.js";
import { inwards, type System } from "../model/system.js";
import { liesInContinuum } from "./isolation.js";

/** The equilibria are tried this share of the range along the edge, which is off any round value. */
const ALONG = 0.0137;

/** Such an edge, if one lies `within` a share of the range from an equilibrium. */
export function degenerateEdge(
  system: System,
  place: ArrayLike<number>,
  state: Float64Array,
  within: number,
): Bound | undefined {
  const { ranges } = system;
  return new Box(ranges).bounds.find(({ axis, value }) => {
    const [width, length] = [axis, 1 - axis].map((k) => ranges[k].high - ranges[k].low);
    if (Math.abs(place[axis] - value) > within * width) return false;
    const moved = place[1 - axis] + ALONG * length * inwards(ranges[1 - axis], place[1 - axis]);
    const line = system.along(axis, axis === 0 ? [value, moved] : [moved, value]);
    return attempt(() => liesInContinuum(line, state, value));
  });
}
