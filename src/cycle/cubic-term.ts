// The cubic coefficient of the periodic normal form, on one mesh. With the eigenfunction v, solutions on the centre manifold are
//   x + ε Re(exp(iφ) v) + ε² (h0 + Re(exp(2iφ) h2)) + ...,
// and their period is T + ε² T2. The second order of the equations gives h0, T2 and h2. The first harmonic of their third
// order has a solution only if the multiplier moves, and the coefficient is that change of log μ over the period.
import { BY_PERIOD } from "../kernels/layout.js";
import { heap } from "../linalg/heap.js";
import { Random } from "../linalg/random.js";
import { type ComplexPair, modulus, norm, scale, times } from "../linalg/vector.js";
import { Collocation, PERIOD, PROFILE } from "./collocation.js";
import { stretchOf } from "./coordinates.js";
import { solverOf } from "./drift.js";
import { type Family, type Orbit, unitsOf } from "./orbit.js";
import { eigenfunctionAt, type Parts, responseTo, TOLERANCE } from "./quasi-periodic.js";
import { largest, ResidualSeries, type Term } from "./residual-series.js";
import { Shooting } from "./shooting.js";

export interface CubicTerm {
  readonly multiplier: ComplexPair;
  /** At a torus point, only its real part is the same in all coordinates. */
  readonly value: ComplexPair;
  /** The error that the differences cause. */
  readonly error: number;
  /** About the size of the terms whose sum it is. A relative error of the orbit acts on these. */
  readonly terms: number;
}

/** The effect of an error of unknown sign is the mean of so many seeded ones, each solved to this `tolerance`. */
const SEEDED = { count: 2, tolerance: 1e-5 };
/** An absent population has less than this share in an eigenfunction that leaves it absent. */
const ROUNDING = 1e-6;

/** The largest value of each state in a profile, in units. */
function peaksOf(profile: Parts, units: Float64Array): Float64Array {
  const peaks = new Float64Array(units.length);
  for (const part of profile)
    for (let k = 0, i = 0; k < part.length; k++, i = k % units.length)
      peaks[i] = Math.max(peaks[i], Math.abs(part[k]) / units[i]);
  return peaks;
}

/** The mean of |v|² over a period, in the states of the model. */
function meanSquare({ coordinates }: Family, { mesh, u }: Orbit, profile: Parts): number {
  let sum = 0;
  mesh.quadrature().forEach((weight, node) => {
    for (let i = 0, k = node * mesh.n; i < mesh.n; i++, k++) {
      const stretch = stretchOf(coordinates[i], u[PROFILE + k]);
      for (const part of profile) sum += weight * (stretch * part[k]) ** 2;
    }
  });
  return sum;
}

/** The periodic change of an orbit that cancels a residual. Unless the orbit is forced, its period changes and its phase does not. */
function periodicTerm(family: Family, { mesh, u }: Orbit, shooting: Shooting, residual: Float64Array): Term {
  const { collocation } = shooting;
  const term = { order: 2, harmonic: 0, multiplier: [1, 0] as ComplexPair } as const;
  if (family.turns)
    return {
      ...term,
      profile: [solverOf(family.system, shooting, [], []).solve(heap.put(residual), [], TOLERANCE)],
    };
  const phase = new Float64Array(1 + mesh.length);
  phase.set(mesh.pairing(u.subarray(PROFILE), collocation.units), 1);
  const size = norm(phase.map((x, k) => (k > 0 ? x * collocation.units[(k - 1) % mesh.n] : 0)));
  const unknown = { column: collocation.field(BY_PERIOD), unit: u[PERIOD] / 2 };
  const solver = solverOf(family.system, shooting, [unknown], [scale(phase, 1 / size)]);
  const change = solver.solve(heap.put(residual), [0], TOLERANCE);
  return { ...term, profile: [change.subarray(1)], period: change[0] };
}

/** `guess` is near the critical multiplier. `step` is the largest perturbation, in the units of the states. */
export function cubicTerm(family: Family, orbit: Orbit, guess: ComplexPair, step: number): CubicTerm {
  const units = unitsOf(family, orbit);
  const shooting = new Shooting(new Collocation(family, orbit.mesh, units), orbit.u);
  const { multiplier, profile, shift } = eigenfunctionAt(shooting, guess);
  const peaks = peaksOf(profile, units);
  const peak = largest(peaks);
  for (const part of profile) {
    scale(part, 1 / peak);
    peaks.forEach((own, i) => {
      if (family.absent[i] && own < ROUNDING * peak)
        for (let k = i; k < part.length; k += units.length) part[k] = 0;
    });
  }
  const series = new ResidualSeries(shooting, orbit, { order: 1, harmonic: 1, multiplier, profile });
  const second = series.second(step);
  const [constant, ...doubled] = series.split(second.value);
  const terms = [periodicTerm(family, orbit, shooting, constant)];
  if (doubled.length > 0)
    terms.push({ order: 2, harmonic: 2, ...responseTo(shooting, times(multiplier, multiplier), doubled) });
  const reach = Math.max(1, ...terms.map((term) => largest(peaksOf(term.profile, units))));
  const third = series.third(terms, step / Math.sqrt(reach));

  // The normal form of a torus has ξ v and its conjugate, which is 2 Re(ξ v).
  const factor = (peak * profile.length ** 2) / (meanSquare(family, orbit, profile) * orbit.u[PERIOD]);
  const effect = (residual: Float64Array, tolerance?: number): ComplexPair =>
    times(shift(series.split(residual), tolerance), [factor, 0]);
  const value = effect(third.value);
  const random = new Random();
  const seeded = (sizes: Float64Array): number => {
    const sample = (): number =>
      modulus(
        effect(
          third.value.map((_, k) => random.next() * sizes[k % sizes.length]),
          SEEDED.tolerance,
        ),
      );
    return Math.hypot(...Array.from({ length: SEEDED.count }, sample));
  };
  const size = Math.max(modulus(value), seeded(third.value));
  const error =
    modulus(effect(third.change, SEEDED.tolerance)) +
    seeded(third.rounding) +
    Math.min(1, second.error) * size;
  return { multiplier, value, error, terms: size };
}
