import { Complex } from "complex.js";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ComputationError, findEquilibrium, InputError, models, parseModel, roots } from "../src/index.js";
import { near, nearAll, sameSpectrum } from "./support/checks.js";
import { lambertW } from "./support/exact.js";
import { fixture, modelOf } from "./support/models.js";

const scalar = modelOf("par a=0, b=-1, tau=1", "x' = a*x + b*x(t - tau)");

function lambertRoots({ a, b, tau }, rightOf, branches = 400) {
  return Array.from({ length: 2 * branches }, (_, k) => lambertW(k - branches, b * tau * Math.exp(-a * tau)))
    .map((w) => [a + w.re / tau, w.im / tau])
    .filter(([re]) => re > rightOf);
}

describe("characteristic roots", () => {
  it("are those of Lambert's W, all of them and no others", () => {
    const within = (min, max) => fc.integer({ min, max }).map((k) => k / 10);
    const property = fc.property(
      within(-20, 5),
      within(10, 30),
      fc.boolean(),
      within(10, 40),
      (a, size, sign, tau) => {
        const set = { a, b: sign ? size : -size, tau };
        const result = roots(scalar, { set, rightOf: -2 / tau });
        const exact = lambertRoots(set, -2 / tau, 40);
        sameSpectrum(result.roots, exact, 1e-10);
        expect(result.unstable).toBe(exact.filter(([re]) => re > 0).length);
        expect(result.roots).toEqual(result.roots.toSorted((x, y) => y[0] - x[0]));
      },
    );
    fc.assert(property, { seed: 4, numRuns: 40 });
  });

  it("are complete for a delay of hundreds of periods", () => {
    const set = { a: -1, b: -2, tau: 500 };
    sameSpectrum(roots(scalar, { set, rightOf: 0 }).roots, lambertRoots(set, 0), 1e-10);
  });

  it("are counted as unstable even when they are not listed", () => {
    expect(roots(scalar, { set: { b: -2 }, rightOf: 5 })).toMatchObject({ roots: [], unstable: 2 });
  });

  it("hold no spurious root from a delay outside any feedback loop", () => {
    const model = modelOf("x' = -x + y(t - 20)", "y' = -y");
    for (const options of [{}, { rightOf: -50 }])
      sameSpectrum(
        roots(model, options).roots,
        [
          [-1, 0],
          [-1, 0],
        ],
        1e-14,
      );
  });

  it("include a double root, and the double roots of a symmetric ring", () => {
    sameSpectrum(
      roots(scalar, { set: { b: -1 / Math.E }, rightOf: -2 }).roots,
      [
        [-1, 0],
        [-1, 0],
      ],
      1e-7,
    );
    const ring = modelOf(
      "x' = -x - y(t-1) - z(t-1)",
      "y' = -y - x(t-1) - z(t-1)",
      "z' = -z - x(t-1) - y(t-1)",
    );
    const exact = [-2, 1, 1].flatMap((b) => lambertRoots({ a: -1, b, tau: 1 }, -2.5, 20));
    sameSpectrum(roots(ring, { rightOf: -2.5 }).roots, exact, 1e-9);
  });

  it("solve the equation with 101 delays, one of them zero", () => {
    const sum = Array.from({ length: 101 }, (_, j) => `x(t - ${j}/10)`).join(" + ");
    const result = roots(modelOf("par a=0.01", `x' = -a*(${sum})`));
    expect(result.roots.length).toBeGreaterThanOrEqual(10);
    expect(result.unstable).toBe(2);
    for (const root of result.roots) {
      const terms = Array.from({ length: 101 }, (_, j) =>
        new Complex(root)
          .mul(-j / 10)
          .exp()
          .mul(0.01),
      );
      expect(terms.reduce((total, term) => total.add(term), new Complex(root)).abs()).toBeLessThan(1e-11);
    }
  });

  it("are the eigenvalues when the delay is zero, and near them when it is tiny or the model stiff", () => {
    expect(roots(scalar, { set: { a: -1, tau: 0 } }).roots).toEqual([[-2, 0]]);
    near(roots(scalar, { set: { a: -1, tau: 1e-10 } }).roots[0][0], -2, 1e-9);
    const stiff = roots(modelOf("y' = 1e9*(x(t - 1) - y)", "x' = -y"), { rightOf: -1 });
    sameSpectrum(stiff.roots, lambertRoots({ a: 0, b: -1, tau: 1 }, -1), 1e-8);
  });

  it("include the rightmost by default, however far left it is", () => {
    const [[re]] = roots(scalar, { set: { a: -1000, b: 500 } }).roots;
    near(re + 1000, 500 * Math.exp(-re), 1e-12);
  });

  it("a triple root is exact, or comes with a warning", () => {
    sameSpectrum(
      roots(modelOf("x' = 1.5*x - 2*x(t - 1) + 0.5*x(t - 2)"), { rightOf: -0.3 }).roots,
      Array(3).fill([0, 0]),
      1e-10,
    );
    expect(roots(modelOf("x' = y", "y' = -x + 2*exp(-1)*x(t - 1)")).warnings.join()).toMatch(
      /nearly multiple/,
    );
  });

  it("are refused, not sought for ever, when there are too many", () => {
    expect(() => roots(scalar, { rightOf: -100 })).toThrow(/too many roots right of -100/);
  });
});

