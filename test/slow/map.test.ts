import { describe, expect, it } from "vitest";
import { defineModel, InputError, map, models, roots } from "../../src/index.js";
import { facesOf } from "../../src/map/faces.js";
import { near, nearAll } from "../support/checks.js";
import { curvesOf, expectPoint, inside, pointsOf, whole } from "../support/maps.js";
import { duffing, modelOf, planar } from "../support/models.js";

describe("systems built to have known coefficients", () => {
  const square = { p: [-0.3, 0.4], q: [-0.3, 0.4] };

  it("Bogdanov-Takens, whose homoclinic curve has the known slope", () => {
    const model = modelOf("par p=-0.1, q=-0.25", "init x=-0.2, y=0", "x' = y", "y' = p + q*x + x^2 - x*y");
    const result = whole(model, { vary: square, at: { q: -0.02 } });
    const { a, b } = expectPoint(result, "bogdanov-takens", [0, 0], 1e-8).coefficients;
    nearAll([Math.abs(a), a * b], [1, -1], 1e-6);
    near(result.at.find(({ type }) => type === "homoclinic").values.p, (-6 / 25) * 0.02 ** 2, 5e-3);
  });

  it("Bogdanov-Takens of a scalar equation with delay", () => {
    // Δ''(0) = 1 and Δ'''(0) = -1, so a = 2 and b = 4/3 for the term x².
    const model = modelOf("par p=-0.05, q=0", "x' = p + (1 + q)*(x - x(t - 1)) + x^2");
    const { a, b } = expectPoint(
      whole(model, { vary: square, cycles: false }),
      "bogdanov-takens",
      [0, 0],
      1e-8,
    ).coefficients;
    nearAll([Math.abs(a), b / a], [2, 2 / 3], 1e-6);
  });

  it("a cusp with a stable direction and a delay", () => {
    const model = modelOf("par p=0.1, q=0.2", "x' = p + q*x - x*y - x^3", "y' = -y + 2*x(t - 1)^2");
    near(
      expectPoint(whole(model, { vary: square, cycles: false }), "cusp", [0, 0], 1e-8).coefficients.c,
      -3,
      1e-6,
    );
  });

  it("generalized Hopf, and its fold of cycles", () => {
    const result = whole(planar("p=-0.1, q=0.1", "p + q*r2 - r2^2"), { vary: square });
    // A unit eigenvector makes r2 = 2 |z|².
    near(expectPoint(result, "generalized-hopf", [0, 0], 1e-8).coefficients.l2, -4, 1e-5);
    expect(curvesOf(result, "cycle-fold")).toHaveLength(1);
    for (const { values } of pointsOf(result, "cycle-fold")) near(values.p, -(values.q ** 2) / 4, 1e-7, 1);
    for (const { values, lyapunov } of pointsOf(result, "hopf")) near(lyapunov, 2 * values.q, 1e-8, 1);
  });

  it("zero-Hopf", () => {
    const model = modelOf(
      "par p=-0.1, q=0.1",
      "init z=-0.3",
      "r2 = x^2 + y^2",
      "z' = p + z^2 - 1.5*r2",
      "x' = (q - 0.7*z)*x - y",
      "y' = (q - 0.7*z)*y + x",
    );
    const { g200, g011, s, theta } = expectPoint(
      whole(model, { vary: square, cycles: false }),
      "zero-hopf",
      [0, 0],
      1e-8,
    ).coefficients;
    nearAll([Math.abs(g200), g011 / g200, s, theta], [1, -3, -1, -0.7], 1e-6);
  });

  it("Hopf-Hopf, and both its torus curves", () => {
    const model = modelOf(
      "par p=-0.1, q=-0.1",
      "r = x^2 + y^2",
      "s = u^2 + v^2",
      "f = p - r - 0.4*s",
      "g = q - 1.5*r - 2*s",
      "x' = f*x - 1.37*y",
      "y' = f*y + 1.37*x",
      "u' = g*u - v",
      "v' = g*v + u",
    );
    const result = whole(model, { vary: square });
    const { coefficients, curves } = expectPoint(result, "hopf-hopf", [0, 0], 1e-8);
    nearAll(
      [coefficients.g2100[0], coefficients.g0021[0], coefficients.theta, coefficients.delta],
      [-2, -4, 0.2, 1.5],
      1e-6,
    );
    expect(curves).toEqual(["H1", "H2", "NS1", "NS2"]);
    for (const {
      values: { p, q },
    } of pointsOf(result, "torus"))
      expect(Math.min(Math.abs(q - 1.5 * p), Math.abs(p - 0.2 * q))).toBeLessThan(1e-7);
  });
});

