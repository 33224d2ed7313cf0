// A model with numbers for its parameters, some of which are free: what every computation works on. It never changes.
import { brief, InputError } from "../errors.js";
import { ConstantPast } from "./history/constant-past.js";
import { DEFINITION, type Definition, type Dynamics, type Model, named, type Values } from "./model.js";
import { type ModelOptions, settled } from "./settings.js";

export { checkedValues, checkName, type ModelOptions } from "./settings.js";

/** A parameter that varies, and its range. */
export interface Free {
  readonly name: string;
  readonly low: number;
  readonly high: number;
}

/** The size that an error in the free parameter is relative to: its value, unless that is nearly zero for its range. */
export function significance({ low, high }: Free, value: number): number {
  return Math.max(Math.abs(value), (high - low) / 100);
}

/** The sign of a small change of a parameter that stays within its range. */
export function inwards({ low, high }: Free, value: number): number {
  return value < (low + high) / 2 ? 1 : -1;
}

/** In a very narrow range, the size of a parameter is this share of its value, so that differences outlast rounding. */
const FINEST_SIZE = 1e-4;

/** The part of a system that depends on which free parameter it runs along. */
type Axis = Pick<System, "axis" | "free" | "index" | "startValue" | "sizes" | "dynamics">;

/**
 * A system runs along one of its free parameters, at first the first. That is "the free parameter" of all code that has
 * only one: its value is passed to each method, and `dynamics` differentiates by it.
 */
export class System {
  /** The model as it is laid out for the given sizes and matrices. Its states may differ from those of the model that was passed. */
  readonly model: Model;
  /** The number of states. */
  readonly n: number;
  /** The free parameters. A place lists a value for each. */
  readonly ranges: readonly Free[];
  /** The free parameter, its index in `ranges`, and its index among all parameters or else -1. */
  readonly free?: Free;
  readonly axis: number;
  readonly index: number;
  /** The model's own value of the free parameter, moved into its range. */
  readonly startValue: number;
  /** A typical size for each state, and then for the free parameter. */
  readonly sizes: Float64Array;
  /** The equilibrium at which the sizes were taken. */
  readonly anchor: Float64Array;
  readonly dynamics: Dynamics;
  readonly guess: Float64Array;
  readonly positive: readonly boolean[];
  /** The pairs of a parameter that took its value from a free one and does not follow it, and that free one. */
  readonly detached: readonly (readonly [string, string])[];
  readonly definition: Definition;
  private readonly names: readonly string[];
  private readonly start: ReadonlyMap<string, number>;
  /** All parameters as they were given, and at the place of this system. */
  private readonly given: Float64Array;
  private readonly values: Float64Array;
  private readonly axes: readonly Axis[];
  /** The last answer of `parametersAt`, which is asked for the same value many times in a row. */
  private moved?: { of: Float64Array; index: number; list: Float64Array };

  constructor(written: Model, options: ModelOptions, ...ranges: readonly Free[]) {
    const { model, set, start, isSet } = settled(
      written,
      options,
      ranges.map(({ name }) => name),
    );
    const definition = model[DEFINITION];
    const names = Object.keys(model.parameters);
    this.model = model;
    this.start = start;
    this.n = model.states.length;
    this.ranges = ranges;
    this.definition = definition;
    this.names = names;
    this.given = this.values = definition.parameterValues(set);
    this.detached = ranges.flatMap(({ name: source }) =>
      definition.dependents(source).flatMap((name) => (isSet(name) ? [] : [[name, source] as const])),
    );
    const positive = new Set(model.positive);
    this.positive = model.states.map((name) => positive.has(name));
    const lines = (ranges.length > 0 ? ranges : [undefined]).map((free, axis) => {
      const index = free ? names.indexOf(free.name) : -1;
      const startValue = free ? Math.min(free.high, Math.max(free.low, this.given[index])) : 0;
      return { axis, free, index, startValue };
    });
    ({ axis: this.axis, free: this.free, index: this.index, startValue: this.startValue } = lines[0]);
    this.guess = definition
      .guess(this.parametersAt(this.startValue))
      .map((x, i) => this.start.get(model.states[i]) ?? x);
    const negative = model.states.find((_, i) => this.positive[i] && this.guess[i] < 0);
    if (negative)
      throw new InputError(`The guess for "${negative}" is negative, but that state is declared positive.`);
    this.anchor = new Float64Array(this.n);
    const sizes = this.guess.map((x) => Math.abs(x) || 1);
    this.axes = lines.map((line) => this.sizedAxis(line, sizes));
    ({ sizes: this.sizes, dynamics: this.dynamics } = this.axes[0]);
    for (const axis of this.axes) this.changed(axis).checkDelays();
  }

  /** Options that make this system again. A parameter that is a formula in a free one keeps its value. */
  get options(): ModelOptions {
    return { set: this.namedParameters(), start: Object.fromEntries(this.start) };
  }

  /** The values of the free parameters. */
  get place(): number[] {
    return this.ranges.map((_, axis) => this.values[this.axes[axis].index]);
  }

  /** The system along one axis through a place, which may be the start of a longer vector. This is cheap. */
  along(axis: number, place: ArrayLike<number> = this.place): System {
    const values = this.values.slice();
    for (let k = 0; k < this.ranges.length; k++) values[this.axes[k].index] = place[k];
    return this.changed(this.axes[axis], { values });
  }

  /** A new system, with its own guess and sizes, in which one parameter is no longer free and has this value. */
  fixing(axis: number, value: number): System {
    const set = { ...this.namedParameters(), [this.ranges[axis].name]: value };
    return new System(this.model, { ...this.options, set }, ...this.ranges.toSpliced(axis, 1));
  }