describe("the equilibrium", () => {
  it("is found from guesses that are off by a factor of up to 30", () => {
    const factor = fc.integer({ min: -15, max: 15 }).map((k) => 10 ** (k / 10));
    const property = fc.property(factor, factor, (a, b) => {
      const state = findEquilibrium(models.lotka, { start: { x: 1.2 * a, y: 1.8 * b, yi: 3.6 * b } });
      expect(Object.values(state).map((x) => +x.toFixed(9))).toBeOneOf([
        [1.2, 1.8, 3.6],
        [3, 0, 0],
        [0, 0, 0],
      ]);
    });
    fc.assert(property, { seed: 5, numRuns: 30 });
    near(findEquilibrium(models.fear, { start: { u: 3, v: 0.5 } }).u, 5 / 17, 1e-12);
    near(findEquilibrium(modelOf("x' = 1e24 - x(t - 1)")).x, 1e24, 1e-12);
    near(findEquilibrium(modelOf("init x=40", "x' = -atan(x - 1)")).x, 1, 1e-12);
  });

  it("is the nearest one, and exactly zero on the boundary", () => {
    const cubic = modelOf("x' = x - x^3");
    expect([0.1, 0.7, -5].map((x) => +findEquilibrium(cubic, { start: { x } }).x.toFixed(12))).toEqual([
      0, 1, -1,
    ]);
    const prey = findEquilibrium(models.fear, { start: { u: 9, v: 0 } });
    near(prey.u, 11, 1e-12);
    expect(prey.v).toBe(0);
  });

  it("when there is none, the error says where Newton looked and what to try", () => {
    const search = () => roots(parseModel(fixture("inputs/no-equilibrium.dde")));
    expect(search).toThrow(ComputationError);
    expect(search).toThrow(/No equilibrium was found.*from x = 0.*--start/);
  });

  it("a right-hand side that is NaN is bad input", () => {
    const search = () => roots(modelOf("par a=-1", "x' = sqrt(a) - x"));
    expect(search).toThrow(InputError);
    expect(search).toThrow(/x' is NaN at x = 0/);
  });
});

it("finds two roots that only a tiny coupling keeps apart", () => {
  for (let decades = 8; decades <= 30; decades++) {
    const model = modelOf(
      `par c=1e-${decades}`,
      "x' = -x + c*(x(t - 0.5) + y(t - 0.2))",
      "y' = -y - c*x(t - 0.2)",
    );
    nearAll(roots(model, { rightOf: -1.5 }).roots.flat(), [-1, 0, -1, 0], 1e-7, 1);
  }
});
