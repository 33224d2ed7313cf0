// Branches of equilibria on models built to have a known diagram.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { diagram, models } from "../src/index.js";
import { consistent, near, nearAll } from "./support/checks.js";
import { modelNamed, modelOf, ofType, planar, valuesOf } from "./support/models.js";

function equilibria(model, range, options = {}) {
  const result = diagram(model, { vary: { p: range }, cycles: false, ...options });
  consistent(result);
  return result;
}
const types = (result) => result.special.map(({ type }) => type);
const oscillator = (name, growth, omega) => [
  `${name}' = (${growth})*${name} - ${omega}*${name}2 - ${name}^3`,
  `${name}2' = (${growth})*${name}2 + ${omega}*${name}`,
];

describe("ends", () => {
  it("a loop closes, with each requested point once", () => {
    const result = equilibria(modelOf("par p=0", "init x=1", "x' = 1 - x^2 - p^2"), [-2, 2], {
      at: [0, 0.6, 1 - 1e-8],
    });
    expect(result.branches.map(({ start, end }) => [start.reason, end.reason])).toEqual([
      ["closed", "closed"],
    ]);
    nearAll(valuesOf(result, "fold"), [-1, 1], 1e-12);
    expect(result.at).toHaveLength(6);
    for (const { value, state } of result.at)
      near(Math.abs(state.x), Math.sqrt((1 - value) * (1 + value)), 1e-7);
  });

  it("a requested value at a fold gives that point once", () => {
    const { at } = equilibria(modelOf("par p=0", "init x=1", "x' = 1 - x^2 - p^2"), [-2, 2], { at: [1] });
    expect(at).toMatchObject([{ value: 1, state: { x: expect.closeTo(0, 9) } }]);
  });

  it("bounds are met exactly, from a start outside the range", () => {
    const [{ start, end }] = equilibria(modelOf("par p=9", "x' = p - sinh(x)"), [0.1, 0.7]).branches;
    expect([start, end]).toMatchObject([
      { reason: "boundary", value: 0.1 },
      { reason: "boundary", value: 0.7 },
    ]);
  });

  it("a state that runs off to infinity, or would turn negative, leaves the domain", () => {
    for (const lines of [
      ["init x=1", "x' = 1 - p*x"],
      ["positive x", "x' = p - x"],
    ]) {
      const [{ start }] = equilibria(modelOf("par p=1", ...lines), [-1, 1]).branches;
      expect(start.reason).toBe("leaves-domain");
      near(start.value, 0, 1e-10, 1);
    }
  });

  it("a range may start where a rate is zero and equilibria are not isolated", () => {
    expect(types(diagram(modelNamed("hutchinson"), { set: { r: 0 }, vary: { r: [0, 2] } }))).toEqual([
      "hopf",
    ]);
    expect(types(diagram(models.boldness, { vary: { m: [0, 3] }, cycles: false }))).toEqual([
      "hopf",
      "fold",
      "branch-point",
    ]);
  });

  it("a corner is rounded", () => {
    const [{ points }] = equilibria(modelOf("par p=-1", "x' = p - 2*x + abs(x(t - 1))"), [-1, 1]).branches;
    nearAll([points[0].state.x, points.at(-1).state.x], [-1 / 3, 1], 1e-12);
  });

  it("a branch that cannot go on fails, says why, and keeps its points", () => {
    const result = diagram(modelOf("par p=0", "x' = 1 + sqrt(1 - p) - x"), { vary: { p: [0, 2] } });
    expect(result.branches[0].end.reason).toBe("failed");
    near(result.branches[0].end.value, 1, 1e-6);
    expect(result.failures).toEqual([
      expect.stringMatching(/Branch E1: No step succeeds beyond p = 1.*--start/),
    ]);
  });

  it("a conserved quantity is named as the cause", () => {
    // The product x y is conserved, which is no linear total.
    const model = modelOf("par p=1", "init x=1, y=2", "x' = p*x*(y - x)", "y' = p*y*(x - y)");
    expect(diagram(model, { vary: { p: [0.5, 2] } }).failures.join()).toMatch(/conserves a quantity/);
  });
});

