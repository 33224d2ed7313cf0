// Eigenvalues of a real matrix: balancing (Osborne 1960), Hessenberg form, then Francis double-shift QR steps
// (Golub and Van Loan, Matrix Computations, sections 7.4 and 7.5). No eigenvectors are formed.
import { add, addMultiple, clear, dot, get, set } from "./machine.js";

const MAX_SWEEPS: i32 = 60;
/** QR steps allowed for one eigenvalue. Two or three is usual. */
const MAX_STEPS: i32 = 300;
/** A stalled iteration takes an exceptional shift after each so many steps, and after `LENIENT` a looser test for a zero. */
const EXCEPTIONAL: i32 = 10;
const LENIENT: i32 = 30;
/** A row and its column are balanced within this factor: the nearest power of 2 would gain little. */
const BALANCED: f64 = 4;
const EPSILON: f64 = 2.220446049250313e-16;

/** Replaces A by D⁻¹ A D with even row and column sums. The `diagonal` of D holds powers of two, which add no rounding. */
export function balanceMatrix(a: i32, n: i32, diagonal: i32): void {
  for (let i = 0; i < n; i++) set(diagonal + i, 1);
  for (let sweep = 0, changes = 1; changes > 0 && sweep < MAX_SWEEPS; sweep++) {
    changes = 0;
    for (let i = 0; i < n; i++) {
      let row: f64 = 0;
      let column: f64 = 0;
      for (let j = 0; j < n; j++) {
        if (j === i) continue;
        row += Math.abs(get(a + i * n + j));
        column += Math.abs(get(a + j * n + i));
      }
      if (row === 0 || column === 0 || (row < BALANCED * column && column < BALANCED * row)) continue;
      const factor = 2 ** Math.round((Math.log(row) - Math.log(column)) / (2 * Math.LN2));
      set(diagonal + i, get(diagonal + i) * factor);
      for (let j = 0; j < n; j++) {
        if (j === i) continue;
        set(a + i * n + j, get(a + i * n + j) / factor);
        set(a + j * n + i, get(a + j * n + i) * factor);
      }
      changes++;
    }
  }
}

function reduceToHessenberg(a: i32, n: i32, v: i32, sums: i32): void {
  for (let k = 0; k < n - 2; k++) {
    const rest = n - k - 1;
    for (let i = 0; i < rest; i++) set(v + i, get(a + (k + 1 + i) * n + k));
    const below = dot(v + 1, v + 1, rest - 1);
    if (below === 0) continue;
    const length = (get(v) < 0 ? -1.0 : 1.0) * Math.sqrt(below + get(v) * get(v));
    add(v, length);
    const beta = 1.0 / (length * get(v));
    const corner = a + (k + 1) * n + k + 1;
    clear(sums, rest);
    for (let i = 0; i < rest; i++) addMultiple(sums, get(v + i), corner + i * n, rest);
    for (let i = 0; i < rest; i++) {
      addMultiple(corner + i * n, -beta * get(v + i), sums, rest);
      set(corner + i * n - 1, i === 0 ? -length : 0);
    }
    for (let row = a + k + 1; row < a + n * n; row += n) addMultiple(row, -beta * dot(row, v, rest), v, rest);
  }
}

/** The first row of the unreduced block that ends at row `last`. */
function startOfBlock(h: i32, n: i32, last: i32, steps: i32): i32 {
  for (let i = last; i > 0; i--) {
    const at = h + i * n + i;
    // Judging by the neighbours alone keeps the small eigenvalues of a graded matrix accurate.
    let size = Math.abs(get(at - n - 1)) + Math.abs(get(at));
    if (size === 0 || steps > LENIENT) {
      if (i > 1) size += Math.abs(get(at - n - 2));
      if (i < last) size += Math.abs(get(at + n));
    }
    if (Math.abs(get(at - 1)) <= EPSILON * size) {
      set(at - 1, 0);
      return i;
    }
  }
  return 0;
}

