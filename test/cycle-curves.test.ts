import { describe, expect, it } from "vitest";
import { criticalPair, otherMultipliers } from "../src/cycle/conditions.js";
import { nextOffset } from "../src/cycle/locus-secant.js";
import { Random } from "../src/linalg/random.js";
import { brokenBranchPoint } from "../src/map/trace-cycles.js";
import { near, nearAll } from "./support/checks.js";
import { carried, curveOf, NORMAL_FORMS, seedsOn } from "./support/cycle-curves.js";

it("a fold of cycles has its cusp, with the orbit there", () => {
  const { special, places, ends } = curveOf(NORMAL_FORMS.cusp);
  expect(ends).toEqual(["boundary", "boundary"]);
  for (const [a, b] of places) near(27 * (a - 0.1) ** 2, 4 * (b - 0.2) ** 3, 1e-7, 1);
  expect(special.map(({ type }) => type)).toEqual(["cycle-cusp"]);
  const [{ values, state, profile, omegas, multipliers }] = special;
  nearAll(Object.values(values), NORMAL_FORMS.cusp.place, 1e-6);
  expect([state.U, omegas]).toEqual([profile.states.U[0], []]);
  nearAll([state.U, multipliers[0][0]], [0.3, 1], 1e-4);
});

describe("a branch point of cycles", () => {
  const vary = { a: [-0.3, 0.3], b: [-0.3, 0.5] };

  it("is followed on an invariant set that is no face", () => {
    const model = carried(
      "a=-0.2, b=0.2",
      "b*cos(t) + (a - b^2 + cos(t))*w - w^2",
      "w = u - b*sin(t)",
      "init U=0.3",
    );
    const { seeds, follow, sized } = seedsOn(model, vary, 0.2, "cycle-branch-point");
    expect(brokenBranchPoint(sized(seeds[0]), seeds[0])).toBeUndefined();
    const { places, ends } = follow(seeds[0]);
    expect(ends).toEqual(["boundary", "boundary"]);
    for (const [a, b] of places) near(a, b * b, 1e-7, 1);
  });

  it.each(["b", "b^2"])("that %s breaks has a curve of folds instead", (term) => {
    const model = carried("a=-0.2, b=0", `${term} + (a - 0.1)*u - u^3`, "init U=0.3");
    const { seeds, sized } = seedsOn(model, vary, 0, "cycle-branch-point");
    const { warning, fold } = brokenBranchPoint(sized(seeds[0]), seeds[0]);
    expect(warning).toMatch(/at a = 0.1, b = 0 has no curve.* as soon as b changes/);
    if (term !== "b") return;
    const { a, b } = fold.point.values;
    near(27 * b * b, 4 * (a - 0.1) ** 3, 1e-3);
  });
});

describe("the search across a curve", () => {
  const zeroOf = (condition, start, slope, sense?) => {
    const readings = [];
    let offset = start;
    while (readings.length < 12 && Math.abs(condition(offset)) > 1e-9) {
      readings.push({ offset, value: condition(offset) });
      offset = nextOffset(readings, slope, sense);
    }
    return offset;
  };

  it("finds the zero of a steep line, and of an exponential", () => {
    const random = new Random(3);
    for (let k = 0; k < 50; k++) {
      const [start, guessed] = [1e-3 * random.next(), 1 + 0.3 * random.next()];
      near(
        zeroOf((x) => 1e6 * x, start, 1e6 * guessed, 1),
        0,
        1e-12,
        1,
      );
      near(
        zeroOf((x) => Math.expm1(5e3 * x), start, 5e3 * guessed, 1),
        0,
        1e-9,
        1,
      );
    }
  });

  it("takes no minimum for a zero", () => {
    for (const start of [-3e-3, 2e-3]) expect(zeroOf((x) => 1e3 * (x * x + 1e-7), start, 2)).toBeNaN();
  });

  it("keeps to its own side of a thin tongue", () => {
    for (const start of [-3e-3, -5e-4, 2e-3])
      near(
        zeroOf((x) => 1e3 * (x * x - 1e-8), start, 0.2),
        1e-4,
        1e-3,
      );
  });
});

describe("the critical multipliers", () => {
  it("of a torus curve stay a pair past a resonance, beside a third one", () => {
    const { cosine, product } = criticalPair(
      [
        [1.25, 0],
        [0.87, 0],
        [0.8, 0],
      ],
      0.99,
    );
    nearAll([cosine, product], [1.025, 1], 1e-12);
  });

  it("of a fold leave the second of two that meet by their product", () => {
    const others = otherMultipliers(
      { kind: "cycle-fold" },
      [
        [0.995, 0.1],
        [0.995, -0.1],
        [0.3, 0],
      ],
      1,
    );
    nearAll(others.flat(), [0.995 ** 2 + 0.01, 0, 0.3, 0], 1e-12, 1);
  });
});
