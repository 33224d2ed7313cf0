// The codimension-two points of maps, against published and exact values.
import { describe, expect, it } from "vitest";
import { diagram, models, roots } from "../../src/index.js";
import { near, nearAll } from "../support/checks.js";
import { curvesOf, expectPoint, whole } from "../support/maps.js";
import { duffing, fixture, modelNamed, modelOf, neurons, ofType } from "../support/models.js";

const reference = JSON.parse(fixture("reference/equilibria.json"));

describe("known points", () => {
  it.each([0, 1, 2])("Bogdanov-Takens point %i of boldness, and its homoclinic curve", (k) => {
    const { parameters, values, state } = reference.bogdanovTakens[k];
    const { parameters: line, free, value } = reference.homoclinic[k];
    const [other] = Object.keys(values);
    const vary = Object.fromEntries(Object.entries(values).map(([name, x]) => [name, [0.8 * x, 1.1 * x]]));
    const result = whole(models.boldness, {
      set: { ...parameters, ...line, [free]: value },
      start: state,
      vary,
      at: { [other]: line[other] },
    });
    const point = expectPoint(result, "bogdanov-takens", Object.values(values), 1e-8);
    expect(point.curves.toSorted()).toEqual(["H1", "HOM1", "LP1"]);
    const crossing = result.at.find(({ type }) => type === "homoclinic");
    near(crossing.values[free], value, 1e-6, 1);
    expect(crossing.error).toBeLessThan(1e-6);
  });

  it("fear: the fold of cycles leaves the generalized Hopf point, and bounds the bistable region", () => {
    const result = whole(models.fear, { vary: { tau: [0, 20], k: [20, 400] }, at: { tau: 1 } });
    expect(expectPoint(result, "generalized-hopf", [3.158155, 223.58119]).curves).toEqual(["H1", "LPC1"]);
    const [hopf, fold] = ["hopf", "cycle-fold"].map(
      (type) => result.at.find((point) => point.type === type).values.k,
    );
    const { at } = diagram(models.fear, {
      set: { tau: 1 },
      vary: { k: [20, 400] },
      at: [(hopf + fold) / 2, fold + 1],
    });
    const stable = at.filter(({ unstable }) => unstable === 0);
    expect(stable.map(({ value }) => value < fold).sort()).toEqual([false, true, true]);
  });

  it("boldness: Hopf-Hopf points, where the roots confirm two pairs on the axis", () => {
    const preset = "switches-0.003";
    const result = whole(models.boldness, {
      preset,
      vary: { tau: [0, 20], delta: [0.0015, 0.008] },
      cycles: false,
    });
    expect(ofType(result, "hopf-hopf")).toHaveLength(4);
    for (const { values, omegas } of result.special) {
      const critical = roots(models.boldness, { preset, set: values }).roots.filter(
        ([re, im]) => Math.abs(re) < 1e-8 && im > 0,
      );
      nearAll(
        critical.map(([, im]) => im).sort((a, b) => b - a),
        omegas,
        1e-7,
      );
    }
  });

  it("two neurons, and Duffing", () => {
    expectPoint(
      whole(neurons(), { vary: { a: [0, 3], ts: [0, 10] }, cycles: false }),
      "hopf-hopf",
      [0.20729626, 8.63407422],
    );
    const result = whole(duffing(), { vary: { b: [0, 1], tau: [0, 16] }, cycles: false });
    expectPoint(result, "hopf-hopf", [0.3544448, 8.7287427]);
    expectPoint(result, "generalized-hopf", [0.036906, 14.8348]);
  });

  it("Bogdanov-Takens with delay", () => {
    const model = modelOf(
      "par beta=0.49, delta=0.6, tau=0.78125",
      "init x=0.28, y=0.14",
      "x' = (x + 0.02)*(0.98 - x) - x*y/(0.5*y + x) - 0.098",
      "y' = delta*y*(beta - y(t - tau)/x(t - tau))",
    );
    expect(
      expectPoint(
        whole(model, { vary: { beta: [0.45, 0.52], delta: [0.4, 0.8] } }),
        "bogdanov-takens",
        [0.5, 0.64],
      ).curves,
    ).toHaveLength(3);
  });

  it.each([
    { q: [1, 3], e: [-1, 1] },
    { q: [1.25, 1.65], e: [-0.06, 0.07] },
  ])("a cusp, and homoclinic curves that end on its folds, in %j", (vary) => {
    const model = modelOf(
      "par q=2, e=0",
      "s(z) = 1/(1 + exp(-4*z)) - 1/2",
      "u' = -u + 2.6*s(u(t - 1)) - q*v(t - 1) + e",
      "v' = -v + s(u(t - 1))",
    );
    const result = whole(model, { vary });
    expect(result.warnings).toEqual([]);
    expectPoint(result, "cusp", [1.6, 0]);
    // The two large loops start at a figure eight, and not at a Bogdanov-Takens point.
    const all = curvesOf(result, "homoclinic");
    const curves = all.filter(({ start, end }) => start.special ?? end.special);
    expect(all.length).toBeLessThanOrEqual(4);
    expect(curves.map(({ start, end }) => [start.reason, end.reason])).toEqual(
      Array(2).fill(["codimension-two", "codimension-two"]),
    );
    for (const { start, points } of curves) {
      const { q, e } = points.at(start.special ? -1 : 0).values;
      near(q, 1.48886, 1e-3 * (vary.q[1] - vary.q[0]), 1);
      // At a fold of u = (2.6 - q) s(u) + e, tanh 2u has this value.
      const tanh = Math.sqrt(1 - 1 / (2.6 - q));
      near(Math.abs(e), ((2.6 - q) * tanh - Math.atanh(tanh)) / 2, 1e-5 * (vary.e[1] - vary.e[0]), 1);
    }
  });
});

