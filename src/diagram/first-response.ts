// The periodic response of a forced model that is nearest the guess: by Newton's method from the constant guess or,
// where that fails, from the end of a simulation.
import type { Limits } from "../cycle/birth.js";
import { CycleChart, type CycleStart, type Heading } from "../cycle/chart.js";
import { Collocation, PROFILE } from "../cycle/collocation.js";
import { fromCoordinate } from "../cycle/coordinates.js";
import { checkResponses, forcingPeriod, jacobianAt } from "../cycle/forced.js";
import { familyFor, fitted, type Sketch, settle, startFrom } from "../cycle/given.js";
import { extremes, type Family, withoutStates } from "../cycle/orbit.js";
import { attempt, ComputationError, messageOf } from "../errors.js";
import { modulus, shifted, unitVector, weightedNorm } from "../linalg/vector.js";
import { anglesOf } from "../model/angles.js";
import type { System } from "../model/system.js";
import { recurrences } from "./probe.js";

/** Damped Newton steps: the most of them, the least share of one that is taken, and the size at which they stop. */
const DAMPED = { steps: 60, least: 1e-4, converged: 1e-9 };
/** Where there is no response at the model's own value, these shares of the range are tried. */
const PLACES = [0.5, 0, 1, 0.25, 0.75];
/** A state that has shrunk below this share of its unit is zero, if its equation then holds exactly. */
const VANISHED = 1e-7;
/**
 * A start with a multiplier `near` the unit circle is moved by a `step` along its branch, if it is then less `critical`.
 * At a fold, an error of the equations moves that multiplier by its square root.
 */
const BESIDE = { near: 1e-3, critical: 1e-5, step: 0.0137 };
/** The sizes of states at rest are balanced in so many rounds, from the Jacobian at so many times of the period. */
const BALANCING = { rounds: 30, times: 16 };

/** Newton's method at a fixed parameter, with each step cut until the next correction is smaller (Deuflhard's test). */
function damped(family: Family, orbit: Heading): Heading {
  const chart = new CycleChart(family, orbit.mesh, orbit);
  const normal = unitVector(orbit.u.length, 0);
  let { u } = orbit;
  for (let step = 0, share = 1; step < DAMPED.steps; step++) {
    const correction = chart.linearise(u, normal);
    const delta = correction(u).fill(0, 0, PROFILE);
    const size = weightedNorm(chart.weights, delta);
    if (size < DAMPED.converged) return { ...orbit, u: shifted(u, 1, delta) };
    for (share = Math.min(1, 4 * share); ; share /= 2) {
      if (share < DAMPED.least) throw new ComputationError("Newton's method does not converge");
      const next = attempt(() => weightedNorm(chart.weights, correction(shifted(u, share, delta))));
      if (next !== undefined && next < (1 - share / 4) * size) break;
    }
    u = shifted(u, share, delta);
  }
  throw new ComputationError("Newton's method does not converge");
}

/** The orbit with exact zeros for the states that Newton's method has all but removed. */
function snapped(family: Family, orbit: Heading): Heading {
  const { min, max } = extremes(orbit, family);
  const { mesh } = orbit;
  const small = family.coordinates.map(
    (own, i) => own === "plain" && Math.max(-min[i], max[i]) < VANISHED * family.sizes[i],
  );
  if (!small.includes(true)) return orbit;
  const u = withoutStates(orbit.u.slice(), small);
  const collocation = new Collocation(family, mesh);
  const holds = attempt(() => {
    collocation.linearise(u);
    const places = small.flatMap((is, i) => (is ? [collocation.pattern.places[i]] : []));
    return collocation.residual.every(
      (r, k) => r === 0 || !places.includes(Math.floor(k / mesh.basis.degree) % mesh.n),
    );
  });
  return holds ? { ...orbit, u } : orbit;
}

/** Gives each state without a size the one at which it acts on the others as strongly as they act on it (Osborne's balancing). */
function balanced(system: System, known: Float64Array, sketch: Sketch): Float64Array {
  const { rows, columns, inputs } = system.dynamics;
  const strengths = new Float64Array(rows.length);
  for (let k = 0.5; k < BALANCING.times; k++) {
    const z = system.constantInputs(sketch.stateAt((k * sketch.period) / BALANCING.times));
    jacobianAt(system, z, sketch.value, k / BALANCING.times).forEach((entry, e) => {
      if (Number.isFinite(entry)) strengths[e] += Math.abs(entry);
    });
  }
  const sizes = known.map((size, i) => size || system.sizes[i]);
  // With no size at all, the first state keeps the one that it has.
  const open = [...known.keys()].filter((i) => known[i] === 0 && (i > 0 || known.some(Boolean)));
  for (let round = 0; round < BALANCING.rounds; round++) {
    for (const i of open) {
      let [onIt, byIt] = [0, 0];
      rows.forEach((row, e) => {
        const { state } = inputs[columns[e]];
        if (row === i && state !== i) onIt += (strengths[e] * sizes[state]) / sizes[i];
        if (row !== i && state === i) byIt += (strengths[e] * sizes[i]) / sizes[row];
      });
      if (onIt > 0 && byIt > 0) sizes[i] *= Math.sqrt(onIt / byIt);
    }
  }
  return sizes;
}

