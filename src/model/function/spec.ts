// What a user gives to `defineModel`, and the checks on it.
import { InputError } from "../../errors.js";
import { LIMITS, tooMany } from "../limits.js";
import type { Values } from "../model.js";
import { suggest } from "../suggest.js";

/** A number, the name of a parameter, or a function. One that declares only `p` does not depend on the states. */
type Lag<State extends string, Parameter extends string, Delay extends string> =
  | number
  | Parameter
  | ((p: Values<Parameter>, now: Values<State>, past: Record<Delay, Values<State>>) => number);

interface IntegralSpec<State extends string, Parameter extends string, Delay extends string> {
  /** The bounds of the delay s. `to` may be `Infinity`. */
  from: Lag<State, Parameter, Delay>;
  to: Lag<State, Parameter, Delay>;
  /** The integrand, from the delay s and the states that long ago. It gets only the arguments that it declares. */
  of(
    s: number,
    then: Values<State>,
    p: Values<Parameter>,
    now: Values<State>,
    past: Record<Delay, Values<State>>,
  ): number;
}

export interface ModelSpec<
  State extends string,
  Parameter extends string,
  Delay extends string,
  Integral extends string = never,
  Derivative extends string = never,
> {
  name?: string;
  /** The states, each with a rough guess of its equilibrium value. */
  states: Values<State>;
  /** The parameters, with their values. */
  parameters: Values<Parameter>;
  /** The delays. A function may read the past at the delays that are listed before it. */
  delays?: Record<Delay, Lag<NoInfer<State>, NoInfer<Parameter>, NoInfer<Delay>>>;
  /** Integrals over the past. */
  integrals?: Record<Integral, IntegralSpec<NoInfer<State>, NoInfer<Parameter>, NoInfer<Delay>>>;
  /** The delayed derivatives of a neutral equation, each `of` a state. */
  derivatives?: Record<
    Derivative,
    { of: NoInfer<State>; delay: Lag<NoInfer<State>, NoInfer<Parameter>, NoInfer<Delay>> }
  >;
  /** The states whose entry in `rhs` is to be zero, and is not their derivative. */
  algebraic?: readonly NoInfer<State>[];
  /** The states that are never negative. */
  positive?: readonly NoInfer<State>[];
  /** Named sets of parameter values, which may also hold a guess for the states. */
  presets?: Record<string, Partial<Values<NoInfer<State | Parameter>>>>;
  /** The states at times up to 0, for simulation. Those left out are constant at their guess. */
  history?(t: number, p: Values<NoInfer<Parameter>>): Partial<Values<NoInfer<State>>>;
  /** The period after which an `rhs` that reads the time repeats: a number, a parameter, or a function of the parameters. */
  period?: number | NoInfer<Parameter> | ((p: Values<NoInfer<Parameter>>) => number);
  /**
   * The derivative of each state, from the states now, the states each delay ago, the parameters, the values of the
   * `integrals` and `derivatives`, and the time. Only a function that declares the time gets it.
   */
  rhs(
    now: Values<NoInfer<State>>,
    past: Record<NoInfer<Delay>, Values<NoInfer<State>>>,
    p: Values<NoInfer<Parameter>>,
    terms: Values<NoInfer<Integral | Derivative>>,
    t: number,
  ): Values<NoInfer<State>>;
}

export type Spec = ModelSpec<string, string, string, string, string>;
export type AnyLag = Lag<string, string, string>;
export type AnyIntegral = IntegralSpec<string, string, string>;

export const dependsOnStates = (lag: AnyLag): boolean => typeof lag === "function" && lag.length > 1;

export const readsTime = ({ rhs }: Spec): boolean => rhs.length > 4;

function fail(message: string): never {
  throw new InputError(`defineModel: ${message}`);
}

function expect(name: string, list: readonly string[], what: string): void {
  if (!list.includes(name)) fail(`"${name}" is not ${what}.${suggest(String(name), list)}`);
}

const isRecord = (value: unknown): boolean => typeof value === "object" && !!value && !Array.isArray(value);