describe("curves pass through the points of a diagram", () => {
  const invasion = modelOf(
    "par tau=0, m=0.45",
    "init u=1, v=0",
    "positive u, v",
    "u' = u*(1 - u(t - tau)) - u*v/(1 + u)",
    "v' = v*(u/(1 + u) - m)",
  );
  const twoWaves = modelOf(
    "par p=-0.1, q=0.2",
    "r = x^2 + y^2",
    "x' = (p - r)*x - y",
    "y' = (p - r)*y + x",
    "u' = (r - q)*u - v(t - 0.1)/2 - u^3",
    "v' = (r - q)*v + u/2",
  );
  it.each([
    [
      "hopf fold branch-point homoclinic",
      models.boldness,
      { set: { a: 6, c: 2.5, h: 0.5, m: 2.2 }, start: { u: 0.7, v: 0.25 } },
      { n: [2.5, 3.5], m: [1.9, 2.7] },
      2.1904,
    ],
    ["hopf cycle-fold", models.fear, {}, { tau: [0, 20], k: [20, 400] }, 111],
    ["hopf period-doubling", modelNamed("mackey-glass"), {}, { tau: [0, 2], beta: [1.2, 3] }, 2.3],
    ["hopf torus", twoWaves, {}, { p: [-0.2, 0.6], q: [0.1, 0.4] }, 0.31],
    ["hopf cycle-branch-point", invasion, {}, { tau: [0, 2], m: [0.42, 0.47] }, 0.441],
  ])("%s", (types, model, options, vary, value) => {
    const [[free, range], [fixed]] = Object.entries(vary);
    // Without `at` the line is no cut of the map, so the polygon is checked too.
    const [exact, plain] = [{ [fixed]: value }, undefined].map((at) =>
      whole(model, { ...options, vary, at }),
    );
    const cut = diagram(model, {
      ...options,
      set: { ...options.set, [fixed]: value },
      vary: { [free]: range },
    });
    expect(cut.failures).toEqual([]);
    for (const type of types.split(" ")) {
      const ends = cut.branches.map(({ end }) => end).filter(({ reason }) => reason === "infinite-period");
      const points = type === "homoclinic" ? ends : ofType(cut, type);
      expect(points.length, type).toBeGreaterThan(0);
      const crossings = curvesOf(plain, type).flatMap(({ points: all }) =>
        all.slice(1).flatMap(({ values: b }, k) => {
          const a = all[k].values;
          const share = (value - a[fixed]) / (b[fixed] - a[fixed]);
          return share >= 0 && share <= 1 ? [a[free] + share * (b[free] - a[free])] : [];
        }),
      );
      for (const point of points) {
        const gap = (values) => Math.min(...values.map((x) => Math.abs(x - point.value)));
        expect(
          gap(exact.at.filter((other) => other.type === type).map(({ values }) => values[free])),
          type,
        ).toBeLessThan(1e-5 * Math.max(Math.abs(point.value), (range[1] - range[0]) / 100));
        expect(gap(crossings), type).toBeLessThan(1e-3 * (range[1] - range[0]));
      }
    }
  });
});
