// What the printed tables and the CSV files say about a result.
import { describe, expect, it } from "vitest";
import { diagram, map, models, simulate } from "../src/index.js";
import { tableOf } from "../src/report/tables.js";
import { modelOf } from "./support/models.js";

it("a drifting run names the window of its mean and that of its extremes", () => {
  const [head, row] = tableOf(simulate(modelOf("x' = 1"), { to: 100 })).split("\n");
  const cells = row.split(/ +/).slice(1).map(Number);
  expect(head.split(/ {2,}/).slice(2)).toEqual([
    "Mean, second half",
    "Minimum, last quarter",
    "Maximum, last quarter",
  ]);
  expect(cells).toEqual([100, expect.closeTo(75, 1), expect.toSatisfy((x) => x >= 75 && x <= 76), 100]);
});

describe("a search that is stopped does not claim that there is nothing to find", () => {
  it("map", () => {
    const vary = { tau: [0, 20], k: [20, 400] };
    const text = tableOf(map(models.fear, { vary, signal: AbortSignal.abort() }));
    expect(text).toMatch(/search was stopped/);
    expect(text).not.toMatch(/no bifurcation/);
    const calm = modelOf("par a=1, b=1", "x' = b - a*x");
    expect(tableOf(map(calm, { vary: { a: [1, 2], b: [1, 2] } }))).toMatch(/meet no bifurcation/);
  });

  it("diagram", () => {
    const whole = diagram(modelOf("par a=1", "x' = a*x"), { vary: { a: [1, 2] } });
    expect(tableOf(whole)).toMatch(/No bifurcation[\s\S]*Nothing above is stable/);
    expect(tableOf({ ...whole, partial: true })).not.toMatch(/No bifurcation|Nothing above is stable/);
  });
});
