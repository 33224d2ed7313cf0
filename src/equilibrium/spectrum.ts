// All characteristic roots to the right of a line. The argument principle says how many there are; candidates are
// polished on det Δ itself until that many distinct ones are found. So none is spurious, and none is missing.

import { brief, ComputationError } from "../errors.js";
import { type ComplexPair, modulus } from "../linalg/vector.js";
import { Characteristic } from "./characteristic.js";
import { generatorEigenvalues, generatorSize } from "./chebyshev.js";
import { splitClusters } from "./cluster.js";
import type { Linearisation } from "./linearisation.js";
import { CLUSTER, multipleRoot } from "./multiple-root.js";
import { localScale, polish } from "./polish.js";
import { nearestEigenvalues } from "./shift-invert.js";
import { countRoots } from "./winding.js";

/** The largest dense eigenproblem. Higher roots are found from the dips of |det Δ|. */
const MAX_GENERATOR_SIZE = 500;
/** A system whose coarsest generator is larger than this gets its candidates from a Krylov space. */
const LARGEST_DENSE = 200;
/** The limit on frequency × delay, which is about π times the number of roots. */
export const MAX_WAVES = 40_000;
/** The line for the leading roots moves in steps of this over the longest delay, and stops before the search gets expensive. */
const LEADING = { step: 0.5, steps: 200, waves: 300 };
/** Polished roots closer than this share of their local scale may be one root found twice. */
const SAME_ROOT = 1e-5;
/** A smaller share of imaginary part is rounding. */
const REAL = 1e-10;

export class Spectrum {
  /** A bound on the rates in the feedback loops of the linear system. */
  readonly rate: number;
  /** The longest delay within a feedback loop. With none, there are only n roots. */
  readonly longestDelay: number;
  private readonly blocks: Characteristic[];
  private readonly precision: number;

  constructor(linearisation: Linearisation) {
    this.blocks = Characteristic.blocks(linearisation.system.n, linearisation.terms());
    this.rate = Math.max(...this.blocks.map(({ rate }) => rate));
    this.longestDelay = Math.max(...this.blocks.map(({ longestDelay }) => longestDelay));
    this.precision = linearisation.system.dynamics.precision;
  }

  /** A line left of the imaginary axis that leaves room to see roots coming, but has few on its right. */
  get margin(): number {
    return -Math.min(0.5 / this.longestDelay, 2 * this.rate) || -Number.MIN_VALUE;
  }

  /** The size below which the real part of a root cannot be told from zero. */
  noise(root: ComplexPair): number {
    return (1e-14 + 10 * this.precision) * this.rate + 1e-12 * modulus(root);
  }

  countUnstable(roots: readonly ComplexPair[]): number {
    return roots.filter((root) => root[0] > this.noise(root)).length;
  }

  /** The number of roots with positive real part, by the argument principle alone. Nothing, if one lies on the axis. */
  countByWinding(): number | undefined {
    let count = 0;
    for (const block of this.blocks) {
      if (block.longestDelay === 0) count += this.countUnstable(generatorEigenvalues(block, 0));
      else if (block.height(0) > 0) count += countRoots(block, 0, block.height(0))?.count ?? Number.NaN;
    }
    return Number.isNaN(count) ? undefined : count;
  }

  /** A bound on the number of oscillations that a root right of the line makes within the longest delay. */
  waves(left: number): number {
    return Math.max(
      ...this.blocks.map((block) => block.longestDelay && block.height(left) * block.longestDelay),
    );
  }

  /** The roots right of a line that has about `count` of them on its right, or as many as are cheap to find. */
  leading(count: number): { roots: ComplexPair[]; rightOf: number } {
    let rightOf = this.margin;
    let roots = this.rightOf(rightOf);
    let step = LEADING.step / this.longestDelay;
    for (let i = 0; step < Infinity && i < LEADING.steps && roots.length < count; i++) {
      const waves = this.waves(rightOf - step);
      // The rightmost root is worth any search that can be done at all.
      if (
        waves < LEADING.waves ||
        (roots.length === 0 && waves < Math.min(MAX_WAVES, 2 * this.waves(rightOf)))
      ) {
        rightOf -= step;
        roots = this.rightOf(rightOf, roots);
      } else if (step * this.longestDelay < 1e-9) break;
      else step /= 2;
    }
    return { roots, rightOf };
  }

  /** The roots, rightmost first, with conjugates and multiplicity. `nearby` are the roots of a similar system. */
  rightOf(left: number, nearby: readonly ComplexPair[] = []): ComplexPair[] {
    return this.blocks
      .flatMap((block) =>
        block.longestDelay > 0 ? delayedRoots(block, left, nearby) : generatorEigenvalues(block, 0),
      )
      .filter(([re]) => re > left)
      .sort((a, b) => b[0] - a[0] || b[1] - a[1]);
  }
}

