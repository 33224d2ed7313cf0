// What a kind of curve F(u) = 0 tells the continuation loop. F has one equation fewer than u has entries,
// and u starts with the parameters.
import type { ComplexPair } from "../linalg/vector.js";
import type { Free } from "../model/system.js";

/** A position on a curve, and the direction of travel there. */
export interface Pose {
  readonly u: Float64Array;
  readonly tangent: Float64Array;
}

/** A function that is continuous along the curve, and whose zeros are events. */
export interface Indicator {
  readonly value: number;
  /** A value smaller than this has no sign that can be trusted. */
  readonly noise: number;
  /** The root or multiplier that this indicator measures, if it is one of a list sorted by falling value. */
  readonly place?: ComplexPair;
  /** Whether it vanishes where another curve crosses this one. */
  readonly crossing?: boolean;
  /**
   * A zero is narrowed until the value is below this, even where that takes more than the precision of the curve.
   * One with a `place` gets only a few probes for that.
   */
  readonly within?: number;
  /** A function with the same zeros that stays smooth where `value` has `levelled` off. It may span many orders of magnitude. */
  readonly smooth?: number;
  readonly levelled?: boolean;
  /** That function, where it may pass zero too fast for any point to show `value` off its level. */
  readonly unbounded?: number;
}

/** A solved point with all that is known about it. It never changes. */
export interface Sample extends Pose {
  /** The list may vary in length: an indicator that is left out lies at or below `floor`, which is negative. */
  readonly indicators: readonly Indicator[];
  readonly floor: number;
  /** Whether those that are left out are unknown instead. */
  readonly incomplete?: boolean;
  /** Whether this is a known singular point, from which some indicators rise with zero slope. */
  readonly singular?: boolean;
  /** Whether the discretisation was too coarse for it, and can get better. */
  readonly coarse?: boolean;
}

/** Where a guess is corrected: in the plane through it with this normal, or at its value of this parameter. */
export type Plane = Float64Array | number;

/** A value of one of the parameters. */
export interface Level {
  readonly axis: number;
  readonly value: number;
}

/**
 * F in one discretisation, with a metric in which 1 is a large change of any quantity in any units.
 * A method that cannot do its work throws a `ComputationError`.
 */
export interface Chart<S extends Sample> {
  /** The squared length of a vector v is Σ weights v². */
  readonly weights: Float64Array;
  /** The error of a solution. */
  readonly tolerance: number;
  /** `heading` is the tangent of the guess, which tells a curve from one that crosses it. */
  solve(guess: Float64Array, plane: Plane, heading?: Float64Array): Float64Array;
  /** A sample in this chart's discretisation, if charts differ in that. */
  express?(sample: S): Pose;
  /** The solution of a coarser chart, as a guess in this one. */
  guessFrom?(trial: S): Float64Array | undefined;
  /** Whether the step before was taken in coordinates like these, so that it can be extrapolated. By default it was. */
  readonly continues?: boolean;
  /** Completes a solution. Its tangent agrees in sense with `direction`; `near` is a sample close by. */
  describe(u: Float64Array, direction: Float64Array, near: S): S;
  /** Completes a point that is known with its tangent, if that can be done where the equations are singular. */
  describeKnownPose?(pose: Pose, near: S): S;
}

export type EndReason =
  | "hopf"
  | "boundary"
  | "branch-point"
  | "period-doubling"
  | "closed"
  | "codimension-two"
  | "resonance"
  | "joins"
  | "leaves-domain"
  | "infinite-period"
  | "step-limit"
  | "failed";

export interface Ending {
  readonly reason: EndReason;
  readonly message: string;
  /** The parameter at the end, if that lies beyond the last sample. */
  readonly value?: number;
}

export const CLOSED: Ending = { reason: "closed", message: "The branch is a closed loop." };

export const leavesDomain = (message: string): Ending => ({ reason: "leaves-domain", message });

