// The functions whose zeros are the degenerate points of a curve of equilibria.

import type { Indicator } from "../continuation/curve.js";
import type { ComplexVector } from "../linalg/complex-lu.js";
import { type ComplexPair, modulus, product } from "../linalg/vector.js";
import type { Linearisation } from "./linearisation.js";
import { analyseHopf } from "./normal-form.js";
import { complexOf, Pencil, pairing, realDirection } from "./pencil.js";

/**
 * The places of the indicators. `degenerate` vanishes at a cusp or a generalized Hopf point, `double` at a double zero root, and
 * `crossing` where another curve of the same equations crosses this one.
 */
export const INDICATOR = { domain: 0, degenerate: 1, double: 2, crossing: 3, roots: 4 } as const;

/** An indicator that this kind of curve does not have. */
export const UNUSED: Indicator = { value: 0, noise: 1 };

/** The noise of the coefficients, in precisions of the derivatives. */
const NOISE = { lyapunov: 1e6, cusp: 1e4 };
/** Whatever the precision, the noise of the `lyapunov` coefficient is this share, and the `cusp` has this share of the rate. */
const LEAST = { lyapunov: 1e-9, cusp: 1e-3 };

export interface Degeneracy {
  readonly degenerate: Indicator;
  readonly lyapunov?: number;
}

/** The first Lyapunov coefficient. `others` are the other roots right of the line `floor`. */
export function hopfDegeneracy(
  here: Linearisation,
  omega: number,
  others: readonly ComplexPair[],
  floor: number,
): Degeneracy {
  const { lyapunov, c1 } = analyseHopf(here.system, here.value, here.state, omega).form;
  if (!Number.isFinite(lyapunov)) return { degenerate: UNUSED };
  // The coefficient has poles where a real root, or the frequency, passes zero. These factors remove them.
  const factor = others.reduce(
    (all, root) => all * (root[1] === 0 && root[0] > 0 ? -1 : 1) * Math.min(1, modulus(root) / -floor),
    omega ** 3,
  );
  const value = lyapunov * factor;
  const { precision } = here.system.dynamics;
  const share = (Math.max(LEAST.lyapunov, NOISE.lyapunov * precision) * modulus(c1)) / Math.abs(c1[0]);
  return { degenerate: { value, noise: share * Math.abs(value) || 0 }, lyapunov };
}

/** At a zero root with these null vectors in `units`: the quadratic term, and the `slope` of the characteristic function. */
export function zeroRootDegeneracy(
  here: Linearisation,
  units: Float64Array,
  { right, left }: Record<"right" | "left", ComplexVector>,
): Degeneracy & { slope: number } {
  const pencil = new Pencil(here.terms(), units);
  const [v, w] = [realDirection(right), realDirection(left)];
  const [slope] = pairing(complexOf(w), pencil.apply(0, 1, complexOf(v)));
  const change = Float64Array.of(0, ...product(v, units));
  const terms = here.bilinear(change, change).map((x, i) => (x * w[i]) / units[i]);
  const size = terms.reduce((sum, x) => sum + Math.abs(x), pencil.matrix.rate * LEAST.cusp);
  const noise = NOISE.cusp * here.system.dynamics.precision * size;
  return { degenerate: { value: terms.reduce((a, b) => a + b), noise }, slope };
}
