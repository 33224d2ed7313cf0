// Where the number of unstable multipliers changes along a curve, another curve must meet it. These are the places where none does.
import type { Level } from "../continuation/curve.js";
import type { MapCurve, MapPoint } from "../io/map-results.js";
import type { System } from "../model/system.js";
import type { Corner } from "./faces.js";
import type { Seed } from "./seeds.js";

/** A curve that ends within this share of a step's length from that step meets it. */
const MEETS = 0.25;
/** The lines around a step lie at least this share of the ranges from its middle. */
const CLOSEST = 1e-3;
/** A point within this share of the ranges from a curve lies on it. */
const ON_CURVE = 1e-5;

export interface Unexplained {
  readonly place: readonly number[];
  /** Whether the response is otherwise stable on one side of it. */
  readonly marginal: boolean;
  /** The sides of a square around it. The missing curve crosses one of them. */
  readonly lines: readonly Level[];
}

const side = ([ax, ay]: Corner, [bx, by]: Corner, [x, y]: Corner): number =>
  (bx - ax) * (y - ay) - (by - ay) * (x - ax);

const cross = (a: Corner, b: Corner, c: Corner, d: Corner): boolean =>
  side(a, b, c) * side(a, b, d) <= 0 && side(c, d, a) * side(c, d, b) < 0;

function distanceFrom([ax, ay]: Corner, [bx, by]: Corner, [x, y]: Corner): number {
  const [dx, dy] = [bx - ax, by - ay];
  const share = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0));
  return Math.hypot(x - ax - share * dx, y - ay - share * dy);
}

const cornerOf = ({ ranges }: System, { values }: MapPoint): Corner =>
  ranges.map(({ name, low, high }) => (values[name] - low) / (high - low)) as Corner;

/** Whether a point lies on the polygon of a curve of its type. */
export function liesOnCurve(
  system: System,
  curves: readonly MapCurve[],
  { type, point }: Pick<Seed, "type" | "point">,
): boolean {
  const place = cornerOf(system, point);
  return curves
    .filter((curve) => curve.type === type)
    .map(({ points }) => points.map((own) => cornerOf(system, own)))
    .some((polygon) => polygon.slice(1).some((to, k) => distanceFrom(polygon[k], to, place) < ON_CURVE));
}

export function unexplainedChanges(system: System, curves: readonly MapCurve[]): Unexplained[] {
  const { ranges } = system;
  const valueAt = (axis: number, share: number): number =>
    ranges[axis].low + share * (ranges[axis].high - ranges[axis].low);
  const polygons = curves.map(({ points }) => points.map((point) => cornerOf(system, point)));
  /** A count changes a little after the crossing, so the steps on both sides count too. */
  const isMet = (own: readonly Corner[], k: number, reach: number): boolean =>
    [k - 1, k, k + 1]
      .filter((j) => j >= 0 && j + 1 < own.length)
      .some((j) =>
        polygons.some(
          (other) =>
            other
              .slice(1)
              .some(
                (to, i) => (other !== own || Math.abs(i - j) > 1) && cross(own[j], own[j + 1], other[i], to),
              ) ||
            (other !== own &&
              [other[0], other[other.length - 1]].some(
                (end) => distanceFrom(own[j], own[j + 1], end) < reach,
              )),
        ),
      );
  return curves.flatMap(({ points }, c) =>
    points.slice(1).flatMap(({ unstable }, k) => {
      const before = points[k].unstable;
      if (typeof unstable !== "number" || typeof before !== "number" || unstable === before) return [];
      const [[ax, ay], [bx, by]] = polygons[c].slice(k, k + 2);
      const length = Math.max(CLOSEST, Math.hypot(bx - ax, by - ay));
      if (isMet(polygons[c], k, MEETS * length)) return [];
      const middle = [(ax + bx) / 2, (ay + by) / 2];
      const lines = [length, -length].flatMap((offset) =>
        middle.flatMap((share, axis) =>
          share + offset > 0 && share + offset < 1 ? [{ axis, value: valueAt(axis, share + offset) }] : [],
        ),
      );
      return [
        {
          place: middle.map((share, axis) => valueAt(axis, share)),
          marginal: unstable * before === 0,
          lines,
        },
      ];
    }),
  );
}
