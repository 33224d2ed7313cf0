// Lines in pixels.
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

/** Points every few pixels along a line. */
export function alongLine(points: readonly Pixel[]): Pixel[] {
  if (points.length > 2000) return [...points];
  return points.slice(1).flatMap(([x1, y1], i) => {
    const [x0, y0] = points[i];
    const count = Math.min(200, Math.ceil(Math.hypot(x1 - x0, y1 - y0) / 4));
    return Array.from(
      { length: count },
      (_, k): Pixel => [x0 + ((x1 - x0) * k) / count, y0 + ((y1 - y0) * k) / count],
    );
  });
}
