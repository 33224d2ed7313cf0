// Reading models and writing results.
import {
  accessSync,
  constants,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { InputError } from "../errors.js";
import type { Model } from "../model/model.js";
import { parseModel } from "../model/parse-model.js";
import { suggest } from "../model/suggest.js";
import { models } from "../papers/models.js";
import { reasonOf } from "../study/trace.js";

const MAX_MODEL_BYTES = 4_000_000;

/** Text in UTF-8 or UTF-16. Bytes of another encoding are allowed in comments, where their meaning does not matter. */
function decode(bytes: Uint8Array, path: string): string {
  const little = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0);
  const big = (bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0);
  const text = new TextDecoder(little ? "utf-16le" : big ? "utf-16be" : "utf-8").decode(bytes);
  const line = text.split(/\r\n?|\n/).findIndex((content) => /^[^#]*\uFFFD/.test(content));
  if (line < 0) return text;
  throw new InputError(
    `${path}, line ${line + 1}: the text is not in UTF-8 or UTF-16. Save the file as UTF-8.`,
  );
}

/** The model in a file or, if there is no such file, the built-in model of that name. */
export function loadModel(name: string): Model {
  let bytes: Uint8Array | undefined;
  let directory = false;
  try {
    const stats = statSync(name, { throwIfNoEntry: false });
    directory = stats?.isDirectory() ?? false;
    if (stats && stats.size > MAX_MODEL_BYTES)
      throw new Error(`it exceeds the limit of ${MAX_MODEL_BYTES} bytes`);
    if (stats?.isFile() || stats?.isFIFO()) bytes = readFileSync(name);
  } catch (error) {
    throw new InputError(`Cannot read ${name}: ${reasonOf(error)}.`);
  }
  if (bytes) return parseModel(decode(bytes, name), { name });
  if (Object.hasOwn(models, name)) return models[name as keyof typeof models];
  const builtIn = Object.keys(models);
  throw new InputError(
    `"${name}" is ${directory ? "a folder, not a model file" : "neither a file nor a built-in model"}.` +
      `${suggest(name, builtIn)} The built-in models are ${builtIn.join(", ")}.`,
  );
}

/** Makes the output folder before any work is done, so that a wrong path wastes none. */
export function prepareFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw new InputError(`Cannot write to the folder "${folder}": ${reasonOf(error)}.`);
  }
}

/** Writes a file whole or not at all. */
export function writeWhole(folder: string, name: string, content: string): void {
  const draft = join(folder, `.${name}.${process.pid}.tmp`);
  try {
    writeFileSync(draft, content);
    renameSync(draft, join(folder, name));
  } finally {
    rmSync(draft, { force: true });
  }
}
