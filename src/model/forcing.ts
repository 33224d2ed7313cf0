// The dependence of a text model on the time, and the period after which its equations repeat.
// Each node is read as g(t + T) = g(t) + speed T. A sine, a cosine, a tangent or a floor of something with a speed gives
// a period. Every other operation but a sum or a multiple must be given no speed.
import { brief } from "../errors.js";
import { along } from "./derivative.js";
import { generate, lazy } from "./generate.js";
import { applied, type Graph, HISTORY, type Node } from "./graph.js";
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
/** The equations are compared at so many times, and repeat if they agree to this share of their greatest value. */
const COMPARED = { times: 61, agreement: 1e-9 };
/** The operations that make no short pulse. */
const GENTLE = ["+", "-", "*", "guard", "abs", "sin", "cos", "floor", "tan"];
const GOLDEN = (Math.sqrt(5) - 1) / 2;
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

/** The values of the nodes at a time, on a made-up solution that looks the same from every time. */
function valuesAt(graph: Graph, nodes: readonly Node[], p: Float64Array, t: number): Float64Array {
  const values = new Float64Array(graph.entries.length);
  for (const node of nodes) {
    const { op, a, b, operands } = graph.entries[node];
    if (operands.length > 0) values[node] = applied(op, values[a], values[b]);
    else if (op === "integral") values[node] = values[b];
    else if (HISTORY.includes(op))
      values[node] = GOLDEN + Math.sin(1 + a + Math.log1p(Math.abs(values[b]))) / 4;
    else values[node] = op === "time" ? t : op === "parameter" ? p[a] : op === "constant" ? a : GOLDEN;
  }
  return values;
}

/** Whether some functions of the time are the same a `shift` later, at times spread over a `span`. */
export function repeats(at: (t: number) => number[], shift: number, span: number): boolean {
  const [now, later] = [0, shift].map((offset) =>
    Array.from({ length: COMPARED.times }, (_, k) => at(offset + span * (((k + 1) * GOLDEN) % 1))),
  );
  return now[0].every((_, i) => {
    const size = Math.max(...now.map((row) => Math.abs(row[i]) || 0));
    return !now.some((row, k) => Math.abs(row[i] - later[k][i]) > COMPARED.agreement * size);
  });
}

/**
 * A pulse may be too short for any of the times compared. To be `sure`, the arguments of all functions that could make one
 * must repeat too, though they may change places.
 */
function repeatsAfter(
  { graph, rates }: Equations,
  p: Float64Array,
  shift: number,
  span: number,
  sure: boolean,
): boolean {
  const nodes = graph.reachable(rates, true);
  const sharp = (sure ? nodes : [])
    .map((node) => graph.entries[node])
    .filter(({ op, operands }) => operands.length > 0 && !GENTLE.includes(op));
  const at = (t: number): number[] => {
    const values = valuesAt(graph, nodes, p, t);
    const args = sharp.map(({ op, a, b, operands }) =>
      op === "/" ? values[b] : values[a] - (operands.length > 1 ? values[b] : 0),
    );
    return [...rates.map((rate) => values[rate]), ...Float64Array.from(args).sort()];
  };
  return repeats(at, shift, span);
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
  // A shorter period must hold for any parameters, since the ones at hand may switch a term off.
  let divisor: number | undefined;
  const divisorNear = (p: Float64Array): number => {
    const generic = p.map((x, k) => (x || 1) * (1 + Math.sin(k + 1) / 50));
    const [[base], parts] = listsAt(generic);
    const whole = base * commonMultiple(parts);
    const divides = (k: number): boolean => repeatsAfter(equations, generic, whole / k, whole, true);
    return stated !== undefined || !(whole > 0)
      ? 1
      : DIVISORS.reduce((all, k) => (divides(all * k) ? all * k : all), 1);
  };
  const switches = timeSwitchesOf(equations);
  const period = (p: Float64Array): readonly [number, number] => {
    const [[base, slope], parts] = listsAt(p);
    divisor ??= divisorNear(p);
    const factor = commonMultiple(parts) / divisor;
    return [factor * base, factor * slope];
  };
  const flawAt = (p: Float64Array, multiple: number): string | undefined => {
    const [[base], parts, speeds] = listsAt(p);
    if (stated !== undefined) {
      if (!(base > 0 && base < Infinity)) return `the stated period is ${brief(base)}`;
      if (repeatsAfter(equations, p, base, base, false)) return undefined;
      return `they do not repeat after the stated period, ${brief(base)}. To repeat one period of a formula, write mod(t, period) for t in it`;
    }
    if (parts.length === 0 || speeds.some(Boolean))
      return "no period shows in them. If they have one, state it as in periodic 2*pi/w";
    if (!(base > 0 && base < Infinity))
      return "a frequency in them is zero. Choose values at which it is not";
    if (Math.abs(commonMultiple(parts) / multiple - 1) < COMMENSURATE.most * COMMENSURATE.error)
      return undefined;
    return `their terms have no common period that lasts over the whole range. The periods are ${[...new Set(parts)].map((x) => brief(x)).join(" and ")}`;
  };
  return {
    period,
    flaw(all) {
      const multiple = commonMultiple(listsAt(all[0])[1]);
      return all.map((p) => flawAt(p, multiple)).find(Boolean);
    },
    switches: switches && ((p) => switches(p, period(p)[0])),
  };
}
