// The linearised periodic problem with any number of extra unknowns and as many border rows, solved without forming its matrix.
// Sweeps eliminate all but the extra unknowns and the history at the start of each segment. What remains is the
// identity minus the monodromy operator, which is compact, so GMRES needs about as many steps as there are sizeable
// multipliers, whatever the mesh. A longer history than a period repeats, so nor does that number grow with the delay.
// Each segment multiplies that number, so many short segments are eliminated directly.
import { ComputationError } from "../errors.js";
import { CyclicLu, eliminationCost } from "../linalg/cyclic.js";
import { Gmres } from "../linalg/gmres.js";
import { heap, kernels } from "../linalg/heap.js";
import type { Shooting } from "./shooting.js";

/** About the steps that GMRES takes for each segment, and besides. */
const STEPS = { perSegment: 4, besides: 16 };

/** Whether forming and eliminating the matrices of the segments is cheaper than GMRES without them. */
export function paysToEliminate(
  { collocation, cuts, segments }: Shooting,
  sizes: readonly number[],
): boolean {
  const { n, basis, intervals } = collocation.mesh;
  const perInterval = 2 * (n * basis.degree) ** 2;
  const steps = STEPS.perSegment * segments + STEPS.besides;
  const iterative = steps * (intervals * perInterval + steps * sizes.reduce((a, b) => a + b));
  const forming = sizes.reduce((sum, size, s) => sum + size * (cuts[s + 1] - cuts[s]) * perInterval, 0);
  return segments > 1 && forming + eliminationCost(sizes) < iterative;
}

/** An unknown besides the profile, such as a parameter or the period. */
export interface ExtraUnknown {
  /** The address of the derivative of the residual by it. */
  readonly column: number;
  /** The change that counts as large. */
  readonly unit: number;
}

/** Border rows and solutions list the extra unknowns, and then a profile. */
export class PeriodicSolver {
  /** The length of a reduced vector: the scaled extra unknowns, then the history of each segment. */
  private readonly size: number;
  /** These are addresses on the heap. */
  private readonly cuts: number;
  private readonly borders: number;
  private readonly zero: number;
  private readonly gmres: Gmres;

  constructor(
    private readonly shooting: Shooting,
    private readonly unknowns: readonly ExtraUnknown[],
    borders: readonly Float64Array[],
  ) {
    const { cuts, segments, collocation } = shooting;
    const { job, mesh } = collocation;
    const extra = unknowns.length;
    if (borders.length !== extra) throw new Error("each extra unknown needs one border row");
    const sizes: number[] = [];
    for (let s = 0; s < segments; s++) sizes.push(kernels.periodicSize(job, cuts[s]));
    this.size = sizes.reduce((a, b) => a + b, extra);
    const { size } = this;
    this.cuts = heap.putWholes(cuts);
    this.zero = heap.zeros(size);
    this.borders = heap.allocate(extra * mesh.length);
    for (let k = 0; k < extra; k++)
      heap.scoped(() =>
        kernels.arrangeRow(job, heap.put(borders[k]) + extra, this.borders + k * mesh.length),
      );
    const columns = unknowns.map(({ column, unit }, k) => {
      const response = heap.allocate(size);
      this.respond(this.zero, column, response, 0);
      kernels.scaleInto(response, -unit, response, size);
      for (let i = 0; i < extra; i++) heap.doubles[response + i] += borders[i][k] * unit;
      return response;
    });
    const lu = paysToEliminate(shooting, sizes)
      ? new CyclicLu({
          sizes,
          columns,
          apply: (s, x, out) => kernels.shoot(job, cuts[s], cuts[s + 1], this.borders, extra, x, out),
        })
      : undefined;
    this.gmres = new Gmres(
      size,
      (x, out) => {
        this.respond(x, 0, out, 0);
        for (let k = 0; k < extra; k++) kernels.addTo(out, heap.doubles[x + k], columns[k], size);
      },
      lu?.regular ? (x) => lu.solve(x) : undefined,
    );
  }

  /**
   * The change that gives the border rows the `targets`, and cancels the residual at the given address, if that is
   * not 0. The tolerances are those of `Gmres`.
   */
  solve(residual: number, targets: readonly number[], tolerance: number, enough = 0): Float64Array {
    const { unknowns } = this;
    const { mesh, equations } = this.shooting.collocation;
    const extra = unknowns.length;
    const x = heap.zeros(this.size);
    if (residual) this.respond(this.zero, residual, x, 0);
    for (let k = 0; k < extra; k++) heap.doubles[x + k] += targets[k];
    if (!this.gmres.solve(x, tolerance, enough))
      throw new ComputationError("the linear solver does not converge");
    const change = heap.result(extra + mesh.length, (delta) => {
      const forcing = heap.zeros(equations);
      for (let k = 0; k < extra; k++) {
        heap.doubles[delta + k] = heap.doubles[x + k] * unknowns[k].unit;
        kernels.addTo(forcing, -heap.doubles[delta + k], unknowns[k].column, equations);
      }
      if (residual) kernels.addTo(forcing, -1, residual, equations);
      this.respond(x, forcing, heap.allocate(this.size), delta + extra);
    });
    return change.copyWithin(extra, extra + equations);
  }

  private respond(x: number, forcing: number, out: number, profile: number): void {
    const { collocation, segments } = this.shooting;
    const { cuts, borders, unknowns } = this;
    kernels.respond(collocation.job, cuts, segments, borders, unknowns.length, x, forcing, out, profile);
  }
}
