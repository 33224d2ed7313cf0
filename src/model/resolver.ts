// Expression trees to graph nodes: looks names up, expands functions, and turns x(t - d) into a delayed state.
import { collected } from "./affine.js";
import { type Builtin, CONSTANTS } from "./builtins.js";
import { along } from "./derivative.js";
import { type Expression, VOLTERRA } from "./formula.js";
import { lazy } from "./generate.js";
import { Graph, type Leaf, type Node } from "./graph.js";
import type { Source, Token } from "./lexer.js";
import { LIMITS, tooMany } from "./limits.js";
import { substituted } from "./substitution.js";
import { productOf, suggest } from "./suggest.js";
import { type Equation, type Program, undotted } from "./syntax.js";
import { unsupported } from "./xpp/builtins.js";
import { namesIn } from "./xpp/dependence.js";
import { atTime, isAutonomous } from "./xpp/lag.js";

type Call = Extract<Expression, { kind: "call" | "slope" }>;
type Locals = ReadonlyMap<string, Node>;
type Meaning =
  | { readonly kind: "parameter" | "state"; readonly index: number }
  | { readonly kind: "definition"; readonly args?: readonly Token[]; readonly value: Expression };

/** Work that makes no new node, such as a long formula whose terms cancel, is bounded too. */
const MAX_WORK = 10 * LIMITS.operations;

export class Resolver {
  readonly graph = new Graph();
  readonly delayLabels = new Map<Node, string>();
  readonly leafLabels = new Map<Node, string>();
  readonly integrals: { label: string; bounded: boolean }[] = [];
  private readonly meanings = new Map<string, Meaning & { readonly token: Token }>();
  private readonly expansions = new Map<string, Node>();
  private readonly expanding = new Set<string>();
  private depth = 0;
  private work = 0;
  /** The integrals that are being read. */
  private nesting = 0;

  constructor(
    private readonly source: Source,
    private readonly program: Program,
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
      if (name === VOLTERRA.name) return this.volterra(call, locals);
      if (name === "integral") return this.integral(call, locals);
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
      return this.delayed(present, this.delayIn(args[at], call), call);
    throw this.source.error(
      call.from,
      `${this.quote(call)} leaves in doubt which states are delayed. Give "${call.name}" the time or the states, not both.`,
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
      throw this.source.error(call.from, `${this.quote(call)} has no meaning. ${rule}`);
    }
    const [time] = call.args.map((arg) => this.lower(arg, locals));
    const present = graph.leaf("slope", meaning.index, graph.zero);
    return this.delayed(present, time === undefined ? graph.zero : this.delayIn(time, call), call);
  }

  /** integral(formula, variable, from, to). */
  private integral(call: Call, locals: Locals): Node {
    const { graph } = this;
    const [formula, variable, ...ends] = call.args;
    const fail = (message: string): Error => this.source.error(call.from, message);
    if (ends.length !== 2 || variable.kind !== "name" || variable.name === "t")
      throw fail(
        "write an integral as integral(formula, variable, from, to), as in integral(x(t - s), s, 0, 1).",
      );
    const infinite = this.meanings.has("inf")
      ? locals
      : new Map([["inf", graph.constant(Infinity)], ...locals]);
    const [from, to] = ends.map((end) => this.lower(end, infinite));
    const unbounded = [from, to].filter((end) =>
      graph.reachable([end]).some((node) => !Number.isFinite(graph.valueOf(node) ?? 0)),
    );
    if (unbounded.length > 1 || unbounded.some((end) => Math.abs(graph.valueOf(end) ?? 0) !== Infinity))
      throw fail(
        `${this.quote(call)} needs one finite bound. The other is finite too, or inf or -inf by itself.`,
      );
    return this.integrated(call, from, to, unbounded.length === 0, (value) =>
      this.lower(formula, new Map([...locals, [variable.name, value]])),
    );
  }

