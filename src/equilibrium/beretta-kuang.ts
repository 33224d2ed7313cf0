// The criterion of Beretta and Kuang (2002) for a model with one delay τ, whose coefficients may depend on it.
// Along each branch (ω, θ) of frequencies, roots cross the axis at the zeros of S_n = τ - (θ + 2πn)/ω, in the direction
// sense × sign(S_n'). θ is followed continuously, so a jump of S_n, where θ wraps, is never taken for a zero.
import { ScaledLu } from "../linalg/lu.js";
import { type Free, type System, significance } from "../model/system.js";
import { equilibriumNear } from "./find.js";
import { type Frequency, frequenciesOf, TURN } from "./frequencies.js";
import { Linearisation } from "./linearisation.js";

/** The equilibrium and its frequencies at one value of the parameter. */
export interface GridNode {
  readonly value: number;
  readonly delay: number;
  readonly here: Linearisation;
  /** The sign of the Jacobian's determinant, which changes where a real root crosses zero. */
  readonly parity: number;
  readonly frequencies: readonly Frequency[];
}

/** A point of one branch of frequencies. */
export type FrequencyPoint = Frequency & Pick<GridNode, "value" | "delay">;

export interface Switch extends FrequencyPoint {
  readonly n: number;
  readonly direction: number;
}

/** The range has at least this many intervals. */
const GRID = 240;
/** Factors of a step: the `first` against the longest, after a success and a failure, and its `stretch` to reach a bound. */
const STEP = { first: 1 / 16, growth: 1.5, cut: 3, stretch: 1.01 };
/** A frequency that changes by less than this share, where others appear, belongs to the same branch. */
const SAME_FREQUENCY = 1e-7;
/** A smaller change of the phase, in turns, is rounding. */
const PHASE_NOISE = 1e-11;
/** Bisection takes at most so many `halvings`, to an interval this many times `finer` than the precision. */
const BISECTION = { halvings: 60, finer: 100 };
/** Ends, jumps and zeros are located to this share of the parameter. */
const PRECISION = 1e-12;
/** Between nodes, θ and ωτ change by at most this many radians, and a state by this share of its size. */
const MOST_TURN = 0.5;
const MOST_MOVE = 0.1;
const MAX_NODES = 50_000;

const wrapped = (angle: number): number => angle - TURN * Math.round(angle / TURN);
/** ω S_0, in turns. S_n is zero where this is n. */
const phase = ({ omega, power, delay, theta }: FrequencyPoint): number =>
  (power * omega * delay - theta) / TURN;
const alike = (a: GridNode, b?: GridNode): boolean => a.frequencies.length === b?.frequencies.length;
const pointAt = ({ frequencies, value, delay }: GridNode, index: number): FrequencyPoint => ({
  ...frequencies[index],
  value,
  delay,
});

export class FrequencyGrid {
  /** By rising value, over the part of the range in which the equilibrium exists. */
  readonly nodes: GridNode[];

  constructor(
    private readonly system: System,
    private readonly range: Free,
    private readonly delayed: readonly boolean[],
    value: number,
    state: Float64Array,
  ) {
    const first = this.describe(new Linearisation(system, state, value));
    this.nodes = [...this.march(first, range.low).reverse(), first, ...this.march(first, range.high)];
    this.refine();
  }

  /** The branches of frequencies, each over an interval in which their number does not change. */
  branches(): FrequencyPoint[][] {
    const branches: FrequencyPoint[][] = [];
    let open: FrequencyPoint[][] = [];
    for (const node of this.nodes) {
      if (open.length !== node.frequencies.length) {
        // Those that go on are the ones with a frequency that is all but unchanged.
        const left = [...open];
        open = node.frequencies.map(({ omega, sense }) => {
          const index = left.findIndex(
            (branch) =>
              Math.abs(branch[branch.length - 1].omega / omega - 1) < SAME_FREQUENCY &&
              branch[0].sense === sense,
          );
          return index >= 0 ? left.splice(index, 1)[0] : branches[branches.push([]) - 1];
        });
      }
      for (const [index, branch] of open.entries()) branch.push(pointAt(node, index));
    }
    return branches.filter((branch) => !branch.every(({ faint }) => faint));
  }

  /** The zeros of every S_n, and the places where they all jump. */
  events(): { switches: Switch[]; jumps: FrequencyPoint[] } {
    const switches: Switch[] = [];
    const jumps: FrequencyPoint[] = [];
    this.nodes.slice(1).forEach((b, k) => {
      const a = this.nodes[k];
      if (!alike(a, b)) return;
      a.frequencies.forEach((_, index) => {
        const [from, to] = [pointAt(a, index), pointAt(b, index)];
        if (from.faint || to.faint || from.sense !== to.sense) return;
        const unwrap = (point: FrequencyPoint): FrequencyPoint => ({
          ...point,
          theta: from.theta + wrapped(point.theta - from.theta),
        });
        const locate = (side: (point: FrequencyPoint) => number): FrequencyPoint => {
          const passed = (node: GridNode): boolean =>
            !alike(node, a) || side(unwrap(pointAt(node, index))) !== side(from);
          return pointAt(this.bisect(a, b, passed), index);
        };
        if (Math.abs(to.theta - from.theta) > Math.PI)
          jumps.push(locate(({ theta }) => Math.floor(theta / TURN)));
        const change = Math.floor(phase(unwrap(to))) - Math.floor(phase(from));
        if (change === 0) return;
        const point = locate((other) => Math.floor(phase(other)));
        switches.push({
          ...point,
          n: Math.max(0, Math.round(phase(point))),
          direction: point.sense * Math.sign(change),
        });
      });
    });
    return { switches: switches.sort((a, b) => a.value - b.value), jumps };
  }

