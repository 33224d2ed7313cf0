import { heap, kernels } from "./heap.js";

const MAX_VECTORS = 1024;

/** Orthonormal vectors of one size on the heap. */
export class Span {
  readonly vectors: number[] = [];
  private readonly list = heap.allocate(MAX_VECTORS / 2);

  constructor(
    readonly size: number,
    vectors: readonly number[] = [],
  ) {
    for (const vector of vectors) this.push(vector);
  }

  push(vector: number): void {
    heap.wholes[2 * this.list + this.vectors.length] = vector;
    this.vectors.push(vector);
  }

  /**
   * Removes from x its components along the vectors, and scales the rest to unit length. Returns the address of those
   * components, after which comes the length of the rest. That is 0 when only rounding is left.
   */
  orthonormalise(x: number): number {
    const components = heap.allocate(this.vectors.length + 1);
    kernels.orthonormaliseIn(x, this.size, this.list, this.vectors.length, components);
    return components;
  }
}
