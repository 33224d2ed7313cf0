import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compare, diagram, InputError } from "../src/index.js";
import { readPoints } from "../src/io/read-points.js";
import { near, nearAll } from "./support/checks.js";
import { fixture, planar } from "./support/models.js";

const saved = JSON.parse(fixture("formats/diagram-1.json"));

it("four exports of the same points give the same comparison", () => {
  const [first, ...others] = ["", "-quoted", "-semicolon", "-titled"].map((kind) =>
    compare(saved, fixture(`inputs/period${kind}.csv`), { y: "period" }),
  );
  expect(first).toMatchObject({ count: 2, warnings: [], failures: [] });
  expect(Object.keys(first)).toEqual(
    expect.arrayContaining(Object.keys(JSON.parse(fixture("formats/compare-1.json")))),
  );
  expect(first.maxDeviation).toBeLessThan(1e-5);
  for (const other of others) expect(other).toEqual(first);
});

it("every quantity is read between the points of the branch", () => {
  const exact = {
    multiplier: 1.28904586858,
    "min:x": 0.580923266463,
    "max:x": 1.22728347489,
    "amplitude:x": 0.646360208427,
  };
  for (const [y, value] of Object.entries(exact))
    near(compare(saved, [[1.5, value + 0.01]], { y }).points[0].deviation, 0.01, 1e-2);
  expect(() => compare(saved, [[1, 1]], { y: "max:y" })).toThrow(/Did you mean "max:x"/);
});

it("where branches overlap, each point goes to the nearest, and one beside all is left out", () => {
  const result = diagram(planar("p=-0.5", "p + r2 - r2^2"), { vary: { p: [-1, 1] } });
  const radius = (p, sign) => Math.sqrt((1 + sign * Math.sqrt(1 + 4 * p)) / 2);
  const data = [
    [-0.16, 0.01],
    [-0.16, 0.45],
    [-0.16, 0.9],
    [-0.2499, 0.7],
    [-1e-3, 0.03],
    [7, 1],
  ];
  const { points, count, warnings, maxDeviation, rmsDeviation } = compare(result, data, { y: "max:x" });
  nearAll(
    points.slice(0, 5).map(({ computed }) => computed),
    [0, radius(-0.16, -1), radius(-0.16, 1), radius(-0.2499, -1), radius(-1e-3, -1)],
    2e-4,
    1,
  );
  expect([count, points[0].branch, points[5].computed]).toEqual([5, "E1", null]);
  expect(warnings.join()).toMatch(/1 of 6 points are left out/);
  near(maxDeviation, 0.01, 1e-9);
  near(rmsDeviation, Math.hypot(...points.map(({ deviation }) => deviation)) / Math.sqrt(5), 1e-12);
  expect(compare(result, [[-0.9, 6]], { y: "period" }).failures).toHaveLength(1);
});

describe("CSV", () => {
  it.each([
    "1\t3,5\r\n2\t-4e-1\r\n",
    "\uFEFFsep=;\ntau;period\n\n1;3.5;\n2;−0.4;\n;;\n",
    "Figure 6, panel B\n# read by hand\n1   3.5\n2  -.4",
    "period,tau\n3.5,1\n-0.4,2",
    "A,,B,\nX,Y,X,Y\n1,3.5,2,-0.4",
    "x,Curve1\n1,3.5\n\nx,Curve2\n2,-0.4",
    ",1,3.5\n,2,-0.4",
    "tau,T,remark\n１,3.5,sure\n2,-0.4,",
  ])("%j", (text) =>
    expect(readPoints(text, "tau")).toEqual([
      [1, 3.5],
      [2, -0.4],
    ]),
  );

  it("options settle what a file leaves open", () => {
    expect(readPoints("1;1,234", "tau", { decimal: "comma" })).toEqual([[1, 1.234]]);
    expect(readPoints("1;1,234", "tau", { decimal: "point" })).toEqual([[1, 1234]]);
    expect(readPoints("1;1.234,5", "tau")).toEqual([[1, 1234.5]]);
    expect(readPoints("id,tau,T\n7,1,2", "tau", { columns: [2, "T"] })).toEqual([[1, 2]]);
  });

  it.each([
    ["1,0,3,116544\n1,5,4,298304", /Line 1.*4 columns.*both decimal signs and separators/],
    ["1;1,234\n2;2,345", /Line 1.*"1,234" may mark decimals or thousands/],
    ["1;3,5\n2;4.5", /decimal comma, but "4.5" in line 2/],
    ["tau,T\n1,2\n3,n/a", /Line 3.*"n\/a" is not a number/],
    ["1,2\n3", /Line 2.*missing/],
    ["tau,T\nn/a,2\n3,4", /Line 2.*"n\/a" is not a number/],
    ["1\n2", /needs two numbers/],
    ["", /holds no numbers/],
  ])("refuses %j", (text, message) => expect(() => readPoints(text, "tau")).toThrow(message));

  it("any text gives finite points or an input error", () => {
    const property = fc.property(
      fc.string({ unit: fc.constantFrom(...'0123,,;.\n\n\t "e-x#'), maxLength: 30 }),
      (text) => {
        try {
          expect(readPoints(text, "tau").flat().every(Number.isFinite)).toBe(true);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      },
    );
    fc.assert(property, { seed: 8, numRuns: 3000 });
  });
});

it("a result of another kind, or a damaged one, is refused", () => {
  expect(() => compare({ format: "hopfline.roots/1" }, [[1, 1]], { y: "period" })).toThrow(
    /Its format is hopfline.roots\/1/,
  );
  expect(() =>
    compare({ ...saved, branches: [{ points: [{ value: 1 }] }] }, [[1, 1]], { y: "period" }),
  ).toThrow(/damaged/);
});
