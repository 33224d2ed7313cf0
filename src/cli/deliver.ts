// Runs a computation under a progress bar, prints its result, writes its files, and sets the exit status.

import { csvFiles } from "../report/csv.js";
import { commandOf, type Subject } from "../report/result.js";
import { tableOf } from "../report/tables.js";
import type { Control } from "../study/control.js";
import { reasonOf } from "../study/trace.js";
import { prepareFolder, writeWhole } from "./files.js";
import { isTerminal, print } from "./print.js";
import { Timing } from "./timing.js";

export const STATUS = { done: 0, badInput: 2, failed: 3 } as const;

export interface OutputFlags {
  json?: boolean;
  out?: string;
  timing?: boolean;
}

/** The files of a result, the most valuable first. */
async function* filesOf(subject: Subject, warn: (warning: string) => void): AsyncIterable<[string, string]> {
  yield [`${commandOf(subject.result)}.json`, `${JSON.stringify(subject.result)}\n`];
  yield* csvFiles(subject.result);
  const { drawings } = await import("../report/figures.js");
  yield* drawings(subject, warn);
}

export async function deliver(
  { json, out, timing: timed }: OutputFlags,
  compute: (control: Control) => Subject,
): Promise<void> {
  if (out !== undefined) prepareFolder(out);
  const terminal = isTerminal(2) && process.env.TERM !== "dumb";
  const bar = terminal ? (await import("./bar.js")).progressBar() : undefined;
  const timing = timed ? new Timing() : undefined;
  let subject: Subject;
  try {
    timing?.book("start");
    subject = compute({ onProgress: timing ? (progress) => timing.note(progress) : bar?.update });
    timing?.book("other work");
  } finally {
    bar?.stop();
  }
  const { result } = subject;
  const warnings = [...result.warnings];
  const failures = "failures" in result ? [...result.failures] : [];
  const written: string[] = [];
  try {
    print(json ? JSON.stringify(result) : tableOf(result));
  } catch (error) {
    failures.push(`The result could not be printed: ${reasonOf(error)}.`);
  }
  try {
    if (out !== undefined) {
      for await (const [name, content] of filesOf(subject, (warning) => warnings.push(warning))) {
        writeWhole(out, name, content);
        written.push(name);
      }
    }
  } catch (error) {
    failures.push(`Not all files could be written to "${out}": ${reasonOf(error)}.`);
  }
  timing?.book("output");
  if (timing) console.error(String(timing));
  for (const warning of warnings) console.error(`warning: ${warning}`);
  for (const failure of failures) console.error(`error: ${failure}`);
  if (written.length > 0)
    console.error(
      `Wrote to ${out}: ${written.slice(0, 12).join(", ")}${written.length > 12 ? ` and ${written.length - 12} more` : ""}`,
    );
  process.exitCode = failures.length > 0 ? STATUS.failed : STATUS.done;
}
