import { describe, expect, it } from "vitest";
import { diagram, floquetMultipliers, parseModel } from "../src/index.js";
import { consistent, near, nearAll, nearComplex, sameSpectrum } from "./support/checks.js";
import { bisect, lambertW } from "./support/exact.js";
import {
  cyclesOf,
  diffusion,
  duffing,
  fixture,
  modelNamed,
  modelOf,
  neurons,
  ofType,
  valuesOf,
} from "./support/models.js";

it("Wright's equation", () => {
  const result = diagram(modelOf("par a=1", "x' = -a*x(t - 1)*(1 + x)"), { vary: { a: [0, 3] } });
  consistent(result);
  expect(result.special).toHaveLength(1);
  nearAll([result.special[0].value, result.special[0].omega], [Math.PI / 2, Math.PI / 2], 1e-8);
  nearComplex(result.special[0].c1, [-0.3363560664, -0.4141309224], 1e-6);
});

it("Mackey-Glass in the delay", () => {
  const result = diagram(modelNamed("mackey-glass"), { vary: { tau: [0, 2] } });
  const [hopf, doubling] = result.special;
  nearAll([hopf.value, hopf.omega ** 2], [0.4708196289, 15], 1e-8);
  near(hopf.lyapunov, -13.34251655, 1e-6);
  near(doubling.value, 1.32492153, 1e-5);
});

it.each([0.5, 1])("Mackey-Glass in beta from %s, through a pitchfork of order ten", (low) => {
  const result = diagram(modelNamed("mackey-glass"), { set: { tau: 2 }, vary: { beta: [low, 2] } });
  consistent(result);
  nearAll(valuesOf(result, "period-doubling"), [1.5554491, 1.5554491], 1e-5);
  nearAll(valuesOf(result, "branch-point"), [1], 1e-8);
  expect(ofType(result, "fold")).toEqual([]);
});

it("two neurons with three delays", () => {
  const result = diagram(neurons(), { vary: { a: [0, 3] } });
  consistent(result);
  const [hopf] = ofType(result, "hopf");
  nearAll([hopf.value, hopf.omega], [0.807123225, 0.7819651621], 1e-8);
  near(hopf.lyapunov, -0.39616, 5e-6, 1);
  nearAll(valuesOf(result, "branch-point"), [2.25], 1e-8);
  // The large cycle and the two small ones end in one figure-of-eight homoclinic orbit.
  const ends = cyclesOf(result).map(({ end }) => end);
  expect(ends.map(({ reason }) => reason)).toEqual(Array(3).fill("infinite-period"));
  for (const { value } of ends) near(value, ends[0].value, 1e-5);
});

it("the Duffing oscillator with delayed feedback", () => {
  const result = diagram(duffing(), { vary: { tau: [0, 10] } });
  consistent(result);
  nearAll(valuesOf(result, "hopf"), [2.49550542, 7.31952058, 8.79311524], 1e-8);
  nearAll(
    ofType(result, "hopf").map(({ lyapunov }) => lyapunov),
    [0.12631, 0.13109, -0.48039],
    5e-6,
    1,
  );
});

it("a diffusion equation in 20 cells, whose uniform cycle is Wright's", () => {
  const hopfs = [0, 1, 2].map((k) => {
    const kappa = ((40 / Math.PI) * Math.sin((k * Math.PI) / 40)) ** 2;
    return Math.hypot(
      kappa,
      bisect((omega) => kappa * Math.sin(omega) + omega * Math.cos(omega), 1.5, Math.PI),
    );
  });
  nearAll(valuesOf(diagram(diffusion(20), { vary: { a: [1, 5] }, cycles: false }), "hopf"), hopfs, 1e-8);
  const [many, one] = [20, 1].map((n) => diagram(diffusion(n), { vary: { a: [1, 2] }, at: [1.8] }).at.at(-1));
  near(many.period, one.period, 1e-6);
  near(many.max.u7, one.max.u1, 1e-5);
  nearComplex(
    many.multipliers.find(([re]) => Math.abs(re - one.multipliers[0][0]) < 1e-3),
    one.multipliers[0],
    1e-5,
    1,
  );
});

