// Looks for attractors by simulation: at several values of the parameter, from the model's history and from others.

import type { Sketch } from "../cycle/given.js";
import { snapToBoundary } from "../equilibrium/boundary.js";
import { newton } from "../equilibrium/find.js";
import { Linearisation } from "../equilibrium/linearisation.js";
import { Spectrum } from "../equilibrium/spectrum.js";
import { attempt, InputError } from "../errors.js";
import { Run } from "../jobs/run.js";
import { Random } from "../linalg/random.js";
import type { Values } from "../model/model.js";
import { type Free, System } from "../model/system.js";
import { longestDelay } from "../simulation/longest-delay.js";
import { classify } from "../simulation/motion.js";
import { Track } from "../simulation/track.js";

/** Shares of the range, off any round value. */
const PLACES = [0.031, 0.187, 0.343, 0.509, 0.661, 0.823, 0.979];
/** The sizes of the seeded histories, relative to those of the states. */
const SPREADS = [0.1, 1, 4];
/** A first run lasts this many time scales. One that has not settled is repeated four times as long, twice at most. */
const DURATION = 150;
const LONGER = [1, 4, 16];
const MAX_STEPS = 60_000;
/** A run has only to come near enough to an attractor for Newton's method. */
const TOLERANCE = 1e-6;

export type Attractor = { readonly value: number } & (
  | { readonly type: "equilibrium"; readonly state: Float64Array }
  | { readonly type: "periodic"; readonly sketch: Sketch }
  | { readonly type: "quasi-periodic" | "irregular" }
);

export function probeValues({ low, high }: Free, system: System, requested: readonly number[]): number[] {
  return [
    ...new Set([system.startValue, ...requested, ...PLACES.map((share) => low + share * (high - low))]),
  ];
}

function attractorFrom(
  system: System,
  value: number,
  to: number,
  history?: (t: number) => Values,
): Attractor | "undecided" | undefined {
  const run = new Run(system, { to, history, tolerance: TOLERANCE, maxSteps: MAX_STEPS }, true);
  const { integrator, observer } = run;
  const tail = new Track(integrator.track.basis, system.n, () => integrator.state, to / 4);
  if (run.finish(undefined, tail)) return undefined;
  const { type, period = 0 } = classify(system, integrator, observer);
  if (type === "undecided") return type;
  if (type === "periodic") {
    const stateAt = (t: number): Float64Array => tail.read(to - period + t, new Float64Array(system.n));
    return { value, type, sketch: { value, period, stateAt } };
  }
  if (type !== "equilibrium") return { value, type };
  const state = newton(integrator.system, observer.means(), 0, integrator.sizes)?.slice();
  if (state) snapToBoundary(integrator.system, state, 0, integrator.sizes);
  return state && new Linearisation(integrator.system, state, 0).finite ? { value, type, state } : undefined;
}

/** The attractors reached at one value. `varied` supplies the sizes of the states. */
export function* attractorsAt(varied: System, value: number): Generator<Attractor> {
  const { model, guess, positive, n } = varied;
  const sizes = varied.sizes.slice(0, n);
  const fixed = (): System =>
    new System(model, { set: varied.namedParameters(value), start: varied.namedState(guess) });
  const here = new Linearisation(varied, guess, value);
  const longest = longestDelay(varied, guess, value);
  const rate = here.finite ? (attempt(() => new Spectrum(here).rate) ?? 0) : 0;
  const scale = Math.max(longest, rate > 0 ? 1 / rate : 0) || 1;
  const random = new Random();
  const histories = SPREADS.map((spread) => {
    const [offsets, phases] = [random.vector(n), random.vector(n)];
    const wave = (t: number, i: number): number =>
      spread * (offsets[i] + Math.sin(Math.PI * phases[i] + (5 * t) / (longest || 1)) / 2);
    return (t: number): Values =>
      varied.namedState(
        guess.map((x, i) =>
          positive[i] ? (x || sizes[i]) * Math.exp(wave(t, i) / 2) : x + sizes[i] * wave(t, i),
        ),
      );
  });
  for (const history of [undefined, ...histories]) {
    try {
      let found: ReturnType<typeof attractorFrom> = "undecided";
      for (const factor of LONGER)
        if (found === "undecided") found = attractorFrom(fixed(), value, factor * DURATION * scale, history);
      if (found && found !== "undecided") yield found;
    } catch (error) {
      // A seeded history may lie where the model is not defined.
      if (!(error instanceof InputError)) throw error;
    }
  }
}
