// Pseudo-arclength continuation (Keller 1977): the one loop that follows every kind of curve.

import { attempt, ComputationError } from "../errors.js";
import { tally } from "../linalg/tally.js";
import { weightedDistance } from "../linalg/vector.js";
import { type Bound, Box } from "./box.js";
import { CLOSED, type Curve, type Ending, type Level, latest, type Sample, sideOf } from "./curve.js";
import { hermite, Step } from "./step.js";
import { landAll, type Visit, visitsOf } from "./visits.js";
import { ZeroFinder } from "./zeros.js";

export interface FollowOptions {
  /** Parameter values to solve at, wherever the curve has them. */
  readonly levels: readonly Level[];
  readonly maxSteps: number;
}

/** A second pass over part of a curve that began at `origin`: so many `steps` are shorter by a `factor`. */
export interface Caution<S extends Sample> {
  readonly origin: S;
  readonly factor: number;
  readonly steps: number;
}

/** The turn of the tangent in one step, in radians: what step control aims at, and what it accepts. */
const TURN = { aim: 0.25, limit: 0.6 };
/** The distance from predicted to corrected point, as a share of the step: the aim and the limit. */
const MISS = { aim: 0.01, limit: 0.2 };
/** For that share, a step counts as this many tolerances longer, so that the corrector's own error is no miss. */
const MISS_SLACK = 100;
/** A step below this many `precisions` may be at a corner of abs, min or max, which no step rounds. It may `miss` more. */
const CORNER = { precisions: 1e4, miss: 100 };
/** Within this many √precision of a singular point, rounding cannot tell its branches apart. */
const SINGULAR = 3;
/** After more probes for dips than this, the indicators vary on the scale of the step, and it does not grow. */
const CALM_PROBES = 2;
/** The factors by which a step may grow, and by which one that fails is cut. */
const MAX_GROWTH = 2;
const SHRINK = 0.35;
/** Finer charts tried for one step before its length is cut. */
const MAX_REFINEMENTS = 6;
/** The curve is closed when it passes its start within this share of a step. */
const CLOSURE = 1e-3;
/** Knots that are closer than this share of a step differ by little but noise, which the search would take for curvature. */
const CLEARANCE = 0.01;

interface Outcome<S extends Sample, Event> {
  readonly visits: Visit<S, Event>[];
  readonly ending?: Ending;
}

/** Yields the points of the curve after `start`, in order, and returns the reason why it ends. */
export function* follow<S extends Sample, Event>(
  curve: Curve<S, Event>,
  start: S,
  options: FollowOptions,
  caution?: Caution<S>,
): Generator<Visit<S, Event>, Ending> {
  const continuation = new Continuation(curve, start, options.levels, caution);
  for (let steps = 0; steps < options.maxSteps; steps++) {
    tally.steps++;
    if (steps === caution?.steps) continuation.shortening = 1;
    const { visits, ending } = continuation.advance();
    yield* visits;
    if (ending) return ending;
  }
  const advice = "Narrow the range, or raise the limit with --max-steps.";
  return {
    reason: "step-limit",
    message: `The branch has not ended after ${options.maxSteps} steps. ${advice}`,
  };
}

class Continuation<S extends Sample, Event> {
  private from: S;
  private before?: S;
  private length: number;
  private sides: number[];
  private readonly box: Box;
  private readonly origin: S;
  /** The factor by which steps are shorter than they need be. */
  shortening: number;

  constructor(
    private readonly curve: Curve<S, Event>,
    start: S,
    private readonly requested: readonly Level[],
    caution?: Caution<S>,
  ) {
    this.from = start;
    this.origin = caution?.origin ?? start;
    this.shortening = caution?.factor ?? 1;
    this.box = new Box(curve.ranges);
    this.length = curve.firstStep / this.shortening;
    this.sides = start.indicators.map(sideOf);
    if (caution) curve.retake?.(start, caution);
  }

  /** Takes one step, as short as it has to be. */
  advance(): Outcome<S, Event> {
    const { curve, from } = this;
    let trouble = "the step is too short";
    let unresolved: S | undefined;
    for (let refinements = 0; this.length >= curve.precision; ) {
      try {
        const chart = curve.chart(from, unresolved);
        const step: Step<S> = new Step(chart, from, this.before);
        const arrival = curve.arrival?.(from);
        if (arrival) {
          step.knots.push(step.place(arrival.sample));
          return this.inspect(step, 1, arrival.ending);
        }
        const growth = this.extend(step, unresolved);
        if (typeof growth !== "number") return { visits: [], ending: this.box.reached(growth) };
        if (!step.end.sample.coarse) return this.inspect(step, growth, this.close(step));
        if (++refinements > MAX_REFINEMENTS)
          throw new ComputationError("the mesh does not resolve the solution");
        unresolved = step.end.sample;
      } catch (error) {
        if (!(error instanceof ComputationError)) throw error;
        tally.rejectedSteps++;
        trouble = error.message;
        this.length *= SHRINK;
        unresolved = undefined;
        refinements = 0;
      }
    }
    const ending =
      curve.stalled(from) ??
      this.box.stuck(from.u, trouble, this.before !== undefined, curve.diagnose?.(from));
    return { visits: [], ending };
  }

