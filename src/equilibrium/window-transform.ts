// The transform of a kernel that is constant on a window of length L: K(λ) = (1 - exp(-λL))/(λL).
import type { ComplexPair } from "../linalg/vector.js";
import type { Kernel } from "./transform.js";

/** Below this size of λL, the closed form would cancel, and so many `terms` of the series take its place. */
const SERIES = { below: 2, terms: 26 };

export class WindowTransform implements Kernel {
  readonly abscissa = -Infinity;

  constructor(private readonly length: number) {}

  /** The m-th derivative is (-L)^m ∫ u^m exp(-zu) du over [0, 1], with z = λL. */
  at(re: number, im: number, derivative = 0): ComplexPair {
    const [a, b] = [re * this.length, im * this.length];
    const square = a * a + b * b;
    let [x, y] = [0, 0];
    if (square < SERIES.below ** 2) {
      for (let k = 0, u = 1, v = 0; k < SERIES.terms; k++) {
        [x, y] = [x + u / (derivative + k + 1), y + v / (derivative + k + 1)];
        [u, v] = [(b * v - a * u) / (k + 1), -(a * v + b * u) / (k + 1)];
      }
    } else {
      const [cos, sin] = [Math.exp(-a) * Math.cos(b), -Math.exp(-a) * Math.sin(b)];
      for (let m = 0; m <= derivative; m++) {
        const [u, v] = [(m === 0 ? 1 : m * x) - cos, m * y - sin];
        [x, y] = [(u * a + v * b) / square, (v * a - u * b) / square];
      }
    }
    const factor = (-this.length) ** derivative;
    return [factor * x, factor * y];
  }

  bound(left: number, height: number): number {
    const growth = -left * this.length;
    const mass = growth === 0 ? 1 : Math.expm1(growth) / growth;
    return Math.min(mass, (1 + Math.exp(growth)) / (this.length * Math.hypot(height, Math.max(0, left))));
  }
}
