// A model with numbers for its parameters, one of which may be free: what every computation works on.
import { brief, InputError } from "../errors.js";
import { DEFINITION, type DefinedModel, type Dynamics, type Model, named, type Values } from "./model.js";
import { suggest } from "./suggest.js";

/** Options that every computation takes. */
export interface ModelOptions<State extends string = string, Parameter extends string = string> {
  /** One of the model's named parameter sets. `set` and `start` are applied after it. */
  preset?: string;
  /** Values that replace those of the model. */
  set?: Partial<Values<Parameter>>;
  /** A guess of the equilibrium that replaces the model's. */
  start?: Partial<Values<State>>;
}

/** The parameter that varies, and its range. */
export interface Free {
  readonly name: string;
  readonly low: number;
  readonly high: number;
}

/** The size that an error in the free parameter is relative to: its value, unless that is nearly zero for its range. */
export function significance({ low, high }: Free, value: number): number {
  return Math.max(Math.abs(value), (high - low) / 100);
}

export class System {
  /** The number of states. */
  readonly n: number;
  readonly dynamics: Dynamics;
  readonly guess: Float64Array;
  readonly positive: readonly boolean[];
  /** A typical size for each state, and then for the free parameter. */
  readonly sizes: Float64Array;
  /** The equilibrium at which the sizes were taken. */
  readonly anchor: Float64Array;
  /** The model's own value of the free parameter, moved into its range. */
  readonly startValue: number;
  /** The parameters that took their value from the free one, and do not follow it. */
  readonly detached: readonly string[];
  private readonly names: readonly string[];
  private readonly given: Float64Array;
  private readonly current: Float64Array;
  private readonly freeIndex: number;

  constructor(
    readonly model: Model,
    options: ModelOptions,
    readonly free?: Free,
  ) {
    const definition = (model as DefinedModel | undefined)?.[DEFINITION];
    if (!definition) throw new InputError("The model must come from parseModel, defineModel or models.");
    const names = Object.keys(model.parameters);
    const preset = presetOf(model, options.preset);
    const chosen = (
      values: Partial<Values> | undefined,
      list: readonly string[],
      what: string,
    ): Map<string, number> =>
      new Map([...preset.filter(([name]) => list.includes(name)), ...checkedValues(values, list, what)]);
    const set = chosen(options.set, names, "parameter");
    const start = chosen(options.start, model.states, "state");
    if (free) checkName(free.name, names, "parameter");

    this.n = model.states.length;
    this.names = names;
    this.freeIndex = free ? names.indexOf(free.name) : -1;
    this.given = definition.parameterValues(set);
    this.current = this.given.slice();
    this.startValue = free ? Math.min(free.high, Math.max(free.low, this.given[this.freeIndex])) : 0;
    this.detached = free ? definition.dependents(free.name).filter((name) => !set.has(name)) : [];
    this.positive = model.states.map((name) => model.positive.includes(name));
    this.guess = definition
      .guess(this.parametersAt(this.startValue))
      .map((x, i) => start.get(model.states[i]) ?? x);
    const negative = model.states.find((_, i) => this.positive[i] && this.guess[i] < 0);
    if (negative)
      throw new InputError(`The guess for "${negative}" is negative, but that state is declared positive.`);
    this.sizes = Float64Array.from(
      [...this.guess, free ? Math.max((free.high - free.low) / 10, 1e-4 * Math.abs(this.startValue)) : 1],
      (x) => Math.abs(x) || 1,
    );
    this.anchor = new Float64Array(this.n);
    this.dynamics = definition.dynamics(this.freeIndex, this.sizes);
    this.checkDelays();
  }

  /** All parameters, with the free one at `value`. The next call overwrites the array. */
  parametersAt(value: number): Float64Array {
    if (this.freeIndex >= 0) this.current[this.freeIndex] = value;
    return this.current;
  }

  /** Gives a parameter other than the free one a new value. */
  fix(name: string, value: number): void {
    this.current[this.names.indexOf(name)] = value;
  }

  /** The parameters by name: as they were given, or with the free one at `value`. */
  namedParameters(value?: number): Values {
    return named(this.names, value === undefined ? this.given : this.parametersAt(value));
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

  /** The values of those states that the model gives a history. */
  historyAt(t: number): Partial<Values> {
    return (this.model as DefinedModel)[DEFINITION].history(t, this.parametersAt(this.startValue));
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

  private checkDelays(): void {
    const { low, high } = this.free ?? { low: 0, high: 0 };
    const inRange = Array.from({ length: 65 }, (_, i) => low + ((high - low) * i) / 64);
    for (const value of [this.startValue, high, ...inRange]) {
      this.delaysAt(value).delays.forEach((delay, d) => {
        if (delay >= 0 && delay < Infinity) return;
        const fault = delay < 0 ? `negative (${brief(delay)})` : String(delay);
        throw new InputError(
          `The delay of ${this.dynamics.delayLabels[d]} is ${fault}${this.showValue(value)}. ` +
            "A delay must be zero or positive, as in x(t - tau) with tau ≥ 0.",
        );
      });
    }
  }
}

export function checkName(name: string, list: readonly string[], what: string): void {
  if (list.includes(name)) return;
  const known = list.length > 0 ? `Its ${what}s are ${list.slice(0, 40).join(", ")}.` : "";
  throw new InputError(`The model has no ${what} "${name}".${suggest(name, list)} ${known}`.trimEnd());
}

function presetOf(model: Model, name: string | undefined): [string, number][] {
  if (name === undefined) return [];
  checkName(String(name), Object.keys(model.presets), "preset");
  return checkedValues(model.presets[name], [...Object.keys(model.parameters), ...model.states], "name");
}

export function checkedValues(
  values: Partial<Values> | undefined,
  list: readonly string[],
  what: string,
): [string, number][] {
  if (values === undefined) return [];
  if (typeof values !== "object" || values === null) {
    throw new InputError(`Give ${what} values as an object, such as { ${list[0] ?? "a"}: 1 }.`);
  }
  return Object.entries(values).map(([name, value]) => {
    checkName(name, list, what);
    if (typeof value === "number" && Number.isFinite(value)) return [name, value];
    throw new InputError(
      `The value for "${name}" must be a finite number, not ${JSON.stringify(value) ?? value}.`,
    );
  });
}
