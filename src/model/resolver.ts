import { type Builtin, CONSTANTS } from "./builtins.js";
import { type Expression, VOLTERRA } from "./formula.js";
import { Graph, type Leaf, type Node } from "./graph.js";
import type { Source, Token } from "./lexer.js";
import { LIMITS, tooMany } from "./limits.js";
import { type Call, type Locals, PastNotation } from "./past-notation.js";
import { productOf, suggest } from "./suggest.js";
import { type Equation, type Program, undotted } from "./syntax.js";

type Meaning =
  | { readonly kind: "parameter" | "state"; readonly index: number }
  | { readonly kind: "definition"; readonly args?: readonly Token[]; readonly value: Expression };

/** Work that makes no new node, such as a long formula whose terms cancel, is bounded too. */
const MAX_WORK = 10 * LIMITS.operations;

export class Resolver {
  readonly graph = new Graph();
  readonly past: PastNotation;
  private readonly meanings = new Map<string, Meaning & { readonly token: Token }>();
  private readonly expansions = new Map<string, Node>();
  private readonly expanding = new Set<string>();
  private depth = 0;
  private work = 0;

  constructor(
    private readonly source: Source,
    private readonly program: Program,
    private readonly builtins: ReadonlyMap<string, Builtin>,
  ) {
    this.past = new PastNotation(this.graph, source, (expression, locals) => this.lower(expression, locals));
    for (const [index, { name }] of program.parameters.entries())
      this.declare(name, { kind: "parameter", index });
    for (const [index, { name }] of program.equations.entries()) this.declare(name, { kind: "state", index });
    for (const { name, args, value } of program.definitions) {
      if (args && args.length > LIMITS.arguments) throw source.error(name.from, tooMany("arguments"));
      const repeated = args?.find((arg, i) => args.findIndex(({ text }) => text === arg.text) < i);
      if (repeated) throw source.error(repeated.from, `the argument "${repeated.text}" appears twice.`);
      this.declare(name, { kind: "definition", args, value });
    }
  }

  /** The node of a formula that may not depend on the given kinds of leaf, each with the reason. */
  resolve(expression: Expression, forbidden: Partial<Record<Leaf, string>>): Node {
    const node = this.lower(expression, new Map());
    const used = this.graph.reachable([node], true);
    this.work += used.length / 4;
    for (const [op, reason] of Object.entries(forbidden))
      if (used.some((other) => this.graph.entries[other].op === op))
        throw this.source.error(expression.from, reason);
    return node;
  }

  /** The right-hand side f of the equation of a state, which is x' = f or 0 = f. */
  rateOf(equation: Equation, index: number, forbidden: Partial<Record<Leaf, string>>): Node {
    const { graph } = this;
    const value = this.resolve(equation.value, forbidden);
    if (!equation.form) return value;
    const own = graph.leaf("state", index, graph.zero);
    return graph.binary(
      "-",
      value,
      equation.form === "implicit" ? this.resolve(equation.left, forbidden) : own,
    );
  }

  private declare(token: Token, meaning: Meaning): void {
    if (token.text === "t") throw this.source.error(token.from, '"t" is the time. Choose another name.');
    const other = this.meanings.get(token.text)?.token;
    if (other) {
      const [first, second] = other.from < token.from ? [other, token] : [token, other];
      const advice = meaning.kind === "definition" ? " For a starting value, use init or history." : "";
      const message = `"${token.text}" is already declared at ${this.source.place(first.from)}.${advice}`;
      throw this.source.error(second.from, message);
    }
    this.meanings.set(token.text, { ...meaning, token });
  }

  private lower(expression: Expression, locals: Locals): Node {
    if (++this.depth > 4 * LIMITS.nesting) {
      throw this.source.error(
        expression.from,
        `formulas and their definitions nest over ${4 * LIMITS.nesting} deep.`,
      );
    }
    if (++this.work + this.past.work > MAX_WORK)
      throw this.source.error(expression.from, tooMany("operations"));
    const node = this.lowerByKind(expression, locals);
    this.depth--;
    return node;
  }

  private lowerByKind(expression: Expression, locals: Locals): Node {
    const { graph } = this;
    switch (expression.kind) {
      case "number":
        return graph.constant(expression.value);
      case "refused":
        throw this.source.error(expression.from, expression.message);
      case "negate":
        return graph.negate(this.lower(expression.operand, locals));
      case "chain":
        return graph.chain(
          expression.operands.map((operand) => this.lower(operand, locals)),
          expression.operators,
        );
      case "name":
        return this.lookUp(expression.name, expression.from, locals);
      case "call":
        return this.call(expression, locals);
      case "slope":
        return this.slope(expression, locals);
    }
  }

  private lookUp(name: string, from: number, locals: Locals): Node {
    const { graph } = this;
    const local = locals.get(name);
    if (local !== undefined) return local;
    const meaning = this.meanings.get(name);
    if (meaning?.kind === "parameter") return graph.leaf("parameter", meaning.index);
    if (meaning?.kind === "state") return graph.leaf("state", meaning.index, graph.zero);
    if (meaning?.kind === "definition" && !meaning.args)
      return this.expand(name, from, meaning.value, new Map());
    if (meaning?.kind === "definition" && meaning.args?.length === 1 && meaning.args[0].text === "t") {
      return this.expand(name, from, meaning.value, new Map([["t", graph.leaf("time")]]));
    }
    if (meaning || this.builtins.has(name))
      throw this.source.error(from, `"${name}" is a function: write ${name}(...).`);
    if (name === "t") return graph.leaf("time");
    const constant = CONSTANTS.get(name);
    if (constant !== undefined) return graph.constant(constant);
    if (name === "inf") throw this.source.error(from, '"inf" can only be a bound of an integral.');
    if (undotted(name) !== name && this.meanings.has(undotted(name)))
      return this.slope(
        { kind: "slope", name: undotted(name), args: [], from, to: from + name.length },
        locals,
      );
    const known = [...locals.keys(), ...this.meanings.keys(), "π", "pi"];
    const advice = productOf(name, known) || suggest(name, known) || ` Declare it, as in par ${name}=1.`;
    throw this.source.error(from, `unknown name "${name}".${advice}`);
  }

