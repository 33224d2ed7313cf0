// The curves of a map as lines in the plane, as its figure draws them.
import type { MapCurve, MapPoint } from "../io/map-results.js";
import { runsWhere } from "../io/runs.js";
import { smoothCurve } from "../io/smooth.js";
import { leastBy } from "../linalg/least.js";
import type { System } from "../model/system.js";
import type { Corner } from "./faces.js";

export const polygonOf = ({ ranges }: System, curve: MapCurve): Corner[] =>
  smoothCurve(curve, ranges).map(({ at: [x, y] }) => [x, y]);

export const inShares = ({ ranges: [p, q] }: System, line: readonly Corner[]): Corner[] =>
  line.map(([x, y]) => [(x - p.low) / (p.high - p.low), (y - q.low) / (q.high - q.low)]);

/** The pieces of a curve that are made of the steps which pass a test. */
export function piecesWhere(
  { ranges }: System,
  curve: MapCurve,
  test: (from: MapPoint, to: MapPoint) => boolean,
): Corner[][] {
  const { points } = curve;
  const steps = runsWhere([...points.keys()].slice(0, -1), (k) => test(points[k], points[k + 1]));
  const line = steps.length > 0 ? smoothCurve(curve, ranges) : [];
  const placeOf = (point: number): number => line.findIndex(({ step }) => step === point);
  return steps.map((run) =>
    line.slice(placeOf(run[0]), placeOf(run[run.length - 1] + 1) + 1).map(({ at: [x, y] }): Corner => [x, y]),
  );
}

/** Whether no other root or multiplier is unstable at one end of a step, at least. */
export const isMarginal = (...ends: Pick<MapPoint, "unstable">[]): boolean =>
  ends.some(({ unstable }) => unstable === 0);

/** The place on a line that is nearest to another. */
export function nearestOn(line: readonly Corner[], [x, y]: Corner): Corner {
  const places = line.map(([ax, ay], k): Corner => {
    const [bx, by] = line[k + 1] ?? line[k];
    const [dx, dy] = [bx - ax, by - ay];
    const share = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0));
    return [ax + share * dx, ay + share * dy];
  });
  return leastBy(places, ([px, py]) => Math.hypot(px - x, py - y));
}

export function distanceTo(line: readonly Corner[], place: Corner): number {
  const [x, y] = nearestOn(line, place);
  return Math.hypot(x - place[0], y - place[1]);
}