function delayedRoots(block: Characteristic, wanted: number, nearby: readonly ComplexPair[]): ComplexPair[] {
  // If a root lies on the line or the search fails, a line a little further left serves as well.
  for (const shift of [0, 0.031, 0.073]) {
    const left = wanted - shift * localScale(block, [wanted, 0]);
    const height = block.height(left);
    if (height === 0) return [];
    if (!(height * block.longestDelay < MAX_WAVES)) {
      throw new ComputationError(
        `there may be over ${Math.round(MAX_WAVES / Math.PI)} characteristic roots right of ${brief(wanted)}`,
      );
    }
    const winding = countRoots(block, left, height);
    if (!winding) continue;
    const search = new RootSearch(block, left, winding.count);
    const dips = (): ComplexPair[] => search.farthestFirst(winding.dips.map((im) => [left, im]));
    if (shift === 0 && nearby.length > 0 && (search.add(nearby) || search.add(dips()))) return search.roots;
    let radius = Math.hypot(height, left);
    for (let i = 0; i < 40 && generatorSize(block, radius) > MAX_GENERATOR_SIZE; i++) radius *= 0.8;
    if (search.complete) return search.roots;
    const plausible = ([re, im]: ComplexPair): boolean =>
      re > left - 1 / block.longestDelay && im < 1.5 * height + 1 / block.longestDelay;
    const large = generatorSize(block, 0) > LARGEST_DENSE;
    const found = large
      ? nearestEigenvalues(block, Math.min(MAX_GENERATOR_SIZE, 30 + 5 * winding.count))
      : generatorEigenvalues(block, radius);
    // A Krylov space holds a double root once, so each of its candidates gets a second try.
    const candidates = (large ? [...found, ...found] : found).filter(plausible);
    if (search.add(candidates.sort((a, b) => b[0] - a[0])) || search.add(dips())) return search.roots;
    const spacing = 1 / block.longestDelay;
    const grid = Array.from(
      { length: height / spacing + 2 },
      (_, k): ComplexPair => [Math.max(0, left), k * spacing],
    );
    if (search.add(grid)) return search.roots;
    const { multiple, rest } = splitClusters(block, candidates);
    const second = new RootSearch(block, left, winding.count);
    for (const root of multiple) second.keep(root);
    if (multiple.length > 0 && second.add(rest)) return second.roots;
  }
  throw new ComputationError(
    "the characteristic roots found do not match their count by the argument principle",
  );
}

/** Collects distinct roots of one block until a known number lie right of a line. */
class RootSearch {
  /** The roots right of the line. */
  roots: ComplexPair[] = [];
  /** Those, and the ones met on its left. */
  private met: ComplexPair[] = [];
  /** The roots of high multiplicity and the candidates that led to them. Their copies need no second look. */
  private readonly tried: ComplexPair[] = [];

  constructor(
    private readonly block: Characteristic,
    private readonly left: number,
    private readonly count: number,
  ) {}

  get complete(): boolean {
    return this.roots.length === this.count;
  }

  /** Polishes candidates until the search is complete, and says whether it is. */
  add(candidates: readonly ComplexPair[]): boolean {
    const repeats: ComplexPair[] = [];
    for (const candidate of candidates) {
      if (this.complete) return true;
      if (candidate[1] < 0 || this.tried.some((other) => this.coincide(other, candidate))) continue;
      const root = polish(this.block, candidate);
      if (root && this.distanceToKnown(root) >= SAME_ROOT * localScale(this.block, root)) this.keep(root);
      else if (this.addMultiple(root ?? candidate)) this.tried.push(candidate);
      else if (root) repeats.push(candidate);
    }
    // A candidate that led to a known root may stand for its twin or its neighbour; a pair may have split in two.
    const nearlyReal = candidates.filter(
      (root) =>
        root[1] >= 0 &&
        root[1] < localScale(this.block, root) &&
        !this.tried.some((other) => this.coincide(other, root)),
    );
    for (const candidate of [...repeats, ...nearlyReal]) {
      if (this.complete) return true;
      const reach = 20 / this.block.longestDelay;
      const root = polish(
        this.block,
        candidate,
        this.met.filter(([, im]) => Math.abs(im - candidate[1]) < reach),
      );
      if (root && Math.abs(root[1] - candidate[1]) < reach / 2) this.keep(root);
    }
    return this.complete;
  }

  /** Lists the root near a guess as often as it counts, if that is more than twice. Says whether it is. */
  private addMultiple(guess: ComplexPair): boolean {
    const found = this.block.n > 2 ? multipleRoot(this.block, guess) : undefined;
    if (!found || found.multiplicity <= 2) return false;
    const root: ComplexPair = [found.root[0], Math.abs(found.root[1])];
    const other = ([re, im]: ComplexPair): boolean => !this.coincide(root, [re, Math.abs(im)]);
    this.roots = this.roots.filter(other);
    this.met = this.met.filter(other);
    if (this.coincide(root, [root[0], 0])) root[1] = 0;
    for (let k = 0; k < found.multiplicity; k++) this.keep(root);
    this.tried.push(root);
    return true;
  }

  private coincide(a: ComplexPair, b: ComplexPair): boolean {
    return Math.hypot(a[0] - b[0], a[1] - b[1]) < CLUSTER * localScale(this.block, a);
  }

  farthestFirst(candidates: readonly ComplexPair[]): ComplexPair[] {
    return candidates
      .map((candidate) => ({ candidate, distance: this.distanceToKnown(candidate) }))
      .sort((a, b) => b.distance - a.distance)
      .map(({ candidate }) => candidate);
  }

  private distanceToKnown([re, im]: ComplexPair): number {
    let least = Number.MAX_VALUE;
    for (const root of this.met) least = Math.min(least, Math.abs(root[0] - re) + Math.abs(root[1] - im));
    return least;
  }

  keep(root: ComplexPair): void {
    const [re, im] = [root[0], Math.abs(root[1])];
    // Rounding splits a double real root by its square root, so with room for only one it is real.
    const real =
      im < (this.roots.length + 1 === this.count ? SAME_ROOT : REAL) * localScale(this.block, root);
    const found: ComplexPair[] = real
      ? [[re, 0]]
      : [
          [re, im],
          [re, -im],
        ];
    this.met.push(...found);
    if (re > this.left) this.roots.push(...found);
  }
}
