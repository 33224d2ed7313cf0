// What `hopfline check` prints. A large model is cut short, since its JSON has everything.
import type { Check } from "../commands/check.js";
import { brief } from "../errors.js";

/** The most items of a list, lines of a section, and characters of an equation. */
const SHOWN = { items: 40, lines: 40, delays: 12, characters: 600 };

/** The first items and the last, if there are too many. */
function shortened(items: readonly string[], most: number): string[] {
  const kept = Math.ceil(most / 8);
  return items.length <= most
    ? [...items]
    : [...items.slice(0, kept), `... (${items.length - kept - 1} more)`, items[items.length - 1]];
}

const listOf = (items: readonly string[]): string => shortened(items, SHOWN.items).join(", ") || "none";

const cut = (line: string): string =>
  line.length > SHOWN.characters
    ? `${line.slice(0, SHOWN.characters / 2)} ... (${line.length} characters)`
    : line;

function spanOf(values: readonly number[]): string {
  const [low, high] = [Math.min, Math.max].map((best) => brief(values.reduce((a, b) => best(a, b))));
  return low === high ? `all ${low}` : `from ${low} to ${high}`;
}

function shownValue(value: number | readonly unknown[]): string {
  if (typeof value === "number") return brief(value, 10);
  const entries = value.flat(Infinity) as number[];
  if (entries.length <= SHOWN.items)
    return `[${value.map((entry) => shownValue(entry as number)).join(", ")}]`;
  const shape: number[] = [];
  for (let level: unknown = value; Array.isArray(level); level = level[0]) shape.push(level.length);
  return `[${shape.join(" x ")} entries, ${spanOf(entries)}]`;
}

/** One line for each place in the model. */
function delayLines({ delays }: Check): string[] {
  const places = new Map<string, Check["delays"]>();
  for (const delay of delays)
    if (places.get(delay.text)?.push(delay) === undefined) places.set(delay.text, [delay]);
  const lines = [...places].map(([text, own]) => {
    const values = own.flatMap(({ value }) => value ?? []).sort((a, b) => a - b);
    const shown =
      values.length > SHOWN.delays
        ? `${values.length} delays, ${spanOf(values)}`
        : values.map((value) => brief(value)).join(", ");
    return `${cut(text)}: ${shown || "no value"}${own.every(({ constant }) => constant) ? "" : " at the guess"}`;
  });
  const all = delays.flatMap(({ value }) => value ?? []);
  return lines.length > SHOWN.lines && all.length > 0 ? [`${all.length} delays, ${spanOf(all)}`] : lines;
}

function forcingLine({ forcing }: Check): string {
  if (!forcing) return "none";
  if (forcing.period === null) return `the equations read t, but ${forcing.reason}`;
  const { period, switches } = forcing;
  return `period ${brief(period, 10)}${switches.length > 0 ? `, with switches at t = ${listOf(switches.map((t) => brief(t)))}` : ""}`;
}

export function checkText(result: Check): string {
  const { stateNames, parameters, start, positive, angles, equations, symmetries, totals } = result;
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length === 0
      ? [`${title}: none`]
      : [`${title}:`, ...shortened(lines, SHOWN.lines).map((line) => `  ${cut(line)}`)];
  const assigned = (values: object): string[] =>
    Object.entries(values).map(([name, value]) => `${name} = ${shownValue(value)}`);
  return [
    `States (${stateNames.length}): ${listOf(stateNames)}`,
    ...(positive.length > 0 ? [`Positive: ${listOf(positive)}`] : []),
    ...(angles.length > 0 ? [`Angles: ${listOf(angles)}`] : []),
    `Parameters: ${listOf(assigned(parameters))}`,
    `Guess: ${listOf(assigned(start))}`,
    ...section("Equations", equations),
    ...section("Delays", delayLines(result)),
    `Forcing: ${forcingLine(result)}`,
    ...(result.jumps ? ["Switches: the right-hand side jumps as a state changes"] : []),
    ...section(
      "Symmetries",
      symmetries.map(({ text }) => listOf(text.split(", "))),
    ),
    ...section(
      "Conserved totals",
      totals.map(({ text }) => text),
    ),
  ].join("\n");
}
