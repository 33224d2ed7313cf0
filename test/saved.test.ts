// A saved result is enough to draw it again, and to go on from any of its special points.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { continueCycles, diagram, map, models, parseModel, report, restore, roots } from "../src/index.js";
import { profileFunction } from "../src/io/read-profile.js";
import { latexOf } from "../src/report/latex.js";
import { near, nearAll } from "./support/checks.js";
import { file, folder, hopfline, read } from "./support/command.js";
import {
  cyclesOf,
  fixture,
  fixturePath,
  modelNamed,
  modelOf,
  ofType,
  planar,
  valuesOf,
} from "./support/models.js";

const stored = (result) => JSON.parse(JSON.stringify(result));

describe("report", () => {
  it.each(readdirSync(fixturePath("formats")).filter((name) => name.endsWith(".json")))(
    "opens %s",
    (name) => {
      const { files } = report(JSON.parse(fixture(`formats/${name}`)));
      const page = files[name.replace(/-\d+\.json/, ".html")].split("<script>")[0];
      expect(page).toMatch(/<h1>[\s\S]*<h2>Summary/);
      expect(page).not.toMatch(/NaN|undefined|\b(src|href)=/);
    },
  );

  it("the sample with every notation for the past keeps its meaning", () => {
    const { state, essential } = roots(parseModel(fixture("formats/model-2.dde")));
    nearAll([state.x, state.s, state.births, essential], [1 / 4, 4 / 5, 1 / 3, Math.log(0.2)], 1e-10);
  });

  it("writes the same files as the first run, and leaves the result alone", () => {
    expect(hopfline("diagram fear --preset k20 --vary tau=0:27 --out first").status).toBe(0);
    expect(hopfline("report first/diagram.json --out second").status).toBe(0);
    const names = readdirSync(join(folder, "second"));
    expect([...names, "diagram.json"].sort()).toEqual(readdirSync(join(folder, "first")));
    for (const name of names) expect(read(`second/${name}`) === read(`first/${name}`), name).toBe(true);
  });

  it("redraws a comparison and an overlay without the diagram", () => {
    const saved = fixturePath("formats/diagram-1.json");
    const comparison = hopfline("compare --y period --json", saved, fixturePath("inputs/period.csv")).stdout;
    expect(report(JSON.parse(comparison)).files["compare.svg"]).toContain(">data<");
    const run = hopfline("simulate --set tau=1 --start x=0.5 --to 30 --json --overlay", saved, saved).stdout;
    expect(report(JSON.parse(run)).files["phase.svg"]).toContain(">stable cycle<");
  });

  it("shows the equations, the special points and what failed", () => {
    const page = report(
      diagram(modelNamed("mackey-glass"), { vary: { tau: [0, 2] }, set: { tau: 0.46 }, maxSteps: 8 }),
    ).files["diagram.html"];
    expect(page).toMatch(/<math.*<mfrac>.*<mi>τ<\/mi>/);
    expect(page).toMatch(/<td>H1<\/td><td>hopf<\/td>.*0\.470819629/);
    expect(page).toMatch(/<b>Incomplete:<\/b> Branch E1/);
  });

  it("names what is wrong with a file, and keeps its ids out of paths", () => {
    expect(hopfline("report", file("future.json", '{"format":"hopfline.diagram/9"}'))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/diagram\/9/),
    });
    expect(hopfline("report", file("hollow.json", '{"format":"hopfline.map/1"}'))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/damaged/),
    });
    const odd = file("odd.json", fixture("formats/diagram-1.json").replaceAll('"C1"', '"/../../stray"'));
    expect(hopfline(`report ${odd} --out inner`).status).toBe(0);
    expect(existsSync(join(folder, "stray.csv"))).toBe(false);
  });

  it("keeps text as text in LaTeX", () => {
    expect(latexOf({ head: ["tau", "a_b", "unused"], rows: [[1.5e-9, "\\input{x} 5% & $", null]] })).toBe(
      "\\begin{tabular}{rl}\n\\hline\n$\\tau$ & a\\_b \\\\\n\\hline\n$1.5 \\times 10^{-9}$ & \\textbackslash{}input\\{x\\} 5\\% \\& \\$ \\\\\n\\hline\n\\end{tabular}\n",
    );
  });
});

it("the shape of a cycle is its orbit", () => {
  const { at } = diagram(models.fear, { preset: "k60", vary: { tau: [0, 22] }, at: [8] });
  const { shape, profile, period, min, max } = at.find((point) => point.period);
  const stateAt = profileFunction(profile, ["u", "v"]);
  expect([shape.t[0], shape.t.at(-1)]).toEqual([0, 100_000]);
  ["u", "v"].forEach((name, i) => {
    nearAll(
      shape.states[name],
      shape.t.map((t) => (1000 * (stateAt((t * period) / 1e5)[i] - min[name])) / (max[name] - min[name])),
      2,
      1,
    );
  });
});

