// Cuts a rectangle into faces that no given line passes through, by a sweep from the bottom to the top.
import { runsOf } from "../io/runs.js";

export type Corner = [x: number, y: number];

export interface Face {
  readonly corners: Corner[];
  /** A point well inside. */
  readonly centre: Corner;
  /** The same for all faces with the same line on the left, and the same on the right. */
  readonly between: string;
}

/** A piece of a line along which y rises. `at` is the segment that the sweep has reached. */
interface Chain {
  readonly line: number;
  readonly points: readonly Corner[];
  at: number;
}

interface Strip {
  readonly between: string;
  readonly left: Corner[];
  readonly right: Corner[];
  centre: Corner;
  room: number;
}

/** A corner within this share of the width from the line through its neighbours adds nothing. */
const STRAIGHT = 1e-9;
/** A face with less room than this lies between lines that differ only by rounding. */
const SLIVER = 1e-14;

function chainsOf(line: readonly Corner[], index: number): Chain[] {
  const segments = line
    .slice(1)
    .map((to, k) => ({ from: line[k], to, sense: Math.sign(to[1] - line[k][1]) }));
  return runsOf(segments, (a, b) => a.sense === b.sense).flatMap((run) => {
    const points = [run[0].from, ...run.map(({ to }) => to)];
    return run[0].sense === 0
      ? []
      : [{ line: index, points: run[0].sense > 0 ? points : points.reverse(), at: 0 }];
  });
}

function xOf({ points, at }: Chain, y: number): number {
  const [[x0, y0], [x1, y1]] = [points[at], points[at + 1]];
  return x0 + ((x1 - x0) * (y - y0)) / (y1 - y0);
}

/** The heights between two at which chains cross. */
function crossings(chains: readonly Chain[], bottom: number, top: number): number[] {
  const ends = chains.map((chain) => [xOf(chain, bottom), xOf(chain, top)]);
  return ends
    .flatMap((a, k) =>
      ends.slice(0, k).flatMap((b) => {
        const [below, above] = [a[0] - b[0], a[1] - b[1]];
        return below * above < 0 ? [bottom + ((top - bottom) * below) / (below - above)] : [];
      }),
    )
    .sort((a, b) => a - b);
}

/** Adds a corner to one side of a face, in place of the last if that lies on the way. */
function extend(side: Corner[], corner: Corner, width: number): void {
  const [a, b] = side.slice(-2);
  if (
    b &&
    Math.abs(a[0] + ((corner[0] - a[0]) * (b[1] - a[1])) / (corner[1] - a[1]) - b[0]) < STRAIGHT * width
  )
    side.pop();
  side.push(corner);
}

export function facesOf(
  lines: readonly (readonly Corner[])[],
  [left, bottom]: Corner,
  [right, top]: Corner,
): Face[] {
  const edges = [left, right].map((x): Corner[] => [
    [x, bottom],
    [x, top],
  ]);
  const chains = [...edges, ...lines].flatMap(chainsOf);
  const heights = [...new Set([...edges, ...lines].flatMap((line) => line.map(([, y]) => y)))].sort(
    (a, b) => a - b,
  );
  const flat = new Set(
    lines.flatMap((line) => line.flatMap(([, y], k) => (y === line[k + 1]?.[1] ? [y] : []))),
  );
  const strips: Strip[] = [];
  let open = new Map<string, Strip>();
  heights.slice(1).forEach((high, k) => {
    const low = heights[k];
    // A level piece of a line belongs to no chain, but no face may reach across it.
    if (flat.has(low)) open.clear();
    const active = chains.filter(({ points }) => points[0][1] <= low && points[points.length - 1][1] >= high);
    for (const chain of active) while (chain.points[chain.at + 1][1] < high) chain.at++;
    const levels = [low, ...crossings(active, low, high), high];
    levels.slice(1).forEach((to, j) => {
      const [from, middle] = [levels[j], (levels[j] + to) / 2];
      active.sort((a, b) => xOf(a, middle) - xOf(b, middle));
      const next = new Map<string, Strip>();
      active.slice(1).forEach((b, i) => {
        const a = active[i];
        const key = `${chains.indexOf(a)} ${chains.indexOf(b)}`;
        const strip = open.get(key) ?? {
          between: `${a.line} ${b.line}`,
          left: [[xOf(a, from), from]],
          right: [[xOf(b, from), from]],
          centre: [0, 0],
          room: 0,
        };
        if (!open.has(key)) strips.push(strip);
        next.set(key, strip);
        extend(strip.left, [xOf(a, to), to], right - left);
        extend(strip.right, [xOf(b, to), to], right - left);
        const room =
          Math.min(
            (xOf(b, middle) - xOf(a, middle)) / (right - left),
            (middle - strip.left[0][1]) / (top - bottom),
          ) *
          (to - from);
        if (room > strip.room)
          Object.assign(strip, { room, centre: [(xOf(a, middle) + xOf(b, middle)) / 2, middle] });
      });
      open = next;
    });
  });
  return strips
    .filter(({ room }) => room > SLIVER * (top - bottom))
    .map(({ left: up, right: down, centre, between }) => ({
      corners: [...up, ...down.reverse()],
      centre,
      between,
    }));
}

export function holds(corners: readonly Corner[], [x, y]: readonly number[]): boolean {
  const crossed = corners.filter(([x0, y0], k) => {
    const [x1, y1] = corners[(k + 1) % corners.length];
    return y0 > y !== y1 > y && x < x0 + ((x1 - x0) * (y - y0)) / (y1 - y0);
  });
  return crossed.length % 2 === 1;
}
