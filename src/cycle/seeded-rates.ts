// The rates of single states at seeded arguments around a state. The searches of all states run side by side, so that
// independent states share each evaluation of the model.
import { attempt } from "../errors.js";
import { Random } from "../linalg/random.js";
import type { System } from "../model/system.js";
import { groupedBy, independentGroups } from "./independent.js";

const SEEDS = 12;
/** The share of a forcing period from the time of one seed to that of the next. The golden ratio spreads any number of them. */
const SPACING = (Math.sqrt(5) - 1) / 2;
/** Seeds lie within exp(±SPREAD) times a positive state, and within ±SPREAD sizes of any other. */
const SPREAD = 4;

/** Asks for the rate of a state at each of its given values, with all other arguments from one seed. */
interface Request {
  readonly state: number;
  readonly seed: number;
  readonly at: readonly number[];
}

/** A computation that yields its requests, and is handed the rates. */
export type Search<Result> = Generator<Request, Result, number[]>;

/** The rates for every seed at which the model has values. */
export function* allRates(state: number, at: readonly number[]): Search<number[][]> {
  const found: number[][] = [];
  for (let seed = 0; seed < SEEDS; seed++) found.push(yield { state, seed, at });
  return found.filter((rates) => rates.every(Number.isFinite));
}

export class SeededRates {
  /** The states whose seeds are above zero. */
  readonly positive: boolean[];
  /** The states whose seeds are zero. */
  zero: readonly boolean[] = [];
  private readonly draws: Float64Array[];
  private readonly parameters: Float64Array[];

  constructor(
    private readonly system: System,
    readonly centre: Float64Array,
    readonly sizes: Float64Array,
  ) {
    const random = new Random();
    this.positive = Array.from(centre, (x, i) => x >= 0 || system.positive[i]);
    this.draws = Array.from({ length: SEEDS }, () => random.vector(system.dynamics.inputs.length));
    this.parameters = this.draws.map(() => {
      const place = system.ranges.map(({ low, high }) => low + ((high - low) * (1 + random.next())) / 2);
      return system.along(system.axis, place).parametersAt(place[system.axis] ?? 0);
    });
  }

  /** The results of searches, each for another state. */
  run<Result>(searches: readonly Search<Result>[]): Result[] {
    const groups = independentGroups(this.system.dynamics, this.system.n);
    const results: Result[] = [];
    let waiting: (Request & { index: number })[] = [];
    const resume = (index: number, rates: number[]): void => {
      const next = searches[index].next(rates);
      if (next.done) results[index] = next.value;
      else waiting.push({ state: next.value.state, seed: next.value.seed, at: next.value.at, index });
    };
    for (const index of searches.keys()) resume(index, []);
    while (waiting.length > 0) {
      const batches = groupedBy(waiting, ({ state, seed }) => groups[state] * SEEDS + seed);
      waiting = [];
      for (const batch of batches)
        for (const [k, rates] of this.answer(batch).entries()) resume(batch[k].index, rates);
    }
    return results;
  }

  /** For independent states and one seed. */
  private answer(requests: readonly Request[]): number[][] {
    const { system, centre, sizes, positive } = this;
    const { inputs, forcing, evaluate, evaluateSeeded = evaluate } = system.dynamics;
    const [{ seed }] = requests;
    const count = requests.reduce((most, { at }) => Math.max(most, at.length), 0);
    const z = new Float64Array(count * inputs.length);
    for (let k = 0; k < inputs.length && count > 0; k++) {
      const i = inputs[k].state;
      if (this.zero[i]) continue;
      const draw = SPREAD * this.draws[seed][k];
      z[k] = positive[i] ? (centre[i] || sizes[i]) * Math.exp(draw) : centre[i] + sizes[i] * draw;
    }
    for (let j = 1; j < count; j++) z.copyWithin(j * inputs.length, 0, inputs.length);
    for (const { state, at } of requests)
      for (let j = 0; j < at.length; j++) z[j * inputs.length + state] = at[j];
    const f = new Float64Array(count * system.n).fill(Number.NaN);
    // A function model may refuse arguments that no solution reaches. They say as little as a NaN does.
    const p = this.parameters[seed];
    const times =
      forcing && new Float64Array(count).fill(forcing.period(p)[0] * (((seed + 0.5) * SPACING) % 1));
    attempt(() => evaluateSeeded(count, z, p, f, times));
    return requests.map(({ state, at }) => at.map((_, j) => f[j * system.n + state]));
  }
}
