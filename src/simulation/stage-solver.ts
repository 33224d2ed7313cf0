// Newton's method for the stages of one step of M x' = f, and the error of its solution.
import { ScaledLu } from "../linalg/lu.js";
import { addScaled, allFinite } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { ALGEBRAIC_ROUNDING, EXTRAPOLATED, HUGE, type Stages, type Unknown } from "./method.js";
import { STAGES } from "./radau.js";
import { StageEquations } from "./stage-equations.js";
import { polynomialAt, powersOf, stageTables, truncationOf } from "./stages.js";
import { type Setting, StepPast, valueIn } from "./step-past.js";
import type { Piece } from "./track.js";

/** The limits on the iterations. Where the highest unknowns may jump, a shorter step would not bring the guess nearer. */
const ITERATIONS = { usual: 12, atJump: 80 };
/** Newton's method stops this far below the error tolerance. */
const NEWTON_MARGIN = 0.03;
/** The matrix is formed anew when a correction is more than this share of the one before. */
const SLOW = 0.03;
/** At a jump, a correction that leads no nearer is cut down by this factor. */
const DAMPING = 0.4;
/** In the shortest step, a derivative that f reads is still solved for to about the inverse of this. */
const DERIVATIVE_DIGITS = 1e4;
/** An error in x' moves x by this share of itself times the step: that is the largest integral of the next Legendre polynomial. */
const INTEGRATED = 0.03;
/**
 * In a step below the share `resolved` of the time scale, the error of an algebraic state counts in proportion to the length,
 * and below the share `excused` of the time not at all. So steps can pass a jump or a square root that is no breaking point.
 * This does not hold for a huge state, which may be at a pole.
 */
const BRIEF = { resolved: 1e-4, excused: 1e-12 };
/** The highest unknowns of two smooth steps differ at their joint by up to this multiple of their errors. */
const JOINT = 6;

export interface Solved {
  readonly piece: Required<Piece>;
  readonly highest: Float64Array;
  readonly iterations: number;
}

/** The value that the highest unknown of a state should have at the start of a step, if that is known. */
type Joint = (state: number) => number | undefined;

export class StageSolver {
  /** The equations at the last iterate, whether or not it converged. */
  equations?: StageEquations;
  /** After a failure, the state whose highest unknown was furthest from being found. */
  unsolved = 0;
  private readonly constant: Float64Array[];
  private readonly algebraic: readonly boolean[];
  /** The states whose derivative f reads. */
  private readonly neutral: readonly boolean[];
  /** A positive state is read as zero down to this. An algebraic one must show its equation that it is negative. */
  private readonly lowest: readonly number[];

  constructor(
    private readonly system: System,
    private readonly setting: Setting,
  ) {
    const { algebraic, inputs } = system.dynamics;
    this.constant = Array.from(system.delaysAt(system.startValue).delays, (delay) =>
      new Float64Array(STAGES).fill(delay),
    );
    this.algebraic = algebraic;
    this.lowest = system.positive.map((is, i) =>
      !is ? 0 : algebraic[i] ? -ALGEBRAIC_ROUNDING * system.sizes[i] : -Infinity,
    );
    this.neutral = algebraic.map((_, i) => inputs.some(({ state, order }) => state === i && order === 1));
  }

