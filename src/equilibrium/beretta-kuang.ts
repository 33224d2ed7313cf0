// The criterion of Beretta and Kuang (2002) for a model with one delay τ, whose coefficients may depend on it.
// Along each branch (ω, θ) of frequencies, roots cross the axis at the zeros of S_n = τ - (θ + 2πn)/ω, in the direction
// sense × sign(S_n'). θ is followed continuously, so a jump of S_n, where θ wraps, is never taken for a zero.
import { ScaledLu } from "../linalg/lu.js";
import { type Free, type System, significance } from "../model/system.js";
import { snapToBoundary } from "./boundary.js";
import { newton } from "./find.js";
import { type Frequency, frequenciesOf } from "./frequencies.js";
import { Linearisation } from "./linearisation.js";

/** The equilibrium and its frequencies at one value of the parameter. */
export interface Station {
  readonly value: number;
  readonly delay: number;
  readonly here: Linearisation;
  /** The sign of the Jacobian's determinant, which changes where a real root crosses zero. */
  readonly parity: number;
  readonly frequencies: readonly Frequency[];
}

/** A point of one branch of frequencies. */
export type Mark = Frequency & Pick<Station, "value" | "delay">;

export interface Switch extends Mark {
  readonly n: number;
  readonly direction: number;
}

const GRID = 240;
/** Ends, jumps and zeros are located to this share of the parameter. */
const PRECISION = 1e-12;
/** Between stations, θ and ωτ change by at most this many radians, and a state by this share of its size. */
const MOST_TURN = 0.5;
const MOST_MOVE = 0.1;
const MAX_STATIONS = 50_000;
const TURN = 2 * Math.PI;

const wrapped = (angle: number): number => angle - TURN * Math.round(angle / TURN);
/** ω S_0, in turns. S_n is zero where this is n. */
const phase = ({ omega, power, delay, theta }: Mark): number => (power * omega * delay - theta) / TURN;
const markAt = ({ frequencies, value, delay }: Station, index: number): Mark => ({
  ...frequencies[index],
  value,
  delay,
});

export class Survey {
  /** By rising value, over the part of the range in which the equilibrium exists. */
  readonly stations: Station[];

  constructor(
    private readonly system: System,
    private readonly range: Free,
    private readonly delayed: readonly boolean[],
    value: number,
    state: Float64Array,
  ) {
    const first = this.describe(new Linearisation(system, state, value));
    this.stations = [...this.march(first, range.low).reverse(), first, ...this.march(first, range.high)];
    this.refine();
  }

  /** The branches of frequencies, each over an interval in which their number does not change. */
  branches(): Mark[][] {
    const branches: Mark[][] = [];
    let open: Mark[][] = [];
    for (const station of this.stations) {
      if (open.length !== station.frequencies.length) {
        // Those that go on are the ones with a frequency that is all but unchanged.
        const left = [...open];
        open = station.frequencies.map(({ omega, sense }) => {
          const index = left.findIndex(
            (branch) =>
              Math.abs(branch[branch.length - 1].omega / omega - 1) < 1e-7 && branch[0].sense === sense,
          );
          return index >= 0 ? left.splice(index, 1)[0] : branches[branches.push([]) - 1];
        });
      }
      for (const [index, branch] of open.entries()) branch.push(markAt(station, index));
    }
    return branches.filter((branch) => !branch.every(({ faint }) => faint));
  }

  /** The zeros of every S_n, and the places where they all jump. */
  events(): { switches: Switch[]; jumps: Mark[] } {
    const switches: Switch[] = [];
    const jumps: Mark[] = [];
    this.stations.slice(1).forEach((b, k) => {
      const a = this.stations[k];
      if (a.frequencies.length !== b.frequencies.length) return;
      a.frequencies.forEach((_, index) => {
        const [from, to] = [markAt(a, index), markAt(b, index)];
        if (from.faint || to.faint || from.sense !== to.sense) return;
        const unwrap = (mark: Mark): Mark => ({
          ...mark,
          theta: from.theta + wrapped(mark.theta - from.theta),
        });
        const locate = (side: (mark: Mark) => number): Mark =>
          markAt(
            this.bisect(
              a,
              b,
              (station) =>
                station.frequencies.length !== a.frequencies.length ||
                side(unwrap(markAt(station, index))) !== side(from),
            ),
            index,
          );
        if (Math.abs(to.theta - from.theta) > Math.PI)
          jumps.push(locate(({ theta }) => Math.floor(theta / TURN)));
        const change = Math.floor(phase(unwrap(to))) - Math.floor(phase(from));
        if (change === 0) return;
        const mark = locate((other) => Math.floor(phase(other)));
        switches.push({
          ...mark,
          n: Math.max(0, Math.round(phase(mark))),
          direction: mark.sense * Math.sign(change),
        });
      });
    });
    return { switches: switches.sort((a, b) => a.value - b.value), jumps };
  }

