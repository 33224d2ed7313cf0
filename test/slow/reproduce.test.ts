import { expect, it } from "vitest";
import { models, parseModel, reproduce } from "../../src/index.js";
import { claim, hopfAt } from "../../src/papers/claims.js";
import { PaperResults } from "../../src/papers/paper-results.js";
import { judge } from "../../src/papers/reproduce.js";
import { near } from "../support/checks.js";
import { fixture } from "../support/models.js";

/** Printed figures that are known to be wrong, each with the right value from an independent computation. */
const WRONG = {
  generalist: [
    [0.0556, 0.0897585],
    [4.3889, 4.660211],
  ],
  herd: [
    [8.9781, 7.8131093],
    [0.071, 0.0717422],
    [-43.2389, -7.489],
    [-125.4193, -28.436],
  ],
  lotka: [
    [1.3434655328, 1.6564097],
    [-10.29371206, -0.0945],
    [-73.441649, -0.134],
    [0.6127495603, 0.0569],
    [0.4261524984, -0.2913],
  ],
  fear: [
    [-0.3491, -0.3874],
    [-0.1729, -0.3226],
    [-0.0034, -0.0037],
    [-0.0378, -0.044],
    [-0.1012, -0.1273],
  ],
};

it("all five papers: the wrong figures differ, with evidence, and most others agree", () => {
  const result = reproduce();
  const { claims, failures } = result;
  expect(failures).toEqual([]);
  expect(Object.keys(result)).toEqual(
    expect.arrayContaining(Object.keys(JSON.parse(fixture("formats/reproduce-1.json")))),
  );
  expect(claims.length).toBeGreaterThan(200);
  expect(new Set(claims.map(({ paper, quantity }) => paper + quantity)).size).toBe(claims.length);
  expect(claims.filter(({ verdict }) => verdict === "agrees").length).toBeGreaterThan(0.8 * claims.length);
  for (const [paper, pairs] of Object.entries(WRONG)) {
    for (const [printed, right] of pairs) {
      const found = claims.find((other) => other.paper === paper && other.printed === printed);
      expect(found).toMatchObject({
        verdict: "differs",
        note: expect.stringMatching(/zero of S_n|by collocation|both sides/),
      });
      near(found.computed, right, 0.5 * 10 ** -String(right).split(".")[1].length, 1);
    }
  }
  const named = (quantity) =>
    claims.find((other) => other.paper === "boldness" && other.quantity === quantity);
  expect(named("sign of T2 at tau = 30.668")).toMatchObject({ verdict: "differs", computed: "positive" });
  expect(named("branch from 0.0164 to 30.668")).toMatchObject({
    verdict: "differs",
    note: expect.stringContaining("at most 142.2"),
  });
});

it("the rule allows for rounding and truncation, and for nothing more", () => {
  const results = new PaperResults(models.lotka);
  const verdict = (printed) =>
    judge("lotka", results, claim("", printed, { kind: "value", at: hopfAt({ vary: { tau: [0, 3] } }, 0) }))
      .verdict;
  expect(["1.65641", "1.65640", "1.7", "1656.41e-3", "1.65642", "1.6560", "2"].map(verdict).join()).toBe(
    "agrees,agrees,agrees,agrees,differs,differs,differs",
  );
});

it("a verdict follows the model, not a stored answer", () => {
  const results = new PaperResults(parseModel(models.lotka.text.replace("k=3", "k=3.5")));
  expect(judge("lotka", results, claim("", "1.2", { kind: "state", at: {}, state: "x" })).verdict).toBe(
    "differs",
  );
  expect(() => reproduce("lokta")).toThrow(/Did you mean "lotka"/);
});
