// The functions of XPPAUT beyond the usual ones.
import { BUILTINS, type Builtin, ofOne, ofTwo } from "../builtins.js";

/** XPPAUT cuts the order of a Bessel function to a whole number. */
const ofWholeOrder = (op: "besselj" | "besseli"): Builtin =>
  ofTwo((graph, order, x) => {
    const whole = graph.binary(
      "*",
      graph.unary("sign", order),
      graph.unary("floor", graph.unary("abs", order)),
    );
    return graph.binary(op, whole, x);
  });

export const XPP_BUILTINS: ReadonlyMap<string, Builtin> = new Map([
  // XPPAUT has no gamma function, and files use that name for their own.
  ...[...BUILTINS].filter(([name]) => name !== "gamma"),
  ["erfc", ofOne((graph, x) => graph.binary("-", graph.one, graph.unary("erf", x)))],
  ["lgamma", ofOne((graph, x) => graph.unary("log", graph.unary("abs", graph.unary("gamma", x))))],
  ["besselj", ofWholeOrder("besselj")],
  ["besseli", ofWholeOrder("besseli")],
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
      const lifted = graph.binary(
        "*",
        graph.binary("less", a, graph.zero),
        graph.binary("less", graph.zero, rest),
      );
      return graph.binary("+", rest, graph.binary("*", lifted, graph.binary("-", b, size)));
    }),
  ],
]);

/** Functions that the engine lacks, and what each is. */
export const LACKING: ReadonlyMap<string, string> = new Map(
  Object.entries({
    "random numbers": ["ran", "normal", "poisson"],
    "special functions": ["bessely"],
    "boundary conditions": ["hom_bcs"],
    "changes of a variable": ["set"],
  }).flatMap(([feature, names]) => names.map((name): [string, string] => [name, feature])),
);

export function unsupported(word: string, feature: string): string {
  return `Hopfline does not support "${word}" (${feature}).`;
}
