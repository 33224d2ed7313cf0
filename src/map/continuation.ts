// The order of work in a map: cuts, curves of equilibria, curves of cycles, and all that leave their special points.

import { reversed } from "../continuation/curve.js";
import { checkResponses } from "../cycle/forced.js";
import type { CycleSeed } from "../cycle/locus.js";
import { detachedWarnings } from "../diagram/continuation.js";
import { MULTIPLE } from "../diagram/cycle-ends.js";
import { startLocus } from "../equilibrium/locus.js";
import { attempt, brief } from "../errors.js";
import type { MapSpecial } from "../io/map-results.js";
import { valuesText } from "../io/results.js";
import { type Control, checkpoint, host, inTurn } from "../jobs/control.js";
import { deflationAt } from "../ring/deflation.js";
import { hasLinearEquations } from "../symmetry/linear.js";
import { CUT_TASK, type Cut, type CutDiagram, type PlacedResponse, type Seed } from "./cuts.js";
import {
  CYCLES_FROM,
  cycleSeedsNear,
  hasCycles,
  missingLoci,
  sameFrequency,
  targetsFor,
} from "./emanating.js";
import { MapRecord } from "./map-record.js";
import { chartCurves, stableResponses } from "./stability-chart.js";
import { stableRegions } from "./stable.js";
import {
  CURVE_TASK,
  type CycleRequest,
  cycleHalves,
  type LocusStep,
  type MapSetting,
  traceLocus,
} from "./trace.js";
import { liesOnCurve, unexplainedChanges } from "./unexplained.js";

const MAX_CURVES = 500;
/** The most cuts that are added to find the missing curves of a stability chart. */
const MAX_FURTHER_CUTS = 24;
/** A multiple Hopf point this near a known Hopf curve is a 1:1 resonance on it, and no curve of its own. */
const RESONANCE = 0.03;

const MULTIPLE_SPECIAL =
  "At some codimension-two points a symmetry makes a pair of roots multiple. They have no coefficients, and no curve of cycles is sought from them.";

const UNCOUNTED =
  "In a part of the plane the essential spectrum is unstable or nearly so, and curves may pile up without end. The search " +
  "for curves and for their crossings stops there. No point of it is marked as stable, and unstable is null.";

export class MapContinuation {
  readonly record: MapRecord;
  /** The sizes of the states on the curve that found each special point. */
  private readonly sizes = new Map<MapSpecial, Float64Array>();
  private progress = { done: 0, pending: 1 };

  constructor(
    private readonly setting: MapSetting,
    private readonly cuts: readonly Cut[],
    private readonly options: Control & { cycles?: boolean },
  ) {
    checkResponses(setting.system, options.cycles);
    this.record = new MapRecord(setting);
  }

  run(): void {
    const { record } = this;
    const { system } = this.setting;
    const { result } = record;
    result.warnings.push(...detachedWarnings(system));
    const diagrams = this.diagramsAlongCuts();
    const seeds = diagrams.flatMap((found) => found.seeds);
    this.followAll(seeds.filter(({ point, multiple }) => point.state && !multiple));
    for (const seed of seeds.filter(({ multiple }) => multiple)) {
      const { point, start } = seed;
      if ("family" in start || this.isKnown(seed)) continue;
      if (attempt(() => deflationAt(system.withSizes(seed.sizes), start))) {
        this.followAll([seed]);
        continue;
      }
      const resonant = result.curves.some(({ points }) =>
        points.some(
          ({ values, omega = 0 }) =>
            system.distance(system.placeOf(values), system.placeOf(point.values)) < RESONANCE &&
            Math.abs(omega / Number(point.omega) - 1) < RESONANCE,
        ),
      );
      if (!resonant)
        record.failOnce(
          `The Hopf curve through ${valuesText(point.values, brief)} was not followed: ${MULTIPLE}.`,
        );
    }
    // The list grows as new curves bring new points, up to the limit of curves.
    for (const [special, sizes] of this.sizes) this.followAll(missingLoci(system, result, special, sizes));
    const sizes = seeds[0]?.sizes ?? system.sizes;
    const stable = diagrams.flatMap((found) => found.stable);
    const { regions, uncounted } = stableRegions(system.withSizes(sizes), result.curves, stable);
    result.stable = regions;
    if (uncounted || result.curves.some(({ points }) => points.some(({ unstable }) => unstable === null)))
      this.record.warn(UNCOUNTED);
    this.followCycles(seeds.filter((seed): seed is Seed<CycleSeed> => "family" in seed.start));
    // The cycles of a linear model lie on its Hopf curves.
    if (this.options.cycles !== false && result.special.length > 0 && !hasLinearEquations(system))
      for (const special of result.special) this.followCyclesFrom(special);
    const responses = diagrams.flatMap((found) => found.responses);
    if (responses.length === 0) return;
    responses.push(...this.completeChart());
    const chart = stableResponses(system, result.curves, responses, () => checkpoint(this.options));
    result.stable = chart.regions;
    for (const failure of chart.failures) record.fail(failure);
  }

