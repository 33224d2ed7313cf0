// The diagram along one cut, in the form that a map needs.

import type { CycleStart, Heading } from "../cycle/chart.js";
import { startFrom } from "../cycle/given.js";
import type { Family } from "../cycle/orbit.js";
import { isDecided } from "../diagram/audit/points.js";
import { DiagramContinuation } from "../diagram/continuation.js";
import { sketchOf } from "../diagram/sketch.js";
import { InputError } from "../errors.js";
import type { Branch, Point, Profile } from "../io/results.js";
import type { Task } from "../jobs/control.js";
import type { Setting } from "../jobs/options.js";
import { modulus } from "../linalg/vector.js";
import type { Values } from "../model/model.js";
import { System } from "../model/system.js";
import { type Mark, marksOf } from "./cut-marks.js";
import { type Cut, settingAlong } from "./cuts.js";
import type { Solution } from "./likeness.js";
import { placeOn } from "./seeds.js";

/** A root or a multiplier within this share of the largest one from the border of stability is on it. */
const NEUTRAL = 1e-7;

export interface CutPoint extends Solution {
  /** The parameter that is free on the cut. */
  readonly value: number;
  readonly unstable: number | null;
  /** Whether that count can be relied on. It cannot at a special point. */
  readonly decided: boolean;
  /** How far the nearest stable and the nearest unstable root, or logarithm of a multiplier, lie from the imaginary axis. */
  readonly margins: readonly [number, number];
  /** Some ordinary cycles keep their orbit. */
  readonly orbit?: Heading & { readonly family: Family };
}

export interface CutBranch {
  readonly kind: Branch["kind"];
  readonly doublings: number;
  /** Whether it has run into the limit of steps. */
  readonly endless: boolean;
  readonly points: readonly CutPoint[];
}

export interface CutDiagram {
  readonly cut: Cut;
  /** The system along the cut, with the sizes of its first equilibrium. */
  readonly system: System;
  readonly branches: CutBranch[];
  readonly marks: Mark[];
  readonly failures: string[];
  readonly warnings: string[];
  /** Whether bifurcations of cycles accumulate on a homoclinic orbit. */
  accumulates?: boolean;
  /** A state that is negative at Hopf points of a branch that runs into a pole. */
  pole?: string;
  /** Whether the model is bad input on this line, as where it divides by a parameter that is zero. */
  readonly refused?: boolean;
}

/** A solution on a cut that is known from elsewhere. A cycle is an ordinary one, and an equilibrium may be rough. */
export type Lead = { readonly value: number } & (
  | { readonly state: Values }
  | { readonly period: number; readonly profile: Profile; readonly doublings: number; sizes: Float64Array }
);

export interface CutRequest {
  readonly system: System;
  readonly cut: Cut;
  readonly maxSteps: number;
  readonly doublings: number;
  /** The diagram holds what is connected to this, in place of the solution nearest the guess. */
  readonly lead?: Lead;
  /** Whether it adds to a diagram along the same cut, so that nothing is sought by simulation again. */
  readonly adds?: boolean;
}

export const CUT_TASK: Task<CutRequest, CutDiagram> = {
  name: "cut",
  run(_, request, pulse) {
    try {
      return diagramAlong(request, pulse);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const { system, cut } = request;
      const empty = { branches: [], marks: [], warnings: [] };
      return {
        cut,
        system: system.fixing(cut.axis, cut.value),
        ...empty,
        failures: [error.message],
        refused: true,
      };
    }
  },
};

function ledBy(setting: Setting, lead?: Lead): Setting {
  const { system, range } = setting;
  if (!lead) return setting;
  if ("profile" in lead) return { ...setting, system: system.withSizes(lead.sizes) };
  const set = { ...system.options.set, [range.name]: lead.value };
  const start = system.stateOf(lead.state).map((x, i) => (system.positive[i] ? Math.max(0, x) : x));
  return { ...setting, system: new System(system.model, { set, start: system.namedState(start) }, range) };
}

function diagramAlong(
  { system, cut, maxSteps, doublings, lead, adds }: CutRequest,
  onProgress: () => void,
): CutDiagram {
  const setting = ledBy(settingAlong(system, cut, maxSteps), lead);
  const options = { cycles: cut.cycles, doublings, onProgress, ...(adds && { probe: false }) };
  const continuation = new DiagramContinuation(setting, options);
  const start = (own: Extract<Lead, { profile: Profile }>): CycleStart =>
    startFrom(setting.system, sketchOf(system.model, own, own.value), {
      mostMultipliers: setting.mostMultipliers,
    });
  const { branches, failures } =
    lead && "profile" in lead ? continuation.runFrom(() => start(lead), lead.doublings) : continuation.run();
  const pointOf = (point: Point): CutPoint => {
    const { value, unstable } = point;
    const kept = "state" in point || point.special ? undefined : continuation.cycles.orbits.get(point);
    const rates =
      "state" in point
        ? (continuation.equilibria.roots.get(point) ?? [])
        : point.multipliers.map((multiplier) => [Math.log(modulus(multiplier)), 1]);
    const least = NEUTRAL * Math.max(...rates.map((rate) => Math.hypot(...rate)).filter(Number.isFinite));
    const margin = (side: number): number =>
      Math.min(...rates.map(([re]) => side * re).filter((x) => x > least));
    return {
      values: system.namedPlace(placeOn(cut, value)),
      ...("state" in point
        ? { state: point.state }
        : { period: point.period, min: point.min, max: point.max }),
      value,
      unstable,
      decided: !point.special && isDecided({ point, bifurcations: [] }),
      margins: [margin(-1), margin(1)],
      orbit: kept && {
        family: kept.family,
        mesh: kept.sample.mesh,
        u: kept.sample.u,
        tangent: kept.sample.tangent,
      },
    };
  };
  return {
    cut,
    system: continuation.setting.system,
    branches: branches.map(({ id, kind, start: first, end, points }) => ({
      kind,
      doublings: continuation.cycles.generationOf(id),
      endless: [first, end].some(({ reason }) => reason === "step-limit"),
      points: points.map(pointOf),
    })),
    failures,
    ...marksOf(system, cut, continuation),
  };
}
