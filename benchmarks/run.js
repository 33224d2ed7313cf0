// npm run bench: whole diagrams against DDE-BIFTOOL, and single orbits against Knut.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { continueCycles, diagram, models, parseModel } from "hopfline";
import { BRANCHES, DIAGRAMS } from "./workloads.js";

const RUNS = 5;
const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const rounded = (value) => (value === undefined || Number.isNaN(value) ? "-" : Number(value.toPrecision(3)));

function check({ name, hopf, cycles }, result) {
  const found = result.special.filter(({ type }) => type === "hopf");
  const agrees =
    result.failures.length === 0 &&
    result.branches.filter(({ kind }) => kind === "cycle").length === cycles &&
    found.length === hopf.length &&
    found.every(({ value }, i) => Math.abs(value / hopf[i] - 1) < 1e-8);
  if (!agrees) throw new Error(`${name} gives a wrong diagram, so its time means nothing.`);
}

function timeProcess(workload) {
  const { model, preset, high } = workload;
  const flags = ["--vary", `tau=0:${high}`, "--json", ...(preset ? ["--preset", preset] : [])];
  const command = ["--require", path("peak-memory.cjs"), path("../dist/cli.cjs"), "diagram", model, ...flags];
  const start = performance.now();
  const { output } = spawnSync(process.execPath, command, {
    stdio: ["ignore", "pipe", "inherit", "pipe"],
    maxBuffer: 1e8,
  });
  const seconds = (performance.now() - start) / 1000;
  check(workload, JSON.parse(output[1]));
  return { seconds, megabytes: Number(output[3]) / 1024 };
}

function diagramRow(workload) {
  const runs = Array.from({ length: RUNS }, () => timeProcess(workload));
  const seconds = median(runs.map((run) => run.seconds));
  return {
    "Hopfline s": rounded(seconds),
    "DDE-BIFTOOL s": workload.peerSeconds,
    "times faster": rounded(workload.peerSeconds / seconds),
    "peak MB": Math.round(Math.max(...runs.map((run) => run.megabytes))),
  };
}

/** The time of a branch over the orbits that it reports. Rejected steps and the search for bifurcations count as time. */
function branchRows({ name, diagram: { model: source, preset, high }, from, peerMs }) {
  const model = models[source] ?? parseModel(readFileSync(source, "utf8"));
  const options = { preset, vary: { tau: [0, high] } };
  const hopf = diagram(model, { ...options, cycles: false }).special[from];
  return Object.entries(peerMs).map(([mesh, peer]) => {
    const once = () => {
      const start = performance.now();
      const orbits = [...continueCycles(model, hopf, { ...options, mesh: Number(mesh) })];
      return { orbits, ms: (performance.now() - start) / orbits.length };
    };
    const { orbits } = once();
    const ms = median(Array.from({ length: RUNS }, () => once().ms));
    const row = { orbits: orbits.length, end: orbits.at(-1).end.reason, "Hopfline ms": rounded(ms) };
    return [
      `${name}, ${mesh} intervals`,
      { ...row, "Knut ms": rounded(peer), "times faster": rounded(peer / ms) },
    ];
  });
}

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}. Medians of ${RUNS} runs.`);
console.log(
  "The peers were NOT run: their times come from a stored table, measured on one core of an AMD EPYC.",
);
console.log("\nWhole diagram, whole process with --json");
console.table(Object.fromEntries(DIAGRAMS.map((workload) => [workload.name, diagramRow(workload)])));
console.log("\nOne orbit with its multipliers, warm, degree 4");
console.table(Object.fromEntries(BRANCHES.flatMap(branchRows)));
