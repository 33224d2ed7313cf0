// What kind of motion a run has settled into, and the evidence for it.
import { newton } from "../equilibrium/find.js";
import { Linearisation } from "../equilibrium/linearisation.js";
import { Spectrum } from "../equilibrium/spectrum.js";
import { attempt, brief } from "../errors.js";
import { Random } from "../linalg/random.js";
import type { System } from "../model/system.js";
import type { Integrator } from "./integrator.js";
import { BLOCKS, type Crossing, type Observer, Range } from "./observer.js";

export interface Motion {
  /** "undecided" means that the run has not settled, or is too short to tell. */
  type: "equilibrium" | "periodic" | "quasi-periodic" | "irregular" | "undecided";
  evidence: string;
  /** The largest Lyapunov exponent over the second half of the run, and its uncertainty. Null if it could not be followed. */
  lyapunovExponent: number | null;
  lyapunovError: number | null;
  period?: number;
}

/** A state is at rest when it moves by less than this share of its size. */
const AT_REST = 1e-7;
/** A periodic orbit returns to the section within this share of its swing, all through the last quarter. */
const RETURN = 1e-3;
const MOST_LOOPS = 64;
/** A slow spiral onto a shorter orbit also returns well after a few loops, but not this many times better than after fewer. */
const BETTER_RETURN = 30;
/** The returns of a state that hardly takes part are measured against this share of the largest relative swing. */
const LEAST_SWING = 1e-3;
/** An equilibrium explains a decay if it lies within so many swings of the run, and the rates agree within this share. */
const DECAY = { swings: 5, rate: 0.3 };
/** A rare population whose peak grows by this factor in a quarter of the run is not at rest, however small it is. */
const INVADING = 2;
/** Fewer section points cannot tell a curve from a cloud. */
const FEWEST_CROSSINGS = 40;
/**
 * Motion is irregular when nearby solutions part by more than exp(`irregular`) over the second half, at a rate of so many
 * standard `errors`. Shear gives less, and on a torus they stay within exp(±`regular`).
 */
const SEPARATION = { irregular: 9, errors: 2, regular: 3 };
/** The two halves of a stationary section agree in size and in place within these shares of its size. */
const STATIONARY = { size: 0.05, place: 0.2 };

const UNSTABLE =
  " The equilibrium is unstable: the run stays only because it starts on it, or on its stable manifold.";
const NEUTRAL =
  " The equilibrium is neutral: its rightmost root lies on the imaginary axis, as it does in a continuum of equilibria.";

interface Exponent {
  readonly value: number;
  readonly error: number;
  readonly duration: number;
}

/** The least-squares slope of the logarithm, with the spread of its slopes from block to block. */
function exponentOf(growth: readonly (readonly [number, number])[]): Exponent | undefined {
  if (growth.length < 3 || growth.some(([, log]) => !Number.isFinite(log))) return undefined;
  const mean = (values: number[]): number => values.reduce((a, b) => a + b) / values.length;
  const centre = mean(growth.map(([t]) => t));
  const value =
    mean(growth.map(([t, log]) => (t - centre) * log)) / mean(growth.map(([t]) => (t - centre) ** 2));
  const slopes = growth.slice(1).map(([t, log], k) => (log - growth[k][1]) / (t - growth[k][0]));
  const error = Math.sqrt(mean(slopes.map((slope) => (slope - value) ** 2)) / (slopes.length - 1));
  return { value, error, duration: growth[growth.length - 1][0] - growth[0][0] };
}

function rightmostRoot(system: System, state: Float64Array): number | undefined {
  const here = new Linearisation(system, state, system.startValue);
  if (!here.finite) return undefined;
  return attempt(() => {
    const spectrum = new Spectrum(here);
    // Roots may pile up on a line from its left, and then none is the rightmost.
    const rightmost = Math.max(
      spectrum.essential,
      attempt(() => spectrum.leading(1).roots[0]?.[0]) ?? -Infinity,
    );
    return rightmost > -Infinity ? rightmost : undefined;
  });
}

/** The same for a state at rest. It is 0 if rounding, or the little that is unknown of that state, can account for it. */
function rootAtRest({ system, state, sizes }: Integrator): number | undefined {
  const value = rightmostRoot(system, state);
  if (value === undefined) return undefined;
  const spectrum = new Spectrum(new Linearisation(system, state, system.startValue));
  if (Math.abs(value) <= spectrum.noise([value, 0])) return 0;
  // Even a double root moves by no more than the square root of a change.
  if (Math.abs(value) > Math.sqrt(AT_REST) * spectrum.rate) return value;
  const direction = new Random().vector(system.n);
  const shifts = [-1, 1].map((sign) => {
    const moved = state.map((x, i) => {
      const size = system.positive[i] ? x : Math.max(sizes[i], Math.abs(x));
      return x + sign * AT_REST * size * direction[i];
    });
    return Math.abs((rightmostRoot(system, moved) ?? value) - value);
  });
  return Math.abs(value) <= Math.max(...shifts) ? 0 : value;
}

/** The rate at which a stable equilibrium next to the run attracts, if there is one. */
function attraction({ system, sizes }: Integrator, observer: Observer): number | undefined {
  const state = newton(system, observer.means(), system.startValue, sizes);
  const last = Range.union(observer.ranges.slice(BLOCKS / 2));
  const reach = Math.max(...last.widths().map((width, i) => width / sizes[i]));
  if (
    !state ||
    state.some((x, i) => Math.abs(x - (last.min[i] + last.max[i]) / 2) > DECAY.swings * reach * sizes[i])
  )
    return undefined;
  return rightmostRoot(system, state);
}

