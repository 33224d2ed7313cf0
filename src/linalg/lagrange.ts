/** The Lagrange polynomial of node `j` at x, times `factor`. */
export function lagrange(nodes: readonly number[], j: number, x: number, factor = 1): number {
  return nodes.reduce(
    (term, other, k) => (k === j ? term : (term * (x - other)) / (nodes[j] - other)),
    factor,
  );
}

/** Writes the Lagrange polynomial of each of the `nodes` at x. */
export function lagrangeShares(nodes: Float64Array, x: number, out: Float64Array): Float64Array {
  for (let j = 0; j < nodes.length; j++) {
    let [above, below] = [1, 1];
    for (let k = 0; k < nodes.length; k++) {
      if (k === j) continue;
      above *= x - nodes[k];
      below *= nodes[j] - nodes[k];
    }
    out[j] = above / below;
  }
  return out;
}
