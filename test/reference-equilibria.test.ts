import { describe, expect, it } from "vitest";
import { diagram, models } from "../src/index.js";
import { consistent, near, nearAll, nearComplex } from "./support/checks.js";
import { fixture, ofType, valuesOf } from "./support/models.js";

const reference = JSON.parse(fixture("reference/equilibria.json"));
const key = ({ model, set, free }) => `${model} ${set} in ${free}`;
const cuts = [...new Map(reference.hopf.map((point) => [key(point), point]))];
/** The reference lists lotka's first Hopf point only, and no folds for the set h1. */
const ENDS = { "lotka main in tau": 4, "boldness main in tau": 60, "boldness main in h": 6 };

describe.each(cuts)("%s", (name, { model, parameters, free }) => {
  const [hopfs, folds] = [reference.hopf, reference.fold].map((list) =>
    list.filter((point) => key(point) === name),
  );
  const high = ENDS[name] ?? 1.25 * Math.max(...hopfs.map(({ value }) => value));
  const low = free === "tau" ? 0 : Math.min(...hopfs.map(({ value }) => value)) / 3;

  it("has its Hopf and fold points, with their normal forms, and no others", () => {
    const result = diagram(models[model], { set: parameters, vary: { [free]: [low, high] }, cycles: false });
    consistent(result);
    const own = { special: result.special.filter(({ branch }) => branch === "E1") };
    nearAll(
      valuesOf(own, "hopf"),
      hopfs.map(({ value }) => value),
      1e-8,
    );
    nearAll(
      valuesOf(own, "fold"),
      folds.map(({ value }) => value),
      1e-8,
    );
    for (const expected of [...hopfs, ...folds]) {
      const found = own.special.find(({ value }) => Math.abs(value / expected.value - 1) < 1e-8);
      nearAll(Object.values(found.state), Object.values(expected.state), 1e-8);
      if (!expected.omega) continue;
      near(found.omega, expected.omega, 1e-8);
      for (const field of ["lyapunov", "mu2", "T2"]) near(found[field], expected[field], 1e-6);
      for (const field of ["c1", "rootSpeed"]) nearComplex(found[field], expected[field], 1e-6);
      near(found.beta2, 2 * expected.c1[0], 1e-6);
    }
  });
});

it("the presets are the parameter sets of the reference", () => {
  for (const { model, set, parameters } of reference.hopf) {
    const preset = Object.entries(models[model].presets[set] ?? {}).filter(([name]) => name in parameters);
    expect({ ...models[model].parameters, ...Object.fromEntries(preset) }).toEqual(parameters);
  }
});

it("fear has both extinction thresholds as branch points", () => {
  const { r0, d, a, p, q, c, m, d0 } = models.fear.parameters;
  const predator = Math.log((r0 * (c * p - m * q)) / (a * m + d * (c * p - m * q))) / d0;
  const result = diagram(models.fear, { vary: { tau: [0, 30] }, at: [23, 28] });
  consistent(result);
  nearAll(valuesOf(result, "branch-point"), [predator, Math.log(r0 / d) / d0], 1e-8);
  const [interior, preyOnly, extinct] = result.branches;
  expect([interior.end.special, preyOnly.end.special]).toEqual(["BP1", "BP2"]);
  expect(preyOnly.points.every(({ state }) => state.v === 0 && state.u >= 0)).toBe(true);
  expect(extinct.points.every(({ state }) => state.u === 0 && state.v === 0)).toBe(true);
  expect(result.at.map(({ branch, value, unstable }) => [branch, value, unstable])).toEqual([
    ["E2", 23, 0],
    ["E3", 23, 1],
    ["E3", 28, 0],
  ]);
});

it("fear's fifth parameter set has no Hopf point", () => {
  expect(ofType(diagram(models.fear, { preset: "no-hopf", vary: { tau: [0, 8.7] } }), "hopf")).toEqual([]);
});

it("a range that is a thousand times too wide hides no pair of Hopf points", () => {
  const result = diagram(models.boldness, { preset: "h1", vary: { c: [0, 5000] }, cycles: false });
  nearAll(valuesOf(result, "hopf"), [1.67850402042, 7.04701926155], 1e-8);
});
