// The states that the equations declare. An unknown of order k has k of them, and twice as many if it is complex.
import type { Selection } from "../formula.js";
import type { Graph } from "../graph.js";
import type { Source } from "../lexer.js";
import { LIMITS, tooMany } from "../limits.js";
import { suggest } from "../suggest.js";
import type { Equation, Program, Target } from "../syntax.js";
import type { Value } from "./complex.js";
import { type Indices, type Instance, labelOf, WHOLE_ARRAY } from "./indices.js";
import { presentSlopes } from "./parts.js";

/** A name, or an entry of an array, that an equation determines. */
export interface Unknown {
  readonly name: string;
  readonly indices: readonly number[];
  readonly label: string;
  /** The order of its highest derivative, or 0 if its equation has none. */
  order: number;
  /** The states for each order: 2 if it is complex. */
  width: number;
  /** The index of its first state. */
  first: number;
  equation?: Instance<Equation>;
}

/** Some states that a statement is about: one, or the two parts of a complex one. */
export type Chosen<Statement> = Instance<Statement> & { readonly states: readonly number[] };

const PARTS = ["re", "im"];

const byIndices = (a: Unknown, b: Unknown): number =>
  a.indices.reduce((found, index, k) => found || index - b.indices[k], 0);

/** The derivatives that an equation may determine. */
export const slopesOf = (equation: Equation): ReturnType<typeof presentSlopes> => {
  if (equation.form !== "general") return [];
  const left = presentSlopes(equation.left);
  return left.length > 0 ? left : presentSlopes(equation.value);
};

export class States {
  readonly names: string[] = [];
  readonly unknowns: Unknown[];
  private readonly byLabel = new Map<string, Unknown>();
  private readonly byName = new Map<string, Unknown[]>();

  constructor(
    private readonly source: Source,
    private readonly graph: Graph,
    private readonly indices: Indices,
    { equations, complex }: Program,
  ) {
    const all = indices.instances(equations, "states");
    const least = new Map<string, number>();
    for (const { label, reach } of all) least.set(label, Math.min(reach, least.get(label) ?? reach));
    this.match(all.filter(({ label, reach }) => reach === least.get(label)));
    for (const list of this.byName.values()) list.sort(byIndices);
    this.unknowns = [...this.byName.values()].flat();
    if (this.unknowns.length === 0)
      throw source.error(equations[0].name.from, "the model has no state: this range is empty.");
    for (const { statement, unknown } of this.unknownsOf(complex)) {
      if (statement.order || statement.part)
        throw source.error(statement.name.from, `write complex ${statement.name.text}.`);
      unknown.width = 2;
    }
    for (const unknown of this.unknowns) {
      unknown.first = this.names.length;
      for (let order = 0; order < Math.max(1, unknown.order); order++)
        for (const part of unknown.width > 1 ? [".re", ".im"] : [""])
          if (this.names.push(unknown.label + part + "'".repeat(order)) > LIMITS.states)
            throw source.error(unknown.equation?.statement.name.from ?? 0, tooMany("states"));
    }
  }

  /** The present value of an unknown or of a derivative. Nothing, if it has no such derivative. */
  read(name: string, indices: readonly number[], order: number, from: number): Value | undefined {
    const { graph } = this;
    const { order: highest, width, first } = this.find(name, indices, from);
    if (order > highest) return undefined;
    const slope = order === highest && order > 0;
    const state = first + (order - Number(slope)) * width;
    const re = graph.leaf(slope ? "slope" : "state", state, graph.zero);
    return width > 1 ? { re, im: graph.leaf(slope ? "slope" : "state", state + 1, graph.zero) } : re;
  }

