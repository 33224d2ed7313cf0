// Runs the cases in peers/knut, and reads the branches that Knut saves.
import { cpSync, existsSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { median, path, runProcess, scratch } from "./measure.js";

export const knutMissing = existsSync(process.env.KNUT ?? "")
  ? undefined
  : "Knut was not run: set KNUT to its program.";

/** Knut is faster when malloc keeps the memory that it frees. */
const env = { MALLOC_TRIM_THRESHOLD_: "1000000000", MALLOC_MMAP_THRESHOLD_: "33554432" };

/** The matrices of a MAT file of version 4, whose numbers are all doubles. */
function readMat(bytes) {
  const matrices = {};
  for (let at = 0; at + 20 <= bytes.length; ) {
    const [, rows, columns, complex, length] = [0, 1, 2, 3, 4].map((k) => bytes.readInt32LE(at + 4 * k));
    const data = at + 20 + length;
    const name = bytes.toString("latin1", at + 20, data).replace(/\0.*/s, "");
    const get = (row, column, part = 0) =>
      bytes.readDoubleLE(data + 8 * (row + rows * (column + columns * part)));
    matrices[name] = { rows, get };
    at = data + 8 * rows * columns * (complex ? 2 : 1);
  }
  return matrices;
}

function orbitsIn(file) {
  const matrices = readMat(readFileSync(file));
  const { knut_npoints: count, knut_par: parameters, knut_mul: multipliers, knut_prof: profiles } = matrices;
  return Array.from({ length: count.get(0, 0) }, (_, k) => ({
    period: parameters.get(0, k),
    value: parameters.get(1, k),
    // The states, node by node.
    profile: Array.from({ length: profiles.rows }, (_, i) => profiles.get(i, k)),
    multipliers: Array.from({ length: multipliers.rows }, (_, i) => [
      multipliers.get(i, k),
      multipliers.get(i, k, 1),
    ]),
  }));
}

/** The orbits of one case, and the median milliseconds for each. The first run compiles the vector field, and is not timed. */
export function runKnut(name, mesh, runs) {
  const cwd = scratch();
  cpSync(path("peers/knut"), cwd, { recursive: true });
  // Knut compiles again unless the source is clearly older than its library.
  utimesSync(join(cwd, `${name}.vf`), 1e9, 1e9);
  const settings = join(cwd, `${name}.knut`);
  writeFileSync(settings, readFileSync(settings, "utf8").replace(/ nint="\d+"/, ` nint="${mesh}"`));
  const run = (file) => runProcess([resolve(process.env.KNUT), "-c", file], { cwd, env });
  // Knut would go on without the library, at a fraction of its speed.
  const { stdout, stderr } = run(`${name}-start.knut`);
  if (`${stdout}${stderr}`.includes("Cannot compile"))
    throw new Error(
      "Knut cannot compile its vector fields. Set KNUT to an installed copy, with its headers.",
    );
  const all = Array.from({ length: runs }, () => run(settings));
  const orbits = orbitsIn(join(cwd, `${name}.mat`));
  return {
    orbits,
    ms: (1000 * median(all.map(({ seconds }) => seconds))) / orbits.length,
    megabytes: all[0].megabytes,
  };
}
