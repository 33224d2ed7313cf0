// The Radau IIA collocation method of seven stages (Hairer and Wanner, Solving ODEs II, section IV.8).
// It is L-stable, so it needs no switch for stiff models, and its polynomial is a dense output of order 8.
// A step solves D (Y - y0) = h f(Y). In the eigenvectors of D, a simplified Newton step splits into systems of size n.
import { Basis } from "../cycle/basis.js";
import { WEIGHT_INTERVALS } from "../kernels/newton-matrix.js";
import * as table from "../kernels/radau.js";
import { ComplexLu, type ComplexVector } from "../linalg/complex-lu.js";
import { eigenvalues } from "../linalg/eigenvalues.js";
import { radauPoints } from "../linalg/gauss.js";
import { type ComplexPair, dot } from "../linalg/vector.js";
import { lazy } from "../model/generate.js";

export const STAGES = 7;

interface Mode {
  readonly value: ComplexPair;
  readonly left: ComplexVector;
  /** Doubled for a complex mode, which stands for its conjugate too. */
  readonly right: ComplexVector;
}

function modesOf({ slopes }: Basis): Mode[] {
  const matrix = slopes.filter((_, k) => k % (STAGES + 1) > 0);
  return eigenvalues(matrix, STAGES)
    .filter(([, im]) => im >= 0)
    .map((value) => {
      const [right, left] = [false, true].map((transposed) => {
        const lu = new ComplexLu(STAGES);
        lu.re.set(matrix);
        for (let i = 0; i < STAGES; i++) {
          lu.re[i * (STAGES + 1)] -= value[0];
          lu.im[i * (STAGES + 1)] = -value[1];
        }
        if (transposed) lu.transpose();
        lu.factor();
        return lu.nullVector();
      });
      const re = dot(left.re, right.re) - dot(left.im, right.im);
      const im = dot(left.re, right.im) + dot(left.im, right.re);
      const factor = (value[1] > 0 ? 2 : 1) / (re * re + im * im);
      const scaled = {
        re: right.re.map((x, j) => factor * (x * re + right.im[j] * im)),
        im: right.im.map((x, j) => factor * (x * re - right.re[j] * im)),
      };
      return { value, left, right: scaled };
    });
}

let basis: Basis | undefined;

/** The polynomials of a step, held by their values at its start and at its stages. */
export function radauBasis(): Basis {
  basis ??= new Basis(Float64Array.of(0, ...radauPoints(STAGES)), radauPoints(STAGES));
  return basis;
}

const radauModes = lazy(() => modesOf(radauBasis()));

/** The coefficients in u = 2x - 1 of the Lagrange polynomial of a node. */
function lagrangePowers(nodes: Float64Array, own: number): Float64Array {
  return nodes.reduce(
    (powers, other) =>
      other === own
        ? powers
        : powers.map((c, m) => ((powers[m - 1] ?? 0) - (2 * other - 1) * c) / (2 * (own - other))),
    new Float64Array(nodes.length).fill(1, 0, 1),
  );
}

/** The tables of kernels/radau.ts. */
export const radauTables = lazy((): Float64Array => {
  const { nodes, slopes, spectrum } = radauBasis();
  const tables = new Float64Array(table.TABLES_SIZE);
  tables.set(nodes, table.STEP_NODES);
  nodes.forEach((node, k) => {
    tables.set(lagrangePowers(nodes, node), table.TO_POWERS + 8 * k);
    for (let j = 0; j < STAGES; j++) tables[table.TO_SLOPES + 8 * k + j + 1] = slopes[8 * j + k];
    for (let m = 0; m <= STAGES; m++) tables[table.TO_LEGENDRE + 8 * k + m] = spectrum[8 * m + k];
  });
  radauModes().forEach(({ value, left, right }, m) => {
    [tables[table.MODE_VALUES + m], tables[table.MODE_VALUES + m + 4]] = value;
    for (let j = 0; j < STAGES; j++) {
      tables[table.TO_MODES + 8 * (j + 1) + m] = left.re[j];
      tables[table.TO_MODES + 8 * (j + 1) + m + 4] = left.im[j];
      tables[table.FROM_MODES + 8 * m + j + 1] = right.re[j];
      tables[table.FROM_MODES + 8 * (m + 4) + j + 1] = -right.im[j];
    }
  });
  return tables;
});

/** For delays from none to one step, a block of exp(-μ τ / h) at the eigenvalues μ of D. */
export const delayWeights = lazy((): Float64Array => {
  const weights = new Float64Array(8 * (WEIGHT_INTERVALS + 1));
  for (let k = 0; k < WEIGHT_INTERVALS; k++) {
    const share = k / WEIGHT_INTERVALS;
    radauModes().forEach(({ value: [re, im] }, m) => {
      weights[8 * k + m] = Math.exp(-re * share) * Math.cos(im * share);
      weights[8 * k + m + 4] = -Math.exp(-re * share) * Math.sin(im * share);
    });
  }
  return weights;
});
