// Where a branch of equilibria leaves the domain of its model: at infinity, at a pole, at a 0/0, or at an edge.

import { type Ending, leavesDomain, type Pose } from "../continuation/curve.js";
import { brief, listed } from "../errors.js";
import { Random } from "../linalg/random.js";
import { applied } from "../linalg/sparse.js";
import { addScaled, norm } from "../linalg/vector.js";
import { isFramed } from "../model/drift.js";
import type { Free, System } from "../model/system.js";
import { beyondBoundary, extinctionAhead } from "./boundary.js";
import { EquilibriumChart, type EquilibriumSample, parameterUnit } from "./chart.js";
import { Linearisation } from "./linearisation.js";
import { poleAhead } from "./pole.js";

/** A branch on which a state passes this multiple of its size is unbounded. */
export const UNBOUNDED = 1e12;
/** Where no step succeeds, a state below this share of its size has reached zero. */
export const VANISHED = 1e-7;
/** Over that distance from zero, the Jacobian of a smooth model changes by less than this share. */
const SMOOTH = 100 * VANISHED;
/** The equations of a wave feel only the square of its amplitude, so that is as good as zero at a share this many times larger. */
const OF_AMPLITUDE = 1e3;
/** Towards a point where the model has no value, a step covers this share of the way. */
const APPROACH = 0.8;
/** A branch ends this far from an extinction at which the model is 0/0. */
const EXTINCT = 1e-5;
/**
 * It ends this many tolerances from any other zero of a denominator. That is nearer, since a branch may yet turn away,
 * as S does from -K in S / (K + S).
 */
const AT_POLE = 1e6;
/** It ends this far from an end of the range at which the model has no value. */
const AT_SINGULAR_BOUND = 1e-8;
/**
 * Where delayed terms grow without bound, roots come without end. A branch is given up once it has so many `roots` near
 * the axis, or so many `waves` to search for them, if its rates have grown by `growth` `within` so many units of the
 * parameter. With a negative population, less evidence will do.
 */
const DIVERGING = {
  usual: { roots: 48, waves: 400, growth: 16, within: 0.05 },
  negative: { roots: 12, waves: 100, growth: 4, within: 0.5 },
};
/** A state that has moved by this multiple of its size may be on its way to infinity. */
const REMOTE = 1e3;

/** A point ahead at which the model has no value. */
interface Singularity {
  readonly distance: number;
  /** The distance at which the branch has arrived. */
  readonly arrival: number;
  readonly ending: Ending;
  /** Whether the branch would have to make a positive state negative to get there. */
  readonly outside?: boolean;
}

/** The positive states that are falling at a point of a curve, below a share of their sizes, and u with those at zero. */
export function vanishing(system: System, pose: Pose, share: number): { names: string[]; u: Float64Array } {
  const { positive, sizes, model, ranges } = system;
  const first = ranges.length;
  const gone = (i: number): boolean =>
    positive[i] &&
    pose.tangent[first + i] < 0 &&
    pose.u[first + i] < share * sizes[i] * (isFramed(system, i) ? OF_AMPLITUDE : 1);
  return {
    names: model.states.filter((_, i) => gone(i)),
    u: pose.u.map((x, k) => (gone(k - first) ? 0 : x)),
  };
}

/** The ends that one pass along a branch may come to. */
export class DomainEnds {
  private readonly passed: { value: number; rate: number }[] = [];
  private first?: EquilibriumSample;
  private ahead?: { sample: EquilibriumSample; singularity?: Singularity };

  /** `reach` is how far to look ahead. */
  constructor(
    private readonly system: System,
    private readonly range: Free,
    private readonly reach: (from: EquilibriumSample) => number,
  ) {}

  longestStep(from: EquilibriumSample): number {
    return APPROACH * (this.singularity(from)?.distance ?? Infinity);
  }

  finished(sample: EquilibriumSample): Ending | undefined {
    const { system } = this;
    const singularity = this.singularity(sample);
    if (singularity && singularity.distance < singularity.arrival) return singularity.ending;
    const state = system.model.states.find((_, i) => Math.abs(sample.u[i + 1]) > UNBOUNDED * system.sizes[i]);
    if (state === undefined) return this.diverging(sample) ?? this.crowded(sample);
    return leavesDomain(`${state} grows without bound${system.showValue(sample.u[0])}.`);
  }

  stalled({ u, tangent }: EquilibriumSample): Ending | undefined {
    const { sizes, model } = this.system;
    const vanishes = (i: number): boolean =>
      tangent[i + 1] !== 0 && tangent[i + 1] * u[i + 1] <= 0 && Math.abs(u[i + 1]) < VANISHED * sizes[i];
    const state = model.states.find((_, i) => vanishes(i));
    if (state === undefined || this.isSmoothAtZero(u, vanishes)) return undefined;
    const message = `${state} reaches zero${this.system.showValue(u[0])}, where the model is not smooth.`;
    return leavesDomain(message);
  }

  /** Whether the Jacobian is the same at zero in some states, and on both sides. If so, they do not explain a stall. */
  private isSmoothAtZero(u: Float64Array, vanishes: (state: number) => boolean): boolean {
    const { system } = this;
    const { units } = new EquilibriumChart(system, this.range, u);
    const [below, at, above] = [-1, 0, 1].map((side) => {
      const state = u.slice(1).map((x, i) => (vanishes(i) ? side * VANISHED * system.sizes[i] : x));
      const there = new Linearisation(system, state, u[0]);
      return there.finite ? applied(there.inUnits(units), new Random().vector(u.length)) : undefined;
    });
    return !!below && !!at && !!above && norm(addScaled(above, -1, below)) <= SMOOTH * norm(at);
  }

