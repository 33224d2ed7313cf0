// Periodic responses of forced models, against reference values, exact answers and simulation.
import { describe, expect, it } from "vitest";
import {
  continueCycles,
  defineModel,
  diagram,
  floquetMultipliers,
  InputError,
  map,
  parseModel,
  roots,
  simulate,
} from "../src/index.js";
import { profileFunction } from "../src/io/read-profile.js";
import { System } from "../src/model/system.js";
import { consistent, near, nearAll, nearComplex } from "./support/checks.js";
import { fixture, modelOf, ofType, valuesOf } from "./support/models.js";

const [mathieu, duffing, milling] = ["mathieu", "duffing", "milling"].map((name) =>
  parseModel(fixture(`forced/${name}.dde`)),
);

describe("reference values", () => {
  it("the delayed Mathieu equation", () => {
    const result = diagram(mathieu, { vary: { delta: [0, 2.5] } });
    consistent(result);
    nearAll(valuesOf(result, "period-doubling"), [0.5447999701, 2.2351569344, 2.2925806209], 1e-7);
    nearAll(valuesOf(result, "cycle-branch-point"), [0.9680581766, 1.3431662833], 1e-7);
    // With a multiplier on the unit circle, delta - b/mu is an eigenvalue of a self-adjoint problem, so mu is real.
    expect(ofType(result, "torus")).toEqual([]);
    expect(result.branches).toHaveLength(1);
  });

  it("the folds of the Duffing oscillator, whose period changes with the parameter", () => {
    const result = diagram(duffing, { vary: { w: [1.1, 2.5] } });
    consistent(result);
    nearAll(valuesOf(result, "cycle-fold"), [1.313610301, 1.60189275], 1e-8);
    for (const { value, period } of result.branches[0].points) near(period, (2 * Math.PI) / value, 1e-14);
  });

  it("milling loses stability by a doubling or a torus point", () => {
    const [slow, fast] = [10000, 12000].map((rpm) =>
      diagram(milling, { set: { rpm }, vary: { w: [0, 0.005] } }),
    );
    for (const result of [slow, fast]) {
      consistent(result);
      expect(result.warnings).toEqual([]);
    }
    nearAll(valuesOf(slow, "period-doubling"), [4.09071099e-3], 1e-7);
    nearAll(valuesOf(fast, "torus"), [1.68051697e-3], 1e-7);
    nearComplex(ofType(fast, "torus")[0].multipliers[0], [-0.1698896, 0.9854631], 1e-7);
  });
});

describe("the period", () => {
  const periodOf = (rate, set = {}) => {
    const system = new System(modelOf("par w=2, v=3", `x' = -x + ${rate}`), { set });
    const p = system.parametersAt(0);
    return system.dynamics.forcing.flaw([p]) ?? system.dynamics.forcing.period(p)[0];
  };
  it.each([
    ["cos(w*t + x)", Math.PI],
    ["cos(w*t) + sin(v*t)", 2 * Math.PI],
    ["cos(t/3) + cos(t/2)", 12 * Math.PI],
    ["x*sin(w*t)^2", Math.PI / 2],
    ["abs(cos(t))", Math.PI],
    ["sin(pi*mod(t, 0.003)/0.003)", 0.003],
    ["x(t - 2 - sin(v*t))", (2 * Math.PI) / 3],
    ["integral(cos(t - s)*x(t - s), s, 0, 1)", 2 * Math.PI],
    ["heav(sin(t) - 0.99999999)", 2 * Math.PI],
    ["1e20*x^3 + 1e-9*cos(t)", 2 * Math.PI],
    ["1e12*cos(t)^2 + x*cos(t)", 2 * Math.PI],
    ["sum(heav(mod(t + 2*pi*j/v, 2*pi) - 5)*sin(t + 2*pi*j/v), j, 1, 3)", (2 * Math.PI) / 3],
    ["exp(1e6*(cos(t) - 1))", 2 * Math.PI],
  ])("of %s is inferred", (rate, period) => near(periodOf(rate), period, 1e-13));

  it.each([
    ["cos(t) + cos(sqrt(2)*t)", /no common period/],
    ["t*cos(t)", /no period shows/],
    ["heav(t - 1)", /no period shows/],
  ])("of %s does not exist", (rate, why) => expect(periodOf(rate)).toMatch(why));

  it("must last over the range, and a stated one must hold", () => {
    const vary = { w: [1, 3] };
    expect(() => diagram(modelOf("par w=2", "x' = -x + cos(t) + cos(w*t)"), { vary })).toThrow(
      /no common period/,
    );
    expect(() => diagram(modelOf("par w=2", "periodic 3", "x' = -x + cos(w*t)"), { vary })).toThrow(
      /do not repeat/,
    );
    const stated = diagram(modelOf("par w=2", "periodic 4*pi/w", "x' = -x + cos(w*t)"), { vary, at: [2] });
    near(stated.at[0].multipliers[0][0], Math.exp(-2 * Math.PI), 1e-8);
  });

  it("leaves no equilibrium to compute", () => {
    expect(() => roots(duffing)).toThrow(/depend on the time/);
    expect(() => diagram(duffing, { vary: { w: [1, 2] }, cycles: false })).toThrow(InputError);
  });
});

