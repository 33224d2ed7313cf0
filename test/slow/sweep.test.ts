// Threads, sweeps, and jobs that are stopped.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import {
  diagram,
  extrema,
  InputError,
  map,
  models,
  reproduce,
  sensitivity,
  simulate,
  sweep,
} from "../../src/index.js";
import { readTable } from "../../src/io/read-table.js";
import { host } from "../../src/jobs/control.js";
import { pack, unpack } from "../../src/jobs/portable.js";
import { Random } from "../../src/linalg/random.js";
import { near } from "../support/checks.js";
import { file, folder, hopfline, interrupt, read } from "../support/command.js";
import { fixture, modelOf, valuesOf } from "../support/models.js";

describe("threads", () => {
  it.each([
    "diagram boldness --vary tau=0:50 --at 16",
    "map fear --vary tau=0:20 --vary k=20:400",
    "sensitivity lotka --vary k=2:4 --vary r=0.5:1 --samples 40 --to 100",
    "extrema generalist --vary tau=0:6 --to 400 --points 12",
  ])("%s is the same on one thread and on three", (words) => {
    const [one, three] = [1, 3].map((threads) => hopfline(`${words} --json --threads ${threads}`));
    expect([one.status, three.status]).toEqual([0, 0]);
    expect(three.stdout === one.stdout).toBe(true);
  });

  it("any share of the tasks may go through a copy, as they do to another thread", () => {
    const model = modelOf("par p=-0.1, q=-0.25", "init x=-0.2, y=0", "x' = y", "y' = p + q*x + x^2 - x*y");
    const work = () =>
      JSON.stringify([
        map(model, { vary: { p: [-0.3, 0.1], q: [-0.3, 0.4] } }),
        diagram(models.fear, { vary: { tau: [0, 22] }, at: [8] }),
      ]);
    const [alone, expected, random, names] = [host.offer, work(), new Random(), new Set()];
    host.offer = (task, own, inputs, speculative) => {
      const posted = (value) => unpack(structuredClone(pack(value)), own);
      const collect = (index) => {
        if (!speculative && random.next() < 0) return undefined;
        names.add(task.name);
        return posted(task.run(own, posted(inputs[index]), () => undefined));
      };
      return { ...alone(), collect };
    };
    try {
      expect(work() === expected).toBe(true);
    } finally {
      host.offer = alone;
    }
    expect([...names].sort()).toEqual(["branch", "curve", "cut"]);
  });

  it("--timing gives each branch its time and work", () => {
    expect(hopfline("diagram fear --vary tau=0:22 --timing").stderr).toMatch(
      /Stage +ms +Steps.*\nstart.*\nE1.*\nC1.*\nC2 +\d+ +[1-9]/,
    );
  });
});

