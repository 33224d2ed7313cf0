// A sweep in a folder: plan.json says what is to be done, and jobs/ holds one file for each job that is.
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../errors.js";
import type { Model } from "../model/model.js";
import { type Control, inTurn, stoppable, type Task } from "../study/control.js";
import { JOB_TASK, type Job, type JobRequest, review, type Sweep } from "../study/sweep.js";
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

/** A file that is missing or damaged counts as a job not done. */
function savedJob(folder: string, { jobs }: Sweep, index: number): Job | undefined {
  try {
    const job: Job = JSON.parse(readFileSync(join(folder, "jobs", fileOf(index)), "utf8"));
    return JSON.stringify(job.values) === JSON.stringify(jobs[index].values) && (job.result || job.error)
      ? job
      : undefined;
  } catch {
    return undefined;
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

/** The saved jobs among `indices`, from any of the folders. */
function gather(plan: Sweep, folders: readonly string[], indices: readonly number[]): Sweep {
  const sizeOf = (index: number): number =>
    Math.max(
      ...folders.map(
        (folder) => statSync(join(folder, "jobs", fileOf(index)), { throwIfNoEntry: false })?.size ?? 0,
      ),
    );
  const large = indices.reduce((sum, index) => sum + sizeOf(index), 0) > maxJsonBytes() / 2;
  const jobs = indices.map((index) => {
    const job = folders.reduce(
      (found: Job | undefined, folder) => found ?? savedJob(folder, plan, index),
      undefined,
    );
    for (const field of large ? BULK : [])
      if (job?.result && field in job.result)
        Object.assign(job.result, { [field]: field === "states" ? {} : [] });
    return job;
  });
  const result: Sweep = {
    ...plan,
    jobs: jobs.filter((job) => job !== undefined),
    warnings: large
      ? [
          "The jobs are too large for one file, so it lacks their branches, curves and series. The folder jobs/ holds each whole.",
        ]
      : [],
    failures: [],
  };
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
  else if (!samePlan(readPlan(folder), plan))
    throw new InputError(
      `The folder "${folder}" holds a sweep of another model, command or grid. Choose a new folder.`,
    );
  const { command, options, jobs } = plan;
  const indices = [...jobs.keys()].filter((index) => index % count === shard - 1);
  const requests = indices
    .filter((index) => !savedJob(folder, plan, index))
    .map((index) => ({ command, options, values: jobs[index].values, folder, index }));
  stoppable(control, { failures: [] }, () => [...inTurn(SAVED_JOB_TASK, model, requests, control)]);
  return gather(plan, [folder], indices);
}

export function mergeSweep(folders: readonly string[]): Sweep {
  const plans = folders.map(readPlan);
  const odd = plans.findIndex((plan) => !samePlan(plan, plans[0]));
  if (odd >= 0)
    throw new InputError(`The folders "${folders[0]}" and "${folders[odd]}" hold different sweeps.`);
  return gather(plans[0], folders, [...plans[0].jobs.keys()]);
}
