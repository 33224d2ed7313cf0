// The dependence of a text model on the time, and the period after which its equations repeat.
// Each node is read as g(t + T) = g(t) + speed T. A sine, a cosine, a tangent or a floor of something with a speed gives
// a period. Every other operation but a sum or a multiple must be given no speed.
import { brief } from "../errors.js";
import { along } from "./derivative.js";
import { generate, lazy } from "./generate.js";
import { type Graph, HISTORY, type Node } from "./graph.js";
import { ratesRepeat, termsRepeat } from "./repetition.js";
import type { Equations } from "./scope.js";
import { timeSwitchesOf } from "./switching.js";

export interface Forcing {
  /** The period and its derivative by the free parameter. They mean nothing if there is a `flaw`. */
  period(p: Float64Array): readonly [number, number];
  /** Why the equations do not repeat at all of these lists of parameters, with a period that changes smoothly. */
  flaw(all: readonly Float64Array[]): string | undefined;
  /** The shares of the period at which f jumps or has a corner, in rising order. Absent if it is smooth. */
  readonly switches?: (p: Float64Array) => number[];
}

/** Two periods have a common multiple if it is at most this many times the longer one, but for this relative error. */
const COMMENSURATE = { most: 32, error: 1e-12 };
/** A sum of speeds is zero if it is below this share of its terms, as that of mod(t, T) is but for rounding. */
const CANCELLED = 1e-14;
/** The parts of an inferred period that are tried as a shorter one, as that of sin(t)^2 is. */
const DIVISORS = [2, 2, 2, 3, 3, 5, 7];
/** A parameter that is a whole number up to this may count equal parts, such as the teeth of a cutter. */
const MOST_COUNTED = 64;
const TURNS: Partial<Record<string, number>> = { sin: 2 * Math.PI, cos: 2 * Math.PI, tan: Math.PI, floor: 1 };

function sumOf(graph: Graph, op: "+" | "-", a: Node, b: Node): Node {
  const sum = graph.binary(op, a, b);
  if (a === graph.zero || b === graph.zero) return sum;
  const rounding = graph.binary("*", graph.constant(CANCELLED), graph.unary("abs", a));
  return graph.binary("*", sum, graph.binary("less", rounding, graph.unary("abs", sum)));
}

/** The periods of the parts of the equations, and the speeds that must be zero. */
function partsOf({ graph, rates }: Equations): { periods: Node[]; drifts: Node[] } {
  const speeds = new Map<Node, Node>();
  const varying = new Set<Node>();
  const [periods, drifts] = [new Set<Node>(), new Set<Node>()];
  const speedOf = (node: Node): Node => speeds.get(node) ?? graph.zero;
  for (const node of graph.reachable(rates, true)) {
    const { op, a, b, operands } = graph.entries[node];
    const inner = HISTORY.includes(op) ? [b] : operands;
    if (op === "time" || op === "variable" || HISTORY.includes(op) || inner.some((x) => varying.has(x)))
      varying.add(node);
    if (op === "time") speeds.set(node, graph.one);
    if (!inner.some((x) => speedOf(x) !== graph.zero)) continue;
    const turn = TURNS[op];
    if (turn) periods.add(graph.binary("/", graph.constant(turn), graph.unary("abs", speedOf(a))));
    if (op === "floor") speeds.set(node, speedOf(a));
    else if (op === "+" || op === "-") speeds.set(node, sumOf(graph, op, speedOf(a), speedOf(b)));
    else if ((op === "*" || op === "/") && !varying.has(b)) speeds.set(node, graph.binary(op, speedOf(a), b));
    else if (op === "*" && !varying.has(a)) speeds.set(node, graph.binary(op, a, speedOf(b)));
    else if (!turn) for (const x of inner) drifts.add(speedOf(x));
  }
  return { periods: [...periods], drifts: [...drifts, ...rates.map(speedOf)] };
}

/** The period up to a constant factor, and its derivative by a parameter. */
function baseOf(equations: Equations, free: number): Node[] {
  const { graph } = equations;
  const base = equations.period ?? partsOf(equations).periods[0] ?? graph.one;
  return [
    base,
    ...along(graph, [base], new Map(free < 0 ? [] : [[graph.leaf("parameter", free), graph.one]])),
  ];
}

