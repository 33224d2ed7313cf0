// Vectors and matrices of numbers, and their form as nested lists.
import { InputError } from "../../errors.js";
import { LIMITS, tooMany } from "../limits.js";
import type { NestedList } from "../model.js";
import { labelOf } from "./indices.js";

/** The values lie row after row. */
export interface NumberArray {
  readonly shape: readonly number[];
  readonly values: Float64Array;
}

export const countOf = (shape: readonly number[]): number => shape.reduce((a, b) => a * b, 1);

export const describeShape = (shape: readonly number[]): string =>
  shape.length > 1 ? `${shape.join(" by ")} entries` : `${shape[0]} ${shape[0] === 1 ? "entry" : "entries"}`;

/** The indices of a place in the values, where those of the first entry are `first`. */
export function indicesAt(shape: readonly number[], first: readonly number[], place: number): number[] {
  return shape.map((size, k) => first[k] + (Math.floor(place / countOf(shape.slice(k + 1))) % size));
}

/** The name of the array in a name such as W[1,2], or else no name. */
export const arrayNameIn = (entry: string): string =>
  /^([^[]+)\[(?:0|-?[1-9]\d{0,9})(?:,(?:0|-?[1-9]\d{0,9})){0,9}\]$/.exec(entry)?.[1] ?? "";

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));

/** The lists that Hopfline has made. They are frozen, so they need no second check. */
const made = new WeakMap<object, NumberArray>();

export function nestedList(array: NumberArray): NestedList {
  const { shape, values } = array;
  const part = (depth: number, start: number): NestedList => {
    const stride = countOf(shape.slice(depth + 1));
    const entry = (_: unknown, k: number): number | NestedList =>
      depth + 1 < shape.length ? part(depth + 1, start + k * stride) : values[start + k] + 0;
    return Object.freeze(Array.from({ length: shape[depth] }, entry));
  };
  const list = part(0, 0);
  made.set(list, array);
  return list;
}

/** Checks the value that a user gave for an array with `rank` indices. One row or one column will do for a vector. */
export function arrayOf(name: string, given: unknown, rank: number): NumberArray {
  const known = isList(given) ? made.get(given) : undefined;
  if (known?.shape.length === rank) return known;
  const shape: number[] = [];
  for (let part = given; isList(part) && shape.length <= LIMITS.indices; part = part[0])
    shape.push(part.length);
  const flat = rank === 1 && shape.length === 2 && shape.includes(1);
  if ((shape.length !== rank && !flat) || shape.includes(0)) {
    const [kind, example] = rank === 1 ? ["a vector", "[1, 2]"] : ["a matrix", "[[0, 1], [2, 0]]"];
    const wanted = rank > 2 ? `an array with ${rank} indices` : `${kind}, such as ${example}`;
    const found = shape.length > 0 ? `a list of ${describeShape(shape)}` : String(given).slice(0, 40);
    throw new InputError(`The value for "${name}" must be ${wanted}, not ${found}.`);
  }
  if (countOf(shape) > LIMITS.entries) throw new InputError(`With "${name}", ${tooMany("entries")}`);
  const values = new Float64Array(countOf(shape));
  let place = 0;
  const fill = (part: unknown, path: readonly number[]): void => {
    const size = shape[path.length];
    if (!isList(part) || part.length !== size)
      throw new InputError(
        `Row ${path.join(",")} of "${name}" must have ${describeShape([size])}, as the first has.`,
      );
    for (let k = 0; k < size; k++) {
      const entry = part[k];
      if (path.length + 1 < shape.length) fill(entry, [...path, k + 1]);
      else if (typeof entry === "number" && Number.isFinite(entry)) values[place++] = entry;
      else {
        const shown = typeof entry === "string" ? JSON.stringify(entry) : String(entry);
        throw new InputError(
          `The value for "${labelOf(name, [...path, k + 1])}" must be a finite number, not ${shown.slice(0, 40)}.`,
        );
      }
    }
  };
  fill(given, []);
  return { shape: flat ? [values.length] : shape, values };
}

export const sameArray = (a: NumberArray, b: NumberArray): boolean =>
  a === b || (`${a.shape}` === `${b.shape}` && a.values.every((x, k) => x === b.values[k]));
