// The mean rates at which perturbations grow over the second half of a run, with their errors.
// Means are taken under a bell-shaped window, so that a size that merely oscillates leaves next to nothing in them.

/** The second half is cut into so many blocks, whose own means show the error. */
const BLOCKS = 8;
/** A rate that falls as 1/t, as that of a shear does, is this many times its change from the third quarter to the fourth. */
const REMAINING = 3;

export interface Exponent {
  readonly value: number;
  /** One standard error, or the drift of the rate if that is more. */
  readonly error: number;
}

const mean = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0) / values.length;

const quartersOf = (blocks: readonly number[]): number[] =>
  [0, 1, 2, 3].map((k) => mean(blocks.slice((k * BLOCKS) / 4, ((k + 1) * BLOCKS) / 4)));

export class GrowthRates {
  /** For each block and then the whole: the weighted time, and the weighted growth of each perturbation. */
  private readonly times = new Float64Array(BLOCKS + 1);
  private readonly sums: Float64Array[];

  /** The run ends at the time `end`. No rate is known better than to the share `accuracy`. */
  constructor(
    count: number,
    private readonly end: number,
    private readonly accuracy: number,
  ) {
    this.sums = Array.from({ length: count }, () => new Float64Array(BLOCKS + 1));
  }

  get duration(): number {
    return this.end / 2;
  }

  truncate(count: number): void {
    this.sums.length = count;
  }

  /** Takes note of the logarithm of each perturbation's growth between two times. */
  add(from: number, to: number, logs: readonly number[]): void {
    const share = (from + to) / this.end - 1;
    if (!(share > 0 && share < 1)) return;
    const addTo = (block: number, place: number): void => {
      const weight = Math.sin(Math.PI * place) ** 2;
      this.times[block] += weight * (to - from);
      for (const [k, sums] of this.sums.entries()) sums[block] += weight * logs[k];
    };
    addTo(Math.floor(share * BLOCKS), share * BLOCKS);
    addTo(BLOCKS, share);
  }

  /** The least growth of the first perturbation over a quarter of the second half, as a logarithm. */
  leastGrowth(): number {
    const rates = Array.from(this.sums[0] ?? [], (sum, block) => sum / this.times[block]);
    return (Math.min(...quartersOf(rates)) * this.duration) / 4;
  }

  /** In the order of the perturbations. */
  exponents(): Exponent[] {
    const exponents = this.sums.map((sums) => {
      const rates = Array.from(sums, (sum, block) => sum / this.times[block]);
      const [value, blocks] = [rates[BLOCKS], rates.slice(0, BLOCKS)];
      const spread = Math.sqrt(mean(blocks.map((rate) => (rate - value) ** 2)) / (BLOCKS - 1));
      const quarters = quartersOf(blocks);
      const trend = (quarters[2] + quarters[3] - quarters[0] - quarters[1]) / 2;
      const steady = quarters.every((rate, k) => k === 0 || (rate - quarters[k - 1]) * trend > 0);
      const drift = Math.abs(trend) * (steady ? REMAINING : 1);
      return { value, error: Math.max(spread, drift, this.accuracy * Math.abs(value)) };
    });
    return exponents.every(({ error }) => Number.isFinite(error)) ? exponents : [];
  }
}
