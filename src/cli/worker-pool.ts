// Worker threads for the tasks of a job. The job is synchronous, so threads agree through shared flags who does which input.
// No thread starts until the job has run for a while, and a task gives the same output in any thread.

import type { MessagePort } from "node:worker_threads";
import type { Offer, Task } from "../jobs/control.js";
import { pack, unpack } from "../jobs/portable.js";
import { isReduced } from "../model/drift.js";
import { DEFINITION, type DefinedModel, type Model } from "../model/model.js";
import type { ParseOptions } from "../model/parse-model.js";
import { threads } from "./signals.js";

/** The state of an input. One that is `closed` belongs to the main thread, or to no one. */
export const STATE = { open: 0, taken: 1, closed: 2 } as const;
/** The shared counters: of outputs posted, and of signs of life. */
export const SIGNAL = { posted: 0, alive: 1 } as const;

/**
 * The milliseconds of work after which threads start: for inputs that are all needed, and for those that may not be. A new thread
 * compiles the engine again, which slows the first. It starts sooner only if the time so far, for each input that is still open, makes up `worthwhile`.
 */
const PATIENCE = { sure: 150, speculative: 1200, worthwhile: 4000 };
/** With no sign of life for this many seconds, the main thread does an input itself. */
const SILENCE = 30;

export interface Batch {
  readonly id: number;
  readonly task: string;
  readonly text: string;
  readonly source: ParseOptions;
  readonly inputs: readonly unknown[];
  readonly states: Int32Array;
}

/** With no output, the task has thrown. The main thread then meets the same error itself. */
export interface Reply {
  readonly id: number;
  readonly index: number;
  readonly output?: unknown;
}

const now = (): number => 1000 * process.uptime();

export class WorkerPool {
  private readonly signals = new Int32Array(new SharedArrayBuffer(8));
  private readonly ports: MessagePort[] = [];
  private readonly replies = new Map<string, Reply>();
  private waiting: { due: number; batch: Batch }[] = [];
  private readonly started = now();
  private batches = 0;

  /** `launcher` is the file that a thread runs. */
  constructor(
    private readonly mostThreads: () => number,
    private readonly launcher: string,
  ) {}

  offer<Input, Output>(
    task: Task<Input, Output>,
    model: Model,
    inputs: readonly Input[],
    speculative: boolean,
  ): Offer<Output> {
    const id = this.batches++;
    const states = new Int32Array(new SharedArrayBuffer(4 * inputs.length));
    const close = (index: number): boolean =>
      Atomics.compareExchange(states, index, STATE.open, STATE.closed) !== STATE.taken;
    const batch = {
      id,
      task: task.name,
      text: model.text ?? "",
      source: { name: model.name, language: model.language ?? "dde" } as const,
      inputs,
      states,
    };
    const patience = Number(process.env.HOPFLINE_PATIENCE ?? PATIENCE[speculative ? "speculative" : "sure"]);
    // A thread reads the model from its text, which a reduced model does not follow.
    if (inputs.length > 0 && !isReduced((model as DefinedModel)[DEFINITION]))
      this.waiting.push({ due: this.started + patience, batch });
    return {
      collect: (index) => {
        const output = close(index) ? undefined : this.await(`${id} ${index}`)?.output;
        return unpack(output, model) as Output | undefined;
      },
      claim: (index) => (close(index) ? "mine" : this.arrived(`${id} ${index}`) ? "done" : "busy"),
      withdraw: (index) => Atomics.store(states, index, STATE.closed),
    };
  }

  /** Hands out the batches that are due. */
  pulse(): void {
    if (this.waiting.length === 0) return;
    const time = now();
    const spent = time - this.started;
    const open = ({ states }: Batch): number => states.filter((state) => state === STATE.open).length;
    const due = this.waiting.filter(
      (entry) =>
        entry.due <= time || (spent > PATIENCE.sure && spent * open(entry.batch) > PATIENCE.worthwhile),
    );
    this.waiting = this.waiting.filter((entry) => !due.includes(entry));
    for (const { batch } of due) {
      this.startThreads(open(batch));
      if (this.ports.length === 0) continue;
      const message = { ...batch, inputs: pack(batch.inputs) };
      for (const port of this.ports) port.postMessage(message);
    }
  }

  private startThreads(count: number): void {
    while (this.ports.length < Math.min(this.mostThreads(), count)) {
      const { port1, port2 } = new (threads().MessageChannel)();
      this.ports.push(port1);
      try {
        const worker = new (threads().Worker)(this.launcher, {
          workerData: { port: port2, signals: this.signals },
          transferList: [port2],
        });
        // The main thread does whatever a lost thread leaves.
        worker.on("error", () => undefined).unref();
      } catch {
        return;
      }
    }
  }

  private arrived(key: string): boolean {
    for (const port of this.ports) {
      const { receiveMessageOnPort } = threads();
      for (let received = receiveMessageOnPort(port); received; received = receiveMessageOnPort(port)) {
        const reply: Reply = received.message;
        this.replies.set(`${reply.id} ${reply.index}`, reply);
      }
    }
    return this.replies.has(key);
  }

  private await(key: string): Reply | undefined {
    const { signals } = this;
    for (let silent = 0; silent < SILENCE; ) {
      const [posted, alive] = [Atomics.load(signals, SIGNAL.posted), Atomics.load(signals, SIGNAL.alive)];
      if (this.arrived(key)) break;
      Atomics.wait(signals, SIGNAL.posted, posted, 1000);
      silent = Atomics.load(signals, SIGNAL.alive) === alive ? silent + 1 : 0;
    }
    const reply = this.replies.get(key);
    this.replies.delete(key);
    return reply;
  }
}
