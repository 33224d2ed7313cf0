// The switches that a state moves, present or delayed. Each is found on a solved step, which is then fitted to end on it.
import { ConstantPast } from "../model/history/constant-past.js";
import type { System } from "../model/system.js";
import { edgesOf, type Switch, sideBeyond, sideOf } from "./held-switches.js";
import { LevelCourse } from "./level-course.js";
import { columnOf, type Levels } from "./levels.js";
import type { Stages } from "./method.js";
import { polynomialAt, polynomialThrough } from "./stages.js";
import type { Piece } from "./track.js";

/** A level is known to this share of the tolerance, and a time to this share of itself. */
const NOISE = { ofTolerance: 0.03, ofTime: 8 * Number.EPSILON };
/** A step below these shares of the time and of the run is not cut down further. */
const SHORTEST = { ofTime: 64 * Number.EPSILON, ofRun: 1e-20 };
/** A level is clear of an edge at this multiple of its noise. Beyond that and a share of its range, it has jumped there. */
const CLEAR = { ofNoise: 1e3, ofRange: 1e-4 };
/** A switch chatters if it is crossed so often without its level coming clear of the edge. */
const CHATTER = 12;
/** A step that would at once take back a crossing is cut to this share, to show whether the level leaves the edge at all. */
const CLOSER = 0.1;

/** A switch changes its side at the start (x = 0) or the end (x = 1) of a step. */
export interface Crossing {
  readonly index: number;
  readonly x: number;
  readonly side: number;
  /** The speed of the level, if it has passed the edge and not jumped over it. */
  readonly speed?: number;
}

/** The switches that a step crosses at one of its ends, or else the share of its length at which it should end. */
export interface Verdict {
  readonly crossings: readonly Crossing[];
  readonly share?: number;
  /** Whether that holds however wrong the step is. */
  readonly certain?: boolean;
}

export class StateSwitches {
  /** The levels over the step last examined. */
  private courses: LevelCourse[] = [];
  /** For each switch: its last crossing, the number of them since its level was clear, and the speed of that level. */
  private readonly crossed: Float64Array;
  private readonly counts: Int32Array;
  private readonly speeds: Float64Array;

  /** `p` holds the parameters and the sides, which this changes. `unitOf` is as in `Levels.over`. */
  constructor(
    readonly switches: readonly Switch[],
    readonly levels: Levels,
    private readonly p: Float64Array,
    private readonly run: { readonly to: number; readonly tolerance: number },
    private readonly unitOf: (state: number, value: number) => number,
  ) {
    this.crossed = new Float64Array(switches.length).fill(-1);
    this.counts = new Int32Array(switches.length);
    this.speeds = new Float64Array(switches.length);
  }

  /** Puts each switch on its side for these inputs at time 0. Says whether any has changed. */
  begin({ dynamics }: System, inputs: Float64Array): boolean {
    const recall = dynamics.memory?.recall(new ConstantPast(inputs), 1, inputs, this.p, new Float64Array(1));
    return this.takeSides(this.levels.at(recall?.args ?? inputs, 0), () => true);
  }

