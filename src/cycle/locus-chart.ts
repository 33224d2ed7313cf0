// The chart of a curve on which one condition vanishes within the surface of cycles. Newton's method returns to the surface,
// and the secant method moves across it.

import type { Chart, Plane, Pose } from "../continuation/curve.js";
import { attempt, ComputationError } from "../errors.js";
import { dot, shifted, weightedDistance, weightedDot, weightedNorm } from "../linalg/vector.js";
import type { CycleSample } from "./chart.js";
import { PERIOD } from "./collocation.js";
import { type Condition, conditionOf, criticalPair, sideOfTongue } from "./conditions.js";
import { areaOf, type Gradient, gradientAt, Probe } from "./locus-gradient.js";
import {
  type CycleLocusSample,
  checkEnd,
  checkWithin,
  foldLine,
  passesPitchfork,
  speedAlong,
  watched,
} from "./locus-indicators.js";
import { nextOffset, type Reading } from "./locus-secant.js";
import { type Anchor, mix, orthonormal, SUPERCONVERGENCE, type Surface, unshifted } from "./locus-surface.js";

const MAX_SECANTS = 12;
/** A last move across the curve that needs no check: by the slope of another point, by a secant of its own, and in any case. */
const LAST_MOVE = { assumed: 3e-7, measured: 2e-5, rounding: 1e-12 };
/** How far the multipliers may be from critical before that move: at the end of a step, and within it. */
const LEFT = { end: 3e-5, within: 1e-6 };
/** The condition has reached its noise if a move leaves this `share` of it, and either was `short` or began below a `value`. */
const STAGNANT = { share: 0.5, short: 1e-9, value: 1e-8 };
/** A move across the curve that is longer than this leaves the region in which the condition is nearly linear. */
const LONGEST_MOVE = 0.2;
/**
 * In a step, the critical cosine moves by at most this much, by the gap to the next pair over this, so that they are not
 * confused, and so far `beyond` a resonance.
 */
const TRACKING = { most: 0.15, ofGap: 3, beyond: 3e-3 };
/** Within a step, the tangent is interpolated, unless the parameters of a fold move more slowly than this, as they do near a cusp. */
const NEAR_CUSP = 0.02;
/** The least cosine of the turn in a step of a smooth curve. */
const SMOOTH = 0.8;
/** A shorter step than this shows no trend of the slope. */
const SHORTEST_TREND = 1e-4;
/** About the error of a cubic at the distance 1 from a solved point, as a share of the ranges. */
const INTERPOLATION = 1e-3;
/** The area shows a fold if it has this `slope`, which is far above its noise, and vanishes `within` this distance. */
const AREA = { slope: 3e-4, within: 1e-3 };

export class CycleLocusChart implements Chart<CycleLocusSample> {
  readonly weights: Float64Array;
  readonly tolerance = 1e-8;
  private readonly start: Pose;
  /** The coordinates along the curve and across it. */
  private readonly rows: readonly Float64Array[];
  /** That of the multipliers, and the one that is solved for. */
  private readonly critical: Condition;
  private readonly condition: Condition;
  private near: CycleSample;
  /** The point that was described first, which is the end of the step. */
  private end?: CycleLocusSample;
  private bridged?: Float64Array;
  /** The last solution, and the points that led to it, the last first. */
  private solved?: { u: Float64Array; probes: readonly Probe[] };

  constructor(
    private readonly surface: Surface,
    private readonly from: Anchor,
    /** Whether a step whose end is coarse is taken again, so that nothing more is needed of it. */
    private readonly refines = false,
  ) {
    const { locus } = surface;
    this.weights = surface.weights;
    this.start = this.express(from);
    this.rows = [this.start.tangent, surface.moved(from.across, from)].map((v) => surface.rowAlong(v));
    this.critical = conditionOf(locus, from.orbit.floquet.multipliers, from.cosine);
    this.condition = from.orientation
      ? areaOf(surface, this.rows, from.orientation)
      : this.regular(this.critical);
    this.near = from.orbit;
  }

  express(sample: Anchor): Pose {
    return this.surface.express(sample);
  }

  /** Next to a branch point no solution may exist, and a point within the step is then left as it was interpolated. */
  solve(guess: Float64Array, plane: Plane): Float64Array {
    if (!this.end || typeof plane === "number") return this.locate(guess, plane);
    const found = passesPitchfork(this.from, this.end) ? undefined : attempt(() => this.locate(guess, plane));
    if (!found) this.bridged = guess;
    return found ?? guess;
  }

