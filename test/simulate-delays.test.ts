import { describe, expect, it } from "vitest";
import { extrema, InputError, roots, sensitivity, simulate } from "../src/index.js";
import { historySlope } from "../src/simulation/history-slope.js";
import { near, nearAll } from "./support/checks.js";
import { fixture, modelOf } from "./support/models.js";
import { QUICK_ORBITS, reachesOrbit } from "./support/simulated-orbits.js";

const { exp, sin, cos, floor } = Math;
const factorial = (k) => (k === 0 ? 1 : k * factorial(k - 1));
const sumUpTo = (last, term) => Array.from({ length: last + 1 }, (_, k) => term(k)).reduce((a, b) => a + b);
/** No output time is a breaking point. */
const run = (text, to, options = {}) => simulate(modelOf(text), { to, every: 0.0731, ...options });

it.each(QUICK_ORBITS)("%s at %j settles on its orbit", reachesOrbit);

describe("exact solutions", () => {
  it.each([
    [
      "a neutral equation, whose slope jumps at every delay",
      "init x=1\nx' = 1 - 0.9*x'(t - 1)",
      12.5,
      (t) => 1 + sumUpTo(floor(t), (k) => (-0.9) ** k * (t - k)),
    ],
    [
      "two neutral delays",
      "x' = 1 + x'(t - 1)/2 - x'(t - sqrt(2))/3",
      9.5,
      (t) =>
        sumUpTo(9, (j) =>
          sumUpTo(
            7,
            (k) =>
              (factorial(j + k) / factorial(j) / factorial(k)) *
              0.5 ** j *
              (-1 / 3) ** k *
              Math.max(0, t - j - k * Math.SQRT2),
          ),
        ),
    ],
    [
      // The delayed time u = t - x reaches the jump at t = 4/3. From there on, u' = 1/2 - u/4.
      "a delay that moves, across a jump of the history",
      "history x = 1/4\nx(0) = 1/2\nx' = x(t - 1/2 - x)",
      3,
      (t) => (t < 4 / 3 ? 0.5 + t / 4 : t - 0.5 - 2 * (1 - exp(-(t - 4 / 3) / 4))),
    ],
    [
      "a renewal equation, whose state jumps at the start",
      "init x=1\nx = 2*integral(x(t - s), s, 0, 1)",
      1.9,
      (t) => 1 + exp(2 * t) - (t > 1 ? 2 * (t - 1) * exp(2 * t - 2) : 0),
    ],
    [
      "a distributed delay",
      "init x=1\nx' = -integral(x(t - s), s, 1, 2)",
      2,
      (t) => 1 - t + Math.max(0, t - 1) ** 3 / 6,
    ],
    ["a difference equation", "init x=1\nx = -x(t - 1)/2", 8.5, (t) => (-0.5) ** (floor(t) + 1)],
    ["the derivative of a history", "history x = sin(t)\nx' = x'(t - 2*pi)/2 - x(t - pi/2)/2", 20, sin],
    [
      "a history with a corner",
      "history x = abs(t + 0.3)\nx' = x'(t - 1)",
      3,
      (t) => 0.3 + floor(t) * -0.4 + Math.abs((t % 1) - 0.7) - 0.7,
    ],
    ["a present derivative", "init x=1\nx' = -x - x^3 - x'^3", 5, (t) => exp(-t)],
    [
      "an algebraic state with a singular guess",
      "init x=1, y=0\nx' = -y\nsolve y: y^3 = x^3",
      5,
      (t) => exp(-t),
    ],
    ["a neutral delay that starts at zero", "init x=1\nx' = x/2 + exp(s/2)*x'(t - s/2)/2\ns' = 1", 3, exp],
    [
      "a delay that touches zero",
      "history x = exp(-t)\nx' = -exp(-sin(s)^2)*x(t - sin(s)^2)\ns' = 1",
      10,
      (t) => exp(-t),
    ],
    ["a delay that outgrows time", "history x = exp(t)\ninit s=1\nx' = exp(s)*x(t - s)\ns' = 1.5", 4, exp],
    [
      "a singular kernel with infinite memory",
      "history x = exp(t)\nx = sqrt(2/pi)*integral(exp(-s)/sqrt(s)*x(t - s), s, 0, inf)",
      3,
      exp,
    ],
  ])("%s", (_, text, to, exact) => {
    const { t, states, failures } = run(text, to);
    expect(failures).toEqual([]);
    for (const [k, time] of t.entries()) near(states.x[k], exact(time), 1e-9, Math.max(1, exact(time)));
  });

  it("Abel's equation, whose solution exp(πt) erfc(√(πt)) starts as a square root", () => {
    const { states } = run("init x=0\nx = 1 - integral(x(t - u)/sqrt(u), u, 0, s)\ns' = 1", 1);
    nearAll([states.x[0], states.x.at(-1)], [1, 0.282059176175683], 1e-9);
  });

  it("the slope of a history keeps twelve digits up to the ends of its domain", () => {
    const history = (t) => (t < -1 ? Number.NaN : sin(3 * t + 1));
    for (const t of [0, -1e-9, -1e-3, -0.3, -0.999, -1])
      near(historySlope(history, t, 1, [-Infinity, 0]), 3 * cos(3 * t + 1), 1e-12, 3);
  });
});

