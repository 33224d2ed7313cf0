// The parts of the audit of a map that are plain geometry.
import fc from "fast-check";
import { expect, it } from "vitest";
import { lineBetween, linesToCover } from "../src/map/audit/cover.js";
import { Regions } from "../src/map/audit/regions.js";
import { pairUp } from "../src/map/likeness.js";
import { withoutOverlaps } from "../src/map/polygons.js";

const circle = ([x, y], radius, share = 1) =>
  Array.from({ length: 61 }, (_, k) => (2 * Math.PI * share * k) / 60).map((angle) => [
    x + radius * Math.cos(angle),
    y + radius * Math.sin(angle),
  ]);

it("curves split the rectangle into regions, and an end beside another curve closes one", () => {
  const across = [
    [0, 0.5],
    [1, 0.5],
  ];
  const stub = (top) => [
    [0.3, 0],
    [0.3, top],
  ];
  const count = (...lines) => new Regions(lines).areas.filter((area) => area > 100).length;
  expect([count(), count(across), count(across, circle([0.5, 0.5], 0.2))]).toEqual([1, 2, 4]);
  expect([count(across, stub(0.49)), count(across, stub(0.4))]).toEqual([3, 2]);
});

it("the covering lines pass through every disc, and no more are taken than there are discs", () => {
  const share = fc.double({ min: 0.1, max: 0.9, noNaN: true });
  const disc = fc.tuple(share, share, fc.double({ min: 0.02, max: 0.05, noNaN: true }));
  fc.assert(
    fc.property(disc, disc, (first, second) => {
      const discs = [first, second];
      fc.pre(Math.hypot(first[0] - second[0], first[1] - second[1]) > 0.15);
      const { lines, left } = linesToCover(
        discs.map(([x, y, radius]) => circle([x, y], radius)),
        [],
        [],
        10,
      );
      expect([left, lines.length <= 2]).toEqual([0, true]);
      for (const own of discs)
        expect(lines.some((line) => Math.abs(line.share - own[line.axis]) < own[2])).toBe(true);
    }),
    { seed: 13, numRuns: 8 },
  );
});

it("what the limit of lines leaves out is counted", () => {
  const discs = [0.2, 0.5, 0.8].map((x) => circle([x, x], 0.05));
  // Each disc is a region and a curve.
  expect(linesToCover(discs, [], [], 1).left).toBe(4);
  expect(lineBetween(0, [{ axis: 0, share: 0.3 }]).share).toBeGreaterThan(0.5);
});

it("one crossing explains one special point, the nearest", () => {
  expect(pairUp([1, 1.4, 7], [1.3, 9], (a, b) => Math.abs(a - b))).toEqual([[1, 7], [9]]);
});

it("a mirror image adds no border, but a curve that crosses or touches another stays whole", () => {
  const own = circle([0.5, 0.5], 0.2);
  const image = own.map(([x, y], k) => [x + 2e-5 * (-1) ** k, y]).reverse();
  const beside = circle([0.6, 0.5], 0.2);
  expect(withoutOverlaps([own, image, beside])).toEqual([own, beside]);
  const arc = circle([0.5, 0.5], 0.2, 0.5);
  const [kept] = withoutOverlaps([[...arc, ...arc.toReversed().slice(1)]]);
  expect(kept.length).toBeLessThan(arc.length + 3);
});
