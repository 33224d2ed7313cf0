// An integral between any bounds as one over ξ in [0, 1] or [0, ∞). The distance of its variable from either bound
// becomes a multiple of ξ or of 1 - ξ, which keeps the digits of a kernel that is singular there.
import { affineOf, collected, sumOf } from "./affine.js";
import { type Graph, HISTORY, type Node } from "./graph.js";
import { LIMITS, tooComplex } from "./limits.js";

/** While the integrand is read, this variable is the distance from the bound at which the integral starts. */
const OFFSET = 2;

const isSum = (op: string): boolean => op === "+" || op === "-";

/** The nodes of a formula that are more than a part of a longer sum. Collecting only these keeps the work linear. */
function wholeTerms(graph: Graph, root: Node): Set<Node> {
  const uses = graph.reachable([root], true).flatMap((node) => {
    const { op, b, operands } = graph.entries[node];
    return isSum(op) ? [] : HISTORY.includes(op) ? [b] : operands;
  });
  return new Set([root, ...uses]);
}

/** `id` is a new variable, and `integrand` gives the formula for a value of the user's variable. At most one bound is infinite. */
export function substituted(
  graph: Graph,
  id: number,
  from: Node,
  to: Node,
  integrand: (variable: Node) => Node,
): Node {
  const [near, far, offset] = [0, 1, OFFSET].map((which) => graph.leaf("variable", id, which));
  const [low, high] = [from, to].map((bound) => graph.valueOf(bound) ?? 0);
  const bounded = Number.isFinite(low + high);
  const length = bounded ? collected(graph, graph.binary("-", to, from)) : graph.one;
  const start = Number.isFinite(low) ? from : to;
  const body = integrand(graph.binary(low === -Infinity || high === -Infinity ? "-" : "+", start, offset));
  const holdsOffset = new Set([offset]);
  const whole = wholeTerms(graph, body);
  let work = 0;
  const cancelled = graph.rewrite(body, (node, original) => {
    const { op, operands } = graph.entries[node];
    if (!operands.some((operand) => holdsOffset.has(operand))) return node;
    if (isSum(op) && !whole.has(original)) {
      holdsOffset.add(node);
      return node;
    }
    work += graph.reachable([node]).length;
    if (work > LIMITS.operations) throw tooComplex();
    const terms = isSum(op) || op === "*" || op === "/" ? affineOf(graph, node) : undefined;
    const factor = terms?.get(offset);
    if (!terms || factor === undefined) return node;
    const sum = sumOf(graph, terms);
    const multiple = (of: Node): Node => graph.binary("*", graph.constant(-factor), of);
    const rest = graph.binary("-", multiple(graph.binary("-", length, offset)), sum);
    if (bounded && affineOf(graph, rest).size === 0) return multiple(graph.binary("*", length, far));
    holdsOffset.add(sum);
    return sum;
  });
  const scaled = graph.rewrite(cancelled, (node) =>
    node === offset ? graph.binary("*", length, near) : node,
  );
  if (scaled === graph.zero) return scaled;
  const reversed = low === Infinity || high === -Infinity;
  // An integral from time 0 starts with no length, and is zero then even if its kernel is singular.
  const times = graph.leaves([length], "time").length > 0 ? "guard" : "*";
  return graph.leaf("integral", id, graph.binary(times, reversed ? graph.constant(-1) : length, scaled));
}
