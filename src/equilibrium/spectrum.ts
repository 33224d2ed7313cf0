// All characteristic roots to the right of a line. The argument principle says how many there are; candidates are
// polished on det Δ itself until that many distinct ones are found. So none is spurious, and none is missing.

import { attempt, brief, ComputationError } from "../errors.js";
import { type ComplexPair, modulus } from "../linalg/vector.js";
import { blocksOf } from "./blocks.js";
import type { Characteristic } from "./characteristic.js";
import { generatorEigenvalues, generatorSize } from "./chebyshev.js";
import { splitClusters } from "./cluster.js";
import type { Linearisation } from "./linearisation.js";
import { withEqualCopies } from "./multiple-root.js";
import { localScale } from "./polish.js";
import { RootSearch, searchStrips } from "./root-search.js";
import { nearestEigenvalues } from "./shift-invert.js";
import { firstLine, nextLine, type Watched } from "./watch-line.js";
import { countRoots } from "./winding.js";

/** The largest dense eigenproblem. Higher roots are found from the dips of |det Δ|. */
const MAX_GENERATOR_SIZE = 500;
/** A system whose coarsest generator is larger than this gets its candidates from a Krylov space. */
const LARGEST_DENSE = 200;
/** Without a delay, a large block has its roots searched for if the line is within this share of its rate. Else it lists all. */
const FEW_ROOTS = 0.5;
/** The limit on frequency × delay, which is about π times the number of roots. */
export const MAX_WAVES = 40_000;
/**
 * The line for the leading roots moves in steps of this over the longest delay, and stops before the search gets expensive or its
 * steps `shortest`. It keeps a share 1 / `clearance` of that unit from the limit of the spectrum.
 */
const LEADING = { step: 0.5, steps: 200, waves: 300, shortest: 1e-9, clearance: 20 };
/** With less `damping`, the roots next to the axis are too many to find. Their number grows as its inverse. */
export const LEAST_DAMPING = 1e-3;
/** The work for one value of a transform grows with the frequency, so fewer waves are allowed by this factor. */
const TRANSFORM_COST = 8;
/** In a large block, a rate of more than this over the delay is the stiffness of a grid, whose roundings average out. */
const STIFF = 1e4;

export class Spectrum {
  /** A bound on the rates in the feedback loops of the linear system. */
  readonly rate: number;
  /** The longest delay within a feedback loop. With none, there are only n roots. */
  readonly longestDelay: number;
  /** The real part at which the roots pile up, which is minus infinity in a retarded system. */
  readonly essential: number;
  /** The exponent by which the roots that pile up decay over their delay. */
  readonly damping: number;
  private readonly blocks: Characteristic[];
  private readonly precision: number;
  /** The rate, without the stiffness of a fine grid. */
  private readonly pace: number;

  constructor(linearisation: Linearisation) {
    this.blocks = blocksOf(linearisation);
    this.rate = Math.max(0, ...this.blocks.map(({ rate }) => rate));
    this.longestDelay = Math.max(0, ...this.blocks.map(({ longestDelay }) => longestDelay));
    this.essential = Math.max(...this.blocks.map(({ difference }) => difference?.abscissa ?? -Infinity));
    this.damping = Math.min(...this.blocks.map(({ difference }) => difference?.damping ?? Infinity));
    this.pace = Math.max(
      0,
      ...this.blocks.map(({ large, rate, longestDelay }) =>
        large ? Math.min(rate, STIFF / longestDelay) : rate,
      ),
    );
    this.precision = linearisation.system.dynamics.precision;
  }

  /** A line left of the imaginary axis that leaves room to see roots coming, but has few on its right. */
  get margin(): number {
    const usual = -Math.min(0.5 / this.longestDelay, 2 * this.rate) || -Number.MIN_VALUE;
    return this.countable ? Math.max(usual, this.essential / 2) : usual;
  }

  /** Whether the roots pile up so far left of the axis that those near it can be found. */
  get countable(): boolean {
    return this.damping > LEAST_DAMPING;
  }

  /** The roots right of the margin, if they are countable. `nearby` are those of a similar system. */
  nearAxis(nearby?: readonly ComplexPair[]): ComplexPair[] {
    return this.countable ? this.rightOf(this.margin, nearby) : [];
  }

  /** The roots that a branch watches for crossings, and the line that they lie right of. */
  watched(near?: Watched): Watched {
    const { margin } = this;
    const large = this.blocks.filter((block) => block.large);
    if (large.length === 0 || this.essential > -Infinity)
      return { roots: this.nearAxis(near?.roots), floor: margin };
    const floor = near
      ? nextLine(margin, near)
      : firstLine(margin, (line) => large.reduce((sum, block) => sum + countOf(block, line), 0));
    return { roots: this.rightOf(floor, near?.roots), floor };
  }

  /** The size below which the real part of a root cannot be told from zero. */
  noise(root: ComplexPair): number {
    return 1e-14 * this.pace + 10 * this.precision * this.rate + 1e-12 * modulus(root);
  }

  countUnstable(roots: readonly ComplexPair[]): number {
    return roots.filter((root) => root[0] > this.noise(root)).length;
  }

  /** The number of roots with positive real part, by the argument principle alone. Nothing, if one lies on the axis or they are not countable. */
  countByWinding(): number | undefined {
    if (!this.countable) return undefined;
    let count = 0;
    for (const block of this.blocks) {
      const whole = block.longestDelay === 0 && !block.large;
      count += whole ? this.countUnstable(generatorEigenvalues(block, 0)) : countOf(block, 0);
    }
    return Number.isNaN(count) ? undefined : count;
  }

