import { DOMParser } from "linkedom";
import { expect, it } from "vitest";
import { defineModel, diagram, parseModel, report } from "../src/index.js";
import { clipped } from "../src/report/paths.js";
import { diagramTable } from "../src/report/table.js";
import { near, nearAll } from "./support/checks.js";
import { fixture, modelOf } from "./support/models.js";

const saved = JSON.parse(fixture("formats/diagram-1.json"));
const diagramFigures = (result) =>
  new Map(Object.entries(report(result).files).filter(([name]) => name.endsWith(".svg")));
const parse = (svg) => new DOMParser().parseFromString(svg, "image/svg+xml");
const texts = (svg) => [...parse(svg).querySelectorAll("text")].map(({ textContent }) => textContent);

it("a saved diagram still has the fields and the values that are computed now", () => {
  const shape = (value) =>
    Array.isArray(value)
      ? [...new Set(value.map((item) => JSON.stringify(shape(item))))].sort()
      : value && typeof value === "object"
        ? Object.keys(value)
        : typeof value;
  const now = diagram(parseModel(saved.model, { name: saved.name }), { vary: saved.vary, at: [1] });
  expect(Object.keys(now)).toEqual(expect.arrayContaining(Object.keys(saved)));
  for (const field of ["branches", "special", "at"]) {
    for (const [i, item] of saved[field].entries())
      expect(shape(now[field][i])).toEqual(expect.arrayContaining(shape(item)));
  }
  nearAll(
    now.special.map(({ value }) => value),
    saved.special.map(({ value }) => value),
    1e-5,
  );
});

it("the sample of the model language opens, whole", () => {
  const model = parseModel(fixture("formats/model-1.dde"));
  expect(model).toMatchObject({
    states: ["u", "v"],
    positive: ["u", "v"],
    presets: { "weak-fear": { k: 40, v: 0.06 } },
  });
  near(diagram(model, { vary: { τ: [10, 20] }, cycles: false }).special[0].value, 17.2472781874, 1e-8);
});

it("the table lists branches, special points and requested points", () => {
  const table = diagramTable(saved);
  expect(table).toMatch(/C1 +cycle +0\.4708196 \(H1\) +2 \(boundary\)/);
  expect(table).toMatch(/H1 +hopf +E1 +0\.470819629 +omega 3\.872983, lyapunov -13\.343 \(supercritical\)/);
  expect(table).toMatch(/1 +C1 +0 +period 3\.116544.*multiplier -0\.53428/);
});

it("CSV holds every point at full precision", () => {
  const [head, ...rows] = report(saved)
    .files["branch-C1.csv"].trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  expect(head.slice(0, 8).join()).toBe("tau,period,min_x,max_x,unstable,special,multiplier,error");
  expect(rows.every((row) => row.length === head.length)).toBe(true);
  expect(rows.map((row) => Number(row[1]))).toEqual(saved.branches[1].points.map(({ period }) => period));
  expect(report(saved).files["special.csv"].split("\n")[2]).toMatch(/^PD1,period-doubling,C1,1\.32492/);
});

it("figures draw stable parts solid and unstable parts dashed, and label the points", () => {
  const figures = diagramFigures(saved);
  expect([...figures.keys()]).toEqual(["diagram.svg", "period.svg", "multiplier.svg"]);
  for (const svg of figures.values()) {
    expect(texts(svg)).toEqual(expect.arrayContaining(["H1", "PD1", "τ", "stable", "unstable"]));
    expect(svg).not.toMatch(/NaN|undefined/);
  }
  const lines = [...parse(figures.get("period.svg")).querySelectorAll('g[stroke="#0072b2"]')].slice(0, 2);
  expect(lines.map((line) => line.hasAttribute("stroke-dasharray"))).toEqual([false, true]);
});

it("a constant branch and one that runs off to infinity get a usable axis", () => {
  for (const rate of ["1 - x", "1 - p*x"]) {
    const svg = diagramFigures(diagram(modelOf("par p=1", `x' = ${rate}`), { vary: { p: [-1, 1] } })).get(
      "diagram.svg",
    );
    const ticks = texts(svg)
      .map((text) => Number(text.replace("−", "-")))
      .filter(Number.isFinite);
    expect(Math.max(...ticks)).toBeLessThan(100);
    expect(svg).not.toMatch(/NaN/);
  }
});

it("users' names stay text", () => {
  const name = '=1+1,"<script>&';
  const model = defineModel({
    name,
    states: { [name]: 1 },
    parameters: { p: 1 },
    rhs: (x, _, { p }) => ({ [name]: p - x[name] }),
  });
  const result = diagram(model, { vary: { p: [0, 1] } });
  expect(report(result).files["branch-E1.csv"].split("\n")[0]).toBe(`p,"'=1+1,""<script>&",unstable,special`);
  const svg = diagramFigures(result).get("diagram.svg");
  expect(svg).not.toContain("<script");
  expect(texts(svg)).toContain(name);
});

it("a line is cut off just outside the frame", () => {
  const frame = { left: 10, right: 90, top: 10, bottom: 90 };
  const gap = [Number.NaN, Number.NaN];
  expect(
    clipped(
      [
        [50, 50],
        [50, 1e15],
        [70, 1e15],
        [70, -1e15],
        [200, 0],
        [300, 50],
        [20, 50],
        [30, 60],
      ],
      frame,
    ),
  ).toEqual([[50, 50], [50, 100], gap, [70, 100], [70, 0], gap, [100, 50], [20, 50], [30, 60]]);
});

it("the table says where nothing is stable, and what to try", () => {
  expect(diagramTable(saved)).toMatch(
    /Nothing above is stable for tau from 1\.3249 to .*--probe.*--doublings/,
  );
});
