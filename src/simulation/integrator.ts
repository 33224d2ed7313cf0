// Adaptive time stepping from a history at time 0, with an optional perturbation for the largest Lyapunov exponent.
import { naturalSizes } from "../equilibrium/sizes.js";
import { brief, ComputationError, InputError } from "../errors.js";
import { Random } from "../linalg/random.js";
import type { System } from "../model/system.js";
import { frozenAt } from "./frozen-time.js";
import { GrowingModes } from "./growing-modes.js";
import { ImplicitStepper } from "./implicit-stepper.js";
import { type History, historyAt, startOf } from "./initial-data.js";
import { longestDelay } from "./longest-delay.js";
import { ALGEBRAIC_ROUNDING, EXTRAPOLATED, HUGE, type Method, type Trial, type Unknown } from "./method.js";
import { STAGES } from "./radau.js";
import { Stepper } from "./stepper.js";
import { type Piece, Track } from "./track.js";

export interface IntegratorOptions {
  readonly to: number;
  /** The error allowed in one step: relative to the value for a `positive` state, else to its size. */
  readonly tolerance: number;
  readonly maxSteps: number;
  readonly perturbed: boolean;
  /** In place of the model's history, for the states that it gives. */
  readonly history?: History;
}

/** A run has at least this many steps, so that its output resolves even a polynomial. */
const FEWEST_STEPS = 100;
const PERTURBATION_TOLERANCE = 1e-5;
/** A perturbation that has shrunk by exp of this is dropped: following so fast a decay would take all the time. */
const FORGOTTEN = -2000;
/** A positive state below this is zero: its relative accuracy ends near the smallest number. */
const UNDERFLOW = 1e-280;
/** A state beyond this multiple of its size has blown up. */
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
/** The level of the perturbation is checked after so many steps, and is kept within these limits, far from overflow. */
const RESCALING = { steps: 16, above: 1e20, below: 1e-20 };
/** Where no step succeeds, a state is dying below this share of its peak. */
const DYING = 1e-9;
/** A state that passes zero has no relative accuracy. Its error is held to these shares of its peak and of its size, or the last if it is a population at zero. */
const FLOOR = { ofPeak: 1e-3, ofSize: 1e-6, absent: 1e-9 };
/** For a positive state, the rounding of its algebraic equation is relative to its recent values, which lose their weight at this rate in units of the time scale. */
const FADING = 10;
/** The history is read at so many times before the run, so that a bad one is refused at once. */
const HISTORY_CHECKS = 16;

export class Integrator {
  readonly track: Track;
  /** The system with the `sizes` below. */
  readonly system: System;
  /** A typical size of each state. */
  readonly sizes: Float64Array;
  /** The longest delay at the start. */
  readonly memory: number;
  readonly growingModes: GrowingModes;
  t = 0;
  steps = 0;
  private readonly stepper: Method;
  private readonly solution: Unknown;
  private perturbation?: Unknown;
  /** The logarithm of all that the perturbation has been divided by. */
  private removed = 0;
  private readonly largest: Float64Array;
  /** The size that the rounding of a positive algebraic state is relative to. */
  private readonly recent: Float64Array;
  /** The longest delay, or the length of the run if that is less or there is none. */
  private readonly timeScale: number;

  constructor(
    system: System,
    private readonly options: IntegratorOptions,
  ) {
    const { n } = system;
    const history = (t: number): Float64Array => historyAt(system, t, options.history);
    const start = startOf(system, options.history);
    const constant = Math.max(0, ...system.delaysAt(system.startValue).delays);
    for (let k = 1; k <= HISTORY_CHECKS; k++) history((-k * constant) / HISTORY_CHECKS);
    const natural = naturalSizes(frozenAt(system, 0), start, system.startValue);
    this.sizes = start.map((x, i) => Math.abs(x) || natural[i]);
    this.system = system.withSizes(this.sizes);
    this.memory = longestDelay(this.system, start, system.startValue);
    const { memory, algebraic } = system.dynamics;
    this.timeScale = Math.min(this.memory || Infinity, options.to);
    this.stepper =
      memory || algebraic.includes(true)
        ? new ImplicitStepper(this.system, options.to, options.tolerance, this.timeScale)
        : new Stepper(this.system);
    this.track = new Track(this.stepper.basis, n, history, this.memory);
    this.growingModes = new GrowingModes(this.system, this.sizes, options.to);
    this.recent = this.sizes.slice();
    this.largest = start.map(Math.abs);
    this.solution = {
      track: this.track,
      start,
      tolerance: options.tolerance,
      measure: (values, units) => this.measure(values, units),
    };
    this.stepper.begin?.(this.solution);
    if (options.perturbed) this.perturbation = this.firstPerturbation();
  }

