// The distance over which each state changes the Jacobian markedly. One argument of f moves at a time: in
// x(t - τ) - x(t), two that moved together would cancel. Arguments that share no equation cannot, so one linearisation
// serves a whole group of them (Curtis, Powell and Reid 1974).
import { dominates, positionsOf } from "../linalg/perron.js";
import type { Linearisation } from "./linearisation.js";

/** Sizes are sought between 10 to the power of minus and plus this, at first by bisection to half a decade. */
const DECADES = 64;
const HALVINGS = 8;
/** An entry of the Jacobian that moves by this share of itself has changed markedly. */
const MARKED = 0.5;
/** A change in the Jacobian below this share of an entry, or of the rates of the whole system, is of no account. */
const TRIFLING = 1e-6;
/** The search grows by this factor, which is too small to step over a whole wave of a periodic function. */
const GROWTH = 2;
/** A distance below this share of a state's value may be no more than the state's own error. */
export const RESIDUE = 1e-9;
/** A difference of f is taken to be in error by this multiple of its usual error. */
const DIFFERENCE_NOISE = 1e3;
/** A change is judged among this many states around it. Its effect on the rates at least halves with each link. */
const NEIGHBOURHOOD = 24;
/** Among more states than that, a state with many delays is tried at about so many, beside those in its own equation. */
const SAMPLED_INPUTS = 6;

/** A search yields each distance by which its argument is to move, and is given the linearisation there. */
type Search = Generator<number, number, Linearisation>;

export class NonlinearSizes {
  /** The entries of each equation, and those of each argument. */
  private readonly inRow: number[][];
  private readonly inColumn: number[][];
  /** The state that each entry belongs to. */
  private readonly states: Int32Array;
  private readonly inputs: Float64Array;
  /** What each weighted row sum of the couplings lacks of twice the rate. */
  private readonly rooms: Float64Array;

  /** In the `weights`, every row of the couplings should sum to less than twice the rate. */
  constructor(
    private readonly base: Linearisation,
    private readonly linearise: (inputs: Float64Array) => Linearisation,
    private readonly rate: number,
    private readonly weights: Float64Array,
  ) {
    const { system, state, entries } = base;
    const { rows, columns, inputs } = system.dynamics;
    this.inRow = positionsOf(rows, system.n);
    this.inColumn = positionsOf(columns, inputs.length);
    this.states = columns.map((column) => inputs[column].state);
    this.inputs = system.constantInputs(state);
    this.rooms = weights.map((weight) => 2 * rate * weight);
    for (let e = 0; e < rows.length; e++)
      this.rooms[rows[e]] -= Math.abs(entries[e]) * weights[this.states[e]];
  }

  /** For each state. It is infinite where the model is linear. */
  find(): Float64Array {
    const { n, dynamics } = this.base.system;
    const sizes = new Float64Array(n).fill(Infinity);
    for (const group of this.groups()) {
      let open = group.map((input) => ({ input, search: this.search(input) }));
      for (let trial = this.base; open.length > 0; ) {
        const z = this.inputs.slice();
        open = open.filter(({ input, search }) => {
          const { done, value } = search.next(trial);
          const { state } = dynamics.inputs[input];
          if (done) sizes[state] = Math.min(sizes[state], value);
          else z[input] += value;
          return !done;
        });
        if (open.length > 0) trial = this.linearise(z);
      }
    }
    return sizes;
  }

  private rowsOf(input: number): number[] {
    const { n, dynamics } = this.base.system;
    const { rows, memory, precision } = dynamics;
    // A state may spoil a delay or a function where the Jacobian has no entry for it. A small model can afford to look.
    if (n <= NEIGHBOURHOOD && (memory || precision > Number.EPSILON)) return [...this.inRow.keys()];
    return this.inColumn[input].map((e) => rows[e]);
  }

  private chosenInputs(): number[] {
    const { n, dynamics } = this.base.system;
    if (n <= NEIGHBOURHOOD) return [...this.inputs.keys()];
    const owners = Int32Array.from(dynamics.inputs, ({ state }) => state);
    return positionsOf(owners, n).flatMap((inputs, state) => {
      const spacing = Math.ceil(inputs.length / SAMPLED_INPUTS);
      const inOwnEquation = (input: number): boolean =>
        this.inColumn[input].some((e) => dynamics.rows[e] === state);
      return inputs.filter((input, k) => (k + state) % spacing === 0 || inOwnEquation(input));
    });
  }