describe("branch points", () => {
  it.each([
    ["transcritical, started on it", "p=0", "x=0", "p*x - x^2", [-1, 1]],
    ["transcritical, at the end of the range", "p=1", "x=1", "p*x - x^2", [0, 1]],
    [
      "transcritical between curved branches",
      "p=-0.5",
      "x=-0.5",
      "(x - sin(p))*(x + p^2 - 1.1*p)",
      [-0.7, 0.09],
    ],
    ["pitchfork, from the straight branch", "p=-1", "x=0", "p*x(t - 0.1) - x^3", [-1, 1]],
    ["pitchfork, from the bent branch", "p=1", "x=1", "p*x - x^3", [-1, 1]],
    ["pitchfork, at the end of the range", "p=1", "x=1", "p*x - x^3", [0, 1]],
  ])("%s", (_, parameter, guess, rate, range) => {
    const result = equilibria(modelOf(`par ${parameter}`, `init ${guess}`, `x' = ${rate}`), range);
    expect(types(result)).toEqual(["branch-point"]);
    near(result.special[0].value, 0, 1e-10, 1);
    expect(result.branches).toHaveLength(2);
  });

  it("a loop that crosses a line twice is followed once", () => {
    const result = equilibria(modelOf("par p=-2", "x' = x*(1 - (x - 0.6)^2 - p^2)"), [-2, 2]);
    expect(result.branches.map(({ end }) => end.reason)).toEqual(["boundary", "closed"]);
    nearAll(valuesOf(result, "branch-point"), [-0.8, 0.8], 1e-10);
    nearAll(valuesOf(result, "fold"), [-1, 1], 1e-10);
  });

  it("a near miss is a fold, not a crossing", () => {
    const result = equilibria(modelOf("par p=1", "init x=-1", "x' = p*x - x^3 + 1e-7"), [-1, 1]);
    expect(types(result)).toEqual(["fold"]);
    near(result.special[0].value, 3 * (1e-7 / 2) ** (2 / 3), 1e-8);
  });

  it.each([2.5, 9.65])(
    "a power of %s, which has no value beyond zero, still meets the branch at zero",
    (n) => {
      for (const positive of ["positive x", ""]) {
        const model = modelOf("par p=2", "init x=1", positive, `x' = p*x(t - 0.2)/(1 + x(t - 0.2)^${n}) - x`);
        const result = equilibria(model, [0, 2], { at: [0.5] });
        expect(types(result)).toEqual(["branch-point"]);
        expect(result.branches[0].start).toMatchObject({
          reason: "branch-point",
          special: "BP1",
          value: expect.closeTo(1, 10),
        });
        expect(result.at).toEqual([{ value: 0.5, state: { x: 0 }, unstable: 0, branch: "E2" }]);
      }
    },
  );

  it("a periodic nonlinearity does not mislead the scaling", () => {
    expect(equilibria(modelOf("par p=0.5", "x' = -x + p*sin(x(t - 2))"), [0, 2]).branches).toHaveLength(2);
  });

  it("a symmetric ring has six branches through its double zero root", () => {
    const ring = ["xyz", "yzx", "zxy"].map(
      ([a, b, c]) => `${a}' = -${a} - p*tanh(${b}(t - 1)) - p*tanh(${c}(t - 1))`,
    );
    const result = equilibria(modelOf("par p=0.5", ...ring), [0, 1.1]);
    nearAll(valuesOf(result, "branch-point"), [1], 1e-10);
    expect(result.branches).toHaveLength(7);
  });
});

describe("Hopf points", () => {
  it("two that cancel are found however close they are", () => {
    const property = fc.property(
      fc.integer({ min: 5, max: 95 }),
      fc.integer({ min: 1, max: 5 }),
      (place, digits) => {
        const [centre, gap] = [place / 10 + 0.013, 10 ** -digits];
        const result = equilibria(planar("p=0", `${gap}^2 - (p - ${centre})^2 - r2`), [0, 10]);
        nearAll(valuesOf(result, "hopf"), [centre - gap, centre + gap], 1e-8);
      },
    );
    fc.assert(property, { seed: 6, numRuns: 25 });
  });

  it.each([0, 1e-9, 1e-4])("one pair leaves as another enters, %s apart", (gap) => {
    const model = modelOf(
      "par p=0",
      ...oscillator("x", "p - 0.4321", 1),
      ...oscillator("y", `0.4321 + ${gap} - p`, 2.3),
    );
    const hopfs = ofType(equilibria(model, [0, 1]), "hopf").sort((a, b) => a.omega - b.omega);
    nearAll(
      hopfs.flatMap(({ value, omega }) => [value, omega]),
      [0.4321, 1, 0.4321 + gap, 2.3],
      1e-10,
    );
  });

  it("one that coincides with a branch point is kept", () => {
    const model = modelOf("par p=0", ...oscillator("x", "p - 0.5", 1), "z' = (p - 0.5)*z - z^2");
    expect(types(equilibria(model, [0, 1])).sort()).toEqual(["branch-point", "hopf"]);
  });

  it("one at the start or at the end of the range is kept", () => {
    for (const range of [
      [-1, 1],
      [0, 1],
      [-1, 0],
    ])
      nearAll(valuesOf(equilibria(planar("p=0", "p - r2"), range), "hopf"), [0], 1e-12, 1);
  });

  it("a multiple one is reported as such, and so is the lack of its cycles", () => {
    const model = modelOf("par p=0", ...oscillator("x", "p - 0.5", 1), ...oscillator("y", "p - 0.5", 1));
    const result = diagram(model, { vary: { p: [0, 1] } });
    expect(result.special).toMatchObject([{ type: "hopf", multiplicity: 2, lyapunov: null }]);
    expect(result.failures.join()).toMatch(/H1.*multiple/);
  });

  it("a window too narrow for any step is found when a requested value lies in it", () => {
    const result = equilibria(planar("p=0", "2*exp(-((p - 0.4321)/0.002)^2) - 1 - r2"), [0, 1], {
      at: [0.4321],
    });
    nearAll(
      valuesOf(result, "hopf"),
      [-1, 1].map((sign) => 0.4321 + sign * 0.002 * Math.sqrt(Math.LN2)),
      1e-8,
    );
  });

  it("a range of nine decades hides none", () => {
    const result = equilibria(modelOf("par p=1", "x' = -p*x(t - 1)/(1 + p^2/100)*(1 + x)"), [0, 1e9]);
    nearAll(
      valuesOf(result, "hopf"),
      [-1, 1].map((sign) => (100 + sign * Math.sqrt(1e4 - 100 * Math.PI ** 2)) / Math.PI),
      1e-8,
    );
  });

  it("all 28 of a long delay are found", () => {
    const result = equilibria(modelOf("par p=0", "x' = -x - 2*tanh(x(t - p))"), [0, 100]);
    nearAll(
      valuesOf(result, "hopf"),
      Array.from({ length: 28 }, (_, k) => (2 * Math.PI * (k + 1 / 3)) / Math.sqrt(3)),
      1e-8,
    );
  });
});

