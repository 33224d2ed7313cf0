// The periodic problem M y'(s) = T g(y(s), y(s - τ_1/T), ..., h_1[y], ..., p) at the collocation points of a mesh
// (Engelborghs, Luzyanina, in 't Hout and Roose 2000). The unknowns are u = (p, T, profile).
// A state is either itself or, to keep its relative accuracy, its logarithm: then g = f / x.
// The kernels take a state with other bounds for a plain one, whose right-hand side is that of its coordinate.
import { ComputationError } from "../errors.js";
import * as job from "../kernels/layout.js";
import { heap, kernels } from "../linalg/heap.js";
import { bandOrdering, type Ordering } from "../linalg/ordering.js";
import type { Dynamics, RightHandSide } from "../model/model.js";
import type { System } from "../model/system.js";
import { BoundedDynamics } from "./bounded-dynamics.js";
import type { Coordinates } from "./coordinates.js";
import { type MemoryBounds, memoryBounds, RETARDED } from "./memory-bounds.js";
import type { Mesh } from "./mesh.js";
import { type Channel, MAX_HISTORY_NODES, OrbitPast } from "./orbit-past.js";

/** The places in u of the period and of the start of the profile. The parameter is at 0. */
export const PERIOD = 1;
export const PROFILE = 2;

interface Pattern extends Ordering {
  readonly states: Int32Array;
  readonly delays: Int32Array;
}

const patterns = new WeakMap<Dynamics, Pattern>();

function patternOf({ n, dynamics }: System): Pattern {
  let pattern = patterns.get(dynamics);
  if (!pattern) {
    const { inputs, rows, columns } = dynamics;
    const states = Int32Array.from(inputs, ({ state }) => state);
    pattern = {
      states,
      delays: Int32Array.from(inputs, ({ delay }) => delay),
      ...bandOrdering(
        n,
        rows,
        columns.map((k) => states[k]),
      ),
    };
    patterns.set(dynamics, pattern);
  }
  return pattern;
}

/** The equations on one mesh. They live on the heap, so only the orbit that was linearised last can be worked on. */
export class Collocation {
  readonly pattern: Pattern;
  /** The address of the record that the kernels work from. */
  job = 0;
  /** What the history functionals imply at the last linearisation. */
  bounds: () => MemoryBounds = () => RETARDED;
  private readonly system: System;
  private readonly logarithmic: readonly boolean[];
  private readonly rates: RightHandSide;

  /** Perturbations and equations are in the given unit for each state. */
  constructor(
    { system, logarithmic, bounds }: Coordinates & { readonly system: System },
    readonly mesh: Mesh,
    readonly units: Float64Array = new Float64Array(mesh.n).fill(1),
  ) {
    this.system = system;
    this.logarithmic = logarithmic;
    this.rates = bounds.some(Boolean) ? new BoundedDynamics(system.dynamics, bounds) : system.dynamics;
    this.pattern = patternOf(system);
  }

  get equations(): number {
    return this.mesh.nodes * this.mesh.n;
  }

  get residual(): Float64Array {
    return heap.read(this.field(job.RESIDUAL), this.equations);
  }

  /** The derivatives of the residual by the parameter and by the period. */
  get jacobian(): { byParameter: Float64Array; byPeriod: Float64Array } {
    const [byParameter, byPeriod] = [job.BY_PARAMETER, job.BY_PERIOD].map((which) =>
      heap.read(this.field(which), this.equations),
    );
    return { byParameter, byPeriod };
  }

  field(which: number): number {
    if (heap.owner !== this) throw new Error("an orbit was used after another had been linearised");
    return heap.wholes[2 * this.job + which];
  }

  setField(which: number, value: number): void {
    heap.wholes[2 * this.job + which] = value;
  }

  /** Computes the residual near the last linearisation, which stays as it is. Another `system` moves other parameters. */
  evaluate(u: Float64Array, system = this.system): void {
    const { mesh } = this;
    const { memory, delayLabels } = system.dynamics;
    const taps = mesh.nodes * delayLabels.length;
    heap.scoped(() =>
      this.gather(system, u, heap.allocate(2 * taps), heap.allocate(taps * (mesh.basis.degree + 1))),
    );
    const [z, p] = [this.view(job.INPUTS, this.pattern.states.length), system.parametersAt(u[0])];
    if (memory)
      memory.evaluate(memory.recall(this.pastOf(u), mesh.nodes, z, p), this.view(job.RATES, mesh.n));
    else this.rates.evaluate(mesh.nodes, z, p, this.view(job.RATES, mesh.n));
    this.compare();
  }

