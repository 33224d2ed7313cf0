// P A Q = L U for a sparse complex matrix, along the plan for its pattern.
import { type ComplexFactors, type ComplexVector, type Determinant, nullVectorOf } from "./complex-lu.js";
import type { Plan } from "./fronts.js";
import { heap, kernels } from "./heap.js";

/** Puts the entries on the heap, each as its two parts side by side, and returns their address. */
export type Entries = () => number;

interface Way {
  readonly transposed?: boolean;
  /** With `false`, the pivots are the diagonal entries, and `argument` is the sum of their arguments from -π/2 to 3π/2. */
  readonly pivoting?: boolean;
  /** Full rows that hardly count in the choice of pivots. A solution then needs a step of refinement. */
  readonly borders?: readonly number[];
}

/** The room of a plan is multiplied by this at first, and again whenever pivots that wait have used it up. */
const MORE_ROOM = 1.5;

function eliminate(
  plan: Plan,
  entries: Entries,
  { transposed = false, pivoting = true, borders = [] }: Way,
  keep?: (factors: Float64Array) => void,
): Determinant & { argument: number } {
  return heap.scoped(() => {
    const [steps, rows, columns] = [plan.steps, plan.rows, plan.columns].map((list) => heap.putWholes(list));
    const borderList = heap.putWholes([borders.length, ...borders]);
    const [values, out] = [entries(), heap.allocate(4)];
    // The heap refuses to grow without end.
    for (let room = plan.room, length = -1; length < 0; ) {
      room = Math.ceil(MORE_ROOM * room);
      length = heap.scoped(() => {
        const [work, factors] = [heap.allocate(room), keep ? heap.allocate(room) : 0];
        const used = kernels.factorFronts(
          steps,
          plan.fronts,
          transposed ? columns : rows,
          transposed ? rows : columns,
          plan.rows.length,
          values,
          plan.size,
          Number(pivoting),
          borderList,
          work,
          factors,
          room,
          out,
        );
        if (used >= 0) keep?.(heap.read(factors, used));
        return used;
      });
    }
    const { doubles } = heap;
    return { factor: [doubles[out], doubles[out + 1]], log: doubles[out + 2], argument: doubles[out + 3] };
  });
}

export const sparseDeterminant = (
  plan: Plan,
  entries: Entries,
  way: Way = {},
): ReturnType<typeof eliminate> => eliminate(plan, entries, way);

export class SparseLu implements ComplexFactors {
  readonly determinant: Determinant;
  private factors: Float64Array = new Float64Array(0);

  constructor(
    private readonly plan: Plan,
    entries: Entries,
    way: Way = {},
  ) {
    this.determinant = eliminate(plan, entries, way, (factors) => {
      this.factors = factors;
    });
  }

  solve(b: ComplexVector): ComplexVector {
    const { size, fronts } = this.plan;
    const { re, im } = b;
    heap.scoped(() => {
      const [factors, x] = [heap.put(this.factors), heap.allocate(4 * size)];
      const { doubles } = heap;
      for (let i = 0; i < size; i++) {
        doubles[x + 2 * i] = re[i];
        doubles[x + 2 * i + 1] = im[i];
      }
      kernels.solveFronts(factors, fronts, size, x, x + 2 * size);
      for (let i = 0; i < size; i++) {
        re[i] = doubles[x + 2 * i];
        im[i] = doubles[x + 2 * i + 1];
      }
    });
    return b;
  }

  nullVector(): ComplexVector {
    return nullVectorOf(this, this.plan.size);
  }
}
