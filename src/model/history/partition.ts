// The panels that resolve one kernel. The whole interval is scanned first, so that a narrow peak is not passed over.
import { type Estimate, NEAREST, type Panel, panelOf, type QuadratureAccuracy, split } from "./panels.js";

export interface Partition {
  /** In order. */
  readonly panels: readonly Panel[];
  /** Where the integral ends, or has been cut off. */
  readonly length: number;
  /** The integral of the modulus. */
  readonly mass: number;
}

/** Why a kernel has no partition. */
export type Flaw = "undefined" | "growing" | "slow" | "rough";

type Estimator = (panels: readonly Panel[]) => Estimate[];

/** The scan halves the interval so many times, and so many at most while it meets nothing but zeros. */
const SCAN = { levels: 5, most: 11 };
/** An infinite integral is cut off at a power of two between these. While they show only zeros, they are scanned in more `parts`. */
const OCTAVES = { first: -40, last: 50, parts: [1, 8, 64] };
/** A kernel that overflows serves if it has fallen to this power of the tail allowed. One that falls by this factor in an octave decays. */
const OVERFLOW_TAIL = 0.25;
const SLOW_DECAY = 0.99;
/** The cut may lie at most this many times beyond the peak of a kernel that decays like a power. */
const LONGEST_TAIL = 2 ** 13;
const MAX_PANELS = 4000;
/** An error below this share of the integral that is spread over so many panels, and does not fall as they are split, is rounding. */
const NOISE = { panels: 40, error: 1e-3 };
/** Rounding in the kernel may keep the panels from their tolerance. Up to this error, they still serve. */
export const SERVICEABLE = 1e-9;
/** On a panel narrower than this share of its place, rounding merges the nodes, and a pole between them looks smooth. */
const COLLAPSED = 1e-14;
/** Two parts are replaced by their whole if the integrals agree to this multiple of the tolerance. */
const AGREEMENT = 30;

interface Branch {
  readonly panel: Panel;
  readonly estimate: Estimate;
  parts?: Branch[];
}

/** The integral of the modulus over each octave, up to the first without a value. There, a power times an exponential is ∞ × 0. */
function octaveMasses(estimate: Estimator, parts: number): number[] {
  const count = OCTAVES.last - OCTAVES.first;
  const at = (k: number): number => 2 ** (OCTAVES.first + k / parts);
  const estimates = estimate(Array.from({ length: count * parts }, (_, k) => panelOf(0, at(k), at(k + 1))));
  const masses = new Array<number>(count).fill(0);
  for (const [k, { mass }] of estimates.entries()) masses[Math.floor(k / parts)] += mass;
  const broken = masses.findIndex((mass) => !Number.isFinite(mass));
  return broken < 0 ? masses : masses.slice(0, broken);
}

/** The length beyond which a kernel on [0, ∞) is negligible. */
function cutOff(estimate: Estimator, tail: number): number | Flaw {
  for (const parts of OCTAVES.parts) {
    const masses = octaveMasses(estimate, parts);
    if (masses.length === 0) return "undefined";
    const most = Math.max(...masses);
    if (most < NEAREST) continue;
    const last = masses.findLastIndex((mass) => mass > tail * most);
    const next = masses[last + 1];
    const overflows =
      masses.length < OCTAVES.last - OCTAVES.first && masses[last] < tail ** OVERFLOW_TAIL * most;
    if (next === undefined && !overflows)
      return masses[last] < SLOW_DECAY * masses[last - 1] ? "slow" : "growing";
    // A second, slower exponential ends abruptly. A power falls as much in each octave as in the one before.
    const steady = next / masses[last] > masses[last] / masses[last - 1] / 2;
    if (steady && 2 ** (last - masses.indexOf(most)) > LONGEST_TAIL) return "slow";
    // The nodes of one octave may have seen only the flank of a peak in the next.
    return 2 ** (OCTAVES.first + last + (next === undefined ? 1 : 2));
  }
  return 1;
}

export function partitionOf(
  estimate: Estimator,
  bounded: boolean,
  { tolerance, tail }: QuadratureAccuracy,
): Partition | Flaw {
  const length = bounded ? 1 : cutOff(estimate, tail);
  if (typeof length === "string") return length;
  const grow = (panels: Panel[]): Branch[] =>
    estimate(panels).map((own, k) => ({ panel: panels[k], estimate: own }));
  const [root] = grow([panelOf(0, 0, length)]);
  let leaves = [root];
  let mass = 0;
  for (let level = 0, before = Infinity; ; level++) {
    // A kernel that overflows where it has all but vanished ends there.
    const broken = leaves.findIndex((leaf) => !Number.isFinite(leaf.estimate.mass));
    const finite = broken < 0 || level < SCAN.levels ? leaves : leaves.slice(0, broken);
    mass = finite.reduce((sum, leaf) => sum + leaf.estimate.mass, 0);
    if (finite !== leaves && (bounded || !(finite[broken - 1]?.estimate.mass < SERVICEABLE * mass)))
      return "undefined";
    leaves = finite;
    const scanning = level < SCAN.levels || (mass < NEAREST && level < SCAN.most);
    const open = leaves.filter(
      ({ panel, estimate: { error } }) =>
        (scanning || error > tolerance * mass) && panel.to - panel.from > NEAREST,
    );
    const error = open.reduce((sum, leaf) => sum + leaf.estimate.error, 0);
    if (open.length > NOISE.panels && error < NOISE.error * mass && error > before / 2) break;
    before = error;
    if (open.length === 0 || leaves.length + open.length > MAX_PANELS) break;
    const parts = grow(open.flatMap(({ panel }) => split(panel, length, bounded)));
    open.forEach((leaf, k) => {
      leaf.parts = parts.slice(2 * k, 2 * k + 2);
    });
    leaves = leaves.flatMap((leaf) => leaf.parts ?? [leaf]);
  }
  const errorOf = ({ panel: { from, to }, estimate: own }: Branch): number =>
    to - from < COLLAPSED * Math.abs(from) ? own.mass : own.error;
  if (leaves.reduce((sum, leaf) => sum + errorOf(leaf), 0) > SERVICEABLE * mass) return "rough";

  const last = leaves.findLast(({ estimate: own }) => own.mass > tail * mass);
  const end = bounded || !last ? length : last.panel.to;
  const merged = ({ panel, estimate: own, parts }: Branch): Branch[] => {
    if (panel.from >= end) return [];
    if (!parts) return [{ panel, estimate: own }];
    const below = parts.flatMap(merged);
    const whole =
      below.length === 2 &&
      panel.to <= end &&
      own.error <= tolerance * mass &&
      Math.abs(own.sum - below[0].estimate.sum - below[1].estimate.sum) <= AGREEMENT * tolerance * mass;
    return whole ? [{ panel, estimate: own }] : below;
  };
  return { panels: merged(root).map(({ panel }) => panel), length: end, mass };
}
