// Models whose equilibria are easy to get wrong, each with its right values.
import { describe, expect, test } from "vitest";
import { diagram, hopf, parseModel, roots } from "../src/index.js";
import { Random } from "../src/linalg/random.js";
import { consistent, near, nearAll } from "./support/checks.js";
import { fixture, ofType, valuesOf } from "./support/models.js";
import { gauntletModel, variantOf } from "./support/variants.js";

const fault = (name) => parseModel(fixture(`faults/${name}.dde`));
const equilibria = (model, vary, options = {}) => diagram(model, { vary, cycles: false, ...options });

describe("an equilibrium at zero", () => {
  test("has one Lyapunov coefficient for every guess", () => {
    const [model, random] = [fault("guess-sign"), new Random(1)];
    const guesses = Array.from({ length: 12 }, (_, k) => ({
      x: random.next() / 3 ** k,
      v: random.next() / 3 ** k,
    }));
    for (const start of [{}, { x: 0, v: 0 }, ...guesses]) {
      const result = equilibria(model, { p: [0, 1] }, { start });
      consistent(result);
      expect(result.special).toMatchObject([{ type: "hopf", state: { x: 0, v: 0 } }]);
      near(result.special[0].lyapunov, -0.303069, 5e-7, 1);
    }
  });

  test("has its branch point for every guess", () => {
    for (const x of [0.1, 0, -0.3, 1e-3, -1e-9]) {
      const result = equilibria(fault("guess-branch"), { p: [0.2, 2] }, { start: { x } });
      consistent(result);
      expect(result.special).toMatchObject([{ type: "branch-point" }]);
      near(result.special[0].value, 1, 1e-10);
      expect(result.branches).toHaveLength(2);
      for (const { value, state } of result.branches[1].points)
        near(value * Math.expm1(state.x), state.x, 1e-10, 1);
    }
  });
});

describe("the Lyapunov coefficient", () => {
  test.each(["X M", "M X"])("is right among states of unlike size, in the order %s", (order) => {
    const { result } = variantOf(gauntletModel("malaria-blood"), { order: order.split(" ") });
    consistent(result);
    const { lyapunov, lyapunovError } = result.special.find(({ id }) => id === "H35");
    near(lyapunov, -2.845545006e-18, 1e-8);
    expect(lyapunovError).toBeLessThan(1e-6 * -lyapunov);
  });

  test("has no sign where the model is linear", () => {
    const { points, warnings } = hopf(fault("degenerate-hopf"), { vary: { delta: [-0.5, 2] } });
    expect(points).toMatchObject([{ lyapunov: null, lyapunovError: null, c1: null, mu2: null }]);
    near(points[0].value, 0, 1e-10, 1);
    expect(points[0].conclusion).toMatch(/degenerate/);
    expect(points[0].conclusion).not.toMatch(/critical/);
    expect(warnings.join()).toMatch(/degenerate.*no sign/);
  });

  test("is zero, with its error, where only the frequency depends on the amplitude", () => {
    const duffing = parseModel("par d=0.1\nx' = v\nv' = -x - x^3 + d*v");
    const [point] = ofType(equilibria(duffing, { d: [-0.5, 2] }), "hopf");
    expect(point).toMatchObject({ lyapunov: 0, mu2: 0, beta2: 0 });
    expect(point.lyapunovError).toBeGreaterThan(0);
    expect(point.lyapunovError).toBeLessThan(1e-9);
    near(point.c1[1], 1.5, 1e-9);
  });
});

describe("an epidemic", () => {
  test("keeps its disease-free branch over every range", () => {
    const [model, random] = [parseModel(gauntletModel("sir-treatment").text), new Random(2)];
    const threshold = (2.42 * Math.exp(0.05)) / 160;
    const seeded = Array.from({ length: 30 }, () => [
      0.003 + 0.003 * random.next(),
      0.03 + 0.013 * random.next(),
    ]);
    for (const beta of [[0.002, 0.02], ...seeded]) {
      const result = equilibria(model, { beta });
      consistent(result);
      expect(result.branches).toHaveLength(2);
      nearAll(valuesOf(result, "branch-point"), [threshold], 1e-10);
      const { points } = result.branches[1];
      expect([points[0].value, points.at(-1).value]).toEqual(beta);
      expect(points.filter(({ state }) => state.I !== 0 || Math.abs(state.S - 160) > 1e-9)).toEqual([]);
    }
  });

  test("ends plainly where all its populations vanish and the model is 0/0", () => {
    const { result } = variantOf(gauntletModel("hepatitis-b"));
    consistent(result);
    const { end } = result.branches[0];
    expect(end.reason).toBe("leaves-domain");
    expect(end.message).toMatch(/x, y and v reach zero .* 0\/0/);
    // At an equilibrium, x/(x + y) = a/(b exp(-d tau)) and b y/(x + y) = r (1 - (x + y)/K), with b = beta gamma/mu.
    const [perBeta, threshold] = [300 / 0.693, 0.0693 * Math.exp(0.0039)];
    near(end.value, (1 + threshold) / perBeta, 1e-8);
    nearAll(valuesOf(result, "branch-point"), [threshold / perBeta], 1e-10);
  });
});

describe("sixty identical cells", () => {
  const cells = parseModel(fixture("faults/identical-cells.ode"), { name: "identical-cells.ode" });

  test("have one root right of -0.5", () => {
    const found = roots(cells, { rightOf: -0.5 }).roots;
    expect(found).toHaveLength(1);
    const [[re, im]] = found;
    expect(im).toBe(0);
    near(re + 1, 0.5 * Math.exp(-re), 1e-10);
  });

  test("have the root -1 with multiplicity 59", () => {
    const found = roots(cells, { rightOf: -1.2 }).roots;
    expect(found).toHaveLength(60);
    expect(found.filter(([re, im]) => Math.hypot(re + 1, im) < 1e-8)).toHaveLength(59);
  });
});
