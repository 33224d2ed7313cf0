// The right-hand side and its first derivatives at a constant state.

import { ComputationError } from "../errors.js";
import { denseOf, mapped, type SparseMatrix } from "../linalg/sparse.js";
import { allFinite } from "../linalg/vector.js";
import type { Dynamics } from "../model/model.js";
import type { System } from "../model/system.js";
import { explicitForm } from "./explicit-form.js";
import { algebraicTerm, type Term, termsWithMemory } from "./terms.js";

/** A Newton step from a point with rounding in f leaves that error again, on top of the new one. */
const ROUNDING_SAFETY = 2;

/** Where the Jacobians of a model have their entries: by the states, and by (parameter, states) above a last row. */
interface Places {
  readonly states: Int32Array;
  readonly bordered: Pick<SparseMatrix, "rows" | "columns">;
}

const known = new WeakMap<Int32Array, Places>();

function placesOf(n: number, { rows, columns, inputs }: Dynamics): Places {
  let places = known.get(columns);
  if (places) return places;
  const states = columns.map((column) => inputs[column].state);
  const length = rows.length + 2 * n + 1;
  const bordered = { rows: new Int32Array(length).fill(n), columns: new Int32Array(length) };
  bordered.rows.set(rows);
  bordered.columns.set(states.map((state) => state + 1));
  for (let i = 0; i < n; i++) {
    bordered.rows[rows.length + i] = i;
    bordered.columns[length - n + i] = i + 1;
  }
  places = { states, bordered };
  known.set(columns, places);
  return places;
}

export class Linearisation {
  readonly f: Float64Array;
  /** ∂f/∂z, in the pattern of the model's dynamics. */
  readonly entries: Float64Array;
  /** The derivative of f by the free parameter. */
  readonly slope: Float64Array;

  constructor(
    readonly system: System,
    readonly state: Float64Array,
    readonly value: number,
    private readonly inputs = system.constantInputs(state),
  ) {
    const { n, dynamics } = system;
    this.f = new Float64Array(n);
    this.entries = new Float64Array(dynamics.rows.length);
    this.slope = new Float64Array(n);
    dynamics.linearise(1, inputs, system.parametersAt(value), this.f, this.entries, this.slope);
  }

  get finite(): boolean {
    return allFinite(this.f) && allFinite(this.entries) && allFinite(this.slope);
  }

  /** Whether f is as small as the rounding of the state allows. A Newton step would then only amplify noise. */
  get settled(): boolean {
    const { rows, columns, inputs } = this.system.dynamics;
    const sizes = this.slope.map((slope) => Math.abs(slope * this.value));
    for (let e = 0; e < rows.length; e++) {
      sizes[rows[e]] += Math.abs(this.entries[e] * this.state[inputs[columns[e]].state]);
    }
    return this.f.every((f, i) => Math.abs(f) <= Number.EPSILON * sizes[i]);
  }

  /** Like `settled`, but it also counts the rounding within f, as in cos(x + c) - cos(c). That takes longer. */
  get withinRounding(): boolean {
    if (this.settled) return true;
    const { system, state, value } = this;
    const errors = system.dynamics.rounding(system.constantInputs(state), system.parametersAt(value));
    return this.f.every((f, i) => Math.abs(f) <= ROUNDING_SAFETY * errors[i]);
  }

  /**
   * The states that are zero and stay so along the branch, because nothing drives them but each other. They lie on an
   * invariant boundary, whether or not they are declared positive.
   */
  absent(): boolean[] {
    const { f, slope, state, entries } = this;
    const { rows, columns, inputs } = this.system.dynamics;
    const absent = Array.from(state, (x, i) => x === 0 && f[i] === 0 && slope[i] === 0);
    // Each pass but the last takes at least one state off the list.
    for (let changed = absent.includes(true); changed; ) {
      changed = false;
      for (let e = 0; e < rows.length; e++) {
        if (!absent[rows[e]] || entries[e] === 0 || absent[inputs[columns[e]].state]) continue;
        absent[rows[e]] = false;
        changed = true;
      }
    }
    return absent;
  }

  /** The Jacobian of the equilibrium equations. Each delay of a state has an entry of its own. */
  sparse(values = this.entries): SparseMatrix {
    const { n, dynamics } = this.system;
    return { size: n, rows: dynamics.rows, columns: placesOf(n, dynamics).states, values };
  }

  /** The sizes of those entries. */
  couplings(): SparseMatrix {
    return this.sparse(this.entries.map(Math.abs));
  }

  /** The same Jacobian as a dense matrix. */
  jacobian(): Float64Array {
    return denseOf(this.sparse());
  }

