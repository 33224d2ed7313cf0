// A cut must have a special point wherever a curve crosses it, and nowhere else.
import type { MapCurve } from "../../io/map-results.js";
import type { System } from "../../model/system.js";
import type { CutDiagram } from "../cut-diagram.js";
import type { Mark } from "../cut-marks.js";
import { misfit, pairUp } from "../likeness.js";

/** The step of a curve from its point `index` to the next. */
export interface Crossing {
  readonly curve: MapCurve;
  readonly index: number;
}

/** The marks of a cut that no curve passes, and the crossings of curves that it has no mark for. */
export function unmatched(
  system: System,
  { cut, marks }: CutDiagram,
  curves: readonly MapCurve[],
): [Mark[], Crossing[]] {
  const { name } = system.ranges[cut.axis];
  const crossings = curves
    .filter(({ points }) => cut.cycles || points[0].state)
    .flatMap((curve) => {
      const sides = curve.points.map(({ values }) => Math.sign(values[name] - cut.value));
      // A point on the cut counts with the step that leads to it, or leaves it if it is the first.
      return sides
        .slice(1)
        .flatMap((side, index) =>
          side !== sides[index] && (sides[index] !== 0 || index === 0) ? [{ curve, index }] : [],
        );
    });
  const sized = new Map(marks.map((mark) => [mark, system.withSizes(mark.sizes)]));
  return pairUp(marks, crossings, (mark, { curve: { type, points }, index }) =>
    type === mark.type
      ? misfit(sized.get(mark) ?? system, mark.point, points[index], points[index + 1], type !== "homoclinic")
      : Infinity,
  );
}
