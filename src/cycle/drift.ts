// Cycles in a frame that moves uniformly along a symmetry. The rate w of the frame is a state, with the equation
// 0 = σ - w(t). Here σ is an extra unknown, whose border row holds the mean of the pinned state. A perturbation leaves
// σ alone, so w adds no multiplier.

import { attempt } from "../errors.js";
import { ORBIT, RESIDUAL } from "../kernels/layout.js";
import { heap } from "../linalg/heap.js";
import { total } from "../linalg/vector.js";
import { TURN } from "../model/angles.js";
import { type Drift, driftsOf, moved } from "../model/drift.js";
import type { System } from "../model/system.js";
import type { CycleStart } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { type Sketch, settle } from "./given.js";
import type { Mesh } from "./mesh.js";
import type { Orbit } from "./orbit.js";
import { type ExtraUnknown, PeriodicSolver } from "./periodic-solver.js";
import type { Shooting } from "./shooting.js";

/** The rates of a simulated orbit are integrated by the midpoint rule, in so many steps. */
const SKETCH_SAMPLES = 2000;

const meanOf = ({ mesh, u }: Orbit, state: number): number =>
  mesh.quadrature().reduce((sum, weight, node) => sum + weight * u[PROFILE + node * mesh.n + state], 0);

/** Takes and gives the same vectors as a solver without drifts. */
class DriftSolver extends PeriodicSolver {
  private readonly shown: number;
  private readonly offsets: (residual: number) => number[];

  constructor(
    shooting: Shooting,
    unknowns: readonly ExtraUnknown[],
    borders: readonly Float64Array[],
    drifts: readonly Drift[],
  ) {
    const { collocation } = shooting;
    const { mesh, units, pattern } = collocation;
    const { n, nodes, basis } = mesh;
    const [shown, extra] = [unknowns.length, unknowns.length + drifts.length];
    const orbit = (): Orbit => ({ mesh, u: heap.view(collocation.field(ORBIT), PROFILE + mesh.length) });
    const period = orbit().u[PERIOD];
    const columns = drifts.map(({ rate }) => {
      const column = heap.zeros(collocation.equations);
      for (let j = 0; j < mesh.intervals; j++) {
        const first = column + (j * n + pattern.places[rate]) * basis.degree;
        heap.doubles.fill((-mesh.width(j) * period) / units[rate], first, first + basis.degree);
      }
      return { column, unit: units[rate] };
    });
    const widened = borders.map((border) => {
      const row = new Float64Array(extra + mesh.length);
      row.set(border.subarray(0, shown));
      row.set(border.subarray(shown), extra);
      return row;
    });
    const means = drifts.map(({ pinned }) => {
      const row = new Float64Array(extra + mesh.length);
      // The last node stands for the first as well.
      mesh.quadrature().forEach((weight, node) => {
        row[extra + (node || nodes) * n + pinned] += weight / units[pinned];
      });
      return row;
    });
    super(shooting, [...unknowns, ...columns], [...widened, ...means]);
    this.shown = shown;
    this.offsets = (residual) =>
      drifts.map(({ pinned, level }) =>
        residual === collocation.field(RESIDUAL) ? (level - meanOf(orbit(), pinned)) / units[pinned] : 0,
      );
  }

  override solve(residual: number, targets: readonly number[], tolerance: number, enough = 0): Float64Array {
    const offsets = this.offsets(residual);
    const change = super.solve(residual, [...targets, ...offsets], tolerance, enough);
    return change.copyWithin(this.shown, this.shown + offsets.length).slice(0, -offsets.length);
  }
}

/** A `PeriodicSolver` that also solves for the drifts of the system. */
export function solverOf(
  system: System,
  ...given: ConstructorParameters<typeof PeriodicSolver>
): PeriodicSolver {
  const drifts = driftsOf(system);
  return drifts.length > 0 ? new DriftSolver(...given, drifts) : new PeriodicSolver(...given);
}

/** The number of times that the pinned field goes round the origin in a period. */
function windingOf({ mesh: { n, nodes }, u }: Orbit, { fields: [first] }: Drift): number {
  let angle = 0;
  for (let node = 0, at = PROFILE; first && node < nodes; node++, at += n) {
    const [a, b, c, d] = [u[at + first.re], u[at + first.im], u[at + n + first.re], u[at + n + first.im]];
    angle += Math.atan2(a * d - b * c, a * c + b * d);
  }
  return Math.round(angle / TURN);
}

/** A vector over (parameter, period, profile), turned back by `windings` turns in a period and by a further `angle`. */
function unwound(
  vector: Float64Array,
  mesh: Mesh,
  drift: Drift,
  windings: number,
  angle: number,
): Float64Array {
  const out = vector.slice();
  mesh.times().forEach((time, node) => {
    const at = PROFILE + node * mesh.n;
    out.set(moved(drift, -angle - TURN * windings * (time % 1), vector.subarray(at, at + mesh.n)), at);
  });
  return out;
}

/**
 * Frames that differ by whole turns in a period all make an orbit periodic. This gives the one that turns at the mean
 * rate of the pinned field, if the present one no longer does: only there does the orbit shrink to a rotating wave.
 */
export function inMeanFrame({ family, sample }: CycleStart): CycleStart | undefined {
  const { mesh } = sample;
  const drift = driftsOf(family.system).find(
    (own) => own.fields.every(({ weight }) => Number.isInteger(weight)) && windingOf(sample, own) !== 0,
  );
  if (!drift) return undefined;
  const windings = windingOf(sample, drift);
  const rough = { mesh, u: unwound(sample.u, mesh, drift, windings, 0) };
  const angle = Math.atan2(meanOf(rough, drift.pinned), meanOf(rough, drift.fields[0].re));
  const [u, tangent] = [sample.u, sample.tangent].map((vector) =>
    unwound(vector, mesh, drift, windings, angle),
  );
  const gain = (TURN * windings) / u[PERIOD];
  for (let k = PROFILE + drift.rate; k < u.length; k += mesh.n) {
    u[k] += gain;
    tangent[k] -= (gain * tangent[PERIOD]) / u[PERIOD];
  }
  const found = attempt(() => settle(family, { mesh, u, tangent }, true));
  return found && { family, sample: found };
}

/** An orbit that was simulated on the slice, where its rates change in time, in the frame that moves at their means. */
export function offSlice(system: System, sketch: Sketch): Sketch {
  const drifts = driftsOf(system);
  if (drifts.length === 0) return sketch;
  const step = sketch.period / SKETCH_SAMPLES;
  const samples = Array.from({ length: SKETCH_SAMPLES }, (_, k) => sketch.stateAt((k + 0.5) * step));
  const frames = drifts.map((drift) => {
    const mean = samples.reduce((sum, x) => sum + x[drift.rate], 0) / SKETCH_SAMPLES;
    const leads = new Float64Array(SKETCH_SAMPLES + 1);
    for (const [k, x] of samples.entries()) leads[k + 1] = leads[k] + step * (x[drift.rate] - mean);
    return { drift, mean, leads, middle: total(leads) / leads.length };
  });
  const stateAt = (t: number): Float64Array => {
    const k = Math.min(SKETCH_SAMPLES - 1, Math.floor(t / step));
    return frames.reduce((x, { drift, mean, leads, middle }) => {
      const lead = leads[k] + (t / step - k) * (leads[k + 1] - leads[k]);
      return moved(drift, lead - middle, x).with(drift.rate, mean);
    }, sketch.stateAt(t));
  };
  return { ...sketch, stateAt };
}
