// What only the audit of a map finds, and the shading of stable cycles, on systems whose maps are known exactly.
import { describe, expect, it } from "vitest";
import { checkMap } from "../../scripts/map-check.js";
import { diagram, map, parseModel } from "../../src/index.js";
import { near, nearAll } from "../support/checks.js";
import { file, hopfline } from "../support/command.js";
import { curvesOf, inside, pointsOf, whole } from "../support/maps.js";
import { fixture, modelNamed, modelOf, ofType, planar } from "../support/models.js";

const SQUARE = { p: [0, 1], q: [0, 1] };
const isShaded = (regions, place) => regions.some(({ corners }) => inside(place, corners));
const grid = ({ p, q }) =>
  Array.from({ length: 400 }, (_, k) => [
    p[0] + ((p[1] - p[0]) * ((k % 20) + 0.41)) / 20,
    q[0] + ((q[1] - q[0]) * (Math.floor(k / 20) + 0.57)) / 20,
  ]);

describe("a small closed curve between the cuts", () => {
  it.each([
    [0.47, 0.71],
    [0.92, 0.24],
  ])("of Hopf points, around (%f, %f)", (p0, q0) => {
    const excess = (p, q) => 4e-4 - (p - p0) ** 2 - 3 * (q - q0) ** 2 - 2 * (p - p0) * (q - q0);
    const model = modelOf(
      "par p=0.05, q=0.05",
      `m = 4e-4 - (p - ${p0})^2 - 3*(q - ${q0})^2 - 2*(p - ${p0})*(q - ${q0})`,
      "x' = -pi/2*exp(m)*x(t - 1)*(1 + x)",
    );
    const result = whole(model, { vary: SQUARE, cycles: false });
    expect(result.curves.map(({ type, end }) => [type, end.reason])).toEqual([["hopf", "closed"]]);
    for (const { values } of pointsOf(result, "hopf")) near(excess(values.p, values.q), 0, 1e-9, 1);
    expect(
      [
        [p0, q0],
        [p0 + 0.04, q0],
      ].map((place) => isShaded(result.stable, place)),
    ).toEqual([false, true]);
  });

  it("of torus points, on cycles that no Hopf point connects along the second parameter", () => {
    const model = modelOf(
      "par p=0.05, q=0.05",
      "r = x^2 + y^2",
      "g = 0.03^2 - (p - 0.27)^2 - (q - 0.71)^2 + r - p - 0.1 - u^2 - v^2",
      "x' = (p + 0.1 - r)*x - y",
      "y' = (p + 0.1 - r)*y + x",
      "u' = g*u - 0.37*v",
      "v' = g*v + 0.37*u",
    );
    const result = whole(model, { vary: { p: [-0.2, 1], q: [0, 1] } });
    expect(curvesOf(result, "torus").map(({ end }) => end.reason)).toEqual(["closed"]);
    for (const { values } of pointsOf(result, "torus"))
      near(Math.hypot(values.p - 0.27, values.q - 0.71), 0.03, 1e-5, 1);
    const places = [
      [0.27, 0.71],
      [0.35, 0.71],
      [0.9, 0.1],
      [-0.15, 0.5],
    ];
    expect(places.map((place) => isShaded(result.stableCycles, place))).toEqual([false, true, true, false]);
  });
});

it("stable cycles are shaded up to their fold, over the stable equilibrium", () => {
  const vary = { p: [-0.3, 0.4], q: [-0.3, 1] };
  const result = whole(planar("p=-0.1, q=0.1", "p + q*r2 - r2^2"), { vary });
  expect(result.warnings).toEqual([]);
  // The strip between the fold and the Hopf curve is thin near their meeting.
  for (const [p, q] of [...grid(vary), [-0.001, 0.1], [-0.004, 0.1]]) {
    const shades = [result.stable, result.stableCycles].map((regions) => isShaded(regions, [p, q]));
    expect(shades, `${p}, ${q}`).toEqual([p < 0, p > 0 || (q > 0 && p > -(q ** 2) / 4)]);
  }
});

it("cycles on an isola are shaded, though a line across it does not connect them to any equilibrium", () => {
  // The cycles have r = 1 ± sqrt(q - p²), so they touch the equilibrium only where q = 1 + p².
  const vary = { p: [-1.2, 1.2], q: [-0.2, 1.3] };
  const result = whole(planar("p=0, q=1.2", "q - p^2 - (r2 - 1)^2"), { vary });
  expect(result.warnings).toEqual([]);
  for (const [p, q] of grid(vary))
    expect(isShaded(result.stableCycles, [p, q]), `${p}, ${q}`).toBe(q > p * p);
});

it("a border of stable cycles that is no bifurcation is shaded roughly, and said to be", () => {
  // The cycle has r² = p / (q - p), and grows without bound as p reaches q.
  const vary = { p: [-0.5, 1], q: [0.2, 0.8] };
  const result = map(planar("p=-0.1, q=0.5", "p - q*r2/(1 + r2)"), { vary });
  expect(result.warnings.join()).toMatch(/shading of stable cycles is only rough/);
  expect(
    [
      [0.1, 0.6],
      [0.9, 0.3],
    ].map((place) => isShaded(result.stableCycles, place)),
  ).toEqual([true, false]);
});

