// Complex arithmetic on pairs of nodes. A value whose imaginary part cancels is a plain node again.
import type { Binary, Graph, Node, Unary } from "../graph.js";

export type Value = Node | { readonly re: Node; readonly im: Node };

export const isReal = (value: Value): value is Node => typeof value === "number";

/** Whole powers up to this are products, which are smooth at 0. */
const MAX_PRODUCT = 64;
/** A formula cancels if it is below this share of the sum of its terms. */
const CANCELLED = 1e-14;

export class ComplexAlgebra {
  constructor(private readonly graph: Graph) {}

  of(re: Node, im: Node): Value {
    return im === this.graph.zero ? re : { re, im };
  }

  parts(value: Value): [Node, Node] {
    return isReal(value) ? [value, this.graph.zero] : [value.re, value.im];
  }

  /** Applies a map that is linear over the real numbers. */
  each(value: Value, map: (part: Node) => Node): Value {
    return isReal(value) ? map(value) : this.of(map(value.re), map(value.im));
  }

  /** The node of a value that is real for any arguments, as i*(z - conj(z)) is. */
  realOf(value: Value): Node | undefined {
    return isReal(value)
      ? value
      : [1, 2, 3].every((seed) => this.cancels(value.im, seed))
        ? value.re
        : undefined;
  }

  negate(value: Value): Value {
    return this.each(value, (part) => this.graph.negate(part));
  }

  /** `sign` is one of + - * / ^. */
  binary(sign: string, x: Value, y: Value): Value {
    const { graph } = this;
    if (isReal(x) && isReal(y))
      return this.ofModulus(sign, x, y) ?? graph.binary(sign === "^" ? "pow" : (sign as Binary), x, y);
    const [[a, b], [c, d]] = [this.parts(x), this.parts(y)];
    if (sign === "+" || sign === "-") return this.of(this.sum(sign, a, c), this.sum(sign, b, d));
    if (sign === "^") return this.power(x, y);
    if (sign === "*")
      return this.of(
        this.sum("-", this.times(a, c), this.times(b, d)),
        this.sum("+", this.times(a, d), this.times(b, c)),
      );
    if (isReal(y)) return this.each(x, (part) => (part === graph.zero ? part : graph.binary("/", part, y)));
    return this.binary("/", this.binary("*", x, this.conjugate(y)), this.square(y));
  }

  /** A function of one argument, or nothing if it takes no complex one. */
  apply(name: string, z: Value): Value | undefined {
    const { graph } = this;
    const [a, b] = this.parts(z);
    const of = (op: Unary, x: Node): Node => graph.unary(op, x);
    // With these, exp(i x) + exp(-i x) is seen to be real.
    const even = (op: Unary, x: Node): Node => of(op, this.negated(x) ?? x);
    const odd = (op: Unary, x: Node): Node =>
      this.negated(x) === undefined ? of(op, x) : graph.negate(even(op, x));
    const pair = (re: [Node, Node], im: [Node, Node]): Value => this.of(this.times(...re), this.times(...im));
    const ratio = (top: string, bottom: string): Value =>
      this.binary("/", this.apply(top, z) ?? z, this.apply(bottom, z) ?? z);
    switch (name) {
      case "re":
        return a;
      case "im":
        return b;
      case "conj":
        return this.conjugate(z);
      case "abs":
        return of("sqrt", this.square(z));
      case "arg":
        return graph.binary("atan2", b, a);
      case "exp":
        return pair([of("exp", a), even("cos", b)], [of("exp", a), odd("sin", b)]);
      case "log":
      case "ln":
        return this.of(
          graph.binary("/", of("log", this.square(z)), graph.constant(2)),
          graph.binary("atan2", b, a),
        );
      case "sqrt":
        return this.power(z, graph.constant(0.5));
      case "sin":
        return pair([odd("sin", a), even("cosh", b)], [even("cos", a), odd("sinh", b)]);
      case "cos":
        return pair([even("cos", a), even("cosh", b)], [graph.negate(odd("sin", a)), odd("sinh", b)]);
      case "sinh":
        return pair([odd("sinh", a), even("cos", b)], [even("cosh", a), odd("sin", b)]);
      case "cosh":
        return pair([even("cosh", a), even("cos", b)], [odd("sinh", a), odd("sin", b)]);
      case "tan":
        return ratio("sin", "cos");
      case "tanh":
        return ratio("sinh", "cosh");
      default:
        return undefined;
    }
  }