function checkLag(lag: AnyLag, field: string, { parameters }: Spec): void {
  if (typeof lag === "string") expect(lag, Object.keys(parameters), "a parameter");
  else if (typeof lag !== "number" && typeof lag !== "function")
    fail(`${field} must be a number, the name of a parameter or a function.`);
}

function checkTerms(spec: Spec): void {
  const { integrals = {}, derivatives = {}, algebraic = [] } = spec;
  const states = Object.keys(spec.states);
  if (!Array.isArray(algebraic)) fail('algebraic must list states, as in ["s"].');
  for (const name of algebraic) expect(name, states, "a state");
  if (!isRecord(integrals) || !Object.values(integrals).every(isRecord))
    fail("integrals must map names to integrals, as in { A: { from: 0, to: 1, of: (s, then) => then.x } }.");
  if (!isRecord(derivatives) || !Object.values(derivatives).every(isRecord))
    fail('derivatives must map names to delayed derivatives, as in { speed: { of: "x", delay: 1 } }.');
  for (const [name, { from, to, of }] of Object.entries(integrals)) {
    checkLag(from, `integrals.${name}.from`, spec);
    checkLag(to, `integrals.${name}.to`, spec);
    if (typeof from === "number" && !Number.isFinite(from))
      fail(
        `integrals.${name}.from must be finite, not ${from}. The bounds are delays, and only "to" may be Infinity.`,
      );
    if (typeof to === "number" && !(to > -Infinity))
      fail(`integrals.${name}.to must be finite or Infinity, not ${to}.`);
    if (typeof of !== "function") fail(`integrals.${name}.of must be a function, as in (s, then) => then.x.`);
    if (of.length < 2)
      fail(`integrals.${name}.of must declare the delay and the past states, as in (s, then) => then.x.`);
  }
  for (const [name, { of, delay }] of Object.entries(derivatives)) {
    if (Object.hasOwn(integrals, name)) fail(`"${name}" is both an integral and a derivative.`);
    if (typeof of !== "string") fail(`derivatives.${name}.of must be the name of a state.`);
    expect(of, states, "a state");
    if (algebraic.includes(of))
      fail(
        `derivatives.${name} is of the algebraic state "${of}", which has no derivative that rhs can read.`,
      );
    checkLag(delay, `derivatives.${name}.delay`, spec);
  }
}

export function checkSpec(spec: Spec): void {
  if (typeof spec?.rhs !== "function") fail("rhs must be a function.");
  for (const field of ["states", "parameters"] as const) {
    if (!isRecord(spec[field])) fail(`${field} must map names to numbers, as in { x: 1 }.`);
    for (const [name, value] of Object.entries(spec[field])) {
      if (!Number.isFinite(value)) fail(`${field}.${name} must be a finite number, not ${value}.`);
    }
  }
  const [states, parameters] = [Object.keys(spec.states), Object.keys(spec.parameters)];
  if (states.length === 0) fail("a model needs at least one state.");
  for (const field of ["states", "parameters"] as const)
    if (Object.keys(spec[field]).length > LIMITS[field]) fail(tooMany(field));
  checkTerms(spec);
  if (spec.period !== undefined) {
    checkLag(spec.period, "period", spec);
    if (dependsOnStates(spec.period)) fail("period may depend on the parameters only.");
    if (!readsTime(spec))
      fail("with a period, rhs must declare the time, as in (now, past, p, terms, t) => ...");
  }
  const delays = [spec.delays, spec.integrals, spec.derivatives].flatMap((all) => Object.keys(all ?? {}));
  if (delays.length > LIMITS.delays) fail(tooMany("delays"));
  // Every state may act on every other, at every delay.
  if (states.length ** 2 * (1 + delays.length) > LIMITS.operations) fail(tooMany("operations"));
  for (const name of states)
    if (parameters.includes(name)) fail(`"${name}" is both a state and a parameter.`);
  for (const name of spec.positive ?? []) expect(name, states, "a state");
  for (const [name, delay] of Object.entries(spec.delays ?? {})) checkLag(delay, `delays.${name}`, spec);
  for (const preset of Object.values(spec.presets ?? {})) {
    for (const name of Object.keys(preset))
      expect(name, [...parameters, ...states], "a parameter or a state");
  }
}