  /** The step from t to t + h, from a guess of its highest unknowns. Nothing, if Newton's method fails. */
  solve(unknown: Unknown, t: number, h: number, guess: Float64Array, mayJump: boolean): Solved | undefined {
    const { tolerance } = unknown;
    const equationsAt = (highest: Float64Array): StageEquations => {
      const piece = this.pieceOf(unknown, t, h, highest);
      const past = new StepPast(this.setting, unknown.track, piece, this.lowest);
      this.equations = new StageEquations(this.system, this.constant, past);
      return this.equations;
    };
    let highest = guess;
    let equations = equationsAt(highest);
    if (!allFinite(equations.rates)) return undefined;
    let lu = this.factor(unknown, equations.past.step, equations.matrix(true));
    let correction = lu.solve(equations.residual(highest));
    const most = mayJump ? ITERATIONS.atJump : ITERATIONS.usual;
    for (let iterations = 1, share = 1, previous = Infinity; lu.regular && iterations <= most; iterations++) {
      const next = addScaled(highest.slice(), share, correction);
      const piece = this.pieceOf(unknown, t, h, next);
      const units = this.newtonUnits(unknown, piece);
      const size = this.sizeOf(correction, units);
      const remaining = previous < Infinity && size < tolerance ? size * Math.min(1, size / previous) : size;
      if (share === 1 && remaining < NEWTON_MARGIN * tolerance) return { piece, highest: next, iterations };
      // Corrections that grow may lead to another branch of an algebraic equation.
      if (!(size < Infinity) || (!mayJump && size > previous)) return undefined;
      equations = equationsAt(next);
      const residual = equations.residual(next);
      const simplified = lu.solve(residual);
      const contraction = this.sizeOf(simplified, units) / size;
      if (!(contraction < 1)) {
        // Below the tolerance, it is rounding or the quadrature that keeps the corrections from falling.
        if (contraction * size < tolerance) return { piece, highest: next, iterations };
        if (!mayJump) return undefined;
        share *= DAMPING;
        continue;
      }
      const slow = contraction > SLOW && contraction * size > tolerance;
      if (slow) lu = this.factor(unknown, piece, equations.matrix(true));
      [highest, correction, share, previous] = [next, slow ? lu.solve(residual) : simplified, 1, size];
    }
    return undefined;
  }

  /** The steps of perturbations along the solution that `solve` has just found. They are linear, so one iteration solves each. */
  perturb(unknowns: readonly Unknown[], t: number, h: number): Solved[] | undefined {
    const { equations, system } = this;
    if (unknowns.length === 0) return [];
    if (!equations) return undefined;
    const scales = this.perStage((i) => system.sizes[i] / (this.algebraic[i] ? 1 : h));
    const lu = new ScaledLu(equations.matrix(false), scales);
    const solved = unknowns.map((unknown) => {
      const resting = this.pieceOf(unknown, t, h, new Float64Array(STAGES * system.n));
      const highest = lu.solve(equations.applied(new StepPast(this.setting, unknown.track, resting)));
      return { piece: this.pieceOf(unknown, t, h, highest), highest, iterations: 1 };
    });
    return solved.every(({ highest }) => allFinite(highest)) ? solved : undefined;
  }

  stagesOf(solution: Unknown, step: Piece): Stages {
    const past = new StepPast(this.setting, solution.track, step);
    const equations = new StageEquations(this.system, this.constant, past);
    const { times, args, rates, recall } = equations;
    const changes = ({ track }: Unknown, piece: Piece): Float64Array =>
      equations.changes(new StepPast(this.setting, track, piece));
    return { times, args, rates, recall, changes };
  }

  /** The error of each state in a step, in tolerances. A break at its `joint` counts as well. */
  errorsOf(unknown: Unknown, { piece, highest }: Omit<Solved, "iterations">, joint?: Joint): Float64Array {
    const { algebraic, neutral, setting } = this;
    const { start, length } = piece;
    const units = this.unitsOf(unknown, piece);
    const excused = length < BRIEF.excused * Math.max(start, setting.timeScale);
    const brief = excused ? 0 : Math.min(1, length / (BRIEF.resolved * setting.timeScale));
    return units.map((unit, i) => {
      const before = joint?.(i);
      const gap = before === undefined ? 0 : Math.abs(valueIn(piece, i, 0, algebraic[i] ? 0 : 1) - before);
      const error = Math.max(truncationOf(highest, i), gap / JOINT);
      if (error === 0) return 0;
      const ofValue = unit > HUGE * this.system.sizes[i] ? 1 : brief;
      const ofSlope = neutral[i] ? length : INTEGRATED * length;
      return (error * (algebraic[i] ? ofValue : ofSlope)) / unit / unknown.tolerance;
    });
  }

  /** The errors that one step would have between two times at which the solution is already known. */
  roughness(unknown: Unknown, from: number, to: number): Float64Array {
    const { track } = unknown;
    const times = stageTables().points.map((x) => to - (1 - x) * (to - from));
    const pieces = Array.from(times, (time) => track.pieceAt(time, true));
    const first = track.pieceAt(from);
    const highest = this.perStage((i, j) => this.highestIn(pieces[j], i, times[j]));
    const start = first
      ? track.evaluate(first.values, (from - first.start) / first.length, new Float64Array(track.n))
      : unknown.start;
    const piece = this.pieceOf({ start }, from, to - from, highest);
    return this.errorsOf(unknown, { piece, highest }, (i) => this.highestIn(first, i, from));
  }

