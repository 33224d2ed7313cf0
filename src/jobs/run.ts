// One run in time, as `simulate`, `extrema`, `sensitivity` and the probe of a diagram make it.

import { ComputationError, InputError } from "../errors.js";
import { type Header, headerOf } from "../io/results.js";
import type { Values } from "../model/model.js";
import type { ModelOptions, System } from "../model/system.js";
import { unusedStarts } from "../simulation/initial-data.js";
import { Integrator } from "../simulation/integrator.js";
import { Observer } from "../simulation/observer.js";
import type { Plane } from "../simulation/section.js";
import type { Piece } from "../simulation/track.js";
import { CONTROL_OPTIONS, type Control } from "./control.js";
import { checkOptions, checkPositive, checkWhole, MODEL_OPTIONS } from "./options.js";

export interface RunOptions<State extends string = string, Parameter extends string = string>
  extends ModelOptions<State, Parameter>,
    Control {
  /** The time at which a run ends. It starts at 0. */
  to: number;
  /** The states at times up to 0, in place of the model's history. */
  history?(t: number): Partial<Values<State>>;
  /** The relative error allowed in one step. */
  tolerance?: number;
  maxSteps?: number;
}

const RUN_OPTIONS = [...MODEL_OPTIONS, ...CONTROL_OPTIONS, "to", "history", "tolerance", "maxSteps"];
/** The tolerance of a time series, and of the many runs whose means or extrema need fewer digits. */
const TOLERANCE = { series: 1e-9, summary: 1e-7 };
/** Below the first, rounding spoils the estimate of the error. Above the second, that estimate no longer holds. */
const [FINEST, COARSEST] = [1e-13, 1e-3];
const MOST_TIME_STEPS = 1e12;
export const DEFAULT_TIME_STEPS = 5_000_000;

export const MOVE_START = "Start a little beside it, with --start.";

/** A run reports after so many steps, or after fewer if each has more than so many entries in its Jacobian. */
const PULSE = { steps: 200, entries: 200 };

/** `own` are the options of the command beyond those of a run. */
export function checkRun(options: RunOptions, ...own: string[]): void {
  checkOptions(options, [...RUN_OPTIONS, ...own]);
  const { to, tolerance, maxSteps, history } = options;
  checkPositive("The end time", to);
  checkWhole("The step limit", maxSteps, 1, MOST_TIME_STEPS);
  if (tolerance !== undefined && !(tolerance >= FINEST && tolerance <= COARSEST)) {
    throw new InputError(`The tolerance must be from ${FINEST} to ${COARSEST}, not ${tolerance}.`);
  }
  if (history !== undefined && typeof history !== "function")
    throw new InputError("history must be a function of the time.");
}

export function integratorOf(
  system: System,
  options: RunOptions,
  perturbed: boolean,
  exponents?: number,
): Integrator {
  const { to, history, tolerance = TOLERANCE.series, maxSteps = DEFAULT_TIME_STEPS } = options;
  return new Integrator(system, { to, history, tolerance, maxSteps, perturbed, exponents });
}

/** A run with its observer. With `perturbed`, it also measures how perturbations grow: one, or one for each of the `exponents`. */
export class Run {
  readonly integrator: Integrator;
  readonly observer: Observer;

  constructor(system: System, options: RunOptions, perturbed: boolean, plane?: Plane, exponents?: number) {
    this.integrator = integratorOf(system, options, perturbed, exponents);
    this.observer = new Observer(this.integrator, options.to, plane);
  }

  /** Runs to the end, shows each step to the watcher, and calls `pulse` often. Returns the reason if it stops early. */
  finish(pulse?: () => void, watcher?: { add(piece: Piece): void }): string | undefined {
    let steps = 0;
    const share = Math.min(1, PULSE.entries / this.integrator.system.dynamics.rows.length);
    const interval = Math.ceil(share * PULSE.steps);
    try {
      for (const piece of this.integrator.run()) {
        watcher?.add(piece);
        this.observer.add(piece);
        if (steps++ % interval === 0) pulse?.();
      }
      return undefined;
    } catch (error) {
      if (error instanceof ComputationError) return error.message;
      throw error;
    }
  }
}

/** The options for one of many runs, at the values `set`. Another thread can be given them, unless the history is a function. */
export function runAt(options: RunOptions, set: RunOptions["set"]): RunOptions & { tolerance: number } {
  const { preset, start, to, history, tolerance = TOLERANCE.summary, maxSteps } = options;
  return { preset, set, start, to, history, tolerance, maxSteps };
}

/** The header of a result, with a warning for each state whose start or guess is overridden. */
export function runHeader<Command extends string>(
  command: Command,
  system: System,
  { start = {}, history }: RunOptions,
): Header<Command, string, string> {
  const header = headerOf(command, system);
  header.warnings.push(...unusedStarts(system, start, history));
  return header;
}
