// The collocation equations M x' = f of one step at one iterate of its highest unknowns, with their exact Jacobian.
// That holds all that a delay reads within the step: short and vanishing delays, present derivatives, and integrals up to now.
import type { Recall } from "../model/history/memory.js";
import type { System } from "../model/system.js";
import { STAGES } from "./radau.js";
import { POWERS, stageTables } from "./stages.js";
import type { StepPast, Weights } from "./step-past.js";

export class StageEquations {
  /** The right-hand side, stage by stage. */
  readonly rates: Float64Array;
  private readonly p: Float64Array;
  private readonly inputs: Float64Array;
  readonly times: Float64Array;
  readonly recall?: Recall;
  private entries?: Float64Array;

  /** `constant` holds each constant delay at each stage. */
  constructor(
    private readonly system: System,
    private readonly constant: readonly Float64Array[],
    readonly past: StepPast,
  ) {
    const { n, dynamics, startValue } = system;
    const { inputs, memory } = dynamics;
    this.p = system.parametersAt(startValue);
    const { start, length } = past.step;
    this.times = stageTables().points.map((x) => start + x * length);
    this.rates = new Float64Array(STAGES * n);
    this.inputs = new Float64Array(STAGES * inputs.length);
    for (let channel = 0; channel < (memory?.first ?? inputs.length); channel++) {
      const { state, delay } = inputs[channel];
      const [reading, delays] = [{ channel, state, order: 0 }, constant[delay] ?? NOW];
      const values = past.read(reading, delays);
      for (let j = 0; j < STAGES; j++) this.inputs[j * inputs.length + channel] = values[j];
      past.weigh(reading, delays, ONES);
    }
    this.recall = memory?.recall(past, STAGES, this.inputs, this.p, dynamics.forcing && this.times);
    if (memory && this.recall) memory.evaluate(this.recall, this.rates);
    else dynamics.evaluate(STAGES, this.inputs, this.p, this.rates, this.times);
  }

  /** The arguments of f, stage by stage. */
  get args(): Float64Array {
    return this.recall?.args ?? this.inputs;
  }

  /** The constant delays and then those of the functionals, each at each stage. */
  delays(): Float64Array[] {
    return [...this.constant, ...((this.recall && this.system.dynamics.memory?.delays(this.recall)) ?? [])];
  }

  /** f - M x' at these highest unknowns. */
  residual(highest: Float64Array): Float64Array {
    const { n, dynamics } = this.system;
    return this.rates.map((rate, k) => (dynamics.algebraic[k % n] ? rate : rate - highest[k]));
  }

  /** The derivative of M x' - f by the highest unknowns. An entry that is not finite is left out if that is `tolerated`. */
  matrix(tolerated: boolean): Float64Array {
    const { n, dynamics } = this.system;
    const { rows, columns, inputs, algebraic } = dynamics;
    const entries = this.linearise();
    const size = STAGES * n;
    const matrix = new Float64Array(size * size);
    for (let k = 0; k < size; k++) if (!algebraic[k % n]) matrix[k * (size + 1)] = 1;
    const blocks = this.past.weights.map((weights) => this.blockOf(weights));
    for (let e = 0; e < rows.length; e++) {
      const block = blocks[columns[e]];
      for (let j = 0; block && j < STAGES; j++) {
        const entry = entries[j * rows.length + e];
        if (tolerated && !Number.isFinite(entry)) continue;
        const at = (j * n + rows[e]) * size + inputs[columns[e]].state;
        for (let k = 0; k < STAGES; k++) matrix[at + k * n] -= entry * block[j * STAGES + k];
      }
    }
    return matrix;
  }

  /** The change of each input, stage by stage, under a perturbation of the solution. */
  changes(perturbation: StepPast): Float64Array {
    const width = this.system.dynamics.inputs.length;
    const changes = new Float64Array(STAGES * width);
    this.linearise();
    this.past.weights.forEach((own, channel) => {
      const sums = weightedSums(own, own.weights, perturbation);
      for (let j = 0; j < STAGES; j++) changes[j * width + channel] = sums[j];
    });
    return changes;
  }

