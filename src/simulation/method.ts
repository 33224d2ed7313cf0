// What the control of the steps needs from a method that takes them.
import type { Recall } from "../model/history/memory.js";
import type { Piece, Track } from "./track.js";

/** The last piece says nothing about a step that is this many times longer. */
export const EXTRAPOLATED = 3.5;

/** The start is found by a step of this share of the time scale, over which nothing else moves. */
export const INSTANT = 1e-24;

/** Where no step succeeds, a state above this multiple of its size is blowing up. */
export const HUGE = 1e6;

/** The rounding of an algebraic equation may move its state by this share of its size, however small the state is. */
export const ALGEBRAIC_ROUNDING = 3e-14;

/** A solved step. `error` is relative to the tolerance. */
export interface Trial extends Piece {
  error: number;
  readonly iterations: number;
}

/** What a step needs to know about the quantity that it advances. */
export interface Unknown {
  readonly track: Track;
  readonly start: Float64Array;
  readonly tolerance: number;
  /** Writes the size of each state that errors are relative to, given the values at the nodes. */
  measure(values: Float64Array, units: Float64Array): void;
}

/** The right-hand side at the stages of a solved step. */
export interface Stages {
  readonly times: Float64Array;
  /** The arguments of f, and its values, stage by stage. Here a positive state may pass zero, so that a switch there shows. */
  readonly args: Float64Array;
  readonly rates: Float64Array;
  /** The history functionals, if there are any. */
  readonly recall?: Recall;
  /** The change of each input, stage by stage, under a perturbation that has this piece over the step. */
  changes(perturbation: Unknown, piece: Piece): Float64Array;
}

/** Where no step succeeds: the right-hand side there, and the cause if the method knows one. */
export interface Obstacle {
  readonly rates: Float64Array;
  readonly cause?: string;
}

export interface Method {
  /** The first time after t that a step of about the length h must land on and that is known beforehand, or else the end of the run. */
  nextStop(t: number, h: number): number;
  /** Learns that f jumps or has a corner at the present time t, which is therefore a breaking point. */
  restart(t: number): void;
  /** Makes the start consistent with the equations, or throws an `InconsistentStart`. */
  begin?(solution: Unknown): void;
  /**
   * The step from t to t + h, or to a breaking point before or just beyond that, but no longer than `room`. Nothing, if
   * Newton's method fails. With `smooth`, the last piece is extrapolated.
   */
  advance(solution: Unknown, t: number, h: number, smooth: boolean, room: number): Trial | undefined;
  /** The same step for perturbations of the solution that `advance` has just found. Nothing, if any fails. */
  perturb(perturbations: readonly Unknown[], t: number, h: number): Trial[] | undefined;
  /** Evaluates f on a step that `advance` has just found, with the parameters as they are now. */
  stagesOf(solution: Unknown, step: Piece): Stages;
  /** The inputs of f at the end of the step that `advance` has just found. The next step may overwrite them. */
  lastInputs(): Float64Array;
  /** The entries of the Jacobian there, if the model has only constant delays and no algebraic state. */
  lastJacobian?(): Float64Array;
  /** Learns that this step stands, and ends at the time t. `h` is the length that was asked for. */
  accepted?(unknowns: readonly Unknown[], t: number, h: number): void;
  obstacle(solution: Unknown, t: number): Obstacle;
}
