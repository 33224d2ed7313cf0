// Local error estimates from the decay of Legendre coefficients, and meshes that spread the error evenly (de Boor 1973).
import { Mesh } from "./mesh.js";

/** The limit on the unknowns of one orbit. */
const MAX_UNKNOWNS = 60_000;
export const MIN_INTERVALS = 4;
/** One adaptation changes the width of an interval by at most these factors: the estimates hold only nearby. */
const MAX_REFINEMENT = 3;
const MAX_COARSENING = 1.6;
/** Neighbouring intervals differ at most by this factor, which also gives a moving front some room. */
const MAX_GRADING = 1.8;

type Layout = Pick<Mesh, "basis" | "n">;

function coefficient(mesh: Layout, values: Float64Array, first: number, mode: number): number {
  const { degree, spectrum } = mesh.basis;
  const base = values[first];
  let sum = 0;
  for (let j = 1; j <= degree; j++)
    sum += spectrum[mode * (degree + 1) + j] * (values[first + j * mesh.n] - base);
  return Math.abs(sum);
}

/** The first Legendre coefficient that an interval lacks, in `units`, for the profile that starts at `values[origin]`. */
export function truncationError(
  mesh: Layout,
  values: Float64Array,
  origin: number,
  interval: number,
  units: Float64Array,
): number {
  const { degree } = mesh.basis;
  let error = 0;
  for (let i = 0; i < mesh.n; i++) {
    const first = origin + interval * degree * mesh.n + i;
    const top = coefficient(mesh, values, first, degree);
    const second = coefficient(mesh, values, first, degree - 1);
    // Modes are taken in pairs, since symmetry within the interval can cancel every other one.
    const lower = coefficient(mesh, values, first, degree - 2) + coefficient(mesh, values, first, degree - 3);
    const decay = top + second < lower ? Math.sqrt((top + second) / lower) : 1;
    error = Math.max(error, (decay * Math.max(top, decay * second)) / units[i]);
  }
  return error;
}

/** How much the profile changes within an interval, in `units`. */
export function variation(
  mesh: Mesh,
  values: Float64Array,
  origin: number,
  interval: number,
  units: Float64Array,
): number {
  let largest = 0;
  for (let i = 0; i < mesh.n; i++) {
    const first = origin + interval * mesh.basis.degree * mesh.n + i;
    largest = Math.max(
      largest,
      (coefficient(mesh, values, first, 1) + coefficient(mesh, values, first, 2)) / units[i],
    );
  }
  return largest;
}

export function maxIntervals(mesh: Mesh): number {
  return Math.max(40, Math.floor(MAX_UNKNOWNS / (mesh.basis.degree * mesh.n)));
}

/** How many intervals each one should become, given the ratio of its error to the error wanted. */
export function demand(mesh: Mesh, ratios: Float64Array): Float64Array {
  const count = mesh.intervals;
  const density = ratios.map((ratio, j) => {
    const split = ratio ** (1 / (mesh.basis.degree + 1));
    return Math.min(MAX_REFINEMENT, Math.max(1 / MAX_COARSENING, split)) / mesh.width(j);
  });
  for (let k = 0; k < 2 * count; k++) {
    const [j, next] = [k % count, (k + 1) % count];
    density[next] = Math.max(density[next], density[j] / MAX_GRADING);
    density[count - 1 - next] = Math.max(density[count - 1 - next], density[count - 1 - j] / MAX_GRADING);
  }
  return density.map((value, j) => value * mesh.width(j));
}

/** A mesh with the given number of intervals, placed in proportion to `demands`. */
export function equidistribute(mesh: Mesh, demands: Float64Array, intervals: number): Mesh {
  const each = demands.reduce((a, b) => a + b) / intervals;
  const breaks = new Float64Array(intervals + 1);
  for (let k = 1, j = 0, passed = 0; k < intervals; k++) {
    for (; j < mesh.intervals - 1 && passed + demands[j] < k * each; j++) passed += demands[j];
    breaks[k] = mesh.breaks[j] + (mesh.width(j) * (k * each - passed)) / demands[j];
  }
  breaks[intervals] = 1;
  return new Mesh(mesh.basis, breaks, mesh.n);
}
