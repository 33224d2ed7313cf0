// The parameters of a model. A number is a leaf of the graph. The entries of an array are constants, so that a zero weight
// leaves no term, except those entries that are set or varied one by one.
import { InputError } from "../../errors.js";
import type { Expression } from "../formula.js";
import type { Node } from "../graph.js";
import type { Source, Token } from "../lexer.js";
import { LIMITS, tooMany } from "../limits.js";
import type { Locals } from "../past-notation.js";
import type { Resolver } from "../resolver.js";
import { type Assignment, FROM_FILE, LIST } from "../syntax.js";
import { arrayOf, countOf, describeShape, indicesAt, type NumberArray } from "./arrays.js";
import { labelOf, NO_LOCALS, WHOLE_ARRAY } from "./indices.js";

/** What the user has chosen, as far as the layout of a model depends on it. */
export interface Choice {
  readonly set: ReadonlyMap<string, unknown>;
  /** The entries of arrays that are parameters of their own, such as W[1,2]. */
  readonly entries: readonly string[];
}

export interface ParameterArray extends NumberArray {
  readonly name: Token;
  /** The indices of the first entry. */
  readonly first: readonly number[];
  /** The greatest of each index that a formula has read. */
  readonly reached: number[];
  /** The parameters that the values were computed from. */
  readonly needs: ReadonlySet<string>;
  /** A `resized` array was given in another size than the model's own. */
  readonly origin: "model" | "given" | "resized" | "missing";
}

export const OF_TIME = {
  state: "this value cannot depend on a state.",
  slope: "this value cannot depend on a state.",
  integral: "an integral can only stand in an equation, or in a name that an equation uses.",
};
export const OF_PARAMETERS = { ...OF_TIME, time: "this value cannot depend on the time." };

const isCall = (value: Expression, name: string): value is Expression & { kind: "call" } =>
  value.kind === "call" && value.name === name;

export class Parameters {
  /** Those that are numbers, in the order of their leaves. */
  readonly names: string[];
  /** The values that the layout depends on. */
  readonly consulted = new Map<string, number>();
  /** The parameters that indices and ranges depend on. */
  readonly sizes = new Set<string>();
  readonly arrays = new Map<string, ParameterArray>();
  /** The statements about each array. */
  readonly declarations = new Map<string, Assignment[]>();
  readonly scalars: Assignment[] = [];
  private readonly places: ReadonlyMap<string, number>;
  private readonly computing = new Set<string>();

  constructor(
    private readonly source: Source,
    private readonly resolver: Resolver,
    statements: readonly Assignment[],
    private readonly choice: Choice,
  ) {
    for (const statement of statements) {
      const { name, indices, loops, value } = statement;
      if (indices || isCall(value, LIST))
        this.declarations.set(name.text, [...(this.declarations.get(name.text) ?? []), statement]);
      else if (loops)
        throw source.error(
          name.from,
          `with a range, "${name.text}" needs an index, as in ${name.text}[${loops[0].variable.text}].`,
        );
      else this.scalars.push(statement);
    }
    this.names = [...this.scalars.map(({ name }) => name.text), ...choice.entries];
    this.places = new Map(this.names.map((name, i) => [name, i]));
  }

  /** Whether a matrix waits for its file. Values that are computed from it mean nothing yet. */
  get incomplete(): boolean {
    return [...this.arrays.values()].some(({ origin }) => origin === "missing");
  }

  tokenOf(index: number): Token {
    const label = this.names[index];
    return (
      this.scalars[index]?.name ?? { ...this.arrayOf(label.slice(0, label.indexOf("["))).name, text: label }
    );
  }

  /** The formula for the model's own value. */
  defaultOf(index: number): Node {
    const { resolver } = this;
    if (index < this.scalars.length)
      return resolver.real(this.scalars[index].value, NO_LOCALS, OF_PARAMETERS);
    const [name, ...indices] = this.names[index].split(/[[,\]]/).slice(0, -1);
    const array = this.arrayOf(name);
    const place = placeIn(array, indices.map(Number));
    if (place !== undefined) return resolver.graph.constant(array.values[place]);
    const range = `The entries of ${name} run from ${labelOf(name, array.first)} to ${labelOf(name, lastOf(array))}.`;
    throw new InputError(`The model has no parameter "${this.names[index]}". ${range}`);
  }

