// A branch of cycles as a curve for the continuation loop: its meshes, step limits, bifurcations and ends.
import { type Curve, type Ending, type Finding, sideOf, type Zero } from "../continuation/curve.js";
import type { Hopf } from "../equilibrium/normal-form.js";
import { brief, ComputationError } from "../errors.js";
import type { ComplexPair } from "../linalg/vector.js";
import { type Free, significance } from "../model/system.js";
import { PROMISED, suitableMesh } from "./accuracy.js";
import { hopfSample } from "./birth.js";
import { CycleChart, type CycleSample, INDICATOR } from "./chart.js";
import { atCollapse, type Collapse, collapseOf, hopfAhead } from "./collapse.js";
import { EndWatch } from "./ends.js";
import type { Family } from "./orbit.js";

export type CycleEvent =
  | { readonly type: "cycle-fold" | "period-doubling" | "cycle-branch-point" }
  | { readonly type: "torus"; readonly angle: number };

type CycleZero = Zero<CycleSample>;

const LONGEST_STEP = 0.25;
/** The fewest steps in which a branch may cross the range. */
const FEWEST_STEPS = 20;
/**
 * A step covers at most this share of the distance to a collapse, so it never passes through one. While the parameter
 * makes up most of a step, the swing falls like a square root, and the collapse is only half as far as it seems.
 */
const APPROACH = { byParameter: 0.35, bySwing: 0.7 };
/** From this distance the Hopf point ahead is computed by itself, and a period doubling ahead is extrapolated. */
const ARRIVAL = { hopf: 0.04, doubling: 0.01 };
/** Zeros of two indicators that are this close along the curve are one event. */
const COINCIDENT = 1e-4;
/** A multiplier with a smaller imaginary part is one of a double real pair that rounding has split. */
const REAL = 1e-5;
/** Extra accuracy for an event: the factor for each try, the most in all, and the steps for which it lasts. */
const CARE = { factor: 20, most: 400, steps: 6 };

export class CycleCurve implements Curve<CycleSample, CycleEvent> {
  readonly firstStep = 0.01;
  readonly precision = 1e-7;
  readonly mayClose = false;
  /** The Hopf point that the branch has run into, once it has. */
  lastHopf?: Hopf;
  private readonly watch: EndWatch;
  /** Extra accuracy for the next few steps, where a multiplier crosses too slowly to be located without it. */
  private care = { factor: 1, steps: 0 };
  private measured?: { sample: CycleSample; collapse: Collapse };

  constructor(
    private readonly family: Family,
    private readonly range: Free,
    start: CycleSample,
  ) {
    this.watch = new EndWatch(family, range, start);
  }

  get ranges(): Free[] {
    return [this.range];
  }

  chart(from: CycleSample, unresolved?: CycleSample): CycleChart {
    const { mesh: last, accuracy } = unresolved ?? from;
    const mesh = suitableMesh(this.family, last, accuracy);
    return new CycleChart(this.family, mesh, from, {
      ...accuracy.strictness,
      all: this.care.factor,
    });
  }

  longestStep(from: CycleSample): number {
    if (from.singular) return LONGEST_STEP;
    const { size, distance } = this.collapse(from);
    const share =
      APPROACH.byParameter + (APPROACH.bySwing - APPROACH.byParameter) * Math.min(1, size / distance) ** 2;
    return Math.min(
      LONGEST_STEP,
      share * distance,
      (this.range.high - this.range.low) / (FEWEST_STEPS * Math.abs(from.tangent[0])),
    );
  }

  arrival(from: CycleSample): { sample: CycleSample; ending: Ending } | undefined {
    if (from.singular) return undefined;
    const collapse = this.collapse(from);
    const close = collapse.distance < Math.min(ARRIVAL.hopf, 1.1 * collapse.size) && collapse.share > 0.8;
    const ahead = close ? hopfAhead(this.family, from, collapse) : undefined;
    if (!ahead) return undefined;
    this.lastHopf = ahead.hopf;
    const message = `The orbit shrinks to the Hopf point at ${this.range.name} = ${brief(ahead.hopf.value)}.`;
    return {
      sample: hopfSample(this.family, ahead.hopf, ahead.phase, from),
      ending: { reason: "hopf", message },
    };
  }

