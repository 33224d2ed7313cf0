import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Basis } from "../src/cycle/basis.js";
import { Collocation } from "../src/cycle/collocation.js";
import { coordinatesOf } from "../src/cycle/coordinates.js";
import { Mesh } from "../src/cycle/mesh.js";
import { diagram, roots } from "../src/index.js";
import { System } from "../src/model/system.js";
import { near, nearAll, nearComplex, sameSpectrum } from "./support/checks.js";
import { agree, feedback, HILL } from "./support/equivalent.js";
import { cyclesOf, modelOf, ofType, valuesOf } from "./support/models.js";
import { delayModel } from "./support/other-delays.js";

describe("equivalent forms agree", () => {
  it("a gamma kernel and its chain", () => {
    const head = ["par r=1", "init x=1"];
    agree(
      [
        modelOf(...head, "x' = r*x*(1 - integral(4*s*exp(-2*s)*x(t - s), s, 0, inf))"),
        modelOf(...head, "x' = r*x*(1 - z)", "y' = 2*(x - y)", "z' = 2*(y - z)", "init y=1, z=1"),
      ],
      { r: [3, 4.4] },
      4.4,
    );
  });

  // A kernel of width w differs from a point by the order of w².
  it.each([
    "integral(exp(-((s - tau)/w)^2/2)*g(x(t - s)), s, 0, inf)/(w*sqrt(2*pi))",
    "integral(g(x(u)), u, t - tau - w, t - tau + w)/(2*w)",
  ])("a narrow kernel and a point delay: %s", (kernel) => {
    const head = ["par b=2, tau=0.4, w=1e-4", ...HILL];
    agree(
      [modelOf(...head, feedback(kernel)), modelOf(...head, feedback("g(x(t - tau))"))],
      { tau: [0.4, 0.6] },
      0.6,
      1e-6,
    );
  });

  it("a threshold at constant speed and a constant delay", () => {
    const head = ["par b=2, tau=0.4", ...HILL];
    const threshold = [
      feedback("g(x(t - s))"),
      "solve s: integral(3 + 0*x(t - u), u, 0, s) = 3*tau",
      "init s=1",
    ];
    agree(
      [modelOf(...head, ...threshold), modelOf(...head, feedback("g(x(t - tau))"))],
      { tau: [0.4, 0.8] },
      0.8,
    );
  });
});

describe("roots", () => {
  it("of a gamma kernel of any shape solve the equation with its exact transform", () => {
    const model = modelOf(
      "par a=1, r=1",
      "x' = -r*integral(a^a*(s - 1)^(a - 1)*exp(-a*(s - 1))/gamma(a)*x(t - s), s, 1, inf)",
    );
    fc.assert(
      fc.property(
        fc.double({ min: 0.3, max: 12, noNaN: true }),
        fc.double({ min: 1, max: 5, noNaN: true }),
        (a, r) => {
          const result = roots(model, { set: { a, r }, rightOf: -0.1 });
          expect(result.roots.length).toBeGreaterThan(1);
          for (const [re, im] of result.roots) {
            const size = r * Math.exp(-re) * Math.hypot(1 + re / a, im / a) ** -a;
            const angle = -im - a * Math.atan2(im, a + re);
            nearComplex([-size * Math.cos(angle), -size * Math.sin(angle)], [re, im], 1e-10);
          }
        },
      ),
      { seed: 1, numRuns: 8 },
    );
  });

  it("of a renewal equation are not false at high frequencies, and zero is none", () => {
    const result = roots(delayModel("d1"), { set: { g: 3.5 }, rightOf: -1.2 });
    expect(result.unstable).toBe(0);
    expect(result.roots.length).toBeGreaterThan(10);
    for (const [re, im] of result.roots) {
      const wave = (s) => [Math.exp(-re * s) * Math.cos(im * s), -Math.exp(-re * s) * Math.sin(im * s)];
      nearComplex(
        [0, 1].map((k) => -0.75 * (wave(1)[k] - wave(3)[k])),
        [re, im],
        1e-10,
      );
      expect(Math.hypot(re, im)).toBeGreaterThan(0.1);
    }
  });

  it("of a kernel that is singular at both bounds give the Hopf point of Bessel's function", () => {
    const model = modelOf(
      "par r=1",
      "x' = -r*integral(x(t - s)/sqrt((s - 0.5)*(1.5 - s)), s, 0.5, 1.5)/pi - x^3",
    );
    const bessel = [...Array(12).keys()].reduceRight(
      (sum, k) => 1 - (sum * (Math.PI / 8) ** 2) / (k + 1) ** 2,
      1,
    );
    nearAll(
      valuesOf(diagram(model, { vary: { r: [1.5, 2] }, cycles: false }), "hopf"),
      [Math.PI / 2 / bessel],
      1e-10,
    );
  });

  it("far right are found too", () => {
    const { roots: found } = roots(modelOf("x = 40*integral(x(t - s), s, 0, 1)"), { rightOf: 10 });
    sameSpectrum(found, [[40, 0]], 1e-10);
  });

  it.each([
    ["c1", { r: 2 }, Math.log(0.4)],
    ["c2", { tau: 2 }, Math.log(0.3) / 2],
    ["c3", { b: 0.9 }, Math.log(0.9)],
    ["d3", {}, Math.log(0.4) / 2],
  ])("of %s pile up on its essential line", (name, set, essential) => {
    near(roots(delayModel(name), { set }).essential, essential, 1e-12);
  });

  it("pile up where the delays of a neutral equation put them", () => {
    const essential = (...lines) => roots(modelOf(...lines)).essential;
    // 1 - 0.9 z + 0.4 z² has two zeros of modulus 1 / sqrt(0.4).
    near(essential("x' = -x + 0.9*x'(t - 1) - 0.4*x'(t - 2)"), Math.log(0.4) / 2, 1e-12);
    const line = essential("x' = -x + 0.3*x'(t - 1) - 0.4*x'(t - sqrt(2))");
    near(0.3 * Math.exp(-line) + 0.4 * Math.exp(-line * Math.SQRT2), 1, 1e-10);
    const turning = ["x' = -x + 0.6*x'(t - 1) - 0.6*y'(t - 1)", "y' = -y + 0.6*x'(t - 1) + 0.6*y'(t - 1)"];
    near(essential(...turning), Math.log(0.6 * Math.SQRT2), 1e-12);
    expect(essential("x' = -s(t - 1)", "solve s: 2*s = x + x(t - 1)")).toBeUndefined();
  });
});

