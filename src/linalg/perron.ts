// Tests on matrices with no negative entry. None of them depends on the units of the states.

/**
 * Whether diag(d) - B is a nonsingular M-matrix, that is, whether diag(d)⁻¹ B has spectral radius below 1.
 * This holds exactly when elimination without pivoting meets only positive pivots.
 */
export function dominates(diagonal: Float64Array, coupling: Float64Array): boolean {
  const n = diagonal.length;
  const b = coupling.slice();
  for (let k = 0; k < n; k++) {
    const pivot = diagonal[k] - b[k * n + k];
    if (!(pivot > 0)) return false;
    for (let i = k + 1; i < n; i++) {
      const factor = b[i * n + k] / pivot;
      if (factor !== 0) for (let j = k + 1; j < n; j++) b[i * n + j] += factor * b[k * n + j];
    }
  }
  return true;
}

/** The classes of indices that reach each other through nonzero entries: the diagonal blocks of the triangular form. */
export function irreducibleBlocks(coupling: Float64Array, n: number): number[][] {
  const reach = (start: number, linked: (from: number, to: number) => boolean): Set<number> => {
    const seen = new Set([start]);
    for (const from of seen) for (let to = 0; to < n; to++) if (linked(from, to)) seen.add(to);
    return seen;
  };
  const blocks: number[][] = [];
  const placed = new Uint8Array(n);
  for (let i = 0; i < n; i++) {
    if (placed[i]) continue;
    const ahead = reach(i, (from, to) => coupling[from * n + to] !== 0);
    const block = [...reach(i, (from, to) => coupling[to * n + from] !== 0 && ahead.has(to))].sort(
      (a, b) => a - b,
    );
    for (const member of block) placed[member] = 1;
    blocks.push(block);
  }
  return blocks;
}
