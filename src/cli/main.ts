// The start of the command, or of one of its threads, and how errors become messages and an exit status.
import { getHeapStatistics } from "node:v8";
import { CommanderError } from "commander";
import { messageOf } from "../errors.js";
import { host } from "../jobs/control.js";
import { fitLimits } from "../model/limits.js";
import { STATUS } from "./deliver.js";
import { attachTerminal } from "./print.js";
import { makeProgram } from "./program.js";
import { serve } from "./worker.js";

/** Set by the launcher. */
declare const IN_WORKER: boolean;

function explain(error: unknown): void {
  if (error instanceof CommanderError)
    process.exitCode = error.exitCode === 0 ? STATUS.done : STATUS.badInput;
  else {
    // A part that loads on demand has its own copy of each class, so the name tells the kind.
    const { name, message } = error as Error;
    const expected = name === "InputError" || name === "ComputationError";
    console.error(
      `error: ${expected ? message : `Hopfline has a fault: ${messageOf(error)}. Please report it with this command.`}`,
    );
    process.exitCode = name === "InputError" ? STATUS.badInput : STATUS.failed;
  }
}

// Every thread has the same limits, or a result would depend on which of them took the job.
host.memory = () => getHeapStatistics().heap_size_limit;
fitLimits(host.memory());

// A worker with no data is the command's own thread: see signals.ts.
const workerData = IN_WORKER ? require("node:worker_threads").workerData : undefined;
if (workerData) serve(workerData);
else {
  if (IN_WORKER) attachTerminal();
  makeProgram().parseAsync().catch(explain);
}
