// The past of a periodic orbit, as history functionals see it from the collocation points.
import { ComputationError } from "../errors.js";
import { product } from "../linalg/vector.js";
import { turnsBetween } from "../model/angles.js";
import type { Past, Reading } from "../model/history/functional.js";
import type { QuadratureAccuracy } from "../model/history/panels.js";
import { MAX_HISTORY_NODES, type Mesh } from "./mesh.js";
import { powersOf } from "./powers.js";
import { breakOf, Interpolation, intervalOf, Projection, type Stencil } from "./stencil.js";

/** The limit on the pieces of all integrals together, each of which takes about a kilobyte. */
const MAX_PIECES = 400_000;

/** A panel spans at most one interval of the mesh, so few nodes do. */
const ACCURACY: QuadratureAccuracy = { nodes: 10, tolerance: 1e-13, tail: 1e-13 };

/** The linearisation of one reading. At each point it is a sum over a run of nodes of one state, in its coordinate. */
export interface Channel {
  readonly starts: Int32Array;
  /** Where the weights of each point begin, and then their number. */
  readonly offsets: Int32Array;
  /** These and the derivative by the period have been divided by the `factors`, which gives them the size of a value. */
  readonly weights: Float64Array;
  readonly byPeriod: Float64Array;
  readonly factors: Float64Array;
  /** The delay at each point, if there is only one. */
  readonly delays?: Float64Array;
}

interface Applied {
  readonly stencil: Stencil;
  readonly results: Map<Float64Array, Float64Array>;
}

export class OrbitPast implements Past {
  readonly accuracy = ACCURACY;
  readonly channels: Channel[] = [];
  private readonly times: Float64Array;
  /** For each list of delays, interpolated and projected: its stencil, and what that has given for each list of coefficients. */
  private readonly stencils = [new Map<Float64Array, Applied>(), new Map<Float64Array, Applied>()];
  private readonly polynomials: Float64Array[][] = [];
  private pieces = 0;

  /** A `profile` that is not periodic spans all the periods that are read, and ends with the present one. */
  constructor(
    private readonly mesh: Mesh,
    private readonly period: number,
    private readonly profile: Float64Array,
    private readonly logarithmic: readonly boolean[],
    private readonly algebraic: readonly boolean[],
  ) {
    this.times = mesh.collocationTimes();
  }

  read(reading: Reading, delays: Float64Array, points?: Int32Array, higher = 0): Float64Array {
    const order = reading.order + higher;
    const of = (derivative: number): Float64Array => this.coordinate(reading, delays, points, derivative);
    const values = of(order);
    if (!this.logarithmic[reading.state]) return values;
    const [levels, speeds] = [of(0), of(Math.min(order, 1))];
    const states = new Float64Array(values.length);
    for (let row = 0; row < values.length; row++)
      states[row] =
        Math.exp(levels[row]) * (order === 0 ? 1 : values[row] + (order > 1 ? speeds[row] ** 2 : 0));
    return states;
  }

