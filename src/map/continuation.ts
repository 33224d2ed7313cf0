// The order of work in a map: cuts, curves of equilibria, curves of cycles, and all that leave their special points.

import { checkResponses } from "../cycle/forced.js";
import type { CycleSeed } from "../cycle/locus.js";
import { detachedWarnings } from "../diagram/continuation.js";
import { MULTIPLE } from "../diagram/cycle-ends.js";
import { attempt, brief } from "../errors.js";
import { valuesText } from "../io/results.js";
import { type Control, checkpoint, inTurn } from "../jobs/control.js";
import { deflationAt } from "../ring/deflation.js";
import { hasLinearEquations } from "../symmetry/linear.js";
import { CUT_TASK, type Cut, type CutDiagram, type PlacedResponse } from "./cuts.js";
import { followCyclesFrom, missingLoci } from "./emanating.js";
import { CurveFollower } from "./follower.js";
import { MapRecord } from "./map-record.js";
import type { Seed } from "./seeds.js";
import { chartCurves, stableResponses } from "./stability-chart.js";
import { stableRegions } from "./stable.js";
import type { MapSetting } from "./step.js";
import { liesOnCurve, unexplainedChanges } from "./unexplained.js";

/** The most cuts that are added to find the missing curves of a stability chart. */
const MAX_FURTHER_CUTS = 24;
/** A multiple Hopf point this near a known Hopf curve is a 1:1 resonance on it, and no curve of its own. */
const RESONANCE = 0.03;

const UNCOUNTED =
  "In a part of the plane the essential spectrum is unstable or nearly so, and curves may pile up without end. The search " +
  "for curves and for their crossings stops there. No point of it is marked as stable, and unstable is null.";

export class MapContinuation {
  readonly record: MapRecord;
  private readonly curves: CurveFollower;

  constructor(
    private readonly setting: MapSetting,
    private readonly cuts: readonly Cut[],
    private readonly options: Control & { cycles?: boolean },
  ) {
    checkResponses(setting.system, options.cycles);
    this.record = new MapRecord(setting);
    this.curves = new CurveFollower(setting, this.record, options);
  }

  run(): void {
    const { record } = this;
    const { system } = this.setting;
    const { result } = record;
    result.warnings.push(...detachedWarnings(system));
    const diagrams = this.diagramsAlongCuts();
    const seeds = diagrams.flatMap((found) => found.seeds);
    this.curves.followAll(seeds.filter(({ point, multiple }) => point.state && !multiple));
    for (const seed of seeds.filter(({ multiple }) => multiple)) {
      const { point, start } = seed;
      if ("family" in start || this.curves.isKnown(seed)) continue;
      if (attempt(() => deflationAt(system.withSizes(seed.sizes), start))) {
        this.curves.followAll([seed]);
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
    for (const [special, sizes] of this.curves.sizes)
      this.curves.followAll(missingLoci(system, result, special, sizes));
    this.curves.followPending();
    const sizes = seeds[0]?.sizes ?? system.sizes;
    const stable = diagrams.flatMap((found) => found.stable);
    const { regions, uncounted } = stableRegions(system.withSizes(sizes), result.curves, stable);
    result.stable = regions;
    if (uncounted || result.curves.some(({ points }) => points.some(({ unstable }) => unstable === null)))
      this.record.warn(UNCOUNTED);
    this.curves.followCycles(seeds.filter((seed): seed is Seed<CycleSeed> => "family" in seed.start));
    // The cycles of a linear model lie on its Hopf curves.
    if (this.options.cycles !== false && result.special.length > 0 && !hasLinearEquations(system))
      for (const special of result.special) followCyclesFrom(this.curves, special);
    this.curves.followPending();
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
    this.curves.progress.done = cuts.length;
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
      this.curves.followAll(found.seeds.filter((seed) => !liesOnCurve(system, record.result.curves, seed)));
      responses.push(...found.responses);
    }
  }
}
