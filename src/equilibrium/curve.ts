// A branch of equilibria as a curve for the continuation loop: its step limits, bifurcations and ends.

import { ROUNDING } from "../continuation/box.js";
import {
  type Chart,
  type Curve,
  type Ending,
  type Finding,
  indicatorOf,
  latest,
  leavesDomain,
  movedTo,
  type Pose,
  sideOf,
  type Zero,
} from "../continuation/curve.js";
import { brief, ComputationError, listed } from "../errors.js";
import { LARGE } from "../linalg/sparse.js";
import { type ComplexPair, modulus, norm, normalised, shifted, weightedDistance } from "../linalg/vector.js";
import type { Free, System } from "../model/system.js";
import { EquilibriumChart, type EquilibriumSample, INDICATOR, NEAR_BRANCH_POINT } from "./chart.js";
import { crossingNear, ownBranch } from "./crossing.js";
import { diagnoseEquilibrium } from "./diagnosis.js";
import { DomainEnds, vanishing } from "./ends.js";
import { linearisedAt } from "./linearisation.js";
import { multipleCrossingNear } from "./multiple-crossing.js";
import { spectralStepLimit, vanishedDelay } from "./step-limits.js";

export type EquilibriumEvent =
  | { readonly type: "fold" | "branch-point" | "jump" }
  | { readonly type: "hopf"; readonly omega: number; readonly multiplicity: number };

type EquilibriumZero = Zero<EquilibriumSample>;
type EquilibriumFinding = Finding<EquilibriumSample, EquilibriumEvent>;

/** In the units of the chart, where 1 is a large change. */
export const FIRST_STEP = 0.01;
const LONGEST_STEP = 0.2;
/** In a large system, a single state may move this many times as far. */
const OUTLIER = 3;
/** Events are located to a little above the tolerance of a solution. */
const PRECISION = 1e-12;
/** A state may miss its prediction by this share of its motion, or by the least amount, in its own unit. */
const SURPRISE = { share: 0.25, least: 1e-9 };
/** Zeros closer than this along the curve are one event. */
const COINCIDENT = 1e-7;
/** The indicators that vanish at one branch point may do so this far apart. */
const SAME_CROSSING = 1e-4;
/** So may those that jump at one corner. */
const SAME_JUMP = 1e-5;
/** A branch whose parameter moves more slowly than this at a branch point turns there, as at a pitchfork. */
const VERTICAL = 1e-6;
/** Rounding can show that turn this far from the point. */
const SAME_TURN = 1e-3;
/** A turn within this share of the parameter's size from the last branch point belongs to that. */
const SAME_VALUE = 1e-10;
/** A turn is a fold only where the branch indicator has this share of its usual size, so that the tangent is sound. */
const CLEAR_FOLD = 100 * NEAR_BRANCH_POINT;
/** Roots on the axis whose parts agree to these shares of the frequency are one multiple root. */
const SAME_ROOT = { re: 1e-8, im: 1e-7 };
/**
 * A frequency must exceed so many `noises`. Where rounding may have split a double zero root, as with this `fold`
 * indicator or this share of the range from a `bound`, it must exceed a share of the fastest `rate`.
 */
const SPLIT = { noises: 1e3, fold: 1e-7, bound: 1e-9, rate: 1e-4 };

/** At a branch point, a root below this share of the margin for roots may be zero. */
const ZERO_ROOT = 1e-3;
/** In a step shorter than `step`, an indicator that stays above this `share` of its usual size has not passed zero. */
const CORNER = { step: 1e-6, share: 0.1 };

/** Where a branch leaves the domain, a falling state below this share of its size is zero. */
const AT_ZERO = 1e-9;

export class EquilibriumCurve implements Curve<EquilibriumSample, EquilibriumEvent> {
  readonly precision = PRECISION;
  readonly mayClose = true;
  readonly ranges: readonly Free[];
  /** Whether the branch has ended by itself at infinity, a pole or a 0/0, where no other branch can meet it. */
  lost = false;
  private fastest = 0;
  private lastBranchPoint = Number.NaN;
  private readonly domain: DomainEnds;

