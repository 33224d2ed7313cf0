// Arrays and matrices: their layout for the values that are set, their files, and their way through results and threads.
import { describe, expect, it } from "vitest";
import { diagram, InputError, parseModel, restore, roots, simulate, sweep } from "../src/index.js";
import { readMatrix } from "../src/io/read-matrix.js";
import { System } from "../src/model/system.js";
import { near, nearAll } from "./support/checks.js";
import { file, hopfline, read } from "./support/command.js";
import { modelOf, valuesOf } from "./support/models.js";

const NETWORK = [
  "par n=2, g=1, tau=1, W=[[0, 1], [2, 0]]",
  "par D[j,k] = tau for j, k in 1..n",
  "x[j]' = g sum(W[j,k] tanh(x[k](t - D[j,k])), k, 1, n) for j in 1..n",
].join("\n");
const network = parseModel(NETWORK);
/** Its eigenvalues are -1, -2 and -4, so x' = g W x(t - 1) has its first Hopf point at g = π/8. */
const W = [
  [-1, 0.5, 0],
  [0, -2, 1.5],
  [0, 0, -4],
];
const FIRST_HOPF = Math.PI / 8;
const hopfOf = (options) => diagram(network, { cycles: false, ...options });

describe("the layout follows the values that are set", () => {
  it("and a saved result needs nothing else", () => {
    const result = JSON.parse(JSON.stringify(hopfOf({ set: { n: 3, W }, vary: { g: [0.1, 0.5] } })));
    expect([result.stateNames, result.parameters.W]).toEqual([["x[1]", "x[2]", "x[3]"], W]);
    nearAll(valuesOf(result, "hopf"), [FIRST_HOPF], 1e-9);
    const { model, options } = restore(result, "H1");
    expect(Object.keys(options.set).sort()).toEqual(["W", "g", "n"]);
    near(roots(model, options).roots[0][1], Math.PI / 2, 1e-8);
  });

  it("an entry can be set and varied, also from zero", () => {
    const set = { n: 3, W: W.with(2, [0, 0, 0]), g: 0.5 };
    nearAll(valuesOf(hopfOf({ set, vary: { "W[3,3]": [-4, -1] } }), "hopf"), [-Math.PI], 1e-9);
    near(roots(network, { set: { ...set, "W[3,3]": -Math.PI } }).roots[0][0], 0, 1e-12, 1);
  });

  it("a matrix that follows from a varied parameter stays, and the result says so", () => {
    const { special, warnings } = hopfOf({ set: { n: 3, W, g: 0.3 }, vary: { tau: [0.5, 3] } });
    expect([special, warnings]).toEqual([[], [expect.stringMatching(/\bD\b.*\btau\b/)]]);
  });

  it("zero weights leave no term", () => {
    const { dynamics } = new System(network, { set: { n: 3, W } });
    expect([dynamics.inputs.length, dynamics.rows.length]).toEqual([3 + 3, 3 + 5]);
  });

  it("in a preset, a sweep and a start", () => {
    const chain = modelOf(
      "par n=2",
      "x[j]' = j - x[j] for j in 1..n",
      "init x=7, x[1]=8",
      "preset long: n=4, x[n]=9",
    );
    expect(Object.values(roots(chain, { preset: "long" }).start)).toEqual([8, 7, 7, 9]);
    expect(roots(chain, { start: { "x[1]": 5, x: 6 } }).start).toEqual({ "x[1]": 5, "x[2]": 6 });
    const { jobs } = sweep(chain, { command: "roots", grid: { n: [1, 3] } });
    expect(jobs.map(({ result }) => Object.values(result.state))).toEqual([[1], [1, 2, 3]]);
    expect(Object.keys(simulate(chain, { set: { n: 3 }, to: 1 }).states)).toHaveLength(3);
  });

  it("a list gives the guesses of an array", () => {
    const grid = modelOf("u[j,k]' = -u[j,k] for j, k in 0..1", "init u = [[1, 2], [3, 4]]");
    expect(roots(grid).start).toEqual({ "u[0,0]": 1, "u[0,1]": 2, "u[1,0]": 3, "u[1,1]": 4 });
  });

  it("entries that each follow from the one before may be many", () => {
    const model = modelOf("par n=1500", "x' = c[n] - x", "c[j] = c[j-1] + 1 for j in 1..n", "c[1] = 1");
    expect(roots(model).state.x).toBe(1500);
  });

  it.each([
    [{ vary: { n: [2, 3] } }, /"n" gives a size/],
    [{ vary: { W: [2, 3] } }, /Vary an entry such as W\[1,1\]/],
    [{ vary: { "W[3,1]": [2, 3] } }, /no parameter "W\[3,1\]".*W\[2,2\]/],
    [{ set: { n: 3 } }, /there is no W\[1,3\] for j = 1, k = 3/],
    [{ set: { n: 2.5 } }, /whole number, but n is 2.5/],
    [
      { set: { W } },
      /"W" has 3 by 3 entries, but the model reads none beyond W\[2,2\]. Check the value of n/,
    ],
    [{ set: { D: W } }, /"D" has 2 by 2 entries here, but was given 3 by 3/],
    [{ set: { W: 1 } }, /must be a matrix/],
    [{ set: { W: [[1, 2], [3]] } }, /Row 2 of "W" must have 2 entries/],
    [
      {
        set: {
          W: [
            [1, 2],
            [3, "4"],
          ],
        },
      },
      /"W\[2,2\]" must be a finite number/,
    ],
    [{ set: { "D[2,1]": -1 } }, /delay of x\[k\]\(t - D\[j,k\]\) .* for j = 2, k = 1 is negative/],
  ])("%j is refused", (options, message) => {
    const run = () => hopfOf({ vary: { g: [0, 1] }, ...options });
    expect(run).toThrow(InputError);
    expect(run).toThrow(message);
  });
});

