// Bounds on |λ| for the roots right of the imaginary axis, from the entries of a Jacobian with constant delays.
// Each holds in any units of the states, so several are tried.
import { symmetrisingLogarithms } from "../linalg/balance.js";
import type { Dynamics } from "../model/model.js";

/** The states are balanced anew when the bound has grown by this factor since they last were. */
const UNBALANCED = 1.5;

export class GrowthBounds {
  /** The state that each entry reads. */
  private readonly states: Int32Array;
  private readonly radii: Float64Array;
  /** For each entry without a delay: the one across the diagonal, if there is one. Else -1. */
  private partners?: Int32Array;
  /** The logarithms of units in which the strongest couplings were equal in both directions. */
  private balanced?: Float64Array;
  /** The bound that they gave then. */
  private reached = 0;

  /** `sizes` are typical of the states. */
  constructor(
    private readonly dynamics: Dynamics,
    private readonly sizes: Float64Array,
  ) {
    this.states = dynamics.columns.map((column) => dynamics.inputs[column].state);
    this.radii = new Float64Array(sizes.length);
  }

  /** The search for a lower bound ends at one that is `enough`. */
  modulus(entries: Float64Array, enough: number): number {
    const sized = this.discs(entries, true);
    if (sized.modulus <= enough) return sized.modulus;
    const plain = this.discs(entries, false);
    const real = Math.min(sized.real, plain.real);
    let bound = Math.min(sized.modulus, plain.modulus);
    if (bound <= enough || real > bound / 2) return bound;
    // The discs of a diffusion are wide, but its roots lie near the real axis.
    const within = (logs: Float64Array): number =>
      Math.min(bound, Math.hypot(real, this.imaginary(entries, logs)) || bound);
    if (this.balanced) bound = within(this.balanced);
    if (bound <= Math.max(enough, UNBALANCED * this.reached)) return bound;
    this.balanced = this.balance(entries);
    this.reached = within(this.balanced);
    return this.reached;
  }

  /** Gershgorin's bounds on the modulus and the real part. The first n entries are the centres of his discs. */
  private discs(entries: Float64Array, sized: boolean): { modulus: number; real: number } {
    const { radii, states, sizes } = this;
    const { rows } = this.dynamics;
    const n = sizes.length;
    for (let i = 0; i < n; i++) radii[i] = 0;
    for (let e = n; e < entries.length; e++)
      radii[rows[e]] += Math.abs(entries[e]) * (sized ? sizes[states[e]] : 1);
    let [modulus, real] = [0, 0];
    for (let i = 0; i < n; i++) {
      const centre = entries[i];
      const radius = sized ? radii[i] / sizes[i] : radii[i];
      if (!(centre + radius > 0)) continue;
      real = Math.max(real, centre + radius);
      modulus = Math.max(modulus, centre < 0 ? Math.sqrt(radius ** 2 - centre ** 2) : centre + radius);
    }
    return { modulus, real };
  }

  /** Bendixson's bound on the imaginary part: the norm of the skew part, in which each delayed entry counts in full. */
  private imaginary(entries: Float64Array, logs: Float64Array): number {
    const { radii, states } = this;
    const { rows } = this.dynamics;
    const partners = this.paired();
    radii.fill(0);
    for (let e = radii.length; e < entries.length; e++) {
      if (partners[e] > e) continue;
      const ratio = Math.exp(logs[states[e]] - logs[rows[e]]);
      const half = Math.abs(entries[e] * ratio - (partners[e] < 0 ? 0 : entries[partners[e]] / ratio)) / 2;
      radii[rows[e]] += half;
      radii[states[e]] += half;
    }
    return radii.reduce((a, b) => Math.max(a, b));
  }

  private paired(): Int32Array {
    if (this.partners) return this.partners;
    const { rows, columns } = this.dynamics;
    const n = this.sizes.length;
    const present = new Map<number, number>();
    for (let e = n; e < rows.length; e++) if (columns[e] < n) present.set(rows[e] * n + columns[e], e);
    this.partners = rows.map((row, e) => (columns[e] < n ? (present.get(columns[e] * n + row) ?? -1) : -1));
    return this.partners;
  }

  private balance(entries: Float64Array): Float64Array {
    const { rows } = this.dynamics;
    const links = [...this.paired()].flatMap((partner, e) =>
      partner > e
        ? { first: rows[e], second: this.states[e], forth: entries[e], back: entries[partner] }
        : [],
    );
    return symmetrisingLogarithms(this.sizes.length, links);
  }
}
