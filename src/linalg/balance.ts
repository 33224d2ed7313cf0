// Diagonal similarity D⁻¹ A D that evens out row and column sums (Osborne 1960).

const MAX_SWEEPS = 60;

/** Balances the row-major matrix in place with powers of two, which add no rounding. Returns the diagonal of D. */
export function balance(a: Float64Array, n: number): Float64Array {
  const diagonal = new Float64Array(n).fill(1);
  for (let sweep = 0, changed = true; changed && sweep < MAX_SWEEPS; sweep++) {
    changed = false;
    for (let i = 0; i < n; i++) {
      let row = 0;
      let column = 0;
      for (let j = 0; j < n; j++) {
        if (j === i) continue;
        row += Math.abs(a[i * n + j]);
        column += Math.abs(a[j * n + i]);
      }
      if (row === 0 || column === 0 || (row < 4 * column && column < 4 * row)) continue;
      const factor = 2 ** Math.round((Math.log2(row) - Math.log2(column)) / 2);
      diagonal[i] *= factor;
      for (let j = 0; j < n; j++) {
        if (j === i) continue;
        a[i * n + j] /= factor;
        a[j * n + i] *= factor;
      }
      changed = true;
    }
  }
  return diagonal;
}
