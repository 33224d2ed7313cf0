import { describe, expect, it } from "vitest";
import { diagram, parseModel } from "../../src/index.js";
import { near, nearAll } from "../support/checks.js";
import { carried, curveOf, NORMAL_FORMS, seedsOn } from "../support/cycle-curves.js";
import { whole } from "../support/maps.js";
import { fixture, modelNamed, modelOf, ofType } from "../support/models.js";

const fixtureModel = (path) => parseModel(fixture(`${path}.dde`));
const nameOf = ({ type, ratio }) => (ratio ? ratio.join(":") : type);

/** The one special point of a curve that has this name, which must lie at a place. */
function expectAt({ special }, name, place, tolerance = 1e-5) {
  const found = special.filter((point) => nameOf(point) === name);
  expect(found).toHaveLength(1);
  nearAll(Object.values(found[0].values), place, tolerance);
  return found[0];
}

/** The curve that a seed of this type starts. */
function leaving({ seeds, follow }, type, doublings = 0) {
  const found = seeds.filter((seed) => seed.type === type && seed.doublings === doublings);
  expect(found).toHaveLength(1);
  return follow(found[0].start);
}

/** The special points of diagrams in the first parameter, to both sides of a value of the second. */
const onBothSides = (model, vary, value, offset) =>
  [-offset, offset].map((own) => {
    const [[first, range], [second]] = Object.entries(vary);
    return diagram(model, { vary: { [first]: range }, set: { [second]: value + own } });
  });

describe("codimension-two points of cycles, and the curves that leave them", () => {
  it("a cusp has two folds on one side", () => {
    const { model, vary, place } = NORMAL_FORMS.cusp;
    const sides = onBothSides(model(), vary, place[1], 0.01);
    expect(sides.map((side) => ofType(side, "cycle-fold").length)).toEqual([0, 2]);
  });

  it("a generalized doubling, and the fold of doubled cycles", () => {
    const { place } = NORMAL_FORMS.generalizedDoubling;
    const curve = curveOf(NORMAL_FORMS.generalizedDoubling);
    expectAt(curve, "generalized-doubling", place);
    for (const { values, criticality } of curve.points.filter((point) => point.criticality))
      expect(criticality).toBe(values.b < place[1] ? "supercritical" : "subcritical");
    const fold = leaving(curve, "cycle-fold", 1);
    expectAt(fold, "generalized-doubling", place);
    expect(fold.ends).toEqual(["boundary", "codimension-two"]);
    for (const [a, b] of fold.places) near(a, 0.01 - (b - 0.1) ** 2 / 4, 1e-7, 1);
  });

  it("a fold-flip, from both curves and from the torus curve of doubled cycles", () => {
    const { model, vary, place } = NORMAL_FORMS.foldFlip;
    // The doubling passes from the stable side of the fold to the other.
    const sides = onBothSides(model(), vary, place[1], 0.01);
    expect(sides.map((side) => Math.sign(ofType(side, "period-doubling")[0].min.z))).toEqual([-1, 1]);
    const curve = curveOf(NORMAL_FORMS.foldFlip);
    const [fold, torus] = [leaving(curve, "cycle-fold"), leaving(curve, "torus", 1)];
    for (const own of [curve, fold, torus]) expectAt(own, "fold-flip", place);
    // The pole of the coefficient is no zero.
    expect(curve.special).toHaveLength(1);
    for (const [a] of fold.places) near(a, 0.01, 1e-7, 1);
    for (const [, b] of torus.places) near(b, 0.03, 1e-6, 1);
  });

  it("a 1:1 resonance, at which the torus curve ends", () => {
    const { place } = NORMAL_FORMS.oneToOne;
    const curve = curveOf(NORMAL_FORMS.oneToOne);
    const torus = leaving(curve, "torus");
    for (const own of [curve, torus]) expectAt(own, "1:1", place);
    expect(torus.ends).toEqual(["boundary", "resonance"]);
    for (const [a, b] of torus.places) near(a, 0.003 - (b - 0.01) ** 2, 1e-7, 1);
  });

  it("a 1:2 resonance, with the torus curves of single and of doubled cycles", () => {
    const { place } = NORMAL_FORMS.oneToTwo;
    const curve = curveOf(NORMAL_FORMS.oneToTwo);
    const [single, doubled] = [0, 1].map((doublings) => leaving(curve, "torus", doublings));
    for (const own of [curve, single, doubled]) expectAt(own, "1:2", place);
    expect(curve.special).toHaveLength(1);
    for (const [, b] of single.places) near(b, 0.02, 1e-7, 1);
    for (const [a, b] of doubled.places) near(b, a + 0.01, 1e-7, 1);
  });

  it("a Chenciner point between a 1:4 and a 1:3 resonance", () => {
    const { model, vary, place } = NORMAL_FORMS.chenciner;
    const curve = curveOf(NORMAL_FORMS.chenciner);
    expect(curve.special.map(nameOf)).toEqual(["1:4", "chenciner", "1:3"]);
    expectAt(curve, "chenciner", place);
    for (const order of [3, 4]) expectAt(curve, `1:${order}`, [0.1 / order, 1 / order]);
    const sides = onBothSides(model(), vary, place[1], 2e-3);
    expect(sides.map((side) => ofType(side, "torus")[0].criticality)).toEqual([
      "supercritical",
      "subcritical",
    ]);
  });

  it("with a delay: a torus point lies on one side of a 1:1 resonance only", () => {
    const [model, vary] = [fixtureModel("gauntlet/sunflower"), { r: [0.3, 6], a: [3, 7] }];
    const { seeds, follow } = seedsOn(model, vary, 4.8, "cycle-fold");
    const [{ values, ratio }] = follow(seeds[1]).special;
    expect(ratio).toEqual([1, 1]);
    const sides = onBothSides(model, vary, values.a, 0.01);
    const nearby = (side) => ofType(side, "torus").filter(({ value }) => Math.abs(value - values.r) < 0.05);
    expect(sides.map((side) => nearby(side).length)).toEqual([0, 1]);
  });

  it("with a delay: a doubling and a fold meet at a fold-flip", () => {
    const [model, vary] = [fixtureModel("further/ikeda-cavity"), { tau: [0.1, 6], mu: [0.6, 1.5] }];
    const { seeds, follow } = seedsOn(model, vary, 0.9, "period-doubling");
    const curve = follow(seeds[2]);
    expect(curve.special.map(nameOf).sort()).toEqual(["fold-flip", "fold-flip", "generalized-doubling"]);
    const fold = follow(curve.seeds.find(({ type, doublings }) => type === "cycle-fold" && !doublings).start);
    const [own, other] = [curve, fold].map((each) =>
      ofType(each, "fold-flip")
        .sort((a, b) => a.period - b.period)
        .flatMap(({ values }) => Object.values(values)),
    );
    nearAll(own, other, 1e-5);
  });

  it("in a neutral equation: the criticality differs on the two sides of a generalized doubling", () => {
    const model = modelOf(
      "par tau=1, c=0.1",
      "init x=1",
      "x' = 2*x(t-tau)/(1 + x(t-tau)^10) - x + c*x'(t-tau)",
    );
    const vary = { tau: [0.3, 2], c: [0.05, 0.3] };
    const { seeds, follow } = seedsOn(model, vary, 0.1, "period-doubling");
    const [{ type, values }] = follow(seeds[0]).special;
    expect(type).toBe("generalized-doubling");
    const sides = onBothSides(model, vary, values.c, 1e-3);
    const signs = sides.map((side) => ofType(side, "period-doubling")[0].criticality);
    expect(signs).toEqual(["supercritical", "subcritical"]);
  });
});

