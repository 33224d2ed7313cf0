// A curve of bifurcations of equilibria for the continuation loop: its start, step limits, special points and ends.
import { Box } from "../continuation/box.js";
import {
  type Curve,
  type Ending,
  type Finding,
  leavesDomain,
  movedTo,
  type Pose,
  sideOf,
  type Zero,
} from "../continuation/curve.js";
import { attempt, brief } from "../errors.js";
import { Random } from "../linalg/random.js";
import { type ComplexPair, modulus, product, shifted, unitVector } from "../linalg/vector.js";
import { type Free, inwards, type System } from "../model/system.js";
import { FIRST_STEP } from "./curve.js";
import { UNBOUNDED, VANISHED, vanishing } from "./ends.js";
import { Linearisation, linearisedAt } from "./linearisation.js";
import { INDICATOR, type Locus, LocusChart, type LocusSample, PACE, STATE } from "./locus-chart.js";
import { criticalTerms, type Deflation } from "./multiple-hopf.js";
import { complexOf, Pencil, pairing, rescaled } from "./pencil.js";
import { Spectrum } from "./spectrum.js";
import { spectralStepLimit, vanishedDelay } from "./step-limits.js";

export type CodimensionTwo = "bogdanov-takens" | "cusp" | "generalized-hopf" | "zero-hopf" | "hopf-hopf";

export interface LocusEvent {
  readonly type: CodimensionTwo;
  /** The frequencies of the roots on the axis, the highest first. */
  readonly omegas: number[];
}

/** An equilibrium with a root on the axis. */
export interface LocusSeed {
  /** With "zero-root", the equations decide between a fold and a branch point. */
  readonly kind: "hopf" | "fold" | "zero-root";
  readonly place: readonly number[];
  readonly state: Float64Array;
  readonly omega: number;
  /** The parameter that is to keep its value, for a seed on a cut. */
  readonly fixed?: number;
  readonly deflation?: Deflation;
}

type LocusFinding = Finding<LocusSample, LocusEvent>;

const LONGEST_STEP = 0.3;
/** Events are located to this distance, which the differences in the Jacobian allow. */
const PRECISION = 1e-10;
/** A start with an indicator within so many `noises` of zero moves by this `step`, which is off any round value. */
const NUDGE = { noises: 1e3, step: 1.3e-3 };
/** A root within this share of the margin of the spectrum is zero. Rounding splits a double one by far less. */
const ZERO_ROOT = 1e-5;
/** A pair within this share may be a double zero root. */
const DOUBLE_ZERO = 100 * ZERO_ROOT;
/** Zeros closer than this along the curve are one event, and those within `AT_EXIT` belong to the curve's end. */
const COINCIDENT = 1e-5;
const AT_EXIT = 10 * COINCIDENT;
/** Where a curve ends, a falling state below this share of its size is the cause. */
const VANISHING = 1e3 * VANISHED;
/** A trial point lies about this `share` of each range and size away. The other two make all its offsets unequal. */
const TRIAL = { share: 1e-2, parameters: 1.3, states: 2.1 };
/** An entry of a unit null vector, or the push of a parameter along it beside the margin, is zero below this. */
const NO_PART = 1e-6;
/** A parameter that moves more slowly than this along the curve stands still. */
const STANDING = 1e-4;
/** A step goes past ω = 0 by this `factor` and this share of the `pace`, so that it brackets that end. */
const OVERSHOOT = { factor: 1.05, pace: 1e-4 };
/** Shares of the pace: β is zero below `unfolding`, and so is ω² below `frequency` where no step succeeds. */
const NEGLIGIBLE = { unfolding: 1e-7, frequency: 1e-5 };

/**
 * A frequency has no bound if it has grown by this factor, for so many steps, within this share of the ranges. Next to an
 * essential spectrum on the axis, any growth counts.
 */
const RUNAWAY = { growth: 2, steps: 100, distance: 1e-3 };

/** The states that are zero, and stay so whatever the parameters and the other states do. */
function pinnedStates(system: System, { place, state }: LocusSeed): boolean[] {
  const { sizes } = system;
  let pinned = Array.from(state, (x, i) => Math.abs(x) < VANISHED * sizes[i]);
  const moved = system.ranges.map(
    (range, axis) =>
      place[axis] +
      (TRIAL.parameters + axis) * TRIAL.share * (range.high - range.low) * inwards(range, place[axis]),
  );
  for (let round = 0; round < state.length; round++) {
    const trial = state.map((x, i) => (pinned[i] ? 0 : x + (TRIAL.share * sizes[i]) / (TRIAL.states + i)));
    const { f } = new Linearisation(system.along(0, moved), trial, moved[0]);
    if (pinned.every((zero, i) => !zero || f[i] === 0)) break;
    pinned = pinned.map((zero, i) => zero && f[i] === 0);
  }
  return pinned;
}

