// Radau IIA steps of M x' = f with history functionals or algebraic states, each of which ends on the next breaking point.
import { brief, ComputationError } from "../errors.js";
import { allFinite } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { type DelayLink, delayLinks } from "./delay-links.js";
import { historyBreakpoints } from "./history-breakpoints.js";
import { InconsistentStart } from "./initial-data.js";
import { INSTANT, type Method, type Obstacle, type Stages, type Trial, type Unknown } from "./method.js";
import { type Course, MovingBreakpoints, type Passage } from "./moving-breakpoints.js";
import { STAGES } from "./radau.js";
import { type Solved, StageSolver } from "./stage-solver.js";
import { Stretches } from "./stretches.js";
import type { Piece } from "./track.js";

/** The quadrature is held to this share of the tolerance, so that its changes pass for no error. Its own checks set the limits. */
const QUADRATURE = { nodes: 16, share: 1e-3, finest: 1e-15, coarsest: 1e-11 };
/**
 * At a corner of the solution, a panel's error is about the square root of its estimate over this margin. An algebraic
 * state would take up that error unsmoothed, so its quadrature is held to the square of the tolerance.
 */
const CORNERS = { margin: 10, finest: 1e-16 };
/** The history is searched for breaking points over this multiple of the longest delay, since a delay can grow. */
const SEARCHED = 4;
/** If Newton's method finds no start from the history, algebraic states are moved by these multiples of their sizes. */
const OTHER_GUESSES = [0.37, -0.37, 1.9, -1.9, 11];
/**
 * A step grows by up to `stretch` to land on a breaking point, and its length is fitted so many times at most. One that is
 * within the share `near` of its length is refused if its error is too large. Its delays hold for `ahead` times its length.
 */
const LANDING = { stretch: 1.05, ahead: 2, rounds: 10, near: 1e-3 };
/** A run has stalled if so many steps gain less than this share of the time scale. */
const STALLED = { steps: 1000, gain: 1e-6 };
/** A delay turns negative at the present time if it does so within this share of the time or the time scale. */
const IMMINENT = 1e-10;
/** A breaking point is dropped if a step across it would have less than this error, in tolerances. */
const SMOOTH = 0.3;

export class ImplicitStepper implements Method {
  private readonly breakpoints: MovingBreakpoints;
  private readonly stretches = new Stretches();
  private readonly solver: StageSolver;
  private readonly links: readonly DelayLink[];
  /** The delays of the step last found, and the breaking point that it ends on. */
  private found?: { course: Course; passage?: Passage };
  /** The highest unknowns at time 0. */
  private initial: Float64Array = new Float64Array(0);
  /** The longest delay so far. */
  private reach = 0;
  private progress = { time: 0, steps: 0 };

  /** The run ends at the time `end`. `timeScale` is that of its delays, or less. */
  constructor(
    private readonly system: System,
    private readonly end: number,
    tolerance: number,
    private readonly timeScale: number,
  ) {
    const { algebraic } = system.dynamics;
    const { nodes, share, finest, coarsest } = QUADRATURE;
    const error = Math.min(coarsest, Math.max(finest, share * tolerance));
    this.links = delayLinks(system.dynamics);
    this.breakpoints = new MovingBreakpoints(this.links, tolerance);
    const atCorners = algebraic.includes(true)
      ? Math.max(CORNERS.finest, (CORNERS.margin * tolerance) ** 2)
      : error;
    const accuracy = { nodes, tolerance: Math.min(error, atCorners), tail: error };
    this.solver = new StageSolver(system, {
      accuracy,
      breakpoints: this.breakpoints,
      stretches: this.stretches,
      timeScale,
    });
  }

  nextStop(): number {
    return this.end;
  }

  restart(t: number): void {
    this.breakpoints.addSwitch(t, this.reach);
  }

  begin(solution: Unknown): void {
    const { system, solver } = this;
    const { algebraic } = system.dynamics;
    const { start, track } = solution;
    const sizes = system.sizes.subarray(0, system.n);
    this.breakpoints.addEarlier(
      historyBreakpoints((t) => track.historyIfDefined(t), SEARCHED * track.memory, sizes),
    );
    let fault: string | undefined;
    for (const shift of [0, 0, ...(algebraic.includes(true) ? OTHER_GUESSES : [])]) {
      // From the second try on, the states move at their rates. An integral may have a value only once its bounds part.
      const rates = solver.equations?.rates;
      const guess = solver.perStage((i) =>
        algebraic[i] ? start[i] + shift * system.sizes[i] : rates && Number.isFinite(rates[i]) ? rates[i] : 0,
      );
      const solved = solver.solve(solution, 0, INSTANT * this.timeScale, guess, true);
      const flaw = solved ? this.flawOfStart(solved) : this.whyNoStart();
      if (shift === 0) fault = flaw;
      if (!solved || flaw) continue;
      this.initial = solved.highest;
      for (let i = 0; i < system.n; i++)
        if (algebraic[i]) start[i] = Math.max(system.positive[i] ? 0 : -Infinity, solved.highest[i]);
      return;
    }
    throw new InconsistentStart(`The run cannot start at t = 0, where ${system.showState(start)}: ${fault}.`);
  }