/** The fewest crossings after which the orbit repeats all through the last quarter, and how closely it does. */
function recurrence(
  crossings: readonly Crossing[],
  units: Float64Array,
): { loops: number; gap: number; period: number } | undefined {
  const last = crossings.length - 1;
  let least = Infinity;
  for (let loops = 1; loops <= MOST_LOOPS && 4 * loops <= last + 2; loops++) {
    const repeats = Math.max(2, Math.floor(last / (2 * loops)));
    let gap = 0;
    for (let k = 1; k <= repeats && k * loops <= last; k++) {
      const { point } = crossings[last - k * loops];
      gap = Math.max(gap, ...point.map((x, i) => Math.abs(x - crossings[last].point[i]) / units[i]));
    }
    if (gap < RETURN && gap < least / BETTER_RETURN)
      return { loops, gap, period: crossings[last].t - crossings[last - loops].t };
    least = Math.min(least, gap);
  }
  return undefined;
}

function isStationary(crossings: readonly Crossing[], units: Float64Array): boolean {
  const half = crossings.length >> 1;
  const [early, late] = [crossings.slice(0, half), crossings.slice(half)].map((some) => {
    const range = new Range(units.length);
    for (const { point } of some) for (const [i, x] of point.entries()) range.include(i, x / units[i]);
    return {
      size: Math.hypot(...range.widths()),
      centre: range.min.map((low, i) => (low + range.max[i]) / 2),
    };
  });
  const shift = Math.hypot(...early.centre.map((x, i) => x - late.centre[i]));
  return (
    Math.abs(early.size - late.size) < STATIONARY.size * late.size && shift < STATIONARY.place * late.size
  );
}

export function classify(system: System, integrator: Integrator, observer: Observer): Motion {
  const { sizes } = integrator;
  const { ranges, crossings, plane } = observer;
  let exponent = exponentOf(observer.growth);
  const motion = (type: Motion["type"], reason: string): Motion => ({
    type,
    evidence: `${reason}${exponent ? ` The largest Lyapunov exponent is ${brief(exponent.value, 3)}${exponent.error > 0 ? ` ± ${brief(exponent.error, 1)}` : ""}.` : ""}`,
    lyapunovExponent: exponent?.value ?? null,
    lyapunovError: exponent?.error ?? null,
  });
  const [third, fourth] = [ranges.slice(0, BLOCKS / 2), ranges.slice(BLOCKS / 2)].map(Range.union);
  const swing = (range: Range): number =>
    Math.max(...range.widths().map((width, i) => width / Math.max(sizes[i], Math.abs(range.max[i]))));
  const invading = system.positive.some((positive, i) => positive && fourth.max[i] > INVADING * third.max[i]);
  if (swing(fourth) < AT_REST && !invading) {
    const value = rootAtRest(integrator);
    if (value !== undefined) exponent = { value, error: 0, duration: 0 };
    const balanced = value === 0 ? NEUTRAL : value !== undefined && value > 0 ? UNSTABLE : "";
    return motion(
      "equilibrium",
      `In the last quarter no state moves by over ${AT_REST.toExponential()} of its size.${balanced}`,
    );
  }
  const rate = exponent && swing(fourth) < swing(third) ? attraction(integrator, observer) : undefined;
  if (
    exponent &&
    rate !== undefined &&
    rate * exponent.duration < -1 &&
    Math.abs(exponent.value / rate - 1) < DECAY.rate
  ) {
    return motion(
      "equilibrium",
      `The motion dies away at the rate of a stable equilibrium's rightmost root, ${brief(rate, 3)}.`,
    );
  }

  const widths = fourth.widths().map((width, i) => Math.max(width, LEAST_SWING * swing(fourth) * sizes[i]));
  const units = Float64Array.from(
    crossings[0]?.point ?? [],
    (_, i) => widths[i] ?? widths[plane?.state ?? 0],
  );
  const steady = Math.abs(swing(fourth) / swing(third) - 1) < STATIONARY.size;
  const cycle = steady ? recurrence(crossings, units) : undefined;
  if (cycle) {
    const reason = `It returns to the section every ${cycle.loops === 1 ? "" : `${cycle.loops} `}crossing${cycle.loops === 1 ? "" : "s"} within ${brief(cycle.gap, 1)} of its swing.`;
    return { ...motion("periodic", reason), period: cycle.period };
  }
  if (exponent && crossings.length >= FEWEST_CROSSINGS) {
    const separation = exponent.value * exponent.duration;
    if (separation > SEPARATION.irregular && exponent.value > SEPARATION.errors * exponent.error) {
      return motion(
        "irregular",
        `None of ${crossings.length} section points repeats, and nearby solutions part exponentially.`,
      );
    }
    if (Math.abs(separation) < SEPARATION.regular && steady && isStationary(crossings, units)) {
      return motion(
        "quasi-periodic",
        `${crossings.length} section points fill a set of steady size without repeating, and nearby solutions stay near.`,
      );
    }
  }
  return motion(
    "undecided",
    "The motion has not settled, or the run is too short to tell. Try a longer one.",
  );
}
