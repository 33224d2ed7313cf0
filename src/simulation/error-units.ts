// The size that the error of each state is relative to, as a run goes on.

import { naturalSizes } from "../equilibrium/sizes.js";
import { anglesOf } from "../model/angles.js";
import type { System } from "../model/system.js";
import { frozenAt } from "./frozen-time.js";
import { hasManyDelays, isDenseNetwork } from "./many-delays.js";
import { ALGEBRAIC_ROUNDING } from "./method.js";
import { STAGES } from "./radau.js";

/** A positive state below this is zero: its relative accuracy ends near the smallest number. */
export const UNDERFLOW = 1e-280;
/** A state that passes zero has no relative accuracy. Its error is held to these shares of its peak and of its size, or the last if it is a population at zero. */
const FLOOR = { ofPeak: 1e-3, ofSize: 1e-6, absent: 1e-9 };
/** For a positive state, the rounding of its algebraic equation is relative to its recent values, which lose their weight at this rate in units of the time scale. */
const FADING = 10;
/** However often an angle has turned, its error is held to one radian, until this share of its value is more: that is its rounding. */
const ANGLE_ROUNDING = 200 * Number.EPSILON;

/** A typical size of each state: that of its start or, where that is zero, the one that the equations or the other states suggest. */
export function sizesAt(system: System, start: Float64Array): Float64Array {
  const natural =
    start.includes(0) && !hasManyDelays(system) && !isDenseNetwork(system)
      ? naturalSizes(frozenAt(system, 0), start, system.startValue)
      : start.slice().fill(Math.max(...start.map(Math.abs)) || 1);
  const angles = anglesOf(system);
  return start.map((x, i) => Math.min(Math.abs(x) || natural[i], angles.includes(i) ? 1 : Infinity));
}

export class ErrorUnits {
  /** The peak of each state so far. */
  readonly largest: Float64Array;
  /** The size that the rounding of a positive algebraic state is relative to. */
  private readonly recent: Float64Array;
  private readonly angles: readonly boolean[];

  /** `state` is the array in which the run keeps its present state. */
  constructor(
    private readonly system: System,
    private readonly state: Float64Array,
    private readonly tolerance: number,
    private readonly timeScale: number,
  ) {
    this.largest = state.map(Math.abs);
    this.recent = system.sizes.slice(0, system.n);
    this.angles = Array.from(state, (_, i) => anglesOf(system).includes(i));
  }

  /** Learns that the state has moved on by a step of this length. */
  update(length: number): void {
    const { state, largest, recent } = this;
    const { n, sizes, dynamics } = this.system;
    for (let i = 0; i < n; i++) {
      largest[i] = Math.max(largest[i], Math.abs(state[i]));
      if (dynamics.algebraic[i])
        recent[i] = Math.max(state[i] || sizes[i], recent[i] * Math.exp((-FADING * length) / this.timeScale));
    }
  }

  /** The size below which a state is held to an absolute error. */
  floor(i: number, relative = this.system.positive[i]): number {
    const { sizes, dynamics } = this.system;
    const rounding = dynamics.algebraic[i] ? ALGEBRAIC_ROUNDING / this.tolerance : 0;
    if (!relative)
      return Math.max(FLOOR.ofPeak * this.largest[i], Math.max(FLOOR.ofSize, rounding) * sizes[i]);
    if (rounding > 0) return Math.max(UNDERFLOW, rounding * this.recent[i]);
    return this.state[i] > 0 ? UNDERFLOW : FLOOR.absent * sizes[i];
  }

  /** The unit of a state that reaches this absolute value. */
  of(i: number, value: number): number {
    const unit = Math.max(this.floor(i), value);
    return this.angles[i] ? Math.max(Math.min(unit, 1), (ANGLE_ROUNDING * value) / this.tolerance) : unit;
  }

  /** Writes the unit of each state, given the values at the nodes of a step. */
  measure(values: Float64Array, units: Float64Array): void {
    const { n } = this.system;
    for (let i = 0; i < n; i++)
      units[i] = this.of(i, Math.max(Math.abs(values[i]), Math.abs(values[STAGES * n + i])));
  }
}
