// A Hopf point at which a symmetry makes several pairs of roots cross together.
// Within the oscillations of one pattern the pair is simple, and has the usual normal form.
import type { ComplexVector } from "../linalg/complex-lu.js";
import { Random } from "../linalg/random.js";
import { separation } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { blocksOf } from "./blocks.js";
import { balancedUnits } from "./characteristic.js";
import { Linearisation } from "./linearisation.js";
import { multipleRootAt } from "./multiple-root.js";
import { analyseHopf, type Hopf } from "./normal-form.js";
import { lengthOf, Pencil, rescaled, times } from "./pencil.js";
import type { Term } from "./terms.js";

export type HopfPlace = Pick<Hopf, "value" | "state" | "omega">;

/** The projection onto the modes of one pattern or, with a `sense` of -1, its transpose. */
export type Projection = (mode: ComplexVector, sense: number) => ComplexVector;

/** Where a symmetry makes so many `pairs` of roots equal: the `terms` that move all but one of them off the axis. */
export interface Deflation {
  readonly pairs: number;
  readonly terms: readonly Term[];
}

export const criticalTerms = (here: Linearisation, deflation?: Deflation): Term[] => [
  ...here.terms(),
  ...(deflation?.terms ?? []),
];

/** A seeded forcing may all but miss the mode, so the largest of this many responses is taken. */
const SEEDS = 2;

/** A root within this share of the frequency is the critical one. */
const CRITICAL = 1e-6;

/** The number of pairs of roots that cross together. */
export function pairsAt(system: System, { value, state, omega }: HopfPlace): number {
  const counts = blocksOf(new Linearisation(system, state, value)).map((block) => {
    const found = multipleRootAt(block, [0, omega]);
    return found && separation(found.root, [0, omega]) < CRITICAL * omega ? found.multiplicity : 0;
  });
  return Math.max(
    1,
    counts.reduce((a, b) => a + b),
  );
}

/** The eigenvector and the normal form of the one critical mode that a projection keeps. */
export function hopfWithin(system: System, { value, state, omega }: HopfPlace, project: Projection): Hopf {
  const { n } = system;
  const terms = new Linearisation(system, state, value).terms();
  const units = balancedUnits(terms, system.sizes.slice(0, n));
  const { matrix } = new Pencil(terms, units);
  const random = new Random();
  const [right, left] = [1, -1].map((sense) => {
    const lu = matrix.factors(0, omega, sense < 0);
    const seed = (): ComplexVector =>
      project(rescaled({ re: random.vector(n), im: random.vector(n) }, units, sense), sense);
    const responses = Array.from({ length: SEEDS }, () =>
      rescaled(
        project(rescaled(lu.solve(rescaled(seed(), units, -sense)), units, sense), sense),
        units,
        -sense,
      ),
    );
    const mode = responses.reduce((a, b) => (lengthOf(a) > lengthOf(b) ? a : b));
    return rescaled(times([1 / lengthOf(mode), 0], mode), units, sense);
  });
  return analyseHopf(system, value, state, omega, { right, left });
}
