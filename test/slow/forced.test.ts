// The stability chart of milling, and forced equations with the other kinds of delay, against simulation.
import { expect, it } from "vitest";
import { diagram, map, parseModel, simulate } from "../../src/index.js";
import { profileFunction } from "../../src/io/read-profile.js";
import { Random } from "../../src/linalg/random.js";
import { consistent, near, nearAll } from "../support/checks.js";
import { inside } from "../support/maps.js";
import { fixture, modelOf } from "../support/models.js";

it("the milling chart passes through the reference values, and is shaded where vibrations die out", () => {
  const milling = parseModel(fixture("forced/milling.dde"));
  const chart = map(milling, { vary: { rpm: [5000, 25000], w: [0, 0.01] }, at: { rpm: [10000, 12000] } });
  expect(chart.failures).toEqual([]);
  expect(chart.warnings).toEqual([]);
  for (const [rpm, type, w] of [
    [10000, "period-doubling", 4.09071099e-3],
    [12000, "torus", 1.68051697e-3],
  ]) {
    const [lowest] = chart.at
      .filter(({ values }) => values.rpm === rpm)
      .sort((a, b) => a.values.w - b.values.w);
    expect(lowest.type).toBe(type);
    near(lowest.values.w, w, 1e-6);
  }
  const random = new Random(3);
  let decided = 0;
  for (let k = 0; k < 40; k++) {
    const [rpm, w] = [15000 + 10000 * random.next(), 0.005 + 0.005 * random.next()];
    const { states } = simulate(milling, {
      set: { rpm, w },
      to: (150 * 30) / rpm,
      history: () => ({ x: 1e-5 }),
    });
    const growth = Math.log(Math.max(...states.x.slice(-states.x.length / 10).map(Math.abs)) / 1e-5);
    if (Math.abs(growth) < 3) continue;
    decided++;
    expect(
      chart.stable.some(({ corners }) => inside([rpm, w], corners)),
      `${rpm}, ${w}`,
    ).toBe(growth < 0);
  }
  expect(decided).toBeGreaterThan(25);
});

it.each([0.1, 0])("a chart with damping %s has the curves that cross no cut", (kappa) => {
  const model = modelOf("par delta=0.5, b=0, kappa=0", "x'' + kappa x' + (delta + cos(t)) x = b x(t - 2 pi)");
  const chart = map(model, { vary: { delta: [-1, 5], b: [-1, 1] }, set: { kappa } });
  expect(chart.failures).toEqual([]);
  for (const delta of [0.62, 0.7, 0.8, 0.9])
    for (const b of [-0.03, 0.02, 0.12]) {
      const { at } = diagram(model, { vary: { b: [b, b + 1e-3] }, at: [b], set: { kappa, delta } });
      const shaded = chart.stable.some(({ corners }) => inside([delta, b], corners));
      expect(shaded, `delta = ${delta}, b = ${b}`).toBe(at[0].unstable === 0);
    }
});

it.each([
  ["neutral", ["x' = -x - 0.4*x'(t - 1) - 2.5*tanh(x(t - 1)) + 2*p*cos(2*t)"]],
  ["distributed", ["x' = -x - tanh(integral(x(t - s)*(1 + 0.3*cos(t - s)), s, 0.5, 1.5)) + p*cos(t)"]],
  [
    "threshold",
    ["init x=1, s=1", "x' = 1 - x*x(t - s)*(1 + p*sin(2*t))", "solve s: integral(x(t - u), u, 0, s) = 1"],
  ],
  ["bounded", ["init x=0.5", "x' = x*(1 - x)*(8*p*cos(t) + 0.6 - x(t - 2))"]],
  [
    "pulsed",
    [
      "init x=1",
      "positive x",
      "x' = 2*x(t - 0.6)/(1 + x(t - 0.6)^4) - x - 5*p*x*if(mod(t, 2.3) < 0.01, 20, 0)",
    ],
  ],
])("a stable %s response is where a simulation settles", (_, lines) => {
  const model = modelOf("par p=0.5", ...lines);
  const result = diagram(model, { vary: { p: [0.3, 0.7] }, at: [0.6] });
  consistent(result);
  const [orbit] = result.at;
  expect(orbit.unstable).toBe(0);
  const periods = Math.ceil(Math.log(1e-8) / Math.log(Math.hypot(...orbit.multipliers[0]))) + 5;
  const run = simulate(model, { set: { p: 0.6 }, to: periods * orbit.period });
  const at = profileFunction(orbit.profile, model.states);
  const last = [...run.t.keys()].filter((k) => run.t[k] > (periods - 1) * orbit.period);
  nearAll(
    last.map((k) => run.states.x[k]),
    last.map((k) => at(run.t[k])[0]),
    1e-6,
    orbit.max.x - orbit.min.x,
  );
});

it("a pendulum rotates with the period of its simulation, up to a homoclinic orbit", () => {
  const model = modelOf("par I=0.2", "angle th", "th'' + 0.5*th' + sin(th) = I + 0.3*sin(th(t - 1) - th)");
  const result = diagram(model, { vary: { I: [0, 1.5] }, at: [1.2] });
  consistent(result);
  expect(result.branches[1].start.reason).toBe("infinite-period");
  near(result.at[0].period, simulate(model, { set: { I: 1.2 }, to: 400 }).motion.period, 1e-6);
});