/** The curve through a seed, and its first point. From a Bogdanov-Takens point, a Hopf curve heads towards ω > 0. */
export function startLocus(system: System, seed: LocusSeed): { locus: Locus; sample: LocusSample } {
  const { place, omega, fixed } = seed;
  const pinned = pinnedStates(system, seed);
  const state = seed.state.map((x, i) => (pinned[i] ? 0 : x));
  const units = state.map((x, i) => Math.max(Math.abs(x), system.sizes[i]));
  const sides = [0, 1].map((axis) => new Linearisation(system.along(axis, place), state, place[axis]));
  const pencil = new Pencil(criticalTerms(sides[0], seed.deflation), units);
  const [right, left] = [false, true].map((transposed) => pencil.nullVector(omega, transposed));
  const beside = new Linearisation(
    sides[0].system,
    state.map((x, i) => x + TRIAL.share * units[i]),
    place[0],
  );
  // With one state and no delay, all rates vanish at a zero root, and only those beside it give a scale.
  const [own, other = 0] = [sides[0], beside].map((here) => attempt(() => -new Spectrum(here).margin));
  const speed = own !== undefined && own > TRIAL.share * other ? own : other;
  // Along a curve of branch points, neither parameter pushes the equilibrium along the null vector.
  const persists = sides.every(
    ({ slope, system: { sizes, n } }) =>
      modulus(pairing(left, complexOf(slope.map((x, i) => x / units[i])))) * sizes[n] < NO_PART * speed,
  );
  const kind = seed.kind === "zero-root" ? (persists ? "branch-point" : "fold") : seed.kind;
  const unfolded =
    kind === "branch-point" && !pinned.some((zero, i) => zero && Math.abs(right.re[i]) > NO_PART);
  const locus: Locus = { system, kind, pinned, unfolded, deflation: seed.deflation };
  const u = Float64Array.of(...place, ...state, ...(kind === "hopf" || unfolded ? [omega * omega] : []));
  const born = kind === "hopf" && omega === 0;
  const pace = unfolded ? speed : born ? speed ** 2 / PACE.fromZero : omega ** 2 / PACE.usual;
  const anchor = {
    u,
    tangent: unitVector(u.length, fixed ?? 0),
    right: rescaled(right, units, 1),
    left: rescaled(left, units, -1),
    pace,
  };
  const rough = new LocusChart(locus, anchor);
  const direction = born
    ? unitVector(u.length, u.length - 1)
    : product(new Random().vector(u.length), rough.units);
  const chart = fixed === undefined ? new LocusChart(locus, { ...anchor, tangent: direction }) : rough;
  const tangent = chart.tangentAt(u, direction);
  if (born || fixed === undefined) {
    // The point is special, so whatever vanishes here has no sign yet.
    const sample = chart.describe(u, tangent);
    const indicators = sample.indicators.map((indicator, k) => {
      const vanishes =
        k >= INDICATOR.roots
          ? Math.abs(indicator.value) < ZERO_ROOT * speed
          : k === INDICATOR.double && Math.abs(indicator.value) < ZERO_ROOT;
      return vanishes ? { ...indicator, value: 0 } : indicator;
    });
    return { locus, sample: { ...sample, indicators, singular: true } };
  }
  const heading = tangent.map((x) => (tangent[fixed] < 0 ? -x : x));
  const across = Math.abs(tangent[fixed]) > STANDING * chart.units[fixed];
  const sample = chart.describe(across ? chart.solve(u, fixed) : u, heading);
  // A cut may hit a codimension-two point exactly. From a little way off, the curve meets it like any other.
  const doubtful = sample.indicators.some(
    ({ value, noise }, k) => k !== INDICATOR.domain && noise !== 1 && Math.abs(value) < NUDGE.noises * noise,
  );
  for (const offset of doubtful ? [NUDGE.step, -NUDGE.step] : []) {
    const guess = shifted(sample.u, offset, sample.tangent);
    const moved = attempt(() =>
      chart.describe(chart.solve(guess, product(chart.weights, sample.tangent)), heading),
    );
    if (moved && !new Box(system.ranges).passed(moved.u) && moved.indicators[INDICATOR.domain].value > 0)
      return { locus, sample: moved };
  }
  return { locus, sample };
}

export class LocusCurve implements Curve<LocusSample, LocusEvent> {
  readonly firstStep = FIRST_STEP;
  readonly precision = PRECISION;
  readonly mayClose = true;
  readonly ranges: readonly Free[];

  /** Where the curve was when its parameters last moved markedly, and the steps since its frequency ran away. */
  private mark?: { u: Float64Array; omega: number; steps: number };

  constructor(private readonly locus: Locus) {
    this.ranges = locus.system.ranges;
  }

  chart(from: LocusSample): LocusChart {
    return new LocusChart(this.locus, from);
  }

  longestStep(from: LocusSample, { u, tangent }: Pose): number {
    const { system, kind } = this.locus;
    const [first, second] = [0, 1].map((axis) => system.along(axis, u).delaysAt(u[axis]).slopes);
    const phase = spectralStepLimit(
      from,
      first.map((slope, d) => slope * tangent[0] + second[d] * tangent[1]),
      system.dynamics.memory && ((s) => linearisedAt(system, shifted(u, s, tangent))),
    );
    const last = u.length - 1;
    const toEnd =
      kind === "hopf" && tangent[last] < 0
        ? (OVERSHOOT.factor * u[last] + OVERSHOOT.pace * from.pace) / -tangent[last]
        : Infinity;
    return Math.min(LONGEST_STEP, phase, toEnd);
  }

