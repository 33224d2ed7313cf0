// The past of an equilibrium. Each reading of a state has the value of its own input, and each derivative is zero.
import { ComputationError } from "../../errors.js";
import { product } from "../../linalg/vector.js";
import type { Past, Reading } from "./functional.js";
import type { QuadratureAccuracy } from "./panels.js";

const ACCURACY: QuadratureAccuracy = { nodes: 16, tolerance: 1e-15, tail: 1e-15 };
/** A panel of that rule resolves exp(λθ) over this many units of 1/|λ|. */
export const PANEL_PHASE = 10;

/** Five times what the search for roots can ask for. Many more would exhaust the memory. */
const MOST_PANELS = 100_000;

export class ConstantPast implements Past {
  readonly accuracy: QuadratureAccuracy;
  /** Why a value is NaN, if one is. */
  flaw?: string;
  private readonly sums: Float64Array[] = [];

  /** `z` lists `count` rows of inputs. The quadrature resolves perturbations up to a `frequency`. */
  constructor(
    private readonly z: Float64Array,
    private readonly count = 1,
    private readonly frequency = 0,
    tail = ACCURACY.tail,
  ) {
    this.accuracy = { ...ACCURACY, tail };
  }

  read({ channel, order }: Reading, delays: Float64Array, points?: Int32Array, higher = 0): Float64Array {
    const values = new Float64Array(delays.length);
    const width = this.z.length / this.count;
    for (let row = 0; order + higher === 0 && row < values.length; row++)
      values[row] = this.z[(points ? points[row] : row) * width + channel];
    return values;
  }

  weigh(reading: Reading, _delays: Float64Array, weights: Float64Array, points?: Int32Array): void {
    const sums = this.factors(reading);
    for (let row = 0; reading.order === 0 && row < weights.length; row++)
      sums[points ? points[row] : row] += weights[row];
  }

  weighWindow(reading: Reading, lengths: Float64Array, weights: Float64Array, points?: Int32Array): void {
    this.weigh(reading, lengths, product(weights, lengths), points);
  }

  factors({ channel }: Reading): Float64Array {
    this.sums[channel] ??= new Float64Array(this.count);
    return this.sums[channel];
  }

  cuts(_point: number, from: number, to: number): number[] {
    const count = Math.ceil((this.frequency * (to - from)) / PANEL_PHASE);
    if (count > MOST_PANELS)
      throw new ComputationError("a frequency is too high to resolve over the kernel of an integral");
    return Array.from({ length: count - 1 }, (_, k) => from + ((k + 1) * (to - from)) / count);
  }

  fault(message: string): void {
    this.flaw ??= message;
  }
}
