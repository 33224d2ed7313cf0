// Conserved totals, shifts and rotations, against exact answers and against models that were reduced by hand.
import { describe, expect, it } from "vitest";
import {
  continueCycles,
  diagram,
  floquetMultipliers,
  hopf,
  hopfNormalForm,
  InputError,
  restore,
  roots,
  switches,
} from "../src/index.js";
import { Random } from "../src/linalg/random.js";
import { System } from "../src/model/system.js";
import { symmetriesOf } from "../src/symmetry/describe.js";
import { consistent, near, nearAll, sameSpectrum } from "./support/checks.js";
import { cyclesOf, modelOf, ofType, valuesOf } from "./support/models.js";
import { epidemic, LASER_HOPF, laser, locking, reducedEpidemic } from "./support/symmetric.js";

function found(...lines) {
  const { symmetries, totals } = symmetriesOf(new System(modelOf(...lines), {}));
  return [...totals, ...symmetries].map(({ text }) => text);
}

describe("detection", () => {
  it("names totals, shifts and rotations", () => {
    expect(
      found("s' = c - s e", "e' = 3 c - s e", "c' = s e - 3 c", "p' = 2 c", "init s = 1, e = 2"),
    ).toEqual(["s + c + p = 1", "e + c = 2", "a shift of p"]);
    expect(found("a' = 1 + sin(b(t - 1) - 2 a)", "b' = 2 + sin(2 a - b)")).toEqual([
      "a shift of a and b (times 2) together",
    ]);
    expect(found("complex A, B", "A' = conj(A) B(t - 1) - A", "B' = A^2 - B")).toEqual([
      "a rotation of A and B (times 2) together",
    ]);
  });

  it.each([
    ["a term that saturates", "x' = y", "y' = -tanh(x(t - 1) + 1000 (y + 1)) - y"],
    ["a term that acts far away", "x' = y - x - max(0, x - 1e9)", "y' = x - y"],
    ["a slow loss", "x' = y(t - 1) - x - 1e-9 x", "y' = x - y(t - 1)"],
    ["a delay that reads the state", "x' = 1 - sin(x - x(t - 2 - sin(x)))"],
    ["a weak injection", "complex E", "E' = E(t - 1) - abs(E)^2 E + 1e-8"],
  ])("is not misled by %s", (_, ...lines) => {
    expect(found(...lines)).toEqual([]);
  });

  it("finds the weights of seeded exchanges between compartments", () => {
    const random = new Random(5);
    for (let trial = 0; trial < 10; trial++) {
      const volumes = Array.from({ length: 2 + trial }, () => 10 ** (3 * random.next()));
      const flux = (k) => `${10 ** (2 * random.next())} x${k}(t - 1) x${(k + 1) % volumes.length}^2`;
      const fluxes = volumes.map((_, k) => flux(k));
      const lines = volumes.map((v, k) => `x${k}' = (${fluxes.at(k - 1)} - ${fluxes[k]})/${v}`);
      const { totals } = symmetriesOf(new System(modelOf(...lines), {}));
      expect(totals).toHaveLength(1);
      for (const [k, v] of volumes.entries()) near(totals[0].coefficients[`x${k}`], v / volumes[0], 1e-10);
    }
  });

  it("finds the total of a large population that has no infection yet", () => {
    const lines = [
      "N = S + I + R",
      "f = 0.5 S I(t - 2)/N",
      "S' = 0.01 N - f - 0.01 S",
      "I' = f - 0.31 I",
      "R' = 0.3 I - 0.01 R",
    ];
    for (const size of [1e3, 1e6, 8e9])
      expect(found(...lines, `init S = ${size}`)).toEqual([expect.stringMatching(/^S \+ I \+ R =/)]);
  });

  it("ignores a symmetry that holds at one end of the range", () => {
    const model = modelOf("par e = 0", "x' = x(t - 1) - x - e (x - 1)");
    expect(diagram(model, { vary: { e: [0, 1] }, at: [0.5] }).at).toEqual([
      { value: 0.5, state: { x: 1 }, unstable: 0, branch: "E1" },
    ]);
  });
});

