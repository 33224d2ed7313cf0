// The period, cut into segments over each of which no perturbation grows much (multiple shooting).
// One sweep over a very unstable or nearly homoclinic orbit would lose as many digits as perturbations gain.
import { Random } from "../linalg/random.js";
import { scale } from "../linalg/vector.js";
import type { Sweep } from "./sweep.js";

/** The growth of a perturbation after which a new segment starts. */
const MAX_GROWTH = 1e3;
/** The probe is disturbed by this share after each interval, so it also feels growth that follows decay. */
const DISTURBANCE = 0.05;

/** The part of a perturbation that decides its future at one time, as a vector in scaled units. */
export class History {
  readonly size: number;
  private readonly places: Int32Array;
  private readonly units: Float64Array;

  /** The history at the start of an interval, or at the end of the last. */
  constructor(
    private readonly sweep: Sweep,
    units: Float64Array,
    interval: number,
  ) {
    const { n, basis } = sweep.jacobian.mesh;
    const last = interval * basis.degree;
    this.size = 0;
    for (let i = 0; i < n; i++) this.size += last - sweep.reach(interval, i) + 1;
    this.places = new Int32Array(this.size);
    this.units = new Float64Array(this.size);
    for (let i = 0, k = 0; i < n; i++) {
      for (let node = sweep.reach(interval, i); node <= last; node++, k++) {
        this.places[k] = node * n + i;
        this.units[k] = units[i];
      }
    }
  }

  /** Puts the vector that starts at `x[at]` into the sweep. */
  write(x: Float64Array, at = 0): void {
    const { places, units } = this;
    const { values, origin } = this.sweep;
    for (let k = 0; k < places.length; k++) values[origin + places[k]] = x[at + k] * units[k];
  }

  read(out = new Float64Array(this.size), at = 0): Float64Array {
    const { places, units } = this;
    const { values, origin } = this.sweep;
    for (let k = 0; k < places.length; k++) out[at + k] = values[origin + places[k]] / units[k];
    return out;
  }

  /** This history of a periodic profile. */
  of(profile: Float64Array): Float64Array {
    const { n, nodes } = this.sweep.jacobian.mesh;
    const length = n * nodes;
    const out = new Float64Array(this.size);
    for (let k = 0; k < out.length; k++)
      out[k] = profile[((this.places[k] % length) + length) % length] / this.units[k];
    return out;
  }
}

export interface Segment {
  readonly from: number;
  readonly to: number;
  readonly input: History;
  /** Matches the input of the next segment. */
  readonly output: History;
}

/** The intervals at which the segments of a factored sweep start. An orbit that is not very unstable has one segment. */
export function cutsOf(sweep: Sweep, units: Float64Array): number[] {
  const { n, intervals, basis } = sweep.jacobian.mesh;
  const random = new Random();
  const start = new History(sweep, units, 0);
  const cuts = [0];
  const { values, origin } = sweep;
  start.write(random.vector(start.size));
  for (let interval = 1, lowest = 1; interval < intervals; interval++) {
    sweep.run(interval - 1, interval);
    const last = origin + interval * basis.degree * n;
    let level = sweep.level(interval, units);
    lowest = Math.min(lowest, level);
    if (level > MAX_GROWTH * lowest) {
      cuts.push(interval);
      lowest = level;
    }
    if (level > 1e50 || (level < 1e-50 && level > 0)) {
      scale(values.subarray(0, last + n), 1 / level);
      lowest /= level;
      level = 1;
    }
    for (let i = 0; i < n; i++) values[last + i] += DISTURBANCE * level * units[i] * random.next();
  }
  return cuts;
}

export function segmentsAt(sweep: Sweep, units: Float64Array, cuts: readonly number[]): Segment[] {
  const { intervals } = sweep.jacobian.mesh;
  const inputs = cuts.map((cut) => new History(sweep, units, cut));
  return cuts.map((from, s) => ({
    from,
    to: cuts[s + 1] ?? intervals,
    input: inputs[s],
    output: inputs[s + 1] ?? new History(sweep, units, intervals),
  }));
}

/** The most pieces that a period is cut into, beyond its segments. */
const MAX_PIECES = 12;

/** A segment in shorter pieces, each at least as long as the longest delay. */
export function piecesOf(sweep: Sweep, units: Float64Array, segment: Segment): Segment[] {
  const { intervals, basis } = sweep.jacobian.mesh;
  const shortest = Math.ceil(intervals / MAX_PIECES);
  const pieces: Segment[] = [];
  let { from, input } = segment;
  for (let to = from + shortest; to < segment.to; to++) {
    if (to - from < shortest || sweep.earliest(to) < from * basis.degree) continue;
    const output = new History(sweep, units, to);
    pieces.push({ from, to, input, output });
    [from, input] = [to, output];
  }
  return [...pieces, { ...segment, from, input }];
}
