// The characteristic matrix Δ(λ) = λ I - Σ A_j s_j(λ), whose determinant vanishes at the roots. At a constant delay, the
// symbol s_j is exp(-λ τ_j).

import { balance } from "../linalg/balance.js";
import { type ComplexFactors, ComplexLu, type Determinant } from "../linalg/complex-lu.js";
import { heap, kernels } from "../linalg/heap.js";
import { bandOrdering } from "../linalg/ordering.js";
import { dominates } from "../linalg/perron.js";
import { LARGE, type SparseMatrix } from "../linalg/sparse.js";
import { tally } from "../linalg/tally.js";
import { product } from "../linalg/vector.js";
import type { DifferencePart } from "./difference-part.js";
import { RootBounds } from "./root-bounds.js";
import { SparseCharacteristic } from "./sparse-characteristic.js";
import { boundOf, isPlain, patternOf, symbolOf, type Term } from "./terms.js";

/** The plain terms as the kernel reads them, and the place of each other one. */
interface Banded {
  readonly terms: Float64Array;
  readonly places: readonly number[];
  readonly band: number;
  readonly stride: number;
}

/** A bound on the height of the roots is lowered by each of these factors, up to so many times, while it holds. */
const LOWERING = { factors: [8, 1.4], times: 12 };
export class Characteristic {
  readonly longestDelay: number;
  /** The largest row sum of all coefficients: a bound on how fast the linear system can be. */
  readonly rate: number;
  /** The terms, by rising delay. */
  readonly terms: readonly Term[];
  /** Those whose symbol is not exp(-λτ). */
  readonly others: readonly Term[];
  /** What remains at high frequencies, in a block that is not of retarded type. */
  readonly difference?: DifferencePart;
  private readonly plain: readonly Term[];
  private banded?: Banded;
  private sparse?: SparseCharacteristic;
  private bounds?: RootBounds;

  constructor(
    readonly n: number,
    terms: readonly Term[],
  ) {
    this.terms = terms.toSorted((a, b) => a.delay - b.delay);
    this.longestDelay = this.terms.at(-1)?.delay ?? 0;
    this.others = this.terms.filter((term) => !isPlain(term));
    this.plain = this.others.length > 0 ? this.terms.filter(isPlain) : this.terms;
    const sums = new Float64Array(n);
    for (const term of terms) sums[term.row] += rateOf(term, this.longestDelay);
    this.rate = Math.max(...sums);
  }

  /** The same system with each state measured in the given unit. */
  static scaled(terms: readonly Term[], units: Float64Array): Characteristic {
    return new Characteristic(units.length, scaledTerms(terms, units));
  }

  get large(): boolean {
    return this.n >= LARGE;
  }

  /** The factors of Δ(λ) / rate, or of its transpose. */
  factors(re: number, im: number, transposed = false): ComplexFactors {
    if (this.large) return this.asSparse().factors(re, im, transposed);
    const lu = this.at(re, im);
    if (transposed) lu.transpose();
    return lu.factor();
  }

