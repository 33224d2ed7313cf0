// The matrices of the simplified Newton iteration of a step. In the eigenvectors of Radau's D, they are the characteristic
// matrices μ - h Σ J exp(-μ τ / h) at its eigenvalues μ. Each step takes as much of the coupling between states as pays:
// none while that is not stiff, so that it factors nothing; the part without delay; or all.
import { MODE_VALUES } from "../kernels/radau.js";
import { heap, kernels } from "../linalg/heap.js";
import type { Dynamics } from "../model/model.js";
import { allocateBlocks } from "./blocks.js";
import { type Elimination, eliminationOf, placesIn } from "./elimination.js";
import { delayWeights } from "./radau.js";

/** The work of an iteration for each state, and for each entry of the Jacobian, in products of the factorisation. */
const WORK = { state: 30, entry: 8 };
/** An iteration has to gain about this factor. The nonlinear terms allow it no better rate than `fastest`, and at `slowest` it fails. */
const CONTRACTION = { needed: 1e-5, fastest: 0.01, slowest: 0.5 };
/** A run iterates for its solution and for a perturbation. */
const UNKNOWNS = 2;
/** Up to so many states, any coupling costs less to factor than to weigh. */
const FEW_STATES = 8;
/** A step whose stiffness is below this hardly needs its matrix. */
const MILD = 0.1;

const [UNCOUPLED, UNDELAYED, COUPLED] = [0, 1, 2];

/** The addresses of a pattern, and of the matrices that have it. */
type Factors = Record<"matrix" | "starts" | "diagonals" | "columns" | "ranks" | "places", number>;

export class NewtonMatrix {
  /** Whether the step last prepared was so far from stiff that its Jacobian will do for the next. */
  mild = false;
  private readonly patterns: Elimination[] = [];
  private readonly factors: Factors[] = [];
  private chosen = COUPLED;
  /** For each entry of the Jacobian: the state that it reads, and its delay. */
  private readonly states: Int32Array;
  private readonly delays: Float64Array;
  private readonly at: Record<"rows" | "columns" | "states" | "delays" | "weights" | "work", number>;

  /** It takes its room on the heap for good. `tables` is the address of Radau's. */
  constructor(
    private readonly dynamics: Dynamics,
    private readonly n: number,
    delays: Float64Array,
    private readonly tables: number,
  ) {
    const { rows, columns, inputs } = dynamics;
    this.states = columns.map((column) => inputs[column].state);
    this.delays = new Float64Array(columns.length).map((_, e) => {
      const { delay } = inputs[columns[e]];
      return delay < 0 ? 0 : delays[delay];
    });
    this.at = {
      rows: heap.putWholes(rows),
      columns: heap.putWholes(columns),
      states: heap.putWholes(this.states),
      delays: heap.put(this.delays),
      weights: heap.put(delayWeights()),
      work: allocateBlocks(n),
    };
  }

  /** Writes the change of f under a change of its inputs. All three are addresses of blocks. */
  apply(entries: number, changes: number, out: number): void {
    const { at } = this;
    kernels.applyJacobian(out, this.n, entries, at.rows, at.columns, this.states.length, changes);
  }

  /** Prepares the iteration for a step of length h, from the addresses of the Jacobian and of the scales of the states. */
  factor(entries: number, scales: number, h: number): void {
    const { n, at } = this;
    if (n > FEW_STATES) this.chosen = this.cheapest(entries, scales, h);
    this.factors[this.chosen] ??= this.placed(this.pattern(this.chosen));
    const { matrix, starts, diagonals, columns, ranks, places } = this.factors[this.chosen];
    const count = this.states.length;
    kernels.resetMatrices(matrix, n, starts, diagonals, this.tables + MODE_VALUES);
    kernels.subtractJacobian(
      matrix,
      places,
      entries,
      at.rows,
      at.states,
      at.delays,
      count,
      scales,
      h,
      at.weights,
    );
    kernels.factorMatrices(matrix, n, starts, diagonals, columns, ranks, at.work);
  }

  /** Overwrites the residual at an address with the correction. */
  solve(residual: number): void {
    const { matrix, starts, diagonals, columns } = this.factors[this.chosen];
    kernels.solveMatrices(matrix, this.n, starts, diagonals, columns, residual);
  }

  private cheapest(entries: number, scales: number, h: number): number {
    const { n, at } = this;
    const count = this.states.length;
    kernels.weighCoupling(at.work, n, entries, at.rows, at.states, at.delays, count, scales, h);
    const rates = [heap.doubles[at.work], heap.doubles[at.work + 1], 0];
    this.mild = rates[UNCOUPLED] + heap.doubles[at.work + 2] < MILD;
    let [best, least, before] = [COUPLED, Infinity, Infinity];
    for (const coupling of [UNCOUPLED, UNDELAYED, COUPLED]) {
      const rate = Math.max(CONTRACTION.fastest, rates[coupling]);
      if (!(rate < CONTRACTION.slowest && rate < before)) continue;
      const { products, columns } = this.pattern(coupling);
      const iterations = 1 + Math.log(CONTRACTION.needed) / Math.log(rate);
      const work = products + UNKNOWNS * iterations * (WORK.state * n + WORK.entry * count + columns.length);
      if (work < least) [best, least] = [coupling, work];
      before = rate;
    }
    return best;
  }

  private pattern(coupling: number): Elimination {
    if (this.patterns[coupling]) return this.patterns[coupling];
    const { rows } = this.dynamics;
    const kept = (_: number, e: number): boolean =>
      coupling === COUPLED || (coupling === UNDELAYED && this.delays[e] === 0);
    this.patterns[coupling] = eliminationOf({
      size: this.n,
      rows: rows.filter(kept),
      columns: this.states.filter(kept),
    });
    return this.patterns[coupling];
  }

  private placed(pattern: Elimination): Factors {
    return {
      matrix: allocateBlocks(pattern.columns.length),
      starts: heap.putWholes(pattern.starts),
      diagonals: heap.putWholes(pattern.diagonals),
      columns: heap.putWholes(pattern.columns),
      ranks: heap.putWholes(pattern.ranks),
      places: heap.putWholes(placesIn(pattern, this.dynamics.rows, this.states)),
    };
  }
}
