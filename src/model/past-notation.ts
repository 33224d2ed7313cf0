// The notations that read the past, as leaves of the graph: delayed values and integrals.
import { collected } from "./affine.js";
import { along } from "./derivative.js";
import { type Call, type Expression, VOLTERRA } from "./formula.js";
import { lazy } from "./generate.js";
import type { Graph, Node } from "./graph.js";
import type { Source } from "./lexer.js";
import { LIMITS, tooMany } from "./limits.js";
import type { Value } from "./notation/complex.js";
import { substituted } from "./substitution.js";
import { unsupported } from "./xpp/builtins.js";
import { namesIn } from "./xpp/dependence.js";
import { atTime, hasLimit } from "./xpp/lag.js";

/** The values of the arguments, indices and variables of integration that are in force. */
export type Locals = ReadonlyMap<string, Value>;

/** The operations whose value grows without bound if that of an operand does. */
const PASS_TIME: readonly string[] = ["+", "-", "*", "/", "floor", "min", "max", "guard"];

export class PastNotation {
  readonly delayLabels = new Map<Node, string>();
  readonly leafLabels = new Map<Node, string>();
  readonly integrals: { label: string; bounded: boolean }[] = [];
  /** The nodes that have been visited here, which count towards the limit on work. */
  work = 0;
  /** The integrals that are being read. */
  private nesting = 0;
  private readonly labels = new Map<Call, string>();

  /** `lower` gives the node of a formula, and `context` the words for the indices that are in force. */
  constructor(
    private readonly graph: Graph,
    private readonly source: Source,
    private readonly lower: (expression: Expression, locals: Locals) => Node,
    private readonly context: () => string,
  ) {}

  /** integral(formula, variable, from, to). A `declared` name wins over inf. `integrand` gives the node of the formula. */
  integral(
    call: Call,
    locals: Locals,
    declared: ReadonlyMap<string, unknown>,
    integrand: PastNotation["lower"],
  ): Node {
    const { graph } = this;
    const [formula, variable, ...ends] = call.args;
    const fail = (message: string): Error => this.source.error(call.from, message);
    if (ends.length !== 2 || variable.kind !== "name" || variable.name === "t")
      throw fail(
        "write an integral as integral(formula, variable, from, to), as in integral(x(t - s), s, 0, 1).",
      );
    const infinite = declared.has("inf") ? locals : new Map([["inf", graph.constant(Infinity)], ...locals]);
    const [from, to] = ends.map((end) => this.lower(end, infinite));
    const unbounded = [from, to].filter((end) =>
      graph.reachable([end]).some((node) => !Number.isFinite(graph.valueOf(node) ?? 0)),
    );
    if (unbounded.length > 1 || unbounded.some((end) => Math.abs(graph.valueOf(end) ?? 0) !== Infinity))
      throw fail(
        `${this.quote(call)} needs one finite bound. The other is finite too, or inf or -inf by itself.`,
      );
    return this.integrated(call, from, to, unbounded.length === 0, (value) =>
      integrand(formula, new Map([...locals, [variable.name, value]])),
    );
  }

  /** XPPAUT's integral over t' from 0 to t, as one over the lag t - t' from 0 to infinity or, if that has no limit, to t. */
  volterra(call: Call, locals: Locals, bounded = false): Node {
    const { graph } = this;
    const refuse = (feature: string): Error => this.source.error(call.from, unsupported("int", feature));
    const time = graph.leaf("time");
    let fits = true;
    const node = this.integrated(
      call,
      graph.zero,
      bounded ? time : graph.constant(Infinity),
      bounded,
      (lag) => {
        const [formula, power] = [call.args[0], call.args[2]].map((arg) =>
          this.lower(arg, new Map([...locals, [VOLTERRA.variable, graph.binary("-", time, lag)]])),
        );
        if (namesIn(call.args[1]).has(VOLTERRA.variable))
          throw refuse("with t' in the kernel of a convolution");
        const kernel = this.lower(call.args[1], locals);
        if (graph.readsHistory([kernel])) throw refuse("with a state in the kernel of a convolution");
        fits = bounded || hasLimit(graph, formula, kernel);
        if (!fits) return graph.zero;
        const weight = graph.binary(
          "*",
          atTime(graph, kernel, lag),
          graph.binary("pow", lag, graph.negate(power)),
        );
        // A delay moves the time as well, which is therefore moved the other way first.
        const present = bounded
          ? atTime(graph, formula, graph.binary("+", time, lag))
          : graph.binary("guard", graph.leaf("started", 0, graph.zero), atTime(graph, formula, graph.zero));
        return graph.binary("*", weight, this.delayed(present, lag, call));
      },
    );
    return fits ? node : this.volterra(call, locals, true);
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
    if (this.integrals.length >= LIMITS.integrals) throw fail(tooMany("integrals"));
    if (++this.nesting > LIMITS["nested integrals"]) throw fail(tooMany("nested integrals"));
    const id = this.integrals.push({ label: this.label(call), bounded }) - 1;
    const node = substituted(graph, id, from, to, integrand);
    this.nesting--;
    this.work += 3 * graph.reachable([node], true).length;
    return node;
  }