it("a ring of three repressors without delay", () => {
  const equations = ["XZ", "YX", "ZY"].map(([own, other]) => `${own}' = v*K^3/(K^3 + ${other}^3) - d*${own}`);
  const result = diagram(modelOf("par v=1, K=20, d=0.1", "init X=10, Y=10, Z=10", ...equations), {
    vary: { v: [1, 20] },
  });
  consistent(result);
  nearAll(valuesOf(result, "hopf"), [6 * Math.cbrt(2)], 1e-8);
  near(result.special[0].omega, 0.1 * Math.sqrt(3), 1e-8);
});

it("101 delays, one of them zero", () => {
  const sum = Array.from({ length: 101 }, (_, j) => `x(t - ${j}/10)`).join(" + ");
  const result = diagram(modelOf("par a=0.001", `x' = -a*(${sum})`), {
    vary: { a: [0.001, 0.05] },
    cycles: false,
  });
  // The sum at λ = iω is exp(-5iω) sin(5.05ω)/sin(0.05ω), which is imaginary where 5ω is an odd multiple of π/2.
  const exact = [Math.PI / 10, (3 * Math.PI) / 10].map((w) =>
    Math.abs((w * Math.sin(0.05 * w)) / Math.sin(5.05 * w)),
  );
  nearAll(valuesOf(result, "hopf"), exact, 1e-8);
  expect(result.warnings.join()).toMatch(/degenerate/);
});

it("the exact multipliers of A cos t, with 1 twice", () => {
  const model = modelOf("par A=1.5", "x' = -x(t - pi/2) + (x^2 + x(t - pi/2)^2 - A^2)^2*x");
  const result = floquetMultipliers(model, {
    period: 2 * Math.PI,
    stateAt: (t) => ({ x: 1.5 * Math.cos(t) }),
  });
  const exact = [0, 1, -2].map((k) =>
    lambertW(k, -Math.PI / 2)
      .mul(4)
      .exp()
      .toVector(),
  );
  sameSpectrum(result.multipliers, exact, 1e-8);
  expect(result.unstable).toBe(0);
});

describe("other units give the same diagram", () => {
  it("Mackey-Glass in nanoseconds and 1e24 cells", () => {
    const result = diagram(parseModel(fixture("inputs/lab-units.dde")), {
      vary: { tau: [0, 2e-9] },
      at: [1e-9],
    });
    nearAll(valuesOf(result, "hopf"), [4.708196289e-10], 1e-8);
    near(result.at.at(-1).period, 3.116544413e-9, 1e-6);
    near(result.at.at(-1).max.N, 1.21137201201e24, 1e-5);
  });

  it.each([
    ["neurons", neurons, () => ({ a: [0, 2.33] }), () => 1],
    ["Duffing", duffing, (time) => ({ tau: [0, 10 * time] }), (time) => time],
  ])("%s, whose equilibrium at zero gives no hint of size", (_, build, vary, factor) => {
    const plain = diagram(build(), { vary: vary(1) });
    for (const [time, unit] of [
      [1e-9, 1e24],
      [1e6, 1e-18],
    ]) {
      const scaled = diagram(build(time, unit), { vary: vary(time) });
      consistent(scaled);
      expect(scaled.branches.map(({ end }) => end.reason)).toEqual(
        plain.branches.map(({ end }) => end.reason),
      );
      expect(scaled.special.map(({ type }) => type)).toEqual(plain.special.map(({ type }) => type));
      plain.special.forEach(({ value, period }, i) => {
        near(scaled.special[i].value / factor(time), value, period ? 1e-5 : 1e-8);
      });
    }
  });
});
