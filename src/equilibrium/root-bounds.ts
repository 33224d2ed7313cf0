// Bounds on the roots of a large block, in time linear in its terms. Gershgorin's discs grow with the stiffness of a
// diffusion. The numerical range does not: at a root with the unit null vector v, Im λ = Im v* (A_0 + Σ A_j s_j(λ)) v,
// to which the symmetric part of A_0 adds nothing. Above that bound Δ has a definite imaginary part. So has each Schur
// complement, and every pivot lies in the upper half plane.
import { type Link, symmetrisingLogarithms } from "../linalg/balance.js";
import { evenRowSums } from "../linalg/perron.js";
import { boundOf, isPlain, patternOf, type Term } from "./terms.js";

/** Other units are tried if the skew part of A_0 is this many times the delayed terms. */
const MOSTLY_SKEW = 2;
/** Below this height, in radians of the longest delay, a second bound would cost more than it saves. */
const FEW_WAVES = 6;

/** The terms between two states: their sizes, and the sums of those that are not delayed. */
interface Pair extends Link {
  forth: number;
  back: number;
  presentForth: number;
  presentBack: number;
}

const isPresent = (term: Term): boolean => term.delay === 0 && isPlain(term);

const largest = (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b), 0);

function pairsOf(n: number, terms: readonly Term[]): Pair[] {
  const byFirst = Array.from({ length: n }, (): Pair[] => []);
  const pairs: Pair[] = [];
  for (const term of terms) {
    const { row, column, value } = term;
    if (row === column) continue;
    const [first, second] = row < column ? [row, column] : [column, row];
    let pair = byFirst[first].find((known) => known.second === second);
    if (!pair) {
      pair = { first, second, forth: 0, back: 0, presentForth: 0, presentBack: 0 };
      byFirst[first].push(pair);
      pairs.push(pair);
    }
    if (row < column) pair.forth += Math.abs(value);
    else pair.back += Math.abs(value);
    if (!isPresent(term)) continue;
    if (row < column) pair.presentForth += value;
    else pair.presentBack += value;
  }
  return pairs;
}

export class RootBounds {
  private readonly pairs: Pair[];
  private readonly delayed: readonly Term[];
  private logarithms?: Float64Array;

  constructor(
    private readonly n: number,
    private readonly terms: readonly Term[],
    private readonly longestDelay: number,
  ) {
    this.pairs = pairsOf(n, terms);
    this.delayed = terms.filter((term) => !isPresent(term));
  }

  /** As `Characteristic.height`. */
  height(left: number): number {
    const given = this.byRange(left, new Float64Array(this.n));
    let range = given.height;
    if (given.mostlySkew) {
      this.logarithms ??= symmetrisingLogarithms(this.n, this.pairs);
      range = Math.min(range, this.byRange(left, this.logarithms).height || Infinity);
    }
    // Real roots have no height, and 0 would say that there are none.
    range = Math.max(range, Math.abs(left));
    const waves = range * this.longestDelay;
    return waves > 0 && waves < FEW_WAVES ? range : Math.min(range || Infinity, this.byDiscs(left));
  }

  private byDiscs(left: number): number {
    const { n, terms } = this;
    const centres = new Float64Array(n);
    const values = new Float64Array(terms.length);
    terms.forEach((term, e) => {
      if (term.row === term.column && isPresent(term)) centres[term.row] += term.value;
      else values[e] = boundOf(term, left, 0);
    });
    const radii = evenRowSums({ ...patternOf(n, terms), values });
    return Math.sqrt(largest(radii.map((radius, i) => radius ** 2 - Math.max(0, left - centres[i]) ** 2)));
  }

  /** The bound from the numerical range, with the states in units of these logarithms. */
  private byRange(left: number, logarithms: Float64Array): { height: number; mostlySkew: boolean } {
    const { n, pairs, delayed } = this;
    const length = 2 * (pairs.length + delayed.length);
    const [rows, columns, values] = [
      new Int32Array(length),
      new Int32Array(length),
      new Float64Array(length),
    ];
    let count = 0;
    const addHalves = (i: number, j: number, size: number): void => {
      if (size === 0) return;
      rows[count] = columns[count + 1] = i;
      rows[count + 1] = columns[count] = j;
      values[count] = values[count + 1] = size / 2;
      count += 2;
    };
    let [skew, rest] = [0, 0];
    for (const { first, second, presentForth, presentBack } of pairs) {
      const ratio = Math.exp(logarithms[second] - logarithms[first]);
      const size = Math.abs(presentForth * ratio - presentBack / ratio);
      addHalves(first, second, size);
      skew = Math.max(skew, size / 2);
    }
    for (const term of delayed) {
      const size = boundOf(term, left, 0) * Math.exp(logarithms[term.column] - logarithms[term.row]);
      addHalves(term.row, term.column, size);
      rest = Math.max(rest, term.row === term.column ? size : 0);
    }
    const matrix = { size: n, rows: rows.subarray(0, count), columns, values };
    const height = largest(evenRowSums(matrix));
    return { height, mostlySkew: skew > 0 && height > MOSTLY_SKEW * rest };
  }
}
