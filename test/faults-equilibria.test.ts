// Models whose equilibria are easy to get wrong, each with its right values.
import { describe, expect, test } from "vitest";
import { diagram, hopf, parseModel, roots } from "../src/index.js";
import { Random } from "../src/linalg/random.js";
import { consistent, near, nearAll } from "./support/checks.js";
import { fixture, modelOf, ofType, valuesOf } from "./support/models.js";
import { gauntletModel, ranged, variantOf } from "./support/variants.js";

const fault = (name) => parseModel(fixture(`faults/${name}.dde`));
const equilibria = (model, vary, options = {}) => diagram(model, { vary, cycles: false, ...options });

describe("an equilibrium at zero", () => {
  test("has one Lyapunov coefficient for every guess", () => {
    const [model, random] = [fault("guess-sign"), new Random(1)];
    const guesses = Array.from({ length: 5 }, (_, k) => ({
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
  test("keeps its disease-free branch over seeded ranges", () => {
    const [model, random] = [parseModel(gauntletModel("sir-treatment").text), new Random(2)];
    const threshold = (2.42 * Math.exp(0.05)) / 160;
    const seeded = Array.from({ length: 4 }, () => [
      0.003 + 0.003 * random.next(),
      0.03 + 0.013 * random.next(),
    ]);
    // Over these, the search for the branch point lands on the disease-free branch.
    const shallow = [
      [0.0011876382252632492, 0.020917685391052748],
      [0.002027955393642187, 0.02005093094130978],
    ];
    for (const beta of [[0.002, 0.02], ...shallow, ...seeded]) {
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
    const { r, a, gamma, mu, d, tau } = result.parameters;
    consistent(result);
    const { end } = result.branches[0];
    expect(end.reason).toBe("leaves-domain");
    expect(end.message).toMatch(/x, y and v reach zero .* 0\/0/);
    // At an equilibrium, x/(x + y) = a/(b exp(-d tau)) and b y/(x + y) = r (1 - (x + y)/K), with b = beta gamma/mu.
    const [perBeta, threshold] = [gamma / mu, a * Math.exp(d * tau)];
    near(end.value, (r + threshold) / perBeta, 1e-8);
    nearAll(valuesOf(result, "branch-point"), [threshold / perBeta], 1e-10);
  });
});

test("sixty identical cells have one root right of -0.5", () => {
  const cells = parseModel(fixture("faults/identical-cells.ode"), { name: "identical-cells.ode" });
  const found = roots(cells, { rightOf: -0.5 }).roots;
  expect(found).toHaveLength(1);
  const [[re, im]] = found;
  expect(im).toBe(0);
  near(re + 1, 0.5 * Math.exp(-re), 1e-10);
});

describe("a range that holds one fold of an S-shaped branch", () => {
  const cubic = modelOf("par p=0", "x' = p + 3*x - x^3");

  test("shows the part that comes back from outside", () => {
    const { result } = variantOf(ranged(fixture("further/morris-lecar-autapse.dde")));
    consistent(result);
    expect(result.special.map(({ id, branch }) => `${id} ${branch}`)).toEqual(["LP1 E1", "H1 E2"]);
    near(result.special[1].value, 112.2, 0.05, 1);
  });

  test.each([
    [[-1, 6], -2],
    [[-6, 1], 2],
  ])("does so at either end: %j", (range, x) => {
    const result = equilibria(cubic, { p: range }, { start: { x }, at: [0] });
    consistent(result);
    expect(result.branches).toHaveLength(2);
    const states = result.at.map(({ state }) => state.x).sort((a, b) => a - b);
    nearAll(states, [-Math.sqrt(3), 0, Math.sqrt(3)], 1e-10, 1);
  });

  test.each([
    ["never comes back", "x' = 1 - p - x^2"],
    ["comes back only to turn again", "x' = p - sin(x)"],
  ])("adds nothing where the branch %s", (_, equation) => {
    const result = equilibria(modelOf("par p=0.5", "init x=1", equation), { p: [0, 2] });
    consistent(result);
    expect(result.branches).toHaveLength(1);
  });
});

describe("a range that starts where the model divides by zero", () => {
  test("is followed to that end", () => {
    const result = equilibria(parseModel(gauntletModel("blowfly-parasite").text), { N0: [0, 1800] });
    consistent(result);
    const { start, points } = result.branches[1];
    expect(start).toMatchObject({ reason: "boundary", message: expect.stringMatching(/approaches N0 = 0/) });
    expect(start.value).toBeLessThan(1e-10 * 1800);
    for (const { value, state } of points) near(state.S, value * Math.log(8 / 0.175), 1e-6);
  });

  test("fails with advice if Hopf points come without end", () => {
    const result = equilibria(modelOf("par T=1", "x' = (-x - 2*tanh(x(t - 1)))/T"), { T: [0, 2] });
    expect(result.failures).toEqual([expect.stringMatching(/Keep the range of T away from 0/)]);
    // The roots cross where omega T = sqrt(3) and omega = 2 pi (k + 1/3).
    const values = valuesOf(result, "hopf").reverse();
    expect(values.length).toBeGreaterThan(5);
    nearAll(
      values,
      values.map((_, k) => Math.sqrt(3) / (2 * Math.PI * (k + 1 / 3))),
      1e-8,
    );
  });
});

test("a root that fades on the way to infinity stays unstable", () => {
  const result = equilibria(modelOf("par m=0.5", "init x=1, y=1", "x' = x/(1 + x) - m", "y' = 1 - y"), {
    m: [0.1, 2],
  });
  const [{ end, points }] = result.branches;
  expect(end.message).toMatch(/x grows without bound/);
  expect(points.filter(({ unstable }) => unstable !== 1)).toEqual([]);
});

test("a sigmoid may saturate until its exponential overflows", () => {
  const result = equilibria(modelOf("par p=0", "x' = p - x + 1/(1 + exp(100*x(t - 0.001)))"), { p: [0, 10] });
  consistent(result);
  near(result.branches[0].points.at(-1).state.x, 10, 1e-12);
});

test("a branch point says so if its other branch has negative populations only", () => {
  const result = equilibria(parseModel(gauntletModel("two-patch-blowflies").text), { P: [0.1, 9] });
  consistent(result);
  nearAll(valuesOf(result, "branch-point"), [0.175, 0.215], 1e-10);
  expect(result.warnings).toEqual([expect.stringMatching(/other branch through BP2 .* negative/)]);
});

test("a start on a threshold of another parameter is not called a continuum", () => {
  const model = parseModel(fixture("further/intraguild-predation.dde"));
  const { failures } = equilibria(model, { tau: [0, 3] }, { set: { m2: 0.3 } });
  expect(failures).toEqual([
    expect.stringMatching(/stays so as tau varies.* exactly on a fold or a branch point/),
  ]);
});

test("a fold at a corner is no branch point and no Hopf point", () => {
  const result = equilibria(
    modelOf(
      "par p=1",
      "init E=0.3, J=0.3",
      "E' = -E + max(0, p + 1.5*E - 2*J(t - 2))",
      "J' = -J + max(0, E - 0.1)",
    ),
    { p: [-1, 3] },
  );
  expect(result.special).toEqual([]);
  expect(result.branches).toHaveLength(1);
  expect(result.warnings.join()).toMatch(/Roots jump .* p = -0.05/);
});

test("a range may pass through a growth rate of zero", () => {
  const result = equilibria(modelOf("par r=1", "init x=1", "x' = r*x*(1 - x(t - 1))"), { r: [-1, 3] });
  consistent(result);
  expect(result.special.map(({ type }) => type)).toEqual(["branch-point", "hopf", "branch-point"]);
  expect(valuesOf(result, "branch-point")).toEqual([0, 0]);
});

test("three genes that repress each other have all their branches, whatever the range", () => {
  const genes = ["xyz", "yzx", "zxy"].map(
    ([a, b, c]) => `${a}' = p/(1 + ${b}(t - 0.3)^3 + ${c}(t - 0.3)^3) - ${a}`,
  );
  const model = modelOf("par p=1", "init x=0.6, y=0.6, z=0.6", "positive x, y, z", ...genes);
  for (const p of [
    [0.5069888484105468, 8.021221225545741],
    [0.4941528394911438, 8.011588483070955],
  ]) {
    const result = equilibria(model, { p });
    consistent(result);
    nearAll(valuesOf(result, "branch-point"), [3], 1e-10);
    expect(result.branches).toHaveLength(4);
  }
});