  /** Whether the step is so short that trouble in it belongs to the curve, and a shorter one would not help. */
  private get atSingularity(): boolean {
    return this.length < SINGULAR * Math.sqrt(this.curve.precision);
  }

  /** Adds the end of the step, and returns the factor for the next length, or else the bound at which the curve leaves. */
  private extend(step: Step<S>, unresolved?: S): number | Bound {
    const { box } = this;
    const { chart, start } = step;
    const leaving = box.leaving(start, chart.weights);
    if (leaving) return leaving;
    this.length = Math.min(this.length, this.curve.longestStep(this.from, start, chart) / this.shortening);
    let guess = step.predict(this.length, box.bounds);
    if (guess.lands && box.grazes(guess.lands, guess.tangent, chart.weights))
      guess = step.predict(this.length, []);
    const length = step.distanceTo(guess.u);
    if (guess.lands) this.length = Math.max(length, this.curve.precision);
    const known = unresolved && chart.guessFrom?.(unresolved);
    const usable = known && (!guess.lands || known[guess.lands.axis] === guess.lands.value);
    const u = step.solve(usable ? { ...guess, u: known } : guess, guess.lands);
    const passed = box.passed(u);
    if (passed && passed.outwards * (start.u[passed.axis] - passed.value) >= 0) return passed;
    const miss = weightedDistance(chart.weights, u, guess.u) / (length + MISS_SLACK * chart.tolerance);
    const corner = this.length < CORNER.precisions * this.curve.precision;
    if (!(miss < (corner ? CORNER.miss : MISS.limit)))
      throw new ComputationError("the curve turns too sharply");
    const end = step.place(chart.describe(u, corner ? start.tangent : guess.tangent, this.from));
    const turn = step.turn(end);
    if (!(turn < TURN.limit || corner)) throw new ComputationError("the curve turns too sharply");
    if (step.before && !corner && this.curve.strays?.(start, guess, end, chart))
      throw new ComputationError("the corrector moves to another branch");
    step.knots.push(end);
    if (corner) return MAX_GROWTH;
    const byMiss = step.before ? (MISS.aim / miss) ** (1 / 3) : MAX_GROWTH;
    return Math.max(SHRINK, Math.min(MAX_GROWTH, TURN.aim / (turn * this.shortening), byMiss));
  }

  /** Cuts the step short at the start of the curve, if it passes there in the same direction. */
  private close(step: Step<S>): Ending | undefined {
    if (!this.curve.mayClose || !this.before) return undefined;
    const { start, end, chart } = step;
    const home = step.place(this.origin);
    if (!(home.s > 0 && home.s <= end.s)) return undefined;
    const passing = hermite(start, end, home.s).u;
    const ahead = step.distanceTo(home.u.map((x, i) => x + this.origin.tangent[i])) > home.s;
    if (!ahead || weightedDistance(chart.weights, passing, home.u) > CLOSURE * end.s) return undefined;
    // An angle may have come back whole turns from where it began.
    step.knots[1] = home.u === this.origin.u ? home : { ...home, sample: { ...this.origin, u: home.u } };
    return CLOSED;
  }

  /** Locates all that lies within a step, and then moves to its end. */
  private inspect(step: Step<S>, growth: number, known?: Ending): Outcome<S, Event> {
    const { curve, box } = this;
    const { knots, end } = step;
    const onBound = known || box.passed(end.u) ? undefined : box.leaving(end, step.chart.weights);
    // A requested point is evidence like any other, so it is solved before the search. Next to a fold that may fail.
    attempt(() => landAll(step, this.requested, CLEARANCE));
    const search = new ZeroFinder(step, this.sides, curve.precision, this.atSingularity).run(
      onBound !== undefined,
    );
    if (!this.atSingularity && search.zeros.some(({ jump }) => jump)) {
      throw new ComputationError("the step moves to another branch");
    }
    const findings = curve
      .interpret(search.zeros, this.from, end.sample)
      .map((finding, _, all) => ({ ...finding, zero: latest(finding.zero, all) }));
    for (const { zero } of findings) if (zero.replaces) step.replace(zero.replaces, zero.sample);
    const final = findings.find(({ ending }) => ending);
    let ending = final?.ending ?? known ?? (onBound && box.reached(onBound));
    if (final) knots.length = knots.findIndex(({ sample }) => sample === final.zero.sample) + 1;

    // Next to a corner of the box, the landing on one bound may lie beyond another.
    for (const _ of curve.ranges) {
      const outside = knots.findIndex(({ u }) => box.passed(u));
      const bound = outside > 0 ? box.passed(knots[outside].u) : undefined;
      if (!bound) break;
      const grazed = bound.outwards * (knots[outside - 1].u[bound.axis] - bound.value) >= 0;
      knots.length = grazed ? outside : knots.indexOf(step.land(outside - 1, bound)) + 1;
      ending = box.reached(bound);
    }
    const visits = visitsOf(step, findings, this.requested, curve.precision);
    ending ??= curve.finished(step.end.sample);
    [this.before, this.from, this.sides] = [step.start.sample, step.end.sample, search.sides];
    this.length *= search.dipProbes > CALM_PROBES ? Math.min(growth, 1) : growth;
    return { visits, ending };
  }
}
