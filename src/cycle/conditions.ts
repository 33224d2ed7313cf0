// The one equation that singles out a curve of bifurcations among the cycles of two parameters.
import { type ComplexPair, modulus } from "../linalg/vector.js";
import type { CycleSample } from "./chart.js";
import { PROFILE } from "./collocation.js";
import { fromCoordinate, stretchOf } from "./coordinates.js";
import { extremes, type Family, LEAST_SWING, type Orbit } from "./orbit.js";

export type CycleLocusKind = "cycle-fold" | "period-doubling" | "torus" | "cycle-branch-point" | "homoclinic";

/** A smooth function of orbits near the one that it was made for, which is zero on the curve. */
export type Condition = (orbit: CycleSample) => number;

/** Multipliers from the first modulus up are factors of the determinant. Those from the second are divided out. */
const MODULI = { counted: 0.7, large: 4 };

/** The cosine of the angle of the pair nearest exp(±i acos(cosine)), and their product. Past a resonance both are real. */
export function criticalPair(
  multipliers: readonly ComplexPair[],
  cosine: number,
): { cosine: number; product: number; gap: number } {
  const target = [Math.max(-1, Math.min(1, cosine)), Math.sqrt(Math.max(0, 1 - cosine * cosine))];
  const distance = ([re, im]: ComplexPair): number => Math.hypot(re - target[0], im - target[1]);
  const [first = [0, 0], ...rest] = multipliers
    .filter(([, im]) => im >= 0)
    .sort((a, b) => distance(a) - distance(b));
  const second = first[1] > 0 ? first : (rest.shift() ?? [0, 0]);
  return {
    cosine: (first[0] + second[0]) / 2,
    product: modulus(first) * modulus(second),
    gap: rest.length > 0 ? distance(rest[0]) : 1,
  };
}

/** det(I ∓ M) over the multipliers that matter. Unlike the critical multiplier, it is smooth where that meets another. */
function determinant({ floquet }: CycleSample, target: number): Condition {
  const [counted, large] = [MODULI.counted, MODULI.large].map(
    (least) => floquet.multipliers.filter((z) => modulus(z) > least).length,
  );
  return ({ floquet: { multipliers } }) =>
    multipliers.reduce((all, [re, im], k) => {
      const size = k < counted ? Math.hypot(re - target, im) / (k < large ? Math.hypot(re, im) : 1) : 1;
      return all * size * (im === 0 && re * target > 1 ? -1 : 1);
    }, 1);
}

/** log(∫ |y'|² / ∫ |y - mean|²) over a period of 1: how short the excursion is beside the period, at any size and speed. */
function sharpness({ mesh, u }: Orbit, family: Family, units: Float64Array): number {
  const { n } = mesh;
  const weights = mesh.quadrature();
  const slopes = mesh.derivative(u.subarray(PROFILE));
  let [motion, variance] = [0, 0];
  for (let i = 0; i < n; i++) {
    const coordinate = family.coordinates[i];
    const values = weights.map((_, node) => fromCoordinate(coordinate, u[PROFILE + node * n + i]));
    const mean = values.reduce((sum, y, node) => sum + weights[node] * y, 0);
    values.forEach((y, node) => {
      const stretch = coordinate === "logarithm" ? y : stretchOf(coordinate, u[PROFILE + node * n + i]);
      motion += weights[node] * ((slopes[node * n + i] * stretch) / units[i]) ** 2;
      variance += weights[node] * ((y - mean) / units[i]) ** 2;
    });
  }
  return Math.log(motion / variance);
}

export function conditionOf(
  kind: CycleLocusKind,
  family: Family,
  orbit: CycleSample,
  cosine: number,
): Condition {
  if (kind === "torus") return ({ floquet }) => Math.log(criticalPair(floquet.multipliers, cosine).product);
  if (kind !== "homoclinic") return determinant(orbit, kind === "period-doubling" ? -1 : 1);
  const { min, max } = extremes(orbit, family);
  const units = max.map((x, i) => Math.max(x - min[i], LEAST_SWING * family.system.sizes[i]));
  const own = sharpness(orbit, family, units);
  return (other) => sharpness(other, family, units) - own;
}
