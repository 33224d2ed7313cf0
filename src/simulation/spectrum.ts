// The Lyapunov spectrum of a run, and the dimension that it gives.
import { InputError } from "../errors.js";
import type { System } from "../model/system.js";
import type { Exponent } from "./growth-rates.js";
import type { Integrator } from "./integrator.js";
import type { Motion } from "./motion.js";
import { rootsNear } from "./rest.js";

/** An exponent within so many errors of zero is zero, as that along an orbit is. */
const ZERO = 2;

export interface LyapunovSpectrum {
  readonly exponents: Exponent[];
  readonly dimension: number | null;
  readonly warnings: string[];
}

/** The number of exponents: as many as differential states if nothing is delayed, and otherwise infinite. */
function exponentCount(system: System): number {
  const { memory, algebraic } = system.dynamics;
  const delayed = memory || system.delaysAt(system.startValue).delays.some((delay) => delay > 0);
  return delayed ? Infinity : algebraic.filter((is) => !is).length;
}

export function checkExponents(system: System, count: number): void {
  const most = exponentCount(system);
  if (count <= most) return;
  throw new InputError(
    `Without a delay, this model has only ${most} Lyapunov exponent${most === 1 ? "" : "s"}, one for each differential equation. ` +
      `Ask for at most ${most}, not ${count}.`,
  );
}

/**
 * Kaplan and Yorke's, which is the number of exponents if their sum is zero within its error. It is null if the exponents are too few
 * to reach it, unless they are `all` that there are. It is also null if one that counts as zero may be as low as the deciding one.
 */
export function kaplanYorke(exponents: readonly Exponent[], all: boolean): number | null {
  let [sum, lowest] = [0, 0];
  for (const [k, { value, error }] of exponents.entries()) {
    if (Math.abs(value) <= ZERO * error) lowest = Math.min(lowest, value - error);
    else if (sum + value < (all && k === exponents.length - 1 ? -error : 0))
      return lowest < value ? null : k + sum / -value;
    else sum += value;
  }
  return all ? exponents.length : null;
}

/** The `count` largest exponents of a finished run. At an equilibrium they are the real parts of its roots. */
export function lyapunovSpectrum(
  integrator: Integrator,
  motion: Motion,
  rest: Float64Array | undefined,
  count: number,
): LyapunovSpectrum {
  const { system, perturbations } = integrator;
  const { loss, rates } = perturbations;
  const measured = rates.exponents().sort((a, b) => b.value - a.value);
  const roots = (rest ? rootsNear(system, rest, count) : []).map((value) => ({ value, error: 0 }));
  const exponents = [...roots, ...measured.slice(roots.length)].sort((a, b) => b.value - a.value);
  const few = exponents.length < count;
  const dimension = kaplanYorke(exponents, few ? !!loss?.vanished : count === exponentCount(system));
  const warnings: string[] = [];
  if (few)
    warnings.push(
      `Only ${exponents.length} of the ${count} Lyapunov exponents are given, because ${loss?.reason ?? "the run is too short"}.`,
    );
  else if (
    dimension === null &&
    exponents.reduce((sum, { value }) => sum + value, 0) < 0 &&
    exponents.some(({ value, error }) => value < -ZERO * error)
  )
    warnings.push(
      "The errors of the exponents are too large to give the Kaplan-Yorke dimension. Run for longer.",
    );
  else if (dimension === null)
    warnings.push(
      `The ${count === 1 ? "exponent does" : `${count} exponents do`} not add up to less than zero, so the Kaplan-Yorke dimension is not known. Ask for more exponents.`,
    );
  if (motion.type === "undecided" && exponents.length > 0)
    warnings.push(
      "The motion has not been seen to settle, so the Lyapunov exponents may be those of a transient.",
    );
  return { exponents, dimension, warnings };
}
