// The special points of the diagram along a cut, each with the seed of its curve.

import { PROMISED } from "../cycle/accuracy.js";
import type { CycleStart } from "../cycle/chart.js";
import { onOwnBranch } from "../cycle/locus-face.js";
import type { DiagramContinuation } from "../diagram/continuation.js";
import { isConstant } from "../diagram/trace-cycles.js";
import { beyondBoundary } from "../equilibrium/boundary.js";
import type { LocusSeed } from "../equilibrium/locus.js";
import type { Special } from "../io/results.js";
import type { System } from "../model/system.js";
import { type Cut, lineText } from "./cuts.js";
import { cycleSeed, placeOn, type Seed } from "./seeds.js";

/**
 * Bifurcations of cycles accumulate on a homoclinic orbit, as they do without end beside a saddle-focus, if so many `points` lie within
 * this `share` of the range from it. That is about the width of a line in a figure.
 */
export const ACCUMULATION = { points: 5, share: 3e-3 };

/** A place where a curve crosses a cut. It has no `start` if that curve is not to be followed from here. */
export type Mark = Seed | (Omit<Seed, "start"> & { readonly start?: undefined });

export function marksOf(
  system: System,
  cut: Cut,
  { record, cycles, setting }: DiagramContinuation,
): { marks: Mark[]; warnings: string[]; accumulates: boolean; pole?: string } {
  const { special, branches } = record.result;
  const { range } = setting;
  const line = lineText(system, cut);
  const warnings: string[] = [];
  const loops = branches.flatMap(({ id, start, end }) =>
    [start, end].flatMap((edge) => {
      const orbit = cycles.orbits.get(edge);
      return orbit ? [{ value: edge.value, orbit, doublings: cycles.generationOf(id) }] : [];
    }),
  );
  const coincide = (a: number, b: number): boolean =>
    Math.abs(a - b) < PROMISED.bifurcation * (range.high - range.low);
  const isBeside = (a: number, b: number): boolean =>
    Math.abs(a - b) < ACCUMULATION.share * (range.high - range.low);
  const accumulates = loops.some(
    ({ value }) =>
      special.filter((point) => "period" in point && isBeside(point.value, value)).length >=
      ACCUMULATION.points,
  );
  let pole: string | undefined;
  const isLost = (id: string): boolean =>
    branches.some(
      (branch) =>
        branch.id === id &&
        [branch.start, branch.end].some(({ reason }) => reason === "leaves-domain" || reason === "failed"),
    );
  const markOf = (point: Special): Mark[] => {
    if ("state" in point) {
      const place = placeOn(cut, point.value);
      const omega = point.type === "hopf" ? point.omega : 0;
      const kind = point.type === "branch-point" ? "zero-root" : point.type;
      const multiple = point.type === "hopf" && point.multiplicity !== undefined;
      const start: LocusSeed = { kind, place, state: system.stateOf(point.state), omega, fixed: cut.axis };
      const at = { values: system.namedPlace(place), state: point.state, omega };
      const beyond =
        point.type === "hopf" && isLost(point.branch)
          ? beyondBoundary(setting.system, start.state, point.value)
          : undefined;
      if (beyond !== undefined) pole ??= system.model.states[beyond];
      return [
        {
          type: point.type,
          point: at,
          sizes: setting.system.sizes,
          start,
          multiple,
          negative: point.type === "hopf" && start.state.some((x, i) => x < 0 && system.guess[i] > 0),
        },
      ];
    }
    const located = cycles.orbits.get(point);
    if (!located) return [];
    const seedOf = (orbit: CycleStart): Seed => ({
      ...cycleSeed(system, cut, {
        ...orbit,
        kind: point.type,
        angle: point.type === "torus" ? point.angle : undefined,
      }),
      doublings: cycles.generationOf(point.branch),
    });
    if (!loops.some(({ value }) => coincide(value, point.value)))
      return [
        seedOf(point.type === "cycle-branch-point" && !isConstant(point) ? onOwnBranch(located) : located),
      ];
    warnings.push(
      `On the cut at ${line}, bifurcations of cycles crowd onto the end of a branch whose period diverges. They get no curves of their own.`,
    );
    return [{ ...seedOf(located), start: undefined }];
  };
  // Where the period diverges at a fold, the orbit runs through the saddle-node, and the fold curve is its curve too.
  const homoclinic = loops
    .filter(({ value }) => !special.some((point) => point.type === "fold" && coincide(point.value, value)))
    .map(({ orbit, doublings }) => ({
      ...cycleSeed(system, cut, { ...orbit, kind: "homoclinic" }),
      doublings,
    }))
    // Of two that coincide, the shorter is likelier to be a single loop.
    .sort((a, b) => Number(a.point.period) - Number(b.point.period));
  const marks = [...special.flatMap(markOf), ...homoclinic];
  return { marks, warnings, accumulates, pole };
}
