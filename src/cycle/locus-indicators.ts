// What is watched along a curve of bifurcations of cycles: its other multipliers, and the degeneracies of its own.

import { type Indicator, reversed, type Sample, sideOf } from "../continuation/curve.js";
import { ComputationError } from "../errors.js";
import { type ComplexPair, modulus, separation } from "../linalg/vector.js";
import { INDICATOR, nearness } from "./chart.js";
import { isAbrupt, otherMultipliers, targetOf } from "./conditions.js";
import { type CubicCoefficient, criticalityAt } from "./criticality.js";
import { type Anchor, type CycleLocus, familyAt } from "./locus-surface.js";
import type { Family } from "./orbit.js";
import { fromOne } from "./weak.js";

/**
 * The places of the indicators. The `degenerate` one is the speed of the parameters on a fold curve, and the cubic coefficient on
 * the others. The next three are the resonances of a torus curve. The logarithms of the moduli, in falling order, start at `moduli`.
 */
export const WATCHED = {
  delay: 0,
  plusOne: 1,
  minusOne: 2,
  degenerate: 3,
  real: 4,
  third: 5,
  quarter: 6,
  moduli: 7,
} as const;

/** A solved point of a curve. */
export interface Located extends Anchor {
  /** The longest step that keeps track of the critical multipliers. */
  readonly reach: number;
  /** An estimate of the distance to the true curve, as a share of each range. */
  readonly error: number;
  /** How far off the curve the orbit was whose multipliers it has: in the condition or in the metric, whichever is more. */
  readonly residual: number;
  /** Whether the condition has changed its side within the step, as it does where two curves of one kind cross. */
  readonly flipped?: boolean;
  /** Whether the tangent has turned further in the step than a smooth curve is allowed to. */
  readonly kinked?: boolean;
  /** Whether it could not be solved, and was interpolated. */
  readonly bridged?: boolean;
  /** Where surfaces cross: the square of the distance by which they miss each other, and its rate along the curve. */
  readonly imperfection?: { readonly value: number; readonly rate: number };
}

export interface CycleLocusSample extends Sample, Located {
  readonly others: readonly ComplexPair[];
  /** On curves of doublings and torus points, if it can be had. */
  readonly cubic?: CubicCoefficient;
  /** The size of that coefficient where the curve first had one. */
  readonly usual?: number;
}

/** The noise of a multiplier is this `multiple` of the errors of the operator and the condition, from `least` to `most`. A zero within it is not located. */
const NOISE = { multiple: 5, least: 1e-7, most: 3e-4 };
/** The noise of a tangent that comes from differences. */
const SPEED_NOISE = 1e-4;
/** The equations may have no solution while a second multiplier is this near a critical place. */
const SINGULAR = 0.02;
/** At a special point, a multiplier is brought this near its place, however fast it moves. */
const LOCATED = 1e-4;
/** A coefficient from one mesh is computed again on finer ones if its error is above this share of it, as it is near a zero. */
const ROUGH = 0.01;
/** Within a step of this length, interpolation is as accurate as is promised. */
const LONGEST_BRIDGE = 0.1;
/** A slope that passes zero does so at the rate of the step before, within this share. */
const FORESEEN = 0.6;
/** A curve may start next to a zero of its coefficient, so the usual size of that is at least so many errors. */
const USUAL_ERRORS = 100;
/** Within a step this short, the gradient turns round only at a corner, as where an orbit touches one of abs, min or max. */
const CORNER = 1e-5;
const UNWATCHED: Indicator = { value: 1, noise: 0 };

export const angleOf = ({ cosine }: Pick<Anchor, "cosine">): number =>
  Math.acos(Math.max(-1, Math.min(1, cosine)));

const inPlane = ({ families }: CycleLocus, vector: Float64Array): number[] =>
  families.map(({ parameterUnit }, axis) => vector[axis] / parameterUnit);

/** At a fold, every direction of the surface moves the parameters along one line. This has the sense of the one `before`. */
export function foldLine(
  locus: CycleLocus,
  directions: readonly Float64Array[],
  before: readonly number[] = [0, 0],
): number[] {
  const [a, b] = directions.map((direction) => inPlane(locus, direction));
  const line = Math.hypot(...a) > Math.hypot(...b) ? a : b;
  const sense = line[0] * before[0] + line[1] * before[1] < 0 ? -1 : 1;
  return line.map((x) => (sense * x) / Math.hypot(...line));
}

/** The speed of the parameters along that line, which changes its sign at a cusp. */
export function speedAlong(locus: CycleLocus, tangent: Float64Array, line: readonly number[]): number {
  const [p, q] = inPlane(locus, tangent);
  return p * line[0] + q * line[1];
}

/** The same point, heading the other way. */
export const reversedLocus = ({ kind }: CycleLocus, sample: CycleLocusSample): CycleLocusSample => ({
  ...reversed(sample, kind === "cycle-fold" ? [WATCHED.degenerate] : []),
  orientation: sample.orientation && -sample.orientation,
  trend: sample.trend && -sample.trend,
});

/**
 * Whether a step has taken a fold curve of asymmetric cycles through the symmetric ones, to its mirror image. The gradient of the
 * area passes through zero there, and the parameters turn back.
 */
export const passesPitchfork = (from: Anchor | CycleLocusSample, to: CycleLocusSample): boolean =>
  !!(to.flipped && to.orientation) && !keepsSide(from, to, WATCHED.degenerate);

const keepsSide = (from: Anchor | CycleLocusSample, to: CycleLocusSample, k: number): boolean =>
  !("indicators" in from) || sideOf(from.indicators[k]) * sideOf(to.indicators[k]) > 0;