  get state(): Float64Array {
    return this.solution.start;
  }

  /** The logarithm of the size of the perturbation. Nothing, if there is none or it has been dropped. */
  growth(): number | undefined {
    return this.perturbation && this.removed + Math.log(this.perturbation.track.level(this.sizes));
  }

  /** Yields each step. A `ComputationError` gives the time and the cause if the solution cannot go on. */
  *run(): Generator<Piece> {
    const { to, maxSteps } = this.options;
    let h = (STEP.first * to) / FEWEST_STEPS;
    for (const stop of this.stepper.stops(to)) {
      for (let smooth = false; this.t < stop; ) {
        if (this.steps++ >= maxSteps) {
          const advice = "Shorten the run, or raise the limit with --max-steps.";
          throw new ComputationError(
            `The run has taken ${maxSteps} steps by t = ${brief(this.t)}. ${advice}`,
          );
        }
        const wanted = stop - this.t < STEP.stretch * h ? stop - this.t : h;
        const { trial, change, error: estimate } = this.attempt(wanted, smooth);
        const length = trial?.length ?? wanted;
        const error = trial && estimate <= 1 && this.hidesGrowth(trial) ? Infinity : estimate;
        smooth = error <= 1;
        const factor = Math.min(
          trial && trial.iterations > STEP.laboured ? 1 : STEP.growth,
          Math.max(STEP.shrink, STEP.safety * error ** (-1 / (STAGES + 1))),
        );
        if (trial && smooth) {
          yield this.accept(trial, change, h, length >= stop - this.t ? stop : this.t + length);
          const longest = Math.min(to / FEWEST_STEPS, this.growingModes.longestStep);
          h = Math.min(longest, Math.max(length * factor, length < h ? h : 0));
          smooth = h < EXTRAPOLATED * length;
        } else h = length * factor;
        if (h < SHORTEST.ofTime * this.t || h < SHORTEST.ofRun * to) h = this.recover();
      }
    }
  }

  private attempt(h: number, smooth: boolean): { trial?: Trial; change?: Trial; error: number } {
    const { positive, n, dynamics } = this.system;
    const trial = this.stepper.advance(this.solution, this.t, h, smooth);
    const negative = trial?.values.some(
      (x, k) =>
        positive[k % n] &&
        x < -this.floor(k % n, !dynamics.algebraic[k % n]) * this.options.tolerance * FAILED,
    );
    if (!trial || negative) return { error: FAILED };
    const { error, length } = trial;
    if (error > 1 || !this.perturbation) return { trial, error };
    const change = this.stepper.perturb(this.perturbation, this.t, length);
    // Where the model has no derivative, the exponent is given up, not the solution.
    if (!change && h < NO_DERIVATIVE * this.options.to) this.perturbation = undefined;
    return { trial, change, error: Math.max(error, change?.error ?? (this.perturbation ? FAILED : 0)) };
  }

  private hidesGrowth(trial: Trial): boolean {
    return !this.growingModes.admits(trial, () => this.stepper.lastInputs());
  }

