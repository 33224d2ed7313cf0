// The functions and constants that every model may use.
import { type Binary, FUNCTIONS, type Graph, JUMPS, type Node, type Unary } from "./graph.js";

export interface Builtin {
  /** The least and the greatest number of arguments. */
  readonly arity: readonly [number, number];
  build(graph: Graph, args: readonly Node[]): Node;
}

export const ofOne = (build: (graph: Graph, x: Node) => Node): Builtin => ({
  arity: [1, 1],
  build: (graph, [x]) => build(graph, x),
});
const plain = (op: Unary): Builtin => ofOne((graph, x) => graph.unary(op, x));
const reciprocal = (op: Unary): Builtin =>
  ofOne((graph, x) => graph.binary("/", graph.one, graph.unary(op, x)));
const logarithm = (base: number): Builtin =>
  ofOne((graph, x) => graph.binary("/", graph.unary("log", x), graph.constant(Math.log(base))));
const folded = (op: Binary, most: number): Builtin => ({
  arity: [2, most],
  build: (graph, args) => args.reduce((a, b) => graph.binary(op, a, b)),
});

const offered = FUNCTIONS.filter((op) => !JUMPS.includes(op));
const inverses = offered.filter((op) => /^a(sin|cos|tan)/.test(op));

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map([
  ...offered.map((op): [string, Builtin] => [op, plain(op)]),
  ...inverses.map((op): [string, Builtin] => [`arc${op.slice(1)}`, plain(op)]),
  ["ln", plain("log")],
  ["log10", logarithm(10)],
  ["log2", logarithm(2)],
  ["sec", reciprocal("cos")],
  ["csc", reciprocal("sin")],
  ["cot", reciprocal("tan")],
  ["sech", reciprocal("cosh")],
  ["csch", reciprocal("sinh")],
  ["coth", reciprocal("tanh")],
  ["min", folded("min", Infinity)],
  ["max", folded("max", Infinity)],
  ["pow", folded("pow", 2)],
  ["atan2", folded("atan2", 2)],
]);

export const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ["pi", Math.PI],
  ["π", Math.PI],
  ["e", Math.E],
]);
