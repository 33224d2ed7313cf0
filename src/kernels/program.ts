// An interpreter for formulas on blocks. Each instruction serves all stages of a time step, so decoding it costs little.
// An instruction is four whole numbers: its code, and the places of its result and its operands, counted from a base.
import {
  addLanes,
  circularLanes,
  divideLanes,
  expLanes,
  fillLanes,
  guardLanes,
  multiplyLanes,
  scaleLanes,
  subtractLanes,
  tanhLanes,
} from "./lanes.js";
import { get, set, whole } from "./machine.js";

export const ADD: i32 = 0;
export const SUBTRACT: i32 = 1;
export const MULTIPLY: i32 = 2;
export const DIVIDE: i32 = 3;
/** In these two, the second operand is a single number. */
export const SCALE: i32 = 4;
export const FILL: i32 = 5;
export const COPY: i32 = 6;
export const GUARD: i32 = 7;
/** This has the sine as its result, and writes the cosine to the place of the second operand. */
export const CIRCULAR: i32 = 8;
export const EXPONENTIAL: i32 = 9;
export const TANH: i32 = 10;
export const SQUARE_ROOT: i32 = 11;
/** An operation that is left to the caller. */
export const OTHER: i32 = 12;

/** Performs the instructions from `first` on. Returns the index of one that the caller must perform, or else `count`. */
export function runProgram(program: i32, first: i32, count: i32, base: i32): i32 {
  for (let k = first; k < count; k++) {
    const code = whole(program, 4 * k);
    const y = base + whole(program, 4 * k + 1);
    const a = base + whole(program, 4 * k + 2);
    const b = base + whole(program, 4 * k + 3);
    if (code === ADD) addLanes(y, a, b);
    else if (code === SUBTRACT) subtractLanes(y, a, b);
    else if (code === SCALE) scaleLanes(y, get(b), a);
    else if (code === MULTIPLY) multiplyLanes(y, a, b);
    else if (code === FILL) fillLanes(y, get(b));
    else if (code === CIRCULAR) {
      if (circularLanes(y, b, a) === 0) return k;
    } else if (code === DIVIDE) divideLanes(y, a, b);
    else if (code === TANH) {
      if (tanhLanes(y, a) === 0) return k;
    } else if (code === EXPONENTIAL) {
      if (expLanes(y, a) === 0) return k;
    } else if (code === GUARD) guardLanes(y, a, b);
    else if (code === COPY) scaleLanes(y, 1, a);
    else if (code === SQUARE_ROOT) for (let j = 0; j < 8; j++) set(y + j, Math.sqrt(get(a + j)));
    else return k;
  }
  return count;
}
