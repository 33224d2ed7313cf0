// Finds the node with a given operation and arguments: a hash table with open addressing, which needs no key objects.
import type { Entry, Node } from "./graph.js";

const EMPTY = -1;
const number = new Float64Array(1);
const words = new Int32Array(number.buffer);

function hashOf(op: string, a: number, b: number): number {
  // All NaNs are one constant, and so are 0 and -0.
  number[0] = a || 0;
  let hash = op.length + 32 * op.charCodeAt(0);
  hash = Math.imul(hash ^ words[0], 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ words[1], 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 15) ^ b, 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

export class NodeTable {
  private slots = new Int32Array(256).fill(EMPTY);

  constructor(private readonly entries: readonly Entry[]) {}

  find(op: Entry["op"], a: number, b: number): Node | undefined {
    const node = this.slots[this.slotOf(op, a, b)];
    return node === EMPTY ? undefined : node;
  }

  /** Adds the newest node. The table stays at most half full. */
  add(newest: Node): void {
    const full = 2 * newest >= this.slots.length;
    if (full) this.slots = new Int32Array(4 * this.slots.length).fill(EMPTY);
    for (let node = full ? 0 : newest; node <= newest; node++) {
      const { op, a, b } = this.entries[node];
      this.slots[this.slotOf(op, a, b)] = node;
    }
  }

  private slotOf(op: Entry["op"], a: number, b: number): number {
    const mask = this.slots.length - 1;
    for (let slot = hashOf(op, a, b) & mask; ; slot = (slot + 1) & mask) {
      if (this.slots[slot] === EMPTY) return slot;
      const other = this.entries[this.slots[slot]];
      if (other.b === b && other.op === op && (other.a === a || Object.is(other.a, a))) return slot;
    }
  }
}
