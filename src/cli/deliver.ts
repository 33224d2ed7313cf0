// Runs a computation under a progress bar, prints its result, writes its files, and sets the exit status.

import { ComputationError, messageOf, Stopped } from "../errors.js";
import type { Control } from "../jobs/control.js";
import { csvFiles } from "../report/csv.js";
import { commandOf, type Result } from "../report/result.js";
import { tableOf } from "../report/tables.js";
import { prepareFolder, writeWhole } from "./files.js";
import { isTerminal, lineOf, print, warn } from "./print.js";
import { ignoreInterrupts, interruptible, relaySigterm } from "./signals.js";
import { Timing } from "./timing.js";

export const STATUS = { done: 0, badInput: 2, failed: 3 } as const;

export interface OutputFlags {
  json?: boolean;
  out?: string;
  timing?: boolean;
}

type Files = Iterable<[name: string, content: string | Uint8Array]>;
type Drawings = typeof import("./render.js");

export interface Outcome {
  readonly result: Result;
  /** Files beyond those that the result gives. */
  more?(drawings: Drawings): Files;
}

/** The files in groups, the most valuable first. */
function groupsOf({ result, more }: Outcome, bytes: () => Uint8Array): (() => Files | Promise<Files>)[] {
  const load = (): Promise<Drawings> => import("./render.js");
  return [
    () => [[`${commandOf(result)}.json`, bytes()]],
    () => csvFiles(result),
    async () => (await load()).drawings(result),
    async () => more?.(await load()) ?? [],
  ];
}

/** Writes the files, and returns what went wrong. A group that fails loses no other. */
export async function writeFiles(
  folder: string,
  groups: readonly (() => Files | Promise<Files>)[],
): Promise<string[]> {
  const [written, failures]: string[][] = [[], []];
  for (const group of groups) {
    try {
      for (const [name, content] of await group()) {
        writeWhole(folder, name, content);
        written.push(name);
      }
    } catch (error) {
      failures.push(`Not all files could be written to "${folder}": ${messageOf(error)}.`);
    }
  }
  const page = written.filter((name) => name.endsWith(".html"));
  const names = [...page, ...written.filter((name) => !page.includes(name))];
  if (names.length > 0)
    console.error(
      `Wrote to ${folder}: ${names.slice(0, 12).join(", ")}${names.length > 12 ? ` and ${names.length - 12} more` : ""}`,
    );
  return [...new Set(failures)];
}

export function conclude(failures: readonly string[]): void {
  for (const failure of failures) console.error(`error: ${failure}`);
  process.exitCode = failures.length > 0 ? STATUS.failed : STATUS.done;
}

/** A job keeps what it has at an interrupt. This catches one that comes where there is nothing to keep. */
function unlessStopped(compute: () => Outcome): Outcome {
  let outcome: Outcome | undefined;
  try {
    interruptible(() => {
      outcome = compute();
    });
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
  }
  if (!outcome) throw new ComputationError("The computation was stopped before it had a result.");
  return outcome;
}

export async function deliver(
  { json, out, timing: timed }: OutputFlags,
  compute: (control: Control) => Outcome,
): Promise<void> {
  if (out !== undefined) {
    relaySigterm();
    prepareFolder(out);
  }
  const terminal = isTerminal(2) && process.env.TERM !== "dumb";
  const bar = terminal ? (await import("./bar.js")).progressBar() : undefined;
  const timing = timed ? new Timing() : undefined;
  let outcome: Outcome;
  try {
    timing?.book("start");
    // The first point of a large model may take a while.
    if (!timing) bar?.update({ done: 0, pending: 1 });
    outcome = unlessStopped(() =>
      compute({ onProgress: timing ? ({ branch }) => timing.book(branch) : bar?.update }),
    );
    if (out !== undefined) ignoreInterrupts();
    timing?.book();
  } finally {
    bar?.stop();
  }
  const { result } = outcome;
  const failures = "failures" in result ? [...result.failures] : [];
  let serialised: Uint8Array | undefined;
  const bytes = (): Uint8Array => {
    serialised ??= lineOf(JSON.stringify(result));
    return serialised;
  };
  try {
    print(json ? bytes() : lineOf(tableOf(result)));
  } catch (error) {
    failures.push(`The result could not be printed: ${messageOf(error)}.`);
  }
  for (const warning of result.warnings) warn(warning);
  if (out !== undefined) failures.push(...(await writeFiles(out, groupsOf(outcome, bytes))));
  timing?.book("output");
  if (timing) console.error(String(timing));
  conclude(failures);
}
