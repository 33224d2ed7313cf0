// The functions of XPPAUT beyond the usual ones. Comparisons and logic are functions named by their signs.
import { BUILTINS, type Builtin, ofOne } from "../builtins.js";
import type { Graph, Node } from "../graph.js";

const ofTwo = (build: (graph: Graph, a: Node, b: Node) => Node): Builtin => ({
  arity: [2, 2],
  build: (graph, [a, b]) => build(graph, a, b),
});
const less = (graph: Graph, a: Node, b: Node): Node => graph.binary("less", a, b);
const not = (graph: Graph, truth: Node): Node => graph.binary("-", graph.one, truth);
const differ = (graph: Graph, a: Node, b: Node): Node =>
  graph.binary("+", less(graph, a, b), less(graph, b, a));
const truth = (graph: Graph, x: Node): Node => differ(graph, x, graph.zero);

export const XPP_BUILTINS: ReadonlyMap<string, Builtin> = new Map([
  // XPPAUT has no gamma function, and files use that name for their own.
  ...[...BUILTINS].filter(([name]) => name !== "gamma"),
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
  ["sign", ofOne((graph, x) => graph.unary("sign", x))],
  ["flr", ofOne((graph, x) => graph.unary("floor", x))],
  ["ceil", ofOne((graph, x) => graph.negate(graph.unary("floor", graph.negate(x))))],
  [
    "mod",
    ofTwo((graph, a, b) => {
      // The remainder with the sign of a, as in C, and then b is added to a negative one.
      const size = graph.unary("abs", b);
      const rest = graph.binary(
        "-",
        a,
        graph.binary("*", size, graph.unary("floor", graph.binary("/", a, size))),
      );
      const lifted = graph.binary("*", less(graph, a, graph.zero), truth(graph, rest));
      return graph.binary("+", rest, graph.binary("*", lifted, graph.binary("-", b, size)));
    }),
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

/** Functions that the engine lacks, and what each is. */
export const LACKING: ReadonlyMap<string, string> = new Map(
  Object.entries({
    "random numbers": ["ran", "normal", "poisson"],
    "special functions": ["erf", "erfc", "lgamma", "besselj", "bessely", "besseli"],
    "boundary conditions": ["hom_bcs"],
    "changes of a variable": ["set"],
  }).flatMap(([feature, names]) => names.map((name): [string, string] => [name, feature])),
);

export function unsupported(word: string, feature: string): string {
  return `Hopfline does not support "${word}" (${feature}).`;
}