  /** Δ(λ) / rate as a dense matrix, not yet factored. */
  at(re: number, im: number): ComplexLu {
    const { n, plain: terms } = this;
    const lu = new ComplexLu(n);
    const unit = 1 / (this.rate || 1);
    for (let i = 0; i < n; i++) {
      lu.re[i * n + i] = re * unit;
      lu.im[i * n + i] = im * unit;
    }
    for (const term of this.others) {
      const [x, y] = symbolOf(term, re, im);
      lu.re[term.row * n + term.column] -= term.value * x * unit;
      lu.im[term.row * n + term.column] -= term.value * y * unit;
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

  /** det(Δ(λ) / rate), in time linear in n if the couplings are local. */
  determinant(re: number, im: number): Determinant {
    return this.eliminate(re, im, 1);
  }

  /**
   * The argument of det Δ(λ) that tends to 0 as Re λ grows, for λ above the `height` and right of `dominantFrom`. There Δ is
   * an H-matrix, so each pivot stays within a right angle of λ - A_0(i, i), or of 1 in an algebraic equation. Or
   * else the pivots lie in the upper half plane, as `RootBounds` says.
   */
  argumentAbove(re: number, im: number): number {
    return this.eliminate(re, im, 0).argument;
  }

  /** The real part from which on Δ is an H-matrix, above a height that no root right of `left` reaches. */
  dominantFrom(left: number, _height: number): number {
    return left;
  }

  private asSparse(): SparseCharacteristic {
    this.sparse ??= new SparseCharacteristic(this.n, this.plain, this.others, 1 / (this.rate || 1));
    return this.sparse;
  }

  private eliminate(re: number, im: number, pivoting: number): Determinant & { argument: number } {
    const { n } = this;
    tally.determinants++;
    if (this.large) return this.asSparse().determinant(re, im, pivoting !== 0);
    this.banded ??= this.arrange();
    const { terms, places, band, stride } = this.banded;
    const others =
      places.length === 0
        ? places
        : this.others.flatMap((term, k) => [places[k], ...symbolOf(term, re, im).map((x) => x * term.value)]);
    return heap.scoped(() => {
      const at = heap.put(terms);
      const work = heap.allocate(4 + n + 2 * (n + 1) * (stride + 1));
      kernels.characteristicDeterminant(
        at,
        this.plain.length,
        others.length && heap.put(others),
        places.length,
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
        factor: [doubles[work], doubles[work + 1]],
        log: doubles[work + 2],
        argument: doubles[work + 3],
      };
    });
  }

  private arrange(): Banded {
    const { places, band } = bandOrdering(
      this.n,
      this.terms.map(({ row }) => row),
      this.terms.map(({ column }) => column),
    );
    const stride = Math.min(this.n, 3 * band);
    const terms = new Float64Array(3 * this.plain.length);
    this.plain.forEach(({ row, column, delay, value }, k) => {
      terms[3 * k] = places[row] * stride + places[column];
      terms[3 * k + 1] = delay;
      terms[3 * k + 2] = value;
    });
    return {
      terms,
      places: this.others.map(({ row, column }) => places[row] * stride + places[column]),
      band,
      stride,
    };
  }

  /**
   * A bound on |Im λ| for the roots with Re λ ≥ left, or 0 if there is no such root. At a root, the entries of
   * λ I - diag(A_0) cannot dominate the sizes of all other terms.
   */
  height(left: number): number {
    const { n } = this;
    if (this.large) {
      this.bounds ??= new RootBounds(n, this.terms, this.longestDelay);
      return this.bounds.height(left);
    }
    const centres = new Float64Array(n);
    const coupling = new Float64Array(n * n);
    for (const { row, column, delay, value } of this.plain) {
      if (row === column && delay === 0) centres[row] += value;
      else coupling[row * n + column] += Math.abs(value) * Math.exp(-left * delay);
    }
    const excluded = (height: number): boolean => {
      const all = this.others.length > 0 ? coupling.slice() : coupling;
      for (const term of this.others) all[term.row * n + term.column] += boundOf(term, left, height);
      return dominates(
        centres.map((centre) => Math.hypot(height, Math.max(0, left - centre))),
        all,
      );
    };
    if (excluded(0)) return 0;
    let height = this.rate * Math.exp(Math.max(0, -left) * this.longestDelay);
    for (const term of this.others) height += boundOf(term, left, 0);
    for (const factor of LOWERING.factors)
      for (let i = 0; i < LOWERING.times && excluded(height / factor); i++) height /= factor;
    return height;
  }
}

/** The units that even out the couplings. Where those leave a unit open, it is the given size. */
export function balancedUnits(terms: readonly Term[], sizes: Float64Array): Float64Array {
  const n = sizes.length;
  return product(sizes, balance(magnitudes(n, Characteristic.scaled(terms, sizes).terms)));
}

export function scaledTerms(terms: readonly Term[], units: Float64Array): Term[] {
  return terms.map((term) => ({ ...term, value: (term.value * units[term.column]) / units[term.row] }));
}

/** The size of a term as a rate. A derivative counts at the frequency that the longest delay sets. */
const rateOf = ({ value, order }: Term, longestDelay: number): number =>
  order ? longestDelay && Math.abs(value) / longestDelay : Math.abs(value);

export function magnitudes(n: number, terms: readonly Term[]): SparseMatrix {
  const values = new Float64Array(terms.length);
  const longest = terms.reduce((most, { delay }) => Math.max(most, delay), 0);
  for (let e = 0; e < terms.length; e++) values[e] = rateOf(terms[e], longest);
  const { rows, columns } = patternOf(n, terms);
  return { size: n, rows, columns, values };
}
