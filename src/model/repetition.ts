// Whether equations repeat after a given time, judged by their values on a made-up solution.
import { applied, type Graph, HISTORY, type Node } from "./graph.js";
import type { Equations } from "./scope.js";

/** Functions are compared at so many times. They repeat if they agree to this share of their swing, or else of their size. */
const COMPARED = { times: 61, ofSwing: 1e-9, ofSize: 1e-13 };
/** The operations that make no short pulse. */
const GENTLE = ["+", "-", "*", "guard", "abs", "sin", "cos", "floor", "tan"];
/** Its multiples spread evenly, however many there are. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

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

/** For each of some functions of the time, whether it is the same a `shift` later, at times spread over a `span`. */
export function repeats(at: (t: number) => number[], shift: number, span: number): boolean[] {
  const [now, later] = [0, shift].map((offset) =>
    Array.from({ length: COMPARED.times }, (_, k) => at(offset + span * (((k + 1) * GOLDEN) % 1))),
  );
  return now[0].map((_, i) => {
    const values = now.map((row) => row[i]).filter(Number.isFinite);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const tolerance = COMPARED.ofSwing * (high - low) + COMPARED.ofSize * Math.max(-low, high);
    return !now.some((row, k) => Math.abs(row[i] - later[k][i]) > tolerance);
  });
}

export function ratesRepeat({ graph, rates }: Equations, p: Float64Array, period: number): boolean {
  const nodes = graph.reachable(rates, true);
  const at = (t: number): number[] => {
    const values = valuesAt(graph, nodes, p, t);
    return rates.map((rate) => values[rate]);
  };
  return repeats(at, period, period).every(Boolean);
}

/**
 * Whether equations of a known `period` surely repeat after one of so many `parts` of it. A weak term may drown in its sum,
 * and a pulse may fall between the times compared. So the terms of all sums must repeat too, and so must the arguments of all
 * functions that could make a pulse, though they may change places.
 */
export function termsRepeat(equations: Equations, p: Float64Array, period: number, parts: number): boolean {
  const { graph, rates } = equations;
  const isSum = (node: Node): boolean => ["+", "-"].includes(graph.entries[node].op);
  const timed = new Set<Node>();
  const witnesses = graph.reachable(rates, true).flatMap((node): Node[] => {
    const { op, a, b, operands } = graph.entries[node];
    if (op === "time" || (HISTORY.includes(op) ? [b] : operands).some((x) => timed.has(x))) timed.add(node);
    if (!timed.has(node) || op === "time") return [];
    if (isSum(node)) return operands.filter((term) => timed.has(term) && !isSum(term));
    if (GENTLE.includes(op)) return [];
    return op === "/" || HISTORY.includes(op) ? [b] : [operands.length > 1 ? graph.binary("-", a, b) : a];
  });
  const nodes = graph.reachable([...rates, ...witnesses], true);
  const valuesOf = (wanted: readonly Node[], t: number): number[] => {
    const values = valuesAt(graph, nodes, p, t);
    return wanted.map((node) => values[node]);
  };
  const periodic = repeats((t) => valuesOf(witnesses, t), period, period);
  const kept = witnesses.filter((_, k) => periodic[k]);
  const at = (t: number): number[] => [...valuesOf(rates, t), ...Float64Array.from(valuesOf(kept, t)).sort()];
  return at(GOLDEN * period).every(Number.isFinite) && repeats(at, period / parts, period).every(Boolean);
}
