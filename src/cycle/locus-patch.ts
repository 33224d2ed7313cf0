// The linear algebra of the surface of cycles at one point, with both parameters, the period and any unfoldings as extra unknowns.

import { BY_PARAMETER, BY_PERIOD, RESIDUAL } from "../kernels/layout.js";
import { heap } from "../linalg/heap.js";
import { dot } from "../linalg/vector.js";
import type { CycleChart, CycleSample } from "./chart.js";
import { Collocation, PERIOD, PROFILE } from "./collocation.js";
import { solverOf } from "./drift.js";
import { familyAt, narrow, type Surface } from "./locus-surface.js";
import { flowOf } from "./orbit.js";
import type { PeriodicSolver } from "./periodic-solver.js";
import { Shooting } from "./shooting.js";

/** The relative residuals of the linear solves, for orbits of one segment and of several. A correction below `enough` is rounding. */
const LINEAR_TOLERANCE = { newton: 1e-5, segments: 1e-8, enough: 1e-14, frame: 1e-9 };

/** Two rows, and one more for each of the columns ψ. */
export interface Coordinates {
  readonly rows: readonly Float64Array[];
  readonly unfoldings?: readonly Float64Array[];
}

export interface Response {
  readonly change: Float64Array;
  /** That of each β. */
  readonly unfolding: Float64Array;
}

/** The surface linearised at one point. It lives on the heap, so only the last one can be used. */
export class Patch {
  private readonly slice: CycleChart;
  private readonly shooting: Shooting;
  private readonly solver: PeriodicSolver;
  private readonly rows: readonly Float64Array[];
  private readonly extra: number;

  constructor(
    private readonly surface: Surface,
    readonly u: Float64Array,
    { rows, unfoldings = [] }: Coordinates,
  ) {
    const { locus, free, phase } = surface;
    const { mesh, stateUnits, units } = surface.slice;
    const other = new Collocation(familyAt(locus, 1 - free, u), mesh, stateUnits);
    other.linearise(narrow(u, 1 - free));
    const byOther = other.jacobian.byParameter;
    this.slice = surface.slice.withFamily(familyAt(locus, free, u));
    const { collocation } = this.slice;
    this.shooting = new Shooting(collocation, narrow(u, free), surface.cuts);
    surface.cuts = this.shooting.cuts;
    this.rows = [...rows, phase.row];
    this.extra = unfoldings.length;
    const unknowns = [
      ...unfoldings.map((column) => ({ column: heap.put(column), unit: 1 })),
      ...locus.families.map(({ parameterUnit }, axis) => ({
        column: axis === free ? collocation.field(BY_PARAMETER) : heap.put(byOther),
        unit: parameterUnit,
      })),
      { column: collocation.field(BY_PERIOD), unit: units[PERIOD] },
    ];
    const borders = this.rows.map((row) => {
      const border = new Float64Array(this.extra + row.length);
      border.set(row, this.extra);
      return border;
    });
    this.solver = solverOf(locus.system, this.shooting, unknowns, borders);
  }

  /** Whether no other orbit has been linearised since. */
  get current(): boolean {
    return heap.owner === this.slice.collocation;
  }

  /** The Newton correction at a point nearby, or at this one, whose residual is still `evaluated`. */
  correction(current: Float64Array, evaluated = false): Response {
    const { locus, free, phase } = this.surface;
    const { collocation } = this.slice;
    if (!evaluated) collocation.evaluate(narrow(current, free), locus.system.along(free, current));
    const drift = locus.families[free].turns ? 0 : dot(phase.row, current) - phase.level;
    const { newton, segments, enough } = LINEAR_TOLERANCE;
    const targets = this.rows.map((row) => (row === phase.row ? -drift : 0));
    const tolerance = this.shooting.segments > 1 ? segments : newton;
    return this.confined(this.solver.solve(collocation.field(RESIDUAL), targets, tolerance, enough));
  }

  /** The derivative by each coordinate. */
  frame(): Response[] {
    return this.rows.slice(0, -1).map((_, k) => this.response(this.rows.map((_, j) => Number(j === k))));
  }

  /** The change that cancels a forcing, with the coordinates held. It may lift an absent state off zero. */
  forced(forcing: Float64Array): Response {
    const targets = this.rows.map(() => 0);
    return this.split(this.solver.solve(heap.put(forcing), targets, LINEAR_TOLERANCE.newton));
  }

  /** The orbit here with its multipliers. `tangent` is its direction on the branch of the free parameter. */
  orbit(tangent: Float64Array, near: CycleSample): CycleSample {
    const { locus, free } = this.surface;
    const orbit = { mesh: this.slice.collocation.mesh, u: narrow(this.u, free), tangent: tangent.slice() };
    const rough = flowOf(orbit);
    // The shift in time as the discrete equations have it is more accurate than the derivative of the polynomials.
    const flow = locus.families[free].turns
      ? rough
      : this.response(this.rows.map((row) => dot(rough, row.subarray(1 + PROFILE)))).change.subarray(
          1 + PROFILE,
        );
    return this.slice.complete(orbit, this.shooting, flow, near);
  }

  private response(targets: readonly number[]): Response {
    return this.confined(this.solver.solve(0, targets, LINEAR_TOLERANCE.frame));
  }

  private split(solution: Float64Array): Response {
    return { change: solution.subarray(this.extra), unfolding: solution.subarray(0, this.extra) };
  }

  private confined(solution: Float64Array): Response {
    this.slice.confined(solution.subarray(this.extra + 1));
    return this.split(solution);
  }
}