describe("totals", () => {
  it("follow a varied parameter that the guess holds, unless a start replaces it", () => {
    const model = modelOf("par N=4", "init x=N-1, y=1", "x' = y - 3*x", "y' = 3*x - y");
    const options = { vary: { N: [2, 10] }, at: [8] };
    nearAll(Object.values(diagram(model, options).at[0].state), [2, 6], 1e-12);
    nearAll(Object.values(diagram(model, { ...options, start: { x: 3 } }).at[0].state), [1, 3], 1e-12);
  });

  it("an epidemic has the diagram of its two equations", () => {
    const options = { vary: { b: [0.5, 4] }, at: [3] };
    const [whole, reduced] = [diagram(epidemic(), options), diagram(reducedEpidemic(), options)];
    consistent(whole);
    expect(whole.special.map(({ id }) => id)).toEqual(["BP1", "H1"]);
    nearAll(
      whole.special.map(({ value }) => value),
      reduced.special.map(({ value }) => value),
      1e-9,
    );
    nearAll(whole.special[1].c1, reduced.special[1].c1, 1e-7);
    expect(whole.at[1].state).toEqual({ s: 1, i: 0, r: 0 });
    const [orbit, twin] = [whole, reduced].map(({ at }) => at.find(({ period }) => period));
    near(orbit.period, twin.period, 1e-6);
    near(orbit.min.i, twin.min.i, 1e-5);
    nearAll(orbit.multipliers[0], twin.multipliers[0], 1e-5, 1);
    nearAll(
      floquetMultipliers(epidemic(), orbit, { set: { b: 3 } }).multipliers[0],
      twin.multipliers[0],
      1e-5,
      1,
    );
    sameSpectrum(roots(epidemic()).roots.slice(0, 2), roots(reducedEpidemic()).roots.slice(0, 2), 1e-9);
    const [first, second] = [epidemic, reducedEpidemic].map(
      (model) => switches(model(), { vary: { τ: [0, 8] } }).crossings[0].value,
    );
    near(first, second, 1e-8);
  });

  it("a coefficient may be the varied parameter", () => {
    const model = modelOf("par V = 1", "x' = y(t - 1) - x^2", "y' = (x^2 - y(t - 1))/V", "init x = 1, y = 2");
    const [{ state }] = diagram(model, { vary: { V: [0.8, 3] }, at: [2], cycles: false }).at;
    near(state.x, (Math.sqrt(41) - 1) / 4, 1e-10);
  });
});

describe("shifts", () => {
  it("locked solutions fold where the exact relations say", () => {
    const result = diagram(locking(), { vary: { τ: [0, 8] }, at: [1] });
    consistent(result);
    nearAll(valuesOf(result, "fold"), [3.697090206, 2.901010351, 7.237672181].sort(), 1e-9);
    nearAll(
      ofType(result, "fold")
        .map(({ drift }) => drift)
        .sort(),
      [0.57947776, 1.362183304, 1.480531128],
      1e-8,
    );
    near(result.at[0].drift, 0.68404, 1e-5);
    for (const { value, drift } of result.branches.flatMap(({ points }) => points))
      near(drift, 1 - 0.5 * Math.sin(drift * value), 1e-10);
  });

  it("the roots are those of the linearised equation, but for zero", () => {
    const { drift, roots: all, unstable } = roots(locking(), { set: { τ: 3.2 }, start: { drift: 1.05 } });
    const gain = 0.5 * Math.cos(3.2 * drift);
    expect(unstable).toBe(1);
    expect(all.length).toBeGreaterThan(5);
    for (const [re, im] of all) {
      const size = gain * Math.exp(-3.2 * re);
      nearAll([re + gain - size * Math.cos(3.2 * im), im + size * Math.sin(3.2 * im)], [0, 0], 1e-9, 1);
      expect(Math.hypot(re, im)).toBeGreaterThan(0.01);
    }
  });

  it("cars on a ring road have the diagram of their headways", () => {
    const speeds = (gaps) => gaps.map((gap, k) => `v${k}' = tanh(${gap} - 2) + tanh(2) - v${k}`);
    const [d, options] = ["(t - 0.2)", { vary: { L: [4, 8] }, at: [6] }];
    const cars = modelOf(
      "par L = 6",
      "x0' = v0",
      "x1' = v1",
      "x2' = v2",
      "init x1 = 2, x2 = 4",
      ...speeds([`x1${d} - x0${d}`, `x2${d} - x1${d}`, `x0${d} + L - x2${d}`]),
    );
    const headways = modelOf(
      "par L = 6",
      "g' = v1 - v0",
      "h' = v2 - v1",
      "init g = 2, h = 2",
      ...speeds([`g${d}`, `h${d}`, `L - g${d} - h${d}`]),
    );
    const [whole, reduced] = [cars, headways].map((model) => diagram(model, options));
    consistent(whole);
    nearAll(valuesOf(whole, "hopf"), valuesOf(reduced, "hopf"), 1e-9);
    expect(cyclesOf(whole)[0].end.reason).toBe("hopf");
    near(whole.at[0].drift, Math.tanh(2), 1e-10);
    const [orbit, twin] = [whole.at[1], reduced.at[1]];
    near(orbit.period, twin.period, 1e-6);
    near(orbit.max.v1, twin.max.v1, 1e-5);
    sameSpectrum(orbit.multipliers.slice(0, 3), twin.multipliers.slice(0, 3), 1e-5);
  });

  it("independent shifts each have a drift, and a state may be called drift", () => {
    const result = roots(modelOf("x' = 2 + x(t - 1) - x", "drift' = 6 + 2 (drift(t - 1) - drift)"));
    nearAll(result.drifts, [1, 2], 1e-12);
    expect(result).toMatchObject({
      drift: result.drifts[0],
      stateNames: ["x", "drift"],
      state: { x: 0, drift: 0 },
    });
  });

  it("a drift in the guess needs a symmetry, and the criterion refuses one", () => {
    expect(() => roots(modelOf("x' = -x(t - 1)"), { start: { drift: 1 } })).toThrow(/no symmetry/);
    expect(() => switches(locking(), { vary: { τ: [0, 2] } })).toThrow(InputError);
  });
});

