// The one-parameter diagrams that seed a map.

import type { Level } from "../continuation/curve.js";
import { PROMISED } from "../cycle/accuracy.js";
import { onOwnBranch } from "../cycle/locus-face.js";
import { isDecided } from "../diagram/audit/points.js";
import { DiagramContinuation } from "../diagram/continuation.js";
import { isConstant } from "../diagram/trace-cycles.js";
import type { LocusSeed } from "../equilibrium/locus.js";
import { brief } from "../errors.js";
import type { Diagram, EquilibriumPoint, Special } from "../io/results.js";
import { runsWhere } from "../io/runs.js";
import type { Task } from "../jobs/control.js";
import { levelsAt, type Setting } from "../jobs/options.js";
import type { Values } from "../model/model.js";
import type { System } from "../model/system.js";
import { cycleSeed, placeOn, type Seed } from "./seeds.js";

/** A line on which the parameter `axis` keeps its value. */
export interface Cut extends Level {
  readonly cycles: boolean;
  /** Whether that value is off any round one, and so switches no term off. */
  readonly generic?: boolean;
}

export interface PlacedEquilibrium {
  readonly place: readonly number[];
  readonly state: Float64Array;
}

export interface PlacedResponse {
  readonly place: readonly number[];
  /** Its least values. */
  readonly state: Values;
  readonly stable: boolean;
}

export interface CutDiagram {
  readonly seeds: Seed[];
  /** The stable equilibria, in runs along a branch. */
  readonly stable: PlacedEquilibrium[][];
  /** The equilibria where other cuts cross this one. */
  readonly junctions: PlacedEquilibrium[];
  /** In a forced model, the middle of each stretch of the response that `stableResponses` shades, and whether it is stable. */
  readonly responses: PlacedResponse[];
  readonly warnings: string[];
  /** Why the cut has no branch at all, which is usual where a part of the plane has no equilibrium. */
  readonly whyEmpty?: string;
}

/** The interior lines, as shares of a range that are off any round value, and the one of them that has cycles too. */
const INTERIOR = { shares: [0.137, 0.363, 0.589, 0.811], cycles: 0.589 };
/** Only the multipliers near the unit circle matter to a map. */
const MOST_MULTIPLIERS = 6;
/** The middle of a stretch with so many points is further from a curve than the curve is from its polygon. */
const FEWEST_IN_STRETCH = 5;

/** The model's own values come first, then the `wanted` lines, the edges and the interior lines. */
export function cutsOf(system: System, wanted: readonly Level[]): Cut[] {
  const { ranges } = system;
  const lines = (of: (axis: number) => [number, boolean][]): Cut[] =>
    [1, 0].flatMap((axis) => of(axis).map(([value, cycles]) => ({ axis, value, cycles })));
  const all = [
    ...lines((axis) => [[system.along(axis).startValue, true]]),
    ...wanted.map((level) => ({ ...level, cycles: true })),
    ...lines((axis) => [
      [ranges[axis].low, true],
      [ranges[axis].high, true],
    ]),
    ...lines((axis) =>
      INTERIOR.shares.map((share) => [
        ranges[axis].low + share * (ranges[axis].high - ranges[axis].low),
        share === INTERIOR.cycles || system.dynamics.forcing !== undefined,
      ]),
    ).map((cut) => ({ ...cut, generic: true })),
  ];
  return all.filter(
    (cut, k) => all.findIndex(({ axis, value }) => axis === cut.axis && value === cut.value) === k,
  );
}

export function settingAlong(
  system: System,
  { axis, value }: Level,
  maxSteps: number,
  at: readonly number[] = [],
): Setting {
  return {
    system: system.fixing(axis, value),
    range: system.ranges[1 - axis],
    levels: levelsAt(at),
    maxSteps,
    mostMultipliers: MOST_MULTIPLIERS,
  };
}

interface Request {
  readonly system: System;
  readonly cut: Cut;
  readonly maxSteps: number;
  /** Equilibria whose branches belong in the diagram, and values at which to solve it. */
  readonly through: readonly PlacedEquilibrium[];
  readonly at: readonly number[];
}

export const CUT_TASK: Task<Request, CutDiagram> = {
  name: "cut",
  run: (_, request, pulse) => diagramAlong(request, pulse),
};

