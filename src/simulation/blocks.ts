// Lists of blocks in the heap. A block holds one quantity at the start of a step and at its seven stages.
import { heap } from "../linalg/heap.js";
import { STAGES } from "./radau.js";

/** Room for so many, which is not cleared. Each lies in one line of the cache. */
export const allocateBlocks = (count: number): number => (heap.allocate(8 * count + 8) + 7) & ~7;

export function zeroBlocks(count: number): number {
  const blocks = allocateBlocks(count);
  heap.doubles.fill(0, blocks, blocks + 8 * count);
  return blocks;
}

/** Copies so many blocks to a list that runs stage by stage. */
export function readStages(blocks: number, count: number, out: Float64Array): Float64Array {
  const { doubles } = heap;
  for (let k = 0; k < count; k++)
    for (let j = 0; j < STAGES; j++) out[j * count + k] = doubles[blocks + 8 * k + j + 1];
  return out;
}

export function writeStages(blocks: number, count: number, values: Float64Array): void {
  const { doubles } = heap;
  for (let k = 0; k < count; k++)
    for (let j = 0; j < STAGES; j++) doubles[blocks + 8 * k + j + 1] = values[j * count + k];
}

/** Copies the last stage of as many blocks as `out` holds. */
export function readLastStage(blocks: number, out: Float64Array): Float64Array {
  const { doubles } = heap;
  for (let k = 0; k < out.length; k++) out[k] = doubles[blocks + 8 * k + STAGES];
  return out;
}