describe("ends", () => {
  it("Hopf points that pile up end in a stated stop, beyond which nothing is counted", () => {
    const result = diagram(delayModel("c3"), { vary: { b: [0, 1.5] }, cycles: false });
    expect(result.failures).toEqual([]);
    expect(result.warnings.join()).toMatch(/search for Hopf points stops at b = 0.998/);
    for (const { value, omega } of ofType(result, "hopf")) near(omega ** 2 * (1 - value ** 2), 3, 1e-8);
    expect(result.special.length).toBeGreaterThanOrEqual(4);
    const beyond = result.branches[0].points.filter(({ value }) => value >= 1);
    expect(beyond.at(-1).value).toBe(1.5);
    for (const { value, unstable, essential } of beyond) {
      expect(unstable).toBeNull();
      near(essential, Math.log(value), 1e-12, 1);
    }
  });

  it("an equilibrium ends where its delay reaches zero, which is named", () => {
    const model = modelOf("par a=0.3", "x' = a - x(t - 1 - x)");
    const { start } = diagram(model, { vary: { a: [-3, 0.5] }, cycles: false }).branches[0];
    expect(start.reason).toBe("leaves-domain");
    near(start.value, -1, 1e-8);
    expect(start.message).toContain("x(t - 1 - x)");
  });

  it("a cycle does too", () => {
    const [{ end }] = cyclesOf(diagram(delayModel("a3"), { vary: { tau: [1.2, 1.4] } }));
    expect(end.message).toMatch(/delay of x\(t - s\)/);
  });
});

describe("cycles", () => {
  it.each([30, 40, 41])("of a neutral equation have no false multiplier on %d intervals", (mesh) => {
    const result = diagram(delayModel("c3"), { vary: { b: [0.7, 0.91] }, at: [0.8, 0.91], mesh });
    const [first, second] = result.at.filter(({ period }) => period);
    near(first.multipliers[0][0], 0.930585, 1e-4);
    near(first.essential, 0.8 ** first.period, 1e-12);
    expect([first.unstable, second.unstable]).toEqual([0, 0]);
  });

  it.each([
    ["a2b", { p: [1, 2] }, false],
    ["a4", { beta: [1, 2] }, true],
    ["b4", { tau: [1, 2] }, true],
    ["c2", { tau: [1, 2] }, false],
    ["c1", { r: [1, 2] }, true],
    ["d3", { k: [1, 2] }, false],
  ])(
    "of %s have derivatives by the parameter and the period that match differences",
    (name, vary, logarithm) => {
      const [[parameter, [low, high]]] = Object.entries(vary);
      const system = new System(delayModel(name), {}, { name: parameter, low, high });
      const { n, dynamics } = system;
      const mesh = Mesh.uniform(Basis.of(8, dynamics.algebraic.includes(true)), 9, n);
      const profile = [...mesh.times()].flatMap((s) =>
        Array.from({ length: n }, (_, i) => 0.3 * Math.sin(2 * Math.PI * s + i)),
      );
      const u = Float64Array.of(1.4, 3.1, ...profile);
      const coordinates = Array(n).fill(logarithm ? "logarithm" : "plain");
      const collocation = new Collocation({ system, ...coordinatesOf(coordinates) }, mesh);
      collocation.linearise(u);
      const { byParameter, byPeriod } = collocation.jacobian;
      for (const [k, exact] of [byParameter, byPeriod].entries()) {
        const [before, after] = [-1e-5, 1e-5].map((h) => {
          collocation.evaluate(u.with(k, u[k] + h));
          return collocation.residual;
        });
        nearAll(
          after.map((x, i) => (x - before[i]) / 2e-5),
          [...exact],
          1e-6,
          Math.max(...exact.map(Math.abs)),
        );
      }
    },
  );

  it("at a delay of many periods have the multipliers that the roots give at their Hopf point", () => {
    const model = modelOf("par k=1", "x' = -4.75*x - k*x(t - 1.3) - 2.3*x(t - 6) - x^3");
    const [{ points }] = cyclesOf(diagram(model, { vary: { k: [11.9, 11.91] } }));
    const { value, period, multipliers, multiplierFloor } = points[0];
    const expected = roots(model, { set: { k: value }, rightOf: Math.log(multiplierFloor) / period - 1e-6 })
      .roots.filter(([re, im]) => Math.hypot(re, im + (2 * Math.PI) / period) > 1e-6)
      .map(([re, im]) =>
        [Math.cos(im * period), Math.sin(im * period)].map((x) => x * Math.exp(re * period)),
      );
    expect(expected.length).toBeGreaterThan(35);
    sameSpectrum(multipliers, expected, 1e-6);
  });
});
