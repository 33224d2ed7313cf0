// Rotating and standing waves of rings of identical cells. More sizes and kinds are in slow/rings.test.ts.
import { describe, expect, it } from "vitest";
import { defineModel, diagram, roots, simulate } from "../src/index.js";
import { Random } from "../src/linalg/random.js";
import { System } from "../src/model/system.js";
import { patternsAt } from "../src/ring/patterns.js";
import { consistent, near, sameSpectrum } from "./support/checks.js";
import { cyclesOf, modelOf, ofType } from "./support/models.js";
import { CELLS, checkNormalForm, checkReductions, firstWaves } from "./support/rings.js";

describe("the waves of a ring", () => {
  it("of 4 cells solve the equations that they reduce to", () => checkReductions(4));

  it("of 5 cells have the multipliers of the cubic normal form, and no false bifurcation", () =>
    checkNormalForm(5));

  it("include the one that simulation settles on", () => {
    const { model, waves } = firstWaves(CELLS.uneven, 3, 0.5, 0.45);
    const [{ orbit }] = waves;
    expect(waves.map((wave) => wave.orbit.unstable)).toEqual([0, 1, 2]);
    const run = simulate(model, {
      set: { a: orbit.value },
      start: { x0: 0.5, x1: -0.3, x2: 0.1 },
      to: 600,
    });
    near(run.motion.period, orbit.period, 1e-5);
    for (const name of model.states) near(run.max[name], orbit.max[name], 1e-3);
  });

  it("may end at another double Hopf point, and are not followed again from there", () => {
    const model = modelOf(
      "par n=3, tau=0.1",
      "x[j]'' + (0.2 + x[j]^2)*x[j]' + x[j] = 0.3*x[j]^2 + 0.2*(x[mod(j, n) + 1](t - tau) + x[mod(j - 2, n) + 1](t - tau)) for j in 1..n",
    );
    const result = diagram(model, { vary: { tau: [1, 2.5] } });
    consistent(result);
    expect(result.special.map(({ multiplicity }) => multiplicity)).toEqual([2, 2]);
    expect(cyclesOf(result).map(({ start, end }) => [start.special, end.special])).toEqual(
      Array(3).fill(["H1", "H2"]),
    );
  });
});

describe("the symmetry", () => {
  const gain = -2.261826334114651;
  const omega = 2.028757838110434;

  it("is found in any order of the states, with any range of coupling, and in a function model", () => {
    const random = new Random(11);
    for (let n = 3; n <= 9; n++) {
      const k = 1 + Math.floor(((random.next() + 1) / 2) * Math.floor((n - 1) / 2));
      const weights = n > 4 ? [0.3, 0.1 + 0.05 * random.next()] : [0.3];
      const name = (j, state) => `${state}${(j + 2 * n) % n}`;
      const names = Array.from({ length: n }, (_, j) => [name(j, "x"), name(j, "y")]).flat();
      const order = names.map((state) => [random.next(), state]).sort((p, q) => p[0] - q[0]);
      const rate = (j, now, past, a) =>
        weights.reduce(
          (sum, w, d) => sum + w * (past[name(j + d + 1, "x")] + past[name(j - d - 1, "x")]),
          a * Math.tanh(past[name(j, "x")]) - now[name(j, "x")] + now[name(j, "y")] ** 2,
        );
      const model = defineModel({
        states: Object.fromEntries(order.map(([guess, state]) => [state, guess])),
        parameters: { a: -1 },
        delays: { lag: 1 },
        rhs: (now, { lag }, { a }) =>
          Object.fromEntries(
            Array.from({ length: n }, (_, j) => [
              [name(j, "x"), rate(j, now, lag, a)],
              [name(j, "y"), now[name(j, "x")] - now[name(j, "y")]],
            ]).flat(),
          ),
      });
      const value = weights.reduce((a, w, d) => a - 2 * w * Math.cos((2 * Math.PI * k * (d + 1)) / n), gain);
      const system = new System(model, {}, { name: "a", low: -4, high: -1 });
      const { births } = patternsAt(system, { value, omega, state: new Float64Array(2 * n) }, 2);
      expect(
        births.map(({ pattern }) => [pattern.type, pattern.waveNumber]),
        `${n} cells`,
      ).toEqual(["rotating", "standing", "standing"].map((type) => [type, k]));
      const [lags] = births[0].pattern.lags.filter((group) => "x0" in group);
      near(Math.cos(2 * Math.PI * (lags.x1 - lags.x0)), Math.cos((2 * Math.PI * k) / n), 1e-12, 1);
    }
  });

  it.each([
    ["a cubic term", "j/10*x[j]^3"],
    ["a term that acts only far from the equilibrium", "j*max(0, x[j] - 1)"],
  ])("is not assumed where %s breaks it", (_, term) => {
    const model = modelOf(
      "par n=3, a=-1",
      `x[j]' = -x[j] + a*tanh(x[j](t - 1)) - ${term} + 0.4*(x[mod(j, n) + 1](t - 1) + x[mod(j - 2, n) + 1](t - 1)) for j in 1..n`,
    );
    const result = diagram(model, { vary: { a: [-2, -1.5] } });
    expect(cyclesOf(result)).toEqual([]);
    expect(result.failures).toEqual([expect.stringMatching(/H1.*the point is multiple/)]);
  });

  it.each([4, 7])("of %i cells that are all coupled alike gives one exact Hopf point", (n) => {
    const model = modelOf(
      `par n=${n}, a=-1`,
      "x[j]' = -x[j] + a*tanh(x[j](t - 1)) + 0.2*sum(x[k](t - 1), k, 1, n) for j in 1..n",
    );
    const points = ofType(diagram(model, { vary: { a: [-2.5, -1.5] }, cycles: false }), "hopf");
    expect(points).toMatchObject([{ multiplicity: n - 1 }]);
    near(points[0].value, gain, 1e-10);
  });

  it.each([0.003, 1e-4])("keeps the double roots of a ring apart at a coupling of %f", (b) => {
    const ring = modelOf(
      `par n=5, b=${b}`,
      "x[j]' = -x[j] - 2.26*x[j](t - 1) + b*(x[mod(j, n) + 1](t - 1) + x[mod(j - 2, n) + 1](t - 1)) for j in 1..n",
    );
    const cell = modelOf("par c=1", "x' = -x + c*x(t - 1)");
    const exact = [0, 1, 2, 3, 4].flatMap(
      (k) =>
        roots(cell, { set: { c: -2.26 + 2 * b * Math.cos((2 * Math.PI * k) / 5) }, rightOf: -0.5 }).roots,
    );
    sameSpectrum(roots(ring, { rightOf: -0.5 }).roots, exact, 1e-10);
  });
});
