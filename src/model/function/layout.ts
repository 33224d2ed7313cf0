// The arguments of the right-hand side of a function model: the inputs that the engine reads, and then the history functionals.
import { InputError, isFailure } from "../../errors.js";
import { ConstantPast } from "../history/constant-past.js";
import { Delayed } from "../history/delayed.js";
import type { Formula, Frame, Functional, Reading } from "../history/functional.js";
import { FIRST_SOURCE, Integral } from "../history/integral.js";
import type { Input } from "../model.js";
import {
  type Columns,
  type Context,
  declaredColumns,
  guarded,
  lagOf,
  pastReader,
  type Quantity,
  valuesReader,
} from "./arguments.js";
import { formulaOf } from "./formula.js";
import { type AnyIntegral, type AnyLag, dependsOnStates } from "./spec.js";

/** The size of a term is taken on constant states at this share of their sizes, which is off any round value. */
const TYPICAL_SHARE = 0.61;
/** The columns ξ and 1 - ξ of an integrand. */
const [NEAR, FAR] = [0, 1];

export class Layout implements Columns {
  readonly algebraic: readonly boolean[];
  /** The inputs that the engine reads, and their constant delays by name. */
  readonly inputs: Input[];
  readonly delays = new Map<string, Quantity>();
  readonly functionals: Functional[] = [];
  readonly now: readonly number[];
  readonly past = new Map<string, readonly number[]>();
  /** The column of each integral and each derivative. */
  readonly terms = new Map<string, number>();
  /** A typical size for each column. */
  readonly sizes: number[];
  /** The state that each channel reads, counted from the first input. */
  private readonly channels: number[];

  constructor(private readonly context: Context) {
    const { spec, states, sizes } = context;
    const delays = Object.entries(spec.delays ?? {});
    this.algebraic = states.map((name) => spec.algebraic?.includes(name) ?? false);
    this.now = states.map((_, state) => state);
    this.inputs = this.now.map((state) => ({ state, delay: -1 }));
    const plain = delays.map(([name, lag]) => this.addInputs(name, lag));
    this.channels = this.inputs.map(({ state }) => state);
    this.sizes = this.channels.map((state) => sizes[state]);

    delays.forEach(([name, lag], d) => {
      const delay = this.formula(lag, `delays.${name}`);
      const column = (state: number): number =>
        plain[d][state] ?? this.add(new Delayed(this.reading(state), delay, `"${name}"`), sizes[state]);
      this.past.set(name, this.now.map(column));
    });
    for (const [name, { of, delay: lag }] of Object.entries(spec.derivatives ?? {})) {
      const [state, delay] = [states.indexOf(of), this.formula(lag, `derivatives.${name}.delay`)];
      const rate = Math.max(1, 1 / this.typical((frame) => delay.value(frame)));
      this.terms.set(
        name,
        this.add(new Delayed(this.reading(state, 1), delay, `"${name}"`), rate * sizes[state]),
      );
    }
    for (const [name, integral] of Object.entries(spec.integrals ?? {})) {
      const readings = this.now.map((state) => this.reading(state));
      const modulus = this.integral(name, integral, readings, Math.abs);
      const size = this.typical((frame) => modulus.at(frame).values);
      this.terms.set(name, this.add(this.integral(name, integral, readings, Number), size));
    }
  }

  /** The column of each state that the engine reads at this delay. A functional reads the past of an algebraic state. */
  private addInputs(name: string, lag: AnyLag): (number | undefined)[] {
    if (dependsOnStates(lag) || !this.algebraic.includes(false)) return [];
    const delay = this.delays.set(name, lagOf(this.context, lag, this, `delays.${name}`)).size - 1;
    return this.now.map((state) =>
      this.algebraic[state] ? undefined : this.inputs.push({ state, delay }) - 1,
    );
  }

  private add(functional: Functional, size: number): number {
    this.functionals.push(functional);
    return this.sizes.push(size) - 1;
  }

