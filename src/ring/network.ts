// The couplings between the states at an equilibrium, as a graph whose links and states have colours.
// Every permutation that leaves the equations and the equilibrium unchanged keeps these colours.
import { Linearisation } from "../equilibrium/linearisation.js";
import type { HopfPlace } from "../equilibrium/multiple-hopf.js";
import { symbolOf } from "../equilibrium/terms.js";
import { attempt } from "../errors.js";
import { Random } from "../linalg/random.js";
import type { System } from "../model/system.js";

/** Equal numbers are equal colours, whichever graph they were computed from. */
export type Colours = Int32Array;

interface Link {
  readonly row: number;
  readonly column: number;
  readonly colour: number;
  /** Its size, with the states in their units. */
  readonly strength: number;
}

/** States and couplings that agree this well get one colour. Too few colours cost only time, so this is far above their errors. */
const ALIKE = 1e-6;
/** A coupling below this share of all those in its equation may be the rounding of zero. */
const NO_LINK = 1e-7;
/** Couplings that vanish at the equilibrium show when each state is moved by about this share of its unit. */
const MOVED = 0.02;
/** The delays of a link are told apart by its symbol at this share of the frequency, with this share of the imaginary part. */
const PROBE = { frequency: 0.77, imaginary: 0.61 };

/** Mixes two whole numbers into one. */
export function mixed(a: number, b: number): number {
  const x = Math.imul(a ^ (a >>> 15), 0x2c1b3c6d) + Math.imul(b ^ (b >>> 13), 0x297a2d39) + 1;
  return Math.imul(x ^ (x >>> 16), 0x45d9f3b) ^ (x >>> 11);
}

/** The rank of each value, where one that lies within the tolerance of the next has the same. */
export function ranksOf(values: ArrayLike<number>, tolerance: (i: number) => number): Colours {
  const order = Array.from(values, (_, i) => i).sort((a, b) => values[a] - values[b]);
  const ranks = new Int32Array(values.length);
  order.slice(1).forEach((i, k) => {
    const before = order[k];
    ranks[i] = ranks[before] + Number(values[i] - values[before] > Math.max(tolerance(i), tolerance(before)));
  });
  return ranks;
}

/** The states of each colour, in order. */
export function classesOf(colours: Colours): number[][] {
  const classes = new Map<number, number[]>();
  for (const [i, colour] of colours.entries()) classes.get(colour)?.push(i) ?? classes.set(colour, [i]);
  return [...classes.values()];
}

export class Network {
  readonly colours: Colours;
  /** A size for each state, the same for those of one colour. */
  readonly units: Float64Array;
  /** The size of the terms in each equation. */
  readonly rates: Float64Array;
  readonly links: Link[] = [];

  constructor(
    private readonly system: System,
    private readonly place: HopfPlace,
  ) {
    const { state } = place;
    this.rates = new Float64Array(system.n);
    const byValue = ranksOf(state, (i) => ALIKE * Math.max(system.sizes[i], Math.abs(state[i])));
    this.addLinks(state, this.unitsFor(byValue));
    const byLinks = this.refined(byValue);
    const units = this.unitsFor(byLinks);
    const moved = state.map((x, i) => x + MOVED * units[i] * (1.5 + new Random(byLinks[i]).next() / 2));
    attempt(() => this.addLinks(moved, units));
    this.colours = this.refined(byLinks);
    this.units = this.unitsFor(this.colours);
  }

  /** Splits the colours until states of one colour have the same links to each colour. */
  refined(start: Colours): Colours {
    // Each round but the last adds a colour.
    for (let colours = start, count = new Set(start).size; ; ) {
      const sums = new Int32Array(colours.length);
      for (const { row, column, colour } of this.links) {
        sums[row] += mixed(mixed(colour, Number(row === column)), colours[column]);
        sums[column] += mixed(mixed(colour, 2), colours[row]);
      }
      colours = colours.map((colour, i) => mixed(colour, sums[i]));
      const { size } = new Set(colours);
      if (size <= count) return colours;
      count = size;
    }
  }

  /** How strongly each state is tied to one of them, along all paths. It is 0 where there is none. */
  nearness(origin: number): Float64Array {
    const { n } = this.system;
    const links = this.links.filter(({ row, column }) => row !== column);
    const sums = new Float64Array(n);
    for (const { row, column, strength } of links) for (const i of [row, column]) sums[i] += strength;
    const damping = 2 * Math.max(...sums);
    let near = new Float64Array(n);
    for (let round = 0; round < n; round++) {
      const next = new Float64Array(n).with(origin, 1);
      for (const { row, column, strength } of links) {
        if (near[column] > 0) next[row] += Math.max(Number.MIN_VALUE, (strength / damping) * near[column]);
        if (near[row] > 0) next[column] += Math.max(Number.MIN_VALUE, (strength / damping) * near[row]);
      }
      near = next;
    }
    return near;
  }

  private unitsFor(colours: Colours): Float64Array {
    const { sizes } = this.system;
    const units = new Float64Array(colours.length);
    for (const members of classesOf(colours)) {
      const logarithms = members.map((i) => Math.log(Math.max(sizes[i], Math.abs(this.place.state[i]))));
      for (const i of members) units[i] = Math.exp(logarithms.reduce((a, b) => a + b) / members.length);
    }
    return units;
  }

  private addLinks(state: Float64Array, units: Float64Array): void {
    const { system, place, rates } = this;
    const here = new Linearisation(system, state, place.value);
    if (!here.finite) return;
    const pairs = new Map<number, { row: number; column: number; symbol: number; size: number }>();
    const sums = new Float64Array(system.n);
    for (const term of here.terms()) {
      const { row, column, value } = term;
      const pair = pairs.get(row * system.n + column) ?? { row, column, symbol: 0, size: 0 };
      pairs.set(row * system.n + column, pair);
      const [re, im] = symbolOf(term, 0, PROBE.frequency * place.omega);
      const size = Math.abs(value) * Math.hypot(re, im) * units[column];
      pair.symbol += value * (re + PROBE.imaginary * im);
      pair.size += size;
      sums[row] += size;
    }
    const kept = [...pairs.values()].filter(
      ({ row, column, symbol }) => Math.abs(symbol) * units[column] > NO_LINK * sums[row],
    );
    const ranks = ranksOf(
      kept.map(({ symbol }) => Math.log(Math.abs(symbol))),
      () => ALIKE,
    );
    const earlier = this.links.length;
    kept.forEach(({ row, column, symbol, size }, k) => {
      const colour = mixed(mixed(ranks[k], Math.sign(symbol)), earlier);
      this.links.push({ row, column, colour, strength: size / units[row] });
    });
    if (earlier === 0) rates.set(sums);
  }
}