/**
 * Throws if the end of a step of some `length` cannot belong to its curve. Where curves cross, the gradient of the condition turns
 * round as it was about to. Else the point lies on a neighbouring curve, whose gradient is opposite.
 */
export function checkEnd({ kind }: CycleLocus, from: Anchor, to: CycleLocusSample, length: number): void {
  // Only a step that is smooth can show a cusp.
  if (kind === "cycle-fold" && to.kinked && length >= CORNER && !keepsSide(from, to, WATCHED.degenerate))
    throw new ComputationError("the curve turns too sharply");
  if (!to.flipped || length < CORNER || !("indicators" in from)) return;
  const foreseen = Math.abs((to.trend ?? 0) / (from.trend ?? 0) + 1) < FORESEEN;
  const second = targetOf(kind) > 0 ? WATCHED.plusOne : WATCHED.minusOne;
  const crosses = passesPitchfork(from, to)
    ? length < LONGEST_BRIDGE
    : foreseen || (kind !== "torus" && !to.orientation && !keepsSide(from, to, second));
  if (!crosses) throw new ComputationError("the corrector moves to another curve");
}

/** Throws if a point within the step to an `end` has not been solved, although no crossing is near. */
export function checkWithin(
  { kind }: CycleLocus,
  { bridged, others }: CycleLocusSample,
  end: CycleLocusSample,
): void {
  const singular = others.some((z) => Math.min(fromOne(z), separation(z, [targetOf(kind), 0])) < SINGULAR);
  if (bridged && !singular && !end.flipped) throw new ComputationError("the bifurcation cannot be located");
}

type Own = Pick<CycleLocusSample, "line" | "cubic" | "usual"> & { readonly degenerate?: Indicator };

function turning(locus: CycleLocus, { tangent, across }: Anchor, near: Anchor): Own {
  const line = foldLine(locus, [tangent, across], near.line);
  return { line, degenerate: { value: speedAlong(locus, tangent, line), noise: SPEED_NOISE } };
}

function cubicAt(
  family: Family,
  kind: "period-doubling" | "torus",
  point: Anchor,
): CubicCoefficient | undefined {
  const computed = (rough: boolean): CubicCoefficient | undefined =>
    criticalityAt({ family, sample: point.orbit }, kind, angleOf(point), { rough });
  const first = computed(true);
  return first && first.error > ROUGH * Math.abs(first.coefficient) ? computed(false) : first;
}

/**
 * The coefficient times the indicators that vanish at its `poles`. It may span many orders of magnitude, which would look like
 * dips to zero, so beyond its usual size only its logarithm counts.
 */
function criticality(
  cubic: CubicCoefficient | undefined,
  poles: readonly Indicator[],
  near: Anchor | CycleLocusSample,
): Own {
  const before = "indicators" in near ? near : undefined;
  if (!cubic || poles.some((pole) => sideOf(pole) === 0)) {
    const value = before?.indicators[WATCHED.degenerate].value ?? 0;
    return { cubic, usual: before?.usual, degenerate: { value, noise: Infinity } };
  }
  const usual = before?.usual || Math.abs(cubic.coefficient) + USUAL_ERRORS * cubic.error;
  const factor = usual && (poles[0].value * poles[1].value) / usual;
  const product = factor * cubic.coefficient;
  const noise = Math.abs(
    Math.asinh(product) - Math.asinh(product - Math.sign(product || 1) * Math.abs(factor) * cubic.error),
  );
  return { cubic, usual, degenerate: { value: Math.asinh(product), noise } };
}

/** Adds the indicators to a point of the chart along `free`. It takes the heap. */
export function watched(locus: CycleLocus, free: number, point: Located, near: Anchor): CycleLocusSample {
  const { kind } = locus;
  const { orbit, cosine, residual } = point;
  const { floquet, accuracy, coarse, incomplete } = orbit;
  const delay = orbit.indicators[INDICATOR.delay];
  const others = otherMultipliers(locus, floquet.multipliers, cosine);
  const abrupt = isAbrupt(locus, floquet.multipliers);
  const noise =
    abrupt || incomplete
      ? Infinity
      : Math.min(NOISE.most, NOISE.least + NOISE.multiple * (accuracy.operatorError + residual));
  const [plusOne, minusOne] = [1, -1].map((target): Indicator => {
    const ofSign = orbit.indicators[INDICATOR.plusOne].noise < 1 ? noise : Infinity;
    return { ...nearness(others, target, floquet.floor, ofSign, true), crossing: false, within: LOCATED };
  });
  const resonances = [1 - cosine * cosine, cosine + 0.5, cosine].map((value) =>
    kind === "torus" ? { value, noise, within: LOCATED } : UNWATCHED,
  );
  const moduli = others
    .filter((multiplier) => modulus(multiplier) >= floquet.floor)
    .map((multiplier) => ({ value: Math.log(modulus(multiplier)), noise, place: multiplier }));
  const poles = [plusOne, kind === "torus" ? resonances[0] : minusOne];
  const known = !locus.linear && !coarse && noise < Infinity && resonances[0].value > 0;
  const { degenerate = UNWATCHED, ...own }: Own =
    kind === "cycle-fold"
      ? turning(locus, point, near)
      : kind === "torus" || kind === "period-doubling"
        ? criticality(known ? cubicAt(familyAt(locus, free, point.u), kind, point) : undefined, poles, near)
        : {};
  return {
    ...point,
    ...own,
    others,
    indicators: [delay, plusOne, minusOne, degenerate, ...resonances, ...moduli],
    floor: Math.log(floquet.floor),
    incomplete: noise === Infinity,
    coarse,
  };
}
