// Large systems, the dense kernel behind them, and threads.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseModel } from "hopfline";
import { agree, checkHopf, checkOrbits } from "../agreement.js";
import { biftoolMissing, octaveMissing, runOctave } from "../biftool.js";
import { internals, median, scratch, timeCommand, timeWarm } from "../measure.js";
import { releaseMissing, timeBeside } from "../release.js";
import { diffusionText } from "../workloads.js";

/** Mode k of the diffusion system crosses where ω cot ω = -κ, at a = |κ + iω|. */
function exactHopf(n, k) {
  const kappa = ((2 * n) / Math.PI) ** 2 * Math.sin((k * Math.PI) / (2 * n)) ** 2;
  let omega = 2;
  for (let step = 0; step < 200; step++) omega = Math.PI - Math.atan2(omega, kappa);
  return Math.hypot(kappa, omega);
}

export function large({ runs, cap }) {
  const cases = [
    { name: "200 cells, three Hopf points", n: 200, high: 5, modes: [0, 1, 2], cycles: false },
    { name: "30 cells, first branch of cycles", n: 30, high: 2.2, modes: [0], cycles: true },
  ];
  const rows = cases.map(({ name, n, high, modes, cycles }) => {
    const file = join(scratch(), "diffusion.dde");
    writeFileSync(file, diffusionText(n));
    const own = timeCommand(Math.min(runs, 3), () => [
      "diagram",
      file,
      "--vary",
      `a=1:${high}`,
      "--json",
      ...(cycles ? [] : ["--no-cycles"]),
    ]);
    checkHopf(
      name,
      own.result,
      modes.map((k) => exactHopf(n, k)),
    );
    const peer = biftoolMissing ? undefined : runOctave(`diffusion(${n}, ${high}, ${cycles})`, cap);
    if (peer?.hopf) checkHopf(name, own.result, peer.hopf);
    if (cycles && peer?.branches)
      checkOrbits(
        name,
        { model: parseModel(diffusionText(n)), options: { vary: { a: [1, high] } } },
        peer.branches[0].orbits,
      );
    const bound = (value) => (peer.capped ? `over ${Math.floor(value)}` : value);
    return {
      Workload: name,
      "Hopfline, s": own.seconds,
      "DDE-BIFTOOL, s": peer && bound(peer.seconds),
      "Times faster": peer && bound(peer.seconds / own.seconds),
      "Hopfline, MB": own.megabytes,
      "DDE-BIFTOOL, MB": peer?.megabytes,
    };
  });
  return { title: "Large systems", rows, notes: [biftoolMissing] };
}

/** The same equation on a square, in n by n cells. */
function squareText(n) {
  const u = (i, j) => `u${Math.max(1, Math.min(n, i))}_${Math.max(1, Math.min(n, j))}`;
  const rate = (i, j) => {
    const around = [u(i - 1, j), u(i + 1, j), u(i, j - 1), u(i, j + 1)].join(" + ");
    return `${u(i, j)}' = (${n}/pi)^2*(${around} - 4*${u(i, j)}) - a*${u(i, j)}(t - 1)*(1 + ${u(i, j)})`;
  };
  const cells = Array.from({ length: n * n }, (_, k) => rate(Math.floor(k / n) + 1, (k % n) + 1));
  return ["par a=1", ...cells].join("\n");
}

export function grids({ runs }) {
  // The release would take many minutes on all but the first.
  const cases = [
    { name: "500 cells", text: diffusionText(500), side: 500, beside: true },
    { name: "2000 cells", text: diffusionText(2000), side: 2000, against: "500 cells" },
    { name: "900 cells", text: diffusionText(900), side: 900 },
    { name: "30 by 30 cells", text: squareText(30), side: 30, against: "900 cells", pairs: 2 },
  ];
  const times = new Map();
  const rows = cases.map(({ name, text, side, beside, against, pairs = 1 }) => {
    const file = join(scratch(), "grid.dde");
    writeFileSync(file, text);
    const words = ["diagram", file, "--vary", "a=0.5:3", "--no-cycles"];
    const exact = [0, 1].map((k) => exactHopf(side, k));
    const check = (result) => {
      checkHopf(name, result, exact);
      agree(result.branches[0].points.at(-1).unstable === 2 + 2 * pairs, `${name}: the count is wrong`);
    };
    const { cells, seconds, result } = timeBeside(
      Math.min(runs, 3),
      words,
      (_, earlier) => check(earlier),
      beside ? words : null,
    );
    check(result);
    times.set(name, seconds);
    const ratio = against && `${(seconds / times.get(against)).toFixed(1)} times ${against}`;
    return { Workload: name, ...cells, "Time against": ratio };
  });
  return { title: "Equilibria of the diffusion equation, a = 0.5:3", rows, notes: [releaseMissing] };
}

