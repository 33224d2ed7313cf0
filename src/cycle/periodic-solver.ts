// The linearised periodic problem with two border rows, solved without forming its matrix.
// Sweeps eliminate all but the parameter, the period and the history at the start of each segment. What remains is the
// identity minus the monodromy operator, which is compact, so GMRES needs about as many steps as there are sizeable
// multipliers, whatever the mesh.
import { ComputationError } from "../errors.js";
import { Gmres } from "../linalg/gmres.js";
import { addScaled, scale } from "../linalg/vector.js";
import { PERIOD, PROFILE } from "./collocation.js";
import type { Segment } from "./segments.js";
import type { Sweep } from "./sweep.js";

export class PeriodicSolver {
  /** Where each segment's history starts in a reduced vector, which begins with the scaled parameter and period. */
  private readonly offsets: number[] = [];
  private readonly size: number;
  private readonly columns: Float64Array[];
  private readonly gmres: Gmres;

  /** The two `borders` are rows over u. `units` are those of the parameter and the period. */
  constructor(
    private readonly sweep: Sweep,
    private readonly segments: readonly Segment[],
    private readonly borders: readonly [Float64Array, Float64Array],
    private readonly units: readonly [number, number],
  ) {
    this.size = segments.reduce((offset, { input }) => {
      this.offsets.push(offset);
      return offset + input.size;
    }, PROFILE);
    const { byParameter, byPeriod } = sweep.jacobian;
    this.columns = [byParameter, byPeriod].map((column, k) => {
      const response = scale(this.respond(new Float64Array(this.size), column), -units[k]);
      response[0] += borders[0][k] * units[k];
      response[1] += borders[1][k] * units[k];
      return response;
    });
    this.gmres = new Gmres((x) =>
      addScaled(addScaled(this.respond(x), x[0], this.columns[0]), x[1], this.columns[1]),
    );
  }

  /** The change of u that cancels `residual` and gives the border rows the `targets`, to the tolerances of `Gmres`. */
  solve(
    residual: Float64Array | undefined,
    targets: readonly [number, number],
    tolerance: number,
    enough = 0,
  ): Float64Array {
    const { byParameter, byPeriod, mesh } = this.sweep.jacobian;
    const rhs = residual ? this.respond(new Float64Array(this.size), residual) : new Float64Array(this.size);
    rhs[0] += targets[0];
    rhs[1] += targets[1];
    const x = this.gmres.solve(rhs, tolerance, enough);
    if (!x) throw new ComputationError("the linear solver does not converge");
    const delta = new Float64Array(PROFILE + mesh.length);
    delta[0] = x[0] * this.units[0];
    delta[PERIOD] = x[PERIOD] * this.units[1];
    const forcing = addScaled(scale(byParameter.slice(), -delta[0]), -delta[PERIOD], byPeriod);
    this.respond(x, residual ? addScaled(forcing, -1, residual) : forcing, delta);
    delta.copyWithin(PROFILE, delta.length - mesh.n);
    return delta;
  }

  /** Sweeps each segment from its history in x. Returns the two border rows, then the mismatch of each history. */
  private respond(x: Float64Array, forcing?: Float64Array, profile?: Float64Array): Float64Array {
    const { sweep, segments, offsets } = this;
    const { values, origin } = sweep;
    const { n, basis } = sweep.jacobian.mesh;
    const first = this.borders[0];
    const second = this.borders[1];
    const out = new Float64Array(this.size);
    let firstSum = 0;
    let secondSum = 0;
    for (let s = 0; s < segments.length; s++) {
      const { from, to, input, output } = segments[s];
      input.write(x, offsets[s]);
      sweep.run(from, to, forcing);
      output.read(out, offsets[(s + 1) % segments.length]);
      const start = (from * basis.degree + 1) * n;
      const end = (to * basis.degree + 1) * n;
      for (let k = start; k < end; k++) {
        firstSum += first[PROFILE + k] * values[origin + k];
        secondSum += second[PROFILE + k] * values[origin + k];
      }
      profile?.set(values.subarray(origin + start, origin + end), PROFILE + start);
    }
    out[0] = firstSum;
    out[1] = secondSum;
    for (let k = PROFILE; k < out.length; k++) out[k] = x[k] - out[k];
    return out;
  }
}
