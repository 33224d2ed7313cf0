// Polynomials of one degree on [0, 1], held by their values at nodes.

import {
  AT_POINTS,
  BREAKS,
  EDGE,
  LEADING,
  NEW_SLOPES,
  NEW_VALUES,
  NODE_SLOPES,
  NODES,
  PAIRING,
  POINTS,
  SLOPES,
  SPECTRUM,
} from "../kernels/layout.js";
import { gauss, legendre, radauPoints } from "../linalg/gauss.js";
import { lagrangeShares } from "../linalg/lagrange.js";

const bases = new Map<number, Basis>();

/** Matrices are row-major, with one column for each node. */
export class Basis {
  readonly degree: number;
  /** From node values to values, and to derivatives, at the collocation points. */
  readonly values: Float64Array;
  readonly slopes: Float64Array;
  /** From node values to derivatives at the nodes. */
  readonly nodeSlopes: Float64Array;
  /** ∫ L_j L_k' for the Lagrange polynomials L. */
  readonly pairing: Float64Array;
  /** From node values to Legendre coefficients. Row 0 is therefore the quadrature rule of the nodes. */
  readonly spectrum: Float64Array;
  /** The leading coefficient of each Lagrange polynomial. */
  readonly leading: Float64Array;
  private tables?: Float64Array;

  /** Chebyshev-Lobatto nodes, collocated at Gauss points or, with `radau`, at points that include the end. */
  static of(degree: number, radau = false): Basis {
    const key = radau ? -degree : degree;
    const nodes = Float64Array.from(
      { length: degree + 1 },
      (_, j) => Math.sin((Math.PI * j) / (2 * degree)) ** 2,
    );
    const basis = bases.get(key) ?? new Basis(nodes, radau ? radauPoints(degree) : gauss(degree).points);
    bases.set(key, basis);
    return basis;
  }

  constructor(
    readonly nodes: Float64Array,
    readonly collocationPoints: Float64Array,
  ) {
    const size = nodes.length;
    const degree = size - 1;
    this.degree = degree;
    this.leading = nodes.map(
      (x, j) => 1 / nodes.reduce((all, other, k) => (k === j ? all : all * (x - other)), 1),
    );
    [this.values, this.slopes] = this.tabulate(this.collocationPoints);
    this.nodeSlopes = this.tabulate(nodes)[1];
    this.pairing = new Float64Array(size * size);
    this.spectrum = new Float64Array(size * size);
    const { points, weights } = gauss(size);
    const [values, slopes] = this.tabulate(points);
    points.forEach((x, g) => {
      const modes = legendre(degree, 2 * x - 1);
      for (let j = 0; j < size; j++) {
        for (let k = 0; k < size; k++) {
          this.pairing[j * size + k] += weights[g] * values[g * size + j] * slopes[g * size + k];
          this.spectrum[j * size + k] += weights[g] * (2 * j + 1) * modes[j] * values[g * size + k];
        }
      }
    });
  }

  get radau(): boolean {
    return this.collocationPoints[this.degree - 1] === 1;
  }

  /** The quadrature rule of the collocation points. */
  get collocationWeights(): Float64Array {
    const { nodes, degree, spectrum, collocationPoints } = this;
    const shares = Array.from(nodes, (node) =>
      lagrangeShares(collocationPoints, node, new Float64Array(degree)),
    );
    return collocationPoints.map((_, c) => shares.reduce((sum, own, i) => sum + spectrum[i] * own[c], 0));
  }

  /** All tables, as the kernels read them. */
  packed(): Float64Array {
    if (this.tables) return this.tables;
    const size = this.degree + 1;
    const column = (matrix: Float64Array, j: number): number[] => [
      ...matrix.filter((_, k) => k % size === j),
    ];
    const others = (matrix: Float64Array): number[] =>
      [...this.collocationPoints.keys()].flatMap((j) => column(matrix, j + 1));
    const tables: [number, ArrayLike<number>][] = [
      [NODES, this.nodes],
      [LEADING, this.leading],
      [POINTS, this.collocationPoints],
      [AT_POINTS, this.values],
      [SLOPES, this.slopes],
      [NODE_SLOPES, this.nodeSlopes],
      [PAIRING, this.pairing],
      [SPECTRUM, this.spectrum],
      [EDGE, [...column(this.values, 0), ...column(this.slopes, 0)]],
      [NEW_SLOPES, others(this.slopes)],
      [NEW_VALUES, others(this.values).map((x) => -x)],
    ];
    this.tables = new Float64Array(BREAKS * size * size);
    for (const [which, table] of tables) this.tables.set(table, which * size * size);
    return this.tables;
  }

  /** Writes the Lagrange polynomials at x, from `out[at]` on. */
  lagrange(x: number, out: Float64Array, at: number): void {
    const { degree, nodes, leading } = this;
    let product = 1;
    for (let j = 0; j <= degree; j++) {
      out[at + j] = product * leading[j];
      product *= x - nodes[j];
    }
    product = 1;
    for (let j = degree; j >= 0; j--) {
      out[at + j] *= product;
      product *= x - nodes[j];
    }
  }

  private tabulate(points: Float64Array): [Float64Array, Float64Array] {
    const { nodes, leading } = this;
    const size = nodes.length;
    const values = new Float64Array(points.length * size);
    const slopes = new Float64Array(points.length * size);
    points.forEach((x, i) => {
      for (let j = 0; j < size; j++) {
        let value = leading[j];
        let slope = 0;
        for (let k = 0; k < size; k++) {
          if (k === j) continue;
          slope = slope * (x - nodes[k]) + value;
          value *= x - nodes[k];
        }
        values[i * size + j] = value;
        slopes[i * size + j] = slope;
      }
    });
    return [values, slopes];
  }
}