  private groups(): number[][] {
    const groups: number[][] = [];
    const taken = this.inRow.map(() => new Set<number>());
    /** The first group that each equation has no argument in. */
    const free = new Int32Array(taken.length);
    for (const input of this.chosenInputs()) {
      const rows = this.rowsOf(input);
      let group = rows.reduce((most, row) => Math.max(most, free[row]), 0);
      while (rows.some((row) => taken[row].has(group))) group++;
      groups[group] ??= [];
      groups[group].push(input);
      for (const row of rows) for (taken[row].add(group); taken[row].has(free[row]); ) free[row]++;
    }
    return groups;
  }

  private *search(input: number): Search {
    const { entries } = this.base;
    const rows = this.rowsOf(input);
    const own = rows.flatMap((row) => this.inRow[row]);
    let high = DECADES;
    for (let low = -DECADES, k = 0; k < HALVINGS; k++) {
      const middle = (low + high) / 2;
      const moved = this.cleaned(yield 10 ** middle, input);
      if (own.every((e) => Math.abs(moved[e] - entries[e]) <= TRIFLING * Math.abs(entries[e]))) low = middle;
      else high = middle;
    }
    // An entry that happens to be near zero changes markedly at once, long before that matters. Such a distance is the
    // answer only if nothing else turns up.
    let trifling = Infinity;
    const known = new Set<number>();
    const least = RESIDUE * Math.abs(this.inputs[input]);
    for (let size = 10 ** high; size < 10 ** DECADES; size *= GROWTH) {
      const trial = yield size;
      const moved = this.cleaned(trial, input);
      const changed = own.filter((e) => moved[e] !== entries[e]);
      const finite =
        rows.every((row) => Number.isFinite(trial.f[row]) && Number.isFinite(trial.slope[row])) &&
        changed.every((e) => Number.isFinite(moved[e]));
      if (!finite) return Math.min(trifling, size);
      if (this.matters(changed, (e) => Math.abs(moved[e] - entries[e]))) return size;
      const marked = changed.filter(
        (e) => entries[e] !== 0 && Math.abs(moved[e] / entries[e] - 1) > MARKED && !known.has(e),
      );
      if (marked.length === 0) continue;
      for (const e of marked) known.add(e);
      if (size <= least) continue;
      if (this.matters(marked, (e) => Math.abs(entries[e]) / TRIFLING)) return size;
      trifling = Math.min(trifling, size);
    }
    return trifling;
  }

  /** The entries of a trial. Where one term has grown large, rounding swamps the differences of the others. That is no change of theirs. */
  private cleaned(trial: Linearisation, input: number): Float64Array {
    const { system, entries } = this.base;
    const { rows, columns, precision } = system.dynamics;
    for (let e = 0; precision > Number.EPSILON && e < entries.length; e++) {
      const unit = Math.max(Math.abs(this.inputs[columns[e]]), system.sizes[this.states[e]]);
      const noise = (DIFFERENCE_NOISE * precision * Math.abs(trial.f[rows[e]])) / unit;
      if (columns[e] !== input && Math.abs(trial.entries[e] - entries[e]) < noise)
        trial.entries[e] = entries[e];
    }
    return trial.entries;
  }

  /** Whether some entries, enlarged by so much, double the rates of the whole system. They come row by row. */
  private matters(changed: readonly number[], growth: (e: number) => number): boolean {
    const { rate, states, inRow } = this;
    const { entries, system } = this.base;
    const { rows } = system.dynamics;
    // Weighted row sums settle most cases without an elimination.
    let [row, room] = [-1, 0];
    const fits = changed.every((e) => {
      if (rows[e] !== row) [row, room] = [rows[e], this.rooms[rows[e]]];
      room -= growth(e) * this.weights[states[e]];
      return room > 0;
    });
    if (fits || !(rate > 0)) return false;
    const places = new Map<number, number>();
    const include = (state: number): unknown => places.has(state) || places.set(state, places.size);
    const doublesRates = (): boolean => {
      const { size } = places;
      const coupling = new Float64Array(size * size);
      const add = (e: number, value: number): void => {
        const [i, j] = [places.get(rows[e]), places.get(states[e])];
        if (i !== undefined && j !== undefined) coupling[i * size + j] += value;
      };
      for (const state of places.keys()) for (const e of inRow[state]) add(e, Math.abs(entries[e]));
      for (const e of changed) add(e, growth(e));
      return !dominates(new Float64Array(size).fill(2 * rate), coupling);
    };
    for (const e of changed) for (const state of [rows[e], states[e]]) include(state);
    if (doublesRates()) return true;
    const { size } = places;
    for (const state of places.keys()) {
      if (places.size >= NEIGHBOURHOOD) break;
      for (const e of inRow[state]) if (places.size < NEIGHBOURHOOD) include(states[e]);
    }
    return places.size > size && doublesRates();
  }
}
