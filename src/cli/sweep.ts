// A sweep in a folder: plan.json says what is to be done, and jobs/ holds one file for each job that is.

import { isAscii } from "node:buffer";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { JOB_TASK, type Job, type JobRequest, review, type Sweep } from "../commands/sweep.js";
import { InputError } from "../errors.js";
import { type Control, inTurn, stoppable, type Task } from "../jobs/control.js";
import type { Model } from "../model/model.js";
import { VERSION } from "../version.js";
import { maxJsonBytes, prepareFolder, readJson, writeWhole } from "./files.js";

/** The fields that a sweep too large for one file leaves to the files of its jobs. */
const BULK = ["branches", "curves", "at", "stable", "t", "states", "samples"];
const PLAN = "plan.json";
const fileOf = (index: number): string => `${String(index + 1).padStart(6, "0")}.json`;

/** The thread that computes a job also saves it, so that no finished job waits for another. */
export const SAVED_JOB_TASK: Task<JobRequest & { folder: string; index: number }, true> = {
  name: "saved job",
  run(model, request, pulse) {
    writeWhole(
      join(request.folder, "jobs"),
      fileOf(request.index),
      `${JSON.stringify(JOB_TASK.run(model, request, pulse))}\n`,
    );
    return true;
  },
};

/** The saved jobs of a sweep, each read once from the first of the folders that has it. */
class SavedJobs {
  private readonly jobs = new Map<number, Job>();
  private room = maxJsonBytes() / 2;

  constructor(
    readonly plan: Sweep,
    private readonly folders: readonly string[],
  ) {}

  /** Whether the jobs are too large to hold whole. */
  get large(): boolean {
    return this.room < 0;
  }

  get(index: number): Job | undefined {
    for (const folder of this.folders) if (!this.jobs.has(index)) this.read(folder, index);
    return this.jobs.get(index);
  }

  /** A file that is missing or damaged counts as a job not done. */
  private read(folder: string, index: number): void {
    try {
      const bytes = readFileSync(join(folder, "jobs", fileOf(index)));
      const job: Job = JSON.parse(bytes.toString(isAscii(bytes) ? "latin1" : "utf8"));
      if (
        JSON.stringify(job.values) !== JSON.stringify(this.plan.jobs[index].values) ||
        !(job.result || job.error)
      )
        return;
      this.jobs.set(index, job);
      const wasLarge = this.large;
      this.room -= bytes.length;
      if (!this.large) return;
      for (const { result } of wasLarge ? [job] : this.jobs.values())
        for (const field of BULK)
          if (result && field in result) Object.assign(result, { [field]: field === "states" ? {} : [] });
    } catch {
      // It will be computed again.
    }
  }
}

function readPlan(folder: string): Sweep {
  const plan = readJson(join(folder, PLAN)) as Sweep;
  if (plan?.format !== "hopfline.sweep/1" || !Array.isArray(plan.jobs))
    throw new InputError(`${join(folder, PLAN)} is not the plan of a sweep.`);
  return plan;
}

/** The same model may have another path on another machine, and flags may come in any order. */
function samePlan(a: Sweep, b: Sweep): boolean {
  const [first, second] = [a, b].map(({ model, parameters, command, options, jobs }) =>
    JSON.stringify([model, parameters, command, Object.entries(options).sort(), jobs]),
  );
  return first === second;
}

/** A warning if another version of Hopfline began the sweep in one of the `plans`, or computed any of its jobs. */
function versionWarnings(plans: readonly Sweep[], jobs: readonly Job[]): string[] {
  const results = jobs.flatMap(({ result }) => result ?? []);
  const others = [...plans, ...results].filter(({ version }) => version !== VERSION);
  if (others.length === 0) return [];
  const names = new Set(others.map(({ version }) => (version ? `version ${version}` : "the first release")));
  const count = results.filter(({ version }) => version !== VERSION).length;
  return [
    `This is Hopfline ${VERSION}, but the sweep was also run by ${[...names].join(" and ")}. ` +
      `${count} of its ${results.length} results come from another version. To compute them all with this one, choose a new folder.`,
  ];
}

/** The saved jobs among `indices`. `plans` are those that the folders hold. */
function gather(savedJobs: SavedJobs, indices: readonly number[], plans: readonly Sweep[]): Sweep {
  const jobs = indices.map((index) => savedJobs.get(index));
  const { plan, large } = savedJobs;
  const result: Sweep = {
    ...plan,
    version: VERSION,
    jobs: jobs.filter((job) => job !== undefined),
    warnings: large
      ? [
          "The jobs are too large for one file, so it lacks their branches, curves and series. The folder jobs/ holds each whole.",
        ]
      : [],
    failures: [],
  };
  result.warnings.push(...versionWarnings(plans, result.jobs));
  const missing = jobs.length - result.jobs.length;
  if (missing > 0) {
    result.partial = true;
    result.failures.push(
      `${missing} of ${jobs.length} jobs are not done, from number ${indices[jobs.indexOf(undefined)] + 1} on. Run the sweep or its shards again to finish them.`,
    );
  }
  return review(result);
}

/** Does the jobs that are not saved yet: all, or every `count`-th from number `shard` on. */
export function runSweep(
  model: Model,
  plan: Sweep,
  folder: string,
  [shard, count]: readonly number[],
  control: Control,
): Sweep {
  prepareFolder(join(folder, "jobs"));
  if (!existsSync(join(folder, PLAN))) writeWhole(folder, PLAN, `${JSON.stringify(plan)}\n`);
  const saved = readPlan(folder);
  if (!samePlan(saved, plan))
    throw new InputError(
      `The folder "${folder}" holds a sweep of another model, command or grid. Choose a new folder.`,
    );
  const { command, options, jobs } = plan;
  const indices = [...jobs.keys()].filter((index) => index % count === shard - 1);
  const savedJobs = new SavedJobs(plan, [folder]);
  const requests = indices
    .filter((index) => !savedJobs.get(index))
    .map((index) => ({ command, options, ...jobs[index], folder, index }));
  stoppable(control, { failures: [] }, () => {
    // Reading a job back overlaps with the work of the other threads.
    let done = 0;
    for (const _ of inTurn(SAVED_JOB_TASK, model, requests, control)) savedJobs.get(requests[done++].index);
  });
  return gather(savedJobs, indices, [saved]);
}

export function mergeSweep(folders: readonly string[]): Sweep {
  const plans = folders.map(readPlan);
  const odd = plans.findIndex((plan) => !samePlan(plan, plans[0]));
  if (odd >= 0)
    throw new InputError(`The folders "${folders[0]}" and "${folders[odd]}" hold different sweeps.`);
  return gather(new SavedJobs(plans[0], folders), [...plans[0].jobs.keys()], plans);
}
