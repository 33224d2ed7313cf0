// The syntax of state-dependent, distributed, neutral, renewal and algebraic equations.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Linearisation } from "../src/equilibrium/linearisation.js";
import { InputError, parseModel, roots } from "../src/index.js";
import { System } from "../src/model/system.js";
import { near } from "./support/checks.js";
import { modelOf, rateOf } from "./support/models.js";

/** The rightmost root of x' = -x(t - 1). */
const WRIGHT = [-0.3181315052047641, 1.3372357014306895];

describe("each form", () => {
  it.each([
    ["x' = -x(t - 1 - x)"],
    ["x' = -delay(x, 1 + x)"],
    ["x' = -x(t - 1 - x(t - 1 - x))"],
    ["x' = -x(t - s)\nsolve s: 2*s = 2 + x + x(t - s)\ninit s=1"],
    ["x' = -x(t - s)\nsolve s: integral(1 + x(t - u), u, 0, s) = 1\ninit s=1"],
    ["x' = -b(t - 0.5)\nb = x(t - 0.5) + b(t - 1)^2"],
    ["x' = -x(t - 1) + x*x'(t - 1)"],
    ["x' = -x(t - 1) + x*ẋ(t - 1)"],
    ["x' = -x + integral(x'(t - s), s, 0, 1)"],
    ["x' = -x + integral(x'(u), u, t - 1, t)"],
  ])("%s is x' = -x(t - 1) to first order", (text) => {
    const [first] = roots(parseModel(text), { rightOf: -0.5 }).roots;
    for (const k of [0, 1]) near(first[k], WRIGHT[k], 1e-10);
  });

  it.each([
    ["integral(x(t-s)^2*exp(-s), s, 1, 3)", 4 * (Math.exp(-1) - Math.exp(-3))],
    ["integral(x(t-s), s, 3, 1)", -4],
    ["integral(x(u)*(t - u), u, t - x, t)", 4],
    ["integral(s^1.5*exp(-2*s)*x(t-s), s, 0, inf)", (1.5 * Math.sqrt(Math.PI)) / 2 ** 2.5],
    ["integral(exp(u - t)*x(u), u, -∞, t)", 2],
    ["integral(x(t-s)/sqrt(s*(1 - s)), s, 0, 1)", 2 * Math.PI],
    ["integral(integral(x(t-s-u), u, 0, s), s, 0, 1)", 1],
    ["integral(0*x(t-s), s, 0, inf)", 0],
  ])("%s at x = 2", (formula, value) =>
    near(rateOf(modelOf(`x' = ${formula}`, "init x=2"), 2), value, 1e-12),
  );

  it("a renewal or solve state takes init, positive and history", () => {
    const model = modelOf(
      "b = integral(b(t-s), s, 1, 2)/2 + 1",
      "solve s: s = b",
      "init b=1",
      "positive b, s",
      "history b = 1 - t",
    );
    expect([model.states, model.positive]).toEqual([
      ["b", "s"],
      ["b", "s"],
    ]);
    near(roots(model, { rightOf: 0 }).state.s, 2, 1e-12);
  });
});

