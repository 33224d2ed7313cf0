// An integral over the past: h = ∫ g dξ over [0, 1] or [0, ∞). The bounds have been substituted into g, so that they move
// no end of the quadrature, and g may hold further functionals. Each evaluation starts from the panels that suit the
// kernel, cuts them where the past asks for it, and refines them until the integrand on that past is resolved.
import {
  type Adjoints,
  adjointOf,
  type Evaluation,
  type Formula,
  type Frame,
  type Functional,
  type Past,
  pullFormula,
  type Reading,
  type Series,
} from "./functional.js";
import { addCut, NEAREST, type Nodes, type Panel, panelOf, Rule, split } from "./panels.js";
import { type Flaw, type Partition, partitionOf, SERVICEABLE } from "./partition.js";
import { signChanges } from "./sign-changes.js";

/**
 * The columns of an integrand are ξ, then 1 - ξ, and then one for each source: a functional that depends on ξ, or the
 * index of a column of the outer frame.
 */
export interface Integrand {
  readonly sources: readonly (Functional | number)[];
  readonly formula: Formula;
  /** Formulas that change sign where the integrand has a corner or a jump that moves with the past. */
  readonly corners?: readonly Formula[];
  /** False if it is known not to read the time. */
  readonly timed?: boolean;
}

export const FIRST_SOURCE = 2;

/** An integrand at some nodes. */
interface Batch {
  readonly nodes: Nodes;
  readonly frame: Frame;
  readonly evaluations: readonly (Evaluation | undefined)[];
}

const FLAWS: Record<Flaw, string> = {
  undefined: "has an integrand that is not finite",
  growing: "has a kernel that does not decay. Give it a finite bound or a decaying factor",
  slow: "has a kernel that decays too slowly to be cut off. Give it a finite bound",
  rough: "does not converge: its integrand is not integrable, or oscillates too fast",
};

/** A refinement stops after so many rounds, or with so many open panels for each row: only rounding fails everywhere. */
const REFINEMENT = { rounds: 60, panels: 200 };
/** An infinite integral goes on by this share of its length while its last panel is so many times above the tail allowed. */
const EXTENSION = { share: 0.25, margin: 1e3 };
/** This close to an upper bound, ξ is rounded to it, and a singular integrand has no value. */
const AT_BOUND = 1e-14;
/** The kernel is scanned on a past that is at none of its special values: this much below them, or this far from zero. */
const NUDGE = { share: 0.03, zero: 1e-3 };

export class Integral implements Functional {
  readonly readings: readonly Reading[];
  readonly uses: readonly number[];
  readonly delayLabels: readonly string[];
  readonly precision = 1e-14;
  private last?: { key: readonly number[]; partition: Partition | Flaw };

  constructor(
    private readonly integrand: Integrand,
    private readonly bounded: boolean,
    private readonly label: string,
  ) {
    const inner = integrand.sources.filter((source) => typeof source !== "number");
    this.readings = inner.flatMap(({ readings }) => readings);
    this.uses = integrand.sources.filter((source) => typeof source === "number");
    this.delayLabels = inner.flatMap(({ delayLabels }) =>
      delayLabels.flatMap(() => (bounded ? [label, label] : [label])),
    );
  }

  at(frame: Frame): Evaluation {
    const rule = Rule.of(frame.past.accuracy.nodes);
    const ends = this.delaysAtEnds(frame);
    const { values, panels, batch: only } = this.integrate(frame, rule, ends);
    let batch = only;
    const whole = (): Batch => {
      const place = ({ from }: Panel): number => (from < 0 ? 2 + from : from);
      batch ??= this.evaluate(
        frame,
        rule.nodesOf(panels.sort((a, b) => a.row - b.row || place(a) - place(b))),
      )[0];
      return batch;
    };
    return {
      values,
      // A delay that falls along an infinite integral reaches into the future.
      delays: () =>
        ends.flatMap(([start, end]) =>
          this.bounded ? [start, end] : [start.map((delay, row) => (end[row] < delay ? -Infinity : delay))],
        ),
      pullBack: (weights, adjoints) => this.pullBack(whole(), weights, adjoints),
      expand: (samples, order) => {
        const { nodes, frame: inner, evaluations } = whole();
        const expansions = evaluations.map((evaluation) => evaluation?.expand(samples, order));
        return (outer, perturbation) => {
          const columns: Series[] = [[], []];
          this.integrand.sources.forEach((source, k) => {
            columns.push(
              typeof source === "number"
                ? outer[source].map((column) => spread(column, nodes.rows))
                : (expansions[k]?.(columns, perturbation) ?? []),
            );
          });
          return this.integrand.formula
            .series(inner, columns, perturbation)
            .map((column) => gathered(new Float64Array(frame.count), column, nodes.rows, nodes.weights));
        };
      },
    };
  }

