// The arguments of the right-hand side in M x' = f(h_1[x], ..., h_k[x], p).
// The engine's kernels read the states now and at constant delays. Every other argument is a history functional, which
// sees the solution only through a `Past`. Equilibria, roots, cycles and simulation differ only in the past that they offer.
import type { QuadratureAccuracy } from "./panels.js";

/** One place where a model reads a state (`order` 0) or its derivative (`order` 1). It is the input `channel` of `Dynamics`. */
export interface Reading {
  readonly channel: number;
  readonly state: number;
  readonly order: number;
}

/**
 * A solution as it is seen from some present times, the points. Methods work on rows, each with its own delay. Within an
 * integral `points` gives the point of each row. Without it, each row is a point.
 */
export interface Past {
  readonly accuracy: QuadratureAccuracy;
  /** The values of a reading or, with `higher`, of a time derivative of it. */
  read(reading: Reading, delays: Float64Array, points?: Int32Array, higher?: number): Float64Array;
  /** Adds to the linearisation of a reading: at each point, it gains the weights times a perturbation at these delays. */
  weigh(reading: Reading, delays: Float64Array, weights: Float64Array, points?: Int32Array): void;
  /** Only a constant past has this: `weigh` for the integral of a reading from each point back over a length. */
  weighWindow?(reading: Reading, lengths: Float64Array, weights: Float64Array, points?: Int32Array): void;
  /** For each point, the factor that this past has taken out of all the weights of a reading. */
  factors(reading: Reading): Float64Array;
  /** The delays between two, in rising order, that no panel of a quadrature may span. */
  cuts(point: number, from: number, to: number): number[];
  /** The time since the start of the solution at a point, if it has a start. */
  age?(point: number): number;
  /** Learns why a value is NaN. */
  fault(message: string): void;
}

/** Rows on which formulas are evaluated. Each argument is a column. */
export interface Frame {
  readonly past: Past;
  readonly p: Float64Array;
  readonly count: number;
  readonly points?: Int32Array;
  readonly columns: Float64Array[];
  /** The present time of each row, in a model that depends on it. */
  readonly times?: Float64Array;
}

/** The Taylor coefficients of a column along a perturbation, from order 0 on. */
export type Series = readonly Float64Array[];

/** The derivatives of a weighted sum by each column and by the free parameter, row by row. A missing column is zero. */
export interface Adjoints {
  readonly columns: (Float64Array | undefined)[];
  readonly parameter: Float64Array;
}

/** A number that is computed from the columns of a frame and the parameters. */
export interface Formula {
  /** The columns that it is differentiated by, and whether it depends on the free parameter. */
  readonly uses: readonly number[];
  readonly varies: boolean;
  value(frame: Frame): Float64Array;
  /** Row by row, the derivatives by each of `uses`, and then by the free parameter. */
  gradient(frame: Frame): Float64Array;
  /** Its series up to `order`, given that of each column that it uses, and the speed of the free parameter. */
  series(frame: Frame, columns: readonly Series[], perturbation: Perturbation): Series;
}

/** A derivative of a state at one delay. A perturbation of an equilibrium acts only through finitely many of these. */
export interface Sample extends Reading {
  readonly delay: number;
}

export interface Perturbation {
  /** Its value at each sample, and then the speed of the free parameter. */
  readonly values: Float64Array;
  /** The last Taylor coefficient that is wanted. */
  readonly order: number;
}

/** A functional on the rows of one frame. */
export interface Evaluation {
  readonly values: Float64Array;
  /** For each of its `delayLabels`, a column of delays. Breaking points pass through them, and none may be negative. */
  delays(): Float64Array[];
  /** Differentiates the weighted values: by the past through `weigh`, and by earlier columns into the adjoints. */
  pullBack(weights: Float64Array, adjoints: Adjoints): void;
  /** On a constant past: lists the samples that its series up to `order` needs, and gives the function that forms it. */
  expand(
    samples: Sample[],
    order: number,
  ): (columns: readonly Series[], perturbation: Perturbation) => Series;
}

export interface Functional {
  readonly readings: readonly Reading[];
  /** The earlier columns that it depends on. */
  readonly uses: readonly number[];
  /** How a message names each delay at which it starts or stops reading. */
  readonly delayLabels: readonly string[];
  /** The relative error of its values. */
  readonly precision: number;
  at(frame: Frame): Evaluation;
}

/** The adjoint of one column, which is made when it is first needed. */
export function adjointOf({ columns, parameter }: Adjoints, column: number): Float64Array {
  columns[column] ??= new Float64Array(parameter.length);
  return columns[column];
}

/** Adds the derivatives of a weighted formula to the adjoints. A row of weight zero need not have any. */
export function pullFormula(formula: Formula, frame: Frame, weights: Float64Array, adjoints: Adjoints): void {
  const gradient = formula.gradient(frame);
  const targets = formula.uses.map((column) => adjointOf(adjoints, column));
  const width = targets.push(adjoints.parameter);
  targets.forEach((target, k) => {
    for (let row = 0; row < frame.count; row++)
      if (weights[row] !== 0) target[row] += weights[row] * gradient[row * width + k];
  });
}
