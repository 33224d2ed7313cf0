// The polynomials of a step, given its highest unknowns at the stages: the derivative of each differential state, and each
// algebraic state itself. These have degree 6 and may jump between steps. Polynomials are held as powers of u = 2x - 1,
// where x runs from 0 to 1 over the step, so that the derivatives of even the shortest step keep their digits.
import { legendre, radauPoints } from "../linalg/gauss.js";
import { STAGES } from "./radau.js";

/** The coefficients of one state. */
export const POWERS = STAGES + 1;

export interface StageTables {
  /** The places of the stages in a step, the last of which is 1. */
  readonly points: Float64Array;
  /** For each stage: the powers of its Lagrange polynomial, and of the integral of that from x = 0. */
  readonly direct: readonly Float64Array[];
  readonly integrated: readonly Float64Array[];
  /** For each degree, the Legendre coefficient of each Lagrange polynomial. */
  readonly modes: readonly Float64Array[];
}

let tables: StageTables | undefined;

export function stageTables(): StageTables {
  if (tables) return tables;
  const points = radauPoints(STAGES);
  const direct = Array.from(points, (own) => {
    let powers = new Float64Array(POWERS).fill(1, 0, 1);
    for (const other of points) {
      if (other !== own)
        powers = powers.map((c, m, all) => ((all[m - 1] ?? 0) - (2 * other - 1) * c) / (2 * (own - other)));
    }
    return powers;
  });
  const integrated = direct.map((powers) => {
    const integral = powers.map((_, m) => (m === 0 ? 0 : powers[m - 1] / (2 * m)));
    return integral.with(0, -polynomialAt(integral, 0, 0));
  });
  const modes = Array.from(points, (_, k) =>
    points.map((x, j) => (2 * k + 1) * polynomialAt(integrated[j], 0, 1) * legendre(STAGES, 2 * x - 1)[k]),
  );
  tables = { points, direct, integrated, modes };
  return tables;
}

/** The polynomial of state i at x, or a derivative of it by x. */
export function polynomialAt(powers: Float64Array, i: number, x: number, order = 0): number {
  const u = 2 * x - 1;
  const at = i * POWERS;
  let sum = 0;
  if (order === 0) for (let m = STAGES; m >= 0; m--) sum = sum * u + powers[at + m];
  else {
    for (let m = STAGES; m >= order; m--) {
      let term = powers[at + m];
      for (let k = 0; k < order; k++) term *= 2 * (m - k);
      sum = sum * u + term;
    }
  }
  return sum;
}

/** The powers of each state in a step of length h from `start`. `highest` lists the states stage by stage. */
export function powersOf(
  highest: Float64Array,
  algebraic: readonly boolean[],
  start: Float64Array,
  h: number,
): Float64Array {
  const { direct, integrated } = stageTables();
  const n = algebraic.length;
  const powers = new Float64Array(n * POWERS);
  for (let i = 0; i < n; i++) {
    const [at, first] = [i * POWERS, highest[i]];
    // The first stage is taken out, so that a constant is exact.
    for (let j = 1; j < STAGES; j++) {
      const change = (algebraic[i] ? 1 : h) * (highest[j * n + i] - first);
      const table = algebraic[i] ? direct[j] : integrated[j];
      for (let m = 0; m < POWERS; m++) powers[at + m] += change * table[m];
    }
    powers[at] += algebraic[i] ? first : start[i] + (h * first) / 2;
    if (!algebraic[i]) powers[at + 1] += (h * first) / 2;
  }
  return powers;
}

const ALGEBRAIC = [true];

/** The powers of the polynomial that has these values at the stages. */
export const polynomialThrough = (values: Float64Array): Float64Array =>
  powersOf(values, ALGEBRAIC, values, 1);

/** The error of the polynomial through the stages of state i: its next Legendre coefficient, if they go on falling as they do. */
export function truncationOf(highest: Float64Array, i: number): number {
  const { modes } = stageTables();
  const n = highest.length / STAGES;
  const mode = (k: number): number => {
    let sum = 0;
    for (let j = 1; j < STAGES; j++) sum += modes[k][j] * (highest[j * n + i] - highest[i]);
    return Math.abs(sum);
  };
  const [last, before] = [mode(STAGES - 1), mode(STAGES - 2)];
  const ratio = Math.min(1, Math.sqrt((last + before) / (mode(STAGES - 3) + mode(STAGES - 4))) || 0);
  return ratio * Math.max(last, ratio * before);
}
