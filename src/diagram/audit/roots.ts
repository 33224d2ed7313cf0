// What the audit computes anew at an equilibrium of a result.
import { blocksOf } from "../../equilibrium/blocks.js";
import type { Characteristic } from "../../equilibrium/characteristic.js";
import { Linearisation } from "../../equilibrium/linearisation.js";
import { localScale, polish } from "../../equilibrium/polish.js";
import { sampleAt } from "../../equilibrium/start.js";
import { attempt } from "../../errors.js";
import type { EquilibriumPoint, HopfPoint, SteadyBifurcation } from "../../io/results.js";
import type { ComplexPair } from "../../linalg/vector.js";
import { type Free, type System, significance } from "../../model/system.js";

/** A root is critical within this share of the distance over which the characteristic function changes. */
const CRITICAL = { hopf: 1e-5, zero: 1e-2 };
/** A real part below this share of the strip that is watched for crossings has no side. */
const ON_AXIS = 1e-6;
/** Neither has one below this multiple of its rounding error. */
const ABOVE_NOISE = 10;
/** A relative move that is far above the error of a located point, and still local. */
const NEARBY = 1e-3;

export function hasCriticalRoot(system: System, range: Free, point: HopfPoint | SteadyBifurcation): boolean {
  const linearisation = new Linearisation(system, system.stateOf(point.state), point.value);
  // Where the model has no derivative, there is nothing to check against.
  if (!linearisation.finite) return true;
  const target: ComplexPair = [0, point.type === "hopf" ? point.omega : 0];
  const blocks = blocksOf(linearisation);
  const critical = blocks.some((block) => {
    const root = block.rate > 0 ? polish(block, target) : [0, 0];
    const reach =
      CRITICAL[point.type === "hopf" ? "hopf" : "zero"] * (target[1] || localScale(block, target));
    return root !== undefined && Math.hypot(root[0] - target[0], root[1] - target[1]) <= reach;
  });
  return critical || (point.type !== "hopf" && vanishesNearby(system, range, point, blocks));
}

/** A block may consist of nothing but the rate that vanishes. Its scale then shows only beside the point. */
function vanishesNearby(
  system: System,
  range: Free,
  { state, value }: SteadyBifurcation,
  blocks: readonly Characteristic[],
): boolean {
  const shift = NEARBY * significance(range, value);
  const here = system.stateOf(state);
  const moved = here.map((x, i) => x + NEARBY * system.sizes[i]);
  const nearby = [
    new Linearisation(system, here, value + (value + shift < range.high ? shift : -shift)),
    new Linearisation(system, moved, value),
  ];
  const nearest = (block: Characteristic): number =>
    Math.min(block.rate, Math.hypot(...((block.rate > 0 && polish(block, [0, 0])) || [Infinity])));
  const least = (all: readonly Characteristic[]): number => Math.min(...all.map(nearest));
  return nearby.some((other) => other.finite && least(blocks) <= CRITICAL.zero * least(blocksOf(other)));
}

/** The number of roots on the imaginary axis, as nearly as can be told. */
export function criticalRoots(system: System, range: Free, { value, state }: EquilibriumPoint): number {
  const sample = attempt(() => sampleAt(system, range, value, system.stateOf(state)));
  // No tangent exists where branches meet, so any number may be critical.
  if (!sample) return system.n;
  const { roots, spectrum, floor } = sample;
  return roots.filter(
    (root) => Math.abs(root[0]) <= Math.max(ABOVE_NOISE * spectrum.noise(root), -ON_AXIS * floor),
  ).length;
}

/** Whether the model is not smooth between some of the points. Roots jump there, which has its own warning. */
export function meetsCorner(system: System, points: readonly EquilibriumPoint[]): boolean {
  const inputs = points.map(({ state }) => system.constantInputs(system.stateOf(state)));
  return system.dynamics.cornerAmong?.(inputs, system.parametersAt(points[0].value)) !== undefined;
}