  /** The equilibrium at a value between two stations. */
  between(a: Station, b: Station, value = (a.value + b.value) / 2): Station | undefined {
    const share = (value - a.value) / (b.value - a.value);
    return this.solve(
      a.here.state.map((x, i) => x + share * (b.here.state[i] - x)),
      value,
      a,
    );
  }

  private resolution(value: number): number {
    return PRECISION * significance(this.range, value);
  }

  private describe(here: Linearisation): Station {
    const { value } = here;
    const delay = this.system.delaysAt(value).delays[this.delayed.indexOf(true)];
    const parity = new ScaledLu(here.jacobian(), this.system.sizes.subarray(0, this.system.n)).determinant()
      .sign;
    return { value, delay, here, parity, frequencies: frequenciesOf(here, this.delayed) };
  }

  /** The equilibrium near a guess, if it continues that of `from` within the domain. */
  private solve(guess: Float64Array, value: number, from: Station): Station | undefined {
    const { system } = this;
    const state = newton(system, guess, value, system.sizes)?.slice();
    if (!state) return undefined;
    snapToBoundary(system, state, value, system.sizes);
    const last = from.here.state;
    const strays = state.some(
      (x, i) =>
        (system.positive[i] && (x < 0 || (x === 0) !== (last[i] === 0))) ||
        Math.abs(x - last[i]) > MOST_MOVE * Math.max(Math.abs(x), system.sizes[i]),
    );
    const here = new Linearisation(system, state, value);
    return strays || !here.finite ? undefined : this.describe(here);
  }

  /** The stations from one towards a bound, as far as the equilibrium goes without turning back. */
  private march(first: Station, bound: number): Station[] {
    const found: Station[] = [];
    const longest = (this.range.high - this.range.low) / GRID;
    let [before, last, step] = [first, first, longest / 16];
    while (last.value !== bound && step > this.resolution(last.value) && found.length < MAX_STATIONS) {
      const value =
        Math.abs(bound - last.value) < 1.01 * step
          ? bound
          : last.value + Math.sign(bound - last.value) * step;
      const share = before === last ? 0 : (value - last.value) / (last.value - before.value);
      const next = this.solve(
        last.here.state.map((x, i) => x + share * (x - before.here.state[i])),
        value,
        last,
      );
      if (next) found.push(next);
      [before, last, step] = next ? [last, next, Math.min(longest, 1.5 * step)] : [before, last, step / 3];
    }
    return found;
  }

  /** Adds stations where frequencies appear or turn quickly, and where S_n comes back towards zero. */
  private refine(): void {
    const { stations } = this;
    for (let k = 0; k + 1 < stations.length && stations.length < MAX_STATIONS; ) {
      const [a, b] = [stations[k], stations[k + 1]];
      const middle =
        b.value - a.value > this.resolution(a.value) && this.isCoarse(k) ? this.between(a, b) : undefined;
      if (middle) stations.splice(k + 1, 0, middle);
      k = middle ? Math.max(0, k - 1) : k + 1;
    }
  }

  private isCoarse(k: number): boolean {
    const [a, b] = [this.stations[k], this.stations[k + 1]];
    if (a.frequencies.length !== b.frequencies.length || a.parity * b.parity < 0) return true;
    return a.frequencies.some((_, index) => {
      const [from, to] = [markAt(a, index), markAt(b, index)];
      if (from.faint || to.faint) return false;
      const turn = wrapped(to.theta - from.theta);
      if (
        from.sense !== to.sense ||
        Math.abs(turn) > MOST_TURN ||
        from.power * Math.abs(to.omega * to.delay - from.omega * from.delay) > MOST_TURN
      ) {
        return true;
      }
      // At an extremum, the phase may pass a whole number and come back. It overshoots by less than it changes next door.
      const rise = (p: Mark, q: Mark): number => wrapped(TURN * (phase(q) - phase(p))) / TURN;
      const nearness = Math.min(...[from, to].map((mark) => Math.abs(phase(mark) - Math.round(phase(mark)))));
      return [k - 1, k + 1].some((j) => {
        const [c, d] = [this.stations[j], this.stations[j + 1]];
        if (c?.frequencies.length !== a.frequencies.length || d?.frequencies.length !== a.frequencies.length)
          return false;
        const other = (rise(markAt(c, index), markAt(d, index)) * (b.value - a.value)) / (d.value - c.value);
        return other * rise(from, to) < 0 && Math.abs(other - rise(from, to)) > Math.max(nearness, 1e-11);
      });
    });
  }

  /** The station at which a condition that is false at a and true at b changes. */
  private bisect(first: Station, second: Station, passed: (station: Station) => boolean): Station {
    let [a, b] = [first, second];
    for (let i = 0; i < 60 && b.value - a.value > this.resolution(a.value) / 100; i++) {
      const middle = this.between(a, b);
      if (!middle) break;
      if (passed(middle)) b = middle;
      else a = middle;
    }
    return a;
  }
}
