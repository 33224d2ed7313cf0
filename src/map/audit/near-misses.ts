// A closed curve that meets no cut still shows on the cuts beside it: a root or a multiplier comes near the border of
// stability there, and goes back. A line across such a place passes nearer to the curve.
import type { System } from "../../model/system.js";
import type { CutBranch, CutDiagram } from "../cut-diagram.js";
import { shareAt } from "../cuts.js";
import type { Corner } from "../faces.js";
import type { Line } from "./cover.js";

/** A margin that falls and rises by less than this share of itself is noise. */
const NOISE = 1e-4;
/** A closed curve may be so many times longer in one direction than in the other, so it may lie as much nearer than it seems. */
const ELONGATION = 3;
/** A line within this share of the `reach` from a near miss, or of the `range`, has been there already. */
const VISITED = { reach: 0.1, range: 1e-3 };
/** The very place of a near miss is often one of symmetry, so the line passes it at this share of the range. */
const OFFSET = 3.7e-4;

export interface NearMiss {
  readonly line: Line;
  readonly place: Corner;
  /** The distance along the cut in which the margin doubles. A round curve would be about as far away. */
  readonly reach: number;
}

/** The near misses of one kind of solution that no cut has been across, the nearest first. */
export function nearMisses(
  system: System,
  diagrams: readonly CutDiagram[],
  kind: CutBranch["kind"],
): NearMiss[] {
  const lines = diagrams.map(({ cut }) => ({ axis: cut.axis, share: shareAt(system, cut) }));
  return diagrams
    .flatMap(({ branches }, d) => {
      const { axis, share } = lines[d];
      const parallel = [0, 1, ...lines.filter((line) => line.axis === axis).map((line) => line.share)];
      const gap = Math.max(
        ...[-1, 1].map((side) =>
          Math.min(
            side > 0 ? 1 - share : share,
            ...parallel.map((x) => side * (x - share)).filter((x) => x > 0),
          ),
        ),
      );
      return branches
        .filter((branch) => branch.kind === kind)
        .flatMap((branch) => dipsOf(system, 1 - axis, branch))
        .filter(({ reach }) => reach < (ELONGATION * gap) / 2)
        .map(
          ({ at, reach }): NearMiss => ({
            line: { axis: 1 - axis, share: at + (at < 0.5 ? OFFSET : -OFFSET) },
            place: axis === 0 ? [share, at] : [at, share],
            reach,
          }),
        );
    })
    .filter(({ line, reach }) =>
      lines.every(
        ({ axis, share }) =>
          axis !== line.axis || Math.abs(share - line.share) > Math.max(VISITED.reach * reach, VISITED.range),
      ),
    )
    .sort((a, b) => a.reach - b.reach);
}

/** The least values of the margins along a branch, from the parabola through three points. */
function dipsOf(system: System, axis: number, { points }: CutBranch): { at: number; reach: number }[] {
  return points.slice(2).flatMap((_, k) => {
    const three = points.slice(k, k + 3);
    if (!three.every(({ decided, unstable }) => decided && unstable === three[0].unstable)) return [];
    const [x0, x1, x2] = three.map(({ value }) => shareAt(system, { axis, value }));
    return [0, 1].flatMap((side) => {
      const [m0, m1, m2] = three.map(({ margins }) => margins[side]);
      const dips = m1 < m0 && m1 <= m2 && m0 + m2 < Infinity && m0 + m2 - 2 * m1 > NOISE * m1;
      if (!dips || (x1 - x0) * (x2 - x1) <= 0) return [];
      const slope = (m1 - m0) / (x1 - x0);
      const bend = ((m2 - m1) / (x2 - x1) - slope) / (x2 - x0);
      return [{ at: (x0 + x1 - slope / bend) / 2, reach: Math.sqrt(m1 / bend) }];
    });
  });
}
