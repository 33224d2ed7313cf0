// The normal form z' = λ z + c1 z |z|² at a Hopf point (Bosschaert, Janssens and Kuznetsov 2020):
//   c1 = ½ pᵀ [C(φ, φ, φ̄) + B(φ̄, h20) + 2 B(φ, h11)],   φ(θ) = exp(iωθ) q,   Δ(iω) q = 0,   pᵀ Δ'(iω) q = 1,
//   h20(θ) = exp(2iωθ) Δ(2iω)⁻¹ B(φ, φ),   h11 = Δ(0)⁻¹ B(φ, φ̄),
// where B and C are the second and third derivatives of the right-hand side.
import { Complex } from "complex.js";
import type { ComplexVector } from "../linalg/complex-lu.js";
import { ScaledLu } from "../linalg/lu.js";
import type { ComplexPair } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { Characteristic } from "./characteristic.js";
import { HigherTerms, join, split } from "./higher-terms.js";
import { Linearisation } from "./linearisation.js";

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
  readonly eigenvector: ComplexVector;
  readonly form: NormalForm;
  readonly centre: CentreCoefficients;
}

/** A component of an eigenvector below this share of the largest, in scaled units, is zero. */
const ZERO_COMPONENT = 1e-9;

const conjugate = ({ re, im }: ComplexVector): ComplexVector => ({ re, im: im.map((x) => -x) });

/** The eigenvector and normal form at an equilibrium with the simple root iω. Degenerate figures are not finite. */
export function analyseHopf(system: System, value: number, state: Float64Array, omega: number): Hopf {
  const { dynamics } = system;
  const here = new Linearisation(system, state, value);
  const units = state.map((x, i) => Math.max(Math.abs(x), system.sizes[i]));
  const matrix = Characteristic.scaled(here.terms(), units);
  const { delays, slopes } = system.delaysAt(value);
  const root = new Complex(0, omega);

  /** The inputs of the right-hand side on the history exp(iνθ) v, and no change of the parameter. */
  const history = (v: readonly Complex[], frequency: number): ComplexVector =>
    split([
      ...dynamics.inputs.map(({ state: i, delay }) =>
        v[i].mul(new Complex({ abs: 1, arg: -frequency * (delays[delay] ?? 0) })),
      ),
      Complex.ZERO,
    ]);
  const response = (forcing: readonly Complex[], frequency: number): ComplexVector => {
    const scaled = split(forcing.map((z, i) => z.div(units[i] * matrix.rate)));
    return history(
      join(matrix.factored(0, frequency).solve(scaled)).map((z, i) => z.mul(units[i])),
      frequency,
    );
  };

  const mode = join(matrix.factored(0, omega).nullVector()).map((z, i) =>
    z.abs() > ZERO_COMPONENT ? z.mul(units[i]) : Complex.ZERO,
  );
  const anchor = mode[0].isZero() ? mode.reduce((a, b) => (b.abs() > a.abs() ? b : a)) : mode[0];
  const q = mode.map((z) => z.div(anchor));
  const phi = history(q, omega);
  const transposed = matrix.at(0, omega);
  transposed.transpose();
  transposed.factor();
  const p = join(transposed.nullVector()).map((z, i) => z.div(units[i]));
  const pair = (v: readonly Complex[]): Complex =>
    v.reduce((sum, z, i) => sum.add(z.mul(p[i])), Complex.ZERO);
  /** pᵀ Σ w_j A_j φ(-τ_j). */
  const weighted = (w: Float64Array): Complex =>
    here.entries.reduce((sum, entry, e) => {
      const k = dynamics.columns[e];
      const factor = entry * (w[dynamics.inputs[k].delay] ?? 0);
      return sum.add(p[dynamics.rows[e]].mul(phi.re[k], phi.im[k]).mul(factor));
    }, Complex.ZERO);
  const normaliser = pair(q).add(weighted(delays));

  const terms = new HigherTerms(here);
  const quadratic = [terms.second(phi, phi), terms.second(phi, conjugate(phi))];
  const h20 = response(quadratic[0], 2 * omega);
  const h11 = response(quadratic[1], 0);
  const c1 = pair(terms.third(phi))
    .add(pair(terms.second(conjugate(phi), h20)))
    .add(pair(terms.second(phi, h11)).mul(2))
    .div(normaliser.mul(2));

  const drift = new ScaledLu(here.jacobian(), units).solve(here.slope.map((x) => -x));
  const along = {
    re: Float64Array.of(...system.constantInputs(drift), 1),
    im: new Float64Array(phi.re.length),
  };
  const speed = pair(terms.second(phi, along))
    .sub(root.mul(weighted(slopes)))
    .div(normaliser);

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
  const parts = (z: Complex): ComplexPair => [z.re, z.im];
  const centre = { g20: parts(g20), g11: parts(g11), g02: parts(g02), g21: parts(g21) };
  return { value, state, omega, eigenvector: split(q), form, centre };
}
