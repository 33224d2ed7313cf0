// The curves of cycles that leave codimension-two points, and homoclinic curves, on systems with exact answers.
import { describe, expect, it } from "vitest";
import { map, models } from "../../src/index.js";
import { near, nearAll } from "../support/checks.js";
import { curvesOf, expectPoint, pointsOf, whole } from "../support/maps.js";
import { fixture, modelOf } from "../support/models.js";

const vary = { p: [-0.3, 0.4], q: [-0.33, 0.41] };

/** The map, its one point at the origin, and the types of the curves of cycles that end there. */
function around(type, lines, ranges = vary) {
  const result = whole(modelOf("par p=-0.1, q=-0.1", ...lines), { vary: ranges });
  expect(result.warnings.filter((text) => /could be traced/.test(text))).toEqual([]);
  const point = expectPoint(result, type, [0, 0], 1e-7);
  const kinds = result.curves.filter(({ id, points }) => point.curves.includes(id) && points[0].period);
  return { result, point, kinds: kinds.map((curve) => curve.type).sort() };
}

/** The slope q / p of each curve of a type next to the origin. */
const slopesOf = (result, type) =>
  curvesOf(result, type)
    .map(({ start, points }) => points.at(start.special ? 1 : -2).values)
    .map(({ p, q }) => q / p)
    .sort((a, b) => a - b);

describe("Bogdanov-Takens points, with the slopes of Melnikov's method", () => {
  const lines = (terms) => ["x' = y", `y' = p*x + q*y + ${terms}`];

  it("a transcritical one has two homoclinic curves", () => {
    const { result, kinds } = around("bogdanov-takens", lines("x^2 + x*y"));
    expect(kinds).toEqual(["homoclinic", "homoclinic"]);
    nearAll(slopesOf(result, "homoclinic"), [1 / 7, 6 / 7], 2e-3);
  });

  it("a symmetric one has two homoclinic curves and a fold of cycles", () => {
    const { result, point, kinds } = around("bogdanov-takens", lines("-x^3 - x^2*y"));
    expect(point.coefficients.a).toBe(0);
    expect(kinds).toEqual(["cycle-fold", "homoclinic", "homoclinic"]);
    nearAll([...slopesOf(result, "homoclinic"), ...slopesOf(result, "cycle-fold")], [0.8, 0.8, 0.752], 2e-3);
  });

  it("or a heteroclinic cycle", () => {
    const { result, kinds } = around("bogdanov-takens", lines("x^3 - x^2*y"));
    expect(kinds).toEqual(["homoclinic"]);
    nearAll(slopesOf(result, "homoclinic"), [-1 / 5], 2e-3);
  });
});

describe("zero-Hopf points on a curve of branch points", () => {
  const lines = (own, growth) => [
    "r = x^2 + y^2",
    `z' = ${own}`,
    `g = ${growth}`,
    "x' = g*x - y",
    "y' = g*y + x",
  ];
  const expectOn = (result, type, slope) => {
    for (const { values } of pointsOf(result, type)) near(values.q, slope * values.p, 1e-6, 1);
  };

  it("a pitchfork has a branch point of cycles, and torus curves for some signs", () => {
    const { result, point, kinds } = around("zero-hopf", lines("z*(p - z^2 - 2*r)", "q + 3*z^2 + r"));
    const { g200, g011, g300, g111, g210, g021 } = point.coefficients;
    // A unit eigenvector makes r = 2 |w|².
    nearAll([g200, g011, g300, g111, g210[0], g021[0]], [0, 0, -1, -4, 3, 2], 1e-5);
    expect(new Set(kinds)).toEqual(new Set(["cycle-branch-point", "torus"]));
    expectOn(result, "cycle-branch-point", -1 / 2);
    expectOn(result, "torus", -4 / 3);
  });

  it("an invasion has no torus curve where the population would be negative", () => {
    const { result, kinds } = around("zero-hopf", ["positive z", ...lines("z*(p - z - 2*r)", "q + 3*z - r")]);
    expect(kinds).toEqual(["cycle-branch-point"]);
    expectOn(result, "cycle-branch-point", 1 / 2);
  });
});

it("a point on an edge, whose curve lies outside, gives no warning", () => {
  const lines = ["r = x^2 + y^2", "g = p + q*r - r^2", "x' = g*x - y", "y' = g*y + x"];
  expect(around("generalized-hopf", lines, { p: [-0.3, 0.4], q: [-0.3, 0] }).kinds).toEqual([]);
});

it("a heteroclinic cycle with two equal links is followed", () => {
  // With q = 1 + p², y = sin(x/2) (±√(4p + 2) + 2 cos(x/2)) is an orbit between x = 0 and 2π.
  const model = modelOf(
    "par p=1.3, q=3.5",
    "init x=3.14, y=0",
    "x' = y",
    "y' = sin(x)*(p - cos(x)/2) + (q - p^2 + 3*cos(x))*y/2",
  );
  const result = whole(model, { vary: { p: [1.2, 1.6], q: [2, 5] } });
  const [{ start, end, points }, ...others] = curvesOf(result, "homoclinic");
  expect([start.reason, end.reason, others]).toEqual(["boundary", "boundary", []]);
  for (const { values } of points) near(values.q, 1 + values.p ** 2, 1e-6);
});

it("a homoclinic curve ends on the fold curve, at a place that does not depend on the ranges", () => {
  const model = modelOf(fixture("faults/transcritical-bt.dde"));
  const [first, second] = [0.55, 0.3].map((tau) => {
    const result = whole(model, { vary: { eps: [0.65, 0.76], tau: [tau, 0.77] } });
    const { start, points } = curvesOf(result, "homoclinic").find((curve) =>
      [curve.start, curve.end].some(({ message }) => /reaches a fold/.test(message)),
    );
    const { eps, tau: delay } = points.at(start.special ? -1 : 0).values;
    near(eps, pointsOf(result, "fold")[0].values.eps, 1e-6);
    return delay;
  });
  near(first, second, 1e-5);
});

it("the second Lyapunov coefficient does not depend on the sizes of the states", () => {
  const [first, second] = [
    { tau: [0, 20], k: [20, 400] },
    { tau: [3, 3.3], k: [220, 230] },
  ].map((ranges) => map(models.fear, { vary: ranges, cycles: false }).special[0].coefficients.l2);
  near(first, second, 1e-5);
});