  private integrate(
    frame: Frame,
    rule: Rule,
    ends: readonly Float64Array[][],
  ): { values: Float64Array; panels: Panel[]; batch?: Batch } {
    const { past, count } = frame;
    const { tolerance, tail } = past.accuracy;
    const values = new Float64Array(count);
    const failed = (flaw: Flaw): { values: Float64Array; panels: Panel[] } => {
      past.fault(`${this.label} ${FLAWS[flaw]}`);
      return { values: values.fill(Number.NaN), panels: Array.from(values, (_, row) => panelOf(row, 0, 1)) };
    };
    const partition = this.partition(frame, rule);
    if (typeof partition === "string") return failed(partition);

    const lengths = new Float64Array(count).fill(partition.length);
    const masses = new Float64Array(count);
    const panels: Panel[] = [];
    let open: Panel[] = [];
    for (let row = 0; row < count; row++)
      addCut(open, partition.panels, row, cutsOf(frame, ends, row, 0, lengths[row]));
    open = this.cutAtCorners(frame, rule, open, partition.length);
    for (let round = 0; ; round++) {
      const [batch, integrand] = this.evaluate(frame, rule.nodesOf(open));
      const estimates = open.map((_, k) => rule.estimate(batch.nodes, integrand, k));
      const totals = masses.slice();
      for (const [k, { row }] of open.entries()) totals[row] += estimates[k].mass;
      const coarse = open.map(
        ({ row, from, to }, k) => estimates[k].error > tolerance * totals[row] && to - from > NEAREST,
      );
      const stops = round === REFINEMENT.rounds || coarse.filter(Boolean).length > REFINEMENT.panels * count;
      const next: Panel[] = [];
      for (const [k, panel] of open.entries()) {
        const { row, from, to } = panel;
        const { sum, mass, error } = estimates[k];
        if (coarse[k] && !stops) next.push(...split(panel, lengths[row], this.bounded));
        else {
          if (error > SERVICEABLE * Math.max(totals[row], partition.mass)) return failed("rough");
          panels.push(panel);
          values[row] += sum;
          masses[row] += mass;
        }
        if (this.bounded || to !== lengths[row]) continue;
        const level = Math.abs(integrand[(k + 1) * rule.size - 1]) * (to - from);
        if (!(level > EXTENSION.margin * tail * totals[row])) continue;
        if (stops) return failed("growing");
        lengths[row] *= 1 + EXTENSION.share;
        addCut(next, [panelOf(row, to, lengths[row])], row, cutsOf(frame, ends, row, to, lengths[row]));
      }
      if (next.length === 0) return { values, panels, batch: round === 0 ? batch : undefined };
      open = next;
    }
  }

  private cutAtCorners(frame: Frame, rule: Rule, panels: Panel[], length: number): Panel[] {
    const { corners = [] } = this.integrand;
    const found = corners.flatMap((corner) =>
      signChanges((nodes) => corner.value(this.batchOf(frame, nodes).frame), rule.nodesOf(panels), length),
    );
    if (found.length === 0) return panels;
    const cuts = Array.from({ length: frame.count }, (): number[] => []);
    for (const { row, at } of found.sort((a, b) => a.at - b.at)) cuts[row].push(at);
    const parts: Panel[] = [];
    for (const panel of panels) addCut(parts, [panel], panel.row, cuts[panel.row]);
    return parts;
  }

  /** The panels for the kernel of the middle row, on a constant past. Equal arguments give the last ones again. */
  protected partition(frame: Frame, rule: Rule): Partition | Flaw {
    const { past, p, columns } = frame;
    const row = frame.count >> 1;
    const point = Int32Array.of(frame.points?.[row] ?? row);
    const present = this.readings.map((reading) => past.read(reading, new Float64Array(1), point)[0]);
    const outer = this.uses.map((column) => columns[column][row]);
    const times = frame.times?.subarray(row, row + 1);
    const scan = (levels: readonly number[], given: readonly number[]): Partition | Flaw => {
      const constant: Past = {
        accuracy: past.accuracy,
        read: (reading, delays) =>
          new Float64Array(delays.length).fill(levels[this.readings.indexOf(reading)]),
        weigh: () => {},
        weighWindow: () => {},
        factors: () => Float64Array.of(1),
        cuts: () => [],
        fault: () => {},
      };
      const one = columns.map((_, column) => Float64Array.of(given[this.uses.indexOf(column)]));
      const estimate = (panels: readonly Panel[]): ReturnType<Rule["estimate"]>[] => {
        const [{ nodes }, values] = this.evaluate(
          { past: constant, p, count: 1, columns: one, times },
          rule.nodesOf(panels),
        );
        return panels.map((_, k) => rule.estimate(nodes, values, k));
      };
      return partitionOf(estimate, this.bounded, past.accuracy);
    };
    // Rounded down to a power of two, most values of the states lead to the same scan.
    const rough = present.map(
      (x, k) =>
        (Math.sign(x) * 2 ** Math.floor(Math.log2(Math.abs(x))) || NUDGE.zero) * (1 - NUDGE.share / (k + 1)),
    );
    const key = [
      ...Object.values(past.accuracy),
      ...p,
      ...outer,
      ...rough,
      ...((this.integrand.timed !== false && times) || []),
    ];
    if (!this.last?.key.every((x, k) => x === key[k]))
      this.last = {
        key,
        partition: scan(
          rough,
          outer.map((x) => x || NUDGE.zero),
        ),
      };
    const nudged = this.last.partition;
    if (typeof nudged !== "string") return nudged;
    // An integrand that vanishes at the present states would hide a kernel that has no integral on either side of them.
    const actual = scan(present, outer);
    if (typeof actual === "string" || actual.mass > 0) return actual;
    const mirrored = present.map((x, k) => 2 * x - rough[k]);
    return typeof scan(mirrored, outer) === "string" ? nudged : actual;
  }

