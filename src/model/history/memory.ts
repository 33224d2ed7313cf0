// A right-hand side whose arguments include history functionals, and the chain rule through them.
// Its inputs are the states now and at constant delays, and then one channel for each reading of the functionals.
// The column of a channel in the Jacobian multiplies the weights that the past has been given for it.
import type { Input, RightHandSide } from "../model.js";
import {
  type Adjoints,
  adjointOf,
  type Evaluation,
  type Formula,
  type Frame,
  type Functional,
  type Past,
  type Perturbation,
  type Sample,
  type Series,
} from "./functional.js";

/** f as a function of its own arguments: the inputs that the engine reads, and then the value of each functional. */
export interface Outer extends RightHandSide {
  /** Where ∂f/∂(argument) can be nonzero, as in `Dynamics`. */
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  /** Each equation by itself. */
  formulas(): readonly Formula[];
}

/** The functionals of a model on one past. */
export interface Recall {
  readonly frame: Frame;
  readonly evaluations: readonly Evaluation[];
  /** The arguments of f, row by row. */
  readonly args: Float64Array;
}

/** The Taylor series of f at an equilibrium. The samples start with one for each input that the engine reads. */
export interface Expansion {
  readonly samples: readonly Sample[];
  /** For each order, the coefficient of each equation. */
  series(perturbation: Perturbation): Float64Array[];
}

/** The samples of inputs at constant delays. */
export function samplesOf(inputs: readonly Input[], delays: Float64Array): Sample[] {
  return inputs.map(({ state, delay }, channel) => ({ channel, state, order: 0, delay: delays[delay] ?? 0 }));
}

export class Memory {
  readonly inputs: readonly Input[];
  /** Where the Jacobian by the inputs can be nonzero. It starts as that of `outer` does. */
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly delayLabels: readonly string[];
  /** The first channel, which is also the column of the first functional. */
  readonly first: number;
  /** For each argument of f, the inputs that it depends on. */
  private readonly sources: number[][];
  /** For each entry of `outer`, the entries here that it adds to, by source. */
  private readonly targets: number[][];

  /** The readings of the functionals number their channels on from the `plain` inputs, which have so many `delays`. */
  constructor(
    private readonly n: number,
    plain: readonly Input[],
    delays: number,
    readonly functionals: readonly Functional[],
    readonly outer: Outer,
  ) {
    this.first = plain.length;
    const inputs = [...plain];
    this.sources = plain.map((_, k) => [k]);
    for (const { readings, uses } of functionals) {
      for (const { channel, state, order } of readings)
        inputs[channel] = { state, order, delay: delays + channel - this.first };
      const own = readings.map(({ channel }) => channel);
      this.sources.push([...new Set([...own, ...uses.flatMap((column) => this.sources[column])])]);
    }
    this.inputs = inputs;
    const places = new Map<number, number>();
    this.targets = Array.from(outer.rows, (row, e) =>
      this.sources[outer.columns[e]].map((input) => {
        const key = row * inputs.length + input;
        if (!places.has(key)) places.set(key, places.size);
        return places.get(key) ?? 0;
      }),
    );
    this.rows = Int32Array.from(places.keys(), (key) => Math.floor(key / inputs.length));
    this.columns = Int32Array.from(places.keys(), (key) => key % inputs.length);
    this.delayLabels = functionals.flatMap(({ delayLabels }) => delayLabels);
  }

  /** Evaluates the functionals at `count` points. Of the inputs `z`, it needs only those before the channels. */
  recall(past: Past, count: number, z: Float64Array, p: Float64Array, times?: Float64Array): Recall {
    const { first, functionals } = this;
    const columns: Float64Array[] = [];
    for (let k = 0; k < first; k++) {
      const column = new Float64Array(count);
      for (let row = 0; row < count; row++) column[row] = z[row * this.inputs.length + k];
      columns.push(column);
    }
    const frame = { past, p, count, columns, times };
    const evaluations = functionals.map((functional) => {
      const evaluation = functional.at(frame);
      columns.push(evaluation.values);
      return evaluation;
    });
    const args = new Float64Array(count * columns.length);
    columns.forEach((column, k) => {
      for (let row = 0; row < count; row++) args[row * columns.length + k] = column[row];
    });
    return { frame, evaluations, args };
  }

