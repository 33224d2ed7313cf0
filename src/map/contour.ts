// The lines in a rectangle at which a test changes its answer, by marching squares.
import { bisect } from "../linalg/bisection.js";
import type { Corner } from "./faces.js";

/** The cells along each side, which is about the resolution of a figure's smooth line, and the halvings of a cell's edge. */
const GRID = { cells: 32, halvings: 16 };

/** A test may have no answer at a place. No line passes beside such a place. */
export function contoursOf(
  test: (place: Corner) => boolean | undefined,
  low: Corner,
  high: Corner,
): Corner[][] {
  const side = GRID.cells + 1;
  const placeOf = (node: number): Corner =>
    [node % side, Math.floor(node / side)].map((k, axis) =>
      k === GRID.cells ? high[axis] : low[axis] + ((high[axis] - low[axis]) * k) / GRID.cells,
    ) as Corner;
  const answers = Array.from({ length: side * side }, (_, node) => test(placeOf(node)));
  const crossings = new Map<number, Corner>();
  const crossing = (from: number, to: number): Corner[] => {
    if (answers[from] === undefined || answers[to] !== !answers[from]) return [];
    const [a, b] = [placeOf(from), placeOf(to)];
    const at = (share: number): Corner => [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
    const key = from * answers.length + to;
    const found =
      crossings.get(key) ?? at(bisect((share) => test(at(share)) === answers[to], 0, 1, GRID.halvings)[1]);
    crossings.set(key, found);
    return [found];
  };
  const lines: Corner[][] = [];
  for (let node = 0; node < side * GRID.cells; node++) {
    if (node % side === GRID.cells) continue;
    const [right, above] = [node + 1, node + side];
    const ends = [
      crossing(node, right),
      crossing(node, above),
      crossing(right, above + 1),
      crossing(above, above + 1),
    ].flat();
    for (let k = 0; k + 1 < ends.length; k += 2) {
      const line = lines.find((other) => other.at(-1) === ends[k]);
      if (line) line.push(ends[k + 1]);
      else lines.push([ends[k], ends[k + 1]]);
    }
  }
  return lines;
}
