// Which points of a finished step are handed out.
import type { Chart, Finding, Level, Pose, Sample } from "./curve.js";
import { INDISTINCT, type Knot, type Step } from "./step.js";

/** Events more than `precisions` apart get a plain point between them, within this `share` of the gap from its middle. */
const BETWEEN = { precisions: 1e3, share: 0.4 };

/** A point that the loop hands out. */
export interface Visit<S extends Sample, Event> {
  readonly sample: S;
  readonly findings: readonly Finding<S, Event>[];
  /** Whether the parameter has one of the requested values. */
  readonly requested: boolean;
  /** Whether this is the last point again, because an event at it shows only in the next step. */
  readonly again?: boolean;
}

/** On which side of a parameter value a knot lies: 0 if it cannot be told apart from it. */
export function sideOfValue(
  chart: Pick<Chart<Sample>, "weights" | "tolerance">,
  { u }: Pose,
  { axis, value }: Level,
): number {
  return Math.abs(u[axis] - value) * Math.sqrt(chart.weights[axis]) > INDISTINCT * chart.tolerance
    ? Math.sign(u[axis] - value)
    : 0;
}

/** A sample that cannot be told apart from a parameter value, with exactly that value. */
export function exactlyAt<S extends Sample>(sample: S, { axis, value }: Level): S {
  return sample.u[axis] === value ? sample : { ...sample, u: sample.u.with(axis, value) };
}

/** Adds a knot wherever the parameter passes one of the values between two knots, if that is the share `clearance` away from both. */
export function landAll<S extends Sample>(step: Step<S>, levels: readonly Level[], clearance = 0): void {
  const { knots, chart } = step;
  for (const level of levels) {
    for (let index = 0; index + 1 < knots.length; index++) {
      const pair = [knots[index], knots[index + 1]];
      if (sideOfValue(chart, pair[0], level) * sideOfValue(chart, pair[1], level) >= 0) continue;
      const span = Math.abs(step.end.u[level.axis] - step.start.u[level.axis]);
      if (pair.every(({ u }) => Math.abs(u[level.axis] - level.value) >= clearance * span))
        step.land(index, level);
    }
  }
}

/** The events, the requested points and the end of a step, with a plain point between any two events. */
export function visitsOf<S extends Sample, Event>(
  step: Step<S>,
  findings: readonly Finding<S, Event>[],
  levels: readonly Level[],
  precision: number,
): Visit<S, Event>[] {
  const { knots } = step;
  const findingsAt = ({ sample }: Knot<S>): Finding<S, Event>[] =>
    findings.filter(({ zero, event }) => event && zero.sample === sample);
  const events = knots.filter((knot) => findingsAt(knot).length > 0);
  const shown = new Set([...events, step.end]);
  events.slice(1).forEach((event, i) => {
    const [middle, gap] = [(event.s + events[i].s) / 2, event.s - events[i].s];
    if (gap < BETWEEN.precisions * precision) return;
    const index = knots.findLastIndex(({ s }) => s <= middle);
    const present = knots.find(({ s }) => Math.abs(s - middle) < BETWEEN.share * gap);
    shown.add(present ?? step.probe(index, middle));
  });

  landAll(step, levels);
  const requested = new Map<Knot<S>, Level[]>();
  for (const level of levels) {
    // Consecutive knots at the value, as around a fold, are one point. The step before has reported its own end.
    const at = (index: number): boolean =>
      index < knots.length && sideOfValue(step.chart, knots[index], level) === 0;
    for (let first = 1; first < knots.length; first++) {
      if (!at(first) || at(first - 1)) continue;
      const run = [knots[first]];
      while (at(first + run.length)) run.push(knots[first + run.length]);
      const knot = run.find((other) => events.includes(other)) ?? run[0];
      requested.set(knot, [...(requested.get(knot) ?? []), level]);
    }
  }
  return knots
    .filter((knot) => shown.has(knot) || requested.has(knot))
    .map((knot) => {
      const again = knot === step.start;
      const sample = (requested.get(knot) ?? []).reduce(exactlyAt<S>, knot.sample);
      if (sample !== knot.sample) step.replace(knot.sample, sample);
      return { sample, findings: findingsAt(knot), requested: requested.has(knot), again };
    });
}
