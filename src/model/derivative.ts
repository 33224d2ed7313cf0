// Exact derivatives of an expression graph, by the chain rule in forward order.
import { InputError } from "../errors.js";
import type { Binary, Graph, Node, Unary } from "./graph.js";
import { LIMITS, tooComplex } from "./limits.js";

/** The derivatives of an operation by each of its operands. */
function partials(graph: Graph, node: Node): Node[] {
  const { op, a, b } = graph.entries[node];
  const { one } = graph;
  if (op === "+") return [one, one];
  if (op === "-") return [one, graph.constant(-1)];
  if (op === "*" || op === "guard") return [b, a];
  const of = (name: Unary, x: Node): Node => graph.unary(name, x);
  const times = (x: Node, y: Node): Node => graph.binary("*", x, y);
  const plus = (x: Node, y: Node): Node => graph.binary("+", x, y);
  const minus = (x: Node, y: Node): Node => graph.binary("-", x, y);
  const inverse = (x: Node): Node => graph.binary("/", one, x);
  const select = (first: Node): Node[] => [first, minus(one, first)];
  switch (op as Exclude<Unary | Binary, "+" | "-" | "*" | "guard">) {
    case "/":
      return [inverse(b), graph.negate(times(node, inverse(b)))];
    case "pow":
      // The guards keep every derivative of a Hill term x^n finite at x = 0, where it exists.
      return [
        graph.binary("guard", b, graph.binary("pow", a, minus(b, one))),
        graph.binary("guard", node, of("log", a)),
      ];
    case "min":
      return select(graph.binary("less", a, b));
    case "max":
      return select(graph.binary("less", b, a));
    case "atan2": {
      const factor = inverse(plus(times(a, a), times(b, b)));
      return [times(b, factor), graph.negate(times(a, factor))];
    }
    case "less":
    case "sign":
    case "floor":
      return [graph.zero, graph.zero];
    case "gamma":
      return [times(node, graph.binary("polygamma", graph.zero, a))];
    case "polygamma":
      return [graph.zero, graph.binary("polygamma", plus(a, one), b)];
    case "erf":
      return [times(graph.constant(2 / Math.sqrt(Math.PI)), of("exp", graph.negate(times(a, a))))];
    case "besselj":
    case "besseli": {
      const [below, above] = [minus(a, one), plus(a, one)].map((order) =>
        graph.binary(op as Binary, order, b),
      );
      return [graph.zero, times(graph.constant(0.5), (op === "besselj" ? minus : plus)(below, above))];
    }
    case "exp":
      return [node];
    case "log":
      return [inverse(a)];
    case "expm1":
      return [of("exp", a)];
    case "log1p":
      return [inverse(plus(one, a))];
    case "sqrt":
      return [graph.binary("/", graph.constant(0.5), node)];
    case "abs":
      return [of("sign", a)];
    case "sin":
      return [of("cos", a)];
    case "cos":
      return [graph.negate(of("sin", a))];
    case "tan":
      return [plus(one, times(node, node))];
    case "asin":
      return [inverse(of("sqrt", minus(one, times(a, a))))];
    case "acos":
      return [graph.negate(inverse(of("sqrt", minus(one, times(a, a)))))];
    case "atan":
      return [inverse(plus(one, times(a, a)))];
    case "sinh":
      return [of("cosh", a)];
    case "cosh":
      return [of("sinh", a)];
    case "tanh":
      return [minus(one, times(node, node))];
    case "asinh":
      return [inverse(of("sqrt", plus(times(a, a), one)))];
    case "acosh":
      return [inverse(of("sqrt", minus(times(a, a), one)))];
    case "atanh":
      return [inverse(minus(one, times(a, a)))];
  }
}

/** The functions that overflow at a modest argument, and the operations that pass an overflow on. */
const OVERFLOW = { from: ["exp", "expm1", "sinh", "cosh"], through: ["+", "-", "*", "pow"] };

