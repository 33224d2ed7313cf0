// Models as on paper: what each notation means, what is refused as ambiguous, and what released models keep.
import { describe, expect, it } from "vitest";
import { Linearisation } from "../src/equilibrium/linearisation.js";
import { findEquilibrium, InputError, parseModel, roots, simulate } from "../src/index.js";
import { System } from "../src/model/system.js";
import { near, nearAll, nearComplex } from "./support/checks.js";
import { fixture, modelOf, rateOf } from "./support/models.js";

const last = (run, state) => run.states[state].at(-1);

it("the sample of the format has its exact equilibrium", () => {
  const state = findEquilibrium(parseModel(fixture("formats/model-3.dde")));
  expect(Object.keys(state)).toEqual(["x", "x'", "v", "E.re", "E.im", "theta", "u[1]", "u[2]", "u[3]"]);
  nearAll(Object.values(state), [0.5, 0, 0.25, 0.5, -0.5, Math.PI / 6, 1, 0.9375, 0.875], 1e-12, 1);
});

it("a seasonal bracket after a state is a factor", () => {
  const run = simulate(modelOf("init x=1", "x' = x(1 + cos t)"), { to: 2 });
  near(last(run, "x"), Math.exp(2 + Math.sin(2)), 1e-7);
});

describe("at x = 2, with a = 3 and b = 5", () => {
  const [sin, cos] = [Math.sin(2), Math.cos(2)];
  const model = (formula) => modelOf("par a=3 b=5", "f(u) = u + 1", "g = 2a", `x' = ${formula}`);
  it.each([
    ["2x", 4],
    ["a b x", 30],
    ["-a x (1 - x(t-1)/b)", -3.6],
    ["x(1 - x(t)/b)", 1.2],
    ["x[1 - x(t-1)]", -2],
    ["a(1 + x)^2", 27],
    ["f(x)^2", 9],
    ["a f(x) x", 18],
    ["g(1 + x)", 18],
    ["(1 + x)(1 - x)", -3],
    ["a x(t-1)^2", 12],
    ["x^2 a", 12],
    ["x²a", 12],
    ["x^(2)a", 12],
    ["x^a (1 + x)", 24],
    ["a b/x", 7.5],
    ["(a/b) x", 1.2],
    ["a/b*x x", 2.4],
    ["2π 922", 1844 * Math.PI],
    ["π(1 + x)", 3 * Math.PI],
    ["2e-3 x", 0.004],
    ["2 e - 3", 2 * Math.E - 3],
    ["b sin x", 5 * sin],
    ["sin x cos x", sin * cos],
    ["sin x (a + cos x)", sin * (3 + cos)],
    ["sin²x + cos^2(x)", 1],
    ["|1 - x| a + ||x| - b|", 6],
    ["b mod a + 1", 3],
    ["2 mod(b, a)", 4],
    ["if(1 < x <= 2, a, b)", 3],
    ["if(x ≠ 2 or not a < b, a, b)", 5],
    ["if(x == 2 && a >= 3, a, b)", 3],
    ["a for x > 3, and b otherwise", 5],
    ["sum(sum(j k x, k, 1, j), j, 1, a)", 50],
    ["prod(k, k, 1, b) + sum(x, k, 1, 0)", 120],
    ["re((x + i)^3) + im(1/(x + i))", 1.8],
    ["exp(i x) + exp(-i x)", 2 * cos],
    ["arg(i x) + |x + 1.5i|", Math.PI / 2 + 2.5],
  ])("%s", (formula, value) => near(rateOf(model(formula), 2), value, 1e-14));

  it.each([
    ["1/2x", "(1/2)*x", "1/(2*x)"],
    ["a/b x", "(a/b)*x", "a/(b*x)"],
    ["a/b(1 - x)", "(a/b)*(1 - x)", "a/(b*(1 - x))"],
    ["a/(1 + x) b", "(a/(1 + x))*b", "a/((1 + x)*b)"],
    ["2^3x", "(2^3)*x", "2^(3*x)"],
    ["e^-a x", "(e^-a)*x", "e^(-a*x)"],
    ["x^a(1 - x)", "(x^a)*(1 - x)", "x^(a*(1 - x))"],
    ["sin x a", "sin(x)*a", "sin(x*a)"],
    ["sin 2x", "sin(2)*x", "sin(2*x)"],
    ["sin x/2", "sin(x)/2", "sin(x/2)"],
    ["2e - 3", "2e-3", "2*e - 3"],
    ["x(t-1)9.65", "x(t-1)*9.65", "x(t-1)^9.65"],
    ["x 2", "x*2", "x^2"],
    ["a + 1 mod b", "mod(a + 1, b)", "a + mod(1, b)"],
    ["t mod 2 a", "mod(t, 2)*a", "mod(t, 2*a)"],
    ["x²(t - 1)", "x²*(t - 1)", "a delayed value"],
    ["x(0)", "x*(0)", "a delayed value"],
    ["a[1]", "a*[1]", "an entry"],
    ["cos(a(t - 1))", "a*(t - 1)", "a at that time"],
  ])("%s shows both readings", (formula, first, second) => {
    expect(() => model(formula)).toThrow(/^line 4, column \d+: /);
    expect(() => model(formula)).toThrow(`could mean ${first} or ${second}`);
  });
});