  /** A bound on the number of oscillations that a root right of the line makes within the longest delay. */
  waves(left: number): number {
    return Math.max(
      0,
      ...this.blocks.map(
        (block) =>
          block.longestDelay && (reaches(block, left) ? block.height(left) * block.longestDelay : Infinity),
      ),
    );
  }

  /** The line left of which an integral of the model does not converge, or no list of roots is finite. */
  get limit(): number {
    const kernels = this.blocks.flatMap(({ others }) =>
      others.map(({ kernel }) => kernel?.abscissa ?? -Infinity),
    );
    return Math.max(this.essential, ...kernels);
  }

  /** The roots right of a line that has about `count` of them on its right, or as many as are cheap to find. It goes on from the `known` ones. */
  leading(count: number, known?: Watched): { roots: ComplexPair[]; rightOf: number } {
    const start = this.countable ? known : undefined;
    let rightOf = this.countable
      ? (start?.floor ?? this.margin)
      : this.essential - this.margin / LEADING.clearance;
    let roots = start?.roots ?? this.rightOf(rightOf);
    let step = start && rightOf > this.margin ? -LEADING.step * rightOf : LEADING.step / this.longestDelay;
    for (let i = 0; step < Infinity && i < LEADING.steps && roots.length < count; i++) {
      const waves = this.waves(rightOf - step);
      // The rightmost root is worth any search that can be done at all.
      if (
        waves < LEADING.waves ||
        (roots.length === 0 && waves < Math.min(MAX_WAVES, 2 * this.waves(rightOf)))
      ) {
        rightOf -= step;
        roots = this.rightOf(rightOf, roots);
      } else if (step * this.longestDelay < (waves < Infinity ? LEADING.shortest : 1 / LEADING.clearance))
        break;
      else step /= 2;
    }
    return { roots: [...roots], rightOf };
  }

  /** The roots, rightmost first, with conjugates and multiplicity. `nearby` are the roots of a similar system. */
  rightOf(left: number, nearby: readonly ComplexPair[] = []): ComplexPair[] {
    return this.blocks
      .flatMap((block) => {
        const search = (): ComplexPair[] => withEqualCopies(block, delayedRoots(block, left, nearby));
        if (block.longestDelay > 0) return search();
        return (
          (block.large && left > -FEW_ROOTS * block.rate && attempt(search)) || generatorEigenvalues(block, 0)
        );
      })
      .filter(([re]) => re > left)
      .sort((a, b) => b[0] - a[0] || b[1] - a[1]);
  }
}

/** The number of roots right of a line, or NaN if one lies on it. */
function countOf(block: Characteristic, line: number): number {
  const height = block.height(line);
  return height > 0 ? (countRoots(block, line, height)?.count ?? Number.NaN) : 0;
}

/** Whether every transform of a block exists on a line. Most lines are too near the axis for any doubt. */
function reaches({ others, longestDelay }: Characteristic, left: number): boolean {
  return left * longestDelay > -1 || others.every(({ kernel }) => !kernel || left > kernel.abscissa);
}

function delayedRoots(block: Characteristic, wanted: number, nearby: readonly ComplexPair[]): ComplexPair[] {
  // If a root lies on the line or the search fails, a line a little further left serves as well.
  for (const shift of [0, 0.031, 0.073]) {
    const room = wanted - (block.difference?.abscissa ?? -Infinity);
    const left = wanted - shift * Math.min(room, localScale(block, [wanted, 0]));
    const height = block.height(left);
    if (height === 0) return [];
    const most = block.others.some(({ kernel }) => kernel) ? MAX_WAVES / TRANSFORM_COST : MAX_WAVES;
    if (!(height * block.longestDelay < most)) {
      throw new ComputationError(
        `there may be over ${Math.round(most / Math.PI)} characteristic roots right of ${brief(wanted)}`,
      );
    }
    const winding = countRoots(block, left, height);
    if (!winding) continue;
    const search = new RootSearch(block, left, winding.count);
    const addDips = (): boolean => search.addDips(left, winding.dips);
    if (shift === 0 && nearby.length > 0 && (search.add(nearby) || addDips())) return search.roots;
    if (block.others.length > 0) {
      if (!addDips()) searchStrips(block, search, left, winding.count);
      if (search.complete) return search.roots;
      continue;
    }
    let radius = Math.hypot(height, left);
    for (let i = 0; i < 40 && generatorSize(block, radius) > MAX_GENERATOR_SIZE; i++) radius *= 0.8;
    if (search.complete) return search.roots;
    const plausible = ([re, im]: ComplexPair): boolean =>
      re > left - 1 / block.longestDelay && im < 1.5 * height + 1 / block.longestDelay;
    const large = generatorSize(block, 0) > LARGEST_DENSE;
    const found = large
      ? nearestEigenvalues(block, Math.min(MAX_GENERATOR_SIZE, 30 + 5 * winding.count), left)
      : generatorEigenvalues(block, radius);
    // A Krylov space holds a double root once, so each of its candidates gets a second try.
    const candidates = (large ? [...found, ...found] : found).filter(plausible);
    if (search.add(candidates.sort((a, b) => b[0] - a[0])) || addDips()) return search.roots;
    if (block.large) searchStrips(block, search, left, winding.count);
    if (search.complete) return search.roots;
    if (block.longestDelay === 0) continue;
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
