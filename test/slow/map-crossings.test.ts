// Curves of equilibria at points where their equations are singular, on systems with exact answers.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { near } from "../support/checks.js";
import { curvesOf, expectPoint, pointsOf, whole } from "../support/maps.js";
import { modelOf } from "../support/models.js";

const square = { p: [-0.3, 0.4], q: [-0.33, 0.41] };
const steady = (model, vary = square) => whole(model, { vary, cycles: false });
const endsOf = (curves) => curves.flatMap(({ start, end }) => [start.reason, end.reason]);
const oscillator = (growth) => [`g = ${growth} - x^2 - y^2`, "x' = g*x - y", "y' = g*y + x"];

describe("a Hopf curve passes through a curve of branch points", () => {
  it("at a transcritical point of any orientation, on a branch that is not zero", () => {
    const size = fc.integer({ min: 5, max: 20 }).map((k) => k / 10);
    const signed = fc.tuple(size, fc.boolean()).map(([x, minus]) => (minus ? -x : x));
    fc.assert(
      fc.property(signed, signed, signed, (a, b, shift) => {
        const model = modelOf(
          "par p=-0.1, q=-0.1",
          `init w=${shift}`,
          `z = w - (${shift}) - p/3`,
          `w' = z*(p - (${a})*z)`,
          ...oscillator(`q - (${b})*z`),
        );
        const result = steady(model);
        expect(expectPoint(result, "zero-hopf", [0, 0], 1e-7).curves).toHaveLength(3);
        expect(endsOf(curvesOf(result, "hopf"))).toEqual(Array(4).fill("boundary"));
        for (const { values, state } of pointsOf(result, "hopf"))
          near(values.q, b * (state.w - shift - values.p / 3), 1e-8, 1);
      }),
      { seed: 13, numRuns: 4 },
    );
  });

  it("at a pitchfork, where it meets its mirror image", () => {
    const result = steady(
      modelOf("par p=-0.1, q=-0.1", "z' = p*z - z(t - 0.3)^3", ...oscillator("q - z^2/2")),
    );
    expect(expectPoint(result, "zero-hopf", [0, 0], 1e-7).curves).toHaveLength(3);
    const states = pointsOf(result, "hopf").map(({ state }) => state.z);
    near(Math.max(...states), Math.sqrt(0.4), 1e-8);
    near(Math.min(...states), -Math.sqrt(0.4), 1e-8);
  });

  it("and ends there if a population would turn negative", () => {
    const result = steady(
      modelOf("par p=-0.1, q=-0.1", "positive z", "z' = z*(p - z)", ...oscillator("q - z/2")),
    );
    expect(expectPoint(result, "zero-hopf", [0, 0], 1e-7).curves).toHaveLength(3);
    expect(pointsOf(result, "hopf").every(({ state }) => state.z >= 0)).toBe(true);
  });
});

it.each([
  ["transcritical", "x^2 - x*y", 2],
  ["symmetric", "-x^3 - x^2*y", 3],
  ["symmetric, with saddles", "x^3 - x^2*y", 1],
])("a %s Bogdanov-Takens point has all its Hopf curves", (_, terms, count) => {
  const result = steady(modelOf("par p=-0.1, q=-0.1", "x' = y", `y' = p*x + q*y + ${terms}`));
  expect(result.special).toHaveLength(1);
  expect(expectPoint(result, "bogdanov-takens", [0, 0], 1e-7).curves).toHaveLength(count + 1);
  expect(curvesOf(result, "hopf")).toHaveLength(count);
});

it.each([
  ["z*(p + q*z - z^2)", "w - 1"],
  ["z*(p + q*z - z^2)", "w"],
  ["z*(p + q*z^2 - z^4)", "w"],
])("the fold curve of %s with z = %s touches the branch points and goes on", (rate, z) => {
  const result = steady(modelOf("par p=-0.01, q=0.3", `z = ${z}`, `w' = ${rate}`));
  expect(endsOf(curvesOf(result, "fold"))).toEqual(["boundary", "boundary"]);
  expect(result.special).toEqual([]);
  for (const { values } of pointsOf(result, "fold")) near(values.p, -(values.q ** 2) / 4, 1e-8, 1);
});

it.each([
  [0, 0],
  [0.0513, 0.0771],
])("two Hopf curves with one state and frequency cross at (%f, %f)", (p, q) => {
  const growth = `(q - ${q} - 2*(p - ${p}))*(q - ${q} + (p - ${p})/2)`;
  const result = steady(modelOf("par p=0, q=0", ...oscillator(growth)));
  const slopes = curvesOf(result, "hopf").map(({ points }) => {
    const { values: first } = points[0];
    const slope = (first.q - q) / (first.p - p);
    for (const { values } of points) near(values.q - q, slope * (values.p - p), 1e-8, 1);
    return slope.toFixed(6);
  });
  expect(slopes.sort()).toEqual(["-0.500000", "2.000000"]);
  expect(endsOf(result.curves)).toEqual(Array(4).fill("boundary"));
});

describe("where a rate is zero", () => {
  const epidemic = modelOf(
    "par b=0.02, mu=0.02",
    "init S=0.4, I=0.05",
    "positive S, I",
    "force = 0.6*S*(I + 0.1*I(t - 5)^2/(0.01 + I(t - 5)^2))",
    "S' = b - force - mu*S",
    "I' = force - (0.2 + mu)*I",
  );
  const predation = modelOf(
    "par r=1, m=0.3, a=1, e=0.8",
    "init x=0.5, y=0.5",
    "positive x, y",
    "x' = r*x*(1 - x(t - 1)/3) - a*x*y/(1 + x)",
    "y' = e*a*x(t - 1)*y/(1 + x(t - 1)) - m*y",
  );
  it.each([
    [epidemic, { b: [0, 0.05], mu: [0, 0.05] }],
    [predation, { e: [0, 2], m: [0, 1] }],
    [predation, { a: [0, 2], m: [0, 1] }],
  ])("curves end at the boundary, and there is no other curve or point (%#)", (model, vary) => {
    const result = steady(model, vary);
    expect(result.curves.map(({ type }) => type).sort()).toEqual(["branch-point", "hopf"]);
    expect(result.special).toEqual([]);
    expect(endsOf(result.curves)).toEqual(Array(4).fill("boundary"));
  });

  it("a line of continua inside the ranges is one curve of branch points", () => {
    const model = modelOf("par k=1, b=3", "x' = 2*tanh(k*x(t - 0.1)) - b*tanh(k*x(t - 0.5))");
    const result = steady(model, { k: [0.2, 3], b: [0, 4] });
    expect(result.curves.map(({ type }) => type).sort()).toEqual(["branch-point", "hopf"]);
    expectPoint(result, "bogdanov-takens", [1.25, 2], 1e-8);
  });
});
