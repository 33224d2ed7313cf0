// Cycles with a period doubling or a torus point at p = 0, whose cubic coefficients are known exactly.
// A complex z = exp(iνt) ζ lives beside an oscillation o = exp(it), and ζ obeys an autonomous equation
//   ζ' = p ζ + (cubic terms) + (a memory of ζ that vanishes where ζ is constant).
// The coefficient of ζ is then the sum of the cubic terms over 1 + d(memory)/dλ. With ν = 1/2, one more term damps Im ζ.
import Complex from "complex.js";
import { expect } from "vitest";
import { diagram, type Model } from "../../src/index.js";
import { near } from "./checks.js";
import { modelOf, ofType } from "./models.js";

export type Type = "period-doubling" | "torus";

export interface Part {
  /** A term in z', and further lines of the model. */
  term: string;
  lines?: string[];
  /** What it adds to the cubic terms, and to their divisor. */
  cubic?: Complex;
  divisor?: Complex;
}

const K = Complex(0.2, 0.15);
const delayed = (delay: string): string => `(0.2 + 0.15*i)*(${delay} - z)`;

/** Each gives a part for a frequency ν. The state w settles at |z|². */
export const PARTS: Record<string, (nu: number) => Part> = {
  "no delay": () => ({ term: "0" }),
  "a second harmonic": (nu) => ({
    term: "(0.7 - 0.9*i)*conj(o)*conj(z)*y(t - 0.8)",
    lines: ["complex y", "y' = o*z^2 - y"],
    cubic: Complex(0.7, -0.9)
      .mul(Complex({ abs: 1, arg: -0.8 * (2 * nu + 1) }))
      .div(1, 2 * nu + 1),
  }),
  "a constant delay": (nu) => ({ term: delayed(`exp(1.3*${nu}*i)*z(t - 1.3)`), divisor: K.mul(1.3) }),
  "a delay of twelve periods": (nu) => ({
    term: `0.01*(exp(77*${nu}*i)*z(t - 77) - z)`,
    divisor: Complex(0.77),
  }),
  "a state-dependent delay": (nu) => ({
    term: delayed(`exp(1.3*${nu}*i)*z(t - 1.3 - 2*w)`),
    cubic: K.mul(0, -2 * nu),
    divisor: K.mul(1.3),
  }),
  "a distributed delay": (nu) => ({
    term: delayed(`integral(exp(${nu}*i*s)*z(t - s), s, 1, 2)`),
    divisor: K.mul(1.5),
  }),
  "a neutral term": (nu) => ({
    term: `0.3*exp(1.1*${nu}*i)*(z'(t - 1.1) - ${nu}*i*z(t - 1.1))`,
    divisor: Complex(-0.3),
  }),
  "a renewal equation": () => ({
    term: "0.3*b*z",
    lines: ["b = integral(w(t - s) + b(t - s)/2, s, 0.5, 1.5)"],
    cubic: Complex(0.6),
  }),
  "an algebraic state": () => ({
    term: "0.9*(q - 1)*z",
    lines: ["init q=1", "solve q: q^3 + q = 2 + w(t - 1)"],
    cubic: Complex(0.9 / 4),
  }),
  "a total": () => ({
    term: "2*(e - 0.5)*z",
    lines: ["init e=0.5, f=0.5", "e' = f - e + w", "f' = e - f - w"],
    cubic: Complex(1),
  }),
  "an unstable state": () => ({
    term: "-3*g*z",
    lines: ["g' = 3*g + w + 0.1*g^2"],
    cubic: Complex(1),
  }),
  "a stiff state": () => ({ term: "0.6*g*z", lines: ["g' = 1000*(w + g^2 - g)"], cubic: Complex(0.6) }),
};

export const frequencyOf = (type: Type): number => (type === "torus" ? 0.37 : 0.5);

const CUBIC = Complex(-0.9, 0.4);

function rateOf(type: Type, { term }: Part, w = "w(t - 0.6)"): string {
  const damping = type === "torus" ? "" : " + (o*conj(z) - z)/2";
  return `(p + ${frequencyOf(type)}*i + (-1.4 + 0.4*i)*(re(z)^2 + im(z)^2) + 0.5*${w})*z + ${term}${damping}`;
}

/** On a torus z = ξ v + its conjugate with |v| = 1, so |z|² = 2 |ξ|². */
export function exactOf(type: Type, { cubic = Complex(0), divisor = Complex(0) }: Part): number {
  const [above, below] = [CUBIC.add(cubic), divisor.add(1)];
  return type === "torus" ? 2 * above.div(below).re : above.re / below.re;
}

export const forcedForm = (type: Type, part: Part): Model =>
  modelOf(
    "par p=-0.02",
    "periodic 2*pi",
    "complex z",
    "o = exp(i*t)",
    `z' = ${rateOf(type, part)}`,
    "w' = re(z)^2 + im(z)^2 - w",
    // A torus that does not feel the forcing still needs one.
    "h' = cos(t) - h",
    ...(part.lines ?? []),
  );

/**
 * The oscillation is a cycle from a Hopf point at p = -1, whose radius and speed depend on z. All states but z are
 * distorted, and U is positive. The eigenfunction gains Im z in W, which adds a half to its mean square.
 */
export const autonomousForm = (type: Type, part: Part): Model =>
  modelOf(
    "par p=-1.05",
    "complex z",
    "init U=1",
    "positive U",
    "u = log(U)",
    "v = V - 0.3*u^2 - u*re(z)*im(z)",
    "w = W - im(z) - u*re(z)^2",
    "o = u + i*v",
    "s2 = re(z)^2 + im(z)^2",
    "do = (p + 1 - u^2 - v^2 + 0.8*s2 + i*(1 + 0.7*s2))*o",
    `dz = ${rateOf(type, part, "w")}`,
    "z' = dz",
    "U' = U*re(do)",
    "V' = im(do) + 0.6*u*re(do) + re(do)*re(z)*im(z) + u*im(z*dz)",
    "W' = s2 - w + im(dz) + re(do)*re(z)^2 + 2*u*re(z)*re(dz)",
    ...(part.lines ?? []),
  );

/** The point of a type at p = 0 in the diagram of a model. */
export function criticalPoint(model: Model, type: Type, low = -0.02, options = {}) {
  const result = diagram(model, { vary: { p: [low, 0.01] }, ...options });
  const points = ofType(result, type).filter(({ value }) => Math.abs(value) < 1e-5);
  expect(points).toHaveLength(1);
  return points[0];
}

/** The coefficient is right, and its error is neither too small nor useless. */
export function hasCoefficient(point, exact: number, tolerance = 1e-6): void {
  near(point.coefficient, exact, tolerance);
  near(point.coefficient, exact, 1, point.coefficientError);
  expect(point.coefficientError).toBeLessThan(100 * tolerance * Math.abs(exact));
  expect(point.criticality).toBe(exact < 0 ? "supercritical" : "subcritical");
}
