// What each command does with its flags: computes, prints, writes files, and returns the exit status.
import { branchCsv, rootsCsv, specialCsv } from "../report/csv.js";
import { diagramTable, rootsTable } from "../report/table.js";
import { type DiagramOptions, diagram } from "../study/diagram.js";
import { type RootsOptions, roots } from "../study/roots.js";
import { reasonOf } from "../study/trace.js";
import { loadModel, prepareFolder, writeWhole } from "./files.js";

export const STATUS = { done: 0, badInput: 2, failed: 3 } as const;

export interface OutputFlags {
  json?: boolean;
  out?: string;
}

interface Output {
  readonly result: { readonly warnings: readonly string[]; readonly failures?: readonly string[] };
  table(): string;
  /** File names and contents, the most valuable first. */
  files(): AsyncIterable<[string, string]>;
}

async function deliver({ result, table, files }: Output, { json, out }: OutputFlags): Promise<number> {
  const failures = [...(result.failures ?? [])];
  const written: string[] = [];
  process.stdout.write(`${json ? JSON.stringify(result) : table()}\n`);
  try {
    if (out !== undefined) {
      for await (const [name, content] of files()) {
        writeWhole(out, name, content);
        written.push(name);
      }
    }
  } catch (error) {
    failures.push(`Not all files could be written to "${out}": ${reasonOf(error)}.`);
  }
  for (const warning of result.warnings) console.error(`warning: ${warning}`);
  for (const failure of failures) console.error(`error: ${failure}`);
  if (written.length > 0) console.error(`Wrote to ${out}: ${written.join(", ")}`);
  return failures.length > 0 ? STATUS.failed : STATUS.done;
}

export async function diagramCommand(name: string, flags: DiagramOptions & OutputFlags): Promise<number> {
  const { json: _, out, ...options } = flags;
  const model = loadModel(name);
  if (out !== undefined) prepareFolder(out);
  const terminal = process.stderr.isTTY && process.env.TERM !== "dumb";
  const bar = terminal ? (await import("./bar.js")).progressBar(Object.keys(options.vary)[0]) : undefined;
  let result: ReturnType<typeof diagram>;
  try {
    result = diagram(model, { ...options, onProgress: bar?.update });
  } finally {
    bar?.stop();
  }
  async function* files(): AsyncIterable<[string, string]> {
    yield ["diagram.json", `${JSON.stringify(result)}\n`];
    yield ["special.csv", specialCsv(result)];
    for (const branch of result.branches) yield [`branch-${branch.id}.csv`, branchCsv(result, branch)];
    yield* (await import("../report/figures.js")).diagramFigures(result);
  }
  return deliver({ result, table: () => diagramTable(result), files }, flags);
}

export async function rootsCommand(name: string, flags: RootsOptions & OutputFlags): Promise<number> {
  const { json: _, out, ...options } = flags;
  const model = loadModel(name);
  if (out !== undefined) prepareFolder(out);
  const result = roots(model, options);
  async function* files(): AsyncIterable<[string, string]> {
    yield ["roots.json", `${JSON.stringify(result)}\n`];
    yield ["roots.csv", rootsCsv(result)];
    yield ["roots.svg", (await import("../report/figures.js")).rootsFigure(result)];
  }
  return deliver({ result, table: () => rootsTable(result), files }, flags);
}