  /** The equilibrium at a value on the line through two nodes, if it continues that of the first within the domain. */
  between(a: GridNode, b: GridNode, value = (a.value + b.value) / 2): GridNode | undefined {
    const { system } = this;
    const last = a.here.state;
    const share = a === b ? 0 : (value - a.value) / (b.value - a.value);
    const guess = last.map((x, i) => x + share * (b.here.state[i] - x));
    const here = equilibriumNear(system, guess, value, system.sizes);
    const strays = (x: number, i: number): boolean =>
      (system.positive[i] && (x === 0) !== (last[i] === 0)) ||
      Math.abs(x - last[i]) > MOST_MOVE * Math.max(Math.abs(x), system.sizes[i]);
    return here && !here.state.some(strays) ? this.describe(here) : undefined;
  }

  private resolution(value: number): number {
    return PRECISION * significance(this.range, value);
  }

  private describe(here: Linearisation): GridNode {
    const { value } = here;
    const delay = this.system.delaysAt(value).delays[this.delayed.indexOf(true)];
    const parity = new ScaledLu(here.jacobian(), this.system.sizes.subarray(0, this.system.n)).determinant()
      .sign;
    return { value, delay, here, parity, frequencies: frequenciesOf(here, this.delayed) };
  }

  /** The nodes from one towards a bound, as far as the equilibrium goes without turning back. */
  private march(first: GridNode, bound: number): GridNode[] {
    const found: GridNode[] = [];
    const longest = (this.range.high - this.range.low) / GRID;
    let [before, last, step] = [first, first, STEP.first * longest];
    while (last.value !== bound && step > this.resolution(last.value) && found.length < MAX_NODES) {
      const value =
        Math.abs(bound - last.value) < STEP.stretch * step
          ? bound
          : last.value + Math.sign(bound - last.value) * step;
      const next = this.between(last, before, value);
      if (next) found.push(next);
      [before, last, step] = next
        ? [last, next, Math.min(longest, STEP.growth * step)]
        : [before, last, step / STEP.cut];
    }
    return found;
  }

  /** Adds nodes where frequencies appear or turn quickly, and where S_n comes back towards zero. */
  private refine(): void {
    const { nodes } = this;
    for (let k = 0; k + 1 < nodes.length && nodes.length < MAX_NODES; ) {
      const [a, b] = [nodes[k], nodes[k + 1]];
      const middle =
        b.value - a.value > this.resolution(a.value) && this.isCoarse(k) ? this.between(a, b) : undefined;
      if (middle) nodes.splice(k + 1, 0, middle);
      k = middle ? Math.max(0, k - 1) : k + 1;
    }
  }

  private isCoarse(k: number): boolean {
    const [a, b] = [this.nodes[k], this.nodes[k + 1]];
    if (!alike(a, b) || a.parity * b.parity < 0) return true;
    return a.frequencies.some((_, index) => {
      const [from, to] = [pointAt(a, index), pointAt(b, index)];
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
      const rise = (p: FrequencyPoint, q: FrequencyPoint): number =>
        wrapped(TURN * (phase(q) - phase(p))) / TURN;
      const nearness = Math.min(
        ...[from, to].map((point) => Math.abs(phase(point) - Math.round(phase(point)))),
      );
      return [k - 1, k + 1].some((j) => {
        const [c, d] = [this.nodes[j], this.nodes[j + 1]];
        if (!alike(a, c) || !alike(a, d)) return false;
        const other =
          (rise(pointAt(c, index), pointAt(d, index)) * (b.value - a.value)) / (d.value - c.value);
        return (
          other * rise(from, to) < 0 && Math.abs(other - rise(from, to)) > Math.max(nearness, PHASE_NOISE)
        );
      });
    });
  }

  /** The node at which a condition that is false at a and true at b changes. */
  private bisect(first: GridNode, second: GridNode, passed: (node: GridNode) => boolean): GridNode {
    let [a, b] = [first, second];
    for (
      let i = 0;
      i < BISECTION.halvings && b.value - a.value > this.resolution(a.value) / BISECTION.finer;
      i++
    ) {
      const middle = this.between(a, b);
      if (!middle) break;
      if (passed(middle)) b = middle;
      else a = middle;
    }
    return a;
  }
}
