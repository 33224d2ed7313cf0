// The formulas that a model divides by. Where one of them is zero, the model has a pole or is 0/0.
import { type Graph, HISTORY, type Node } from "./graph.js";

/** The factors of all denominators that depend on a state. Powers are taken apart, so each changes sign at its zeros. */
export function divisorsOf(graph: Graph, rates: readonly Node[]): Node[] {
  const varying = new Set<Node>();
  const factors = new Set<Node>();
  const nodes = graph.reachable(rates);
  if (!nodes.some((node) => graph.entries[node].op === "/" || graph.entries[node].op === "pow")) return [];
  for (const node of nodes) {
    const { op, a, b, arity } = graph.entries[node];
    if (arity === 0 ? HISTORY.includes(op) : varying.has(a) || (arity > 1 && varying.has(b)))
      varying.add(node);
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
