// The switches that a state moves, present or delayed. Each is found on a solved step, which is then fitted to end on it.
import { edgesOf, type Switch, sideBeyond, sideOf } from "./held-switches.js";
import { LevelCourse } from "./level-course.js";
import { columnOf, type Levels } from "./levels.js";
import type { Stages } from "./method.js";
import type { Sliding, Surface } from "./sliding.js";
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
/** A step is cut to this share to show whether a level has jumped right at its start, or leaves the edge that it has just crossed. */
const CLOSER = 0.02;

/** A switch changes its side at the start (x = 0) or the end (x = 1) of a step. */
export interface Crossing {
  readonly index: number;
  readonly x: number;
  readonly side: number;
  readonly rising: boolean;
  /** The speed of the level, if it has passed the edge and has not jumped over it. */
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
  /** The levels over the step last examined. While the solution slides, the pressures of the two sides follow them. */
  private courses: LevelCourse[] = [];
  /** For each switch: its last crossing, the number of them since its level was clear, and the speed of that level. */
  private readonly crossed: Float64Array;
  private readonly counts: Int32Array;
  private readonly speeds: Float64Array;
  /** How far each level had drifted from its edge when sliding ended. That counts as the edge until the level is clear. */
  private readonly drifts: Float64Array;
  /** The time at which that was. */
  private released = -1;

  /** `p` holds the parameters and the sides, which this changes. `unitOf` is as in `Levels.over`. */
  constructor(
    readonly switches: readonly Switch[],
    readonly levels: Levels,
    readonly sliding: Sliding,
    private readonly p: Float64Array,
    private readonly run: { readonly to: number; readonly tolerance: number },
    private readonly unitOf: (state: number, value: number) => number,
  ) {
    const count = switches.length + 2;
    this.crossed = new Float64Array(count).fill(-1);
    this.counts = new Int32Array(count);
    [this.speeds, this.drifts] = [new Float64Array(count), new Float64Array(count)];
  }

  /** Puts each switch on its side at the first stage of a step. Says whether any has changed. */
  begin(stages: Stages): boolean {
    const { values } = this.levels.over(stages, this.unitOf);
    return this.takeSides(
      Float64Array.from(values, ([first]) => first),
      () => true,
    );
  }

  /** With `stretch`, a step that ends just before a switch is to be lengthened. */
  examine(step: Piece, stages: Stages, stretch: boolean): Verdict {
    this.courses = this.coursesOver(step, stages);
    const brief = step.length < SHORTEST.ofTime * step.start + SHORTEST.ofRun * this.run.to;
    const crossings: Crossing[] = [];
    let share = Infinity;
    for (const index of this.courses.keys()) {
      const found = brief ? this.crossingAtOnce(index, step) : this.crossingIn(index, step);
      if (typeof found === "object") crossings.push(found);
      else if (found !== undefined && (found < 1 || stretch)) share = Math.min(share, found);
    }
    const first = crossings.filter(({ x }) => x === 0);
    if (first.length > 0) return { crossings: first, certain: brief };
    return share < 1 || (share < Infinity && crossings.length === 0)
      ? { crossings: [], share }
      : { crossings };
  }

  /** Learns that the step last examined stands. */
  accepted(): void {
    const clear = this.courses.map(
      ({ least, greatest, noise, edges }) =>
        Math.min(greatest - edges[0], edges[1] - least) > 2 * CLEAR.ofNoise * noise,
    );
    const { surface } = this.sliding;
    if (surface && clear.slice(-2).includes(true)) for (const k of surface.group) clear[k] = true;
    for (const k of clear.keys()) if (clear[k]) this.counts[k] = this.drifts[k] = 0;
  }

  /** Ends the sliding at the time t, if one of the crossings of the step last examined does that. Returns the others. */
  endSliding(crossings: readonly Crossing[], t: number, stages: Stages): readonly Crossing[] {
    const { sliding, switches } = this;
    const { surface } = sliding;
    const ends = ({ index }: Crossing): boolean => index >= switches.length || index === surface?.index;
    const ending = crossings.find(ends);
    if (!surface || !ending) return crossings;
    this.released = t;
    const letsGo = ending.index >= switches.length;
    sliding.leave(letsGo ? ending.index - switches.length : Number(ending.rising));
    const { values } = this.levels.over(stages, this.unitOf);
    for (const k of surface.group) {
      const level = polynomialAt(polynomialThrough(values[k]), 0, ending.x);
      this.crossed[k] = t;
      if (letsGo) this.drifts[k] = level - (switches[k].kind === "floor" ? Math.round(level) : 0);
    }
    return crossings.filter((crossing) => !ends(crossing));
  }

