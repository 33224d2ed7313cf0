// Adaptive time stepping from a history at time 0, with perturbations for the Lyapunov exponents.
import { brief, ComputationError } from "../errors.js";
import { heap } from "../linalg/heap.js";
import { anglesOf } from "../model/angles.js";
import type { System } from "../model/system.js";
import { ErrorUnits, sizesAt, UNDERFLOW } from "./error-units.js";
import { GrowingModes } from "./growing-modes.js";
import { ImplicitStepper } from "./implicit-stepper.js";
import { type History, hasConstantHistory, historyAt, startOf } from "./initial-data.js";
import { longestDelay } from "./longest-delay.js";
import { EXTRAPOLATED, HUGE, type Method, type Trial, type Unknown } from "./method.js";
import { obstacleError } from "./obstacle.js";
import { Perturbations } from "./perturbations.js";
import { radauBasis, STAGES } from "./radau.js";
import type { Crossing } from "./state-switches.js";
import { Stepper } from "./stepper.js";
import { Switching } from "./switching.js";
import { type Piece, Track } from "./track.js";

export interface IntegratorOptions {
  readonly to: number;
  /** The error allowed in one step: relative to the value for a `positive` state, else to its size. */
  readonly tolerance: number;
  readonly maxSteps: number;
  /** Whether the largest Lyapunov exponent is followed, as long as that costs little. */
  readonly perturbed: boolean;
  /** The number of exponents that are followed at any cost. */
  readonly exponents?: number;
  /** In place of the model's history, for the states that it gives. */
  readonly history?: History;
}

/** A run has at least this many steps, so that its output resolves even a polynomial. */
const FEWEST_STEPS = 100;
/** For a spectrum it has more, so that the steps do not beat with the oscillation of a perturbation. */
const FEWEST_FOR_SPECTRUM = 500;
/** A state beyond this multiple of the largest size has blown up. Its own size may be as small as the tail of a Gaussian. */
const UNBOUNDED = 1e100;
const STEP = {
  /** The first has no slope before it to be checked against, so it is this small share of the longest. */
  first: 1e-6,
  /** The limits on the factor for the next length, and its margin against a rejection. */
  shrink: 0.2,
  growth: 3,
  safety: 0.85,
  /** A step grows by up to this factor to land on a breakpoint, so that no tiny one is left. */
  stretch: 1.05,
  /** After more Newton iterations than this, a longer step would not converge. */
  laboured: 14,
};
/** A step below these shares of the time and of the run is lost in rounding. After a recovery, steps `resume` at that share of the time. */
const SHORTEST = { ofTime: 1e-14, ofRun: 1e-40, resume: 1e-8 };
/** The error, in tolerances, that stands for a step with no solution. A state that is so far below zero has none. */
const FAILED = 100;
/** A perturbation that fails in a step below this share of the run has met a point with no derivative. */
const NO_DERIVATIVE = 1e-10;
/** Where no step succeeds, a state is dying below this share of its peak. */
const DYING = 1e-9;
/** A step is fitted to a switch at most so often. One that has too large an error is only cut to less than the share `rough`. */
const FITTING = { rounds: 8, rough: 0.95 };
/** The history is read at so many times before the run, so that a bad one is refused at once. */
const HISTORY_CHECKS = 16;

/** A solved step, with those of the perturbations and the switches at its ends. Without a `trial`, there is no solution. */
interface Attempt {
  readonly error: number;
  readonly trial?: Trial;
  readonly changes?: readonly Trial[];
  readonly crossings?: readonly Crossing[];
  /** The time at which the step must end instead, to meet a switch. */
  readonly aim?: number;
}

export class Integrator {
  readonly track: Track;
  /** The system with the `sizes` below. */
  readonly system: System;
  /** A typical size of each state. */
  readonly sizes: Float64Array;
  /** The longest delay at the start. */
  readonly memory: number;
  readonly growingModes: GrowingModes;
  readonly perturbations: Perturbations;
  t = 0;
  steps = 0;
  private readonly stepper: Method;
  private readonly solution: Unknown;
  private readonly units: ErrorUnits;
  readonly switching: Switching;
  /** The number of times that the present step has been fitted to a switch. */
  private fitted = 0;

