// What the control of the steps needs from a method that takes them.
import type { Basis } from "../cycle/basis.js";
import type { Piece, Track } from "./track.js";

/** The last piece says nothing about a step that is this many times longer. */
export const EXTRAPOLATED = 3.5;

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

export interface Method {
  readonly basis: Basis;
  /** The times that steps must land on and that are known beforehand, the last of which is `end`. */
  stops(end: number): number[];
  /** Makes the start consistent with the equations, or throws an `InconsistentStart`. */
  begin?(solution: Unknown): void;
  /**
   * The step from t to t + h, or to a breaking point before or just beyond that. Nothing, if Newton's method fails. With
   * `smooth`, the last piece is extrapolated.
   */
  advance(solution: Unknown, t: number, h: number, smooth: boolean): Trial | undefined;
  /** The same step for a perturbation of the solution that `advance` has just found. */
  perturb(perturbation: Unknown, t: number, h: number): Trial | undefined;
  /** The inputs of f at the end of the step that `advance` has just found. The next step may overwrite them. */
  lastInputs(): Float64Array;
  /** Learns that this step stands, and ends at the time t. `h` is the length that was asked for. */
  accepted?(unknowns: readonly Unknown[], t: number, h: number): void;
  /** Where no step from the time t succeeds: the right-hand side there, and the cause if the method knows one. */
  obstacle(solution: Unknown, t: number): { rates: Float64Array; cause?: string };
}
