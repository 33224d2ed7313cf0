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
import { withoutNearest } from "./weak.js";

/** Negative is supercritical. A coefficient below its error has no sign. */
export interface CubicCoefficient {
  readonly coefficient: number;
  readonly error: number;
}

interface Method {
  term(manifold: CentreManifold, step: number): CubicTerm;
  /** Each mesh has this many times more intervals than the last. */
  readonly refinement: number;
  /** The change from one mesh to the next that needs no further one, for a coefficient with an error of its own. */
  enough(coefficient: number, error: number): number;
}

const SMOOTH: Method = {
  term: (manifold, step) => manifold.inLimit(step),
  refinement: 1.5,
  enough: (coefficient, error) => Math.max(ENOUGH.smooth * Math.abs(coefficient), error),
};
/** Across a corner, the error falls only with the square of the spacing, and a finer mesh helps the differences too. */
const CORNERED: Method = {
  term: (manifold, step) => manifold.atAmplitudes(step),
  refinement: 2.5,
  enough: (coefficient) => ENOUGH.cornered * Math.abs(coefficient),
};

/** The longest step of the differences, in the units of the states. Each mesh takes a `shorter` one, so that its errors are its own. */
const STEP = { first: 0.04, shorter: 0.87 };
/** Up to so many finer meshes are tried, while the coefficient changes by more than these shares of itself. */
const MAX_REFINEMENTS = 4;
const ENOUGH = { smooth: 1e-3, cornered: 5e-3 };
/** The orbit crosses a corner if a step this short reaches one. A longer one may reach a corner that it only passes. */
const CROSSED = 0.02;
/** Third derivatives lose accuracy: on one mesh, the terms are wrong by this `multiple` of a `power` of the error of the multipliers. */
const ONE_MESH = { multiple: 10, power: 0.6 };
/** Beside the bifurcation, the terms are wrong by up to this multiple of the distance of the multiplier from the unit circle. */
const OFF_CIRCLE = 10;
/** A multiplier is multiple if another is this near, or within so many times its error and its distance from the unit circle. */
const MULTIPLE = { gap: 1e-5, errors: 10 };
/** A torus point is at a strong resonance if its angle is this near a turn over one of the `orders`. */
const RESONANCE = { angle: 2e-5, orders: [Infinity, 2, 3, 4] };

/** The nearest orbit of the branch on a finer mesh. */
function refined(family: Family, orbit: Heading, factor: number): Heading {
  const { intervals } = orbit.mesh;
  const even = new Float64Array(intervals).fill(1);
  const finer = equidistribute(orbit.mesh, even, Math.ceil(factor * intervals));
  const chart = new CycleChart(family, symmetricMesh(finer, family.isotropy), orbit);
  const { u, tangent } = chart.express(orbit);
  const solution = chart.solve(u, product(chart.weights, tangent));
  return { mesh: chart.collocation.meshAt(solution[0]), u: solution, tangent };
}

/** How far an orbit is from the bifurcation. */
const offCircle = (multiplier: ComplexPair): number => Math.abs(Math.log(modulus(multiplier)));

/** The coefficient on the mesh of an orbit, and then on up to `most` finer ones. A failure there keeps what has been found. */
function onMeshes(
  start: CycleStart,
  critical: ComplexPair,
  method: Method,
  most: number,
): CubicCoefficient | "corner" | undefined {
  const { family, sample } = start;
  let [orbit, before]: [Heading, number] = [sample, 0];
  let [found, coarse]: [CubicCoefficient?, CubicTerm?] = [];
  for (let round = 0; round <= most; round++) {
    const fine = tried(() => {
      if (round > 0) orbit = refined(family, orbit, method.refinement);
      const manifold = new CentreManifold(family, orbit, coarse?.multiplier ?? critical);
      return method.term(manifold, STEP.first * STEP.shorter ** round);
    });
    if (fine && fine.corner < CROSSED) return "corner";
    if (fine && !coarse && most > 0) {
      coarse = fine;
      continue;
    }
    const errors = fine && tried(fine.errors);
    if (!errors) return round === 1 && method === SMOOTH ? onMeshes(start, critical, method, 0) : found;
    const [coefficient] = fine.value;
    const own = errors.error + OFF_CIRCLE * errors.terms * offCircle(fine.multiplier);
    const change: number = coarse
      ? separation(fine.value, coarse.value)
      : ONE_MESH.multiple * errors.terms * sample.accuracy.operatorError ** ONE_MESH.power;
    const settled = !coarse || change <= method.enough(coefficient, own);
    // Until it has settled, two meshes may agree by chance.
    found = { coefficient, error: own + change + (settled ? 0 : Math.max(change, before)) };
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
  start: CycleStart,
  type: "period-doubling" | "torus",
  angle = Math.PI,
  { rough = false } = {},
): CubicCoefficient | undefined {
  const { floquet, accuracy } = start.sample;
  const target: ComplexPair = type === "torus" ? polar(1, angle) : [-1, 0];
  const [critical, next] = floquet.multipliers.toSorted(
    (a, b) => separation(a, target) - separation(b, target),
  );
  if (!critical || (critical[1] === 0) === (type === "torus")) return undefined;
  const gap = next ? separation(critical, next) : Infinity;
  const same = MULTIPLE.gap + MULTIPLE.errors * (accuracy.operatorError + offCircle(critical));
  // A multiplier at 1, as a conserved quantity has, leaves the terms of order 2 undecided.
  const others = withoutNearest(floquet.multipliers, start.family.isotropy?.weak);
  if (gap < same || others.some((other) => separation(other, [1, 0]) < same)) return undefined;
  let found = onMeshes(start, critical, SMOOTH, rough ? 0 : MAX_REFINEMENTS);
  if (found === "corner") found = onMeshes(start, critical, CORNERED, rough ? 1 : MAX_REFINEMENTS);
  if (typeof found !== "object") return undefined;
  const { coefficient } = found;
  // The coefficient has a pole where the two multipliers meet.
  const error = found.error + (Math.abs(coefficient) * offCircle(critical)) / gap;
  return Number.isFinite(error) ? { coefficient, error } : undefined;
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
