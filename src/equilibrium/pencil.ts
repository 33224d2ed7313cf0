// The characteristic matrix Δ(iω) in scaled states: its derivatives, its null vectors, and its bordered systems.
import { ComplexLu, type ComplexVector } from "../linalg/complex-lu.js";
import { addScaled, type ComplexPair, dot, norm, scale } from "../linalg/vector.js";
import { Characteristic } from "./characteristic.js";
import { symbolOf, type Term } from "./terms.js";

export const complexOf = (re: Float64Array): ComplexVector => ({ re, im: new Float64Array(re.length) });

export const lengthOf = ({ re, im }: ComplexVector): number => Math.hypot(norm(re), norm(im));

export const conjugate = ({ re, im }: ComplexVector): ComplexVector => ({ re, im: im.map((x) => -x) });

export const moduli = ({ re, im }: ComplexVector): Float64Array => re.map((x, i) => Math.hypot(x, im[i]));

/** aᵀ b, without conjugation. */
export const pairing = (a: ComplexVector, b: ComplexVector): ComplexPair => [
  dot(a.re, b.re) - dot(a.im, b.im),
  dot(a.re, b.im) + dot(a.im, b.re),
];

/** y += factor x, in place. */
export function addMultiple(y: ComplexVector, [re, im]: ComplexPair, x: ComplexVector): ComplexVector {
  addScaled(addScaled(y.re, re, x.re), -im, x.im);
  addScaled(addScaled(y.im, re, x.im), im, x.re);
  return y;
}

export function times(factor: ComplexPair, x: ComplexVector): ComplexVector {
  return addMultiple(complexOf(new Float64Array(x.re.length)), factor, x);
}

/** Each entry times a power of its unit. */
export const rescaled = ({ re, im }: ComplexVector, units: Float64Array, power: number): ComplexVector => ({
  re: re.map((x, i) => x * units[i] ** power),
  im: im.map((x, i) => x * units[i] ** power),
});

/** The real unit vector nearest to a multiple of a complex one. A real vector keeps its sign. */
export function realDirection(v: ComplexVector): Float64Array {
  const [re, im] = pairing(v, v);
  const angle = -Math.atan2(im, re) / 2;
  const direction = times([Math.cos(angle), Math.sin(angle)], v).re;
  return scale(direction, 1 / norm(direction));
}

/** The solution of Δ x + g column = rhs, rowᵀ x = last. */
export type BorderedSolver = (
  rhs: ComplexVector | undefined,
  last: number,
) => { x: ComplexVector; g: ComplexPair };

export class Pencil {
  readonly matrix: Characteristic;

  constructor(terms: readonly Term[], units: Float64Array) {
    this.matrix = Characteristic.scaled(terms, units);
  }

  /** The derivative of the given order of Δ at iω, applied to v. */
  apply(omega: number, order: number, v: ComplexVector): ComplexVector {
    const out = times([order === 1 ? 1 : 0, order === 0 ? omega : 0], v);
    for (const term of this.matrix.terms) {
      const { row, column, value } = term;
      const [re, im] = symbolOf(term, 0, omega, order).map((x) => value * x);
      out.re[row] -= re * v.re[column] - im * v.im[column];
      out.im[row] -= re * v.im[column] + im * v.re[column];
    }
    return out;
  }

  /** A unit null vector of a singular Δ(iω), or of its transpose. */
  nullVector(omega: number, transposed = false): ComplexVector {
    return this.matrix.factors(0, omega, transposed).nullVector();
  }

  /** Δ(iω)⁻¹ rhs. */
  solve(omega: number, rhs: ComplexVector): ComplexVector {
    const lu = this.matrix.factors(0, omega);
    return lu.solve(times([1 / (this.matrix.rate || 1), 0], rhs));
  }

  bordered(omega: number, column: ComplexVector, row: ComplexVector, transposed = false): BorderedSolver {
    const { n, rate } = this.matrix;
    const inner = this.matrix.at(0, omega);
    if (transposed) inner.transpose();
    const lu = new ComplexLu(n + 1);
    const length = lengthOf(column);
    for (const part of ["re", "im"] as const) {
      for (let i = 0; i < n; i++) {
        lu[part].set(inner[part].subarray(i * n, i * n + n), i * (n + 1));
        lu[part][i * (n + 1) + n] = column[part][i] / length;
      }
      lu[part].set(row[part], n * (n + 1));
    }
    lu.factor();
    return (rhs, last) => {
      const b = complexOf(new Float64Array(n + 1));
      if (rhs) for (const part of ["re", "im"] as const) b[part].set(rhs[part].map((x) => x / (rate || 1)));
      b.re[n] = last;
      const { re, im } = lu.solve(b);
      const factor = (rate || 1) / length;
      return { x: { re: re.slice(0, n), im: im.slice(0, n) }, g: [factor * re[n], factor * im[n]] };
    };
  }
}