  finished(sample: CycleSample): Ending | undefined {
    const collapse = this.collapse(sample);
    if (collapse.distance < Math.min(ARRIVAL.doubling, 1.1 * collapse.size) && collapse.share < 0.1) {
      const value = atCollapse(sample, collapse, 0);
      const message = `The orbit merges with one of half its period, which doubles at ${this.range.name} = ${brief(value)}.`;
      return { reason: "period-doubling", message, value };
    }
    return this.watch.check(sample);
  }

  stalled(sample: CycleSample): Ending | undefined {
    return this.watch.explain(sample);
  }

  interpret(
    zeros: readonly CycleZero[],
    from: CycleSample,
    to: CycleSample,
  ): Finding<CycleSample, CycleEvent>[] {
    if (!from.singular && !to.singular && this.collapse(from).size > 20 * this.collapse(to).size) {
      throw new ComputationError("the corrector moves to an equilibrium or a shorter cycle");
    }
    const findings: { zero: CycleZero; event: CycleEvent }[] = [];
    const add = (zero: CycleZero, event: CycleEvent): void => {
      const repeats = findings.some(
        (other) =>
          other.event.type === event.type &&
          Math.abs(other.zero.s - zero.s) < COINCIDENT &&
          !("angle" in event && "angle" in other.event && Math.abs(event.angle - other.event.angle) > 1e-3),
      );
      if (!repeats) findings.push({ zero, event });
    };
    const atOne = zeros.filter(({ indicator }) => indicator === INDICATOR.plusOne);
    for (const zero of zeros) {
      if (zero.indicator === INDICATOR.minusOne) add(zero, { type: "period-doubling" });
      const { multipliers } = zero.sample.floquet;
      const critical = multipliers[zero.indicator - INDICATOR.moduli] as ComplexPair | undefined;
      if (!critical) continue;
      const [re, im] = critical;
      if (Math.abs(im) > REAL) add(zero, { type: "torus", angle: Math.atan2(Math.abs(im), re) });
      // Only the moduli show two equal real multipliers that cross together.
      else if (multipliers.filter((other) => Math.hypot(other[0] - re, other[1]) <= 2 * REAL).length < 2)
        continue;
      else if (re < 0) add(zero, { type: "period-doubling" });
      else atOne.push(zero);
    }

    // A multiplier passes 1 where the branch turns (a fold) or where it does not (a branch point). On the bent side of a
    // pitchfork the branch turns, and the multiplier only touches 1.
    const speed = ({ indicators }: CycleSample): number => Math.abs(indicators[INDICATOR.fold].value);
    const moving = (sample: CycleSample): boolean =>
      speed(sample) > 0.02 * Math.max(speed(from), speed(to)) &&
      speed(sample) > 100 * sample.indicators[INDICATOR.fold].noise;
    const folds = zeros.filter(({ indicator }) => indicator === INDICATOR.fold);
    const onlyTouches =
      atOne.length === 0 &&
      [from, to].every(moving) &&
      sideOf(from.indicators[INDICATOR.plusOne]) * sideOf(to.indicators[INDICATOR.plusOne]) > 0;
    for (const fold of folds) {
      add(fold, { type: onlyTouches ? "cycle-branch-point" : "cycle-fold" });
      atOne.sort((a, b) => Math.abs(a.s - fold.s) - Math.abs(b.s - fold.s)).shift();
    }
    for (const zero of atOne) if (moving(zero.sample)) add(zero, { type: "cycle-branch-point" });
    this.review(findings.map(({ zero }) => zero));
    return findings.sort((a, b) => a.zero.s - b.zero.s);
  }

  /** Asks for the step again, on finer meshes, if an event in it is not located well enough. */
  private review(zeros: readonly CycleZero[]): void {
    const { care } = this;
    const vague = zeros.some(
      ({ indicator, sample, uncertainty }) =>
        indicator !== INDICATOR.fold &&
        uncertainty > PROMISED.bifurcation * significance(this.range, sample.u[0]),
    );
    if (vague && care.factor < CARE.most && this.family.intervals === undefined) {
      this.care = { factor: care.factor * CARE.factor, steps: CARE.steps };
      throw new ComputationError("a bifurcation cannot be located");
    }
    if (zeros.length > 0 || --care.steps < 0) care.factor = 1;
  }

  private collapse(sample: CycleSample): Collapse {
    if (this.measured?.sample !== sample)
      this.measured = { sample, collapse: collapseOf(this.family, sample) };
    return this.measured.collapse;
  }
}
