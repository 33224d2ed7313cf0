// A smooth line through the computed points of a curve. Figures draw it, and the shaded regions of a map are bounded by it.
import type { MapCurve } from "./map-results.js";

type Place = readonly [x: number, y: number];
type Ranges = readonly (readonly [low: number, high: number])[];

/** What is known of a curve at a point: it may have a corner there, or it has a fold, where x is extreme. */
export type Joint = "corner" | "fold" | undefined;

export interface SmoothPoint {
  readonly at: [x: number, y: number];
  /** The point is the given one of this index, or lies between that and the next. */
  readonly step: number;
}

interface Bend {
  readonly turn: number;
  /** Up to a constant factor. */
  readonly curvature: number;
  readonly fold: boolean;
  /** Of the steps behind and ahead. */
  readonly lengths: readonly number[];
  readonly neighbours: readonly number[];
}

/** The line keeps to its arcs within this share of the ranges, which is a twentieth of a pixel. */
const TOLERANCE = 1e-4;
/** The direction of a shorter step than this may be mostly the error of its ends. */
const SHORTEST = 1e-4;
/** Continuation turns by less than this at a point of a smooth curve, so a sharper turn is a corner. */
const CORNER = Math.PI / 3;
/** Where the curve leaves a step by more than this angle at both ends, the points do not tell its course. */
const UNRESOLVED = Math.PI / 5;
/** Only a step far longer than the ranges would need more pieces. */
const MOST_PIECES = 64;

const distance = (a: Place, b: Place): number => Math.hypot(b[0] - a[0], b[1] - a[1]);

/** Whether a coordinate rises or falls through three points. */
const passes = (a: Place, b: Place, c: Place, axis: number): boolean =>
  (b[axis] - a[axis]) * (c[axis] - b[axis]) > 0;

/** The angle from the direction a to b to the direction c to d. */
function angleBetween(a: Place, b: Place, c: Place, d: Place): number {
  const [ux, uy, vx, vy] = [b[0] - a[0], b[1] - a[1], d[0] - c[0], d[1] - c[1]];
  return Math.atan2(ux * vy - uy * vx, ux * vx + uy * vy);
}

/**
 * The points inside a cubic arc from (0, 0) to (1, 0), which leaves each end at a given angle to the way to the other.
 * Where the tangents meet, it is the parabola between them. So it is no further from the chord than the smaller angle allows.
 */
function arc(start: number, end: number, tolerance: number): Place[] {
  const [a, b] = [Math.abs(start), Math.abs(end)];
  if (!(Math.min(a, b) > 0 && Math.min(a, b) < UNRESOLVED)) return [];
  const reach = 2 / 3 / Math.sin(a + b);
  const [x1, y1] = [Math.cos(start), Math.sin(start)].map((part) => part * reach * Math.sin(b));
  const [x2, y2] = [Math.cos(end), Math.sin(end)].map((part) => -part * reach * Math.sin(a));
  const bend = 6 * Math.max(Math.abs(y2 - 2 * y1), Math.abs(y1 - 2 * y2));
  const count = Math.min(MOST_PIECES, Math.ceil(Math.sqrt(bend / (8 * tolerance))));
  return Array.from({ length: count - 1 }, (_, k) => {
    const t = (k + 1) / count;
    const [first, second] = [3 * t * (1 - t) ** 2, 3 * t * t * (1 - t)];
    return [first * x1 + second * (1 + x2) + t ** 3, first * y1 + second * y2];
  });
}

/**
 * The given points, exactly, with more between them where the curve bends. Lengths and angles are those of the plane scaled
 * to `ranges`. A curve that ends where it began is closed.
 */
