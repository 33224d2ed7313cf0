// Formulas as one graph in which equal subexpressions are the same node.
// A node is an index, and is always larger than its operands, so a loop over indices replaces recursion.

import { besseli, besselj } from "./bessel.js";
import { erf } from "./erf.js";
import { gamma, polygamma } from "./gamma.js";
import { LIMITS, tooComplex } from "./limits.js";
import { NodeTable } from "./node-table.js";

export type Node = number;

/** Functions of one argument. Each is the method of `Math` or of `SPECIAL` with the same name. */
export const FUNCTIONS = [
  ...["exp", "log", "sqrt", "abs", "sign", "floor"],
  ...["sin", "cos", "tan", "asin", "acos", "atan"],
  ...["sinh", "cosh", "tanh", "asinh", "acosh", "atanh"],
  ...["gamma", "erf"],
] as const;

export const SPECIAL = { gamma, polygamma, erf, besselj, besseli };

/** No formula names these. They stand for exp(u) - 1 and log(1 + u), which would lose a small u to rounding. */
type Compensated = "expm1" | "log1p";

/** The operations whose value jumps. */
export const JUMPS: readonly string[] = ["sign", "floor", "less"];

/** `guard(a, b)` is a b, but 0 whenever either is 0. `less(a, b)` is 1 if a < b and 0 otherwise. */
const BINARY = {
  "+": (a: number, b: number): number => a + b,
  "-": (a: number, b: number): number => a - b,
  "*": (a: number, b: number): number => a * b,
  "/": (a: number, b: number): number => a / b,
  pow: Math.pow,
  min: Math.min,
  max: Math.max,
  atan2: Math.atan2,
  polygamma,
  besselj,
  besseli,
  guard: (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b),
  less: (a: number, b: number): number => (a < b ? 1 : 0),
};

export type Unary = (typeof FUNCTIONS)[number] | Compensated;
export type Binary = keyof typeof BINARY;

/**
 * Leaves: a `constant` (a is its value), a `parameter` or a component of a `direction` (a is its index), the `time`, a
 * `state` or its `slope` (a is its index, b the node of its delay), an `integral` (b is the node of its integrand), and
 * the `variable` of the integral with the same a (ξ if b is 0, and 1 - ξ if b is 1). `started` is 1 if the solution had
 * started the delay b ago, and 0 otherwise.
 */
export type Leaf =
  "constant" | "parameter" | "direction" | "time" | "state" | "slope" | "started" | "integral" | "variable";

/** The leaves that read the solution. Each holds a formula of its own, as b. */
export const HISTORY: readonly string[] = ["state", "slope", "started", "integral"];

export interface Entry {
  readonly op: Leaf | Unary | Binary;
  readonly a: number;
  readonly b: number;
  /** The number of operands. */
  readonly arity: number;
  readonly operands: readonly Node[];
}

/** One with a single operand ignores `y`. */
type Operation = (x: number, y: number) => number;

const OPERATIONS: Partial<Record<string, Operation>> = { ...BINARY, ...SPECIAL };

export const operationOf = (op: Entry["op"]): Operation => OPERATIONS[op] ?? Math[op as "exp"];

export const applied = (op: Entry["op"], x: number, y: number): number => operationOf(op)(x, y);

/** A list of operands for each node would double the memory of a large graph, so it is made when it is read. */
class StoredEntry implements Entry {
  constructor(
    readonly op: Entry["op"],
    readonly a: number,
    readonly b: number,
    readonly arity: number,
  ) {}

  get operands(): readonly Node[] {
    // Constants make `a` a field of doubles, which would be slow as an index.
    return this.arity === 2 ? [this.a | 0, this.b] : this.arity === 1 ? [this.a | 0] : [];
  }
}

/** Whole powers up to this become products, which are much faster than `Math.pow`. */
const MAX_EXPANDED_POWER = 32;

/** To put more than one in so many nodes in order, a scan of all is faster than a sort. */
const SCANNED_SHARE = 100;

export class Graph {
  readonly entries: Entry[] = [];
  private readonly known = new NodeTable(this.entries);
  /** Marks the nodes that `reachable` has found. It is all zeros between calls. */
  private marks = new Uint8Array(0);
  readonly zero: Node = this.constant(0);
  readonly one: Node = this.constant(1);

  constant(value: number): Node {
    return this.leaf("constant", value);
  }

  leaf(op: Leaf, a = 0, b = 0): Node {
    return this.intern(op, a, b, 0);
  }

  valueOf(node: Node): number | undefined {
    const { op, a } = this.entries[node];
    return op === "constant" ? a : undefined;
  }

  unary(op: Unary, a: Node): Node {
    const value = this.valueOf(a);
    const inner = this.entries[a];
    if (op === "log" && inner.a === this.one && (inner.op === "+" || inner.op === "-"))
      return this.unary("log1p", inner.op === "+" ? inner.b : this.negate(inner.b));
    return value === undefined ? this.intern(op, a, 0, 1) : this.constant(applied(op, value, 0));
  }

