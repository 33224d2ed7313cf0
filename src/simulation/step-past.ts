// A solution as the stages of one step see it: the history, the dense output so far, and the step's own polynomials.
import { brief, InputError, messageOf } from "../errors.js";
import type { Past, Reading } from "../model/history/functional.js";
import type { QuadratureAccuracy } from "../model/history/panels.js";
import { historySlope } from "./history-slope.js";
import type { MovingBreakpoints } from "./moving-breakpoints.js";
import { STAGES } from "./radau.js";
import { polynomialAt, stageTables } from "./stages.js";
import type { Stretches } from "./stretches.js";
import type { Piece, Track } from "./track.js";

/** A negative delay is refused once a step is solved. Until then, it reads the step's polynomial up to this many lengths. */
const FARTHEST_AHEAD = 1.5;
/** Derivatives of the history that only enter a Jacobian are differences over this share of the time scale. */
const DIFFERENCE = 1e-7;
/** The two sides of a jump in the history are read this share of the time scale from it, which is beyond its error. */
const BESIDE = 1e-12;

/** The linearisation of a reading: the weights of a perturbation at some delays. `points` gives the stage of each. */
export interface Weights {
  readonly reading: Reading;
  readonly delays: Float64Array;
  readonly weights: Float64Array;
  readonly points?: Int32Array;
}

/** What the pasts of all steps of a run share. */
export interface Setting {
  readonly accuracy: QuadratureAccuracy;
  readonly breakpoints: MovingBreakpoints;
  readonly stretches: Stretches;
  /** A time over which the history may change markedly. */
  readonly timeScale: number;
}

export class StepPast implements Past {
  readonly accuracy: QuadratureAccuracy;
  /** For each channel, its weights in the last linearisation. */
  readonly weights: Weights[] = [];
  /** Why a value is NaN, if one is. */
  flaw?: string;
  private readonly stages = stageTables().points;

  /** A value between zero and the `lowest` of its state is read as zero. */
  constructor(
    private readonly setting: Setting,
    private readonly track: Track,
    readonly step: Piece,
    private readonly lowest: readonly number[] = [],
  ) {
    this.accuracy = setting.accuracy;
  }

  read({ state, order }: Reading, delays: Float64Array, points?: Int32Array, higher = 0): Float64Array {
    const { step, stages, track } = this;
    const { start, length } = step;
    const derivative = order + higher;
    const values = new Float64Array(delays.length);
    let piece: Piece | undefined;
    let farthest = 0;
    for (let row = 0; row < values.length; row++) {
      const offset = length * stages[points ? points[row] : row] - delays[row];
      const time = start + offset;
      if (delays[row] > farthest) farthest = delays[row];
      if (offset > 0)
        values[row] = valueIn(step, state, Math.min(offset / length, FARTHEST_AHEAD), derivative);
      else if (time > 0) {
        if (!piece || time < piece.start || time >= piece.start + piece.length) piece = track.pieceAt(time);
        values[row] = piece
          ? valueIn(piece, state, (time - piece.start) / piece.length, derivative)
          : this.lost(time);
      } else values[row] = this.history(state, time, order, higher);
    }
    track.reachBack(farthest);
    const edge = points ? undefined : this.overrun(state, delays);
    if (edge) {
      const [value, slope] = [higher, higher + 1].map((more) => this.limit(state, edge, order, more));
      values[STAGES - 1] = value + slope * edge.beyond;
    }
    if (derivative === 0 && this.lowest[state] < 0)
      for (let row = 0; row < values.length; row++)
        if (values[row] < 0 && values[row] > this.lowest[state]) values[row] = 0;
    return values;
  }

  weigh(reading: Reading, delays: Float64Array, weights: Float64Array, points?: Int32Array): void {
    this.weights[reading.channel] = { reading, delays, weights, points };
  }

  factors(): Float64Array {
    return new Float64Array(STAGES).fill(1);
  }

