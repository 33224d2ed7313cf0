// What the zeros of a step mean on a curve of bifurcations of cycles.

import { Box } from "../continuation/box.js";
import { type Ending, type Finding, type Level, leavesDomain, type Zero } from "../continuation/curve.js";
import { attempt, ComputationError } from "../errors.js";
import { type ComplexPair, separation, weightedNorm } from "../linalg/vector.js";
import { type CycleLocusKind, targetOf } from "./conditions.js";
import { kernelAt, seededResponses } from "./locus-branching.js";
import { Probe } from "./locus-gradient.js";
import { type CycleLocusSample, passesPitchfork, WATCHED } from "./locus-indicators.js";
import { steepness, surfaceAt } from "./locus-start.js";
import type { CycleLocus } from "./locus-surface.js";

export type CycleCodimensionTwo =
  "cycle-cusp" | "generalized-doubling" | "chenciner" | "fold-flip" | "resonance";

/** A curve that meets the present one. If it is one of `doubled` cycles and a torus curve, it exists only for some coefficients. */
export interface Meeting {
  readonly kind: CycleLocusKind;
  /** Of the critical multipliers of a torus curve. */
  readonly angle?: number;
  readonly doubled?: boolean;
}

export interface CycleLocusEvent {
  readonly special?: { readonly type: CycleCodimensionTwo; readonly ratio?: [number, number] };
  readonly meets: readonly Meeting[];
}

type LocusZero = Zero<CycleLocusSample>;
type Reading = Omit<Finding<CycleLocusSample, CycleLocusEvent>, "zero">;

/** A multiplier with a smaller imaginary part is one of a double real pair that rounding has split. */
const REAL = 1e-5;
/** Crossings of one kind that are this close, along the curve and in their angles, are one. */
const COINCIDENT = 1e-4;
/** At a crossing, a multiplier is at least this near its place. */
const LOCATED = 3e-3;
/** At a branch point, the response to a forcing is at least this many times larger than nearby. */
const SINGULAR = 100;
/**
 * Where the determinant is this far `beside` zero, next to a resonance, the pair has this imaginary `part`, and is still `within` this
 * distance of its place. Beyond the `steepest` slope, no orbit is accurate enough to show that.
 */
const COUPLED = { beside: 1e-3, part: 1e-3, within: 0.5, steepest: 1e3 };
/** A point within this share of a range from its end is at that edge. */
const AT_EDGE = 1e-4;
/** At its zero, a coefficient or a speed is below this share of its size at the ends of the step. */
const VANISHES = 0.01;

const resonance = (order: number): CycleLocusEvent["special"] => ({ type: "resonance", ratio: [1, order] });
const DOUBLED_TORUS: Meeting = { kind: "torus", angle: 0, doubled: true };

/** The ends of the ranges that a point is next to. */
export function edgesNear({ system }: CycleLocus, { u }: CycleLocusSample, within = AT_EDGE): Level[] {
  return new Box(system.ranges).bounds.filter(({ axis, value }) => {
    const { low, high } = system.ranges[axis];
    return Math.abs(u[axis] - value) < within * (high - low);
  });
}

export function resonanceEnd({ cosine }: CycleLocusSample): Ending {
  const [ratio, place] =
    cosine > 0 ? ["1:1", "1, on a fold or a branch point of cycles"] : ["1:2", "-1, on a period doubling"];
  return {
    reason: "resonance",
    message: `At a ${ratio} resonance, the critical multipliers meet at ${place}.`,
  };
}

export class ZeroReader {
  constructor(
    private readonly locus: CycleLocus,
    private readonly from: CycleLocusSample,
    private readonly to: CycleLocusSample,
  ) {}

  read(zeros: readonly LocusZero[]): Finding<CycleLocusSample, CycleLocusEvent>[] {
    const findings: Finding<CycleLocusSample, CycleLocusEvent>[] = [];
    for (const zero of zeros) {
      const { event, ending } = this.meaningOf(zero);
      if (event?.special && zero.sample.bridged)
        throw new ComputationError("a special point cannot be located");
      const [own] = event?.meets ?? [];
      const repeats = findings.some(({ zero: { s }, event: known }) =>
        known?.meets.some(
          ({ kind, angle = 0 }) =>
            kind === own?.kind && Math.abs(angle - (own.angle ?? 0)) + zero.s - s < COINCIDENT,
        ),
      );
      if (ending || (event && (event.special || !repeats))) findings.push({ zero, event, ending });
      if (ending) break;
    }
    return findings;
  }

