// The system that a job follows in place of the user's: its totals held, and in a frame that moves along its symmetries.
import { nearestEquilibrium } from "../equilibrium/find.js";
import { InputError, tried } from "../errors.js";
import { type Drift, driftsOf, moved } from "../model/drift.js";
import { driftName, isDriftName } from "../model/drift-names.js";
import { lazy } from "../model/generate.js";
import type { Model } from "../model/model.js";
import { checkedValues, type ModelOptions, System } from "../model/system.js";
import { compiled, derivedModel } from "./derived.js";
import { type Rotations, rotationOf, rotationsOf, shiftOf, shiftsOf, toleranceOf } from "./detect.js";
import { pivoted } from "./elimination.js";
import { inUniformFrame, onSlice } from "./frames.js";
import { functionInFrame, hasFrames } from "./functions.js";
import { isLinearAtRest } from "./linear.js";
import { withTotals } from "./totals.js";

type Motion = Omit<Drift, "rate">;

/** A field with less than this share of the largest is too small to be pinned. */
const FAINT = 1e-3;
/** Where complex states have no wave at the model's own value, one is sought at these shares of the range. */
const ELSEWHERE = [0.503, 0.991, 0.013, 0.757, 0.251];

export class Reduction {
  /** With its totals and shifts, but no rotation. Its equilibria are those that rotations leave in place. */
  readonly fixed: System;
  /** Whether the user has declared a rotating state to be complex. */
  readonly declared: boolean;
  private readonly held: System;
  private readonly shifts: Float64Array[] = [];
  private readonly rotations: Rotations = { pairs: [], weights: [] };
  private readonly rates: ReadonlyMap<string, number>;

  /** `options` are those that made the `given` system. Their guess may hold drifts. */
  constructor(
    readonly given: System,
    private readonly options: ModelOptions,
  ) {
    const { model, definition, dynamics } = given;
    const rates = Object.entries(options.start ?? {}).filter(([name]) => isDriftName(model.states, name));
    this.rates = new Map(
      checkedValues(
        Object.fromEntries(rates),
        rates.map(([name]) => name),
        "drift",
      ),
    );
    const totals = withTotals(given);
    this.held = totals && !isLinearAtRest(given) ? this.systemOf(totals) : given;
    if (!dynamics.forcing && (definition.equations || hasFrames(given))) {
      this.shifts = shiftsOf(this.held);
      if (this.shifts.length > 0 && isLinearAtRest(given)) this.shifts = [];
      this.rotations = rotationsOf(this.held);
    }
    this.declared = this.rotations.pairs.some((pair) => definition.equations?.complex.includes(pair));
    this.fixed = this.declared
      ? this.atRest(this.moving(this.centre(given.guess), []))
      : this.moving(given.guess, []);
  }

  get rotates(): boolean {
    return this.rotations.pairs.length > 0;
  }

  get allRotate(): boolean {
    return 2 * this.rotations.pairs.length === this.given.n;
  }

  /** The size of the part of some states that rotates. */
  amplitude(state: ArrayLike<number>): number {
    return Math.hypot(...this.rotations.pairs.flat().map((i) => state[i]));
  }

  /** The states without that part. */
  centre(state: Float64Array): Float64Array {
    const rotating = new Set(this.rotations.pairs.flat());
    return state.map((x, i) => (rotating.has(i) ? 0 : x));
  }

  /** The system of the waves on which the same fields are alive as in some states, which become its guess. */
  wavesAround(state: Float64Array): System | undefined {
    const { pairs, weights } = this.rotations;
    const sizes = pairs.map(([re, im]) => Math.hypot(state[re], state[im]));
    const slowness = (k: number): number => Math.min(...weights.map((own) => Math.abs(own[k]) || Infinity));
    const order = [...pairs.keys()]
      .filter((k) => sizes[k] > FAINT * Math.max(...sizes) && !this.held.dynamics.algebraic[pairs[k][0]])
      .sort((a, b) => slowness(a) - slowness(b));
    const motions = pivoted(weights, order, toleranceOf(this.held)).map(({ pivot, vector }): Motion => {
      const [, pinned] = pairs[pivot];
      const fields = rotationOf(pairs, vector).fields.toSorted(
        (a, b) => Number(b.im === pinned) - Number(a.im === pinned),
      );
      return { steps: [], fields, pinned, level: 0 };
    });
    return motions.length > 0 ? this.moving(state, motions) : undefined;
  }

