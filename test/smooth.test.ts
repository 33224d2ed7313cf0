import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { type Joint, smooth, smoothCurve } from "../src/io/smooth.js";

type Place = [number, number];
const UNIT: Place[] = [
  [0, 1],
  [0, 1],
];
const spaced = (count: number, from: number, to: number): number[] =>
  Array.from({ length: count + 1 }, (_, k) => from + ((to - from) * k) / count);
const lineOf = (points: Place[], joints?: Joint[]): Place[] =>
  smooth(points, UNIT, joints).map(({ at }) => at);

function distanceTo(line: Place[], [x, y]: Place): number {
  return Math.min(
    ...line.slice(1).map(([x1, y1], k) => {
      const [x0, y0] = line[k];
      const [dx, dy] = [x1 - x0, y1 - y0];
      const share = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0));
      return Math.hypot(x0 + share * dx - x, y0 + share * dy - y);
    }),
  );
}

const circle = (t: number): Place => [0.5 + 0.4 * Math.cos(t), 0.5 + 0.4 * Math.sin(t)];
const wave = (t: number): Place => [t, 0.5 + 0.2 * Math.sin(7 * t)];
const cusp = (t: number): Place => [0.1 + 0.8 * t * t, 0.5 + 0.4 * t ** 3];
const fold = (t: number): Place => [0.9 - 0.8 * t * t, 0.5 + 0.05 * t];

describe("a smooth line through the points of a curve", () => {
  test.each<[string, (t: number) => Place, number[], number, Joint[]?]>([
    ["a closed circle", circle, spaced(16, 0, 2 * Math.PI), 30],
    ["very uneven steps", circle, [0, 1e-9, 1e-3, 0.4, 0.4001, 0.41, 0.9, 0.9, 1.2, 1.2 + 1e-6, 1.7], 15],
    ["a wave", wave, spaced(24, 0, 1), 12],
    ["a narrow fold", fold, spaced(8, -1, 1), 6, [...Array(4), "fold"]],
    ["growing steps", (t) => [t * t, t], [0, 0.05, 0.12, 0.22, 0.37, 0.6, 1], 6],
    ["a cusp", cusp, spaced(16, -1, 1), 12],
    ["a fold", (t) => [0.9 - 0.8 * t * t, 0.5 + 0.4 * t], spaced(16, -1, 1), 12, [...Array(8), "fold"]],
  ])("is far nearer than the polygon to %s", (_, curve, times, gain, joints) => {
    const points = times.map(curve);
    const exact = spaced(300, times[0], times[times.length - 1]).map(curve);
    const error = (line: Place[]): number => Math.max(...exact.map((point) => distanceTo(line, point)));
    expect(error(points) / error(lineOf(points, joints))).toBeGreaterThan(gain);
  });

  test("passes neither a cusp nor a narrow fold", () => {
    expect(Math.min(...lineOf(spaced(16, -1, 1).map(cusp)).map(([x]) => x))).toBe(0.1);
    const points = [-1, -0.7, -0.4, 0, 0.05, 0.5, 1].map(fold);
    expect(Math.max(...lineOf(points, [...Array(3), "fold"]).map(([x]) => x))).toBe(0.9);
  });

  test("adds nothing to straight pieces, whatever the angle between them", () => {
    for (const angle of [0, 0.3, 1, 2, 3.1]) {
      const points = spaced(6, -0.4, 0.4).map(
        (t): Place => (t < 1e-9 ? [0.5 + t, 0.5] : [0.5 + t * Math.cos(angle), 0.5 + t * Math.sin(angle)]),
      );
      expect(lineOf(points)).toEqual(points);
    }
  });

  test("keeps the straight piece at the end of a curve of cycles, in the units of the parameters", () => {
    const ranges = [
      { name: "a", low: 0, high: 1000 },
      { name: "b", low: 0, high: 0.001 },
    ];
    const stepsOf = (more: object): number[] => {
      const points = spaced(4, 0, 1.5)
        .map(circle)
        .map(([x, y], k) => ({
          values: { a: 1000 * x, b: y / 1000 },
          ...more,
          ...(k === 4 && { special: "GH1" }),
        }));
      const line = smoothCurve({ points }, ranges);
      for (const { at } of line)
        expect(Math.hypot(at[0] / 1000 - 0.5, at[1] * 1000 - 0.5)).toBeCloseTo(0.4, 3);
      return line.map(({ step }) => step);
    };
    expect(stepsOf({}).filter((step) => step === 3).length).toBeGreaterThan(3);
    expect(stepsOf({ period: 1 }).filter((step) => step === 3)).toEqual([3]);
  });

  test("keeps any points in order, stays near their steps and in the ranges, and is the same backwards", () => {
    const coordinate = fc.integer({ min: 0, max: 997 }).map((k) => k / 997);
    const anyPoints = fc.array(fc.tuple(coordinate, coordinate), { maxLength: 8 });
    fc.assert(
      fc.property(anyPoints, (points) => {
        const line = smooth(points, UNIT);
        expect(line.filter(({ step }, k) => step !== line[k - 1]?.step).map(({ at }) => at)).toEqual(points);
        const strays = line.filter(({ at, step }) => {
          const [from, to] = [points[step], points[step + 1] ?? points[step]];
          const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
          return !(distanceTo([from, to], at) <= 0.26 * length && at.every((x) => x >= 0 && x <= 1));
        });
        expect(strays).toEqual([]);
        const back = lineOf(points.toReversed()).reverse().flat();
        expect(line.flatMap(({ at }) => at).every((x, k) => Math.abs(x - back[k]) < 1e-12)).toBe(true);
      }),
      { seed: 13, numRuns: 200 },
    );
  });
});
