// Models whose cycles are easy to get wrong, each with its right values, and what a failure says.
import { describe, expect, it } from "vitest";
import { continueCycles, diagram, parseModel, simulate } from "../src/index.js";
import { consistent, near, nearAll, nearComplex } from "./support/checks.js";
import { agreesWithSimulation, wholeDiagram } from "./support/hard-cycles.js";
import { cyclesOf, fixture, modelOf, ofType, planar, valuesOf } from "./support/models.js";

function fault(name, vary) {
  const result = diagram(parseModel(fixture(`faults/${name}.dde`)), { vary });
  consistent(result);
  return result;
}

describe("a canard explosion", () => {
  it("has its folds where the multiplier is 1, at mirror images", () => {
    const result = fault("canard", { I: [-2.1, 5.1] });
    nearAll(valuesOf(result, "cycle-fold"), [-0.5508214775, 0.5508214775], 1e-9);
    expect(result.special).toHaveLength(4);
    for (const { period, multipliers } of ofType(result, "cycle-fold")) {
      near(period, 68.526503, 1e-7);
      nearComplex(multipliers[0], [1, 0], 1e-5);
    }
  });

  it("leads to the relaxation oscillation", () => {
    const result = wholeDiagram("gauntlet/fitzhugh-nagumo-slow", { at: [0.09] });
    expect(cyclesOf(result).map(({ end }) => end.special)).toEqual(["H2"]);
    agreesWithSimulation(result, {});
  });

  it("is no end of its branch, however still the parameter and the extremes stand", () => {
    const result = wholeDiagram("gauntlet/oregonator", { at: [1.5] });
    expect(cyclesOf(result).map(({ end }) => end.special)).toEqual(["H2"]);
    agreesWithSimulation(result, {});
  });
});

it("a population that dies out on a whole orbit leaves the cycles of the others", () => {
  const result = wholeDiagram("gauntlet/two-strains", { at: [0.5] });
  const point = ofType(result, "cycle-branch-point").find(({ max }) => max.I2 === 0);
  near(point.value, 0.674003, 1e-6);
  const meeting = cyclesOf(result).filter(({ points }) =>
    points.some(({ special }) => special?.includes(point.id)),
  );
  expect(meeting).toHaveLength(2);
  expect(meeting[0].end).toMatchObject({ reason: "branch-point", special: point.id });
  const remaining = result.at.find(({ branch }) => branch === meeting[1].id);
  expect(remaining).toMatchObject({ unstable: 0, max: { I2: 0 } });
  near(remaining.period, point.period, 1e-6);
});

describe("an end that no step reaches", () => {
  it("an orbit that grows without bound", () => {
    const [{ end }] = cyclesOf(fault("runaway", { tau: [0, 0.5] }));
    expect(end.reason).toBe("leaves-domain");
    near(end.value, 0.35544, 1e-5);
  });

  // The angle turns at the rate 1 - p, on a circle that does not depend on p.
  const halting = modelOf("par p=0.5", "g = 1 - x^2 - y^2", "x' = g*x - (1 - p)*y", "y' = g*y + (1 - p)*x");

  it("a period that grows as the inverse distance is extrapolated, but not past a requested value", () => {
    const run = simulate(halting, { start: { x: 1 }, to: 200 });
    const steps = [...continueCycles(halting, run, { vary: { p: [0, 1.3] }, at: [0.9999] })];
    expect(steps.at(-1).end.reason).toBe("infinite-period");
    near(steps.at(-1).end.value, 1, 1e-7);
    near(steps.find(({ requested }) => requested).point.period, 2e4 * Math.PI, 1e-6);
  });
});

it("a warning that concerns several branches is given once", () => {
  const model = modelOf("par p=20", "x' = -x - p*tanh(x(t - 1))");
  const { warnings, branches } = diagram(model, { vary: { p: [20.4, 27] }, maxSteps: 80 });
  const cut = warnings.filter((warning) => warning.includes("too many multipliers"));
  expect(cut).toHaveLength(1);
  expect(cut[0]).toMatch(/^Branches C1 and C2: at \d+ orbits/);
  expect(branches).toHaveLength(3);
});

describe("a failure says what was seen", () => {
  it("a corner that the model has", () => {
    const { failures } = diagram(modelOf("par p=1", "init x=4", "x' = p - max(x - 3, 30*(3 - x))"), {
      vary: { p: [-1, 2] },
    });
    expect(failures.join()).toMatch(/The equilibrium has reached the corner of max/);
  });

  it("the edge of a function's domain", () => {
    const { failures } = diagram(planar("p=-0.5", "p - r2 + 1e-3*sqrt(1 - x)"), { vary: { p: [-1, 2] } });
    expect(failures.join()).toMatch(/The orbit (reaches|crosses) the edge of the domain of sqrt/);
  });

  it("a mesh that was fixed too coarse, and no word of smoothness for a polynomial", () => {
    const model = parseModel(fixture("faults/canard.dde"));
    const { failures } = diagram(model, { vary: { I: [-2.1, 5.1] }, mesh: 4, maxSteps: 150 });
    expect(failures.join()).toMatch(/Raise --mesh/);
    expect(failures.join()).not.toMatch(/smooth/);
  });
});