  private reading(state: number, order = 0): Reading {
    return { channel: this.channels.push(state) - 1, state, order };
  }

  private formula(lag: AnyLag, field: string): Formula {
    return formulaOf(this.context, lagOf(this.context, lag, this, field), this.sizes);
  }

  /** The modulus of a value at the model's own parameters, or 1 if it has none there. Only steps of differences depend on it. */
  private typical(value: (frame: Frame) => Float64Array): number {
    const { spec, sizes } = this.context;
    const frame = {
      past: new ConstantPast(Float64Array.from(this.channels, (state) => TYPICAL_SHARE * sizes[state])),
      p: Float64Array.from(Object.values(spec.parameters)),
      count: 1,
      columns: this.sizes.map((size) => Float64Array.of(TYPICAL_SHARE * size)),
    };
    try {
      const size = Math.abs(value(frame)[0]);
      return size > 0 && size < Infinity ? size : 1;
    } catch (error) {
      if (isFailure(error)) return 1;
      throw error;
    }
  }

  /** The integral of `map` of the integrand. Its columns are ξ, 1 - ξ, those that it takes from here, and the states at s. */
  private integral(
    name: string,
    integral: AnyIntegral,
    readings: readonly Reading[],
    map: (value: number) => number,
  ): Integral {
    const { context } = this;
    const field = `integrals.${name}`;
    const declared = Math.max(
      integral.of.length - 3,
      ...[integral.from, integral.to].map((lag) => (typeof lag === "function" ? lag.length - 1 : 0)),
    );
    const outer = declaredColumns(this, declared);
    const within = (columns: readonly number[]): number[] =>
      columns.map((column) => FIRST_SOURCE + outer.indexOf(column));
    const columns = {
      now: within(this.now),
      past: new Map(Array.from(this.past, ([delay, own]) => [delay, within(own)])),
    };
    const thenColumns = this.now.map((state) => FIRST_SOURCE + outer.length + state);
    const sizes = [1, 1, ...[...outer, ...this.now].map((column) => this.sizes[column])];

    const bounded = integral.to !== Infinity;
    const [from, to] = (["from", "to"] as const).map((end) =>
      lagOf(context, integral[end], columns, `${field}.${end}`),
    );
    /** The delay s at the node of a row, and its derivative by ξ. */
    const place = (...args: Parameters<Quantity["at"]>): [s: number, length: number] => {
      const [row] = args;
      const start = from.at(...args);
      if (!bounded) return [start + row[NEAR], 1];
      const end = to.at(...args);
      if (end === Infinity && to.uses.length === 0)
        throw new InputError(
          `The model's ${field}.to returns Infinity. For infinite memory, write to: Infinity.`,
        );
      const length = end - start;
      return [row[NEAR] <= row[FAR] ? start + length * row[NEAR] : end - length * row[FAR], length];
    };
    const delay: Quantity = {
      uses: [...new Set([...from.uses, ...to.uses])],
      varies: from.varies || to.varies,
      at: (row, p, read) => place(row, p, read)[0],
    };
    const [then, now] = [thenColumns, columns.now].map((own) => valuesReader(context.states, own));
    const past = pastReader(context, columns, `${field}.of`);
    const integrand: Quantity = {
      uses: [...within(outer), ...thenColumns],
      varies: context.free >= 0,
      at: guarded(`${field}.of`, (row, p, read) => {
        const [s, length] = place(row, p, read);
        const { length: count } = integral.of;
        const value = integral.of(
          s,
          then(row, read),
          p,
          count > 3 ? now(row, read) : {},
          count > 4 ? past(row, read) : {},
        );
        return typeof value === "number" ? map(length * value) : value;
      }),
    };
    const [lag, formula] = [delay, integrand].map((quantity) =>
      formulaOf(context, quantity, sizes, [NEAR, FAR]),
    );
    const label = `the integral "${name}"`;
    const sources = [...outer, ...readings.map((reading) => new Delayed(reading, lag, label))];
    return new Integral({ sources, formula }, bounded, label);
  }
}
