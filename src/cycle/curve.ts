// A branch of cycles as a curve for the continuation loop: its meshes, step limits, bifurcations and ends.
import type { Chart, Curve, Ending, Finding, Level, Pose } from "../continuation/curve.js";
import { brief, ComputationError } from "../errors.js";
import { weightedDistance } from "../linalg/vector.js";
import { type Free, significance } from "../model/system.js";
import { PROMISED, suitableMesh } from "./accuracy.js";
import { hopfSample } from "./birth.js";
import { CycleChart, type CycleSample, INDICATOR } from "./chart.js";
import { atCollapse, type Collapse, collapseOf, hopfAhead } from "./collapse.js";
import { diagnoseCycle } from "./diagnosis.js";
import { withEchoesMoved } from "./echoes.js";
import { EndDetector } from "./ends.js";
import { type CycleEvent, type CycleZero, EventClassifier } from "./events.js";
import { symmetricMesh } from "./isotropy.js";
import type { Mesh } from "./mesh.js";
import { MeshChoice } from "./mesh-choice.js";
import { warped } from "./mesh-motion.js";
import { MovingChart, movingChart } from "./moving-chart.js";
import { NeutralEnd } from "./neutral-end.js";
import type { Family } from "./orbit.js";

const FIRST_STEP = 0.01;
const LONGEST_STEP = 0.25;
/** The fewest steps in which a branch may cross the range. */
const FEWEST_STEPS = 20;
/**
 * A step covers at most this share of the distance to a collapse, so it never passes through one. While the parameter
 * makes up most of a step, the swing falls like a square root, and the collapse is only half as far as it seems.
 */
const APPROACH = { byParameter: 0.35, bySwing: 0.7 };
/** From this distance the Hopf point ahead is computed by itself, and a period doubling ahead is extrapolated. */
const ARRIVAL = { hopf: 0.04, doubling: 0.01 };
/** A collapse is head-on if its distance is below this multiple of its size. Its `share` then tells a Hopf point from a doubling. */
const COLLAPSE = { headOn: 1.1, hopfAbove: 0.8, doublingBelow: 0.1 };
/** An orbit that shrinks by more than this factor in one step has left its branch, since `APPROACH` forbids that. */
const MAX_SHRINKING = 20;
/** Extra accuracy for an event: the factor for each try, the most in all, and the steps for which it lasts. */
const CARE = { factor: 20, most: 400, steps: 6 };
/** The finer meshes that a step tries for the sake of the multipliers alone. Their error varies erratically on a stiff orbit. */
const PATIENCE = 2;
/**
 * Where orbits grow sharper from step to step, each mesh would be too coarse for the next. So after a step whose errors were
 * too large, by less than the factor up to which that `helps`, the meshes aim lower by a margin, which fades with each step.
 */
const MARGIN = { helps: 300, gain: 3, most: 16, fading: 0.85 };
/** About the orbits that it takes to locate a zero. */
const PROBES = 4;

export class CycleCurve implements Curve<CycleSample, CycleEvent> {
  readonly firstStep: number;
  readonly precision = 1e-7;
  readonly ranges: readonly Free[];
  private readonly ends: EndDetector;
  private readonly neutral: NeutralEnd;
  private readonly events: EventClassifier;
  private readonly choice: MeshChoice;
  /** The mesh of the last try at a step, if that was laid out for the start of the step. */
  private firstMesh?: Mesh;
  /** Extra accuracy for the next few steps, where a multiplier crosses too slowly to be located without it. */
  private care = { factor: 1, steps: 0 };
  /** During a second pass: the factor by which it comes nearer to a Hopf point and is more accurate, and the steps left. */
  private caution = { factor: 1, steps: 0 };
  private refinements = 0;
  private margin = 1;
  private measured?: { sample: CycleSample; collapse: Collapse };

