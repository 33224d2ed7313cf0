// A conserved total cᵀx takes the place of one equation: that state becomes algebraic, and no other equation reads it.

import { tried } from "../errors.js";
import { Random } from "../linalg/random.js";
import { HISTORY, type Node } from "../model/graph.js";
import type { Model } from "../model/model.js";
import type { Equations } from "../model/scope.js";
import type { System } from "../model/system.js";
import { compiled, derivedModel, rewritten, sumOver } from "./derived.js";
import { isConserved, toleranceOf, totalsAt } from "./detect.js";
import { pivoted } from "./elimination.js";
import { functionWithTotals } from "./functions.js";
import { placesOf } from "./trials.js";

/** Its coefficient at the `pivot` is 1, and at those of the other totals 0. */
export interface Total {
  readonly pivot: number;
  readonly vector: Float64Array;
}

/** The search for states that can die out takes about the cube of the number of states in the totals. */
const MOST_SEARCHED = 40;
/** In the formulas for coefficients, a pivot below this share of the terms that it is made of has cancelled. */
const CANCELLED = 1e-9;

/** The states that can be zero for all time while another state of the totals is not. */
function dyingStates(system: System, p: Float64Array, members: readonly number[]): Set<number> {
  const dying = new Set<number>();
  const random = new Random();
  const state = system.guess.map((x) => (Math.abs(x) || 1) * (1 + random.next() / 3));
  const [f, times] = [new Float64Array(system.n), Float64Array.of(Math.SQRT1_2)];
  for (const living of members.length <= MOST_SEARCHED ? members : []) {
    let zero = members.filter((i) => i !== living);
    // Each round but the last takes at least one state off the list.
    for (let before = Infinity; zero.length < before; zero = zero.filter((i) => f[i] === 0)) {
      before = zero.length;
      const z = system.constantInputs(state.map((x, i) => (zero.includes(i) ? 0 : x)));
      f.fill(Number.NaN);
      tried(() => system.dynamics.evaluate(1, z, p, f, times));
    }
    for (const i of zero) dying.add(i);
  }
  return dying;
}

/** A state that is a difference of others has no relative accuracy near zero, so each total is solved for a large one. */
function totalsOf(system: System, p: Float64Array): Total[] {
  const vectors = totalsAt(system, p);
  if (vectors.length === 0) return [];
  const members = [...system.guess.keys()].filter((i) => vectors.some((c) => c[i] !== 0));
  const dying = dyingStates(system, p, members);
  const share = (i: number): number => Math.max(...vectors.map((c) => Math.abs(c[i] * system.guess[i])));
  members.sort((a, b) => Number(dying.has(a)) - Number(dying.has(b)) || share(b) - share(a));
  return pivoted(vectors, members, toleranceOf(system));
}

/**
 * The coefficients of a total as formulas in the parameters: the solution of cᵀf = 0 at seeded arguments, by an
 * elimination whose pivots suit the parameters `p`.
 */
function formulasOf(
  system: System,
  { graph, rates }: Equations,
  { pivot, vector }: Total,
  p: Float64Array,
): Node[] | undefined {
  const unknowns = [...vector.keys()].filter((i) => vector[i] !== 0 && i !== pivot);
  const random = new Random(4);
  const numberOf = (node: Node): number => graph.evaluate(node, (k) => p[k]);
  let rows = [...unknowns, pivot].map(() => {
    const values = new Map<Node, Node>();
    const fixed = (node: Node, original: Node): Node => {
      const { op, a } = graph.entries[original];
      if (op !== "time" && !HISTORY.includes(op)) return node;
      const size = op === "state" ? system.guess[a] || 1 : 1;
      values.set(original, values.get(original) ?? graph.constant(size * (1 + random.next() / 2)));
      return values.get(original) ?? node;
    };
    return [...unknowns, pivot].map((i) => graph.rewrite(rates[i], fixed));
  });
  const done: Node[][] = [];
  const sizes = unknowns.map((_, k) => Math.max(...rows.map((row) => Math.abs(numberOf(row[k])))));
  for (const k of unknowns.keys()) {
    const best = rows.reduce((a, b) => (Math.abs(numberOf(b[k])) > Math.abs(numberOf(a[k])) ? b : a));
    if (!(Math.abs(numberOf(best[k])) > CANCELLED * sizes[k])) return undefined;
    const unit = best.map((x) => graph.binary("/", x, best[k]));
    const cleared = (row: Node[]): Node[] =>
      row.map((x, j) => graph.binary("-", x, graph.binary("*", row[k], unit[j])));
    rows = rows.filter((row) => row !== best).map(cleared);
    done.splice(0, k, ...done.map(cleared), unit);
  }
  return Array.from(vector, (x, i) =>
    unknowns.includes(i) ? graph.negate(done[unknowns.indexOf(i)][unknowns.length]) : graph.constant(x),
  );
}

