// The patterns of oscillation that are born at a multiple Hopf point of identical cells, each once.
import { type Isotropy, MOST_SHIFTS, symmetricHopf } from "../cycle/isotropy.js";
import type { HopfPlace } from "../equilibrium/multiple-hopf.js";
import type { Hopf } from "../equilibrium/normal-form.js";
import { complexOf, lengthOf, moduli, rescaled, times } from "../equilibrium/pencil.js";
import type { Pattern } from "../io/pattern.js";
import type { ComplexVector } from "../linalg/complex-lu.js";
import { leastBy } from "../linalg/least.js";
import type { System } from "../model/system.js";
import type { Permutation } from "./invariance.js";
import {
  charactersOf,
  criticalSpace,
  isIrreducible,
  projected,
  SAME_MODE,
  type Space,
  singledModes,
  unit,
} from "./modes.js";
import { type Cells, patternOf } from "./naming.js";
import { classesOf } from "./network.js";
import { groupOf, leadersUnder, Symmetries } from "./symmetries.js";

/** The most permutations that are searched for patterns: those of a ring of 400 cells. */
const MOST_PERMUTATIONS = 800;
/** From so many cells that are all coupled alike, only the two clusters and the even rotating waves are followed. */
const MANY_CELLS = 6;
/** With more pairs of roots, the orbits have more equal multipliers than are sure to be counted. */
const MOST_PAIRS = 7;
/** The eigenvector at the end of a branch is a known mode if it agrees this well. */
const ARRIVED = 1e-4;

/** The start of one branch. */
export interface Birth {
  readonly hopf: Hopf;
  readonly isotropy: Isotropy;
  readonly pattern: Pattern;
}

export interface Patterns {
  readonly symmetries: Symmetries;
  readonly births: readonly Birth[];
  /**
   * The part of a real vector that the symmetries move as they move the critical modes. It is given only if symmetry alone
   * makes the roots equal, so that they stay equal as parameters change.
   */
  readonly alikePart?: (v: Float64Array) => Float64Array;
  /** Whether the symmetry is too small to explain the point, so that patterns are likely to be missing. */
  readonly partial: boolean;
  /** Whether a further branch, with less symmetry, is known to start here, or is not ruled out. */
  readonly others?: "exist" | "possible";
}

const partsOf = ({ re, im }: ComplexVector): Float64Array[] => [re, im];

const turned = (mode: ComplexVector, angle: number): ComplexVector =>
  times([Math.cos(angle), Math.sin(angle)], mode);

/** The angles by which `other` may be turned to be a permutation of `mode`: those that make some entry equal to its largest. */
function anglesBetween(mode: ComplexVector, other: ComplexVector, tolerance: number): number[] {
  const sizes = moduli(mode);
  const top = sizes.indexOf(Math.max(...sizes));
  return [...moduli(other).entries()]
    .filter(([, size]) => Math.abs(size - sizes[top]) < tolerance)
    .map(([i]) => Math.atan2(mode.im[top], mode.re[top]) - Math.atan2(other.im[i], other.re[i]));
}

/** Whether two eigenvectors are one oscillation, but for a symmetry and a shift in time. */
export function sameMode(symmetries: Symmetries, a: Hopf, b: Hopf): boolean {
  const [mode, other] = [a, b].map(({ eigenvector }) =>
    unit(rescaled(eigenvector, symmetries.network.units, -1)),
  );
  return anglesBetween(mode, other, ARRIVED).some((angle) =>
    symmetries.mapping(partsOf(mode), partsOf(turned(other, angle)), ARRIVED),
  );
}

function isotropyOf(symmetries: Symmetries, mode: ComplexVector): Isotropy {
  const n = mode.re.length;
  const leaders = leadersUnder(symmetries.generators(partsOf(mode), SAME_MODE), n);
  const orders = anglesBetween(mode, mode, SAME_MODE)
    .map((angle) => Math.round(1 / ((angle / (2 * Math.PI) + 1) % 1)))
    .filter((order) => order > 1 && order <= n);
  for (const order of [...new Set(orders)].sort((a, b) => b - a)) {
    const next = symmetries.mapping(partsOf(mode), partsOf(turned(mode, (2 * Math.PI) / order)), SAME_MODE);
    if (next) return { leaders, next, order, shifts: order <= MOST_SHIFTS, weak: 0 };
  }
  return { leaders, next: leaders.map((_, i) => i), order: 1, shifts: false, weak: 0 };
}

/** Whether any two of the cells may be exchanged while the others stay. */
function exchangeable(symmetries: Symmetries, cells: readonly number[]): boolean {
  const numbers = symmetries.network.units.map((_, i) => cells.indexOf(i));
  return cells
    .slice(1)
    .every((i) => symmetries.mapping([numbers], [numbers.with(i, 0).with(cells[0], numbers[i])], 0));
}

/** Two clusters of any sizes, and rotating waves of equal clusters. */
function clusterModes(critical: Space, cells: readonly number[]): ComplexVector[] {
  const n = cells.length;
  const modeOf = (angleOf: (cell: number) => number): ComplexVector => {
    const v = complexOf(new Float64Array(critical[0].re.length));
    for (const [j, i] of cells.entries()) [v.re[i], v.im[i]] = [Math.cos(angleOf(j)), Math.sin(angleOf(j))];
    return unit(projected(v, critical));
  };
  const counts = cells.map((_, k) => k + 1);
  return [
    ...counts.filter((size) => 2 * size <= n).map((size) => modeOf((j) => (j < size ? 0 : Math.PI))),
    ...counts.filter((k) => k > 2 && n % k === 0).map((k) => modeOf((j) => (-2 * Math.PI * j) / k)),
  ];
}

