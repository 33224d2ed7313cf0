// Models whose right-hand side is a function. Their derivatives come from differences.

import { ComputationError, InputError, Stopped, thrownByModel } from "../errors.js";
import {
  DIFFERENCE_PRECISION,
  firstDerivative,
  mixedDerivatives,
  mixedErrors,
  observedRounding,
  type Surface,
} from "./differences.js";
import { LIMITS, tooMany } from "./limits.js";
import {
  DEFINITION,
  type DefinedModel,
  type Dynamics,
  type Input,
  type Model,
  named,
  type Values,
} from "./model.js";
import { suggest } from "./suggest.js";

export interface ModelSpec<State extends string, Parameter extends string, Delay extends string> {
  name?: string;
  /** The states, each with a rough guess of its equilibrium value. */
  states: Values<State>;
  /** The parameters, with their values. */
  parameters: Values<Parameter>;
  /** The delays: each a number, the name of a parameter, or a function of the parameters. */
  delays?: Record<Delay, number | NoInfer<Parameter> | ((p: Values<NoInfer<Parameter>>) => number)>;
  /** The states that are never negative. */
  positive?: readonly NoInfer<State>[];
  /** Named sets of parameter values, which may also hold a guess for the states. */
  presets?: Record<string, Partial<Values<NoInfer<State | Parameter>>>>;
  /** The states at times up to 0, for simulation. Those left out are constant at their guess. */
  history?(t: number, p: Values<NoInfer<Parameter>>): Partial<Values<NoInfer<State>>>;
  /** The derivative of each state, from the states now, the states each delay ago, and the parameters. */
  rhs(
    now: Values<NoInfer<State>>,
    past: Record<NoInfer<Delay>, Values<NoInfer<State>>>,
    p: Values<NoInfer<Parameter>>,
  ): Values<NoInfer<State>>;
}

type Spec = ModelSpec<string, string, string>;

/** Makes a model from a TypeScript function. */
export function defineModel<State extends string, Parameter extends string, Delay extends string = never>(
  typed: ModelSpec<State, Parameter, Delay>,
): Model<State, Parameter> {
  const spec = typed as unknown as Spec;
  check(spec);
  const states = Object.keys(spec.states);
  const own = Object.freeze({ ...spec.parameters });
  const guess = Object.values(spec.states);
  const model: DefinedModel = {
    name: spec.name,
    warnings: [],
    states,
    parameters: own,
    positive: [...(spec.positive ?? [])],
    presets: { ...spec.presets },
    [DEFINITION]: {
      parameterValues: (set) =>
        Float64Array.from(Object.entries(own), ([name, value]) => set.get(name) ?? value),
      dependents: () => [],
      guess: () => Float64Array.from(guess),
      history: (t, p) => spec.history?.(t, named(Object.keys(own), p)) ?? {},
      dynamics: (free, sizes) => byDifferences(spec, free, sizes),
    },
  };
  return Object.freeze(model) as Model as Model<State, Parameter>;
}

function check(spec: Spec): void {
  const fail = (message: string): never => {
    throw new InputError(`defineModel: ${message}`);
  };
  if (typeof spec?.rhs !== "function") fail("rhs must be a function.");
  for (const field of ["states", "parameters"] as const) {
    if (typeof spec[field] !== "object" || !spec[field] || Array.isArray(spec[field])) {
      fail(`${field} must map names to numbers, as in { x: 1 }.`);
    }
    for (const [name, value] of Object.entries(spec[field])) {
      if (!Number.isFinite(value)) fail(`${field}.${name} must be a finite number, not ${value}.`);
    }
  }
  const [states, parameters] = [Object.keys(spec.states), Object.keys(spec.parameters)];
  const expect = (name: string, list: string[], what: string): void => {
    if (!list.includes(name)) fail(`"${name}" is not ${what}.${suggest(name, list)}`);
  };
  if (states.length === 0) fail("a model needs at least one state.");
  for (const field of ["states", "parameters", "delays"] as const)
    if (Object.keys(spec[field] ?? {}).length > LIMITS[field]) fail(tooMany(field));
  // Every state may act on every other, at every delay.
  if (states.length ** 2 * (1 + Object.keys(spec.delays ?? {}).length) > LIMITS.operations)
    fail(tooMany("operations"));
  for (const name of states)
    if (parameters.includes(name)) fail(`"${name}" is both a state and a parameter.`);
  for (const name of spec.positive ?? []) expect(name, states, "a state");
  for (const [name, delay] of Object.entries(spec.delays ?? {})) {
    if (typeof delay === "string") expect(delay, parameters, "a parameter");
    else if (typeof delay !== "number" && typeof delay !== "function") {
      fail(`delays.${name} must be a number, the name of a parameter or a function.`);
    }
  }
  for (const preset of Object.values(spec.presets ?? {})) {
    for (const name of Object.keys(preset))
      expect(name, [...parameters, ...states], "a parameter or a state");
  }
}

function delayOf(delay: (p: Values) => number, p: Values): number {
  try {
    return delay(p);
  } catch (error) {
    throw thrownByModel(error);
  }
}

