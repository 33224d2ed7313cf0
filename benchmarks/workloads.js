// The work that is timed.
import { readFileSync } from "node:fs";
import { continueCycles, diagram, models, parseModel } from "hopfline";
import { path, timeWarm } from "./measure.js";

/** Whole diagrams over tau from 0 to `high`, by their names in peers/biftool/models.m. */
export const DIAGRAMS = [
  { name: "mackey-glass", source: path("../fixtures/models/mackey-glass.dde"), high: 2 },
  { name: "fear-k20", source: "fear", preset: "k20", high: 27 },
  { name: "fear-k60", source: "fear", preset: "k60", high: 22 },
  { name: "boldness-main", source: "boldness", high: 50 },
].map(({ name, source, preset, high }) => ({
  name,
  words: [source, "--vary", `tau=0:${high}`, ...(preset ? ["--preset", preset] : [])],
  model: models[source] ?? parseModel(readFileSync(source, "utf8")),
  options: { preset, vary: { tau: [0, high] } },
}));

/** The diagram of peers/biftool/humphries.m. */
export const HUMPHRIES = {
  words: [path("../fixtures/delays/a1.dde"), "--vary", "k=0:14"],
  model: parseModel(readFileSync(path("../fixtures/delays/a1.dde"), "utf8")),
  options: { vary: { k: [0, 14] } },
};

/** Branches of cycles, by their names in peers/knut, each from the Hopf point number `from` of a diagram. */
export const BRANCHES = [
  { name: "mg", ...pick(0, 1) },
  { name: "k20", ...pick(1, 1) },
  { name: "k60", ...pick(2, 2) },
  { name: "bold2", ...pick(3, 2) },
  { name: "bold4", ...pick(3, 4) },
];

function pick(index, from) {
  const { model, options } = DIAGRAMS[index];
  return { model, options, from };
}

export const hopfPoints = ({ special }) =>
  special.filter(({ type }) => type === "hopf").sort((a, b) => a.value - b.value);

/** u_t = u_xx - a u(t - 1) (1 + u) on (0, π) with no flux, in n cells. */
export function diffusionText(n) {
  const u = (i) => `u${Math.max(1, Math.min(n, i))}`;
  const rate = (i) =>
    `${u(i)}' = (${n}/pi)^2*(${u(i - 1)} - 2*${u(i)} + ${u(i + 1)}) - a*${u(i)}(t - 1)*(1 + ${u(i)})`;
  return ["par a=1", ...Array.from({ length: n }, (_, k) => rate(k + 1))].join("\n");
}

/** The warm time of a branch over the orbits that it reports. Rejected steps and the search for bifurcations count as time. */
export function timeBranch(runs, { model, options, from, hopf }, mesh) {
  const origin = hopf ?? hopfPoints(diagram(model, { ...options, cycles: false }))[from - 1];
  const { result, ms } = timeWarm(runs, () => [...continueCycles(model, origin, { ...options, mesh })]);
  return { orbits: result.map(({ point }) => point), ms: ms / result.length, end: result.at(-1).end };
}
