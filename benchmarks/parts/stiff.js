// The cycles of a large, stiff system, and how far the slowest model of the gauntlet lies above the median.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { diagram, parseModel } from "hopfline";
import { agree } from "../agreement.js";
import { median, path, scratch, timeCommand } from "../measure.js";
import { releaseMissing, timeBeside } from "../release.js";
import { diffusionText } from "../workloads.js";

const lastOrbit = ({ branches }) => branches.find(({ kind }) => kind === "cycle").points.at(-1);

function sameLastOrbit(result, other) {
  const [own, expected] = [result, other].map(lastOrbit);
  agree(
    Math.abs(own.period / expected.period - 1) < 1e-6 && Math.abs(own.max.u1 / expected.max.u1 - 1) < 1e-5,
    "The last orbits of the diffusion system differ",
  );
}

export function stiff({ runs }) {
  const file = join(scratch(), "diffusion.dde");
  writeFileSync(file, diffusionText(200));
  const { cells, result } = timeBeside(
    Math.min(runs, 3),
    ["diagram", file, "--vary", "a=1.5:1.7"],
    sameLastOrbit,
  );
  // The orbit is the same in all cells, and so it is that of a single one.
  sameLastOrbit(result, diagram(parseModel(diffusionText(1)), { vary: { a: [1.5, 1.7] } }));
  const row = {
    Workload: "Diffusion in 200 cells, cycles over a = 1.5:1.7",
    ...cells,
    Warnings: result.warnings.length,
  };
  return { title: "Stiff cycles", rows: [row], notes: [releaseMissing] };
}

/** Each special point has one of its type at the same value in the other result. The first release misses some folds that lie that close to others. */
function sameSpecialPoints(name, result, earlier) {
  const isIn =
    ({ special }) =>
    ({ type, value }) =>
      special.some((other) => other.type === type && Math.abs(value - other.value) <= 1e-5 * Math.abs(value));
  agree(
    result.special.every(isIn(earlier)) && earlier.special.every(isIn(result)),
    `${name}: the special points differ`,
  );
}

const SLOWEST = 5;

export function gauntlet() {
  const folder = path("../fixtures/gauntlet");
  const models = readdirSync(folder)
    .map((name) => {
      const file = join(folder, name);
      const words = ["diagram", file, "--vary", /--vary (\S+)/.exec(readFileSync(file, "utf8"))[1]];
      const { seconds } = timeCommand(1, () => [...words, "--threads", "1", "--json"]);
      return { name: name.replace(".dde", ""), words, seconds };
    })
    .sort((a, b) => b.seconds - a.seconds);
  const middle = median(models.map(({ seconds }) => seconds));
  const rows = [...models.slice(0, SLOWEST), models.find(({ seconds }) => seconds === middle)].map(
    ({ name, words }, k) => {
      const { cells, seconds } = timeBeside(1, words, (result, earlier) =>
        sameSpecialPoints(name, result, earlier),
      );
      return {
        Model: k < SLOWEST ? name : `${name} (the median)`,
        ...cells,
        "Times the median": seconds / middle,
      };
    },
  );
  return { title: "The slowest models of the gauntlet", rows, notes: [releaseMissing] };
}