function byDifferences(spec: Spec, free: number, sizes: Float64Array): Dynamics {
  const states = Object.keys(spec.states);
  const parameters = Object.keys(spec.parameters);
  const delays = Object.entries(spec.delays ?? {});
  const n = states.length;
  const inputs = Array.from(
    { length: n * (delays.length + 1) },
    (_, k): Input => ({ state: k % n, delay: Math.floor(k / n) - 1 }),
  );
  const pattern = states.map((_, row) => [row, row]);
  for (let column = 0; column < inputs.length; column++) {
    for (let row = 0; row < n; row++) if (row !== column) pattern.push([row, column]);
  }
  const stateShape = named(states, sizes);
  const pastShape = Object.fromEntries(delays.map(([name]) => [name, stateShape]));
  const statesAt = (z: Float64Array, at: number): Values => {
    const values = { ...stateShape };
    for (let i = 0; i < n; i++) values[states[i]] = z[at + i];
    return values;
  };
  const rates = (z: Float64Array, p: Values, seeded = false): Float64Array => {
    const past = { ...pastShape };
    for (let d = 0; d < delays.length; d++) past[delays[d][0]] = statesAt(z, n * (d + 1));
    const now = statesAt(z, 0);
    let result: Values;
    try {
      result = spec.rhs(now, past, p);
    } catch (error) {
      throw seeded && !(error instanceof Stopped)
        ? new ComputationError("the model refuses its arguments")
        : thrownByModel(error);
    }
    const f = new Float64Array(n);
    for (let i = 0; i < n; i++) {
      const rate = result?.[states[i]];
      if (typeof rate !== "number")
        throw new (seeded ? ComputationError : InputError)(
          `The model's rhs returns no number for "${states[i]}".`,
        );
      f[i] = rate;
    }
    return f;
  };
  const shifted = (p: Values, s: number): Values =>
    free < 0 || s === 0 ? p : { ...p, [parameters[free]]: p[parameters[free]] + s };
  const byParameter = (of: (p: Values) => Float64Array, p: Values, length: number): Float64Array =>
    free < 0
      ? new Float64Array(length)
      : firstDerivative((s) => of(shifted(p, s)), p[parameters[free]], sizes[n]);
  const delayValues = (p: Values): Float64Array =>
    Float64Array.from(delays, ([, d]) =>
      typeof d === "function" ? delayOf(d, p) : typeof d === "string" ? p[d] : d,
    );
  const argumentsAt = (z: Float64Array, i: number): Float64Array =>
    z.slice(i * inputs.length, (i + 1) * inputs.length);
  const surface = (z: Float64Array, values: Float64Array, u: Float64Array, v: Float64Array): Surface => {
    const p = named(parameters, values);
    const reach = (direction: Float64Array): number =>
      Math.max(...direction.map((d, k) => Math.abs(d) / sizes[inputs[k]?.state ?? n]));
    return {
      at: (s, t) =>
        rates(
          z.map((value, k) => value + s * u[k] + t * v[k]),
          shifted(p, s * u[z.length] + t * v[z.length]),
        ),
      reaches: [reach(u), reach(v)],
    };
  };
  const evaluation =
    (seeded: boolean): Dynamics["evaluate"] =>
    (count, z, values, f) => {
      const p = named(parameters, values);
      for (let i = 0; i < count; i++) f.set(rates(argumentsAt(z, i), p, seeded), i * n);
    };

  return {
    inputs,
    algebraic: states.map(() => false),
    delayLabels: delays.map(([name]) => `"${name}"`),
    rows: Int32Array.from(pattern, ([row]) => row),
    columns: Int32Array.from(pattern, ([, column]) => column),
    precision: DIFFERENCE_PRECISION,
    delays(values, out, slopes) {
      const p = named(parameters, values);
      out.set(delayValues(p));
      slopes.set(byParameter(delayValues, p, delays.length));
    },
    evaluate: evaluation(false),
    evaluateSeeded: evaluation(true),
    linearise(count, all, values, f, jacobian, slope) {
      const p = named(parameters, values);
      for (let i = 0; i < count; i++) {
        const z = argumentsAt(all, i);
        const columns = inputs.map(({ state }, k) => {
          const moved = z.slice();
          const line = (s: number): Float64Array => {
            moved[k] = z[k] + s;
            return rates(moved, p);
          };
          return firstDerivative(line, z[k], sizes[state]);
        });
        f.set(rates(z, p), i * n);
        jacobian.set(
          pattern.map(([row, column]) => columns[column][row]),
          i * pattern.length,
        );
        slope.set(
          byParameter((q) => rates(z, q), p, n),
          i * n,
        );
      }
    },
    rounding(z, values) {
      const p = named(parameters, values);
      return observedRounding((s) =>
        rates(
          z.map((value, k) => value + s * sizes[inputs[k].state]),
          p,
        ),
      );
    },
    higherDerivatives: (z, p, u, v = u) => mixedDerivatives(surface(z, p, u, v)),
    higherErrors: (z, p, u, v) => mixedErrors(surface(z, p, u, v)),
  };
}
