// A large expression graph as a table of operations. Straight-line code of that size would take seconds to compile, and
// would never be optimised. Here, equal operations that do not depend on each other are one short loop.
import { type Entry, type Graph, type Node, operationOf } from "./graph.js";

/** The values in the places from `start` up to `end` come from the same operation. */
interface Run {
  readonly op: Entry["op"];
  readonly start: number;
  readonly end: number;
}

export class Tape {
  /** The value of each node, by its place. The variables come first, in their order. */
  readonly values: Float64Array;
  /** The places of each list of outputs. */
  private readonly outputs: Int32Array[];
  /** The places of the operands. For a parameter, the first is its index. */
  private readonly first: Int32Array;
  private readonly second: Int32Array;
  /** What depends on parameters alone, and the rest. */
  private readonly once: Run[] = [];
  private readonly each: Run[] = [];

  /** `nodes` are those that the outputs are built from, operands first. */
  constructor(
    { entries }: Graph,
    nodes: readonly Node[],
    variables: readonly Node[],
    outputs: readonly (readonly Node[])[],
  ) {
    const varying = new Uint8Array(entries.length);
    const [places, depths] = [new Int32Array(entries.length), new Int32Array(entries.length)];
    variables.forEach((node, slot) => {
      [varying[node], places[node]] = [1, slot];
    });
    // The nodes of each depth by their operation, apart for those that vary.
    const layers: Map<Entry["op"], Node[]>[][] = [[], []];
    for (const node of nodes) {
      if (varying[node]) continue;
      const { op, operands } = entries[node];
      varying[node] = Number(op === "time");
      for (const operand of operands) {
        varying[node] |= varying[operand];
        depths[node] = Math.max(depths[node], depths[operand] + 1);
      }
      layers[varying[node]][depths[node]] ??= new Map();
      const layer = layers[varying[node]][depths[node]];
      if (layer.get(op)?.push(node) === undefined) layer.set(op, [node]);
    }
    const size = variables.length + nodes.length;
    this.values = new Float64Array(size);
    [this.first, this.second] = [new Int32Array(size), new Int32Array(size)];
    let place = variables.length;
    [this.once, this.each].forEach((runs, k) => {
      for (const [op, members] of layers[k].flatMap((layer) => [...layer])) {
        if (op !== "constant") runs.push({ op, start: place, end: place + members.length });
        for (const node of members) {
          const { a, b } = entries[node];
          if (op === "constant") this.values[place] = a;
          else [this.first[place], this.second[place]] = [op === "parameter" ? a : places[a], places[b]];
          places[node] = place++;
        }
      }
    });
    this.outputs = outputs.map((list) => Int32Array.from(list, (node) => places[node]));
  }

  /** `load` writes the variables of a row to `values`. The arrays are those of a `Kernel`. */
  run(
    count: number,
    load: (row: number) => void,
    p: Float64Array,
    arrays: readonly (Float64Array | undefined)[],
  ): void {
    const { values, first, second, outputs } = this;
    const times = arrays[outputs.length];
    for (const run of this.once) perform(run, values, first, second, p, Number.NaN);
    for (let row = 0; row < count; row++) {
      load(row);
      const time = times ? times[row] : Number.NaN;
      for (const run of this.each) perform(run, values, first, second, p, time);
      for (let list = 0; list < outputs.length; list++) {
        const [places, out] = [outputs[list], arrays[list] as Float64Array];
        for (let k = 0, at = row * places.length; k < places.length; k++) out[at + k] = values[places[k]];
      }
    }
  }
}

/** The common operations have a loop of their own, which calls no unknown function. */
function perform(
  { op, start, end }: Run,
  v: Float64Array,
  a: Int32Array,
  b: Int32Array,
  p: Float64Array,
  time: number,
): void {
  if (op === "*") for (let k = start; k < end; k++) v[k] = v[a[k]] * v[b[k]];
  else if (op === "+") for (let k = start; k < end; k++) v[k] = v[a[k]] + v[b[k]];
  else if (op === "-") for (let k = start; k < end; k++) v[k] = v[a[k]] - v[b[k]];
  else if (op === "/") for (let k = start; k < end; k++) v[k] = v[a[k]] / v[b[k]];
  else if (op === "parameter") for (let k = start; k < end; k++) v[k] = p[a[k]];
  else if (op === "time") v[start] = time;
  else if (op === "sin") for (let k = start; k < end; k++) v[k] = Math.sin(v[a[k]]);
  else if (op === "cos") for (let k = start; k < end; k++) v[k] = Math.cos(v[a[k]]);
  else if (op === "exp") for (let k = start; k < end; k++) v[k] = Math.exp(v[a[k]]);
  else if (op === "tanh") for (let k = start; k < end; k++) v[k] = Math.tanh(v[a[k]]);
  else if (op === "guard")
    for (let k = start; k < end; k++) v[k] = v[a[k]] === 0 || v[b[k]] === 0 ? 0 : v[a[k]] * v[b[k]];
  else {
    const operation = operationOf(op);
    for (let k = start; k < end; k++) v[k] = operation(v[a[k]], v[b[k]]);
  }
}
