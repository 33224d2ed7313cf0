// A curve of bifurcations of equilibria for the continuation loop: its step limits, special points and ends.
import { Box } from "../continuation/box.js";
import {
  type Curve,
  type Ending,
  type Finding,
  leavesDomain,
  movedTo,
  type Pose,
  sideOf,
  type Zero,
} from "../continuation/curve.js";
import { brief } from "../errors.js";
import { type ComplexPair, modulus, shifted } from "../linalg/vector.js";
import type { Free } from "../model/system.js";
import { FIRST_STEP } from "./curve.js";
import { UNBOUNDED, VANISHED, vanishing } from "./ends.js";
import { linearisedAt } from "./linearisation.js";
import { LocusChart, type LocusSample } from "./locus-chart.js";
import { edgesNear, isDegenerate, onDegenerateLine } from "./locus-edge.js";
import { type Locus, STATE } from "./locus-equations.js";
import { INDICATOR } from "./locus-indicators.js";
import { STANDING, ZERO_ROOT } from "./locus-start.js";
import { spectralStepLimit, vanishedDelay } from "./step-limits.js";

export type CodimensionTwo = "bogdanov-takens" | "cusp" | "generalized-hopf" | "zero-hopf" | "hopf-hopf";

export interface LocusEvent {
  readonly type: CodimensionTwo;
  /** The frequencies of the roots on the axis, the highest first. */
  readonly omegas: number[];
}

export type { LocusSeed } from "./locus-start.js";

/** A codimension-two point, or a plain point at which another curve of the same equations crosses. */
export type LocusMark = LocusEvent | { readonly type: "crossing" };

type LocusFinding = Finding<LocusSample, LocusMark>;

const LONGEST_STEP = 0.3;
/** Events are located to this distance, which the differences in the Jacobian allow. */
const PRECISION = 1e-10;
/** A pair within this share may be a double zero root. */
const DOUBLE_ZERO = 100 * ZERO_ROOT;
/** Zeros closer than this along the curve are one event, and those within `AT_EXIT` belong to the curve's end. */
const COINCIDENT = 1e-5;
const AT_EXIT = 10 * COINCIDENT;
/** Where a curve ends, a falling state below this share of its size is the cause. */
const VANISHING = 1e3 * VANISHED;
/** Within these shares of the range, a degenerate edge is the cause of a `zero` or of a `stalled` curve. */
const AT_EDGE = { zero: 1e-6, stalled: 1e-4 };
/** A state beyond this multiple of its `size` may be on its way to infinity. The parameters then arrive within so many `efolds` at their present speed. */
const REMOTE = { size: 1e4, efolds: 10 };
/** The equations are singular where the crossing indicator is below this share of its usual size. */
const SINGULAR = 1e-3;
/** A step goes past ω = 0 by this `factor` and this share of the `pace`, so that it brackets that end. */
const OVERSHOOT = { factor: 1.05, pace: 1e-4 };
/** Shares of the pace: β is zero below `unfolding`, and so is ω² below `frequency` where no step succeeds. */
const NEGLIGIBLE = { unfolding: 1e-7, frequency: 1e-5 };

/**
 * A frequency has no bound if it has grown by this factor, for so many steps, within this share of the ranges. Next to an
 * essential spectrum on the axis, any growth counts.
 */
const RUNAWAY = { growth: 2, steps: 100, distance: 1e-3 };

export class LocusCurve implements Curve<LocusSample, LocusMark> {
  readonly firstStep = FIRST_STEP;
  readonly precision = PRECISION;
  readonly mayClose = true;
  readonly ranges: readonly Free[];

  /** Where the curve was when its parameters last moved markedly, and the steps since its frequency ran away. */
  private mark?: { u: Float64Array; omega: number; steps: number };

  constructor(private readonly locus: Locus) {
    this.ranges = locus.system.ranges;
  }

  chart(from: LocusSample): LocusChart {
    return new LocusChart(this.locus, from);
  }

