// The start of a curve of bifurcations of equilibria: its kind, its first point, and the curves through a singular point.
import { Box } from "../continuation/box.js";
import { SAME_CURVE } from "../continuation/bridge.js";
import { attempt, ComputationError } from "../errors.js";
import { weakestDirections } from "../linalg/null-space.js";
import { Random } from "../linalg/random.js";
import {
  addScaled,
  modulus,
  normalised,
  product,
  scaled,
  shifted,
  unitVector,
  weightedDistance,
} from "../linalg/vector.js";
import { inwards, type System } from "../model/system.js";
import { VANISHED } from "./ends.js";
import { Linearisation } from "./linearisation.js";
import { LocusChart, type LocusSample, PACE, type Solved } from "./locus-chart.js";
import { type Anchor, type Locus, STATE } from "./locus-equations.js";
import { INDICATOR, UNUSED } from "./locus-indicators.js";
import { criticalTerms, type Deflation } from "./multiple-hopf.js";
import { complexOf, Pencil, pairing, rescaled } from "./pencil.js";
import { Spectrum } from "./spectrum.js";

/** An equilibrium with a root on the axis. */
export interface LocusSeed {
  /** With "zero-root", the equations decide between a fold and a branch point. */
  readonly kind: "hopf" | "fold" | "zero-root";
  readonly place: readonly number[];
  readonly state: Float64Array;
  readonly omega: number;
  /** The parameter that is to keep its value, for a seed on a cut. */
  readonly fixed?: number;
  readonly deflation?: Deflation;
}

/** A start with an indicator within so many `noises` of zero moves by this `step`, which is off any round value. */
const NUDGE = { noises: 1e3, step: 1.3e-3 };
/** A root within this share of the margin of the spectrum is zero. Rounding splits a double one by far less. */
export const ZERO_ROOT = 1e-5;
/** A trial point lies about this `share` of each range and size away. The other two make all its offsets unequal. */
const TRIAL = { share: 1e-2, parameters: 1.3, states: 2.1 };
/** An entry of a unit null vector, or the push of a parameter along it beside the margin, is zero below this. */
const NO_PART = 1e-6;
/** A parameter that moves more slowly than this along the curve stands still. */
export const STANDING = 1e-4;
/**
 * The curves through a singular point are sought at this `distance`, in so many `directions`. One that lies `far` times further
 * does not pass the point, and two are the same if their tangents are this `near`.
 */
const RAYS = { distance: 0.013, directions: 10, far: 4, near: 0.03 };

/** The states that are zero, and stay so whatever the parameters and the other states do. */
function pinnedStates(system: System, { place, state }: LocusSeed): boolean[] {
  const { sizes } = system;
  let pinned = Array.from(state, (x, i) => Math.abs(x) < VANISHED * sizes[i]);
  const moved = system.ranges.map(
    (range, axis) =>
      place[axis] +
      (TRIAL.parameters + axis) * TRIAL.share * (range.high - range.low) * inwards(range, place[axis]),
  );
  for (let round = 0; round < state.length; round++) {
    const trial = state.map((x, i) => (pinned[i] ? 0 : x + (TRIAL.share * sizes[i]) / (TRIAL.states + i)));
    const { f } = new Linearisation(system.along(0, moved), trial, moved[0]);
    if (pinned.every((zero, i) => !zero || f[i] === 0)) break;
    pinned = pinned.map((zero, i) => zero && f[i] === 0);
  }
  return pinned;
}

