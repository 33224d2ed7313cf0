// A cycle of a given long period in two parameters, with its derivatives by the period and along the curve.
// A symmetry may give it several equal links from saddle to saddle. How the time is shared between those saddles then hardly
// shows in the equations, and the error of the mesh would decide it. So each link has a phase condition and a parameter of its own.

import { correct } from "../continuation/corrector.js";
import { BY_PARAMETER, BY_PERIOD, RESIDUAL } from "../kernels/layout.js";
import { heap } from "../linalg/heap.js";
import { dot, normalised, product, scale, unitVector, weightedNorm } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { suitableMesh } from "./accuracy.js";
import { CycleChart, type CycleSample } from "./chart.js";
import { Collocation, PERIOD, PROFILE } from "./collocation.js";
import { solverOf } from "./drift.js";
import { slowestOf } from "./locus-saddle.js";
import { closeAngles, type Family, flowOf, type Orbit, transfer, unitsOf } from "./orbit.js";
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

/** A guess of an orbit along the parameter `free`, with the other one at `other`. */
export interface Guess extends Orbit {
  readonly free: number;
  readonly other: number;
  /** A row on the orbit whose value is to be kept. Without one, the other parameter keeps its value. */
  readonly held?: Float64Array;
}

/** A change of the other parameter and of the orbit. */
export interface Change {
  readonly other: number;
  readonly u: Float64Array;
}

export interface LongOrbit extends Pick<Guess, "free" | "other"> {
  readonly sample: CycleSample;
  /** The derivatives by the period, of length 1 like the tangent of the sample, and by what was held. */
  readonly stretch: Change;
  readonly slide: Change;
}

export const placeOf = (
  { free, other }: Pick<Guess, "free" | "other">,
  [value]: Float64Array,
): Float64Array => Float64Array.of(other, other).with(free, value);

export const familyAt = (
  { system, families }: Homoclinic,
  axis: number,
  place: ArrayLike<number>,
): Family => ({
  ...families[axis],
  system: system.along(axis, place),
});

function prefixed(first: readonly number[], vector: Float64Array): Float64Array {
  const whole = new Float64Array(first.length + vector.length);
  whole.set(first);
  whole.set(vector, first.length);
  return whole;
}

/** The equations on one mesh, with the phase of each link held at that of a guess. The unknowns are the other parameter and the orbit. */
class LinkedEquations {
  readonly weights: Float64Array;
  readonly tolerance: number;
  readonly reuseBelow: number;
  private readonly chart: CycleChart;
  /** The link that each interval belongs to. */
  private readonly linkOf: Int32Array;
  private readonly phases: Float64Array[];

  constructor(
    private readonly locus: Homoclinic,
    private readonly guess: Guess,
    last?: CycleSample,
  ) {
    const { mesh, u } = guess;
    const { links } = locus;
    const { degree } = mesh.basis;
    const family = familyAt(locus, guess.free, placeOf(guess, u));
    const heading = { mesh, u, tangent: unitVector(u.length, PERIOD) };
    this.chart = new CycleChart(family, mesh, heading, last?.accuracy.strictness);
    ({ tolerance: this.tolerance, reuseBelow: this.reuseBelow } = this.chart);
    this.weights = prefixed([locus.families[1 - guess.free].parameterUnit ** -2], this.chart.weights);
    const [times, rest] = [mesh.times(), links > 1 ? slowestOf(family, guess).time : 0];
    this.linkOf = Int32Array.from(
      { length: mesh.intervals },
      (_, j) => ((times[j * degree + 1] - rest + 1) % 1) * links,
    );
    const whole = this.chart.phaseRow(u);
    this.phases = Array.from({ length: links }, (_, link) => this.within(link, whole, PROFILE));
  }

  peak(delta: Float64Array): number {
    return this.chart.peak(delta.subarray(1));
  }

  linearise(start: Float64Array): (x: Float64Array) => Float64Array {
    const { guess, locus } = this;
    const { chart, solve } = this.linearised(start, guess.held !== undefined);
    let evaluated = true;
    return (x) => {
      const u = x.subarray(1);
      if (!evaluated) chart.collocation.evaluate(u, locus.system.along(guess.free, this.placeAt(x)));
      evaluated = false;
      const shifts = this.phases.map((row) => dot(row, guess.u) - dot(row, u));
      const { newton, enough } = LINEAR_TOLERANCE;
      const delta = solve(chart.collocation.field(RESIDUAL), [0, 0, ...shifts], newton, enough);
      if (!guess.held) delta[0] = 0;
      return delta;
    };
  }

