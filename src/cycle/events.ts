// What the zeros of a step mean on a branch of cycles.
// A multiplier passes 1 where the branch turns (a fold) or where it does not (a branch point). On the bent side of a
// pitchfork the branch turns, and the multiplier only touches 1. Where a branch is vertical, as in a canard explosion, the
// turn is lost in rounding, and only the multiplier shows the fold.
import { sideOf, type Zero } from "../continuation/curve.js";
import type { ComplexPair } from "../linalg/vector.js";
import { CRITICAL, CycleChart, type CycleSample, INDICATOR } from "./chart.js";
import type { Family } from "./orbit.js";

export type CycleEvent =
  | { readonly type: "cycle-fold" | "period-doubling" | "cycle-branch-point" }
  | { readonly type: "torus"; readonly angle: number };

export type CycleZero = Zero<CycleSample>;

export interface CycleFinding {
  readonly zero: CycleZero;
  readonly event: CycleEvent;
}

/** Zeros of two indicators that are this close along the curve are one event. */
const COINCIDENT = 1e-4;
/** Two torus points at one place are one event if their angles differ by less than this. */
const SAME_ANGLE = 1e-3;
/** An indicator within this multiple of its noise cannot be told from zero. */
const WITHIN_NOISE = 3;
/** A multiplier with a smaller imaginary part is one of a double real pair that rounding has split. */
const REAL = 1e-5;
/** The parameter clearly moves at this share of its speed in the rest of the step, and this multiple of its noise. */
const MOVING = { share: 0.02, noise: 100 };
/** At a branch point, the inverse of the Jacobian is at least this many times larger than nearby. */
const SINGULAR = 100;

const speed = ({ indicators }: CycleSample): number => Math.abs(indicators[INDICATOR.fold].value);

/** Whether a multiplier is 1 as nearly as can be told. */
function hasOne({ indicators }: CycleSample): boolean {
  const { value, noise } = indicators[INDICATOR.plusOne];
  return Math.abs(value) <= Math.max(CRITICAL, WITHIN_NOISE * noise);
}

/** Whether a real multiplier has passed 1 between two orbits, while none of those that the indicators watch has. */
function passesUnwatched(from: CycleSample, to: CycleSample): boolean {
  const [before, after] = [from, to].map(({ floquet, indicators }) => {
    const beyond = floquet.multipliers.filter(
      ([re, im]) => im === 0 && re > 1 + indicators[INDICATOR.plusOne].noise,
    );
    return beyond.filter((multiplier) => !indicators.some(({ place }) => place === multiplier)).length;
  });
  return (before + after) % 2 === 1;
}

/** Whether a fold or a doubling is the passage of a huge multiplier, too fast for any orbit to show it on the unit circle. */
export function isAbrupt({ zero, event }: { zero: CycleZero; event?: CycleEvent }): boolean {
  const indicator = event?.type === "period-doubling" ? INDICATOR.minusOne : INDICATOR.plusOne;
  return event?.type !== "torus" && zero.sample.indicators[indicator].unbounded !== undefined;
}

export class EventClassifier {
  /** After a fold that only one of its two indicators has shown so far: the other one, whose next zero is the same fold. */
  private readonly awaited = new WeakMap<CycleSample, number>();

  constructor(private readonly family: Family) {}

