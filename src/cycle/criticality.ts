// The criticality of a period doubling or a torus point: the cubic coefficient of its normal form, with an error that
// comes from computing it on two meshes.
import { tried } from "../errors.js";
import type { Criticality, CycleCriticality } from "../io/results.js";
import { type ComplexPair, modulus, polar, product, separation } from "../linalg/vector.js";
import { equidistribute, maxIntervals } from "./adapt.js";
import { CycleChart, type CycleStart, type Heading } from "./chart.js";
import { CentreManifold, type CubicTerm } from "./cubic-term.js";
import { symmetricMesh } from "./isotropy.js";
import type { Family } from "./orbit.js";

/** Negative is supercritical. A coefficient below its error has no sign. */
export interface CubicCoefficient {
  readonly coefficient: number;
  readonly error: number;
}

type Method = (manifold: CentreManifold, step: number) => CubicTerm;

/** The second is for an orbit on which the first meets a corner. */
const METHODS: readonly Method[] = [
  (manifold, step) => manifold.inLimit(step),
  (manifold, step) => manifold.atAmplitudes(step),
];

/** The longest step of the differences, in the units of the states. Each mesh takes a `shorter` one, so that its errors are its own. */
const STEP = { first: 0.05, shorter: 0.87 };
/** Each mesh has this `factor` more intervals than the last. Up to `most` are tried while the coefficient changes by more than `enough` of itself. */
const REFINEMENT = { factor: 1.5, most: 4, enough: 1e-3 };
/** The orbit crosses a corner if a step this short reaches one. A longer one may reach a corner that it only passes. */
const CROSSED = 0.02;
/** Third derivatives lose accuracy: on one mesh, the terms are wrong by this `multiple` of a `power` of the error of the multipliers. */
const ONE_MESH = { multiple: 10, power: 0.6 };
/** A multiplier is multiple if another is this near, or within so many of their errors. */
const MULTIPLE = { gap: 1e-5, errors: 3 };
/** A torus point is at a strong resonance if its angle is this near a turn over one of the `orders`. */
const RESONANCE = { angle: 1e-4, orders: [Infinity, 2, 3, 4] };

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

/** The error of a term that a finer mesh does not show. The multiplier tells how far the orbit is from the bifurcation. */
const errorOf = ({ error, terms, multiplier }: CubicTerm): number =>
  error + terms * Math.abs(Math.log(modulus(multiplier)));

/** The coefficient on ever finer meshes, from the first two on. Nothing after a failure, and "corner" if one is crossed. */
function converged(
  { family, sample }: CycleStart,
  first: CubicTerm,
  termOf: Method,
): CubicCoefficient | "corner" | undefined {
  let found: CubicCoefficient | undefined;
  for (
    let round = 1, orbit: Heading = sample, coarse = first, before = 0;
    round <= REFINEMENT.most;
    round++
  ) {
    const fine = tried(() => {
      orbit = refined(family, orbit);
      return termOf(new CentreManifold(family, orbit, coarse.multiplier), STEP.first * STEP.shorter ** round);
    });
    if (!fine) break;
    if (fine.corner < CROSSED) return "corner";
    const [coefficient] = fine.value;
    const change = separation(fine.value, coarse.value);
    const settled = change <= Math.max(REFINEMENT.enough * Math.abs(coefficient), errorOf(fine));
    // Until it has settled, two meshes may agree by chance.
    found = { coefficient, error: errorOf(fine) + change + (settled ? 0 : Math.max(change, before)) };
    if (settled || orbit.mesh.intervals > maxIntervals(orbit.mesh)) break;
    [coarse, before] = [fine, change];
  }
  return found;
}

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
  const start = { family, sample };
  const firstBy = (termOf: Method): CubicTerm | undefined =>
    tried(() => termOf(new CentreManifold(family, sample, critical), STEP.first));
  for (const method of METHODS) {
    const first = firstBy(method);
    if (!first) return undefined;
    if (first.corner < CROSSED) continue;
    const ofMesh = ONE_MESH.multiple * first.terms * accuracy.operatorError ** ONE_MESH.power;
    const alone = rough && method === METHODS[0];
    const found = alone
      ? { coefficient: first.value[0], error: errorOf(first) + ofMesh }
      : converged(start, first, method);
    if (found !== "corner")
      return found && Number.isFinite(found.coefficient + found.error) ? found : undefined;
  }
  return undefined;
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
    coefficient: coefficient + 0,
    coefficientError: error,
  };
}
