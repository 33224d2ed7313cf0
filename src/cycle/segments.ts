// The period, cut into segments over each of which no perturbation grows much (multiple shooting).
// One sweep over a very unstable or nearly homoclinic orbit would lose as many digits as perturbations gain.
import { Random } from "../linalg/random.js";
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

  /** The history at the start of an interval. With `turn` 1, the same one period later. */
  constructor(
    private readonly sweep: Sweep,
    units: Float64Array,
    interval: number,
    turn = 0,
  ) {
    const { n, nodes, basis } = sweep.jacobian.mesh;
    const reach = sweep.reach(interval);
    const last = interval * basis.degree;
    this.size = reach.reduce((size, first) => size + last - first + 1, 0);
    this.places = new Int32Array(this.size);
    this.units = new Float64Array(this.size);
    for (let i = 0, k = 0; i < n; i++) {
      for (let node = reach[i]; node <= last; node++, k++) {
        this.places[k] = (node + turn * nodes) * n + i;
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
    return this.units.map((unit, k) => profile[((this.places[k] % length) + length) % length] / unit);
  }
}

export interface Segment {
  readonly from: number;
  readonly to: number;
  readonly input: History;
  /** Matches the input of the next segment. */
  readonly output: History;
}

/**
 * Sweeps the period from a history, one interval at a time. After each, `visit` gets the size of the perturbation over
 * the last delay, and may change the last node. The perturbation is rescaled before it can leave the range of numbers.
 */
export function trace(
  sweep: Sweep,
  units: Float64Array,
  start: History,
  history: Float64Array,
  visit: (interval: number, size: number, logSize: number) => void,
): void {
  const { mesh, starts } = sweep.jacobian;
  const { n, intervals, nodes } = mesh;
  const { degree } = mesh.basis;
  const { values, origin } = sweep;
  const delayCount = starts.length / nodes;
  const sizes = new Float64Array(intervals);
  let initial = history.reduce((largest, x) => Math.max(largest, Math.abs(x)), 0);
  let logScale = 0;
  start.write(history);
  for (let interval = 0; interval < intervals; interval++) {
    sweep.run(interval, interval + 1);
    const first = origin + (interval * degree + 1) * n;
    for (let i = 0; i < n; i++) {
      let largest = 0;
      for (let j = 0; j < degree; j++) largest = Math.max(largest, Math.abs(values[first + j * n + i]));
      sizes[interval] = Math.max(sizes[interval], largest / units[i]);
    }
    let earliest = interval;
    const tap = ((interval + 1) * degree - 1) * delayCount;
    for (let d = 0; d < delayCount; d++) earliest = Math.min(earliest, starts[tap + d] / degree);
    let size = earliest < 0 ? initial : Number.MIN_VALUE;
    for (let other = Math.max(0, earliest); other <= interval; other++) size = Math.max(size, sizes[other]);
    visit(interval, size, logScale + Math.log(size));
    if (size > 1e100 || (size < 1e-100 && size > 1e-300)) {
      for (let k = 0; k < first + degree * n; k++) values[k] /= size;
      for (let other = 0; other <= interval; other++) sizes[other] /= size;
      initial /= size;
      logScale += Math.log(size);
    }
  }
}

/** The segments of a factored sweep. An orbit that is not very unstable has one. */
export function segmentsOf(sweep: Sweep, units: Float64Array): Segment[] {
  const { n, intervals, basis } = sweep.jacobian.mesh;
  const random = new Random();
  const start = new History(sweep, units, 0);
  const cuts = [0];
  let lowest = 0;
  trace(sweep, units, start, random.vector(start.size), (interval, size, logSize) => {
    lowest = Math.min(lowest, logSize);
    if (logSize - lowest > Math.log(MAX_GROWTH) && interval + 1 < intervals) {
      cuts.push(interval + 1);
      lowest = logSize;
    }
    const last = sweep.origin + (interval + 1) * basis.degree * n;
    for (let i = 0; i < n; i++) sweep.values[last + i] += DISTURBANCE * size * units[i] * random.next();
  });
  const inputs = cuts.map((cut) => (cut === 0 ? start : new History(sweep, units, cut)));
  return cuts.map((from, s) => ({
    from,
    to: cuts[s + 1] ?? intervals,
    input: inputs[s],
    output: inputs[s + 1] ?? new History(sweep, units, 0, 1),
  }));
}
