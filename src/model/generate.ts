// An expression graph to straight-line JavaScript on flat arrays.
// The generated text holds only generated names, operators and numbers: nothing that a user wrote.
import { type Entry, type Graph, type Node, SPECIAL } from "./graph.js";

/** The arrays for the outputs are followed by the time of each row, if a formula reads it. */
export type Kernel<Source = Float64Array> = (
  count: number,
  z: Source,
  p: Float64Array,
  ...outputsAndTimes: (Float64Array | undefined)[]
) => void;

function operation({ op, a, b, operands }: Entry): string {
  if (op === "constant") return String(a);
  if (op === "parameter") return `p[${a}]`;
  if (op === "time") return "t ? t[i] : NaN";
  if (op === "guard") return `v${a} === 0 || v${b} === 0 ? 0 : v${a} * v${b}`;
  if (op === "less") return `v${a} < v${b} ? 1 : 0`;
  if (op.length === 1) return `v${a} ${op} v${b}`;
  return `${op in SPECIAL ? "special" : "Math"}.${op}(${operands.map((operand) => `v${operand}`).join(", ")})`;
}

/** What depends on parameters alone is computed once per call. `read` gives the code for the variable in a slot. */
function kernelOf<Source>(
  graph: Graph,
  variables: readonly Node[],
  outputs: readonly (readonly Node[])[],
  read: (slot: number) => string,
  once: string[] = [],
): Kernel<Source> {
  const slots = new Map(variables.map((node, slot) => [node, slot]));
  const varying = new Set(variables);
  const each: string[] = [];
  for (const node of graph.reachable(outputs.flat())) {
    const entry = graph.entries[node];
    if (entry.op === "time" || entry.operands.some((operand) => varying.has(operand))) varying.add(node);
    const slot = slots.get(node);
    (varying.has(node) ? each : once).push(
      `const v${node} = ${slot === undefined ? operation(entry) : read(slot)};`,
    );
  }
  outputs.forEach((nodes, array) => {
    nodes.forEach((node, slot) => {
      each.push(`o${array}[i * ${nodes.length} + ${slot}] = v${node};`);
    });
  });
  const body = `${once.join("\n")}\nfor (let i = 0; i < count; i++) {\n${each.join("\n")}\n}`;
  const names = ["special", "count", "z", "p", ...outputs.map((_, array) => `o${array}`), "t"];
  return new Function(...names, body).bind(undefined, SPECIAL);
}

/** Code that fills one array per list of outputs. It reads the variables row by row. */
export function generate(
  graph: Graph,
  variables: readonly Node[],
  outputs: readonly (readonly Node[])[],
): Kernel {
  return kernelOf(graph, variables, outputs, (slot) => `z[i * ${variables.length} + ${slot}]`);
}

/** The same, with an array for each variable. */
export function generateOnColumns(
  graph: Graph,
  variables: readonly Node[],
  outputs: readonly (readonly Node[])[],
): Kernel<readonly Float64Array[]> {
  const columns = variables.map((_, slot) => `const z${slot} = z[${slot}];`);
  return kernelOf(graph, variables, outputs, (slot) => `z${slot}[i]`, columns);
}

/** Makes a value when it is first needed. */
export function lazy<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}
