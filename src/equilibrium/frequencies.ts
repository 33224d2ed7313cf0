// For x' = A x + B x(t - τ): the pairs (ω, θ) with det(iω - A - exp(-iθ) B) = 0, at which roots can cross the axis.
// For det Δ = P + Q exp(-λτ), ω is a root of |P|² - |Q|² and exp(-iθ) = -P/Q. For any det Δ, iω is an eigenvalue of
// (X, Y) ↦ (A X + B Y, -X Bᵀ - Y Aᵀ) (Louisell 2001), so no frequency is missed.
import { Complex } from "complex.js";
import { InputError } from "../errors.js";
import { ComplexLu } from "../linalg/complex-lu.js";
import { eigenvalues } from "../linalg/eigenvalues.js";
import { blocksOf } from "./blocks.js";
import type { Characteristic } from "./characteristic.js";
import type { Linearisation } from "./linearisation.js";

export interface Frequency {
  readonly omega: number;
  /** In [0, 2π). It is the angle of exp(-iω power τ). */
  readonly theta: number;
  /** det Δ is a polynomial in exp(-λ power τ). */
  readonly power: number;
  /** The sign of ∂(|P|² - |Q|²)/∂ω: the direction in which a longer delay alone would move the root. */
  readonly sense: number;
  /** Whether ω is so near zero that θ has few digits left. */
  readonly faint: boolean;
}

/** The eigenproblem has twice the square of this size. */
const MAX_LOOP_STATES = 10;
/** Frequencies below this share of the rate are zero, and those below its square root have few digits. */
const LEAST_FREQUENCY = 1e-6;
/** Below this square, a frequency is `faint`. */
const FAINT = LEAST_FREQUENCY / 100;
/** An eigenvalue with a smaller real part is on the axis. Rounding splits a double one by about this much. */
const ON_AXIS = 1e-7;
/** Two solutions are one if `omega` agrees to this share, and the `cosine` between their angles is this near 1. */
const SAME = { omega: 1e-6, cosine: 1e-8 };
/** A frequency that is special to no model, at which the powers in the determinant are read. */
const GENERIC_FREQUENCY = 0.37;
/** Fourier coefficients are rounding below these shares of the constant one (`all` of them, or `one`), or of the `largest`. */
const ABSENT = { all: 1e-14, one: 1e-15, largest: 1e-9 };
/** The angles sampled for each state, which adds at most one wave to the determinant. */
const SAMPLES = 12;
/** Gauss-Newton takes at most so many `steps`, down to a `last` change. It has found a root within the `error`. */
const POLISH = { steps: 30, last: 1e-15, error: 1e-6 };
/** The steps of differences: in the `angle`, and relative to `omega`. */
const DIFFERENCE = { angle: 1e-6, omega: 1e-5 };
export const TURN = 2 * Math.PI;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** One feedback loop, in its own unit of time. */
class Loop {
  private readonly present: Float64Array;
  private readonly delayed: Float64Array;
  private readonly lu: ComplexLu;

  constructor(private readonly block: Characteristic) {
    const { n, rate, terms } = block;
    [this.present, this.delayed] = [new Float64Array(n * n), new Float64Array(n * n)];
    for (const { row, column, delay, value } of terms)
      (delay > 0 ? this.delayed : this.present)[row * n + column] += value / rate;
    this.lu = new ComplexLu(n);
  }

  frequencies(): Frequency[] {
    const power = this.power();
    const found: Frequency[] = [];
    for (const [re, im] of power > 0 ? eigenvalues(this.operator(), 2 * this.block.n ** 2) : []) {
      if (im < LEAST_FREQUENCY || Math.abs(re) > ON_AXIS) continue;
      for (const angle of this.dips(im, power)) {
        const root = this.polish(im, angle, power);
        const same = (other: Frequency): boolean =>
          other.sense === root?.sense &&
          Math.abs(other.omega / root.omega - 1) < SAME.omega &&
          Math.cos(other.theta - root.theta) > 1 - SAME.cosine;
        if (root && !found.some(same)) found.push(root);
      }
    }
    return found;
  }

