// The periodic problem y'(s) = T g(y(s), y(s - τ_1/T), ..., p) at the Gauss points of a mesh
// (Engelborghs, Luzyanina, in 't Hout and Roose 2000). The unknowns are u = (p, T, profile).
// A state is either itself or, to keep its relative accuracy, its logarithm: then g = f / x.
import { ComputationError } from "../errors.js";
import { allFinite } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import type { Mesh } from "./mesh.js";

/** The places in u of the period and of the start of the profile. The parameter is at 0. */
export const PERIOD = 1;
export const PROFILE = 2;

/** The linearised equations. Each is multiplied by the width of its interval. */
export interface Jacobian {
  readonly mesh: Mesh;
  /** For each collocation point, h T ∂g/∂(input) in the pattern of the model's dynamics. */
  readonly entries: Float64Array;
  /** For each point and delay: the first node of the interval that holds the delayed time. Negative before time 0. */
  readonly starts: Int32Array;
  /** For each point and delay: the weights of that interval's nodes. */
  readonly shares: Float64Array;
  /** The derivatives of the residual by the parameter and by the period. */
  readonly byParameter: Float64Array;
  readonly byPeriod: Float64Array;
}

/** The limit on the nodes in the history, where the delay spans many periods. */
const MAX_HISTORY_NODES = 500_000;

/** Holds its work space, so each call overwrites the results of the last. */
export class Collocation {
  readonly jacobian: Jacobian;
  readonly residual: Float64Array;
  private readonly inputs: Float64Array;
  private readonly rates: Float64Array;
  private readonly inputStates: Int32Array;
  private readonly inputDelays: Int32Array;
  private readonly logarithmic: Uint8Array;
  /** Interpolation data for a residual alone, which must leave that of the Jacobian as it is. */
  private readonly spare: Pick<Jacobian, "starts" | "shares">;

  constructor(
    private readonly system: System,
    logarithmic: readonly boolean[],
    readonly mesh: Mesh,
  ) {
    const { inputs, rows, delayLabels } = system.dynamics;
    const points = mesh.nodes;
    const taps = (): Pick<Jacobian, "starts" | "shares"> => ({
      starts: new Int32Array(points * delayLabels.length),
      shares: new Float64Array(points * delayLabels.length * (mesh.basis.degree + 1)),
    });
    this.jacobian = {
      mesh,
      entries: new Float64Array(points * rows.length),
      ...taps(),
      byParameter: new Float64Array(points * mesh.n),
      byPeriod: new Float64Array(points * mesh.n),
    };
    this.spare = taps();
    this.residual = new Float64Array(points * mesh.n);
    this.rates = new Float64Array(points * mesh.n);
    this.inputs = new Float64Array(points * inputs.length);
    this.inputStates = Int32Array.from(inputs, ({ state }) => state);
    this.inputDelays = Int32Array.from(inputs, ({ delay }) => delay);
    this.logarithmic = Uint8Array.from(logarithmic, Number);
  }

  /** Computes `residual`. */
  evaluate(u: Float64Array): void {
    const { system } = this;
    this.gather(u, system.delaysAt(u[0]).delays, this.spare);
    system.dynamics.evaluate(this.mesh.nodes, this.inputs, system.parametersAt(u[0]), this.rates);
    this.compare(u);
  }

  /** Computes `residual` and `jacobian`. */
  linearise(u: Float64Array): void {
    const { system, jacobian, mesh } = this;
    const { delays, slopes } = system.delaysAt(u[0]);
    this.gather(u, delays, jacobian);
    const p = system.parametersAt(u[0]);
    system.dynamics.linearise(mesh.nodes, this.inputs, p, this.rates, jacobian.entries, jacobian.byParameter);
    this.compare(u);
    this.transformEntries(u[PERIOD]);
    if (!allFinite(jacobian.entries))
      throw new ComputationError("the model has no finite derivative on the orbit");
    this.addDelayShifts(u, delays, slopes);
  }

  /** Fills `inputs` with the arguments of f at every collocation point. */
  private gather(u: Float64Array, delays: Float64Array, taps: Pick<Jacobian, "starts" | "shares">): void {
    const period = u[PERIOD];
    if (!(period > 0)) throw new ComputationError("the period becomes negative");
    for (let d = 0; d < delays.length; d++) {
      if (!(delays[d] >= 0)) throw new ComputationError("a delay becomes negative");
      if ((delays[d] / period) * this.mesh.nodes > MAX_HISTORY_NODES) {
        throw new ComputationError(`the delay spans more than ${MAX_HISTORY_NODES} mesh nodes`);
      }
      this.locateDelayed(d, delays.length, delays[d] / period, taps.starts, taps.shares);
    }
    for (let k = 0; k < this.inputStates.length; k++)
      this.interpolate(u, k, delays.length, taps.starts, taps.shares);
  }

