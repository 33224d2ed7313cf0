/** The Lagrange polynomial of node `j` at x, times `factor`. */
export function lagrange(nodes: readonly number[], j: number, x: number, factor = 1): number {
  return nodes.reduce(
    (term, other, k) => (k === j ? term : (term * (x - other)) / (nodes[j] - other)),
    factor,
  );
}