/** The guess for each state. An `init` that is a formula in a varied parameter follows that, and so does its total. */
function guessesOf(system: System, { graph }: Equations): Node[] {
  const { model, ranges, definition, options } = system;
  const names = Object.keys(model.parameters);
  const isVaried = (leaf: Node): boolean => ranges.some(({ name }) => name === names[graph.entries[leaf].a]);
  return model.states.map((name, i) => {
    const formula = options.start?.[name] === undefined ? definition.guesses?.get(i) : undefined;
    return formula !== undefined &&
      graph.leaves([formula], "parameter").some(isVaried) &&
      graph.leaves([formula], "time").length === 0
      ? formula
      : graph.constant(system.guess[i]);
  });
}

function textWithTotals(system: System, equations: Equations, totals: readonly Total[]): Model | undefined {
  const { graph } = equations;
  const places = placesOf(system);
  const held = new Map<number, Node[]>();
  for (const total of totals) {
    const formulas = isConserved(system, places, () => total.vector)
      ? Array.from(total.vector, (x) => graph.constant(x))
      : formulasOf(system, equations, total, places[0]);
    const at = (p: Float64Array): Float64Array =>
      Float64Array.from(formulas ?? [], (node) => graph.evaluate(node, (k) => p[k]));
    if (formulas && isConserved(system, places, at)) held.set(total.pivot, formulas);
  }
  if (held.size === 0) return undefined;
  const guesses = guessesOf(system, equations);
  const solved = (pivot: number, c: readonly Node[], op: "state" | "slope", delay: Node): Node => {
    const level = sumOver(graph, op === "state" ? c.map((x, i) => [x, guesses[i]]) : []);
    const others = c.flatMap((x, i) =>
      i === pivot || x === graph.zero ? [] : [[x, graph.leaf(op, i, delay)] as const],
    );
    return graph.binary("-", level, sumOver(graph, others));
  };
  const reduced = rewritten(equations, (node) => {
    const { op, a, b } = graph.entries[node];
    const c = held.get(a);
    return c && (op === "state" || op === "slope") ? solved(a, c, op, b) : node;
  });
  const rates = reduced.rates.map((rate, i) => {
    const c = held.get(i);
    return c
      ? graph.binary("-", solved(i, c, "state", graph.zero), graph.leaf("state", i, graph.zero))
      : rate;
  });
  const algebraic = equations.algebraic.map((is, i) => is || held.has(i));
  return derivedModel(system, compiled({ ...reduced, rates, algebraic }));
}

/** The model with each total that is conserved throughout the ranges at its value in the guess. Nothing, if it has none. */
export function withTotals(system: System): Model | undefined {
  const places = placesOf(system);
  const totals = totalsOf(system, places[0]);
  if (totals.length === 0) return undefined;
  const { equations } = system.definition;
  if (equations) return textWithTotals(system, equations, totals);
  return functionWithTotals(
    system,
    totals.filter(({ vector }) => isConserved(system, places, () => vector)),
  );
}