/** The derivative of the time by a parameter, at a fixed share of the period. */
export function timeSlopeOf(equations: Equations, free: number): Node {
  const { graph } = equations;
  const [base, slope] = baseOf(equations, free);
  return slope === graph.zero ? slope : graph.binary("*", graph.leaf("time"), graph.binary("/", slope, base));
}

/** The least multiple of the first period that is one of all the others. A part that does not change has no finite period. */
function commonMultiple(periods: Float64Array): number {
  const finite = periods.filter(Number.isFinite);
  let common = finite[0];
  for (const period of finite) {
    const [long, short] = [Math.max(common, period), Math.min(common, period)];
    let k = 1;
    const fits = (ratio: number): boolean =>
      Math.abs(ratio - Math.round(ratio)) <= COMMENSURATE.error * ratio;
    while (k <= COMMENSURATE.most && !fits((k * long) / short)) k++;
    common = k > COMMENSURATE.most ? Number.NaN : k * long;
  }
  return common / periods[0];
}

/** Nothing, if the equations do not read the time. `free` is the index of the parameter to differentiate by, or -1. */
export function forcingOf(equations: Equations, free: number): Forcing | undefined {
  const { graph, rates, period: stated } = equations;
  if (graph.leaves(rates, "time").length === 0) return undefined;
  const { periods, drifts } = partsOf(equations);
  const lists = [baseOf(equations, free), stated === undefined ? periods : [stated], drifts];
  const kernel = lazy(() => generate(graph, [], lists));
  const listsAt = (p: Float64Array): Float64Array[] => {
    const values = lists.map(({ length }) => new Float64Array(length));
    kernel()(1, p, p, ...values);
    return values;
  };
  // A shorter period must hold for any parameters, since the ones at hand may switch a term off. Only counts stay.
  const divisors = new Map<string, number>();
  const divisorAt = (p: Float64Array): number => {
    const isCount = (x: number, k: number): boolean =>
      k !== free && Number.isInteger(x) && x > 1 && x <= MOST_COUNTED;
    const key = p.map((x, k) => (isCount(x, k) ? x : 0)).join();
    let divisor = stated === undefined ? divisors.get(key) : 1;
    if (divisor !== undefined) return divisor;
    const generic = p.map((x, k) => (isCount(x, k) ? x : (x || 1) * (1 + Math.sin(k + 1) / 50)));
    const [[base], parts] = listsAt(generic);
    const whole = base * commonMultiple(parts);
    const divides = (k: number): boolean => whole > 0 && termsRepeat(equations, generic, whole, k);
    divisor = DIVISORS.reduce((all, k) => (divides(all * k) ? all * k : all), 1);
    divisors.set(key, divisor);
    return divisor;
  };
  const switches = timeSwitchesOf(equations);
  const period = (p: Float64Array): readonly [number, number] => {
    const [[base, slope], parts] = listsAt(p);
    const factor = commonMultiple(parts) / divisorAt(p);
    return [factor * base, factor * slope];
  };
  const flawAt = (p: Float64Array, first: Float64Array): string | undefined => {
    const [[base], parts, speeds] = listsAt(p);
    if (stated !== undefined) {
      if (!(base > 0 && base < Infinity)) return `the stated period is ${brief(base)}`;
      if (ratesRepeat(equations, p, base)) return undefined;
      return `they do not repeat after the stated period, ${brief(base)}. To repeat one period of a formula, write mod(t, period) for t in it`;
    }
    if (parts.length === 0 || speeds.some(Boolean))
      return "no period shows in them. If they have one, state it as in periodic 2*pi/w";
    if (!(base > 0 && base < Infinity))
      return "a frequency in them is zero. Choose values at which it is not";
    if (divisorAt(p) !== divisorAt(first))
      return "their least period changes abruptly within the range. State one that always holds, as in periodic 2*pi/w";
    if (
      Math.abs(commonMultiple(parts) / commonMultiple(listsAt(first)[1]) - 1) <
      COMMENSURATE.most * COMMENSURATE.error
    )
      return undefined;
    return `their terms have no common period that lasts over the whole range. The periods are ${[...new Set(parts)].map((x) => brief(x)).join(" and ")}`;
  };
  return {
    period,
    flaw: (all) => all.map((p) => flawAt(p, all[0])).find(Boolean),
    switches: switches && ((p) => switches(p, period(p)[0])),
  };
}
