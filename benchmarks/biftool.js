// Runs the drivers in peers/biftool on Octave.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { path, runProcess, scratch } from "./measure.js";

export const octaveMissing =
  spawnSync("octave-cli", ["--version"]).status === 0
    ? undefined
    : "Octave was not run: octave-cli is not installed.";

export const biftoolMissing =
  octaveMissing ??
  (existsSync(join(process.env.DDE_BIFTOOL_DIR ?? "", "ddebiftool"))
    ? undefined
    : "DDE-BIFTOOL was not run: set DDE_BIFTOOL_DIR to a checkout.");

/** What a driver saves, with the peak memory. Its `seconds` leave out the start of Octave. At the cap, they are the cap. */
export function runOctave(call, cap) {
  const cwd = scratch();
  const { capped, megabytes } = runProcess(
    ["octave-cli", "--norc", "--path", path("peers/biftool"), "--eval", `${call};`],
    { cwd, cap },
  );
  return {
    ...(capped ? { seconds: cap } : JSON.parse(readFileSync(join(cwd, "result.json"), "utf8"))),
    capped,
    megabytes,
  };
}
