// The maps of fixtures/faults. Each must be complete, and pass through values that are known from elsewhere.
import { expect, it } from "vitest";
import { map, parseModel, report } from "../../src/index.js";
import { near, nearAll } from "../support/checks.js";
import { curvesOf, expectPoint, inside, pointsOf, whole } from "../support/maps.js";
import { fixture, ofType } from "../support/models.js";

const modelOf = (name) => parseModel(fixture(`faults/${name}.dde`));

/** The rising values of one parameter at which curves of a type cross the `at` line. */
const crossings = ({ at }, type, name) =>
  at
    .filter((point) => point.type === type)
    .map(({ values }) => values[name])
    .sort((a, b) => a - b);

function expectCrossing(result, type, name, value, tolerance = 1e-5) {
  const gaps = crossings(result, type, name).map((x) => Math.abs(x / value - 1));
  expect(Math.min(...gaps), `${type} at ${crossings(result, type, name)}`).toBeLessThan(tolerance);
}

it.each([{}, { set: { b: 0 } }, { at: { b: 0 } }])(
  "two Hopf curves that cross on a cut, with %j",
  (options) => {
    const result = whole(modelOf("crossing-curves"), { vary: { a: [0.5, 1.5], b: [-0.2, 0.2] }, ...options });
    expect(curvesOf(result, "hopf")).toHaveLength(2);
    for (const {
      values: { a, b },
    } of pointsOf(result, "hopf"))
      near(b * (a - 1 - b), 0, 1e-9, 1);
    for (const a of [0.55, 0.85, 0.97, 1.03, 1.15, 1.45])
      for (const b of [-0.19, -0.1, -0.01, 0.01, 0.1, 0.19])
        expect(
          result.stable.some(({ corners }) => inside([a, b], corners)),
          `${a}, ${b}`,
        ).toBe(b < 0 === a < 1 + b);
  },
);

it("a closed curve of folds of cycles, on which a torus curve ends", () => {
  const vary = { tau: [0, 0.6], lambda: [-1, 1] };
  const plain = whole(modelOf("closed-curve"), { vary });
  const closed = curvesOf(plain, "cycle-fold").filter(({ end }) => end.reason === "closed");
  expect(closed).toHaveLength(1);
  const ends = ofType(plain, "resonance").filter(({ curves }) => curves.includes(closed[0].id));
  expect(ends.some(({ curves }) => curves.some((id) => id.startsWith("NS")))).toBe(true);
  const exact = whole(modelOf("closed-curve"), { vary, at: { tau: 0.29 } });
  // From a diagram on 400 intervals of degree 4.
  nearAll(crossings(exact, "cycle-fold", "lambda"), [0.06512173, 0.08576197], 1e-6);
});

it("both homoclinic curves of a transcritical Bogdanov-Takens point", () => {
  const result = whole(modelOf("transcritical-bt"), {
    vary: { eps: [0.2, 2], tau: [0.1, 0.9] },
    at: { eps: 0.72 },
  });
  const [point] = ofType(result, "bogdanov-takens");
  expect(point.curves.filter((id) => id.startsWith("HOM"))).toHaveLength(2);
  expectCrossing(result, "homoclinic", "tau", 0.7354336);
});

it("Hopf curves that pass through a curve of branch points", () => {
  const result = whole(modelOf("two-neurons"), { vary: { a: [0, 0.55], c: [0, 1] }, cycles: false });
  const { curves } = expectPoint(result, "zero-hopf", [0.0132898, 0.855483]);
  expect(curves.some((id) => id.startsWith("BP"))).toBe(true);
});

it("homoclinic curves that end on a fold, as each other's mirror image", () => {
  const result = whole(modelOf("mirror-homoclinics"), { vary: { q: [1.25, 1.65], e1: [-1.36, -1.23] } });
  const ends = curvesOf(result, "homoclinic").flatMap(({ points }) => [
    points[0].values,
    points.at(-1).values,
  ]);
  for (const e1 of [-1.31196, -2.6 + 1.31196])
    expect(Math.min(...ends.map((end) => Math.hypot(end.q - 1.48886, end.e1 - e1)))).toBeLessThan(2e-4);
});

it("a nearly vertical fold of cycles", () => {
  const result = whole(modelOf("stress-response"), { vary: { S: [0.1, 20], D: [0.1, 20] }, at: { D: 9 } });
  expectCrossing(result, "cycle-fold", "S", 10.98767);
  const loops = crossings(result, "homoclinic", "S");
  expect(new Set(loops.map((S) => S.toPrecision(6))).size).toBe(loops.length);
});

it("the curve on which a cycle loses its symmetry", () => {
  const result = whole(modelOf("balancing"), { vary: { a: [0.7, 3], b: [0.8, 4.5] }, at: { b: 1.6 } });
  expectCrossing(result, "cycle-branch-point", "a", 1.247871);
});

it("a map that is stopped at once says so", () => {
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort() };
  const result = map(modelOf("balancing"), { vary: { a: [0.7, 3], b: [0.8, 4.5] }, ...options });
  expect([result.partial, result.failures]).toEqual([true, [expect.stringMatching(/stopped/)]]);
  expect(JSON.stringify(report(result))).not.toMatch(/no bifurcation/);
});
