// Local error estimates from the decay of Legendre coefficients, and meshes that spread the error evenly (de Boor 1973).
import { heap, kernels } from "../linalg/heap.js";
import { Mesh } from "./mesh.js";

/** The limit on the unknowns of one orbit. */
const MAX_UNKNOWNS = 60_000;
/** However large the model is, its orbits may have this many intervals. */
const ALWAYS_ALLOWED = 40;
export const MIN_INTERVALS = 4;
/** One adaptation changes the width of an interval by at most these factors: the estimates hold only nearby. */
const MAX_REFINEMENT = 3;
const MAX_COARSENING = 1.6;
/** Neighbouring intervals differ at most by this factor, which also gives a moving front some room. */
const MAX_GRADING = 1.8;
/** The share of an interval that is not worth one more between two pins. */
const SPARED = 0.05;
/** An interval narrower than this has been squeezed between two pins, and counts only in proportion. */
const SQUEEZED = 1e-7;

/** For each interval, in `units`: the first Legendre coefficient that it lacks, and how much the profile changes in it. */
export function localErrors(
  mesh: Mesh,
  profile: Float64Array,
  units: Float64Array,
): { errors: Float64Array; changes: Float64Array } {
  const { intervals } = mesh;
  return heap.scoped(() => {
    const out = heap.allocate(2 * intervals);
    kernels.localErrors(mesh.place(), heap.put(profile), heap.put(units), out, out + intervals);
    return { errors: heap.read(out, intervals), changes: heap.read(out + intervals, intervals) };
  });
}

export function maxIntervals(mesh: Mesh): number {
  return Math.max(ALWAYS_ALLOWED, Math.floor(MAX_UNKNOWNS / (mesh.basis.degree * mesh.n)));
}

/** How many intervals each one should become, given the ratio of its error to the error wanted. */
export function demand(mesh: Mesh, ratios: Float64Array): Float64Array {
  const count = mesh.intervals;
  const density = ratios.map((ratio, j) => {
    const split = ratio ** (1 / (mesh.basis.degree + 1));
    return Math.min(MAX_REFINEMENT, Math.max(1 / MAX_COARSENING, split)) / mesh.width(j);
  });
  // Two pins may lie arbitrarily close, which says nothing about their neighbours.
  for (let k = 0; !mesh.pins && k < 2 * count; k++) {
    const [j, next] = [k % count, (k + 1) % count];
    density[next] = Math.max(density[next], density[j] / MAX_GRADING);
    density[count - 1 - next] = Math.max(density[count - 1 - next], density[count - 1 - j] / MAX_GRADING);
  }
  return density.map((value, j) => value * mesh.width(j));
}

/** A mesh with a break on each pin. Between two, it has no fewer intervals than the `demands` there, placed in proportion. */
export function pinned(mesh: Mesh, pins: readonly number[], demands?: Float64Array): Mesh {
  const passed = new Float64Array(mesh.intervals + 1);
  for (let j = 0; j < mesh.intervals; j++)
    passed[j + 1] = passed[j] + (demands?.[j] ?? 1) * Math.min(1, mesh.width(j) / SQUEEZED);
  const across = (from: Float64Array, to: Float64Array, x: number): number => {
    const j = Math.max(
      0,
      from.findLastIndex((other, k) => other <= x && k < mesh.intervals),
    );
    return to[j] + ((to[j + 1] - to[j]) * (x - from[j])) / (from[j + 1] - from[j]);
  };
  const marks = pins.map((pin) => across(mesh.breaks, passed, pin));
  const breaks = pins.flatMap((pin, k) => {
    const span = (marks[k + 1] ?? marks[k]) - marks[k];
    const count = Math.max(1, Math.ceil(span - SPARED));
    return Array.from({ length: count }, (_, m) =>
      m === 0 ? pin : across(passed, mesh.breaks, marks[k] + (span * m) / count),
    );
  });
  return mesh.withBreaks(breaks, pins);
}

/** A mesh with the given number of intervals, placed in proportion to `demands`. Each pin may add one. */
export function equidistribute(mesh: Mesh, demands: Float64Array, intervals: number): Mesh {
  const each = demands.reduce((a, b) => a + b) / intervals;
  if (mesh.pins)
    return pinned(
      mesh,
      mesh.pins,
      demands.map((own) => own / each),
    );
  const breaks = new Float64Array(intervals + 1);
  for (let k = 1, j = 0, passed = 0; k < intervals; k++) {
    for (; j < mesh.intervals - 1 && passed + demands[j] < k * each; j++) passed += demands[j];
    breaks[k] = mesh.breaks[j] + (mesh.width(j) * (k * each - passed)) / demands[j];
  }
  breaks[intervals] = 1;
  return new Mesh(mesh.basis, breaks, mesh.n);
}
