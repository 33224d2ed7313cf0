// Where two cuts cross, their diagrams must hold the same solutions. One that is cut off from the others along one line
// is often connected to them along the other.

import type { Level } from "../continuation/curve.js";
import { follow } from "../continuation/follow.js";
import { PERIOD } from "../cycle/collocation.js";
import { CycleCurve } from "../cycle/curve.js";
import { settle } from "../cycle/given.js";
import { reversedCycle } from "../cycle/switching.js";
import { ComputationError } from "../errors.js";
import { profileOf } from "../io/profile.js";
import type { Values } from "../model/model.js";
import type { System } from "../model/system.js";
import type { CutBranch, CutDiagram, CutPoint, Lead } from "./cut-diagram.js";
import { misfit, pairUp, type Solution } from "./likeness.js";

/** Both solutions at a junction are read off a straight line, so their misfit may be this large. */
const MOST_MISFIT = 3;
/** Within this share of the range from a special point or an end, a solution may be missing from the other cut for no fault. */
const CLEAR = 2e-3;
/** The orbits that a cut keeps lie fewer steps apart than this. */
const MOST_STEPS = 200;

/** The step of a branch that passes a value of its parameter. */
export interface Passage {
  readonly branch: CutBranch;
  readonly index: number;
  readonly from: CutPoint;
  readonly to: CutPoint;
  /** The count of unstable roots or multipliers, if it is known. */
  readonly unstable?: number | null;
}

export function passagesAt({ branches, system }: CutDiagram, value: number): Passage[] {
  const isEnd = value === system.ranges[0].high;
  const found: Passage[] = [];
  for (const branch of branches) {
    for (let index = 0; index + 1 < branch.points.length; index++) {
      const [from, to] = [branch.points[index], branch.points[index + 1]];
      if (isEnd ? from.value < value === to.value < value : from.value <= value === to.value <= value)
        continue;
      const counts = new Set([from, to].filter(({ decided }) => decided).map(({ unstable }) => unstable));
      found.push({ branch, index, from, to, unstable: counts.size === 1 ? [...counts][0] : undefined });
    }
  }
  return found;
}

function solutionAt({ from, to }: Passage, value: number): Solution {
  const between = (a: number, b: number): number =>
    a + ((b - a) * (value - from.value)) / (to.value - from.value);
  const mixed = (a?: Values, b?: Values): Values | undefined =>
    a && b && Object.fromEntries(Object.keys(a).map((name) => [name, between(a[name], b[name])]));
  return {
    values: mixed(from.values, to.values) ?? {},
    state: mixed(from.state, to.state),
    min: mixed(from.min, to.min),
    max: mixed(from.max, to.max),
    period: from.period && to.period && between(from.period, to.period),
  };
}

export interface Junction {
  /** The solutions of the first cut that the second lacks. */
  readonly lacking: Passage[];
  /** Whether the cuts have the same solutions, and yet other counts of unstable roots or multipliers. */
  readonly disagrees: boolean;
}

/** `system` is that of the map. */
export function compare(system: System, own: CutDiagram, other: CutDiagram): Junction {
  const sized = system.withSizes(own.system.sizes);
  const both = own.cut.cycles && other.cut.cycles;
  const [mine, theirs] = [
    [own, other],
    [other, own],
  ].map(([diagram, { cut }]) => {
    const { low, high } = diagram.system.ranges[0];
    const isClear = ({ decided, value }: CutPoint): boolean =>
      decided || Math.abs(value - cut.value) > CLEAR * (high - low);
    return passagesAt(diagram, cut.value)
      .filter(({ branch }) => both || branch.kind === "equilibrium")
      .map((passage) => ({
        ...passage,
        solution: solutionAt(passage, cut.value),
        clear: isClear(passage.from) && isClear(passage.to),
      }));
  });
  const [left, right] = pairUp(
    mine,
    theirs,
    (a, b) =>
      Math.min(misfit(sized, a.solution, b.from, b.to), misfit(sized, b.solution, a.from, a.to)) /
      MOST_MISFIT,
  );
  const counts = (passages: typeof mine): string => String(passages.map(({ unstable }) => unstable).sort());
  const sure = [...mine, ...theirs].every(({ clear, unstable }) => clear && typeof unstable === "number");
  return {
    lacking: left.filter(({ clear }) => clear),
    disagrees: sure && left.length + right.length === 0 && counts(mine) !== counts(theirs),
  };
}

/** The points around a step between which the parameter does not turn back, the nearest first. */
function monotoneAround({ branch: { points }, index, from, to }: Passage): CutPoint[] {
  const goesOn = (k: number): boolean =>
    (points[k + 1]?.value - points[k]?.value) * (to.value - from.value) > 0;
  let [first, last] = [index, index + 1];
  while (goesOn(first - 1)) first--;
  while (goesOn(last)) last++;
  const gap = ({ value }: CutPoint): number => Math.abs(2 * value - from.value - to.value);
  return points.slice(first, last + 1).sort((a, b) => gap(a) - gap(b));
}

/** A solution of one cut as a lead for another. Nothing, if no orbit was kept on its short stretch of the branch. */
export function leadAt(own: CutDiagram, passage: Passage, { value }: Level): Lead | undefined {
  const { state } = solutionAt(passage, value);
  if (state) return { value: own.cut.value, state };
  const kept = monotoneAround(passage).find(({ orbit }) => orbit)?.orbit;
  if (!kept) return undefined;
  const { family } = kept;
  const settled = settle(family, kept);
  let sample = settled.tangent[0] * (value - settled.u[0]) < 0 ? reversedCycle(settled) : settled;
  if (sample.u[0] !== value) {
    const curve = new CycleCurve(family, own.system.ranges[0], sample);
    for (const visit of follow(curve, sample, { levels: [{ axis: 0, value }], maxSteps: MOST_STEPS })) {
      sample = visit.sample;
      if (visit.requested) break;
    }
  }
  if (sample.u[0] !== value) throw new ComputationError("its branch cannot be solved there");
  return {
    value: own.cut.value,
    period: sample.u[PERIOD],
    profile: profileOf(family, sample),
    doublings: passage.branch.doublings,
    sizes: family.system.sizes,
  };
}
