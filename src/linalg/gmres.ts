// A x = b by minimal residuals, in the "adaptive simpler GMRES" form of Jiránek and Rozložník (2010).
// That form keeps directions Z and an orthonormal basis C with A Z = C R, so a later right-hand side
// starts from everything that the earlier ones learnt about A. Vectors are addresses on the heap.
import { heap, kernels } from "./heap.js";
import { Random } from "./random.js";
import { Span } from "./span.js";
import { tally } from "./tally.js";

const MAX_DIRECTIONS = 800;
/** The residual is the next direction only if it fell below this share of the last, so Z stays well conditioned. */
const PROGRESS = 0.9;
/** An image with less than this share outside the space so far lies in it, but for rounding. */
const DEPENDENT = 4 * Number.EPSILON;

export class Gmres {
  private readonly directions: number[] = [];
  private readonly images: Span;
  private readonly columns: number[] = [];

  /** `apply` writes A x. `precondition` overwrites a vector with about A⁻¹ times it. */
  constructor(
    private readonly size: number,
    private readonly apply: (x: number, out: number) => void,
    private readonly precondition?: (x: number) => void,
  ) {
    this.images = new Span(size);
  }

  /** Overwrites b with x, to a relative residual of `tolerance` or an absolute one of `enough`. Returns false if it cannot. */
  solve(b: number, tolerance: number, enough = 0): boolean {
    const { directions, columns, size: n } = this;
    const images = this.images.vectors;
    let size = Math.sqrt(kernels.innerProduct(b, b, n));
    const target = Math.max(tolerance * size, enough);
    const weights: number[] = [];
    for (let previous = Infinity; weights.length < images.length || !(size <= target); ) {
      if (weights.length === images.length) {
        if (!Number.isFinite(size) || images.length >= MAX_DIRECTIONS) return false;
        if (images.length === n) break;
        const direction = size < PROGRESS * previous ? heap.allocate(n) : images[images.length - 1];
        if (size < PROGRESS * previous) kernels.scaleInto(direction, 1 / size, b, n);
        if (!this.extend(direction) && !this.extend(heap.put(new Random(images.length).vector(n))))
          return false;
        previous = size;
      }
      const weight = kernels.innerProduct(b, images[weights.length], n);
      kernels.addTo(b, -weight, images[weights.length], n);
      if (weights.push(weight) === images.length) size = Math.sqrt(kernels.innerProduct(b, b, n));
    }
    heap.scoped(() => {
      const y = heap.put(weights);
      heap.doubles.fill(0, b, b + n);
      for (let j = weights.length - 1; j >= 0; j--) {
        const weight = heap.doubles[y + j] / heap.doubles[columns[j] + j];
        kernels.addTo(y, -weight, columns[j], j);
        kernels.addTo(b, weight, directions[j], n);
      }
    });
    return true;
  }

  /** Adds a direction, unless its image lies in the space already spanned. */
  private extend(vector: number): boolean {
    const direction = this.precondition ? heap.put(heap.read(vector, this.size)) : vector;
    this.precondition?.(direction);
    const count = this.directions.length;
    const image = heap.allocate(this.size);
    tally.gmresSteps++;
    this.apply(direction, image);
    const column = this.images.orthonormalise(image);
    const length = Math.sqrt(kernels.innerProduct(column, column, count + 1));
    if (!(heap.doubles[column + count] > DEPENDENT * length)) return false;
    this.directions.push(direction);
    this.images.push(image);
    this.columns.push(column);
    return true;
  }
}