  solution(): LongOrbit {
    const { mesh, free, other, u: start } = this.guess;
    const x = correct(this, prefixed([other], closeAngles(this.locus.system, start)), 1 + PERIOD);
    const { chart, shooting, solve } = this.linearised(x, true);
    const [slide, stretch] = [0, 1].map((row) => {
      const targets = [...unitVector(2 + this.phases.length, row)];
      return solve(0, targets, LINEAR_TOLERANCE.tangent);
    });
    if (!this.guess.held) stretch[0] = 0;
    scale(stretch, 1 / weightedNorm(chart.weights, stretch.subarray(1)));
    const orbit = { mesh, u: x.slice(1), tangent: stretch.slice(1) };
    const change = (vector: Float64Array): Change => ({ other: vector[0], u: vector.subarray(1) });
    const sample = chart.complete(orbit, shooting, flowOf(orbit));
    return { free, other: x[0], sample, stretch: change(stretch), slide: change(slide) };
  }

  private placeAt(x: Float64Array): Float64Array {
    return this.guess.free === 0 ? Float64Array.of(x[1], x[0]) : x.slice(0, 2);
  }

  /** The part of a vector that belongs to a link. Its entries for the mesh start at `first`. */
  private within(link: number, vector: Float64Array, first: number): Float64Array {
    const { n, basis, intervals } = this.guess.mesh;
    if (this.locus.links === 1) return vector;
    return vector.map((x, k) =>
      this.linkOf[Math.min(intervals - 1, Math.floor((k - first) / (n * basis.degree)))] === link ? x : 0,
    );
  }

  /**
   * The targets are those of what is held, the period and the phases. The parameters of the links differ by errors alone, which
   * are dropped. Unless the other parameter `moves`, the derivative by it is left out.
   */
  private linearised(
    x: Float64Array,
    moves: boolean,
  ): { chart: CycleChart; shooting: Shooting; solve: PeriodicSolver["solve"] } {
    const { locus, guess, phases } = this;
    const [u, place] = [x.slice(1), this.placeAt(x)];
    const [own, across] = [guess.free, 1 - guess.free].map((axis) => familyAt(locus, axis, place));
    const chart = this.chart.withFamily(own);
    const { collocation, units } = chart;
    let byOther: Float64Array = new Float64Array(collocation.equations);
    if (moves) {
      const other = new Collocation(across, guess.mesh, chart.stateUnits);
      other.linearise(u.with(0, x[0]));
      byOther = other.jacobian.byParameter;
    }
    const shooting = new Shooting(collocation, u);
    const links = phases
      .slice(1)
      .map((_, k) => heap.put(this.within(k + 1, collocation.jacobian.byParameter, 0)));
    const unknowns = [
      ...links.map((column) => ({ column, unit: units[0] })),
      { column: heap.put(byOther), unit: across.parameterUnit },
      { column: collocation.field(BY_PARAMETER), unit: units[0] },
      { column: collocation.field(BY_PERIOD), unit: units[PERIOD] },
    ];
    const [none, first] = [new Float64Array(u.length), links.map(() => 0)];
    const borders = [
      prefixed([...first, guess.held ? 0 : 1 / across.parameterUnit], guess.held ?? none),
      ...[none.with(PERIOD, 1 / units[PERIOD]), ...phases].map((row) => prefixed([...first, 0], row)),
    ];
    const solver = solverOf(locus.system, shooting, unknowns, borders);
    const solve: PeriodicSolver["solve"] = (...given) => {
      const change = solver.solve(...given).slice(links.length);
      chart.confined(change.subarray(1));
      return change;
    };
    return { chart, shooting, solve };
  }
}

/** The weights of the mean square of a change of the profile, with the states in their units. */
export function shapeWeights(family: Family, orbit: Orbit): Float64Array {
  const { mesh, u } = orbit;
  const [units, quadrature] = [unitsOf(family, orbit), mesh.quadrature()];
  return u.map((_, k) =>
    k < PROFILE ? 0 : quadrature[Math.floor((k - PROFILE) / mesh.n)] / units[(k - PROFILE) % mesh.n] ** 2,
  );
}

/**
 * The orbit with the period of a guess, on ever better meshes. The errors of a `known` orbit on the same mesh choose the first.
 * With a change of the profile to solve `across`, both parameters move.
 */
export function orbitNear(
  locus: Homoclinic,
  start: Guess,
  known?: CycleSample,
  across?: Float64Array,
): LongOrbit {
  const family = locus.families[start.free];
  let [guess, last] = [start, known];
  for (let adaptations = 0; ; adaptations++) {
    const mesh = last ? suitableMesh(family, guess.mesh, last.accuracy) : guess.mesh;
    const moved = { mesh, u: transfer(guess.u, guess.mesh, mesh), free: guess.free, other: guess.other };
    const weights = across && shapeWeights(family, moved);
    const held = weights && product(weights, normalised(weights, transfer(across, start.mesh, mesh)));
    const orbit = new LinkedEquations(
      locus,
      { ...moved, held },
      adaptations > 0 ? last : undefined,
    ).solution();
    last = orbit.sample;
    if (last.accuracy.resolved || adaptations === MAX_ADAPTATIONS) return orbit;
    guess = { ...moved, u: last.u, other: orbit.other };
  }
}
