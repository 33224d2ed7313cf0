// A state or its derivative at one delay θ, which may depend on earlier functionals: h = x(t - θ).
// A perturbation changes it by δx(t - θ) - x'(t - θ) δθ.
import { product, scale } from "../../linalg/vector.js";
import {
  type Evaluation,
  type Formula,
  type Frame,
  type Functional,
  pullFormula,
  type Reading,
  type Sample,
  type Series,
} from "./functional.js";

export class Delayed implements Functional {
  readonly readings: readonly Reading[];
  readonly uses: readonly number[];
  readonly delayLabels: readonly string[];
  readonly precision = Number.EPSILON;
  /** Whether a perturbation changes the delay. */
  private readonly moves: boolean;

  constructor(
    private readonly reading: Reading,
    private readonly delay: Formula,
    label: string,
  ) {
    this.readings = [reading];
    this.uses = delay.uses;
    this.delayLabels = [label];
    this.moves = delay.varies || delay.uses.length > 0;
  }

  at(frame: Frame): Evaluation {
    const { reading, delay } = this;
    const { past, points, count } = frame;
    const delays = delay.value(frame);
    const values = past.read(reading, delays, points);
    return {
      values,
      delays: () => [delays],
      pullBack: (weights, adjoints) => {
        past.weigh(reading, delays, weights, points);
        if (!this.moves) return;
        const speeds = past.read(reading, delays, points, 1);
        if (speeds.some(Boolean)) pullFormula(delay, frame, scale(product(speeds, weights), -1), adjoints);
      },
      expand: (samples: Sample[], order: number) => {
        const first = samples.length;
        const derivatives = this.moves ? order : 1;
        for (const at of delays)
          for (let m = 0; m < derivatives; m++)
            samples.push({ ...reading, order: reading.order + m, delay: at });
        return (columns, perturbation) => {
          const series = Array.from(
            { length: perturbation.order + 1 },
            (): Float64Array => new Float64Array(count),
          );
          const shift = this.moves ? delay.series(frame, columns, perturbation) : [];
          series[0] = values;
          for (let row = 0; row < count; row++)
            addShifted(series, shift, row, perturbation.values, first + row * derivatives, derivatives);
          return series;
        };
      },
    };
  }
}

/** Adds ε φ(-θ(ε)) to one row of a series, from the derivatives of φ at -θ(0), which start at `first` in `values`. */
function addShifted(
  series: Series,
  delay: Series,
  row: number,
  values: Float64Array,
  first: number,
  derivatives: number,
): void {
  const order = series.length - 1;
  // The coefficients of (θ(0) - θ(ε))^m / m!.
  const power = [1, ...new Array<number>(order - 1).fill(0)];
  for (let m = 0; m < Math.min(order, derivatives); m++) {
    for (let k = order - 1; k >= 0 && m > 0; k--) {
      power[k] = 0;
      for (let j = 1; j <= k; j++) power[k] -= (delay[j][row] * power[k - j]) / m;
    }
    for (let k = m; k < order; k++) series[k + 1][row] += values[first + m] * power[k];
  }
}
