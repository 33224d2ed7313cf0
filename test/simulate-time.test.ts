// Simulations of equations that read the time or switch, against exact solutions.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { defineModel, extrema, sensitivity, simulate } from "../src/index.js";
import { near, nearAll } from "./support/checks.js";
import { modelOf } from "./support/models.js";

const run = (text, to, options = {}) => simulate(modelOf(text), { to, ...options });

function endsAt(text, to, exact, size = Math.abs(exact) || 1) {
  const { states, failures } = run(text, to);
  expect(failures).toEqual([]);
  near(states.x.at(-1), exact, 1e-8, size);
}

describe("the time", () => {
  it.each([
    ["x' = -x + cos(t)\ninit x=0.5", 20, (Math.cos(20) + Math.sin(20)) / 2],
    ["x' = x(t/2)\ninit x=1", 1, 2.2714925555010614],
    ["x' = cos(t) + x(t - 1 - sin(t)/2) - sin(t - 1 - sin(t)/2)\nhistory x=sin(t)", 4, Math.sin(4)],
    ["x' = 1 + integral(t*x(t - s), s, 0, 1) - t*(t - 0.5)\nhistory x=t", 2, 2],
  ])("enters %s", (text, to, exact) => endsAt(text, to, exact));

  it.each([
    ["exp(-((t - 500.3)/0.001)^2)", 0.001 * Math.sqrt(Math.PI)],
    ["1/(1 + ((t - 500.3)/1e-6)^2)", 1e-6 * (Math.atan(499.7e6) + Math.atan(500.3e6))],
    ["tanh(1e4*(t - 500.3)) - tanh(1e4*(t - 500.31))", 0.02],
    ["sech(1e3*(t - 77))", Math.PI / 1000],
    ["heav(t - 5)*exp(-1e4*(t - 5))", 1e-4],
    ["heav(t - 5)*(t - 5)*exp(-1e3*(t - 5))", 1e-6],
    ["heav(1e-12 - (t - 5.3)^2)", 2e-6],
    ["if((t - 5)*(t - 5.001)*(t - 5.003) > 0, 1, 0)*heav(5.003 - t)", 0.001],
    ["if(mod(t, 10) < 1e-3, 1, 0) + if(t == 5, 1, 0)", 0.1],
  ])("no step passes over the pulse %s", (pulse, area) => endsAt(`x' = ${pulse}`, 1000, area));

  it("a small fast ripple is followed", () => {
    const { states } = run("x' = 1 - x + 1e-5*sin(300*t)\ninit x=1", 10);
    near(
      states.x.at(-1) - 1,
      (1e-5 * (Math.sin(3000) - 300 * Math.cos(3000) + 300 * Math.exp(-10))) / 90001,
      1e-5,
    );
  });

  it("a pulse of any place and length reaches the delayed state", () => {
    fc.assert(
      fc.property(
        fc.double({ min: 0.1, max: 90, noNaN: true }),
        fc.integer({ min: 0, max: 7 }),
        (from, digits) => {
          const to = from + 10 ** -digits;
          const text = `y' = heav(t - ${from})*heav(${to} - t)\nx' = y(t - 0.7)`;
          const exact = (to - from) * (99.3 - (from + to) / 2);
          // The ends of the pulse are rounded to the last digit of the time.
          endsAt(text, 100, exact, exact + (400 * Number.EPSILON * to) / 1e-8);
        },
      ),
      { seed: 1, numRuns: 12 },
    );
  });

  it("a function model, extrema and sensitivity read it too", () => {
    const model = defineModel({
      states: { x: 0.5 },
      parameters: {},
      period: 2 * Math.PI,
      rhs: ({ x }, _past, _p, _terms, t) => ({ x: Math.cos(t) - x }),
    });
    near(simulate(model, { to: 5 }).states.x.at(-1), (Math.cos(5) + Math.sin(5)) / 2, 1e-8);
    const forced = modelOf("par a=1", "x' = -x + a*(1 + cos(t))");
    const [, { maxima }] = extrema(forced, { vary: { a: [0, 2] }, points: 2, to: 100 }).points;
    nearAll(maxima.x, [2 + Math.SQRT2], 1e-6);
    for (const { values, outputs } of sensitivity(forced, { vary: { a: [1, 2] }, samples: 4, to: 200 })
      .samples)
      near(outputs.x, values.a, 1e-4);
  });
});

