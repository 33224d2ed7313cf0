// The options of computations along a parameter, and their checks.

import type { Level } from "../continuation/curve.js";
import type { FollowOptions } from "../continuation/follow.js";
import { brief, InputError } from "../errors.js";
import type { Model } from "../model/model.js";
import { suggest } from "../model/suggest.js";
import { type Free, type ModelOptions, System } from "../model/system.js";
import type { Control } from "./control.js";

export interface BranchOptions<State extends string = string, Parameter extends string = string>
  extends ModelOptions<State, Parameter> {
  /** One parameter and its range, as in `{ tau: [0, 22] }`. */
  vary: Partial<Record<Parameter, readonly [number, number]>>;
  /** Values of that parameter at which to solve exactly. */
  at?: readonly number[];
  /** A fixed number of mesh intervals, of degree 4. Without it the mesh follows the tolerance. */
  mesh?: number;
  /** The most steps along one branch in one direction. */
  maxSteps?: number;
}

export const MODEL_OPTIONS = ["preset", "set", "start"];
export const BRANCH_OPTIONS = [...MODEL_OPTIONS, "vary", "at", "mesh", "maxSteps"];

export const DEFAULT_MAX_STEPS = 5000;
const MOST_STEPS = 10_000_000;
/** Each generation doubles the mesh, and lies nearly five times closer to the last. */
const MAX_DOUBLINGS = 8;
const MESH_LIMITS = [2, 20_000] as const;
/** A narrower range, relative to its ends, is below what steps can resolve in double precision. */
const NARROWEST_RANGE = 1e-9;

/** A system with a free parameter, and how to follow its branches. */
export interface Setting extends FollowOptions {
  readonly system: System;
  readonly range: Free;
  readonly mesh?: number;
  /** About the most multipliers listed for an ordinary orbit, if fewer than usual will do. */
  readonly mostMultipliers?: number;
  /** Whether each cycle carries its shape. */
  readonly shapes?: boolean;
  /** Whether the diagram is a cut of a map. It is then used only whole, and keeps some of its orbits. */
  readonly forMap?: boolean;
  /** The factors by which steps may be longer than a figure of the branch allows. */
  readonly stride?: { readonly equilibria: number; readonly cycles: number };
}

export function checkOptions(options: object, known: readonly string[]): void {
  if (typeof options !== "object" || options === null) {
    throw new InputError(`The options must be an object. They are ${known.join(", ")}.`);
  }
  const { onProgress, signal }: Control = options;
  if (onProgress !== undefined && typeof onProgress !== "function")
    throw new InputError("onProgress must be a function.");
  if (signal !== undefined && typeof signal?.aborted !== "boolean")
    throw new InputError("signal must be an AbortSignal.");
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new InputError(
    `Unknown option "${unknown}".${suggest(unknown, known)} The options are ${known.join(", ")}.`,
  );
}

export function checkPositive(name: string, value: number): void {
  if (!(typeof value === "number" && value > 0 && value < Infinity))
    throw new InputError(`${name} must be a number above zero, not ${value}.`);
}

export function checkWhole(name: string, value: number | undefined, least: number, most: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw new InputError(`${name} must be a whole number from ${least} to ${most}, not ${value}.`);
}

/** The varied parameters: exactly `count` of them if that is given, or else at least one. */
export function rangesOf(vary: BranchOptions["vary"], count?: 1 | 2): Free[] {
  const entries = typeof vary === "object" ? Object.entries(vary ?? {}) : [];
  if (count === undefined ? entries.length > 0 : entries.length === count)
    return entries.map(([name, ends]) => rangeOf(name, ends));
  const wanted = ["at least one parameter", "exactly one parameter", "exactly two parameters"][count ?? 0];
  throw new InputError(
    `Vary ${wanted}, each with its range. ${entries.length} ${entries.length === 1 ? "was" : "were"} given.`,
  );
}

function rangeOf(name: string, ends?: readonly number[]): Free {
  if (
    !Array.isArray(ends) ||
    ends.length !== 2 ||
    !ends.every(Number.isFinite) ||
    !Number.isFinite(ends[1] - ends[0])
  ) {
    throw new InputError(`The range of ${name} must be two finite numbers, not ${ends}.`);
  }
  const [low, high] = ends;
  if (!(low < high)) {
    throw new InputError(
      `The range of ${name} is empty: its start, ${brief(low)}, must be below its end, ${brief(high)}.`,
    );
  }
  if (high - low < NARROWEST_RANGE * Math.max(-low, high)) {
    throw new InputError(
      `The range of ${name} is too narrow: its ends must differ by ${NARROWEST_RANGE} of their size.`,
    );
  }
  return { name, low, high };
}

export function checkWithin(range: Free, values: readonly number[]): void {
  if (!Array.isArray(values)) throw new InputError("at must be a list of numbers, as in [1, 2.5].");
  for (const value of values) {
    if (typeof value === "number" && value >= range.low && value <= range.high) continue;
    const span = `${brief(range.low)} to ${brief(range.high)}`;
    throw new InputError(
      `The requested value ${value} is not a number in the range of ${range.name}, ${span}.`,
    );
  }
}

export function checkSwitch(name: string, value: boolean | undefined): void {
  if (value !== undefined && typeof value !== "boolean")
    throw new InputError(`${name} must be true or false, not ${JSON.stringify(value)}.`);
}

export function stepLimitOf({ maxSteps = DEFAULT_MAX_STEPS }: { maxSteps?: number }): number {
  checkWhole("The step limit", maxSteps, 1, MOST_STEPS);
  return maxSteps;
}

/** The distinct values of one parameter at which to solve exactly. */
export const levelsAt = (values: Iterable<number>, axis = 0): Level[] =>
  [...new Set(values)].map((value) => ({ axis, value }));

export function settingOf(model: Model, options: BranchOptions, known: readonly string[]): Setting {
  checkOptions(options, known);
  const { at = [], mesh } = options;
  const [range] = rangesOf(options.vary, 1);
  const system = new System(model, options, range);
  checkWhole("The mesh", mesh, ...MESH_LIMITS);
  const maxSteps = stepLimitOf(options);
  checkWithin(range, at);
  return { system, range, levels: levelsAt(at), mesh, maxSteps };
}

export const checkDoublings = (doublings?: number): void =>
  checkWhole("The number of doublings", doublings, 0, MAX_DOUBLINGS);
