// Reading models and writing results.
import {
  accessSync,
  constants,
  existsSync,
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
import type { Diagram } from "../study/results.js";
import { checkDiagram } from "../study/saved.js";
import { reasonOf } from "../study/trace.js";

const MAX_MODEL_BYTES = 4_000_000;

const MAX_DATA_BYTES = 400_000_000;

/** The text of a file in UTF-8 or UTF-16. Bytes of another encoding become U+FFFD. */
export function readText(path: string, limit = MAX_DATA_BYTES): string {
  let bytes: Uint8Array;
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile() && !stats?.isFIFO())
      throw new Error(stats ? "it is not a file" : "there is no such file");
    if (stats.size > limit) throw new Error(`it exceeds the limit of ${limit} bytes`);
    bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
  const little = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0);
  const big = (bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0);
  return new TextDecoder(little ? "utf-16le" : big ? "utf-16be" : "utf-8").decode(bytes);
}

/** The model in a file or, if there is no such file, the built-in model of that name. */
export function loadModel(name: string): Model {
  const builtIn = Object.keys(models);
  if (!existsSync(name) || statSync(name).isDirectory()) {
    if (builtIn.includes(name)) return models[name as keyof typeof models];
    throw new InputError(
      `"${name}" is neither a file nor a built-in model.${suggest(name, builtIn)} The built-in models are ${builtIn.join(", ")}.`,
    );
  }
  const text = readText(name, MAX_MODEL_BYTES);
  // Another encoding does no harm in a comment.
  const line = text.split(/\r\n?|\n/).findIndex((content) => /^[^#]*\uFFFD/.test(content));
  if (line >= 0)
    throw new InputError(
      `${name}, line ${line + 1}: the text is not in UTF-8 or UTF-16. Save the file as UTF-8.`,
    );
  return parseModel(text, { name });
}

export function readJson(path: string): unknown {
  const text = readText(path);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`${path}: this is not whole JSON (${reasonOf(error)}).`);
  }
}

export function loadDiagram(path: string): Diagram {
  const result = readJson(path) as Diagram;
  try {
    checkDiagram(result);
    return result;
  } catch (error) {
    throw new InputError(`${path}: ${reasonOf(error)}.`);
  }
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

/** Writes a file whole or not at all, even if other threads or machines write it too. */
export function writeWhole(folder: string, name: string, content: string | Uint8Array): void {
  const draft = join(folder, `.${name}.${Math.random().toString(36).slice(2)}.tmp`);
  try {
    writeFileSync(draft, content);
    renameSync(draft, join(folder, name));
  } finally {
    rmSync(draft, { force: true });
  }
}
