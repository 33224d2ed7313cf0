// Equilibria where states are zero: telling zero from rounding, and finding where the model is 0/0 there.
import type { Pose } from "../continuation/curve.js";
import { allFinite } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { Linearisation } from "./linearisation.js";

/** A state below this share of its size may be exactly zero. */
const ROUNDED_ZERO = 1e-12;
const isTiny = (x: number, size: number): boolean => x !== 0 && Math.abs(x) < ROUNDED_ZERO * size;

/**
 * Sets to zero the states that are zero but for rounding: all of them if the equations hold as well there, and otherwise
 * those whose own equations hold exactly. A positive state is never left below zero.
 */
export function snapToBoundary(
  system: System,
  state: Float64Array,
  value: number,
  sizes: Float64Array,
): void {
  const tiny = (x: number, i: number): boolean => isTiny(x, sizes[i]);
  if (!state.some(tiny)) return;
  let chosen = Array.from(state, tiny);
  // Each round but the last takes at least one state off the list.
  while (chosen.includes(true)) {
    const there = new Linearisation(
      system,
      state.map((x, i) => (chosen[i] ? 0 : x)),
      value,
    );
    const exact = chosen.map((zero, i) => zero && there.f[i] === 0);
    if (exact.every((zero, i) => zero === chosen[i]) || there.withinRounding) break;
    chosen = exact;
  }
  state.set(state.map((x, i) => (chosen[i] || (system.positive[i] && x < 0 && tiny(x, i)) ? 0 : x)));
}

function ratesAt(system: System, state: Float64Array, value: number): Float64Array {
  const f = new Float64Array(system.n);
  system.dynamics.evaluate(1, system.constantInputs(state), system.parametersAt(value), f);
  return f;
}

/** A state that is negative although no solution crosses zero in it, as a population that is not declared positive. */
export function beyondBoundary(system: System, state: Float64Array, value: number): number | undefined {
  const f = ratesAt(
    system,
    state.map((x) => Math.max(0, x)),
    value,
  );
  return [...state.keys()].find((i) => state[i] < 0 && system.anchor[i] >= 0 && f[i] === 0);
}

/** States are shrunk by this factor, and by its square, to see whether their rates vanish with them. */
const SHRUNK = 1e-20;

/**
 * Whether the model has no value where some states are zero, although their rates vanish on the way there, as with
 * x y / (x + y). A removable 0/0 such as sin(x) / x is not of this kind, and a branch may pass it.
 */
function diesOutUndefined(
  system: System,
  state: Float64Array,
  value: number,
  dying: readonly number[],
): boolean {
  // Unequal factors upset the balance of the terms, which would leave only rounding to compare.
  const shrunk = (factor: number): Float64Array =>
    ratesAt(
      system,
      state.map((x, i) => (dying.includes(i) ? factor * Math.sqrt(i + 1) * x : x)),
      value,
    );
  if (dying.length === 0 || allFinite(shrunk(0))) return false;
  const [near, nearer] = [shrunk(SHRUNK), shrunk(SHRUNK ** 2)];
  return dying.every((i) => Math.abs(nearer[i]) <= Math.sqrt(SHRUNK) * Math.abs(near[i]));
}

/** Whether Newton's method has only closed in on a point where the model is 0/0. */
export function isIndeterminate(here: Linearisation, sizes: Float64Array): boolean {
  const { system, state, value } = here;
  const tiny = [...state.keys()].filter((i) => isTiny(state[i], sizes[i]));
  // A true equilibrium, however small, balances its terms.
  return diesOutUndefined(system, state, value, tiny) && !here.withinRounding;
}

/** A point on a branch where states reach zero together, and the model is 0/0. */
export interface Extinction {
  readonly states: readonly number[];
  /** In the units of the chart, along the tangent. */
  readonly distance: number;
  readonly value: number;
}

/** States that would reach zero within this factor of the same distance may do so together. */
const TOGETHER = 3;

/** The nearest such point that the tangent leads to within `reach`. */
export function extinctionAhead(
  system: System,
  { u, tangent }: Pose,
  units: Float64Array,
  reach: number,
): Extinction | undefined {
  const speed = Math.hypot(...tangent.map((x, i) => x / units[i]));
  const falling: { state: number; distance: number }[] = [];
  for (let i = 1; i < u.length; i++) {
    const distance = (-speed * u[i]) / tangent[i];
    if (distance > 0 && distance < TOGETHER * reach) falling.push({ state: i - 1, distance });
  }
  falling.sort((a, b) => a.distance - b.distance);
  // The states that come first need not be the cause: the list grows until the model has no value.
  for (let count = 1; count <= falling.length; count++) {
    const { distance } = falling[count - 1];
    if (falling[count]?.distance < TOGETHER * distance) continue;
    const dying = falling.slice(0, count).filter((other) => TOGETHER * other.distance > distance);
    const states = dying.map(({ state }) => state).sort((a, b) => a - b);
    if (!diesOutUndefined(system, u.slice(1), u[0], states)) continue;
    return { states, distance: dying[0].distance, value: u[0] + (dying[0].distance * tangent[0]) / speed };
  }
  return undefined;
}
