// The Radau IIA collocation method of seven stages (Hairer and Wanner, Solving ODEs II, section IV.8).
// It is L-stable, so it needs no switch for stiff models, and its polynomial is a dense output of order 8.
// A step solves D (Y - y0) = h f(Y). In the eigenvectors of D, a simplified Newton step splits into systems of size n.
import { Basis } from "../cycle/basis.js";
import { ComplexLu, type ComplexVector } from "../linalg/complex-lu.js";
import { eigenvalues } from "../linalg/eigenvalues.js";
import { radauPoints } from "../linalg/gauss.js";
import { type ComplexPair, dot } from "../linalg/vector.js";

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
let modes: Mode[] | undefined;

/** The polynomials of a step, held by their values at its start and at its stages. */
export function radauBasis(): Basis {
  basis ??= new Basis(Float64Array.of(0, ...radauPoints(STAGES)), radauPoints(STAGES));
  return basis;
}

export class Radau {
  private readonly modes: Mode[];
  private readonly factors: ComplexLu[];
  private readonly work: ComplexVector;

  constructor(private readonly n: number) {
    modes ??= modesOf(radauBasis());
    this.modes = modes;
    this.factors = this.modes.map(() => new ComplexLu(n));
    this.work = { re: new Float64Array(n), im: new Float64Array(n) };
  }

  /** Prepares Newton steps for the matrix h J. */
  factor(stepJacobian: Float64Array): void {
    const { n } = this;
    for (let m = 0; m < this.modes.length; m++) {
      const lu = this.factors[m];
      for (let k = 0; k < n * n; k++) {
        lu.re[k] = -stepJacobian[k];
        lu.im[k] = 0;
      }
      for (let i = 0; i < n; i++) {
        lu.re[i * n + i] += this.modes[m].value[0];
        lu.im[i * n + i] = this.modes[m].value[1];
      }
      lu.factor();
    }
  }

  /** Writes into `out` the solution of (D - h J) x = residual. Both list the states stage by stage. */
  solve(residual: Float64Array, out: Float64Array): void {
    const { n, work } = this;
    const { re: workRe, im: workIm } = work;
    for (let k = 0; k < out.length; k++) out[k] = 0;
    for (let m = 0; m < this.modes.length; m++) {
      const { re: leftRe, im: leftIm } = this.modes[m].left;
      const { re: rightRe, im: rightIm } = this.modes[m].right;
      for (let i = 0; i < n; i++) {
        let re = 0;
        let im = 0;
        for (let j = 0; j < STAGES; j++) {
          re += leftRe[j] * residual[j * n + i];
          im += leftIm[j] * residual[j * n + i];
        }
        workRe[i] = re;
        workIm[i] = im;
      }
      this.factors[m].solve(work);
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < STAGES; j++) out[j * n + i] += rightRe[j] * workRe[i] - rightIm[j] * workIm[i];
      }
    }
  }
}
