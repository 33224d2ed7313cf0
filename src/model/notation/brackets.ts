// A bracket after a value: the time at which to take that value, or a factor.
import { affineOf } from "../affine.js";
import type { Call } from "../formula.js";
import type { Node } from "../graph.js";
import type { Source } from "../lexer.js";
import type { Resolver } from "../resolver.js";
import { isReal, type Value } from "./complex.js";
import { excerpt, twoReadings } from "./readings.js";

/** What stands before the bracket. A `number` is a constant or the time, and a `local` is an argument or an index. */
export type Head = "number" | "parameter" | "local" | "function of time";

export class Brackets {
  /** The names with a bracket that have turned out to be products. */
  readonly products = new Set<Call>();
  readonly warnings = new Set<string>();

  /** With `unsigned`, the model writes products without a sign. */
  constructor(
    private readonly source: Source,
    private readonly resolver: Resolver,
    private readonly unsigned: boolean,
  ) {}

  /** The delay that a bracket stands for, or nothing if it is a factor. */
  delayOf(call: Call, head: Head, value: Value, argument: Value): Node | undefined {
    const { graph, past, algebra } = this.resolver;
    // A network has a state at t less a number for each of its links.
    if (head !== "number" && isReal(argument) && isReal(value) && graph.entries[value].op === "state") {
      const constant = past.constantDelayIn(argument);
      if (constant !== undefined) return constant;
    }
    const holds = (leaf: "time" | "variable"): boolean =>
      head !== "number" && algebra.parts(argument).some((part) => past.holds(leaf, part));
    const timed = holds("time");
    const delay = timed && isReal(argument) ? past.delayIn(argument) : undefined;
    const parts = algebra.parts(value);
    const varies =
      timed &&
      (graph.readsHistory(parts) ||
        (head === "function of time" && parts.some((part) => past.holds("time", part))));
    const [name, bracket] = this.textsOf(call);
    const terms = isReal(argument) ? affineOf(graph, argument) : new Map<Node, number>();
    if (varies && delay !== undefined) {
      if (terms.size === 1 || terms.get(graph.leaf("time")) === 1 || this.looksLikeTime(call, argument))
        return delay;
      // In x(a t - 1), the bracket is as likely a factor that drifts.
      const delayed = `the value at that time, delay(${name()}, t - ${bracket()})`;
      throw twoReadings(this.source, call.from, call.to, `${name()}*${bracket()}`, delayed);
    }
    // A sum that does not run on with the time, as in x(1 + cos(t)), is a factor.
    const timeLike = varies && !(terms.size > 1 && isReal(argument) && !past.isTime(argument));
    // A variable of integration may be meant as a time.
    if (timeLike || (holds("variable") && graph.readsHistory(parts))) {
      const advice = `For a delayed value write ${name()}(t - d); to multiply write ${name()}*${bracket()}.`;
      throw this.source.error(call.from, `${past.quote(call)} is not a value at a delay. ${advice}`);
    }
    // A constant at a constant delay has always been that constant.
    if (delay !== undefined && !past.holds("time", delay) && !graph.readsHistory([delay])) {
      const product = `${name()}*${bracket()}`;
      if (this.unsigned || parts.some((part) => past.holds("time", part)))
        throw twoReadings(
          this.source,
          call.from,
          call.to,
          product,
          `${name()} at that time, which is ${name()}`,
        );
      const place = this.source.place(call.from);
      this.warnings.add(
        `${place}: ${past.quote(call)} is read as ${name()} at that time, which is ${name()}. To multiply, write ${product}.`,
      );
      return delay;
    }
    if (!this.products.has(call)) this.checkFactor(call, head, argument);
    this.products.add(call);
    return undefined;
  }

  /** Whether a bracket starts with t -, or samples the time by `floor`. */
  private looksLikeTime({ args: [inner] }: Call, argument: Value): boolean {
    const { graph, algebra } = this.resolver;
    const [first] = inner.kind === "chain" && inner.operators[0] === "-" ? inner.operands : [];
    return (
      (first?.kind === "name" && first.name === "t") ||
      graph.reachable(algebra.parts(argument)).some((node) => graph.entries[node].op === "floor")
    );
  }

  private textsOf({ from, to, opens = to }: Call): (() => string)[] {
    return [() => excerpt(this.source, from, opens), () => excerpt(this.source, opens, to)];
  }

  /** Refuses x(0) and a[j], which are more likely a value at a time and an entry of an array. */
  private checkFactor(call: Call, head: Head, argument: Value): void {
    const [name, bracket] = this.textsOf(call);
    const refuse = (other: string): Error =>
      twoReadings(this.source, call.from, call.to, `${name()}*${bracket()}`, other);
    // XPPAUT has no products without a sign.
    if (call.opens === undefined)
      throw this.source.error(
        call.from,
        `${name()} is not a value at a delay. To multiply, write ${call.name}*(...).`,
      );
    if (call.ifProduct) throw call.ifProduct();
    if (!call.touching || head === "number") return;
    const [inner] = call.args;
    const constant = isReal(argument) ? this.resolver.graph.valueOf(argument) : undefined;
    if (call.square && (Number.isInteger(constant) || inner.kind === "name"))
      throw refuse(`an entry, but ${name()} is declared without an index`);
    const bare = inner.kind === "negate" ? inner.operand : inner;
    const instant =
      bare.kind === "number" ? Number.isInteger(bare.value) : bare.kind === "name" && bare !== inner;
    if (head === "function of time" && instant) throw refuse(`a delayed value, as in ${name()}(t - 1)`);
  }
}
