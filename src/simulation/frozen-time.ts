// A forced system with its time held still, for all that looks at one instant: sizes, delays and growing modes.
import type { Memory } from "../model/history/memory.js";
import type { Dynamics } from "../model/model.js";
import type { System } from "../model/system.js";

function frozenDynamics(dynamics: Dynamics, t: number): Dynamics {
  const { memory } = dynamics;
  const times = (count: number): Float64Array => new Float64Array(count).fill(t);
  const recall: Memory["recall"] | undefined =
    memory && ((past, count, z, p) => memory.recall(past, count, z, p, times(count)));
  return {
    ...dynamics,
    memory: memory && Object.assign(Object.create(memory), { recall }),
    evaluate: (count, z, p, f) => dynamics.evaluate(count, z, p, f, times(count)),
    linearise: (count, z, p, f, jacobian, slope) =>
      dynamics.linearise(count, z, p, f, jacobian, slope, times(count)),
  };
}

/** The system whose right-hand side is always that of the time t. It has the same inputs. */
export function frozenAt(system: System, t: number): System {
  if (!system.dynamics.forcing) return system;
  return Object.assign(Object.create(system), { dynamics: frozenDynamics(system.dynamics, t) });
}
