// The built command and library, as a user runs them. `npm test` builds first.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { transformSync } from "esbuild";
import { describe, expect, it } from "vitest";
import { diagram, models } from "../src/index.js";
import { near } from "./support/checks.js";
import { file, folder, hopfline, node, root } from "./support/command.js";
import { fixture, fixturePath } from "./support/models.js";

it("--json prints what the library returns, and nothing else", () => {
  const run = hopfline(
    "diagram fear --vary tau=0:22 --set k=80/2 --set r0=0.12,d=0.01 --start u=0.3 --at 10 --at 1,2 --json",
  );
  expect([run.status, run.stderr]).toEqual([0, ""]);
  expect(JSON.parse(run.stdout)).toEqual(
    diagram(models.fear, { set: { k: 40 }, vary: { tau: [0, 22] }, at: [10, 1, 2] }),
  );
});

it("--out writes the result, a CSV for each branch and the figures", () => {
  const run = hopfline("diagram fear --preset k20 --vary tau=0:27 --out deep/out");
  expect(run.status).toBe(0);
  expect(run.stdout).toMatch(/H2 +hopf +E1 +9\.17664476/);
  expect(readdirSync(join(folder, "deep/out")).sort().join(" ")).toBe(
    "branch-C1.csv branch-E1.csv diagram-2.svg diagram.html diagram.json diagram.svg multiplier.svg period.svg special.csv",
  );
  expect(JSON.parse(readFileSync(join(folder, "deep/out/diagram.json"), "utf8")).format).toBe(
    "hopfline.diagram/1",
  );
});

it("roots prints what it printed for the saved sample, and draws it", () => {
  const saved = JSON.parse(fixture("formats/roots-1.json"));
  const run = hopfline(
    "roots --set tau=1 --right-of -1 --json --out roots",
    fixturePath("models/mackey-glass.dde"),
  );
  const result = JSON.parse(run.stdout);
  expect(Object.keys(result)).toEqual(expect.arrayContaining(Object.keys(saved)));
  expect(result.roots.flat()).toEqual(saved.roots.flat().map((x) => expect.closeTo(x, 10)));
  expect(readdirSync(join(folder, "roots")).sort()).toEqual([
    "roots.csv",
    "roots.html",
    "roots.json",
    "roots.svg",
  ]);
  expect(hopfline("roots lotka --set tau=1.8").stdout).toMatch(/x = 1\.2, y = 1\.8, yi = 3\.6\n2 roots have/);
});

it.each([
  ["hopf lotka --vary tau=0:3", /g21 .*\n[\s\S]*supercritical/, "hopf.csv hopf.html hopf.json"],
  [
    "switches fear --preset k40 --vary tau=0:22",
    /jump, without a zero, at 2\.59025/,
    "crossings.csv frequency.svg functions.csv switches.html switches.json switches.svg",
  ],
  [
    "simulate lotka --set tau=1.8 --to 1500 --section y=2",
    /periodic, with period 10\.43579/,
    "phase.svg section.csv section.svg series.csv series.svg simulate.html simulate.json",
  ],
  [
    "extrema generalist --vary tau=1:5 --to 2000 --points 3",
    /1 +3 +periodic\n5 +5 +equilibrium/,
    "extrema-2.svg extrema.csv extrema.html extrema.json extrema.svg",
  ],
  [
    "map fear --vary tau=0:20 --vary k=20:400 --at k=60,100,tau=1 --at tau=2",
    /GH1 +generalized-hopf +3\.158155 +223\.58119/,
    "curve-H1.csv curve-H2.csv curve-LPC1.csv map.html map.json map.svg special.csv",
  ],
  [
    "sensitivity lotka --vary k=2:4 --vary r=1/2:1 --samples 12 --seed 3 --to 80",
    /12 samples ran/,
    "prcc.csv samples.csv sensitivity.html sensitivity.json sensitivity.svg",
  ],
])("%s prints its table and writes its files", (words, text, files) => {
  const [name] = words.split(" ");
  const run = hopfline(`${words} --out ${name}`);
  expect(run.status).toBe(0);
  expect(run.stdout).toMatch(text);
  expect(readdirSync(join(folder, name)).sort().join(" ")).toBe(files);
  const read = (entry) => readFileSync(join(folder, name, entry), "utf8");
  for (const entry of files.split(" "))
    expect(read(entry).split("<script>")[0]).not.toMatch(/NaN|undefined|Infinity/);
  const fields = Object.keys(JSON.parse(fixture(`formats/${name}-1.json`)));
  expect(Object.keys(JSON.parse(read(`${name}.json`)))).toEqual(expect.arrayContaining(fields));
});

