// Whether an orbit meets a switch on a state at which the right-hand side jumps. Two cases that meet there make only a corner.
import { bisect } from "../linalg/bisection.js";
import { lagrange } from "../linalg/lagrange.js";
import { generate, lazy } from "./generate.js";
import { HISTORY, JUMPS, type Node } from "./graph.js";
import type { Equations } from "./scope.js";
import { type Level, levelsOf, pieceOf } from "./switching.js";

/** The arguments of f along one period of an orbit, at rising `times`. */
export interface Path {
  readonly args: Float64Array;
  readonly times: Float64Array;
  readonly period: number;
}

export interface Jumps {
  /** The name of a jump that the path meets. */
  among(path: Path, p: Float64Array): string | undefined;
}

/** Two cases that meet within this share of a rate's greatest value make no jump. They are compared after so many bisections. */
const JUMP = { least: 1e-7, bisections: 36 };
/** Between its points, a path is the polynomial through these neighbours of one. */
const NEIGHBOURS = [-2, -1, 0, 1, 2];

/** The time of the vertex of the parabola through three points. */
function vertexOf([a, b, c]: readonly number[], [x, y, z]: readonly number[]): number {
  const [left, right] = [(b - a) * (y - z), (b - c) * (y - x)];
  return b - ((b - a) * left - (b - c) * right) / (2 * (left - right));
}

/** `variables` are the arguments of f. Nothing, if no state makes it jump. */
export function jumpsOf(equations: Equations, variables: readonly Node[]): Jumps | undefined {
  const { graph, rates } = equations;
  if (!graph.reachable(rates).some((node) => JUMPS.includes(graph.entries[node].op))) return undefined;
  const known = new Set(variables);
  const isArgument = (node: Node): boolean => !HISTORY.includes(graph.entries[node].op) || known.has(node);
  const levels = levelsOf(equations).filter(
    ({ node, jump, ofState }) => jump && ofState && graph.reachable([node]).every(isArgument),
  );
  if (levels.length === 0) return undefined;
  const kernel = lazy(() => generate(graph, variables, [levels.map(({ node }) => node), rates]));
  const [width, n] = [variables.length, rates.length];
  return {
    among({ args, times, period }, p) {
      const count = times.length;
      const [values, all] = [levels.length, n].map((size) => new Float64Array(count * size));
      kernel()(count, args, p, values, all, times);
      const sizes = new Float64Array(n);
      for (let k = 0; k < all.length; k++) sizes[k % n] = Math.max(sizes[k % n], Math.abs(all[k]));
      const timeOf = (row: number): number => times[(row + count) % count] + period * Math.floor(row / count);
      const near = (row: number, time: number): Float64Array[] => {
        const places = NEIGHBOURS.map((j) => timeOf(row + j));
        const z = new Float64Array(width);
        NEIGHBOURS.forEach((j, m) => {
          const [share, first] = [lagrange(places, m, time), ((row + j + count) % count) * width];
          for (let k = 0; k < width; k++) z[k] += share * args[first + k];
        });
        const out = [levels.length, n].map((size) => new Float64Array(size));
        kernel()(1, z, p, ...out, Float64Array.of(time));
        return out;
      };
      const jumps = (level: Level, k: number, row: number): boolean => {
        const around = [row - 1, row, row + 1];
        const [x, y, z] = around.map((j) => values[((j + count) % count) * levels.length + k]);
        const own = pieceOf(level, y);
        const passed = (time: number): boolean => pieceOf(level, near(row, time)[0][k]) !== own;
        // An orbit first meets a level where it turns, between two points.
        const turns = (y - x) * (z - y) <= 0 && x !== z;
        const beyond =
          pieceOf(level, z) !== own ? timeOf(row + 1) : turns && vertexOf(around.map(timeOf), [x, y, z]);
        if (beyond === false || !passed(beyond)) return false;
        const timeAt = (share: number): number => times[row] + share * (beyond - times[row]);
        const [before, after] = bisect((share) => passed(timeAt(share)), 0, 1, JUMP.bisections).map(
          (share) => near(row, timeAt(share))[1],
        );
        return before.some((rate, i) => Math.abs(after[i] - rate) > JUMP.least * sizes[i]);
      };
      const met = levels.find((level, k) => times.some((_, row) => jumps(level, k, row)));
      return met && (met.whole ? "floor or mod" : "heav, sign, if or a comparison");
    },
  };
}