describe("curves of branch points", () => {
  it("where the balanced stick loses its symmetry, and the fold that crosses it at a shallow angle", () => {
    const vary = { a: [0.7, 3], b: [0.8, 4.5] };
    const model = fixtureModel("faults/balancing");
    const branching = seedsOn(model, vary, 1.6, "cycle-branch-point");
    near(branching.seeds[0].sample.u[0], 1.247871, 1e-6);
    const curve = branching.follow(branching.seeds[0], [1.6]);
    expect(curve.ends).toEqual(["boundary", "hopf"]);
    // The same curve is the end of the asymmetric cycles.
    nearAll(
      curve.places
        .filter(([, b]) => b === 1.6)
        .map(([a]) => a)
        .sort(),
      [1.247871, 1.42076],
      1e-6,
    );
    const fold = leaving({ ...curve, follow: branching.follow }, "cycle-fold");
    expect([fold.ends, fold.special.map(nameOf), fold.warnings]).toEqual([
      ["boundary", "boundary"],
      ["cycle-cusp"],
      [],
    ]);
  });

  it("of a forced oscillator pass through the points of other diagrams", () => {
    const model = modelOf("par F=1, w=1", "x'' + 0.2*x' + x + x^3 = F*cos(w*t)");
    const { seeds, follow } = seedsOn(model, { F: [0, 12], w: [0.6, 1.6] }, 1, "cycle-branch-point");
    const [[F]] = follow(seeds[0], [1.3]).places.filter(([, w]) => w === 1.3);
    const cut = diagram(model, { vary: { F: [0, 8] }, set: { w: 1.3 } });
    near(F, ofType(cut, "cycle-branch-point")[0].value, 1e-6);
  });

  it("end the folds of asymmetric cycles", () => {
    const model = carried("a=-0.1, b=0.8", "u*(a + (b - 0.1)*u^2 - u^4)*(1 + 0.5*cos(t))", "init U=0.3");
    const { seeds, follow } = seedsOn(model, { a: [-0.5, 0.5], b: [-0.5, 1] }, 0.8, "cycle-fold");
    const { ends, special, places, seeds: met } = follow(seeds[0]);
    expect([ends, special, met.map(({ type }) => type)]).toEqual([
      ["boundary", "branch-point"],
      [],
      ["cycle-branch-point"],
    ]);
    nearAll(places[0], [0, 0.1], 1e-5, 1);
  });
});