  private determinant(omega: number, angle: number): Complex {
    const { lu, present, delayed } = this;
    const { n } = this.block;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (let k = 0; k < n * n; k++) {
      lu.re[k] = -present[k] - cos * delayed[k];
      lu.im[k] = sin * delayed[k] + (k % (n + 1) === 0 ? omega : 0);
    }
    const { factor, log } = lu.factor().determinant;
    return new Complex(...factor).mul(Math.exp(log));
  }

  /** The greatest common divisor of the powers of exp(-λτ) in the determinant, from its Fourier coefficients. */
  private power(): number {
    const count = this.block.n + 1;
    const values = Array.from({ length: count }, (_, j) =>
      this.determinant(GENERIC_FREQUENCY, (TURN * j) / count),
    );
    const sizes = values.map((_, k) =>
      values
        .reduce(
          (sum, value, j) => sum.add(value.mul(new Complex({ abs: 1, arg: (TURN * j * k) / count }))),
          Complex.ZERO,
        )
        .abs(),
    );
    const largest = Math.max(...sizes.slice(1));
    return largest < ABSENT.all * sizes[0]
      ? 0
      : sizes.reduce(
          (all, size, k) => (size > ABSENT.largest * largest + ABSENT.one * sizes[0] ? gcd(k, all) : all),
          0,
        );
  }

  private operator(): Float64Array {
    const { present, delayed } = this;
    const { n } = this.block;
    const size = 2 * n * n;
    const matrix = new Float64Array(size * size);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const [x, y] = [(i * n + j) * size, (n * n + i * n + j) * size];
        for (let k = 0; k < n; k++) {
          matrix[x + k * n + j] += present[i * n + k];
          matrix[x + n * n + k * n + j] += delayed[i * n + k];
          matrix[y + i * n + k] -= delayed[j * n + k];
          matrix[y + n * n + i * n + k] -= present[j * n + k];
        }
      }
    }
    return matrix;
  }

  /** The angles, within one period of the determinant, at which its size is locally least. */
  private dips(omega: number, power: number): number[] {
    const count = SAMPLES * this.block.n;
    const angles = Array.from({ length: count }, (_, j) => (TURN * j) / (count * power));
    const sizes = angles.map((angle) => this.determinant(omega, angle).abs());
    return angles.filter(
      (_, j) => sizes[j] <= sizes[(j + 1) % count] && sizes[j] < sizes[(j + count - 1) % count],
    );
  }

  /** Gauss-Newton in the angle alone, since the eigenvalue is as accurate as Newton's method could make ω. */
  private polish(omega: number, guess: number, power: number): Frequency | undefined {
    const step = DIFFERENCE.angle;
    let angle = guess;
    let byAngle = Complex.ZERO;
    for (let i = 0, change = 1; i < POLISH.steps && Math.abs(change) > POLISH.last; i++) {
      byAngle = this.determinant(omega, angle + step)
        .sub(this.determinant(omega, angle - step))
        .div(2 * step);
      change = this.determinant(omega, angle).div(byAngle).re;
      angle -= change;
    }
    if (!(this.determinant(omega, angle).div(byAngle).abs() < POLISH.error)) return undefined;
    const [above, below] = [1, -1].map((sign) =>
      this.determinant(omega * (1 + sign * DIFFERENCE.omega), angle),
    );
    const theta = (((power * angle) % TURN) + TURN) % TURN;
    return {
      omega: omega * this.block.rate,
      theta,
      power,
      sense: Math.sign(byAngle.div(above.sub(below)).im),
      faint: omega * omega < FAINT,
    };
  }
}

/** By falling ω. `delayed` says which of the model's delays are the one delay; the others are zero. */
export function frequenciesOf(linearisation: Linearisation, delayed: readonly boolean[]): Frequency[] {
  return blocksOf(linearisation, Float64Array.from(delayed, Number))
    .filter(({ longestDelay }) => longestDelay > 0)
    .flatMap((block) => {
      if (block.n <= MAX_LOOP_STATES) return new Loop(block).frequencies();
      throw new InputError(
        `A feedback loop has ${block.n} states, and the limit here is ${MAX_LOOP_STATES}. Use diagram --no-cycles.`,
      );
    })
    .sort((a, b) => b.omega - a.omega);
}