describe("an error names the term", () => {
  it.each([
    ["x' = -x(t + 1)", /x\(t \+ 1\) \(line 1, column 7\) is negative/],
    ["x' = -x - x'(t + 1)/2", /x'\(t \+ 1\) \(line 1.* is negative/],
    ["x' = -x - y(t + 1)\nsolve y: y = x", /y\(t \+ 1\) \(line 1.* is negative/],
    ["x' = -x(t + 1 + x)", /x\(t \+ 1 \+ x\) \(line 1/],
    ["x' = -integral(x(t + s), s, 0, 1)", /integral\(x\(t \+ s\), s, 0, 1\) \(line 1.* is negative/],
    ["x' = -integral(x(u), u, t - 1, t + 1)", /integral\(x\(u\).* is negative/],
    ["x' = -integral(exp(-s)*x(t - 1 + s), s, 0, inf)", /integral\(exp.* is negative/],
    ["x' = -integral(x(t - s), s, 0, inf)", /integral\(x.*does not decay/],
    ["x' = -integral(exp(s)*x(t - s), s, 0, inf)", /integral\(exp.*does not decay/],
    ["x' = -integral(x(t - s)/(1 + s)^2.5, s, 0, inf)", /integral\(x.*decays too slowly/],
    ["x' = -integral(x(t - s)/s, s, 0, 1)", /integral\(x.*not integrable/],
    ["x' = -integral(x(t - s)/(s - 0.3)^2, s, 0, 1)", /integral\(x.*(not integrable|not finite)/],
    ["x' = -integral(x(t - s), s, -inf, inf)", /line 1, column 7: .*needs one finite bound/],
    ["x' = -integral(x(t - s), 0, 1)", /line 1, column 7: write an integral as/],
    ["x' = -integral(x(u), u, 0, t)", /line 1, column \d+: .*(time|not a value at a delay)/],
    ["x' = -x*inf", /"inf" can only be a bound/],
    ["x' = y\nsolve y: x = 1", /line 2, column 7: this equation does not determine "y"/],
    ["x' = y\nsolve y: y(t - 1) = x", /does not determine "y"/],
    ["x' = y\nsolve y: y = y + x", /do not determine y/],
    ["x' = -x\nsolve y y = x", /line 2, column 9: expected a colon/],
    ["x' = -y\ny = x + y/2", /write solve y: y = /],
    ["x' = -y'(t - 1)\nsolve y: y = x", /y'\(t - 1\) has no meaning/],
    ["par a=integral(s, s, 0, 1)\nx' = -a*x", /an integral can only stand in an equation/],
  ])("%s", (text, message) => {
    const run = () => roots(parseModel(text));
    expect(run).toThrow(message);
  });
});

it.each([
  ["par integral=2, gamma=3, inf=5, solve=7\nx' = integral*gamma*inf*solve", 210],
  ["integral(a, b, c, d) = a + b + c + d\ngamma(n) = n\nx' = integral(x, x, 0, 1)*gamma(4)", 20],
  ["solve = 3*x\ninf = 2\nx' = solve + integral(x(t - s), s, 0, inf)", 10],
  ["solve' = -solve(t - 1)*gamma(t - 1)\ngamma' = 0\nintegral' = integral(t - 1)\ninf' = inf", -4],
  ["solve(u) = u^2\nx' = solve(x)", 4],
  ["N(t) = 3*x\nM = N(t - 1)\nx' = M(t - 1)", 6],
])("a model's own names keep their meaning: %s", (text, rate) =>
  near(rateOf(parseModel(text), 2), rate, 1e-14),
);

it("long sums in an integral and long chains of names take linear work", () => {
  const terms = Array.from({ length: 2000 }, (_, k) => k + 1);
  const sum = modelOf(
    `x' = integral((s + ${terms.map((k) => `exp(-${k}*x)`).join(" + ")})*x(t - s), s, 0, 1)`,
  );
  expect(sum.states).toEqual(["x"]);
  const chain = terms.map((k) => `y${k} = y${k + 1}(t - 1)`);
  expect(() => modelOf("x' = y1", ...chain, "y2001 = x")).toThrow(/line \d+, column \d+: .* nest over/);
});

describe("gamma", () => {
  const at = (x) => new Linearisation(new System(modelOf("x' = gamma(x)"), {}), Float64Array.of(x), 0);
  const [ROOT_PI, EULER] = [Math.sqrt(Math.PI), 0.5772156649015329];
  it.each([
    [1, 1, -EULER],
    [0.5, ROOT_PI, -EULER - 2 * Math.LN2],
    [-0.5, -2 * ROOT_PI, 2 - EULER - 2 * Math.LN2],
    [5, 24, 25 / 12 - EULER],
    [21, 2432902008176640000, 55835135 / 15519504 - EULER],
  ])("and its derivative at %d", (x, value, digamma) => {
    near(at(x).f[0], value, 1e-14);
    near(at(x).entries[0], value * digamma, 1e-13, Math.abs(value));
  });
  it("has no value at its poles", () => expect([0, -3].map((x) => at(x).finite)).toEqual([false, false]));
});

describe("any text gives a model or a placed error", () => {
  const formulaOf = (leaves: string[], forms: string[]) =>
    fc.letrec((tie) => ({
      formula: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(...leaves),
        ...[0, 1].map(() =>
          fc
            .tuple(fc.constantFrom(...forms), fc.array(tie("formula"), { minLength: 3, maxLength: 3 }))
            .map(([form, parts]) => form.replace(/\$(\d)/g, (_, k) => parts[k] as string)),
        ),
      ),
    })).formula as fc.Arbitrary<string>;
  const COMMON = ["$0+$1", "$0*$1", "($0-$1)", "$0/$1", "exp(-$0)", "$0^$1", "delay($0,$1)", "f($0)"];
  const LANGUAGES = {
    dde: {
      formula: formulaOf(
        ["x", "x", "y", "y", "a", "1", "0", "s", "t", "inf", "x'", "x(t-s)"],
        [
          ...COMMON,
          "x(t-$0)",
          "y(t-$0)",
          "x'(t-$0)",
          "gamma($0)",
          "integral($0,s,$1,$2)",
          "integral($0*x(t-s),s,0,$1)",
          "integral(exp(-s)*$0,s,0,inf)",
          "integral($0,s,t-$1,t)",
        ],
      ),
      second: ["y = $", "y(t) = $", "solve y: y = $", "solve y: $ = 1", "y' = $"],
    },
    ode: {
      formula: formulaOf(
        ["x", "x", "y", "y", "a", "1", "0", "t", "t'", "(t-t')"],
        [
          ...COMMON,
          "int{$0}",
          "int{$0#$1}",
          "int{exp(-t)#$0}",
          "int[.5]{exp(t'-t)*$0}",
          "int[$0]{$1}",
          "heav($0)",
        ],
      ),
      second: ["y=$", "y(t)=$", "volt y=$", "0=$\nsolv y=1", "y'=$"],
    },
  };
  it.each(["dde", "ode"] as const)("%s", (language) => {
    const { formula, second } = LANGUAGES[language];
    const damage = fc.oneof(
      fc.constant(undefined),
      fc.tuple(fc.nat(80), fc.constantFrom("", ..."',:=#(){}[]\n\\")),
    );
    let models = 0;
    const property = fc.property(formula, formula, fc.constantFrom(...second), damage, (a, b, form, edit) => {
      const whole = `x'=${a}\n${form.replace("$", () => b)}\npar a=2\nf(u)=u^2`;
      const text = edit ? whole.slice(0, edit[0]) + edit[1] + whole.slice(edit[0] + 1) : whole;
      try {
        const system = new System(parseModel(text, { language }), {});
        expect(new Linearisation(system, system.guess, 0).f).toHaveLength(system.n);
        models++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        expect(error.message).toMatch(/line \d+, column \d+|has no equation/);
      }
    });
    fc.assert(property, { seed: 10, numRuns: 600 });
    expect(models).toBeGreaterThan(30);
  });
});