describe("exact responses", () => {
  it("to a cosine, with a delay, from a text and from a function", () => {
    const fromFunction = defineModel({
      states: { x: 0 },
      parameters: { w: 1 },
      delays: { one: 1 },
      period: (p) => (2 * Math.PI) / p.w,
      rhs: (now, past, p, _, t) => ({ x: -now.x - 0.5 * past.one.x + Math.cos(p.w * t) }),
    });
    for (const model of [modelOf("par w=1", "x' = -x - 0.5*x(t-1) + cos(w*t)"), fromFunction]) {
      const result = diagram(model, { vary: { w: [0.5, 3] } });
      consistent(result);
      for (const { value: w, max } of result.branches[0].points)
        near(max.x, 1 / Math.hypot(1 + 0.5 * Math.cos(w), w - 0.5 * Math.sin(w)), 1e-7);
    }
  });

  it.each([
    ["d", [0.001, 0.999]],
    ["shift", [-1, 1]],
  ])("to a pulse whose switches move with %s", (name, range) => {
    const model = modelOf("par d=0.3, shift=0.1", "x' = -2*x + 2*heav(d - mod(t - shift, 1))");
    const result = diagram(model, { vary: { [name]: range } });
    consistent(result);
    for (const { value, min, max, multipliers } of result.branches[0].points) {
      const d = name === "d" ? value : 0.3;
      const top = Math.expm1(-2 * d) / Math.expm1(-2);
      nearAll([min.x, max.x, multipliers[0][0]], [top * Math.exp(2 * (d - 1)), top, Math.exp(-2)], 1e-8);
    }
  });

  it("to a pulse that vanishes, and to one that fills the period", () => {
    const result = diagram(modelOf("par a=0.9", "x' = -x + heav(cos(t) - a)"), { vary: { a: [-1.1, 1.1] } });
    consistent(result);
    expect(result.branches).toHaveLength(1);
    for (const { value, max } of result.branches[0].points)
      near(
        max.x,
        Math.expm1(-2 * Math.acos(Math.max(-1, Math.min(1, value)))) / Math.expm1(-2 * Math.PI),
        1e-7,
        1,
      );
  });

  it("on both sides of a resonance without damping", () => {
    const { branches } = diagram(modelOf("par w=0.7", "x'' + x = cos(w*t)"), { vary: { w: [0.6, 1.5] } });
    expect(branches).toHaveLength(2);
    near(branches[1].points.at(-1).max.x, 1 / 1.25, 1e-7);
  });
});

