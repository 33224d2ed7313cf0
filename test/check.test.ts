import { describe, expect, it } from "vitest";
import { check, defineModel, models, parseModel, report, roots, simulate } from "../src/index.js";
import { near, nearAll } from "./support/checks.js";
import { file, hopfline } from "./support/command.js";
import { modelOf } from "./support/models.js";
import { sameModel } from "./support/same-model.js";

const MILLING = modelOf(
  "par rpm=10000, w=0.002, zeta=0.011, m=0.03993, Kt=6e8, Kn=2e8, a=0.05",
  "omega = 2 pi 922",
  "tau = 30/rpm",
  "phi = pi (t mod tau)/tau",
  "h = if(phi > arccos(2 a - 1), sin(phi) (Kt cos(phi) + Kn sin(phi)), 0)",
  "x'' + 2 zeta omega x' + omega^2 x = -(w/m) h(t) (x - x(t - tau))",
);
const NETWORK = [
  "par n=3",
  "par W[j,k] = j - k for j in 1..n, k in 1..n",
  "angle theta",
  "theta[j]' = 1 + sum(W[j,k] sin(theta[k](t - j - k/100) - theta[j]), k, 1, n) for j in 1..n",
].join("\n");

describe("check", () => {
  it.each([
    ["N' = r N (1 - N(t-a)/2)^2", "N' = r*N*(1 - N(t - a)/2)^2"],
    ["x' = -r(1 - x)^2 + x(1 - x) - (x - 1)", "x' = -r*(1 - x)^2 + x*(1 - x) - (x - 1)"],
    ["x' = a/r*x/(a*x) + (-x)^2 + 2^x^2", "x' = (a/r)*x/(a*x) + (-x)^2 + 2^(x^2)"],
    ["x' = a(t - 1)*delay(x, a + 1)", "x' = a*x(t - (a + 1))"],
    ["\\dot x = \\frac{rx}{1 + x^2(t-a)}", "x' = (r*x)/(1 + x(t - a)^2)"],
    ["x[j]' = if(j > 0, 1, r(1 - x[j])) for j in 1..2", "x[j]' = if(j > 0, 1, r*(1 - x[j])) for j in 1..2"],
  ])("spells out %s", (text, plain) => {
    expect(check(modelOf("par r=1, a=2", text)).equations).toEqual([plain]);
  });

  it("gives the period and the switches of the milling model", () => {
    const { forcing, delays, stateNames, jumps } = check(MILLING, { set: { rpm: 12000 } });
    expect([stateNames, jumps]).toEqual([["x", "x'"], false]);
    if (!forcing?.period) throw new Error("No period.");
    near(forcing.period, 0.0025, 1e-14);
    nearAll(forcing.switches, [0, (0.0025 * Math.acos(-0.9)) / Math.PI], 1e-9, 0.0025);
    expect(delays).toEqual([{ text: "x(t - tau) (line 6, column 54)", value: 0.0025, constant: true }]);
  });

  it("says why there is no period, and lists other delays at the guess", () => {
    const { forcing, delays, jumps } = check(modelOf("init x=2", "x' = t - heav(x) - x(t - 1 - x)"));
    expect(forcing).toMatchObject({ period: null, reason: expect.stringContaining("no period") });
    expect([jumps, delays[0].value, delays[0].constant]).toEqual([true, 3, false]);
  });

  it("lists totals and symmetries", () => {
    const { totals } = check(modelOf("init s=0.75, i=0.25", "s' = -s*i + i(t-1)", "i' = s*i - i(t-1)"));
    expect(totals.map(({ text }) => text)).toEqual(["s + i = 1"]);
    expect(check(parseModel(NETWORK)).symmetries.map(({ type }) => type)).toEqual(["shift"]);
  });

  it("takes a function model, but has no LaTeX for it", () => {
    const model = defineModel({
      states: { x: 0 },
      parameters: { a: 2 },
      delays: { lag: "a" },
      rhs: (_, past) => ({ x: -past.lag.x }),
    });
    expect(check(model).equations).toEqual([]);
    expect(() => check(model, { latex: true })).toThrow(/written as text/);
  });
});

