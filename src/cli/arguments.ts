// The values of flags. Each parser adds to the value so far, so a flag may be repeated.
import { InvalidArgumentError } from "commander";
import { parseModel } from "../model/parse-model.js";

const NUMBER = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;

/** A number, or a formula such as 1/4 or pi/2. */
export function number(text: string): number {
  if (NUMBER.test(text.trim()) && Number.isFinite(Number(text))) return Number(text);
  try {
    if (!/[\r\n#=']/.test(text)) return parseModel(`par value=(${text})\nx'=0`).parameters.value;
  } catch {
    // The place in a made-up model would mean nothing to the user.
  }
  throw new InvalidArgumentError(`"${text}" is not a finite number.`);
}

export function numbers(text: string, earlier: number[] = []): number[] {
  return [...earlier, ...text.split(",").map(number)];
}

function assignment(text: string, example: string): [name: string, value: string] {
  const [name, value, ...rest] = text.split("=").map((part) => part.trim());
  if (name && value && rest.length === 0) return [name.normalize("NFC"), value];
  const comma = NUMBER.test(text) ? " Write decimals with a point, not a comma." : "";
  throw new InvalidArgumentError(`Expected a form such as ${example}, not "${text}".${comma}`);
}

export function values(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const pairs = text.split(",").map((part) => assignment(part, "a=1,b=2"));
  return { ...earlier, ...Object.fromEntries(pairs.map(([name, value]) => [name, number(value)])) };
}

/** Lists of values by name, as in a=1,2,b=3. */
export function levels(text: string, earlier: Record<string, number[]> = {}): Record<string, number[]> {
  const lists = new Map(Object.entries(earlier));
  for (const part of text.split(/,(?=[^,]*=)/)) {
    const [name, list] = assignment(part, "tau=1,2.5");
    lists.set(name, numbers(list, lists.get(name)));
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