  /** The node of a parameter, or of an entry of an array. */
  read(name: string, indices: readonly number[], from: number): Node {
    const { graph } = this.resolver;
    if (!this.declarations.has(name)) return graph.leaf("parameter", this.places.get(name));
    const array = this.arrayOf(name);
    const place = placeIn(array, indices);
    if (place === undefined)
      throw this.resolver.indices.lacking(name, from, indices, array.first, lastOf(array));
    for (let k = 0; k < indices.length; k++) array.reached[k] = Math.max(array.reached[k], indices[k]);
    const own = this.choice.entries.length > 0 ? this.places.get(labelOf(name, indices)) : undefined;
    return own === undefined ? graph.constant(array.values[place]) : graph.leaf("parameter", own);
  }

  /** The value of a formula in the parameters, whose names are added to `needs`. The layout then depends on them. */
  valueOf(node: Node, needs: Set<string>): number {
    const { graph } = this.resolver;
    return (
      graph.valueOf(node) ??
      graph.evaluate(node, (index) => {
        needs.add(this.names[index]);
        return this.numberOf(index);
      })
    );
  }

  arrayOf(name: string): ParameterArray {
    let array = this.arrays.get(name);
    if (array) return array;
    const statements = this.declarations.get(name) ?? [];
    array = this.once(statements[0].name, () => this.computed(statements));
    this.arrays.set(name, array);
    return array;
  }

  private numberOf(index: number): number {
    const name = this.names[index];
    const known = this.consulted.get(name) ?? this.choice.set.get(name);
    const value =
      typeof known === "number"
        ? known
        : this.once(this.tokenOf(index), () => this.valueOf(this.defaultOf(index), new Set()));
    this.consulted.set(name, value);
    return value;
  }

  private once<Result>({ text, from }: Token, work: () => Result): Result {
    if (this.computing.has(text))
      throw this.source.error(from, `the value of "${text}" is defined in a circle.`);
    if (this.computing.size >= LIMITS.nesting)
      throw this.source.error(from, `values depend on each other over ${LIMITS.nesting} deep.`);
    this.computing.add(text);
    try {
      return this.resolver.indices.within({ locals: NO_LOCALS }, work);
    } finally {
      this.computing.delete(text);
    }
  }

  private computed(statements: readonly Assignment[]): ParameterArray {
    const [{ name }] = statements;
    const whole = statements.find(({ value }) => isCall(value, LIST) || isCall(value, FROM_FILE));
    const literal = whole && isCall(whole.value, LIST) ? this.entriesOf(whole.value) : undefined;
    const sizes = whole && (literal?.shape ?? this.resolver.indices.of(whole, NO_LOCALS));
    const { first, shape } = sizes ? { first: sizes.map(() => 1), shape: sizes } : this.extentOf(statements);
    if (shape.length === 0 || shape.some((size) => size < 1))
      throw this.source.error(name.from, `"${name.text}" has no entries.`);
    if (shape.length > LIMITS.indices) throw this.source.error(name.from, tooMany("indices"));
    if (countOf(shape) > LIMITS.entries) throw this.source.error(name.from, tooMany("entries"));
    const head = { name, first, shape, reached: first.map(() => -Infinity), needs: new Set<string>() };
    if (this.choice.set.has(name.text)) {
      const given = arrayOf(name.text, this.choice.set.get(name.text), shape.length);
      const same = `${given.shape}` === `${shape}`;
      if (!same && !literal) {
        const sizes = `has ${describeShape(shape)} here, but was given ${describeShape(given.shape)}`;
        throw this.source.error(
          name.from,
          `"${name.text}" ${sizes}. To change its size, also set the parameter that gives it.`,
        );
      }
      this.resolver.allow(given.values.length);
      return { ...head, shape: given.shape, values: given.values, origin: same ? "given" : "resized" };
    }
    const values = new Float64Array(countOf(shape));
    this.resolver.allow(values.length);
    // Until the file is given, a matrix has no links, and a vector has entries that can be an index or a divisor.
    if (whole && !literal)
      return { ...head, values: values.fill(shape.length > 1 ? 0 : 1), origin: "missing" };
    const array = { ...head, values, origin: "model" } as const;
    this.fill(array, statements, literal?.entries ?? []);
    return array;
  }

