// Expression trees to graph nodes: looks names up, expands functions, and turns x(t - d) into a delayed state.
import { type Builtin, CONSTANTS } from "./builtins.js";
import { along } from "./derivative.js";
import type { Expression } from "./formula.js";
import { Graph, type Leaf, type Node } from "./graph.js";
import type { Source, Token } from "./lexer.js";
import { LIMITS, tooMany } from "./limits.js";
import { productOf, suggest } from "./suggest.js";
import type { Program } from "./syntax.js";

type Call = Extract<Expression, { kind: "call" }>;
type Locals = ReadonlyMap<string, Node>;
type Meaning =
  | { readonly kind: "parameter" | "state"; readonly index: number }
  | { readonly kind: "definition"; readonly args?: readonly Token[]; readonly value: Expression };

/** Work that makes no new node, such as a long formula whose terms cancel, is bounded too. */
const MAX_WORK = 10 * LIMITS.operations;

export class Resolver {
  readonly graph = new Graph();
  readonly delayLabels = new Map<Node, string>();
  private readonly meanings = new Map<string, Meaning & { readonly token: Token }>();
  private readonly expansions = new Map<string, Node>();
  private readonly expanding = new Set<string>();
  private depth = 0;
  private work = 0;

  constructor(
    private readonly source: Source,
    program: Program,
    private readonly builtins: ReadonlyMap<string, Builtin>,
  ) {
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
    this.work += this.graph.reachable([node]).length / 4;
    for (const [op, reason] of Object.entries(forbidden)) {
      if (this.graph.leaves([node], op as Leaf).length > 0) throw this.source.error(expression.from, reason);
    }
    return node;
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
    if (++this.work > MAX_WORK) throw this.source.error(expression.from, tooMany("operations"));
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
    const known = [...locals.keys(), ...this.meanings.keys(), "π", "pi"];
    const advice = productOf(name, known) || suggest(name, known) || ` Declare it, as in par ${name}=1.`;
    throw this.source.error(from, `unknown name "${name}".${advice}`);
  }

  private call(call: Call, locals: Locals): Node {
    const { name, from } = call;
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
      return this.delayed(args[0], args[1], call);
    }
    if (meaning || locals.has(name)) {
      expectArguments(1);
      if (meaning?.kind === "parameter" && this.graph.leaves(args, "time").length === 0)
        throw this.source.error(
          from,
          `"${name}" is a parameter, not a function. To multiply, write ${name}*(...).`,
        );
      return this.delayed(this.lookUp(name, from, locals), this.delayIn(args[0], call), call);
    }
    if (!builtin) {
      const known = [...this.meanings.keys(), ...this.builtins.keys(), "delay", "π", "pi"];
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
    const passed = graph.leaves(args, "state");
    if (graph.leaves([present], "state").length === 0) return given(args);
    if (passed.length === 0) return this.delayed(present, this.delayIn(args[at], call), call);
    throw this.source.error(
      call.from,
      `${this.quote(call)} leaves in doubt which states are delayed. Give "${call.name}" the time or the states, not both.`,
    );
  }

  private expand(name: string, from: number, body: Expression, locals: Locals): Node {
    const key = `${name} ${[...locals.values()]}`;
    let node = this.expansions.get(key);
    if (node !== undefined) return node;
    if (this.expanding.has(name)) throw this.source.error(from, `"${name}" is defined in terms of itself.`);
    if (this.expansions.size > LIMITS.calls) throw this.source.error(from, tooMany("calls"));
    this.expanding.add(name);
    node = this.lower(body, locals);
    this.expanding.delete(name);
    this.expansions.set(key, node);
    return node;
  }

  /** The d of an argument t - d. */
  private delayIn(argument: Node, call: Call): Node {
    const { graph } = this;
    const [speed] = along(graph, [argument], new Map([[graph.leaf("time"), graph.one]]));
    if (speed !== graph.one) {
      const advice = `For a delayed value write ${call.name}(t - d); to multiply write ${call.name}*(...).`;
      throw this.source.error(call.from, `${this.quote(call)} is not a value at a constant delay. ${advice}`);
    }
    const offset = graph.substitute(argument, ({ op }) => (op === "time" ? graph.zero : undefined));
    const { op, a, b } = graph.entries[offset];
    return op === "-" && a === graph.zero ? b : graph.negate(offset);
  }

  /** The formula with every state in it taken `delay` earlier. */
  private delayed(formula: Node, delay: Node, call: Call): Node {
    const { graph } = this;
    if (graph.leaves([delay], "state").length + graph.leaves([delay], "time").length > 0) {
      const rule =
        "State-dependent delays are not supported: a delay must be a formula in the parameters alone.";
      throw this.source.error(
        call.from,
        `the delay in ${this.quote(call)} depends on a state or the time. ${rule}`,
      );
    }
    this.work += graph.reachable([formula, delay]).length;
    return graph.substitute(formula, ({ op, a, b }) => {
      if (op === "time") return graph.binary("-", graph.leaf("time"), delay);
      if (op !== "state") return undefined;
      const total = graph.binary("+", b, delay);
      if (!this.delayLabels.has(total)) {
        if (this.delayLabels.size >= LIMITS.delays) throw this.source.error(call.from, tooMany("delays"));
        this.delayLabels.set(total, `${this.quote(call)} (${this.source.place(call.from)})`);
      }
      return graph.leaf("state", a, total);
    });
  }

  private quote({ from, to }: Expression): string {
    return this.source.text.slice(from, to).replace(/\s+/g, " ");
  }
}