  constructor(
    private readonly family: Family,
    private readonly range: Free,
    start: CycleSample,
    requested: readonly Level[] = [],
    /** The factor by which steps may be longer than a figure allows. */
    private readonly stride = 1,
  ) {
    this.firstStep = stride * FIRST_STEP;
    this.ranges = [range];
    this.ends = new EndDetector(family, range, start, requested);
    this.neutral = new NeutralEnd(family.system, start);
    this.events = new EventClassifier(family);
    this.choice = new MeshChoice(family);
  }

  chart(from: CycleSample, unresolved?: CycleSample): Chart<CycleSample> {
    const { family, choice } = this;
    const { mesh, accuracy } = this.meshFor(from, unresolved);
    this.refinements = unresolved ? this.refinements + 1 : 0;
    const strictness = {
      orbit: accuracy.strictness.orbit,
      all: Math.max(this.care.factor, this.caution.factor ** 2),
      patient: this.refinements >= PATIENCE,
    };
    const fixed = new CycleChart(family, symmetricMesh(mesh, family.isotropy), from, strictness);
    let moving: MovingChart | undefined;
    choice.update(from, unresolved !== undefined, () => {
      const { distance, size } = from.singular ? { distance: 0, size: 0 } : this.collapse(from);
      if (Math.max(distance, size) >= ARRIVAL.hopf) moving = movingChart(family, fixed, from, strictness);
      return moving !== undefined;
    });
    choice.spend(mesh.intervals);
    return choice.moves ? (moving ?? new MovingChart(family, fixed, from, strictness)) : fixed;
  }

  /** The mesh at the start of a step, and the accuracy that it was chosen by. */
  private meshFor(from: CycleSample, unresolved?: CycleSample): Pick<CycleSample, "mesh" | "accuracy"> {
    const { family } = this;
    const isFirstTry = unresolved !== undefined && unresolved.mesh === this.firstMesh;
    const moved =
      isFirstTry && !family.turns ? withEchoesMoved(family, unresolved.mesh, from, unresolved) : undefined;
    this.firstMesh = undefined;
    const worst = unresolved?.accuracy.ratios.reduce((a, b) => Math.max(a, b)) ?? Infinity;
    if (isFirstTry && worst < MARGIN.helps && family.intervals === undefined)
      this.margin = Math.min(MARGIN.most, this.margin * MARGIN.gain);
    if (moved && unresolved) {
      // The front has changed as well, and errors of moderate size are its own.
      const ratios = unresolved.accuracy.ratios.map((ratio) =>
        ratio < MARGIN.helps ? Math.max(1, ratio) : 1,
      );
      return {
        mesh: suitableMesh(family, moved, { ...from.accuracy, ratios, better: undefined }),
        accuracy: from.accuracy,
      };
    }
    const { mesh: last, accuracy } = unresolved ?? from;
    if (!unresolved) this.margin = Math.max(1, this.margin * MARGIN.fading);
    const mesh = suitableMesh(family, last, accuracy, this.margin);
    if (!unresolved && !family.isotropy?.shifts) this.firstMesh = mesh;
    return { mesh: unresolved?.movedFrom ? warped(mesh, last, unresolved.movedFrom) : mesh, accuracy };
  }

  longestStep(from: CycleSample, { u, tangent }: Pose, chart: Chart<CycleSample>): number {
    if (from.singular) return LONGEST_STEP;
    const before = this.neutral.before(from);
    const { size, distance } = this.collapse(from);
    const share =
      APPROACH.byParameter + (APPROACH.bySwing - APPROACH.byParameter) * Math.min(1, size / distance) ** 2;
    return Math.min(
      this.stride * LONGEST_STEP,
      share * distance,
      before
        ? this.neutral.longestStep(
            from,
            weightedDistance(chart.weights, (chart.express?.(before) ?? before).u, u),
          )
        : Infinity,
      chart instanceof MovingChart ? chart.longestStep(tangent) : Infinity,
      (this.stride * (this.range.high - this.range.low)) / (FEWEST_STEPS * Math.abs(from.tangent[0])),
    );
  }