  binary(op: Binary, a: Node, b: Node): Node {
    const left = this.valueOf(a);
    const right = this.valueOf(b);
    if (left !== undefined && right !== undefined) return this.constant(BINARY[op](left, right));
    if ((op === "+" || op === "*") && a > b) return this.binary(op, b, a);
    if (op === "guard" && (left !== undefined || right !== undefined)) return this.binary("*", a, b);
    if (op === "+" && left === 0) return b;
    if (op === "-" && right === 0) return a;
    if (op === "-" && a === b) return this.zero;
    const first = this.entries[a];
    const second = this.entries[b];
    if (first.op === "exp" && ((op === "-" && right === 1) || (op === "+" && right === -1)))
      return this.unary("expm1", first.a);
    if (second.op === "exp" && op === "+" && left === -1) return this.unary("expm1", second.a);
    if (second.op === "exp" && op === "-" && left === 1) return this.negate(this.unary("expm1", second.a));
    if (op === "*" && (left === 0 || left === 1)) return left === 0 ? a : b;
    if (op === "/" && right === 1) return a;
    if (
      op === "pow" &&
      right !== undefined &&
      Number.isInteger(right) &&
      Math.abs(right) <= MAX_EXPANDED_POWER
    ) {
      return this.wholePower(a, right);
    }
    return this.intern(op, a, b, 2);
  }

  /** The operands joined from left to right by the signs + - * / ^. */
  chain(operands: readonly Node[], signs: readonly string[]): Node {
    return operands.reduce((a, b, i) => this.binary(signs[i - 1].replace("^", "pow") as Binary, a, b));
  }

  negate(a: Node): Node {
    return this.binary("-", this.zero, a);
  }

  /** The nodes that the roots are built from, themselves included, operands first. With `deep`, those within leaves too. */
  reachable(roots: readonly Node[], deep = false): Node[] {
    if (this.marks.length < this.entries.length) this.marks = new Uint8Array(2 * this.entries.length);
    const { marks } = this;
    const found: Node[] = [];
    const add = (node: Node): void => {
      if (marks[node] === 0) found.push(node);
      marks[node] = 1;
    };
    for (const root of roots) add(root);
    for (let k = 0; k < found.length; k++) {
      const { op, a, b, arity } = this.entries[found[k]];
      if (arity > 0) add(a | 0);
      if (arity > 1 || (deep && arity === 0 && HISTORY.includes(op))) add(b);
    }
    if (found.length * SCANNED_SHARE < this.entries.length) found.sort((a, b) => a - b);
    else for (let node = 0, k = 0; k < found.length; node++) if (marks[node]) found[k++] = node;
    for (const node of found) marks[node] = 0;
    return found;
  }

  /** The leaves of one kind that the roots are built from, within other leaves too. */
  leaves(roots: readonly Node[], op: Leaf): Node[] {
    return this.reachable(roots, true).filter((node) => this.entries[node].op === op);
  }

  /** Whether a formula reads the solution. */
  readsHistory(roots: readonly Node[]): boolean {
    return this.reachable(roots).some((node) => HISTORY.includes(this.entries[node].op));
  }

  /** The formula with each node replaced by what `replace` returns for it, once that is done for the nodes within it. */
  rewrite(root: Node, replace: (node: Node, original: Node) => Node): Node {
    const image = new Map<Node, Node>();
    const of = (node: Node): Node => image.get(node) ?? node;
    for (const node of this.reachable([root], true)) {
      const { op, a, b, operands } = this.entries[node];
      let built = node;
      if (HISTORY.includes(op)) built = this.leaf(op as Leaf, a, of(b));
      else if (operands.length === 1) built = this.unary(op as Unary, of(a));
      else if (operands.length === 2) built = this.binary(op as Binary, of(a), of(b));
      image.set(node, replace(built, node));
    }
    return of(root);
  }

  /** The value of a formula in the parameters and the time. */
  evaluate(root: Node, parameter: (index: number) => number, time = 0): number {
    const values = new Map<Node, number>();
    for (const node of this.reachable([root])) {
      const { op, a, b, arity } = this.entries[node];
      if (arity === 0) values.set(node, op === "parameter" ? parameter(a) : op === "time" ? time : a);
      else values.set(node, applied(op, values.get(a) as number, values.get(b) as number));
    }
    return values.get(root) as number;
  }

  private wholePower(base: Node, exponent: number): Node {
    if (exponent < 0) return this.binary("/", this.one, this.wholePower(base, -exponent));
    if (exponent === 0) return this.one;
    const half = this.wholePower(base, exponent >> 1);
    return this.binary("*", this.binary("*", half, half), exponent & 1 ? base : this.one);
  }

  private intern(op: Entry["op"], a: number, b: number, arity: number): Node {
    const known = this.known.find(op, a, b);
    if (known !== undefined) return known;
    if (this.entries.length >= LIMITS.operations) throw tooComplex();
    const node = this.entries.push(new StoredEntry(op, a, b, arity)) - 1;
    this.known.add(node);
    return node;
  }
}