/** The equations of the curve through a seed, and that seed as a point of it with no tangent yet. `speed` is a typical rate. */
function equationsAt(
  system: System,
  seed: LocusSeed,
  pinned = pinnedStates(system, seed),
): { locus: Locus; anchor: Anchor; speed: number } {
  const { place, omega, fixed } = seed;
  const state = seed.state.map((x, i) => (pinned[i] ? 0 : x));
  const units = state.map((x, i) => Math.max(Math.abs(x), system.sizes[i]));
  const sides = [0, 1].map((axis) => new Linearisation(system.along(axis, place), state, place[axis]));
  const pencil = new Pencil(criticalTerms(sides[0], seed.deflation), units);
  const [right, left] = [false, true].map((transposed) => pencil.nullVector(omega, transposed));
  const beside = new Linearisation(
    sides[0].system,
    state.map((x, i) => x + TRIAL.share * units[i]),
    place[0],
  );
  // With one state and no delay, all rates vanish at a zero root, and only those beside it give a scale.
  const [own, other = 0] = [sides[0], beside].map((here) => attempt(() => -new Spectrum(here).margin));
  const speed = own !== undefined && own > TRIAL.share * other ? own : other;
  // Along a curve of branch points, neither parameter pushes the equilibrium along the null vector.
  const push = ({ slope, system: { sizes, n } }: Linearisation): number =>
    modulus(pairing(left, complexOf(slope.map((x, i) => x / units[i])))) * sizes[n];
  // Where a factor of all rates passes zero, only the push beside the equilibrium gives a scale.
  const persists = sides.every((side) => {
    const aside = push(new Linearisation(side.system, beside.state, side.value));
    return push(side) < NO_PART * Math.max(speed, aside || 0);
  });
  const kind = seed.kind === "zero-root" ? (persists ? "branch-point" : "fold") : seed.kind;
  const unfolded =
    kind === "branch-point" && !pinned.some((zero, i) => zero && Math.abs(right.re[i]) > NO_PART);
  const locus: Locus = { system, kind, pinned, unfolded, deflation: seed.deflation };
  const u = Float64Array.of(...place, ...state, ...(kind === "hopf" || unfolded ? [omega * omega] : []));
  const born = kind === "hopf" && omega === 0;
  const pace = unfolded ? speed : born ? speed ** 2 / PACE.fromZero : omega ** 2 / PACE.usual;
  const anchor = {
    u,
    tangent: unitVector(u.length, fixed ?? 0),
    right: rescaled(right, units, 1),
    left: rescaled(left, units, -1),
    pace,
  };
  return { locus, anchor, speed };
}

function isInside({ system }: Locus, { u, indicators }: LocusSample): boolean {
  return !new Box(system.ranges).passed(u) && indicators[INDICATOR.domain].value > 0;
}

/** The same curve a little way on, if the sample is so regular that its tangent leads there. */
function nudged(chart: LocusChart, { u, tangent }: LocusSample, offset: number): Solved | undefined {
  const pose = attempt(() =>
    chart.poseNear({ u: shifted(u, offset, tangent), tangent }, product(chart.weights, tangent)),
  );
  return pose && weightedDistance(chart.weights, pose.tangent, tangent) < SAME_CURVE ? pose : undefined;
}

/** The first point of a curve from a codimension-two point, at which whatever vanishes has no sign yet. */
function specialStart(locus: Locus, anchor: Anchor, direction: Float64Array, speed: number): LocusSample {
  const sample = new LocusChart(locus, { ...anchor, tangent: direction }).describe(anchor.u, direction);
  const indicators = sample.indicators.map((indicator, k) => {
    const vanishes =
      k >= INDICATOR.roots
        ? Math.abs(indicator.value) < ZERO_ROOT * speed
        : k === INDICATOR.double && Math.abs(indicator.value) < ZERO_ROOT;
    return vanishes ? { ...indicator, value: 0 } : indicator;
  });
  return { ...sample, indicators, singular: true };
}

/** The first point of a curve from a cut on which the parameter `fixed` keeps its value, unless the equations are singular there. */
function regularStart(locus: Locus, anchor: Anchor, direction: Float64Array, fixed: number): LocusSample {
  const chart = new LocusChart(locus, anchor);
  const { tangent } = chart.withTangent(anchor.u, direction);
  const heading = scaled(tangent, tangent[fixed] < 0 ? -1 : 1);
  const across = Math.abs(tangent[fixed]) > STANDING * chart.units[fixed];
  const sample = chart.describe(across ? chart.solve(anchor.u, fixed) : anchor.u, heading);
  const beside = nudged(chart, sample, NUDGE.step) ?? nudged(chart, sample, -NUDGE.step);
  if (!beside) throw new ComputationError("the equations of the curve are singular");
  // A cut may hit a codimension-two point or a crossing exactly. From a little way off, the curve meets it like any other.
  const doubtful =
    sample.regularity < chart.leastGain(beside.lu) / 2 ||
    sample.indicators.some(
      (indicator, k) =>
        k !== INDICATOR.domain &&
        indicator !== UNUSED &&
        Math.abs(indicator.value) < NUDGE.noises * indicator.noise,
    );
  for (const offset of doubtful ? [NUDGE.step, -NUDGE.step] : []) {
    const pose = nudged(chart, sample, offset);
    const moved = pose && attempt(() => chart.describe(pose.u, pose.tangent, sample));
    if (moved && isInside(locus, moved)) return moved;
  }
  return sample;
}

