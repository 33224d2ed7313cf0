// The second and higher derivatives of the right-hand side at an equilibrium.

import { Complex } from "complex.js";
import type { ComplexVector } from "../linalg/complex-lu.js";
import { addScaled } from "../linalg/vector.js";
import type { Linearisation } from "./linearisation.js";
import { addMultiple, complexOf } from "./pencil.js";

export const join = ({ re, im }: ComplexVector): Complex[] => Array.from(re, (x, i) => new Complex(x, im[i]));
export const split = (z: readonly Complex[]): ComplexVector => ({
  re: Float64Array.from(z, ({ re }) => re),
  im: Float64Array.from(z, ({ im }) => im),
});

/** The step, relative to the sizes of the states, with which the fourth and fifth derivatives come from the third. */
const STEP = 2e-3;

/** B and C on complex arguments, from their values on real ones. */
export class HigherTerms {
  private readonly z: Float64Array;
  private readonly units: Float64Array;

  constructor(private readonly here: Linearisation) {
    const { system, state } = here;
    this.z = system.constantInputs(state);
    this.units = Float64Array.of(...system.constantInputs(system.sizes), system.sizes[system.n]);
  }

  second(a: ComplexVector, b: ComplexVector): Complex[] {
    return join({
      re: addScaled(this.bilinear(a.re, b.re), -1, this.bilinear(a.im, b.im)),
      im: addScaled(this.bilinear(a.re, b.im), 1, this.bilinear(a.im, b.re)),
    });
  }

  /** C(φ, φ, φ̄). */
  third({ re, im }: ComplexVector): Complex[] {
    const { n } = this.here.system;
    const part = (v: Float64Array): Float64Array =>
      addScaled(this.forms(re, v), 1, this.forms(im, v)).subarray(n);
    return join({ re: part(re), im: part(im) });
  }

  /** The errors of B(a, b), then those of C(a, a, b). Like parts are paired, and stand for the unlike ones too. */
  errors(a: ComplexVector, b: ComplexVector): Float64Array {
    const { system, value } = this.here;
    const of = (u: Float64Array, v: Float64Array): Float64Array =>
      system.dynamics.higherErrors(this.z, system.parametersAt(value), u, v);
    return addScaled(of(a.re, b.re), 1, of(a.im, b.im)).map((error) => 2 * error);
  }

  /** The derivative of order 2 to 5, as a symmetric form in that many complex arguments. */
  multilinear(args: readonly ComplexVector[]): ComplexVector {
    const order = args.length;
    const sizes = args.map(({ re, im }) =>
      Math.max(...re.map((x, k) => Math.hypot(x, im[k]) / this.units[k])),
    );
    const sum = complexOf(new Float64Array(this.here.system.n));
    const share = sizes.reduce((all, size, k) => (all * size) / (k + 1), 2 ** (1 - order));
    for (let signs = 0; signs < 2 ** (order - 1) && share > 0; signs++) {
      const sign = (k: number): number => ((signs >> k) & 1 ? -1 : 1);
      const { re, im } = args.reduce(
        (all, arg, k) => addMultiple(all, [sign(k) / sizes[k], 0], arg),
        complexOf(new Float64Array(this.units.length)),
      );
      const weight = (args.reduce((all, _, k) => all * sign(k), share) * 2 ** order) / (order + 1);
      // On the ellipse re cos φ + im sin φ, the highest Fourier coefficient is the value at re + i im.
      for (let j = 0; j <= order; j++) {
        const angle = (Math.PI * j) / (order + 1);
        const value = this.directional(
          re.map((x, k) => x * Math.cos(angle) + im[k] * Math.sin(angle)),
          order,
        );
        addMultiple(
          sum,
          [weight * Math.cos(order * angle), weight * Math.sin(order * angle)],
          complexOf(value),
        );
      }
    }
    return sum;
  }

  private directional(direction: Float64Array, order: number): Float64Array {
    const { n } = this.here.system;
    if (order < 4) return this.forms(direction, direction).slice((order - 2) * n, (order - 1) * n);
    const weights = order === 4 ? [1, -8, 0, 8, -1] : [-1, 16, -30, 16, -1];
    return weights.reduce<Float64Array>(
      (sum, weight, k) =>
        addScaled(
          sum,
          weight / (12 * STEP ** (order - 3)),
          this.forms(
            direction,
            direction,
            this.z.map((x, i) => x + (k - 2) * STEP * direction[i]),
          ).subarray(n),
        ),
      new Float64Array(n),
    );
  }

  private forms(u: Float64Array, v: Float64Array, z = this.z): Float64Array {
    const { system, value } = this.here;
    return system.dynamics.higherDerivatives(z, system.parametersAt(value), u, v);
  }

  /** B on real arguments, which list the inputs and then the free parameter. */
  bilinear(a: Float64Array, b: Float64Array): Float64Array {
    return this.forms(a, b).slice(0, this.here.system.n);
  }
}
