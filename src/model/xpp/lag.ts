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