describe("sweep", () => {
  const words = (out, flags = "") =>
    `sweep --grid k=30:90:8 --grid m=0.05,0.051 --out ${out}${flags} -- diagram fear --vary tau=0:22`;
  const saved = (out) =>
    existsSync(join(folder, out, "jobs"))
      ? readdirSync(join(folder, out, "jobs")).filter((name) => name.endsWith(".json")).length
      : 0;

  it("plain, killed and resumed, and in four shards, give one result", async () => {
    expect(hopfline(words("plain", " --threads 1")).status).toBe(0);
    const { jobs, ...rest } = JSON.parse(read("plain/sweep.json"));
    expect(Object.keys({ jobs, ...rest })).toEqual(
      expect.arrayContaining(Object.keys(JSON.parse(fixture("formats/sweep-1.json")))),
    );
    expect(jobs[15]).toEqual({
      values: { k: 90, m: 0.051 },
      result: diagram(models.fear, { set: { k: 90, m: 0.051 }, vary: { tau: [0, 22] } }),
    });

    await interrupt(words("killed"), "SIGKILL", () => saved("killed") >= 4);
    file("killed/jobs/000001.json", '{"values":');
    expect(hopfline("sweep --merge --out killed").stderr).toMatch(/of 16 jobs are not done/);
    expect(hopfline(words("killed")).status).toBe(0);

    for (const k of [1, 2, 3, 4])
      expect(hopfline(words(k < 3 ? "a" : "b", ` --shard ${k}/4`)).status).toBe(0);
    expect([saved("a"), saved("b")]).toEqual([8, 8]);
    expect(hopfline("sweep --merge a b --out merged").status).toBe(0);
    for (const out of ["killed", "merged"])
      for (const name of ["sweep.json", "sweep.csv"])
        expect(read(`${out}/${name}`) === read(`plain/${name}`)).toBe(true);
    expect(hopfline("sweep --grid k=1,2 --out plain -- roots fear")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/another model, command or grid/),
    });
  });

  it("says so when another version has done some of the jobs", () => {
    const command = "sweep --grid k=30,40,50 --out mixed --json -- roots fear";
    const { version, warnings } = JSON.parse(hopfline(command).stdout);
    expect(warnings).toEqual([]);
    const stamp = `"version":"${version}",`;
    file("mixed/jobs/000001.json", read("mixed/jobs/000001.json").replace(stamp, '"version":"0.0.7",'));
    file("mixed/plan.json", read("mixed/plan.json").replace(stamp, ""));
    for (const words of [command, "sweep --merge --out mixed --json"]) {
      expect(JSON.parse(hopfline(words).stdout)).toMatchObject({
        version,
        warnings: [expect.stringMatching(/the first release and version 0\.0\.7\. 1 of its 3 results/)],
      });
    }
  });

  it("a job that fails loses no other", () => {
    const run = hopfline(
      `sweep --table ${file("values.csv", "tau;k\r\n1,5;60\r\n-1;60\r\n")} --out some --json -- roots fear`,
    );
    expect(run.status).toBe(3);
    expect(JSON.parse(run.stdout).jobs).toMatchObject([
      { values: { tau: 1.5, k: 60 }, result: { unstable: 2 } },
      { error: expect.stringMatching(/negative/) },
    ]);
  });

  it("carries the labels of a table along, and takes its headers in any case", () => {
    const table = file(
      "sites.csv",
      'Site name;TAU;status;K\n"Lake; north – 2²";1,5;=new;60\n2024-01-02 10:00;0;;40\n',
    );
    const run = hopfline(`sweep --table ${table} --out sites --json -- roots fear`);
    expect(run.status).toBe(0);
    expect(JSON.parse(run.stdout).jobs).toMatchObject([
      { values: { tau: 1.5, k: 60 }, labels: { "Site name": "Lake; north – 2²" }, result: { unstable: 2 } },
      { values: { tau: 0, k: 40 }, labels: { "Site name": "2024-01-02 10:00", status: "" } },
    ]);
    expect(read("sites/sweep.csv")).toMatch(
      /^Site name,label_status,tau,k,status,.*\nLake; north – 2²,'=new,1.5,60,done/,
    );
    const { jobs } = sweep(models.fear, {
      command: "roots",
      table: [{ site: "A", k: 30 }],
      grid: { tau: [1] },
    });
    expect(jobs).toMatchObject([{ values: { k: 30, tau: 1 }, labels: { site: "A" } }]);
  });

  it("keeps numbers as labels only where they are no slip", () => {
    const warnings = [];
    expect(readTable(",id,year,Τ\n0,007,2024,2\n", models.fear, (text) => warnings.push(text))).toEqual([
      { "column 1": "0", id: "007", year: "2024", tau: 2 },
    ]);
    expect(warnings).toEqual([expect.stringMatching(/"year".*only kept as a label/)]);
  });

  it.each([
    ["site,tau,k\nA,1,2\nB,,2\n", /Line 3 .*missing in column 2 \(tau\)/],
    ["A title\ntau,k\n1,\n2,3\n", /Line 3 .*missing in column 2 \(k\)/],
    ["tau,k\n1,NA\n", /Line 2 .*"NA" is not a number in column 2 \(k\)/],
    ["tua,k\n1,2\n", /no parameter "tua". Did you mean "tau"/],
    ["tau (days),k\n1,2\n", /no parameter "tau \(days\)". Did you mean "tau"/],
    ["u,k\n1,2\n", /It is a state/],
    ['site,tau\n"Lake\nnorth",1\n', /Line 2 .*quote is not closed/],
    ["tau,Tau\n1,2\n", /tau appears twice/],
    ["site,year\nA,2024\n", /no column names a parameter/],
  ])("refuses the table %j", (text, message) => {
    expect(() => readTable(text, models.fear)).toThrow(message);
  });

  it("warns of a last row that looks like a total", () => {
    const warnings = [];
    expect(readTable("site,k\nA,1\nTotal,1\n", models.fear, (text) => warnings.push(text))).toHaveLength(2);
    expect(warnings).toEqual([expect.stringMatching(/Line 3 .*"Total"/)]);
  });

  it("does not guess between parameters that differ only in case", () => {
    const model = modelOf("par km=1, KM=2", "x' = km - KM*x");
    expect(readTable("KM,km\n3,4\n", model)).toEqual([{ KM: 3, km: 4 }]);
    expect(() => readTable("Km\n3\n", model)).toThrow(/may mean km or KM/);
  });

  it.each([
    ["--grid k=1:2 -- roots fear", /LO:HI:N/],
    ["--grid kk=1,2 -- roots fear", /no parameter "kk"/],
    ["--grid k=1,2 --shard 0/4 -- roots fear", /I from 1 to N/],
    ["--grid k=1,2 -- diagram fear --vary tau=2:1", /empty/],
    ["--grid tau=1,2 -- diagram fear --vary tau=0:1", /both swept and varied/],
    ["--grid k=1,2 -- draw fear", /give one of/],
    ["-- roots fear", /needs a grid or a table/],
  ])("refuses %s", (flags, message) => {
    expect(hopfline(`sweep --out bad ${flags}`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });

  it("runs in the library, and reads tables as spreadsheets write them", () => {
    const { jobs } = sweep(modelOf("par a=1, tau=0", "x' = -a*x(t - tau)"), {
      command: "diagram",
      options: { vary: { tau: [0, 2] }, cycles: false },
      grid: { a: [1, 2] },
    });
    for (const { values, result } of jobs) near(valuesOf(result, "hopf")[0], Math.PI / 2 / values.a, 1e-9);
    expect(readTable('\uFEFF"a","b"\n"0,5",2\n\n')).toEqual([{ a: 0.5, b: 2 }]);
    for (const text of ["a, b\n1 2\n", "a b\n1,2\n"]) expect(readTable(text)).toEqual([{ a: 1, b: 2 }]);
    expect(() => readTable("a\n1,5\n")).toThrow(InputError);
    expect(() => readTable("1,2\n3,4\n")).toThrow(/line of parameter names/);
  });
});

