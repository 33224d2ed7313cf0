// Dominant eigenvalues of a product Φ_K ⋯ Φ_1 by the periodic Arnoldi method (Kressner 2006).
// Each factor has its own orthonormal basis, so a huge eigenvalue does not drown the moderate ones.
// Several start vectors (Ruhe's band form, 1979) reveal eigenvalues that are multiple.
import type { ComplexVector } from "./complex-lu.js";
import { type Dominant, dominantOf, type Factor } from "./dominant.js";
import { eigenvalues } from "./eigenvalues.js";
import { heap, kernels } from "./heap.js";
import { Random } from "./random.js";
import { Span } from "./span.js";
import { tally } from "./tally.js";
import { type ComplexPair, modulus } from "./vector.js";

/** Power steps that look for an eigenvalue outside the Krylov space. */
const PROBE_STEPS = 4;

/** A component below this share of an image is rounding. */
const LOCKED = 1e-13;
/** A partial product is rescaled when it passes this, or its inverse. */
const RESCALED = 1e20;
/** An entry of the product below this is zero: the QR iteration would underflow on it. */
const VANISHING = 1e-60;

export type Krylov = Pick<
  Arnoldi,
  "dimension" | "exhausted" | "growTo" | "values" | "residual" | "combine" | "remainder"
>;

export class Arnoldi {
  /** For each factor: the vectors that are factored out, then the Krylov basis. */
  private readonly bases: Span[];
  /** For each factor: the columns of its matrix between consecutive bases, as address and length. */
  private readonly columns: [number, number][][];
  /** The columns of the projected product, in the same way, and that product as a matrix when `values` was last asked for. */
  private readonly projected: [number, number][] = [];
  private matrix = 0;
  private readonly random = new Random();

  /** The number of vectors that are factored out of each basis. */
  private readonly known: number;

  /** The eigenvalues in `dominant` are factored out, and do not turn up again. */
  constructor(
    private readonly factors: readonly Factor[],
    private readonly startVectors: number,
    { bases, next }: Dominant = dominantOf(factors),
  ) {
    this.bases = factors.map(({ size }, index) => new Span(size, bases[index]));
    this.known = bases[0].length;
    this.columns = factors.map(() => []);
    // With the leading direction first, the projected product is graded and loses no small eigenvalue.
    for (let i = 0; i < startVectors; i++)
      this.addStart(i === 0 && next ? heap.put(heap.read(next, factors[0].size)) : this.seeded());
  }

  get dimension(): number {
    return this.projected.length;
  }

  /** Whether the Krylov space is the whole space. */
  get exhausted(): boolean {
    return this.dimension >= this.bases[0].vectors.length - this.known;
  }

  growTo(dimension: number): void {
    while (this.dimension < dimension && !this.exhausted) this.step();
  }

  /** The Ritz values, by falling modulus, with the upper one of a conjugate pair first. */
  values(): ComplexPair[] {
    const k = this.dimension;
    this.matrix = heap.zeros(k * (this.bases[0].vectors.length + 1));
    const { doubles } = heap;
    for (let j = 0; j < k; j++) {
      const column = this.projected[j];
      for (let i = 0; i < column[1]; i++) doubles[this.matrix + i * k + j] = doubles[column[0] + i];
    }
    return eigenvalues(heap.read(this.matrix, k * k), k).sort(
      (a, b) => modulus(b) - modulus(a) || b[1] - a[1],
    );
  }

  /** The residual of the unit Ritz vector of one of the `values`. Its real and imaginary parts are added to the coordinates `sum`. */
  residual(value: ComplexPair, sum = 0, inspect?: (coordinates: ComplexVector) => void): number {
    const k = this.dimension;
    return heap.scoped(() => {
      const work = heap.allocate(3 * k + 2 * k * k + 4);
      const residual = kernels.ritzVector(
        this.matrix,
        k,
        this.bases[0].vectors.length - this.known,
        this.startVectors,
        value[0],
        value[1],
        work,
      );
      if (sum) for (const part of [work, work + k]) kernels.addTo(sum, 1, part, k);
      inspect?.({ re: heap.view(work, k), im: heap.view(work + k, k) });
      return residual;
    });
  }