  constructor(
    system: System,
    private readonly options: IntegratorOptions,
  ) {
    const { to, tolerance, perturbed, exponents } = options;
    const history = (t: number): Float64Array => heap.lent(() => historyAt(system, t, options.history));
    const start = startOf(system, options.history);
    const constant = system.delaysAt(system.startValue).delays.reduce((a, b) => Math.max(a, b), 0);
    for (let k = 1; k <= HISTORY_CHECKS; k++) history((-k * constant) / HISTORY_CHECKS);
    this.sizes = sizesAt(system, start);
    this.system = system.withSizes(this.sizes);
    this.memory = longestDelay(this.system, start, system.startValue);
    // The longest delay, or the length of the run if that is less or there is none.
    const timeScale = Math.min(this.memory || Infinity, to);
    const units = new ErrorUnits(this.system, start, tolerance, timeScale);
    this.units = units;
    this.track = new Track(
      radauBasis(),
      system.n,
      history,
      this.memory,
      hasConstantHistory(system, options.history) ? "constant" : "any",
    );
    this.solution = {
      track: this.track,
      start,
      tolerance,
      measure: (values, out) => units.measure(values, out),
    };
    this.switching = new Switching(this.system, options, (i, value) => units.of(i, value));
    const held = this.switching.system;
    const implicit = (own: System): Method => new ImplicitStepper(own, to, tolerance, timeScale);
    const algebraic = held.dynamics.algebraic.includes(true);
    // The side of a switch may depend on an algebraic state, so that is found first, with the switches free.
    if (algebraic && this.switching.ofStates) implicit(this.system).begin?.(this.solution);
    this.stepper = held.dynamics.memory || algebraic ? implicit(held) : new Stepper(held, to);
    this.switching.begin(this.solution, this.stepper);
    this.stepper.begin?.(this.solution);
    this.growingModes = new GrowingModes(held, this.sizes, to);
    this.perturbations = new Perturbations(
      this.track,
      this.sizes,
      to,
      exponents ?? Number(perturbed),
      !!exponents,
    );
  }

  get state(): Float64Array {
    return this.solution.start;
  }

  /** Yields each step. A `ComputationError` gives the time and the cause if the solution cannot go on. */
  *run(): Generator<Piece> {
    const { stepper, switching, solution } = this;
    const { to, maxSteps } = this.options;
    const fewest = this.options.exponents ? FEWEST_FOR_SPECTRUM : FEWEST_STEPS;
    let h = (STEP.first * to) / FEWEST_STEPS;
    for (let smooth = false, aim = Infinity; this.t < to; ) {
      const { t } = this;
      if (this.steps++ >= maxSteps) {
        const advice = "Shorten the run, or raise the limit with --max-steps.";
        throw new ComputationError(`The run has taken ${maxSteps} steps by t = ${brief(t)}. ${advice}`);
      }
      if (switching.settle(t)) {
        stepper.restart(t);
        smooth = false;
      }
      const known = Math.min(stepper.nextStop(t, h), aim);
      const stop = Math.min(known, switching.nextStop(solution, t, Math.min(known, t + STEP.stretch * h)));
      // A length that the times can hold exactly keeps their rounding out of the solution.
      const wanted = stop - t < STEP.stretch * h ? stop - t : t + h - t;
      const attempt = this.attempt(wanted, stop - t, smooth, stop === aim);
      const { trial, crossings = [] } = attempt;
      aim = attempt.aim ?? Infinity;
      if (aim < Infinity) continue;
      if (trial && crossings[0]?.x === 0) {
        this.cross(trial, attempt);
        smooth = false;
        continue;
      }
      const length = trial?.length ?? wanted;
      const error = trial && attempt.error <= 1 && this.hidesGrowth(trial) ? Infinity : attempt.error;
      smooth = error <= 1;
      const factor = Math.min(
        trial && trial.iterations > STEP.laboured ? 1 : STEP.growth,
        Math.max(STEP.shrink, STEP.safety * error ** (-1 / (STAGES + 1))),
      );
      if (trial && smooth) {
        this.accept(trial, attempt.changes ?? [], h, length >= stop - t ? stop : t + length);
        yield trial;
        if (crossings.length > 0) this.cross(trial, attempt);
        this.perturbations.measure(this.t);
        const longest = Math.min(to / fewest, this.growingModes.longestStep);
        h = Math.min(longest, Math.max(length * factor, length < h ? h : 0));
        smooth = h < EXTRAPOLATED * length && crossings.length === 0;
      } else h = length * factor;
      if (h < SHORTEST.ofTime * this.t || h < SHORTEST.ofRun * to) h = this.recover();
    }
  }