export async function lu({ runs }) {
  const engine = await internals();
  const { heap, paddedLength, useWebAssembly } = engine;
  const sizes = [64, 160, 320];
  const peer = octaveMissing ? undefined : runOctave(`lapack([${sizes}])`);
  const rows = sizes.map((n, k) => {
    const matrix = Float64Array.from({ length: n * n }, () => Math.random() - 0.5);
    const ones = new Float64Array(n).fill(1);
    const sums = ones.map((_, i) => matrix.subarray(i * n, (i + 1) * n).reduce((sum, x) => sum + x));
    const [plain, simd] = [false, true].map((wanted) => {
      agree(useWebAssembly(wanted) === wanted, "WebAssembly SIMD does not run here");
      heap.claim(matrix);
      const stride = paddedLength(n);
      const [source, units, x] = [matrix, ones, sums].map((values) => heap.put(values));
      const [factors, swaps, rowSizes] = [n * stride, n, n].map((count) => heap.allocate(count));
      // Like Octave's lu, this first copies the matrix.
      const { ms } = timeWarm(20 * runs, () =>
        engine.kernels.factorScaled(factors, stride, n, swaps, source, units, rowSizes),
      );
      for (let i = 0; i < n; i++) heap.doubles[x + i] /= heap.doubles[rowSizes + i];
      engine.kernels.solveDense(factors, stride, n, swaps, x);
      agree(
        heap.read(x, n).every((value) => Math.abs(value - 1) < 1e-7),
        "The factors are wrong",
      );
      return ms;
    });
    return {
      Size: n,
      "SIMD, ms": simd,
      "JavaScript, ms": plain,
      "LAPACK, ms": peer?.ms[k],
      "SIMD over LAPACK": peer && simd / peer.ms[k],
    };
  });
  return { title: "Dense LU", rows, notes: [octaveMissing ?? `LAPACK runs in Octave, on ${peer.blas}.`] };
}

const SWEEPS = [
  ["boldness diagrams", "h=1.1:1.2:48", "diagram boldness --vary tau=0:50"],
  ["fear diagrams", "k=30:90:400", "diagram fear --vary tau=0:22"],
  ["lotka simulations", "tau=1:2:48", "simulate lotka --to 20000 --every 50"],
];

/** With one thread and two cores, Node still compiles and collects garbage on the second. */
export function sweep({ runs }) {
  const cores = /Cpus_allowed_list:\s*(\d+)/.exec(
    existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "",
  );
  agree(cores, "A process cannot be held to one core here");
  const rows = SWEEPS.map(([name, grid, job]) => {
    const time = (threads, wrapper) =>
      timeCommand(
        1,
        () => [
          "sweep",
          "--grid",
          grid,
          "--threads",
          String(threads),
          "--out",
          scratch(),
          "--json",
          "--",
          ...job.split(" "),
        ],
        wrapper,
      );
    const rounds = Array.from({ length: Math.min(runs, 3) }, (_, round) => {
      const all = [time(1, ["taskset", "-c", cores[1]]), time(1), time(2)];
      agree(
        round > 0 || new Set(all.map(({ result }) => JSON.stringify(result))).size === 1,
        "The sweeps differ",
      );
      return all.map(({ seconds }) => seconds);
    });
    const [core, thread, both] = [0, 1, 2].map((k) => median(rounds.map((round) => round[k])));
    return {
      Jobs: `${grid.split(":").at(-1)} ${name}`,
      "One core, s": core,
      "One thread, s": thread,
      "Two threads, s": both,
      "Times one core": core / both,
      "Times one thread": thread / both,
    };
  });
  return { title: "Sweep", rows };
}
