// A cycle of a given long period, solved for one parameter, with its derivatives by the period and by the other parameter.
// A symmetry may give it several equal links from saddle to saddle. How the time is shared between those saddles then hardly
// shows in the equations, and the error of the mesh would decide it. So each link has a phase condition and a parameter of its own.

import { correct } from "../continuation/corrector.js";
import { BY_PARAMETER, BY_PERIOD, RESIDUAL } from "../kernels/layout.js";
import { heap } from "../linalg/heap.js";
import { dot, unitVector } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { suitableMesh } from "./accuracy.js";
import { CycleChart, type CycleSample } from "./chart.js";
import { Collocation, PERIOD, PROFILE } from "./collocation.js";
import { solverOf } from "./drift.js";
import { slowestOf } from "./locus-saddle.js";
import { closeAngles, type Family, flowOf, type Orbit, transfer } from "./orbit.js";
import type { PeriodicSolver } from "./periodic-solver.js";
import { Shooting } from "./shooting.js";

/** The relative residuals of the linear solves, and the absolute one that is `enough` for a Newton step. */
const LINEAR_TOLERANCE = { newton: 1e-8, enough: 1e-15, tangent: 1e-9 };
const MAX_ADAPTATIONS = 8;

export interface Homoclinic {
  /** It has two free parameters. */
  readonly system: System;
  /** For each parameter, the family in which it is the free one. */
  readonly families: readonly Family[];
  /** The equal links of its orbits. */
  readonly links: number;
}

/** The line on which the parameter `free` is solved for, while the other is at `other`. */
export interface Line {
  readonly free: number;
  readonly other: number;
}

export interface LongOrbit extends Line {
  /** Its tangent heads towards longer periods. */
  readonly sample: CycleSample;
  /** Its derivative by the other parameter, at the same period. */
  readonly byOther: Float64Array;
}

export const placeOf = ({ free, other }: Line, { u }: Orbit): Float64Array =>
  Float64Array.of(other, other).with(free, u[0]);

export const familyAt = (
  { system, families }: Homoclinic,
  axis: number,
  place: ArrayLike<number>,
): Family => ({
  ...families[axis],
  system: system.along(axis, place),
});

/** The equations on one mesh, with the phase of each link held at that of a guess. */
class LinkedEquations {
  readonly weights: Float64Array;
  readonly tolerance: number;
  readonly reuseBelow: number;
  private readonly chart: CycleChart;
  private readonly family: Family;
  /** The link that each interval belongs to. */
  private readonly linkOf: Int32Array;
  private readonly phases: Float64Array[];

  constructor(
    private readonly locus: Homoclinic,
    private readonly line: Line,
    private readonly guess: Orbit,
    last?: CycleSample,
  ) {
    const { mesh, u } = guess;
    const { links } = locus;
    const { degree } = mesh.basis;
    this.family = familyAt(locus, line.free, placeOf(line, guess));
    const heading = { mesh, u, tangent: unitVector(u.length, PERIOD) };
    this.chart = new CycleChart(this.family, mesh, heading, last?.accuracy.strictness);
    ({ weights: this.weights, tolerance: this.tolerance, reuseBelow: this.reuseBelow } = this.chart);
    const [times, rest] = [mesh.times(), links > 1 ? slowestOf(this.family, guess).time : 0];
    this.linkOf = Int32Array.from(
      { length: mesh.intervals },
      (_, j) => ((times[j * degree + 1] - rest + 1) % 1) * links,
    );
    const whole = this.chart.phaseRow(u);
    this.phases = Array.from({ length: links }, (_, link) => this.within(link, whole, PROFILE));
  }

  peak(delta: Float64Array): number {
    return this.chart.peak(delta);
  }

  linearise(u: Float64Array): (u: Float64Array) => Float64Array {
    const { collocation } = this.chart;
    const { solve } = this.linearised(u);
    let evaluated = true;
    return (current) => {
      if (!evaluated) collocation.evaluate(current);
      evaluated = false;
      const shifts = this.phases.map((row) => dot(row, this.guess.u) - dot(row, current));
      return solve(
        collocation.field(RESIDUAL),
        [0, ...shifts],
        LINEAR_TOLERANCE.newton,
        LINEAR_TOLERANCE.enough,
      );
    };
  }

  solution(): LongOrbit {
    const { chart, locus, line } = this;
    const { mesh } = this.guess;
    const u = correct(this, closeAngles(locus.system, this.guess.u), PERIOD);
    const across = new Collocation(
      familyAt(locus, 1 - line.free, placeOf(line, { mesh, u })),
      mesh,
      chart.stateUnits,
    );
    across.linearise(u.with(0, line.other));
    const column = across.jacobian.byParameter;
    const { shooting, solve } = this.linearised(u);
    const still = this.phases.map(() => 0);
    const tangent = solve(0, [1, ...still], LINEAR_TOLERANCE.tangent);
    const byOther = solve(heap.put(column), [0, ...still], LINEAR_TOLERANCE.tangent);
    const sample = chart.complete({ mesh, u, tangent }, shooting, flowOf({ mesh, u }));
    return { free: line.free, other: line.other, sample, byOther };
  }

  /** The part of a vector that belongs to a link. Its entries for the mesh start at `first`. */
  private within(link: number, vector: Float64Array, first: number): Float64Array {
    const { n, basis, intervals } = this.guess.mesh;
    if (this.locus.links === 1) return vector;
    return vector.map((x, k) =>
      this.linkOf[Math.min(intervals - 1, Math.floor((k - first) / (n * basis.degree)))] === link ? x : 0,
    );
  }

  /** The targets are those of the period and the phases. The parameters of the links differ by errors alone, which are dropped. */
  private linearised(u: Float64Array): { shooting: Shooting; solve: PeriodicSolver["solve"] } {
    const { chart, phases } = this;
    const { collocation, units } = chart;
    const shooting = new Shooting(collocation, u);
    const extra = phases.length - 1;
    const own = phases
      .slice(1)
      .map((_, k) => heap.put(this.within(k + 1, collocation.jacobian.byParameter, 0)));
    const unknowns = [
      ...[...own, collocation.field(BY_PARAMETER)].map((column) => ({ column, unit: units[0] })),
      { column: collocation.field(BY_PERIOD), unit: units[PERIOD] },
    ];
    const borders = [new Float64Array(u.length).with(PERIOD, 1 / units[PERIOD]), ...phases].map((row) => {
      const border = new Float64Array(extra + row.length);
      border.set(row, extra);
      return border;
    });
    const solver = solverOf(this.locus.system, shooting, unknowns, borders);
    return { shooting, solve: (...given) => chart.confined(solver.solve(...given).slice(extra)) };
  }
}

/** The orbit with the period of a guess, on ever better meshes. The errors of a `known` orbit on the same mesh choose the first. */
export function orbitNear(locus: Homoclinic, line: Line, guess: Orbit, known?: CycleSample): LongOrbit {
  let [{ mesh, u }, last] = [guess, known];
  for (let adaptations = 0; ; adaptations++) {
    const better = last ? suitableMesh(locus.families[line.free], mesh, last.accuracy) : mesh;
    const moved = { mesh: better, u: transfer(u, mesh, better) };
    const orbit = new LinkedEquations(locus, line, moved, adaptations > 0 ? last : undefined).solution();
    last = orbit.sample;
    if (last.accuracy.resolved || adaptations === MAX_ADAPTATIONS) return orbit;
    ({ mesh, u } = last);
  }
}