it.each([
  ["par r=1\nN' = rN", /write r\*N/],
  ["x' = -gamma x", /"gamma" is a function.*par gamma=1/],
  ["x' = x(cos t)", /write x\(t - d\); to multiply write x\*\(cos t\)/],
  [
    "par a=0.01\nx' = x(a t - 1 - x^2)",
    /could mean x\*\(a t - 1 - x\^2\) or .* delay\(x, t - \(a t - 1 - x\^2\)\)/,
  ],
  ["par a=0.01\n\\dot x = x\\left(a t - 1\\right)", /could mean/],
  ["x' = integral(x(s), s, 0, 1)", /not a value at a delay/],
  ["x' = |2 |x| - 3|", /where this modulus ends/],
  ["E' = 2E-3E", /could mean/],
  ["x''^2 = x", /not linear in x''/],
  ["x'' + sign(x'') = x", /not linear in x''/],
  ["x'' + y' = x", /no equation is left to determine y'/],
  ["x'' + y'' = x\n2x'' + 2y'' = y", /singular/],
  ["par m=0\nm x'' + x = 0", /coefficient of x'' is zero/],
  ["x'' = -x\ninit x''=1", /"x''" is not a state/],
  ["x' = -x''(t - 1)", /has no meaning/],
  ["(x - x(t-1)/2)' = -x", /derivative of each state by itself/],
  ["complex z\nz' = z\nx' = z", /complex, but x is real/],
  ["x' = -i x", /imaginary unit/],
  ["complex z\nz' = max(z, 0)", /complex, but a real one is needed/],
  ["complex z\nz' = z\npositive z", /cannot be positive/],
  ["x' = cos t\nperiodic x", /cannot depend on a state/],
  ["x' = cos t\nperiodic 1\nperiodic 2", /given twice/],
])("%j is refused at its place", (text, message) => {
  const load = () => new System(parseModel(text), {});
  expect(load).toThrow(InputError);
  expect(load).toThrow(/^line \d+, column \d+: /);
  expect(load).toThrow(message);
});

describe("higher derivatives", () => {
  it.each([
    "x'' + 2x' + 5x = 0",
    "par m=3\nm (x'' + 2 x') = -15 x",
    "par a=1\n-x'' = 2x' + 5x",
    "0 = x″ + 2x′ + 5x",
    "ẍ + 2ẋ + 5x = 0",
    "d²x/dt² + 2 dx/dt + 5x = 0",
    "x''(t) + 2x'(t) = -5x(t)",
    "2x'' = x'' - 2x' - 5x",
  ])("%j has the roots -1 ± 2i", (text) => nearComplex(roots(parseModel(text)).roots[0], [-1, 2], 1e-12));

  it("a mass matrix needs no pivot on its diagonal", () => {
    const model = modelOf("par a=0", "a x'' + y'' = -4y", "x'' + a y'' = -x");
    const frequencies = roots(model, { rightOf: -1 }).roots.map(([, im]) => im);
    nearAll(
      frequencies.toSorted((p, q) => p - q),
      [-2, -1, 1, 2],
      1e-12,
    );
  });

  it("x' at a delay is a delayed state, and x'' at a delay is neutral", () => {
    expect(roots(modelOf("x'' + x'(t-1) + x = 0")).essential).toBeUndefined();
    near(roots(modelOf("x'' + x''(t-1)/2 + x' + x = 0")).essential, -Math.LN2, 1e-12);
  });

  it("x' starts from the derivative of the history, unless it is given", () => {
    const at = (...lines) => last(simulate(modelOf("x'' = -x", ...lines), { to: 1 }), "x");
    near(at("history x = sin(2t)"), 2 * Math.sin(1), 1e-6);
    near(at("history x = sin(2t), x' = 3"), 3 * Math.sin(1), 1e-6);
    near(at("history x = sin(2t)", "x(0) = 1, x'(0) = 0"), Math.cos(1), 1e-6);
    near(at("init x=0 x'=4"), 4 * Math.sin(1), 1e-6);
  });
});

describe("complex states", () => {
  it.each(["|z|² z", "abs(z)^2*z", "z z conj(z)", "2 |z| |z| z/2", "|z(t-1)|^4"])(
    "%s is smooth at 0",
    (term) => {
      const { roots: found } = roots(modelOf("complex z", `z' = (0.5 + 2i) z - ${term}`));
      nearComplex(found[0], [0.5, 2], 1e-12);
    },
  );

  it.each([
    ["sqrt(z)", [2, 1]],
    ["z^-2", [-7 / 625, -24 / 625]],
    ["log(z)", [Math.log(5), Math.atan2(4, 3)]],
    ["e^z", [Math.exp(3) * Math.cos(4), Math.exp(3) * Math.sin(4)]],
    ["z^i", [Math.cos(Math.log(5)), Math.sin(Math.log(5))].map((x) => x * Math.exp(-Math.atan2(4, 3)))],
    ["sin(z)^2 + cos(z)^2 + tanh(z) cosh(z) - sinh(z) + tan(z) cos(z) - sin(z)", [1, 0]],
    ["z.im + i z.re(t-1)", [4, 3]],
    ["if(re(z) > 0, conj(z), z)", [3, -4]],
    ["integral(i s z(t-s), s, 0, 2)", [-8, 6]],
  ])("%s at z = 3 + 4i", (formula, value) => {
    const system = new System(modelOf("complex z", "init z = 3 + 4i", `z' = ${formula}`), {});
    nearComplex([...new Linearisation(system, system.guess, 0).f], value, 1e-11);
  });

  it("are marked in the equations, as angles and the period are", () => {
    const model = modelOf("a' = cos t", "z'' = -z", "complex z", "angle a", "periodic 2 pi");
    const { complex, angles, period, graph } = new System(model, {}).definition.equations;
    expect(model.states).toEqual(["a", "z.re", "z.im", "z.re'", "z.im'"]);
    expect([complex.flat(), angles, graph.valueOf(period)]).toEqual([[1, 2, 3, 4], [0], 2 * Math.PI]);
  });
});

it("a jump in time within a delay is kept", () =>
  near(last(simulate(modelOf("init x=1", "x' = -x(t - if(t < 1, 1, 2))"), { to: 2 }), "x"), -1, 1e-8));

it("a list ends an item before the next name with an =", () =>
  expect(modelOf("par a=2 b c=3 b=4", "x' = 1").parameters).toEqual({ a: 8, c: 3, b: 4 }));

it("2E-3 stays a number, with a warning where E is a name and products have no sign", () => {
  expect(modelOf("E' = 1 - 2E-3 - 3 E").warnings).toEqual([
    expect.stringMatching(/read as the number 0.002/),
  ]);
  expect(modelOf("E' = 1 - 2E-3 - 3*E").warnings).toEqual([]);
});

describe("a released model keeps its meaning", () => {
  const WORDS =
    "sum prod integral i angle period periodic complex for in mod if and or not otherwise re im arg conj sin dt ü";
  it.each(WORDS.split(" "))("with its own %s", (name) => {
    for (const text of [
      `par a=1 ${name}=3 b=2\nx' = ${name}*x`,
      `${name} = 3*x\ndx/dt = ${name}[t-1]`,
      `${name}(u) = 3*u\nx' = ${name} (x)`,
      `${name}[a, b] = a + b\nx' = ${name}[x, 4]`,
      `f(${name}) = 3*${name}\nx' = f{x}`,
      `${name}' = 3*${name}(t-1)\ninit ${name}=1\npositive ${name}`,
    ])
      expect(rateOf(parseModel(text), 2), text).toBe(6);
  });

  it.each([
    ["par r=[3]\nx[t]' = r*[1 - x[t-1]]", -3],
    ["par dx=6, dt=2\nx' = dx/dt", 3],
    ["ż' = ż[t-1]", 2],
    ["g(s) = x(s - 2)\nlate = t - 1\nx' = g(t-1) + x(late)", 4],
    ["par a=1\n  + 2\nx' = a\n  - x", 1],
  ])("%j", (text, rate) => expect(rateOf(parseModel(text), 2)).toBe(rate));

  it("also a parameter at a delay, of which a warning tells", () => {
    const model = modelOf("par a=3", "x' = a(t - 1)*x");
    expect([rateOf(model, 2), model.warnings]).toEqual([6, [expect.stringMatching(/write a\*\(t - 1\)/)]]);
  });
});
