// The periodic problem M y'(s) = T g(y(s), y(s - τ_1/T), ..., h_1[y], ..., p) at the collocation points of a mesh
// (Engelborghs, Luzyanina, in 't Hout and Roose 2000). The unknowns are u = (p, T, profile).
// A state is either itself or, to keep its relative accuracy, its logarithm: then g = f / x.
// A forcing sets T to a multiple of its own period, so the equations then depend on p and the profile alone.
// The kernels take a state with other bounds for a plain one, whose right-hand side is that of its coordinate.

import { sizeWithin } from "../continuation/box.js";
import { ComputationError } from "../errors.js";
import * as job from "../kernels/layout.js";
import { heap, kernels } from "../linalg/heap.js";
import { bandOrdering, type Ordering } from "../linalg/ordering.js";
import { scale } from "../linalg/vector.js";
import { holdRates } from "../model/drift.js";
import type { Dynamics, RightHandSide } from "../model/model.js";
import { inwards, type System } from "../model/system.js";
import { BoundedDynamics } from "./bounded-dynamics.js";
import { type Coordinate, type Coordinates, fromCoordinate } from "./coordinates.js";
import { Elimination } from "./elimination.js";
import { type MemoryBounds, memoryBounds, RETARDED } from "./memory-bounds.js";
import { MAX_HISTORY_NODES, type Mesh } from "./mesh.js";
import { type Channel, OrbitPast } from "./orbit-past.js";
import { forcingTimes, pinsOf, withPinsMoved } from "./switch-mesh.js";

/** The places in u of the period and of the start of the profile. The parameter is at 0. */
export const PERIOD = 1;
export const PROFILE = 2;

/** The step of a second-order difference in the parameter, relative to its size. */
const PIN_DIFFERENCE = 3e-6;

interface Pattern extends Ordering {
  readonly states: Int32Array;
  readonly delays: Int32Array;
  /** For the entries without a delay, and for all. Each is made when it is first needed. */
  readonly eliminations: Elimination[];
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
      eliminations: [],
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
  private readonly coordinates: readonly Coordinate[];
  private readonly turns?: number;
  /** The mesh as it was given. */
  private readonly given: Mesh;

