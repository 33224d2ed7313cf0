// The values of flags. Each parser adds to the value so far, so a flag may be repeated.

import { InvalidArgumentError } from "commander";
import { MAX_JOBS } from "../commands/sweep.js";
import { InputError } from "../errors.js";
import { plainName } from "../model/lexer.js";
import { LIMITS } from "../model/limits.js";
import type { NestedList } from "../model/model.js";
import { parseModel } from "../model/parse-model.js";

const NUMBER = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;

/** A number, or a formula such as 1/4 or pi/2. */
export function number(text: string): number {
  if (NUMBER.test(text.trim()) && Number.isFinite(Number(text))) return Number(text);
  try {
    // 1e is a number that was cut short, and no product.
    const value = /[\r\n#=']|\de\s*$/.test(text)
      ? undefined
      : parseModel(`par value=(${text})\nx'=0`).parameters.value;
    if (value !== undefined) return value;
  } catch (error) {
    // The place in a made-up model would mean nothing to the user.
    if (!(error instanceof InputError)) throw error;
  }
  throw new InvalidArgumentError(`"${text}" is not a finite number.`);
}

export function numbers(text: string, earlier: number[] = []): number[] {
  return [...earlier, ...itemsOf(text).map(number)];
}

/** The parts between those commas that stand in no bracket, as that of W[1,2] does. */
function itemsOf(text: string): string[] {
  const items = [""];
  let depth = 0;
  for (const character of text) {
    depth = Math.max(0, depth + Number("([".includes(character)) - Number(")]".includes(character)));
    if (character === "," && depth === 0) items.push("");
    else items[items.length - 1] += character;
  }
  return items;
}

/** A name as results spell it: without spaces among its indices, and with plain primes. */
const stateName = (typed: string): string =>
  plainName(typed)
    .replace(/\[.*\]/, (indices) => indices.replace(/\s/g, ""))
    .replace(/[′’]/g, "'");

function assignment(text: string, example: string): [name: string, value: string] {
  const [name, value, ...rest] = text.split("=").map((part) => part.trim());
  if (name && value && rest.length === 0) return [stateName(name), value];
  const comma = NUMBER.test(text) ? " Write decimals with a point, not a comma." : "";
  throw new InvalidArgumentError(`Expected a form such as ${example}, not "${text}".${comma}`);
}

/** A number, a list such as [[0,1],[2,0]], or the name of the file that holds such a list. */
export type FlagValue = number | NestedList | { readonly file: string };

function list(text: string, depth = 0): number | NestedList {
  const inner = /^\s*\[(.*)\]\s*$/s.exec(text)?.[1];
  return inner === undefined || depth > LIMITS.indices
    ? number(text)
    : itemsOf(inner).map((item) => list(item, depth + 1));
}

export function values(text: string, earlier: Record<string, FlagValue> = {}): Record<string, FlagValue> {
  // The name of a file may hold any sign. It ends at a comma before the next name and its =.
  const parts = text.split(/((?<==\s*)@.*?(?=,[^,=/\\]+(?:,[-\d\s,]+\][^,=]*)?=|$))/s);
  const files = parts.filter((_, k) => k % 2 === 1).map((path) => path.slice(1));
  const pairs = itemsOf(parts.map((part, k) => (k % 2 ? "@" : part)).join("")).map((part) =>
    assignment(part, "a=1,b=2"),
  );
  const read = (value: string): FlagValue => (value === "@" ? { file: files.shift() ?? "" } : list(value));
  return { ...earlier, ...Object.fromEntries(pairs.map(([name, value]) => [name, read(value)])) };
}

/** Lists of values by name, as in a=1,2,b=3. */
export function levels(text: string, earlier: Record<string, number[]> = {}): Record<string, number[]> {
  const lists = new Map(Object.entries(earlier));
  let name: string | undefined;
  for (let item of itemsOf(text)) {
    if (name === undefined || item.includes("=")) [name, item] = assignment(item, "tau=1,2.5");
    lists.set(name, numbers(item, lists.get(name)));
  }
  return Object.fromEntries(lists);
}

export function range(
  text: string,
  earlier?: Record<string, [number, number]>,
): Record<string, [number, number]> {
  const [name, span] = assignment(text, "tau=0:10");
  const ends = span.split(":");
  if (ends.length !== 2) throw new InvalidArgumentError(`Expected a range such as ${name}=0:10.`);
  if (earlier && Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`${name} has a range already.`);
  return Object.fromEntries([...Object.entries(earlier ?? {}), [name, [number(ends[0]), number(ends[1])]]]);
}

export function columns(text: string): (number | string)[] {
  const parts = text.split(",").map((part) => (/^\d+$/.test(part.trim()) ? Number(part) : part.trim()));
  if (parts.length !== 2) throw new InvalidArgumentError("Expected two columns, such as 1,3 or tau,period.");
  return parts;
}

/** The values of one parameter, as LO:HI:N, as LO:HI:N:log or as a list. */
export function grid(text: string, earlier: Record<string, number[]> = {}): Record<string, number[]> {
  const [name, spec] = assignment(text, "k=20:60:5");
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`${name} has a grid already.`);
  if (!spec.includes(":")) return { ...earlier, [name]: numbers(spec) };
  const log = spec.endsWith(":log");
  const [low, high, count, ...rest] = spec.replace(/:log$/, "").split(":").map(number);
  if (
    rest.length > 0 ||
    !(Number.isInteger(count) && count >= 2 && count <= MAX_JOBS) ||
    (log && !(low * high > 0))
  ) {
    throw new InvalidArgumentError(
      `Expected LO:HI:N with N from 2 to ${MAX_JOBS}, the same with :log and ends of one sign, or a list such as 1,2,5.`,
    );
  }
  const at = (share: number): number =>
    log ? low * (high / low) ** share : low * (1 - share) + high * share;
  return {
    ...earlier,
    [name]: Array.from({ length: count }, (_, k) => Number(at(k / (count - 1)).toPrecision(14))),
  };
}

export function shard(text: string): [number, number] {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index >= 1 && index <= count) return [index, count];
  throw new InvalidArgumentError("Expected I/N with I from 1 to N, such as 2/4.");
}