  private meaningOf({ indicator, sample }: LocusZero): Reading {
    if (indicator === WATCHED.delay) {
      const { label } = sample.orbit.floquet.bounds.shortest;
      return {
        ending: leavesDomain(`Beyond this point, the delay of ${label} would be negative on the orbit.`),
      };
    }
    // An indicator that has lost its sign at the end of a curve counts as a zero there.
    const { value = 1, unbounded } = sample.indicators[indicator] ?? {};
    if (indicator !== WATCHED.degenerate && Math.abs(value) > LOCATED && unbounded === undefined) return {};
    const ofOthers =
      [WATCHED.plusOne, WATCHED.minusOne].some((k) => k === indicator) || indicator >= WATCHED.moduli;
    // At an edge where cells uncouple, many multipliers are critical at once, and the curves that they show lie along it.
    if (ofOthers && edgesNear(this.locus, sample).length > 0) return {};
    if (indicator === WATCHED.plusOne) return { event: this.atOne(sample) };
    if (indicator === WATCHED.minusOne) return { event: this.atMinusOne(sample) };
    if (indicator === WATCHED.degenerate) return this.degeneracy(sample);
    if (indicator === WATCHED.third) return { event: { special: resonance(3), meets: [] } };
    if (indicator === WATCHED.quarter) return { event: { special: resonance(4), meets: [] } };
    if (indicator === WATCHED.real) {
      const atOne = sample.cosine > 0;
      const kind = !atOne ? "period-doubling" : this.losesRank(sample) ? "cycle-branch-point" : "cycle-fold";
      return {
        event: { special: resonance(atOne ? 1 : 2), meets: [{ kind }] },
        ending: resonanceEnd(sample),
      };
    }
    const multiplier = sample.indicators[indicator]?.place;
    if (!multiplier) return {};
    const [re, im] = multiplier;
    if (Math.abs(im) > REAL)
      return { event: { meets: [{ kind: "torus", angle: Math.atan2(Math.abs(im), re) }] } };
    // Only the moduli show two equal real multipliers that cross together.
    const double = sample.others.filter((other) => separation(other, multiplier) <= 2 * REAL).length > 1;
    return double ? { event: { meets: [{ kind: re < 0 ? "period-doubling" : "cycle-branch-point" }] } } : {};
  }

  private atOne(sample: CycleLocusSample): CycleLocusEvent {
    const { kind } = this.locus;
    const resonant: CycleLocusEvent = { special: resonance(1), meets: [{ kind: "torus", angle: 0 }] };
    if (kind === "cycle-branch-point") {
      if (this.areCoupled(sample)) return resonant;
      const kernel = attempt(() => kernelAt(surfaceAt(this.locus, sample), sample)) ?? [];
      return { meets: [{ kind: kernel.length > (this.locus.multiplicity ?? 1) ? kind : "cycle-fold" }] };
    }
    if (this.losesRank(sample)) return { meets: [{ kind: "cycle-branch-point" }] };
    if (kind === "cycle-fold") return resonant;
    if (kind === "torus") return { meets: [{ kind: "cycle-fold" }] };
    return { special: { type: "fold-flip" }, meets: [{ kind: "cycle-fold" }, DOUBLED_TORUS] };
  }

  private atMinusOne(sample: CycleLocusSample): CycleLocusEvent {
    const { kind } = this.locus;
    const meets: Meeting[] = [{ kind: "period-doubling" }];
    if (kind === "cycle-fold") return { special: { type: "fold-flip" }, meets };
    // Two multipliers that do not act on each other make no resonance: their curves only cross.
    if (kind !== "period-doubling" || this.to.flipped) return { meets };
    if (sample.slope < COUPLED.steepest && !this.areCoupled(sample)) return { meets };
    return { special: resonance(2), meets: [{ kind: "torus", angle: Math.PI }, DOUBLED_TORUS] };
  }

  /** The indicator also changes its sign at a pole, and where the factors that take out poles vanish without one. */
  private degeneracy(sample: CycleLocusSample): Reading {
    const { kind } = this.locus;
    if (passesPitchfork(this.from, this.to)) {
      if (!this.losesRank(sample)) throw new ComputationError("the corrector moves to another curve");
      const message = "The orbit regains a symmetry, on a curve of branch points of cycles.";
      return {
        event: { meets: [{ kind: "cycle-branch-point" }] },
        ending: { reason: "branch-point", message },
      };
    }
    const size = ({ cubic, indicators }: CycleLocusSample): number =>
      Math.abs(
        kind === "cycle-fold" ? indicators[WATCHED.degenerate].value : (cubic?.coefficient ?? Number.NaN),
      );
    const around = Math.max(size(this.from) || 0, size(this.to) || 0);
    if (!(size(sample) <= VANISHES * around)) return {};
    if (kind === "torus") return { event: { special: { type: "chenciner" }, meets: [] } };
    if (kind === "period-doubling")
      return {
        event: { special: { type: "generalized-doubling" }, meets: [{ kind: "cycle-fold", doubled: true }] },
      };
    return { event: { special: { type: "cycle-cusp" }, meets: [] } };
  }

  /** Whether two multipliers that meet act on each other, so that they are a complex pair on one side of the curve. */
  private areCoupled(sample: CycleLocusSample): boolean {
    const { locus } = this;
    const surface = surfaceAt(locus, sample);
    const { u, tangent, across, orbit } = sample;
    const here = new Probe(surface, u, { rows: [tangent, across].map((v) => surface.rowAlong(v)) }, orbit);
    const distance = COUPLED.beside / Math.max(1, steepness(locus, sample));
    const isPair = (z: ComplexPair): boolean =>
      z[1] > COUPLED.part && separation(z, [targetOf(locus.kind), 0]) < COUPLED.within;
    return surface
      .offsetsAlong(u, across, distance, true)
      .some((h) => attempt(() => here.moved(h, across).multipliers())?.some(isPair));
  }

  /** Whether another surface of cycles crosses this one at a point. */
  private losesRank(sample: CycleLocusSample): boolean {
    const gain = (at: CycleLocusSample): number => {
      const surface = surfaceAt(this.locus, at);
      return attempt(() => weightedNorm(surface.weights, seededResponses(surface, at, 1)[0])) ?? Infinity;
    };
    const nearby = [this.from, this.to].filter((other) => other !== sample);
    return gain(sample) > SINGULAR * Math.min(...nearby.map(gain));
  }
}
