// The integrand of a Volterra integral as a function of the lag t - t' alone.
import { collected } from "../affine.js";
import { along } from "../derivative.js";
import { type Graph, JUMPS, type Node } from "../graph.js";

/** Equal terms are cancelled in a formula of at most so many nodes, since that work grows as their square. */
const MOST_COLLECTED = 1000;

/** The formula with a value for the time. */
export const atTime = (graph: Graph, formula: Node, time: Node): Node =>
  graph.rewrite(formula, (node) => (graph.entries[node].op === "time" ? time : node));

/** Whether the time cancels from a formula. A jump has no slope, so the place of each must stand still too. */
export function isAutonomous(graph: Graph, formula: Node): boolean {
  const jumps = graph.reachable([formula]).flatMap((node) => {
    const { op, a, b } = graph.entries[node];
    return JUMPS.includes(op) ? [op === "less" ? graph.binary("-", a, b) : a] : [];
  });
  const speeds = new Map([[graph.leaf("time"), graph.one]]);
  const rest = along(graph, [formula, ...jumps], speeds).filter((speed) => speed !== graph.zero);
  const cancelled = (node: Node): Node =>
    "+-".includes(graph.entries[node].op) ? collected(graph, node) : node;
  return (
    graph.reachable(rest, true).length <= MOST_COLLECTED &&
    rest.every((speed) => graph.rewrite(speed, cancelled) === graph.zero)
  );
}

/** The operations that make of the lag a kernel that does not decay. */
const UNDAMPED: readonly string[] = ["+", "-", "*", "sin", "cos"];

/**
 * Whether an integral from time 0 tends to one over all the past: its `formula` and `kernel` depend on the lag alone,
 * and may decay with it. The kernel of a convolution holds the time in place of the lag.
 */
export function hasLimit(graph: Graph, formula: Node, kernel: Node): boolean {
  if (!isAutonomous(graph, formula)) return false;
  const timed = new Set([graph.leaf("time")]);
  for (const node of graph.reachable([formula, kernel])) {
    const { op, b, operands } = graph.entries[node];
    if (!operands.some((operand) => timed.has(operand))) continue;
    if (!UNDAMPED.includes(op) && !(op === "/" && !timed.has(b))) return true;
    timed.add(node);
  }
  return kernel === graph.zero || formula === graph.zero;
}