  constructor(
    private readonly system: System,
    private readonly range: Free,
    readonly firstStep = FIRST_STEP,
    /** The factor by which steps may be longer than a figure allows. */
    private readonly stride = 1,
  ) {
    this.ranges = [range];
    this.domain = new DomainEnds(system, range, (sample) => 2 * stride * this.usualStep(sample));
  }

  chart(from: EquilibriumSample): EquilibriumChart {
    return new EquilibriumChart(this.system, this.range, from.u, from.multiple);
  }

  longestStep(from: EquilibriumSample, { u, tangent }: Pose): number {
    const { system } = this;
    return Math.min(
      this.stride * this.usualStep(from),
      this.domain.longestStep(from),
      spectralStepLimit(
        from,
        system.delaysAt(u[0]).slopes.map((slope) => slope * tangent[0]),
        system.dynamics.memory && ((s) => linearisedAt(system, shifted(u, s, tangent))),
      ),
    );
  }

  /** Two branches may differ only in a state that hardly counts in the metric, so each state is held to its own motion. */
  strays(start: Pose, guess: Pose, end: Pose, { weights }: Chart<EquilibriumSample>): boolean {
    const length = weightedDistance(weights, guess.u, start.u);
    return end.u.some((x, i) => {
      const surprise = Math.abs(x - guess.u[i]) + (length * Math.abs(end.tangent[i] - guess.tangent[i])) / 2;
      const motion = Math.max(
        Math.abs(x - start.u[i]),
        length * Math.abs(start.tangent[i]),
        length * Math.abs(end.tangent[i]),
      );
      return surprise > SURPRISE.share * motion && surprise * Math.sqrt(weights[i]) > SURPRISE.least;
    });
  }

  interpret(
    zeros: readonly EquilibriumZero[],
    from: EquilibriumSample,
    to: EquilibriumSample,
  ): EquilibriumFinding[] {
    if (from.outward && sideOf(to.indicators[INDICATOR.branch]) === -from.outward)
      throw new ComputationError("the corrector returns to the branch that is known");
    this.fastest = Math.max(this.fastest, from.spectrum.rate);
    const findings: EquilibriumFinding[] = [];
    const has = (type: string, zero: EquilibriumZero, within: number): boolean =>
      findings.some((other) => other.event?.type === type && Math.abs(other.zero.s - zero.s) < within);
    const singularity = ({ sample }: EquilibriumZero): number =>
      Math.abs(sample.indicators[INDICATOR.branch].value) / sample.regularity || 0;
    // Several indicators vanish at a branch point. The one that locates it best goes first.
    const order: number[] = [INDICATOR.domain, INDICATOR.branch, INDICATOR.roots, INDICATOR.fold];
    const rank = ({ indicator }: EquilibriumZero): number =>
      order.indexOf(Math.min(indicator, INDICATOR.roots));

    for (const found of zeros.toSorted((a, b) => rank(a) - rank(b))) {
      if (found.indicator >= INDICATOR.roots && (from.incomplete || to.incomplete)) continue;
      const zero = latest(found, findings);
      const root: ComplexPair | undefined = zero.sample.roots[zero.indicator - INDICATOR.roots];
      const singular = singularity(zero) < NEAR_BRANCH_POINT;
      const located = (): EquilibriumZero => {
        const passed = zeros.filter(
          (other) => other.indicator === INDICATOR.branch && other.s < zero.s - SAME_CROSSING,
        );
        const side = from.outward ?? sideOf(from.indicators[INDICATOR.branch]);
        return this.atCrossing(zero, side * (-1) ** passed.length, from, to);
      };
      if (zero.indicator === INDICATOR.domain) {
        const crosses = singular || this.crossesBoundaryBranch(zero.sample);
        findings.push(this.exit(crosses ? located() : zero, crosses));
      } else if (zero.jump || this.isAtCorner(zero, from, to)) {
        if (!has("jump", zero, SAME_JUMP)) findings.push({ zero, event: { type: "jump" } });
      } else if (root && this.oscillates(zero.sample, root, singular)) {
        addHopf(findings, zero, Math.abs(root[1]));
      } else if (singular || zero.indicator === INDICATOR.branch) {
        if (has("branch-point", zero, SAME_CROSSING)) continue;
        const exact = located();
        findings.push({
          zero: exact,
          event: this.isListed(exact, findings) ? undefined : { type: "branch-point" },
        });
      } else if (singularity(zero) > CLEAR_FOLD && !has("fold", zero, COINCIDENT)) {
        const turns =
          zero.indicator === INDICATOR.fold || sideOf(zero.sample.indicators[INDICATOR.fold]) === 0;
        // A very flat pitchfork shows its turn only well after its branch point, at the same value.
        const late =
          Math.abs(zero.sample.u[0] - this.lastBranchPoint) < SAME_VALUE * this.system.sizes[this.system.n];
        if (turns && !late && !this.turnsAtPitchfork(zero, findings))
          findings.push({ zero, event: { type: "fold" } });
      }
    }
    return findings.sort((a, b) => a.zero.s - b.zero.s);
  }