  /** With `stretch`, a step that ends just before a switch is to be lengthened. */
  examine(step: Piece, stages: Stages, stretch: boolean): Verdict {
    this.courses = this.coursesOver(step, stages);
    const brief = step.length < SHORTEST.ofTime * step.start + SHORTEST.ofRun * this.run.to;
    const crossings: Crossing[] = [];
    let share = Infinity;
    for (const [index, course] of this.courses.entries()) {
      const own = this.switches[index];
      const [side, last] = [this.p[own.parameter], course.at(1)];
      const excess = course.excess(last);
      if (brief || course.range === 0) {
        // A level that rests exactly on an edge has the side that the function has there.
        const leaves = excess > course.noise || (course.range === 0 && excess === 0);
        if (!leaves || sideOf(own, last) === side) continue;
        const crossing = { index, x: Number(course.range > 0), side: sideOf(own, last) };
        if (crossing.x === 0) return { crossings: [crossing], certain: true };
        crossings.push(crossing);
        continue;
      }
      const exit = course.exit();
      if (typeof exit !== "object") {
        share = Math.min(share, exit ?? Infinity);
        continue;
      }
      const { x, rising } = exit;
      const [level, clear] = [course.at(x), CLEAR.ofNoise * course.noise];
      const passes = Math.abs(course.excess(level)) <= clear + CLEAR.ofRange * course.range;
      // In a very short step, rounding hides the speed. Then that of the step before it serves.
      if (course.range > clear || !this.speeds[index]) this.speeds[index] = course.at(x, 1) / step.length;
      if (x === 0 && passes && this.crossed[index] === step.start) share = Math.min(share, CLOSER);
      else if (x === 0 || x === 1) {
        const speed = passes && step.start + x > 0 ? this.speeds[index] : undefined;
        crossings.push({ index, x, side: sideBeyond(own, side, rising, level), speed });
      } else if (x < 1 || stretch) share = Math.min(share, x);
    }
    const first = crossings.filter(({ x }) => x === 0);
    if (first.length > 0) return { crossings: first };
    return share < 1 || (share < Infinity && crossings.length === 0)
      ? { crossings: [], share }
      : { crossings };
  }

  /** Learns that the step last examined stands. */
  accepted(): void {
    this.courses.forEach((course, k) => {
      if (course.values.some((value) => course.excess(value) < -CLEAR.ofNoise * course.noise))
        this.counts[k] = 0;
    });
  }

  /**
   * Changes the side of a switch of the step last examined, at the time t, and then of those whose levels jump with it.
   * `stagesNow` evaluates that step on the present sides. Returns the jump of the rates.
   */
  cross({ index, x, side }: Crossing, t: number, n: number, stagesNow: () => Stages): Float64Array {
    const atPlace = (values: Float64Array): number => polynomialAt(polynomialThrough(values), 0, x);
    const levelsOf = (stages: Stages): Float64Array =>
      Float64Array.from(this.levels.over(stages, this.unitOf).values, atPlace);
    const before = stagesNow();
    const old = levelsOf(before);
    const { jump, parameter } = this.switches[index];
    this.counts[index] = jump || this.crossed[index] === t ? this.counts[index] + 1 : 0;
    this.crossed[index] = t;
    this.p[parameter] = side;
    let after = stagesNow();
    for (let round = 0; round < this.switches.length; round++) {
      const levels = levelsOf(after);
      const jumped = (k: number): boolean =>
        k !== index && !(Math.abs(levels[k] - old[k]) <= CLEAR.ofNoise * this.courses[k].noise);
      if (!this.takeSides(levels, jumped)) break;
      after = stagesNow();
    }
    const change = after.rates.map((rate, k) => rate - before.rates[k]);
    return new Float64Array(n).map((_, i) => atPlace(columnOf(change, i)));
  }

  chatters(index: number): boolean {
    return this.counts[index] > CHATTER;
  }

  private takeSides(levels: Float64Array, chosen: (k: number) => boolean): boolean {
    let changed = false;
    this.switches.forEach((own, k) => {
      if (Number.isNaN(levels[k]) || !chosen(k)) return;
      changed ||= this.p[own.parameter] !== sideOf(own, levels[k]);
      this.p[own.parameter] = sideOf(own, levels[k]);
    });
    return changed;
  }

  private coursesOver({ start, length }: Piece, stages: Stages): LevelCourse[] {
    const { values, units } = this.levels.over(stages, this.unitOf);
    return this.switches.map((own, k) => {
      const speed = (Math.max(...values[k]) - Math.min(...values[k])) / length;
      // In a step as short as the rounding of the time, the range is no measure of the speed.
      const rounding = speed * Math.min(NOISE.ofTime * (start + 4 * length), length / 4);
      const noise = NOISE.ofTolerance * this.run.tolerance * units[k] + rounding;
      return new LevelCourse(values[k], edgesOf(own, this.p[own.parameter]), noise);
    });
  }
}
