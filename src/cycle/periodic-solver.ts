// The linearised periodic problem with two border rows, solved without forming its matrix.
// Sweeps eliminate all but the parameter, the period and the history at the start of each segment. What remains is the
// identity minus the monodromy operator, which is compact, so GMRES needs about as many steps as there are sizeable
// multipliers, whatever the mesh. Each segment multiplies that number, so many short segments are eliminated directly.
import { ComputationError } from "../errors.js";
import { BY_PARAMETER, BY_PERIOD } from "../kernels/layout.js";
import { CyclicLu, eliminationCost } from "../linalg/cyclic.js";
import { Gmres } from "../linalg/gmres.js";
import { heap, kernels } from "../linalg/heap.js";
import { PERIOD, PROFILE } from "./collocation.js";
import type { Sweep } from "./sweep.js";

/** About the steps that GMRES takes for each segment, and besides. */
const STEPS = { perSegment: 4, besides: 16 };

/** Whether forming and eliminating the matrices of the segments is cheaper than GMRES without them. */
function paysToEliminate({ collocation, cuts, segments }: Sweep, sizes: readonly number[]): boolean {
  const { n, basis, intervals } = collocation.mesh;
  const perInterval = 2 * (n * basis.degree) ** 2;
  const steps = STEPS.perSegment * segments + STEPS.besides;
  const iterative = steps * (intervals * perInterval + steps * sizes.reduce((a, b) => a + b));
  const forming = sizes.reduce((sum, size, s) => sum + size * (cuts[s + 1] - cuts[s]) * perInterval, 0);
  return segments > 1 && forming + eliminationCost(sizes) < iterative;
}

export class PeriodicSolver {
  /** The length of a reduced vector: the scaled parameter and period, then the history of each segment. */
  private readonly size: number;
  /** These are addresses on the heap. */
  private readonly cuts: number;
  private readonly borders: number;
  private readonly zero: number;
  private readonly columns: number[];
  private readonly gmres: Gmres;

  /** The two `borders` are rows over u. `units` are those of the parameter and the period. */
  constructor(
    private readonly sweep: Sweep,
    borders: readonly [Float64Array, Float64Array],
    private readonly units: readonly [number, number],
  ) {
    const { collocation } = sweep;
    const { job, mesh } = collocation;
    const sizes: number[] = [];
    for (let s = 0; s < sweep.segments; s++) sizes.push(kernels.historySize(job, sweep.cuts[s]));
    this.size = sizes.reduce((a, b) => a + b, PROFILE);
    const { size } = this;
    this.cuts = heap.putWholes(sweep.cuts);
    this.zero = heap.zeros(size);
    this.borders = heap.allocate(2 * mesh.length);
    for (let k = 0; k < 2; k++) {
      const row = heap.put(borders[k]);
      kernels.arrangeRow(job, row + PROFILE, this.borders + k * mesh.length);
      heap.top = row;
    }
    this.columns = [BY_PARAMETER, BY_PERIOD].map((column, k) => {
      const response = heap.allocate(size);
      this.respond(this.zero, collocation.field(column), response, 0);
      kernels.scaleInto(response, -units[k], response, size);
      heap.doubles[response] += borders[0][k] * units[k];
      heap.doubles[response + 1] += borders[1][k] * units[k];
      return response;
    });
    const lu = paysToEliminate(sweep, sizes)
      ? new CyclicLu({
          sizes,
          columns: this.columns,
          apply: (s, x, out) => kernels.shoot(job, sweep.cuts[s], sweep.cuts[s + 1], this.borders, x, out),
        })
      : undefined;
    this.gmres = new Gmres(
      size,
      (x, out) => {
        this.respond(x, 0, out, 0);
        kernels.addTo(out, heap.doubles[x], this.columns[0], size);
        kernels.addTo(out, heap.doubles[x + 1], this.columns[1], size);
      },
      lu?.regular ? (x) => lu.solve(x) : undefined,
    );
  }

  /**
   * The change of u that gives the border rows the `targets`, and cancels the residual at the given address, if that is
   * not 0. The tolerances are those of `Gmres`.
   */
  solve(residual: number, targets: readonly [number, number], tolerance: number, enough = 0): Float64Array {
    const { collocation } = this.sweep;
    const { mesh, equations } = collocation;
    const x = heap.zeros(this.size);
    if (residual) this.respond(this.zero, residual, x, 0);
    heap.doubles[x] += targets[0];
    heap.doubles[x + 1] += targets[1];
    if (!this.gmres.solve(x, tolerance, enough))
      throw new ComputationError("the linear solver does not converge");
    const delta = heap.allocate(PROFILE + mesh.length);
    const forcing = heap.allocate(equations);
    const parameter = heap.doubles[x] * this.units[0];
    const period = heap.doubles[x + PERIOD] * this.units[1];
    kernels.scaleInto(forcing, -parameter, collocation.field(BY_PARAMETER), equations);
    kernels.addTo(forcing, -period, collocation.field(BY_PERIOD), equations);
    if (residual) kernels.addTo(forcing, -1, residual, equations);
    this.respond(x, forcing, heap.allocate(this.size), delta + PROFILE);
    const change = heap.take(delta, PROFILE + mesh.length);
    change[0] = parameter;
    change[PERIOD] = period;
    return change.copyWithin(PROFILE, change.length - mesh.n);
  }

  private respond(x: number, forcing: number, out: number, profile: number): void {
    kernels.respond(
      this.sweep.collocation.job,
      this.cuts,
      this.sweep.segments,
      this.borders,
      x,
      forcing,
      out,
      profile,
    );
  }
}