  finished(sample: EquilibriumSample): Ending | undefined {
    const ending = this.domain.finished(sample);
    this.lost = ending !== undefined;
    return ending;
  }

  stalled(sample: EquilibriumSample): Ending | undefined {
    return this.domain.stalled(sample);
  }

  diagnose(sample: EquilibriumSample): string | undefined {
    return diagnoseEquilibrium(this.system, sample);
  }

  /** Among many states, their mean speed limits a step. Their sum of squares would shorten it as a grid is refined. */
  private usualStep(from: EquilibriumSample): number {
    if (this.system.n < LARGE) return LONGEST_STEP;
    const { units } = this.chart(from);
    const speeds = from.tangent.map((x, i) => Math.abs(x) / units[i]);
    const states = speeds.subarray(1);
    const [mean, fastest] = [
      norm(states) / Math.sqrt(states.length),
      states.reduce((a, b) => Math.max(a, b)),
    ];
    return (LONGEST_STEP * norm(speeds)) / Math.hypot(speeds[0], Math.max(mean, fastest / OUTLIER));
  }

  /**
   * Whether a branch on the boundary crosses where this one leaves the domain. Probes that land on that branch can stop
   * the search short of the point, where the Jacobian is not yet singular.
   */
  private crossesBoundaryBranch(sample: EquilibriumSample): boolean {
    const { system } = this;
    const crossing = crossingNear(system, sample.u, this.chart(sample).units, sample.regularity);
    return system.positive.some(
      (positive, i) => positive && crossing?.u[i + 1] === 0 && sample.tangent[i + 1] < 0,
    );
  }

  /** Whether an indicator changes sign at its full size, between the two sides of a corner of abs, min or max. */
  private isAtCorner(
    { indicator, sample }: EquilibriumZero,
    from: EquilibriumSample,
    to: EquilibriumSample,
  ): boolean {
    if (indicator === INDICATOR.fold) return false;
    const usual = indicator === INDICATOR.branch ? sample.regularity : -sample.floor;
    if (Math.abs(indicatorOf(sample, indicator).value) < CORNER.share * usual) return false;
    const { weights, units } = this.chart(from);
    return (
      weightedDistance(weights, from.u, to.u) < CORNER.step &&
      !crossingNear(this.system, sample.u, units, sample.regularity)
    );
  }

  private isListed({ sample }: EquilibriumZero, findings: readonly EquilibriumFinding[]): boolean {
    const { weights } = this.chart(sample);
    return findings.some(
      ({ event, zero }) =>
        event?.type === "branch-point" && weightedDistance(weights, zero.sample.u, sample.u) < COINCIDENT,
    );
  }

  /** Whether a turn of the parameter is that of a pitchfork among the findings. */
  private turnsAtPitchfork(turn: EquilibriumZero, findings: readonly EquilibriumFinding[]): boolean {
    return findings.some(
      ({ event, zero: { s, sample } }) =>
        event?.type === "branch-point" &&
        Math.abs(s - turn.s) < SAME_TURN &&
        Math.abs(sample.tangent[0]) < VERTICAL * this.chart(sample).units[0],
    );
  }

