// Continuous, piecewise polynomial functions of period 1, with n components.
// A profile lists the components node by node, from time 0 to time 1, where the first node comes again.
import type { Basis } from "./basis.js";

export class Mesh {
  readonly intervals: number;
  /** The number of nodes, without the repeated one. */
  readonly nodes: number;
  /** The number of entries in a profile. */
  readonly length: number;
  private readonly shares: Float64Array;

  /** `breaks` rises from 0 to 1. */
  constructor(
    readonly basis: Basis,
    readonly breaks: Float64Array,
    readonly n: number,
  ) {
    this.intervals = breaks.length - 1;
    this.nodes = this.intervals * basis.degree;
    this.length = (this.nodes + 1) * n;
    this.shares = new Float64Array(basis.degree + 1);
  }

  static uniform(basis: Basis, intervals: number, n: number): Mesh {
    return new Mesh(
      basis,
      Float64Array.from({ length: intervals + 1 }, (_, j) => j / intervals),
      n,
    );
  }

  width(interval: number): number {
    return this.breaks[interval + 1] - this.breaks[interval];
  }

  /** The times of the nodes, 0 and 1 included. */
  times(): Float64Array {
    const { degree, nodes } = this.basis;
    const times = new Float64Array(this.nodes + 1);
    for (let i = 0; i < this.intervals; i++) {
      for (let j = 0; j < degree; j++) times[i * degree + j] = this.breaks[i] + this.width(i) * nodes[j];
    }
    times[this.nodes] = 1;
    return times;
  }

  /** The weights of the nodes in an integral over the period. */
  quadrature(): Float64Array {
    const { degree, spectrum } = this.basis;
    const weights = new Float64Array(this.nodes + 1);
    for (let i = 0; i < this.intervals; i++) {
      for (let j = 0; j <= degree; j++) weights[i * degree + j] += this.width(i) * spectrum[j];
    }
    return weights;
  }

  /** The interval that holds a time in [0, 1]. */
  locate(time: number): number {
    let low = 0;
    let high = this.intervals;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.breaks[middle] <= time) low = middle;
      else high = middle;
    }
    return low;
  }

  /** The components of a profile at each of the times, written into `out`. */
  sample(
    profile: Float64Array,
    times: Float64Array,
    out = new Float64Array(times.length * this.n),
  ): Float64Array {
    const { n, basis, shares, breaks } = this;
    const { degree } = basis;
    for (let t = 0; t < times.length; t++) {
      const time = times[t] - Math.floor(times[t]);
      const interval = this.locate(time);
      basis.lagrange((time - breaks[interval]) / this.width(interval), shares, 0);
      for (let i = 0; i < n; i++) {
        const first = interval * degree * n + i;
        let sum = 0;
        for (let j = 1; j <= degree; j++) sum += shares[j] * (profile[first + j * n] - profile[first]);
        out[t * n + i] = profile[first] + sum;
      }
    }
    return out;
  }

  /** The derivative as a profile. Where two pieces meet, it is the mean of both sides. */
  derivative(profile: Float64Array): Float64Array {
    return this.differentiate(profile, this.basis.nodeSlopes, (interval) => 1 / this.width(interval), 0.5);
  }

  /** The row r for which Σ r v = ∫ v · profile' for every profile v. */
  pairing(profile: Float64Array): Float64Array {
    const row = this.differentiate(profile, this.basis.pairing, () => 1, 1);
    return row.fill(0, 0, this.n);
  }

  /** Applies a matrix that annihilates constants on each interval, and adds up the two sides of each break. */
  private differentiate(
    profile: Float64Array,
    matrix: Float64Array,
    factorOf: (interval: number) => number,
    shareAtBreak: number,
  ): Float64Array {
    const { n } = this;
    const { degree } = this.basis;
    const out = new Float64Array(this.length);
    for (let interval = 0; interval < this.intervals; interval++) {
      const factor = factorOf(interval);
      for (let i = 0; i < n; i++) {
        const first = interval * degree * n + i;
        for (let j = 0; j <= degree; j++) {
          let sum = 0;
          for (let k = 1; k <= degree; k++)
            sum += matrix[j * (degree + 1) + k] * (profile[first + k * n] - profile[first]);
          out[first + j * n] += sum * factor * (j === 0 || j === degree ? shareAtBreak : 1);
        }
      }
    }
    for (let i = 0; i < n; i++) {
      out[i] += out[this.nodes * n + i];
      out[this.nodes * n + i] = out[i];
    }
    return out;
  }
}