  private diverging(sample: EquilibriumSample): Ending | undefined {
    const { system, range, passed } = this;
    const { u, roots, spectrum, floor } = sample;
    const unit = parameterUnit(system, range, u[0]);
    passed.push({ value: u[0], rate: spectrum.rate });
    const shows = (evidence: typeof DIVERGING.usual): boolean => {
      const slower = passed.findLast(({ rate }) => evidence.growth * rate < spectrum.rate);
      if (!slower || Math.abs(slower.value - u[0]) > evidence.within * unit) return false;
      return roots.length >= evidence.roots || spectrum.waves(floor) >= evidence.waves;
    };
    if (!shows(DIVERGING.negative)) return undefined;
    const negative = beyondBoundary(system, u.slice(1), u[0]);
    if (negative === undefined) {
      const singularity = this.singularity(sample);
      const remote = system.sizes.some((size, i) => Math.abs(u[i + 1] - system.anchor[i]) > REMOTE * size);
      if (!((remote || (singularity && !singularity.outside)) && shows(DIVERGING.usual))) return undefined;
    }
    const name = negative === undefined ? undefined : system.model.states[negative];
    const message = name
      ? `${name} is negative${system.showValue(u[0])}, and the rates grow as they do near a pole. If ${name} cannot be negative, declare it positive.`
      : `The rates grow as they do near a pole${system.showValue(u[0])}, and bring ever more roots to the imaginary axis.`;
    return leavesDomain(message);
  }

  /** Towards a time constant of zero, roots can come without end. The rest of the range is then left undone. */
  private crowded(sample: EquilibriumSample): Ending | undefined {
    const { system, range } = this;
    const { u, roots, spectrum, floor } = sample;
    this.first ??= sample;
    const { first } = this;
    const { usual } = DIVERGING;
    if (spectrum.rate < usual.growth * first.spectrum.rate) return undefined;
    const bound = this.boundAhead(sample);
    if (this.isDefinedAt(sample, bound)) return undefined;
    const waves = spectrum.waves(floor);
    if (roots.length < usual.roots && waves < usual.waves) return undefined;
    if (waves < usual.growth * first.spectrum.waves(first.floor)) return undefined;
    const message =
      `The model has no value${system.showValue(bound)}, and ever more roots near the imaginary axis on the way there. ` +
      `The branch stops${system.showValue(u[0])}. Keep the range of ${range.name} away from ${brief(bound)}.`;
    return { reason: "failed", message };
  }

  private boundAhead({ tangent }: EquilibriumSample): number {
    return tangent[0] > 0 ? this.range.high : this.range.low;
  }

  private isDefinedAt({ u }: EquilibriumSample, value: number): boolean {
    return new Linearisation(this.system, u.slice(1), value).finite;
  }

  private singularity(sample: EquilibriumSample): Singularity | undefined {
    if (this.ahead?.sample === sample) return this.ahead.singularity;
    const chart = new EquilibriumChart(this.system, this.range, sample.u);
    const [bound, state] = [this.singularBound(sample, chart), this.singularState(sample, chart)];
    // States that vanish along with the parameter may make a pole of the same point.
    const singularity = bound && !(state && state.distance < APPROACH * bound.distance) ? bound : state;
    this.ahead = { sample, singularity };
    return singularity;
  }

  private singularState(
    sample: EquilibriumSample,
    { units, tolerance }: EquilibriumChart,
  ): Singularity | undefined {
    const { system, range } = this;
    const reach = this.reach(sample);
    const leaves = (value: number, message: string): Ending => ({
      ...leavesDomain(message),
      value: Math.min(range.high, Math.max(range.low, value)),
    });
    const extinction = extinctionAhead(system, sample, units, reach);
    const pole = poleAhead(system, sample, units, reach);
    if (extinction && !(pole && pole.distance < APPROACH * extinction.distance)) {
      const { states, distance, value } = extinction;
      const subject = `${listed(states.map((i) => system.model.states[i]))} ${states.length > 1 ? "reach" : "reaches"}`;
      const message = `${subject} zero${system.showValue(value)}, where the model is 0/0 and has no equilibrium.`;
      return { distance, arrival: EXTINCT, ending: leaves(value, message) };
    }
    if (!pole) return undefined;
    const arrival = AT_POLE * tolerance;
    const [value, ...state] = pole.u.map((x, i) => (Math.abs(x) < arrival * units[i] ? 0 : x));
    const message = `A denominator of the model reaches zero${system.showValue(value)}, where ${system.showState(state)}.`;
    const outside = state.some((x, i) => system.positive[i] && x < 0);
    return { distance: pole.distance, arrival, ending: leaves(value, message), outside };
  }

  /** The end of the range ahead, if the model has no value there, as where it divides by a parameter that reaches zero. */
  private singularBound(sample: EquilibriumSample, { units }: EquilibriumChart): Singularity | undefined {
    const { range } = this;
    const { u, tangent } = sample;
    const bound = this.boundAhead(sample);
    const distance =
      Math.hypot(...tangent.map((x, i) => x / units[i])) * Math.abs((bound - u[0]) / tangent[0]);
    if (!(distance < this.reach(sample)) || this.isDefinedAt(sample, bound)) return undefined;
    const message = `The branch approaches ${range.name} = ${brief(bound)}, where it cannot be solved: the model or its derivative has no value there.`;
    return { distance, arrival: AT_SINGULAR_BOUND, ending: { reason: "boundary", message } };
  }
}
