// Legendre polynomials and their quadrature rules.

/** The Legendre polynomials of degrees 0 to `degree` at x in [-1, 1]. */
export function legendre(degree: number, x: number): number[] {
  const values = [1, x];
  for (let k = 1; k < degree; k++) values.push(((2 * k + 1) * x * values[k] - k * values[k - 1]) / (k + 1));
  return values;
}

/** From the asymptotic guess, Newton's method reaches a Gauss point to rounding within these iterations. */
const ITERATIONS = 6;

/** Gauss-Legendre quadrature on [0, 1]. */
export function gauss(count: number): { points: Float64Array; weights: Float64Array } {
  const points = new Float64Array(count);
  const weights = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    let x = -Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    let slope = 0;
    for (let iteration = 0; iteration < ITERATIONS; iteration++) {
      const values = legendre(count, x);
      slope = (count * (x * values[count] - values[count - 1])) / (x * x - 1);
      x -= values[count] / slope;
    }
    points[i] = (1 + x) / 2;
    weights[i] = 1 / ((1 - x * x) * slope * slope);
  }
  return { points, weights };
}

/** Newton's method for Radau's points reaches rounding within these iterations, with slopes from differences over this step. */
const NEWTON = { iterations: 8, step: 1e-6 };

/** The points of Radau's rule on [0, 1], of which the last is 1. */
export function radauPoints(count: number): Float64Array {
  const { iterations, step: h } = NEWTON;
  const f = (x: number): number => legendre(count, x)[count] - legendre(count, x)[count - 1];
  return Float64Array.from({ length: count }, (_, j) => {
    let x = Math.cos((2 * Math.PI * (count - 1 - j)) / (2 * count - 1));
    for (let i = 0; i < iterations && j < count - 1; i++) x -= (f(x) * (2 * h)) / (f(x + h) - f(x - h));
    return (1 + x) / 2;
  });
}
