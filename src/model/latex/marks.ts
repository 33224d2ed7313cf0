// One form for all ways to write a derivative, and accents as parts of names. A derivative of a name becomes primes after
// it. That of anything else becomes the command "d/dt", with a prime for each order.
import type { Source } from "../lexer.js";
import {
  GAP,
  type Item,
  isCommand,
  isLetters,
  isScript,
  isSign,
  itemAt,
  type Span,
  spanOf,
  textOf,
  withGap,
} from "./items.js";
import { ACCENTS, DOTS } from "./vocabulary.js";

export const DERIVATIVE = "d/dt";

/** The combining characters of letters such as ẋ and ẍ. */
const COMBINING_DOT = "\u0307";

const primes = (span: Span, order: number): Item[] =>
  Array.from({ length: order }, () => itemAt(span, "sign", "'"));

export const isD = (item: Item | undefined): boolean =>
  (isLetters(item) && item?.text === "d") || isCommand(item, "partial");

/** The items with \mathrm{dt} as the two letters that it means. */
export const withLoneD = (items: readonly Item[]): Item[] =>
  items.flatMap((item) =>
    item.font === "upright" && /^d.$/.test(item.text)
      ? [{ ...item, text: "d" }, itemAt(item, "letter", item.text[1])]
      : [item],
  );

const isTime = ({ text, parts }: Item): boolean =>
  text === "()" && (parts[0].length === 1 || parts[0][0]?.text === "t");

/** If the items are one name, with any subscript and time: its letters as one word, and what follows them. */
function nameIn(items: readonly Item[], span: Span): Item[] | undefined {
  const count = items.findIndex(
    (item, k) => k > 0 && !((item.kind === "letter" || item.kind === "digit") && item.gap === GAP.none),
  );
  const letters = count < 0 ? items : items.slice(0, count);
  const rest = items.slice(letters.length);
  const fits = rest.every(
    (item, k) => isScript(item, "_") || isSign(item, "'") || (isTime(item) && k === rest.length - 1),
  );
  if (!isLetters(letters[0]) || !fits || (letters.length > 1 && letters[0].kind === "word")) return undefined;
  return [{ ...letters[0], kind: "word", text: textOf(letters), from: span.from, to: span.to }, ...rest];
}

/** The derivative of some items, or of what follows if there are none. */
function derived(operand: readonly Item[], order: number, whole: Item): Item[] {
  const name = nameIn(operand, whole);
  if (name) return withGap([name[0], ...primes(whole, order), ...name.slice(1)], whole.gap);
  const command = { ...itemAt(whole, "command", DERIVATIVE), parts: [primes(whole, order)] };
  if (operand.length === 0) return [{ ...command, gap: whole.gap }];
  return [{ ...whole, kind: "bracket", text: "()", parts: [[command, ...operand]] }];
}

/** The derivative that a fraction is, if it is one. */
function leibniz(
  source: Source,
  top: readonly Item[],
  bottom: readonly Item[],
  whole: Item,
): Item[] | undefined {
  const [[d, ...above], [lower, ...below]] = [top, bottom].map(withLoneD);
  const [, power = "1"] = /^t(?:\^(\d))?$/.exec(textOf(below)) ?? [undefined, "none"];
  if (!isD(d) || !isD(lower)) return undefined;
  if (power === "none") {
    if (d.kind === "letter") return undefined;
    throw source.error(whole.from, "a model has derivatives by the time t only.");
  }
  const raised = isScript(above[0], "^");
  if ((raised ? textOf(above[0].parts[0]) : "1") !== power || power === "0")
    throw source.error(
      whole.from,
      "the two orders of this derivative differ. Write it as in \\frac{d^2x}{dt^2}.",
    );
  return derived(above.slice(Number(raised)), Number(power), whole);
}

/** The number of items of a derivative such as dx/dt or d^2x/dt^2 that starts at `at`, and the place of its slash. */
function slashedAt(items: readonly Item[], at: number): { slash: number; end: number } | undefined {
  if (!isD(items[at]) || (isLetters(items[at - 1]) && items[at].gap === GAP.none)) return undefined;
  const near = items.slice(at, at + 12);
  const slash = near.findIndex((item) => item.kind === "sign");
  if (!isSign(near[slash], "/") || !isD(near[slash + 1]) || near[slash + 2]?.text !== "t") return undefined;
  return { slash: at + slash, end: at + slash + (isScript(near[slash + 3], "^") ? 4 : 3) };
}

function rewritten(source: Source, item: Item): Item[] {
  const { kind, text, parts } = item;
  if (kind === "letter" && text.normalize("NFD").includes(COMBINING_DOT))
    return [
      { ...item, text: text.normalize("NFD").replace(COMBINING_DOT, "").normalize("NFC") },
      ...primes(item, 1),
    ];
  if (kind !== "command" || parts.length === 0) return [item];
  if (text === "frac") return leibniz(source, parts[0], parts[1], item) ?? [item];
  if (DOTS.includes(text)) return derived(parts[0], DOTS.indexOf(text) + 1, item);
  const name = ACCENTS.has(text) ? nameIn(parts[0], item) : undefined;
  return name && !name[0].accent
    ? [{ ...name[0], accent: ACCENTS.get(text), gap: item.gap }, ...name.slice(1)]
    : [item];
}

export function marked(source: Source, items: readonly Item[]): Item[] {
  const result: Item[] = [];
  for (let at = 0; at < items.length; at++) {
    const found = slashedAt(items, at);
    const whole = found && { ...items[at], ...spanOf(items.slice(at, found.end)) };
    const slashed =
      whole && leibniz(source, items.slice(at, found.slash), items.slice(found.slash + 1, found.end), whole);
    for (const item of slashed ?? rewritten(source, items[at])) result.push(item);
    if (slashed) at = found.end - 1;
  }
  return result;
}
