// A simple branch point, and the tangents of both its branches (Keller 1977). On the kernel of the Jacobian by (p, x),
// spanned by v and w, the equations reduce to ψᵀ f = 0 with the left null vector ψ. The branches cross at the saddle of
// that function, along the solutions of the algebraic bifurcation equation ψᵀ B(αv + βw, αv + βw) = 0.

import { leastBy } from "../linalg/least.js";
import { applied, factored, transposed, withVector } from "../linalg/sparse.js";
import { addScaled, dot, norm, product, scale, scaled } from "../linalg/vector.js";
import { largestGain, weakestOf } from "../linalg/weakest.js";
import type { System } from "../model/system.js";
import { snapToBoundary } from "./boundary.js";
import { type Linearisation, linearisedAt } from "./linearisation.js";

export interface CrossingBranch {
  /** The unit tangent, in scaled coordinates. */
  readonly line: Float64Array;
  /**
   * The sign of the Jacobian's determinant, bordered by the tangent, going away from the point in either sense. The two
   * branches have opposite signs, however small their angle.
   */
  readonly outward: number;
}

export interface Crossing {
  readonly u: Float64Array;
  /** An estimate of the error of u, in scaled coordinates. */
  readonly error: number;
  readonly branches: readonly CrossingBranch[];
}

/** In scaled units: the furthest that a point is moved. */
export const REACH = 1e-3;
/** Newton's method needs no more steps than this at a simple point. At a degenerate one it is slower. */
const MAX_ITERATIONS = 4;
/** It has converged when a step is below this multiple of the precision of the derivatives. */
const CONVERGED = 1e3;
/** The kernel has two dimensions if the third singular value is this many times the second. */
const GAP = 1e3;
/** A singular value or a second derivative below this share of the usual singular value is zero. */
export const VANISHING = 1e-7;
/** Branches are tangent to each other if the square of their angle is below this multiple of the precision. */
const TANGENT = 100;

/** The branch point near u = (p, x), or nothing if that is not simple or not near. */
export function crossingNear(
  system: System,
  start: Float64Array,
  units: Float64Array,
  regularity: number,
): Crossing | undefined {
  let crossing = newtonStep(system, start, units, regularity);
  for (let steps = 1; crossing && !(crossing.length <= crossing.error); steps++)
    crossing = steps < MAX_ITERATIONS ? newtonStep(system, crossing.u, units, regularity) : undefined;
  return crossing;
}

/** The point (p, x) after a scaled step, in which states that are zero stay so. */
export function stepped(here: Linearisation, step: Float64Array, units: Float64Array): Float64Array {
  const u = addScaled(Float64Array.of(here.value, ...here.state), 1, product(step, units));
  for (const [i, absent] of here.absent().entries()) if (absent) u[i + 1] = 0;
  snapToBoundary(here.system, u.subarray(1), u[0], units.subarray(1));
  return u;
}

function newtonStep(
  system: System,
  u: Float64Array,
  units: Float64Array,
  regularity: number,
): (Crossing & { length: number }) | undefined {
  const { n, dynamics } = system;
  const size = n + 1;
  const here = linearisedAt(system, u);
  if (!here.finite) return undefined;
  const matrix = here.inUnits(units);
  const directions = weakestOf(matrix, 3);
  if (directions[2]?.gain <= Math.max(GAP * directions[1].gain, VANISHING * regularity)) return undefined;
  const [v, w] = directions.map(({ vector }) => vector);
  const strength = 2 * largestGain(matrix) + regularity || 1;
  // With v as its last row, the matrix has one left null vector.
  const pinned = withVector(matrix, scaled(v, strength), { row: n });
  const left = weakestOf(transposed(pinned), 1)[0].vector.slice(0, n);

  const [alongV, alongW] = [v, w].map((vector) => product(vector, units));
  const reduced = (f: Float64Array): number => left.reduce((sum, x, i) => sum + (x * f[i]) / units[i + 1], 0);
  const [a, b, c] = [
    here.bilinear(alongV, alongV),
    here.bilinear(alongV, alongW),
    here.bilinear(alongW, alongW),
  ].map(reduced);
  const [discriminant, curvature] = [b * b - a * c, Math.hypot(a, b, c)];
  if (!(curvature > VANISHING * regularity && discriminant > TANGENT * dynamics.precision * curvature ** 2))
    return undefined;

  const [g, h] = [v, w].map((vector) => dot(left, applied(matrix, vector)));
  // Bordered by ψ and w, the matrix is regular. It then gives the part of the step that lies outside the kernel.
  const widened = withVector({ ...pinned, size: size + 1 }, scaled(left, strength), { column: size });
  const lu = factored(withVector(widened, scaled(w, strength), { row: size }));
  const step = lu.solve(Float64Array.of(...here.f.map((f, i) => -f / units[i + 1]), 0, 0)).slice(0, size);
  addScaled(step, (c * g - b * h) / discriminant, v);
  addScaled(step, (a * h - b * g) / discriminant - dot(step, w), w);
  const length = norm(step);
  if (!(length < REACH)) return undefined;
  const moved = stepped(here, step, units);

  const larger = -b - (b < 0 ? -1 : 1) * Math.sqrt(discriminant);
  const branches = [
    [larger, a],
    [c, larger],
  ].map(([alpha, beta]): CrossingBranch => {
    const line = addScaled(scale(v.slice(), alpha), beta, w);
    // The determinant grows as ψᵀ B(t, t⊥), where t⊥ is the tangent t turned by a right angle.
    const growth = (c - a) * alpha * beta + b * (alpha * alpha - beta * beta);
    return { line: scale(line, 1 / norm(line)), outward: -lu.determinant().sign * Math.sign(growth) };
  });
  const rounding = dynamics.precision * Math.max(1, ...u.map((x, i) => Math.abs(x) / units[i]));
  return { u: moved, branches, length, error: (CONVERGED * rounding * curvature) / Math.sqrt(discriminant) };
}

/**
 * The tangent of the branch that has come to a crossing with the sign `side` of its determinant. Without a sign, it is
 * the one nearer to the rough `tangent`. That also gives the sense.
 */
export function ownBranch(
  { branches }: Crossing,
  tangent: Float64Array,
  units: Float64Array,
  side: number,
): Float64Array {
  const heading = tangent.map((x, i) => x / units[i]);
  const { line } =
    branches.find(({ outward }) => outward === -side) ??
    leastBy(branches, (branch) => -Math.abs(dot(branch.line, heading)));
  return scale(product(line, units), dot(line, heading) < 0 ? -1 : 1);
}