  /**
   * Lets the solution slide if the switches that it has just crossed drive it back. `before` holds the parameters as they
   * were. On a second surface, or on a switch within another, the solution is left to chatter.
   */
  beginSliding(crossings: readonly Crossing[], before: Float64Array, stages: Stages): void {
    const { sliding, switches, levels, p } = this;
    const group = crossings.map(({ index }) => index);
    const crossing = crossings.find(({ index, speed }) => switches[index].jump && speed !== undefined);
    if (
      sliding.surface ||
      !crossing ||
      !levels.isPresent(crossing.index) ||
      group.some((k) => switches[k].nested)
    )
      return;
    const { index, x, rising } = crossing;
    const parameters = group.map((k) => switches[k].parameter);
    const [below, above] = (rising ? [before, p] : [p, before]).map((own) => parameters.map((k) => own[k]));
    const edge = this.courses[index].edges[Number(rising)];
    const surface: Surface = { index, group, edge, parameters, sides: [below, above] };
    const pressures = this.pressuresOn(surface, stages);
    const [from, back] = rising ? pressures : pressures.toReversed();
    // The side that it has come from may have only just begun to press, as on a solution that starts at rest.
    if (back.at(x) > CLEAR.ofNoise * back.noise && from.at(x) > -CLEAR.ofRange * back.at(x))
      sliding.surface = surface;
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
    const { jump, parameter, nested } = this.switches[index];
    this.counts[index] = jump || this.crossed[index] === t ? this.counts[index] + 1 : 0;
    this.crossed[index] = t;
    this.p[parameter] = side;
    let after = stagesNow();
    for (let round = 0; nested && round < this.switches.length; round++) {
      const levels = levelsOf(after);
      const jumped = (k: number): boolean =>
        k !== index && Math.abs(levels[k] - old[k]) > CLEAR.ofNoise * this.courses[k].noise;
      if (!this.takeSides(levels, jumped)) break;
      after = stagesNow();
    }
    const change = after.rates.map((rate, k) => rate - before.rates[k]);
    return new Float64Array(n).map((_, i) => atPlace(columnOf(change, i)));
  }

  chatters(index: number): boolean {
    return this.counts[index] > CHATTER;
  }

  /** Where a level leaves its side in a step: at one of its ends, or else at the share to which the step should be cut. */
  private crossingIn(index: number, step: Piece): Crossing | number | undefined {
    const course = this.courses[index];
    if (course.range === 0) return this.crossingAtOnce(index, step) && CLOSER;
    const exit = course.exit();
    if (typeof exit !== "object") return exit;
    const { x, rising } = exit;
    const [level, clear] = [course.at(x), CLEAR.ofNoise * course.noise];
    const passes = Math.abs(course.excess(level)) <= clear + CLEAR.ofRange * course.range;
    // In a very short step, rounding hides the speed. Then that of the step before it serves.
    if (course.range > clear || !this.speeds[index]) this.speeds[index] = course.at(x, 1) / step.length;
    if (x === 0 && (!passes || this.crossed[index] === step.start)) return CLOSER;
    if (x !== 0 && x !== 1) return x;
    const own = this.switches.at(index);
    const side = own ? sideBeyond(own, this.p[own.parameter], rising, level) : 1;
    return { index, x, side, rising, speed: this.speeds[index] };
  }

  /** The same for a level that does not move, or in a step too short to show how it does. */
  private crossingAtOnce(index: number, step: Piece): Crossing | undefined {
    const course = this.courses[index];
    const [own, last] = [this.switches.at(index), course.at(1)];
    const excess = course.excess(last);
    const side = own ? sideOf(own, last) : Number(last < 0);
    // A level that rests exactly on an edge has the side that the function has there.
    const rests = course.range === 0 && excess === 0 && this.released !== step.start;
    if (!(excess > course.noise || (rests && own && side !== this.p[own.parameter]))) return undefined;
    return {
      index,
      x: Number(course.excess(course.values[0]) < excess / 2),
      side,
      rising: last >= course.edges[1],
    };
  }

  private pressuresOn(surface: Surface, stages: Stages): LevelCourse[] {
    const pressures = this.sliding.pressures(surface, stages);
    const size = Math.max(...pressures.flatMap((own) => [...own].map(Math.abs)));
    return pressures.map(
      (own) => new LevelCourse(own, [0, Infinity], NOISE.ofTolerance * this.run.tolerance * size),
    );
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
    const { surface } = this.sliding;
    const courses = this.switches.map((own, k) => {
      const speed = (Math.max(...values[k]) - Math.min(...values[k])) / length;
      // In a step as short as the rounding of the time, the range is no measure of the speed.
      const rounding = speed * Math.min(NOISE.ofTime * (start + 4 * length), length / 4);
      const noise = NOISE.ofTolerance * this.run.tolerance * units[k] + rounding;
      if (!surface?.group.includes(k))
        return new LevelCourse(
          values[k].map((value) => value - this.drifts[k]),
          edgesOf(own, this.p[own.parameter]),
          noise,
        );
      // A solution that has drifted or jumped off its surface no longer slides.
      const width = k === surface.index ? CLEAR.ofNoise * noise : Infinity;
      return new LevelCourse(values[k], [surface.edge - width, surface.edge + width], noise);
    });
    return surface ? [...courses, ...this.pressuresOn(surface, stages)] : courses;
  }
}
