// Ctrl-C and SIGTERM. A job is synchronous, so a signal handler in its thread would wait for it to end. Node can break off a
// script at any point, also within WebAssembly, but only on SIGINT. So an idle thread turns SIGTERM into SIGINT.
// Up to Node 22 a worker can be that thread, and short runs do without it. From then on only the main thread hears signals,
// and the command itself runs in a worker.
import { join } from "node:path";
import { runInThisContext } from "node:vm";
import { Stopped } from "../errors.js";

type Threads = typeof import("node:worker_threads");

/** The last version of Node whose workers can listen for a signal. */
const LAST_NODE_WITH_RELAY = 22;

/** Windows has no SIGTERM. */
const hasSigterm = process.platform !== "win32";
const workersHearSignals = Number.parseInt(process.versions.node, 10) <= LAST_NODE_WITH_RELAY;
export const needsCommandThread = hasSigterm && !workersHearSignals;

export const threads = (): Threads => require("node:worker_threads");
const ignore = (): void => undefined;
let relayStarted = false;
let stopped = false;

/** Breaking off a script restores the default action, so the listener is set anew each time. */
function ignoreSigintHere(): void {
  process.removeAllListeners("SIGINT").on("SIGINT", ignore);
}

/** Lets the result be saved whatever signal follows. A wrapper such as npx passes on each one a second time. */
export function ignoreInterrupts(): void {
  const port = needsCommandThread ? threads().parentPort : null;
  if (port) port.postMessage("ignore interrupts");
  else ignoreSigintHere();
}

/** Does the work, or throws `Stopped` at an interrupt. Of several calls within each other, the innermost one throws. */
export function interruptible(work: () => void): void {
  Object.assign(globalThis, { [Symbol.for("hopfline.work")]: work });
  try {
    runInThisContext('globalThis[Symbol.for("hopfline.work")]()', {
      breakOnSigint: true,
      displayErrors: false,
    });
  } catch (error) {
    if ((error as NodeJS.ErrnoException)?.code !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
    stopped = true;
    throw new Stopped("interrupt");
  } finally {
    if (stopped) ignoreInterrupts();
  }
}

/** Makes SIGTERM act as Ctrl-C, a few hundredths of a second from now. Until then it ends the process. */
export function relaySigterm(): void {
  if (relayStarted || !hasSigterm || !workersHearSignals) return;
  relayStarted = true;
  try {
    new (threads().Worker)(join(__dirname, "relay.cjs")).on("error", ignore).unref();
  } catch {
    // Where no thread can start, SIGTERM keeps its default action.
  }
}

/** Runs the command in a worker, and leaves this thread to the signals. */
export function startCommandThread(): void {
  const worker = new (threads().Worker)(join(__dirname, "worker.cjs"), { argv: process.argv.slice(2) });
  worker.on("message", ignoreSigintHere);
  worker.on("error", (error) => console.error(`error: ${error.message}`));
  worker.on("exit", (status) => {
    process.exitCode = status;
  });
  process.stderr.on("error", ignore);
  process.on("SIGTERM", ignore).once("SIGTERM", () => process.kill(process.pid, "SIGINT"));
}