/** The nonzero derivatives of a formula, keyed by the index of the variable. */
export type Gradient = ReadonlyMap<number, Node>;

/** A sum with more nonzero derivatives than this is long. */
const LONG_SUM = 32;

/** How often each node is an operand or a root. */
function usesOf(graph: Graph, nodes: readonly Node[], roots: readonly Node[]): Map<Node, number> {
  const uses = new Map(roots.map((root) => [root, 1]));
  for (let k = 0; k < nodes.length; k++) {
    const { a, b, arity } = graph.entries[nodes[k]];
    if (arity > 0) uses.set(a | 0, (uses.get(a | 0) ?? 0) + 1);
    if (arity > 1) uses.set(b, (uses.get(b) ?? 0) + 1);
  }
  return uses;
}

/** The gradients of the roots, given those of the leaves that vary. */
export function gradients(
  graph: Graph,
  roots: readonly Node[],
  seeds: ReadonlyMap<Node, Gradient>,
  times: "*" | "guard" = "*",
): Gradient[] {
  const nodes = graph.reachable(roots);
  const uses = usesOf(graph, nodes, roots);
  const found = new Map<Node, Map<number, Node>>();
  const gradientOf = (node: Node): Gradient | undefined => found.get(node) ?? seeds.get(node);
  const overflowing = new Set<Node>();
  let work = 0;
  for (const node of nodes) {
    const { op, operands } = graph.entries[node];
    if (!operands.some(gradientOf)) continue;
    if ((op === "besselj" || op === "besseli") && gradientOf(operands[0]))
      throw new InputError(
        `The order of ${op} cannot depend on a state, on the time or on a parameter that varies. Keep it fixed, or use sweep.`,
      );
    const inherits = OVERFLOW.through.includes(op) && operands.some((operand) => overflowing.has(operand));
    if (inherits || OVERFLOW.from.includes(op)) overflowing.add(node);
    // A long sum takes over the gradient of its earlier terms. To copy it for each term would be quadratic work.
    const extended = (op === "+" ? operands : op === "-" ? [operands[0]] : []).find(
      (operand) => uses.get(operand) === 1 && (found.get(operand)?.size ?? 0) > LONG_SUM,
    );
    const gradient = found.get(extended ?? -1) ?? new Map<number, Node>();
    const factors = partials(graph, node);
    operands.forEach((operand, i) => {
      // Far out on a sigmoid such as 1 / (1 + exp(x)), the slope is zero although that of the denominator is infinite.
      const guarded = op === "guard" || (op === "/" && i === 1 && overflowing.has(operand));
      (operand === extended ? undefined : gradientOf(operand))?.forEach((inner, variable) => {
        const earlier = gradient.get(variable) ?? graph.zero;
        const sum =
          op === "-" && i === 1
            ? graph.binary("-", earlier, inner)
            : graph.binary("+", earlier, graph.binary(guarded ? "guard" : times, factors[i], inner));
        if (sum === graph.zero) gradient.delete(variable);
        else gradient.set(variable, sum);
        if (++work > 4 * LIMITS.operations) throw tooComplex();
      });
      const left = (uses.get(operand) ?? 0) - 1;
      uses.set(operand, left);
      if (left === 0) found.delete(operand);
    });
    if (gradient.size > 0) found.set(node, gradient);
  }
  return roots.map((root) => gradientOf(root) ?? new Map());
}

/** The derivatives of the roots along one direction, given as the speed of each leaf that moves. */
export function along(graph: Graph, roots: readonly Node[], speeds: ReadonlyMap<Node, Node>): Node[] {
  const seeds = new Map([...speeds].map(([leaf, speed]) => [leaf, new Map([[0, speed]])]));
  // A leaf that stands still adds nothing, even where the derivative by it is infinite.
  return gradients(graph, roots, seeds, "guard").map((gradient) => gradient.get(0) ?? graph.zero);
}
