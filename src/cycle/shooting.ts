// A linearised orbit, factored for sweeps, and its period cut into segments (multiple shooting).
// One sweep over a very unstable or nearly homoclinic orbit would lose as many digits as perturbations gain.
import { ComputationError } from "../errors.js";
import * as job from "../kernels/layout.js";
import { heap, kernels } from "../linalg/heap.js";
import { paddedLength } from "../linalg/lu.js";
import { tally } from "../linalg/tally.js";
import type { Collocation } from "./collocation.js";

/** A product in a sparse elimination takes about as long as this many in a dense one. */
const SPARSE_COST = 2;
/** Forming the right side of a small block takes about as long as this many products, which its responses save. */
const RIGHT_SIDE_COST = 200;

export class Shooting {
  /** The interval at which each segment starts, and then the number of intervals. Most orbits have one segment. */
  readonly cuts: Int32Array;
  /** The nodes before time 0. */
  private readonly memory: number;

  /** Linearises at `u`. Without `cuts`, it finds where perturbations have grown so much that a segment must end. */
  constructor(
    readonly collocation: Collocation,
    u: Float64Array,
    cuts?: Int32Array,
  ) {
    collocation.linearise(u);
    const { n, intervals, nodes, basis } = collocation.mesh;
    const size = n * basis.degree;
    collocation.setField(job.SWAPS, heap.allocate((intervals * size) / 2));
    collocation.setField(job.REACH, heap.allocate((intervals + 1) * n));
    this.memory = kernels.findReach(collocation.job);
    collocation.setField(job.STRIDE, this.memory + nodes + 2);
    collocation.setField(job.VALUES, this.allocateSeries());
    tally.factorisations++;
    if (!this.factorSparse() && !this.factorPivoted())
      throw new ComputationError("the collocation equations are singular");
    this.cuts = cuts ?? this.findCuts();
  }

  get segments(): number {
    return this.cuts.length - 1;
  }

  /** Room for a solution with its history. Returns the address of time 0 in the first state. */
  allocateSeries(): number {
    return heap.allocate(this.collocation.mesh.n * this.collocation.field(job.STRIDE)) + this.memory;
  }

  /** The earliest node that the intervals from this one on depend on. */
  earliest(interval: number): number {
    const { n } = this.collocation.mesh;
    const first = 2 * this.collocation.field(job.REACH) + interval * n;
    let node = heap.wholes[first];
    for (let i = 1; i < n; i++) node = Math.min(node, heap.wholes[first + i]);
    return node;
  }

  /** For each interval, its duration times the largest coefficient on it, in `units`: of all inputs, or of the delayed ones. */
  gains(units: Float64Array, delayedOnly: boolean): Float64Array {
    const { mesh, units: own } = this.collocation;
    return heap.result(mesh.intervals, (out) => {
      const ratios = heap.put(units);
      for (let i = 0; i < mesh.n; i++) heap.doubles[ratios + i] /= own[i];
      kernels.findGains(this.collocation.job, ratios, delayedOnly ? mesh.n : 0, out);
    });
  }

  /** The least exponent by which a period damps a stiff state, and the factor by which each interval is too long for one. */
  damping(radau: boolean): { exponent: number; excess: Float64Array } {
    const { job, mesh } = this.collocation;
    return heap.scoped(() => {
      const out = heap.zeros(mesh.intervals);
      return {
        exponent: kernels.leastDamping(job, Number(radau), out),
        excess: heap.read(out, mesh.intervals),
      };
    });
  }

  /** The exponent by which the fastest mode would grow over an interval, or 0 if that cannot be above `least`. */
  growth(interval: number, least: number): number {
    const { n } = this.collocation.mesh;
    const work = n * (n + 2);
    return heap.scoped(() =>
      kernels.frozenGrowth(this.collocation.job, interval, least, heap.allocate(work)),
    );
  }

  /** For each interval, a bound on Re z + |Im z| of the exponents z of the modes that do not decay, or 0 if `least` is one. */
  undamped(least: number): Float64Array {
    const { job, mesh } = this.collocation;
    const elimination = this.collocation.elimination(false);
    return heap.scoped(() => {
      const [plan, work] = [elimination.place(), heap.allocate(3 * elimination.size)];
      return new Float64Array(mesh.intervals).map((_, j) => kernels.undampedBound(job, plan, j, least, work));
    });
  }

  /** Factors the blocks state by state, if that is faster and needs no exchange of states. */
  private factorSparse(): boolean {
    const { collocation } = this;
    const { n, basis } = collocation.mesh;
    if (n * basis.degree <= job.LARGEST_INVERTED) return false;
    const elimination = collocation.elimination(kernels.readsOwnInterval(collocation.job) !== 0);
    if (SPARSE_COST * elimination.products > n ** 3 / 3) return false;
    return this.factor(elimination.place(), 0, elimination.size * basis.degree ** 2);
  }

  private factorPivoted(): boolean {
    const { collocation } = this;
    const { n, basis } = collocation.mesh;
    const size = n * basis.degree;
    const band = (collocation.pattern.band + 1) * basis.degree - 1;
    const rowLength = size <= job.LARGEST_INVERTED ? size : 3 * band < size ? 3 * band : paddedLength(size);
    collocation.setField(job.BAND, band);
    collocation.setField(job.ROW_LENGTH, rowLength);
    const responses = n + (collocation.pattern.states.length - n) * basis.degree;
    return size <= job.LARGEST_INVERTED && (responses - size) * size <= RIGHT_SIDE_COST
      ? this.factor(0, responses, (responses + size) * size)
      : this.factor(0, 0, size * (rowLength + 1));
  }

  private factor(plan: number, responses: number, blockLength: number): boolean {
    const { collocation } = this;
    collocation.setField(job.PLAN, plan);
    collocation.setField(job.RESPONSES, responses);
    collocation.setField(job.BLOCK_LENGTH, blockLength);
    collocation.setField(job.BLOCKS, heap.allocate(collocation.mesh.intervals * blockLength));
    return kernels.factorBlocks(collocation.job) !== 0;
  }

  private findCuts(): Int32Array {
    const { intervals } = this.collocation.mesh;
    return heap.scoped(() => {
      const list = heap.allocate(intervals);
      const count = kernels.findCuts(this.collocation.job, list);
      heap.wholes[2 * list + count] = intervals;
      return heap.wholes.slice(2 * list, 2 * list + count + 1);
    });
  }
}
