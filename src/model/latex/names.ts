// The names of a model as LaTeX meets them: \beta_{12} is beta_12, beta12 or β₁₂, whichever the model declares.
import { LATEX_GREEK } from "../greek.js";
import type { Source } from "../lexer.js";
import type { Budget, Span } from "./items.js";

/** A name as it is written. */
export interface Written extends Span {
  readonly stem: string;
  /** The stem of a letter in another form or font, such as varphi. */
  readonly variant?: string;
  readonly accent?: string;
  readonly subscript?: string;
  /** A raised sign that belongs to the name: star, plus or minus. */
  readonly label?: string;
  /** Whether the letters are in a font for words, which makes them the name that is spelled just so. */
  readonly literal?: boolean;
}

export interface Meaning {
  /** The spelling in the plain language. */
  readonly name: string;
  kind: "parameter" | "state" | "definition" | "function";
  /** The number of indices. */
  rank: number;
  /** For a named expression: the names that its formula mentions. */
  mentions?: () => Iterable<string>;
}

const MARKS: Partial<Record<string, string>> = {
  "\u0304": "_bar_",
  "\u0305": "_bar_",
  "\u0302": "_hat_",
  "\u0303": "_tilde_",
};

/** What all spellings of a name have in common. */
export const keyOf = (name: string): string =>
  name
    .normalize("NFKD")
    .replace(/\p{M}/gu, (mark) => MARKS[mark] ?? mark)
    .replace(/[A-Za-z]+/g, (word) => LATEX_GREEK.get(word) ?? word)
    .replaceAll("_", "");

const isPlain = ({ accent, subscript, label }: Written): boolean => !accent && !subscript && !label;

/** Names by their keys. */
class Spellings {
  private readonly byKey = new Map<string, Set<string>>();

  add(name: string): void {
    this.byKey.set(keyOf(name), (this.byKey.get(keyOf(name)) ?? new Set<string>()).add(name));
  }

  /** The names that one of these stems meets, with the rest of what is written. */
  met(written: Written, stems: readonly string[]): string[] {
    const { accent, subscript, label } = written;
    if (written.literal && isPlain(written) && this.byKey.get(keyOf(written.stem))?.has(written.stem))
      return [written.stem];
    for (const stem of stems) {
      const orders = isPlain(written)
        ? [[stem]]
        : [
            [stem, accent, subscript, label],
            [stem, subscript, accent, label],
            [stem, accent, label, subscript],
            [accent, stem, subscript, label],
          ];
      // The word beta is no b_\eta.
      const joined = orders
        .map((parts) => parts.join("").replaceAll("_", ""))
        .filter((name) => !LATEX_GREEK.has(name));
      const keys = new Set([...orders.map((parts) => parts.join("_")), ...joined].map(keyOf));
      const names = [...keys].flatMap((key) => [...(this.byKey.get(key) ?? [])]);
      // Km is not K_m.
      const fitting =
        isPlain(written) && !stem.includes("_") ? names.filter((name) => !/[_₀-₉]/.test(name)) : names;
      if (fitting.length > 0) return fitting;
    }
    return [];
  }
}

export class Names {
  readonly meanings = new Map<string, Meaning>();
  /** The complex states. */
  readonly complex = new Set<string>();
  /** The keys of the letters that the LaTeX has in their usual form. */
  readonly usual = new Set<string>();
  /** Whether an index starts at 0, so that x_0 may be an entry of an array. */
  fromZero = false;
  private readonly declared = new Spellings();
  private readonly constant = new Map<string, boolean>();
  /** The names in plain statements, and then those in embedded ones that are not in force. A new name is spelled as there. */
  readonly hints = [new Spellings(), new Spellings()];

  constructor(
    private readonly source: Source,
    private readonly budget: Budget,
  ) {}

  add(name: string, kind: Meaning["kind"], rank = 0): Meaning {
    const meaning = this.meanings.get(name) ?? { name, kind, rank };
    this.meanings.set(name, meaning);
    this.declared.add(name);
    return meaning;
  }

  find(written: Written): Meaning | undefined {
    const [name, other] = this.declared.met(written, this.stemsOf(written));
    if (other === undefined) return this.meanings.get(name);
    const literal = `\\mathit{${name.replaceAll("_", "\\_")}}`;
    throw this.source.error(
      written.from,
      `this could mean "${name}" or "${other}", which are one name in LaTeX. Rename one of them, or write it as in ${literal}.`,
    );
  }

  /** The spelling that plain statements have for a name. */
  hinted(written: Written): string | undefined {
    return this.hints.flatMap((hints) => hints.met(written, this.stemsOf(written)))[0];
  }

  /** The name of something that LaTeX declares. */
  spelled(written: Written): string {
    const { stem, variant, accent, subscript, label } = written;
    const own = variant && this.usual.has(keyOf(stem)) ? variant : stem;
    return (
      this.find(written)?.name ??
      this.hinted(written) ??
      [own, accent, subscript, label].filter(Boolean).join("_")
    );
  }

  /** Whether a name stands for a formula in the parameters alone. */
  isConstant(name: string, at: number): boolean {
    const meaning = this.meanings.get(name);
    if (meaning?.kind !== "definition") return meaning ? meaning.kind === "parameter" : name !== "t";
    if (!this.constant.has(name)) {
      // A name that is defined by itself is a state.
      this.constant.set(name, false);
      const mentioned = [...(meaning.mentions?.() ?? ["t"])];
      this.constant.set(
        name,
        this.budget.nested(at, () => mentioned.every((other) => this.isConstant(other, at))),
      );
    }
    return this.constant.get(name) === true;
  }

  private stemsOf({ stem, variant }: Written): string[] {
    const stems = keyOf(stem) === "ε" ? [stem, "eps"] : [stem];
    return variant ? [variant, ...(this.usual.has(keyOf(stem)) ? [] : stems)] : stems;
  }
}
