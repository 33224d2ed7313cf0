// Reads lists: of the items of a statement, of the ranges of its indices, and of the entries of a matrix.
import { type Expression, LIST } from "../formula.js";
import { LIMITS } from "../limits.js";
import type { Loop, Target } from "../syntax.js";
import { isLoop } from "./declared.js";
import { ProductParser } from "./products.js";

export class ListParser extends ProductParser {
  /** Items separated by commas or by space alone. A clause with for also serves the items with indices just before it. */
  protected list<Item extends Target>(item: () => Item): Item[] {
    const items: Item[] = [];
    this.listing = true;
    do {
      const next = this.looped(item());
      const mentions = ({ indices }: Target): boolean =>
        indices?.some(
          (index) =>
            index.kind === "name" && next.loops?.some(({ variable }) => variable.text === index.name),
        ) === true;
      for (let k = items.length - 1; k >= 0 && !items[k].loops && mentions(items[k]); k--)
        items[k] = { ...items[k], loops: next.loops };
      if (items.push(next) > LIMITS.parameters)
        throw this.source.error(
          this.peek(-1).from,
          `a list exceeds the limit of ${LIMITS.parameters} items.`,
        );
      this.refuseDecimalComma();
    } while (this.accept(",") ? this.peek().kind !== "end" : this.peek().kind === "name" && this.spaced());
    this.listing = false;
    return items;
  }

  /** The statement with its clauses: for j in 1..n, k in 1..m or for j, k in 1..n. */
  protected looped<Item extends Target>(item: Item): Item {
    const loops: Loop[] = [];
    const follows = (): boolean => {
      const k = Number(this.peek().text === ",");
      const more = loops.length > 0 && k === 1 && this.peek(1).kind === "name" && this.peek(2).text === "in";
      const found = more || isLoop(this.tokens, this.at + k);
      if (found) this.at += more ? 1 : k + 1;
      return found;
    };
    while (follows()) {
      const variables = [this.name("an index")];
      while (this.accept(",")) variables.push(this.name("an index"));
      this.at++;
      const first = this.sum();
      if (!this.accept("..")) throw this.unexpected('".." in a range such as 1..n');
      const last = this.sum();
      for (const variable of variables) {
        if (variable.text === "t" || loops.some((loop) => loop.variable.text === variable.text))
          throw this.source.error(
            variable.from,
            `"${variable.text}" is in use. Choose another name for this index.`,
          );
        if (loops.push({ variable, first, last }) > LIMITS.indices)
          throw this.source.error(variable.from, `a statement has at most ${LIMITS.indices} indices.`);
      }
    }
    const k = Number(this.peek().text === ",");
    if (
      this.peek(k).text === "for" &&
      this.peek(k + 1).kind === "name" &&
      ["in", "="].includes(this.peek(k + 2).text) &&
      !this.isOwn("for")
    )
      throw this.source.error(this.peek(k).from, "write a range as for j in 1..n.");
    return loops.length > 0 ? { ...item, loops } : item;
  }

  /** Whether the next bracket holds several entries, or rows. */
  protected holdsList(): boolean {
    return this.holdsComma(0) || (this.peek(1).square === true && this.holdsComma(1));
  }

  /** Reads [1, 2], [[1, 2], [3, 4]] or [1, 2; 3, 4]. */
  protected literal(): Expression {
    const { from } = this.tokens[this.at++];
    const list = (args: Expression[], start: number): Expression => ({
      kind: "call",
      name: LIST,
      args,
      from: start,
      to: this.peek(-1).to,
    });
    const rows: Expression[][] = [[]];
    do {
      if (this.source.plain[this.peek(-1).from] === ";") rows.push([]);
      if (this.peek().text === ")" && rows[0].length > 0) break;
      const isRow = this.peek().square && [",", ")", "("].includes(this.peek(this.beyond(0)).text);
      const start = this.at;
      rows[rows.length - 1].push(isRow ? this.nested(() => this.literal()) : this.item());
      if (!isRow) this.refuseSpacedEntries(start);
    } while (this.accept(","));
    this.closed(from, undefined);
    const full = rows.filter((row) => row.length > 0);
    const nested = full.length === 1 || (full[0][0].kind === "call" && full[0][0].name === LIST);
    return list(nested ? full.flat() : full.map((row) => list(row, row[0].from)), from);
  }

  /** [1 -2] and [a b] would be lists of two entries elsewhere. The entry that starts at `start` has been read. */
  private refuseSpacedEntries(start: number): void {
    for (let k = start - this.at + 1; k < 0; k = this.peek(k).text === "(" ? this.beyond(k) : k + 1) {
      const [last, token] = [this.peek(k - 1), this.peek(k)];
      const starts = token.kind !== "symbol" || (/^[-+]$/.test(token.text) && !this.spaced(k + 1));
      if (
        starts &&
        this.spaced(k) &&
        (last.kind !== "symbol" || last.text === ")") &&
        token.text !== "mod" &&
        last.text !== "mod"
      )
        throw this.source.error(
          token.from,
          "this could be the next entry or a part of the last. Put a comma between entries, and a * between factors.",
        );
    }
  }
}
