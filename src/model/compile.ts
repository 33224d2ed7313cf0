// An expression graph to straight-line JavaScript on flat arrays.
// The generated text holds only generated names, operators and numbers: nothing that a user wrote.
import { cornersOf } from "./corners.js";
import { along, gradients } from "./derivative.js";
import { divisorsOf } from "./divisors.js";
import type { Entry, Graph, Node } from "./graph.js";
import { LIMITS, tooComplex } from "./limits.js";
import type { Dynamics, Input } from "./model.js";
import { roundingOf } from "./rounding.js";

/** The equations of a text model. */
export interface Equations {
  readonly graph: Graph;
  readonly rates: readonly Node[];
  /** How messages name each delay, keyed by its node. */
  readonly delayLabels: ReadonlyMap<Node, string>;
}

type Kernel = (count: number, z: Float64Array, p: Float64Array, ...outputs: Float64Array[]) => void;

function operation({ op, a, b, operands }: Entry): string {
  if (op === "constant") return String(a);
  if (op === "parameter") return `p[${a}]`;
  if (op === "guard") return `v${a} === 0 || v${b} === 0 ? 0 : v${a} * v${b}`;
  if (op === "less") return `v${a} < v${b} ? 1 : 0`;
  if (op.length === 1) return `v${a} ${op} v${b}`;
  return `Math.${op}(${operands.map((operand) => `v${operand}`).join(", ")})`;
}

/** Code that fills one array per list of outputs. What depends on parameters alone is computed once per call. */
function generate(graph: Graph, variables: readonly Node[], outputs: readonly (readonly Node[])[]): Kernel {
  const slots = new Map(variables.map((node, slot) => [node, slot]));
  const varying = new Set(variables);
  const once: string[] = [];
  const each: string[] = [];
  for (const node of graph.reachable(outputs.flat())) {
    const entry = graph.entries[node];
    if (entry.operands.some((operand) => varying.has(operand))) varying.add(node);
    const value = slots.has(node) ? `z[i * ${variables.length} + ${slots.get(node)}]` : operation(entry);
    (varying.has(node) ? each : once).push(`const v${node} = ${value};`);
  }
  outputs.forEach((nodes, array) => {
    nodes.forEach((node, slot) => {
      each.push(`o${array}[i * ${nodes.length} + ${slot}] = v${node};`);
    });
  });
  const body = `${once.join("\n")}\nfor (let i = 0; i < count; i++) {\n${each.join("\n")}\n}`;
  return new Function("count", "z", "p", ...outputs.map((_, array) => `o${array}`), body) as Kernel;
}

/** `free` is the index of the parameter to differentiate by, or -1. */
export function compile({ graph, rates, delayLabels }: Equations, free: number): Dynamics {
  const present = rates.map((_, state) => graph.leaf("state", state, graph.zero));
  const past = graph.leaves(rates, "state").filter((node) => graph.entries[node].b !== graph.zero);
  const variables = [...present, ...past];
  const delays = [...new Set(past.map((node) => graph.entries[node].b))];
  const inputs = variables.map((node): Input => {
    const { a, b } = graph.entries[node];
    return { state: a, delay: delays.indexOf(b) };
  });

  const moving = free < 0 ? variables : [...variables, graph.leaf("parameter", free)];
  const seeds = new Map(moving.map((node, index) => [node, new Map([[index, graph.one]])]));
  const byParameter = variables.length;
  const first = gradients(graph, rates, seeds);
  if (first.reduce((sum, { size }) => sum + size, 0) > LIMITS.operations) throw tooComplex();
  const pattern = rates.map((_, row) => [row, row]);
  first.forEach((gradient, row) => {
    for (const column of gradient.keys())
      if (column !== row && column !== byParameter) pattern.push([row, column]);
  });
  const jacobian = pattern.map(([row, column]) => first[row].get(column) ?? graph.zero);
  const slopes = first.map((gradient) => gradient.get(byParameter) ?? graph.zero);
  const delaySlopes = gradients(graph, delays, seeds).map(
    (gradient) => gradient.get(byParameter) ?? graph.zero,
  );
  const delayKernel = generate(graph, [], [delays, delaySlopes]);

  const forms = lazy((): { leaves: Node[]; outputs: Node[] } => {
    const [u, v] = [0, 1].map((which) =>
      Array.from({ length: byParameter + 1 }, (_, index) => graph.leaf("direction", index, which)),
    );
    const by = (roots: readonly Node[], direction: readonly Node[]): Node[] =>
      along(graph, roots, new Map(moving.map((node, index) => [node, direction[index]])));
    const once = by(rates, u);
    return { leaves: [...variables, ...u, ...v], outputs: by([...once, ...by(once, u)], v) };
  });
  const higher = lazy(() => generate(graph, forms().leaves, [forms().outputs]));
  const higherRounding = lazy(() => roundingOf(graph, forms().leaves, forms().outputs));
  const rounding = lazy(() => roundingOf(graph, variables, rates));
  const denominators = divisorsOf(graph, rates);
  const divisorKernel = lazy(() => generate(graph, variables, [denominators]));
  const divisors = (z: Float64Array, p: Float64Array): Float64Array => {
    const out = new Float64Array(denominators.length);
    divisorKernel()(1, z, p, out);
    return out;
  };

  return {
    inputs,
    delayLabels: delays.map((node) => delayLabels.get(node) ?? "a delayed value"),
    rows: Int32Array.from(pattern, ([row]) => row),
    columns: Int32Array.from(pattern, ([, column]) => column),
    precision: Number.EPSILON,
    delays: (p, values, delaySlope) => delayKernel(1, p, p, values, delaySlope),
    evaluate: generate(graph, variables, [rates]),
    linearise: generate(graph, variables, [rates, jacobian, slopes]),
    divisors: denominators.length > 0 ? divisors : undefined,
    cornerAmong(points, p) {
      const corners = cornersOf(graph, rates);
      const kernel = generate(graph, variables, [corners.map(({ node }) => node)]);
      const values = points.map((z) => {
        const out = new Float64Array(corners.length);
        kernel(1, z, p, out);
        return out;
      });
      return corners.find((_, k) => values.some((out) => out[k] > 0) && values.some((out) => out[k] <= 0))
        ?.name;
    },
    rounding: (z, p) => rounding()(z, p),
    higherDerivatives(z, p, u, v = u) {
      const out = new Float64Array(2 * rates.length);
      higher()(1, joined(z, u, v), p, out);
      return out;
    },
    higherErrors: (z, p, u, v) => higherRounding()(joined(z, u, v), p),
  };
}

/** Makes a value when it is first needed. */
function lazy<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}

function joined(z: Float64Array, u: Float64Array, v: Float64Array): Float64Array {
  const all = new Float64Array(z.length + u.length + v.length);
  all.set(z);
  all.set(u, z.length);
  all.set(v, z.length + u.length);
  return all;
}