  weigh(reading: Reading, delays: Float64Array, weights: Float64Array, points?: Int32Array): void {
    const { mesh, period } = this;
    const { state, order } = reading;
    const { stencil } = this.stencilOf(reading, delays, points);
    const runs = runsOf(mesh, stencil, points);
    const values = order > 0 || this.logarithmic[state] ? this.read(reading, delays, points) : undefined;
    const powers = powersOf(mesh.basis);
    const table = this.isReduced(reading, points) ? powers.reduced : powers.values;
    // In a logarithm, δx = x δy and δx' = x' δy + x δy'.
    if (values && this.logarithmic[state]) this.add(runs, stencil, product(values, weights), table, points);
    else if (order === 0) this.add(runs, stencil, weights, table, points);
    if (order > 0) {
      const own = this.logarithmic[state]
        ? product(this.coordinate(reading, delays, points, 0).map(Math.exp), weights)
        : weights;
      this.add(runs, stencil, own, powers.slopes, points, true);
    }
    // A longer period moves the time t - θ along the profile, and makes a derivative smaller.
    const speeds = this.read(reading, delays, points, 1);
    const [byPeriod, factors] = [new Float64Array(mesh.nodes), new Float64Array(mesh.nodes)];
    for (let row = 0; row < delays.length; row++)
      byPeriod[points ? points[row] : row] +=
        (weights[row] * (speeds[row] * delays[row] - (values && order > 0 ? values[row] : 0))) / period;
    for (let point = 0; point < mesh.nodes; point++) {
      const from = runs.offsets[point];
      const to = runs.offsets[point + 1];
      let size = 0;
      for (let k = from; k < to; k++) size += Math.abs(runs.weights[k]);
      factors[point] = order > 0 ? size / mesh.basis.degree ** 2 : size;
      const inverse = size > 0 ? 1 / factors[point] : 0;
      for (let k = from; k < to; k++) runs.weights[k] *= inverse;
      byPeriod[point] *= inverse;
    }
    this.channels[reading.channel] = { ...runs, byPeriod, factors, delays: points ? undefined : delays };
  }

  factors({ channel }: Reading): Float64Array {
    return this.channels[channel].factors;
  }

  cuts(point: number, from: number, to: number): number[] {
    const { mesh, period } = this;
    const now = this.times[point];
    const [first, last] = [to, Math.max(0, from)].map((delay) => intervalOf(mesh, now - delay / period));
    this.pieces += last - first + 1;
    if (this.pieces > MAX_PIECES)
      throw new ComputationError(
        `the integrals of the model span more than ${MAX_PIECES} intervals of the mesh in all`,
      );
    const cuts: number[] = [];
    for (let interval = last; interval > first; interval--)
      cuts.push((now - breakOf(mesh, interval)) * period);
    return cuts;
  }

  fault(message: string): void {
    throw new ComputationError(message);
  }

  /** A single value of an algebraic state comes from the polynomial through its collocation points alone. */
  private isReduced({ state }: Reading, points?: Int32Array): boolean {
    return !points && this.algebraic[state];
  }

  private stencilOf(reading: Reading, delays: Float64Array, points?: Int32Array): Applied {
    const { mesh, period } = this;
    const projected = !points && (reading.order > 0 || this.algebraic[reading.state]);
    let known = this.stencils[Number(projected)].get(delays);
    if (known) return known;
    const longest = (MAX_HISTORY_NODES * period) / mesh.nodes;
    for (let row = 0; row < delays.length; row++) {
      if (Math.abs(delays[row]) < longest) continue;
      throw new ComputationError(`a delay is not finite, or spans more than ${MAX_HISTORY_NODES} mesh nodes`);
    }
    const stencil = projected
      ? new Projection(mesh, period, delays)
      : new Interpolation(mesh, this.times, period, delays, points);
    known = { stencil, results: new Map() };
    this.stencils[Number(projected)].set(delays, known);
    return known;
  }

  /** A time derivative of the coordinate of a state. */
  private coordinate(
    reading: Reading,
    delays: Float64Array,
    points: Int32Array | undefined,
    order: number,
  ): Float64Array {
    const { stencil, results } = this.stencilOf(reading, delays, points);
    const coefficients = this.polynomialsOf(reading.state, order, this.isReduced(reading, points));
    const known = results.get(coefficients);
    if (known) return known;
    const { n, nodes, intervals } = this.mesh;
    const values = stencil.apply(coefficients);
    const rise =
      order > 0 || this.profile.length > this.mesh.length
        ? 0
        : turnsBetween(this.profile[reading.state], this.profile[nodes * n + reading.state]);
    for (let row = 0; rise !== 0 && row < values.length; row++)
      values[row] += rise * Math.floor(stencil.intervals[row] / intervals);
    results.set(coefficients, values);
    return values;
  }

