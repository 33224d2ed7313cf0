// Formulas as instructions on blocks, for kernels/program.ts. The formulas of one equation stand together and spare blocks
// are used again, so that even a large network works within the cache.
import * as code from "../kernels/program.js";
import type { Formulas } from "../model/generate.js";
import type { Entry, Node } from "../model/graph.js";

const CODES: Partial<Record<Entry["op"], number>> = {
  "+": code.ADD,
  "-": code.SUBTRACT,
  "*": code.MULTIPLY,
  "/": code.DIVIDE,
  guard: code.GUARD,
  exp: code.EXPONENTIAL,
  tanh: code.TANH,
  sqrt: code.SQUARE_ROOT,
};

/** Its places count doubles from a base. The blocks of the variables come first, then that of the time, the outputs, and spare ones. */
export interface Program {
  readonly instructions: Int32Array;
  /** The operation of each instruction. */
  readonly operations: readonly Entry["op"][];
  readonly blocks: number;
  /** The formulas in the parameters alone. The value of the k-th stands k + 1 before the base. */
  readonly numbers: readonly Node[];
}

const NONE = -1;

/** Marks the nodes that depend on a variable or on the time. */
function varyingOf({ graph, variables }: Formulas, nodes: readonly Node[]): Uint8Array {
  const varying = new Uint8Array(graph.entries.length);
  for (const node of variables) varying[node] = 1;
  for (const node of nodes) {
    const { op, a, b, arity } = graph.entries[node];
    if (op === "time" || (arity > 0 && varying[a | 0]) || (arity > 1 && varying[b])) varying[node] = 1;
  }
  return varying;
}

/** The operations among the nodes, by the first row that needs them. */
function scheduled(
  entries: readonly Entry[],
  operations: readonly Node[],
  outputs: readonly Node[],
  rows: readonly number[],
): Node[] {
  const count = rows.reduce((most, row) => Math.max(most, row + 1), 0);
  const first = new Int32Array(entries.length).fill(count);
  for (let k = 0; k < outputs.length; k++) first[outputs[k]] = Math.min(first[outputs[k]], rows[k]);
  for (let k = operations.length - 1; k >= 0; k--) {
    const row = first[operations[k]];
    const { a, b, arity } = entries[operations[k]];
    first[a | 0] = Math.min(first[a | 0], row);
    if (arity > 1) first[b] = Math.min(first[b], row);
  }
  const byRow = Array.from({ length: count }, (): Node[] => []);
  for (const node of operations) byRow[first[node]].push(node);
  return ([] as Node[]).concat(...byRow);
}

/** `rows` gives the equation that each output belongs to. Spare blocks begin after room for so many outputs. */
export function programOf(
  formulas: Formulas,
  outputs: readonly Node[],
  rows: readonly number[],
  room: number,
): Program {
  const { graph, variables } = formulas;
  const { entries } = graph;
  const nodes = graph.reachable(outputs);
  const varying = varyingOf(formulas, nodes);
  const places = new Int32Array(entries.length).fill(NONE);
  for (let slot = 0; slot < variables.length; slot++) places[variables[slot]] = 8 * slot;
  for (const node of nodes) if (entries[node].op === "time") places[node] = 8 * variables.length;
  const computed = nodes.filter((node) => varying[node] && places[node] === NONE);
  const order = scheduled(entries, computed, outputs, rows);
  const firstOutput = variables.length + 1;
  for (let k = 0; k < outputs.length; k++)
    if (varying[outputs[k]] && places[outputs[k]] === NONE) places[outputs[k]] = 8 * (firstOutput + k);
  const uses = new Int32Array(entries.length);
  for (const node of order) {
    const { a, b, arity } = entries[node];
    uses[a | 0]++;
    if (arity > 1) uses[b]++;
  }

  const instructions = new Int32Array(4 * (2 * order.length + outputs.length));
  const operations: Entry["op"][] = [];
  const emit = (op: Entry["op"], own: number, y: number, a: number, b: number): void => {
    const at = 4 * (operations.push(op) - 1);
    instructions[at] = own;
    instructions[at + 1] = y;
    instructions[at + 2] = a;
    instructions[at + 3] = b;
  };
  const numbers: Node[] = [];
  const numbered = new Int32Array(entries.length);
  const numberOf = (node: Node): number => (numbered[node] ||= -numbers.push(node));
  let blocks = firstOutput + room;
  const firstSpare = 8 * blocks;
  const free: number[] = [];
  const blockOf = (node: Node): number => {
    if (places[node] !== NONE) return places[node];
    places[node] = free.pop() ?? 8 * blocks++;
    if (!varying[node]) emit("constant", code.FILL, places[node], 0, numberOf(node));
    return places[node];
  };
  const release = (node: Node): void => {
    if (--uses[node] === 0 && places[node] >= firstSpare) free.push(places[node]);
  };
  const [sines, cosines] = [new Int32Array(entries.length), new Int32Array(entries.length)];
  for (const node of order) {
    const { op, a } = entries[node];
    if (op === "sin" || op === "cos") (op === "sin" ? sines : cosines)[a | 0] = node;
  }
  const unused = 8 * blocks++;
  for (const node of order) {
    const { op, a, b, arity } = entries[node];
    if (op === "sin" || op === "cos") {
      // The first of the two that is met gives both.
      const [sine, cosine] = [sines[a | 0], cosines[a | 0]];
      if (sine || cosine)
        emit(
          "sin",
          code.CIRCULAR,
          sine ? blockOf(sine) : unused,
          places[a | 0],
          cosine ? blockOf(cosine) : unused,
        );
      sines[a | 0] = cosines[a | 0] = 0;
      release(a | 0);
      continue;
    }
    const first = op === "*" && !varying[a | 0] ? b : a | 0;
    const second = arity < 2 ? first : first === b ? a | 0 : b;
    const scales = op === "*" && !varying[second];
    const x = blockOf(first);
    const y = scales ? numberOf(second) : blockOf(second);
    release(first);
    if (arity > 1) release(second);
    emit(op, scales ? code.SCALE : (CODES[op] ?? code.OTHER), blockOf(node), x, y);
  }
  outputs.forEach((node, k) => {
    const place = 8 * (firstOutput + k);
    if (!varying[node]) emit("constant", code.FILL, place, 0, numberOf(node));
    else if (places[node] !== place) emit("constant", code.COPY, place, places[node], 0);
  });
  return { instructions: instructions.slice(0, 4 * operations.length), operations, blocks, numbers };
}
