// A bound on the rounding error of formulas, by running error analysis: each operation passes on the errors of its
// operands, and adds one rounding of its own. So exp(x) - 1 is known to be no more accurate than the 1 in it.
import { applied, type Graph, JUMPS, type Node } from "./graph.js";

/** The most that one rounding changes a number, relative to it. */
const ROUNDING = Number.EPSILON / 2;
/** An operand's error is enlarged by this to see its effect, which would otherwise be rounded away itself. */
const ENLARGED = 1024;

/** Gives the errors of the `outputs`, from the values of the `variables` and of the parameters. */
export function roundingOf(
  graph: Graph,
  variables: readonly Node[],
  outputs: readonly Node[],
): (z: Float64Array, p: Float64Array) => Float64Array {
  const nodes = graph.reachable(outputs);
  const values = new Float64Array(graph.entries.length);
  const errors = new Float64Array(graph.entries.length);
  return (z, p) => {
    for (let slot = 0; slot < variables.length; slot++) values[variables[slot]] = z[slot];
    for (let k = 0; k < nodes.length; k++) {
      const node = nodes[k];
      const { op, a, b, arity } = graph.entries[node];
      let inherited = 0;
      if (arity > 0) {
        const x = values[a];
        const y = values[b];
        const value = applied(op, x, y);
        values[node] = value;
        if (op === "+" || op === "-") inherited = errors[a] + errors[b];
        else if (op === "*" || op === "guard") inherited = Math.abs(y) * errors[a] + Math.abs(x) * errors[b];
        else if (!JUMPS.includes(op)) {
          inherited = Math.abs(applied(op, x + ENLARGED * errors[a], y) - value) / ENLARGED;
          if (arity > 1)
            inherited += Math.abs(applied(op, x, y + ENLARGED * errors[b]) - value) / ENLARGED || 0;
        }
      } else if (op === "constant") values[node] = a;
      else if (op === "parameter") values[node] = p[a];
      errors[node] = ROUNDING * Math.abs(values[node]) + (inherited < Infinity ? inherited : 0);
    }
    return Float64Array.from(outputs, (node) => errors[node]);
  };
}
