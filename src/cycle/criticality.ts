// The criticality of a period doubling or a torus point: the cubic coefficient of its normal form, with an error that
// comes from computing it on two meshes.
import { isFailure } from "../errors.js";
import type { Criticality, CycleCriticality } from "../io/results.js";
import { type ComplexPair, modulus, polar, product, separation } from "../linalg/vector.js";
import { equidistribute, maxIntervals } from "./adapt.js";
import { CycleChart, type CycleStart, type Heading } from "./chart.js";
import { type CubicTerm, cubicTerm } from "./cubic-term.js";
import { symmetricMesh } from "./isotropy.js";
import type { Family } from "./orbit.js";

/** Negative is supercritical. A coefficient below its error has no sign. */
export interface CubicCoefficient {
  readonly coefficient: number;
  readonly error: number;
}

/** The longest step of the differences, in the units of the states. Each mesh takes a `shorter` one, so that its errors are its own. */
const STEP = { first: 0.05, shorter: 0.87 };
/** Each mesh has this `factor` more intervals than the last. Up to `most` are tried while the coefficient changes by more than `enough` of itself. */
const REFINEMENT = { factor: 1.5, most: 4, enough: 1e-4 };
/** The errors of the differences and of a single mesh are estimates, and count so many times. */
const SAFETY = 10;
/** A multiplier is multiple if another is this near, or within so many of their errors. */
const MULTIPLE = { gap: 1e-5, errors: 3 };
/** A torus point is at a strong resonance if its angle is this near a turn over one of the `orders`. */
const RESONANCE = { angle: 1e-4, orders: [Infinity, 2, 3, 4] };

/** The result of some work, unless the numerics or the model fail in it. */
function unlessFailing<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (isFailure(error)) return undefined;
    throw error;
  }
}

/** The nearest orbit of the branch on a finer mesh. */
function refined(family: Family, orbit: Heading): Heading {
  const { intervals } = orbit.mesh;
  const even = new Float64Array(intervals).fill(1);
  const finer = equidistribute(orbit.mesh, even, Math.ceil(REFINEMENT.factor * intervals));
  const chart = new CycleChart(family, symmetricMesh(finer, family.isotropy), orbit);
  const { u, tangent } = chart.express(orbit);
  const solution = chart.solve(u, product(chart.weights, tangent));
  return { mesh: chart.collocation.meshAt(solution[0]), u: solution, tangent };
}

/** The error of a term on its own mesh, for an orbit that is a relative distance from the exact bifurcation. */
const errorOf = ({ error, terms, multiplier }: CubicTerm, distance = 0): number =>
  SAFETY * (error + terms * distance) + terms * Math.abs(Math.log(modulus(multiplier)));

/**
 * The coefficient at a doubling, or at a torus point with an `angle`. Nothing if it cannot be had. A `rough` one uses only
 * the mesh of the orbit. This takes the heap.
 */
export function criticalityAt(
  { family, sample }: CycleStart,
  type: "period-doubling" | "torus",
  angle = Math.PI,
  { rough = false } = {},
): CubicCoefficient | undefined {
  const { floquet, accuracy } = sample;
  const target: ComplexPair = type === "torus" ? polar(1, angle) : [-1, 0];
  const [critical, next] = floquet.multipliers.toSorted(
    (a, b) => separation(a, target) - separation(b, target),
  );
  if (!critical || (critical[1] === 0) === (type === "torus")) return undefined;
  if (next && separation(critical, next) < MULTIPLE.gap + MULTIPLE.errors * accuracy.operatorError)
    return undefined;
  let last = unlessFailing(() => cubicTerm(family, sample, critical, STEP.first));
  if (!last) return undefined;
  if (rough) return { coefficient: last.value[0] + 0, error: errorOf(last, accuracy.operatorError) };
  let found: CubicCoefficient | undefined;
  for (let round = 1, orbit: Heading = sample; round <= REFINEMENT.most; round++) {
    const coarse: CubicTerm = last;
    last = unlessFailing(() => {
      orbit = refined(family, orbit);
      return cubicTerm(family, orbit, coarse.multiplier, STEP.first * STEP.shorter ** round);
    });
    if (!last) break;
    const change = separation(last.value, coarse.value);
    found = { coefficient: last.value[0] + 0, error: change + errorOf(last) };
    const settled = change <= Math.max(REFINEMENT.enough * Math.abs(found.coefficient), errorOf(last));
    if (settled || orbit.mesh.intervals > maxIntervals(orbit.mesh)) break;
  }
  return found && Number.isFinite(found.coefficient + found.error) ? found : undefined;
}

/** The fields of a result. At a strong resonance of a torus point with an `angle`, the coefficient does not decide. */
export function criticalityFields(
  found: CubicCoefficient | undefined,
  angle?: number,
): Required<CycleCriticality> {
  if (!found) return { criticality: null, coefficient: null, coefficientError: null };
  const { coefficient, error } = found;
  const resonant =
    angle !== undefined &&
    RESONANCE.orders.some((order) => Math.abs(angle - (2 * Math.PI) / order) < RESONANCE.angle);
  const sign: Criticality = coefficient < 0 ? "supercritical" : "subcritical";
  return {
    criticality: Math.abs(coefficient) > error && !resonant ? sign : null,
    coefficient,
    coefficientError: error,
  };
}