/** The curve through a seed, and its first point. From a Bogdanov-Takens point, a Hopf curve heads towards ω > 0. */
export function startLocus(system: System, seed: LocusSeed): { locus: Locus; sample: LocusSample } {
  const { locus, anchor, speed } = equationsAt(system, seed);
  const { length } = anchor.u;
  if (locus.kind === "hopf" && seed.omega === 0)
    return { locus, sample: specialStart(locus, anchor, unitVector(length, length - 1), speed) };
  const direction = product(new Random().vector(length), new LocusChart(locus, anchor).units);
  if (seed.fixed === undefined) return { locus, sample: specialStart(locus, anchor, direction, speed) };
  try {
    return { locus, sample: regularStart(locus, anchor, direction, seed.fixed) };
  } catch (error) {
    const [ray] = error instanceof ComputationError && !locus.unfolded ? raysOf(locus, anchor) : [];
    if (!ray) throw error;
    return { locus, sample: ray };
  }
}

/** Whether a curve runs through a continuum of equilibria at one place, so that it has no extent in the plane. */
export function standsStill(locus: Locus, sample: LocusSample): boolean {
  const { units } = new LocusChart(locus, sample);
  return !sample.singular && [0, 1].every((axis) => Math.abs(sample.tangent[axis]) < NO_PART * units[axis]);
}

/** A point on each half of the curves that cross at a point, heading away from it. All are tangent to the kernel of the Jacobian. */
function raysOf(locus: Locus, anchor: Anchor): LocusSample[] {
  const chart = new LocusChart(locus, anchor);
  const { units, weights } = chart;
  const rows = attempt(() => chart.scaledRows(anchor.u));
  if (!rows) return [];
  const matrix = Float64Array.from(rows.flatMap((row, i) => [...scaled(row, 1 / chart.rowUnit(i))]));
  const [first, second] = weakestDirections(matrix, units.length).map(({ vector }) => product(vector, units));
  const rays: LocusSample[] = [];
  for (let k = 0; k < RAYS.directions; k++) {
    const angle = (2 * Math.PI * (k + 1 / 3)) / RAYS.directions;
    const tangent = addScaled(scaled(first, Math.cos(angle)), Math.sin(angle), second);
    const guess = { u: shifted(anchor.u, RAYS.distance, tangent), tangent };
    const found = attempt(() => chart.poseNear(guess, product(weights, tangent)));
    if (!found || weightedDistance(weights, found.u, anchor.u) > RAYS.far * RAYS.distance) continue;
    if (rays.some((ray) => weightedDistance(weights, ray.tangent, found.tangent) < RAYS.near)) continue;
    const ray = attempt(() => chart.describe(found.u, found.tangent));
    if (ray) rays.push(ray);
  }
  const exists = ({ omega }: LocusSample): boolean => locus.kind !== "hopf" || omega > 0;
  return rays.filter((ray) => exists(ray) && isInside(locus, ray));
}

/** A point beside a seed on each curve that crosses there, but for those on which one of the `known` points lies. */
export function crossingCurves(system: System, seed: LocusSeed, known: readonly LocusSeed[]): LocusSeed[] {
  const { locus, anchor } = equationsAt(
    system,
    seed,
    system.positive.map(() => false),
  );
  const { weights } = new LocusChart(locus, anchor);
  const rays = raysOf(locus, anchor);
  const heading = (u: Float64Array): Float64Array => normalised(weights, shifted(u, -1, anchor.u));
  const headings = rays.map(({ u }) => heading(u));
  const nearest = (direction: Float64Array): number => {
    const gaps = headings.map((other) => weightedDistance(weights, other, direction));
    return Math.min(...gaps) < SAME_CURVE ? gaps.indexOf(Math.min(...gaps)) : -1;
  };
  const covered = known.map(({ place, state, omega }) =>
    nearest(heading(Float64Array.of(...place, ...state, omega ** 2).subarray(0, anchor.u.length))),
  );
  return rays.flatMap(({ u, omega }, k) => {
    if (covered.includes(k)) return [];
    // A curve goes on through the point, unless its frequency vanishes there.
    if (locus.kind !== "hopf" || seed.omega > 0) covered.push(nearest(scaled(headings[k], -1)));
    const state = u.slice(STATE, STATE + system.n);
    return [{ ...seed, place: [u[0], u[1]], state, omega, fixed: 0 }];
  });
}
