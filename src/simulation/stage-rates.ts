// The right-hand side and its Jacobian at all stages of a step, on blocks in the heap.
import { heap, kernels } from "../linalg/heap.js";
import { formulasOf, generate, type Kernel } from "../model/generate.js";
import { operationOf } from "../model/graph.js";
import type { Dynamics } from "../model/model.js";
import { readStages, writeStages, zeroBlocks } from "./blocks.js";
import { type Program, programOf } from "./program.js";
import { STAGES } from "./radau.js";

/** Each field is the address of a list of blocks. */
export interface StageRates {
  readonly inputs: number;
  readonly rates: number;
  readonly entries: number;
  /** Finds the rates from the inputs and, if `linearised`, the entries of the Jacobian. */
  evaluate(times: Float64Array, linearised: boolean): void;
}

/** Any model, through its own methods. */
function calledRates(dynamics: Dynamics, n: number, p: Float64Array): StageRates {
  const [width, count] = [dynamics.inputs.length, dynamics.rows.length];
  const [inputs, rates, entries] = [width, n, count].map((size) => zeroBlocks(size));
  const [z, f, jacobian, slope] = [width, n, count, n].map((size) => new Float64Array(STAGES * size));
  const evaluate = (times: Float64Array, linearised: boolean): void => {
    readStages(inputs, width, z);
    heap.lent(() =>
      linearised
        ? dynamics.linearise(STAGES, z, p, f, jacobian, slope, times)
        : dynamics.evaluate(STAGES, z, p, f, times),
    );
    writeStages(rates, n, f);
    if (linearised) writeStages(entries, count, jacobian);
  };
  return { inputs, rates, entries, evaluate };
}

interface Compiled extends Program {
  readonly findNumbers: Kernel;
}

/** The programs for the rates, and for those with the Jacobian. They serve all runs of a model. */
const programs = new WeakMap<Dynamics["linearise"], Compiled[]>();

function compiled({ linearise, rows }: Dynamics): Compiled[] | undefined {
  const formulas = formulasOf(linearise);
  if (!formulas || programs.has(linearise)) return programs.get(linearise);
  const [rates, jacobian] = formulas.outputs;
  const owners = [...rates.keys(), ...rows];
  const both = [rates, [...rates, ...jacobian]].map((outputs) => {
    const program = programOf(formulas, outputs, owners, owners.length);
    return { ...program, findNumbers: generate(formulas.graph, [], [program.numbers.toReversed()]) };
  });
  programs.set(linearise, both);
  return both;
}

/** Runs a program whose instructions are at an address, and performs the operations that the kernel leaves. */
function run({ instructions, operations }: Program, address: number, base: number): void {
  const count = operations.length;
  for (
    let k = kernels.runProgram(address, 0, count, base);
    k < count;
    k = kernels.runProgram(address, k + 1, count, base)
  ) {
    const { doubles } = heap;
    const operation = operationOf(operations[k]);
    const y = base + instructions[4 * k + 1];
    const a = base + instructions[4 * k + 2];
    const b = base + instructions[4 * k + 3];
    if (operations[k] === "sin") for (let j = 0; j <= STAGES; j++) doubles[b + j] = Math.cos(doubles[a + j]);
    for (let j = 1; j <= STAGES; j++) doubles[y + j] = operation(doubles[a + j], doubles[b + j]);
    doubles[y] = doubles[y + 1];
  }
}

/** Takes its room on the heap for good. The parameters `p` may change between calls. */
export function stageRates(dynamics: Dynamics, n: number, p: Float64Array): StageRates {
  const both = formulasOf(dynamics.evaluate) && compiled(dynamics);
  if (!both) return calledRates(dynamics, n, p);
  const addresses = both.map(({ instructions }) => heap.putWholes(instructions));
  const numbers = both.map((program) => new Float64Array(program.numbers.length));
  heap.allocate(Math.max(...numbers.map(({ length }) => length)));
  const inputs = zeroBlocks(Math.max(...both.map(({ blocks }) => blocks)));
  const time = inputs + 8 * dynamics.inputs.length;
  let known: Float64Array | undefined;
  const evaluate = (times: Float64Array, linearised: boolean): void => {
    let same = known !== undefined;
    for (let k = 0; known && k < p.length; k++) same &&= Object.is(known[k], p[k]);
    if (!same) {
      known = p.slice();
      for (const [k, { findNumbers }] of both.entries()) findNumbers(1, p, p, numbers[k]);
    }
    const which = Number(linearised);
    const { doubles } = heap;
    doubles.set(numbers[which], inputs - numbers[which].length);
    for (let j = 0; j <= STAGES; j++) doubles[time + j] = times[Math.max(0, j - 1)];
    run(both[which], addresses[which], inputs);
  };
  return { inputs, rates: time + 8, entries: time + 8 * (1 + n), evaluate };
}
