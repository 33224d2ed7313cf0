// What is unusual about an equilibrium beyond which no step succeeds.
import { RESTART } from "../continuation/box.js";
import { modulus } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import type { EquilibriumSample } from "./chart.js";

/** A corner or a boundary within this distance along the branch is the cause. */
const NEXT_TO = 1e-4;
/** A root below this share of the fastest rate counts as zero. */
const ZERO_ROOT = 1e-5;

export function diagnoseEquilibrium(system: System, sample: EquilibriumSample): string | undefined {
  const { u, tangent, roots, spectrum } = sample;
  const around = [-NEXT_TO, NEXT_TO].map((s) =>
    system.constantInputs(u.map((x, i) => x + s * tangent[i]).subarray(1)),
  );
  const corner = system.dynamics.cornerAmong?.(around, system.parametersAt(u[0]));
  if (corner)
    return `The equilibrium has reached ${corner}, at ${system.showState(u.subarray(1))}. Replace that term by a smooth one, or start beyond that point with --set and --start.`;
  if (roots.filter((root) => modulus(root) < ZERO_ROOT * spectrum.rate).length > 1)
    return "Several roots are next to zero, so the equilibria may not be isolated there. Change another parameter slightly.";
  const small = system.model.states.find(
    (_, i) => u[i + 1] !== 0 && Math.abs(u[i + 1]) < NEXT_TO * system.sizes[i],
  );
  return small && `${small} is next to zero, at ${system.showState(u.subarray(1))}. ${RESTART}`;
}