  private accept(piece: Trial, change: Trial | undefined, h: number, end: number): Piece {
    const { values, length } = piece;
    const { n, positive, dynamics } = this.system;
    const { state, perturbation } = this;
    for (let k = 0; k < values.length; k++) if (positive[k % n] && values[k] < UNDERFLOW) values[k] = 0;
    this.track.add(piece);
    for (let i = 0; i < n; i++) {
      state[i] = values[STAGES * n + i];
      this.largest[i] = Math.max(this.largest[i], Math.abs(state[i]));
      if (dynamics.algebraic[i])
        this.recent[i] = Math.max(
          state[i] || this.sizes[i],
          this.recent[i] * Math.exp((-FADING * length) / this.timeScale),
        );
    }
    if (perturbation && change) {
      const { track, start } = perturbation;
      track.reachBack(this.track.reach);
      track.add(change);
      const level = this.steps % RESCALING.steps === 0 ? track.level(this.sizes) : 1;
      if (level > RESCALING.above || (level < RESCALING.below && (level > 0 || this.t > this.memory))) {
        track.rescale(1 / level);
        this.removed += Math.log(level);
        if (this.removed < FORGOTTEN) this.perturbation = undefined;
      }
      for (let i = 0; i < n; i++) start[i] = change.values[STAGES * n + i];
    }
    this.t = end;
    this.stepper.accepted?.(this.perturbation ? [this.solution, this.perturbation] : [this.solution], end, h);
    if (state.some((x, i) => Math.abs(x) > UNBOUNDED * this.sizes[i])) this.recover();
    return piece;
  }

  /** No step succeeds. If a population is dying out in finite time, it is set to zero; anything else is an error. */
  private recover(): number {
    const { system, state, sizes, t } = this;
    const { states } = system.model;
    const { algebraic } = system.dynamics;
    const huge = states.find((_, i) => Math.abs(state[i]) > HUGE * sizes[i]);
    const dying = states.findIndex(
      (_, i) => system.positive[i] && !algebraic[i] && state[i] > 0 && state[i] < DYING * this.largest[i],
    );
    if (huge === undefined && dying >= 0) {
      state[dying] = 0;
      this.perturbation = undefined;
      return SHORTEST.resume * t;
    }
    const when = `at t = ${brief(t)}`;
    const { rates: f, cause } = this.stepper.obstacle(this.solution, t);
    const empty = states.find((_, i) => system.positive[i] && state[i] === 0 && (algebraic[i] || f[i] <= 0));
    const broken = f.findIndex((rate) => !Number.isFinite(rate));
    const place = system.showState(state);
    if (t === 0 && broken >= 0) {
      throw new InputError(
        `The right-hand side of ${states[broken]}' is ${f[broken]} at t = 0, where ${place}. Check it and the history.`,
      );
    }
    if (huge !== undefined)
      throw new ComputationError(`The solution blows up: ${huge} grows without bound ${when}.`);
    if (empty !== undefined && broken < 0) {
      throw new ComputationError(`${empty} would turn negative ${when}, although it is declared positive.`);
    }
    throw new ComputationError(
      `The solution cannot go on ${when}, where ${place}: ${cause ?? "the right-hand side is singular or undefined just beyond"}.`,
    );
  }

  /** The size below which a state is held to an absolute error. */
  private floor(i: number, relative = this.system.positive[i]): number {
    const rounding = this.system.dynamics.algebraic[i] ? ALGEBRAIC_ROUNDING / this.options.tolerance : 0;
    if (!relative)
      return Math.max(FLOOR.ofPeak * this.largest[i], Math.max(FLOOR.ofSize, rounding) * this.sizes[i]);
    if (rounding > 0) return Math.max(UNDERFLOW, rounding * this.recent[i]);
    return this.state[i] > 0 ? UNDERFLOW : FLOOR.absent * this.sizes[i];
  }

  private measure(values: Float64Array, units: Float64Array): void {
    const { n } = this.system;
    for (let i = 0; i < n; i++)
      units[i] = Math.max(this.floor(i), Math.abs(values[i]), Math.abs(values[STAGES * n + i]));
  }

  /** A seeded wave in every state, which has a share of any mode. */
  private firstPerturbation(): Unknown {
    const { sizes, memory } = this;
    const random = new Random();
    const [offsets, phases] = [random.vector(sizes.length), random.vector(sizes.length)];
    const history = (t: number): Float64Array =>
      sizes.map((size, i) => size * (offsets[i] + Math.sin(3 * phases[i] + (2 * t) / (memory || 1))));
    const track = new Track(this.track.basis, sizes.length, history, memory);
    const measure = (values: Float64Array, units: Float64Array): void => {
      let level = Number.MIN_VALUE;
      for (let k = 0; k < values.length; k++)
        level = Math.max(level, Math.abs(values[k]) / sizes[k % sizes.length]);
      for (let i = 0; i < units.length; i++) units[i] = level * sizes[i];
    };
    return { track, start: history(0), tolerance: PERTURBATION_TOLERANCE, measure };
  }
}
