import { describe, expect, it } from "vitest";
import { defineModel, extrema, models, simulate } from "../src/index.js";
import { integratorOf } from "../src/jobs/run.js";
import { System } from "../src/model/system.js";
import { breakpoints } from "../src/simulation/breakpoints.js";
import { near, nearAll } from "./support/checks.js";
import { integrate } from "./support/exact.js";
import { fixture, modelNamed, modelOf } from "./support/models.js";

const factorial = (k) => (k === 0 ? 1 : k * factorial(k - 1));
/** x' = -x(t - tau) from the history 1, by the method of steps. */
function bySteps(t, tau) {
  let sum = 0;
  for (let k = 0; k < 60 && (k - 1) * tau <= t; k++) sum += (-(t - (k - 1) * tau)) ** k / factorial(k);
  return sum;
}
const last = (result, name = "x") => result.states[name].at(-1);
const decay = modelOf("par tau=1", "init x=1", "x' = -x(t - tau)");

describe("exact solutions", () => {
  it.each([1, 0.37, 1e-4, 0])("the method of steps with a delay of %s, between the steps too", (tau) => {
    const { t, states } = simulate(decay, { set: { tau }, to: 10, every: 0.1 });
    expect([t.length, t[3], t.at(-1)]).toEqual([101, 0.3, 10]);
    nearAll(
      states.x,
      t.map((time) => bySteps(time, tau)),
      1e-8,
      1,
    );
  });

  it("a history that is a function: in the model, as an option, or in a function model", () => {
    const runs = [
      simulate(modelOf("par w=1", "history x = sin(w*t)", "x' = -x(t - pi/2)"), { to: 20 }),
      simulate(decay, { set: { tau: Math.PI / 2 }, to: 20, history: (t) => ({ x: Math.sin(t) }) }),
      simulate(
        defineModel({
          states: { x: 0 },
          parameters: {},
          delays: { d: Math.PI / 2 },
          history: (t) => ({ x: Math.sin(t) }),
          rhs: (_, { d }) => ({ x: -d.x }),
        }),
        { to: 20 },
      ),
    ];
    for (const { t, states } of runs) nearAll(states.x, t.map(Math.sin), 1e-8, 1);
  });

  it("the order of convergence is at least 5", () => {
    const runs = [1e-4, 1e-8].map((tolerance) => {
      const system = new System(modelOf("init x=1", "x' = y", "y' = -x"), {});
      const integrator = integratorOf(system, { to: 2000, tolerance }, false);
      let error = 0;
      for (const { start, length, values } of integrator.run()) {
        error = Math.max(
          error,
          Math.abs(
            integrator.track.evaluate(values, 0.3, new Float64Array(2))[0] - Math.cos(start + 0.3 * length),
          ),
        );
      }
      return { error, steps: integrator.steps };
    });
    expect(Math.log(runs[0].error / runs[1].error) / Math.log(runs[1].steps / runs[0].steps)).toBeGreaterThan(
      7,
    );
  });

  it("a positive state keeps its relative accuracy, and one at zero stays there", () => {
    const result = simulate(
      modelOf("init x=1, y=0, z=0", "positive x, y, z", "x' = -x", "y' = y", "z' = x - z"),
      { to: 500 },
    );
    nearAll(
      [last(result), last(result, "y"), last(result, "z")],
      [Math.exp(-500), 0, 500 * Math.exp(-500)],
      1e-6,
    );
  });

  it("a stiff model takes few steps", () => {
    const model = modelOf(
      "history x = cos(t)",
      "history y = cos(t - pi/2)",
      "y' = 1e9*(x(t - pi/2) - y)",
      "x' = -y",
    );
    const result = simulate(model, { to: 30, maxSteps: 1000 });
    expect(result.failures).toEqual([]);
    near(last(result), Math.cos(30), 1e-6, 1);
  });

  it("units do not matter", () => {
    const model = modelOf("init N=1e24", "N' = -1e9*N(t - 1e-9)");
    near(last(simulate(model, { to: 1e-8 }), "N"), 1e24 * bySteps(10, 1), 1e-7);
  });
});

