// The memory that the kernels work in, and the kernels themselves: WebAssembly where it runs, else the same source as JavaScript.
// The heap is a stack. A call that needs room for a moment takes it in a scope; a linearised orbit keeps its room until the next.
import { ComputationError } from "../errors.js";
import { binary } from "../kernels/binary.js";
import * as plain from "../kernels/index.js";
import { attach } from "../kernels/machine.js";

type Kernels = typeof plain;

/** The doubles in a page of WebAssembly memory. The first page holds the module's own tables. */
const PAGE = 8192;
/** The pages that the heap starts with. V8 counts them as allocated, and some megabytes would set off a full garbage collection. */
const FIRST_PAGES = 8;
/** Addresses in bytes must stay below 2³¹. */
const MAX_DOUBLES = 2 ** 28 - PAGE;

function instantiate(): (Kernels & { memory: WebAssembly.Memory }) | undefined {
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(binary())).exports as never;
  } catch {
    // There is no WebAssembly or no SIMD, or a limit on address space refuses the memory.
    return undefined;
  }
}

const compiled = instantiate();

export let kernels: Kernels = compiled ?? { ...plain };

/** Chooses the kernels, for tests and benchmarks. Returns whether they are WebAssembly. */
export function useWebAssembly(wanted: boolean): boolean {
  kernels = (wanted && compiled) || { ...plain };
  return kernels === compiled;
}

class Heap {
  /** Views of the whole heap. Any allocation may replace them. */
  doubles = new Float64Array(0);
  wholes = new Int32Array(0);
  /** The first free address. */
  private top = PAGE;
  private bottom = PAGE;
  /** Who holds the bottom of the stack. */
  owner?: object;

  /** Releases everything, for a new owner. */
  claim(owner: object): void {
    this.top = this.bottom;
    this.owner = owner;
  }

  /** Like `scoped`, for a user's function, which may itself compute. If it claims the heap, it gets the part that is free. */
  lent<Result>(work: () => Result): Result {
    const { bottom, top, owner } = this;
    this.bottom = top;
    try {
      return work();
    } finally {
      this.bottom = bottom;
      this.top = top;
      this.owner = owner;
    }
  }

  /** Does some work, and releases all that it has allocated, however it ends. The work must not `claim` the heap. */
  scoped<Result>(work: () => Result): Result {
    const { top } = this;
    try {
      return work();
    } finally {
      this.top = top;
    }
  }

  /** A copy of the `count` doubles that `write` puts at an address, in a scope of its own. */
  result(count: number, write: (out: number) => void): Float64Array {
    return this.scoped(() => {
      const out = this.allocate(count);
      write(out);
      return this.read(out, count);
    });
  }

  /** Room for `count` doubles, which is not cleared. */
  allocate(count: number): number {
    const at = this.top;
    const top = at + count + (count & 1);
    if (top > this.doubles.length) this.grow(top);
    this.top = top;
    return at;
  }

  zeros(count: number): number {
    const at = this.allocate(count);
    this.doubles.fill(0, at, at + count);
    return at;
  }

  put(values: ArrayLike<number>): number {
    const at = this.allocate(values.length);
    this.doubles.set(values, at);
    return at;
  }

  putWholes(values: ArrayLike<number>): number {
    const at = this.allocate((values.length + 1) >> 1);
    this.wholes.set(values, 2 * at);
    return at;
  }

  /** A copy. */
  read(at: number, count: number): Float64Array {
    return this.doubles.slice(at, at + count);
  }

  /** Valid until the next allocation. */
  view(at: number, count: number): Float64Array {
    return this.doubles.subarray(at, at + count);
  }

  private grow(needed: number): void {
    const pages = Math.ceil(
      Math.min(MAX_DOUBLES, Math.max(needed + (needed >> 1), FIRST_PAGES * PAGE)) / PAGE,
    );
    let buffer: ArrayBuffer;
    try {
      if (needed > MAX_DOUBLES) throw new RangeError();
      const more = compiled ? pages - compiled.memory.buffer.byteLength / (8 * PAGE) : 0;
      if (more > 0) compiled?.memory.grow(more);
      buffer = compiled?.memory.buffer ?? new ArrayBuffer(8 * PAGE * pages);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw new ComputationError(
        `the work needs ${Math.ceil(needed / 131072)} MB of memory, more than there is or than the limit of 2048 MB`,
      );
    }
    if (!compiled) new Float64Array(buffer).set(this.doubles);
    this.doubles = new Float64Array(buffer);
    this.wholes = new Int32Array(buffer);
    attach(buffer);
  }
}

export const heap = new Heap();