it("the transcritical curve of a single state is no fold", () => {
  const model = modelOf("par a=0.5, b=1", "x' = (a - b)*x - x*x(t - 1)");
  const { curves } = whole(model, { vary: { a: [0, 1], b: [0.2, 1.2] }, cycles: false });
  expect(curves.map(({ type }) => type)).toEqual(["branch-point"]);
  for (const { values } of curves[0].points) near(values.a, values.b, 1e-9);
});

it("a closed Hopf curve is followed once", () => {
  const result = whole(planar("p=0, q=0", "0.25 - p^2 - q^2 - r2"), {
    vary: { p: [-1, 1], q: [-1, 1] },
    cycles: false,
  });
  expect(result.curves.map(({ end }) => end.reason)).toEqual(["closed"]);
  for (const { values } of result.curves[0].points) near(Math.hypot(values.p, values.q), 0.5, 1e-10);
});

it("a function model gives the Hopf curve of x' = -a x(t - tau)", () => {
  const model = defineModel({
    states: { x: 0 },
    parameters: { a: 1, tau: 1 },
    delays: { lag: "tau" },
    rhs: ({ x }, { lag }, { a }) => ({ x: -a * lag.x * (1 + x) }),
  });
  const { curves } = whole(model, { vary: { a: [0.5, 3], tau: [0, 2] }, cycles: false });
  expect(curves).toHaveLength(1);
  for (const { values } of curves[0].points) near(values.a * values.tau, Math.PI / 2, 1e-8);
});

it("the shaded region is where the roots are stable", () => {
  const vary = { b: [0, 1], tau: [0, 16] };
  const { stable } = whole(duffing(), { vary, cycles: false });
  for (let k = 1; k < 150; k++) {
    const [b, tau] = [(k * 0.7548777) % 1, 16 * ((k * 0.5698403) % 1)];
    const [[growth]] = roots(duffing(), { set: { b, tau } }).roots;
    if (Math.abs(growth) > 1e-3)
      expect(
        stable.some(({ corners }) => inside([b, tau], corners)),
        `${b}, ${tau}`,
      ).toBe(growth < 0);
  }
});

it("faces tile the rectangle", () => {
  const lines = [
    [
      [0, 0.2],
      [1, 0.9],
    ],
    [
      [0.1, 1],
      [0.5, 0.1],
      [0.9, 1],
    ],
  ];
  const area = ({ corners }) =>
    corners.reduce((sum, [x, y], k) => sum + (x * corners.at(k - 1)[1] - y * corners.at(k - 1)[0]) / 2, 0);
  const faces = facesOf(lines, [0, 0], [1, 1]);
  near(
    faces.reduce((sum, face) => sum + Math.abs(area(face)), 0),
    1,
    1e-12,
  );
  expect(faces.every(({ centre, corners }) => inside(centre, corners))).toBe(true);
});

it("a curve that fails is reported, and loses no other", () => {
  const result = map(models.fear, { vary: { tau: [0, 20], k: [20, 400] }, maxSteps: 20, cycles: false });
  expect(result.curves.length).toBeGreaterThan(0);
  expect([...result.failures, ...result.warnings].join()).toMatch(/has not ended after 20 steps/);
  const symmetric = map(modelOf("par a=1, tau=1", "x' = -a*x(t - tau) - x^3", "y' = -a*y(t - tau) - y^3"), {
    vary: { a: [1, 2], tau: [0.5, 2] },
    cycles: false,
  });
  expect(symmetric.failures.join()).toMatch(/the point is multiple/);
  expect(
    map(modelOf("par a=1, b=1", "x' = a + b + x^2"), { vary: { a: [1, 2], b: [1, 2] } }).failures[0],
  ).toMatch(/No equilibrium/);
});

it.each([
  [{ vary: { tau: [0, 1] } }, /exactly two/],
  [{ vary: { tau: [0, 1], kk: [0, 1] } }, /no parameter "kk"/],
  [{ vary: { tau: [-1, 1], k: [0, 1] } }, /negative/],
  [{ vary: { tau: [0, 1], k: [0, 1] }, at: { m: 1 } }, /no varied parameter "m"/],
  [{ vary: { tau: [0, 1], k: [0, 1] }, at: { k: 2 } }, /not a number in the range/],
])("bad input %j", (options, message) => {
  expect(() => map(models.fear, options)).toThrow(InputError);
  expect(() => map(models.fear, options)).toThrow(message);
});
