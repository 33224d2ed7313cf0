// The equations of multiple shooting, x_{k+1} - Φ_k x_k + C_{k+1} q = r_{k+1} round a cycle of K blocks, with any number of
// unknowns q and as many border rows. Gaussian elimination takes out one block after another, so the work grows only as K.
// A vector lists q, or the border rows, and then the blocks. Vectors are addresses on the heap.
import { heap, kernels } from "./heap.js";
import { ScaledLu } from "./lu.js";

export interface Cyclic {
  readonly sizes: readonly number[];
  /** The columns of q, as vectors. */
  readonly columns: readonly number[];
  /** Writes the border rows times x, and then Φ x, for a vector x of one block. */
  apply(block: number, x: number, out: number): void;
}

/**
 * The rows that hold x_k, then those that bring in x_{k+1}, then the border rows. Each lists x_k, x_{k+1}, x_0 and q.
 * The first stage eliminates nothing.
 */
interface Stage {
  readonly own: number;
  readonly next: number;
  /** Where x_{k+1} starts in a vector. */
  readonly ahead: number;
  readonly rows: number[];
  readonly swaps: number[];
}

/** About the multiplications that the elimination takes. */
export function eliminationCost(sizes: readonly number[]): number {
  return sizes.reduce((sum, own, k) => {
    const next = sizes[(k + 1) % sizes.length];
    return sum + own * (own / 2 + next) * (own / 2 + next + sizes[0]);
  }, 0);
}

export class CyclicLu {
  private readonly stages: Stage[] = [];
  private readonly first: number;
  private readonly border: number;
  private readonly last: ScaledLu;

  constructor(private readonly system: Cyclic) {
    const { sizes, columns } = system;
    const border = columns.length;
    this.border = border;
    this.first = sizes[0];
    for (let k = 0, ahead = border; k < sizes.length; k++) {
      ahead += sizes[k];
      const stage = this.assemble(k, k + 1 < sizes.length ? ahead : border);
      this.eliminate(stage);
      this.stages.push(stage);
    }
    const { own, next, rows } = this.stages[sizes.length - 1];
    const size = next + border;
    const matrix = new Float64Array(size * size);
    rows.slice(own).forEach((row, i) => {
      kernels.addTo(row + own + next, 1, row + own, next);
      matrix.set(heap.view(row + own + next, size), i * size);
    });
    this.last = new ScaledLu(matrix);
  }

  get regular(): boolean {
    return this.last.regular;
  }

  /** Overwrites b with the solution. */
  solve(b: number): void {
    const { border } = this;
    const reduced: Float64Array[] = [];
    let carried = heap.read(b, border);
    for (const { own, next, ahead, rows, swaps } of this.stages) {
      const { doubles } = heap;
      const v = new Float64Array(own + next + border);
      v.set(carried.subarray(0, own));
      v.set(heap.view(b + ahead, next), own);
      v.set(carried.subarray(own), own + next);
      swaps.forEach((other, j) => {
        [v[j], v[other]] = [v[other], v[j]];
      });
      for (let i = 1; i < v.length; i++)
        for (let j = 0; j < Math.min(i, own); j++) v[i] -= doubles[rows[i] + j] * v[j];
      reduced.push(v);
      carried = v.slice(own);
    }
    const outer = this.last.solve(carried);
    const tail = outer.length;
    heap.doubles.set(outer.subarray(this.first), b);
    heap.doubles.set(outer.subarray(0, this.first), b + border);
    for (let k = this.stages.length - 1; k > 0; k--) {
      const { own, next, ahead, rows } = this.stages[k];
      heap.scoped(() => {
        const x = heap.allocate(own + next + tail);
        const { doubles } = heap;
        doubles.copyWithin(x + own, b + ahead, b + ahead + next);
        doubles.set(outer, x + own + next);
        for (let j = own - 1; j >= 0; j--) {
          const rest = kernels.innerProduct(rows[j] + j + 1, x + j + 1, own + next + tail - j - 1);
          doubles[x + j] = (reduced[k][j] - rest) / doubles[rows[j] + j];
        }
        doubles.copyWithin(b + this.stages[k - 1].ahead, x, x + own);
      });
    }
  }

  private assemble(k: number, ahead: number): Stage {
    const { sizes, columns } = this.system;
    const { border } = this;
    const [own, next] = [k > 0 ? sizes[k] : 0, sizes[(k + 1) % sizes.length]];
    const outer = own + next;
    const length = outer + this.first + border;
    const rows = Array.from({ length: outer + border }, () => heap.zeros(length));
    const x = heap.zeros(sizes[k]);
    const image = heap.allocate(border + next);
    const { doubles } = heap;
    const before = this.stages.at(-1);
    before?.rows.slice(before.own).forEach((row, i) => {
      const [from, to] = [row + before.own, rows[i < own ? i : i + next]];
      doubles.copyWithin(to, from, from + own);
      doubles.copyWithin(to + outer, from + own, from + own + this.first + border);
    });
    for (let j = 0; j < sizes[k]; j++) {
      doubles[x + j] = 1;
      this.system.apply(k, x, image);
      doubles[x + j] = 0;
      const column = before ? j : outer + j;
      for (let i = 0; i < next; i++) doubles[rows[own + i] + column] = -doubles[image + border + i];
      for (let i = 0; i < border; i++) doubles[rows[outer + i] + column] += doubles[image + i];
    }
    for (let i = 0; i < next; i++) doubles[rows[own + i] + own + i] = 1;
    columns.forEach((column, j) => {
      const place = length - border + j;
      for (let i = 0; i < next; i++) doubles[rows[own + i] + place] = doubles[column + ahead + i];
      for (let i = 0; i < border && !before; i++) doubles[rows[outer + i] + place] = doubles[column + i];
    });
    return { own, next, ahead, rows, swaps: [] };
  }

  /** The border rows are never pivots, since they also hold the later blocks. */
  private eliminate({ own, next, rows, swaps }: Stage): void {
    const { doubles } = heap;
    const length = own + next + this.first + this.border;
    for (let j = 0; j < own; j++) {
      let best = j;
      for (let i = j + 1; i < own + next; i++)
        if (Math.abs(doubles[rows[i] + j]) > Math.abs(doubles[rows[best] + j])) best = i;
      swaps.push(best);
      [rows[j], rows[best]] = [rows[best], rows[j]];
      for (let i = j + 1; i < rows.length; i++) {
        const factor = doubles[rows[i] + j] / doubles[rows[j] + j];
        doubles[rows[i] + j] = factor;
        if (factor !== 0) kernels.addTo(rows[i] + j + 1, -factor, rows[j] + j + 1, length - j - 1);
      }
    }
  }
}
