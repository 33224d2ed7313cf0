// Stiff, slow-fast and degenerate branches of cycles, against simulation, exact limits and their own symmetry.
import { expect, it } from "vitest";
import { floquetMultipliers, parseModel } from "../../src/index.js";
import { near, nearComplex } from "../support/checks.js";
import { agreesWithSimulation, wholeDiagram } from "../support/hard-cycles.js";
import { cyclesOf, ofType } from "../support/models.js";

it("the Brusselator passes its canard, and reaches the relaxation oscillation", () => {
  agreesWithSimulation(wholeDiagram("gauntlet/brusselator-stiff", { at: [120] }), {});
});

it("a thermal spike keeps its echoes, and its branch joins the two Hopf points", () => {
  const result = wholeDiagram("gauntlet/thermokinetic-salnikov", { at: [0.103] });
  expect(cyclesOf(result).map(({ end }) => end.special)).toEqual(["H2"]);
  agreesWithSimulation(result, {});
});

it("the folds of a symmetric canard have one period", () => {
  const [first, second] = ofType(wholeDiagram("gauntlet/bonhoeffer-mild"), "cycle-fold");
  near(first.period, second.period, 1e-6);
});

it("the orbit of a doubling beside a large multiplier has the multipliers that are listed", () => {
  const result = wholeDiagram("further/hodgkin-huxley-feedback");
  const [name] = Object.keys(result.vary);
  for (const point of ofType(result, "period-doubling")) {
    const { multipliers } = floquetMultipliers(parseModel(result.model), point, {
      set: { [name]: point.value },
    });
    nearComplex(
      multipliers.find(([re, im]) => Math.hypot(re + 1, im) < 0.01),
      [-1, 0],
      3e-5,
    );
  }
});

it("a huge multiplier that changes its sign makes a fold and a doubling", () => {
  const result = wholeDiagram("further/koper-mixed-mode");
  const sheer = result.special.filter(
    ({ multipliers }) => multipliers?.length === 1 && Math.abs(multipliers[0][0]) === 1,
  );
  expect(sheer.map(({ type }) => type).sort()).toEqual([
    "cycle-fold",
    "cycle-fold",
    "period-doubling",
    "period-doubling",
  ]);
  // The branch does turn there.
  const { points } = cyclesOf(result)[0];
  for (const { id, value } of sheer) {
    const k = points.findIndex(({ special }) => special?.includes(id));
    expect((points[k - 3].value - value) * (points[k + 3].value - value)).toBeGreaterThan(0);
  }
});

it("a period that diverges at a transcritical point is extrapolated to it", () => {
  const result = wholeDiagram("gauntlet/virus-saturated-killing");
  const [{ end }] = cyclesOf(result);
  expect(end.reason).toBe("infinite-period");
  near(end.value, ofType(result, "branch-point")[0].value, 1e-5);
});

it.each(["gauntlet/tcp-red", "further/turning-chatter"])("the orbit of %s grows without bound", (file) => {
  expect(cyclesOf(wholeDiagram(file)).at(-1).end).toMatchObject({
    reason: "leaves-domain",
    message: expect.stringMatching(/grows without bound/),
  });
});