export function smooth(
  given: readonly Place[],
  ranges: Ranges,
  joints: readonly Joint[] = [],
): SmoothPoint[] {
  const widths = ranges.map(([low, high]) => high - low);
  const points = given.map(
    ([x, y]): Place => [(x - ranges[0][0]) / widths[0], (y - ranges[1][0]) / widths[1]],
  );
  const last = points.length - 1;
  const closed = last > 2 && distance(points[0], points[last]) < SHORTEST;

  /** The nearest point that is clear of another in a sense, with what is known of the curve before that. */
  const beside = (from: number, sense: number): { index?: number; met: Set<Joint> } => {
    const met = new Set<Joint>();
    for (let count = 0, k = from; count <= last; count++, k += sense) {
      if (closed && (k < 0 || k > last)) k = k < 0 ? last : 0;
      if (!points[k]) break;
      if (!(distance(points[k], points[from]) < SHORTEST)) return { index: k, met };
      met.add(joints[k]);
    }
    return { met };
  };

  /** How the polygon turns at a point. Undefined at an end or a corner. */
  const bendAt = (k: number): Bend | undefined => {
    const [behind, ahead] = [beside(k, -1), beside(k, 1)];
    const met = new Set([...behind.met, ...ahead.met]);
    if (behind.index === undefined || ahead.index === undefined || met.has("corner")) return undefined;
    const [a, b, c] = [points[behind.index], points[k], points[ahead.index]];
    const turn = angleBetween(a, b, b, c);
    const fold = met.has("fold") && passes(a, b, c, 1) && !passes(a, b, c, 0);
    const lengths = [distance(a, b), distance(b, c)];
    const curvature = turn / (lengths[0] + lengths[1]);
    return fold || Math.abs(turn) <= CORNER
      ? { turn, curvature, fold, lengths, neighbours: [behind.index, ahead.index] }
      : undefined;
  };

  /**
   * The angle from a step to the tangent at its first end, and what that suggests for the other. With the curvatures κ and ρκ at its
   * ends, an arc of length l leaves its chord by lκ(2 + ρ)/6, and the turn of the polygon is shared out in that proportion.
   */
  const leaving = (from: number, to: number): { near: number; far: number } | undefined => {
    const bend = bendAt(from);
    if (!bend) return undefined;
    const [here, next, side] = [points[from], points[to], Number(to > from)];
    const known = bend.neighbours.map((k) => Number(bendAt(k)?.curvature) / bend.curvature);
    // Where the curve has no further bend, its curvature goes on changing by the same factor.
    const ratios = known.map((ratio, k) =>
      Number.isFinite(ratio) ? Math.max(-1, ratio) : known[1 - k] > 0 ? 1 / known[1 - k] : 1,
    );
    const [own, other] = [side, 1 - side].map((k) => bend.lengths[k] * (2 + ratios[k]));
    const turn = (from - to) * bend.turn;
    const near = bend.fold
      ? angleBetween(here, next, [0, here[1]], [0, next[1]])
      : Math.atan2(own * Math.sin(turn), other + own * Math.cos(turn));
    return { near, far: (-near * (1 + 2 * ratios[side])) / (2 + ratios[side]) };
  };

  const inside = (k: number): [number, number][] => {
    const length = k < last ? distance(points[k], points[k + 1]) : 0;
    if (!(length >= SHORTEST && length < Infinity)) return [];
    const [start, end] = [leaving(k, k + 1), leaving(k + 1, k)];
    const [dx, dy] = [0, 1].map((axis) => points[k + 1][axis] - points[k][axis]);
    const [first, second] = [start?.near ?? end?.far ?? 0, end?.near ?? start?.far ?? 0];
    return arc(first, second, TOLERANCE / length).map(([along, across]) => {
      const [x, y] = [along * dx - across * dy, along * dy + across * dx].map((shift, axis) => {
        const bounds = [...ranges[axis], given[k][axis], given[k + 1][axis]];
        const value = given[k][axis] + shift * widths[axis];
        return Math.max(Math.min(...bounds), Math.min(Math.max(...bounds), value));
      });
      return [x, y];
    });
  };
  return given.flatMap(([x, y], step) =>
    [[x, y] satisfies Place, ...inside(step)].map((at): SmoothPoint => ({ at, step })),
  );
}

/** A curve of a map, with the parameters in the order of `ranges`. */
export function smoothCurve(
  { points }: Pick<MapCurve, "points">,
  ranges: readonly { readonly name: string; readonly low: number; readonly high: number }[],
): SmoothPoint[] {
  const joints = points.map(({ special }): Joint => (special ? "corner" : undefined));
  // A curve of cycles is not computed up to a codimension-two point at its end, but joined to it by a straight line.
  for (const [end, next] of [
    [0, 1],
    [points.length - 1, points.length - 2],
  ])
    if (points[end]?.special && points[end].period) joints[next] = "corner";
  return smooth(
    points.map(({ values }) => [values[ranges[0].name], values[ranges[1].name]]),
    ranges.map(({ low, high }) => [low, high]),
    joints,
  );
}