describe("the start of a run", () => {
  const text = fixture("faults/start-ignored.dde");

  it("a history overrides init, with a warning", () => {
    const { states, warnings } = simulate(modelOf(text), { to: 2 });
    expect(new Set(states.x)).toEqual(new Set([0]));
    expect(warnings).toEqual([expect.stringMatching(/history of x overrides its init.*x\(0\) = 1/)]);
    for (const lines of [["history x = 2"], ["init x=1", "history x = cos(t)"]])
      expect(simulate(modelOf(...lines, "x' = -x(t-1)"), { to: 1 }).warnings).toEqual([]);
  });

  it("x(0) sets the start apart from the history", () => {
    const { states, warnings } = simulate(modelOf(text, "x(0) = 1"), { to: 3, every: 1 });
    nearAll(states.x, [1, 1, 0, -0.5], 1e-12, 1);
    expect(warnings).toEqual([]);
  });

  it("it follows the parameters, and leaves init as the history", () => {
    const model = modelOf("par a=1", "init x=1", "x(0) = 2*a, y(0) = -a", "x' = -x(t-1)", "y' = 0");
    const run = simulate(model, { set: { a: 3 }, start: { x: 2 }, to: 1 });
    nearAll([last(run), last(run, "y")], [4, -3], 1e-12);
    expect(run.warnings).toEqual([expect.stringMatching(/sets only its history/)]);
    near(last(simulate(model, { history: () => ({ x: 5 }), to: 0.5 })), 2.5, 1e-12);
  });

  it.each([
    ["z(0) = 1", /"z" is not a state/],
    ["x(0) = 1\nx(0) = 2", /given twice/],
    ["x(0) = x", /cannot depend on a state/],
    ["x(1) = 1", /starts at t = 0/],
    ["x(0) = 1,5", /point, not a comma/],
    ["positive x\nx(0) = -1", /start of the positive state x is -1/],
  ])("refuses %j", (line, message) => {
    expect(() => simulate(modelOf("x' = -x", line), { to: 1 })).toThrow(message);
  });
});

describe("long steps hide no instability", () => {
  it("a root of a stiff delay equation that crosses the axis during the run", () => {
    // Rounding errors grow from t = 10.4 on, by the integral of the real part of the rightmost root: 1e116 by t = 19.2.
    const { t, states, failures, warnings } = simulate(modelOf(fixture("faults/stiff-instability.dde")), {
      to: 100,
    });
    expect([failures, warnings]).toEqual([[expect.stringMatching(/x grows without bound/)], []]);
    near(t.at(-1), 19.2, 0.02);
    near(states.x[t.findIndex((time) => time > 10)], 1 / 2000, 0.05);
  });

  const run = (model, to) => {
    const integrator = integratorOf(new System(model, {}), { to }, false);
    Array.from(integrator.run());
    return integrator;
  };

  it("a mode far below the tolerance grows at its true rate", () => {
    const { state } = run(
      modelOf("init x=1 + 1e-11, y=1", "x' = x - 1 - 300*(y - 1)", "y' = 300*(x - 1) + y - 1"),
      15,
    );
    near(Math.hypot(state[0] - 1, state[1] - 1), 1e-11 * Math.exp(15), 0.05);
  });

  it("a state that rests exactly on an unstable equilibrium shortens no step", () => {
    const { steps, state } = run(modelOf("x' = x - 1000*y", "y' = 1000*x + y", "z' = 1"), 100);
    expect([state[0], state[1]]).toEqual([0, 0]);
    expect(steps).toBeLessThan(150);
  });

  it("a mode that is found late is warned of", () => {
    const idle = Array.from({ length: 60 }, (_, i) => `u${i}' = 0`);
    const model = modelOf(fixture("faults/stiff-instability.dde"), ...idle);
    const { warnings } = simulate(model, { to: 100, maxSteps: 150 });
    const [from, to] = /between t = ([\d.]+) and ([\d.]+)/.exec(warnings[0]).slice(1).map(Number);
    expect([from < 10.4, to > 10.4]).toEqual([true, true]);
  });
});

it("breakpoints are the sums of the delays", () => {
  nearAll(breakpoints(Float64Array.of(1, 0, 1.5), 2, 2.8), [1, 1.5, 2, 2.5, 2.8], 1e-15);
});

it("a long run holds only the history that its delay needs", () => {
  const integrator = integratorOf(
    new System(modelNamed("mackey-glass"), { set: { tau: 1 }, start: { x: 0.5 } }),
    { to: 500 },
    false,
  );
  const held = [
    ...(function* () {
      for (const _ of integrator.run()) yield integrator.track.size;
    })(),
  ];
  expect(held.length).toBeGreaterThan(1000);
  expect(Math.max(...held)).toBeLessThan(40);
});