  /** XPPAUT's integral over t' from 0 to t, as one over the lag t - t' from 0 to infinity. */
  private volterra(call: Call, locals: Locals): Node {
    const { graph } = this;
    const refuse = (feature: string): Error => this.source.error(call.from, unsupported("int", feature));
    const endless = graph.constant(Infinity);
    return this.integrated(call, graph.zero, endless, false, (lag) => {
      const [formula, power] = [call.args[0], call.args[2]].map((arg) =>
        this.lower(
          arg,
          new Map([...locals, [VOLTERRA.variable, graph.binary("-", graph.leaf("time"), lag)]]),
        ),
      );
      if (namesIn(call.args[1]).has(VOLTERRA.variable))
        throw refuse("with t' in the kernel of a convolution");
      const kernel = this.lower(call.args[1], locals);
      if (graph.readsHistory([kernel])) throw refuse("with a state in the kernel of a convolution");
      if (!isAutonomous(graph, formula))
        throw refuse("with an integrand that depends on the time other than through t-t'");
      const weight = graph.binary(
        "*",
        atTime(graph, kernel, lag),
        graph.binary("pow", lag, graph.negate(power)),
      );
      const present = graph.binary(
        "guard",
        graph.leaf("started", 0, graph.zero),
        atTime(graph, formula, graph.zero),
      );
      return graph.binary("*", weight, this.delayed(present, lag, call));
    });
  }

  private integrated(
    call: Call,
    from: Node,
    to: Node,
    bounded: boolean,
    integrand: (variable: Node) => Node,
  ): Node {
    const { graph } = this;
    const fail = (message: string): Error => this.source.error(call.from, message);
    if (this.integrals.length >= LIMITS.delays) throw fail(tooMany("delays"));
    if (++this.nesting > LIMITS["nested integrals"]) throw fail(tooMany("nested integrals"));
    const id = this.integrals.push({ label: this.label(call), bounded }) - 1;
    const node = substituted(graph, id, from, to, integrand);
    this.nesting--;
    this.work += 3 * graph.reachable([node], true).length;
    return node;
  }

  /** The d of an argument t - d. */
  private delayIn(argument: Node, call: Call): Node {
    const { graph } = this;
    const [speed] = along(graph, [argument], new Map([[graph.leaf("time"), graph.one]]));
    if (speed !== graph.one) {
      const advice = `For a delayed value write ${call.name}(t - d); to multiply write ${call.name}*(...).`;
      throw this.source.error(call.from, `${this.quote(call)} is not a value at a delay. ${advice}`);
    }
    const offset = atTime(graph, argument, graph.zero);
    const { op, a, b } = graph.entries[offset];
    return op === "-" && a === graph.zero ? b : graph.negate(offset);
  }

  /** The formula with every state in it taken `delay` earlier, within its own delays too. */
  private delayed(formula: Node, by: Node, call: Call): Node {
    const { graph, delayLabels } = this;
    const delay = this.nesting > 0 ? collected(graph, by) : by;
    if (graph.leaves([delay], "time").length > 0)
      throw this.source.error(
        call.from,
        `the delay in ${this.quote(call)} depends on the time, which is not supported.`,
      );
    this.work += graph.reachable([formula, delay], true).length;
    const label = lazy(() => this.label(call));
    return graph.rewrite(formula, (node) => {
      const { op, a, b } = graph.entries[node];
      if (op === "time") return graph.binary("-", node, delay);
      if (op !== "state" && op !== "slope" && op !== "started") return node;
      const total = graph.binary("+", b, delay);
      if (!delayLabels.has(total)) {
        if (delayLabels.size >= LIMITS.delays) throw this.source.error(call.from, tooMany("delays"));
        delayLabels.set(total, label());
      }
      const leaf = graph.leaf(op, a, total);
      if (!this.leafLabels.has(leaf)) this.leafLabels.set(leaf, label());
      return leaf;
    });
  }

  private label(call: Call): string {
    return `${this.quote(call)} (${this.source.place(call.from)})`;
  }

  private quote({ from, to }: Expression): string {
    return this.source.text.slice(from, to).replace(/\s+/g, " ");
  }
}
