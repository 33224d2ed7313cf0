// The criticality of doublings and torus points, on normal forms with exact coefficients. test/slow has every kind of equation.
import Complex from "complex.js";
import fc from "fast-check";
import { expect, it } from "vitest";
import { extrapolate } from "../src/linalg/extrapolation.js";
import { near } from "./support/checks.js";
import {
  criticalPoint,
  exactOf,
  forcedForm,
  frequencyOf,
  hasCoefficient,
  PARTS,
  type Type,
} from "./support/cycle-normal-forms.js";
import { modelOf } from "./support/models.js";

const TYPES: Type[] = ["period-doubling", "torus"];

it.each(TYPES)("a %s point has the coefficient of its normal form", (type) => {
  const part = PARTS["a second harmonic"](frequencyOf(type));
  hasCoefficient(criticalPoint(forcedForm(type, part), type), exactOf(type, part));
});

it("a positive coefficient is subcritical", () => {
  const part = { ...PARTS["a constant delay"](0.37), cubic: Complex(2) };
  const model = forcedForm("torus", { ...part, term: `${part.term} + 2*w*z` });
  hasCoefficient(criticalPoint(model, "torus"), exactOf("torus", part));
});

it.each(TYPES)("cubic terms that cancel leave a %s point without a criticality", (type) => {
  const point = criticalPoint(forcedForm(type, { term: "0.9*w*z" }), type);
  expect(point.criticality).toBeNull();
  expect(point.coefficientError).toBeLessThan(1e-6);
});

it("a cubic term that vanishes beside a quintic one is no corner", () => {
  const point = criticalPoint(forcedForm("torus", { term: "(0.9 - 0.4*i + 5*w)*w*z" }), "torus");
  near(point.coefficient, 0, 1e-8, 1);
  expect(point.criticality).toBeNull();
});

const rotating = (nu: number, cubic: number) =>
  modelOf(
    "par p=-0.02",
    `x' = (p + ${cubic}*(x^2 + y^2))*x - ${nu}*y + cos(t)*${Number(cubic === 0)}`,
    `y' = (p + ${cubic}*(x^2 + y^2))*y + ${nu}*x`,
    "h' = cos(t) - h",
  );

it("a linear model has no criticality", () => {
  expect(criticalPoint(rotating(0.37, 0), "torus").criticality).toBeNull();
});

it("at a 1:4 resonance the coefficient is given, but does not decide", () => {
  const point = criticalPoint(rotating(0.25, -1), "torus");
  near(point.coefficient, -2, 1e-7);
  expect(point.criticality).toBeNull();
});

/** The limit of the second differences of a function at 0. */
const curvatureOf = (f: (x: number) => number) =>
  extrapolate(
    (h) => Float64Array.of((f(h) + f(-h) - 2 * f(0)) / h ** 2, 1),
    0.04,
    Float64Array.of(1e-16, 0),
    2,
    Float64Array.of(1, 1),
  );

it("differences find the step that a steep function needs, and tell it from a corner", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 2000 }), (steepness) => {
      const limit = curvatureOf((x) => Math.tanh(steepness * x + 0.5));
      near(limit?.value[0], (-2 * steepness ** 2 * Math.tanh(0.5)) / Math.cosh(0.5) ** 2, 1e-6);
      expect(limit?.corner).toBe(Infinity);
      const distance = 0.004 / steepness;
      expect(curvatureOf((x) => Math.abs(x - distance))?.corner).toBeLessThan(0.011);
    }),
    { seed: 13, numRuns: 40 },
  );
});
