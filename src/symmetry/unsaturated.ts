// A function such as tanh or max is flat in most of its range, and there hides how the equations depend on a state.
// So a symmetry must also hold with a function in its place that is nowhere flat.

import { tried } from "../errors.js";
import type { Graph, Node } from "../model/graph.js";
import { System } from "../model/system.js";
import { compiled, derivedModel, rewritten } from "./derived.js";

function unsaturated(graph: Graph, node: Node): Node {
  const { op, a, b } = graph.entries[node];
  const [half, sloping] = [graph.constant(0.5), (x: Node): Node => graph.unary("asinh", x)];
  if (op === "tanh" || op === "erf" || op === "sign") return sloping(a);
  if (op === "exp" || op === "expm1") return graph.unary(op, sloping(a));
  if (op !== "less" && op !== "min" && op !== "max") return node;
  const gap = sloping(graph.binary("-", b, a));
  if (op === "less") return graph.binary("+", half, gap);
  const mean = graph.binary("*", half, graph.binary("+", a, b));
  return graph.binary(op === "max" ? "+" : "-", mean, graph.unary("log1p", graph.binary("*", gap, gap)));
}

const known = new WeakMap<System, System | undefined>();

/** The system, and then its twin without flat functions of the states, if it has any. */
export function* withTwin(system: System): Generator<System, void> {
  yield system;
  const { equations } = system.definition;
  if (equations && !known.has(system)) {
    const { graph } = equations;
    const reading = new Set<Node>();
    const twin = rewritten(equations, (node, original) => {
      const { op, operands } = graph.entries[original];
      const reads = ["state", "slope", "integral"].includes(op) || operands.some((x) => reading.has(x));
      if (reads) reading.add(original);
      return reads ? unsaturated(graph, node) : node;
    });
    const differs = twin.rates.some((rate, i) => rate !== equations.rates[i]);
    const { set } = system.options;
    known.set(
      system,
      differs
        ? tried(() => new System(derivedModel(system, compiled(twin)), { set }, ...system.ranges))
        : undefined,
    );
  }
  const twin = known.get(system);
  if (twin) yield twin;
}
