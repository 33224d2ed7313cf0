// How the cost of an orbit grows with the mesh, the number of states, and the delay over the period.
import { parseModel } from "hopfline";
import { agree } from "../agreement.js";
import { timeCommand } from "../measure.js";
import { BRANCHES, DIAGRAMS, diffusionText, timeBranch } from "../workloads.js";

const y = "ms per orbit";

function perOrbit(runs, branch, intervals) {
  const { ms, end } = timeBranch(runs, branch, intervals);
  agree(["hopf", "boundary"].includes(end.reason), `A branch ends early: ${end.message}`);
  return ms;
}

export function mesh({ runs }) {
  const rows = [40, 400, 4000].map((intervals) => ({
    Intervals: intervals,
    [y]: perOrbit(runs, BRANCHES[1], intervals),
    "Peak MB": timeCommand(1, () => ["diagram", ...DIAGRAMS[1].words, "--mesh", String(intervals), "--json"])
      .megabytes,
  }));
  for (const [k, row] of rows.slice(1).entries())
    Object.assign(row, {
      "Time, ratio": row[y] / rows[k][y],
      "Memory, ratio": row["Peak MB"] / rows[k]["Peak MB"],
    });
  return { title: "Growth with the mesh", rows, figure: { x: "Intervals", y } };
}

export function states({ runs }) {
  const rows = [5, 10, 20, 40, 80].map((n) => ({
    States: n,
    [y]: perOrbit(runs, { model: parseModel(diffusionText(n)), options: { vary: { a: [1, 2] } }, from: 1 }),
  }));
  return { title: "Growth with the states", rows, figure: { x: "States", y } };
}

/** The feedback vanishes on the circular orbit of period 2π, so every whole number of turns has the same branch. */
const FEEDBACK = `par p=0, turns=1
x' = (p - x^2 - y^2)*x - y + 0.05*(x(t - 2*pi*turns) - x)
y' = (p - x^2 - y^2)*y + x + 0.05*(y(t - 2*pi*turns) - y)`;

export function delay({ runs }) {
  const x = "Delay over period";
  const [model, hopf] = [parseModel(FEEDBACK), { value: 0, state: { x: 0, y: 0 }, omega: 1 }];
  const rows = [1, 3, 10, 30].map((turns) => ({
    [x]: turns,
    [y]: perOrbit(runs, { model, hopf, options: { set: { turns }, vary: { p: [-0.1, 1] } } }),
  }));
  return { title: "Growth with the delay", rows, figure: { x, y } };
}
