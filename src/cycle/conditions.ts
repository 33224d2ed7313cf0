// The one equation that singles out a curve of bifurcations among the cycles of two parameters.
import { leastBy } from "../linalg/least.js";
import { type ComplexPair, modulus, separation } from "../linalg/vector.js";

export type CycleLocusKind = "cycle-fold" | "period-doubling" | "torus" | "cycle-branch-point" | "homoclinic";

/** Which multipliers are critical. */
export interface Critical {
  readonly kind: CycleLocusKind;
  readonly multiplicity?: number;
}

/** A point of the surface of cycles, of which only that is computed which a condition asks for. */
export interface Probed {
  /** Two directions that span the surface. */
  frame(): readonly Float64Array[];
  multipliers(): readonly ComplexPair[];
  /** The point at an offset in the second of those directions. */
  beside(offset: number): Probed;
}

/** A smooth function of orbits near the one that it was made for, which is zero on the curve. */
export interface Condition {
  of(probe: Probed): number;
  /** Whether it is the area of a fold. */
  readonly geometric?: boolean;
  /** If it is about ±(|μ| - 1) for one real multiplier μ: that sign. */
  readonly sense?: number;
}

/** Multipliers from the first modulus up are factors of the determinant. Those from the second are divided out. */
const MODULI = { counted: 0.7, large: 1e3 };
/** A multiplier nearer than this to the critical one does not scale the determinant any further. */
const MEETING = 0.1;
/** With no multiplier this near its place, the critical one passes too fast for any orbit to show it there. */
const ABRUPT = 0.3;
/** Pairs of multipliers that are this close are equal by a symmetry. */
const EQUAL = 1e-5;
/** The length of the differences across a tongue. */
const ACROSS = 1e-4;

export const targetOf = (kind: CycleLocusKind): number => (kind === "period-doubling" ? -1 : 1);

export const byDistanceFrom = (multipliers: readonly ComplexPair[], target: number): ComplexPair[] =>
  multipliers.toSorted((a, b) => separation(a, [target, 0]) - separation(b, [target, 0]));

export const isAbrupt = ({ kind }: Critical, multipliers: readonly ComplexPair[]): boolean =>
  kind !== "torus" && multipliers.every((z) => separation(z, [targetOf(kind), 0]) > ABRUPT);

interface Pair {
  readonly cosine: number;
  readonly product: number;
  readonly members: readonly ComplexPair[];
}

/**
 * The two multipliers whose mean and product are nearest `cosine` and 1, and how far the next two are from them. Those
 * measures stay smooth at a resonance, past which both multipliers are real.
 */
export function criticalPair(multipliers: readonly ComplexPair[], cosine: number): Pair & { gap: number } {
  const pairs = multipliers.flatMap((z, k): Pair[] =>
    (z[1] > 0 ? [z] : multipliers.slice(k + 1).filter((w) => z[1] === 0 && w[1] === 0))
      .map((w) => ({ cosine: (z[0] + w[0]) / 2, product: z[0] * w[0] + z[1] ** 2, members: [z, w] }))
      .filter(({ product }) => product > 0),
  );
  const distance = (a: Pair, b: Omit<Pair, "members">): number =>
    Math.hypot(
      a.cosine / Math.sqrt(a.product) - b.cosine / Math.sqrt(b.product),
      Math.log(a.product / b.product) / 2,
    );
  const pair = leastBy(pairs, (own) => distance(own, { cosine, product: 1 }));
  if (!pair) return { cosine: Number.NaN, product: Number.NaN, members: [], gap: 1 };
  const gaps = pairs.map((own) => distance(own, pair)).filter((gap) => gap > EQUAL);
  return { ...pair, gap: Math.min(1, ...gaps) };
}

/** The multipliers of a point of a curve that are not critical, by falling modulus. */
export function otherMultipliers(
  critical: Critical,
  multipliers: readonly ComplexPair[],
  cosine: number,
): ComplexPair[] {
  const { kind, multiplicity = 1 } = critical;
  if (kind === "torus") {
    const { members } = criticalPair(multipliers, cosine);
    return multipliers.filter(([re, im]) => !members.some((z) => separation(z, [re, Math.abs(im)]) < EQUAL));
  }
  if (isAbrupt(critical, multipliers)) {
    const passing = multipliers.findLast((z) => z[1] === 0 && modulus(z) > 1 + ABRUPT);
    return multipliers.filter((z) => z !== passing);
  }
  const target = targetOf(kind);
  const sorted = byDistanceFrom(multipliers, target);
  const [first, second] = sorted;
  // Two multipliers that are about to meet have large errors, but their product does not.
  const meet =
    multiplicity === 1 && second && first[1] === -second[1] && separation(first, second) < 2 * ABRUPT;
  const rest: ComplexPair[] = meet
    ? [[(first[0] * second[0] + first[1] ** 2) * target, 0], ...sorted.slice(2)]
    : sorted.slice(multiplicity);
  return rest.sort((a, b) => modulus(b) - modulus(a) || b[1] - a[1]);
}

/** det(I ∓ M) over the multipliers that matter. Unlike the critical multiplier, it is smooth where that meets another. */
function determinant(others: readonly ComplexPair[], target: number): Condition {
  const [counted, large] = [MODULI.counted, MODULI.large].map(
    (least) => others.filter((z) => modulus(z) > least).length,
  );
  const over = (multipliers: readonly ComplexPair[], count: number, least: number): number =>
    multipliers.reduce((all, z, k) => {
      const size = k < count ? Math.max(least, separation(z, [target, 0])) / (k < large ? modulus(z) : 1) : 1;
      return all * size * (z[1] === 0 && z[0] * target > 1 ? -1 : 1);
    }, 1);
  const rest = over(others, counted + 1, MEETING);
  return {
    of: (probe) => over(probe.multipliers(), counted + 2, 0) / Math.abs(rest),
    sense: -Math.sign(rest),
  };
}

/**
 * Without damping, both multipliers of a pair are critical together, and the determinant is a parabola across a tongue, whose
 * two sides may be closer than any step can tell. This is the offset from the side on which it rises, or from the middle.
 */
export function sideOfTongue(determinant: Condition): Condition {
  return {
    of(probe) {
      const [own, ahead, behind] = [probe, probe.beside(ACROSS), probe.beside(-ACROSS)].map(determinant.of);
      const [slope, curvature] = [(ahead - behind) / (2 * ACROSS), (ahead - 2 * own + behind) / ACROSS ** 2];
      const root = Math.sqrt(Math.max(0, slope * slope - 2 * own * curvature));
      return slope > 0 && root > 0 ? (2 * own) / (slope + root) : (slope - root) / curvature;
    },
  };
}

export function conditionOf(
  critical: Critical,
  multipliers: readonly ComplexPair[],
  cosine: number,
): Condition {
  const { kind, multiplicity = 1 } = critical;
  const target = targetOf(kind);
  if (kind === "torus") return { of: (probe) => Math.log(criticalPair(probe.multipliers(), cosine).product) };
  if (multiplicity > 1)
    return {
      of: (probe) =>
        byDistanceFrom(probe.multipliers(), target)
          .slice(0, multiplicity)
          .reduce((sum, [re]) => sum + (re * target) / multiplicity, -1),
    };
  return determinant(otherMultipliers(critical, multipliers, cosine), target);
}