  /** The waves, if the guess is meant as one. In real pairs it must be nearer to a wave than to the centre. */
  readonly waves = lazy((): System | undefined => {
    const { guess, ranges } = this.given;
    const waves = this.rotates ? this.wavesAround(guess) : undefined;
    if (!waves || this.rates.size > driftsOf(this.fixed).length) return waves;
    const [range] = this.declared ? ranges : [];
    const others = range ? ELSEWHERE.map((share) => range.low + share * (range.high - range.low)) : [];
    const found = [waves.startValue, ...others].some((value) => {
      const wave = nearestEquilibrium(waves, value);
      return wave && (this.declared || 2 * this.amplitude(guess) > this.amplitude(wave));
    });
    return found ? waves : undefined;
  });

  /** The system of the solution nearest the guess. */
  get system(): System {
    const system = this.waves() ?? this.fixed;
    const unknown = [...this.rates.keys()].find((name) => !system.model.states.includes(name));
    if (unknown === undefined) return system;
    const cause = this.rotates
      ? "the rotating states of the guess are zero"
      : "the model has no symmetry for it";
    throw new InputError(
      `The guess holds "${unknown}", which is no state, and is no drift either: ${cause}.`,
    );
  }

  private systemOf(model: Model): System {
    const { preset, set } = this.options;
    return new System(model, { preset, set }, ...this.given.ranges);
  }

  /** A wave that stands still is an equilibrium too, but one of a whole circle. This system seeks none of those. */
  private atRest(system: System): System {
    const { definition, guess } = system;
    const resting = this.rotations.pairs.flat();
    return this.systemOf(
      derivedModel(system, definition, { ...definition, guess: this.centre(guess), resting }),
    );
  }

  /** The system that moves along these rotations, and along the shifts of the other states. */
  private moving(start: Float64Array, rotations: readonly Motion[]): System {
    const { held } = this;
    const { n, model, dynamics, definition } = held;
    const turning = rotations.flatMap(({ fields }) => fields.flatMap(({ re, im }) => [re, im]));
    const shifts = pivoted(
      this.shifts.filter((steps) => turning.every((i) => steps[i] === 0)),
      [...start.keys()].filter((i) => i < n && !dynamics.algebraic[i]),
      toleranceOf(held),
    ).map(({ pivot, vector }): Motion => ({ ...shiftOf(vector), pinned: pivot, level: held.guess[pivot] }));
    const drifts = [...shifts, ...rotations].map((motion, k): Drift => ({ ...motion, rate: n + k }));
    if (drifts.length === 0) return held;
    const states = [...model.states, ...drifts.map((_, k) => driftName(model.states, k))];
    const moves = new Set([...turning, ...shifts.flatMap(({ steps }) => steps.map(({ state }) => state))]);
    const positive = model.positive.filter((name) => !moves.has(states.indexOf(name)));
    const amplitudes = rotations.map(({ fields }) => states[fields[0].re]);
    const guess = new Float64Array(states.length);
    guess.set(ontoSlice(drifts, start.subarray(0, n)));
    const { equations } = definition;
    const formOf = (steady: boolean): ReturnType<typeof compiled> =>
      equations
        ? compiled((steady ? onSlice : inUniformFrame)(equations, drifts))
        : functionInFrame(held, states, drifts, steady);
    const common = { states, guess, drifts, plain: model };
    const periodic = lazy(() =>
      derivedModel(held, formOf(false), { ...common, positive, steady: () => steady }),
    );
    const steady: Model = derivedModel(held, formOf(true), {
      ...common,
      positive: [...positive, ...amplitudes],
      periodic,
    });
    // A solution that starts from a constant history sets out at these rates.
    const [first, f] = [this.systemOf(steady), new Float64Array(states.length)];
    tried(() =>
      first.dynamics.evaluate(1, first.constantInputs(guess), first.parametersAt(first.startValue), f),
    );
    for (const { rate } of drifts)
      guess[rate] = this.rates.get(states[rate]) ?? (Number.isFinite(f[rate]) ? f[rate] : 0);
    return this.systemOf(steady);
  }
}

/** The states, moved until each pinned one has its level. */
export function ontoSlice(drifts: readonly Drift[], state: Float64Array): Float64Array {
  return drifts.reduce((x, drift) => {
    const {
      fields: [first],
      pinned,
      level,
    } = drift;
    const amount = first ? -Math.atan2(x[pinned], x[first.re]) : level - x[pinned];
    return moved(drift, amount, x).with(pinned, level);
  }, state);
}
