// A factor of det Δ with algebraic states or delayed derivatives. With each differential column divided by λ, it is
// I - C(λ) - R(λ), where C is the difference part and R vanishes at high frequencies.
import { ComputationError } from "../errors.js";
import { dominates } from "../linalg/perron.js";
import { Characteristic } from "./characteristic.js";
import { DifferencePart } from "./difference-part.js";
import { isPrincipal } from "./explicit-form.js";
import { algebraicTerm, boundOf, type Term } from "./terms.js";

/** The searches for a height or a line double their guess at most so many times. */
const MAX_DOUBLINGS = 60;
/** A height is then lowered by this factor for as long as it holds. */
const LOWERING = 1.25;

export class NeutralBlock extends Characteristic {
  override readonly difference: DifferencePart;
  private readonly lower: readonly Term[];

  /** `explicit` is in explicit form. An algebraic equation is divided by the longest delay, which makes rates of its terms. */
  constructor(
    private readonly algebraic: readonly boolean[],
    private readonly explicit: readonly Term[],
  ) {
    const pace = 1 / Math.max(...explicit.map(({ delay }) => delay));
    super(algebraic.length, [
      ...algebraic.flatMap((is, row) =>
        is ? [algebraicTerm(row), { row, column: row, delay: 0, value: -pace }] : [],
      ),
      ...explicit.map((term) => (algebraic[term.row] ? { ...term, value: pace * term.value } : term)),
    ]);
    this.difference = new DifferencePart(
      this.n,
      explicit.filter((term) => isPrincipal(term, algebraic)),
    );
    this.lower = explicit.filter((term) => !isPrincipal(term, algebraic));
  }

  /** At a root, (I - C)⁻¹ R has an eigenvalue 1. */
  override height(left: number): number {
    const { n } = this;
    if (left <= this.difference.abscissa) return Infinity;
    const gains = this.difference.gains(left);
    const ones = new Float64Array(n).fill(1);
    const excluded = (height: number): boolean => {
      const coupling = new Float64Array(n * n);
      for (const term of this.lower) {
        const size = this.sizeOf(term, left, height);
        for (let i = 0; i < n; i++)
          coupling[i * n + term.column] += gains[i * n + term.row] && gains[i * n + term.row] * size;
      }
      return dominates(ones, coupling);
    };
    if (this.lower.length === 0 || (left > 0 && excluded(0))) return 0;
    let height = Math.min(this.rate, 1 / this.longestDelay);
    for (let i = 0; !excluded(height); i++, height *= 2) if (i === MAX_DOUBLINGS) return Infinity;
    for (let i = 0; i < 2 && excluded(height / LOWERING); i++) height /= LOWERING;
    return height;
  }

  override dominantFrom(left: number, height: number): number {
    const { n } = this;
    for (let i = 0, shift = 0; i < MAX_DOUBLINGS; i++, shift = 2 * shift || 1 / this.longestDelay) {
      const coupling = new Float64Array(n * n);
      for (const term of this.explicit)
        coupling[term.row * n + term.column] += this.sizeOf(term, left + shift, height);
      if (dominates(new Float64Array(n).fill(1), coupling)) return left + shift;
    }
    throw new ComputationError("the characteristic roots have no bound");
  }

  /** A bound on a term of C or R. */
  private sizeOf(term: Term, left: number, height: number): number {
    const bound = boundOf(term, left, height);
    return term.order || this.algebraic[term.column] ? bound : bound / Math.hypot(height, Math.max(0, left));
  }
}
