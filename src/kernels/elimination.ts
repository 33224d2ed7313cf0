// Gaussian elimination in the pattern and order of a plan, for a matrix of numbers or of small square blocks.
// A block lies column by column. Rows are exchanged only within a diagonal block.
import { invert } from "./dense.js";
import { DIAGONALS, NEIGHBOURS, ORDER, STARTS } from "./layout.js";
import { add, combineRows, copy, get, largest, set, subtractRows, whole } from "./machine.js";

/** An update that is this many times larger than the diagonal block it goes to would cost too many digits. */
const MAX_PIVOT_GROWTH: f64 = 1e4;

/** The first link of a state. Those of the next state follow its own. */
export function firstLink(plan: i32, state: i32): i32 {
  return whole(whole(plan, STARTS), state);
}

export function neighbour(plan: i32, link: i32): i32 {
  return whole(whole(plan, NEIGHBOURS), link);
}

/** C -= A B. */
function subtractBlocks(c: i32, a: i32, b: i32, order: i32): void {
  for (let j = 0; j < order * order; j += order) subtractRows(c + j, a, b + j, order);
}

/**
 * Leaves the inverse of each diagonal block, and that inverse times each block to its right. Returns 0 if the matrix needs
 * rows from other blocks as pivots. `work` holds twice `order` values.
 */
export function factorSparse(plan: i32, a: i32, order: i32, work: i32): i32 {
  const n = whole(plan, DIAGONALS);
  const area = order * order;
  const links = a + n * area;
  for (let k = 0; k < n; k++) {
    const pivot = whole(whole(plan, ORDER), k);
    const end = firstLink(plan, pivot + 1);
    if (invert(a + pivot * area, order, work + order, work) === 0) return 0;
    for (let link = firstLink(plan, pivot); link < end; link++) {
      for (let column = links + 2 * link * area, j = 0; j < order; j++, column += order) {
        combineRows(work, a + pivot * area, column, order);
        copy(column, work, order);
      }
    }
    for (let link = firstLink(plan, pivot); link < end; link++) {
      const i = neighbour(plan, link);
      const upper = links + 2 * link * area;
      if (
        !(
          largest(upper, area) * largest(upper + area, area) <=
          MAX_PIVOT_GROWTH * largest(a + i * area, area)
        )
      )
        return 0;
      subtractBlocks(a + i * area, upper + area, upper, order);
      for (let other = link + 1, own = firstLink(plan, i); other < end; other++) {
        while (neighbour(plan, own) !== neighbour(plan, other)) own++;
        subtractBlocks(links + 2 * own * area, upper + area, links + 2 * other * area, order);
        subtractBlocks(links + (2 * own + 1) * area, links + (2 * other + 1) * area, upper, order);
      }
    }
  }
  return 1;
}

/** Writes the solution to x, and spoils b. */
export function solveSparse(plan: i32, a: i32, order: i32, b: i32, x: i32): void {
  const n = whole(plan, DIAGONALS);
  const area = order * order;
  const links = a + n * area;
  const pivots = whole(plan, ORDER);
  const starts = whole(plan, STARTS);
  const neighbours = whole(plan, NEIGHBOURS);
  for (let k = 0; k < n; k++) {
    const pivot = whole(pivots, k);
    const own = x + pivot * order;
    combineRows(own, a + pivot * area, b + pivot * order, order);
    for (let link = whole(starts, pivot), end = whole(starts, pivot + 1); link < end; link++)
      subtractRows(b + whole(neighbours, link) * order, links + (2 * link + 1) * area, own, order);
  }
  for (let k = n - 1; k >= 0; k--) {
    const pivot = whole(pivots, k);
    for (let link = whole(starts, pivot), end = whole(starts, pivot + 1); link < end; link++)
      subtractRows(x + pivot * order, links + 2 * link * area, x + whole(neighbours, link) * order, order);
  }
}

/**
 * Factors a symmetric matrix of numbers, of which it reads the upper entries. Returns whether it is positive definite.
 * Unless x is 0, it then solves in place.
 */
export function solveDefinite(plan: i32, a: i32, x: i32): i32 {
  const n = whole(plan, DIAGONALS);
  for (let k = 0; k < n; k++) {
    const pivot = whole(whole(plan, ORDER), k);
    const end = firstLink(plan, pivot + 1);
    if (!(get(a + pivot) > 0)) return 0;
    for (let link = firstLink(plan, pivot); link < end; link++) {
      const i = neighbour(plan, link);
      const factor = get(a + n + 2 * link) / get(a + pivot);
      add(a + i, -factor * get(a + n + 2 * link));
      if (x !== 0) add(x + i, -factor * get(x + pivot));
      for (let other = link + 1, own = firstLink(plan, i); other < end; other++) {
        while (neighbour(plan, own) !== neighbour(plan, other)) own++;
        add(a + n + 2 * own, -factor * get(a + n + 2 * other));
      }
    }
  }
  for (let k = n - 1; k >= 0 && x !== 0; k--) {
    const pivot = whole(whole(plan, ORDER), k);
    let sum = get(x + pivot);
    for (let link = firstLink(plan, pivot); link < firstLink(plan, pivot + 1); link++)
      sum -= get(a + n + 2 * link) * get(x + neighbour(plan, link));
    set(x + pivot, sum / get(a + pivot));
  }
  return 1;
}