/** A located zero of one indicator. */
export interface Zero<S extends Sample> {
  readonly indicator: number;
  readonly sample: S;
  /** If the curve has located the point better than the step did: the sample whose place this one is to take. */
  readonly replaces?: S;
  /** The distance from the start of the step. */
  readonly s: number;
  /** An estimate of the error in the parameter. */
  readonly uncertainty: number;
  /** Whether the indicator jumps across zero instead of passing through it. */
  readonly jump: boolean;
}

/** What a zero means: an event to report, the end of the curve, or both. */
export interface Finding<S extends Sample, Event> {
  readonly zero: Zero<S>;
  readonly event?: Event;
  readonly ending?: Ending;
}

/** One pass along one curve. It may keep what it learns on the way. */
export interface Curve<S extends Sample, Event> {
  /** One for each parameter. */
  readonly ranges: readonly Free[];
  readonly firstStep: number;
  /** The distance to which events are located, and the shortest step. */
  readonly precision: number;
  /** Whether the curve may come back to its start. */
  readonly mayClose?: boolean;
  /** The chart for a step from a sample. `unresolved` is a trial that the last chart was too coarse for. */
  chart(from: S, unresolved?: S): Chart<S>;
  /** The longest step to try from a sample, whose tangent has unit length in `pose`. */
  longestStep(from: S, pose: Pose, chart: Chart<S>): number;
  /** Whether the end of a step is so unlike its prediction that it may lie on another curve. */
  strays?(start: Pose, guess: Pose, end: Pose, chart: Chart<S>): boolean;
  /** Reads the zeros of one step, which are in order. A `ComputationError` has the step taken again, shorter. */
  interpret(zeros: readonly Zero<S>[], from: S, to: S): Finding<S, Event>[];
  /** A singular end, too close ahead to reach by correction, which the curve has computed by other means. */
  arrival?(from: S): { sample: S; ending: Ending } | undefined;
  /** The reason to stop at a sample that a step has just reached, if there is one. */
  finished(sample: S): Ending | undefined;
  /** A natural reason why no step succeeds beyond a sample, if there is one. */
  stalled(sample: S): Ending | undefined;
  /** Failing that: what is unusual about the sample and what to try, in whole sentences. */
  diagnose?(sample: S): string | undefined;
  /** Goes back to an earlier sample, to take so many `steps` that are shorter by a `factor`, and more accurate. */
  retake?(from: S, caution: { factor: number; steps: number }): void;
}

/** The zero at a better sample of the same point. */
export function movedTo<S extends Sample>(zero: Zero<S>, changes: Partial<S>): Zero<S> {
  return { ...zero, sample: { ...zero.sample, ...changes }, replaces: zero.replaces ?? zero.sample };
}

/** The zero at the sample that the findings have last put in place of its own. */
export function latest<S extends Sample>(zero: Zero<S>, findings: readonly Finding<S, unknown>[]): Zero<S> {
  const replaces = zero.replaces ?? zero.sample;
  const moved = findings.findLast((finding) => finding.zero.replaces === replaces);
  return moved ? { ...zero, sample: moved.zero.sample, replaces } : zero;
}

export function indicatorOf(sample: Sample, index: number): Indicator {
  return sample.indicators[index] ?? { value: sample.floor, noise: sample.incomplete ? Infinity : 0 };
}

/** The sign of an indicator, or 0 while it is within its noise. */
export function sideOf({ value, noise }: Indicator): number {
  return Math.abs(value) > noise ? Math.sign(value) : 0;
}

/** The same point, heading the other way. `odd` lists the indicators that change sign with the direction. */
export function reversed<S extends Sample>(sample: S, odd: readonly number[] = []): S {
  const indicators = sample.indicators.map((indicator, k) =>
    odd.includes(k) ? { ...indicator, value: -indicator.value } : indicator,
  );
  return { ...sample, tangent: sample.tangent.map((x) => -x), indicators };
}
