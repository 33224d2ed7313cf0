// Turns seeds into the curves of a map, each curve once.

import type { CycleSeed } from "../cycle/locus.js";
import { brief, ComputationError } from "../errors.js";
import type { MapSpecial } from "../io/map-results.js";
import { valuesText } from "../io/results.js";
import { type Control, checkpoint, host, type Task } from "../jobs/control.js";
import { targetsFor } from "./emanating.js";
import type { MapRecord } from "./map-record.js";
import type { Seed } from "./seeds.js";
import type { LocusStep, MapSetting } from "./step.js";
import { type CycleRequest, cycleHalves } from "./trace-cycles.js";
import { equilibriumHalves } from "./trace-equilibria.js";
import { homoclinicHalves } from "./trace-homoclinic.js";

const MAX_CURVES = 500;

const halvesOf = (request: CycleRequest): Iterable<LocusStep>[] =>
  (request.seed.kind === "homoclinic" ? homoclinicHalves : cycleHalves)(request);

/** Only the map knows when a curve has closed, so another thread gives up after this many points. */
const MOST_POINTS_AHEAD = 300;

export const CURVE_TASK: Task<CycleRequest, LocusStep[][]> = {
  name: "curve",
  run: (_, request, pulse) =>
    halvesOf(request).map((half) =>
      Array.from(half, (step, k) => {
        pulse();
        if (k > MOST_POINTS_AHEAD) throw new ComputationError("the curve may be a loop");
        return step;
      }),
    ),
};

export class CurveFollower {
  /** The sizes of the states on the curve that found each special point. */
  readonly sizes = new Map<MapSpecial, Float64Array>();
  progress = { done: 0, pending: 1 };

  constructor(
    readonly setting: MapSetting,
    readonly record: MapRecord,
    private readonly options: Control,
  ) {}

  followAll(seeds: readonly Seed[]): void {
    seeds.forEach((seed, k) => {
      this.progress = { done: this.progress.done + 1, pending: seeds.length - k };
      this.follow(seed);
    });
  }

  /** As `followAll`, while other threads work ahead on the seeds that no known curve has passed. */
  followCycles(seeds: readonly Seed<CycleSeed>[]): void {
    const requests = seeds.map((seed) => this.requestFor(seed));
    const offer = host.offer(CURVE_TASK, this.setting.system.model, requests, true);
    const open = new Set(seeds.keys());
    for (const k of open) {
      open.delete(k);
      this.progress = { done: this.progress.done + 1, pending: 1 + open.size };
      this.follow(seeds[k], offer.collect(k));
      for (const other of open) {
        if (!this.isKnown(seeds[other])) continue;
        open.delete(other);
        offer.withdraw(other);
      }
    }
  }

  isKnown({ type, point, sizes }: Seed): boolean {
    return (
      !point.special &&
      this.record.curveThrough(this.setting.system.withSizes(sizes), type, point) !== undefined
    );
  }

  /** A curve of cycles is also solved on the line of its seed, where it would close. */
  private requestFor({ point, sizes, start: seed }: Seed<CycleSeed>): CycleRequest {
    const { setting, record } = this;
    const system = setting.system.withSizes(sizes);
    const home = record.liesOn(record.levels, point) ? [] : [{ axis: 1 - seed.free, value: seed.other }];
    const levels = [...record.levels, ...home];
    return {
      setting: { ...setting, system, levels },
      seed,
      targets: targetsFor(system, record.result, seed.kind),
    };
  }

  /** Adds the curve through a seed, unless it is known. Its failure loses nothing else. */
  follow(seed: Seed, computed?: LocusStep[][]): void {
    const { type, point, sizes, start } = seed;
    const { record } = this;
    const { result } = record;
    const system = this.setting.system.withSizes(sizes);
    if (this.isKnown(seed)) return;
    if (result.curves.length >= MAX_CURVES) {
      record.failOnce(
        `The map stops at the limit of ${MAX_CURVES} curves. Narrow the ranges, or use --no-cycles.`,
      );
      return;
    }
    const context = `The ${type} curve through ${valuesText(point.values, brief)} could not be started`;
    record.attempt(context, () => {
      if ("family" in start) {
        const steps = computed ?? halvesOf(this.requestFor({ ...seed, start }));
        const halves = steps.map((half) => this.watched(type, half));
        record.add(system, type, halves, { axis: 1 - start.free, value: start.other });
      } else {
        const curve = equilibriumHalves({ ...this.setting, system, levels: record.levels }, start);
        record.add(
          system,
          curve.type,
          curve.halves.map((half) => this.watched(curve.type, half, point.special)),
        );
      }
    });
    for (const special of result.special) if (!this.sizes.has(special)) this.sizes.set(special, sizes);
  }

  /** Reports progress, and marks the first point as the special point `origin`. */
  private *watched(type: Seed["type"], steps: Iterable<LocusStep>, origin?: string): Generator<LocusStep> {
    let special = origin;
    for (const step of steps) {
      checkpoint(this.options, () => ({
        ...this.progress,
        branch: this.record.nextId(type),
        value: Object.values(step.point.values)[0],
      }));
      yield special ? { ...step, point: { ...step.point, special } } : step;
      special = undefined;
    }
  }
}
