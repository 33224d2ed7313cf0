import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import {
  compare,
  diagram,
  extrema,
  hopf,
  map,
  report,
  reproduce,
  roots,
  sensitivity,
  simulate,
  sweep,
  switches,
} from "../src/index.js";
import { root } from "./support/command.js";
import { fixture, modelOf } from "./support/models.js";

const { version } = JSON.parse(readFileSync(root("package.json"), "utf8"));
const model = modelOf("par a=1, tau=1", "init x=1", "x' = -a*x(t - tau)");
const vary = { tau: [0.5, 1] };
/** A diagram of the first release, which recorded no version. */
const saved = JSON.parse(fixture("formats/diagram-1.json"));

it.each([
  ["diagram", diagram, model, { vary }],
  ["map", map, model, { vary: { ...vary, a: [0.5, 1] } }],
  ["roots", roots, model],
  ["hopf", hopf, model, { vary }],
  ["switches", switches, model, { vary }],
  ["simulate", simulate, model, { to: 1 }],
  ["extrema", extrema, model, { vary, to: 1, points: 2 }],
  ["sensitivity", sensitivity, model, { vary, to: 1, samples: 8 }],
  ["sweep", sweep, model, { command: "roots", grid: { a: [1] } }],
  ["compare", compare, saved, fixture("inputs/period.csv"), { y: "period" }],
  ["reproduce", reproduce, "lotka", { signal: AbortSignal.abort() }],
  ["report", report, saved],
])("the result of %s has the version of the package", (_, compute, ...args) => {
  expect(compute(...args).version).toBe(version);
});
