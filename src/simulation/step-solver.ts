// Newton's method for one Radau step with constant delays, in the heap. It serves for as long as it owns the heap.
import { heap, kernels } from "../linalg/heap.js";
import type { System } from "../model/system.js";
import { allocateBlocks, readLastStage, readStages, zeroBlocks } from "./blocks.js";
import { DelayedInputs } from "./delayed-inputs.js";
import type { Trial, Unknown } from "./method.js";
import { NewtonMatrix } from "./newton-matrix.js";
import { radauBasis, radauTables, STAGES } from "./radau.js";
import { type StageRates, stageRates } from "./stage-rates.js";
import type { Piece, Track } from "./track.js";

const MAX_ITERATIONS = 25;
/** Newton's method stops this far below the error tolerance. */
const NEWTON_MARGIN = 0.03;
/** The corrections may grow in the iterations up to this one. Later, that is divergence. */
const TRANSIENT = 3;

/** How a step is taken: whether it goes on from the last piece, and whether there has been a switch. */
export interface Manner {
  readonly smooth: boolean;
  readonly switched: boolean;
}

export class StepSolver {
  private readonly n: number;
  private readonly width: number;
  private readonly f: StageRates;
  private readonly delayed: DelayedInputs;
  private readonly matrix: NewtonMatrix;
  /** The number of inputs that hold a positive state. */
  private readonly positives: number;
  /** `scales` are those of the Newton matrix, `units` the sizes that errors are relative to, and `changes` the inputs of a perturbation. */
  private readonly at: Record<
    | "tables"
    | "positives"
    | "changes"
    | "values"
    | "nodes"
    | "residual"
    | "start"
    | "scales"
    | "units"
    | "sizes",
    number
  >;
  private views?: Record<"heap" | "nodes" | "units", Float64Array>;
  /** Whether the Jacobian belongs to the last iterate of the solution. */
  private linearised = false;
  /** Whether the solution's last step was linearised in the end, and the iteration in which it converged. */
  private wanted = false;
  private lastIteration = 0;
  private readonly jacobian: Float64Array;

  /** It writes the time of each stage to `times`. */
  constructor(
    system: System,
    delays: Float64Array,
    p: Float64Array,
    private readonly times: Float64Array,
  ) {
    const { n, dynamics, positive } = system;
    const positives = dynamics.inputs.flatMap(({ state }, k) => (positive[state] ? [k] : []));
    [this.n, this.width, this.positives] = [n, dynamics.inputs.length, positives.length];
    this.jacobian = new Float64Array(dynamics.rows.length);
    const tables = radauTables();
    heap.claim(this);
    const [values, nodes, residual] = [0, 1, 2].map(() => allocateBlocks(n));
    const [start, scales, units, sizes] = [0, 1, 2, 3].map(() => heap.allocate(n));
    this.at = {
      tables: heap.put(tables),
      positives: heap.putWholes(positives),
      changes: zeroBlocks(this.width),
      values,
      nodes,
      residual,
      start,
      scales,
      units,
      sizes,
    };
    this.f = stageRates(dynamics, n, p);
    this.delayed = new DelayedInputs(dynamics, n, delays, this.at.tables);
    this.matrix = new NewtonMatrix(dynamics, n, delays, this.at.tables);
  }