/** The diagram along one cut. */
function diagramAlong({ system, cut, maxSteps, through, at }: Request, onProgress: () => void): CutDiagram {
  const free = 1 - cut.axis;
  const starts = through
    .filter(({ place }) => place[cut.axis] === cut.value)
    .map(({ place, state }) => ({ value: place[free], state }));
  const setting = settingAlong(system, cut, maxSteps, [...at, ...starts.map(({ value }) => value)]);
  const continuation = new DiagramContinuation(setting, { cycles: cut.cycles, onProgress });
  const { special, branches, failures, ...result }: Diagram = continuation.run(starts);
  const placed = ({ value, state }: EquilibriumPoint): PlacedEquilibrium => ({
    place: placeOn(cut, value),
    state: system.stateOf(state),
  });
  const line = `${system.ranges[cut.axis].name} = ${brief(cut.value)}`;
  const warnings = failures.map(
    (failure) => `The cut at ${line} is incomplete, so curves may be missing. ${failure}`,
  );
  const range = system.ranges[free];
  const loops = [...continuation.cycles.orbits].flatMap(([key, orbit]) =>
    "reason" in key ? [{ value: key.value, orbit }] : [],
  );
  const coincide = (a: number, b: number): boolean =>
    Math.abs(a - b) < PROMISED.bifurcation * (range.high - range.low);
  const seedOf = (point: Special): Seed[] => {
    if (!("state" in point)) {
      const located = continuation.cycles.orbits.get(point);
      if (loops.some(({ value }) => coincide(value, point.value))) {
        warnings.push(
          `On the cut at ${line}, bifurcations of cycles crowd onto the end of a branch whose period diverges. They get no curves of their own.`,
        );
        return [];
      }
      const orbit =
        located && point.type === "cycle-branch-point" && !isConstant(point) ? onOwnBranch(located) : located;
      if (located && !orbit) {
        warnings.push(
          `The cut at ${line} has a branch point of cycles${setting.system.showValue(point.value)}. Its curve is not followed, as no state is zero on it.`,
        );
        return [];
      }
      const angle = point.type === "torus" ? point.angle : undefined;
      return orbit ? [cycleSeed(system, cut, { ...orbit, kind: point.type, angle })] : [];
    }
    const { place, state } = placed({ ...point, unstable: 0 });
    const omega = point.type === "hopf" ? point.omega : 0;
    const kind = point.type === "branch-point" ? "zero-root" : point.type;
    const multiple = point.type === "hopf" && point.multiplicity !== undefined;
    const [values, { sizes }] = [system.namedPlace(place), continuation.setting.system];
    const start: LocusSeed = { kind, place, state, omega, fixed: cut.axis };
    return [{ type: point.type, point: { values, state: point.state, omega }, sizes, start, multiple }];
  };
  // Where the period diverges at a fold, the orbit runs through the saddle-node, and the fold curve is its curve too.
  const homoclinic = loops
    .filter(({ value }) => !special.some((point) => point.type === "fold" && coincide(point.value, value)))
    .map(({ orbit }) => cycleSeed(system, cut, { ...orbit, kind: "homoclinic" }))
    // Of two that coincide, the shorter is likelier to be a single loop.
    .sort((a, b) => Number(a.point.period) - Number(b.point.period));
  const seeds = [...special.flatMap(seedOf), ...homoclinic];
  const stable = branches
    .flatMap((branch) => (branch.kind === "equilibrium" ? [branch.points] : []))
    .flatMap((points) => runsWhere(points, ({ unstable, special: ids }) => unstable === 0 && !ids))
    .map((run) => run.map(placed));
  const junctions = result.at.flatMap((point) => ("state" in point ? [placed(point)] : []));
  const responses = (system.dynamics.forcing ? branches : [])
    .flatMap((branch) =>
      branch.kind === "cycle" && (continuation.linear || (cut.generic && branch.points.every(isConstant)))
        ? [branch.points]
        : [],
    )
    .flatMap((points) =>
      runsWhere(points, (point) => !point.special && isDecided({ point, bifurcations: [] })),
    )
    .filter((run) => run.length >= FEWEST_IN_STRETCH)
    .map((run) => run[run.length >> 1])
    .map(({ value, unstable, min }) => ({ place: placeOn(cut, value), state: min, stable: unstable === 0 }));
  const found = { seeds, stable, junctions, responses };
  return branches.length > 0 ? { ...found, warnings } : { ...found, warnings: [], whyEmpty: failures[0] };
}
