// Branches that run along one another. Once on the same curve, they share its special points and its end.

import { type Branch, type Diagram, edgesOf, type Point } from "../../io/results.js";
import type { Setting } from "../../jobs/options.js";
import { significance } from "../../model/system.js";
import { sameOrbit } from "../trace-cycles.js";
import { sameState } from "../trace-equilibria.js";

/** Solved points that agree this well are one: equilibria, and orbits. A state counts as `smallest` of its size at least. */
const SAME = { state: 1e-9, orbit: 1e-6, smallest: 1e-6 };
/** Branches with the same ends are one if their extents agree this well. */
const SAME_EXTENT = 1e-3;

/** The type of a Hopf point at which the cycles of several patterns end. */
const MULTIPLE_HOPF = "multiple-hopf";

/** A point that belongs to one branch only. */
interface UniquePoint {
  readonly branch: Branch;
  readonly kind: string;
  readonly point: Point;
}

function uniquePointsOf(branch: Branch, types: ReadonlyMap<string, string>): UniquePoint[] {
  const points: Point[] = branch.end.reason === "closed" ? branch.points.slice(1) : branch.points;
  const joints = edgesOf<Point>(branch).flatMap(([{ reason, special }]) =>
    reason === "period-doubling" ? [special] : [],
  );
  const special = points.flatMap((point) =>
    (point.special ?? [])
      .filter((id) => branch.kind === "equilibrium" || types.get(id) !== MULTIPLE_HOPF)
      .filter((id) => !joints.includes(id) && types.get(id)?.endsWith("branch-point") === false)
      // Hopf points and folds are listed once, so their ids tell them apart.
      .map((id) => ({
        branch,
        kind: types.get(id) === "hopf" || "state" in point ? id : `${types.get(id)}`,
        point,
      })),
  );
  const ends = edgesOf<Point>(branch)
    .filter(([{ reason }, point]) => reason === "boundary" && !point.special && points.length > 1)
    .map(([, point]) => ({ branch, kind: "boundary", point }));
  return [...special, ...ends];
}

function coincide({ system, range }: Setting, a: Point, b: Point): boolean {
  if (Math.abs(a.value - b.value) > SAME.orbit * significance(range, a.value)) return false;
  if ("period" in a && "period" in b) return a.unstable === b.unstable && sameOrbit(system, a, b, SAME.orbit);
  if (!("state" in a && "state" in b) || a.unstable !== b.unstable) return false;
  return sameState(system, a.state, b.state, SAME.state, SAME.smallest);
}

/** The least and greatest value of each figure along a branch. */
function extentOf({ points }: Branch): number[][] {
  const rows = points.map((point) => [
    point.value,
    ...("state" in point
      ? Object.values(point.state)
      : [point.period, ...Object.values(point.min), ...Object.values(point.max)]),
  ]);
  return rows[0].map((_, k) =>
    [Math.min, Math.max].map((pick) => rows.reduce((x, row) => pick(x, row[k]), rows[0][k])),
  );
}

/** Whether two branches join the same two special points by the same way. */
function sameArc(a: Branch, b: Branch): boolean {
  const [ends, others] = [a, b].map(({ start, end }) => [start.special, end.special].sort());
  if (a.kind !== b.kind || !ends.every((id, k) => id !== undefined && id === others[k])) return false;
  const extent = extentOf(b);
  return extentOf(a).every(([low, high], k) => {
    const allowed = SAME_EXTENT * (high - low) + SAME.state * Math.abs(high);
    return Math.abs(low - extent[k][0]) <= allowed && Math.abs(high - extent[k][1]) <= allowed;
  });
}

/** Waves that differ only in the order of their cells may have the same period and extremes. */
function haveOtherPatterns(a: Branch, b: Branch): boolean {
  const [first, second] = [a, b].map((branch) => branch.kind === "cycle" && JSON.stringify(branch.pattern));
  return Boolean(first && second) && first !== second;
}

export function retracings(setting: Setting, { branches, special }: Diagram): string[] {
  const types = new Map(
    special.map((point) => [point.id, "multiplicity" in point ? MULTIPLE_HOPF : point.type]),
  );
  const found = new Map<string, string>();
  const note = (earlier: Branch, later: Branch, value: number): void => {
    if (haveOtherPatterns(earlier, later)) return;
    const other = earlier === later ? "itself" : earlier.id;
    const text = `Branch ${later.id} retraces ${other}${setting.system.showValue(value)}, so it may have left a branch that is now missing.`;
    if (!found.has(`${later.id} ${other}`)) found.set(`${later.id} ${other}`, text);
  };
  const seen = new Map<string, UniquePoint[]>();
  branches.forEach((branch, k) => {
    for (const unique of uniquePointsOf(branch, types)) {
      const key = `${branch.kind} ${unique.kind}`;
      const alike = seen.get(key) ?? [];
      const twin = alike.find(
        ({ point }) =>
          point !== unique.point && (types.has(unique.kind) || coincide(setting, point, unique.point)),
      );
      if (twin) note(twin.branch, branch, unique.point.value);
      alike.push(unique);
      seen.set(key, alike);
    }
    const twin = branches.slice(0, k).find((other) => sameArc(other, branch));
    if (twin) note(twin, branch, branch.start.value);
  });
  return [...found.values()];
}