  arrival(from: CycleSample): { sample: CycleSample; ending: Ending } | undefined {
    if (from.singular) return undefined;
    const collapse = this.collapse(from);
    const close =
      collapse.distance < Math.min(ARRIVAL.hopf / this.caution.factor, COLLAPSE.headOn * collapse.size) &&
      collapse.share > COLLAPSE.hopfAbove &&
      !this.family.turns;
    const ahead = close ? hopfAhead(this.family, from, collapse) : undefined;
    if (!ahead) return undefined;
    const message = `The orbit shrinks to the Hopf point at ${this.range.name} = ${brief(ahead.hopf.value)}.`;
    return {
      sample: hopfSample(this.family, ahead.hopf, ahead.phase, from),
      ending: { reason: "hopf", message },
    };
  }

  finished(sample: CycleSample): Ending | undefined {
    if (--this.caution.steps < 0) this.caution.factor = 1;
    const collapse = this.collapse(sample);
    if (
      collapse.distance < Math.min(ARRIVAL.doubling, COLLAPSE.headOn * collapse.size) &&
      (collapse.share < COLLAPSE.doublingBelow || this.family.turns)
    ) {
      const value = atCollapse(sample, collapse, 0);
      const message = `The orbit merges with one of half its period, which doubles at ${this.range.name} = ${brief(value)}.`;
      return { reason: "period-doubling", message, value };
    }
    return this.neutral.check(sample) ?? this.ends.check(sample);
  }

  stalled(sample: CycleSample): Ending | undefined {
    return this.ends.explain(sample);
  }

  diagnose(sample: CycleSample): string {
    return diagnoseCycle(this.family, sample);
  }

  retake(from: CycleSample, { factor, steps }: { factor: number; steps: number }): void {
    this.ends.rewind(from);
    this.caution = { factor, steps };
  }

  interpret(
    zeros: readonly CycleZero[],
    from: CycleSample,
    to: CycleSample,
  ): Finding<CycleSample, CycleEvent>[] {
    if (!from.singular && !to.singular && this.collapse(from).size > MAX_SHRINKING * this.collapse(to).size) {
      throw new ComputationError("the corrector moves to an equilibrium or a shorter cycle");
    }
    this.choice.spend(to.mesh.intervals, PROBES * zeros.length);
    const exit = zeros.find(({ indicator }) => indicator === INDICATOR.delay);
    const known = zeros.filter(
      ({ indicator, s }) =>
        s < (exit?.s ?? Infinity) && (indicator === INDICATOR.fold || !(from.incomplete || to.incomplete)),
    );
    const findings = this.events.read(known, from, to);
    this.review(findings.map(({ zero }) => zero));
    if (!exit) return findings;
    const { u, floquet } = exit.sample;
    const message = `Beyond ${this.range.name} = ${brief(u[0])}, the delay of ${floquet.bounds.shortest.label} would be negative on the orbit.`;
    return [...findings, { zero: exit, ending: { reason: "leaves-domain", message } }];
  }

  /** Asks for the step again, on finer meshes, if an event in it is not located well enough. */
  private review(zeros: readonly CycleZero[]): void {
    const { care } = this;
    const vague = zeros.some(
      ({ indicator, sample, uncertainty }) =>
        indicator !== INDICATOR.fold &&
        uncertainty > PROMISED.bifurcation * significance(this.range, sample.u[0]),
    );
    if (vague && care.factor < CARE.most && this.family.intervals === undefined) {
      this.care = { factor: care.factor * CARE.factor, steps: CARE.steps };
      throw new ComputationError("a bifurcation cannot be located");
    }
    if (zeros.length > 0 || --care.steps < 0) care.factor = 1;
  }

  private collapse(sample: CycleSample): Collapse {
    if (this.measured?.sample !== sample)
      this.measured = { sample, collapse: collapseOf(this.family, sample) };
    return this.measured.collapse;
  }
}
