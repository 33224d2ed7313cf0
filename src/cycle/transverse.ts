// The linearised flow over one segment, with shifts in time taken out after each of its pieces.
// Left in, a large shift would hide the part that the multipliers depend on, and leak into it through the discretisation
// error. Next to a homoclinic orbit, that leak grows into a false multiplier.
import type { Factor } from "../linalg/arnoldi.js";
import { addScaled, dot, norm, scale } from "../linalg/vector.js";
import { truncationError } from "./adapt.js";
import { piecesOf, type Segment } from "./segments.js";
import type { Sweep } from "./sweep.js";

export class Transverse implements Factor {
  readonly size: number;
  readonly deflated: Float64Array;
  private readonly pieces: readonly Segment[];
  /** The history of y' at the start, and after each piece. */
  private readonly flows: Float64Array[];

  /** `flow` is the profile of y'. */
  constructor(
    private readonly sweep: Sweep,
    private readonly units: Float64Array,
    segment: Segment,
    private readonly flow: Float64Array,
  ) {
    this.pieces = piecesOf(sweep, units, segment);
    this.size = segment.input.size;
    this.flows = [segment.input.of(flow), ...this.pieces.map(({ output }) => output.of(flow))];
    this.deflated = scale(this.flows[0].slice(), 1 / norm(this.flows[0]));
  }

  apply(start: Float64Array): Float64Array {
    let x = start;
    for (let k = 0; k < this.pieces.length; k++) {
      x = this.advance(k, x);
      this.removeShift(k, x);
    }
    return x;
  }

  /** For each piece, the relative error with which it carries y' into itself. */
  defects(): number[] {
    const { flows } = this;
    return this.pieces.map(
      (_, k) => norm(addScaled(this.advance(k, flows[k]), -1, flows[k + 1])) / norm(flows[k + 1]),
    );
  }

  /** As `apply`, up to a factor. It also notes each interval's interpolation error, relative to what leaves it. */
  survey(start: Float64Array, errors: Float64Array): Float64Array {
    const { sweep, units, flow } = this;
    const { values, origin } = sweep;
    const { mesh } = sweep.jacobian;
    const length = mesh.nodes * mesh.n;
    let x = start;
    this.pieces.forEach(({ from, to }, k) => {
      const note = (): void => {
        for (let j = from; j < to; j++) {
          errors[j] = Math.max(
            errors[j],
            truncationError(mesh, values, origin, j, units) / sweep.level(j + 1, units) || 0,
          );
        }
      };
      x = this.advance(k, scale(x, 1 / (norm(x) || 1)));
      note();
      const shift = this.removeShift(k, x);
      if (Math.abs(shift) * norm(this.flows[k + 1]) < 2 * norm(x)) return;
      for (let at = sweep.earliest(from) * mesh.n; at < (to * mesh.basis.degree + 1) * mesh.n; at++) {
        values[origin + at] -= shift * flow[((at % length) + length) % length];
      }
      note();
    });
    return x;
  }

  private advance(k: number, x: Float64Array): Float64Array {
    const { from, to, input, output } = this.pieces[k];
    input.write(x);
    this.sweep.run(from, to);
    return output.read();
  }

  /** Takes the multiple of y' out of the history after a piece, and returns it. */
  private removeShift(k: number, x: Float64Array): number {
    const flow = this.flows[k + 1];
    const shift = dot(x, flow) / dot(flow, flow);
    addScaled(x, -shift, flow);
    return shift;
  }
}
