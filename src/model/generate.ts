// An expression graph to straight-line JavaScript on flat arrays.
// The generated text holds only generated names, operators and numbers: nothing that a user wrote.
import { type Entry, type Graph, type Node, SPECIAL } from "./graph.js";
import { Tape } from "./tape.js";

/** The arrays for the outputs are followed by the time of each row, if a formula reads it. */
export type Kernel<Source = Float64Array> = (
  count: number,
  z: Source,
  p: Float64Array,
  ...outputsAndTimes: (Float64Array | undefined)[]
) => void;

/** V8 optimises no function of more than about this many operations and outputs, so a `Tape` does such work. */
const LONGEST_CODE = 2500;

const isLong = (nodes: readonly Node[], outputs: readonly (readonly Node[])[]): boolean =>
  outputs.reduce((size, { length }) => size + length, nodes.length) > LONGEST_CODE;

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
  nodes: readonly Node[],
  variables: readonly Node[],
  outputs: readonly (readonly Node[])[],
  read: (slot: number) => string,
  once: string[] = [],
): Kernel<Source> {
  const slots = new Map(variables.map((node, slot) => [node, slot]));
  const varying = new Set(variables);
  const each: string[] = [];
  for (const node of nodes) {
    const entry = graph.entries[node];
    if (entry.op === "time" || entry.operands.some((operand) => varying.has(operand))) varying.add(node);
    const slot = slots.get(node);
    (varying.has(node) ? each : once).push(
      `const v${node} = ${slot === undefined ? operation(entry) : read(slot)};`,
    );
  }
  outputs.forEach((list, array) => {
    list.forEach((node, slot) => {
      each.push(`o${array}[i * ${list.length} + ${slot}] = v${node};`);
    });
  });
  const body = `${once.join("\n")}\nfor (let i = 0; i < count; i++) {\n${each.join("\n")}\n}`;
  const names = ["special", "count", "z", "p", ...outputs.map((_, array) => `o${array}`), "t"];
  return new Function(...names, body).bind(undefined, SPECIAL);
}

/** Lists of formulas in some variables. */
export interface Formulas {
  readonly graph: Graph;
  readonly variables: readonly Node[];
  readonly outputs: readonly (readonly Node[])[];
}

const sources = new WeakMap<object, Formulas>();

/** What a function computes, if it came from `generate`. */
export const formulasOf = (kernel: object): Formulas | undefined => sources.get(kernel);

/** Code that fills one array per list of outputs. It reads the variables row by row. */
export function generate(
  graph: Graph,
  variables: readonly Node[],
  outputs: readonly (readonly Node[])[],
): Kernel {
  const width = variables.length;
  const nodes = lazy(() => graph.reachable(([] as Node[]).concat(...outputs)));
  const long = lazy(() => new Tape(graph, nodes(), variables, outputs));
  const kernel: Kernel =
    isLong([], outputs) || isLong(nodes(), outputs)
      ? (count, z, p, ...arrays) =>
          long().run(count, (row) => long().values.set(z.subarray(row * width, (row + 1) * width)), p, arrays)
      : kernelOf(graph, nodes(), variables, outputs, (slot) => `z[i * ${width} + ${slot}]`);
  sources.set(kernel, { graph, variables, outputs });
  return kernel;
}

/** The same, with an array for each variable. */
export function generateOnColumns(
  graph: Graph,
  variables: readonly Node[],
  outputs: readonly (readonly Node[])[],
): Kernel<readonly Float64Array[]> {
  const nodes = graph.reachable(outputs.flat());
  if (!isLong(nodes, outputs)) {
    const columns = variables.map((_, slot) => `const z${slot} = z[${slot}];`);
    return kernelOf(graph, nodes, variables, outputs, (slot) => `z${slot}[i]`, columns);
  }
  const tape = new Tape(graph, nodes, variables, outputs);
  const load = (z: readonly Float64Array[], row: number): void => {
    for (let slot = 0; slot < variables.length; slot++) tape.values[slot] = z[slot][row];
  };
  return (count, z, p, ...arrays) => tape.run(count, (row) => load(z, row), p, arrays);
}

/** Makes a value when it is first needed. */
export function lazy<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}