  longestStep(from: LocusSample, { u, tangent }: Pose): number {
    const { system, kind } = this.locus;
    const [first, second] = [0, 1].map((axis) => system.along(axis, u).delaysAt(u[axis]).slopes);
    const phase = spectralStepLimit(
      from,
      first.map((slope, d) => slope * tangent[0] + second[d] * tangent[1]),
      system.dynamics.memory && ((s) => linearisedAt(system, shifted(u, s, tangent))),
    );
    const last = u.length - 1;
    const toEnd =
      kind === "hopf" && tangent[last] < 0
        ? (OVERSHOOT.factor * u[last] + OVERSHOOT.pace * from.pace) / -tangent[last]
        : Infinity;
    return Math.min(LONGEST_STEP, phase, toEnd);
  }

  interpret(zeros: readonly Zero<LocusSample>[]): LocusFinding[] {
    const findings: LocusFinding[] = [];
    const exit = zeros.find(({ indicator }) => indicator === INDICATOR.domain);
    for (const zero of zeros) {
      // Any other indicator locates the same point better.
      const shared = zeros.some(
        (other) =>
          other !== zero && other.indicator !== INDICATOR.degenerate && Math.abs(other.s - zero.s) < AT_EXIT,
      );
      // Branch points solve the equations of a fold too, and cross it where its quadratic term vanishes.
      const touches =
        this.locus.kind === "fold" && zeros.some(({ indicator }) => indicator === INDICATOR.degenerate);
      if ((shared || touches) && zero.indicator === INDICATOR.crossing) continue;
      const edge = this.edgeAt(zero.sample, AT_EDGE.zero);
      if (edge) {
        const ends = zero === exit || (zero.indicator === INDICATOR.double && this.locus.kind === "hopf");
        if (ends) findings.push({ zero, ending: edge });
        continue;
      }
      const event = zero === exit || !exit || zero.s < exit.s - AT_EXIT ? this.eventAt(zero) : undefined;
      const repeats = findings.some(
        (other) => other.event?.type === event?.type && Math.abs(other.zero.s - zero.s) < COINCIDENT,
      );
      if (zero === exit) {
        const { u } = vanishing(this.locus.system, zero.sample, VANISHED);
        const ending = this.ended(event) ?? this.exit(zero.sample);
        findings.push({ zero: movedTo(zero, { u }), event, ending });
      } else if (event && !repeats) findings.push({ zero, event, ending: this.ended(event) });
    }
    return findings;
  }

  finished(sample: LocusSample): Ending | undefined {
    const { u, pace, omega, incomplete } = sample;
    const { system } = this.locus;
    if (!this.mark || system.distance(this.mark.u, u) > RUNAWAY.distance) this.mark = { u, omega, steps: 0 };
    const growth = incomplete ? 1 : RUNAWAY.growth;
    if (omega > growth * this.mark.omega && ++this.mark.steps > RUNAWAY.steps)
      return leavesDomain(`The frequency grows without bound. It was followed up to ${brief(omega)}.`);
    const unbounded = this.unbounded(sample);
    if (unbounded) return unbounded;
    if (!this.locus.unfolded || Math.abs(u[u.length - 1]) < NEGLIGIBLE.unfolding * pace) return undefined;
    return {
      reason: "failed",
      message: "The branches no longer cross: the branch point does not persist in both parameters.",
    };
  }

  stalled(sample: LocusSample): Ending | undefined {
    const edge = this.edgeAt(sample, AT_EDGE.stalled);
    if (edge) return edge;
    if (vanishing(this.locus.system, sample, VANISHING).names.length > 0) return this.exit(sample);
    const slow = this.locus.kind === "hopf" && sample.omega ** 2 < NEGLIGIBLE.frequency * sample.pace;
    return slow ? { reason: "codimension-two", message: "The frequency falls to zero." } : undefined;
  }

