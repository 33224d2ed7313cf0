// What the printed tables and the CSV files say about a result.
import { describe, expect, it } from "vitest";
import { diagram, extrema, hopf, map, models, simulate, sweep, switches } from "../src/index.js";
import { headersOf, parameterColumn } from "../src/report/columns.js";
import { csvFiles } from "../src/report/csv.js";
import { tableOf } from "../src/report/tables.js";
import { near } from "./support/checks.js";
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

describe("CSV headers", () => {
  const model = modelOf(
    "par omega=1, period=1, motion=1",
    "positive unstable",
    "unstable' = period*motion*unstable*(1 - unstable(t - omega))",
  );
  const vary = { omega: [1, 1.7] };
  const linesOf = (result) =>
    Object.fromEntries([...csvFiles(result)].map(([name, text]) => [name, text.split("\n")]));

  it("a name of the model gives way only where it collides", () => {
    const files = linesOf(diagram(model, { vary }));
    expect(files["special.csv"][0]).toBe(
      "id,type,branch,parameter_omega,omega,lyapunov,period,angle,unstable",
    );
    near(Number(files["special.csv"][1].split(",")[3]), Math.PI / 2, 1e-8);
    expect(files["branch-E1.csv"][0]).toBe("omega,state_unstable,unstable,special");
  });

  it.each([
    ["diagram", () => diagram(model, { vary: { period: [1, 1.7] } })],
    ["map", () => map(model, { vary: { ...vary, period: [1, 2] }, cycles: false })],
    ["hopf", () => hopf(model, { vary })],
    ["switches", () => switches(model, { vary })],
    ["extrema", () => extrema(model, { vary: { motion: [1, 1.2] }, points: 2, to: 5 })],
    ["sweep", () => sweep(model, { command: "simulate", options: { to: 1 }, grid: { period: [1] } })],
  ])("are distinct in every file of %s", (_, compute) => {
    const heads = Object.values(linesOf(compute())).map(([head]) => head.split(","));
    for (const head of heads) expect([...new Set(head)]).toEqual(head);
    expect(heads.flat().join()).toMatch(/parameter_/);
  });

  it("a new header takes no other column's name", () => {
    expect(headersOf([parameterColumn("id"), "id", parameterColumn("parameter_id")])).toEqual([
      "parameter_id_2",
      "id",
      "parameter_id",
    ]);
  });
});
