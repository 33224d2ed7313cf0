// Lines and polygons in pixels.
import type { Box, Pixel } from "./labels.js";

/** How far beyond the frame a line is kept. */
const BLEED = 10;

/** The parts of a line near the frame, with NaN between them. Some programs misdraw a path that goes very far outside. */
export function clipped(points: readonly Pixel[], { left, right, top, bottom }: Box): Pixel[] {
  const bounds = [
    [left - BLEED, right + BLEED],
    [top - BLEED, bottom + BLEED],
  ];
  const inside = (point: Pixel): boolean =>
    bounds.every(([low, high], k) => point[k] >= low && point[k] <= high);
  /** Where the segment from a point to another enters the bounds, if it does. */
  const entry = (from: Pixel, to: Pixel): Pixel | undefined => {
    let point = from;
    bounds.forEach(([low, high], k) => {
      const edge = Math.max(low, Math.min(high, point[k]));
      if (edge === point[k] || !((edge - point[k]) * (to[k] - edge) >= 0)) return;
      const other = to[1 - k] + ((point[1 - k] - to[1 - k]) * (edge - to[k])) / (point[k] - to[k]);
      point = k === 0 ? [edge, other] : [other, edge];
    });
    return inside(point) ? point : undefined;
  };
  const path: Pixel[] = [];
  points.forEach((point, i) => {
    const last = points[i - 1];
    if (last && inside(last) && inside(point)) path.push(point);
    else if (!last) path.push(...(inside(point) ? [point] : []));
    else {
      const [start, end] = [entry(last, point), entry(point, last)];
      if (start && end) path.push(...(start === last ? [] : [[Number.NaN, Number.NaN] as const, start]), end);
    }
  });
  return path;
}

/** The part of a polygon within a box. Where it leaves the box, it runs along the edge. */
export function clippedPolygon(
  corners: readonly Pixel[],
  { left, right, top, bottom }: Box,
): readonly Pixel[] {
  const edges = [
    [0, left, 1],
    [0, right, -1],
    [1, top, 1],
    [1, bottom, -1],
  ];
  return edges.reduce(
    (polygon, [axis, edge, sense]) =>
      polygon.flatMap((to, k): Pixel[] => {
        const from = polygon.at(k - 1) ?? to;
        const [before, after] = [from, to].map((point) => sense * (point[axis] - edge));
        const other = from[1 - axis] + ((to[1 - axis] - from[1 - axis]) * before) / (before - after);
        const crossing: Pixel[] =
          before < 0 === after < 0 ? [] : [axis === 0 ? [edge, other] : [other, edge]];
        return after < 0 ? crossing : [...crossing, to];
      }),
    corners,
  );
}
