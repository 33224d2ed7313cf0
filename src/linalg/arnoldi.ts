// Dominant eigenvalues of a product Φ_K ⋯ Φ_1 by the periodic Arnoldi method (Kressner 2006).
// Each factor has its own orthonormal basis, so a huge eigenvalue does not drown the moderate ones.
// Several start vectors (Ruhe's band form, 1979) reveal eigenvalues that are multiple.
import { ComplexLu, type ComplexVector } from "./complex-lu.js";
import { eigenvalues } from "./eigenvalues.js";
import { Random } from "./random.js";
import { addScaled, type ComplexPair, modulus, norm, orthonormalise } from "./vector.js";

export interface Factor {
  /** The length of the vectors that this factor acts on. */
  readonly size: number;
  /** Returns the image, as a new vector for the next factor. */
  apply(x: Float64Array): Float64Array;
  /** A unit vector of a known eigendirection, to be factored out. */
  readonly deflated: Float64Array;
}

/** Power steps that look for an eigenvalue outside the Krylov space. */
const PROBE_STEPS = 4;

/** A component below this share of an image is rounding. */
const LOCKED = 1e-13;

export class Arnoldi {
  /** For each factor: the deflated vector, then the Krylov basis. */
  private readonly bases: Float64Array[][];
  /** For each factor: the columns of its matrix between consecutive bases. */
  private readonly columns: Float64Array[][];
  /** The columns of the projected product. */
  private readonly projected: Float64Array[] = [];
  private readonly random = new Random();

  constructor(
    private readonly factors: readonly Factor[],
    startVectors: number,
  ) {
    this.bases = factors.map((factor) => [factor.deflated]);
    this.columns = factors.map(() => []);
    for (let i = 0; i < startVectors; i++) {
      const start = this.random.vector(factors[0].size);
      // With the dominant direction first, the projected product is graded and loses no small eigenvalue.
      this.addStart(i === 0 && factors.length > 1 ? this.power(start, 2).vector : start);
    }
  }

  get dimension(): number {
    return this.projected.length;
  }

  /** Whether the Krylov space is the whole space. */
  get exhausted(): boolean {
    return this.dimension >= this.bases[0].length - 1;
  }

  growTo(dimension: number): void {
    while (this.dimension < dimension && !this.exhausted) this.step();
  }

  /** The Ritz values, by falling modulus, with the upper one of a conjugate pair first. */
  values(): ComplexPair[] {
    const k = this.dimension;
    const matrix = new Float64Array(k * k);
    this.fill(matrix, 1);
    return eigenvalues(matrix, k).sort((a, b) => modulus(b) - modulus(a) || b[1] - a[1]);
  }

  /** The coordinates of the unit Ritz vector of a Ritz value, and the length of its residual. */
  pair(value: ComplexPair): { coordinates: ComplexVector; residual: number } {
    const k = this.dimension;
    const size = modulus(value) || 1;
    const lu = new ComplexLu(k);
    this.fill(lu.re, 1 / size);
    for (let i = 0; i < k; i++) {
      lu.re[i * k + i] -= value[0] / size;
      lu.im[i * k + i] = -value[1] / size;
    }
    lu.factor();
    const coordinates = lu.nullVector();
    let squared = 0;
    for (let i = k; i < this.bases[0].length - 1; i++) {
      let re = 0;
      let im = 0;
      for (let j = 0; j < k; j++) {
        if (i >= this.projected[j].length) continue;
        re += this.projected[j][i] * coordinates.re[j];
        im += this.projected[j][i] * coordinates.im[j];
      }
      squared += re * re + im * im;
    }
    return { coordinates, residual: Math.sqrt(squared) };
  }

  /** The vector with the given coordinates in the Krylov basis. */
  combine(coordinates: Float64Array): Float64Array {
    const vector = new Float64Array(this.factors[0].size);
    for (let j = 0; j < coordinates.length; j++) addScaled(vector, coordinates[j], this.bases[0][j + 1]);
    return vector;
  }

  /** An estimate of the largest modulus among the eigenvalues that the Krylov space does not hold. */
  remainder(): number {
    return this.power(this.random.vector(this.factors[0].size), PROBE_STEPS).growth;
  }

  /** Power iteration on the complement of the bases. */
  private power(start: Float64Array, steps: number): { vector: Float64Array; growth: number } {
    let vector = start;
    let growth = 0;
    orthonormalise(vector, this.bases[0]);
    for (let step = 0; step < steps; step++) {
      growth = 1;
      this.factors.forEach((factor, index) => {
        const basis = this.bases[(index + 1) % this.factors.length];
        vector = factor.apply(vector);
        growth *= orthonormalise(vector, basis)[basis.length];
      });
    }
    return { vector, growth };
  }

  private addStart(vector: Float64Array): void {
    const basis = this.bases[0];
    if (basis.length >= vector.length) return;
    const start = norm(vector) > 0 ? vector : this.random.vector(vector.length);
    orthonormalise(start, basis);
    basis.push(start);
  }

  private step(): void {
    const j = this.dimension;
    let coordinates = new Float64Array(j + 1);
    coordinates[j] = 1;
    this.factors.forEach((factor, index) => {
      const closing = index === this.factors.length - 1;
      const basis = this.bases[closing ? 0 : index + 1];
      const image = factor.apply(this.bases[index][j + 1]);
      const column = orthonormalise(image, basis).subarray(1);
      // What rounding leaves of a converged direction would couple a huge eigenvalue to the moderate ones.
      const rounding = closing ? LOCKED * norm(column) : -1;
      column.fill(0, column.findLastIndex((x) => !(Math.abs(x) <= rounding)) + 1);
      if (!closing) basis.push(image);
      else if (column[column.length - 1] === 0) this.addStart(this.random.vector(image.length));
      else if (basis.length < image.length) basis.push(image);
      this.columns[index].push(column);
      const next = new Float64Array(column.length);
      this.columns[index].forEach((earlier, c) => {
        if (coordinates[c] !== 0)
          for (let i = 0; i < earlier.length; i++) next[i] += coordinates[c] * earlier[i];
      });
      coordinates = next;
    });
    this.projected.push(coordinates);
  }

  private fill(matrix: Float64Array, factor: number): void {
    const k = this.dimension;
    for (let j = 0; j < k; j++) {
      const column = this.projected[j];
      for (let i = Math.min(k, column.length) - 1; i >= 0; i--) matrix[i * k + j] = factor * column[i];
    }
  }
}
