// The permutations of states that leave all orbits of a branch unchanged, up to a shift in time.
// On a mesh that repeats itself after that shift, the discrete equations have the symmetry exactly. Every vector is then
// projected onto the symmetric ones, so a direction that breaks the symmetry cannot spoil Newton's method however singular it is.
import { type HopfPlace, hopfWithin } from "../equilibrium/multiple-hopf.js";
import type { Hopf } from "../equilibrium/normal-form.js";
import { bisect } from "../linalg/bisection.js";
import type { ComplexVector } from "../linalg/complex-lu.js";
import type { System } from "../model/system.js";
import { PROFILE } from "./collocation.js";
import type { Mesh } from "./mesh.js";

export interface Isotropy {
  /** For each state, the first one that is equal to it at all times. */
  readonly leaders: Int32Array;
  /** State `next[i]` repeats state i after the share 1/`order` of the period. */
  readonly next: Int32Array;
  readonly order: number;
  /** Whether that shift is imposed. It ties the mesh, so it is left free where the equations are regular without it. */
  readonly shifts: boolean;
  /** How many multipliers are so near 1 that they are not watched for bifurcations. Without it, all are always watched. */
  readonly weak?: number;
}

/** A shift by a smaller share of the period would ask for too fine a mesh. Cubic terms hold such a rotating wave in place. */
export const MOST_SHIFTS = 12;

/** Breaks that agree this well are the same but for rounding. */
const SAME_BREAK = 1e-14;

function repeats({ breaks, intervals }: Mesh, order: number): boolean {
  const part = intervals / order;
  return (
    Number.isInteger(part) &&
    breaks.subarray(part).every((x, j) => Math.abs(x - breaks[j] - 1 / order) < SAME_BREAK)
  );
}

/** A mesh of about the same density that has the symmetry. */
export function symmetricMesh(mesh: Mesh, isotropy?: Isotropy): Mesh {
  return repeatingMesh(mesh, isotropy?.shifts ? isotropy.order : 1);
}

/** A mesh of about the same density that repeats itself `order` times. */
export function repeatingMesh(mesh: Mesh, order: number): Mesh {
  if (order === 1 || repeats(mesh, order)) return mesh;
  const { breaks, intervals } = mesh;
  const passed = (time: number): number => {
    let [low, high] = [0, intervals];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (breaks[middle] <= time) low = middle;
      else high = middle;
    }
    return low + (time - breaks[low]) / mesh.width(low);
  };
  const starts = Array.from({ length: order }, (_, k) => k / order);
  const inAllParts = (time: number): number =>
    starts.reduce((sum, start) => sum + passed(start + time) - passed(start), 0);
  const count = Math.ceil(intervals / order);
  const part = Array.from({ length: count }, (_, j) =>
    j === 0 ? 0 : bisect((time) => inAllParts(time) >= (j * intervals) / count, 0, 1 / order)[1],
  );
  return mesh.withBreaks([...starts.flatMap((start) => part.map((time) => start + time)), 1]);
}

/** In place, gives the states that are equal their mean, in each row of values. */
function equalise(values: Float64Array, leaders: Int32Array): Float64Array {
  const n = leaders.length;
  const counts = new Int32Array(n);
  for (const leader of leaders) counts[leader]++;
  if (!counts.includes(0)) return values;
  for (let row = 0; row < values.length; row += n) {
    for (let i = 0; i < n; i++) if (leaders[i] < i) values[row + leaders[i]] += values[row + i];
    for (let i = 0; i < n; i++)
      values[row + i] = leaders[i] < i ? values[row + leaders[i]] : values[row + i] / counts[i];
  }
  return values;
}

/** The symmetric part of a vector over (parameter, period, profile), in place. A mesh that does not repeat takes no shift. */
export function symmetrised(vector: Float64Array, mesh: Mesh, isotropy?: Isotropy): Float64Array {
  if (!isotropy) return vector;
  const { leaders, next, order, shifts } = isotropy;
  const { n, nodes } = mesh;
  const profile = equalise(vector.subarray(PROFILE, PROFILE + mesh.length), leaders);
  if (!shifts || !repeats(mesh, order)) return vector;
  const part = (nodes / order) * n;
  const means = new Float64Array(n);
  for (let row = 0; row < part; row += n) {
    for (let i = 0; i < n; i++) {
      means[i] = 0;
      for (let k = 0, state = i; k < order; k++, state = next[state])
        means[i] += profile[row + k * part + state] / order;
    }
    for (let i = 0; i < n; i++)
      for (let k = 0, state = i; k < order; k++, state = next[state])
        profile[row + k * part + state] = means[i];
  }
  profile.copyWithin(nodes * n, 0, n);
  return vector;
}

/** The part of q for which Re(q exp(iωt)) has the symmetry. With a `sense` of -1, the projection is transposed. */
export function symmetricMode(
  q: ComplexVector,
  { leaders, next, order }: Isotropy,
  sense: number,
): ComplexVector {
  const [re, im] = [q.re, q.im].map((part) => equalise(part.slice(), leaders));
  const mode = { re: new Float64Array(re.length), im: new Float64Array(re.length) };
  for (let i = 0; i < re.length; i++) {
    for (let k = 0, state = i; k < order; k++, state = next[state]) {
      const angle = (sense * 2 * Math.PI * k) / order;
      mode.re[i] += (re[state] * Math.cos(angle) - im[state] * Math.sin(angle)) / order;
      mode.im[i] += (re[state] * Math.sin(angle) + im[state] * Math.cos(angle)) / order;
    }
  }
  return mode;
}

/** A multiple Hopf point with the eigenvector and the normal form of the pattern that has the symmetry. */
export function symmetricHopf(system: System, place: HopfPlace, isotropy: Isotropy): Hopf {
  return hopfWithin(system, place, (mode, sense) => symmetricMode(mode, isotropy, sense));
}
