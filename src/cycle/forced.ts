// What the computations on responses ask of a forced model before they start.
import { brief, InputError } from "../errors.js";
import { Random } from "../linalg/random.js";
import type { System } from "../model/system.js";

/** The forcing is checked at these shares of each range: its ends, and some that are off any round value. */
const PLACES = [0, 0.137, 0.589, 0.811, 1];
/** The period of a given orbit is a multiple of that of the forcing if it is this near one, in relative terms. */
const WHOLE = 1e-3;
/** Linearity is tested at states of these multiples of their sizes, and holds if derivatives agree to this multiple of their precision. */
const LINEAR = { scales: [1, -1, 1e-3, 300, -300], times: [0.083, 0.291, 0.517, 0.743, 0.959], slack: 100 };

/** Throws unless the equations of a forced system repeat, with a period that changes smoothly, wherever its parameters may go. */
function checkPeriodic(system: System): void {
  const { forcing } = system.dynamics;
  const lists = system.ranges.flatMap(({ low, high }, axis) =>
    PLACES.map((share) => system.along(axis).parametersAt(low + share * (high - low))),
  );
  const flaw = forcing?.flaw([system.parametersAt(system.startValue), ...lists]);
  if (flaw)
    throw new InputError(
      `The equations depend on the time, and ${flaw}. Only a periodic forcing has responses to follow. Any other can be simulated.`,
    );
}

/** The same for a job, which may have the option `cycles`. */
export function checkResponses(system: System, cycles?: boolean): void {
  checkPeriodic(system);
  if (system.dynamics.forcing && cycles === false)
    throw new InputError("A forced model has no equilibria, only periodic responses. Leave out --no-cycles.");
}

export const forcingPeriod = (system: System, value: number): number =>
  system.dynamics.forcing?.period(system.parametersAt(value))[0] ?? Number.NaN;

/** The periods of the forcing in that of an orbit. */
export function turnsIn(system: System, { value, period }: { value: number; period: number }): number {
  checkPeriodic(system);
  const own = forcingPeriod(system, value);
  const turns = Math.round(period / own);
  if (Math.abs(period / (turns * own) - 1) < WHOLE) return turns;
  throw new InputError(
    `The period of the orbit, ${brief(period)}, is no whole multiple of that of the forcing, ${brief(own)}${system.showValue(value)}.`,
  );
}

/** The entries of ∂f/∂z at a constant state, at a share of the forcing period. */
export function jacobianAt(system: System, z: Float64Array, value: number, share: number): Float64Array {
  const { dynamics, n } = system;
  const jacobian = new Float64Array(dynamics.rows.length);
  const times = Float64Array.of(share * forcingPeriod(system, value));
  dynamics.linearise(
    1,
    z,
    system.parametersAt(value),
    new Float64Array(n),
    jacobian,
    new Float64Array(n),
    times,
  );
  return jacobian;
}

/** Whether a forced system is linear in its states. Its bifurcations then have solutions of every size, and no branch. */
export function isLinear(system: System): boolean {
  const { dynamics, sizes, free, startValue } = system;
  const { forcing, inputs, memory, jumps, precision } = dynamics;
  if (!forcing || jumps || memory?.functionals.some(({ uses }) => uses.length > 0)) return false;
  const direction = new Random().vector(inputs.length);
  const value = free ? free.low + PLACES[2] * (free.high - free.low) : startValue;
  const switches = forcing.switches?.(system.parametersAt(value)) ?? [];
  const between = switches.map((share, k) => (share + (switches[k + 1] ?? 1 + switches[0])) / 2);
  return [...LINEAR.times, ...between].every((share) => {
    const [first, ...others] = LINEAR.scales.map((scale) =>
      jacobianAt(
        system,
        direction.map((x, k) => scale * x * sizes[inputs[k].state]),
        value,
        share,
      ),
    );
    const close = (x: number, e: number): boolean =>
      Math.abs(x - first[e]) <= LINEAR.slack * precision * Math.abs(x);
    return others.every((other) => other.every(close));
  });
}

/** Throws if a command that needs an equilibrium is given a forced model. */
export function refuseForced({ dynamics }: System, command: string): void {
  if (!dynamics.forcing) return;
  throw new InputError(
    `${command} needs an equilibrium, but the equations depend on the time t. Use diagram or map to follow the periodic responses, or simulate.`,
  );
}
