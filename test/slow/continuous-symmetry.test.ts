// Modulated waves against simulation, and symmetries with other kinds of model.
import { expect, it } from "vitest";
import { defineModel, diagram, map, restore, roots, simulate } from "../../src/index.js";
import { consistent, near, nearAll, sameSpectrum } from "../support/checks.js";
import { cyclesOf, modelOf, ofType, valuesOf } from "../support/models.js";
import { epidemic, LASER_HOPF, laser, locking } from "../support/symmetric.js";

/** The extremes of N in the last quarter of a run, and the mean rate of the phase of E over its last periods. */
function agreesWithRun(model, orbit, options) {
  const every = orbit.period / 200;
  const { states, min, max } = simulate(model, { ...options, to: 24_000 * every, every });
  const [re, im] = ["E.re", "E.im"].map((name) => states[name].slice(-1001));
  const turns = re
    .slice(1)
    .map((x, k) => Math.atan2(re[k] * im[k + 1] - im[k] * x, re[k] * x + im[k] * im[k + 1]));
  near(turns.reduce((a, b) => a + b) / (5 * orbit.period), orbit.drift, 1e-4);
  nearAll([min.N, max.N], [orbit.min.N, orbit.max.N], 1e-4, orbit.max.N - orbit.min.N);
}

it("a modulated wave of a laser is what a simulation settles on", () => {
  const result = diagram(laser(), { vary: { η: [0, 0.05] }, at: [0.035], doublings: 1 });
  consistent(result);
  agreesWithRun(
    laser(),
    result.at.find(({ period }) => period),
    { set: { η: 0.035 } },
  );
  const { model, options, orbit } = restore(JSON.parse(JSON.stringify(result)), "PD1");
  nearAll(
    valuesOf(diagram(model, { ...options, orbit, vary: { τ: [19, 21] } }), "period-doubling"),
    [20],
    1e-5,
  );
});

it("a bridge of modulated waves passes through E = 0, and ends on another mode", () => {
  const result = diagram(laser(), { vary: { η: [0, 0.6] }, set: { τ: 5 } });
  consistent(result);
  const [{ start, end, points }] = cyclesOf(result);
  const [first, last] = [start, end].map(({ special }) => result.special.find(({ id }) => id === special));
  expect(first.branch).not.toBe(last.branch);
  near(points.at(-1).drift, last.drift, 1e-8);
  for (const { value, drift, state } of [first, last])
    near(drift, -value * (3 * Math.cos(5 * drift) + Math.sin(5 * drift)), 1e-9, 1 + state.N);
});

it("coupled lasers turn together", () => {
  const model = modelOf(
    "par k = 0.01",
    "complex E, F",
    "E' = (1 + 3 i) N E + k exp(-i) F(t - 20) - 0.002 i E",
    "F' = (1 + 3 i) M F + k exp(-i) E(t - 20)",
    "N' = 0.01 (1 - N - (1 + 2 N) abs(E)^2)",
    "M' = 0.01 (1 - M - (1 + 2 M) abs(F)^2)",
    "init E = 1, F = 1",
  );
  const result = diagram(model, { vary: { k: [0, 0.04] }, at: [0.008] });
  consistent(result);
  const orbit = result.at.find(({ period, unstable }) => period && unstable === 0);
  const start = Object.fromEntries(
    Object.entries(orbit.profile.states).map(([name, values]) => [name, values[0]]),
  );
  agreesWithRun(model, orbit, { set: { k: orbit.value }, start });
});

it("a delay of 1000 gives the modes of the exact relation", () => {
  const result = diagram(laser(), { vary: { η: [0, 0.01] }, set: { τ: 1000 }, cycles: false });
  consistent(result);
  expect(ofType(result, "hopf").length).toBeGreaterThan(0);
  for (const { value, drift } of result.branches[0].points)
    near(drift, -value * (3 * Math.cos(1000 * drift) + Math.sin(1000 * drift)), 1e-12, 1);
});

it("the folds of locked solutions meet in a cusp", () => {
  const model = modelOf("par τ = 1, K = 0.5", "x' = 1 - K sin(x - x(t - τ))");
  const { special, failures } = map(model, { vary: { τ: [0, 5], K: [0, 1] } });
  expect(failures).toEqual([]);
  nearAll([special[0].values.τ, special[0].values.K, special[0].drift], [Math.PI, 1 / Math.PI, 1], 1e-7);
});

