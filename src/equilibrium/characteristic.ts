// The characteristic matrix Δ(λ) = λ I - Σ A_j exp(-λ τ_j), whose determinant vanishes at the roots.

import { ComplexLu } from "../linalg/complex-lu.js";
import { balance } from "../linalg/eigenvalues.js";
import { heap, kernels } from "../linalg/heap.js";
import { bandOrdering } from "../linalg/ordering.js";
import { dominates, irreducibleBlocks } from "../linalg/perron.js";
import { tally } from "../linalg/tally.js";
import { product } from "../linalg/vector.js";
import type { Term } from "./linearisation.js";

/** The determinant (detRe + i detIm) exp(detLog). */
export type Determinant = Pick<ComplexLu, "detRe" | "detIm" | "detLog">;

export class Characteristic {
  readonly longestDelay: number;
  /** The largest row sum of all coefficients: a bound on how fast the linear system can be. */
  readonly rate: number;
  /** The terms, by rising delay. */
  readonly terms: readonly Term[];
  private lu?: ComplexLu;
  private banded?: { terms: Float64Array; band: number; stride: number };

  constructor(
    readonly n: number,
    terms: readonly Term[],
  ) {
    this.terms = terms.toSorted((a, b) => a.delay - b.delay);
    this.longestDelay = this.terms.at(-1)?.delay ?? 0;
    const sums = new Float64Array(n);
    for (const { row, value } of terms) sums[row] += Math.abs(value);
    this.rate = Math.max(...sums);
  }

  /** The same system with each state measured in the given unit. */
  static scaled(terms: readonly Term[], units: Float64Array): Characteristic {
    const rescale = ({ row, column, delay, value }: Term): Term => ({
      row,
      column,
      delay,
      value: (value * units[column]) / units[row],
    });
    return new Characteristic(units.length, terms.map(rescale));
  }

  /** The system in the units that even out its couplings. Where those leave a unit open, it is the given size. */
  static balanced(
    terms: readonly Term[],
    sizes: Float64Array,
  ): { matrix: Characteristic; units: Float64Array } {
    const n = sizes.length;
    const units = product(sizes, balance(magnitudes(n, Characteristic.scaled(terms, sizes).terms), n));
    return { matrix: Characteristic.scaled(terms, units), units };
  }

  /**
   * The factors of det Δ, each balanced. Couplings that close no feedback loop move no root and are left out, which
   * spares the search from their delays and from the multiple roots of repeated compartments.
   */
  static blocks(n: number, terms: readonly Term[]): Characteristic[] {
    return irreducibleBlocks(magnitudes(n, terms), n).map((members) => {
      const place = new Int32Array(n).fill(-1);
      for (const [index, member] of members.entries()) place[member] = index;
      const inner = terms
        .filter(({ row, column }) => place[row] >= 0 && place[column] >= 0)
        .map(({ row, column, delay, value }) => ({ row: place[row], column: place[column], delay, value }));
      return Characteristic.scaled(inner, balance(magnitudes(members.length, inner), members.length));
    });
  }

  /** Δ(λ) / rate, not yet factored. The next call overwrites it. */
  at(re: number, im: number): ComplexLu {
    const { n, terms } = this;
    this.lu ??= new ComplexLu(n);
    const { lu } = this;
    const unit = 1 / (this.rate || 1);
    for (let i = 0; i < n * n; i++) {
      lu.re[i] = 0;
      lu.im[i] = 0;
    }
    for (let i = 0; i < n; i++) {
      lu.re[i * n + i] = re * unit;
      lu.im[i * n + i] = im * unit;
    }
    let delay = 0;
    let factorRe = unit;
    let factorIm = 0;
    for (let t = 0; t < terms.length; t++) {
      const term = terms[t];
      if (term.delay !== delay) {
        delay = term.delay;
        const size = unit * Math.exp(-re * delay);
        factorRe = size * Math.cos(im * delay);
        factorIm = -size * Math.sin(im * delay);
      }
      lu.re[term.row * n + term.column] -= term.value * factorRe;
      lu.im[term.row * n + term.column] -= term.value * factorIm;
    }
    return lu;
  }

  /** Δ(λ) / rate, factored. The next call overwrites it. */
  factored(re: number, im: number): ComplexLu {
    const lu = this.at(re, im);
    lu.factor();
    return lu;
  }

  /** det(Δ(λ) / rate), in time linear in n if the couplings are local. */
  determinant(re: number, im: number): Determinant {
    return this.eliminate(re, im, 1);
  }

  /**
   * The argument of det Δ(λ) that tends to 0 as Re λ grows, for Im λ above the `height` of Re λ. Up there Δ is an H-matrix,
   * so each pivot stays within a right angle of λ - A_0(i, i).
   */
  argumentAbove(re: number, im: number): number {
    return this.eliminate(re, im, 0).argument;
  }

  private eliminate(re: number, im: number, pivoting: number): Determinant & { argument: number } {
    const { n } = this;
    this.banded ??= this.arrange();
    const { terms, band, stride } = this.banded;
    return heap.scoped(() => {
      const at = heap.put(terms);
      const work = heap.allocate(4 + n + 2 * (n + 1) * (stride + 1));
      tally.determinants++;
      kernels.characteristicDeterminant(
        at,
        this.terms.length,
        n,
        band,
        stride,
        1 / (this.rate || 1),
        re,
        im,
        pivoting,
        work,
      );
      const { doubles } = heap;
      return {
        detRe: doubles[work],
        detIm: doubles[work + 1],
        detLog: doubles[work + 2],
        argument: doubles[work + 3],
      };
    });
  }

  private arrange(): { terms: Float64Array; band: number; stride: number } {
    const { places, band } = bandOrdering(
      this.n,
      this.terms.map(({ row }) => row),
      this.terms.map(({ column }) => column),
    );
    const stride = Math.min(this.n, 3 * band);
    const terms = new Float64Array(3 * this.terms.length);
    this.terms.forEach(({ row, column, delay, value }, k) => {
      terms[3 * k] = places[row] * stride + places[column];
      terms[3 * k + 1] = delay;
      terms[3 * k + 2] = value;
    });
    return { terms, band, stride };
  }

  /**
   * A bound on |Im λ| for the roots with Re λ ≥ left, or 0 if there is no such root. At a root, the entries of
   * λ I - diag(A_0) cannot dominate the sizes of all other terms.
   */
  height(left: number): number {
    const { n } = this;
    const centres = new Float64Array(n);
    const coupling = new Float64Array(n * n);
    for (const { row, column, delay, value } of this.terms) {
      if (row === column && delay === 0) centres[row] += value;
      else coupling[row * n + column] += Math.abs(value) * Math.exp(-left * delay);
    }
    const excluded = (height: number): boolean =>
      dominates(
        centres.map((centre) => Math.hypot(height, Math.max(0, left - centre))),
        coupling,
      );
    if (excluded(0)) return 0;
    let height = this.rate * Math.exp(Math.max(0, -left) * this.longestDelay);
    for (const factor of [8, 1.4]) for (let i = 0; i < 12 && excluded(height / factor); i++) height /= factor;
    return height;
  }
}

function magnitudes(n: number, terms: readonly Term[]): Float64Array {
  const matrix = new Float64Array(n * n);
  for (const { row, column, value } of terms) matrix[row * n + column] += Math.abs(value);
  return matrix;
}