  /** The vector with the given coordinates in the Krylov basis. */
  combine(coordinates: number): number {
    const { size, vectors } = this.bases[0];
    const vector = heap.zeros(size);
    for (let j = 0; j < this.dimension; j++)
      kernels.addTo(vector, heap.doubles[coordinates + j], vectors[j + this.known], size);
    return vector;
  }

  /** An estimate of the largest modulus among the eigenvalues that the Krylov space does not hold. */
  remainder(): number {
    let vector = this.seeded();
    let logarithm = 0;
    this.bases[0].orthonormalise(vector);
    for (let step = 0; step < PROBE_STEPS; step++) {
      logarithm = 0;
      for (let index = 0; index < this.factors.length; index++) {
        const { image, components, basis } = this.advance(index, vector);
        vector = image;
        logarithm += Math.log(heap.doubles[components + basis.vectors.length]);
      }
    }
    return Math.exp(logarithm);
  }

  private seeded(): number {
    return heap.put(this.random.vector(this.factors[0].size));
  }

  /** Applies a factor, and makes the image orthonormal to the next basis. */
  private advance(index: number, x: number): { image: number; components: number; basis: Span } {
    const basis = this.bases[(index + 1) % this.factors.length];
    const image = heap.allocate(basis.size);
    this.factors[index].apply(x, image);
    return { image, components: basis.orthonormalise(image), basis };
  }

  private addStart(vector: number): void {
    const [basis] = this.bases;
    if (basis.vectors.length >= basis.size) return;
    basis.orthonormalise(vector);
    basis.push(vector);
  }

  private step(): void {
    const j = this.dimension;
    let coordinates = heap.zeros(j + 1);
    let length = j + 1;
    let logarithm = 0;
    heap.doubles[coordinates + j] = 1;
    tally.arnoldiSteps++;
    for (let index = 0; index < this.factors.length; index++) {
      const { image, components, basis } = this.advance(index, this.bases[index].vectors[j + this.known]);
      const column = components + this.known;
      const count = basis.vectors.length + 1 - this.known;
      if (index < this.factors.length - 1) basis.push(image);
      else {
        // What rounding leaves of a converged direction would couple a huge eigenvalue to the moderate ones.
        const rounding = LOCKED * Math.sqrt(kernels.innerProduct(column, column, count));
        const { doubles } = heap;
        for (let at = column + count - 1; at >= column && Math.abs(doubles[at]) <= rounding; at--)
          doubles[at] = 0;
        if (doubles[column + count - 1] === 0) this.addStart(this.seeded());
        else if (basis.vectors.length < basis.size) basis.push(image);
      }
      const columns = this.columns[index];
      columns.push([column, count]);
      const next = heap.zeros(count);
      for (let c = index === 0 ? j : 0; c <= j; c++)
        kernels.addTo(next, heap.doubles[coordinates + c], columns[c][0], columns[c][1]);
      coordinates = next;
      length = count;
      // On the way round, the product may pass the range of a double and come back.
      const size = index < this.factors.length - 1 ? Math.sqrt(kernels.innerProduct(next, next, count)) : 1;
      if (size > 0 && (size < 1 / RESCALED || size > RESCALED)) {
        kernels.scaleInto(next, 1 / size, next, count);
        logarithm += Math.log(size);
      }
    }
    if (logarithm !== 0) kernels.scaleInto(coordinates, Math.exp(logarithm), coordinates, length);
    for (let at = coordinates; at < coordinates + length; at++)
      if (Math.abs(heap.doubles[at]) < VANISHING) heap.doubles[at] = 0;
    this.projected.push([coordinates, length]);
  }
}
