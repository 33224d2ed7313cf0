// The past of a periodic orbit, as history functionals see it from the collocation points.
import { ComputationError } from "../errors.js";
import { product } from "../linalg/vector.js";
import type { Past, Reading } from "../model/history/functional.js";
import type { QuadratureAccuracy } from "../model/history/panels.js";
import type { Mesh } from "./mesh.js";
import { applied, breakOf, interpolation, intervalOf, projection, type Stencil } from "./stencil.js";

/** The limit on the nodes in the history, where the delay spans many periods. */
export const MAX_HISTORY_NODES = 500_000;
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

export class OrbitPast implements Past {
  readonly accuracy = ACCURACY;
  readonly channels: Channel[] = [];
  private readonly times: Float64Array;
  private readonly stencils = [new Map<Float64Array, Stencil>(), new Map<Float64Array, Stencil>()];
  private readonly polynomials: Float64Array[][] = [];
  private pieces = 0;

  constructor(
    private readonly mesh: Mesh,
    private readonly period: number,
    private readonly profile: Float64Array,
    private readonly logarithmic: readonly boolean[],
    private readonly algebraic: readonly boolean[],
  ) {
    const { degree, collocationPoints } = mesh.basis;
    this.times = new Float64Array(mesh.nodes);
    for (let j = 0, point = 0; j < mesh.intervals; j++)
      for (let c = 0; c < degree; c++)
        this.times[point++] = mesh.breaks[j] + mesh.width(j) * collocationPoints[c];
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
    const stencil = this.stencilOf(reading, delays, points);
    const runs = runsOf(mesh, stencil, points);
    const values = order > 0 || this.logarithmic[state] ? this.read(reading, delays, points) : undefined;
    const reduced = this.isReduced(reading, points) ? mesh.basis.reduction : undefined;
    // In a logarithm, δx = x δy and δx' = x' δy + x δy'.
    if (values && this.logarithmic[state]) this.add(runs, stencil, product(values, weights), points, reduced);
    else if (order === 0) this.add(runs, stencil, weights, points, reduced);
    if (order > 0) {
      const own = this.logarithmic[state]
        ? product(this.coordinate(reading, delays, points, 0).map(Math.exp), weights)
        : weights;
      this.add(runs, stencil, own, points, mesh.basis.nodeSlopes);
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

  private stencilOf(reading: Reading, delays: Float64Array, points?: Int32Array): Stencil {
    const { mesh, period } = this;
    const projected = !points && (reading.order > 0 || this.algebraic[reading.state]);
    let stencil = this.stencils[Number(projected)].get(delays);
    if (stencil) return stencil;
    for (let row = 0; row < delays.length; row++) {
      if (Math.abs(delays[row]) * mesh.nodes < MAX_HISTORY_NODES * period) continue;
      throw new ComputationError(`a delay is not finite, or spans more than ${MAX_HISTORY_NODES} mesh nodes`);
    }
    stencil = projected
      ? projection(mesh, period, delays)
      : interpolation(mesh, this.times, period, delays, points);
    this.stencils[Number(projected)].set(delays, stencil);
    return stencil;
  }

  /** A time derivative of the coordinate of a state. */
  private coordinate(
    reading: Reading,
    delays: Float64Array,
    points: Int32Array | undefined,
    order: number,
  ): Float64Array {
    const stencil = this.stencilOf(reading, delays, points);
    const nodes = this.polynomialsOf(reading.state, order, this.isReduced(reading, points));
    const values = stencil.applied.get(nodes) ?? applied(this.mesh, stencil, nodes, delays.length);
    stencil.applied.set(nodes, values);
    return values;
  }

  /** The node values of that derivative, interval by interval. */
  private polynomialsOf(state: number, order: number, reduced: boolean): Float64Array {
    const { mesh, profile } = this;
    const { degree, nodeSlopes, reduction } = mesh.basis;
    const size = degree + 1;
    const key = 2 * state + Number(reduced);
    this.polynomials[key] ??= [];
    if (this.polynomials[key][order]) return this.polynomials[key][order];
    const nodes = new Float64Array(mesh.intervals * size);
    const from =
      order > 0 || reduced
        ? this.polynomialsOf(state, Math.max(0, order - 1), reduced && order > 0)
        : undefined;
    const table = order > 0 ? nodeSlopes : reduction;
    for (let j = 0; j < mesh.intervals; j++) {
      for (let i = 0, first = j * size; i < size; i++) {
        let change = 0;
        for (let k = 1; from && k < size; k++)
          change += table[i * size + k] * (from[first + k] - from[first]);
        if (order > 0) nodes[first + i] = change / (mesh.width(j) * this.period);
        else nodes[first + i] = from ? from[first] + change : profile[(j * degree + i) * mesh.n + state];
      }
    }
    this.polynomials[key][order] = nodes;
    return nodes;
  }

  /** Adds a stencil, weighted by row, to the runs of its points. It acts on the node values times a `table`, if one is given. */
  private add(
    runs: Runs,
    stencil: Stencil,
    weights: Float64Array,
    points?: Int32Array,
    table?: Float64Array,
  ): void {
    const { mesh } = this;
    const { degree, nodeSlopes } = mesh.basis;
    const { rows, intervals, shares } = stencil;
    const size = degree + 1;
    for (let k = 0; k < rows.length; k++) {
      const point = points ? points[rows[k]] : rows[k];
      const at = runs.offsets[point] + intervals[k] * degree - runs.starts[point];
      let weight = weights[rows[k]];
      if (table === nodeSlopes)
        weight /= this.period * (breakOf(mesh, intervals[k] + 1) - breakOf(mesh, intervals[k]));
      for (let j = 0; j < size; j++) {
        const share = weight * shares[k * size + j];
        if (!table) runs.weights[at + j] += share;
        else for (let i = 0; i < size; i++) runs.weights[at + i] += share * table[j * size + i];
      }
    }
  }
}

type Runs = Pick<Channel, "starts" | "offsets" | "weights">;

/** Room for the weights of each point, from the first interval that it reads to the last. */
function runsOf({ nodes, basis }: Mesh, { rows, intervals }: Stencil, points?: Int32Array): Runs {
  const starts = new Int32Array(nodes).fill(nodes);
  const ends = new Int32Array(nodes).fill(-2 * MAX_HISTORY_NODES);
  for (let k = 0; k < rows.length; k++) {
    const point = points ? points[rows[k]] : rows[k];
    starts[point] = Math.min(starts[point], intervals[k] * basis.degree);
    ends[point] = Math.max(ends[point], (intervals[k] + 1) * basis.degree);
  }
  const offsets = new Int32Array(nodes + 1);
  for (let point = 0; point < nodes; point++)
    offsets[point + 1] = offsets[point] + ends[point] - starts[point] + 1;
  return { starts, offsets, weights: new Float64Array(offsets[nodes]) };
}