  private conjugate(z: Value): Value {
    return isReal(z) ? z : { re: z.re, im: this.negated(z.im) ?? this.graph.negate(z.im) };
  }

  private square(z: Value): Node {
    const [a, b] = this.parts(z);
    return this.graph.binary("+", this.times(a, a), this.times(b, b));
  }

  private power(base: Value, exponent: Value): Value {
    const { graph } = this;
    const whole = isReal(exponent) ? (graph.valueOf(exponent) ?? Number.NaN) : Number.NaN;
    if (!Number.isInteger(whole) || Math.abs(whole) > MAX_PRODUCT) {
      const logarithm =
        isReal(base) && (graph.valueOf(base) ?? 0) > 0 ? graph.unary("log", base) : this.apply("log", base);
      return this.apply("exp", this.binary("*", exponent, logarithm ?? base)) ?? base;
    }
    let product: Value = graph.one;
    for (let k = 0; k < Math.abs(whole); k++) product = this.binary("*", product, base);
    return whole < 0 ? this.binary("/", graph.one, product) : product;
  }

  /** The sum of two squares whose root a node is. */
  private squared(node: Node): Node | undefined {
    const { entries } = this.graph;
    const isSquare = (term: Node): boolean => entries[term].op === "*" && entries[term].a === entries[term].b;
    const { op, a } = entries[node];
    return op === "sqrt" && entries[a].op === "+" && entries[a].operands.every(isSquare) ? a : undefined;
  }

  /** A power of a modulus without its root, whose slope is infinite at 0. */
  private ofModulus(sign: string, x: Node, y: Node): Node | undefined {
    const { graph } = this;
    if (sign === "^") {
      const square = this.squared(x);
      return square === undefined
        ? undefined
        : graph.binary("pow", square, graph.binary("/", y, graph.constant(2)));
    }
    const square = sign === "*" ? this.squared(y) : undefined;
    if (square === undefined || x === y) return square;
    const { op, a, b } = graph.entries[x];
    return op === "*" && (a === y || b === y) ? graph.binary("*", a === y ? b : a, square) : undefined;
  }

  /** The x of a node -x. */
  private negated(node: Node): Node | undefined {
    const { op, a, b } = this.graph.entries[node];
    return op === "-" && a === this.graph.zero
      ? b
      : op === "constant" && a < 0
        ? this.graph.constant(-a)
        : undefined;
  }

  /** Products and sums carry their signs outside, so that equal terms are the same node, and cancel. */
  private times(x: Node, y: Node): Node {
    const [a, b] = [this.negated(x), this.negated(y)];
    const product = this.graph.binary("*", a ?? x, b ?? y);
    return (a === undefined) === (b === undefined) ? product : this.graph.negate(product);
  }

  private sum(sign: "+" | "-", x: Node, y: Node): Node {
    const [a, b] = [this.negated(x), this.negated(y)];
    if (b !== undefined) return this.sum(sign === "+" ? "-" : "+", x, b);
    return a !== undefined && sign === "+" ? this.graph.binary("-", y, a) : this.graph.binary(sign, x, y);
  }

  /** Whether a formula is zero by the rules of arithmetic, with arbitrary values for all its other parts. */
  private cancels(root: Node, seed: number): boolean {
    const found = new Map<Node, readonly [value: number, size: number]>();
    for (const node of this.graph.reachable([root])) {
      const { op, a, b } = this.graph.entries[node];
      const [[x, xSize], [y, ySize]] = [a, b].map((operand) => found.get(operand) ?? [0, 0]);
      const own = op === "constant" ? a : 1 + Math.sin(seed + node * node) / 2;
      if (op === "+" || op === "-") found.set(node, [op === "+" ? x + y : x - y, xSize + ySize]);
      else if (op === "*") found.set(node, [x * y, xSize * ySize]);
      else found.set(node, op === "/" ? [x / y, xSize / Math.abs(y)] : [own, Math.abs(own)]);
    }
    const [value, size] = found.get(root) ?? [1, 0];
    return Math.abs(value) <= CANCELLED * size;
  }
}
