// The history functionals of a text model, from the leaves of its graph. Each integral opens a scope of its own.

import { cornersOf } from "./corners.js";
import { along, gradients } from "./derivative.js";
import { timeSlopeOf } from "./forcing.js";
import { generateOnColumns, type Kernel, lazy } from "./generate.js";
import { type Graph, HISTORY, type Node } from "./graph.js";
import { Delayed } from "./history/delayed.js";
import type { Formula, Functional, Reading } from "./history/functional.js";
import { FIRST_SOURCE, Integral } from "./history/integral.js";
import { Started } from "./history/started.js";
import { Window } from "./history/window.js";

/** The equations of a text model. */
export interface Equations {
  readonly graph: Graph;
  readonly rates: readonly Node[];
  readonly algebraic: readonly boolean[];
  /** The states that live on a circle of length 2π. */
  readonly angles: readonly number[];
  /** The real and the imaginary part of each complex state. */
  readonly complex: readonly (readonly [number, number])[];
  /** The period of the forcing, if the model states it. */
  readonly period?: Node;
  /** How messages name each delay, keyed by its node. */
  readonly delayLabels: ReadonlyMap<Node, string>;
  /** How they name each leaf that reads the past. Several leaves may share one delay. */
  readonly leafLabels: ReadonlyMap<Node, string>;
  /** For each variable of integration: how messages name its integral, and whether that has two finite bounds. If it is a `Window`, its length. */
  readonly integrals: readonly {
    readonly label: string;
    readonly bounded: boolean;
    readonly window?: Node;
  }[];
}

/** What all scopes of a model share. */
interface Context extends Equations {
  /** The index of the parameter to differentiate by, or -1. */
  readonly free: number;
  /** The channels so far. */
  channels: number;
}

export class Scope {
  /** What fills each column after the given ones. */
  readonly sources: (Functional | number)[] = [];
  /** The leaf in each column. */
  readonly leaves: Node[];
  private readonly columns: Map<Node, number>;

  private constructor(
    private readonly context: Context,
    given: readonly Node[],
    private readonly parent?: Scope,
  ) {
    this.leaves = [...given];
    this.columns = new Map(given.map((leaf, column) => [leaf, column]));
  }

  /** The scope of the equations, whose first columns are the inputs that the engine reads. */
  static of(equations: Equations, free: number, inputs: readonly Node[]): Scope {
    const scope = new Scope({ ...equations, free, channels: inputs.length }, inputs);
    for (const leaf of scope.argumentsOf(equations.rates)) scope.columnOf(leaf);
    return scope;
  }

  formula(root: Node): Formula {
    const { graph, free } = this.context;
    const leaves = this.argumentsOf([root]);
    const columns = leaves.map((leaf) => this.columnOf(leaf));
    const moving = leaves.filter((leaf) => graph.entries[leaf].op !== "variable");
    const uses = moving.map((leaf) => this.columnOf(leaf));
    const parameter = graph.leaves([root], "parameter").filter((leaf) => graph.entries[leaf].a === free);
    const timeSlope = graph.leaves([root], "time").length > 0 ? timeSlopeOf(this.context, free) : graph.zero;
    const value = generateOnColumns(graph, leaves, [[root]]);
    const gradient = lazy(() => {
      const seeds = new Map([...moving, ...parameter].map((leaf, k) => [leaf, new Map([[k, graph.one]])]));
      if (timeSlope !== graph.zero) seeds.set(graph.leaf("time"), new Map([[moving.length, timeSlope]]));
      const [found] = gradients(graph, [root], seeds);
      const all = Array.from({ length: moving.length + 1 }, (_, k) => found.get(k) ?? graph.zero);
      return generateOnColumns(graph, leaves, [all]);
    });
    const kernels: Kernel<readonly Float64Array[]>[] = [];
    return {
      uses,
      varies: parameter.length > 0 || timeSlope !== graph.zero,
      value({ count, columns: all, p, times }) {
        const out = new Float64Array(count);
        value(
          count,
          columns.map((column) => all[column]),
          p,
          out,
          times,
        );
        return out;
      },
      gradient({ count, columns: all, p, times }) {
        const out = new Float64Array(count * (uses.length + 1));
        gradient()(
          count,
          columns.map((column) => all[column]),
          p,
          out,
          times,
        );
        return out;
      },
      series({ count, columns: all, p }, series, { values, order }) {
        kernels[order] ??= seriesKernel(graph, root, leaves, moving, parameter, order);
        const out = Array.from({ length: order + 1 }, () => new Float64Array(count));
        const higher = uses.flatMap((column) => series[column].slice(1));
        const speed = new Float64Array(count).fill(values[values.length - 1]);
        kernels[order](count, [...columns.map((column) => all[column]), ...higher, speed], p, ...out);
        return out;
      },
    };
  }

