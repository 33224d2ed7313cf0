// A solution has a corner at time 0, and an input reads it one delay later. If a step passes that time, the values at its
// stages do not give the integral of that input, and over many links such errors add up. So those values are replaced
// by the ones of the nearest polynomial in the mean square, which has the right integral and moments.
import { heap } from "../linalg/heap.js";
import type { Dynamics } from "../model/model.js";
import { SAME } from "./breakpoints.js";
import { radauBasis, STAGES } from "./radau.js";
import { countUpTo } from "./sorted-times.js";
import { POWERS, polynomialAt, stageTables } from "./stages.js";
import type { Piece } from "./track.js";

/** For max(0, x - corner) on a step from 0 to 1, the nearest polynomial less that function at a stage. */
function gapAt(stage: number, corner: number): number {
  const { points, integrated } = stageTables();
  const powers = integrated[stage];
  const u = 2 * corner - 1;
  let area = 0;
  for (let m = 0, power = u; m < POWERS; m++, power *= u) area += (powers[m] * (1 - power)) / (2 * (m + 1));
  return 1 - corner - area / polynomialAt(powers, 0, 1) - Math.max(0, points[stage] - corner);
}

function slopeAt({ values, length }: Piece, node: number, state: number): number {
  const { nodeSlopes } = radauBasis();
  const n = values.length / (STAGES + 1);
  let slope = 0;
  for (let k = 1; k <= STAGES; k++)
    slope += nodeSlopes[node * (STAGES + 1) + k] * (values[k * n + state] - values[state]);
  return slope / length;
}

export class PassedCorners {
  /** The delays in rising order, and the index of each. */
  private readonly times: number[];
  private readonly order: number[];
  /** The jump in the slope of each state. */
  private readonly jumps: Float64Array;

  /** The pieces are the last of the history and the first of the solution. `readers` lists the inputs of each delay. */
  constructor(
    private readonly dynamics: Dynamics,
    delays: Float64Array,
    private readonly readers: readonly (readonly number[])[],
    before: Piece,
    after: Piece,
  ) {
    this.order = [...delays.keys()].sort((a, b) => delays[a] - delays[b]);
    this.times = this.order.map((d) => delays[d]);
    this.jumps = new Float64Array(dynamics.algebraic.length).map(
      (_, i) => slopeAt(after, 0, i) - slopeAt(before, STAGES, i),
    );
  }

  /** Corrects the blocks of the inputs at an address, for the step from t to t + h. A delay shorter than that is left alone. */
  correct(inputs: number, t: number, h: number): void {
    const { times, order, jumps, dynamics } = this;
    const { doubles } = heap;
    for (let at = countUpTo(times, Math.max(h, t * (1 + SAME))); times[at] < (t + h) * (1 - SAME); at++) {
      const readers = this.readers[order[at]];
      for (let j = 0; j < STAGES; j++) {
        const gap = h * gapAt(j, (times[at] - t) / h);
        for (const k of readers) doubles[inputs + 8 * k + j + 1] += gap * jumps[dynamics.inputs[k].state];
      }
    }
  }
}