  /** The step of the solution, or with `perturbed` that of a perturbation along it. Nothing, if the iteration fails. */
  solve(unknown: Unknown, t: number, h: number, manner: Manner, perturbed: boolean): Trial | undefined {
    const { n, at, f, delayed, matrix } = this;
    const { track, start, tolerance } = unknown;
    const inputs = perturbed ? at.changes : f.inputs;
    delayed.readBefore(inputs, track, t, h, manner.switched);
    if (!perturbed) delayed.smoothCorners(inputs, track, t, h);
    const last = manner.smooth ? track.last : undefined;
    heap.doubles.set(start, at.start);
    if (last) heap.doubles.set(last.values, at.nodes);
    kernels.guessStep(at.values, at.tables, at.nodes, n, at.start, last ? h / last.length : 0);
    // A mild step keeps the last Jacobian for its matrix, and expects the next to be wanted at the same iteration.
    const kept = manner.smooth && matrix.mild && this.wanted;
    if (perturbed) this.linearise();
    else this.begin(t, h);
    for (let iteration = 0, previous = Infinity; iteration < MAX_ITERATIONS; iteration++) {
      delayed.readWithin(inputs, at.values, h);
      if (perturbed) matrix.apply(f.entries, inputs, f.rates);
      else {
        this.findRates(kept ? iteration >= this.lastIteration : iteration === 0);
        if (iteration === 0) this.factor(unknown, h);
      }
      kernels.stepResidual(at.residual, at.tables, at.values, f.rates, n, h, at.scales);
      matrix.solve(at.residual);
      kernels.correctStep(at.values, at.tables, at.nodes, n, at.residual, at.scales, at.sizes);
      const nodes = this.measure(unknown);
      const size = kernels.largestRatio(at.sizes, at.units, n);
      if (
        size < NEWTON_MARGIN * tolerance ||
        (iteration > 1 && size < tolerance && size * size < NEWTON_MARGIN * tolerance * previous)
      ) {
        if (!perturbed) this.lastIteration = iteration;
        kernels.stepErrors(at.sizes, at.tables, at.values, n);
        const error = kernels.largestRatio(at.sizes, at.units, n) / tolerance;
        return { start: t, length: h, values: nodes.slice(), error, iterations: iteration + 1 };
      }
      if (!(size < Infinity) || (iteration > TRANSIENT && size > previous)) return undefined;
      previous = size;
    }
    return undefined;
  }

  /** The units of the step last solved. */
  get units(): Float64Array {
    return this.viewed().units;
  }

  /** The inputs of f at the end of the solution's last step. */
  lastInputs(): Float64Array {
    return readLastStage(this.f.inputs, new Float64Array(this.width));
  }

  /** The entries of the Jacobian there. The next call overwrites them. */
  lastJacobian(): Float64Array {
    this.linearise();
    return readLastStage(this.f.entries, this.jacobian);
  }

  /** The inputs on any piece that goes on from a track, stage by stage. */
  inputsOn(track: Track, { start, length, values }: Piece, switched: boolean): Float64Array {
    const { n, at, delayed, width } = this;
    delayed.readBefore(at.changes, track, start, length, switched);
    const { doubles } = heap;
    for (let i = 0; i < n; i++)
      for (let j = 0; j <= STAGES; j++) doubles[at.values + 8 * i + j] = values[j * n + i];
    delayed.readWithin(at.changes, at.values, length);
    return readStages(at.changes, width, new Float64Array(STAGES * width));
  }

  private begin(t: number, h: number): void {
    this.wanted = false;
    const { collocationPoints } = radauBasis();
    for (let j = 0; j < STAGES; j++) this.times[j] = t + h * collocationPoints[j];
  }

  /** f reads a positive state as zero where it is negative. */
  private findRates(linearised: boolean): void {
    if (this.positives > 0) kernels.clipBlocks(this.f.inputs, this.at.positives, this.positives);
    this.evaluate(linearised);
  }

  private linearise(): void {
    if (!this.linearised) this.evaluate(true);
    this.wanted = true;
  }

  private factor(unknown: Unknown, h: number): void {
    const { n, at, f } = this;
    this.measure(unknown);
    heap.doubles.copyWithin(at.scales, at.units, at.units + n);
    this.matrix.factor(f.entries, at.scales, h);
  }

  private evaluate(linearised: boolean): void {
    this.f.evaluate(this.times, linearised);
    this.linearised = linearised;
  }

  /** Finds the units of the present iterate, and gives a view of its values. */
  private measure(unknown: Unknown): Float64Array {
    const { nodes, units } = this.viewed();
    unknown.measure(nodes, units);
    return nodes;
  }

  private viewed(): Record<"nodes" | "units", Float64Array> {
    const { n, at } = this;
    if (this.views?.heap !== heap.doubles)
      this.views = { heap: heap.doubles, nodes: heap.view(at.nodes, 8 * n), units: heap.view(at.units, n) };
    return this.views;
  }
}
