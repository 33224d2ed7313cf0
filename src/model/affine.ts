// Sums of multiples of formulas, in a form in which equal terms cancel exactly: t - (t - s) is s.
import type { Graph, Node } from "./graph.js";

/** The factor of each term. That of `graph.one` is the constant. */
export type Affine = Map<Node, number>;

export function affineOf(graph: Graph, root: Node): Affine {
  const terms: Affine = new Map([[root, 1]]);
  const add = (node: Node, factor: number): void => {
    terms.set(node, (terms.get(node) ?? 0) + factor);
  };
  for (const node of graph.reachable([root]).reverse()) {
    const factor = terms.get(node);
    if (factor === undefined || node === graph.one) continue;
    const { op, a, b, operands } = graph.entries[node];
    const [left, right] = operands.map((operand) => graph.valueOf(operand));
    terms.delete(node);
    if (op === "constant") add(graph.one, factor * a);
    else if (op === "+" || op === "-") {
      add(a, factor);
      add(b, op === "+" ? factor : -factor);
    } else if (op === "*" && left !== undefined) add(b, factor * left);
    else if ((op === "*" || op === "/") && right !== undefined)
      add(a, op === "*" ? factor * right : factor / right);
    else add(node, factor);
  }
  return new Map([...terms].filter(([, factor]) => factor !== 0).sort(([a], [b]) => a - b));
}

export function sumOf(graph: Graph, terms: Affine): Node {
  return [...terms].reduce(
    (sum, [node, factor]) =>
      graph.binary(factor < 0 ? "-" : "+", sum, graph.binary("*", graph.constant(Math.abs(factor)), node)),
    graph.zero,
  );
}

export const collected = (graph: Graph, root: Node): Node => sumOf(graph, affineOf(graph, root));
