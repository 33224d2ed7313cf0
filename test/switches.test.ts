import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { diagram, hopf, models, switches } from "../src/index.js";
import { near, nearAll, nearComplex } from "./support/checks.js";
import { fixture, modelOf, ofType, planar } from "./support/models.js";

const delays = JSON.parse(fixture("reference/equilibria.json")).hopf.filter(({ free }) => free === "tau");
const key = ({ model, set }) => `${model} ${set}`;
const INTERVAL_ENDS = {
  "boldness main": 30.717898,
  "boldness switches-0.008": 6.717488,
  "boldness switches-0.006": 8.956651,
  "boldness switches-0.003": 17.913302,
  "boldness switches-0.0019": 28.284161,
};
const JUMPS = { "fear k40": [2.590254], "fear k30": [0.424966], "fear k60": [], "boldness main": [] };

describe.each([...new Map(delays.map((point) => [key(point), point]))])(
  "%s",
  (name, { model, parameters }) => {
    const expected = delays.filter((point) => key(point) === name);
    const options = { set: parameters, vary: { tau: [0, model === "lotka" ? 4 : 32] } };

    it("switches gives every Hopf delay with its direction, the interval and the jumps", () => {
      const { crossings, intervals, jumps, failures } = switches(models[model], options);
      expect(failures).toEqual([]);
      for (const field of ["value", "omega"])
        nearAll(
          crossings.map((c) => c[field]),
          expected.map((point) => point[field]),
          1e-8,
        );
      expect(crossings.map(({ direction }) => direction)).toEqual(
        expected.map(({ rootSpeed }) => Math.sign(rootSpeed[0])),
      );
      if (INTERVAL_ENDS[name]) nearAll(intervals.flat(), [0, INTERVAL_ENDS[name]], 5e-7, 1);
      if (JUMPS[name])
        nearAll(
          jumps.map(({ value }) => value),
          JUMPS[name],
          5e-7,
          1,
        );
    });

    it("hopf gives c1, mu2 and T2 in both scales, and they predict a small cycle", () => {
      const points = hopf(models[model], options).points.filter(({ branch }) => branch === "E1");
      expected.forEach(({ value, c1, mu2, T2 }, i) => {
        nearComplex(
          points[i].scaled.c1,
          c1.map((x) => x * value),
          1e-6,
        );
        nearAll([points[i].mu2, points[i].scaled.mu2, points[i].scaled.T2], [mu2, mu2 * value, T2], 1e-6);
      });
      const [{ value, state, omega, mu2, T2 }] = points;
      const offset = 1e-5 * value * Math.sign(mu2);
      const { at } = diagram(models[model], {
        set: parameters,
        start: state,
        vary: { tau: [value * 0.9999, value * 1.0001] },
        at: [value + offset],
      });
      const { min, max, period } = at.at(-1);
      const [first] = Object.keys(state);
      near(max[first] - min[first], 4 * Math.sqrt(offset / mu2), 1e-3);
      near((period * omega) / (2 * Math.PI) - 1, (T2 * offset) / mu2, 1e-2);
    });
  },
);

it("in exp(-2λτ), crossings repeat every π/ω", () => {
  const { crossings, branches, stable } = switches(models.lotka, { vary: { tau: [0, 12] } });
  expect([branches.length, branches[0].power, crossings.map(({ n }) => n)]).toEqual([1, 2, [0, 1, 2]]);
  near(crossings[2].value - crossings[1].value, Math.PI / 0.651426266149, 1e-8);
  nearAll(stable.flat(), [0, 1.65640968465], 1e-8, 1);
});

it("S_n ends where the equilibrium does, and the result says so", () => {
  const { intervals, exists, stable, warnings } = switches(models.fear, { vary: { tau: [0, 30] } });
  const extinction = Math.log((0.12 * 0.17) / (0.0005 + 0.0017)) / 0.1;
  nearAll(
    [intervals[0][1], exists[1], ...stable.flat()],
    [extinction, extinction, 0, 0.0613557183056, 17.2472781874, extinction],
    1e-8,
    10,
  );
  expect(warnings.join()).toMatch(/exists only/);
});

it("two crossings closer than the grid are both found", () => {
  // The gain peaks just above π/2, the least that destabilises x' = -gain x(t - 1).
  const model = modelOf("par p=0", "x' = -(pi/2 + 1e-8 - (p - 0.3217)^2)*x(t - 1)");
  nearAll(
    switches(model, { vary: { p: [0, 1] } }).crossings.map(({ value }) => value),
    [0.3216, 0.3218],
    1e-8,
  );
});

it("switches and diagram agree on random models with any powers of the exponential", () => {
  const entry = fc.integer({ min: -20, max: 20 }).map((k) => k / 10 + 0.0137);
  const property = fc.property(fc.array(entry, { minLength: 7, maxLength: 7 }), ([a, b, c, d, e, f, g]) => {
    const model = modelOf(
      "par tau=0",
      `x' = -x + ${a}*y + exp(-tau/9)*(${b}*x(t - tau) + ${c}*y(t - tau))`,
      `y' = ${d}*x - 0.7*y + ${e}*x(t - tau) + ${f}*y(t - tau) + ${g}*z`,
      "z' = x(t - tau) - 2*z",
    );
    const options = { vary: { tau: [0, 6] } };
    const found = switches(model, options);
    const hopfs = ofType(diagram(model, { ...options, cycles: false }), "hopf").filter(
      ({ branch }) => branch === "E1",
    );
    expect(found.failures).toEqual([]);
    nearAll(
      found.crossings.map(({ value }) => value),
      hopfs.map(({ value }) => value),
      1e-8,
    );
    expect(found.crossings.map(({ direction }) => direction)).toEqual(
      hopfs.map(({ rootSpeed }) => Math.sign(rootSpeed[0])),
    );
  });
  fc.assert(property, { seed: 7, numRuns: 12 });
});

it("a model with two delays, or none, is refused by name", () => {
  expect(() => switches(modelOf("par p=1", "x' = -x(t - p) - x(t - 2)"), { vary: { p: [0, 1] } })).toThrow(
    /x\(t - p\).*x\(t - 2\).*differ/,
  );
  expect(() => switches(planar("p=1", "p"), { vary: { p: [0, 1] } })).toThrow(/has none/);
});

it("g20, g11, g02 and g21 are those of an equation written in them", () => {
  // With x = z + z̄ and y = -i (z - z̄), this is z' = (p + i) z + 3 z²/2 + 2 z z̄ + 5 z̄²/2 - 7 z² z̄/2.
  const model = modelOf(
    "par p=-1",
    "r2 = x^2 + y^2",
    "x' = p*x - y + 2*(x^2 - y^2) + r2 - 7/8*r2*x",
    "y' = p*y + x - x*y - 7/8*r2*y",
  );
  const [point] = hopf(model, { vary: { p: [-0.01, 0.01] } }).points;
  for (const [name, value] of Object.entries({ g20: 3, g11: 2, g02: 5, g21: -7 }))
    nearComplex(point[name], [value, 0], 1e-9);
  expect(point.scaled).toBeUndefined();
  expect(point.conclusion).toMatch(/supercritical.*p > .*are stable/);
});

it("the conclusion knows of other unstable roots", () => {
  const { points } = hopf(models.boldness, { vary: { tau: [0, 15] } });
  expect(points[1].conclusion).toMatch(
    /stable on the centre manifold, but unstable in all, as 2 other roots/,
  );
});