  private locateDelayed(
    d: number,
    delayCount: number,
    lag: number,
    starts: Int32Array,
    shares: Float64Array,
  ): void {
    const { mesh } = this;
    const { basis, breaks, intervals } = mesh;
    const { degree, collocationPoints } = basis;
    let turn = Math.floor(-lag);
    let source = mesh.locate(-lag - turn);
    for (let interval = 0; interval < intervals; interval++) {
      const width = breaks[interval + 1] - breaks[interval];
      for (let c = 0; c < degree; c++) {
        const time = breaks[interval] + width * collocationPoints[c] - lag;
        while (time - turn > breaks[source + 1]) {
          if (++source < intervals) continue;
          source = 0;
          turn++;
        }
        const tap = (interval * degree + c) * delayCount + d;
        starts[tap] = (turn * intervals + source) * degree;
        const x = (time - turn - breaks[source]) / (breaks[source + 1] - breaks[source]);
        basis.lagrange(x, shares, tap * (degree + 1));
      }
    }
  }

  private interpolate(
    u: Float64Array,
    k: number,
    delayCount: number,
    starts: Int32Array,
    shares: Float64Array,
  ): void {
    const { inputs } = this;
    const { n, nodes, basis } = this.mesh;
    const { degree } = basis;
    const width = this.inputStates.length;
    const state = this.inputStates[k];
    const d = this.inputDelays[k];
    const weights = d < 0 ? basis.values : shares;
    const logarithmic = this.logarithmic[state] === 1;
    for (let point = 0, c = 0; point < nodes; point++, c = c + 1 === degree ? 0 : c + 1) {
      const tap = d < 0 ? c : point * delayCount + d;
      let node = d < 0 ? point - c : starts[tap];
      while (node < 0) node += nodes;
      const first = PROFILE + node * n + state;
      const at = tap * (degree + 1);
      const base = u[first];
      let sum = 0;
      for (let j = 1; j <= degree; j++) sum += weights[at + j] * (u[first + j * n] - base);
      inputs[point * width + k] = logarithmic ? Math.exp(base + sum) : base + sum;
    }
  }

  /** Turns `rates` from f into g, and forms the residual. */
  private compare(u: Float64Array): void {
    const { inputs, rates, residual, logarithmic, mesh } = this;
    const { n } = mesh;
    const { degree, slopes } = mesh.basis;
    const width = this.inputStates.length;
    for (let interval = 0; interval < mesh.intervals; interval++) {
      const duration = mesh.width(interval) * u[PERIOD];
      for (let i = 0; i < n; i++) {
        const first = PROFILE + interval * degree * n + i;
        const base = u[first];
        for (let c = 0; c < degree; c++) {
          const point = interval * degree + c;
          let slope = 0;
          for (let j = 1; j <= degree; j++) slope += slopes[c * (degree + 1) + j] * (u[first + j * n] - base);
          if (logarithmic[i] === 1) rates[point * n + i] /= inputs[point * width + i];
          residual[point * n + i] = slope - duration * rates[point * n + i];
        }
      }
    }
    if (!allFinite(residual)) throw new ComputationError("the right-hand side is not finite on the orbit");
  }

  /** From the derivatives of f to those of the equations, with the delayed times held still. */
  private transformEntries(period: number): void {
    const { inputs, rates, logarithmic, inputStates, mesh } = this;
    const { entries, byParameter, byPeriod } = this.jacobian;
    const { rows, columns } = this.system.dynamics;
    const { n } = mesh;
    const { degree } = mesh.basis;
    const width = inputStates.length;
    const count = rows.length;
    const factors = new Float64Array(n);
    for (let interval = 0, point = 0; interval < mesh.intervals; interval++) {
      const h = mesh.width(interval);
      for (let c = 0; c < degree; c++, point++) {
        for (let i = 0; i < n; i++) {
          factors[i] = logarithmic[i] === 1 ? (h * period) / inputs[point * width + i] : h * period;
          byParameter[point * n + i] *= -factors[i];
          byPeriod[point * n + i] = -h * rates[point * n + i];
        }
        for (let e = 0; e < count; e++) {
          const k = columns[e];
          const inner = logarithmic[inputStates[k]] === 1 ? inputs[point * width + k] : 1;
          entries[point * count + e] *= inner * factors[rows[e]];
        }
        for (let i = 0; i < n; i++)
          if (logarithmic[i] === 1) entries[point * count + i] -= h * period * rates[point * n + i];
      }
    }
  }

  /** Adds the effect of moving the delayed times s - τ/T with the parameter and the period. */
  private addDelayShifts(u: Float64Array, delays: Float64Array, delaySlopes: Float64Array): void {
    const { mesh } = this;
    const { entries, starts, shares, byParameter, byPeriod } = this.jacobian;
    const { rows, columns } = this.system.dynamics;
    const { n, nodes } = mesh;
    const { degree } = mesh.basis;
    const period = u[PERIOD];
    const speed = mesh.derivative(u.subarray(PROFILE));
    for (let e = 0; e < rows.length; e++) {
      const d = this.inputDelays[columns[e]];
      if (d < 0) continue;
      const state = this.inputStates[columns[e]];
      const perParameter = delaySlopes[d] / period;
      const perPeriod = -delays[d] / (period * period);
      for (let point = 0; point < nodes; point++) {
        const tap = point * delays.length + d;
        let node = starts[tap];
        while (node < 0) node += nodes;
        let sum = 0;
        for (let j = 0; j <= degree; j++)
          sum += shares[tap * (degree + 1) + j] * speed[(node + j) * n + state];
        sum *= entries[point * rows.length + e];
        byParameter[point * n + rows[e]] += perParameter * sum;
        byPeriod[point * n + rows[e]] += perPeriod * sum;
      }
    }
  }
}
