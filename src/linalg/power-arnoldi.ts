// Eigenvalues of an operator M from Arnoldi's method on a power of it. Where many lie near a circle, their powers are far
// apart, so a much smaller Krylov space holds them. Which root of each power is meant shows in its eigenvector.
import { Arnoldi, type Krylov } from "./arnoldi.js";
import type { Factor } from "./dominant.js";
import { heap, kernels } from "./heap.js";
import { Random } from "./random.js";
import { type ComplexPair, dot, modulus } from "./vector.js";

/** An eigenvector must show its eigenvalue to this share. It does not if it mixes two whose powers coincide. */
const AGREEMENT = 1e-5;

export interface Repeated {
  readonly power: number;
  /** Writes the images of x under the operator and under its power. */
  apply(x: number, once: number, out: number): void;
}

export class PowerArnoldi implements Krylov {
  private readonly arnoldi: Arnoldi;
  /** A seeded functional on each basis vector, and on its image under M. */
  private readonly before: number[] = [];
  private readonly after: number[] = [];
  /** For each of the last `values`: the Ritz value of the power, and what its Ritz vector shows. */
  private known = new Map<ComplexPair, { power: ComplexPair; shown?: ComplexPair }>();

  private readonly power: number;

  /** The images of the `repeated` operator may have parts along the vectors that the `factor` deflates. */
  constructor({ size, deflated }: Factor, repeated: Repeated) {
    const [probe, once] = [heap.put(new Random(size).vector(size)), heap.allocate(size)];
    const deflate = (x: number): void => {
      for (const vector of deflated) kernels.addTo(x, -kernels.innerProduct(x, vector, size), vector, size);
    };
    const apply = (x: number, out: number): void => {
      repeated.apply(x, once, out);
      deflate(out);
      this.before.push(kernels.innerProduct(probe, x, size));
      this.after.push(kernels.innerProduct(probe, once, size));
    };
    deflate(probe);
    this.power = repeated.power;
    this.arnoldi = new Arnoldi([{ size, deflated, apply }], 1);
  }

  get dimension(): number {
    return this.arnoldi.dimension;
  }

  get exhausted(): boolean {
    return this.arnoldi.exhausted;
  }

  growTo(dimension: number): void {
    this.arnoldi.growTo(dimension);
  }

  /** These have the right moduli, and the angles of the powers. `eigenvalues` corrects those. */
  values(): ComplexPair[] {
    this.known = new Map(
      this.arnoldi.values().map((power) => {
        const factor = modulus(power) ** (1 / this.power - 1);
        return [factor < Infinity ? [factor * power[0], factor * power[1]] : power, { power }];
      }),
    );
    return [...this.known.keys()];
  }

  residual(value: ComplexPair, sum?: number): number {
    const own = this.known.get(value) ?? { power: value };
    const residual = this.arnoldi.residual(own.power, sum, ({ re, im }) => {
      const [[a, b], [c, d]] = [this.after, this.before].map((row) =>
        [re, im].map((part) => dot(part, Float64Array.from(row))),
      );
      own.shown = [(a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)];
    });
    return (residual * modulus(value)) / (this.power * modulus(own.power));
  }

  combine(coordinates: number): number {
    return this.arnoldi.combine(coordinates);
  }

  remainder(): number {
    return this.arnoldi.remainder() ** (1 / this.power);
  }

  /** The eigenvalues that some of the `values` stand for, once `residual` has seen the upper ones. Nothing, if one is in doubt. */
  eigenvalues(values: readonly ComplexPair[]): ComplexPair[] | undefined {
    const found: ComplexPair[] = [];
    for (const value of values.filter(([, im]) => im >= 0)) {
      const [re, im] = this.known.get(value)?.shown ?? [Number.NaN, 0];
      const [size, own] = [modulus(value), Math.atan2(value[1], value[0])];
      const turns = Math.round((this.power * Math.atan2(im, re) - own) / (2 * Math.PI));
      const angle = (own + 2 * Math.PI * turns) / this.power;
      const [x, y] = [size * Math.cos(angle), value[1] && size * Math.sin(angle)];
      if (!(Math.hypot(x - re, size * Math.sin(angle) - im) < AGREEMENT * size)) return undefined;
      if (value[1] === 0 && Math.abs(im) > AGREEMENT * size) return undefined;
      found.push([x, y]);
      if (value[1] > 0) found.push([x, -y]);
    }
    return found;
  }
}
