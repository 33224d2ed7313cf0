// Whether the solution had started one delay ago. This factor makes an integral over all the past one from time 0, as
// XPPAUT has it. Equilibria and cycles have no start, so there it is 1.
import type { Evaluation, Formula, Frame, Functional, Reading } from "./functional.js";

export class Started implements Functional {
  readonly readings: readonly Reading[] = [];
  readonly uses: readonly number[] = [];
  readonly delayLabels: readonly string[];
  readonly precision = 0;

  constructor(
    private readonly delay: Formula,
    label: string,
  ) {
    this.delayLabels = [label];
  }

  at(frame: Frame): Evaluation {
    const { past, points, count } = frame;
    const delays = this.delay.value(frame);
    const values = delays.map((delay, row) => Number(delay < (past.age?.(points?.[row] ?? row) ?? Infinity)));
    return {
      values,
      delays: () => [delays],
      pullBack: () => {},
      expand:
        () =>
        (_, { order }) => [values, ...new Array<Float64Array>(order).fill(new Float64Array(count))],
    };
  }
}