/** The response near a sketch, in a system whose sizes suit it. */
function responseNear(given: System, rough: Sketch, limits: Limits): CycleStart {
  const system = given.withSizes(balanced(given, given.guess.map(Math.abs), rough));
  const family = familyFor(system, rough, limits, false);
  const orbit = snapped(family, damped(family, fitted(family, rough)));
  const { mesh, u } = orbit;
  const stateAt = (t: number): Float64Array =>
    mesh
      .sample(u.subarray(PROFILE), t / rough.period)
      .map((y, i) => fromCoordinate(family.coordinates[i], y));
  const sketch = { value: rough.value, period: rough.period, stateAt };
  const { min, max } = extremes(orbit, family);
  // A response that only starts here, as a forcing is turned up from zero, has the size that it will soon reach.
  const { tangent } = new CycleChart(family, mesh, orbit).describe(u, orbit.tangent);
  const known = min.map((low, i) => {
    if (anglesOf(system).includes(i)) return 1;
    const growth = tangent.reduce(
      (most, x, k) => (k >= PROFILE && (k - PROFILE) % mesh.n === i ? Math.max(most, Math.abs(x)) : most),
      0,
    );
    return Math.max(-low, max[i]) || (family.parameterUnit * growth) / Math.abs(tangent[0]) || 0;
  });
  return startFrom(system.withSizes(balanced(system, known, sketch)), sketch, limits);
}

/** The response at one value, heading towards larger ones. `pulse` is called before each attempt. */
export function responseAt(system: System, value: number, limits: Limits, pulse?: () => void): CycleStart {
  function* sketches(): Generator<Sketch> {
    yield { value, period: forcingPeriod(system, value), stateAt: () => system.guess };
    yield* recurrences(system, value);
  }
  let trouble: string | undefined;
  for (const sketch of sketches()) {
    pulse?.();
    try {
      return responseNear(system, sketch, limits);
    } catch (error) {
      if (!(error instanceof ComputationError)) throw error;
      trouble ??= messageOf(error);
    }
  }
  throw new ComputationError(
    `No periodic response was found from the guess ${system.showState(system.guess)} or from a simulation: ${trouble}. ` +
      "Give a guess nearer to one with --start, or begin with a weaker forcing",
  );
}

/** How far a response is from being a bifurcation, which neither half of its branch would pass. */
function marginOf({ sample: { floquet } }: CycleStart): number {
  return Math.min(...floquet.multipliers.map((multiplier) => Math.abs(Math.log(modulus(multiplier)))));
}

/** A response from which a branch can set out both ways: that at a value or, if that is critical, one close by that is not. */
export function responseBeside(
  system: System,
  value: number,
  limits: Limits,
  pulse?: () => void,
): CycleStart {
  const found = responseAt(system, value, limits, pulse);
  const { family, sample } = found;
  const { free } = system;
  if (!free || !(marginOf(found) < BESIDE.near)) return found;
  const needed = Math.max(BESIDE.critical, 2 * marginOf(found));
  for (const step of [BESIDE.step, -BESIDE.step]) {
    const guess = { ...sample, u: shifted(sample.u, step, sample.tangent) };
    const next = attempt(() => ({ family, sample: settle(family, guess, true) }));
    if (next && next.sample.u[0] >= free.low && next.sample.u[0] <= free.high && marginOf(next) >= needed)
      return next;
  }
  return found;
}

/** The response at the model's own value or, failing that, elsewhere in the range. */
export function firstResponse(
  system: System,
  limits: Limits,
  pulse?: () => void,
): CycleStart & { warnings: string[] } {
  checkResponses(system);
  const { free, startValue } = system;
  try {
    return { ...responseBeside(system, startValue, limits, pulse), warnings: [] };
  } catch (error) {
    if (!(error instanceof ComputationError && free)) throw error;
    for (const value of PLACES.map((share) => free.low + share * (free.high - free.low))) {
      const found =
        value === startValue ? undefined : attempt(() => responseBeside(system, value, limits, pulse));
      const warning = `No periodic response was found${system.showValue(startValue)}. The first branch starts${system.showValue(value)}.`;
      if (found) return { ...found, warnings: [warning] };
    }
    throw error;
  }
}