describe("switches", () => {
  it.each([
    ["x' = abs(sin(t))", 10 * Math.PI, 20],
    ["x' = -x(t - if(t < 1, 1, 2))\ninit x=1", 2, -1],
    ["x' = -0.5*x(floor(t))\ninit x=1", 10, 2 ** -10],
    ["x' = -sign(x(t - 1))\nhistory x=-1\nx(0)=0.5", 4, -0.5],
    ["x' = -sign(x(t - 1))\nhistory x=sign(t + 0.5)", 2, 0],
    ["x' = -sign(x(t - 1))", 5, 0],
    ["x' = floor(y)\ny' = 1", 100.5, 5000],
    ["x' = heav(y - 0.999999)\ny' = z\nz' = -y\ninit z=1", 20, 6 * Math.acos(0.999999), 1],
    ["x' = heav(exp(-1e8*(y - 3.3)^2) - 0.5)\ny' = 1", 100, 2e-4 * Math.sqrt(Math.LN2)],
    ["x' = heav(1e-10 - (y - 3.3)^2)\ny' = 1", 100, 2e-5, 0.01],
    ["x' = sqrt(abs(y))\ny' = 1\ninit y=-1", 2, 4 / 3],
    ["x' = if(y > 0, sqrt(y), 0)\ny' = -1\ninit y=1", 2, 2 / 3],
    ["x' = if(x > 0, -1, 0)\npositive x", 10, 0],
    ["x' = y\nsolve y: abs(y) + 2*y = -1 - x\ninit y=1", 2, Math.exp(-2) - 1],
    ["x' = y\nsolve y: y = -sign(x(t - 1))\ninit x=0.3", 12.1, 0.2],
  ])("%s", (text, to, exact, size?) => endsAt(text, to, exact, size));

  it.each(["x(t - 1)", "x(t - 1 - y)"])("the relay on %s is a triangle wave, in few steps", (delayed) => {
    const { t, states, motion } = run(`x' = -sign(${delayed})\ny' = 0\ninit x=0.3`, 100.1);
    nearAll(
      states.x,
      t.map((time) => Math.abs(((time + 0.7) % 4) - 2) - 1),
      1e-12,
      1,
    );
    expect(t.length).toBeLessThan(600);
    near(motion.period, 4, 1e-9);
  });

  it("perturbations cross a jump with the saltation term", () => {
    const relay = run("x' = -x - sign(x(t - 1))\ninit x=0.3", 200).motion;
    near(relay.period, 2 * Math.log(2 * Math.E - 1), 1e-9);
    near(relay.lyapunovExponent, 0, 1e-4, 1);
    // In each period, the speed falls from 3 to 1 on the way up, and from 3 to 1 again on the way down.
    const forced = run("x' = if(x < 0, 3, 1) - 4*heav(mod(t, 2) - 1)\ninit x=-1", 20).motion;
    near(forced.lyapunovExponent, Math.log(1 / 9) / 2, 0.05);
  });

  it.each([
    ["x' = -sign(x)\ninit x=1", 10, 0],
    ["x' = t - sign(x)", 3, 2],
    ["x' = 3*heav(t - 1) - sign(x)", 3, 4],
    ["x' = sign(heav(t - 2) + 1 - x)", 2.5, 1.5],
    ["x'' = -x - 0.1*sign(x')\ninit x=1.05", 30, -0.05],
    ["x'' = -x - if(x' > 0, 0.1, 0) + if(x' < 0, 0.1, 0)\ninit x=1.05", 30, -0.05],
    ["x' = -y + x*sign(1 - x^2 - y^2)\ny' = x + y*sign(1 - x^2 - y^2)\ninit x=0.5", 30, Math.cos(30)],
  ])("a solution slides in %s", (text, to, exact) => endsAt(text, to, exact));

  it("a state that is held on a switch is not called unstable", () => {
    const { motion } = run("x' = x - sign(x)\ninit x=0.5", 10);
    expect(motion).toMatchObject({ type: "equilibrium", lyapunovExponent: null });
    expect(motion.evidence).toMatch(/held on a switch/);
  });

  it.each([
    ["x'' = -sign(x) - 0.5*sign(x')\ninit x=1", 4 + 4 / Math.sqrt(3)],
    ["x' = -sign(x)\ny' = -sign(y)\ninit x=1, y=2", 2],
    ["x' = -sign(x) + y(t - 1 - x)\ny' = 0\ninit x=1", 1],
  ])("chatter ends the run of %s", (text, end) => {
    const { t, failures } = run(text, 10);
    expect(failures).toEqual([expect.stringMatching(/chatters on a switch/)]);
    near(t.at(-1), end, 1e-5);
  });
});

describe("the kind of motion", () => {
  const pendulum = (force) => `x'' = -0.5*x' - sin(x) + ${force}*cos(2*t/3)\nangle x\ninit x=0.2`;

  it.each([
    ["x' = -x + cos(t)", 100, "periodic", 2 * Math.PI],
    [pendulum(1.07), 1000, "periodic", 6 * Math.PI],
    [pendulum(1.35), 500, "periodic", 3 * Math.PI],
    ["par F=0\nx'' = (1 - x^2)*x' - x + F*cos(2.2*t)\ninit x=1", 100, "periodic", 6.6632868593],
    ["x' = 3\nangle x", 1e4, "periodic", (2 * Math.PI) / 3],
    ["x' = -1.5 - sin(x)\nangle x", 100, "periodic", (2 * Math.PI) / Math.sqrt(1.25)],
    ["x' = 1\ny' = sqrt(2)\nangle x, y", 2000, "quasi-periodic"],
    ["x' = -x + heav(t - 3)", 100, "equilibrium"],
    ["x' = -x + sin(t^2/100)", 200, "undecided"],
    ["x'' + (0.25 + cos(t))*x = 0\ninit x=1", 550, "undecided"],
  ])("of %s", (text, to, type, period?) => {
    const { motion } = run(text, to, { tolerance: 1e-7 });
    expect(motion.type).toBe(type);
    if (period) near(motion.period, period, 1e-6);
  });

  it("the section of a forced run is taken once in each period", () => {
    const { section, equilibria } = run("x' = -x + cos(t)", 100);
    expect([section.level, equilibria]).toEqual([undefined, []]);
    near(section.period, 2 * Math.PI, 1e-15);
    nearAll(
      section.points.map(({ state }) => state.x),
      new Array(8).fill(0.5),
      1e-8,
    );
  });

  it("an angle is as accurate after many turns", () => {
    const [first, later] = [0, 2000 * Math.PI].map((start) =>
      run(`x' = 1.1 - sin(x)\nangle x\ninit x=${start}`, 100, { tolerance: 1e-6 }),
    );
    near(later.states.x.at(-1) - 2000 * Math.PI, first.states.x.at(-1), 1e-8, 1);
    near(later.t.length, first.t.length, 0.15);
  });
});