  read(zeros: readonly CycleZero[], from: CycleSample, to: CycleSample): CycleFinding[] {
    const findings: CycleFinding[] = [];
    const atOne = zeros.filter(({ indicator }) => indicator === INDICATOR.plusOne);
    for (const zero of zeros) {
      if (zero.indicator === INDICATOR.minusOne) findings.push({ zero, event: { type: "period-doubling" } });
      const multipliers = zero.sample.indicators.flatMap(({ place }) => (place ? [place] : []));
      const critical: ComplexPair | undefined = multipliers[zero.indicator - INDICATOR.moduli];
      if (!critical) continue;
      const [re, im] = critical;
      if (Math.abs(im) > REAL)
        findings.push({ zero, event: { type: "torus", angle: Math.atan2(Math.abs(im), re) } });
      // Only the moduli show two equal real multipliers that cross together.
      else if (multipliers.filter((other) => Math.hypot(other[0] - re, other[1]) <= 2 * REAL).length < 2)
        continue;
      else if (re < 0) findings.push({ zero, event: { type: "period-doubling" } });
      else atOne.push(zero);
    }
    const turns = zeros.filter(({ indicator }) => indicator === INDICATOR.fold);
    findings.push(...this.readAtOne(turns, atOne, from, to));
    return findings
      .filter((finding, k) => !findings.slice(0, k).some((other) => isRepeat(finding, other)))
      .sort((a, b) => a.zero.s - b.zero.s);
  }

  private readAtOne(
    turns: CycleZero[],
    atOne: CycleZero[],
    from: CycleSample,
    to: CycleSample,
  ): CycleFinding[] {
    const findings: CycleFinding[] = [];
    const add = (zero: CycleZero, folds: boolean): void => {
      findings.push({ zero, event: { type: folds ? "cycle-fold" : "cycle-branch-point" } });
    };
    const moving = (sample: CycleSample): boolean =>
      speed(sample) > MOVING.share * Math.max(speed(from), speed(to)) &&
      speed(sample) > MOVING.noise * sample.indicators[INDICATOR.fold].noise;
    let awaited = this.awaited.get(from);
    if (awaited !== undefined && (awaited === INDICATOR.fold ? turns : atOne).shift()) awaited = undefined;
    const expect = (indicator: number): void => {
      awaited = awaited === indicator ? undefined : indicator;
    };

    const onlyTouches =
      atOne.length === 0 &&
      [from, to].every(moving) &&
      sideOf(from.indicators[INDICATOR.plusOne]) * sideOf(to.indicators[INDICATOR.plusOne]) > 0;
    for (const turn of turns) {
      const crossing = atOne.sort((a, b) => Math.abs(a.s - turn.s) - Math.abs(b.s - turn.s)).shift();
      if (crossing) add(hasOne(turn.sample) ? turn : crossing, true);
      else if (this.family.isotropy?.weak && passesUnwatched(from, to)) add(turn, true);
      else if (onlyTouches) add(turn, false);
      else if (hasOne(turn.sample)) {
        add(turn, true);
        expect(INDICATOR.plusOne);
      }
    }
    for (const crossing of atOne) {
      const folds = !moving(crossing.sample) && !this.isSingular(crossing.sample, [from, to]);
      add(crossing, folds);
      if (folds) expect(INDICATOR.fold);
    }
    if (awaited !== undefined && sideOf(to.indicators[awaited]) === 0) this.awaited.set(to, awaited);
    return findings;
  }

  /** Whether the equations lose rank at an orbit, as they do at a branch point and not at a fold. */
  private isSingular(sample: CycleSample, nearby: readonly CycleSample[]): boolean {
    const gain = (at: CycleSample): number =>
      new CycleChart(this.family, at.mesh, at).seededResponse(at).gain;
    const regular = nearby.filter((other) => !other.singular && other !== sample);
    return regular.length > 0 && gain(sample) > SINGULAR * Math.min(...regular.map(gain));
  }
}

/** Whether two indicators have shown the same event. */
function isRepeat({ zero, event }: CycleFinding, other: CycleFinding): boolean {
  return (
    other.event.type === event.type &&
    Math.max(zero.indicator, other.zero.indicator) >= INDICATOR.moduli &&
    other.zero.indicator !== zero.indicator &&
    Math.abs(other.zero.s - zero.s) < COINCIDENT &&
    !("angle" in event && "angle" in other.event && Math.abs(event.angle - other.event.angle) > SAME_ANGLE)
  );
}
