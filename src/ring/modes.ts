// The critical modes of a multiple Hopf point, and those among them that symmetry alone singles out.
// By the equivariant Hopf theorem, a branch of cycles leaves along each mode that is, up to a factor, the only one with its symmetry.
import { Linearisation } from "../equilibrium/linearisation.js";
import type { HopfPlace } from "../equilibrium/multiple-hopf.js";
import {
  addMultiple,
  complexOf,
  conjugate,
  lengthOf,
  Pencil,
  pairing,
  times,
} from "../equilibrium/pencil.js";
import type { ComplexVector } from "../linalg/complex-lu.js";
import { eigenvalues } from "../linalg/eigenvalues.js";
import { weakestDirections } from "../linalg/null-space.js";
import { Random } from "../linalg/random.js";
import { type ComplexPair, modulus, separation } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import type { Permutation } from "./invariance.js";

/** An orthonormal basis. The states are in units that every symmetry keeps. */
export type Space = readonly ComplexVector[];

/** Entries of unit modes that agree this well are equal. Their error is that of the derivatives, over the gap to the next root. */
export const SAME_MODE = 1e-6;
/** Inverse iteration takes so many `rounds` at this `distance` from the root, relative to it, so that it favours no mode. */
const INVERSE = { rounds: 3, distance: 1e-8 };
/** A vector is a mode if Δ shrinks it to this share of the rate, and is new if this share of it lies outside the known ones. */
const INDEPENDENT = 1e-4;
/** The most subspaces that are searched for modes. A ring has four. */
const MOST_SPACES = 80;

export const inner = (a: ComplexVector, b: ComplexVector): ComplexPair => pairing(conjugate(a), b);

export const unit = (v: ComplexVector): ComplexVector => times([1 / lengthOf(v), 0], v);

/** Entry i is that of v at `permutation[i]`. */
export const permuted = ({ re, im }: ComplexVector, permutation: Permutation): ComplexVector => ({
  re: re.map((_, i) => re[permutation[i]]),
  im: im.map((_, i) => im[permutation[i]]),
});

const seeded = (random: Random, n: number): ComplexVector => ({ re: random.vector(n), im: random.vector(n) });

function combined(space: Space, weight: (k: number) => ComplexPair): ComplexVector {
  const zero = complexOf(new Float64Array(space[0].re.length));
  return space.reduce((sum, v, k) => addMultiple(sum, weight(k), v), zero);
}

/** The part of a vector that lies in a space. */
export const projected = (v: ComplexVector, space: Space): ComplexVector =>
  combined(space, (k) => inner(space[k], v));

function spanOf(vectors: readonly ComplexVector[]): Space {
  const basis: ComplexVector[] = [];
  for (const vector of vectors) {
    const rest = unit(vector);
    for (const known of [...basis, ...basis]) addMultiple(rest, inner(known, times([-1, 0], rest)), known);
    if (lengthOf(rest) > INDEPENDENT) basis.push(unit(rest));
  }
  return basis;
}

/** The null space of Δ(iω). It falls short of the `multiplicity` where the roots lack eigenvectors. */
export function criticalSpace(
  system: System,
  { value, state, omega }: HopfPlace,
  units: Float64Array,
  multiplicity: number,
): Space {
  const pencil = new Pencil(new Linearisation(system, state, value).terms(), units);
  const lu = pencil.matrix.factors(INVERSE.distance * omega, omega);
  const random = new Random();
  let space = spanOf(Array.from({ length: multiplicity }, () => seeded(random, system.n)));
  for (let round = 0; round < INVERSE.rounds; round++)
    space = spanOf(space.map((v) => lu.solve(pencil.apply(omega, 1, v))));
  return space.filter((v) => lengthOf(pencil.apply(omega, 0, v)) < INDEPENDENT * pencil.matrix.rate);
}

/** The parts of a space on which a permutation acts as a shift in time. */
function eigenspaces(space: Space, permutation: Permutation): Space[] {
  const d = space.length;
  const images = space.map((v) => permuted(v, permutation));
  const entries = space.map((a) => images.map((b) => inner(a, b)));
  /** The real matrix of the action minus a number, on the real parts and then the imaginary parts. */
  const realForm = (shift: ComplexPair): Float64Array =>
    Float64Array.from({ length: 4 * d * d }, (_, k) => {
      const [row, column] = [Math.floor(k / (2 * d)), k % (2 * d)];
      const [re, im] = entries[row % d][column % d].map(
        (x, part) => x - (row % d === column % d ? shift[part] : 0),
      );
      return row < d === column < d ? re : row < d ? -im : im;
    });
  // A scaled copy of the identity is the one case that the QR iteration may stall on, and it splits nothing.
  if (realForm(entries[0][0]).every((x) => Math.abs(x) < SAME_MODE)) return [];
  return eigenvalues(realForm([0, 0]), 2 * d)
    .filter(
      (z, k, all) => modulus(z) > 1 - SAME_MODE && all.findIndex((w) => separation(w, z) < INDEPENDENT) === k,
    )
    .map((z) => {
      const weak = weakestDirections(realForm(z), 2 * d).filter(({ gain }) => gain < INDEPENDENT);
      return spanOf(weak.map(({ vector }) => combined(space, (k) => [vector[k], vector[d + k]])));
    })
    .filter(({ length }) => length > 0 && length < d);
}

/** The modes that are fixed by their symmetry, without those that a permutation of the group makes of another. */
export function singledModes(critical: Space, group: readonly Permutation[]): ComplexVector[] {
  const random = new Random();
  const probes = [0, 1].map(() => unit(projected(seeded(random, critical[0].re.length), critical)));
  /** Two numbers that tell a subspace from others, whatever its basis. */
  const markOf = (space: Space): ComplexPair => {
    const [first, second] = probes.map((probe) => lengthOf(projected(probe, space)));
    return [first, second];
  };
  const marks: ComplexPair[] = [];
  const spaces = [critical];
  for (const space of spaces) {
    for (const part of space.length > 1
      ? group.flatMap((permutation) => eigenspaces(space, permutation))
      : []) {
      const mark = markOf(part);
      if (spaces.length >= MOST_SPACES || marks.some((known) => separation(known, mark) < SAME_MODE))
        continue;
      spaces.push(part);
      marks.push(...group.map((permutation) => markOf(part.map((v) => permuted(v, permutation)))));
    }
  }
  return spaces.flatMap((space) => (space.length === 1 ? space : []));
}

/** The trace of each permutation on a space. */
export function charactersOf(space: Space, group: readonly Permutation[]): ComplexPair[] {
  return group.map((permutation) =>
    space.map((v) => inner(v, permuted(v, permutation))).reduce((a, b) => [a[0] + b[0], a[1] + b[1]]),
  );
}

/** Whether no smaller part of a space is kept by the whole group. Otherwise its roots coincide by chance. */
export function isIrreducible(characters: readonly ComplexPair[]): boolean {
  return Math.round(characters.reduce((sum, z) => sum + modulus(z) ** 2, 0) / characters.length) === 1;
}