  /** The Jacobian by (parameter, states), above a last row `border`. */
  bordered(border: Float64Array): SparseMatrix {
    const { n, dynamics } = this.system;
    const { rows, columns } = placesOf(n, dynamics).bordered;
    const values = new Float64Array(rows.length);
    values.set(this.entries);
    values.set(this.slope, this.entries.length);
    values.set(border, this.entries.length + n);
    return { size: n + 1, rows, columns, values, offset: 1 };
  }

  /** The Jacobian by (p, x), each in its unit, made square by a last row of zeros. */
  inUnits(units: Float64Array): SparseMatrix {
    return mapped(
      this.bordered(new Float64Array(units.length)),
      (entry, row, column) => (entry * units[column]) / (units[row + 1] ?? 1),
    );
  }

  /** The second derivative of f along two constant changes of (p, x). */
  bilinear(a: Float64Array, b: Float64Array): Float64Array {
    const { system } = this;
    const [u, v] = [a, b].map((change) => {
      const direction = new Float64Array(this.inputs.length + 1).fill(change[0]);
      direction.set(system.constantInputs(change.subarray(1)));
      return direction;
    });
    return system.dynamics
      .higherDerivatives(this.inputs, system.parametersAt(this.value), u, v)
      .slice(0, system.n);
  }

  /** The nonzero terms of the linearised delay equation. */
  terms(delays = this.system.delaysAt(this.value).delays): Term[] {
    const { n, dynamics } = this.system;
    const { rows, columns, inputs, memory, algebraic } = dynamics;
    const terms = algebraic.includes(true)
      ? algebraic.flatMap((is, row) => (is ? [algebraicTerm(row)] : []))
      : [];
    if (memory)
      return [
        ...terms,
        ...termsWithMemory(memory, n, this.inputs, this.system.parametersAt(this.value), delays),
      ];
    for (let e = 0; e < rows.length; e++) {
      const { state, delay } = inputs[columns[e]];
      const value = this.entries[e];
      if (value !== 0)
        terms.push({ row: rows[e], column: state, delay: delay < 0 ? 0 : delays[delay], value });
    }
    return terms;
  }

  /** The same terms in explicit form. */
  explicitTerms(delays?: Float64Array): readonly Term[] {
    const terms = explicitForm(this.terms(delays), this.system.dynamics.algebraic);
    if (typeof terms !== "number") return terms;
    throw new ComputationError(this.describeUndetermined(terms));
  }

  /** Why there is no explicit form, if there is none. */
  get undetermined(): string | undefined {
    const terms = explicitForm(this.terms(), this.system.dynamics.algebraic);
    return typeof terms === "number" ? this.describeUndetermined(terms) : undefined;
  }

  /** The delays of the history functionals, as `memory.delayLabels` names them. */
  movingDelays(): number[] {
    return this.system.recallAt(this.inputs, this.value).delays;
  }

  /** How a message names the first of those that is negative. */
  negativeDelay(): string | undefined {
    return this.system.dynamics.memory?.delayLabels[this.movingDelays().findIndex((delay) => delay < 0)];
  }

  /** A sentence that names the first equation with a value or a derivative that is not finite. */
  describeFault(): string {
    const { model, dynamics } = this.system;
    const place = this.place();
    const { flaw } = this.system.recallAt(this.inputs, this.value);
    if (flaw) return `at ${place}, ${flaw}`;
    const side = (i: number): string =>
      `the right-hand side of ${model.states[i]}${dynamics.algebraic[i] ? "" : "'"}`;
    const row = this.f.findIndex((f) => !Number.isFinite(f));
    if (row >= 0) return `${side(row)} is ${this.f[row]} at ${place}`;
    const entry = this.entries.findIndex((value) => !Number.isFinite(value));
    const failing =
      entry >= 0 ? dynamics.rows[entry] : this.slope.findIndex((value) => !Number.isFinite(value));
    return `${side(failing)} has no finite derivative at ${place}`;
  }

  private describeUndetermined(state: number): string {
    const { model, dynamics } = this.system;
    const name = model.states[state] + (dynamics.algebraic[state] ? "" : "'");
    return `the equations do not determine ${name} at ${this.place()}, where they are singular in its present value`;
  }

  private place(): string {
    return `${this.system.showState(this.state)}${this.system.showValue(this.value).replace(" at", " and")}`;
  }
}

/** At a point u of a curve, which lists the free parameters and then the states. With two, it differentiates along `axis`. */
export function linearisedAt(system: System, u: Float64Array, axis = 0): Linearisation {
  const first = system.ranges.length;
  const line = first > 1 ? system.along(axis, u) : system;
  return new Linearisation(line, u.slice(first, first + system.n), u[axis]);
}
