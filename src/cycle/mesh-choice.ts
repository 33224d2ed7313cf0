// Whether the next steps are taken on a fixed or a moving mesh. No estimate tells which is faster, so both are measured.
import type { CycleSample } from "./chart.js";
import { PERIOD } from "./collocation.js";
import { swingsOf } from "./divergence.js";
import { extremes, type Family } from "./orbit.js";

/** The steps between two choices. The first few only find their length, and are not measured. */
const WINDOW = { steps: 6, unmeasured: 2 };
/** At each choice, the kind of mesh that is not in use is credited with this factor, so that it is tried again in time. */
const BENEFIT = 1.1;
/** Each Newton step on a moving mesh has its own Jacobian, so an orbit costs this many times more. */
const MOVING_COST = 1.6;
/** A fixed mesh is kept while its steps cover this distance. */
const LONG_STEP = 0.05;
/** After so many failed tries at one step, the other kind of mesh takes over. */
const MAX_FAILURES = 5;
/**
 * A moving mesh that needs so many finer ones for one step has moved away from the echo of a front, which it does not see.
 * It then counts as this many times slower than a fixed one.
 */
const MAX_REFINEMENTS = 3;
const PENALTY = 4;

export class MeshChoice {
  moves = false;
  /** The distance covered for each interval solved, when a fixed and a moving mesh were last in use. */
  private readonly speeds = [0, Infinity];
  private window: { steps: number; work: number; start?: CycleSample } = { steps: 0, work: 0 };
  private from?: CycleSample;
  private failures = 0;
  private refinements = 0;

  constructor(private readonly family: Family) {}

  /**
   * Notes a try at a step. It is `refined` if the last one only lacked a finer mesh. `mayMove` says whether a moving mesh
   * could gain anything.
   */
  update(from: CycleSample, refined: boolean, mayMove: () => boolean): void {
    const before = this.from;
    this.from = from;
    if (from === before) {
      if (!refined && ++this.failures % MAX_FAILURES === 0 && (this.moves || mayMove())) this.change();
      else if (refined && this.moves && ++this.refinements >= MAX_REFINEMENTS) {
        this.speeds[1] = Math.min(this.speeds[1], this.speeds[0]) / PENALTY;
        this.change();
      }
      return;
    }
    this.failures = 0;
    this.refinements = 0;
    const { window, speeds } = this;
    if (!before || ++window.steps <= WINDOW.unmeasured) window.work = 0;
    else window.start ??= before;
    if (this.moves && !mayMove()) this.change();
    else if (window.steps >= WINDOW.steps) {
      this.window = { steps: WINDOW.unmeasured, work: 0 };
      if (!this.moves && !mayMove()) return;
      const [used, idle] = this.moves ? [1, 0] : [0, 1];
      const distance = this.distance(window.start ?? from, from);
      const good = !this.moves && distance > LONG_STEP * (WINDOW.steps - WINDOW.unmeasured);
      speeds[used] = distance / window.work;
      speeds[idle] *= BENEFIT;
      if (!good && speeds[idle] > speeds[used]) this.change();
    }
  }

  /** Notes the size of a mesh, and the orbits solved on it. */
  spend(intervals: number, orbits = 1): void {
    this.window.work += orbits * intervals * (this.moves ? MOVING_COST : 1);
  }

  private change(): void {
    this.moves = !this.moves;
    this.window = { steps: 0, work: 0 };
  }

  /** By what no mesh affects: the parameter, the period and the extremes. */
  private distance(a: CycleSample, b: CycleSample): number {
    const [first, second] = [a, b].map((sample) => extremes(sample, this.family));
    const swings = swingsOf(this.family.system, first.min, first.max);
    const change = first.min.reduce((most, min, i) => {
      const moved = Math.abs(second.min[i] - min) + Math.abs(second.max[i] - first.max[i]);
      return Math.max(most, moved / swings[i]);
    }, 0);
    return Math.hypot(
      (b.u[0] - a.u[0]) / this.family.parameterUnit,
      2 * Math.log(b.u[PERIOD] / a.u[PERIOD]),
      change,
    );
  }
}