  /** A step of length h, or up to `room` if it then meets a breaking point. `aimed` says that it is meant to end on a switch. */
  private attempt(h: number, room: number, smooth: boolean, aimed: boolean): Attempt {
    const { stepper, solution, perturbations, t } = this;
    const trial = stepper.advance(solution, t, h, smooth, room);
    if (!trial) return { error: FAILED };
    const stretch = aimed && trial.length === h && this.fitted < FITTING.rounds;
    const verdict = this.switching.ofStates?.examine(trial, stepper.stagesOf(solution, trial), stretch);
    const { crossings, share = 1, certain } = verdict ?? {};
    if (certain) return { error: 0, trial, crossings };
    let error = this.isNegative(trial, !!crossings?.length) ? FAILED : trial.error;
    if (share < FITTING.rough || (share !== 1 && error <= 1)) {
      // A fit that does not converge gives way to plain cuts, which end at the rounding of the time.
      const own = this.fitted++ < 2 * FITTING.rounds ? share : Math.min(share, FITTING.rough) / 2;
      return { error, aim: Math.max(t + own * trial.length, t * (1 + 2 * Number.EPSILON)) };
    }
    if (error > 1) return { error, trial };
    const changes = stepper.perturb(perturbations.list, t, trial.length);
    // Where the model has no derivative, the exponents are given up, not the solution.
    if (!changes && h < NO_DERIVATIVE * this.options.to)
      perturbations.drop(0, `the model has no derivative at t = ${brief(t)}`);
    else for (const change of changes ?? [{ error: FAILED }]) error = Math.max(error, change.error);
    return error > 1 ? { error, trial } : { error, trial, changes, crossings };
  }

  /** A step that meets a switch may miss zero by its error, since the switch may lie there. */
  private isNegative({ values }: Trial, switches: boolean): boolean {
    const { positive, n, dynamics } = this.system;
    const { units, options } = this;
    for (let k = 0; k < values.length; k++) {
      if (!(values[k] < 0 && positive[k % n])) continue;
      const floor = FAILED * units.floor(k % n, !dynamics.algebraic[k % n]);
      if (values[k] < -options.tolerance * Math.max(floor, switches ? values[k % n] : 0)) return true;
    }
    return false;
  }

  private hidesGrowth(trial: Trial): boolean {
    return !this.growingModes.admits(trial, this.stepper);
  }

  private accept(piece: Trial, changes: readonly Trial[], h: number, end: number): void {
    const { values, length } = piece;
    const { n, positive } = this.system;
    const { state, perturbations } = this;
    for (let k = 0; k < values.length; k++) if (values[k] < UNDERFLOW && positive[k % n]) values[k] = 0;
    this.track.add(piece);
    for (let i = 0; i < n; i++) state[i] = values[STAGES * n + i];
    this.units.update(length);
    perturbations.advance(changes);
    this.t = end;
    this.fitted = 0;
    this.switching.ofStates?.accepted();
    this.stepper.accepted?.([this.solution, ...perturbations.list], end, h);
    const limit = UNBOUNDED * this.sizes.reduce((a, b) => Math.max(a, b));
    if (state.some((x) => Math.abs(x) > limit)) this.recover();
  }

  private cross(trial: Trial, { crossings = [], changes = [] }: Attempt): void {
    const { stepper: method, solution, t } = this;
    this.switching.cross(crossings, { method, solution, trial, t }, this.perturbations, changes);
    method.restart(t);
    this.fitted = 0;
  }

  /** No step succeeds. If a population is dying out in finite time, it is set to zero; anything else is an error. */
  private recover(): number {
    const { system, state, sizes, t } = this;
    const { algebraic } = system.dynamics;
    const angles = anglesOf(system);
    const huge = state.findIndex((x, i) => Math.abs(x) > (angles.includes(i) ? UNBOUNDED : HUGE) * sizes[i]);
    const dying = state.findIndex(
      (x, i) => system.positive[i] && !algebraic[i] && x > 0 && x < DYING * this.units.largest[i],
    );
    if (huge >= 0 || dying < 0)
      throw obstacleError(system, state, t, this.stepper.obstacle(this.solution, t), huge);
    state[dying] = 0;
    this.perturbations.drop(0, `${system.model.states[dying]} dies out at t = ${brief(t)}`);
    return SHORTEST.resume * t;
  }
}