  private argumentsOf(roots: readonly Node[]): Node[] {
    const { graph } = this.context;
    return graph.reachable(roots).filter((node) => {
      const { op } = graph.entries[node];
      return op === "variable" || HISTORY.includes(op);
    });
  }

  private columnOf(leaf: Node): number {
    const known = this.columns.get(leaf);
    if (known !== undefined) return known;
    const inner = this.context.graph.reachable([leaf], true);
    const outside = this.parent && !this.leaves.slice(0, FIRST_SOURCE).some((own) => inner.includes(own));
    this.sources.push(outside ? this.parent.columnOf(leaf) : this.functionalOf(leaf));
    this.columns.set(leaf, this.leaves.length);
    return this.leaves.push(leaf) - 1;
  }

  /** Each kind of history functional has its line here. */
  private functionalOf(leaf: Node): Functional {
    const { context } = this;
    const { graph, integrals, delayLabels, leafLabels } = context;
    const { op, a, b } = graph.entries[leaf];
    if (op === "integral") {
      const inner = new Scope(context, [graph.leaf("variable", a, 0), graph.leaf("variable", a, 1)], this);
      const formula = inner.formula(b);
      const corners = cornersOf(graph, [b]).flatMap(({ node, edge }) => (edge ? [] : [inner.formula(node)]));
      const integrand = {
        sources: inner.sources,
        formula,
        corners,
        timed: graph.leaves([b], "time").length > 0,
      };
      const { bounded, label, window } = integrals[a];
      return window === undefined
        ? new Integral(integrand, bounded, label)
        : new Window(integrand, this.formula(window), label);
    }
    const delay = this.formula(b);
    const label = leafLabels.get(leaf) ?? delayLabels.get(b) ?? "a delayed value";
    if (op === "started") return new Started(delay, label);
    const reading: Reading = { channel: context.channels++, state: a, order: op === "slope" ? 1 : 0 };
    return new Delayed(reading, delay, label);
  }
}

/** Code for the Taylor coefficients of a formula. It reads the leaves, the higher coefficients of those that move, and the speed of the parameter. */
function seriesKernel(
  graph: Graph,
  root: Node,
  leaves: readonly Node[],
  moving: readonly Node[],
  parameter: readonly Node[],
  order: number,
): Kernel<readonly Float64Array[]> {
  const times = (factor: number, node: Node): Node => graph.binary("*", graph.constant(factor), node);
  const higher = moving.map((_, k) =>
    Array.from({ length: order }, (_, m) => graph.leaf("direction", k, m + 1)),
  );
  const speed = graph.leaf("direction", -1);
  const speeds = new Map(parameter.map((leaf) => [leaf, speed]));
  moving.forEach((leaf, k) => {
    for (const [m, next] of higher[k].entries()) speeds.set(higher[k][m - 1] ?? leaf, times(m + 1, next));
  });
  const series = [root];
  for (let m = 1; m <= order; m++) series.push(times(1 / m, along(graph, [series[m - 1]], speeds)[0]));
  return generateOnColumns(
    graph,
    [...leaves, ...higher.flat(), speed],
    series.map((node) => [node]),
  );
}