  cuts(point: number, from: number, to: number): number[] {
    const { start, length } = this.step;
    const own = length * this.stages[point];
    const [earliest, latest] = [start + own - to, start + own - from];
    const times = [
      ...this.setting.breakpoints.between(earliest, latest),
      ...this.setting.stretches.between(earliest, latest),
      start,
    ];
    return times
      .map((time) => start - time + own)
      .filter((delay) => delay > from && delay < to)
      .sort((a, b) => a - b);
  }

  age(point: number): number {
    return this.step.start + this.step.length * this.stages[point];
  }

  fault(message: string): void {
    this.flaw ??= message;
  }

  /** Calls back with each weight that falls on the step's own polynomial, its stage, and its place x in the step. */
  eachWithin(
    { reading, delays, weights, points }: Weights,
    visit: (weight: number, stage: number, x: number) => void,
  ): void {
    const rows = !points && this.overrun(reading.state, delays)?.left ? STAGES - 1 : delays.length;
    for (let row = 0; row < rows; row++) {
      const stage = points ? points[row] : row;
      const x = this.stages[stage] - delays[row] / this.step.length;
      if (x > 0 && weights[row] !== 0) visit(weights[row], stage, Math.min(x, FARTHEST_AHEAD));
    }
  }

  /**
   * The breaking point that only the last stage has passed, if there is one. That stage reads the tangent from the side
   * of the others, so the equations of a step stay smooth while its length is fitted to end on the point.
   */
  private overrun(state: number, delays: Float64Array): Edge | undefined {
    const { start, length } = this.step;
    const before = start + (length * this.stages[STAGES - 2] - delays[STAGES - 2]);
    const last = start + (length - delays[STAGES - 1]);
    const time = this.setting.breakpoints.firstPassed(before, last, [state]);
    return time === undefined ? undefined : { time, left: before < time, beyond: last - time };
  }

  private limit(state: number, { time, left }: Edge, order: number, higher: number): number {
    if (left && time === 0) return this.history(state, 0, order, higher);
    if (time < 0)
      return this.history(state, time + (left ? -BESIDE : BESIDE) * this.setting.timeScale, order, higher);
    const piece = !left && time === this.step.start ? this.step : this.track.pieceAt(time, left);
    return piece ? valueIn(piece, state, left ? 1 : 0, order + higher) : this.lost(time);
  }

  private history(state: number, time: number, order: number, higher: number): number {
    const { timeScale, breakpoints } = this.setting;
    if (order + higher === 0) return this.historyValue(state, time);
    const smooth = breakpoints.aroundInHistory(time);
    if (higher > 0) {
      const step = (time > smooth[1] - timeScale * DIFFERENCE ? -timeScale : timeScale) * DIFFERENCE;
      return (
        (this.history(state, time + step, order, higher - 1) - this.history(state, time, order, higher - 1)) /
        step
      );
    }
    if (Number.isNaN(this.historyValue(state, time))) return Number.NaN;
    return historySlope(
      (t) => this.track.historyIfDefined(t)?.[state] ?? Number.NaN,
      time,
      timeScale,
      smooth,
    );
  }

  /** An iterate of Newton's method may ask for a time at which the history is not defined. That fails only the step. */
  private historyValue(state: number, time: number): number {
    if (!Number.isFinite(time)) return Number.NaN;
    try {
      return this.track.historyAt(time)[state];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.fault(messageOf(error).replace(/^The/, "the"));
      return Number.NaN;
    }
  }

  private lost(time: number): number {
    this.fault(`a delay has grown so fast that it reads t = ${brief(time)}, which is no longer kept`);
    return Number.NaN;
  }
}

/** A breaking point, the side from which it is read, and the distance from it to the time that is wanted. */
interface Edge {
  readonly time: number;
  readonly left: boolean;
  readonly beyond: number;
}

/** A state or a time derivative of it, at the place x in a piece. */
export function valueIn({ powers, length }: Piece, state: number, x: number, order: number): number {
  if (!powers) return Number.NaN;
  const value = polynomialAt(powers, state, x, order);
  return order === 0 ? value : value / length ** order;
}
