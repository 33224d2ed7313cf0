// Orbits as users give them, turned into a function of time.

import type { Sketch } from "../cycle/given.js";
import { InputError } from "../errors.js";
import { boundedPart, profileFunction } from "../io/read-profile.js";
import type { Drifting, Profile } from "../io/results.js";
import { lagrange } from "../linalg/lagrange.js";
import type { Model, Values } from "../model/model.js";
import type { Motion } from "../simulation/motion.js";

/** Cubics through fewer points of a period are too rough a start for Newton's method. */
const FEWEST_POINTS = 12;

/** A computed orbit with its profile, or an orbit known as a function of time. */
export type GivenOrbit<State extends string = string> = Drifting &
  ({ period: number; profile?: Profile<State> } | { period: number; stateAt(t: number): Values<State> });

/** An orbit that a user gives, as a function of time. */
export function sketchOf({ states }: Model, orbit: GivenOrbit, value: number): Sketch {
  if (!(orbit?.period > 0 && orbit.period < Infinity))
    throw new InputError("The orbit needs a period above zero.");
  const { period } = orbit;
  if ("stateAt" in orbit)
    return { value, period, stateAt: (t) => Float64Array.from(states, (name) => orbit.stateAt(t)[name]) };
  if (orbit.profile)
    return {
      value,
      period,
      stateAt: profileFunction(orbit.profile, states),
      bounded: boundedPart(orbit.profile, states),
    };
  throw new InputError(
    "The orbit needs a stateAt function or a profile. Orbits at the `at` values have a profile.",
  );
}

/** The last period of a run, by cubics through its output. A forced model gives the period of its `forcing`. */
export function lastPeriod(
  { states: names, positive }: Model,
  { t, states, motion }: { t: number[]; states: Record<string, number[]>; motion?: Motion },
  value: number,
  forcing?: number,
): Sketch {
  const period = motion?.period ?? 0;
  if (period === 0)
    throw new InputError(
      `The simulation must end in periodic motion, and its motion is ${motion?.type ?? "cut short"}.`,
    );
  // A response starts where the forcing does.
  const end = t[t.length - 1];
  const from = forcing ? forcing * Math.floor((end - period) / forcing) : end - period;
  if (t.filter((time) => time >= end - period).length < FEWEST_POINTS)
    throw new InputError(
      `The simulation has under ${FEWEST_POINTS} points in a period. Give a smaller every.`,
    );
  const stateAt = (offset: number): Float64Array => {
    const first = Math.min(t.length - 4, Math.max(0, t.findLastIndex((time) => time <= from + offset) - 1));
    const times = t.slice(first, first + 4);
    const shares = times.map((_, j) => lagrange(times, j, from + offset));
    return Float64Array.from(names, (name) => {
      const values = states[name].slice(first, first + 4);
      // A positive state may span decades between two points, so its logarithm is interpolated.
      const logarithmic = positive.includes(name) && values.every((x) => x > 0);
      const sum = values.reduce((total, x, j) => total + shares[j] * (logarithmic ? Math.log(x) : x), 0);
      return logarithmic ? Math.exp(sum) : sum;
    });
  };
  return { value, period, stateAt };
}
