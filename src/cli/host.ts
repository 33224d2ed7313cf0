// Gives the library's jobs what only the command has: Ctrl-C, and threads.

import { join } from "node:path";
import { runInThisContext } from "node:vm";
import { Stopped } from "../errors.js";
import { host } from "../study/control.js";
import { checkWhole } from "../study/options.js";
import { Crew } from "./crew.js";

const MAX_THREADS = 256;
/** Each thread has a heap of its own, so more than this are used only on request. */
const USUAL_THREADS = 16;

/** The jobs that are running in this thread, one within the other. */
let depth = 0;

/** A signal handler would wait for the synchronous job to end. Only a script can be broken off. */
function guard(work: () => void): void {
  const outer = depth++;
  const key = Symbol.for("hopfline.work");
  try {
    if (outer > 0) work();
    else {
      Object.assign(globalThis, { [key]: work });
      runInThisContext('globalThis[Symbol.for("hopfline.work")]()', {
        breakOnSigint: true,
        displayErrors: false,
      });
    }
  } catch (error) {
    throw outer === 0 && (error as NodeJS.ErrnoException)?.code === "ERR_SCRIPT_EXECUTION_INTERRUPTED"
      ? new Stopped("Ctrl-C")
      : error;
  } finally {
    depth = outer;
  }
}

/** With `whole`, the threads are for the outermost job alone, which has work for them all. */
export function equip(threads: number | undefined, whole = false): void {
  checkWhole("The number of threads", threads, 1, MAX_THREADS);
  host.guard = guard;
  if (threads === 1) return;
  const alone = host.offer;
  const cores = (): number => (require("node:os") as typeof import("node:os")).availableParallelism();
  const crew = new Crew(
    () => (threads ?? Math.min(USUAL_THREADS, cores())) - 1,
    join(__dirname, "worker.cjs"),
  );
  host.pulse = () => crew.pulse();
  host.offer = (...offer) => (whole && depth > 1 ? alone(...offer) : crew.offer(...offer));
}
