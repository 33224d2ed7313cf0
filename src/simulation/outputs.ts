// Formulas that a simulation lists beside the states, such as XPPAUT's aux. They may read the past as the equations do.
import type { Node } from "../model/graph.js";
import type { Formula, Functional, Past } from "../model/history/functional.js";
import { Scope } from "../model/scope.js";
import type { Integrator } from "./integrator.js";
import { type Piece, Track } from "./track.js";

/** Integrals are about as accurate as the solution that they read. */
const ACCURACY = { nodes: 16, tolerance: 1e-11, tail: 1e-11 };

export class Outputs {
  readonly names: string[] = [];
  readonly warnings: string[] = [];
  private readonly formulas: readonly Formula[] = [];
  private readonly functionals: readonly Functional[] = [];
  /** The formulas may look further back than the equations, so they keep the solution themselves. */
  private readonly track: Track;
  private readonly start: Float64Array;
  private readonly p: Float64Array;

  constructor({ system, track, state }: Integrator) {
    const { equations, outputs } = system.definition;
    this.track = new Track(track.basis, track.n, (t) => track.historyAt(t), 0);
    this.start = state.slice();
    this.p = system.parametersAt(system.startValue);
    const nodes: Node[] = [];
    for (const { name, formula } of outputs?.() ?? []) {
      if (typeof formula === "string") this.warnings.push(`The column ${name} is left out. ${formula}`);
      else nodes[this.names.push(name) - 1] = formula;
    }
    if (!equations || nodes.length === 0) return;
    const scope = Scope.of({ ...equations, rates: nodes }, -1, []);
    this.formulas = nodes.map((node) => scope.formula(node));
    this.functionals = scope.sources.filter((source) => typeof source !== "number");
  }

  add(piece: Piece): void {
    if (this.names.length > 0) this.track.add(piece);
  }

  /** The values at a time in the last step. */
  at(t: number): number[] {
    if (this.names.length === 0) return [];
    const columns: Float64Array[] = [];
    const frame = { past: this.pastAt(t), p: this.p, count: 1, columns, times: Float64Array.of(t) };
    for (const functional of this.functionals) columns.push(functional.at(frame).values);
    return this.formulas.map((formula) => formula.value(frame)[0]);
  }

  private pastAt(t: number): Past {
    const { track, start } = this;
    const valueAt = (state: number, delay: number): number => {
      const time = t - delay;
      track.reachBack(delay);
      if (!(delay >= 0)) return Number.NaN;
      if (time <= 0)
        return delay === 0 ? start[state] : (track.historyIfDefined(time)?.[state] ?? Number.NaN);
      const piece = track.pieceAt(time);
      return piece ? track.valueAt(piece.values, (time - piece.start) / piece.length, state) : Number.NaN;
    };
    return {
      accuracy: ACCURACY,
      read: ({ state }, delays) => delays.map((delay) => valueAt(state, delay)),
      weigh: () => {},
      factors: () => Float64Array.of(1),
      cuts: (_, from, to) => (from < t && t < to ? [t] : []),
      age: () => t,
      fault: () => {},
    };
  }
}
