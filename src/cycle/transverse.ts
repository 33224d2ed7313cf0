// The linearised flow over one segment, with shifts in time taken out after each of its pieces.
// Left in, a large shift would hide the part that the multipliers depend on, and leak into it through the discretisation
// error. Next to a homoclinic orbit, that leak grows into a false multiplier.
import type { Factor } from "../linalg/arnoldi.js";
import { heap, kernels } from "../linalg/heap.js";
import type { Sweep } from "./sweep.js";

/** The most pieces that a period is cut into, beyond its segments. Each is at least as long as the longest delay. */
const MAX_PIECES = 12;

/** Vectors are addresses on the heap, where y' must have been laid out. */
export class Transverse implements Factor {
  readonly size: number;
  readonly deflated: number;
  readonly pieces: number;
  private readonly ends: number;
  private readonly job: number;
  private readonly imageSize: number;

  constructor(sweep: Sweep, segment: number) {
    const { job, mesh } = sweep.collocation;
    const from = sweep.cuts[segment];
    const to = sweep.cuts[segment + 1];
    const shortest = Math.ceil(mesh.intervals / MAX_PIECES);
    const ends = [from];
    for (let end = from + shortest; end < to; end++) {
      const start = ends[ends.length - 1];
      if (end - start >= shortest && sweep.earliest(end) >= start * mesh.basis.degree) ends.push(end);
    }
    this.pieces = ends.push(to) - 1;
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