  /** Perturbations and equations are in the given unit for each state. A `mesh` with pins moves to those of each linearisation. */
  constructor(
    {
      system,
      coordinates,
      logarithmic,
      bounds,
      turns,
    }: Coordinates & { readonly system: System; readonly turns?: number },
    public mesh: Mesh,
    readonly units: Float64Array = new Float64Array(mesh.n).fill(1),
  ) {
    this.system = system;
    this.coordinates = coordinates;
    this.turns = turns;
    this.given = mesh;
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

  /** How to eliminate the states of an interval from one another: with the delayed entries, or without. */
  elimination(delayed: boolean): Elimination {
    const { eliminations, places, states, delays } = this.pattern;
    const { rows, columns } = this.system.dynamics;
    eliminations[Number(delayed)] ??= new Elimination(
      places.length,
      Int32Array.from(rows, (row) => places[row]),
      Int32Array.from(columns, (k) => (delayed || delays[k] < 0 ? places[states[k]] : -1)),
    );
    return eliminations[Number(delayed)];
  }

  field(which: number): number {
    if (heap.owner !== this) throw new Error("an orbit was used after another had been linearised");
    return heap.wholes[2 * this.job + which];
  }

  setField(which: number, value: number): void {
    heap.wholes[2 * this.job + which] = value;
  }

  /** The mesh with its pins where they are at a value of the parameter. */
  meshAt(value: number, system = this.system): Mesh {
    const { given, turns } = this;
    return turns && given.pins ? withPinsMoved(given, pinsOf(system, turns, value)) : given;
  }

  /**
   * Computes the residual near the last linearisation, which stays as it is. Another `system` moves other parameters.
   * The right-hand side reads the `history`, if there is one: a profile over several periods, which ends with the present one.
   */
  evaluate(u: Float64Array, system = this.system, history?: Float64Array): void {
    const mesh = this.meshAt(u[0], system);
    const { memory, delayLabels } = system.dynamics;
    const taps = mesh.nodes * delayLabels.length;
    const [period] = this.periodAt(u, system);
    if (mesh !== this.mesh) this.setBreaks(mesh);
    heap.scoped(() =>
      this.gather(
        system,
        u,
        period,
        heap.allocate(2 * taps),
        heap.allocate(taps * (mesh.basis.degree + 1)),
        history,
      ),
    );
    const [z, p] = [this.view(job.INPUTS, this.pattern.states.length), system.parametersAt(u[0])];
    const times = this.timesOn(mesh, period);
    if (memory)
      memory.evaluate(
        memory.recall(this.pastOf(mesh, history ?? u.subarray(PROFILE), period), mesh.nodes, z, p, times),
        this.view(job.RATES, mesh.n),
      );
    else this.rates.evaluate(mesh.nodes, z, p, this.view(job.RATES, mesh.n), times);
    this.compare();
    if (mesh !== this.mesh) this.setBreaks(this.mesh);
  }

  /** Computes the residual and the Jacobian. */
  linearise(u: Float64Array): void {
    this.mesh = this.meshAt(u[0]);
    const { system, mesh } = this;
    const { dynamics, n } = system;
    const [period, lengthening] = this.periodAt(u, system);
    this.lay();
    const byMoving = mesh.pins && this.differenced(u);
    this.gather(system, u, period, this.field(job.TAPS), this.field(job.SHARES));
    const [z, p] = [this.view(job.INPUTS, dynamics.inputs.length), system.parametersAt(u[0])];
    const [f, slope] = [this.view(job.RATES, n), this.view(job.RATE_SLOPES, n)];
    const derivatives = this.view(job.DERIVATIVES, dynamics.rows.length);
    const times = this.timesOn(mesh, period);
    const { memory } = dynamics;
    if (memory) {
      const past = this.pastOf(mesh, u.subarray(PROFILE), period);
      const recall = memory.recall(past, mesh.nodes, z, p, times);
      this.refuseJumps(recall.args, p, period);
      memory.linearise(recall, f, derivatives, slope);
      const kept = derivatives.slice();
      this.bounds = () => memoryBounds(dynamics, mesh, period, past.channels, kept, memory.delays(recall));
      this.layChannels(past.channels.slice(memory.first));
    } else {
      if (dynamics.jumps) this.refuseJumps(this.unbounded(z), p, period);
      this.rates.linearise(mesh.nodes, z, p, f, derivatives, slope, times);
    }
    this.compare();
    if (heap.scoped(() => kernels.formJacobian(this.job, heap.allocate(mesh.length))) !== 0)
      throw new ComputationError("the model has no finite derivative on the orbit");
    if (byMoving) heap.doubles.set(byMoving, this.field(job.BY_PARAMETER));
    else if (lengthening !== 0)
      kernels.addTo(this.field(job.BY_PARAMETER), lengthening, this.field(job.BY_PERIOD), this.equations);
  }

  /** The period, and the derivative by the parameter that a forcing gives it. */
  periodAt(u: Float64Array, system = this.system): readonly [number, number] {
    const { turns } = this;
    const { forcing } = system.dynamics;
    if (!forcing || !turns) return [u[PERIOD], 0];
    const [period, slope] = forcing.period(system.parametersAt(u[0]));
    return [turns * period, turns * slope];
  }

  private timesOn(mesh: Mesh, period: number): Float64Array | undefined {
    return this.turns ? scale(forcingTimes(mesh), period) : undefined;
  }

  /** The derivative of the residual by the parameter, if that moves the pins and so every node. */
  private differenced(u: Float64Array): Float64Array | undefined {
    const { mesh, system, turns = 1 } = this;
    const { free } = system;
    if (!free) return undefined;
    const step = inwards(free, u[0]) * PIN_DIFFERENCE * sizeWithin(free, u[0]);
    if (withPinsMoved(mesh, pinsOf(system, turns, u[0] + step)) === mesh) return undefined;
    const [here, near, far] = [0, 1, 2].map((k) => {
      this.evaluate(u.with(0, u[0] + k * step));
      return this.residual;
    });
    return here.map((own, k) => (4 * near[k] - 3 * own - far[k]) / (2 * step));
  }

  /** The inputs with each bounded state in place of its coordinate. */
  private unbounded(z: Float64Array): Float64Array {
    const { coordinates, pattern } = this;
    return z.map((y, k) => {
      const own = coordinates[pattern.states[k % pattern.states.length]];
      return typeof own === "string" ? y : fromCoordinate(own, y);
    });
  }

  /** Across a jump of f, its derivatives do not give the multipliers. */
  private refuseJumps(args: Float64Array, p: Float64Array, period: number): void {
    const name = this.system.dynamics.jumps?.among(
      { args, times: scale(this.mesh.collocationTimes(), period), period },
      p,
    );
    if (name)
      throw new ComputationError(
        `the orbit meets a switch on a state (${name}), which continuation does not cross`,
      );
  }

  private setBreaks({ breaks }: Mesh): void {
    heap.doubles.set(breaks, this.field(job.MESH) + job.MESH_HEAD + this.mesh.basis.packed().length);
  }

  private pastOf(mesh: Mesh, profile: Float64Array, period: number): OrbitPast {
    return new OrbitPast(mesh, period, profile, this.logarithmic, this.system.dynamics.algebraic);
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

  private gather(
    system: System,
    u: Float64Array,
    period: number,
    taps: number,
    shares: number,
    history?: Float64Array,
  ): void {
    const { delays, slopes } = system.delaysAt(u[0]);
    if (!(period > 0)) throw new ComputationError("the period becomes negative");
    for (let d = 0; d < delays.length; d++) {
      if (!(delays[d] >= 0)) throw new ComputationError("a delay becomes negative");
      if ((delays[d] / period) * this.mesh.nodes > MAX_HISTORY_NODES) {
        throw new ComputationError(`the delay spans more than ${MAX_HISTORY_NODES} mesh nodes`);
      }
    }
    heap.doubles.set(u, this.field(job.ORBIT));
    heap.doubles[this.field(job.ORBIT) + PERIOD] = period;
    heap.doubles.set(delays, this.field(job.DELAYS));
    heap.doubles.set(slopes, this.field(job.DELAYS) + delays.length);
    const profile = history ? heap.put(history) : this.field(job.ORBIT) + PROFILE;
    const before = history ? (history.length - this.mesh.length) / this.mesh.n : 0;
    kernels.gatherInputs(this.job, taps, shares, profile, before);
  }

  private compare(): void {
    const { system, mesh, pattern } = this;
    holdRates(system, mesh.nodes, this.view(job.INPUTS, pattern.states.length), this.view(job.RATES, mesh.n));
    if (kernels.formResidual(this.job) !== 0)
      throw new ComputationError("the right-hand side is not finite on the orbit");
  }
}
