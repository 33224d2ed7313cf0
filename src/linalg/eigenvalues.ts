// Eigenvalues of a real matrix: Hessenberg form, then Francis double-shift QR steps
// (Golub and Van Loan, Matrix Computations, sections 7.4 and 7.5). No eigenvectors are formed.
import { ComputationError } from "../errors.js";
import { balance } from "./balance.js";
import { allFinite, type ComplexPair } from "./vector.js";

/** QR steps allowed for one eigenvalue. Two or three is usual. */
const MAX_STEPS = 300;

/** The eigenvalues of a row-major n × n matrix, in no particular order. Conjugates are exact. */
export function eigenvalues(matrix: Float64Array, n: number): ComplexPair[] {
  if (!allFinite(matrix))
    throw new ComputationError("an eigenvalue problem holds a value that is not finite");
  const h = matrix.slice();
  balance(h, n);
  reduceToHessenberg(h, n);
  const values: ComplexPair[] = [];
  let steps = 0;
  for (let last = n - 1; last >= 0; ) {
    const first = startOfBlock(h, n, last, steps);
    if (first >= last - 1) {
      if (first === last) values.push([h[last * n + last], 0]);
      else values.push(...eigenvaluesOfPair(h, n, first));
      last = first - 1;
      steps = 0;
    } else if (++steps > MAX_STEPS) {
      throw new ComputationError("the QR iteration for eigenvalues did not converge");
    } else {
      francisStep(h, n, first, last, steps % 10 === 0);
    }
  }
  return values;
}

function reduceToHessenberg(a: Float64Array, n: number): void {
  const v = new Float64Array(n);
  const sums = new Float64Array(n);
  for (let k = 0; k < n - 2; k++) {
    let below = 0;
    for (let i = k + 2; i < n; i++) below += a[i * n + k] * a[i * n + k];
    if (below === 0) continue;
    const head = a[(k + 1) * n + k];
    const length = (head < 0 ? -1 : 1) * Math.sqrt(below + head * head);
    for (let i = k + 1; i < n; i++) v[i] = a[i * n + k];
    v[k + 1] += length;
    const beta = 1 / (length * v[k + 1]);
    sums.fill(0);
    for (let i = k + 1; i < n; i++) for (let j = k + 1; j < n; j++) sums[j] += v[i] * a[i * n + j];
    for (let i = k + 1; i < n; i++) {
      const factor = beta * v[i];
      for (let j = k + 1; j < n; j++) a[i * n + j] -= factor * sums[j];
      a[i * n + k] = i === k + 1 ? -length : 0;
    }
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let j = k + 1; j < n; j++) sum += a[i * n + j] * v[j];
      sum *= beta;
      for (let j = k + 1; j < n; j++) a[i * n + j] -= sum * v[j];
    }
  }
}

/** The first row of the unreduced block that ends at row `last`. */
function startOfBlock(h: Float64Array, n: number, last: number, steps: number): number {
  for (let i = last; i > 0; i--) {
    // Judging by the neighbours alone keeps the small eigenvalues of a graded matrix accurate.
    let size = Math.abs(h[(i - 1) * n + i - 1]) + Math.abs(h[i * n + i]);
    if (size === 0 || steps > 30) {
      size += (i > 1 ? Math.abs(h[(i - 1) * n + i - 2]) : 0) + (i < last ? Math.abs(h[(i + 1) * n + i]) : 0);
    }
    if (Math.abs(h[i * n + i - 1]) <= Number.EPSILON * size) {
      h[i * n + i - 1] = 0;
      return i;
    }
  }
  return 0;
}

function eigenvaluesOfPair(h: Float64Array, n: number, i: number): ComplexPair[] {
  const d = h[(i + 1) * n + i + 1];
  const half = (h[i * n + i] - d) / 2;
  const coupling = h[i * n + i + 1] * h[(i + 1) * n + i];
  const discriminant = half * half + coupling;
  const root = Math.sqrt(Math.abs(discriminant));
  if (discriminant < 0) {
    return [
      [d + half, root],
      [d + half, -root],
    ];
  }
  const far = half + (half < 0 ? -root : root);
  return [
    [d + far, 0],
    [far === 0 ? d : d - coupling / far, 0],
  ];
}

/** One implicit step on rows and columns `first` to `last`. An `unusual` shift breaks a stalemate. */
function francisStep(h: Float64Array, n: number, first: number, last: number, unusual: boolean): void {
  let a = h[(last - 1) * n + last - 1];
  let d = h[last * n + last];
  let coupling = h[(last - 1) * n + last] * h[last * n + last - 1];
  if (unusual) {
    const size = Math.abs(h[last * n + last - 1]) + Math.abs(h[(last - 1) * n + last - 2]);
    d += 0.7 * size;
    a = d;
    coupling = -0.4 * size * size;
  }
  const corner = h[first * n + first];
  const under = h[(first + 1) * n + first];
  let x = ((corner - a) * (corner - d) - coupling) / under + h[first * n + first + 1];
  let y = corner - a + (h[(first + 1) * n + first + 1] - d);
  let z = h[(first + 2) * n + first + 1];
  for (let k = first; k < last; k++) {
    const three = k < last - 1;
    const row0 = k * n;
    const row1 = row0 + n;
    const row2 = row1 + n;
    if (k > first) {
      x = h[row0 + k - 1];
      y = h[row1 + k - 1];
      z = three ? h[row2 + k - 1] : 0;
    }
    const size = Math.abs(x) + Math.abs(y) + Math.abs(z);
    if (size === 0) continue;
    x /= size;
    y /= size;
    z /= size;
    const length = (x < 0 ? -1 : 1) * Math.sqrt(x * x + y * y + z * z);
    if (k > first) {
      h[row0 + k - 1] = -length * size;
      h[row1 + k - 1] = 0;
      if (three) h[row2 + k - 1] = 0;
    }
    const v1 = y / (x + length);
    const v2 = z / (x + length);
    const beta = (x + length) / length;
    for (let j = k; j <= last; j++) {
      const sum = beta * (h[row0 + j] + v1 * h[row1 + j] + (three ? v2 * h[row2 + j] : 0));
      h[row0 + j] -= sum;
      h[row1 + j] -= sum * v1;
      if (three) h[row2 + j] -= sum * v2;
    }
    for (let i = first, end = Math.min(k + 3, last); i <= end; i++) {
      const at = i * n + k;
      const sum = beta * (h[at] + v1 * h[at + 1] + (three ? v2 * h[at + 2] : 0));
      h[at] -= sum;
      h[at + 1] -= sum * v1;
      if (three) h[at + 2] -= sum * v2;
    }
  }
}
