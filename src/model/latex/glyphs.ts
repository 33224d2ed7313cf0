// Letters that stand together, with the subscript, the primes and the power that follow them.
import { GAP, type Item, isLetters, isScript, isSign, spanOf, textOf } from "./items.js";
import type { Names, Written } from "./names.js";

export interface Glyphs {
  /** One word, or letters and digits with no space between them. */
  readonly letters: readonly Item[];
  readonly subscript?: Item;
  readonly label?: string;
  readonly power?: Item;
  /** The number of primes. */
  readonly order: number;
  /** The place of the first item after the letters, and after all these. */
  readonly lettersEnd: number;
  readonly end: number;
  readonly to: number;
}

const SIGN_WORDS: Partial<Record<string, string>> = {
  "*": "star",
  "+": "plus",
  "-": "minus",
  "∞": "inf",
  ",": "",
};

const isAttached = (item: Item | undefined): boolean =>
  (item?.kind === "letter" || item?.kind === "digit") && item.gap === GAP.none;

/** The end of the letters and digits that go on at a place. */
export function attachedEnd(items: readonly Item[], start: number): number {
  let end = start;
  while (isAttached(items[end])) end++;
  return end;
}

/** Reads from `start`, where a letter, a word or the name of a function stands. */
export function glyphsAt(items: readonly Item[], start: number, names: Names): Glyphs {
  const [first, second] = items.slice(start, start + 2);
  let end = first.kind === "letter" ? attachedEnd(items, start + 1) : start + 1;
  let letters = items.slice(start, end);
  if (/^[Dd]elta$/.test(first.text) && isLetters(second) && !names.find({ ...first, stem: first.text })) {
    // \Delta T is one name if the model has that name, and no \Delta.
    const joined: Item = {
      ...first,
      ...spanOf([first, second]),
      kind: "word",
      text: `${first.text}_${second.text}`,
    };
    if (names.hinted({ ...joined, stem: first.text, subscript: second.text }))
      [letters, end] = [[joined], end + 1];
  }
  let [subscript, power]: (Item | undefined)[] = [];
  let label: string | undefined;
  let order = 0;
  const lettersEnd = end;
  for (; end < items.length; end++) {
    const item = items[end];
    const sign = isScript(item, "^") && /^[-+*]$/.exec(textOf(item.parts[0]))?.[0];
    if (isSign(item, "'") && !power) order++;
    else if (isScript(item, "_") && !subscript) subscript = item;
    else if (sign && !label && !power) label = SIGN_WORDS[sign];
    else if (isScript(item, "^") && !power) power = item;
    else break;
  }
  return { letters, subscript, label, power, order, lettersEnd, end, to: spanOf(items.slice(start, end)).to };
}

/** A subscript as a part of a name. */
function wordOf(items: readonly Item[]): string {
  const parts = items.map(({ kind, text, accent, parts: [inner = []] }) => {
    if (kind === "letter" || kind === "digit") return text;
    if (kind === "group" || kind === "script") return `_${wordOf(inner)}_`;
    return `_${(kind === "sign" ? SIGN_WORDS[text] : undefined) ?? text}_${accent ?? ""}_${wordOf(inner)}_`;
  });
  return parts.join("").replace(/_+/g, "_").replace(/^_|_$/g, "");
}

/** The name that some letters make, with the subscript and the label of `glyphs` if those are given. */
export function writtenOf(letters: readonly Item[], glyphs?: Partial<Glyphs>): Written {
  const [{ from, variant, accent, font }] = letters;
  const [, stem, rest] = font ? [] : (/^([Dd]elta)_(.*)$/.exec(letters[0].text) ?? []);
  return {
    stem: stem ?? textOf(letters),
    from,
    to: glyphs?.to ?? letters[letters.length - 1].to,
    variant,
    accent,
    subscript: [rest, glyphs?.subscript && wordOf(glyphs.subscript.parts[0])].filter(Boolean).join("_"),
    label: glyphs?.label,
    literal: font !== undefined,
  };
}

/** Up to two ways to cut so many letters into pieces that are all `known`. Each lists the ends of its pieces. */
export function splits(count: number, known: (from: number, to: number) => boolean): number[][] {
  const ways: number[][][] = [[[]]];
  for (let to = 1; to <= count; to++) {
    ways[to] = [];
    for (let from = 0; from < to && ways[to].length < 2; from++)
      if (ways[from].length > 0 && known(from, to)) ways[to].push(...ways[from].map((way) => [...way, to]));
  }
  return ways[count].slice(0, 2);
}
