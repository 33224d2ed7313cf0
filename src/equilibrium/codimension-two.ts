// The normal-form coefficients of codimension-two points (Kuznetsov, Elements of Applied Bifurcation Theory, chapter 8).
import type { ComplexVector } from "../linalg/complex-lu.js";
import type { ComplexPair } from "../linalg/vector.js";
import { CentreManifold, Expansion, type History } from "./centre-manifold.js";
import type { Linearisation } from "./linearisation.js";
import type { LocusEvent } from "./locus.js";
import { addMultiple, times } from "./pencil.js";

export type Coefficients = Record<string, number | ComplexPair | null>;

/** a and b of x' = y, y' = a x² + b x y, by the homological equation for the Jordan chain φ0 = q0, φ1 = q1 + θ q0. */
function bogdanovTakens(expansion: Expansion): Coefficients {
  const { pencil } = expansion;
  const history = (...polynomial: ComplexVector[]): History => ({ frequency: 0, polynomial });
  const by = (factor: number, v: ComplexVector): ComplexVector => times([factor, 0], v);
  const q0 = expansion.eigenvector(0);
  const none = by(0, q0);
  const q1 = pencil.bordered(0, pencil.nullVector(0, true), q0)(by(-1, pencil.apply(0, 1, q0)), 0).x;
  const solve = pencil.bordered(0, expansion.defect(history(none, q1, by(1 / 2, q0))), q0);
  const { x: h20, g } = solve(by(1 / 2, expansion.derivative([history(q0), history(q0)])), 0);
  const [a] = g;
  const mixed = expansion.derivative([history(q0), history(q1, q0)]);
  const [b] = solve(
    addMultiple(mixed, [-2, 0], expansion.defect(history(none, h20, by(a / 2, q1), by(a / 6, q0)))),
    0,
  ).g;
  return { a, b };
}

function figuresOf(expansion: Expansion, { type, omegas }: LocusEvent): Coefficients {
  if (type === "bogdanov-takens") return bogdanovTakens(expansion);
  const manifold = new CentreManifold(
    expansion,
    type === "cusp" || type === "zero-hopf" ? [0, ...omegas] : omegas,
  );
  const g = (digits: string): ComplexPair => manifold.coefficient(...Array.from(digits, Number));
  if (type === "cusp") return { c: g("3")[0] };
  if (type === "generalized-hopf") return { l2: g("32")[0] / omegas[0] };
  if (type === "zero-hopf") {
    const [[g200], [g011], g110] = ["200", "011", "110"].map(g);
    return { g200, g011, g110, s: Math.sign(g200 * g011), theta: g110[0] / g200 };
  }
  const [g2100, g1011, g1110, g0021] = ["2100", "1011", "1110", "0021"].map(g);
  return { g2100, g1011, g1110, g0021, theta: g1011[0] / g0021[0], delta: g1110[0] / g2100[0] };
}

/** For eigenvectors of unit length. A figure that does not exist is null. */
export function coefficientsAt(here: Linearisation, event: LocusEvent): Coefficients {
  const entries = Object.entries(figuresOf(new Expansion(here, Math.max(0, ...event.omegas)), event)).map(
    ([name, figure]) => {
      const parts = [figure].flat().map((x) => Number(x) + 0);
      return [name, !parts.every(Number.isFinite) ? null : parts.length > 1 ? parts : parts[0]];
    },
  );
  return Object.fromEntries(entries);
}
