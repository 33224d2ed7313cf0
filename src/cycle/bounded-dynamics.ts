// The right-hand side with some states in the coordinate of their bounds: y' = f / (dx/dy).
// Next to a bound both are lost in rounding. Their quotient is smooth there, so a parabola extrapolates it.
import { ComputationError } from "../errors.js";
import type { Dynamics, RightHandSide } from "../model/model.js";
import {
  distanceTo,
  fromBounded,
  gapOf,
  type InvariantBounds,
  isLow,
  stretchAt,
  stretchSlope,
} from "./bounds.js";

/** The rates, and where they are wanted the entries of the Jacobian and the derivatives by the parameter. */
interface Outputs {
  readonly f: Float64Array;
  readonly jacobian?: Float64Array;
  readonly slope?: Float64Array;
  /** The time of each point, which a forced model reads. */
  readonly times?: Float64Array;
}

/** The multiples of the margin at which the model is evaluated. The first only checks that the rate vanishes there. */
const NODES = [0, 1, 2, 3];
/** A rate at the bound above this share of those a margin away is no rounding. */
const INFLOW = 1e-6;

export class BoundedDynamics implements RightHandSide {
  constructor(
    private readonly dynamics: Dynamics,
    private readonly bounds: readonly (InvariantBounds | undefined)[],
  ) {}

  evaluate(count: number, y: Float64Array, p: Float64Array, f: Float64Array, times?: Float64Array): void {
    this.transformed(count, y, p, { f, times });
  }

  linearise(
    count: number,
    y: Float64Array,
    p: Float64Array,
    f: Float64Array,
    jacobian: Float64Array,
    slope: Float64Array,
    times?: Float64Array,
  ): void {
    this.transformed(count, y, p, { f, jacobian, slope, times });
  }

  private transformed(count: number, y: Float64Array, p: Float64Array, out: Outputs): void {
    const { inputs, columns } = this.dynamics;
    const z = y.slice();
    const stretches = new Float64Array(y.length).fill(1);
    inputs.forEach(({ state }, k) => {
      const bounds = this.bounds[state];
      for (let at = k; bounds && at < y.length; at += inputs.length) {
        z[at] = fromBounded(bounds, y[at]);
        stretches[at] = stretchAt(bounds, gapOf(bounds, y[at]));
      }
    });
    this.plain(count, z, p, out);
    this.bounds.forEach((bounds, state) => {
      if (bounds) this.divideRow(state, bounds, y, z, p, out);
    });
    const { jacobian } = out;
    for (let e = 0; jacobian && e < columns.length; e++) {
      // `divide` has dealt with the diagonal.
      if (e < this.bounds.length || !this.bounds[inputs[columns[e]].state]) continue;
      for (let point = 0; point < count; point++)
        jacobian[point * columns.length + e] *= stretches[point * inputs.length + columns[e]];
    }
  }

  private plain(
    count: number,
    z: Float64Array,
    p: Float64Array,
    { f, jacobian, slope, times }: Outputs,
  ): void {
    if (jacobian && slope) this.dynamics.linearise(count, z, p, f, jacobian, slope, times);
    else this.dynamics.evaluate(count, z, p, f, times);
  }

  /** Turns the equation of one state into that of its coordinate, at all points. */
  private divideRow(
    state: number,
    bounds: InvariantBounds,
    y: Float64Array,
    z: Float64Array,
    p: Float64Array,
    out: Outputs,
  ): void {
    const { inputs, rows } = this.dynamics;
    const n = this.bounds.length;
    const entries = out.jacobian ? [...rows.keys()].filter((e) => rows[e] === state) : [];
    const divide = ({ f, jacobian, slope }: Outputs, point: number, x: number): void => {
      const stretch = stretchAt(bounds, distanceTo(bounds, x));
      f[point * n + state] /= stretch;
      if (!jacobian || !slope) return;
      slope[point * n + state] /= stretch;
      for (const e of entries) {
        if (e === state) jacobian[point * rows.length + e] -= f[point * n + state] * stretchSlope(bounds, x);
        else jacobian[point * rows.length + e] /= stretch;
      }
    };
    const close: { point: number; share: number; at: number; step: number }[] = [];
    let largest = 0;
    for (let point = 0, k = state; k < y.length; point++, k += inputs.length) {
      const low = isLow(bounds, y[k]);
      const bound = low ? bounds.lower : bounds.upper;
      const gap = gapOf(bounds, y[k]);
      if (bound && gap < bound.margin) {
        const { at, margin } = bound;
        close.push({ point, share: gap / margin, at, step: low ? margin : -margin });
      } else {
        divide(out, point, z[k]);
        largest = Math.max(largest, Math.abs(out.f[point * n + state]));
      }
    }
    if (close.length === 0) return;

    const count = close.length * NODES.length;
    const { times } = out;
    const moved = new Float64Array(count * inputs.length);
    close.forEach(({ point, at, step }, j) => {
      for (const node of NODES) {
        const first = (j * NODES.length + node) * inputs.length;
        for (let k = 0; k < inputs.length; k++) moved[first + k] = z[point * inputs.length + k];
        moved[first + state] = at + node * step;
      }
    });
    const there: Outputs = {
      f: new Float64Array(count * n),
      jacobian: out.jacobian && new Float64Array(count * rows.length),
      slope: out.slope && new Float64Array(count * n),
      times: times && Float64Array.from(close.flatMap(({ point }) => NODES.map(() => times[point]))),
    };
    this.plain(count, moved, p, there);
    let inflow = 0;
    close.forEach(({ point, share: s, step }, j) => {
      const first = j * NODES.length;
      for (let k = first + 1; k < first + NODES.length; k++)
        divide(there, k, moved[k * inputs.length + state]);
      const [a, b, c] = [((s - 2) * (s - 3)) / 2, (s - 1) * (3 - s), ((s - 1) * (s - 2)) / 2];
      const extrapolate = (which: "f" | "jacobian" | "slope", width: number, place: number): void => {
        const [from, to] = [there[which], out[which]];
        const k = (first + 1) * width + place;
        if (from && to)
          to[point * width + place] = a * from[k] + b * from[k + width] + c * from[k + 2 * width];
      };
      extrapolate("f", n, state);
      extrapolate("slope", n, state);
      for (const e of entries) extrapolate("jacobian", rows.length, e);
      largest = Math.max(largest, Math.abs(out.f[point * n + state]));
      inflow = Math.max(inflow, Math.abs(there.f[first * n + state] / step) || 0);
    });
    if (inflow > INFLOW * largest) throw new ComputationError("a state can cross what seemed its boundary");
  }
}