  /** The states that the statements are about, as far as no more particular statement is. */
  chosen<Statement extends Target>(statements: readonly Statement[]): Chosen<Statement>[] {
    const all = this.unknownsOf(statements).flatMap(({ unknown, ...instance }) => {
      const states = this.statesOf(unknown, instance.statement, instance.statement.name.from);
      return states.map((state) => ({ ...instance, states, label: this.names[state] }));
    });
    const twice = (_: unknown, { label, statement }: Chosen<Statement>): Error =>
      this.source.error(statement.name.from, `"${label}" is given twice.`);
    return [...this.indices.table(all, twice).values()];
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  private statesOf(
    { label, order: highest, width, first }: Unknown,
    { order = 0, part }: Selection,
    from: number,
  ): number[] {
    if (order >= Math.max(1, highest))
      throw this.source.error(
        from,
        `"${label}${"'".repeat(order)}" is not a state: the equation of ${label} determines it.`,
      );
    if (part && width === 1) throw this.source.error(from, `"${label}" has no parts. Declare it as complex.`);
    const states = Array.from({ length: width }, (_, k) => first + order * width + k);
    return part ? [states[PARTS.indexOf(part)]] : states;
  }

  private unknownsOf<Statement extends Target>(
    statements: readonly Statement[],
  ): (Instance<Statement> & { unknown: Unknown })[] {
    const wholes = new Set<string>();
    return this.indices.instances(statements, "parameters").flatMap((instance) => {
      const { name, order, part } = instance.statement;
      const { text, from } = name;
      const repeated =
        instance.indices.length === 0 && wholes.size === wholes.add(`${text} ${order} ${part}`).size;
      if (repeated) throw this.source.error(from, `"${text}${"'".repeat(order ?? 0)}" is given twice.`);
      const list = this.byName.get(text);
      if (!list)
        throw this.source.error(from, `"${text}" is not a state.${suggest(text, this.byName.keys())}`);
      if (instance.indices.length === 0)
        return list.map((unknown) => ({ ...instance, unknown, reach: WHOLE_ARRAY }));
      return [
        {
          ...instance,
          unknown: this.indices.within(instance, () => this.find(text, instance.indices, from)),
        },
      ];
    });
  }

  private find(name: string, indices: readonly number[], from: number): Unknown {
    const found = this.byLabel.get(labelOf(name, indices));
    if (found) return found;
    const list = this.byName.get(name);
    throw this.indices.lacking(name, from, indices, list?.[0].indices, list?.at(-1)?.indices);
  }

  private declare(name: string, indices: readonly number[], order: number, from: number): Unknown {
    const label = labelOf(name, indices);
    let unknown = this.byLabel.get(label);
    if (!unknown) {
      const list = this.byName.get(name) ?? [];
      if (indices.length > LIMITS.indices) throw this.source.error(from, tooMany("indices"));
      if (list.length > 0 && list[0].indices.length !== indices.length)
        throw this.indices.lacking(name, from, indices, list[0].indices);
      unknown = { name, indices, label, order, width: 1, first: 0 };
      list.push(unknown);
      this.byName.set(name, list);
      if (this.byLabel.set(label, unknown).size > LIMITS.states)
        throw this.source.error(from, tooMany("states"));
    }
    unknown.order = Math.max(unknown.order, order);
    return unknown;
  }

  /** Gives each unknown an equation that holds its highest derivative. */
  private match(instances: readonly Instance<Equation>[]): void {
    for (const { statement, indices } of instances)
      this.declare(statement.name.text, indices, 0, statement.name.from);
    const places = new Map<Unknown, number>();
    const held = new Map(
      instances.map((instance) => {
        const { statement, locals, indices } = instance;
        const own = { name: statement.name.text, from: statement.name.from, order: statement.form ? 0 : 1 };
        const slopes = statement.form === "general" ? slopesOf(statement) : [own];
        const found = slopes.map((slope) => {
          const { name, from, order = 1 } = slope;
          const unknown = this.declare(
            name,
            "kind" in slope ? this.indices.of(slope, locals) : indices,
            order,
            from,
          );
          places.set(unknown, from);
          return { unknown, order };
        });
        return [instance, found];
      }),
    );
    const assign = (instance: Instance<Equation>, seen: Set<Unknown>): boolean => {
      const open = (held.get(instance) ?? []).flatMap(({ unknown, order }) =>
        order === unknown.order ? [unknown] : [],
      );
      const taken =
        open.find(({ equation }) => !equation) ??
        open.find((other) => !seen.has(other) && other.equation && assign(other.equation, seen.add(other)));
      if (taken) taken.equation = instance;
      return taken !== undefined;
    };
    const extra = instances.filter((instance) => !assign(instance, new Set()))[0];
    if (extra) {
      const other = this.byLabel.get(extra.label)?.equation;
      if (!other)
        throw this.source.error(
          extra.statement.name.from,
          `this equation lacks the highest derivative of ${extra.label}, which another one holds.`,
        );
      const [first, second] = [other.statement, extra.statement].sort((a, b) => a.name.from - b.name.from);
      throw this.indices.twice(extra.label, first, second);
    }
    for (const [{ equation, label, order }, from] of places)
      if (!equation)
        throw this.source.error(
          from,
          `no equation is left to determine ${label}${"'".repeat(order)}. Each state needs one.`,
        );
  }
}