describe("equivalent forms agree", () => {
  it.each([
    [
      "a gamma kernel and its chain",
      "x' = 3*x*(1 - integral(13.5*s^2*exp(-3*s)*x(t - s), s, 0, inf))",
      "init u=0.5, v=0.5, w=0.5\nx' = 3*x*(1 - w)\nu' = 3*(x - u)\nv' = 3*(u - v)\nw' = 3*(v - w)",
    ],
    [
      "a narrow kernel and a point delay",
      "x' = 2*x*(1 - 5e4*integral(x(t - s), s, 1 - 1e-5, 1 + 1e-5))",
      "x' = 2*x*(1 - x(t - 1))",
    ],
    [
      "a threshold at constant speed and a constant delay",
      "init s=3\nx' = 2*x*(1 - x(t - s))\nsolve s: integral(v(t - u), u, 0, s) = 2\nv' = 0\ninit v=2",
      "x' = 2*x*(1 - x(t - 1))",
    ],
  ])("%s", (_, first, second) => {
    const [one, other] = [first, second].map((text) => run(`init x=0.5\n${text}`, 12).states.x);
    nearAll(one, other, 2e-8, 1);
  });
});

describe("the kind of motion", () => {
  it.each([
    ["a3", { tau: 0.8 }, 1.2, 120],
    ["b1", { r: 1.5 }, 0.9, 100],
    ["c1", { r: 1.6 }, 0.9, 100],
    ["d1", { g: 3.2 }, 0.7, 120],
  ])("%s at %j decays at the rate of its leading root", (name, set, x, to) => {
    const model = modelOf(fixture(`delays/${name}.dde`));
    const { motion } = simulate(model, { set, start: { x }, to });
    expect(motion.type).toBe("equilibrium");
    // An error of zero would mean that the root itself was reported.
    expect(motion.lyapunovError).toBeGreaterThan(0);
    near(motion.lyapunovExponent, roots(model, { set }).roots[0][0], 0.05);
  });

  it("a solution that only jumps has the period, the extrema and the multiplier of its map", () => {
    const model = modelOf("par r=3.2", "init x=0.3", "x = r*x(t - 1)*(1 - x(t - 1))");
    const { motion, min, max, equilibria } = simulate(model, { to: 160 });
    expect(motion.type).toBe("periodic");
    near(motion.period, 2, 1e-9);
    nearAll(
      [min.x, max.x],
      [-1, 1].map((sign) => (4.2 + sign * Math.sqrt(0.84)) / 6.4),
      1e-9,
    );
    near(motion.lyapunovExponent, Math.log(0.16) / 2, 1, motion.lyapunovError);
    expect(new Set(equilibria.map(({ unstable }) => unstable))).toEqual(new Set([null]));
    const [{ maxima, minima }] = extrema(model, { vary: { r: [3.2, 3.3] }, points: 2, to: 160 }).points;
    nearAll([Math.min(...minima.x), Math.max(...maxima.x)], [min.x, max.x], 1e-7);
  });

  it("sensitivity takes the means of a renewal equation", () => {
    const { samples } = sensitivity(modelOf(fixture("delays/d1.dde")), {
      vary: { g: [2, 2.5] },
      samples: 4,
      to: 100,
    });
    expect(samples).toHaveLength(4);
    for (const { values, outputs } of samples) near(outputs.x, 1 - 1 / values.g, 1e-6);
  });
});

describe("a run that cannot go on names the term and the time, and keeps what it has", () => {
  it.each([
    [
      "init x=1\nx' = -1 + y\ny' = y*x(t - x)",
      /delay of x\(t - x\) \(line 3, .* turns negative at t = 1,/,
      1,
    ],
    [
      "init x=1, s=1\nx' = -1\nsolve s: integral(1 + x(t - u)^2, u, 0, s) = x",
      /delay of integral.* negative at t = 1,/,
      1,
    ],
    ["x' = 1 - 4*x'(t - 1 + x/2)", /t = 0\.6666667, .* terminates, because x'\(t - 1 \+ x\/2\)/, 2 / 3],
    ["init x=1, y=1\nx' = -1\nsolve y: y^2 = x", /t = 1, .* no longer determine y/, 1],
    [
      "init x=1, y=1.3\nx' = -1\nsolve y: y^3 - y = x",
      /t = 1\.3849, .* no longer determine y/,
      1 + 2 / 27 ** 0.5,
    ],
    ["positive y\ninit x=1\nx' = -1\nsolve y: y = x", /y would turn negative at t = 1,/, 1],
    ["init x=1, y=1\nx' = -1\nsolve y: x*y = 1", /y grows without bound at t = 1\./, 1],
    [
      "history x = 1 + (t + 2)^7.5\ninit s=1\nx' = x(t - s)\ns' = 2",
      /t = 1, .* history of x is NaN at t = -2\./,
      1,
    ],
  ])("%j", (text, message, end) => {
    const { t, failures } = run(text, 5);
    expect(failures).toEqual([expect.stringMatching(message)]);
    near(t.at(-1), end, 1e-7);
    expect(t.length).toBeGreaterThan(end / 0.0731);
  });

  it.each([
    ["init x=1, y=1\nx' = -1\nsolve y: y^2 = -x", /cannot start .* do not determine y\./],
    ["init x=-1\nx' = -x(t - x)", /cannot start .* delay of x\(t - x\) .* is negative \(-1\)/],
    ["positive b\ninit b=1\nb = 1 - 3*b(t - 1)", /cannot start .* positive state b gives it the value -2\./],
  ])("%j has no start", (text, message) => {
    expect(() => run(text, 5)).toThrow(InputError);
    expect(() => run(text, 5)).toThrow(message);
  });

  it("a value at which there is no start fails only its own run", () => {
    const model = modelOf("par a=1", "init x=1, y=1", "x' = y - x", "solve y: y^2 = a");
    const { points, failures } = extrema(model, { vary: { a: [-1, 4] }, points: 2, to: 40 });
    expect(failures).toEqual([expect.stringMatching(/at a = -1 failed.* do not determine y/)]);
    nearAll(points[0].maxima.x, [2], 1e-7);
  });
});