describe("against simulation", () => {
  it.each([
    [
      "a doubled seasonal epidemic",
      2,
      [
        "par p=0.02",
        "init S=0.06, I=2e-4",
        "positive S, I",
        "S' = 0.02 - 0.02*S - 1800*(1 + p*cos(2*pi*t))*S*I",
        "I' = 1800*(1 + p*cos(2*pi*t))*S*I - 100*I(t - 0.002)",
      ],
      [0, 0.12],
      0.072,
    ],
    [
      "a pulse with moving echoes",
      1,
      ["par p=0.7", "x' = -x - 1.5*tanh(x(t - p)) + heav(0.3 - mod(t, 1))"],
      [0.55, 0.8],
      0.78,
    ],
    [
      "a delay that oscillates",
      1,
      ["par p=0.1", "x' = 1 - x - 0.5*tanh(x(t - 1 - p*cos(3*t))) + sin(3*t)"],
      [0, 0.5],
      0.45,
    ],
  ])("%s", (_, turns, lines, range, p) => {
    const model = modelOf(...lines);
    const result = diagram(model, { vary: { p: range }, at: [p], doublings: 1 });
    consistent(result);
    const orbit = result.at.find(({ unstable }) => unstable === 0);
    near(orbit.period, turns * result.branches[0].points[0].period, 1e-14);
    const at = profileFunction(orbit.profile, model.states);
    const history = (t) => Object.fromEntries(model.states.map((name, i) => [name, at(t)[i]]));
    const run = simulate(model, { set: { p }, to: 3 * orbit.period, history, tolerance: 1e-11 });
    for (const [i, name] of model.states.entries())
      nearAll(
        run.states[name],
        run.t.map((t) => at(t)[i]),
        1e-6,
        orbit.max[name] - orbit.min[name],
      );
    nearComplex(floquetMultipliers(model, orbit, { set: { p } }).multipliers[0], orbit.multipliers[0], 1e-6);
  });

  it("a branch starts from a run that ends within a forcing period", () => {
    const run = simulate(duffing, { set: { w: 2 }, to: 700.7 });
    const [{ point }] = continueCycles(duffing, run, { vary: { w: [1.8, 2.2] } });
    near(point.max.x, diagram(duffing, { vary: { w: [1.8, 2.2] }, at: [2] }).at[0].max.x, 1e-7);
  });
});

