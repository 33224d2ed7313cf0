// The orbit of no amplitude at a Hopf point, where a branch of cycles starts or ends.

import { pairsAt } from "../equilibrium/multiple-hopf.js";
import type { Hopf } from "../equilibrium/normal-form.js";
import { moduli } from "../equilibrium/pencil.js";
import { type ComplexPair, scaled } from "../linalg/vector.js";
import { anglesOf, TURN } from "../model/angles.js";
import { inForm } from "../model/drift.js";
import type { System } from "../model/system.js";
import { PROMISED, suitableMesh } from "./accuracy.js";
import { Basis } from "./basis.js";
import { absentStates, type Confinement, confinementOf } from "./boundaries.js";
import { CycleChart, type CycleSample, INDICATOR } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import {
  type Coordinate,
  coordinatesOf,
  sizeIn,
  stretchOfState,
  suitableCoordinate,
  toCoordinate,
} from "./coordinates.js";
import { symmetricMesh } from "./isotropy.js";
import { Mesh } from "./mesh.js";
import type { Family } from "./orbit.js";
import { withSuitablePoints } from "./stiff-modes.js";
import { fromOne } from "./weak.js";

/** The degree with a fixed number of intervals, as other programs use it. */
const FIXED_MESH_DEGREE = 4;
const FIRST_INTERVALS = 5;
const MAX_ADAPTATIONS = 10;
/** The factor by which the errors are lowered once, where the multipliers miss their accuracy. */
const TIGHTER = 20;
/** The error of the state at a Hopf point, relative to its size. */
const ROUNDING = 1e-12;
/**
 * A small orbit fixes the parameter only to the rounding over its amplitude, so a narrow range must not set the unit. That is
 * at least this share of the change over which the root moves by its own size, up to this multiple of the unit of the range.
 */
const PARAMETER_UNIT = { share: 3e-3, most: 1e4 };
/** The swing that counts as large, as a share of a state's size: the least that rounding allows, and that without a normal form. */
const SWING = { least: 1e-5, unknown: 0.1 };
/** Up to this many states, the polynomials have the higher degree. */
const FEW_STATES = 4;

/** A high degree needs fewer nodes, but the work on an interval grows with the cube of degree × states. It must be even. */
function degreeFor(n: number): number {
  return n <= FEW_STATES ? 8 : 6;
}

/** A positive state that is zero at the point but takes part in the oscillation, and so would turn negative. */
export function negativeState(system: System, { state, eigenvector }: Hopf): string | undefined {
  const swings = (i: number): boolean => eigenvector.re[i] !== 0 || eigenvector.im[i] !== 0;
  return system.model.states.find((_, i) => system.positive[i] && state[i] === 0 && swings(i));
}

export type Limits = Pick<Family, "intervals" | "mostMultipliers">;

/** The polynomials for the orbits of a family. At Gauss points, an algebraic state would have an undamped mode. */
export function basisOf({ system, intervals }: Family): Basis {
  return Basis.of(
    intervals === undefined ? degreeFor(system.n) : FIXED_MESH_DEGREE,
    system.dynamics.algebraic.includes(true),
  );
}

/** The family of an orbit between `min` and `max`, but for its units of change. `choose` gives the coordinate of each state. */
export function familyAround(
  given: System,
  min: Float64Array,
  max: Float64Array,
  choose: (own: Confinement, i: number) => Coordinate,
): Omit<Family, "swings" | "parameterUnit"> {
  const system = inForm("periodic", given);
  const confinement = confinementOf(system, min, max);
  const coordinates = confinement.map(choose);
  const absent = absentStates(system, min, max);
  const sizes = min.map((low, i) => {
    // The turns that an angle has made before say nothing of its size.
    const turned = anglesOf(system).includes(i) ? low - (low % TURN) : 0;
    return sizeIn(coordinates[i], system.sizes[i], low - turned, max[i] - turned);
  });
  return { system, ...coordinatesOf(coordinates), confinement, absent, sizes };
}

