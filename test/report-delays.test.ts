// The commands and reports on state-dependent, distributed, neutral and renewal equations.
import { describe, expect, it } from "vitest";
import { diagram, hopf, map, parseModel, report, restore, roots, sweep, switches } from "../src/index.js";
import { rootsTable } from "../src/report/table.js";
import { near } from "./support/checks.js";
import { fixture, modelOf } from "./support/models.js";

const model = (name) => parseModel(fixture(`delays/${name}.dde`));
/** Stable for b below 1, with no Hopf point, and with an unstable essential spectrum beyond. */
const neutral = modelOf("par a=1, b=0.5", "x' = -b*x'(t - 1) - a*x");

describe("switches", () => {
  it.each([
    ["a1", "k", /the delay of x\(t - 1.3 - x\) .* depends on a state/],
    ["a3", "tau", /the state "s" has a renewal or algebraic equation/],
    ["b1", "r", /integral\(x\(t - s\), s, 0.5, 1.5\) .* spreads the delay/],
    ["c1", "r", /x'\(t - 1\) .* reads a derivative/],
  ])("refuses %s by name", (name, varied, message) => {
    expect(() => switches(model(name), { vary: { [varied]: [1, 2] } })).toThrow(message);
  });

  it("takes an integral that reads no past", () => {
    const constant = modelOf("par tau=1", "x' = -integral(2*s, s, 0, 1)*x(t - tau)");
    near(switches(constant, { vary: { tau: [1, 2] } }).crossings[0].value, Math.PI / 2, 1e-9);
  });
});

it("hopf scales time only by a delay that is the only one", () => {
  const mixed = modelOf("par r=1", "x' = -r*x(t - 1) - x'(t - 2)/10 - x^3");
  const [point] = hopf(mixed, { vary: { r: [1.4, 1.8] } }).points;
  expect(point.conclusion).toMatch(/supercritical.* are stable\./);
  expect(point).not.toHaveProperty("scaled");
});

describe("roots that cannot be counted", () => {
  it("are stated in the table, the figure and a sweep", () => {
    const result = roots(neutral, { set: { b: 2 } });
    expect(rootsTable(result).join("\n")).toMatch(
      /cannot be counted\.\nEssential spectrum: .* 0\.6931471806/,
    );
    expect(report(result).files["roots.svg"]).toContain("essential spectrum");
    const { files } = report(sweep(neutral, { command: "roots", grid: { b: [0.5, 2] } }));
    expect(files["sweep.csv"]).toMatch(/,essential\r?\n0\.5,done,0,0,.*,-0\.693\d+\r?\n2,done,0,,.*,0\.693/);
  });

  it("survive saving, and have an empty cell in the CSV", () => {
    const saved = JSON.parse(JSON.stringify(diagram(neutral, { vary: { b: [1.2, 2] } })));
    expect(report(saved).files["branch-E1.csv"]).toMatch(
      /^b,x,unstable,special,essential\r?\n1\.2,0,,,0\.182/,
    );
    expect(roots(restore(saved).model, { set: { b: 2 } }).unstable).toBeNull();
  });

  it.each([
    [{ a: [1, 2], b: [0.2, 1.5] }, 1],
    [{ b: [0.2, 1.5], a: [1, 2] }, 0],
  ])("bound the stable region of a map: %o", (vary, axis) => {
    const { stable, warnings } = map(neutral, { vary, cycles: false } as never);
    const heights = stable.flatMap(({ corners }) => corners.map((corner) => corner[axis]));
    expect(Math.min(...heights)).toBe(0.2);
    near(Math.max(...heights), Math.exp(-1e-3), 1e-5);
    expect(warnings).toEqual([expect.stringMatching(/essential spectrum is unstable/)]);
  });
});

it("the page typesets each form", () => {
  const textOf = (one) =>
    Array.from(
      report(roots(one, { rightOf: 0 })).files["roots.html"].matchAll(/<math .*?<\/math>/g),
      ([math]) => math.replace(/<[^>]*>/g, ""),
    );
  expect(textOf(model("a4"))[1]).toBe("∫t−stv(x(u))du=3solved fors");
  expect(textOf(model("c1"))[0]).toContain("x′(t−1)");
  expect(textOf(model("d1"))[0]).toMatch(/^x\(t\)=g2∫13/);
  const xpp = parseModel("x'=-x-int[.5]{exp(-t)#x}-int{exp(t'-t)*x}", { language: "ode" });
  expect(textOf(xpp)[0]).toBe("dxdt=−x−(t−0.5e−t∗x)−∫0tet′−txdt′");
});
