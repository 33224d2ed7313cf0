// The records through which kernels find their data: lists of whole numbers, with these fields.
import { whole } from "./machine.js";

/** A mesh starts with these sizes. The tables of its basis follow, each (degree + 1)² long, and then its breaks. */
export const STATES: i32 = 0;
export const DEGREE: i32 = 1;
export const INTERVALS: i32 = 2;
export const MESH_HEAD: i32 = 2;

/** The tables, as `Basis` describes them. `EDGE` holds the first columns of `AT_POINTS` and `SLOPES`, and `SPARE` is work space. */
export const NODES: i32 = 0;
export const LEADING: i32 = 1;
export const POINTS: i32 = 2;
export const AT_POINTS: i32 = 3;
export const SLOPES: i32 = 4;
export const NODE_SLOPES: i32 = 5;
export const PAIRING: i32 = 6;
export const SPECTRUM: i32 = 7;
export const EDGE: i32 = 8;
export const SPARE: i32 = 9;
/** The other columns of `SLOPES`, and those of `AT_POINTS` with the opposite sign, each as a row. */
export const NEW_SLOPES: i32 = 10;
export const NEW_VALUES: i32 = 11;
export const BREAKS: i32 = 12;

export function table(mesh: i32, which: i32): i32 {
  const size = whole(mesh, DEGREE) + 1;
  return mesh + MESH_HEAD + which * size * size;
}

/** The fields of a job, which is the linearised collocation problem of one orbit. */
export const MESH: i32 = 0;
export const INPUT_COUNT: i32 = 1;
export const DELAY_COUNT: i32 = 2;
export const ENTRY_COUNT: i32 = 3;
/** For each input of the model, its state and its delay; for each entry of its Jacobian, the row and the input. */
export const INPUT_STATES: i32 = 4;
export const INPUT_DELAYS: i32 = 5;
export const ROWS: i32 = 6;
export const COLUMNS: i32 = 7;
/** For each state: its place within an interval, whether it is a logarithm, and its unit. */
export const PLACES: i32 = 8;
export const LOGARITHMIC: i32 = 9;
export const UNITS: i32 = 10;
/** The vector u; the delays, then their slopes. */
export const ORBIT: i32 = 11;
export const DELAYS: i32 = 12;
/** What the model reads and writes, point by point. */
export const INPUTS: i32 = 13;
export const RATES: i32 = 14;
export const DERIVATIVES: i32 = 15;
export const RATE_SLOPES: i32 = 16;
/**
 * For each constant delay or channel, and each point, a tap of three whole numbers: the first node that is read, the number
 * of nodes, and the address of their weights. Those of the constant delays lie in `SHARES`.
 */
export const TAPS: i32 = 17;
export const SHARES: i32 = 18;
/** h T ∂g/∂(input) in units, by interval, entry and point. */
export const ENTRIES: i32 = 19;
/** Vectors of equations in units, by interval, place and point. Each equation is times the width of its interval. */
export const RESIDUAL: i32 = 20;
export const BY_PARAMETER: i32 = 21;
export const BY_PERIOD: i32 = 22;
/** For each break and state, the earliest node that the intervals from there on depend on. */
export const REACH: i32 = 23;
/** The diagonals on each side in the block of an interval, the length of its rows, and the blocks with their swaps. */
export const BAND: i32 = 24;
export const ROW_LENGTH: i32 = 25;
export const BLOCKS: i32 = 26;
export const SWAPS: i32 = 27;
/** Time 0 of the first state, in the perturbation. Each state has its history before it, and the next is `STRIDE` on. */
export const VALUES: i32 = 28;
export const STRIDE: i32 = 29;
export const WORK: i32 = 30;
/** For each state, whether it is algebraic. */
export const ALGEBRAIC: i32 = 31;
/** The first input that is a channel. For each channel and point, the derivative of its tap by the period. */
export const FIRST_CHANNEL: i32 = 32;
export const CHANNEL_SLOPES: i32 = 33;
/** The plan by which the blocks are eliminated, or 0 if they are banded or dense. */
export const PLAN: i32 = 34;
/** The room for the block of one interval, and the rows of responses in it. */
export const BLOCK_LENGTH: i32 = 35;
export const RESPONSES: i32 = 36;
export const JOB_FIELDS: i32 = 37;

/**
 * A plan of sparse elimination, with states named by their places. A matrix holds its diagonal and then, for each link, the
 * entry in the row of the earlier state and that in its column.
 */
export const DIAGONALS: i32 = 0;
export const LINK_COUNT: i32 = 1;
/** The states in the order of elimination; where the links of each start; for each link the later state, in that order. */
export const ORDER: i32 = 2;
export const STARTS: i32 = 3;
export const NEIGHBOURS: i32 = 4;
/** For each entry of the Jacobian, its place in a matrix, or -1 if the plan leaves it out. */
export const SLOTS: i32 = 5;
export const PLAN_FIELDS: i32 = 6;

/** Blocks up to this order are held as their inverses. */
export const LARGEST_INVERTED: i32 = 48;