  /** Whether a formula depends on the time or on a variable of integration, other than through the states in it. */
  holds(leaf: "time" | "variable", root: Node): boolean {
    const nodes = this.graph.reachable([root]);
    this.work += nodes.length / 4;
    return nodes.some((node) => this.graph.entries[node].op === leaf);
  }

  /** Whether a formula runs on with the time, as t - 1 and floor(t) do, and cos(t) does not. */
  isTime(root: Node): boolean {
    const parts = new Set([root]);
    for (const node of parts) {
      const { op, operands } = this.graph.entries[node];
      this.work += 1 / 4;
      if (op === "time") return true;
      if (PASS_TIME.includes(op))
        for (const operand of op === "/" ? operands.slice(0, 1) : operands) parts.add(operand);
    }
    return false;
  }

  /** The d of an argument t - d, if that is a number. */
  constantDelayIn(argument: Node): Node | undefined {
    const { graph } = this;
    const { op, a, b } = graph.entries[argument];
    return op === "-" && graph.entries[a].op === "time" && graph.valueOf(b) !== undefined ? b : undefined;
  }

  /** The d of an argument t - d, which may depend on the time itself. Nothing, if the argument is no such time. */
  delayIn(argument: Node): Node | undefined {
    const { graph } = this;
    const time = graph.leaf("time");
    if (argument === time) return graph.zero;
    const constant = this.constantDelayIn(argument);
    if (constant !== undefined) return constant;
    const [speed] = along(graph, [argument], new Map([[time, graph.one]]));
    const pace = graph.valueOf(speed) ?? 1;
    const sampled =
      pace === 0 && graph.reachable([argument]).some((node) => graph.entries[node].op === "floor");
    if (!this.isTime(argument) || !((pace > 0 && pace <= 1) || sampled)) return undefined;
    // A jump has no slope, and nor has a time within another delay, so a speed of 1 does not show that the delay is constant.
    const delay = collected(graph, graph.binary("-", time, argument));
    if (speed !== graph.one || graph.leaves([delay], "time").length > 0) return delay;
    const offset = atTime(graph, argument, graph.zero);
    const { op, a, b } = graph.entries[offset];
    return op === "-" && a === graph.zero ? b : graph.negate(offset);
  }

  /** The formula with every state in it taken `delay` earlier, within its own delays too. */
  delayed(formula: Node, by: Node, call: Call): Node {
    const { graph, delayLabels } = this;
    const delay = this.nesting > 0 ? collected(graph, by) : by;
    const label = lazy(() => this.label(call));
    const moved = (node: Node): Node => {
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
    };
    const { op, b } = graph.entries[formula];
    if (op === "state" && b === graph.zero) return moved(formula);
    this.work += graph.reachable([formula, delay], true).length;
    return graph.rewrite(formula, moved);
  }

  private label(call: Call): string {
    const label = this.labels.get(call) ?? `${this.quote(call)} (${this.source.place(call.from)})`;
    this.labels.set(call, label);
    return label + this.context();
  }

  quote({ from, to }: Expression): string {
    return this.source.text.slice(from, to).replace(/\s+/g, " ");
  }
}
