// A curve of multiple Hopf points is followed as the simple one of a single pattern. Undelayed terms that vanish on that
// pattern, and damp every other mode, move the copies of the critical pair off the axis.
import { symmetricMode } from "../cycle/isotropy.js";
import type { LocusSeed } from "../equilibrium/locus.js";
import { type Deflation, pairsAt } from "../equilibrium/multiple-hopf.js";
import { complexOf } from "../equilibrium/pencil.js";
import type { Term } from "../equilibrium/terms.js";
import { unitVector } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { patternsAt } from "./patterns.js";

/** An entry of a projection below this is the rounding of zero. */
const ROUNDING = 1e-9;

/** Those terms, if a symmetry that holds in both parameters makes the point multiple. */
export function deflationAt(system: System, { place, state, omega }: LocusSeed): Deflation | undefined {
  const pairs = omega > 0 ? pairsAt(system.along(0, place), { value: place[0], state, omega }) : 1;
  if (pairs < 2) return undefined;
  const [first, second] = [0, 1].map((axis) =>
    patternsAt(system.along(axis, place), { value: place[axis], state, omega }, pairs),
  );
  // The projection is real for a pattern whose cells are in phase or in antiphase.
  const birth = first?.births.find(({ isotropy }) => isotropy.order <= 2);
  const alikePart = second?.alikePart && first?.alikePart;
  if (!birth || !alikePart) return undefined;
  const terms = Array.from(state).flatMap((_, column) => {
    const unit = unitVector(system.n, column);
    const { re } = symmetricMode(complexOf(alikePart(unit)), birth.isotropy, 1);
    return Array.from(
      re,
      (kept, row): Term => ({ row, column, delay: 0, value: omega * (kept - unit[row]) }),
    );
  });
  return { terms: terms.filter(({ value }) => Math.abs(value) > ROUNDING * omega), pairs };
}
