// The places where a formula is not smooth: the corners of abs, min and max, jumps, and the edges of a function's domain.
import { type Graph, HISTORY, type Node } from "./graph.js";

export interface Corner {
  /** How a message names it. */
  readonly name: string;
  /** A formula that changes sign there. */
  readonly node: Node;
  /** Whether there is no value on one side. */
  readonly edge?: boolean;
}

/** Those that depend on a state or, within an integrand, on the time. */
export function cornersOf(graph: Graph, rates: readonly Node[]): Corner[] {
  const varying = new Set<Node>();
  const corners: Corner[] = [];
  const nodes = graph.reachable(rates);
  const integrand = nodes.some((node) => graph.entries[node].op === "variable");
  for (const node of nodes) {
    const { op, a, b, operands } = graph.entries[node];
    const moves = HISTORY.includes(op) || (op === "time" && integrand);
    if (!moves && !operands.some((operand) => varying.has(operand))) continue;
    varying.add(node);
    if (op === "abs") corners.push({ name: "the corner of abs", node: a });
    else if (op === "min" || op === "max")
      corners.push({ name: `the corner of ${op}`, node: graph.binary("-", a, b) });
    else if (op === "sign") corners.push({ name: "a jump", node: a });
    else if (op === "floor" && integrand)
      corners.push({
        name: "a jump",
        node: graph.unary("sin", graph.binary("*", graph.constant(Math.PI), a)),
      });
    else if (op === "less") corners.push({ name: "a jump", node: graph.binary("-", a, b) });
    else if (op === "sqrt" || op === "log")
      corners.push({ name: `the edge of the domain of ${op}`, node: a, edge: true });
    else if (op === "pow" && !Number.isInteger(graph.valueOf(b)))
      corners.push({ name: "the edge of the domain of a power", node: a, edge: true });
  }
  return corners;
}