  /** The coefficients of that derivative, interval by interval: those of the present period, and then any before it. */
  private polynomialsOf(state: number, order: number, reduced: boolean): Float64Array {
    const { mesh, profile } = this;
    const { n, basis } = mesh;
    const size = basis.degree + 1;
    const key = 2 * state + Number(reduced);
    this.polynomials[key] ??= [];
    if (this.polynomials[key][order]) return this.polynomials[key][order];
    const intervals = (profile.length / n - 1) / basis.degree;
    const all = new Float64Array(intervals * size);
    const lower = order > 0 ? this.polynomialsOf(state, order - 1, reduced) : undefined;
    const table = powersOf(basis)[reduced ? "reduced" : "values"];
    const deviations = new Float64Array(size);
    for (let j = 0, at = 0; j < intervals; j++, at += size) {
      if (lower) {
        const speed = 2 / (mesh.width(j % mesh.intervals) * this.period);
        for (let k = 1; k < size; k++) all[at + k - 1] = speed * k * lower[at + k];
        continue;
      }
      const first = ((j + intervals - mesh.intervals) % intervals) * basis.degree * n + state;
      for (let i = 1; i < size; i++) deviations[i] = profile[first + i * n] - profile[first];
      for (let k = 0; k < size; k++) {
        let sum = 0;
        for (let i = 1; i < size; i++) sum += table[k * size + i] * deviations[i];
        all[at + k] = sum;
      }
      all[at] += profile[first];
    }
    this.polynomials[key][order] = all;
    return all;
  }

  /** Adds a stencil, weighted by row, to the runs of its points. `table` leads from nodes to the coefficients that it reads. */
  private add(
    runs: Runs,
    stencil: Stencil,
    weights: Float64Array,
    table: Float64Array,
    points?: Int32Array,
    perTime = false,
  ): void {
    const { mesh } = this;
    const { rows, intervals } = stencil;
    const size = mesh.basis.degree + 1;
    const moments = new Float64Array(size);
    const owners = rows ?? points;
    // Without owners, this is the only stencil of its runs, and reads one interval for each.
    if (!owners && stencil instanceof Interpolation) {
      for (let row = 0; row < weights.length; row++)
        stencil.writeShares(row, weights[row], runs.weights, row * size);
      return;
    }
    for (let part = 0; part < intervals.length; part++) {
      const interval = intervals[part];
      const point = owners ? owners[part] : part;
      stencil.addMoments(part, weights[rows ? rows[part] : part], moments);
      if (
        owners &&
        part + 1 < intervals.length &&
        owners[part + 1] === point &&
        intervals[part + 1] === interval
      )
        continue;
      const at = runs.offsets[point] + interval * (size - 1) - runs.starts[point];
      const factor = perTime
        ? 2 / (this.period * (breakOf(mesh, interval + 1) - breakOf(mesh, interval)))
        : 1;
      for (let i = 0; i < size; i++) {
        let sum = 0;
        for (let k = 0; k < size; k++) sum += moments[k] * table[k * size + i];
        runs.weights[at + i] += factor * sum;
      }
      for (let k = 0; k < size; k++) moments[k] = 0;
    }
  }
}

type Runs = Pick<Channel, "starts" | "offsets" | "weights">;

/** Room for the weights of each point, from the first interval that it reads to the last. */
function runsOf({ nodes, basis: { degree } }: Mesh, { rows, intervals }: Stencil, points?: Int32Array): Runs {
  const owners = rows ?? points;
  const starts = new Int32Array(nodes).fill(nodes);
  const ends = new Int32Array(nodes).fill(-2 * MAX_HISTORY_NODES);
  for (let part = 0; part < intervals.length; part++) {
    const point = owners ? owners[part] : part;
    const start = intervals[part] * degree;
    if (start < starts[point]) starts[point] = start;
    if (start + degree > ends[point]) ends[point] = start + degree;
  }
  const offsets = new Int32Array(nodes + 1);
  for (let point = 0; point < nodes; point++)
    offsets[point + 1] = offsets[point] + ends[point] - starts[point] + 1;
  return { starts, offsets, weights: new Float64Array(offsets[nodes]) };
}