  describe(u: Float64Array, direction: Float64Array, near: Anchor): CycleLocusSample {
    const { surface, weights, rows } = this;
    const { locus, free } = surface;
    const solved = this.solved?.u === u ? this.solved.probes : undefined;
    const bridged = u === this.bridged;
    const probes = solved ?? [this.unsolved(u, surface.rowAlong(direction), bridged)];
    const [base] = probes;
    const [e, d] = unshifted(surface, base.orbit(), base.frame());
    const orbit = { ...base.orbit(), ...surface.orbitOf(u), tangent: surface.branchWithin(e, d) };
    const [first, second] = base.coordinates.rows.map((row) => dot(row, direction));
    const spanning = bridged ? [direction, this.acrossAt(u)] : [mix(first, e, second, d), d];
    const [ahead, aside] = orthonormal(weights, spanning);
    const { cosine, gap } =
      locus.kind === "torus" ? criticalPair(base.multipliers(), near.cosine) : { cosine: 1, gap: 1 };
    const critical = conditionOf(locus, orbit.floquet.multipliers, cosine);
    const atCusp =
      locus.kind === "cycle-fold" &&
      !bridged &&
      Math.abs(speedAlong(locus, ahead, foldLine(locus, [ahead, aside]))) < NEAR_CUSP;
    const measured = (condition: Condition): Gradient =>
      gradientAt(surface, probes, condition, [ahead, aside], d, { ...near, cosine });
    const { rates, spins, byArea } =
      (this.end && !atCusp) || this.isWasted(base)
        ? {
            rates: [0, this.slopeAt(u) * dot(rows[1], aside)],
            spins: [0, 0],
            byArea: !!this.from.orientation,
          }
        : this.gradient(probes, critical, measured);
    const slope = Math.hypot(...rates);
    if (!(slope > 0 && slope < Infinity)) throw new ComputationError("the bifurcation is degenerate");
    const [a, b] = rates.map((rate) => rate / slope);
    const across = mix(a, ahead, b, aside);
    const sense = weightedDot(weights, mix(b, ahead, -a, aside), direction) < 0 ? -1 : 1;
    const tangent = mix(sense * b, ahead, -sense * a, aside);
    const spin = sense * (b * spins[0] - a * spins[1]);
    const room = Math.abs(1 + TRACKING.beyond - Math.sign(spin) * cosine);
    const [[tt, ta], [at, aa]] = rows.map((row) => [dot(row, tangent), dot(row, across)]);
    const left = Math.abs(critical.of(base));
    const moved = weightedDistance(weights, u, base.at);
    const unsolved = solved && moved > 0 ? 0 : Math.abs((byArea ? this.area() : critical).of(base));
    const [length, alike] = [this.distanceTo(u), byArea === !!this.from.orientation];
    const stepped = alike && "indicators" in this.from && length > SHORTEST_TREND;
    const point = {
      u: u.with(1 + PERIOD, orbit.u[PERIOD]),
      tangent,
      orbit,
      across,
      slope,
      cosine,
      orientation: byArea ? (this.from.orientation ?? 1) * Math.sign(tt * aa - ta * at) : undefined,
      reach: Math.min(TRACKING.most, gap / TRACKING.ofGap, room) / Math.abs(spin),
      residual: Math.max(Math.min(left, LEFT.end), moved),
      kinked: tt < SMOOTH,
      flipped: aa < 0 && alike,
      trend: stepped ? (slope - Math.sign(aa) * this.from.slope) / length : undefined,
      bridged,
    };
    const error = bridged
      ? INTERPOLATION * weightedDistance(weights, u, this.express(near).u) ** 4
      : this.errorOf(point, unsolved);
    const sample = watched(
      locus,
      free,
      { ...point, error: error + orbit.accuracy.orbitError / SUPERCONVERGENCE },
      near,
    );
    if (this.end) checkWithin(locus, sample, this.end);
    else checkEnd(locus, this.from, sample, length);
    this.end ??= sample;
    return sample;
  }