describe("rotations", () => {
  it("a laser has its Hopf point, and a modulated wave that the single steps take back", () => {
    const vary = { η: [0, 0.03] } as const;
    const result = diagram(laser(), { vary, at: [0.02053, 0.03] });
    consistent(result);
    const [point] = ofType(result, "hopf");
    for (const name of ["value", "omega", "drift"]) near(point[name], LASER_HOPF[name], 1e-9);
    near(point.state["E.re"] ** 2 + point.state["E.im"] ** 2, LASER_HOPF.power, 1e-9);
    near(hopfNormalForm(laser(), point, { vary }).lyapunov, point.lyapunov, 1e-8);

    const [small, large] = result.at.filter(({ period }) => period);
    const square = (small.value - point.value) / point.mu2;
    near((small.max["E.re"] - small.min["E.re"]) / 4, Math.sqrt(square), 1e-3);
    near((small.period * point.omega) / (2 * Math.PI) - 1, point.T2 * square, 1e-2);
    nearAll(
      floquetMultipliers(laser(), large, { set: { η: 0.03 } }).multipliers[0],
      large.multipliers[0],
      1e-5,
      1,
    );
    const back = [...continueCycles(laser(), large, { vary, backward: true })].at(-1);
    expect(back.end.reason).toBe("hopf");
    near(back.point.drift, LASER_HOPF.drift, 1e-8);

    const { model, options } = restore(JSON.parse(JSON.stringify(result)), "H1");
    nearAll(roots(model, options).roots[0], [0, LASER_HOPF.omega], 1e-9, 1);
  });

  it("real pairs give the same waves", () => {
    const model = modelOf(
      "par η = 0",
      "N' = 0.01 (1 - N - (1 + 2 N) (x^2 + y^2))",
      "x' = N (x - 3 y) + η x(t - 20)",
      "y' = N (y + 3 x) + η y(t - 20)",
      "init x = 0.6, y = 0.7",
    );
    const [point] = hopf(model, { vary: { η: [0, 0.03] } }).points;
    for (const name of ["value", "drift"]) near(point[name], LASER_HOPF[name], 1e-9);
  });

  it.each([0, 1])("waves and the trivial solution lead to each other, from the guess %d", (guess) => {
    const model = modelOf(
      "par mu = 0.5",
      "complex z",
      "z' = (mu - 2 i - (1 + 3 i) abs(z)^2) z",
      `init z = ${guess}`,
    );
    const result = diagram(model, { vary: { mu: [-1, 1] }, at: [0.25] });
    consistent(result);
    expect(result.branches.map(({ kind }) => kind)).toEqual(["equilibrium", "equilibrium"]);
    const { start, end } = result.branches[1 - guess];
    expect([start.special, end.special]).toContain("H1");
    const wave = result.at.find((point) => "drift" in point);
    nearAll([wave.drift, wave.state["z.re"], wave.unstable], [-2.75, 0.5, 0], 1e-10, 1);
  });

  it("in real pairs, the circles from a Hopf point are cycles", () => {
    const model = modelOf(
      "par p = 0.5",
      "x' = (p - x^2 - y^2) x - y",
      "y' = (p - x^2 - y^2) y + x",
      "init x = 0.1",
    );
    expect(diagram(model, { vary: { p: [-1, 1] } }).branches.map(({ id }) => id)).toEqual(["E1", "C1"]);
  });

  it("a laser without feedback starts to lase at a branch point", () => {
    const result = diagram(laser(), { vary: { P: [-0.5, 1] }, start: { E: 0 }, at: [0.5] });
    expect([...result.failures, ...result.warnings]).toEqual([]);
    nearAll(valuesOf(result, "branch-point"), [0], 1e-9, 1);
    near(result.at[1].state["E.re"], Math.SQRT1_2, 1e-10);
  });
});
