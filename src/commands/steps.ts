// The single steps of a diagram, for scripts that make their own study.

import type { Sample } from "../continuation/curve.js";
import { PROMISED } from "../cycle/accuracy.js";
import { negativeState } from "../cycle/birth.js";
import { forcingPeriod, refuseForced } from "../cycle/forced.js";
import { describeGiven, startBeside, startFrom } from "../cycle/given.js";
import { reversedCycle } from "../cycle/switching.js";
import { type GivenOrbit, lastPeriod, sketchOf } from "../diagram/sketch.js";
import type { BranchStep, Traced } from "../diagram/trace.js";
import { birthAt, multipliersOf, traceCycles } from "../diagram/trace-cycles.js";
import { hopfPoint, traceEquilibria } from "../diagram/trace-equilibria.js";
import { newton } from "../equilibrium/find.js";
import { locateHopf } from "../equilibrium/hopf.js";
import type { Hopf } from "../equilibrium/normal-form.js";
import { adoptSizes } from "../equilibrium/sizes.js";
import { firstEquilibrium, reversedEquilibrium } from "../equilibrium/start.js";
import { attempt, brief, ComputationError, InputError } from "../errors.js";
import type { CyclePoint, Drifting, EquilibriumPoint, HopfPoint, Multipliers } from "../io/results.js";
import {
  BRANCH_OPTIONS,
  type BranchOptions,
  checkOptions,
  checkWithin,
  MODEL_OPTIONS,
  type Setting,
  settingOf,
} from "../jobs/options.js";
import { allFinite } from "../linalg/vector.js";
import type { Model, Values } from "../model/model.js";
import { type ModelOptions, System } from "../model/system.js";
import { Reduction } from "../symmetry/reduction.js";
import { withDrifts } from "../symmetry/results.js";
import { atPoint, throughOrbit } from "../symmetry/steps.js";
import { equilibriumOf } from "./roots.js";
import type { Simulation } from "./simulate.js";

/** Where a Hopf point is, exactly or to a few digits. A Hopf point of a result will do. */
export interface HopfGuess<State extends string = string> extends Drifting {
  value: number;
  state: Values<State>;
  omega: number;
}

/** A guess of a Hopf point may be off by this share of the range. */
const HOPF_REACH = 0.05;
/** An orbit whose multipliers miss their promised accuracy by this factor belongs to other parameter values. */
const NO_SOLUTION = 100;

/** The equilibrium nearest the guess. */
export function findEquilibrium<State extends string, Parameter extends string>(
  model: Model<State, Parameter>,
  options: ModelOptions<NoInfer<State>, NoInfer<Parameter>> = {},
): Values<State> {
  checkOptions(options, MODEL_OPTIONS);
  const given = new System(model, options);
  const { system } = new Reduction(given, options);
  // The rate of a drift is named beside the states, as a guess takes it.
  return system.namedState(equilibriumOf(system));
}

function* plain<Point, State extends string>(
  given: System,
  steps: Iterable<Traced<unknown, Sample> & { family?: unknown }>,
): Generator<BranchStep<Point, State>, void> {
  for (const { sample: _, family: __, ...step } of steps)
    yield withDrifts(given, step) as BranchStep<Point, State>;
}

/** The branch through the equilibrium nearest the guess, point by point. It sets out towards larger values unless `backward`. */
export function continueEquilibrium<State extends string, Parameter extends string>(
  model: Model<State, Parameter>,
  options: Omit<BranchOptions<NoInfer<State>, NoInfer<Parameter>>, "mesh"> & { backward?: boolean },
): Generator<BranchStep<EquilibriumPoint<State>, State>, void> {
  const setting = settingOf(model, options, [
    ...BRANCH_OPTIONS.filter((name) => name !== "mesh"),
    "backward",
  ]);
  refuseForced(setting.system, "continueEquilibrium");
  const { system, sample } = firstEquilibrium(new Reduction(setting.system, options).system, setting.range);
  return plain(
    setting.system,
    traceEquilibria({ ...setting, system }, options.backward ? reversedEquilibrium(sample) : sample),
  );
}

