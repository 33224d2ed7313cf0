// The cubic coefficient of the periodic normal form, on one mesh. With the eigenfunction v, solutions on the centre manifold are
//   x + ε Re(exp(iφ) v) + ε² (h0 + Re(exp(2iφ) h2)) + ...,
// and their period is T + ε² T2. The second order of the equations gives h0, T2 and h2. The first harmonic of their third
// order has a solution only if the multiplier moves, and the coefficient is that change of log μ over the period.
import { BY_PERIOD } from "../kernels/layout.js";
import { heap } from "../linalg/heap.js";
import { Random } from "../linalg/random.js";
import {
  type ComplexPair,
  largest,
  modulus,
  norm,
  product,
  scale,
  separation,
  shifted,
  times,
} from "../linalg/vector.js";
import { Collocation, PERIOD, PROFILE } from "./collocation.js";
import { stretchOf } from "./coordinates.js";
import { solverOf } from "./drift.js";
import { type Family, type Orbit, unitsOf } from "./orbit.js";
import { type Eigenfunction, eigenfunctionAt, type Parts, responseTo } from "./quasi-periodic.js";
import { ResidualSeries, type Term } from "./residual-series.js";
import { Shooting } from "./shooting.js";

export interface CubicTerm {
  readonly multiplier: ComplexPair;
  /** At a torus point, only its real part is the same in all coordinates. */
  readonly value: ComplexPair;
  /** The shortest step that has reached a corner of the right-hand side, or infinity. */
  readonly corner: number;
  /**
   * The error that the differences and the solves cause, and about the size of the `terms` whose sum the value is. An error
   * of the orbit acts on those. It needs the heap as the value has left it.
   */
  errors(): { error: number; terms: number };
}

/** The relative residual of the periodic solve, which is the least that rounding allows. */
const TOLERANCE = 1e-10;
/** The effect of an error of unknown sign is measured on so many seeded ones. */
const SEEDS = 2;
/** The estimates of the errors count so many times: in the limit, and at finite amplitudes. */
const SAFETY = { limit: 10, amplitudes: 2 };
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

/** The critical eigenfunction of an orbit, with the steps from it to the coefficient. */
export class CentreManifold {
  private readonly shooting: Shooting;
  private readonly eigenfunction: Eigenfunction;
  private readonly series: ResidualSeries;
  /** The largest value of the eigenfunction before it was scaled to 1, and the coefficient that moves log μ by 1 at that amplitude. */
  private readonly peak: number;
  private readonly unit: number;

  /** `guess` is near the critical multiplier. Steps are the largest perturbation, in the units of the states. */
  constructor(
    private readonly family: Family,
    private readonly orbit: Orbit,
    guess: ComplexPair,
  ) {
    const units = unitsOf(family, orbit);
    this.shooting = new Shooting(new Collocation(family, orbit.mesh, units), orbit.u);
    this.eigenfunction = eigenfunctionAt(this.shooting, guess);
    const { multiplier, profile } = this.eigenfunction;
    const peaks = peaksOf(profile, units);
    const peak = largest(peaks);
    const zero = family.absent.map((absent, i) => absent && peaks[i] < ROUNDING * peak);
    for (const part of profile)
      for (let k = 0; k < part.length; k++) part[k] = zero[k % zero.length] ? 0 : part[k] / peak;
    this.series = new ResidualSeries(this.shooting, orbit, { order: 1, harmonic: 1, multiplier, profile });
    // The normal form of a torus has ξ v and its conjugate, which is 2 Re(ξ v).
    this.peak = peak;
    this.unit = profile.length ** 2 / (meanSquare(family, orbit, profile) * orbit.u[PERIOD]);
  }

  /** The coefficient of a smooth model, in the limit of small steps. */
  inLimit(step: number): CubicTerm {
    const second = this.series.second(step);
    const { terms, height, reach } = this.secondOrder(second.value);
    const third = this.series.third(terms, step / reach);
    const value = this.effect(third.value);
    const errors = (): { error: number; terms: number } => {
      const size = Math.max(modulus(value), this.seededEffect(third.value));
      // Terms of order 2 that are only rounding have no relative accuracy, and no effect.
      const differences =
        modulus(this.effect(third.truncation, true)) +
        this.seededEffect(third.rounding) +
        Math.min(1, second.error, height) * size;
      // Terms may cancel at each point. They are then taken to move log μ by about 1 at an amplitude of one unit.
      const solves = TOLERANCE * (size + reach ** 2 * this.unit);
      return { error: SAFETY.limit * (differences + solves), terms: size };
    };
    const corner = Math.min(second.corner, third.corner * reach);
    return { multiplier: this.eigenfunction.multiplier, value, corner, errors };
  }

  /**
   * The coefficient from the growth rates at three finite amplitudes. Where the orbit crosses a corner, the derivatives
   * have delta functions, which only steps that span many collocation points take in.
   */
  atAmplitudes(step: number): CubicTerm {
    const longest = step / this.secondOrder(this.series.even(step)).reach;
    const steps = [longest, longest / 2, longest / 4];
    const odd = steps.map((h) => this.series.odd(this.secondOrder(this.series.even(h)).terms, h));
    const quotients = [1, 2].map((k) => scale(shifted(odd[k - 1], -1, odd[k]), 1 / (3 * steps[k] ** 2)));
    const [far, value] = quotients.map((quotient) => this.effect(quotient));
    const errors = () => ({ error: SAFETY.amplitudes * separation(far, value), terms: modulus(value) });
    return { multiplier: this.eigenfunction.multiplier, value, corner: Infinity, errors };
  }

  /** The terms that cancel the residual of order 2, their largest value in units, and the factor by which they shorten the step. */
  private secondOrder(residual: Float64Array): { terms: Term[]; height: number; reach: number } {
    const { family, orbit, shooting } = this;
    const { multiplier } = this.eigenfunction;
    const [constant, ...doubled] = this.series.split(residual);
    const terms = [periodicTerm(family, orbit, shooting, constant)];
    if (doubled.length > 0)
      terms.push({ order: 2, harmonic: 2, ...responseTo(shooting, times(multiplier, multiplier), doubled) });
    const peaks = terms.map(({ profile }) => largest(peaksOf(profile, shooting.collocation.units)));
    const height = Math.max(...peaks);
    return { terms, height, reach: Math.sqrt(Math.max(1, height)) };
  }

  /** What a residual of order 3 adds to the coefficient. */
  private effect(residual: Float64Array, rough = false): ComplexPair {
    return times(this.eigenfunction.shift(this.series.split(residual), rough), [this.peak * this.unit, 0]);
  }

  /** The same for a residual of which only the sizes are known. */
  private seededEffect(sizes: Float64Array): number {
    const effects = Array.from({ length: SEEDS }, (_, seed) =>
      modulus(this.effect(product(new Random(seed).vector(sizes.length), sizes), true)),
    );
    return Math.hypot(...effects);
  }
}
