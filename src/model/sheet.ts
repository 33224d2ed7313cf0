// A model with two free parameters: one system for each, kept at the same point of the plane.
import type { Model, Values } from "./model.js";
import { type Free, type ModelOptions, System } from "./system.js";

export class Sheet {
  readonly systems: readonly [System, System];

  constructor(
    readonly model: Model,
    readonly options: ModelOptions,
    readonly ranges: readonly [Free, Free],
  ) {
    const first = new System(model, options, ranges[0]);
    // A parameter that is a formula in a varied one keeps its value, as it does in a diagram.
    this.options = { ...options, set: first.namedParameters() };
    this.systems = [first, new System(model, options, ranges[1])];
  }

  /** A sheet of its own for one curve, with the given sizes of the states. */
  sized(sizes: Float64Array): Sheet {
    const sheet = new Sheet(this.model, this.options, this.ranges);
    for (const system of sheet.systems) system.sizes.set(sizes.subarray(0, system.n));
    return sheet;
  }

  /** A system of its own along one axis, with the other parameter at `value`. */
  cut(axis: number, value: number): System {
    const set = { ...this.options.set, [this.ranges[1 - axis].name]: value };
    return new System(this.model, { ...this.options, set }, this.ranges[axis]);
  }

  /** The system along one axis, with the other parameter as in `u`, which starts with both. */
  along(axis: number, u: ArrayLike<number>): System {
    const system = this.systems[axis];
    system.fix(this.ranges[1 - axis].name, u[1 - axis]);
    return system;
  }

  /** The distance between two points of the plane, in which the ranges have width 1. */
  distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
    return Math.hypot(...this.ranges.map(({ low, high }, axis) => (a[axis] - b[axis]) / (high - low)));
  }

  /** The sign of a small change of one parameter that stays within its range. */
  inwards(axis: number, value: number): number {
    return value < (this.ranges[axis].low + this.ranges[axis].high) / 2 ? 1 : -1;
  }

  named(u: ArrayLike<number>): Values {
    return Object.fromEntries(this.ranges.map(({ name }, axis) => [name, u[axis] + 0]));
  }

  placeOf(values: Values): number[] {
    return this.ranges.map(({ name }) => values[name]);
  }
}