  /** The cuts through the model's own values go first, so that the others can start from their equilibria too. */
  private diagramsAlongCuts(): CutDiagram[] {
    const { cuts, record } = this;
    const { system, maxSteps } = this.setting;
    const first = cuts.slice(0, system.dynamics.forcing ? 0 : 2).map((cut) => {
      const at = cuts.filter(({ axis }) => axis !== cut.axis).map(({ value }) => value);
      const request = { system, cut: { ...cut, cycles: false }, maxSteps, through: [], at };
      return CUT_TASK.run(system.model, request, () => checkpoint(this.options));
    });
    const through = first.flatMap((found) => found.junctions);
    const requests = cuts.map((cut) => ({ system, cut, maxSteps, through, at: [] }));
    const diagrams = [...inTurn(CUT_TASK, system.model, requests, this.options)];
    this.progress.done = cuts.length;
    const [{ whyEmpty }] = diagrams;
    if (whyEmpty && diagrams.every((found) => found.whyEmpty)) record.fail(whyEmpty);
    record.warn(...diagrams.flatMap(({ warnings }) => warnings));
    return diagrams;
  }

  /** Cuts close by each place where a curve of the chart is missing, and follows what those cuts find. */
  private completeChart(): PlacedResponse[] {
    const { record, options } = this;
    const { system, maxSteps } = this.setting;
    const responses: PlacedResponse[] = [];
    for (let count = 0; ; count++) {
      const [open] = unexplainedChanges(system, chartCurves(system, record.result.curves))
        .sort((a, b) => Number(b.marginal) - Number(a.marginal))
        .flatMap(({ lines, ...change }) => lines.map((line) => ({ ...change, line })))
        .filter(
          ({ line }) => !record.levels.some(({ axis, value }) => axis === line.axis && value === line.value),
        );
      if (open?.marginal && count === MAX_FURTHER_CUTS)
        record.fail(
          `The border of the stable region breaks off near ${valuesText(system.namedPlace(open.place), brief)}, so a curve may be missing and the shading wrong. Map a smaller region around it.`,
        );
      if (!open || count === MAX_FURTHER_CUTS) return responses;
      const { line } = open;
      record.levels.push(line);
      const request = {
        system,
        cut: { ...line, cycles: true, generic: true },
        maxSteps,
        through: [],
        at: [],
      };
      const found = CUT_TASK.run(system.model, request, () => checkpoint(options));
      this.followAll(found.seeds.filter((seed) => !liesOnCurve(system, record.result.curves, seed)));
      responses.push(...found.responses);
    }
  }

  private followAll(seeds: readonly Seed[]): void {
    seeds.forEach((seed, k) => {
      this.progress = { done: this.progress.done + 1, pending: seeds.length - k };
      this.follow(seed);
    });
  }

  /** As `followAll`, while other threads work ahead on the seeds that no known curve has passed. */
  private followCycles(seeds: readonly Seed<CycleSeed>[]): void {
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

  private isKnown({ type, point, sizes }: Seed): boolean {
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

  private followCyclesFrom(special: MapSpecial): void {
    const { result } = this.record;
    const kind = CYCLES_FROM[special.type];
    if (Object.keys(special.coefficients).length === 0) {
      this.record.warn(MULTIPLE_SPECIAL);
      return;
    }
    // At a 1:1 resonance the two Hopf curves are one, and no torus curve leaves it in general.
    if (!kind || sameFrequency(special.omegas[1] ?? -1, special.omegas[0])) return;
    for (const omega of kind === "homoclinic" ? [0] : special.omegas) {
      if (hasCycles(result, special, omega)) continue;
      for (const seed of cycleSeedsNear(this.setting.system, result, special, kind, omega)) {
        this.follow(seed);
        if (hasCycles(result, special, omega)) break;
      }
      // A zero-Hopf point has a torus curve only for some signs of its coefficients.
      const { s, theta } = special.coefficients;
      const generic = !special.curves.some(
        (id) => result.curves.find((curve) => curve.id === id)?.type === "branch-point",
      );
      const expected = special.type === "zero-hopf" ? generic && Number(s) * Number(theta) < 0 : true;
      if (expected && !hasCycles(result, special, omega))
        this.record.warn(
          `No ${kind} curve could be traced to ${special.id}. It may leave the ranges at once; if not, map a smaller region around that point.`,
        );
    }
  }

  /** Adds the curve through a seed, unless it is known. Its failure loses nothing else. */
  private follow(seed: Seed, computed?: LocusStep[][]): void {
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
        const steps = computed ?? cycleHalves(this.requestFor({ ...seed, start }));
        const halves = steps.map((half) => this.watched(type, half));
        record.add(system, type, halves, { axis: 1 - start.free, value: start.other });
      } else {
        const { locus, sample } = startLocus(system, {
          ...start,
          deflation: attempt(() => deflationAt(system, start)),
        });
        const senses = start.kind === "hopf" && start.omega === 0 ? [sample] : [sample, reversed(sample)];
        const halves = senses.map((first) =>
          this.watched(locus.kind, traceLocus(this.setting, locus, first), point.special),
        );
        record.add(system, locus.kind, halves);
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