it.each([
  ["x[j]' = x[j+1] for j in 1..3", /there is no x\[4\] for j = 3/],
  ["x[j]' = -x for j in 1..3", /"x" takes 1 index/],
  ["x[j]' = -x[j]", /for j in 1\.\.n/],
  ["x[j]' = 1 for j = 1..3", /write a range as/],
  ["x[j]' = 1 for j in 1..3\nx[j]' = 2 for j in 3..4", /"x\[3\]" is already declared at line 1/],
  ["x[j]' = x[x[1]] for j in 1..3", /only depend on parameters/],
  ["par W=[[1, 2], [3]]\nx' = 1", /this row has 1 entry/],
  ["par v=[1, 2 -3]\nx' = 1", /Put a comma between entries/],
  ["par W[1,2]=1, W[2,1]=1\nx' = 1", /"W\[1,1\]" has no value/],
  ["x[j]' = 1 for j in 1..3\ninit x = [1, 2]", /this list has 2 entries, but x has 3/],
  ["par W[2,2]\nx' = W[1,1]", /--set W=@file.csv/],
  ["x[j]' = 1 for j in 1..1e6", /limit of 5000 states/],
  ["x' = sum(x, k, 1, 1e9)", /limit of \d+ entries/],
])("%j is refused at its place", (text, message) => {
  const load = () => new System(parseModel(text), {});
  expect(load).toThrow(/^line \d+, column \d+: /);
  expect(load).toThrow(message);
});

describe("a matrix file", () => {
  const MATRIX = [
    [0, -1.25],
    [1500.5, 0],
  ];
  it.each([
    "0,-1.25\n1500.5,0",
    "\uFEFF0,-1.25,,\r\n1500.5,0,,\r\n,,,\r\n\r\n",
    "sep=;\n0;-1,25\n1.500,5;0\n",
    "0\t−1,25\r1500,5\t0",
    "  0.0e+00 -1.25\n 1.5005e3   0",
    '"0","-1.25"\n"1,500.5","0"',
    "Weights\n\nV1,V2\n0,-1.25\n1500.5,0\nSource: own",
    '"a, left",0,-1.25\nb,1500.5,0',
    ",0,1\n0,0,-1.25\n1,1500.5,0",
    '"","V1","V2"\n"1",0,-1.25\n"2",1500.5,0',
    '"V1" "V2"\n"1" 0 -1.25\n"2" 1500.5 0',
    "area;46;7a\n46;0;-1,25\n7a;1500,5;0",
    ",,\n,0,-1.25,checked\n,1500.5,0,checked",
  ])("%j", (text) => expect(readMatrix(text)).toEqual(MATRIX));

  it.each(["0.5\n2\n3", "rate\n0,5\n2\n3", "0.5,2,3", "a;0,5\nb;2\nc;3", "node,rate\n1,0.5\n2,2\n3,3"])(
    "%j is a vector",
    (text) => expect(readMatrix(text, { shape: [2] }).flat()).toEqual([0.5, 2, 3]),
  );

  it.each([
    ["0,1\n2,x", /"x" is not a number in cell B2/],
    ["0,1\n2", /missing in cell B2/],
    [",1\n1,", /missing in cell A1/],
    ["NA,1\n2,0", /"NA" is not a number in cell A1/],
    ["w\n#DIV/0!\n1", /cell A2/],
    ["w\n\n1\n2\n3", /Line 2 .*missing/],
    ["0;1,250\n2;0", /decimals or thousands/],
    [",a,b\nb,0,1\na,2,0", /same order/],
    ["b,a,\n1,0,a\n0,2,b", /same order/],
    [",a,b\na,0,1\nb,2,0\nTotal,2,1", /"Total"/],
    ["a,b", /no numbers/],
  ])("%j is refused", (text, message) => expect(() => readMatrix(text)).toThrow(message));
});

it("the command reads a matrix as a spreadsheet saves it, and gives it to its threads", () => {
  const rows = W.map((row, j) => `n${j}\t${row.join("\t").replaceAll(".", ",")}\r\n`);
  file("my,W.txt", Buffer.from(`\uFEFF\tn0\tn1\tn2\r\n${rows.join("")}`, "utf16le"));
  const model = file("network.dde", NETWORK);
  const run = hopfline(
    `map ${model} --set W=@my,W.txt,W[1,2]=3,n=3 --vary g=0.1:0.35 --vary D[3,3]=1:2 --at D[3,3]=1.5 --no-cycles --threads 2 --out net`,
  );
  expect(run.status, run.stderr).toBe(0);
  near(JSON.parse(read("net/map.json")).at[0].values.g, FIRST_HOPF / 1.5, 1e-8);
  const again = JSON.parse(hopfline("roots net/map.json --json --set", `g=${FIRST_HOPF}`).stdout);
  near(again.roots[0][1], Math.PI / 2, 1e-8);
});
