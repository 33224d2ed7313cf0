// The example scripts for clusters, with small scripts on the PATH in place of npx and GNU parallel.
import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { file, folder, read, root } from "./support/command.js";

const PROGRAMS = {
  npx: `shift; exec "${process.execPath}" "${root("dist/cli.cjs")}" "$@"`,
  // Runs the words before the first ::: for each shard, and exits with the number of failures, as GNU parallel does.
  parallel: `words=(); while [ "$1" != ::: ]; do words+=("$1"); shift; done
out=$2; shift 3; failed=0
for shard; do line=("\${words[@]/'{1}'/$out}"); "\${line[@]/'{2}'/$shard}" || failed=$((failed + 1)); done
exit $failed`,
};

function run(script, out, variables = {}) {
  mkdirSync(join(folder, "bin"), { recursive: true });
  for (const [name, text] of Object.entries(PROGRAMS))
    chmodSync(join(folder, file(`bin/${name}`, `#!/usr/bin/env bash\n${text}\n`)), 0o755);
  const env = { ...process.env, ...variables, PATH: `${join(folder, "bin")}:${process.env.PATH}` };
  return spawnSync("bash", [root(`examples/${script}`), out], { cwd: folder, env, timeout: 60_000 });
}

// A file takes the place of the built-in model of its name. This one's delay is negative at the last value of k.
file("fear", "par k=60, tau=0\nx' = -x(t - (89 - k)/100) + tau");

it("the shards of GNU parallel are merged although a job fails", () => {
  expect(run("sweep-parallel.sh", "parallel").status).toBe(3);
  const { jobs } = JSON.parse(read("parallel/sweep.json"));
  expect(jobs.map(({ error }) => error !== undefined)).toEqual([...Array(11).fill(false), true]);
});

it("a Slurm task that is submitted again alone does its own shard", () => {
  const task = { SLURM_ARRAY_TASK_ID: "3", SLURM_ARRAY_TASK_COUNT: "1", SLURM_CPUS_PER_TASK: "1" };
  expect(run("sweep-slurm.sh", "slurm", task).status).toBe(0);
  expect(readdirSync(join(folder, "slurm/jobs"))).toEqual(["000003.json", "000007.json", "000011.json"]);
});