/** The eigenvalues of the block of order 2 at `at`. */
function splitPair(at: i32, n: i32, out: i32): void {
  const d = get(at + n + 1);
  const half = (get(at) - d) / 2;
  const coupling = get(at + 1) * get(at + n);
  const discriminant = half * half + coupling;
  const root = Math.sqrt(Math.abs(discriminant));
  const far = half + (half < 0 ? -root : root);
  set(out, discriminant < 0 ? d + half : d + far);
  set(out + 2, discriminant < 0 ? d + half : far === 0 ? d : d - coupling / far);
  if (discriminant >= 0) return;
  set(out + 1, root);
  set(out + 3, -root);
}

/** Applies a reflection to `count` triples or pairs of entries, `along` apart, with their members `across` apart. */
function reflect(
  start: i32,
  along: i32,
  across: i32,
  count: i32,
  three: boolean,
  beta: f64,
  v1: f64,
  v2: f64,
): void {
  for (let at = start; at < start + count * along; at += along) {
    let sum = get(at) + v1 * get(at + across);
    if (three) sum += v2 * get(at + 2 * across);
    sum *= -beta;
    add(at, sum);
    add(at + across, sum * v1);
    if (three) add(at + 2 * across, sum * v2);
  }
}

/** One implicit step on rows and columns `first` to `last`. An `exceptional` shift, whose numbers are arbitrary, ends a stall. */
function francisStep(h: i32, n: i32, first: i32, last: i32, exceptional: boolean): void {
  const top = h + first * n + first;
  const bottom = h + last * n + last;
  let a = get(bottom - n - 1);
  let d = get(bottom);
  let coupling = get(bottom - n) * get(bottom - 1);
  if (exceptional) {
    const size = Math.abs(get(bottom - 1)) + Math.abs(get(bottom - n - 2));
    d += 0.7 * size;
    a = d;
    coupling = -0.4 * size * size;
  }
  let x = ((get(top) - a) * (get(top) - d) - coupling) / get(top + n) + get(top + 1);
  let y = get(top) - a + (get(top + n + 1) - d);
  let z = get(top + 2 * n + 1);
  for (let k = first; k < last; k++) {
    const three = k < last - 1;
    const at = h + k * n + k;
    if (k > first) {
      x = get(at - 1);
      y = get(at + n - 1);
      z = three ? get(at + 2 * n - 1) : 0;
    }
    const size = Math.abs(x) + Math.abs(y) + Math.abs(z);
    if (size === 0) continue;
    x /= size;
    y /= size;
    z /= size;
    const length = (x < 0 ? -1.0 : 1.0) * Math.sqrt(x * x + y * y + z * z);
    if (k > first) {
      set(at - 1, -length * size);
      set(at + n - 1, 0);
      if (three) set(at + 2 * n - 1, 0);
    }
    const v1 = y / (x + length);
    const v2 = z / (x + length);
    const beta = (x + length) / length;
    reflect(at, 1, n, last - k + 1, three, beta, v1, v2);
    reflect(h + first * n + k, n, 1, (k + 3 < last ? k + 3 : last) - first + 1, three, beta, v1, v2);
  }
}

/** Overwrites the matrix, and writes its eigenvalues to `out` as n pairs. Returns 0 if the iteration does not converge. */
export function findEigenvalues(h: i32, n: i32, out: i32): i32 {
  balanceMatrix(h, n, out);
  reduceToHessenberg(h, n, out, out + n);
  clear(out, 2 * n);
  for (let last = n - 1, steps = 0; last >= 0; ) {
    const first = startOfBlock(h, n, last, steps);
    if (first >= last - 1) {
      if (first === last) set(out + 2 * last, get(h + last * n + last));
      else splitPair(h + first * n + first, n, out + 2 * first);
      last = first - 1;
      steps = 0;
    } else if (++steps > MAX_STEPS) return 0;
    else francisStep(h, n, first, last, steps % EXCEPTIONAL === 0);
  }
  return 1;
}