describe("curves that are hard to follow", () => {
  it("a closed fold curve, on which torus curves end", () => {
    const options = { vary: { tau: [0, 0.6], lambda: [-1, 1] }, at: { tau: 0.29 } };
    const { curves, at, special } = whole(fixtureModel("faults/closed-curve"), options);
    const [fold, ...others] = curves.filter(({ type }) => type === "cycle-fold");
    expect([fold.end.reason, others]).toEqual(["closed", []]);
    const crossings = at.filter(({ type }) => type === "cycle-fold").map(({ values }) => values.lambda);
    nearAll(crossings.sort(), [0.065122, 0.085761], 2e-5);
    const ends = special.filter((point) => nameOf(point) === "1:1");
    expect(ends.map((point) => point.curves.length)).toEqual([2, 2]);
  });

  it("a nearly vertical fold, up to the homoclinic orbit", () => {
    const { seeds, follow } = seedsOn(
      fixtureModel("faults/stress-response"),
      { S: [0.1, 20], D: [0.1, 20] },
      9,
      "cycle-fold",
    );
    const { places, ends, special } = follow(seeds[0]);
    near(places.find(([, D]) => D === 9)[0], 10.98767, 1e-6);
    expect([ends, special]).toEqual([["boundary", "infinite-period"], []]);
  });

  it("a fold that turns sharply at a cusp", () => {
    const vary = { tau: [0, 25], b: [2, 15] };
    const { seeds, follow } = seedsOn(fixtureModel("gauntlet/gourley-kuang"), vary, 15, "cycle-fold");
    const { ends, special } = follow(seeds.find(({ sample }) => Math.abs(sample.u[0] - 12.3078) < 1e-3));
    expect(ends).toEqual(["boundary", "boundary"]);
    expect(special.map(nameOf).sort()).toEqual(["1:1", "cycle-cusp"]);
  });

  it("the doubling of a doubled cycle", () => {
    const { seeds, follow } = seedsOn(
      modelNamed("mackey-glass"),
      { tau: [0, 2], beta: [1.5, 3] },
      2,
      "period-doubling",
      1,
    );
    const curves = seeds.slice(0, 2).map((seed) => follow(seed));
    nearAll(
      curves.map(({ places }) => places.find(([, beta]) => beta === 2)[0]),
      [1.324922, 1.579296],
      1e-6,
    );
    expect(curves.flatMap(({ ends }) => ends)).toEqual(Array(4).fill("boundary"));
  });

  it("both sides of a thin tongue without damping", () => {
    const model = modelOf("par delta=0.5, eps=0.5", "x'' + (delta + eps cos(t)) x = 0");
    const { seeds, follow } = seedsOn(model, { delta: [8, 10], eps: [0, 4] }, 4, "cycle-branch-point");
    const sides = seeds.map((seed) => follow(seed, [1]));
    for (const { places, ends } of sides) {
      expect(ends).toEqual(["boundary", "boundary"]);
      nearAll(places[0], [9, 0], 1e-7, 1);
    }
    // The leading term of the width of the sixth tongue is 8 (q/4)^6 / (5!)², in Mathieu's a = 4 delta and q = 2 eps.
    const [left, right] = sides.map(({ places }) => places.find(([, eps]) => eps === 1)[0]);
    near(right - left, (2 * 0.5 ** 6) / 120 ** 2, 0.02);
  });

  it("a multiplier that a symmetry makes double", () => {
    const model = modelOf(
      "par tau=1, k=0.02",
      "init x = 1",
      "x[j]' = 2*x[j](t-tau)/(1 + x[j](t-tau)^10) - x[j] + k*(x[mod(j,3)+1] + x[mod(j+1,3)+1] - 2*x[j]) for j in 1..3",
    );
    const { seeds, follow } = seedsOn(model, { tau: [0.3, 1.6], k: [0, 0.2] }, 0.02, "period-doubling");
    const { ends, special, places } = follow(seeds.at(-1));
    expect([ends, special]).toEqual([["boundary", "boundary"], []]);
    // Uncoupled, each cell doubles where one alone does.
    nearAll(places[0], [1.324922, 0], 1e-5, 1);
  });
});