export function familyOf(system: System, hopf: Hopf, limits: Limits = {}): Family {
  const { state, form, omega } = hopf;
  const around = familyAround(system, state, state, (own, i) => {
    // The state of an equilibrium on a boundary may miss it by rounding.
    const blur = system.positive[i] ? 0 : ROUNDING * Math.max(Math.abs(state[i]), system.sizes[i]);
    return suitableCoordinate(own, state[i] - blur, state[i] + blur);
  });
  const relative = moduli(hopf.eigenvector).map(
    (size, i) => size / (stretchOfState(around.coordinates[i], state[i]) * around.sizes[i]),
  );
  const natural = omega / Math.abs(form.rootSpeed[0]) || 0;
  const parameterUnit = Math.max(
    system.sizes[system.n],
    Math.min(PARAMETER_UNIT.share * natural, PARAMETER_UNIT.most * system.sizes[system.n]),
  );
  // The amplitude at which the normal form changes the frequency, or moves the parameter, markedly.
  const nonlinear = Math.sqrt(Math.min(omega / Math.hypot(...form.c1), parameterUnit / Math.abs(form.mu2)));
  const swing = Math.min(1, Math.max(SWING.least, 2 * nonlinear * Math.max(...relative) || SWING.unknown));
  return { ...around, swings: scaled(around.sizes, swing), parameterUnit, ...limits };
}

/** The sample at a Hopf point, whose tangent is the oscillation Re(q exp(i (2πs + phase))). */
export function hopfSample(family: Family, hopf: Hopf, phase = 0, near?: CycleSample): CycleSample {
  const { system, intervals } = family;
  const { n } = system;
  const { state, eigenvector } = hopf;
  const basis = basisOf(family);
  // Each pair of roots gives the multiplier 1 twice, and one of them all is the trivial one.
  const ones = family.isotropy ? 2 * pairsAt(system, hopf) - 1 : 1;
  let mesh = near?.mesh ?? Mesh.uniform(basis, intervals ?? FIRST_INTERVALS, n);
  for (let adaptations = 0, tightened = false; ; adaptations++) {
    mesh = symmetricMesh(mesh, family.isotropy);
    const u = new Float64Array(PROFILE + mesh.length);
    const tangent = new Float64Array(u.length);
    const flow = new Float64Array(mesh.length);
    u[0] = hopf.value;
    u[PERIOD] = (2 * Math.PI) / hopf.omega;
    mesh.times().forEach((time, node) => {
      const angle = 2 * Math.PI * (time % 1) + phase;
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      for (const [i, coordinate] of family.coordinates.entries()) {
        const unit = stretchOfState(coordinate, state[i]);
        u[PROFILE + node * n + i] = toCoordinate(coordinate, state[i]);
        tangent[PROFILE + node * n + i] = (eigenvector.re[i] * cos - eigenvector.im[i] * sin) / unit;
        flow[node * n + i] = -(eigenvector.re[i] * sin + eigenvector.im[i] * cos) / unit;
      }
    });
    // A small model finds out as cheaply from its first orbit.
    if (adaptations === 0 && !near && n > FEW_STATES) mesh = withSuitablePoints(family, { mesh, u });
    const orbit = { mesh, u, tangent, singular: true, flat: true };
    const chart = new CycleChart(family, mesh, orbit);
    let sample = chart.describeKnown(orbit, near, flow);
    if (sample.floquet.hint.startVectors < ones)
      sample = chart.describeKnown(orbit, seeking(sample, ones), flow);
    const { accuracy } = sample;
    // Close multipliers magnify the error of a mesh that is otherwise fine enough.
    const excess = intervals || tightened ? 0 : accuracy.multiplierError / PROMISED.multipliers;
    if ((accuracy.resolved && excess <= 1) || adaptations === MAX_ADAPTATIONS)
      return { ...withExactOne(sample, ones), hopf };
    tightened ||= accuracy.resolved;
    const ratios = accuracy.ratios.map((ratio) => (accuracy.resolved ? TIGHTER * Math.max(1, ratio) : ratio));
    mesh = suitableMesh(family, mesh, { ...accuracy, ratios });
  }
}

/** The same sample, whose neighbours are searched for so many equal multipliers. */
function seeking(sample: CycleSample, startVectors: number): CycleSample {
  const hint = { startVectors, dimension: sample.floquet.hint.dimension + startVectors };
  return { ...sample, floquet: { ...sample.floquet, hint } };
}

/** Where branches meet, some multipliers are 1 exactly. Their discretisation error must not count as a side of the circle. */
export function withExactOne(sample: CycleSample, count = 1): CycleSample {
  const { multipliers } = sample.floquet;
  const ones = multipliers.toSorted((a, b) => fromOne(a) - fromOne(b)).slice(0, count);
  const indicators = sample.indicators.map((indicator, k) =>
    k === INDICATOR.plusOne || (indicator.place && ones.includes(indicator.place))
      ? { ...indicator, value: 0 }
      : indicator,
  );
  const exact = multipliers.map(
    (multiplier): ComplexPair => (ones.includes(multiplier) ? [1, 0] : multiplier),
  );
  return { ...sample, indicators, floquet: { ...sample.floquet, multipliers: exact } };
}
