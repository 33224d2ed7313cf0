// Calls to the functions of a spec: a row of numbers becomes their named arguments.
import { InputError, thrownByModel } from "../../errors.js";
import { named, type Values } from "../model.js";
import { type AnyLag, dependsOnStates, type Spec } from "./spec.js";

/** A spec, with the arguments of `Definition.dynamics`. */
export interface Context {
  readonly spec: Spec;
  readonly states: readonly string[];
  readonly parameters: readonly string[];
  readonly free: number;
  readonly sizes: Float64Array;
}

/** The column of each state now, and at each of the delays that are known so far. */
export interface Columns {
  readonly now: readonly number[];
  readonly past: ReadonlyMap<string, readonly number[]>;
}

/** Makes an argument from a row. The columns that are then read from it are added to `read`. */
export type Reader<Argument> = (row: Float64Array, read?: Set<number>) => Argument;

/** A number that is computed from a row and the parameters. */
export interface Quantity {
  /** The columns that it may read, and whether it may depend on the free parameter. */
  readonly uses: readonly number[];
  readonly varies: boolean;
  at(row: Float64Array, p: Values, read?: Set<number>): number;
}

export function valuesReader(names: readonly string[], columns: readonly number[]): Reader<Values> {
  const shape = named(names, columns);
  return (row, read) => {
    const values = { ...shape };
    for (let i = 0; i < names.length; i++) values[names[i]] = row[columns[i]];
    if (!read) return values;
    return new Proxy(values, {
      get(target, name: string) {
        if (Object.hasOwn(shape, name)) read.add(shape[name]);
        return target[name];
      },
    });
  };
}

/** `field` names the function that gets the argument. */
export function pastReader(
  { spec, states }: Context,
  { past }: Columns,
  field: string,
): Reader<Record<string, Values>> {
  const early = (name: string): Values =>
    new Proxy(
      {},
      {
        get() {
          throw new InputError(
            `The model's ${field} reads the past at "${name}", which must be listed before it.`,
          );
        },
      },
    );
  const shape = Object.fromEntries(Object.keys(spec.delays ?? {}).map((name) => [name, early(name)]));
  const readers = Array.from(past, ([name, columns]) => ({ name, reader: valuesReader(states, columns) }));
  return (row, read) => {
    const values = { ...shape };
    for (const { name, reader } of readers) values[name] = reader(row, read);
    return values;
  };
}

/** The columns behind the arguments `now` and `past`, of which a function declares so many. */
export function declaredColumns({ now, past }: Columns, count: number): number[] {
  return [...(count > 0 ? now : []), ...(count > 1 ? [...past.values()].flat() : [])];
}

/** A function of the user as a quantity. */
export function guarded(field: string, call: Quantity["at"]): Quantity["at"] {
  return (row, p, read) => {
    let value: unknown;
    try {
      value = call(row, p, read);
    } catch (error) {
      throw thrownByModel(error);
    }
    if (typeof value === "number") return value;
    throw new InputError(`The model's ${field} returns no number.`);
  };
}

/** A delay, or a bound of an integral. */
export function lagOf(context: Context, lag: AnyLag, columns: Columns, field: string): Quantity {
  const { states, parameters, free } = context;
  if (typeof lag === "number") return { uses: [], varies: false, at: () => lag };
  if (typeof lag === "string") return { uses: [], varies: lag === parameters[free], at: (_, p) => p[lag] };
  const [now, past] = [valuesReader(states, columns.now), pastReader(context, columns, field)];
  const call: Quantity["at"] = dependsOnStates(lag)
    ? (row, p, read) => lag(p, now(row, read), lag.length > 2 ? past(row, read) : {})
    : (_, p) => (lag as (p: Values) => number)(p);
  return { uses: declaredColumns(columns, lag.length - 1), varies: free >= 0, at: guarded(field, call) };
}

/** The parameters, with the free one changed by `change`. */
export function shifted({ parameters, free }: Context, p: Values, change: number): Values {
  return free < 0 || change === 0 ? p : { ...p, [parameters[free]]: p[parameters[free]] + change };
}
