// Motion along a switch to which both sides drive the solution, as a mass sticks under dry friction.
// It follows the mixture of the two right-hand sides that keeps the level constant (Filippov's rule), until one lets go.
import type { Dynamics } from "../model/model.js";
import type { Levels } from "./levels.js";
import type { Stages } from "./method.js";

/** The surface on which a solution slides. */
export interface Surface {
  /** The switch whose level stays constant, and all that change sides with it. */
  readonly index: number;
  readonly group: readonly number[];
  /** That constant. */
  readonly edge: number;
  /** The parameters that hold the sides of the group, and their values below and above the edge of that level. */
  readonly parameters: readonly number[];
  readonly sides: readonly [below: readonly number[], above: readonly number[]];
}

export class Sliding {
  surface?: Surface;

  /** `dynamics` has its switches held by the parameters `p`. */
  constructor(
    private readonly dynamics: Dynamics,
    private readonly levels: Levels,
    private readonly p: Float64Array,
  ) {}

  /** The right-hand side that the steps see. While it slides, its Jacobian is good enough only for Newton's method. */
  mixed(): Dynamics {
    const { dynamics } = this;
    return {
      ...dynamics,
      evaluate: (count, z, p, f, times) => {
        if (!this.surface) return dynamics.evaluate(count, z, p, f, times);
        const { rates, shares } = this.sides(this.surface, count, z, times);
        mix(rates, shares, f);
      },
      linearise: (count, z, p, f, jacobian, slope, times) => {
        const { surface } = this;
        if (!surface) return dynamics.linearise(count, z, p, f, jacobian, slope, times);
        const { rates, shares } = this.sides(surface, count, z, times);
        const entries = surface.sides.map((side) => {
          const own = new Float64Array(count * dynamics.rows.length);
          dynamics.linearise(count, z, this.parametersOf(surface, side), f, own, slope, times);
          return own;
        });
        mix(rates, shares, f);
        mix(entries, shares, jacobian);
      },
    };
  }

  /** How fast the side below and the side above drive the level to its edge, at each stage. */
  pressures(surface: Surface, { args, times }: Stages): Float64Array[] {
    const [below, above] = this.sides(surface, times.length, args, times).speeds;
    return [below, above.map((speed) => -speed)];
  }

  /** Ends the sliding on the side below (0) or above (1). */
  leave(side: number): void {
    const { surface } = this;
    if (surface) this.p.set(this.parametersOf(surface, surface.sides[side]));
    this.surface = undefined;
  }

  /** On each side, the rates and the speed of the level; and the share of the side above. */
  private sides(
    surface: Surface,
    count: number,
    z: Float64Array,
    times?: Float64Array,
  ): { rates: Float64Array[]; speeds: Float64Array[]; shares: Float64Array } {
    const { dynamics } = this;
    const rates = surface.sides.map((side) => {
      const own = new Float64Array(count * dynamics.algebraic.length);
      dynamics.evaluate(count, z, this.parametersOf(surface, side), own, times);
      return own;
    });
    const speeds = this.levels.speeds(surface.index, count, z, rates, times);
    return { rates, speeds, shares: speeds[0].map((below, j) => below / (below - speeds[1][j])) };
  }

  private parametersOf({ parameters }: Surface, side: readonly number[]): Float64Array {
    const p = this.p.slice();
    for (const [k, parameter] of parameters.entries()) p[parameter] = side[k];
    return p;
  }
}

/** Writes the mixture of two lists, whose rows each have their own share of the second. */
function mix([first, second]: readonly Float64Array[], shares: Float64Array, out: Float64Array): void {
  const width = first.length / shares.length;
  for (let k = 0; k < first.length; k++)
    out[k] =
      first[k] === second[k] ? first[k] : first[k] + shares[Math.floor(k / width)] * (second[k] - first[k]);
}
