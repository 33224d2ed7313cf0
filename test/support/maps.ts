// What the tests of maps share.
import { expect } from "vitest";
import { map } from "../../src/index.js";
import { near } from "./checks.js";
import { ofType } from "./models.js";

export function whole(model, options) {
  const result = map(model, options);
  expect(result.failures).toEqual([]);
  return result;
}

/** The special point of a type at the given values, which must be there. */
export function expectPoint(result, type, values, tolerance = 1e-5) {
  const gap = (point) => Math.hypot(...Object.values(point.values).map((x, k) => x - values[k]));
  const [point] = ofType(result, type).sort((a, b) => gap(a) - gap(b));
  for (const [k, x] of Object.values(point.values).entries())
    near(x, values[k], tolerance, Math.abs(values[k]) || 1);
  return point;
}

export const curvesOf = (result, type) => result.curves.filter((curve) => curve.type === type);
export const pointsOf = (result, type) => curvesOf(result, type).flatMap(({ points }) => points);

export function inside([x, y], corners) {
  const crossed = corners.filter(([x1, y1], k) => {
    const [x0, y0] = corners.at(k - 1);
    return y0 > y !== y1 > y && x < x0 + ((x1 - x0) * (y - y0)) / (y1 - y0);
  });
  return crossed.length % 2 === 1;
}
