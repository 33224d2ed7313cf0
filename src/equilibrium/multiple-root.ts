// A root that many identical parts of a model share. Near a root of any multiplicity m, det Δ over its derivative is
// (λ - root) / m, so the secant method on that quotient converges as it does at a simple root (Schröder 1870).
import { Complex } from "complex.js";
import { logRatio } from "../linalg/complex-lu.js";
import { type ComplexPair, separation } from "../linalg/vector.js";
import type { Characteristic } from "./characteristic.js";
import { localScale, polish } from "./polish.js";

const MAX_ITERATIONS = 20;
/** Roots within this share of their local scale count as one multiple root. */
export const CLUSTER = 1e-8;
/** The first two points are this far from the guess, relative to the local scale. The guess may be the root itself. */
const SPREAD = 1e-3;
const NARROW_SPREAD = 1e-7;
/** The derivative is a difference over this share of the distance to the root. */
const DIFFERENCE = 1e-4;
/** In a large block, neither that difference nor the width of a cluster is below so many roundings of its rate. */
const ROUNDINGS = 300;
/** A measured multiplicity that is further than this from a whole number belongs to no single root. */
const WHOLE = 0.05;
/** Muller's method scatters the copies of a multiple root by less than this share of the local scale. */
const SCATTER = 1e-4;

/** On a fine grid, λ is added to a diagonal that is far larger. */
const roundingOf = ({ large, rate }: Characteristic): number =>
  large ? ROUNDINGS * Number.EPSILON * rate : 0;

/** The distance within which roots count as one multiple root. */
export const widthOfCluster = (block: Characteristic, root: ComplexPair): number =>
  Math.max(CLUSTER * localScale(block, root), roundingOf(block));

/** The root near a guess, with its multiplicity. Nothing if rounding or a small difference has scattered it. */
export function multipleRoot(
  block: Characteristic,
  guess: ComplexPair,
  spread = SPREAD,
): { root: ComplexPair; multiplicity: number } | undefined {
  const unit = localScale(block, guess);
  const rounding = roundingOf(block);
  const cluster = widthOfCluster(block, guess);
  const change = (a: Complex, b: Complex): ComplexPair =>
    logRatio(block.determinant(a.re, a.im), block.determinant(b.re, b.im));
  const quotient = (z: Complex, distance: number): Complex => {
    const h = Math.max(DIFFERENCE * distance, Math.min(distance / 10, rounding));
    return new Complex(2 * h).div(...change(z.sub(h), z.add(h)));
  };
  const offset = Math.max(spread * unit, rounding);
  let last = new Complex(guess[0] + 2 * offset, guess[1]);
  let here = last.sub(offset);
  let [before, now] = [last, here].map((z) => quotient(z, offset));
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const step = now.mul(here.sub(last)).div(before.sub(now));
    const [root, distance] = [here.add(step), step.abs()];
    if (!(distance * block.longestDelay < Math.PI)) return undefined;
    if (distance < cluster) {
      // Twice as far from a root of multiplicity m, the determinant is 2^m times as large.
      const measured = change(root.add(cluster), root.add(2 * cluster))[0] / Math.LN2;
      const multiplicity = Math.round(measured);
      return Math.abs(measured - multiplicity) < WHOLE
        ? { root: [root.re, root.im], multiplicity }
        : undefined;
    }
    // The next point stops a little short, so that its distance to the root is known.
    const short = Math.max(SPREAD * distance, rounding / 2);
    [last, before, here] = [here, now, root.add(short)];
    now = quotient(here, short);
  }
  return undefined;
}

/** The same from a guess that is all but the root, so that another root close by is not found in its place. */
export const multipleRootAt = (block: Characteristic, root: ComplexPair): ReturnType<typeof multipleRoot> =>
  multipleRoot(block, root, NARROW_SPREAD);

/** The root near a guess, whatever its multiplicity. Two states cannot have a multiple pair in one loop. */
export function polishAny(block: Characteristic, guess: ComplexPair): ComplexPair | undefined {
  const root = polish(block, guess);
  if (block.n <= 2) return root;
  const found = root ? multipleRootAt(block, root) : multipleRoot(block, guess);
  return found && found.multiplicity > 1 ? found.root : root;
}

/** The same roots, with the copies of each multiple pair made equal and exact, so that they cross the axis as one. */
export function withEqualCopies(block: Characteristic, roots: ComplexPair[]): ComplexPair[] {
  if (block.n <= 2) return roots;
  const upper = roots.filter((root) => root[1] > SCATTER * localScale(block, root));
  const exact = new Map<ComplexPair, ComplexPair>();
  for (const root of upper) {
    if (exact.has(root)) continue;
    const reach = SCATTER * localScale(block, root);
    const near = upper.filter((other) => separation(other, root) < reach);
    if (block.large && near.every((other) => separation(other, root) === 0)) continue;
    const found = near.length > 1 ? multipleRootAt(block, root) : undefined;
    if (!found || found.multiplicity < 2 || found.multiplicity > near.length) continue;
    const copies = near
      .sort((a, b) => separation(a, found.root) - separation(b, found.root))
      .slice(0, found.multiplicity);
    if (copies.some((copy) => exact.has(copy) || separation(copy, found.root) > reach)) continue;
    for (const copy of copies) exact.set(copy, found.root);
  }
  if (exact.size === 0) return roots;
  return roots.flatMap((root): ComplexPair[] => {
    const [re, im] = exact.get(root) ?? root;
    return im < 0 ? [] : (im > 0 ? [im, -im] : [0]).map((part): ComplexPair => [re, part]);
  });
}