it("compare draws its overlay, and simulate draws a saved diagram's cycles", () => {
  const saved = fixturePath("formats/diagram-1.json");
  expect(
    hopfline("compare --y period --out overlay", saved, fixturePath("inputs/period.csv")).stdout,
  ).toMatch(/2 points/);
  expect(readFileSync(join(folder, "overlay/compare.svg"), "utf8")).toContain(">data<");
  const run = (tau) =>
    hopfline(
      `simulate --set tau=${tau} --start x=0.5 --to 30 --out overlay --overlay`,
      saved,
      fixturePath("models/mackey-glass.dde"),
    );
  expect(run(1.1).stderr).toMatch(/overlay has no cycle/);
  expect(run(1).status).toBe(0);
  expect(readFileSync(join(folder, "overlay/phase.svg"), "utf8")).toContain(">stable cycle<");
  expect(hopfline("compare --y period", file("cut.json", '{"format":'), saved)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/not whole JSON/),
  });
});

it("reproduce writes the page of the manual", () => {
  expect(hopfline("reproduce lotka --out papers").status).toBe(0);
  const section = (text) => /## lotka[\s\S]*?(?=\n## |$)/.exec(text)[0].trim();
  expect(section(readFileSync(join(folder, "papers/README.md"), "utf8"))).toBe(
    section(readFileSync(root("docs/papers/README.md"), "utf8")),
  );
  expect(readdirSync(join(folder, "papers"))).toContain("lotka-2-phase.svg");
});

it("reads UTF-16, and another code page where only comments use it", () => {
  const text = fixture("inputs/pasted.dde");
  const legacy = Buffer.from(`# modèle\n${fixture("models/mackey-glass.dde")}`, "latin1");
  for (const [content, name] of [
    [Buffer.from(text, "utf16le"), "τ"],
    [Buffer.from(text, "utf16le").swap16(), "τ"],
    [legacy, "tau"],
  ]) {
    const run = hopfline(`diagram ${file("model.dde", content)} --vary ${name}=0:1 --no-cycles --json`);
    near(JSON.parse(run.stdout).special[0].value, 0.4708196289, 1e-8);
  }
});