/** The cells in the order of the rotation that takes each to its nearest neighbour, if some symmetry runs through them all. */
function inRingOrder(
  cells: readonly number[],
  group: readonly Permutation[],
  near: Float64Array,
): number[] | undefined {
  const rings = group
    .map((permutation) => {
      const ring = new Set([cells[0]]);
      for (const i of ring) ring.add(permutation[i]);
      return [...ring];
    })
    .filter(({ length }) => length === cells.length);
  return leastBy(rings, (ring) => -near[ring[1]]);
}

/**
 * Where a wave repeats after four cells, the normal form has one more cubic term. It gives a fourth branch, without the
 * symmetry of a reflection or a rotation, if the coefficients of the other three form an acute triangle.
 */
function hasFourthBranch(births: readonly Birth[], units: Float64Array): boolean {
  if (births.length !== 3 || !births.some(({ isotropy }) => isotropy.order === 4)) return false;
  const corners = births.map(({ hopf }) =>
    hopf.form.c1.map((x) => x / lengthOf(rescaled(hopf.eigenvector, units, -1)) ** 2),
  );
  return corners.every(([x, y], k) => {
    const [a, b] = [corners[(k + 1) % 3], corners[(k + 2) % 3]];
    return (a[0] - x) * (b[0] - x) + (a[1] - y) * (b[1] - y) > SAME_MODE * (x * x + y * y);
  });
}

function withoutMeans(v: Float64Array, orbits: readonly number[][]): Float64Array {
  const rest = v.slice();
  for (const orbit of orbits) {
    const mean = orbit.reduce((sum, i) => sum + v[i], 0) / orbit.length;
    for (const i of orbit) rest[i] -= mean;
  }
  return rest;
}

/** Nothing if no permutation of coupled cells singles out a pattern. */
export function patternsAt(system: System, place: HopfPlace, pairs: number): Patterns | undefined {
  if (pairs > MOST_PAIRS) return undefined;
  const symmetries = new Symmetries(system, place);
  const { network } = symmetries;
  const generators = symmetries.generators();
  const critical = generators.length > 0 ? criticalSpace(system, place, network.units, pairs) : [];
  if (critical.length < pairs) return undefined;
  const orbits = classesOf(leadersUnder(generators, system.n));
  const sizes = critical.map(moduli);
  const moving = orbits.filter((orbit) => orbit.some((i) => sizes.some((size) => size[i] > SAME_MODE)));
  const states = leastBy(
    moving.filter(({ length }) => length > 1),
    ({ length }) => length,
  );
  const near = states && network.nearness(states[0]);
  if (!states || !near || states.some((i) => near[i] === 0)) return undefined;

  const alike = states.length > 3 && pairs === states.length - 1 && exchangeable(symmetries, states);
  const listed = alike && states.length >= MANY_CELLS;
  const group = listed ? [] : groupOf(generators, moving.flat(), MOST_PERMUTATIONS);
  const ring = alike ? undefined : inRingOrder(states, group, near);
  const cells: Cells = {
    states: ring ?? states,
    ring: ring !== undefined && ring.length > 2,
    mirror: group.length === 2,
  };
  const state = place.state.slice();
  for (const orbit of orbits) for (const i of orbit) state[i] = place.state[orbit[0]];

  const births: Birth[] = [];
  for (const mode of listed ? clusterModes(critical, states) : singledModes(critical, group)) {
    const isotropy = isotropyOf(symmetries, mode);
    const hopf = symmetricHopf(system, { ...place, state }, isotropy);
    if (births.some((known) => sameMode(symmetries, known.hopf, hopf))) continue;
    const pattern = patternOf(system.model.states, cells, mode, isotropy);
    // Without a reflection, the two directions of a wave are different branches.
    if (
      cells.ring &&
      pattern.waveNumber &&
      births.some((known) => known.pattern.description === pattern.description)
    )
      pattern.description += ", in the other direction";
    births.push({ hopf, isotropy, pattern });
  }
  if (births.length === 0) return undefined;
  const rank = ({ pattern }: Birth): string => `${pattern.type} ${pattern.description}`;
  births.sort((a, b) => Number(rank(a) > rank(b)) - Number(rank(a) < rank(b)));
  const characters = charactersOf(critical, group);
  const irreducible = listed || isIrreducible(characters);
  const alikePart = (v: Float64Array): Float64Array =>
    listed
      ? withoutMeans(v, orbits)
      : v.map((_, i) =>
          group.reduce((sum, g, k) => sum + (pairs * characters[k][0] * v[g[i]]) / group.length, 0),
        );
  const exist = hasFourthBranch(births, network.units) ? "exist" : undefined;
  return {
    symmetries,
    births,
    partial: !irreducible && !cells.ring,
    alikePart: irreducible ? alikePart : undefined,
    others: pairs > 2 || !irreducible ? "possible" : exist,
  };
}
