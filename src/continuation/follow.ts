// Pseudo-arclength continuation (Keller 1977): the one loop that follows every kind of curve.
import { attempt, brief, ComputationError } from "../errors.js";
import { weightedDistance } from "../linalg/vector.js";
import { type Curve, type Ending, type Sample, sideOf } from "./curve.js";
import { hermite, Step } from "./step.js";
import { landAll, type Visit, visitsOf } from "./visits.js";
import { ZeroFinder } from "./zeros.js";

export interface FollowOptions {
  /** Parameter values to solve at, wherever the curve has them. */
  readonly at: readonly number[];
  readonly maxSteps: number;
}

/** The turn of the tangent in one step, in radians: what step control aims at, and what it accepts. */
const TURN = { aim: 0.25, limit: 0.6 };
/** The distance from predicted to corrected point, as a share of the step: the aim and the limit. */
const MISS = { aim: 0.01, limit: 0.2 };
const MAX_GROWTH = 2;
const SHRINK = 0.35;
/** Finer charts tried for one step before its length is cut. */
const MAX_REFINEMENTS = 6;
/** The curve is closed when it passes its start within this share of a step. */
const CLOSURE = 1e-3;
/** A curve whose parameter moves more slowly than this only grazes a bound, and is not landed on it. */
const GRAZING = 1e-4;

interface Outcome<S extends Sample, Event> {
  readonly visits: Visit<S, Event>[];
  readonly ending?: Ending;
}

/** Yields the points of the curve after `start`, in order, and returns the reason why it ends. */
export function* follow<S extends Sample, Event>(
  curve: Curve<S, Event>,
  start: S,
  options: FollowOptions,
): Generator<Visit<S, Event>, Ending> {
  const walker = new Walker(curve, start, options.at);
  for (let steps = 0; steps < options.maxSteps; steps++) {
    const { visits, ending } = walker.advance();
    yield* visits;
    if (ending) return ending;
  }
  const advice = "Narrow the range, or raise the limit with --max-steps.";
  return {
    reason: "step-limit",
    message: `The branch has not ended after ${options.maxSteps} steps. ${advice}`,
  };
}

class Walker<S extends Sample, Event> {
  private from: S;
  private before?: S;
  private length: number;
  private sides: number[];