  /** Computes the residual and the Jacobian. */
  linearise(u: Float64Array): void {
    const { system, mesh } = this;
    const { dynamics, n } = system;
    this.lay();
    this.gather(system, u, this.field(job.TAPS), this.field(job.SHARES));
    const [z, p] = [this.view(job.INPUTS, dynamics.inputs.length), system.parametersAt(u[0])];
    const [f, slope] = [this.view(job.RATES, n), this.view(job.RATE_SLOPES, n)];
    const derivatives = this.view(job.DERIVATIVES, dynamics.rows.length);
    const { memory } = dynamics;
    if (memory) {
      const past = this.pastOf(u);
      const recall = memory.recall(past, mesh.nodes, z, p);
      memory.linearise(recall, f, derivatives, slope);
      const [period, kept] = [u[PERIOD], derivatives.slice()];
      this.bounds = () => memoryBounds(dynamics, mesh, period, past.channels, kept, memory.delays(recall));
      this.layChannels(past.channels.slice(memory.first));
    } else this.rates.linearise(mesh.nodes, z, p, f, derivatives, slope);
    this.compare();
    if (heap.scoped(() => kernels.formJacobian(this.job, heap.allocate(mesh.length))) !== 0)
      throw new ComputationError("the model has no finite derivative on the orbit");
  }

  private pastOf(u: Float64Array): OrbitPast {
    return new OrbitPast(
      this.mesh,
      u[PERIOD],
      u.subarray(PROFILE),
      this.logarithmic,
      this.system.dynamics.algebraic,
    );
  }

  /** Gives the channels their taps, after those of the constant delays. */
  private layChannels(channels: readonly Channel[]): void {
    const { nodes } = this.mesh;
    let tap = 2 * this.field(job.TAPS) + 3 * nodes * this.field(job.DELAY_COUNT);
    this.setField(job.CHANNEL_SLOPES, heap.allocate(nodes * channels.length));
    channels.forEach(({ starts, offsets, weights, byPeriod }, k) => {
      const at = heap.put(weights);
      const { wholes, doubles } = heap;
      doubles.set(byPeriod, this.field(job.CHANNEL_SLOPES) + k * nodes);
      for (let point = 0; point < nodes; point++) {
        wholes[tap++] = starts[point];
        wholes[tap++] = offsets[point + 1] - offsets[point];
        wholes[tap++] = at + offsets[point];
      }
    });
  }

  private view(which: number, perPoint: number): Float64Array {
    return heap.view(this.field(which), perPoint * this.mesh.nodes);
  }

  /** Takes the heap, and lays out the job on it. */
  private lay(): void {
    const { mesh, pattern, equations } = this;
    const { inputs, rows, columns, delayLabels, algebraic, memory } = this.system.dynamics;
    const first = memory?.first ?? inputs.length;
    const { nodes, basis } = mesh;
    heap.claim(this);
    this.job = heap.allocate(job.JOB_FIELDS);
    this.setField(job.MESH, mesh.place());
    this.setField(job.INPUT_COUNT, inputs.length);
    this.setField(job.DELAY_COUNT, delayLabels.length);
    this.setField(job.ENTRY_COUNT, rows.length);
    this.setField(job.INPUT_STATES, heap.putWholes(pattern.states));
    this.setField(job.INPUT_DELAYS, heap.putWholes(pattern.delays));
    this.setField(job.ROWS, heap.putWholes(rows));
    this.setField(job.COLUMNS, heap.putWholes(columns));
    this.setField(job.PLACES, heap.putWholes(pattern.places));
    this.setField(job.LOGARITHMIC, heap.putWholes(this.logarithmic.map(Number)));
    this.setField(job.ALGEBRAIC, heap.putWholes(algebraic.map(Number)));
    this.setField(job.FIRST_CHANNEL, first);
    this.setField(job.UNITS, heap.put(this.units));
    this.setField(job.ORBIT, heap.allocate(PROFILE + mesh.length));
    this.setField(job.DELAYS, heap.allocate(2 * delayLabels.length));
    this.setField(job.INPUTS, heap.allocate(nodes * inputs.length));
    this.setField(job.TAPS, heap.allocate((3 * nodes * (delayLabels.length + inputs.length - first)) / 2));
    this.setField(job.SHARES, heap.allocate(nodes * delayLabels.length * (basis.degree + 1)));
    this.setField(job.DERIVATIVES, heap.allocate(nodes * rows.length));
    this.setField(job.ENTRIES, heap.allocate(nodes * rows.length));
    this.setField(job.WORK, heap.allocate((2 * mesh.n + inputs.length) * basis.degree));
    for (const which of [job.RATES, job.RATE_SLOPES, job.RESIDUAL, job.BY_PARAMETER, job.BY_PERIOD])
      this.setField(which, heap.allocate(equations));
  }

  private gather(system: System, u: Float64Array, taps: number, shares: number): void {
    const { delays, slopes } = system.delaysAt(u[0]);
    const period = u[PERIOD];
    if (!(period > 0)) throw new ComputationError("the period becomes negative");
    for (let d = 0; d < delays.length; d++) {
      if (!(delays[d] >= 0)) throw new ComputationError("a delay becomes negative");
      if ((delays[d] / period) * this.mesh.nodes > MAX_HISTORY_NODES) {
        throw new ComputationError(`the delay spans more than ${MAX_HISTORY_NODES} mesh nodes`);
      }
    }
    heap.doubles.set(u, this.field(job.ORBIT));
    heap.doubles.set(delays, this.field(job.DELAYS));
    heap.doubles.set(slopes, this.field(job.DELAYS) + delays.length);
    kernels.gatherInputs(this.job, taps, shares);
  }

  private compare(): void {
    if (kernels.formResidual(this.job) !== 0)
      throw new ComputationError("the right-hand side is not finite on the orbit");
  }
}
