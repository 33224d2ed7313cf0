import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Linearisation } from "../src/equilibrium/linearisation.js";
import { findEquilibrium, InputError, models, parseModel, roots } from "../src/index.js";
import { BUILTINS } from "../src/model/builtins.js";
import { System } from "../src/model/system.js";
import { near, nearAll } from "./support/checks.js";
import { fixture, modelOf } from "./support/models.js";

const value = (formula) => modelOf(`par a=${formula}`, "x'=-x").parameters.a;
const termsOf = (model, set?) => {
  const system = new System(model, { set });
  return new Linearisation(system, system.guess, 0)
    .terms()
    .map(({ column, delay, value: entry }) => [column, delay, entry]);
};

describe("formulas", () => {
  it.each([
    ["1/4", 0.25],
    ["2^3^2", 512],
    ["2**3**2", 512],
    ["-2^2", -4],
    ["2^-1", 0.5],
    ["8/4/2", 1],
    ["1-2-3", -4],
    ["2*-3", -6],
    ["1.5e2 + .5", 150.5],
    ["min(3, 1, 2) + max(1, 2)", 3],
    ["log10(1000) + ln(e) + log(1)", 4],
    ["cos(pi)", -1],
    ["3 − 2 · 4 × 1", -5],
  ])("%s", (formula, expected) => near(value(formula), expected, 1e-15));
});

describe("statements", () => {
  it("come in any order, and declared names win over built-in ones", () => {
    const model = modelOf("dx/dt = gamma(x) - e*D*x", "gamma(z) = pi", "par e=2 D=3", "par pi=12");
    expect(findEquilibrium(model)).toEqual({ x: 2 });
  });

  it("read every way to write a delay", () => {
    for (const term of [
      "x(t - a - b)",
      "x(t - (a + b))",
      "delay(x, a + b)",
      "x(-3 + t)",
      "late(t - b)",
      "f(x)",
      "g(t - 1)",
    ]) {
      const model = modelOf(
        "par a=1, b=2",
        "late = x(t - a)",
        "f(z) = z(t - 3)",
        "g(s) = x(s - 2)",
        `x' = 5*${term}`,
      );
      expect(termsOf(model), term).toEqual([[0, 3, 5]]);
    }
    expect(termsOf(modelOf("x'(t) = x(t) + 2*x(t - 0)"))).toEqual([[0, 0, 3]]);
  });

  it("continue after an operator, inside brackets and after a backslash", () => {
    expect(findEquilibrium(modelOf("x' = 1 +", " (2", " + 3) \\", " - x"))).toEqual({ x: 6 });
  });

  it("compute values and guesses from the parameters as set", () => {
    const system = new System(modelOf("par b=2*a, a=1", "init x=b + 1", "x'=-x"), { set: { a: 5 } });
    expect([system.namedParameters(), system.guess[0]]).toEqual([{ a: 5, b: 10 }, 11]);
  });

  it("apply a preset first, and then set", () => {
    const { parameters } = roots(models.fear, { preset: "k20", set: { a: 0.04 } });
    expect(parameters).toMatchObject({ r0: 0.4, k: 20, a: 0.04, q: 0.6 });
    expect(Object.keys(models.boldness.presets)).toContain("switches-0.0019");
  });

  it("treat the names of JavaScript as ordinary names", () => {
    const model = modelOf(
      "par __proto__=3, Math=1",
      "constructor' = __proto__*Math - constructor",
      "z' = -z",
    );
    expect(JSON.stringify(findEquilibrium(model, { set: JSON.parse('{"__proto__": 4}') }))).toBe(
      '{"constructor":4,"z":0}',
    );
  });

  it("read text pasted from a paper", () => {
    const model = parseModel(fixture("inputs/pasted.dde"));
    expect(termsOf(model, { τ: 1 })).toEqual([
      [0, 0, -1],
      [0, 1, -4],
    ]);
  });
});

