// The logarithm of a state is only as accurate as its rate is beside the state. An inflow such as 1 + tanh(u) is not.
import { Random } from "../linalg/random.js";
import { observedRounding } from "../model/differences.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { type Family, inputsAt, type Orbit } from "./orbit.js";

/** Rounding can matter only where the logarithm of a state lies this far below its greatest value. */
const DEPTH = 7;
/** The most rounding of a rate, relative to its terms, that leaves room for Newton's tolerance. */
const ROUNDING = 1e-12;
/** The relative change of the arguments that shows the size of those terms. */
const CHANGE = 1e-6;

/** Whether the rate of a logarithmic state loses its digits by cancellation where that state is least. */
export function cancels(family: Family, orbit: Orbit, state: number): boolean {
  const { system } = family;
  const { mesh, u } = orbit;
  let [lowest, highest] = [PROFILE + state, PROFILE + state];
  for (let k = lowest; k < u.length; k += mesh.n) {
    if (u[k] < u[lowest]) lowest = k;
    if (u[k] > u[highest]) highest = k;
  }
  if (u[highest] - u[lowest] < DEPTH) return false;
  const time = mesh.times()[(lowest - PROFILE - state) / mesh.n];
  const z = inputsAt(family, orbit, time);
  const random = new Random();
  // Along one direction, the terms might happen to balance.
  return [random.vector(z.length), random.vector(z.length)].every((direction) => {
    const line = (s: number): Float64Array => {
      const f = new Float64Array(system.n);
      const moved = z.map((x, k) => x * (1 + s * direction[k]));
      system.dynamics.evaluate(1, moved, system.parametersAt(u[0]), f, Float64Array.of(time * u[PERIOD]));
      return f;
    };
    const rate = line(0)[state];
    const terms = Math.abs(rate) + Math.abs(line(CHANGE)[state] - rate) / CHANGE + z[state] / u[PERIOD];
    return observedRounding(line)[state] > ROUNDING * terms;
  });
}
