// The linearised flow over a part of the period, with shifts in time taken out after each of its pieces.
// Left in, a large shift would hide the part that the multipliers depend on, and leak into it through the discretisation
// error. Next to a homoclinic orbit, that leak grows into a false multiplier.
import type { Factor } from "../linalg/dominant.js";
import { heap, kernels } from "../linalg/heap.js";
import type { Sweep } from "./sweep.js";

/**
 * The most pieces that the period is cut into, for each of its segments. Each is at least as long as the longest delay.
 * Perturbations that grow over many segments may have decayed as much before, and that decay must not drown in a shift.
 */
const MAX_PIECES = 12;
/** In an orbit of several segments, the pieces that make up one factor. The same decay must not drown in rounding. */
const FACTOR_PIECES = 6;

/** The factors of the monodromy operator, in order. y' must have been laid out. */
export function transverseFactors(sweep: Sweep): Transverse[] {
  const { mesh } = sweep.collocation;
  const { cuts, segments } = sweep;
  const shortest = Math.ceil(mesh.intervals / (MAX_PIECES * segments));
  const factors: Transverse[] = [];
  for (let segment = 0; segment < segments; segment++) {
    let ends = [cuts[segment]];
    for (let end = cuts[segment] + shortest; end < cuts[segment + 1]; end++) {
      const start = ends[ends.length - 1];
      if (end - start < shortest || sweep.earliest(end) < start * mesh.basis.degree) continue;
      if (ends.push(end) <= FACTOR_PIECES || segments === 1) continue;
      factors.push(new Transverse(sweep.collocation.job, ends));
      ends = [end];
    }
    factors.push(new Transverse(sweep.collocation.job, [...ends, cuts[segment + 1]]));
  }
  return factors;
}

/** Vectors are addresses on the heap. */
export class Transverse implements Factor {
  readonly size: number;
  readonly deflated: number;
  readonly pieces: number;
  private readonly ends: number;
  private readonly job: number;
  private readonly imageSize: number;

  /** `ends` are the intervals at which the pieces start, and then the one after the last. */
  constructor(job: number, ends: readonly number[]) {
    const [from, to] = [ends[0], ends[ends.length - 1]];
    this.pieces = ends.length - 1;
    this.ends = heap.putWholes(ends);
    this.job = job;
    this.size = kernels.historySize(job, from);
    this.imageSize = kernels.historySize(job, to);
    const flow = heap.allocate(this.size);
    kernels.historyOfFlow(job, from, flow);
    kernels.scaleInto(flow, 1 / Math.sqrt(kernels.innerProduct(flow, flow, this.size)), flow, this.size);
    this.deflated = flow;
  }

  apply(x: number, out: number): void {
    kernels.carry(this.job, this.ends, this.pieces, x, out);
  }

  /** The sum over the pieces of the relative error with which each carries y' into itself. */
  defect(): number {
    return kernels.flowDefect(this.job, this.ends, this.pieces);
  }

  /** The image, up to a factor. It also notes each interval's interpolation error, relative to what leaves it. */
  survey(x: number, errors: number): number {
    const out = heap.allocate(this.imageSize);
    kernels.survey(this.job, this.ends, this.pieces, x, out, errors);
    return out;
  }
}
