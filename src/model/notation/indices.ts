// Indices and their ranges: a statement with a for clause stands for one statement for each entry.
import { brief, InputError } from "../../errors.js";
import type { Expression, Selection } from "../formula.js";
import type { Graph, Node } from "../graph.js";
import type { Source } from "../lexer.js";
import { LIMITS, tooMany } from "../limits.js";
import type { Locals } from "../past-notation.js";
import type { Loop, Target } from "../syntax.js";
import { excerpt } from "./readings.js";

export const NO_LOCALS: Locals = new Map();

/** An index is whole if it is this close to a whole number, as 0.1*30 is. */
const WHOLE = 1e-9;
/** The reach of a statement about a whole array, which any statement with indices overrides. */
export const WHOLE_ARRAY = LIMITS.indices + 1;

/** An index that its array lacks. It is no fault in a case of `if` that is not taken. */
export class OutOfRange extends InputError {}

export const labelOf = (name: string, indices: readonly number[]): string =>
  indices.length === 0 ? name : `${name}[${indices.join(",")}]`;

/** A statement for one entry. Of two for the same entry, that with the lesser `reach` holds. */
export interface Instance<Statement> {
  readonly statement: Statement;
  readonly locals: Locals;
  readonly indices: readonly number[];
  readonly label: string;
  readonly reach: number;
}

export class Indices {
  /** The indices of the sums and statements that are being read. */
  readonly current: [name: string, value: number][] = [];

  /** `size` gives the value of a formula that the layout depends on, and `spend` counts work. */
  constructor(
    private readonly source: Source,
    private readonly graph: Graph,
    private readonly size: (formula: Expression, locals: Locals) => number,
    private readonly spend: (work: number, at: number) => void,
  ) {}

  whole(formula: Expression, locals: Locals): number {
    const index =
      formula.kind === "name" && !formula.indices && !formula.part ? locals.get(formula.name) : undefined;
    const value =
      (typeof index === "number" ? this.graph.valueOf(index) : undefined) ?? this.size(formula, locals);
    if (Math.abs(value - Math.round(value)) <= WHOLE && Math.abs(value) < 2 ** 31)
      return Math.round(value) + 0;
    const text = excerpt(this.source, formula.from, formula.to);
    throw this.source.error(
      formula.from,
      `an index or a size is a whole number, but ${text} is ${brief(value)}${this.context()}.`,
    );
  }

  of({ indices }: Selection, locals: Locals): number[] {
    return indices ? indices.map((index) => this.whole(index, locals)) : [];
  }

  /** The words " for j = 1, k = 2", or none. */
  context(): string {
    return this.current.length > 0
      ? ` for ${this.current.map(([name, value]) => `${name} = ${value}`).join(", ")}`
      : "";
  }

  /** Does some work for each value of an index. `atEnd` is true for the first and the last. */
  over({ variable, first, last }: Loop, outer: Locals, work: (locals: Locals, atEnd: boolean) => void): void {
    const [low, high] = [this.whole(first, outer), this.whole(last, outer)];
    if (high - low >= LIMITS.entries) throw this.source.error(last.from, tooMany("entries"));
    this.spend(Math.max(0, high - low), variable.from);
    const entry: [string, number] = [variable.text, low];
    const depth = this.current.push(entry) - 1;
    try {
      for (; entry[1] <= high; entry[1]++)
        work(
          new Map(outer).set(variable.text, this.graph.constant(entry[1])),
          entry[1] === low || entry[1] === high,
        );
    } finally {
      this.current.length = depth;
    }
  }

  /** Does some work for each entry that a statement is about. */
  each({ loops = [] }: Target, work: (locals: Locals) => void): void {
    const from = (k: number, locals: Locals): void =>
      k === loops.length ? work(locals) : this.over(loops[k], locals, (inner) => from(k + 1, inner));
    from(0, NO_LOCALS);
  }

  /** Does some work with the indices of an instance in the messages. */
  within<Result>({ locals }: { locals: Locals }, work: () => Result): Result {
    const values = [...locals].map(([name, node]): [string, number] => [
      name,
      this.graph.valueOf(node as Node) ?? 0,
    ]);
    const outer = this.current.splice(0, Infinity, ...values);
    try {
      return work();
    } finally {
      this.current.splice(0, Infinity, ...outer);
    }
  }

  /** `most` names the limit on their number. */
  instances<Statement extends Target>(
    statements: readonly Statement[],
    most: keyof typeof LIMITS,
  ): Instance<Statement>[] {
    const found: Instance<Statement>[] = [];
    for (const statement of statements)
      this.each(statement, (locals) => {
        const indices = this.of(statement, locals);
        const label = labelOf(statement.name.text, indices);
        // An entry may have a general statement and one of its own.
        if (
          found.push({ statement, locals, indices, label, reach: statement.loops?.length ?? 0 }) >
          2 * LIMITS[most]
        )
          throw this.source.error(statement.name.from, tooMany(most));
      });
    return found;
  }

  /** The error for two statements about one entry, of which neither is the more particular. */
  twice(label: string, first: Target, second: Target): InputError {
    const where =
      first === second
        ? "by this statement for another value of its index"
        : `at ${this.source.place(first.name.from)}`;
    const advice =
      first !== second && second.loops ? " Give that entry a statement of its own, or change a range." : "";
    return this.source.error(second.name.from, `"${label}" is already declared ${where}.${advice}`);
  }

  /** The instances that hold, by their labels. */
  table<Item extends Instance<Target>>(
    instances: readonly Item[],
    twice = (first: Item, second: Item): Error => this.twice(first.label, first.statement, second.statement),
  ): Map<string, Item> {
    const table = new Map<string, Item>();
    for (const instance of instances)
      if (instance.reach < (table.get(instance.label)?.reach ?? Infinity))
        table.set(instance.label, instance);
    for (const instance of instances) {
      const chosen = table.get(instance.label);
      if (chosen && chosen !== instance && chosen.reach === instance.reach) throw twice(chosen, instance);
    }
    return table;
  }

  /** The error for an entry that an array lacks. `first` and `last` are the indices of its own. */
  lacking(
    name: string,
    from: number,
    indices: readonly number[],
    first?: readonly number[],
    last = first,
  ): InputError {
    if (!first || !last) return this.source.error(from, `"${name}" has no entries: its range is empty.`);
    if (indices.length !== first.length) {
      const form =
        first.length === 0
          ? "no index"
          : `${first.length} ${first.length > 1 ? "indices" : "index"}, as in ${labelOf(name, first)}`;
      return this.source.error(from, `"${name}" takes ${form}.`);
    }
    const range = `Its entries run from ${labelOf(name, first)} to ${labelOf(name, last)}.`;
    return new OutOfRange(
      this.source.error(from, `there is no ${labelOf(name, indices)}${this.context()}. ${range}`).message,
    );
  }
}