describe("errors give the place and the cause", () => {
  it.each([
    [fixture("inputs/unknown-name.dde"), /line 3, column 6: unknown name "betta". Did you mean "beta"\?/],
    ["x' = 1/2x", /column 6: 1\/2x could mean \(1\/2\)\*x or 1\/\(2\*x\)/],
    ["x' = (1 - x\ny' = 1", /line 1, column 6: this bracket is never closed/],
    ["x' = 1 +", /expected a number, a name or a bracket/],
    ["par a=1,5\nx' = a", /point, not a comma/],
    ["x' = x/2 + ½", /plain digits/],
    ["x' = x(2*t)", /not a value at a delay/],
    ["a = b\nb = a\nx' = a", /defined in terms of itself/],
    ["par a=b, b=a\nx' = a", /in a circle/],
    ["par x=1\nx' = 1", /line 2.*already declared at line 1/],
    ["par a=1/0\nx' = a", /"a" is Infinity/],
    ["init y=1\nx' = 1", /"y" is not a state/],
    ["f(a, b) = a\nx' = f(x)", /takes 2 arguments, not 1/],
    ["x' = exp", /is a function/],
    ["param a=1\nx' = 1", /"param" starts no statement/],
    ["# nothing", /has no equation/],
    [`x' = ${"(".repeat(500)}x${")".repeat(500)}`, /nests at most 200 deep/],
  ])("%#", (text, message) => {
    expect(() => parseModel(text)).toThrow(InputError);
    expect(() => parseModel(text)).toThrow(message);
  });

  it("any sequence of tokens gives a model or an input error", () => {
    const token = fc.constantFrom(
      ..."x y a t 1 0.5 par init positive preset delay exp ' = ( ) , : + - * / ^ \n #".split(" "),
    );
    const property = fc.property(fc.array(token, { maxLength: 14 }), (tokens) => {
      try {
        expect(parseModel(`par a=1\ny'=-y\nx'=${tokens.join(" ")}`).states).toContain("x");
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(property, { seed: 2, numRuns: 1500 });
  });
});

describe("compiled derivatives agree with differences", () => {
  function check(formula) {
    const system = new System(modelOf("par p=0.7", `x' = ${formula}`), {}, { name: "p", low: 0, high: 1 });
    const { dynamics } = system;
    const z = Float64Array.of(0.45, 0.3).slice(0, dynamics.inputs.length);
    const direction = Float64Array.of(...z.map((_, k) => 0.6 - k), 0.8);
    const at = (s) => [z.map((x, k) => x + s * direction[k]), system.parametersAt(0.7 + 0.8 * s)];
    const derivatives = (s) => {
      const [f, jacobian, slope] = [1, dynamics.rows.length, 1].map((size) => new Float64Array(size));
      dynamics.linearise(1, ...at(s), f, jacobian, slope);
      const first = jacobian.reduce(
        (sum, entry, e) => sum + entry * direction[dynamics.columns[e]],
        0.8 * slope[0],
      );
      return [f[0], first, ...dynamics.higherDerivatives(...at(s), direction)];
    };
    const [before, here, after] = [-1e-5, 0, 1e-5].map(derivatives);
    const size = 1 + Math.max(...here.map(Math.abs));
    nearAll(
      here.slice(1),
      [0, 1, 2].map((k) => (after[k] - before[k]) / 2e-5),
      1e-6,
      size,
    );
  }

  it.each([...BUILTINS].filter(([name]) => /^\w/.test(name) && name !== "if"))("%s", (name, { arity }) => {
    const argument = name.endsWith("cosh") ? "1 + x + p*x(t-1)" : "x*p + x(t-1)^2";
    if (name.startsWith("bessel")) check(`${name}(1, ${argument})`);
    else check(`${name}(${arity[0] === 1 ? argument : `${argument}, p*x(t-1) + x^2`})`);
  });

  it("on random formulas", () => {
    const { formula } = fc.letrec((tie) => ({
      formula: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom("x", "x(t-1)", "p", "1.3"),
        fc
          .tuple(tie("formula"), fc.constantFrom("+", "-", "*"), tie("formula"))
          .map((parts) => `(${parts.join("")})`),
        fc.tuple(tie("formula"), tie("formula")).map(([a, b]) => `${a}/(1 + (${b})^2)`),
        fc.tuple(tie("formula"), tie("formula")).map(([a, b]) => `(2 + sin(${a}))^tanh(${b})`),
      ),
    }));
    fc.assert(fc.property(formula, check), { seed: 3, numRuns: 150 });
  });

  it("and stay finite for a Hill term at zero", () => {
    const system = new System(modelOf("par n=2", "x' = x^n"), {}, { name: "n", low: 2, high: 3 });
    expect(new Linearisation(system, Float64Array.of(0), 2).finite).toBe(true);
    expect([
      ...system.dynamics.higherDerivatives(Float64Array.of(0), system.parametersAt(2), Float64Array.of(1, 0)),
    ]).toEqual([2, 0]);
  });
});
