import { allEquilibria } from "../equilibrium/find.js";
import { Linearisation } from "../equilibrium/linearisation.js";
import { Spectrum } from "../equilibrium/spectrum.js";
import { attempt, brief, InputError } from "../errors.js";
import type { CyclePoint, Diagram, Header, Stoppable } from "../io/results.js";
import { checkDiagram } from "../io/saved.js";
import { checkpoint, type Progress, stoppable } from "../jobs/control.js";
import { checkRun, Run, type RunOptions, runHeader } from "../jobs/run.js";
import type { Model, Values } from "../model/model.js";
import { checkedValues, System } from "../model/system.js";
import { classify, type Motion } from "../simulation/motion.js";
import { BLOCKS, type Plane, Range } from "../simulation/observer.js";

import { Series } from "./series.js";

export interface SimulateOptions<State extends string = string, Parameter extends string = string>
  extends RunOptions<State, Parameter> {
  /** The spacing of the output. Without it, the output follows the solver's steps. */
  every?: number;
  /** The plane of the Poincaré section, as one state and its level. */
  section?: Partial<Values<State>>;
  /** A diagram whose cycles at these parameter values go into the result, for the phase portrait. */
  overlay?: Diagram;
}

export interface Simulation<State extends string = string, Parameter extends string = string>
  extends Header<"simulate", State, Parameter>,
    Stoppable {
  t: number[];
  states: Record<State, number[]>;
  /** The longest delay, at the start if it moves. */
  delay: number;
  /** The rest describe the end of a run, and are missing if it failed. `mean` is over the second half, the others over the last quarter. */
  motion?: Motion;
  mean?: Values<State>;
  min?: Values<State>;
  max?: Values<State>;
  /** Where `state` rises through `level`. `lagged` holds that state one, and half a, longest delay earlier. */
  section?: { state: State; level: number; points: { t: number; state: Values<State>; lagged: number[] }[] };
  /** The equilibria that a search around the guess finds. `unstable` is null if roots pile up at or right of the axis. */
  equilibria: { state: Values<State>; unstable: number | null }[];
  /** With `overlay`. */
  cycles?: CyclePoint<State>[];
}

function planeOf({ states }: Model, section: SimulateOptions["section"]): Plane | undefined {
  if (section === undefined) return undefined;
  const entries = checkedValues(section, states, "state");
  if (entries.length !== 1) throw new InputError("A section is given by one state and its level, as in x=1.");
  return { state: states.indexOf(entries[0][0]), level: entries[0][1] };
}

/** The cycles of a diagram that belong to the parameter values of a run. */
function cyclesFor({ parameters }: Simulation, diagram: Diagram): CyclePoint[] {
  const [name] = Object.keys(diagram.vary);
  const same = Object.entries(diagram.parameters).every(
    ([key, value]) => key === name || parameters[key] === value,
  );
  return diagram.at.flatMap((point) =>
    same && point.value === parameters[name] && "profile" in point ? [point] : [],
  );
}

/** The solution from the model's history, and the kind of motion that it settles into. */
export function simulate<State extends string, Parameter extends string>(
  model: Model<State, Parameter>,
  options: SimulateOptions<NoInfer<State>, NoInfer<Parameter>>,
): Simulation<State, Parameter> {
  checkRun(options, "every", "section", "overlay");
  if (options.overlay !== undefined) checkDiagram(options.overlay);
  const system = new System(model, options);
  const run = new Run(system, options, true, planeOf(model, options.section));
  const { integrator, observer } = run;
  const series = new Series(integrator, options.to, options.every);
  const outcome: Stoppable = { failures: [] };
  const percent = (): number => Math.floor((100 * integrator.t) / options.to);
  const equilibria: Simulation["equilibria"] = [];
  let motion: Motion | undefined;
  stoppable(options, outcome, () => {
    const progress = (): Progress => ({ done: percent(), pending: 100 - percent() });
    const failure = run.finish(() => checkpoint(options, progress), series);
    if (failure) outcome.failures.push(failure);
    else motion = classify(system, integrator, observer);
    for (const state of system.dynamics.forcing ? [] : allEquilibria(system, 0)) {
      const unstable = attempt(() => {
        const spectrum = new Spectrum(new Linearisation(integrator.system, state, 0));
        return spectrum.countable ? spectrum.countByWinding() : null;
      });
      if (unstable !== undefined) equilibria.push({ state: system.namedState(state), unstable });
    }
  });
  const { t, columns } = series.finish();
  const result: Simulation = {
    ...runHeader("simulate", system, options),
    t,
    states: Object.fromEntries(model.states.map((name, i) => [name, columns[i]])),
    delay: integrator.memory,
    equilibria,
    ...outcome,
  };
  const { overlooked } = integrator.growingModes;
  if (overlooked)
    result.warnings.push(
      `A fast mode began to grow between t = ${brief(overlooked[0])} and ${brief(overlooked[1])}, where long steps damped it. ` +
        "Its growth shows too late. Run the model to a time nearer to these.",
    );
  if (options.overlay) result.cycles = cyclesFor(result, options.overlay);
  if (result.cycles?.length === 0)
    result.warnings.push(
      "The overlay has no cycle at these parameter values. Compute it with the same --set, and with --at.",
    );
  if (motion && observer.plane) {
    const { min, max } = Range.union(observer.ranges.slice(BLOCKS / 2));
    const crossings = motion.type === "equilibrium" ? [] : observer.crossings;
    const points = crossings.map(({ t: time, point }) => ({
      t: time,
      state: system.namedState(point),
      lagged: [...point.subarray(system.n)],
    }));
    const section = { state: model.states[observer.plane.state], level: observer.plane.level + 0, points };
    Object.assign(result, {
      motion,
      mean: system.namedState(observer.means()),
      min: system.namedState(min),
      max: system.namedState(max),
      section,
    });
  }
  return result as Simulation<State, Parameter>;
}
