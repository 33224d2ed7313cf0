// The functions and constants that every model may use. Comparisons and logic are functions named by their signs.
import { type Binary, FUNCTIONS, type Graph, type Node, type Unary } from "./graph.js";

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

export const ofTwo = (build: (graph: Graph, a: Node, b: Node) => Node): Builtin => ({
  arity: [2, 2],
  build: (graph, [a, b]) => build(graph, a, b),
});
const less = (graph: Graph, a: Node, b: Node): Node => graph.binary("less", a, b);
const not = (graph: Graph, truth: Node): Node => graph.binary("-", graph.one, truth);
const differ = (graph: Graph, a: Node, b: Node): Node =>
  graph.binary("+", less(graph, a, b), less(graph, b, a));
const truth = (graph: Graph, x: Node): Node => differ(graph, x, graph.zero);

const inverses = FUNCTIONS.filter((op) => /^a(sin|cos|tan)/.test(op));

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map([
  ...FUNCTIONS.map((op): [string, Builtin] => [op, plain(op)]),
  ...inverses.map((op): [string, Builtin] => [`arc${op.slice(1)}`, plain(op)]),
  // For models in which gamma is a parameter.
  ["Gamma", plain("gamma")],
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
  ["besselj", folded("besselj", 2)],
  ["besseli", folded("besseli", 2)],
  ["<", ofTwo(less)],
  [">", ofTwo((graph, a, b) => less(graph, b, a))],
  ["<=", ofTwo((graph, a, b) => not(graph, less(graph, b, a)))],
  [">=", ofTwo((graph, a, b) => not(graph, less(graph, a, b)))],
  ["!=", ofTwo(differ)],
  ["==", ofTwo((graph, a, b) => not(graph, differ(graph, a, b)))],
  ["&", ofTwo((graph, a, b) => graph.binary("*", truth(graph, a), truth(graph, b)))],
  ["|", ofTwo((graph, a, b) => truth(graph, graph.binary("+", truth(graph, a), truth(graph, b))))],
  ["not", ofOne((graph, x) => not(graph, truth(graph, x)))],
  ["heav", ofOne((graph, x) => not(graph, less(graph, x, graph.zero)))],
  [
    "mod",
    ofTwo((graph, a, b) =>
      graph.binary("-", a, graph.binary("*", b, graph.unary("floor", graph.binary("/", a, b)))),
    ),
  ],
  [
    "if",
    {
      arity: [3, 3],
      build(graph, [condition, yes, no]) {
        // The guards keep a NaN in the case not taken out of the value and of its derivatives.
        const chosen = truth(graph, condition);
        return graph.binary(
          "+",
          graph.binary("guard", chosen, yes),
          graph.binary("guard", not(graph, chosen), no),
        );
      },
    },
  ],
]);

export const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ["pi", Math.PI],
  ["π", Math.PI],
  ["e", Math.E],
]);
