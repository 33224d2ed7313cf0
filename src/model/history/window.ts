// The integral of one state over a window, h = ∫ x(t - s) ds for s from 0 to L. On a constant past it
// needs no quadrature, and its symbol is (1 - exp(-λL))/λ. On any other past it is an integral like the rest.
import { type Evaluation, type Formula, type Frame, pullFormula } from "./functional.js";
import { Integral, type Integrand } from "./integral.js";
import { panelOf } from "./panels.js";
import type { Partition } from "./partition.js";

const WHOLE: Partition = { panels: [panelOf(0, 0, 1)], length: 1, mass: 0 };

export class Window extends Integral {
  constructor(
    integrand: Integrand,
    private readonly length: Formula,
    label: string,
  ) {
    super(integrand, true, label);
  }

  override at(frame: Frame): Evaluation {
    const { past, count, points } = frame;
    if (!past.weighWindow) return super.at(frame);
    const [reading] = this.readings;
    const lengths = this.length.value(frame);
    const levels = past.read(reading, lengths, points);
    return {
      values: levels.map((level, row) => level * lengths[row]),
      delays: () => [new Float64Array(count), lengths],
      pullBack: (weights, adjoints) => {
        past.weighWindow?.(reading, lengths, weights, points);
        const byLength = weights.map((weight, row) => weight * levels[row]);
        if (this.length.varies || this.length.uses.length > 0)
          pullFormula(this.length, frame, byLength, adjoints);
      },
      expand: (samples, order) => super.at(frame).expand(samples, order),
    };
  }

  protected override partition(): Partition {
    return WHOLE;
  }
}
