// The normal form z' = λ z + c1 z |z|² at a Hopf point (Bosschaert, Janssens and Kuznetsov 2020):
//   c1 = ½ pᵀ [C(φ, φ, φ̄) + B(φ̄, h20) + 2 B(φ, h11)],   φ(θ) = exp(iωθ) q,   Δ(iω) q = 0,   pᵀ Δ'(iω) q = 1,
//   h20(θ) = exp(2iωθ) Δ(2iω)⁻¹ B(φ, φ),   h11 = Δ(0)⁻¹ B(φ, φ̄),
// where B and C are the second and third derivatives of the right-hand side.
import { Complex } from "complex.js";
import { ComplexLu, type ComplexVector } from "../linalg/complex-lu.js";
import { ScaledLu } from "../linalg/lu.js";
import { addScaled, type ComplexPair, unitVector } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { Characteristic } from "./characteristic.js";
import { HigherTerms, join, split } from "./higher-terms.js";
import { Linearisation } from "./linearisation.js";
import { complexOf, lengthOf, times } from "./pencil.js";
import { symbolOf } from "./terms.js";

export interface NormalForm {
  /** Re c1 / ω for an eigenvector of unit length. Negative at a supercritical point. */
  lyapunov: number;
  /** For an eigenvector whose first component is 1, or whose largest is if the first is 0. */
  c1: ComplexPair;
  /** dλ/dp along the branch. */
  rootSpeed: ComplexPair;
  /** Cycles with |z| = ε lie at a parameter offset of mu2 ε². */
  mu2: number;
  /** Their critical Floquet exponent is beta2 ε². */
  beta2: number;
  /** Their period is (2π/ω) (1 + T2 ε²). */
  T2: number;
}

/** The flow on the centre manifold, z' = iωz + g20 z²/2 + g11 z z̄ + g02 z̄²/2 + g21 z² z̄/2 + ... (Hassard, Kazarinoff and Wan 1981). */
export type CentreCoefficients = Record<"g20" | "g11" | "g02" | "g21", ComplexPair>;

/** A Hopf point, with the eigenvector that its normal form refers to. */
export interface Hopf {
  readonly value: number;
  readonly state: Float64Array;
  readonly omega: number;
  /** dx/dp along the branch. */
  readonly drift: Float64Array;
  readonly eigenvector: ComplexVector;
  readonly form: NormalForm;
  readonly centre: CentreCoefficients;
}

/** A component of an eigenvector below this share of the largest, in scaled units, is zero. */
const ZERO_COMPONENT = 1e-9;

const conjugate = ({ re, im }: ComplexVector): ComplexVector => ({ re, im: im.map((x) => -x) });

/** Each term of c1 has passed through eigenvectors and linear systems, which cost about this many roundings. */
const ROUNDINGS = 50;
/** No Hopf point is located better than to this share of ω in the real part of its root. */
const LEAST_GROWTH = 1e-12;
/** The error of a location is itself an estimate, so the coefficient is tried this many times as far away. */
const LOCATION_SAFETY = 3;

/** The eigenvector and normal form at an equilibrium with the simple root iω. Degenerate figures are not finite. */
export function analyseHopf(system: System, value: number, state: Float64Array, omega: number): Hopf {
  return expand(system, value, state, omega).hopf;
}

/**
 * The errors of the real part of c1 and of the whole: the rounding of its terms, and its change over the distance by
 * which the point may be misplaced.
 */
export function coefficientErrors(
  system: System,
  hopf: Hopf,
  valueError: number,
): { real: number; whole: number } {
  const { value, state, omega, form, drift } = hopf;
  const least =
    (LEAST_GROWTH * omega) /
    Math.max(Math.abs(form.rootSpeed[0]), omega / (Math.abs(value) + system.sizes[system.n]));
  // The model may not exist beyond an end of the range.
  const inwards = system.free && 2 * value > system.free.low + system.free.high ? -1 : 1;
  const shift = inwards * LOCATION_SAFETY * Math.max(valueError, least);
  // At a zero root the branch has no slope, and the point is tried again where it is.
  const moved = Number.isFinite(shift + form.rootSpeed[1])
    ? expand(system, value + shift, addScaled(state.slice(), shift, drift), omega + shift * form.rootSpeed[1])
    : expand(system, value, state, omega);
  const [re, im] = moved.hopf.form.c1.map((x, k) => Math.abs(x - form.c1[k]));
  const rounding = moved.rounding();
  return { real: re + rounding, whole: Math.hypot(re, im) + rounding };
}

/**
 * The unit null vectors of Δ(iω) and of its transpose. Each is the response to forcing the one state that takes the
 * largest part in the oscillation. What is left of Δ q then lies in that equation alone, so small components are accurate.
 */
function nullVectors(matrix: Characteristic, omega: number): { right: Complex[]; left: Complex[] } {
  const transposed = new ComplexLu(matrix.n);
  const lu = matrix.at(0, omega);
  transposed.re.set(lu.re);
  transposed.im.set(lu.im);
  transposed.transpose();
  transposed.factor();
  lu.factor();
  const [q, p] = [lu, transposed].map((factors) => join(factors.nullVector()).map((z) => z.abs()));
  const response = (factors: ComplexLu, own: number[], adjoint: number[]): Complex[] => {
    const shares = adjoint.map((x, i) => x * Math.max(own[i], ZERO_COMPONENT));
    const vector = factors.solve(complexOf(unitVector(matrix.n, shares.indexOf(Math.max(...shares)))));
    return join(times([1 / lengthOf(vector), 0], vector));
  };
  return { right: response(lu, q, p), left: response(transposed, p, q) };
}