describe("a requested value next to a point of the branch", () => {
  it.each([
    ["fear", { preset: "k60", vary: { tau: [0, 22] } }],
    ["fear", { preset: "k20", vary: { tau: [0, 27] } }],
    ["mackey-glass", { vary: { tau: [0, 2] } }],
  ])("is solved, and changes nothing else: %s %j", (name, options) => {
    const plain = diagram(modelNamed(name), options);
    const [low, high] = options.vary.tau;
    const values = plain.branches.flatMap(({ points }) =>
      points.filter(({ special }, k) => !special && k % 4 === 0).map(({ value }) => value),
    );
    for (const offset of [1e-11, 1e-9, -1e-9, 3e-8, -3e-8, 1e-6, -1e-6, 1e-4]) {
      const at = values.filter((value) => value > low && value < high).map((value) => value * (1 + offset));
      const result = diagram(modelNamed(name), { ...options, at });
      expect(result.failures).toEqual([]);
      expect(result.special.map(({ id }) => id)).toEqual(plain.special.map(({ id }) => id));
      for (const { id, points } of plain.branches) {
        const along = points.map(({ value }) => value);
        const spanned = at.filter((value) => value > Math.min(...along) && value < Math.max(...along));
        expect(result.at.filter(({ branch }) => branch === id).map(({ value }) => value)).toEqual(
          expect.arrayContaining(spanned),
        );
      }
    }
  });
});

describe("a branch point is never stepped over", () => {
  const found = (model, vary, value, tolerance = 1e-8) => {
    const result = diagram(model, { vary, cycles: false });
    expect(result.failures).toEqual([]);
    nearAll(valuesOf(result, "branch-point"), [value], tolerance);
  };
  const share = fc.double({ min: 0, max: 1, noNaN: true });

  it("where a population that was large dies out", () => {
    const property = fc.property(share, share, fc.integer({ min: 1, max: 3 }), (start, end, power) => {
      const low = 10 ** (-3 * start);
      const model = modelOf(
        `par k=${low}`,
        "init Q=1e6",
        "positive Q",
        `b(Q) = 8/(1 + (Q/8e4)^${power})`,
        "Q' = 1.5*b(Q(t - 1))*Q(t - 1) - (k + b(Q))*Q",
      );
      found(model, { k: [low, 4.1 + 2 * end] }, 4);
    });
    fc.assert(property, { seed: 4, numRuns: 40 });
  });

  it("where the branches of a pitchfork are very close", () => {
    const property = fc.property(share, share, (gap, end) => {
      const width = 10 ** (-3 * gap);
      found(
        modelOf("par p=0", `init x=${1 + width}`, `x' = (x - 1)*(${width ** 2}*(1 - p) - (x - 1)^2)`),
        { p: [0, 1.2 + 4 * end] },
        1,
      );
    });
    fc.assert(property, { seed: 4, numRuns: 40 });
  });

  it("where two curved branches cross at a small angle", () => {
    const property = fc.property(share, share, share, (gap, bend, end) => {
      const slope = 10 ** (-3 * gap);
      const model = modelOf(
        "par p=0",
        `init x=${1 - slope}`,
        `y = x - 1 - ${2 * bend}*p^2`,
        `x' = y*(${slope}*(p - 1) - y)`,
      );
      found(model, { p: [0, 1.2 + 4 * end] }, 1);
    });
    fc.assert(property, { seed: 4, numRuns: 40 });
  });
});
