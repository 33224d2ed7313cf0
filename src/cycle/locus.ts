// A curve of bifurcations of cycles for the continuation loop: its meshes and step limits.

import type { Chart, Curve, Ending, Finding, Level, Zero } from "../continuation/curve.js";
import type { Free } from "../model/system.js";
import { suitableMesh } from "./accuracy.js";
import { repeatingMesh } from "./isotropy.js";
import { collapseAt, isAtRest, LocusEnds, type Target } from "./locus-ends.js";
import { type CycleLocusEvent, ZeroReader } from "./locus-events.js";
import { type CycleLocusSample, WATCHED } from "./locus-indicators.js";
import { ORDERS, shiftOrder } from "./locus-shift.js";
import { chartOn } from "./locus-start.js";
import { type CycleLocus, freeAxis, Surface } from "./locus-surface.js";

export type { Target } from "./locus-ends.js";
export type { CycleSeed } from "./locus-start.js";

const LONGEST_STEP = 0.5;
/** The multipliers never limit a step to less than this many precisions. */
const LEAST_REACH = 3;
/** A step covers at most this share of the distance at which the orbit would vanish. */
const APPROACH = 0.45;
/**
 * Where orbits change their shape from step to step, each mesh would be too coarse for the next. So after a step that needed a
 * finer one, the meshes aim lower by a margin, which fades with each step.
 */
const MARGIN = { gain: 3, most: 16, fading: 0.85 };

export class CycleLocusCurve implements Curve<CycleLocusSample, CycleLocusEvent> {
  readonly firstStep = 0.04;
  readonly precision = 1e-7;
  readonly ranges: readonly Free[];
  readonly ends: LocusEnds;
  /** The orders of the shifts that may be symmetries of its orbits. */
  private readonly orders: readonly number[];
  private margin = 1;

  constructor(
    private readonly locus: CycleLocus,
    start: CycleLocusSample,
    targets: readonly Target[] = [],
    wanted: readonly Level[] = [],
  ) {
    this.ranges = locus.system.ranges;
    this.ends = new LocusEnds(locus, start, targets, wanted);
    this.orders = [shiftOrder(start.orbit, ORDERS)].filter((order) => order > 1);
  }

  chart(from: CycleLocusSample, unresolved?: CycleLocusSample): Chart<CycleLocusSample> {
    const { mesh: last, accuracy } = (unresolved ?? from).orbit;
    const free = freeAxis(this.locus, from);
    this.margin = Math.max(
      1,
      Math.min(MARGIN.most, this.margin * (unresolved ? MARGIN.gain : MARGIN.fading)),
    );
    const suitable = suitableMesh(this.locus.families[free], last, accuracy, this.margin);
    const mesh = repeatingMesh(suitable, shiftOrder(from.orbit, this.orders));
    return chartOn(new Surface(this.locus, free, mesh, from, accuracy.strictness), from, true);
  }

  longestStep(from: CycleLocusSample): number {
    const reach = Math.max(from.reach, LEAST_REACH * this.precision);
    return Math.min(LONGEST_STEP, reach, APPROACH * collapseAt(this.locus, from).distance);
  }

  interpret(
    zeros: readonly Zero<CycleLocusSample>[],
    from: CycleLocusSample,
    to: CycleLocusSample,
  ): Finding<CycleLocusSample, CycleLocusEvent>[] {
    // A tangent that is noise, or turns at a corner, shows no cusp.
    const unsure =
      zeros.length > 0 && this.locus.kind === "cycle-fold" && (to.kinked || isAtRest(this.locus, to));
    const sure = zeros.filter(({ indicator }) => !(unsure && indicator === WATCHED.degenerate));
    return new ZeroReader(this.locus, from, to).read(sure).map((finding) => {
      const ending = finding.ending && this.ends.shrinksTo(finding.zero.sample);
      return ending ? { zero: finding.zero, ending } : finding;
    });
  }

  finished(sample: CycleLocusSample): Ending | undefined {
    return this.ends.check(sample);
  }

  stalled(sample: CycleLocusSample): Ending | undefined {
    return this.ends.explain(sample);
  }
}