describe("restore", () => {
  it("gives the settings of the run, and lets formulas follow", () => {
    const model = modelOf("par a=1, b=2*a, c=3", "x' = (x - b)*(c - x)");
    const { options } = restore(stored(roots(model, { set: { a: 2 }, start: { x: 5 } })));
    expect(options).toEqual({ set: { a: 2 }, start: { x: 5 } });
  });

  it("names the points that there are", () => {
    expect(() => restore(JSON.parse(fixture("formats/diagram-1.json")), "H7")).toThrow(
      /no special point "H7".*H1, PD1/,
    );
  });

  it.each([
    ["boldness, equilibria", models.boldness, { vary: { tau: [0, 60] }, cycles: false }],
    ["fear", models.fear, { preset: "k60", vary: { tau: [0, 30] }, set: { k: 100 } }],
    ["a fold of cycles with one period", planar("p=-1", "p + r2 - r2^2"), { vary: { p: [-1, 1] } }],
  ])(
    "a diagram from each special point of %s is the same diagram",
    (_, model, { preset, set, ...options }) => {
      const saved = stored(diagram(model, { preset, set, ...options }));
      const types = ({ special }) => special.map(({ type }) => type).sort();
      for (const { id, type } of saved.special) {
        const point = restore(saved, id);
        const again = diagram(point.model, { ...point.options, orbit: point.orbit, ...options });
        expect([again.failures, types(again), cyclesOf(again).length], id).toEqual([
          [],
          types(saved),
          cyclesOf(saved).length,
        ]);
        nearAll(valuesOf(again, type), valuesOf(saved, type), 1e-6, 1);
      }
    },
  );

  it("goes on from a cycle that no Hopf point leads to", () => {
    // The cycles form the closed loop (r² - 2)² + p² = 1.
    const saved = stored(
      diagram(planar("p=0", "1 - p^2 - (r2 - 2)^2"), {
        vary: { p: [-2, 2] },
        orbit: { period: 2 * Math.PI, stateAt: (t) => ({ x: 1.7 * Math.cos(t), y: 1.7 * Math.sin(t) }) },
      }),
    );
    nearAll(valuesOf(saved, "cycle-fold"), [-1, 1], 1e-6);
    for (const fold of ofType(saved, "cycle-fold")) {
      const { model, options, orbit } = restore(saved, fold.id);
      nearAll(
        valuesOf(diagram(model, { ...options, orbit, vary: { p: [-2, 2] } }), "cycle-fold"),
        [-1, 1],
        1e-6,
      );
      expect([...continueCycles(model, fold, { vary: { p: [-2, 2] } })].at(-1).end.reason).toBe("closed");
    }
  });

  it("goes on from a codimension-two point", () => {
    const saved = stored(map(models.fear, { vary: { tau: [0, 20], k: [20, 400] }, cycles: false }));
    const { model, options } = restore(saved, "GH1");
    const [[re, im]] = roots(model, options).roots;
    nearAll([re, im], [0, saved.special[0].omegas[0]], 1e-8, 1);
  });
});

describe("the command takes a saved result as its model", () => {
  const saved = fixturePath("formats/diagram-1.json");

  it("follows a doubled branch from its second doubling, in another parameter", () => {
    const doubled = file(
      "doubled.json",
      hopfline("diagram --vary tau=0:1.6 --doublings 1 --json", saved).stdout,
    );
    const run = hopfline(`diagram ${doubled} --from PD2 --vary beta=1.9:2.1 --json`);
    expect(run.status).toBe(0);
    const { period } = JSON.parse(read(doubled)).special.find(({ id }) => id === "PD2");
    near(
      ofType(JSON.parse(run.stdout), "period-doubling").find(
        (point) => Math.abs(point.period - period) < 1e-3,
      ).value,
      2,
      1e-5,
    );
  });

  it("simulates from an orbit", () => {
    const { period, profile } = JSON.parse(fixture("formats/diagram-1.json")).special[1];
    const { states } = JSON.parse(hopfline(`simulate --from PD1 --to ${period} --json`, saved).stdout);
    near(states.x.at(-1), profile.states.x[0], 1e-6);
  });

  it("refuses --from without one", () => {
    expect(hopfline("roots lotka --from H1")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/needs a saved result/),
    });
  });
});

describe("a point at which all rates vanish", () => {
  const from = (id, ...lines) => {
    const saved = stored(map(modelOf(...lines), { vary: { a: [-1, 1], b: [-1, 1] }, cycles: false }));
    expect(saved.special.map((point) => point.id)).toEqual([id]);
    const { model, options } = restore(saved, id);
    return (name) => {
      const { special, failures } = diagram(model, { ...options, vary: { [name]: [-1, 1] }, cycles: false });
      return [...failures, ...special.map(({ type, value }) => `${type} ${(value + 1e-9).toFixed(6)}`)];
    };
  };

  it("a cusp is a pitchfork in one parameter", () => {
    expect(
      from("CP1", "par a=0.5, b=1", "init x=2", "x' = a - 0.1 + (b - 0.3)*(x(t - 0.1) - 1) - (x - 1)^3")("b"),
    ).toEqual(["branch-point 0.300000"]);
  });

  it.each([0, 1])("a Bogdanov-Takens point at x = %i is a fold or a branch point, and no Hopf point", (x) => {
    const along = from(
      "BT1",
      "par a=-0.5, b=-0.5",
      `init x=${x - 0.5}`,
      "x' = y",
      `y' = a - ${0.3 * x} + (b - ${0.2 * x})*(x - ${x}) + (x - ${x})^2 - (x - ${x})*y`,
    );
    expect(along("a")).toEqual([`fold ${(0.3 * x).toFixed(6)}`]);
    expect(along("b")).toContain(`branch-point ${(0.2 * x).toFixed(6)}`);
  });
});
