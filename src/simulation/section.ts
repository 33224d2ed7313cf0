// The Poincaré section of a run: where a state passes a level, or once in each period of the forcing.
import { bisect } from "../linalg/bisection.js";
import { TURN } from "../model/angles.js";
import type { Integrator } from "./integrator.js";
import type { Piece, Track } from "./track.js";

/** The most section points, and turning points of one kind, that are kept. Older ones are dropped. */
const MOST_POINTS = 4000;
/** These locate a passage to 1e-9 of the distance between two nodes. */
const BISECTIONS = 30;
/** The lagged values at a jump are read this share of the time later, so that rounding cannot put them before a jump. */
const AFTER_JUMP = 1e-9;

export interface Plane {
  readonly state: number;
  readonly level: number;
}

export interface Crossing {
  readonly t: number;
  /** All states, and then the section's own state one and half a longest delay ago, if there is a delay. */
  readonly point: Float64Array;
}

export function keep<Item>(items: Item[], item: Item): void {
  if (items.push(item) > 2 * MOST_POINTS) items.splice(0, MOST_POINTS);
}

/** The same angle from -π to π. */
export const wrapped = (angle: number): number => angle - TURN * Math.round(angle / TURN);

/** Where the polynomial of state i passes a level between node j - 1 and node j. */
export function passage(track: Track, values: Float64Array, i: number, j: number, level: number): number {
  const { n, basis } = track;
  const above = values[j * n + i] > level;
  const passed = (x: number): boolean => track.valueAt(values, x, i) > level === above;
  const [low, high] = bisect(passed, basis.nodes[j - 1], basis.nodes[j], BISECTIONS);
  return (low + high) / 2;
}

export class Section {
  readonly crossings: Crossing[] = [];
  /** Its own state at the end of the last step, and the number of the next period. */
  private end?: number;
  private count?: number;

  /**
   * With a `period`, only the state of the plane counts. If that state is an angle which rotates, `turning` is the sign
   * of its rotation, and it passes the level in that direction in every turn. Points before the time `from` are left out.
   */
  constructor(
    private readonly integrator: Integrator,
    readonly plane: Plane,
    private readonly turning: number,
    private readonly from: number,
    readonly period?: number,
  ) {}

  add(piece: Piece): void {
    if (this.period) this.addPeriods(piece, this.period);
    else this.addPassages(piece);
  }

  private addPeriods(piece: Piece, period: number): void {
    this.count ??= Math.ceil(piece.start / period);
    for (; this.count * period <= this.integrator.t; this.count++) {
      // At a switch, rounding must not decide on which side an algebraic state is read.
      const t = this.count * period;
      const late = this.integrator.system.dynamics.algebraic.includes(true) ? t * (1 + AFTER_JUMP) : t;
      if (late > this.integrator.t) return;
      this.note(piece, Math.max(0, (t - piece.start) / piece.length), t, late);
    }
  }

  private addPassages(piece: Piece): void {
    const { start, length, values } = piece;
    const { track, system } = this.integrator;
    const { turning } = this;
    const { n, basis } = track;
    const { state, level } = this.plane;
    const sense = turning || 1;
    for (let j = system.dynamics.algebraic[state] ? 0 : 1; j <= basis.degree; j++) {
      const [before, after] = [j > 0 ? values[(j - 1) * n + state] : this.end, values[j * n + state]];
      if (before === undefined) continue;
      const first = turning ? level + sense * TURN * Math.ceil((sense * (before - level)) / TURN) : level;
      // An angle that turns at a steady rate may do so many times between two nodes.
      const turns = turning ? Math.min(MOST_POINTS, Math.ceil((sense * (after - first)) / TURN)) : 1;
      for (let k = 0; k < turns; k++) {
        const own = first + sense * TURN * k;
        if (!(turning || (before <= own && after > own))) continue;
        const x = j > 0 ? passage(track, values, state, j, own) : 0;
        const t = start + x * length;
        this.note(piece, x, t, j > 0 ? t : t * (1 + AFTER_JUMP));
      }
    }
    this.end = values[basis.degree * n + state];
  }

  /** The point at the place x in a step. Its lagged values are counted back from the time `late`. */
  private note({ values }: Piece, x: number, t: number, late: number): void {
    if (t < this.from) return;
    const { track, memory } = this.integrator;
    const point = new Float64Array(track.n + (memory > 0 ? 2 : 0));
    const lagged =
      memory > 0 ? [1, 0.5].map((share) => track.read(late - share * memory, point)[this.plane.state]) : [];
    track.evaluate(values, x, point).set(lagged, track.n);
    keep(this.crossings, { t, point });
  }
}