describe("a switch on a state", () => {
  it("ends a branch, by name, where an orbit meets it", () => {
    const result = diagram(modelOf("par F=0.1", "x' = -x - heav(x - 0.3) + F*cos(t)"), {
      vary: { F: [0, 1] },
    });
    expect(result.failures).toEqual([expect.stringMatching(/meets a switch on a state \(heav/)]);
    near(result.branches[0].end.value, 0.3 * Math.SQRT2, 1e-5);
  });

  it("is crossed if its two cases meet", () => {
    const [cases, corner] = ["if(x > 0, x^3, 0)", "max(x, 0)^3"].map((term) =>
      diagram(modelOf("par F=0.5", `x' = -x - ${term} + F*cos(t)`), { vary: { F: [0.5, 1] } }),
    );
    consistent(cases);
    near(cases.branches[0].points.at(-1).max.x, corner.branches[0].points.at(-1).max.x, 1e-7);
  });
});

describe("a start at a special value", () => {
  it("does not hold a state at zero whose inflow is switched off only there", () => {
    const model = modelOf("par v=0", "positive x", "x' = v*(1 + 0.5*cos(t)) - x");
    const [{ min, max }] = diagram(model, { vary: { v: [0, 1] }, at: [1] }).at;
    nearAll([min.x, max.x], [1 - Math.SQRT1_2 / 2, 1 + Math.SQRT1_2 / 2], 1e-7);
  });

  it("lists a fold there once", () => {
    const model = modelOf("par w=1.5", "angle th", "th' = w + 0.5*sin(t - th(t - 1))");
    const result = diagram(model, { vary: { w: [0.4, 1.6] } });
    consistent(result);
    nearAll(valuesOf(result, "cycle-fold"), [0.5, 1.5], 1e-7);
  });

  it("lists a torus point there", () => {
    const model = modelOf("par b=0", "x'' + (4.3 + cos(t)) x = b x(t - 2 pi)");
    const result = diagram(model, { vary: { b: [-0.1, 0.1] } });
    consistent(result);
    nearAll(valuesOf(result, "torus"), [0], 1e-7, 1);
  });
});

it("the double multiplier on the border of an undamped tongue is not unstable", () => {
  const result = diagram(modelOf("par d=0.5", "x'' + (d + 0.5 cos(t)) x = 0"), { vary: { d: [-1, 1.5] } });
  // Mathieu's characteristic values a0, b1, a1, b2 and a2 at q = 1, over 4.
  const borders = [-0.4551386, -0.11024882, 1.85910807, 3.91702477, 4.37130098].map((a) => a / 4);
  nearAll(
    result.special.map(({ value }) => value),
    borders,
    1e-7,
    1,
  );
  expect(result.branches[0].points.filter(({ special }) => special).map(({ unstable }) => unstable)).toEqual([
    0, 0, 0, 0, 0,
  ]);
});

it("a total keeps the accuracy at a switch in time", () => {
  const pulse = "v*heav(0.2 - mod(t, 2))";
  const [whole, reduced] = [
    modelOf(
      "par v=1",
      "init s=0.4, i=0, r=0.6",
      "positive i",
      `s' = 0.05*r - 3*s*i - ${pulse}*s`,
      "i' = 3*s*i - i",
      `r' = i - 0.05*r + ${pulse}*s`,
    ),
    modelOf(
      "par v=1",
      "init i=0, r=0.6",
      "positive i",
      "s = 1 - i - r",
      "i' = 3*s*i - i",
      `r' = i - 0.05*r + ${pulse}*s`,
    ),
  ].map((model) => diagram(model, { vary: { v: [0.9, 1.1] } }));
  expect(whole.warnings).toEqual([]);
  nearAll(valuesOf(whole, "cycle-branch-point"), valuesOf(reduced, "cycle-branch-point"), 1e-7);
  expect(valuesOf(whole, "cycle-branch-point")).toHaveLength(1);
});

describe("an angle", () => {
  it("rotates with the exact period beyond a closed loop of equilibria", () => {
    const result = diagram(modelOf("par w=0.5", "angle th", "th' = w - sin(th)"), { vary: { w: [-1.1, 2] } });
    consistent(result);
    nearAll(valuesOf(result, "fold"), [-1, 1], 1e-9);
    expect(result.branches.map(({ kind, start }) => `${kind} ${start.reason}`).sort()).toEqual([
      "cycle boundary",
      "cycle infinite-period",
      "equilibrium closed",
    ]);
    for (const { value, period, windings } of result.branches.slice(1).flatMap(({ points }) => points)) {
      expect(windings).toEqual({ th: Math.sign(value) });
      if (period < 100) near(period, (2 * Math.PI) / Math.sqrt(value ** 2 - 1), 1e-7);
    }
  });

  it("that is locked to a forcing folds at both ends of its range", () => {
    const result = diagram(modelOf("par w=1.3", "angle th", "th' = w - 0.5*sin(th(t - 0.3) - t)"), {
      vary: { w: [0.4, 1.6] },
    });
    consistent(result);
    expect(result.branches).toHaveLength(1);
    nearAll(valuesOf(result, "cycle-fold"), [0.5, 1.5], 1e-7);
  });
});

it("a small stability chart has its curves through the reference values, and is shaded between them", () => {
  const result = map(mathieu, { vary: { delta: [1.2, 2], eps: [0.8, 1.2] }, at: { eps: 1 } });
  expect(result.failures).toEqual([]);
  nearAll(result.at.map(({ values }) => values.delta).sort(), [1.3431662833], 1e-6);
  const deltas = result.stable.flatMap(({ corners }) => corners.map(([delta]) => delta));
  nearAll([Math.min(...deltas), Math.max(...deltas)], [1.26, 2], 0.02);
});