  private call(call: Call, locals: Locals): Node {
    const { name, from } = call;
    if (!locals.has(name) && !this.meanings.has(name)) {
      if (name === VOLTERRA.name) return this.past.volterra(call, locals);
      if (name === "integral") return this.past.integral(call, locals, this.meanings);
      if (undotted(name) !== name && this.meanings.has(undotted(name)))
        return this.slope({ ...call, name: undotted(name) }, locals);
    }
    const args = call.args.map((arg) => this.lower(arg, locals));
    const expectArguments = (least: number, most = least): void => {
      if (args.length >= least && args.length <= most) return;
      const wanted = `${most > least ? "at least " : ""}${least} argument${least === 1 ? "" : "s"}`;
      const comma =
        args.length > most ? /(\d{1,20}),(\d{1,20})/.exec(this.source.plain.slice(from, call.to)) : null;
      const advice = comma
        ? ` Write a decimal number with a point, not a comma: ${comma[1]}.${comma[2]}.`
        : "";
      throw this.source.error(
        from + (comma?.index ?? 0),
        `"${name}" takes ${wanted}, not ${args.length}.${advice}`,
      );
    };
    const meaning = locals.has(name) ? undefined : this.meanings.get(name);
    if (meaning?.kind === "definition" && meaning.args) {
      expectArguments(meaning.args.length);
      return this.apply(
        call,
        meaning.args.map(({ text }) => text),
        args,
        meaning.value,
      );
    }
    const builtin = this.builtins.get(name);
    if (name === "delay" && (!meaning || args.length === 2)) {
      expectArguments(2);
      return this.past.delayed(args[0], args[1], call);
    }
    if (meaning || locals.has(name)) {
      expectArguments(1);
      if (meaning?.kind === "parameter" && this.graph.leaves(args, "time").length === 0)
        throw this.source.error(
          from,
          `"${name}" is a parameter, not a function. To multiply, write ${name}*(...).`,
        );
      return this.past.delayed(this.lookUp(name, from, locals), this.past.delayIn(args[0], call), call);
    }
    if (!builtin) {
      const known = [...this.meanings.keys(), ...this.builtins.keys(), "delay", "integral", "π", "pi"];
      const advice = productOf(name, known) || suggest(name, known);
      throw this.source.error(from, `unknown name "${name}".${advice}`);
    }
    expectArguments(...builtin.arity);
    return builtin.build(this.graph, args);
  }

  /** In N(t) = x + y, the states are those at the time t, so N(t - d) delays them. */
  private apply(call: Call, names: readonly string[], args: readonly Node[], body: Expression): Node {
    const { graph } = this;
    const given = (values: readonly Node[]): Node =>
      this.expand(call.name, call.from, body, new Map(names.map((name, i) => [name, values[i]])));
    const [at, now] = [names.indexOf("t"), graph.leaf("time")];
    if (at < 0 || args[at] === now || graph.leaves([args[at]], "time").length === 0) return given(args);
    const present = given(args.with(at, now));
    if (!graph.readsHistory([present])) return given(args);
    if (!graph.readsHistory(args.toSpliced(at, 1)))
      return this.past.delayed(present, this.past.delayIn(args[at], call), call);
    throw this.source.error(
      call.from,
      `${this.past.quote(call)} leaves in doubt which states are delayed. Give "${call.name}" the time or the states, not both.`,
    );
  }

  private expand(name: string, from: number, body: Expression, locals: Locals): Node {
    const key = `${name} ${[...locals.values()]}`;
    let node = this.expansions.get(key);
    if (node !== undefined) return node;
    if (this.expanding.has(name))
      throw this.source.error(
        from,
        `"${name}" is defined in terms of itself.${locals.size > 0 ? "" : ` If that equation is meant, write solve ${name}: ${name} = ...`}`,
      );
    if (this.expansions.size > LIMITS.calls) throw this.source.error(from, tooMany("calls"));
    this.expanding.add(name);
    node = this.lower(body, locals);
    this.expanding.delete(name);
    this.expansions.set(key, node);
    return node;
  }

  /** x'(t - d), or x' for the present. */
  private slope(call: Call, locals: Locals): Node {
    const { graph } = this;
    const meaning = locals.has(call.name) ? undefined : this.meanings.get(call.name);
    if (meaning?.kind !== "state" || this.program.equations[meaning.index].form || call.args.length > 1) {
      const rule = `Only a state with an equation such as ${call.name}' = ... has a derivative that a formula can read.`;
      throw this.source.error(call.from, `${this.past.quote(call)} has no meaning. ${rule}`);
    }
    const [time] = call.args.map((arg) => this.lower(arg, locals));
    const present = graph.leaf("slope", meaning.index, graph.zero);
    return this.past.delayed(present, time === undefined ? graph.zero : this.past.delayIn(time, call), call);
  }
}