  /**
   * A zero moved to the exact branch point, with its tangent and roots. `side` is the sign that the branch
   * indicator had on the way there, or 0.
   */
  private atCrossing(zero: EquilibriumZero, side: number, from: Pose, to: Pose): EquilibriumZero {
    const { low, high } = this.range;
    const { u, tangent, regularity } = zero.sample;
    const chart = this.chart(zero.sample);
    const { units } = chart;
    const zeroRoots = zero.sample.roots.filter((root) => modulus(root) < ZERO_ROOT * -zero.sample.floor);
    const multiple =
      zeroRoots.length > 1 ? multipleCrossingNear(this.system, u, units, regularity) : undefined;
    const simple = multiple ? undefined : crossingNear(this.system, u, units, regularity);
    const crossing = multiple ?? simple;
    const exact = crossing && crossing.u[0] >= low && crossing.u[0] <= high;
    const point = (exact ? crossing.u : u).slice();
    const heading = multiple
      ? tangentBetween(from, to, point, chart.weights)
      : simple
        ? ownBranch(simple, tangent, units, side)
        : tangent;
    // A branch point on a bound must not start its other branch a rounding error outside.
    const rounding = ROUNDING * (Math.abs(point[0]) + units[0]);
    point[0] = [low, high].find((bound) => Math.abs(point[0] - bound) <= rounding) ?? point[0];
    const { indicators, roots, spectrum, floor } = exact
      ? chart.describe(point, heading, zero.sample)
      : zero.sample;
    this.lastBranchPoint = point[0];
    const moved = movedTo(zero, { u: point, tangent: heading, indicators, roots, spectrum, floor });
    return exact ? { ...moved, uncertainty: Math.min(zero.uncertainty, crossing.error * units[0]) } : moved;
  }

  /**
   * Whether a root on the axis is away from zero. Two roots that meet at zero split by the square root of the rounding,
   * which happens at a branch point or a fold, and at an end of the range where a rate of the model vanishes.
   */
  private oscillates(
    { spectrum, u, indicators }: EquilibriumSample,
    root: ComplexPair,
    singular: boolean,
  ): boolean {
    const { low, high } = this.range;
    const suspect =
      singular ||
      Math.abs(indicators[INDICATOR.fold].value) < SPLIT.fold ||
      Math.min(u[0] - low, high - u[0]) < SPLIT.bound * (high - low);
    return Math.abs(root[1]) > (suspect ? SPLIT.rate * this.fastest : SPLIT.noises * spectrum.noise(root));
  }

  /** The end of a branch where a positive state or a delay reaches zero. */
  private exit(found: EquilibriumZero, atBranchPoint: boolean): EquilibriumFinding {
    const { names, u } = vanishing(this.system, found.sample, AT_ZERO);
    const delay = vanishedDelay(linearisedAt(this.system, found.sample.u), found.sample.spectrum);
    if (delay) names.push(`the delay of ${delay}`);
    const zero = movedTo(found, { u });
    const message = `Beyond ${this.range.name} = ${brief(u[0])}, ${listed(names)} would be negative.`;
    if (!atBranchPoint) return { zero, ending: leavesDomain(message) };
    return { zero, event: { type: "branch-point" }, ending: { reason: "branch-point", message } };
  }
}

/** The tangent at a point of a step from those at its ends, where rounding has spoilt those nearby. */
function tangentBetween(from: Pose, to: Pose, u: Float64Array, weights: Float64Array): Float64Array {
  const [behind, ahead] = [from, to].map((end) => weightedDistance(weights, end.u, u));
  const tangent = from.tangent.map((x, i) => ahead * x + behind * to.tangent[i]);
  return normalised(weights, tangent);
}

/** Adds a Hopf point unless another root of the same pair, or of an equal pair, has done so. */
function addHopf(findings: EquilibriumFinding[], zero: EquilibriumZero, omega: number): void {
  const sameFrequency = (other: number): boolean => Math.abs(other - omega) < SAME_ROOT.im * omega;
  const known = findings.some(
    ({ event, zero: other }) =>
      event?.type === "hopf" && sameFrequency(event.omega) && Math.abs(other.s - zero.s) < COINCIDENT,
  );
  if (known) return;
  const equal = zero.sample.roots.filter(
    ([re, im]) => sameFrequency(im) && Math.abs(re) < SAME_ROOT.re * omega,
  );
  findings.push({ zero, event: { type: "hopf", omega, multiplicity: Math.max(1, equal.length) } });
}
