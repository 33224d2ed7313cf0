// Simulations of networks with a delay on each link, and of diffusion on many cells.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../measure.js";
import { releaseMissing, timeBeside } from "../release.js";

const AGREEMENT = 1e-6;

const range = (n) => Array.from({ length: n }, (_, k) => k + 1);
const fraction = (x) => x - Math.floor(x);
const spread = (j, k) => fraction(0.6180339887 * j * k);

/** Every model is written out term by term, since the first release has no arrays. */
function phases(n) {
  return range(n).flatMap((j) => {
    const links = range(n).flatMap((k) =>
      k === j ? [] : `sin(x${k}(t - ${0.005 + 0.02 * spread(j, k)}) - x${j})`,
    );
    return [`x${j}' = ${60 + 5 * Math.sin(j)} + 0.5*(${links.join(" + ")})`, `init x${j}=${j / n}`];
  });
}

function wilsonCowan(n) {
  return range(n).flatMap((j) => {
    const links = range(n).map(
      (k) => `${fraction(0.7548776662 * j * k + k / 3)}*x${k}(t - ${0.5 + 2 * spread(j, k)})`,
    );
    return [
      `x${j}' = -x${j} + 1/(1 + exp(10*y${j} - 10*x${j} + 2 - ${2 / n}*(${links.join(" + ")})))`,
      `y${j}' = -y${j} + 1/(1 + exp(6 - 10*x${j} - 2*y${j}))`,
      `init x${j}=${j / n}, y${j}=0.1`,
    ];
  });
}

/** Cells in a line or a square, started in the slowest mode. The delayed term makes up for all of its decay but exp(-t). */
function diffusion(width, height) {
  const cell = (j, k) => (j < 1 || j > width || k < 1 || k > height ? [] : `x${(k - 1) * width + j}`);
  const wave = (j, size) => Math.sin((Math.PI * j) / (size + 1));
  const diagonal = 2 * Math.cos(Math.PI / (width + 1)) + 2 * Math.cos(Math.PI / (height + 1));
  return range(height).flatMap((k) =>
    range(width).flatMap((j) => {
      const x = cell(j, k);
      const neighbours = [cell(j - 1, k), cell(j + 1, k), cell(j, k - 1), cell(j, k + 1)].flat();
      const size = (wave(j, width) * wave(k, height)) / (wave(1, width) * wave(1, height));
      return [
        `${x}' = 1e4*(${neighbours.join(" + ")} - ${diagonal}*${x}) - exp(-0.2)*${x}(t - 0.2)`,
        `history ${x} = ${size}*exp(-t)`,
      ];
    }),
  );
}

/** `last` is the value of x1 at the end: exact for diffusion, and else from a run at the tolerance 1e-12. */
const RUNS = [
  { name: "40 phase oscillators", lines: () => phases(40), to: 10, last: 486.917592, released: true },
  { name: "200 phase oscillators", lines: () => phases(200), to: 10, last: 245.574851 },
  { name: "30 Wilson-Cowan nodes", lines: () => wilsonCowan(30), to: 50, last: 0.2082508052, released: true },
  { name: "Diffusion, 2000 cells", lines: () => diffusion(2000, 1), to: 2, last: Math.exp(-2) },
  { name: "Diffusion, 30 by 30 cells", lines: () => diffusion(30, 30), to: 2, last: Math.exp(-2) },
];

export function networks({ runs }) {
  const rows = RUNS.map(({ name, lines, to, last, released }) => {
    const file = join(scratch(), "network.dde");
    writeFileSync(file, lines().join("\n"));
    const check = ({ states, failures }, expected) => {
      const found = states.x1.at(-1);
      if (failures.length > 0 || !(Math.abs(found - expected) <= AGREEMENT))
        throw new Error(`${name}: x1 ends at ${found}, not ${expected}. ${failures.join(" ")}`);
    };
    const words = ["simulate", file, "--to", String(to), "--every", String(to / 100)];
    const beside = (result, earlier) => check(result, earlier.states.x1.at(-1));
    const { cells, result } = timeBeside(Math.min(runs, 3), words, beside, released ? words : null);
    check(result, last);
    return { Simulation: name, ...cells };
  });
  return { title: "Simulations of large systems", rows, notes: [releaseMissing] };
}
