// All that a run must know of the forcing and the switches of a model, besides the error of its steps.
import { brief, ComputationError } from "../errors.js";
import { allFinite } from "../linalg/vector.js";
import type { Dynamics } from "../model/model.js";
import type { System } from "../model/system.js";
import { forcingPeriod } from "./forcing-period.js";
import { heldEquations } from "./held-switches.js";
import { Landmarks } from "./landmarks.js";
import { Levels } from "./levels.js";
import { INSTANT, type Method, type Stages, type Trial, type Unknown } from "./method.js";
import type { Perturbations } from "./perturbations.js";
import { STAGES } from "./radau.js";
import { Sliding } from "./sliding.js";
import { polynomialAt, polynomialThrough } from "./stages.js";
import { type Crossing, StateSwitches } from "./state-switches.js";
import { TimeSwitches } from "./time-switches.js";

/** A function does not show its formulas. Its steps are at most these shares of its period or, without one, of the run. */
const UNSEEN = { ofPeriod: 1 / 8, ofRun: 1 / 2000 };

export class Switching {
  /** The system that the steps see. Its switches stay on their sides until this changes them. */
  readonly system: System;
  readonly ofStates?: StateSwitches;
  private readonly ofTime?: TimeSwitches;
  private readonly landmarks?: Landmarks;
  private readonly longest: number = Infinity;
  private readonly instant: number;

  /** `unitOf` gives the size that the error of a state is relative to, where it has a value. */
  constructor(
    original: System,
    run: { readonly to: number; readonly tolerance: number },
    unitOf: (state: number, value: number) => number,
  ) {
    const { definition, dynamics, sizes } = original;
    const { equations } = definition;
    const given = original.parametersAt(original.startValue);
    const held = equations && heldEquations(equations, given.length);
    this.system = original;
    this.instant = INSTANT * run.to;
    if (dynamics.forcing) {
      const period = forcingPeriod(original) ?? Infinity;
      this.longest = equations ? period : Math.min(UNSEEN.ofPeriod * period, UNSEEN.ofRun * run.to);
    }
    if (!held) {
      if (equations && dynamics.forcing)
        this.landmarks = new Landmarks(equations.graph, equations.rates, [], given);
      return;
    }
    const { graph } = held.equations;
    const p = new Float64Array(held.parameters);
    p.set(given);
    const withDynamics = (own: Dynamics): System =>
      Object.assign(Object.create(original), { dynamics: own, parametersAt: () => p });
    this.system = withDynamics(held.dynamics(sizes));
    const [timed, moved] = [false, true].map((kind) =>
      held.switches.filter(({ ofState }) => ofState === kind),
    );
    this.landmarks = new Landmarks(
      graph,
      held.branches,
      held.switches.map(({ level }) => level),
      p,
    );
    if (timed.length > 0) this.ofTime = new TimeSwitches(graph, timed, p, run.to);
    if (moved.length === 0) return;
    const levels = new Levels(
      held.equations,
      moved.map(({ level }) => level),
      this.system.dynamics,
      p,
    );
    const sliding = new Sliding(this.system.dynamics, levels, p);
    this.system = withDynamics(sliding.mixed());
    this.ofStates = new StateSwitches(moved, levels, sliding, p, run, unitOf);
  }

  get slides(): boolean {
    return !!this.ofStates?.sliding.surface;
  }

  /** Chooses the first sides, from the history and the start. A wrong one is put right in the first step. */
  begin(solution: Unknown, method: Method): void {
    const { ofStates, ofTime } = this;
    ofTime?.settle(0);
    if (!ofStates) return;
    const { start } = solution;
    const values = new Float64Array((STAGES + 1) * start.length).map((_, k) => start[k % start.length]);
    const stages = (): Stages => method.stagesOf(solution, { start: 0, length: this.instant, values });
    for (let round = 0; round < ofStates.switches.length && ofStates.begin(stages()); round++)
      ofTime?.settle(0);
  }

  /** Changes the sides of the switches that fall on the time t. Says whether there are any. */
  settle(t: number): boolean {
    return this.ofTime?.settle(t) ?? false;
  }

  /** The latest end of a step from the time t, if that comes before the time `to`. */
  nextStop({ start, track }: Unknown, t: number, to: number): number {
    const span = Math.min(to - t, this.longest);
    const longest = this.landmarks?.longestStep(t, span, start, (i) => track.lastSlope(i)) ?? span;
    const end = longest < to - t ? t + longest : Infinity;
    return Math.min(end, this.ofTime?.next(t, Math.min(end, to)) ?? Infinity);
  }

  /**
   * Crosses switches at one end of a step, which is the time t. A perturbation moves the time of a crossing, so where f
   * jumps it gains the jump times that shift (the saltation term). `changes` are its values over the step.
   */
  cross(
    found: readonly Crossing[],
    { method, solution, trial, t }: { method: Method; solution: Unknown; trial: Trial; t: number },
    perturbations: Perturbations,
    changes: readonly Trial[],
  ): void {
    const { ofStates, system } = this;
    if (!ofStates) return;
    const stagesNow = (): Stages => method.stagesOf(solution, trial);
    const crossings = ofStates.endSliding(found, t, stagesNow());
    const before = system.parametersAt(system.startValue).slice();
    const shifts = crossings.map(({ index, x, speed }) => {
      if (speed === undefined || t === 0 || !ofStates.switches[index].jump || changes.length === 0) return [];
      const stages = stagesNow();
      const changeOf = ofStates.levels.linearised(stages, index);
      return perturbations.list.map((perturbation, k) => {
        const change = changeOf(stages.changes(perturbation, changes[k]));
        return polynomialAt(polynomialThrough(change), 0, x) / speed;
      });
    });
    crossings.forEach((crossing, k) => {
      const jump = ofStates.cross(crossing, t, system.n, stagesNow);
      if (ofStates.chatters(crossing.index)) throw this.chatter(solution, t);
      if (shifts[k].length === 0 || !jump.some(Boolean)) return;
      if (this.passesOnJump(jump))
        perturbations.drop(0, "a jump passes into an algebraic state or a delayed derivative");
      else if (!allFinite(jump) || !shifts[k].every(Number.isFinite))
        perturbations.drop(0, "the solution grazes a jump");
      else perturbations.jump(jump, shifts[k]);
    });
    ofStates.beginSliding(crossings, before, stagesNow());
    if (this.slides) perturbations.drop(0, "the solution slides along a switch");
  }

  /** Whether f reads a quantity that jumps. The perturbation of that is an impulse, which no step can hold. */
  private passesOnJump(jump: Float64Array): boolean {
    const { algebraic, inputs } = this.system.dynamics;
    return (
      algebraic.some((is, i) => is && jump[i] !== 0) ||
      inputs.some(({ state, order }) => order === 1 && jump[state] !== 0)
    );
  }

  private chatter({ start }: Unknown, t: number): ComputationError {
    return new ComputationError(
      `The solution cannot go on at t = ${brief(t)}, where ${this.system.showState(start)}: it chatters on a switch, ` +
        "whose sides drive it to each other, and cannot slide along it. Replace the jump by a steep smooth step, such as tanh(1000*x) for sign(x).",
    );
  }
}