  /** Each delay of the integrand at ξ = 0 and at ξ = 1. */
  private delaysAtEnds(frame: Frame): Float64Array[][] {
    const { count } = frame;
    const rows = new Int32Array(2 * count).map((_, k) => k % count);
    const near = new Float64Array(2 * count).fill(1, count);
    const nodes = { rows, near, far: near.map((x) => 1 - x), weights: near };
    return this.batchOf(frame, nodes)
      .evaluations.flatMap((evaluation) => evaluation?.delays() ?? [])
      .map((delays) => [delays.subarray(0, count), delays.subarray(count)]);
  }

  private batchOf({ past, p, points, columns, times }: Frame, nodes: Nodes): Batch {
    const { rows, near, far } = nodes;
    const frame = {
      past,
      p,
      count: rows.length,
      points: points ? rows.map((row) => points[row]) : rows,
      columns: [near, far],
      times: times && spread(times, rows),
    };
    const evaluations = this.integrand.sources.map((source) => {
      if (typeof source === "number") return void frame.columns.push(spread(columns[source], rows));
      const evaluation = source.at(frame);
      frame.columns.push(evaluation.values);
      return evaluation;
    });
    return { nodes, frame, evaluations };
  }

  private evaluate(frame: Frame, nodes: Nodes): [Batch, Float64Array] {
    const batch = this.batchOf(frame, nodes);
    const values = this.integrand.formula.value(batch.frame);
    for (let k = 0; this.bounded && k < values.length; k++)
      if (nodes.far[k] < AT_BOUND && !Number.isFinite(values[k])) nodes.weights[k] = 0;
    return [batch, values];
  }

  private pullBack({ nodes, frame, evaluations }: Batch, weights: Float64Array, adjoints: Adjoints): void {
    const { sources, formula } = this.integrand;
    const inner: Adjoints = { columns: [], parameter: new Float64Array(frame.count) };
    const own = spread(weights, nodes.rows);
    for (let k = 0; k < own.length; k++) own[k] *= nodes.weights[k];
    pullFormula(formula, frame, own, inner);
    for (let k = sources.length - 1; k >= 0; k--) {
      const [source, adjoint] = [sources[k], adjointOf(inner, FIRST_SOURCE + k)];
      if (typeof source === "number") gathered(adjointOf(adjoints, source), adjoint, nodes.rows);
      else evaluations[k]?.pullBack(adjoint, inner);
    }
    gathered(adjoints.parameter, inner.parameter, nodes.rows);
  }
}

/** The values of ξ between two at which the past of a row asks for a cut, if each delay is linear in ξ. */
function cutsOf(
  { past, points }: Frame,
  ends: readonly Float64Array[][],
  row: number,
  from: number,
  to: number,
): number[] {
  const cuts: number[] = [];
  ends.forEach(([starts, stops], k) => {
    const [start, slope] = [starts[row], stops[row] - starts[row]];
    const repeats = ends.some((other, j) => j < k && other[0][row] === start && other[1][row] === stops[row]);
    if (repeats || !(Math.abs(slope) > 0 && Math.abs(slope) < Infinity)) return;
    const [a, b] = [start + slope * from, start + slope * to];
    for (const delay of past.cuts(points?.[row] ?? row, Math.min(a, b), Math.max(a, b)))
      cuts.push((delay - start) / slope);
  });
  return cuts.sort((a, b) => a - b);
}

/** The value of its row at each node. */
function spread(column: Float64Array, rows: Int32Array): Float64Array {
  const out = new Float64Array(rows.length);
  for (let k = 0; k < rows.length; k++) out[k] = column[rows[k]];
  return out;
}

/** Adds the value at each node, times its weight if there is one, to its row. */
function gathered(
  sums: Float64Array,
  values: Float64Array,
  rows: Int32Array,
  weights?: Float64Array,
): Float64Array {
  for (let k = 0; k < rows.length; k++) {
    const weight = weights ? weights[k] : 1;
    if (weight !== 0) sums[rows[k]] += weight * values[k];
  }
  return sums;
}
