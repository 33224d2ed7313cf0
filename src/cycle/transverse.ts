// The linearised flow over a part of the period, with the neutral directions taken out after each of its pieces.
// Left in, a large shift in time would hide the part that the multipliers depend on, and leak into it through the discretisation
// error. Next to a homoclinic orbit, that leak grows into a false multiplier.
import type { Factor } from "../linalg/dominant.js";
import { heap, kernels } from "../linalg/heap.js";
import { Span } from "../linalg/span.js";
import type { Shooting } from "./shooting.js";

/**
 * The most pieces that the period is cut into, for each of its segments. Each is at least as long as the longest delay.
 * Perturbations that grow over many segments may have decayed as much before, and that decay must not drown in a shift.
 */
const MAX_PIECES = 12;
/** In an orbit of several segments, the pieces that make up one factor. The same decay must not drown in rounding. */
const FACTOR_PIECES = 6;

/** The addresses of the neutral directions as series, and of the record of them that the kernels read. */
interface Neutral {
  readonly series: readonly number[];
  readonly record: number;
}

/** The factors of the monodromy operator, in order. `directions` are the profiles of independent periodic solutions. */
export function transverseFactors(shooting: Shooting, directions: readonly Float64Array[]): Transverse[] {
  const { mesh, job } = shooting.collocation;
  const { cuts, segments } = shooting;
  const series = directions.map((profile) => {
    const out = shooting.allocateSeries();
    kernels.spreadProfile(job, heap.put(profile), out);
    return out;
  });
  const m = series.length;
  const neutral = { series, record: heap.putWholes([m, heap.allocate(m * (m + 1)), ...series]) };
  const shortest = Math.ceil(mesh.intervals / (MAX_PIECES * segments));
  const factors: Transverse[] = [];
  for (let segment = 0; segment < segments; segment++) {
    let ends = [cuts[segment]];
    for (let end = cuts[segment] + shortest; end < cuts[segment + 1]; end++) {
      const start = ends[ends.length - 1];
      if (end - start < shortest || shooting.earliest(end) < start * mesh.basis.degree) continue;
      if (ends.push(end) <= FACTOR_PIECES || segments === 1) continue;
      factors.push(new Transverse(job, neutral, ends));
      ends = [end];
    }
    factors.push(new Transverse(job, neutral, [...ends, cuts[segment + 1]]));
  }
  return factors;
}

/** Vectors are addresses on the heap. */
export class Transverse implements Factor {
  readonly size: number;
  readonly deflated: readonly number[];
  readonly pieces: number;
  private readonly ends: number;
  private readonly imageSize: number;

  /** `ends` are the intervals at which the pieces start, and then the one after the last. */
  constructor(
    private readonly job: number,
    private readonly neutral: Neutral,
    ends: readonly number[],
  ) {
    const [from, to] = [ends[0], ends[ends.length - 1]];
    this.pieces = ends.length - 1;
    this.ends = heap.putWholes(ends);
    this.size = kernels.historySize(job, from);
    this.imageSize = kernels.historySize(job, to);
    const span = new Span(this.size);
    for (const series of neutral.series) {
      const history = heap.allocate(this.size);
      kernels.takeHistory(job, series, from, history);
      span.orthonormalise(history);
      span.push(history);
    }
    this.deflated = span.vectors;
  }

  apply(x: number, out: number): void {
    kernels.carry(this.job, this.neutral.record, this.ends, this.pieces, x, out);
  }

  /** The sum of the relative errors with which the pieces carry the neutral directions into themselves. */
  defect(): number {
    const { job, neutral, ends, pieces } = this;
    return neutral.series.reduce((sum, series) => sum + kernels.neutralDefect(job, series, ends, pieces), 0);
  }

  /** The image, up to a factor. It also notes each interval's interpolation error, relative to what leaves it. */
  applyWithErrors(x: number, errors: number): number {
    const out = heap.allocate(this.imageSize);
    kernels.carryWithErrors(this.job, this.neutral.record, this.ends, this.pieces, x, out, errors);
    return out;
  }
}