describe("a run that cannot go on gives the time and the cause, and keeps what it has", () => {
  it.each([
    ["x' = x^2", /x grows without bound at t = 1\./],
    ["positive x\nx' = -1", /x would turn negative at t = 1,/],
    ["x' = -1/x", /cannot go on at t = 0\.5,.*singular/],
  ])("%s", (equation, message) => {
    const result = simulate(modelOf("init x=1", equation), { to: 2 });
    expect(result.failures).toEqual([expect.stringMatching(message)]);
    expect(result.t.length).toBeGreaterThan(50);
    expect(result.motion).toBeUndefined();
  });

  it("but a population may die out in finite time, as it does by another method", () => {
    const result = simulate(models.herd, { set: { tau: 17 }, to: 300, every: 8.5 });
    const response = (x) => Math.sqrt(Math.max(0, x)) / (1 + 0.4 * Math.sqrt(Math.max(0, x)));
    const f = ([x, y1, y2], [xd, , y2d]) => [
      x * (1 - x) - response(x) * y2 - (0.2 * x) / (x + 0.4),
      0.4 * response(xd) * y2d - 0.2 * y1,
      0.1 * (y1 - y2),
    ];
    const { values } = integrate(f, [0.4, 0.3, 0.3], 17, 3400, 6800);
    expect([result.failures, last(result)]).toEqual([[], 0]);
    near(result.states.y2[4], values[6800][2], 1e-5);
  });

  it.each([
    [{ to: -1 }, /end time must be a number above zero/],
    [{ to: 1, every: 1e-9 }, /limit of/],
    [{ to: 1, history: () => ({ x: Number.NaN }) }, /history of x is NaN/],
  ])("bad options %j", (options, message) => expect(() => simulate(decay, options)).toThrow(message));
});

describe("runs converge to the stable cycles of the reference", () => {
  const { branches } = JSON.parse(fixture("reference/cycles.json"));
  // Orbits with a multiplier near 1 would need very long runs, and the inner one of boldness shares its value with another attractor.
  const orbits = branches.flatMap((branch) =>
    branch.orbits
      .filter(({ unstable, multipliers }) => unstable === 0 && Math.hypot(...(multipliers[0] ?? [0])) < 0.95)
      .filter(({ value }) => !(branch.model === "boldness" && value === 22))
      .map((orbit) => [`${branch.model} ${branch.set} at ${orbit.value}`, branch, orbit]),
  );
  it.each(orbits)("%s", (_, { model, parameters, free }, { value, period, min, max, multipliers }) => {
    const start = Object.fromEntries(
      Object.keys(min).map((name, i) => [
        name,
        i === 0 ? 0.3 * min[name] + 0.7 * max[name] : (min[name] + max[name]) / 2,
      ]),
    );
    const turns = 30 + 20 / -Math.log(Math.hypot(...(multipliers[0] ?? [1e-3])));
    const result = simulate(modelNamed(model), {
      set: { ...parameters, [free]: value },
      start,
      to: turns * period,
      every: turns * period,
    });
    expect(result.motion.type).toBe("periodic");
    near(result.motion.period, period, 1e-6);
    for (const [found, expected] of [
      [result.min, min],
      [result.max, max],
    ])
      nearAll(Object.values(found), Object.values(expected), 1e-5);
  });
});