  /** The highest unknown of each state at the end of the last piece, if a step of length h is to continue it. */
  jointOf({ track: { last }, start }: Unknown, h: number): Joint {
    return (i) => {
      const extinct = this.system.positive[i] && start[i] === 0;
      if (!last || extinct || (!this.algebraic[i] && h > EXTRAPOLATED * last.length)) return undefined;
      return valueIn(last, i, 1, this.algebraic[i] ? 0 : 1);
    };
  }

  /** The highest unknowns of a step as the polynomials of another give them. With h = 0, they are constant. */
  guessFrom(piece: Piece, t: number, h: number): Float64Array {
    const { points } = stageTables();
    return this.perStage((i, j) =>
      h === 0 ? valueIn(piece, i, 1, this.algebraic[i] ? 0 : 1) : this.highestIn(piece, i, t + points[j] * h),
    );
  }

  /** A list of numbers for the states, stage by stage. */
  perStage(value: (state: number, stage: number) => number): Float64Array {
    const { n } = this.system;
    const list = new Float64Array(STAGES * n);
    for (let j = 0; j < STAGES; j++) for (let i = 0; i < n; i++) list[j * n + i] = value(i, j);
    return list;
  }

  private highestIn(piece: Piece | undefined, i: number, t: number): number {
    if (!piece) return Number.NaN;
    return valueIn(piece, i, (t - piece.start) / piece.length, this.algebraic[i] ? 0 : 1);
  }

  private pieceOf(
    { start }: Pick<Unknown, "start">,
    t: number,
    h: number,
    highest: Float64Array,
  ): Required<Piece> {
    const { algebraic } = this;
    const { points } = stageTables();
    const n = algebraic.length;
    const powers = powersOf(highest, algebraic, start, h);
    const values = new Float64Array((STAGES + 1) * n);
    for (let i = 0; i < n; i++) {
      values[i] = algebraic[i] ? polynomialAt(powers, i, 0) : start[i];
      for (let j = 0; j < STAGES; j++)
        values[(j + 1) * n + i] = algebraic[i] ? highest[j * n + i] : polynomialAt(powers, i, points[j]);
    }
    return { start: t, length: h, values, powers };
  }

  private unitsOf(unknown: Unknown, { values }: Piece): Float64Array {
    const units = new Float64Array(this.system.n);
    unknown.measure(values, units);
    return units;
  }

  /** The size that the correction of each highest unknown is relative to. */
  private newtonUnits(unknown: Unknown, piece: Piece): Float64Array {
    const shortest = DERIVATIVE_DIGITS * unknown.tolerance * this.setting.timeScale;
    return this.unitsOf(unknown, piece).map(
      (unit, i) =>
        unit /
        (this.algebraic[i]
          ? 1
          : Math.max(
              piece.length,
              this.neutral[i] ? Math.min(shortest, this.setting.timeScale * BRIEF.resolved) : 0,
            )),
    );
  }

  private factor(unknown: Unknown, piece: Piece, matrix: Float64Array): ScaledLu {
    const units = this.newtonUnits(unknown, piece);
    const scales = this.perStage((i) => units[i]);
    const lu = new ScaledLu(matrix, scales);
    if (lu.regular) return lu;
    const size = scales.length;
    const isUnused = (k: number): boolean => scales.every((_, row) => matrix[row * size + k] === 0);
    const unused = scales.findIndex((_, k) => isUnused(k));
    this.unsolved = unused >= 0 ? unused % units.length : Math.max(0, this.algebraic.indexOf(true));
    return lu;
  }

  private sizeOf(correction: Float64Array, units: Float64Array): number {
    let size = 0;
    for (let k = 0; k < correction.length; k++) {
      const own = Math.abs(correction[k]) / units[k % units.length];
      if (own > size) this.unsolved = k % units.length;
      size = Math.max(size, own);
    }
    return size;
  }
}
