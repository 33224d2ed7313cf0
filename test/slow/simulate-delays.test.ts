import { describe, expect, it } from "vitest";
import { diagram, simulate } from "../../src/index.js";
import { integratorOf } from "../../src/jobs/run.js";
import { System } from "../../src/model/system.js";
import { near, nearAll } from "../support/checks.js";
import { fixture, modelOf } from "../support/models.js";
import { reachesOrbit, SLOW_ORBITS } from "../support/simulated-orbits.js";

it.each(SLOW_ORBITS)("%s at %j settles on its orbit", reachesOrbit);

describe("hard equations agree with a run at a finer tolerance", () => {
  it.each([
    ["two neutral delays", "x' = -x(t-1) + 0.4*x'(t-1) - 0.4*x'(t-sqrt(2))", 40],
    ["a neutral delay that moves", "x' = -2*tanh(x(t-1)) - 0.3*x'(t-1-0.2*x)", 30],
    ["a stiff delay that moves", "x' = 1e6*(1 - x - 0.5*x(t-1-x/3))", 20],
    ["a stiff integral", "x' = 1e5*(-x - 3*tanh(integral(x(t-s), s, 1, 2)))", 15],
    ["a corner in a renewal equation", "x = 1 - 1.8*integral(abs(x(t-s) - 0.2), s, 1, 2)", 30],
    ["corners in an integrand", "x' = -x - 4*integral(max(-1, min(1, x(t-s))), s, 1, 2)", 20],
    ["births that stop", "positive x\nx = max(0, 1 - 3*integral(x(t-s), s, 1, 2))", 12],
  ])("%s", (_, equation, to) => {
    const model = modelOf("init x=0.5", equation);
    const [usual, finer] = [undefined, 1e-11].map((tolerance) =>
      simulate(model, { to, every: 0.137, tolerance }),
    );
    expect([...usual.failures, ...finer.failures]).toEqual([]);
    nearAll(usual.states.x, finer.states.x, 1e-7, 1);
  });
});

it("a long run with a delay that moves holds a bounded number of steps", () => {
  const system = new System(modelOf(fixture("delays/a2.dde")), { set: { p: 1.7 }, start: { x: 0.2 } });
  const integrator = integratorOf(system, { to: 30_000 }, false);
  let held = 0;
  for (const _ of integrator.run()) held = Math.max(held, integrator.track.size);
  expect(integrator.steps).toBeGreaterThan(60_000);
  expect(held).toBeLessThan(41_000);
});

it("a fast mode that has all but vanished is not damped by long steps once it grows", () => {
  const rate = "g = (integral(s(t - u), u, 0, 1) + 0.5 - 60)/30";
  const model = modelOf("init y=1", "s' = 1", rate, "y' = g*y + 20*z", "z' = g*z - 20*y");
  const { states, warnings } = simulate(model, { to: 120, every: 30 });
  expect(warnings).toEqual([]);
  const [early, late] = [3, 4].map((k) => Math.hypot(states.y[k], states.z[k]));
  near(Math.log(late / early), 45, 1e-4);
});

it("the probe of a diagram finds an equilibrium that no branch leads to", () => {
  const model = modelOf(
    "par a=1",
    "init x=1",
    "x' = a*x - x^3 + 0.1*x'(t - 1) + 0.1*(x(t - 1 - x^2/10) - x)",
  );
  const { branches } = diagram(model, { vary: { a: [1, 2] }, probe: true });
  expect(new Set(branches.map(({ points }) => Math.sign(points[0].state.x)))).toEqual(new Set([1, -1]));
});