describe("a job that is stopped keeps what it has", () => {
  function stoppedWhen(condition) {
    const controller = new AbortController();
    return { signal: controller.signal, onProgress: (progress) => condition(progress) && controller.abort() };
  }

  it("diagram, with the branch under way", () => {
    const result = diagram(models.fear, {
      vary: { tau: [0, 22] },
      ...stoppedWhen(({ branch, value }) => branch === "C2" && value < 10),
    });
    expect(result).toMatchObject({
      partial: true,
      branches: [{ id: "E1" }, { id: "C1" }, { start: { special: "H2" }, end: { reason: "failed" } }],
    });
    expect(result.branches[2].end.value).toBeLessThan(10);
  });

  it("the other long jobs", () => {
    const third = () => stoppedWhen(({ done }) => done >= 3);
    const vary = { k: [2, 4] };
    const results = [
      map(models.fear, {
        vary: { tau: [0, 20], k: [20, 400] },
        cycles: false,
        ...stoppedWhen(({ branch }) => branch === "H2"),
      }),
      extrema(models.lotka, { vary, to: 50, ...third() }),
      sensitivity(models.lotka, { vary, to: 50, ...third() }),
      sweep(models.lotka, { command: "roots", grid: { k: [2, 3, 4, 5, 6] }, ...third() }),
      reproduce("lotka", third()),
    ];
    expect(results.map(({ partial }) => partial)).toEqual(Array(5).fill(true));
    expect(
      results.map(
        (result) => (result.curves ?? result.points ?? result.samples ?? result.jobs ?? result.claims).length,
      ),
    ).toEqual([1, 3, 3, 3, 3]);
    const run = simulate(models.lotka, { set: { tau: 1.8 }, to: 20_000, ...third() });
    expect([run.partial, Math.round(run.t.at(-1) / 2000)]).toEqual([true, 0]);
  });

  /** Holds some time after the command has made its folder, when it is at work. */
  function atWork(out) {
    let since: number | undefined;
    return () => {
      since ??= existsSync(join(folder, out)) ? Date.now() : undefined;
      return Date.now() - since > 700;
    };
  }
  const laterNode = file(
    "later-node.cjs",
    'Object.defineProperty(process.versions, "node", { value: "24.0.0" });',
  );

  it.each([
    ["Ctrl-C", "SIGINT", []],
    ["SIGTERM", "SIGTERM", []],
    ["SIGTERM-in-a-later-Node", "SIGTERM", ["--require", `./${laterNode}`]],
  ])("%s saves the result, marked partial", async (out, signal, nodeFlags) => {
    const words = `diagram boldness --vary tau=0:50 --mesh 2000 --threads 1 --out ${out}`;
    expect(await interrupt(words, signal, atWork(out), nodeFlags)).toBe(3);
    expect(JSON.parse(read(`${out}/diagram.json`))).toMatchObject({
      partial: true,
      branches: expect.arrayContaining([expect.objectContaining({ id: "E1" })]),
    });
  });

  it.each([
    ["roots", "SIGINT", []],
    ["diagram --vary a=1:2", "SIGTERM", ["diagram.json"]],
  ])("%s is stopped by %s within its large linear algebra", async (command, signal, results) => {
    const size = 900;
    const cells = Array.from(
      { length: size },
      (_, i) => `x${i}' = a*tanh(x${(i + 1) % size}) - x${(i + 7) % size}`,
    );
    const out = `large-${signal}`;
    const words = `${command} ${file(`${out}.dde`, ["par a=1", ...cells].join("\n"))} --out ${out}`;
    expect(await interrupt(words, signal, atWork(out))).toBe(3);
    expect(readdirSync(join(folder, out)).filter((name) => name.endsWith(".json"))).toEqual(results);
  });
});