describe("the LaTeX of a model reads back", () => {
  it.each([
    MILLING.text as string,
    NETWORK,
    models.boldness.text as string,
    "par beta=1, β=2, x_1=3, x1=4, K_m=5, Km=6, e=7, a_b_c=8, k_if=9\nx' = beta + 2*β*x + x_1/x1 + K_m/Km + e^x + exp(x) + a_b_c/k_if",
    "par gamma=2, Γ=3, J=1, d=1\nx' = Gamma(gamma*x) + Γ + besselj(1, x) + besseli(2, x) + integral(x(t-s)*d*s, s, 0, 1)*x",
    "par a=2\nx' = x*(t - 1) + a*(t - 1) + x*(1 + cos(t)) + x*(-a) + (x + 1)*(t - a) + x^2*(t - 1) + 2*(1/2) + 2*3^x",
    "x' = (x > 1)*(x <= 2 & (x != 1.5 || t < 1)) + if(x, 1, -2) + not(x > 1) + mod(t + 1, 2*x) + floor(x) + heav(x - 1) + 1e-9 - 2.5e30*x⁻¹",
    "complex E\ninit E=1\nE' = (1 + 3 i) E conj(E(t-1)) + E.re(t-2) + conj(E (1 - E)) + exp(i t) + arg(E)",
    "history x = t\nx(0) = 2\nx'(0) = 1\nperiodic 2*pi\nx''' + x'' = cos(t) + x''(t-1)^2 + x'^2",
    "x' = -x(t - s) + b\nsolve s: s^3 = 1 + x(t - s)\nb = integral(b(u), u, t - 1, t)/2",
    "par x0=1, x1=2, k_1=[1, 2]\nV_i' = x[1] + x0\nx[i]' = k_1[i]*x1 + sum(x[k], k, 1, 2)*x[i] + prod(x[k] + 1, k, 1, 2) for i in 1..2\ny[1]' = y[2]\ny[2]' = 1",
    "par n=3\nu[j,k]' = u[k,j] - u[mod(j, n) + 1, k] for k in 1..n, j in 1..n",
  ])("%s", (text) => {
    const model = parseModel(text);
    const { latex = "", warnings } = check(model, { latex: true });
    expect(warnings).toEqual(model.warnings);
    sameModel(parseModel(latex), model, true);
  });

  it("with the values that were set, unless the file has lines of its own", () => {
    const { latex } = check(modelOf("par a=1, b=2*a, W=[1, 2]", "x' = a - b*x*W[2]"), {
      latex: true,
      set: { a: 3, W: [4, 5] },
      start: { x: 7 },
    });
    expect(check(parseModel(latex as string))).toMatchObject({
      parameters: { a: 3, b: 6, W: [4, 5] },
      start: { x: 7 },
    });
    expect(parseModel(`par a=8, b=9, W=[1, 1]\n${latex}`).parameters).toEqual({ a: 8, b: 9 });
  });

  it("or says that it does not", () => {
    const { warnings } = check(parseModel("x'=-x-int{exp(-t)#x}", { language: "ode" }), { latex: true });
    expect(warnings.at(-1)).toContain("does not read back");
  });
});

it("the command prints a large network briefly, and gives JSON and LaTeX", () => {
  const path = file("network.dde", NETWORK);
  const { stdout, status } = hopfline(`check ${path} --set n=45`);
  expect(status).toBe(0);
  expect(stdout).toContain("States (45): theta[1], ");
  expect(stdout).toContain("1980 delays, from 1.02 to 45.44");
  expect(stdout.length).toBeLessThan(1000);
  expect(JSON.parse(hopfline(`check ${path} --json`).stdout).format).toBe("hopfline.check/1");
  sameModel(parseModel(hopfline(`check ${path} --latex`).stdout), parseModel(NETWORK), true);
});

it("the page typesets the newer notations", () => {
  const textOf = (page: string): string[] =>
    [...page.matchAll(/<math .*?<\/math>/g)].map(([math]) => math.replace(/<.*?>/g, ""));
  const network = report(simulate(parseModel(NETWORK), { to: 1 })).files["simulate.html"];
  expect(textOf(network)).toEqual(["dθjdt=1+∑k=1nWj,ksin(θk(t−j−k100)−θj),j=1,…,n"]);
  const second = report(roots(modelOf("par r=1", "x'' + x' = -r(x + 1)^3 + if(x < 5, 1, |x|)"))).files[
    "roots.html"
  ];
  expect(textOf(second)).toEqual(["x′′+x′=−r(x+1)3+({1ifx&#60;5|x|otherwise)"]);
});