  interpret(zeros: readonly Zero<LocusSample>[]): LocusFinding[] {
    const findings: LocusFinding[] = [];
    const exit = zeros.find(({ indicator }) => indicator === INDICATOR.domain);
    for (const zero of zeros) {
      const event = zero === exit || !exit || zero.s < exit.s - AT_EXIT ? this.eventAt(zero) : undefined;
      const repeats = findings.some(
        (other) => other.event?.type === event?.type && Math.abs(other.zero.s - zero.s) < COINCIDENT,
      );
      if (zero === exit) {
        const { u } = vanishing(this.locus.system, zero.sample, VANISHED);
        findings.push({ zero: movedTo(zero, { u }), event, ending: this.exit(zero.sample) });
      } else if (event?.type === "bogdanov-takens" && this.locus.kind === "hopf") {
        const message = "The frequency falls to zero at a Bogdanov-Takens point.";
        findings.push({ zero, event, ending: { reason: "codimension-two", message } });
      } else if (event && !repeats) findings.push({ zero, event });
    }
    return findings;
  }

  finished({ u, pace, omega, incomplete }: LocusSample): Ending | undefined {
    const { system } = this.locus;
    const { sizes, model } = system;
    if (!this.mark || system.distance(this.mark.u, u) > RUNAWAY.distance) this.mark = { u, omega, steps: 0 };
    const growth = incomplete ? 1 : RUNAWAY.growth;
    if (omega > growth * this.mark.omega && ++this.mark.steps > RUNAWAY.steps)
      return leavesDomain(`The frequency grows without bound. It was followed up to ${brief(omega)}.`);
    const state = model.states.find((_, i) => Math.abs(u[STATE + i]) > UNBOUNDED * sizes[i]);
    if (state !== undefined) return leavesDomain(`${state} grows without bound.`);
    if (!this.locus.unfolded || Math.abs(u[u.length - 1]) < NEGLIGIBLE.unfolding * pace) return undefined;
    return {
      reason: "failed",
      message: "The branches no longer cross: the branch point does not persist in both parameters.",
    };
  }

  stalled(sample: LocusSample): Ending | undefined {
    if (vanishing(this.locus.system, sample, VANISHING).names.length > 0) return this.exit(sample);
    const slow = this.locus.kind === "hopf" && sample.omega ** 2 < NEGLIGIBLE.frequency * sample.pace;
    return slow ? { reason: "codimension-two", message: "The frequency falls to zero." } : undefined;
  }

  private exit(sample: LocusSample): Ending {
    const { system } = this.locus;
    const delay = vanishedDelay(linearisedAt(system, sample.u), sample.spectrum);
    const names = [
      ...vanishing(system, sample, VANISHING).names,
      ...(delay ? [`the delay of ${delay}`] : []),
    ];
    return leavesDomain(`Beyond this point, ${names.join(" and ") || "a state"} would be negative.`);
  }

  private eventAt({ indicator, sample, jump }: Zero<LocusSample>): LocusEvent | undefined {
    const { others, omega, floor, tangent, indicators } = sample;
    const isZero = (root: ComplexPair): boolean => modulus(root) < ZERO_ROOT * -floor;
    const root: ComplexPair | undefined = others[indicator - INDICATOR.roots];
    const hopf = this.locus.kind === "hopf";
    if (jump || (sample.incomplete && indicator >= INDICATOR.roots)) return undefined;
    if (indicator === INDICATOR.double) return { type: "bogdanov-takens", omegas: [] };
    if (indicator === INDICATOR.degenerate) {
      if (hopf)
        return others.some(isZero) || sample.lyapunov === undefined
          ? undefined
          : { type: "generalized-hopf", omegas: [omega] };
      // Where a fold curve touches a curve of branch points the indicator vanishes too, but the parameters keep moving.
      const stands = this.locus.system.distance(tangent, [0, 0]) < STANDING;
      return stands ? { type: "cusp", omegas: [] } : undefined;
    }
    if (hopf && sideOf(indicators[INDICATOR.double]) <= 0) return undefined;
    if (!root || Math.abs(root[1]) < DOUBLE_ZERO * -floor) {
      return hopf && others.some(isZero) ? { type: "zero-hopf", omegas: [omega] } : undefined;
    }
    // At a Bogdanov-Takens point, rounding splits the double zero into a pair, whatever the scale of the rates there.
    if (!hopf && Math.abs(indicators[INDICATOR.double].value) < DOUBLE_ZERO) return undefined;
    if (!hopf) return { type: "zero-hopf", omegas: [Math.abs(root[1])] };
    return { type: "hopf-hopf", omegas: [omega, Math.abs(root[1])].sort((a, b) => b - a) };
  }
}
