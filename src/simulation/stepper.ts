// One collocation step of an equation with constant delays, or of its linearisation along that step.
// A delayed time inside the step reads the step's own polynomial, so delays may be shorter than a step, or zero.

import { heap } from "../linalg/heap.js";
import type { System } from "../model/system.js";
import { Breakpoints } from "./breakpoints.js";
import { EXTRAPOLATED, type Method, type Obstacle, type Stages, type Trial, type Unknown } from "./method.js";
import { STAGES } from "./radau.js";
import { type Manner, StepSolver } from "./step-solver.js";
import type { Piece } from "./track.js";

export class Stepper implements Method {
  private readonly delays: Float64Array;
  private readonly p: Float64Array;
  private readonly breakpoints: Breakpoints;
  private current?: StepSolver;
  /** The time of the last switch. */
  private switched = 0;
  /** That of the step last found, and the times of its stages. */
  private manner: Manner = { smooth: false, switched: false };
  private readonly times = new Float64Array(STAGES);

  /** The run ends at the time `end`. */
  constructor(
    private readonly system: System,
    end: number,
  ) {
    this.delays = system.delaysAt(system.startValue).delays;
    this.breakpoints = new Breakpoints(this.delays, STAGES + 1, end);
    this.p = system.parametersAt(system.startValue);
  }

  /** Other work between two steps may have taken the heap. */
  private get solver(): StepSolver {
    if (!this.current || heap.owner !== this.current)
      this.current = new StepSolver(this.system, this.delays, this.p, this.times);
    return this.current;
  }

  nextStop(t: number, h: number): number {
    return this.breakpoints.next(t, h);
  }

  restart(t: number): void {
    if (t > this.switched) this.breakpoints.add(t);
    this.switched = t;
  }

  advance(unknown: Unknown, t: number, h: number, smooth: boolean): Trial | undefined {
    this.manner = { smooth, switched: this.switched > 0 };
    const trial = this.solver.solve(unknown, t, h, this.manner, false);
    if (trial && t > this.switched)
      trial.error = Math.max(trial.error, this.cornerError(unknown, trial.values, h));
    if (trial) this.breakpoints.note(t, h, trial.error);
    return trial;
  }

  lastInputs(): Float64Array {
    return this.solver.lastInputs();
  }

  lastJacobian(): Float64Array {
    return this.solver.lastJacobian();
  }

  perturb(unknowns: readonly Unknown[], t: number, h: number): Trial[] | undefined {
    const trials = unknowns.map((unknown) => this.solver.solve(unknown, t, h, this.manner, true));
    return trials.every((trial) => trial !== undefined) ? trials : undefined;
  }

  stagesOf(solution: Unknown, step: Piece): Stages {
    const { times } = this;
    const { n, dynamics, positive } = this.system;
    const { inputs } = dynamics;
    const changes = ({ track }: Unknown, piece: Piece): Float64Array =>
      this.solver.inputsOn(track, piece, this.switched > 0);
    const [args, rates] = [changes(solution, step), new Float64Array(STAGES * n)];
    const clipped = args.map((x, k) => (x < 0 && positive[inputs[k % inputs.length].state] ? 0 : x));
    dynamics.evaluate(STAGES, clipped, this.p, rates, times);
    return { times, args, rates, changes };
  }

  obstacle({ start, track }: Unknown, t: number): Obstacle {
    const { system } = this;
    const past = new Float64Array(system.n);
    const z = system.constantInputs(start).map((x, k) => {
      const { state: i, delay } = system.dynamics.inputs[k];
      return delay < 0 ? x : track.read(t - this.delays[delay], past)[i];
    });
    const rates = new Float64Array(system.n);
    system.dynamics.evaluate(1, z, this.p, rates, Float64Array.of(t));
    return { rates };
  }

  /** A jump or a corner of f before the first stage leaves the polynomial smooth. It shows only as a break in the slope. */
  private cornerError(unknown: Unknown, values: Float64Array, h: number): number {
    const { last, basis } = unknown.track;
    if (!last || h > EXTRAPOLATED * last.length) return 0;
    const { n, positive } = this.system;
    const { units } = this.solver;
    let error = 0;
    for (let i = 0; i < n; i++) {
      let [before, after] = [0, 0];
      for (let k = 1; k <= STAGES; k++) {
        before += basis.nodeSlopes[STAGES * (STAGES + 1) + k] * (last.values[k * n + i] - last.values[i]);
        after += basis.nodeSlopes[k] * (values[k * n + i] - values[i]);
      }
      if (!positive[i] || values[i] > 0)
        error = Math.max(error, Math.abs(after - (before * h) / last.length) / units[i]);
    }
    return (error * basis.nodes[1]) / (2 * unknown.tolerance);
  }
}
