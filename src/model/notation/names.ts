// What each declared name is, and the values of named expressions and of the user's functions.
import type { Call } from "../formula.js";
import type { Source, Token } from "../lexer.js";
import { LIMITS, tooMany } from "../limits.js";
import type { Locals } from "../past-notation.js";
import type { Resolver } from "../resolver.js";
import type { Program } from "../syntax.js";
import { isReal, type Value } from "./complex.js";
import { type Instance, labelOf } from "./indices.js";
import { slopesOf } from "./states.js";

type Kind = "parameter" | "state" | "expression" | "function";
type Definition = Program["definitions"][number];

export class Names {
  readonly kinds = new Map<string, Kind>();
  private readonly places = new Map<string, { token: Token; shared: boolean }>();
  private readonly definitions = new Map<string, Definition[]>();
  private readonly tables = new Map<string, ReadonlyMap<string, Instance<Definition>>>();
  private readonly expansions = new Map<string, Value>();
  private readonly expanding = new Set<string>();

  constructor(
    private readonly source: Source,
    private readonly resolver: Resolver,
    { parameters, equations, definitions }: Program,
  ) {
    for (const { name } of parameters)
      this.declare(name, "parameter", resolver.parameters.declarations.has(name.text));
    // Which equation belongs to which state is settled later.
    for (const equation of equations) {
      this.declare(equation.name, "state", true);
      for (const { name, from, to } of slopesOf(equation))
        this.declare({ kind: "name", text: name, from, to }, "state", true);
    }
    for (const definition of definitions) {
      const { name, args, indices, part } = definition;
      if (part)
        throw source.error(name.from, `define ${name.text} as a whole, as in ${name.text} = a + i*b.`);
      if (args && args.length > LIMITS.arguments) throw source.error(name.from, tooMany("arguments"));
      const repeated = args?.find((arg, i) => args.findIndex(({ text }) => text === arg.text) < i);
      if (repeated) throw source.error(repeated.from, `the argument "${repeated.text}" appears twice.`);
      this.declare(name, args ? "function" : "expression", indices !== undefined);
      const list = this.definitions.get(name.text) ?? [];
      list.push(definition);
      this.definitions.set(name.text, list);
    }
  }

  /** Reads every named expression, so that a fault shows also in one that nothing uses. With `arrays`, only those with indices. */
  readAll(arrays = false): void {
    for (const [name, kind] of this.kinds)
      for (const { indices, statement } of kind === "expression" ? this.tableOf(name).values() : [])
        if (!arrays || indices.length > 0) this.expression(name, indices, statement.name.from);
  }

  /** The value of a name without a bracket. A function of t alone is taken at the present time. */
  expression(name: string, indices: readonly number[], from: number): Value {
    const instance = this.find(name, indices, from);
    const { args } = instance.statement;
    if (!args) return this.expand(instance, from, []);
    if (args.length === 1 && args[0].text === "t")
      return this.expand(instance, from, [this.resolver.graph.leaf("time")]);
    throw this.source.error(from, `"${name}" is a function: write ${name}(...).`);
  }

  /** In N(t) = x + y, the states are those at the time t, so N(t - d) delays them. */
  apply(call: Call, locals: Locals): Value {
    const { resolver } = this;
    const { graph, past, algebra } = resolver;
    const instance = this.find(call.name, resolver.indices.of(call, locals), call.from);
    const names = instance.statement.args ?? [];
    const args = call.args.map((arg) => resolver.value(arg, locals));
    resolver.functions.expectArguments(call, names.length);
    const partOf = (value: Value): Value =>
      call.part ? algebra.parts(value)[Number(call.part === "im")] : value;
    const given = (values: readonly Value[]): Value => partOf(this.expand(instance, call.from, values));
    const [at, now] = [names.findIndex(({ text }) => text === "t"), graph.leaf("time")];
    const time = args[at];
    if (at < 0 || time === now || !isReal(time) || graph.leaves([time], "time").length === 0)
      return given(args);
    const present = given(args.with(at, now));
    if (!graph.readsHistory(algebra.parts(present))) return given(args);
    if (graph.readsHistory(args.toSpliced(at, 1).flatMap((arg) => algebra.parts(arg))))
      throw this.source.error(
        call.from,
        `${past.quote(call)} leaves in doubt which states are delayed. Give "${call.name}" the time or the states, not both.`,
      );
    const delay = past.delayIn(time);
    if (delay !== undefined) return resolver.delayed(present, delay, call);
    throw this.source.error(
      call.from,
      `${past.quote(call)} is not a value at a delay. For a delayed value write ${call.name}(t - d).`,
    );
  }

  /** With `shared`, more statements may be about the same name. */
  private declare(token: Token, kind: Kind, shared: boolean): void {
    if (token.text === "t") throw this.source.error(token.from, '"t" is the time. Choose another name.');
    const other = this.places.get(token.text);
    if (other && !(shared && other.shared && this.kinds.get(token.text) === kind)) {
      const [first, second] = other.token.from < token.from ? [other.token, token] : [token, other.token];
      const advice =
        kind === "expression" || kind === "function" ? " For a starting value, use init or history." : "";
      throw this.source.error(
        second.from,
        `"${token.text}" is already declared at ${this.source.place(first.from)}.${advice}`,
      );
    }
    this.places.set(token.text, other ?? { token, shared });
    this.kinds.set(token.text, kind);
  }

  private tableOf(name: string): ReadonlyMap<string, Instance<Definition>> {
    const { indices } = this.resolver;
    const table =
      this.tables.get(name) ?? indices.table(indices.instances(this.definitions.get(name) ?? [], "calls"));
    this.tables.set(name, table);
    return table;
  }

  private find(name: string, indices: readonly number[], from: number): Instance<Definition> {
    const table = this.tableOf(name);
    const found = table.get(labelOf(name, indices));
    if (found) return found;
    const all = [...table.values()]
      .map((instance) => instance.indices)
      .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    throw this.resolver.indices.lacking(name, from, indices, all[0], all.at(-1));
  }

  private expand(instance: Instance<Definition>, from: number, values: readonly Value[]): Value {
    const { label, statement } = instance;
    const key = `${label} ${values.map((value) => (isReal(value) ? value : `${value.re}:${value.im}`))}`;
    const known = this.expansions.get(key);
    if (known !== undefined) return known;
    if (this.expanding.has(label)) {
      const advice =
        values.length > 0 ? "" : ` If that equation is meant, write solve ${label}: ${label} = ...`;
      throw this.source.error(from, `"${label}" is defined in terms of itself.${advice}`);
    }
    if (this.expansions.size > LIMITS.calls) throw this.source.error(from, tooMany("calls"));
    const locals = new Map(instance.locals);
    for (const [k, { text }] of statement.args?.entries() ?? []) locals.set(text, values[k]);
    const { resolver } = this;
    this.expanding.add(label);
    try {
      const value = statement.loops
        ? resolver.indices.within(instance, () => resolver.value(statement.value, locals))
        : resolver.value(statement.value, locals);
      this.expansions.set(key, value);
      return value;
    } finally {
      this.expanding.delete(label);
    }
  }
}