  advance(solution: Unknown, t: number, h: number, smooth: boolean, room: number): Trial | undefined {
    const { solver, breakpoints } = this;
    if (t > this.progress.time + STALLED.gain * this.timeScale) this.progress = { time: t, steps: 0 };
    if (this.progress.steps++ > STALLED.steps) return undefined;
    const { last } = solution.track;
    const mayJump = t === breakpoints.latest.time;
    const longest = Math.min(LANDING.stretch * h, room);
    const until = (length: number): number => Math.min(LANDING.ahead, longest / length);
    let length = h * (breakpoints.predict(t, h, until(h)) ?? 1);
    let guess = last ? solver.guessFrom(last, t, smooth ? length : 0) : this.initial;
    for (let round = 0; round < LANDING.rounds; round++) {
      const solved = solver.solve(solution, t, length, guess, mayJump);
      if (!solved) return undefined;
      const course = { start: t, length, delays: solver.equations?.delays() ?? [] };
      const passage = breakpoints.firstPassage(course, until(length));
      const error = Math.max(
        ...solver.errorsOf(solution, solved, mayJump ? undefined : solver.jointOf(solution, length)),
      );
      this.found = { course, passage };
      if (!passage && round === 0 && length < h && error <= 1) {
        // The passage that was predicted does not come.
        length = h;
        guess = solver.guessFrom(solved.piece, t, 0);
        continue;
      }
      if (!passage || passage.landed || (error > 1 && passage.x > 1 - LANDING.near))
        return { ...solved.piece, error, iterations: solved.iterations };
      if (passage.point === undefined && passage.x * length < IMMINENT * Math.max(t, this.timeScale)) {
        if (error > 1) return undefined;
        throw new ComputationError(
          `The delay of ${this.links[passage.delay].label} turns negative at t = ${brief(t)}, where ` +
            `${this.system.showState(solution.start)}. The equation would read its own future.`,
        );
      }
      length *= passage.x;
      guess = solver.guessFrom(solved.piece, t, length);
    }
    return undefined;
  }

  perturb(perturbations: readonly Unknown[], t: number, h: number): Trial[] | undefined {
    const { solver } = this;
    return solver.perturb(perturbations, t, h)?.map((solved, k) => ({
      ...solved.piece,
      error: Math.max(...solver.errorsOf(perturbations[k], solved)),
      iterations: 1,
    }));
  }

  stagesOf(solution: Unknown, step: Piece): Stages {
    return this.solver.stagesOf(solution, step);
  }

  lastInputs(): Float64Array {
    return this.solver.equations?.frozenInputs() ?? this.system.constantInputs(this.system.guess);
  }

  accepted(unknowns: readonly Unknown[], t: number, h: number): void {
    const { breakpoints, found, solver } = this;
    const [{ track }] = unknowns;
    this.reach = track.reach;
    if (found) breakpoints.add(found.course, found.passage, t, h, track.reach);
    if (track.last) this.stretches.add(track.last, track.oldest);
    breakpoints.prune(track.oldest, t, (from, to) =>
      unknowns.flatMap((unknown) =>
        [...solver.roughness(unknown, from, to)].flatMap((error, i) => (error < SMOOTH ? [] : [i])),
      ),
    );
  }

  obstacle(_solution: Unknown, t: number): Obstacle {
    const { equations, unsolved } = this.solver;
    const { time, delay } = this.breakpoints.latest;
    const rates = equations?.rates.subarray(0, this.system.n) ?? new Float64Array(this.system.n);
    if (!equations || !allFinite(equations.rates)) return { rates, cause: equations?.past.flaw };
    if (delay !== undefined && t - time < STALLED.gain * this.timeScale) {
      const cause = `it terminates, because ${this.links[delay].label} has reached a jump in the past, and the values on each side drive it to the other`;
      return { rates, cause };
    }
    const cause = `the equations no longer determine ${this.nameOf(unsolved)}, since they are singular in it or have no solution nearby`;
    return { rates, cause: equations.isImplicit(unsolved) ? cause : undefined };
  }

  /** Why a solution of the equations at time 0 is no start, if it is none. */
  private flawOfStart({ highest }: Solved): string | undefined {
    const { positive, dynamics, model, sizes } = this.system;
    const delays = this.solver.equations?.delays().map((own) => own[STAGES - 1]) ?? [];
    const ahead = delays.findIndex((delay) => delay < -IMMINENT * this.timeScale);
    if (ahead >= 0) return `the delay of ${this.links[ahead].label} is negative (${brief(delays[ahead])})`;
    const i = positive.findIndex((is, k) => is && dynamics.algebraic[k] && highest[k] < -IMMINENT * sizes[k]);
    return i < 0
      ? undefined
      : `the equation of the positive state ${model.states[i]} gives it the value ${brief(highest[i])}`;
  }

  private whyNoStart(): string {
    const { equations, unsolved } = this.solver;
    const rates = equations?.rates ?? new Float64Array(0);
    const broken = rates.findIndex((rate) => !Number.isFinite(rate));
    if (broken >= 0)
      return (
        equations?.past.flaw ??
        `the right-hand side of ${this.nameOf(broken % this.system.n)} is ${rates[broken]}`
      );
    return `with this history, the equations do not determine ${this.nameOf(unsolved)}. They are singular in it, or have no solution near its start`;
  }

  /** The name of the highest unknown of a state. */
  private nameOf(state: number): string {
    return this.system.model.states[state] + (this.system.dynamics.algebraic[state] ? "" : "'");
  }
}
