// Runs of consecutive steps of like length, each of which one panel of a quadrature may span. Steps shrink around a narrow
// pulse and around a corner that is no breaking point, so the panels are short there too, and their nodes pass over neither.
import { countUpTo } from "./sorted-times.js";
import type { Piece } from "./track.js";

/** A stretch has at most so many steps, whose lengths differ by at most this ratio. */
const STRETCH = { steps: 16, ratio: 8 };

export class Stretches {
  private starts: number[] = [];
  private last = { steps: 0, shortest: Infinity, longest: 0 };

  /** Takes note of the next step, and forgets the stretches before the time `oldest`. */
  add({ start, length }: Piece, oldest: number): void {
    const { steps, shortest, longest } = this.last;
    this.last = {
      steps: steps + 1,
      shortest: Math.min(shortest, length),
      longest: Math.max(longest, length),
    };
    if (steps < STRETCH.steps && this.last.longest <= STRETCH.ratio * this.last.shortest) return;
    this.last = { steps: 1, shortest: length, longest: length };
    this.starts.push(start);
    if (this.starts[0] < oldest) this.starts = this.starts.filter((time) => time >= oldest);
  }

  /** The starts of stretches between two times, in order. */
  between(from: number, to: number): number[] {
    return this.starts.slice(countUpTo(this.starts, from), countUpTo(this.starts, to));
  }
}
