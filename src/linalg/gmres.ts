// A x = b by minimal residuals, in the "adaptive simpler GMRES" form of Jiránek and Rozložník (2010).
// That form keeps directions Z and an orthonormal basis C with A Z = C R, so a later right-hand side
// starts from everything that the earlier ones learnt about A.
import { Random } from "./random.js";
import { addScaled, dot, norm, orthonormalise, removeComponents, scale } from "./vector.js";

const MAX_DIRECTIONS = 800;
/** The residual is the next direction only if it fell below this share of the last, so Z stays well conditioned. */
const PROGRESS = 0.9;

export class Gmres {
  private readonly directions: Float64Array[] = [];
  private readonly images: Float64Array[] = [];
  private readonly columns: Float64Array[] = [];

  /** `apply` returns A x as a new vector. */
  constructor(private readonly apply: (x: Float64Array) => Float64Array) {}

  /** Solves to a relative residual of `tolerance`, or to an absolute one of `enough`. Returns nothing if that cannot be reached. */
  solve(b: Float64Array, tolerance: number, enough = 0): Float64Array | undefined {
    const { directions, images, columns } = this;
    const residual = b.slice();
    const target = Math.max(tolerance * norm(b), enough);
    const known = new Float64Array(images.length);
    removeComponents(residual, images, known);
    const weights = Array.from(known);
    let previous = Infinity;
    for (let size = norm(residual); !(size <= target); size = norm(residual)) {
      if (!Number.isFinite(size) || images.length >= MAX_DIRECTIONS) return undefined;
      if (images.length === b.length) break;
      const direction =
        size < PROGRESS * previous ? scale(residual.slice(), 1 / size) : images[images.length - 1];
      if (!this.extend(direction) && !this.extend(new Random(images.length).vector(b.length)))
        return undefined;
      const weight = dot(residual, images[images.length - 1]);
      addScaled(residual, -weight, images[images.length - 1]);
      weights.push(weight);
      previous = size;
    }
    const x = new Float64Array(b.length);
    for (let j = weights.length - 1; j >= 0; j--) {
      const weight = weights[j] / columns[j][j];
      for (let i = 0; i < j; i++) weights[i] -= weight * columns[j][i];
      addScaled(x, weight, directions[j]);
    }
    return x;
  }

  /** Adds a direction, unless its image lies in the space already spanned. */
  private extend(direction: Float64Array): boolean {
    const image = this.apply(direction);
    const column = orthonormalise(image, this.images);
    if (!(column[this.images.length] > 4 * Number.EPSILON * norm(column))) return false;
    this.directions.push(direction);
    this.images.push(image);
    this.columns.push(column);
    return true;
  }
}
