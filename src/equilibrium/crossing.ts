// The exact place of a simple branch point. Very near one, Newton's method may land on either branch, so a search along a
// branch stops short. On the kernel of the Jacobian the equations reduce to one, and the branches cross at its saddle.
import { weakestDirections } from "../linalg/null-space.js";
import { addScaled, dot, product } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { Linearisation } from "./linearisation.js";

/** In scaled units: the step of the second derivatives, and the furthest that a point is moved. */
const [STEP, REACH] = [1e-6, 1e-4];

/** One Newton step from u = (p, x) towards the branch point, or nothing if that is not simple or not near. */
export function crossingNear(system: System, u: Float64Array, units: Float64Array): Float64Array | undefined {
  const { n } = system;
  const rowsAt = (point: Float64Array): Float64Array[] => {
    const matrix = new Linearisation(system, point.slice(1), point[0]).inUnits(units);
    return Array.from({ length: n }, (_, i) => matrix.subarray(i * (n + 1), (i + 1) * (n + 1)));
  };
  const rows = rowsAt(u);
  const [first, second, third] = weakestDirections(Float64Array.from(rows.flatMap((row) => [...row])), n + 1);
  if (third && third.gain < 1e3 * second.gain) return undefined;
  const left = weakestDirections(
    Float64Array.from(rows.flatMap((row) => rows.map((other) => dot(row, other)))),
    n,
  )[0].vector;
  const kernel = [first.vector, second.vector];
  const gradient = (at: Float64Array[]): number[] =>
    kernel.map((v) => at.reduce((sum, row, i) => sum + left[i] * dot(row, v), 0));
  const [g, h] = gradient(rows);
  const [[a, b], [c, d]] = kernel.map((v) =>
    gradient(rowsAt(addScaled(u.slice(), STEP, product(v, units)))).map((x, k) => (x - [g, h][k]) / STEP),
  );
  const determinant = a * d - b * c;
  const moves = [(c * h - d * g) / determinant, (b * g - a * h) / determinant];
  if (!(determinant < 0 && Math.hypot(...moves) < REACH)) return undefined;
  const moved = kernel.reduce((sum, v, k) => addScaled(sum, moves[k], product(v, units)), u.slice());
  return moved.map((x, i) => (i > 0 && u[i] === 0 ? 0 : x));
}