  constructor(
    private readonly curve: Curve<S, Event>,
    private readonly origin: S,
    private readonly requested: readonly number[],
  ) {
    this.from = origin;
    this.length = curve.firstStep;
    this.sides = origin.indicators.map(sideOf);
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
        const growth = this.extend(step);
        if (growth === undefined) return { visits: [], ending: this.boundary(from.u[0]) };
        if (chart.resolves(step.end.sample)) return this.inspect(step, growth, this.close(step));
        if (++refinements > MAX_REFINEMENTS)
          throw new ComputationError("the mesh does not resolve the solution");
        unresolved = step.end.sample;
      } catch (error) {
        if (!(error instanceof ComputationError)) throw error;
        trouble = error.message;
        this.length *= SHRINK;
        refinements = 0;
      }
    }
    return { visits: [], ending: curve.stalled(from) ?? this.failure(trouble) };
  }

  /** Whether the step is so short that trouble in it belongs to the curve, and a shorter one would not help. */
  private get atSingularity(): boolean {
    return this.length < 3 * Math.sqrt(this.curve.precision);
  }

  /** Adds the end of the step, and returns the factor for the next length. Nothing, if the curve leaves the range. */
  private extend(step: Step<S>): number | undefined {
    const { chart, start } = step;
    const { low, high } = this.curve.range;
    const outwards = start.u[0] <= low ? start.tangent[0] < 0 : start.u[0] >= high && start.tangent[0] > 0;
    if (outwards && this.crosses(step, start.tangent)) return undefined;
    this.length = Math.min(this.length, this.curve.longestStep(this.from, start, chart));
    let guess = step.predict(this.length, [low, high]);
    if (guess.lands && !this.crosses(step, guess.tangent))
      guess = step.predict(this.length, [-Infinity, Infinity]);
    const length = step.distanceTo(guess.u);
    if (guess.lands) this.length = Math.max(length, this.curve.precision);
    const u = step.solve(guess, guess.lands);
    if (this.isOutside(u[0]) && (u[0] < low ? start.u[0] <= low : start.u[0] >= high)) return undefined;
    const miss = weightedDistance(chart.weights, u, guess.u) / (length + 100 * chart.tolerance);
    // A model with abs, min or max has corners, which no step is short enough to round.
    const corner = this.length < 1e4 * this.curve.precision;
    if (!(miss < (corner ? 100 : MISS.limit))) throw new ComputationError("the curve turns too sharply");
    const end = step.place(chart.describe(u, corner ? start.tangent : guess.tangent, this.from));
    const turn = step.turn(end);
    if (!(turn < TURN.limit || corner)) throw new ComputationError("the curve turns too sharply");
    step.knots.push(end);
    if (corner) return MAX_GROWTH;
    const byMiss = step.before ? (MISS.aim / miss) ** (1 / 3) : MAX_GROWTH;
    return Math.max(SHRINK, Math.min(MAX_GROWTH, TURN.aim / turn, byMiss));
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
    step.knots[1] = home;
    return { reason: "closed", message: "The branch is a closed loop." };
  }

  /** Locates all that lies within a step, and then moves to its end. */
  private inspect(step: Step<S>, growth: number, known?: Ending): Outcome<S, Event> {
    const { curve } = this;
    const { low, high } = curve.range;
    const { knots, end } = step;
    const onBound = !known && (end.u[0] === low || end.u[0] === high) && this.crosses(step, end.tangent);
    // A requested point is evidence like any other, so it is solved before the search. Next to a fold that may fail.
    attempt(() => landAll(step, this.requested));
    const search = new ZeroFinder(step, this.sides, curve.precision, this.atSingularity).run(onBound);
    if (!this.atSingularity && search.zeros.some(({ jump }) => jump)) {
      throw new ComputationError("the step moves to another branch");
    }
    const findings = curve.interpret(search.zeros, this.from, end.sample);
    const final = findings.find(({ ending }) => ending);
    let ending = final?.ending ?? known ?? (onBound ? this.boundary(end.u[0]) : undefined);
    if (final) knots.length = knots.findIndex(({ sample }) => sample === final.zero.sample) + 1;

    const outside = knots.findIndex(({ u }) => this.isOutside(u[0]));
    if (outside > 0) {
      const bound = knots[outside].u[0] < low ? low : high;
      const grazed = (knots[outside - 1].u[0] - bound) * (knots[outside].u[0] - bound) >= 0;
      knots.length = grazed ? outside : knots.indexOf(step.land(outside - 1, bound)) + 1;
      ending = this.boundary(bound);
    }
    const visits = visitsOf(step, findings, this.requested, curve.precision);
    ending ??= curve.finished(end.sample);
    [this.before, this.from, this.sides] = [this.from, end.sample, search.sides];
    this.length *= search.dipProbes > 2 ? Math.min(growth, 1) : growth;
    return { visits, ending };
  }

  private crosses({ chart }: Step<S>, tangent: Float64Array): boolean {
    return Math.abs(tangent[0]) * Math.sqrt(chart.weights[0]) > GRAZING;
  }

  /** Whether a value lies outside the range by more than rounding. */
  private isOutside(value: number): boolean {
    const { low, high } = this.curve.range;
    const slack = 8 * Number.EPSILON * Math.max(-low, high);
    return value < low - slack || value > high + slack;
  }

  private boundary(value: number): Ending {
    const { name } = this.curve.range;
    return {
      reason: "boundary",
      message: `The branch reaches the end of the range at ${name} = ${brief(value)}.`,
    };
  }

  private failure(trouble: string): Ending {
    const { name, low, high } = this.curve.range;
    const value = this.from.u[0];
    const bound = [low, high].find((edge) => Math.abs(value - edge) < 1e-8 * (high - low));
    if (bound !== undefined && this.before) {
      const message = `The branch approaches ${name} = ${brief(bound)}, where it cannot be solved: ${trouble}.`;
      return { reason: "boundary", message };
    }
    const advice = "Check that the model is smooth there, or start beyond that point with --set and --start.";
    return {
      reason: "failed",
      message: `No step succeeds beyond ${name} = ${brief(value)}: ${trouble}. ${advice}`,
    };
  }
}
