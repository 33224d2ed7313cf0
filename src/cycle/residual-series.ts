// The second and third Taylor coefficients of the collocation residual along a perturbation of an orbit,
//   Σ ε^order Re(exp(i harmonic φ) y(t)),  with y(t + T) = μ y(t) in each term.
// They come from values of the residual alone, by Richardson's extrapolation, so every kind of equation has them.
import { ComputationError, tried } from "../errors.js";
import { extrapolate, type Limit } from "../linalg/extrapolation.js";
import { addScaled, type ComplexPair, polar, quotient, scale, shifted } from "../linalg/vector.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { type Orbit, risesOf } from "./orbit.js";
import type { Mode, Parts } from "./quasi-periodic.js";
import type { Shooting } from "./shooting.js";

export interface Term extends Mode {
  readonly order: 1 | 2;
  readonly harmonic: number;
  /** The change of the period that goes with it. */
  readonly period?: number;
}

/** The even part of the residual at this step is nothing but rounding. */
const TINY = 1e-11;
/** A perturbation moves the delays too, so the history reaches back further than they do by this share of them and of a period. */
const SPARE = 0.1;
/** Three directions φ, each with both signs, tell the harmonics up to the third apart. A real eigenfunction has one. */
const DIRECTIONS = 3;

/** The vector of a coefficient lists its harmonics, part after part. */
export class ResidualSeries {
  private readonly directions: number;
  private readonly periods: number;
  /** The history and the residual of the orbit itself. */
  private readonly history: Float64Array;
  private readonly residual: Float64Array;
  private readonly rounding: Float64Array;

  constructor(
    private readonly shooting: Shooting,
    private readonly orbit: Orbit,
    private readonly first: Term,
  ) {
    const { n, nodes } = orbit.mesh;
    this.directions = first.profile.length > 1 ? DIRECTIONS : 1;
    this.periods = 1 + Math.ceil(SPARE - ((1 + SPARE) * shooting.earliest(0)) / nodes);
    this.history = new Float64Array((this.periods * nodes + 1) * n);
    const rises = risesOf(orbit);
    for (let back = this.periods - 1, at = 0; back >= 0; back--, at += nodes * n) {
      this.history.set(orbit.u.subarray(PROFILE), at);
      for (let k = 0; rises.some(Boolean) && k < orbit.mesh.length; k++)
        this.history[at + k] -= back * rises[k % n];
    }
    this.residual = this.residualAt([], 0, 0);
    const [even, odd] = [1, -1].map((sign) => this.part([first], TINY, 0, sign));
    // States that are zero on the orbit show no rounding there, but their perturbation has some.
    this.rounding = even.map((x, k) => Math.abs(x) + (Number.EPSILON * Math.abs(odd[k])) / TINY);
  }

  /** The even part over h², which is the constant part and then, if the eigenfunction is complex, the second harmonic. */
  even(h: number): Float64Array {
    return scale(this.harmonics([this.first], h, [0, 2]), h ** -2);
  }

  /** The first harmonic over h, with the terms of order 2. */
  odd(terms: readonly Term[], h: number): Float64Array {
    return scale(this.harmonics([this.first, ...terms], h, [1]), 1 / h);
  }

  /** The coefficient of order 2, from steps up to the given one. */
  second(step: number): Limit {
    return this.limit(step, 2, this.directions, (h) => this.even(h));
  }

  /** The coefficient of order 3. */
  third(terms: readonly Term[], step: number): Limit {
    const known = new Map<number, Float64Array>();
    const odd = (h: number): Float64Array => {
      const part = known.get(h) ?? this.odd(terms, h);
      known.set(h, part);
      return part;
    };
    return this.limit(step / 2, 3, this.first.profile.length, (h) =>
      scale(shifted(odd(2 * h), -1, odd(h)), 1 / (3 * h * h)),
    );
  }

  /** A vector of a coefficient as its parts. */
  split(vector: Float64Array): Parts {
    const { length } = this.residual;
    return Array.from({ length: vector.length / length }, (_, k) =>
      vector.subarray(k * length, (k + 1) * length),
    );
  }

  /** A step that leaves the domain of the model is too long. */
  private limit(step: number, order: number, parts: number, quotientAt: (h: number) => Float64Array): Limit {
    const { mesh } = this.orbit;
    const noise = new Float64Array(parts * this.rounding.length);
    for (const part of this.split(noise)) part.set(this.rounding);
    // Each equation is times the width of its interval, and the intervals at a corner are narrow.
    const densities = new Float64Array(noise.length);
    for (let j = 0, size = mesh.n * mesh.basis.degree; j < parts * mesh.intervals; j++)
      densities.fill(1 / mesh.width(j % mesh.intervals), j * size, (j + 1) * size);
    const limit = extrapolate((h) => tried(() => quotientAt(h)), step, noise, order, densities);
    if (!limit) throw new ComputationError("the model is not defined around the orbit");
    return limit;
  }

  /** Some harmonics in φ of the residual, which are all even or all odd. */
  private harmonics(terms: readonly Term[], h: number, wanted: readonly number[]): Float64Array {
    const { directions } = this;
    const angles = Array.from({ length: directions }, (_, j) => (Math.PI * j) / directions);
    const parts = angles.map((angle) => this.part(terms, h, angle, wanted[0] % 2 ? -1 : 1));
    if (directions === 1) return parts[0];
    const rows = wanted.flatMap((k): ((angle: number) => number)[] =>
      k === 0 ? [() => 1] : [(angle) => 2 * Math.cos(k * angle), (angle) => -2 * Math.sin(k * angle)],
    );
    const all = new Float64Array(rows.length * this.residual.length);
    this.split(all).forEach((sum, k) => {
      for (const [j, angle] of angles.entries()) addScaled(sum, rows[k](angle) / directions, parts[j]);
    });
    return all;
  }

  /** The even (`sign` 1) or the odd part in ε of the change of the residual. */
  private part(terms: readonly Term[], h: number, angle: number, sign: number): Float64Array {
    const sum = addScaled(this.residualAt(terms, h, angle), sign, this.residualAt(terms, -h, angle));
    return addScaled(scale(sum, 0.5), -(1 + sign) / 2, this.residual);
  }

  /** The derivative on the left side is linear, so it stays that of the orbit, and adds no rounding. */
  private residualAt(terms: readonly Term[], h: number, angle: number): Float64Array {
    const { collocation } = this.shooting;
    const { n, nodes, length } = this.orbit.mesh;
    const u = this.orbit.u.slice();
    const history = this.history.slice();
    for (const { order, harmonic, multiplier, profile, period = 0 } of terms) {
      u[PERIOD] += h ** order * period;
      let factor: ComplexPair = polar(h ** order, harmonic * angle);
      for (let back = 0; back < this.periods; back++, factor = quotient(factor, multiplier)) {
        const start = (this.periods - 1 - back) * nodes * n;
        const own = history.subarray(start, start + (back === 0 ? length : length - n));
        addScaled(own, factor[0], profile[0]);
        if (profile[1]) addScaled(own, -factor[1], profile[1]);
      }
    }
    collocation.evaluate(u, undefined, history);
    return collocation.residual;
  }
}