describe("bad input gives status 2 and one message", () => {
  it.each([
    ["diagram fear --vary tau=0:1 --cycle", /unknown option '--cycle'/],
    ["diagram fear", /--vary/],
    ["diagram fear --vary tau=5:1", /range of tau is empty/],
    ["diagram fear --vary tau=0", /range such as tau=0:10/],
    ["diagram fear --vary tau=0:1 --vary k=0:1", /one parameter/],
    ["diagram fear --vary tau=0:1 --set k=1,5", /point, not a comma/],
    ["diagram fear --vary tau=0:1 --set k=abc", /"abc" is not a finite number/],
    ["diagram feer --vary tau=0:1", /Did you mean "fear"/],
    ["diagarm fear", /unknown command/],
    [
      `roots ${file("typo.dde", fixture("inputs/unknown-name.dde"))}`,
      /typo\.dde, line 3, column 6.*"betta".*"beta"/,
    ],
    [`roots ${file("future.dde", fixture("inputs/future.dde"))}`, /x\(t\+tau\).*negative/],
    [
      `diagram ${file("nan.dde", "par p=1\ninit x=1\nx' = log(-1 - x^2)")} --vary p=0:1`,
      /x' is NaN at x = 1/,
    ],
    [`roots ${file("binary.dde", Buffer.from([0x70, 0xff, 0x81]))}`, /not in UTF-8/],
    ["roots fear --out typo.dde/below", /Cannot write to the folder/],
  ])("%s", (words, message) => {
    const { status, stdout, stderr } = hopfline(words);
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(message);
    expect(stderr.match(/error:/g)).toHaveLength(1);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

describe("a failure gives status 3 and keeps the rest", () => {
  it("no equilibrium", () => {
    const run = hopfline("diagram --vary tau=0:2 --json", fixturePath("inputs/no-equilibrium.dde"));
    expect(run.status).toBe(3);
    expect(run.stderr).toMatch(/No equilibrium was found.*x = 0.*--start/);
    expect(JSON.parse(run.stdout).branches).toEqual([]);
    expect(hopfline("roots", fixturePath("inputs/no-equilibrium.dde")).status).toBe(3);
  });

  it("a file that cannot be written", () => {
    mkdirSync(join(folder, "blocked/diagram.svg"), { recursive: true });
    const run = hopfline("diagram lotka --vary tau=0:1 --json --out blocked");
    expect(run.status).toBe(3);
    expect(JSON.parse(run.stdout).branches).toHaveLength(1);
    expect(readdirSync(join(folder, "blocked")).sort()).toEqual([
      "branch-E1.csv",
      "diagram.json",
      "diagram.svg",
      "special.csv",
    ]);
  });
});

it("a terminal gets a progress bar", () => {
  const terminal = file(
    "terminal.cjs",
    `process.stderr.isTTY = true; process.stderr.columns = 100; process.env.TERM = "xterm";
     require("node:fs").Stats.prototype.isCharacterDevice = () => true;`,
  );
  const run = node(
    "--require",
    join(folder, terminal),
    root("dist/cli.cjs"),
    ..."diagram lotka --vary tau=0:3 --json".split(" "),
  );
  expect(run.stderr).toMatch(/1 of \d+: branch E1 at /);
  expect(JSON.parse(run.stdout).branches).toHaveLength(2);
});

it("--help and --version succeed", () => {
  expect(hopfline("diagram --help")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/--vary[\s\S]*k20/),
  });
  expect(hopfline("--version").stdout).toMatch(/^\d+\.\d+\.\d+/);
});

it.each(["--help", "diagram --help", "sweep --help"])("%s into a closed pipe is no error", async (words) => {
  const child = spawn(process.execPath, [root("dist/cli.cjs"), ...words.split(" ")]);
  child.stdout.destroy();
  const [[status], errors] = await Promise.all([once(child, "exit"), child.stderr.toArray()]);
  expect([status, errors.join("")]).toEqual([0, ""]);
});

it("a damaged or stale cache of bytecode is ignored, and none holds the builder's path", () => {
  cpSync(root("dist/cli.cjs"), join(folder, "copy/cli.cjs"));
  cpSync(root("dist/worker.cjs"), join(folder, "copy/worker.cjs"));
  const [source, cache] = ["main.cjs", "main.cjs.cache"].map((name) =>
    readFileSync(root(`dist/cli/${name}`)),
  );
  expect(cache.includes(root("dist"))).toBe(false);
  mkdirSync(join(folder, "copy/cli"));
  const helpWith = (text, bytes) => {
    file("copy/cli/main.cjs", text);
    file("copy/cli/main.cjs.cache", bytes);
    const { status, stdout } = node("copy/cli.cjs", "--help");
    return [status, /(\w+) diagrams of delay/.exec(stdout)?.[1]];
  };
  for (const damaged of [cache.map((byte, k) => (k > 1000 ? byte ^ 0x55 : byte)), cache.subarray(0, 2)])
    expect(helpWith(source, damaged)).toEqual([0, "Bifurcation"]);
  const edited = String(source).replace("Bifurcation diagrams of delay", "BIFURCATION diagrams of delay");
  expect(helpWith(edited, cache)).toEqual([0, "BIFURCATION"]);
});

it("the library bundle runs without anything of Node", () => {
  const { code } = transformSync(readFileSync(root("dist/index.js"), "utf8"), {
    format: "iife",
    globalName: "hopfline",
  });
  const script = "hopfline.diagram(hopfline.models.lotka, { vary: { tau: [0, 2] } }).special[0].value";
  near(runInNewContext(`${code};${script}`), 1.65640968465, 1e-8);
});

it("the examples run", () => {
  expect(node(root("examples/global-hopf.js")).stdout).toMatch(
    /H1 \(tau = 3\.33087\) to H2 \(tau = 9\.17664\)/,
  );
  expect(node(root("examples/step-by-step.js")).stdout).toMatch(/period-doubling at tau = 1\.32492/);
});
