// The levels of the switches that a state moves, at the stages of a step: their values, errors and perturbations.
import { argumentsOf } from "../model/compile.js";
import { along, gradients } from "../model/derivative.js";
import { generate } from "../model/generate.js";
import type { Node } from "../model/graph.js";
import { Memory, type Outer } from "../model/history/memory.js";
import type { Dynamics } from "../model/model.js";
import type { Equations } from "../model/scope.js";
import type { Stages } from "./method.js";
import { STAGES } from "./radau.js";

export class Levels {
  private readonly outer: Outer;
  /** The chain rule through the history functionals, if there are any. */
  private readonly memory?: Memory;
  /** For each argument of f, the state that it is a value of, or else -1. */
  private readonly states: readonly number[];
  private readonly count: number;

  /** `dynamics` is that of the equations, and `p` holds their parameters. */
  constructor(
    equations: Equations,
    levels: readonly Node[],
    private readonly dynamics: Dynamics,
    private readonly p: Float64Array,
  ) {
    const { graph } = equations;
    const { memory, inputs, delayLabels } = dynamics;
    const variables = argumentsOf(equations);
    const seeds = new Map(variables.map((node, column) => [node, new Map([[column, graph.one]])]));
    const entries = gradients(graph, levels, seeds).flatMap((gradient, row) =>
      [...gradient].map(([column, node]) => ({ row, column, node })),
    );
    const byTime = along(graph, levels, new Map([[graph.leaf("time"), graph.one]]));
    this.count = levels.length;
    this.states = variables.map((node) => (graph.entries[node].op === "state" ? graph.entries[node].a : -1));
    this.outer = {
      rows: Int32Array.from(entries, ({ row }) => row),
      columns: Int32Array.from(entries, ({ column }) => column),
      evaluate: generate(graph, variables, [levels]),
      linearise: generate(graph, variables, [levels, entries.map(({ node }) => node), byTime]),
      formulas: () => [],
    };
    this.memory =
      memory &&
      new Memory(
        this.count,
        inputs.slice(0, memory.first),
        delayLabels.length,
        memory.functionals,
        this.outer,
      );
  }

  /**
   * Each level at each stage, and the size that its error is relative to. `unitOf` gives that size for a state that has
   * reached a value.
   */
  over(
    { args, times }: Stages,
    unitOf: (state: number, value: number) => number,
  ): { values: Float64Array[]; units: Float64Array } {
    const { rows, columns } = this.outer;
    const { count, states } = this;
    const [values, partials] = [new Float64Array(STAGES * count), new Float64Array(STAGES * rows.length)];
    this.outer.linearise(STAGES, args, this.p, values, partials, values.slice(), times);
    const units = new Float64Array(count);
    for (let e = 0; e < rows.length; e++) {
      let [size, least] = [0, Infinity];
      for (let j = 0; j < STAGES; j++) {
        size = Math.max(size, Math.abs(args[j * states.length + columns[e]]));
        const partial = Math.abs(partials[j * rows.length + e]);
        if (partial < least) least = partial;
      }
      // The least slope counts, since a level is known best where it turns.
      const unit = least * (states[columns[e]] < 0 ? size : unitOf(states[columns[e]], size));
      if (unit < Infinity) units[rows[e]] += unit;
    }
    return { values: Array.from(units, (_, k) => columnOf(values, k)), units };
  }

  /** Whether a level reads nothing but the time and the present states, of equations that give the rate of each. */
  isPresent(k: number): boolean {
    const { algebraic, memory } = this.dynamics;
    const { rows, columns } = this.outer;
    return (
      !memory &&
      !algebraic.includes(true) &&
      rows.every((row, e) => row !== k || columns[e] < algebraic.length)
    );
  }

  /** The speed of such a level at `count` lists of arguments, for each of several lists of rates. */
  speeds(
    k: number,
    count: number,
    args: Float64Array,
    rates: readonly Float64Array[],
    times?: Float64Array,
  ): Float64Array[] {
    const { rows, columns } = this.outer;
    const n = this.dynamics.algebraic.length;
    const [byTime, partials] = [new Float64Array(count * this.count), new Float64Array(count * rows.length)];
    this.outer.linearise(count, args, this.p, byTime.slice(), partials, byTime, times);
    return rates.map((own) =>
      new Float64Array(count).map((_, j) =>
        rows.reduce(
          (sum, row, e) => (row === k ? sum + partials[j * rows.length + e] * own[j * n + columns[e]] : sum),
          byTime[j * this.count + k],
        ),
      ),
    );
  }

  /** Gives the change of a level at each stage, from the changes of the inputs. */
  linearised({ args, times, recall }: Stages, k: number): (changes: Float64Array) => Float64Array {
    const { memory, outer, dynamics } = this;
    const { rows, columns } = memory ?? outer;
    const [spare, entries] = [new Float64Array(STAGES * this.count), new Float64Array(STAGES * rows.length)];
    if (memory && recall) memory.linearise(recall, spare, entries, spare);
    else outer.linearise(STAGES, args, this.p, spare, entries, spare, times);
    return (changes) =>
      times.map((_, j) =>
        rows.reduce(
          (sum, row, e) =>
            row === k
              ? sum + entries[j * rows.length + e] * changes[j * dynamics.inputs.length + columns[e]]
              : sum,
          0,
        ),
      );
  }
}

/** One entry of a list that runs stage by stage, at each stage. */
export function columnOf(list: Float64Array, k: number): Float64Array {
  const column = new Float64Array(STAGES);
  for (let j = 0; j < STAGES; j++) column[j] = list[(j * list.length) / STAGES + k];
  return column;
}