/** The Hopf point near a guess, after the system with the sizes that suit it. */
function refine(
  { system: given, range }: Setting,
  options: ModelOptions,
  guess: HopfGuess,
): [System, Hopf & { valueError: number }] {
  refuseForced(given, "A Hopf point");
  const { system, state: rough } = atPoint(given, options, guess);
  if (!allFinite([...rough, guess?.value, guess?.omega]) || !(guess.omega > 0)) {
    throw new InputError(
      "A Hopf point needs a value, a state with a number for each name, and an omega above zero.",
    );
  }
  const { value, omega } = guess;
  const state = newton(system, rough, value, system.sizes) ?? rough;
  const sized = adoptSizes(system, state, value);
  const hopf = locateHopf(sized, { value, state, omega }, HOPF_REACH * (range.high - range.low));
  if (hopf && hopf.value >= range.low && hopf.value <= range.high) return [sized, hopf];
  const advice = "Take the point from continueEquilibrium or diagram, with the same parameter values.";
  throw new ComputationError(
    `The range holds no Hopf point near ${range.name} = ${brief(value)}, omega = ${brief(omega)}. ${advice}`,
  );
}

/** The Hopf point near a guess, with its normal form for the varied parameter. */
export function hopfNormalForm<State extends string, Parameter extends string>(
  model: Model<State, Parameter>,
  guess: HopfGuess<NoInfer<State>>,
  options: Pick<BranchOptions<NoInfer<State>, NoInfer<Parameter>>, "vary" | "set" | "preset">,
): HopfPoint<State> {
  const setting = settingOf(model, options, BRANCH_OPTIONS);
  const [system, hopf] = refine(setting, options, guess);
  return withDrifts(setting.system, hopfPoint(system, hopf, hopf.valueError));
}

/**
 * A branch of cycles, orbit by orbit: from a Hopf point, from an orbit with its `value`, or from a simulation that ends
 * in periodic motion. From an orbit it sets out towards larger values unless `backward`.
 */
export function continueCycles<State extends string, Parameter extends string>(
  model: Model<State, Parameter>,
  from:
    | HopfGuess<NoInfer<State>>
    | (GivenOrbit<NoInfer<State>> & { value: number })
    | Simulation<NoInfer<State>, NoInfer<Parameter>>,
  options: BranchOptions<NoInfer<State>, NoInfer<Parameter>> & { backward?: boolean },
): Generator<BranchStep<CyclePoint<State>, State>, void> {
  const run: Simulation | undefined = from && "format" in from ? from : undefined;
  const all = run ? { ...options, set: { ...run.parameters, ...options?.set } } : options;
  const setting = settingOf(model, all, [...BRANCH_OPTIONS, "backward"]);
  const { system: given, range, mesh } = setting;
  if (!run && !(from && "period" in from)) {
    const [sized, hopf] = refine(setting, all, from as HopfGuess);
    const negative = negativeState(sized, hopf);
    if (negative) throw new InputError(`The cycles from this Hopf point would make ${negative} negative.`);
    const atHopf = { ...setting, system: sized };
    return plain(given, traceCycles(atHopf, birthAt(atHopf, hopf)));
  }
  const orbit = from as GivenOrbit & { value: number };
  const own = run
    ? lastPeriod(
        given.model,
        run,
        run.parameters[range.name],
        forcingPeriod(given, run.parameters[range.name]),
      )
    : sketchOf(given.model, orbit, orbit.value);
  checkWithin(range, [own.value]);
  const { system, sketch } = throughOrbit(given, all, own, run ? {} : orbit);
  const limits = { intervals: mesh };
  const start =
    ("type" in from ? undefined : attempt(() => startFrom(system, sketch, limits))) ??
    startBeside(system, range, sketch, limits);
  const reverse = start.sample.tangent[0] < 0 !== Boolean(options.backward);
  return plain(
    given,
    traceCycles({ ...setting, system }, reverse ? { ...start, sample: reversedCycle(start.sample) } : start),
  );
}

/** The Floquet multipliers of one orbit. `set` must give the parameters that it belongs to, the varied one included. */
export function floquetMultipliers<State extends string, Parameter extends string>(
  model: Model<State, Parameter>,
  orbit: GivenOrbit<NoInfer<State>>,
  options: Omit<ModelOptions<NoInfer<State>, NoInfer<Parameter>>, "start"> = {},
): Multipliers {
  checkOptions(options, MODEL_OPTIONS);
  const given = new System(model, options);
  const { system, sketch } = throughOrbit(given, options, sketchOf(given.model, orbit, 0), orbit);
  const result = multipliersOf(describeGiven(system, sketch));
  if (result.error <= NO_SOLUTION * PROMISED.multipliers) return result;
  throw new ComputationError(
    `The orbit does not solve the model at these parameter values: its trivial multiplier is off by ${result.error.toPrecision(1)}. ` +
      "Check that set holds the value of the varied parameter.",
  );
}
