// The search for a known number of distinct roots of one block, from candidates.
import { type ComplexPair, separation } from "../linalg/vector.js";
import type { Characteristic } from "./characteristic.js";
import { CLUSTER, multipleRoot, widthOfCluster } from "./multiple-root.js";
import { localScale, polish } from "./polish.js";
import { countRoots, countWithin } from "./winding.js";

/** The most lines on which the roots of one block are counted to find them, and the doublings towards the last. */
const LINES = { most: 400, doublings: 60 };
/** Polished roots closer than this share of their local scale may be one root found twice. */
const SAME_ROOT = 1e-5;
/** A smaller share of imaginary part is rounding. */
const REAL = 1e-10;
/** Close roots are counted on a circle of this multiple of their distance, which is clear of their rounding. */
const CIRCLE = 10;

/** Collects distinct roots of one block until a known number lie right of a line. */
export class RootSearch {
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
      if (candidate[1] < 0 || this.wasTried(candidate)) continue;
      // The copies of a root of a similar system most likely stand for a multiple root, which then takes one search.
      const twin = (other: ComplexPair): boolean => other !== candidate && this.coincide(other, candidate);
      if (this.block.large && candidates.some(twin) && this.addMultiple(candidate, 2)) {
        this.tried.push(candidate);
        continue;
      }
      const root = polish(this.block, candidate);
      if (root && this.distanceToKnown(root) >= SAME_ROOT * localScale(this.block, root)) this.admit(root);
      else if (this.addMultiple(root ?? candidate)) this.tried.push(candidate);
      else if (root) repeats.push(candidate);
    }
    // A candidate that led to a known root may stand for its twin or its neighbour; a pair may have split in two.
    const nearlyReal = candidates.filter(
      (root) => root[1] >= 0 && root[1] < localScale(this.block, root) && !this.wasTried(root),
    );
    for (const candidate of [...repeats, ...nearlyReal]) {
      if (this.complete) return true;
      const reach = 20 / this.block.longestDelay;
      const root = polish(
        this.block,
        candidate,
        this.met.filter(([, im]) => Math.abs(im - candidate[1]) < reach),
      );
      if (root && Math.abs(root[1] - candidate[1]) < reach / 2) this.admit(root);
    }
    return this.complete;
  }

  /** Lists the root near a guess as often as it counts, if that is at `least` so often. Says whether it is. */
  private addMultiple(guess: ComplexPair, least = 3): boolean {
    const found = this.block.n > 2 ? multipleRoot(this.block, guess) : undefined;
    if (!found || found.multiplicity < least) return false;
    const root: ComplexPair = [found.root[0], Math.abs(found.root[1])];
    // Muller's method may have stalled on a copy, well short of the root.
    const other = ([re, im]: ComplexPair): boolean =>
      separation(root, [re, Math.abs(im)]) >= SAME_ROOT * localScale(this.block, root);
    this.roots = this.roots.filter(other);
    this.met = this.met.filter(other);
    if (this.coincide(root, [root[0], 0])) root[1] = 0;
    for (let k = 0; k < found.multiplicity; k++) this.keep(root);
    this.tried.push(root);
    return true;
  }

  private coincide(a: ComplexPair, b: ComplexPair): boolean {
    return separation(a, b) < CLUSTER * localScale(this.block, a);
  }

  private wasTried(candidate: ComplexPair): boolean {
    return this.tried.some((other) => this.coincide(other, candidate));
  }

  /** As `add`, for the dips at some heights on a line. Those furthest from the known roots go first. */
  addDips(line: number, dips: readonly number[]): boolean {
    const ranked = dips.map((im) => ({ im, distance: this.distanceToKnown([line, im]) }));
    return this.add(ranked.sort((a, b) => b.distance - a.distance).map(({ im }) => [line, im]));
  }

  private distanceToKnown([re, im]: ComplexPair): number {
    let least = Number.MAX_VALUE;
    for (const root of this.met) least = Math.min(least, Math.abs(root[0] - re) + Math.abs(root[1] - im));
    return least;
  }

  /**
   * Keeps a polished root. Rounding lets one root pass for a close pair, or for the twin of a known one, and the false copy
   * would take the place of another root in the count. So the roots around such a one are counted.
   */
  private admit([re, part]: ComplexPair): void {
    const root: ComplexPair = [re, Math.abs(part)];
    const unit = localScale(this.block, root);
    const mirrored: ComplexPair[] = root[1] < REAL * unit ? [] : [[re, -root[1]]];
    const gaps = [...this.met, ...mirrored]
      .map((other) => separation(other, root))
      .filter((gap) => gap < 2 * SAME_ROOT * unit);
    if (gaps.length > 0) {
      const radius = CIRCLE * Math.max(widthOfCluster(this.block, root), ...gaps);
      const lacking = countWithin(this.block, root, radius, this.met);
      if (lacking < 1) return;
      if (lacking === 1 && root[1] < SAME_ROOT * unit) root[1] = 0;
    }
    this.keep(root);
  }

  keep(root: ComplexPair): void {
    const [re, im] = [root[0], Math.abs(root[1])];
    // Rounding splits a double real root by its square root, so with room for only one it is real.
    const real =
      im < (this.roots.length + 1 === this.count ? SAME_ROOT : REAL) * localScale(this.block, root);
    const found = (real ? [0] : [im, -im]).map((part): ComplexPair => [re, part]);
    this.met.push(...found);
    if (re > this.left) this.roots.push(...found);
  }
}

/**
 * Finds the missing roots of any block. Each strip that lacks some is halved by another count, and the dips on the new
 * line lie ever nearer to them.
 */
export function searchStrips(block: Characteristic, search: RootSearch, left: number, count: number): void {
  const countAt = (line: number): { line: number; count: number } | undefined => {
    const height = block.height(line);
    const winding = height > 0 ? countRoots(block, line, height) : { count: 0, dips: [] };
    if (winding) search.addDips(line, winding.dips);
    return winding && { line, count: winding.count };
  };
  const lines = [{ line: left, count }];
  for (let k = 0; k < LINES.doublings && !search.complete && lines[lines.length - 1].count > 0; k++)
    lines.push(countAt(left + 2 ** k * localScale(block, [block.rate, 0])) ?? lines[lines.length - 1]);
  for (let k = 0; k < LINES.most && !search.complete; k++) {
    const index = lines.findIndex(({ line, count: beyond }, j) => {
      const next = lines[j + 1];
      return next && search.roots.filter(([re]) => re > line && re <= next.line).length < beyond - next.count;
    });
    const middle = index >= 0 && countAt((lines[index].line + lines[index + 1].line) / 2);
    if (!middle) return;
    lines.splice(index + 1, 0, middle);
  }
}
