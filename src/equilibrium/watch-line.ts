// The line right of which a branch watches the roots of a large system. The usual one may have hundreds on its right.
// Those further left than the first few cannot cross the axis before these do, and every sample counts its roots anew.
import { type ComplexPair, modulus } from "../linalg/vector.js";

/** The roots right of a line, rightmost first. */
export interface Watched {
  readonly roots: readonly ComplexPair[];
  readonly floor: number;
}

/** The line keeps between the `least` and the `most` stable roots or pairs on its right, and at first up to so many `roots`. */
const STABLE = { least: 3, most: 6, roots: 12 };
/** With too few, the strip grows by this factor from one sample to the next. */
const WIDENING = 1.3;
/** The strip is at least this share of the usual one, or of the largest root that is watched. */
const NARROWEST = 1 / 20;
/** A first line is halved at most so often. The stiffest roots lie this far beyond the slowest. */
const MOST_HALVINGS = 24;

/** `count` gives the number of roots right of a line, or NaN if one lies on it. */
export function firstLine(usual: number, count: (line: number) => number): number {
  let all = count(usual);
  if (all <= STABLE.roots) return usual;
  const unstable = count(usual / 2 ** MOST_HALVINGS) || 0;
  let line = usual;
  for (let k = 0; k < MOST_HALVINGS && !(all - unstable <= STABLE.roots); k++) {
    line /= 2;
    all = count(line);
  }
  return line;
}

/** The line for a system like the one at which some roots were watched. */
export function nextLine(usual: number, { roots, floor }: Watched): number {
  const stable = [...new Set(roots.filter(([re]) => re < 0).map(([re]) => re))];
  let line = stable.length < STABLE.least ? WIDENING * floor : floor;
  // In the widest gap, the line is cheap to walk along.
  for (let k = STABLE.least, widest = 0; stable.length > STABLE.most && k <= STABLE.most; k++) {
    if (stable[k - 1] - stable[k] <= widest) continue;
    widest = stable[k - 1] - stable[k];
    line = stable[k] + widest / 2;
  }
  const largest = roots.reduce((most, root) => Math.max(most, modulus(root)), 0);
  return Math.max(usual, Math.min(line, -NARROWEST * Math.min(-usual, largest)));
}
