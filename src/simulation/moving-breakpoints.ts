// Breaking points of an equation with history functionals. Whenever t - delay(t) passes one, t is the next.
// How much a passage smooths a point depends on the term: not at all for a derivative or an algebraic state, by one order
// for a value, and by more for an integral. So each new point is measured, and is dropped once the solution is smooth there.
import { bisect } from "../linalg/bisection.js";
import type { DelayLink } from "./delay-links.js";
import { EXTRAPOLATED } from "./method.js";
import { STAGES } from "./radau.js";
import { countUpTo } from "./sorted-times.js";
import { polynomialAt, polynomialThrough, stageTables } from "./stages.js";

/** With more than this many points within reach of the delays, new ones are left to the error control. */
const MOST_POINTS = 2000;
/** A step lands on a point if it misses it by no more than this share of the tolerance, times its length and the delay. */
const MISS = 0.03;
/** The sums of times and delays differ by this share through rounding. */
const ROUNDING = 16 * Number.EPSILON;
/** A delay that touches zero may pass it by this many tolerances of its largest value, which is its error. */
const TOUCHING = 10;
/** A point is measured over this share of a usual step, of which the share `before` lies before it. */
const WINDOW = { length: 0.7, before: 0.45 };

/** The delays of one step. */
export interface Course {
  readonly start: number;
  readonly length: number;
  /** Each delay at each stage. */
  readonly delays: readonly Float64Array[];
}

/** Where, at the place x in a step, a delay passes a breaking point. Without a `point`, it turns negative there. */
export interface Passage {
  readonly x: number;
  readonly delay: number;
  readonly point?: number;
  /** Whether that is the end of the step. */
  readonly landed: boolean;
}

/** A point that has not been measured yet: the length of its window, the points that it stems from, and the states that they reach. */
interface Pending {
  readonly time: number;
  readonly window: number;
  readonly sources: readonly number[];
  readonly driven: readonly number[];
}

export class MovingBreakpoints {
  /** The last breaking point, and the delay that led to it if that delay moves. */
  latest: { readonly time: number; readonly delay?: number } = { time: 0 };
  private readonly times = [0];
  /** The states in which each measured point lies. Any other may lie in all. */
  private readonly states = new Map<number, Set<number>>();
  private readonly pending: Pending[] = [];
  private last?: Course;
  /** For each delay: t - delay(t) at the end of the last step, and its largest value. */
  private reached: number[] = [];
  private readonly largest: number[] = [];

  constructor(
    private readonly links: readonly DelayLink[],
    private readonly tolerance: number,
  ) {}

  /** Adds the points of the history, which lie before 0 and are in order. */
  addEarlier(times: readonly number[]): void {
    this.times.unshift(...times);
  }

  /** Adds the present time, at which f switches. A delay may jump with it. Delays `reach` so far. */
  addSwitch(time: number, reach: number): void {
    const { times } = this;
    this.latest = { time };
    this.last = undefined;
    this.reached = [];
    if (this.pending.at(-1)?.time === time) this.pending.pop();
    if (times.at(-1) !== time && times.length - countUpTo(times, time - reach) < MOST_POINTS)
      times.push(time);
  }

  /** The points on either side of a time up to 0. */
  aroundInHistory(time: number): [from: number, to: number] {
    const count = countUpTo(this.times, Math.min(time, -Number.MIN_VALUE));
    return [this.times[count - 1] ?? -Infinity, Math.min(0, this.times[count] ?? 0)];
  }

  /** The points strictly between two times, in order. */
  between(from: number, to: number): number[] {
    return this.times
      .slice(countUpTo(this.times, from), countUpTo(this.times, to))
      .filter((time) => time < to);
  }

  /** The first point in one of these states on the way between two times. A time that equals a point lies after it. */
  firstPassed(from: number, to: number, states: readonly number[]): number | undefined {
    const [before, after] = [countUpTo(this.times, from), countUpTo(this.times, to)];
    for (let k = 0; k < Math.abs(after - before); k++) {
      const time = this.times[after > before ? before + k : before - 1 - k];
      const own = this.states.get(time);
      if (!own || states.some((state) => own.has(state))) return time;
    }
    return undefined;
  }

  /** The share of a step of length h after which a passage is to be expected, if it comes before the share `until`. */
  predict(start: number, length: number, until: number): number | undefined {
    const { last } = this;
    if (!last) return undefined;
    const delays = last.delays.map((before) => {
      const powers = polynomialThrough(before);
      const [end, slope] = [before[STAGES - 1], polynomialAt(powers, 0, 1, 1)];
      const ratio = length / last.length;
      return stageTables().points.map((x) =>
        ratio > EXTRAPOLATED ? end + slope * x * ratio : polynomialAt(powers, 0, 1 + x * ratio),
      );
    });
    const passage = this.firstPassage({ start, length, delays }, until);
    return passage?.point === undefined || passage.landed ? undefined : passage.x;
  }