  /** The larger a state is, the less the parameters need have come to rest. */
  private unbounded({ u, tangent }: LocusSample): Ending | undefined {
    const { system } = this.locus;
    for (const [i, name] of system.model.states.entries()) {
      const multiple = Math.abs(u[STATE + i]) / system.sizes[i];
      const speed = (system.distance(tangent, [0, 0]) * u[STATE + i]) / tangent[STATE + i];
      if (!(multiple > REMOTE.size && speed >= 0 && multiple > UNBOUNDED * Math.min(1, speed))) continue;
      const growth = `${name} grows without bound`;
      const { edges } = edgesNear(system, [u[0], u[1]], REMOTE.efolds * Math.min(speed, 1 / REMOTE.size));
      const edge = edges.find(({ axis, outwards }) => outwards * tangent[axis] > 0);
      if (!edge) return leavesDomain(`${growth}.`);
      const message = `The branch approaches ${this.ranges[edge.axis].name} = ${brief(edge.value)}, where ${growth}.`;
      return { reason: "boundary", message };
    }
    return undefined;
  }

  private edgeAt({ u }: LocusSample, within: number): Ending | undefined {
    const { system } = this.locus;
    const { edges, place } = edgesNear(system, [u[0], u[1]], within);
    const state = u.slice(STATE, STATE + system.n);
    const edge = edges.find(
      (bound) => onDegenerateLine(system, place, state) || isDegenerate(system, bound, place, state),
    );
    return edge && new Box(system.ranges).reached(edge);
  }

  private ended(event?: LocusMark): Ending | undefined {
    return event?.type === "bogdanov-takens" && this.locus.kind === "hopf"
      ? { reason: "codimension-two", message: "The frequency falls to zero at a Bogdanov-Takens point." }
      : undefined;
  }

  private exit(sample: LocusSample): Ending {
    const { system } = this.locus;
    const delay = vanishedDelay(linearisedAt(system, sample.u), sample.spectrum);
    const names = [
      ...vanishing(system, sample, VANISHING).names,
      ...(delay ? [`the delay of ${delay}`] : []),
    ];
    return leavesDomain(`Beyond this point, ${names.join(" and ") || "a state"} would be negative.`);
  }

  private eventAt({ indicator, sample, jump }: Zero<LocusSample>): LocusMark | undefined {
    const { others, omega, floor, tangent, indicators } = sample;
    const isZero = (root: ComplexPair): boolean => modulus(root) < ZERO_ROOT * -floor;
    const root: ComplexPair | undefined = others[indicator - INDICATOR.roots];
    const hopf = this.locus.kind === "hopf";
    if (jump || (sample.incomplete && indicator >= INDICATOR.roots)) return undefined;
    if (indicator === INDICATOR.double) return { type: "bogdanov-takens", omegas: [] };
    if (indicator === INDICATOR.crossing || indicator === INDICATOR.domain) {
      // On a branch that leaves a pitchfork, ω² or a real root only touches zero.
      if (hopf && indicators[INDICATOR.double].value < ZERO_ROOT)
        return { type: "bogdanov-takens", omegas: [] };
      if (hopf && others.some(isZero)) return { type: "zero-hopf", omegas: [omega] };
      return indicator === INDICATOR.crossing ? { type: "crossing" } : undefined;
    }
    if (indicator === INDICATOR.degenerate) {
      if (hopf)
        return others.some(isZero) || sample.lyapunov === undefined
          ? undefined
          : { type: "generalized-hopf", omegas: [omega] };
      // Where a fold curve touches a curve of branch points the indicator vanishes too, but the parameters keep moving.
      const stands = this.locus.system.distance(tangent, [0, 0]) < STANDING;
      // At a pitchfork they do stand, but the equations are singular.
      const regular = Math.abs(indicators[INDICATOR.crossing].value) > SINGULAR * sample.regularity;
      return stands && regular ? { type: "cusp", omegas: [] } : undefined;
    }
    if (hopf && sideOf(indicators[INDICATOR.double]) <= 0) return undefined;
    if (!root || Math.abs(root[1]) < DOUBLE_ZERO * -floor) {
      return hopf && others.some(isZero) ? { type: "zero-hopf", omegas: [omega] } : undefined;
    }
    // At a Bogdanov-Takens point, rounding splits the double zero into a pair, whatever the scale of the rates there.
    if (!hopf && Math.abs(indicators[INDICATOR.double].value) < DOUBLE_ZERO) return undefined;
    if (!hopf) return { type: "zero-hopf", omegas: [Math.abs(root[1])] };
    return { type: "hopf-hopf", omegas: [omega, Math.abs(root[1])].sort((a, b) => b - a) };
  }
}