function expand(
  system: System,
  value: number,
  state: Float64Array,
  omega: number,
): { hopf: Hopf; rounding(): number } {
  const { dynamics, n } = system;
  const here = new Linearisation(system, state, value);
  const linear = here.terms();
  const { matrix, units } = Characteristic.balanced(linear, system.sizes.slice(0, n));
  const { slopes } = system.delaysAt(value);
  const terms = new HigherTerms(here, 3 * omega);
  const root = new Complex(0, omega);

  const history = (v: readonly Complex[], frequency: number): ComplexVector =>
    terms.history(frequency, [split(v)]);
  const response = (forcing: readonly Complex[], frequency: number): ComplexVector => {
    const scaled = split(forcing.map((z, i) => z.div(units[i] * matrix.rate)));
    return history(
      join(matrix.factored(0, frequency).solve(scaled)).map((z, i) => z.mul(units[i])),
      frequency,
    );
  };

  const { right, left } = nullVectors(matrix, omega);
  const mode = right.map((z, i) => (z.abs() > ZERO_COMPONENT ? z.mul(units[i]) : Complex.ZERO));
  const anchor = mode[0].isZero() ? mode.reduce((a, b) => (b.abs() > a.abs() ? b : a)) : mode[0];
  const q = mode.map((z) => z.div(anchor));
  const phi = history(q, omega);
  const p = left.map((z, i) => z.div(units[i]));
  const pair = (v: readonly Complex[]): Complex =>
    v.reduce((sum, z, i) => sum.add(z.mul(p[i])), Complex.ZERO);
  const normaliser = linear.reduce(
    (sum, term) =>
      sum.sub(
        p[term.row]
          .mul(q[term.column])
          .mul(...symbolOf(term, 0, omega, 1))
          .mul(term.value),
      ),
    pair(q),
  );

  const quadratic = [terms.second(phi, phi), terms.second(phi, conjugate(phi))];
  const h20 = response(quadratic[0], 2 * omega);
  const h11 = response(quadratic[1], 0);
  const parts = [
    terms.third(phi),
    terms.second(conjugate(phi), h20),
    terms.second(phi, h11).map((z) => z.mul(2)),
  ];
  const c1 = parts.reduce((sum, part) => sum.add(pair(part)), Complex.ZERO).div(normaliser.mul(2));
  const rounding = (): number => {
    const cubic = terms.errors(phi, phi).subarray(n);
    const [twice, steady] = [terms.errors(phi, h20), terms.errors(phi, { re: h11.re, im: h11.re })];
    const inRow = (i: number): number =>
      cubic[i] +
      twice[i] +
      2 * steady[i] +
      ROUNDINGS * dynamics.precision * parts.reduce((sum, part) => sum + part[i].abs(), 0);
    return p.reduce((sum, z, i) => sum + z.abs() * inRow(i), 0) / (2 * normaliser.abs());
  };

  const drift = new ScaledLu(here.jacobian(), units).solve(here.slope.map((x) => -x));
  const along = terms.history(0, [complexOf(drift)]);
  along.re[terms.samples.length] = 1;
  // The functionals know how the parameter moves their delays. This is pᵀ Σ τ_j' A_j φ(-τ_j) for the constant ones.
  const stretch = here.entries.reduce((sum, entry, e) => {
    const k = dynamics.columns[e];
    const factor = entry * (slopes[dynamics.inputs[k].delay] ?? 0);
    return sum.add(p[dynamics.rows[e]].mul(phi.re[k], phi.im[k]).mul(factor));
  }, Complex.ZERO);
  const speed = pair(terms.second(phi, along)).sub(root.mul(stretch)).div(normaliser);

  const mu2 = -c1.re / speed.re;
  const squaredLength = q.reduce((sum, z) => sum + z.abs() ** 2, 0);
  const form: NormalForm = {
    lyapunov: c1.re / (omega * squaredLength),
    c1: [c1.re, c1.im],
    rootSpeed: [speed.re, speed.im],
    mu2,
    beta2: 2 * c1.re,
    T2: -(c1.im + mu2 * speed.im) / omega,
  };
  const [g20, g11, g02] = [...quadratic, quadratic[0].map((z) => z.conjugate())].map((v) =>
    pair(v).div(normaliser),
  );
  // c1 = i/(2ω) (g20 g11 - 2 |g11|² - |g02|²/3) + g21/2.
  const g21 = c1.mul(2).sub(
    g20
      .mul(g11)
      .sub(2 * g11.abs() ** 2 + g02.abs() ** 2 / 3)
      .mul(0, 1 / omega),
  );
  const plain = (z: Complex): ComplexPair => [z.re, z.im];
  const centre = { g20: plain(g20), g11: plain(g11), g02: plain(g02), g21: plain(g21) };
  return { hopf: { value, state, omega, drift, eigenvector: split(q), form, centre }, rounding };
}