  private locate(guess: Float64Array, plane: Plane): Float64Array {
    const { surface, condition, critical } = this;
    const coordinates = { rows: [surface.rowOf(plane), this.rows[1]] };
    const assumed = this.slopeAt(guess);
    const probes: Probe[] = [];
    const readings: Reading[] = [];
    let u = surface.correct(guess, plane, coordinates);
    while (probes.length < MAX_SECANTS) {
      const probe = this.probe(u, coordinates.rows[0]);
      const [, sideways] = probe.frame();
      const [offset, value, last] = [dot(this.rows[1], u), condition.of(probe), readings.at(-1)];
      probes.unshift(probe);
      readings.push({ offset, value });
      const gap = Math.abs(offset - (last?.offset ?? Infinity));
      const stagnant =
        last &&
        Math.abs(value) >= STAGNANT.share * Math.abs(last.value) &&
        (gap < STAGNANT.short || (gap < LAST_MOVE.measured && Math.abs(last.value) < STAGNANT.value));
      const settled = stagnant || value === 0 || this.isWasted(probe);
      const move = settled ? 0 : nextOffset(readings, assumed, condition.sense) - offset;
      const length = Math.abs(move) * weightedNorm(this.weights, sideways);
      if (!(length < LONGEST_MOVE)) break;
      const next = shifted(u, move, sideways);
      if (typeof plane === "number") next[plane] = guess[plane];
      const short = length < (last ? LAST_MOVE.measured : LAST_MOVE.assumed);
      if (
        short &&
        (length < LAST_MOVE.rounding || Math.abs(critical.of(probe)) < LEFT[this.end ? "within" : "end"])
      ) {
        this.solved = { u: next, probes };
        return next;
      }
      u = surface.correct(next, plane, coordinates, probe.patch());
    }
    throw new ComputationError("the bifurcation cannot be located");
  }

  private isWasted(probe: Probe): boolean {
    return this.refines && !this.end && probe.known && probe.orbit().coarse === true;
  }

  private regular(critical: Condition): Condition {
    return this.surface.locus.undamped ? sideOfTongue(critical) : critical;
  }

  private area(): Condition {
    return areaOf(this.surface, this.rows, this.from.orientation ?? 1);
  }

  /**
   * A fold is shown by the area that the surface covers in the plane, which takes no multipliers and mistakes no branch
   * point for a fold. Where the surface is all but vertical, as on a canard, only the multipliers show it.
   */
  private gradient(
    [base, before]: readonly Probe[],
    critical: Condition,
    measured: (condition: Condition) => Gradient,
  ): Gradient & { byArea: boolean } {
    if (this.surface.locus.kind === "cycle-fold") {
      const area = this.area();
      const change = before ? Math.abs(area.of(base) - area.of(before)) : Infinity;
      const flat =
        !this.from.orientation &&
        before &&
        change < AREA.slope * weightedDistance(this.weights, base.at, before.at);
      const gradient = flat ? undefined : measured(area);
      const slope = Math.hypot(...(gradient?.rates ?? []));
      if (gradient && slope > AREA.slope && Math.abs(area.of(base)) < AREA.within * slope)
        return { ...gradient, byArea: true };
    }
    return { ...measured(this.regular(critical)), byArea: false };
  }

  private errorOf({ tangent, across, orbit, slope, orientation }: Anchor, unsolved: number): number {
    const { locus } = this.surface;
    const { orbitError, operatorError } = orbit.accuracy;
    const widths = locus.system.ranges.map(({ low, high }) => high - low);
    // The part of a move across the curve that shows in the plane of the parameters.
    const shown =
      Math.abs(tangent[0] * across[1] - tangent[1] * across[0]) /
        (widths[0] * widths[1] * locus.system.distance(tangent, [0, 0])) || 0;
    return (shown * ((orientation ? orbitError : operatorError) + unsolved)) / slope;
  }

  private distanceTo(u: Float64Array): number {
    return dot(this.rows[0], shifted(u, -1, this.start.u));
  }

  /** How much of the step lies behind a point. */
  private shareOf(u: Float64Array): number {
    return Math.max(0, Math.min(1, this.distanceTo(u) / this.distanceTo(this.end?.u ?? u))) || 0;
  }

  private acrossAt(u: Float64Array): Float64Array {
    const { from, end = from, surface } = this;
    const share = this.shareOf(u);
    const sense = Math.sign(dot(this.rows[1], end.across));
    return mix(1 - share, surface.moved(from.across, from), sense * share, end.across);
  }

  /** The rate of the condition across the curve that its trend or the ends of the step suggest. */
  private slopeAt(u: Float64Array): number {
    const { from, end } = this;
    if (!end) return from.slope * Math.exp(Math.tanh(((from.trend ?? 0) * this.distanceTo(u)) / from.slope));
    if (!end.orientation !== !from.orientation) return from.slope;
    const share = this.shareOf(u);
    return end.flipped
      ? from.slope - share * (from.slope + end.slope)
      : from.slope * (end.slope / from.slope) ** share;
  }

  /** A point that was not solved here is brought onto the surface, if that can be done. */
  private unsolved(u: Float64Array, row: Float64Array, bridged: boolean): Probe {
    const rows = [row, this.rows[1]];
    return this.probe((bridged ? u : attempt(() => this.surface.correct(u, row, { rows }))) ?? u, row);
  }

  private probe(u: Float64Array, first: Float64Array): Probe {
    return new Probe(this.surface, u, { rows: [first, this.rows[1]] }, this.near, (orbit) => {
      this.near = orbit;
    });
  }
}
