// The equilibrium at which a run of autonomous equations rests, or which it approaches, and the real parts of its roots.
import { newton } from "../equilibrium/find.js";
import { Linearisation } from "../equilibrium/linearisation.js";
import { Spectrum } from "../equilibrium/spectrum.js";
import { attempt } from "../errors.js";
import { Random } from "../linalg/random.js";
import type { System } from "../model/system.js";
import { frozenAt } from "./frozen-time.js";
import type { Integrator } from "./integrator.js";
import { hasManyDelays } from "./many-delays.js";
import { BLOCKS, type Observer, Range } from "./observer.js";

/** A state is at rest when it moves by less than this share of its size. */
export const AT_REST = 1e-7;
/** An equilibrium lies next to a run if it is within so many of its swings. */
const SWINGS = 5;

/** The real parts of the rightmost roots: so many, or as many as are found. Roots may pile up on a line from its left, and then fill the list. */
function realParts(system: System, state: Float64Array, count: number): number[] {
  const here = new Linearisation(system, state, system.startValue);
  const spectrum = here.finite ? attempt(() => new Spectrum(here)) : undefined;
  if (!spectrum) return [];
  const roots = attempt(() => spectrum.leading(count).roots) ?? [];
  const parts = Array.from({ length: count }, (_, k) =>
    Math.max(spectrum.essential, roots[k]?.[0] ?? -Infinity),
  );
  return parts.filter((part) => part > -Infinity);
}

/** The same for a state at rest. Each is 0 if rounding, or the little that is unknown of that state, can account for it. */
export function rootsNear(given: System, state: Float64Array, count: number): number[] {
  const system = frozenAt(given, 0);
  const values = hasManyDelays(system) ? [] : realParts(system, state, count);
  if (values.length === 0) return values;
  const spectrum = new Spectrum(new Linearisation(system, state, system.startValue));
  const direction = new Random().vector(system.n);
  const moved = (sign: number): Float64Array =>
    state.map((x, i) => {
      const size = system.positive[i] ? x : Math.max(system.sizes[i], Math.abs(x));
      return x + sign * AT_REST * size * direction[i];
    });
  return values.map((value, k) => {
    if (Math.abs(value) <= spectrum.noise([value, 0])) return 0;
    // Even a double root moves by no more than the square root of a change.
    if (Math.abs(value) > Math.sqrt(AT_REST) * spectrum.rate) return value;
    const shifts = [-1, 1].map((sign) =>
      Math.abs((realParts(system, moved(sign), k + 1)[k] ?? value) - value),
    );
    return Math.abs(value) <= Math.max(...shifts) ? 0 : value;
  });
}

/** An equilibrium next to the run, if there is one. */
export function equilibriumNear({ system, sizes }: Integrator, observer: Observer): Float64Array | undefined {
  if (hasManyDelays(system)) return undefined;
  const state = newton(frozenAt(system, 0), observer.means(), system.startValue, sizes);
  const last = Range.union(observer.ranges.slice(BLOCKS / 2));
  const reach = Math.max(...last.widths().map((width, i) => width / sizes[i]));
  const isNear = (x: number, i: number): boolean =>
    Math.abs(x - (last.min[i] + last.max[i]) / 2) <= SWINGS * reach * sizes[i];
  return state?.every(isNear) ? state : undefined;
}