describe("kinds of motion", () => {
  const motion = (model, options) =>
    simulate(model, { every: options.to, tolerance: 1e-7, ...options }).motion;
  const mackeyGlass = (tau, to) =>
    motion(modelNamed("mackey-glass"), { set: { tau }, start: { x: 0.5 }, to });

  it("an equilibrium, reached or still approached, has the exponent of its rightmost root", () => {
    for (const to of [30, 300]) {
      expect(motion(decay, { to })).toMatchObject({
        type: "equilibrium",
        lyapunovExponent: expect.closeTo(-0.3181, 1),
      });
    }
    expect(motion(modelNamed("mackey-glass"), { set: { tau: 1 }, to: 50 }).evidence).toMatch(
      /unstable: the run stays only because/,
    );
    expect(motion(modelOf("x' = 1e4*(1 - x(t - 1e-5))"), { to: 100, maxSteps: 20_000 }).type).toBe(
      "equilibrium",
    );
  });

  it("an epidemic that has burnt out is neutral, and a weak instability is still one", () => {
    for (const to of [20, 33, 60, 200]) {
      expect(simulate(modelOf(fixture("faults/burnt-out.dde")), { to }).motion).toMatchObject({
        type: "equilibrium",
        evidence: expect.stringMatching(/is neutral.*continuum/),
        lyapunovExponent: 0,
      });
    }
    expect(motion(modelOf("x' = 1e-5*x*(1 - x)", "y' = -y"), { to: 10 })).toMatchObject({
      evidence: expect.stringMatching(/is unstable/),
      lyapunovExponent: expect.closeTo(1e-5, 12),
    });
  });

  it("a doubled cycle has its whole period", () => {
    expect(mackeyGlass(1.5, 600)).toMatchObject({
      type: "periodic",
      period: expect.closeTo(8.98586, 4),
      evidence: expect.stringContaining("every 2 crossings"),
    });
  });

  it("two incommensurate oscillators are quasi-periodic, and so is boldness between its torus points", () => {
    const turning = (x, y, w) => [
      `${x}' = (1 - ${x}^2 - ${y}^2)*${x} - ${w}*${y}`,
      `${y}' = (1 - ${x}^2 - ${y}^2)*${y} + ${w}*${x}`,
    ];
    expect(
      motion(modelOf("init x=0.5, u=0.5", ...turning("x", "y", 1), ...turning("u", "v", "sqrt(2)")), {
        to: 1200,
      }).type,
    ).toBe("quasi-periodic");
    expect(
      motion(models.boldness, {
        set: { tau: 28.3 },
        history: (t) => ({ u: 0.4 + 0.13 * Math.cos(0.251 * t), v: 0.78 + 0.13 * Math.sin(0.251 * t) }),
        to: 30_000,
      }).type,
    ).toBe("quasi-periodic");
  });

  it("chaos is irregular, and Lorenz has its exponent of 0.906", () => {
    const lorenz = motion(modelOf("init x=1", "x' = 10*(y - x)", "y' = 28*x - y - x*z", "z' = x*y - 8/3*z"), {
      to: 600,
    });
    expect(lorenz.type).toBe("irregular");
    near(lorenz.lyapunovExponent, 0.906, 0.05);
    expect(mackeyGlass(2, 2000).type).toBe("irregular");
  });

  it("a slow transient is left undecided, and a slow spiral is no long cycle", () => {
    expect(
      motion(models.generalist, { set: { tau: 0.09 }, start: { x: 0.1, y: 0.1 }, to: 20_000 }).type,
    ).toBe("undecided");
    expect(motion(models.boldness, { set: { tau: 29 }, to: 20_000 }).period ?? 88.5).toBeLessThan(89);
  });
});

it("extrema shows an equilibrium, a cycle and a doubled cycle, and reports a run that fails", () => {
  const { points } = extrema(modelNamed("mackey-glass"), {
    start: { x: 0.5 },
    vary: { tau: [0, 1.5] },
    points: 4,
    to: 400,
  });
  expect(points.map(({ maxima }) => maxima.x.length).slice(2)).toEqual([
    1,
    expect.toSatisfy((count) => count > 1),
  ]);
  nearAll(
    [...points[0].maxima.x, ...points[2].minima.x, ...points[2].maxima.x],
    [1, 0.672061801256, 1.21137201201],
    1e-5,
  );
  const partly = extrema(modelOf("par a=0", "init x=1", "x' = a*x^2"), {
    vary: { a: [-1, 1] },
    points: 2,
    to: 5,
  });
  expect([partly.points.length, partly.failures]).toEqual([
    1,
    [expect.stringMatching(/at a = 1 failed.*blows up/)],
  ]);
});

it("a corner of the right-hand side is met wherever it falls in a step", () => {
  for (let k = 0; k < 60; k++) {
    const corner = 1 + k / 61;
    const { states } = simulate(modelOf("s' = 1", `x' = abs(s - ${corner})`, "init x=1"), { to: 10 });
    near(states.x.at(-1), 1 + (corner ** 2 + (10 - corner) ** 2) / 2, 1e-8);
  }
});