  /** The first passage in a step, or just beyond it up to the place `until`. One that it has not landed on goes first. */
  firstPassage(course: Course, until: number): Passage | undefined {
    const passages = course.delays.flatMap((_, k) => this.passageOf(course, k, until) ?? []);
    const due = passages.filter(({ x, landed }) => !landed && x < 1);
    return (due.length > 0 ? due : passages).sort(
      (a, b) => Number(b.landed) - Number(a.landed) || a.x - b.x,
    )[0];
  }

  /** Takes note of a step that stands, and ends at the time `end`. Usual steps have the length h, and delays `reach` so far. */
  add(course: Course, passage: Passage | undefined, end: number, h: number, reach: number): void {
    const [sources, driven]: number[][] = [[], []];
    this.reached = course.delays.map((delays, k) => {
      this.largest[k] = Math.max(this.largest[k] ?? 0, ...delays);
      const [time, miss] = [end - delays[STAGES - 1], this.miss(course, k)];
      const point = this.firstPassed(time - miss, time + miss, this.links[k].reads);
      if (point === undefined) return time;
      sources.push(point);
      driven.push(...this.links[k].drives);
      return point;
    });
    this.last = course;
    if (!passage?.landed) return;
    const delays = course.delays[passage.delay];
    this.latest = {
      time: end,
      delay: delays.some((delay) => delay !== delays[0]) ? passage.delay : undefined,
    };
    if (this.times.length - countUpTo(this.times, end - reach) >= MOST_POINTS) return;
    this.times.push(end);
    this.pending.push({ time: end, window: WINDOW.length * h, sources, driven });
  }

  /**
   * Drops the points before `oldest`, and those that one step could cross: from the point before to the point after, or
   * over a window if that is shorter. The solution is known up to the time t.
   */
  prune(oldest: number, t: number, roughStates: (from: number, to: number) => number[]): void {
    const { times, pending, states } = this;
    if (oldest > 0 && times[0] < oldest)
      for (const time of times.splice(0, countUpTo(times, oldest))) states.delete(time);
    for (; pending.length > 0; pending.shift()) {
      const { time, window, sources, driven } = pending[0];
      if (time <= oldest) continue;
      const index = countUpTo(times, time) - 1;
      const from = Math.max(times[index - 1] ?? oldest, time - WINDOW.before * window);
      const to = Math.min(times[index + 1] ?? Infinity, from + window);
      // A delay shorter than the window passes a point on before that can be measured.
      const inherited = sources.some((source) => times[countUpTo(times, source) - 1] === source);
      if (inherited && to > t) return;
      const rough = inherited ? roughStates(from, to) : [];
      if (rough.length === 0) times.splice(index, 1);
      else states.set(time, new Set([...rough, ...driven]));
    }
  }

  private passageOf(course: Course, k: number, until: number): Passage | undefined {
    const { start, length } = course;
    const delays = course.delays[k];
    const { reads } = this.links[k];
    const powers = polynomialThrough(delays);
    const miss = this.miss(course, k);
    const lowest = -TOUCHING * this.tolerance * Math.max(this.largest[k] ?? 0, length);
    const timeAt = (x: number): number => start + (x * length - polynomialAt(powers, 0, x));
    let [from, time] = [0, this.reached[k] ?? timeAt(0)];
    // Until the delayed time has left the point that it starts on, it cannot pass it.
    let resting = this.firstPassed(time - miss, time + miss, reads);
    for (const [j, to] of [...stageTables().points, until].entries()) {
      const next = timeAt(to);
      const sign = next < time ? -1 : 1;
      const origin = resting === undefined ? time : resting + sign * miss;
      const goal = to === 1 ? next + sign * miss : next;
      const point = sign * (goal - origin) > 0 ? this.firstPassed(origin, goal, reads) : undefined;
      // A delay that has jumped over a point does not pass it.
      if (point !== undefined && sign * (point - timeAt(from)) > 0) {
        const landed = Math.abs(timeAt(1) - point) <= miss && j >= STAGES - 1;
        const x = landed ? 1 : bisect((at) => sign * (timeAt(at) - point) >= 0, from, to)[1];
        if (x * length > ROUNDING * start) return { x, delay: k, point, landed };
      }
      if (delays[j] < lowest) {
        const [x] = bisect((at) => polynomialAt(powers, 0, at) < lowest / 2, 0, to);
        return { x, delay: k, landed: false };
      }
      if (resting !== undefined && Math.abs(next - resting) > miss) resting = undefined;
      [from, time] = [to, next];
    }
    return undefined;
  }

  private miss({ start, length, delays }: Course, k: number): number {
    const span = length + Math.abs(delays[k][STAGES - 1]);
    return MISS * this.tolerance * span + ROUNDING * (start + span);
  }
}
