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
import { groupedBy, independentGroups } from "./independent.js";

/** The rates, and where they are wanted the entries of the Jacobian and the derivatives by the parameter. */
interface Outputs {
  readonly f: Float64Array;
  readonly jacobian?: Float64Array;
  readonly slope?: Float64Array;
  /** The time of each point, which a forced model reads. */
  readonly times?: Float64Array;
}

/** A point at which a state lies within a `share` of the margin from its bound. The `step` leads a margin inwards. */
interface Close {
  readonly state: number;
  readonly bounds: InvariantBounds;
  readonly point: number;
  readonly share: number;
  readonly at: number;
  readonly step: number;
}

/** The multiples of the margin at which the model is evaluated. The first only checks that the rate vanishes there. */
const NODES = [0, 1, 2, 3];
/** A rate at the bound above this share of those a margin away is no rounding. */
const INFLOW = 1e-6;

export class BoundedDynamics implements RightHandSide {
  /** The entries of the Jacobian in each row. */
  private readonly entries: number[][];

  constructor(
    private readonly dynamics: Dynamics,
    private readonly bounds: readonly (InvariantBounds | undefined)[],
  ) {
    this.entries = bounds.map(() => []);
    for (let e = 0; e < dynamics.rows.length; e++) this.entries[dynamics.rows[e]].push(e);
  }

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
    const largest = new Float64Array(this.bounds.length);
    const close = this.bounds.flatMap((bounds, state) =>
      bounds ? this.divideRow(state, bounds, y, z, out, largest) : [],
    );
    if (close.length > 0) this.extrapolate(close, z, p, out, largest);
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

  /** Turns the equation of one state into that of its coordinate, at a point where it has the value x. */
  private divide(
    { f, jacobian, slope }: Outputs,
    state: number,
    bounds: InvariantBounds,
    point: number,
    x: number,
  ): void {
    const at = point * this.bounds.length + state;
    const stretch = stretchAt(bounds, distanceTo(bounds, x));
    f[at] /= stretch;
    if (!jacobian || !slope) return;
    slope[at] /= stretch;
    const first = point * this.dynamics.rows.length;
    for (const e of this.entries[state]) {
      if (e === state) jacobian[first + e] -= f[at] * stretchSlope(bounds, x);
      else jacobian[first + e] /= stretch;
    }
  }

  /** The same at all points but those that it returns. It notes the `largest` rate. */
  private divideRow(
    state: number,
    bounds: InvariantBounds,
    y: Float64Array,
    z: Float64Array,
    out: Outputs,
    largest: Float64Array,
  ): Close[] {
    const close: Close[] = [];
    for (let point = 0, k = state; k < y.length; point++, k += this.dynamics.inputs.length) {
      const low = isLow(bounds, y[k]);
      const bound = low ? bounds.lower : bounds.upper;
      const gap = gapOf(bounds, y[k]);
      if (bound && gap < bound.margin) {
        const { at, margin } = bound;
        close.push({ state, bounds, point, share: gap / margin, at, step: low ? margin : -margin });
      } else {
        this.divide(out, state, bounds, point, z[k]);
        largest[state] = Math.max(largest[state], Math.abs(out.f[point * largest.length + state]));
      }
    }
    return close;
  }

  /** Independent states that are close to their bounds at one point share their evaluations. */
  private extrapolate(
    close: readonly Close[],
    z: Float64Array,
    p: Float64Array,
    out: Outputs,
    largest: Float64Array,
  ): void {
    const { inputs, rows } = this.dynamics;
    const n = this.bounds.length;
    const groups = independentGroups(this.dynamics, n);
    const inflows = new Float64Array(n);
    const { times } = out;
    for (const group of groupedBy(close, ({ state }) => groups[state])) {
      const batches = groupedBy(group, ({ point }) => point);
      const count = batches.length * NODES.length;
      const moved = new Float64Array(count * inputs.length);
      batches.forEach((batch, j) => {
        const [{ point }] = batch;
        for (const node of NODES) {
          const first = (j * NODES.length + node) * inputs.length;
          for (let k = 0; k < inputs.length; k++) moved[first + k] = z[point * inputs.length + k];
          for (const { state, at, step } of batch) moved[first + state] = at + node * step;
        }
      });
      const there: Outputs = {
        f: new Float64Array(count * n),
        jacobian: out.jacobian && new Float64Array(count * rows.length),
        slope: out.slope && new Float64Array(count * n),
        times: times && Float64Array.from(batches.flatMap(([{ point }]) => NODES.map(() => times[point]))),
      };
      this.plain(count, moved, p, there);
      batches.forEach((batch, j) => {
        const first = j * NODES.length;
        for (const { state, bounds, point, share: s, step } of batch) {
          for (let k = first + 1; k < first + NODES.length; k++)
            this.divide(there, state, bounds, k, moved[k * inputs.length + state]);
          const [a, b, c] = [((s - 2) * (s - 3)) / 2, (s - 1) * (3 - s), ((s - 1) * (s - 2)) / 2];
          const parabola = (which: "f" | "jacobian" | "slope", width: number, place: number): void => {
            const [from, to] = [there[which], out[which]];
            const k = (first + 1) * width + place;
            if (from && to)
              to[point * width + place] = a * from[k] + b * from[k + width] + c * from[k + 2 * width];
          };
          parabola("f", n, state);
          parabola("slope", n, state);
          for (const e of this.entries[state]) parabola("jacobian", rows.length, e);
          largest[state] = Math.max(largest[state], Math.abs(out.f[point * n + state]));
          inflows[state] = Math.max(inflows[state], Math.abs(there.f[first * n + state] / step) || 0);
        }
      });
    }
    if (inflows.some((inflow, i) => inflow > INFLOW * largest[i]))
      throw new ComputationError("a state can cross what seemed its boundary");
  }
}