  /** The change of f, stage by stage, under a perturbation of the solution. */
  applied(perturbation: StepPast): Float64Array {
    const { n, dynamics } = this.system;
    const { rows, columns, inputs } = dynamics;
    const entries = this.linearise();
    const changes = this.changes(perturbation);
    const rates = new Float64Array(STAGES * n);
    for (let e = 0; e < rows.length; e++) {
      for (let j = 0; j < STAGES; j++)
        rates[j * n + rows[e]] += entries[j * rows.length + e] * changes[j * inputs.length + columns[e]];
    }
    return rates;
  }

  /** The inputs of a constant past that is like this one at the last stage: the weighted mean of what each has read. */
  frozenInputs(): Float64Array {
    const { n, dynamics } = this.system;
    const last = this.inputs.subarray((STAGES - 1) * dynamics.inputs.length);
    this.linearise();
    return Float64Array.from(this.past.weights, (own) => {
      const sizes = own.weights.map(Math.abs);
      const total = sizes.reduce(
        (sum, size, row) => ((own.points?.[row] ?? row) === STAGES - 1 ? sum + size : sum),
        0,
      );
      const mean = weightedSums(own, sizes, this.past)[STAGES - 1] / total;
      return Number.isFinite(mean) && own.reading.order === 0 ? mean : last.subarray(0, n)[own.reading.state];
    });
  }

  /** Whether f reads the highest unknown of a state within the step, so that even the shortest step must solve for it. */
  isImplicit(state: number): boolean {
    const within = (own: Weights): boolean =>
      own.reading.state === state && own.reading.order > 0 && !!this.blockOf(own);
    this.linearise();
    return this.system.dynamics.algebraic[state] || this.past.weights.some(within);
  }

  private linearise(): Float64Array {
    if (this.entries) return this.entries;
    const { dynamics } = this.system;
    const entries = new Float64Array(STAGES * dynamics.rows.length);
    const [rates, slope] = [this.rates.slice(), this.rates.slice()];
    if (dynamics.memory && this.recall) dynamics.memory.linearise(this.recall, rates, entries, slope);
    else dynamics.linearise(STAGES, this.inputs, this.p, rates, entries, slope, this.times);
    this.entries = entries;
    return entries;
  }

  /** The derivative of a reading at each stage by its state's highest unknown at each stage. Nothing, if it is zero. */
  private blockOf(weights: Weights): Float64Array | undefined {
    const { state, order } = weights.reading;
    let moments: Float64Array | undefined;
    this.past.eachWithin(weights, (weight, stage, x) => {
      moments ??= new Float64Array(STAGES * POWERS);
      for (let m = 0, term = weight; m < POWERS; m++, term *= 2 * x - 1) moments[stage * POWERS + m] += term;
    });
    if (!moments) return undefined;
    const isHighest = order > 0 || this.system.dynamics.algebraic[state];
    const table = isHighest ? stageTables().direct : stageTables().integrated;
    const block = new Float64Array(STAGES * STAGES);
    for (let j = 0; j < STAGES; j++) {
      for (let k = 0; k < STAGES; k++) {
        let sum = 0;
        for (let m = 0; m < POWERS; m++) sum += moments[j * POWERS + m] * table[k][m];
        block[j * STAGES + k] = isHighest ? sum : sum * this.past.step.length;
      }
    }
    return block;
  }
}

const NOW = new Float64Array(STAGES);
const ONES = new Float64Array(STAGES).fill(1);

/** For each stage, the sum of a reading's values on a past, times the weights. */
function weightedSums(
  { reading, delays, points }: Weights,
  weights: Float64Array,
  past: StepPast,
): Float64Array {
  const values = past.read(reading, delays, points);
  const sums = new Float64Array(STAGES);
  for (let row = 0; row < values.length; row++)
    if (weights[row] !== 0) sums[points ? points[row] : row] += weights[row] * values[row];
  return sums;
}
