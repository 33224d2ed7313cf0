// The formulas that a model divides by. Where one of them is zero, the model has a pole or is 0/0.
import { type Graph, HISTORY, type Node } from "./graph.js";

/** The factors of all denominators that depend on a state. Powers are taken apart, so each changes sign at its zeros. */
export function divisorsOf(graph: Graph, rates: readonly Node[]): Node[] {
  const varying = new Set<Node>();
  const factors = new Set<Node>();
  for (const node of graph.reachable(rates)) {
    const { op, a, b, operands } = graph.entries[node];
    if (HISTORY.includes(op) || operands.some((operand) => varying.has(operand))) varying.add(node);
    if (op === "/") factors.add(b);
    if (op === "pow" && (graph.valueOf(b) ?? 0) < 0) factors.add(a);
  }
  const simple: Node[] = [];
  for (const node of factors) {
    const { op, a, b } = graph.entries[node];
    if (op === "*") factors.add(a).add(b);
    else if (op === "/" || op === "pow" || op === "sqrt" || op === "abs") factors.add(a);
    else if (varying.has(node)) simple.push(node);
  }
  return simple;
}