  /** The system with other sizes of the states. */
  withSizes(sizes: Float64Array, anchor = this.anchor): System {
    const axes = this.axes.map((axis) => this.sizedAxis(axis, sizes));
    return this.changed(axes[this.axis], { axes, anchor });
  }

  /** All parameters, with the free one at `value`. */
  parametersAt(value: number): Float64Array {
    const { values, index } = this;
    if (index < 0 || values[index] === value) return values;
    if (this.moved?.of !== values || this.moved.index !== index || this.moved.list[index] !== value)
      this.moved = { of: values, index, list: values.slice() };
    this.moved.list[index] = value;
    return this.moved.list;
  }

  /** The parameters by name: as they were given, or with the free one at `value`. Arrays are among them as lists, so they make the same system. */
  namedParameters(value?: number): Values {
    const numbers = named(this.names, value === undefined ? this.given : this.parametersAt(value));
    return { ...numbers, ...(this.model.arrays as Values | undefined) };
  }

  namedPlace(place: ArrayLike<number>): Values {
    return Object.fromEntries(this.ranges.map(({ name }, axis) => [name, place[axis] + 0]));
  }

  placeOf(values: Values): number[] {
    return this.ranges.map(({ name }) => values[name]);
  }

  /** The distance between two places, where the ranges have width 1. */
  distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
    return Math.hypot(...this.ranges.map(({ low, high }, axis) => (a[axis] - b[axis]) / (high - low)));
  }

  namedState(state: ArrayLike<number>): Values {
    return named(this.model.states, state);
  }

  /** The delays, and their derivatives by the free parameter. */
  delaysAt(value: number): { delays: Float64Array; slopes: Float64Array } {
    const delays = new Float64Array(this.dynamics.delayLabels.length);
    const slopes = new Float64Array(delays.length);
    this.dynamics.delays(this.parametersAt(value), delays, slopes);
    return { delays, slopes };
  }

  /** On constant inputs: the delays of the history functionals, and why one of those has no value, if it has none. */
  recallAt(inputs: Float64Array, value: number): { delays: number[]; flaw?: string } {
    const { memory } = this.dynamics;
    if (!memory) return { delays: [] };
    const past = new ConstantPast(inputs);
    const delays = memory.delays(
      memory.recall(past, 1, inputs, this.parametersAt(value), new Float64Array(1)),
    );
    return { delays: delays.map(([delay]) => delay), flaw: past.flaw };
  }

  /** The values of those states that the model gives a history. */
  historyAt(t: number): Partial<Values> {
    return this.definition.history(t, this.parametersAt(this.startValue));
  }

  stateOf(values: Values): Float64Array {
    return Float64Array.from(this.model.states, (name) => values[name]);
  }

  /** The arguments of the right-hand side when the state is constant. */
  constantInputs(state: ArrayLike<number>): Float64Array {
    const { inputs } = this.dynamics;
    const z = new Float64Array(inputs.length);
    for (let k = 0; k < z.length; k++) z[k] = state[inputs[k].state];
    return z;
  }

  /** A state as messages show it. */
  showState(state: ArrayLike<number>): string {
    const shown = this.model.states.slice(0, 6).map((name, i) => `${name} = ${brief(state[i])}`);
    return shown.join(", ") + (this.n > shown.length ? ", ..." : "");
  }

  /** The words " at tau = 3" for a value of the free parameter, or none if no parameter is free. */
  showValue(value: number): string {
    return this.free ? ` at ${this.free.name} = ${brief(value)}` : "";
  }

  private sizedAxis(line: Omit<Axis, "sizes" | "dynamics">, states: Float64Array): Axis {
    const { free, index, startValue } = line;
    const sizes = new Float64Array(this.n + 1);
    sizes.set(states.subarray(0, this.n));
    sizes[this.n] = free ? Math.max((free.high - free.low) / 10, FINEST_SIZE * Math.abs(startValue)) || 1 : 1;
    return { ...line, sizes, dynamics: this.definition.dynamics(index, sizes) };
  }

  private changed(axis: Axis, fields?: object): System {
    return Object.assign(Object.create(System.prototype), this, axis, fields);
  }

  private checkDelays(): void {
    const { low, high } = this.free ?? { low: 0, high: 0 };
    const inRange = Array.from({ length: 65 }, (_, i) => low + ((high - low) * i) / 64);
    const { delayLabels, memory } = this.dynamics;
    const refuse = (label: string, delay: number, value: number): never => {
      const fault = delay < 0 ? `negative (${brief(delay)})` : String(delay);
      throw new InputError(
        `The delay of ${label} is ${fault}${this.showValue(value)}. ` +
          "A delay must be zero or positive, as in x(t - tau) with tau ≥ 0.",
      );
    };
    for (const value of new Set([this.startValue, high, ...inRange])) {
      this.delaysAt(value).delays.forEach((delay, d) => {
        if (!(delay >= 0 && delay < Infinity)) refuse(delayLabels[d], delay, value);
      });
    }
    // What is wrong at two unrelated states does not depend on the states.
    for (const value of memory ? new Set([this.startValue, high, low]) : []) {
      const states = [this.guess, this.guess.map((x, i) => x + this.sizes[i] / (2.3 + i))];
      const [first, second] = states.map((state) => this.recallAt(this.constantInputs(state), value));
      if (value === this.startValue && first.flaw && first.flaw === second.flaw)
        throw new InputError(`The model has no value${this.showValue(value)}: ${first.flaw}.`);
      first.delays.forEach((delay, d) => {
        if (delay < 0 && delay === second.delays[d]) refuse(memory?.delayLabels[d] ?? "", delay, value);
      });
    }
  }
}
