// Timing of processes and of warm code, and the figures that summarise it.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, x) => sum + Math.log(x), 0) / values.length);

const root = mkdtempSync(join(tmpdir(), "hopfline-bench-"));
process.on("exit", () => rmSync(root, { recursive: true, force: true }));
export const scratch = () => mkdtempSync(join(root, "run-"));

const GNU_TIME = "/usr/bin/time";
const hasTime = existsSync(GNU_TIME) && spawnSync(GNU_TIME, ["-f", "%M", "true"]).status === 0;

/** A timed process gets only these variables: others, such as NODE_OPTIONS, slow the start of Node. */
const ENVIRONMENT = {
  ...Object.fromEntries(
    ["PATH", "HOME", "LD_LIBRARY_PATH", "DDE_BIFTOOL_DIR"].map((name) => [name, process.env[name]]),
  ),
  OPENBLAS_NUM_THREADS: "1",
};

/** Runs a program. Its peak memory is known where GNU time is installed. At `cap` seconds it is stopped. */
export function runProcess(words, { cwd, cap, env } = {}) {
  const command = [
    ...(hasTime ? [GNU_TIME, "-f", "\npeak %M"] : []),
    ...(cap ? ["timeout", "--foreground", "--signal=KILL", String(cap)] : []),
    ...words,
  ];
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(command[0], command.slice(1), {
    cwd,
    env: { ...ENVIRONMENT, ...env },
    maxBuffer: 1e9,
  });
  const seconds = (performance.now() - start) / 1000;
  const capped = status !== 0 && seconds >= cap;
  if (status !== 0 && !capped)
    throw new Error(`${words[0]} failed: ${error?.message ?? String(stderr).slice(-400)}`);
  const peak = /peak (\d+)\s*$/.exec(stderr)?.[1];
  return { seconds, capped, stdout, stderr, megabytes: peak && peak / 1024 };
}

/** The median time of the whole command, its peak memory, and its result. `wrapper` is a program that starts it. */
export function timeCommand(runs, words, wrapper = []) {
  const all = Array.from({ length: runs }, () =>
    runProcess([...wrapper, process.execPath, path("../dist/cli.cjs"), ...words()]),
  );
  return {
    seconds: median(all.map(({ seconds }) => seconds)),
    megabytes: all[0].megabytes && Math.max(...all.map(({ megabytes }) => megabytes)),
    result: JSON.parse(all[0].stdout),
  };
}

const WARM_UP_MS = 1000;

/** The median milliseconds of a function, once the compiler has settled, and what it returns. */
export function timeWarm(runs, work) {
  const once = () => {
    const start = performance.now();
    return { result: work(), ms: performance.now() - start };
  };
  const end = performance.now() + WARM_UP_MS;
  const { result } = once();
  while (performance.now() < end) once();
  return { result, ms: median(Array.from({ length: runs }, () => once().ms)) };
}

/** Parts of the source that the package does not export. */
export async function internals() {
  const { build } = await import("esbuild");
  const outfile = join(scratch(), "internals.cjs");
  const contents = ["linalg/lu", "linalg/heap", "report/drawings", "report/style"].map(
    (name) => `export * from "../src/${name}.js";`,
  );
  await build({
    stdin: { contents: contents.join("\n"), resolveDir: path(".") },
    bundle: true,
    platform: "node",
    external: ["canvas"],
    outfile,
  });
  return (await import(outfile)).default;
}