it("a line on which the model has no value gives way to one beside it", () => {
  const model = modelOf("par tau=1, K=2", "init x=2", "positive x", "x' = K*x*(1 - x(t - tau)/K)");
  const result = whole(model, { vary: { tau: [0, 3], K: [0, 3] }, cycles: false });
  for (const { values } of pointsOf(result, "hopf"))
    near((values.tau * values.K) % (2 * Math.PI), Math.PI / 2, 1e-8);
  expect(curvesOf(result, "hopf").length).toBeGreaterThan(0);
});

it("a rate that passes zero within rounding gives one branch point, and no folds", () => {
  const model = modelOf(
    "par q=0.05",
    "x' = -(pi/2 - 0.176 - 3*(q - 0.71)^2 + 0.84*(q - 0.71))*x(t - 1)*(1 + x)",
  );
  const { special, failures } = diagram(model, { vary: { q: [0, 0.4] }, cycles: false });
  expect([special.map(({ type }) => type), failures]).toEqual([["branch-point"], []]);
});

describe("the doubled cycles of Mackey-Glass", () => {
  const model = modelNamed("mackey-glass");
  const crossings = ({ at }) =>
    at
      .filter(({ type }) => type === "period-doubling")
      .map(({ values }) => values.tau)
      .sort();

  it("have their own curve of doublings", () => {
    const result = whole(model, { vary: { tau: [0, 1.7], beta: [1.5, 2.5] }, at: { beta: 2 }, doublings: 1 });
    nearAll(crossings(result), [1.324922, 1.579296], 1e-6);
    expect(curvesOf(result, "period-doubling").map(({ doublings }) => doublings)).toEqual([undefined, 1]);
    const places = [1.2, 1.5, 1.65].map((tau) => [tau, 2]);
    expect(places.map((place) => isShaded(result.stableCycles, place))).toEqual([true, true, false]);
  });

  it("give it to a map that starts from their doubling", () => {
    const saved = diagram(model, { vary: { tau: [0, 1.7] }, doublings: 1 });
    const { id } = ofType(saved, "period-doubling").at(-1);
    const { status, stdout } = hopfline(
      `map ${file("doubled.json", JSON.stringify(saved))} --from ${id} --vary tau=0:1.7 --vary beta=1.5:2.5 --at beta=2 --json`,
    );
    expect(status).toBe(0);
    nearAll(crossings(JSON.parse(stdout)), [1.324922, 1.579296], 1e-6);
  });
});

describe("every kind of equation has a map that agrees with diagrams across it", () => {
  it.each([
    [
      "a state-dependent delay in an equation that looks linear",
      ["par k=1, c=2.3", "x' = -4.75*x - k*x(t - 1.3 - x) - c*x(t - 6 - x)"],
      { k: [0, 6], c: [1.5, 3] },
      "hopf torus",
    ],
    [
      "a neutral equation",
      ["par r=1, c=0.2", "init x=1", "x' = r*x*(1 - x(t - 1) - c*x'(t - 1))"],
      { r: [0.5, 2.2], c: [0, 0.25] },
      "hopf",
    ],
    [
      "a renewal equation",
      ["par g=3, b=3", "init x=0.7", "x = g/(b - 1)*integral(x(t - s)*(1 - x(t - s)), s, 1, b)"],
      { g: [3, 4.5], b: [2.9, 3.1] },
      "hopf period-doubling",
    ],
    [
      "a forced oscillator",
      ["par w=1, F=0.5", "x'' + 0.3 (x^2 - 1) x' + x = 0.05 x(t - 1) + F cos(w t)"],
      { w: [0.8, 1.2], F: [0.05, 0.6] },
      "cycle-fold torus",
    ],
    [
      "a rotating angle",
      ["par I=0.2, a=0.5", "angle th", "th'' + a th' + sin(th) = I + 0.1 sin(th(t - 1) - th)"],
      { I: [0, 1.3], a: [0.2, 1.5] },
      "fold homoclinic",
    ],
  ])("%s", (_, lines, vary, types) => {
    const model = modelOf(...lines);
    const result = whole(model, { vary });
    expect([...new Set(result.curves.map(({ type }) => type))].sort().join(" ")).toBe(types);
    expect(result.stableCycles.length).toBeGreaterThan(0);
    for (const { line, missing, extra } of checkMap({ diagram }, model, result, 4))
      expect([...missing, ...extra], line).toEqual([]);
  });
});

it("negative populations that head for a pole do not hold up the map", () => {
  const model = parseModel(fixture("further/resistant-strain.dde"));
  const result = whole(model, { vary: { tau: [0, 60], b1: [0.2, 0.6] }, cycles: false });
  expect(result.curves.map(({ id }) => id).sort()).toEqual(["BP1", "H1", "H2"]);
  expect(result.warnings.join()).toMatch(/declare it positive/);
});