it("a Kuramoto pair locks at a fold, where its phase slips come to a halt", () => {
  const model = modelOf(
    "par K = 0.2",
    "angle a, b",
    "a' = 1 + K sin(b(t - 0.5) - a)",
    "b' = 1.2 + K sin(a(t - 0.5) - b)",
  );
  const result = diagram(model, { vary: { K: [0, 0.3] }, at: [0] });
  consistent(result);
  const [{ value, drift }] = ofType(result, "fold");
  // With the phase difference d, the sum and the difference of the equations give sin d and cos d.
  const gap = (w) => Math.hypot(0.1 / Math.cos(w / 2), (1.1 - w) / Math.sin(w / 2));
  near(gap(drift), value, 1e-9);
  near(gap(drift + 1e-5), gap(drift - 1e-5), 1e-9);
  nearAll([result.at[0].period, result.at[0].drift], [10 * Math.PI, 1], 1e-6);
  expect(cyclesOf(result)[0].end.reason).toBe("infinite-period");
  near(cyclesOf(result)[0].end.value, value, 1e-5);
});

it("a Kuramoto network has the roots of its synchronous solution", () => {
  const model = modelOf("par n = 12", "x[j]' = 1 + sum(sin(x[k](t - 1) - x[j]), k, 1, n)/n for j in 1..n");
  const { drift, roots: all } = roots(model);
  near(drift, 1 - Math.sin(drift), 1e-12);
  expect(all.filter(([re, im]) => Math.hypot(re + Math.cos(drift), im) < 1e-6)).toHaveLength(11);
});

it("a distributed delay turns the past too", () => {
  const {
    drift,
    roots: [[re, im]],
  } = roots(modelOf("x' = 1 - integral(sin(x - x(t - s)), s, 0, 2)"));
  near(drift, 1 - (1 - Math.cos(2 * drift)) / drift, 1e-10);
  const step = 2 / 4000;
  const terms = Array.from({ length: 4000 }, (_, k) => (k + 0.5) * step).map((s) => {
    const [weight, size] = [step * Math.cos(drift * s), Math.exp(-re * s)];
    return [weight * (1 - size * Math.cos(im * s)), weight * size * Math.sin(im * s)];
  });
  nearAll(
    [re, im].map((part, j) => terms.reduce((sum, term) => sum + term[j], part)),
    [0, 0],
    1e-5,
    1,
  );
});

it("function models have the same totals, shifts and rotations", () => {
  const phase = defineModel({
    states: { x: 0 },
    parameters: {},
    delays: { d: 1 },
    rhs: ({ x }, { d }) => ({ x: 1 - 0.5 * Math.sin(x - d.x) }),
  });
  sameSpectrum(roots(phase).roots.slice(0, 4), roots(locking()).roots.slice(0, 4), 1e-7);
  const sirs = defineModel({
    states: { s: 0.4, i: 0.05, r: 0.55 },
    parameters: { b: 3 },
    delays: { d: 5 },
    rhs: ({ s, i, r }, { d }, { b }) => {
      const f = (b * s * i) / (1 + 400 * d.i ** 2);
      return { s: -f + 0.05 * r, i: f - i, r: i - 0.05 * r };
    },
  });
  sameSpectrum(roots(sirs).roots.slice(0, 2), roots(epidemic()).roots.slice(0, 2), 1e-7);
  const field = defineModel({
    states: { x: 1, y: 0, N: 0 },
    parameters: { eta: 0 },
    delays: { d: 20 },
    rhs: ({ x, y, N }, { d }, { eta }) => ({
      x: N * (x - 3 * y) + eta * d.x,
      y: N * (y + 3 * x) + eta * d.y,
      N: 0.01 * (1 - N - (1 + 2 * N) * (x * x + y * y)),
    }),
  });
  const result = diagram(field, { vary: { eta: [0, 0.022] } });
  consistent(result);
  nearAll(valuesOf(result, "hopf"), [LASER_HOPF.value], 1e-7);
});