  /** For each of `delayLabels`, the delay at each point. */
  delays({ evaluations }: Recall): Float64Array[] {
    return evaluations.flatMap((evaluation) => evaluation.delays());
  }

  evaluate({ frame, args }: Recall, f: Float64Array): void {
    this.outer.evaluate(frame.count, args, frame.p, f, frame.times);
  }

  /** Writes what `Dynamics.linearise` does, and gives the past the weights of each channel. */
  linearise(recall: Recall, f: Float64Array, jacobian: Float64Array, slope: Float64Array): void {
    const { n, outer, targets, first } = this;
    const { count, p, times } = recall.frame;
    const [entries, size] = [outer.rows.length, this.rows.length];
    const partials = new Float64Array(count * entries);
    outer.linearise(count, recall.args, p, f, partials, slope, times);
    const derivatives = this.derivatives(recall);
    jacobian.fill(0, 0, count * size);
    for (let e = 0; e < entries; e++) {
      const own = derivatives[outer.columns[e] - first];
      for (let point = 0; point < count; point++) {
        const partial = partials[point * entries + e];
        if (!own) jacobian[point * size + targets[e][0]] += partial;
        else if (partial !== 0) {
          for (let k = 0; k < targets[e].length; k++)
            jacobian[point * size + targets[e][k]] += partial * own.bySource[k][point];
          slope[point * n + outer.rows[e]] += partial * own.byParameter[point];
        }
      }
    }
  }

  /** `recall` must be at one point of a constant past. */
  expand({ frame, evaluations }: Recall, delays: Float64Array, order: number): Expansion {
    const samples = samplesOf(this.inputs.slice(0, this.first), delays);
    const expansions = evaluations.map((evaluation) => evaluation.expand(samples, order));
    const zero = new Float64Array(1);
    const series = (perturbation: Perturbation): Float64Array[] => {
      const higher = new Array<Float64Array>(perturbation.order - 1).fill(zero);
      const columns = frame.columns
        .slice(0, this.first)
        .map((column, k): Series => [column, perturbation.values.subarray(k, k + 1), ...higher]);
      for (const expansion of expansions) columns.push(expansion(columns, perturbation));
      const rates = this.outer.formulas().map((formula) => formula.series(frame, columns, perturbation));
      return rates[0].map((_, k) => Float64Array.from(rates, (rate) => rate[k][0]));
    };
    return { samples, series };
  }

  /** The derivatives of each functional by its sources and by the free parameter, through the earlier functionals. */
  private derivatives({
    frame,
    evaluations,
  }: Recall): { bySource: Float64Array[]; byParameter: Float64Array }[] {
    const { first, sources } = this;
    const { count, past } = frame;
    const ones = new Float64Array(count).fill(1);
    const all: { bySource: Float64Array[]; byParameter: Float64Array }[] = [];
    this.functionals.forEach(({ readings, uses }, k) => {
      const adjoints: Adjoints = { columns: [], parameter: new Float64Array(count) };
      evaluations[k].pullBack(ones, adjoints);
      const own = sources[first + k];
      const bySource = own.map((_, j) =>
        j < readings.length ? past.factors(readings[j]) : new Float64Array(count),
      );
      for (const column of uses) {
        const [adjoint, earlier] = [adjointOf(adjoints, column), all[column - first]];
        sources[column].forEach((source, j) => {
          addProducts(bySource[own.indexOf(source)], adjoint, earlier?.bySource[j] ?? ones);
        });
        if (earlier) addProducts(adjoints.parameter, adjoint, earlier.byParameter);
      }
      all.push({ bySource, byParameter: adjoints.parameter });
    });
    return all;
  }
}

function addProducts(sums: Float64Array, a: Float64Array, b: Float64Array): void {
  for (let k = 0; k < sums.length; k++) sums[k] += a[k] * b[k];
}
