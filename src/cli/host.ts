// Gives the library's jobs what only the command has: signals, and threads.

import { join } from "node:path";
import type { CommandName } from "../commands/commands.js";
import { host } from "../jobs/control.js";
import { checkWhole } from "../jobs/options.js";
import type { Model } from "../model/model.js";
import { interruptible, relaySigterm } from "./signals.js";
import { WorkerPool } from "./worker-pool.js";

const MAX_THREADS = 256;
/** Each thread has a heap of its own, so more than this are used only on request. */
const USUAL_THREADS = 16;
/** A run within these limits has little to lose to SIGTERM, and would be slowed by the thread that listens for it. */
const SHORT_RUN = { seconds: 1, states: 10 };

/** The jobs that are running in this thread, one within the other. */
let depth = 0;

/** An interrupt ends the outermost job, with all that are within it. */
function guard(work: () => void): void {
  const outer = depth++;
  try {
    if (outer > 0) work();
    else interruptible(work);
  } finally {
    depth = outer;
  }
}

function pulse(): void {
  if (process.uptime() > SHORT_RUN.seconds) relaySigterm();
}

/** Some jobs cannot wait for a pulse: `switches` has none, and a large model may spend minutes in one eigenvalue problem. */
export function expectWork(command: CommandName, { states }: Model): void {
  if (command === "switches" || states.length > SHORT_RUN.states) relaySigterm();
}

/** With `whole`, the threads are for the outermost job alone, which has work for them all. */
export function setUpHost(threads: number | undefined, whole = false): void {
  checkWhole("The number of threads", threads, 1, MAX_THREADS);
  host.guard = guard;
  host.pulse = pulse;
  if (threads === 1) return;
  const alone = host.offer;
  const cores = (): number => require("node:os").availableParallelism();
  const pool = new WorkerPool(
    () => (threads ?? Math.min(USUAL_THREADS, cores())) - 1,
    join(__dirname, "worker.cjs"),
  );
  host.pulse = () => {
    pulse();
    pool.pulse();
  };
  host.offer = (...offer) => (whole && depth > 1 ? alone(...offer) : pool.offer(...offer));
}
