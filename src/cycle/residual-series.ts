// The second and third Taylor coefficients of the collocation residual along a perturbation of an orbit,
//   Σ ε^order Re(exp(i harmonic φ) y(t)),  with y(t + T) = μ y(t) in each term.
// They come from values of the residual alone, by Richardson's extrapolation, so every kind of equation has them.
import { ComputationError, isFailure } from "../errors.js";
import { addScaled, type ComplexPair, polar, quotient, scaled, shifted } from "../linalg/vector.js";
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

/** Each vector lists the wanted harmonics, part after part. */
export interface Coefficient {
  readonly value: Float64Array;
  /** What the last extrapolation has changed, and the size of the rounding in each equation. */
  readonly change: Float64Array;
  readonly rounding: Float64Array;
  /** Both, relative to the value. */
  readonly error: number;
}

/** Steps are halved at most so often. An extrapolation uses from `least` to `most` of them, and stops at the relative change `enough`. */
const STEPS = { halvings: 16, least: 3, most: 4, enough: 1e-7 };
/** The even part of the residual at this step is nothing but rounding. */
const TINY = 1e-11;
/** Once an extrapolation has `settled` to this relative change, one that `grows` so much has reached the noise. */
const NOISE = { settled: 1e-4, grows: 10 };
/** A perturbation moves the delays too, so the history reaches back further than they do by this share of them and of a period. */
const SPARE = 0.1;
/** Three directions φ, each with both signs, tell the harmonics up to the third apart. A real eigenfunction has one. */
const DIRECTIONS = 3;

export function largest(x: Float64Array): number {
  let most = 0;
  for (let k = 0; k < x.length; k++) most = Math.max(most, Math.abs(x[k]));
  return most;
}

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
    this.rounding = this.part([first], TINY, 0, 1).map(Math.abs);
  }

  /** The constant part of order 2, and then the second harmonic if the eigenfunction is complex. */
  second(step: number): Coefficient {
    return this.limit(step, 2, (h) => scaled(this.harmonics([this.first], h, [0, 2]), h ** -2));
  }

  /** The first harmonic of order 3, with the terms of order 2. */
  third(terms: readonly Term[], step: number): Coefficient {
    const slopes = new Map<number, Float64Array>();
    const slopeAt = (h: number): Float64Array => {
      const slope = slopes.get(h) ?? scaled(this.harmonics([this.first, ...terms], h, [1]), 1 / h);
      slopes.set(h, slope);
      return slope;
    };
    return this.limit(step / 2, 3, (h) => scaled(shifted(slopeAt(2 * h), -1, slopeAt(h)), 1 / (3 * h * h)));
  }

  /** A vector of a coefficient as its parts. */
  split(vector: Float64Array): Parts {
    const { length } = this.residual;
    return Array.from({ length: vector.length / length }, (_, k) =>
      vector.subarray(k * length, (k + 1) * length),
    );
  }

  /** The limit of a difference quotient that is a series in h². A step that leaves the domain of the model is too long. */
  private limit(step: number, order: number, quotientAt: (h: number) => Float64Array): Coefficient {
    let row: Float64Array[] = [];
    let best: Coefficient | undefined;
    for (let halvings = 0, h = step; halvings <= STEPS.halvings; halvings++, h /= 2) {
      const before = row.slice(0, STEPS.most - 1);
      try {
        row = [quotientAt(h)];
      } catch (error) {
        if (!isFailure(error)) throw error;
        row = [];
        continue;
      }
      for (const [k, earlier] of before.entries())
        row.push(addScaled(scaled(row[k], 1 + 1 / (4 ** (k + 1) - 1)), -1 / (4 ** (k + 1) - 1), earlier));
      if (row.length < STEPS.least) continue;
      const value = row[row.length - 1];
      const change = shifted(value, -1, row[row.length - 2]);
      const rounding = scaled(this.rounding, h ** -order);
      const [size, changed, noise] = [value, change, rounding].map(largest);
      const error = (changed + noise) / size || 0;
      if (!best || error < best.error) best = { value, change, rounding, error };
      if (changed <= STEPS.enough * size + noise) break;
      if (best.error < NOISE.settled && error > NOISE.grows * best.error) break;
    }
    if (!best) throw new ComputationError("the model is not defined around the orbit");
    return best;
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
    return addScaled(scaled(sum, 0.5), -(1 + sign) / 2, this.residual);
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
