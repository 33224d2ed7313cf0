// A chart whose mesh moves with the fronts of a relaxation oscillation. On a fixed mesh, a step can move a front only by
// about its own width. The linear algebra is still that of a fixed mesh: each change is then shared out by `MeshMotion`.
import { correct } from "../continuation/corrector.js";
import type { Chart, Plane, Pose } from "../continuation/curve.js";
import { product, scale, shifted, weightedNorm } from "../linalg/vector.js";
import type { Strictness } from "./accuracy.js";
import { CycleChart, type CycleSample, INDICATOR } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import type { Mesh } from "./mesh.js";
import { type Displacements, extended, MeshMotion, meshOf, warped } from "./mesh-motion.js";
import { type Family, flowOf, transfer, transferProfile } from "./orbit.js";

/**
 * The most intervals that a feature of the orbit would cross in a step of length 1. A step on a moving mesh costs more, and
 * pays from the first of these figures on. It is kept down to the second.
 */
const CROSSED = { moves: 12, keepsMoving: 6 };
/** With no interval narrower than this share of the period, an orbit has no sharp feature. */
const NARROW = 0.01;
/** With a narrower interval than this, the rounding of the breaks would decide how they move. */
const ROUNDED = 1e-9;
/** The most that a step changes the width of an interval, as a share of it. */
const MAX_STRETCH = 0.5;
/** Rounds of Newton's method that place the mesh on the orbit of the step before. */
const ALIGNMENTS = 2;

/** The chart with a moving mesh in place of a fixed one, if that allows much longer steps. */
export function movingChart(
  family: Family,
  fixed: CycleChart,
  from: CycleSample,
  strictness: Strictness,
): MovingChart | undefined {
  if (from.singular || family.turns || family.intervals !== undefined || family.isotropy?.weak)
    return undefined;
  const { mesh } = fixed;
  if (mesh.narrowest > NARROW || mesh.narrowest < ROUNDED) return undefined;
  const chart = new MovingChart(family, fixed, from, strictness);
  return chart.crossed > (from.movedFrom ? CROSSED.keepsMoving : CROSSED.moves) ? chart : undefined;
}

export class MovingChart implements Chart<CycleSample> {
  readonly weights: Float64Array;
  readonly tolerance: number;
  readonly reuseBelow = 0;
  readonly continues: boolean;
  /** The most widths by which a break moves in a step of length 1. */
  readonly crossed: number;
  private readonly mesh: Mesh;
  private readonly motion: MeshMotion;
  private readonly poses = new Map<CycleSample, Pose>();

  /** `fixed` has the mesh at the start of the step. */
  constructor(
    private readonly family: Family,
    fixed: CycleChart,
    private readonly from: CycleSample,
    private readonly strictness: Strictness,
  ) {
    const { mesh } = fixed;
    const flow = transferProfile(from.flow, from.mesh, mesh);
    const { u, tangent } = fixed.express(from);
    this.mesh = mesh;
    this.continues = from.movedFrom !== undefined;
    this.motion = new MeshMotion(mesh, u[PERIOD], flow, fixed.units, fixed.stateUnits);
    this.weights = this.motion.weights;
    const start = extended(u, mesh.intervals, mesh);
    const displacements = this.motion.at(flow);
    const change = extended(tangent, mesh.intervals);
    const needed = displacements.needed(change);
    this.poses.set(from, { u: start, tangent: displacements.apply(change, needed) });
    this.crossed =
      needed.reduce((most, w, j) => Math.max(most, Math.abs(w) / mesh.width(j)), 0) /
      weightedNorm(this.weights, change);
    // The breaks are rounded, which a narrow interval feels.
    this.tolerance = Math.max(fixed.tolerance, Number.EPSILON / mesh.narrowest);
  }

  /** The longest step along a tangent that keeps the mesh in shape. */
  longestStep(tangent: Float64Array): number {
    const { mesh } = this;
    let rate = 0;
    for (let j = 0; j < mesh.intervals; j++)
      rate = Math.max(rate, Math.abs(tangent[PROFILE + mesh.length + j]) / mesh.width(j));
    return MAX_STRETCH / rate;
  }

  solve(guess: Float64Array, plane: Plane): Float64Array {
    return correct(this, guess, plane);
  }

  linearise(vector: Float64Array, normal: Float64Array): () => Float64Array {
    const { chart, u, displacements } = this.frozen(vector);
    const correction = chart.linearise(u, displacements.rowFor(normal));
    return () => this.shared(correction(u), displacements);
  }

  describe(vector: Float64Array, direction: Float64Array, near: CycleSample): CycleSample {
    const { chart, u, displacements } = this.frozen(vector);
    const found = chart.describeAcross(u, displacements.rowFor(product(this.weights, direction)), near);
    const tangent = this.shared(found.tangent, this.motion.at(found.flow));
    const factor = 1 / weightedNorm(this.weights, tangent);
    const turn = found.indicators[INDICATOR.fold];
    const sample = {
      ...found,
      tangent: scale(found.tangent, factor),
      indicators: found.indicators.with(INDICATOR.fold, { ...turn, value: factor * turn.value }),
      movedFrom: this.mesh,
    };
    this.poses.set(sample, { u: vector, tangent: scale(tangent, factor) });
    return sample;
  }

  /** A sample that this chart has not solved is the start of the step before. */
  express(sample: CycleSample): Pose {
    return this.poses.get(sample) ?? this.aligned(sample);
  }

  private aligned(before: CycleSample): Pose {
    const { from, motion } = this;
    const { intervals } = this.mesh;
    const start = this.express(from).u;
    let mesh = warped(this.mesh, from.mesh, from.movedFrom ?? from.mesh);
    for (let round = 0, shift = 0; ; round++) {
      const u = extended(transfer(before.u, before.mesh, mesh, shift), intervals, mesh);
      const displacements = motion.at(transferProfile(before.flow, before.mesh, mesh, shift));
      if (round === ALIGNMENTS)
        return { u, tangent: this.shared(transfer(before.tangent, before.mesh, mesh, shift), displacements) };
      const needed = displacements.needed(shifted(u, -1, start));
      mesh = meshOf(displacements.apply(u, needed), mesh);
      shift += needed[0];
    }
  }

  /** The chart on the mesh of one vector. */
  private frozen(vector: Float64Array): { chart: CycleChart; u: Float64Array; displacements: Displacements } {
    const mesh = meshOf(vector, this.mesh);
    const u = vector.slice(0, PROFILE + mesh.length);
    return {
      chart: new CycleChart(this.family, mesh, { mesh, u, tangent: u }, this.strictness),
      u,
      displacements: this.motion.at(flowOf({ mesh, u })),
    };
  }

  /** A change at fixed times, shared between the values and the mesh. */
  private shared(change: Float64Array, displacements: Displacements): Float64Array {
    const vector = extended(change, this.mesh.intervals);
    return displacements.apply(vector, displacements.needed(vector));
  }
}