  private fill(
    array: ParameterArray & { needs: Set<string> },
    statements: readonly Assignment[],
    listed: readonly Expression[],
  ): void {
    const { name, shape, first, values } = array;
    const { indices } = this.resolver;
    const owners = new Array<Assignment | undefined>(values.length);
    const reachOf = ({ loops, indices: own }: Assignment): number =>
      own ? (loops?.length ?? 0) : WHOLE_ARRAY;
    const label = (place: number): string => labelOf(name.text, indicesAt(shape, first, place));
    const store = (statement: Assignment, place: number, formula: Expression, locals: Locals): void => {
      const owner = owners[place];
      if (owner && reachOf(owner) === reachOf(statement)) throw indices.twice(label(place), owner, statement);
      if (owner) return;
      owners[place] = statement;
      values[place] =
        formula.kind === "number"
          ? formula.value
          : this.valueOf(this.resolver.real(formula, locals, OF_PARAMETERS), array.needs);
      if (!Number.isFinite(values[place]) && !this.incomplete)
        throw this.source.error(formula.from, `the value of "${label(place)}" is ${values[place]}.`);
    };
    for (const statement of statements.toSorted((a, b) => reachOf(a) - reachOf(b))) {
      if (!statement.indices)
        for (const [place, entry] of listed.entries()) store(statement, place, entry, NO_LOCALS);
      else
        indices.each(statement, (locals) => {
          const own = indices.of(statement, locals);
          const place = placeIn(array, own);
          if (place === undefined)
            throw indices.lacking(name.text, statement.name.from, own, first, lastOf(array));
          store(statement, place, statement.value, locals);
        });
    }
    const hole = owners.findIndex((owner) => !owner);
    if (hole >= 0)
      throw this.source.error(
        name.from,
        `"${label(hole)}" has no value. A statement with a range can give one to all entries that have none of their own.`,
      );
  }

  /** The least box that holds the entries of the statements. */
  private extentOf(statements: readonly Assignment[]): { first: number[]; shape: number[] } {
    const { indices } = this.resolver;
    const [first, last]: number[][] = [[], []];
    for (const statement of statements)
      indices.each(statement, (locals) => {
        indices.of(statement, locals).forEach((index, k) => {
          first[k] = Math.min(first[k] ?? index, index);
          last[k] = Math.max(last[k] ?? index, index);
        });
      });
    return { first, shape: last.map((index, k) => index - first[k] + 1) };
  }

  private entriesOf(list: Expression): { shape: number[]; entries: Expression[] } {
    if (!isCall(list, LIST)) return { shape: [], entries: [list] };
    const rows = list.args.map((row) => this.entriesOf(row));
    const { shape } = rows[0];
    const odd = rows.findIndex((row) => `${row.shape}` !== `${shape}`);
    const size = (of: readonly number[]): string => (of.length > 0 ? describeShape(of) : "no brackets");
    if (odd >= 0)
      throw this.source.error(
        list.args[odd].from,
        `this row has ${size(rows[odd].shape)}, but the first has ${size(shape)}.`,
      );
    return { shape: [rows.length, ...shape], entries: rows.flatMap(({ entries }) => entries) };
  }
}

export const lastOf = ({ first, shape }: ParameterArray): number[] =>
  first.map((index, k) => index + shape[k] - 1);

function placeIn({ first, shape }: ParameterArray, indices: readonly number[]): number | undefined {
  if (indices.length !== shape.length) return undefined;
  let place = 0;
  for (let k = 0; k < shape.length; k++) {
    const offset = indices[k] - first[k];
    if (!(offset >= 0 && offset < shape[k])) return undefined;
    place = place * shape[k] + offset;
  }
  return place;
}
