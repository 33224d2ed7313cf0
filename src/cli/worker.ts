// A worker thread: takes the open inputs of each batch in turn.
import type { MessagePort } from "node:worker_threads";
import { EXTREMA_TASK } from "../commands/extrema.js";
import { SAMPLE_TASK } from "../commands/sensitivity.js";
import { BRANCH_TASK } from "../diagram/trace-cycles.js";
import { Stopped } from "../errors.js";
import type { Task } from "../jobs/control.js";
import { pack, unpack } from "../jobs/portable.js";
import { CUT_TASK } from "../map/cut-diagram.js";
import { CURVE_TASK } from "../map/follower.js";
import { parseModel } from "../model/parse-model.js";
import { SAVED_JOB_TASK } from "./sweep.js";
import { type Batch, SIGNAL, STATE } from "./worker-pool.js";

const TASKS: Task<never, unknown>[] = [
  BRANCH_TASK,
  CUT_TASK,
  CURVE_TASK,
  SAMPLE_TASK,
  EXTREMA_TASK,
  SAVED_JOB_TASK,
];

export function serve({ port, signals }: { port: MessagePort; signals: Int32Array }): void {
  port.on("message", ({ id, task: wanted, text, source, inputs, states }: Batch) => {
    const task = TASKS.find((other) => other.name === wanted) as Task<unknown, unknown>;
    const model = parseModel(text, source);
    inputs.forEach((input, index) => {
      if (Atomics.compareExchange(states, index, STATE.open, STATE.taken) !== STATE.open) return;
      const pulse = (): void => {
        Atomics.add(signals, SIGNAL.alive, 1);
        if (Atomics.load(states, index) === STATE.closed) throw new Stopped();
      };
      try {
        port.postMessage({ id, index, output: pack(task.run(model, unpack(input, model), pulse)) });
      } catch {
        port.postMessage({ id, index });
      }
      Atomics.add(signals, SIGNAL.alive, 1);
      Atomics.add(signals, SIGNAL.posted, 1);
      Atomics.notify(signals, SIGNAL.posted);
    });
  });
}
