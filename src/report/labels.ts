// Places labels beside their points and curves. They never cover each other, a marker or the frame, and avoid the curves.

export type Pixel = readonly [x: number, y: number];

export interface Box {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

export interface Placed {
  readonly box: Box;
  /** The ends of a line from the marker to the label, or nothing if the label is beside it. */
  readonly leader: readonly Pixel[];
}

export const LABEL_SIZE = 11;
/** The reach of the largest marker. */
export const MARKER_RADIUS = 6;
/** Widths in units of the font size. They hold for DejaVu Serif, the widest font that stands in for Times. */
const WIDTHS: readonly [RegExp, number][] = [
  [/[ .,:;()′fijlt-]/, 0.41],
  [/[\da-ln-vx-z]/, 0.65],
  [/[ABCEFIJKLPRSTVXYZ]/, 0.77],
  [/[−DGHNOQU]/, 0.88],
];
const WIDEST = 1.03;
const DIRECTIONS: readonly Pixel[] = [
  [0, -1],
  [0, 1],
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
  [1, 0],
  [-1, 0],
];
/** The lengths of a leader. Each of its pixels is as bad as covering `LEADER_COST` pixels of curves. */
const [LEADERS, LEADER_COST] = [[12, 24, 36], 4];
/** The label of a curve lies this far from it. */
const BESIDE = 3;
/** Other curves keep the first of these distances from it that can be had, so that it is plain which is meant. */
const CLEARANCES = [16, 8, 4];
/** The places that are tried along a curve lie this far apart. A curve has a label if it is in view for `SHORTEST`. */
const [SPACING, SHORTEST] = [6, 24];

export function textWidth(text: string, size: number): number {
  return size * [...text].reduce((sum, c) => sum + (WIDTHS.find(([set]) => set.test(c))?.[1] ?? WIDEST), 0);
}

function around([x, y]: Pixel, halfWidth: number, halfHeight = halfWidth): Box {
  return { left: x - halfWidth, right: x + halfWidth, top: y - halfHeight, bottom: y + halfHeight };
}

export const centreOf = ({ left, right, top, bottom }: Box): Pixel => [
  (left + right) / 2,
  (top + bottom) / 2,
];

export function within({ left, right, top, bottom }: Box, [x, y]: Pixel): boolean {
  return x >= left - 0.5 && x <= right + 0.5 && y >= top - 0.5 && y <= bottom + 0.5;
}

function overlap(a: Box, b: Box): boolean {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

function distance({ left, right, top, bottom }: Box, [x, y]: Pixel): number {
  return Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));
}

const halfSize = (text: string): Pixel => [textWidth(text, LABEL_SIZE) / 2 + 1, LABEL_SIZE / 2 + 1];

/** A point of a line for about each pixel of its length, with the unit normal there. */
function* along(path: readonly Pixel[]): Generator<[at: Pixel, normal: Pixel]> {
  let ahead = 0;
  for (let k = 1; k < path.length; k++) {
    const [[x0, y0], [x1, y1]] = [path[k - 1], path[k]];
    const length = Math.hypot(x1 - x0, y1 - y0);
    if (!(length > 0)) continue;
    const [dx, dy] = [(x1 - x0) / length, (y1 - y0) / length];
    for (; ahead < length; ahead++)
      yield [
        [x0 + ahead * dx, y0 + ahead * dy],
        [dy, -dx],
      ];
    ahead -= length;
  }
}

/** The room that is left in a frame. Each call takes some, so the most important label comes first. */
export class Labels {
  private readonly placed: Placed[] = [];
  private readonly taken: Box[];
  private readonly width: number;
  /** For each pixel, the number from 1 of the curve that passes it, or -1 if several do. */
  private readonly ink: Int32Array;

  /** Each curve is a list of paths that are clipped to about the frame. */
  constructor(
    private readonly frame: Box,
    private readonly markers: readonly Pixel[],
    private readonly curves: readonly (readonly (readonly Pixel[])[])[],
  ) {
    this.taken = markers.map((at) => around(at, MARKER_RADIUS));
    this.width = Math.ceil(frame.right) + 2;
    this.ink = new Int32Array(this.width * (Math.ceil(frame.bottom) + 2));
    curves.forEach((paths, k) => {
      for (const path of paths)
        for (const [at] of along(path)) {
          const cell = Math.round(at[1]) * this.width + Math.round(at[0]);
          if (within(frame, at))
            this.ink[cell] = this.ink[cell] === 0 || this.ink[cell] === k + 1 ? k + 1 : -1;
        }
    });
  }

  /**
   * The place beside a marker that covers the least of the curves, and is not nearer to another marker. Failing that, a place
   * further off, with a `leader` from the marker to it.
   */
  atPoint(text: string, anchor: Pixel): Placed | undefined {
    const [halfWidth, halfHeight] = halfSize(text);
    // Markers that cover each other are one place.
    const others = this.markers.filter(([x, y]) => Math.hypot(x - anchor[0], y - anchor[1]) > MARKER_RADIUS);
    const candidates = [0, ...LEADERS].flatMap((length) =>
      DIRECTIONS.flatMap(([dx, dy]) => {
        const out = (reach: number): Pixel => [anchor[0] + dx * reach, anchor[1] + dy * reach];
        const slant = Math.hypot(dx, dy);
        const [x, y] = out(MARKER_RADIUS + (dx && dy ? 0.1 : 1) + length / slant);
        const box = this.inFrame([x + dx * halfWidth, y + dy * halfHeight], halfWidth, halfHeight);
        if (!this.isFree(box) || !within(this.frame, [x, y])) return [];
        const leader: Pixel[] = length > 0 ? [out(MARKER_RADIUS / slant), [x, y]] : [];
        const misleads = length
          ? [...along(leader)].some(([at]) => this.isCovered(at, others))
          : others.some((other) => distance(box, other) < distance(box, anchor) + 1);
        return misleads ? [] : [{ box, leader, cost: this.inkIn(box) + LEADER_COST * length }];
      }),
    );
    return this.take(candidates.sort((a, b) => a.cost - b.cost)[0]);
  }

  /** A place beside a curve that covers none, as near as may be to the middle of `paths`, which are parts of that curve. */
  atCurve(text: string, curve: number, paths = this.curves[curve]): Placed | undefined {
    const [halfWidth, halfHeight] = halfSize(text);
    const inView = paths.flatMap((path) => [...along(path)]).filter(([at]) => within(this.frame, at));
    if (inView.length < SHORTEST) return undefined;
    const offCentre = (k: number): number => Math.abs(k - inView.length / 2);
    const boxes = [...inView.keys()]
      .filter((k) => k % SPACING === SPACING / 2)
      .sort((a, b) => offCentre(a) - offCentre(b))
      .flatMap((k) =>
        [1, -1].map((side) => {
          const [[x, y], [dx, dy]] = inView[k];
          // The box touches the tangent, moved aside, with a corner, or with the middle of a side that is parallel to it.
          const shift = (part: number, half: number): number =>
            side * (part * BESIDE + half * Math.max(-1, Math.min(1, (part * half) / BESIDE)));
          return around([x + shift(dx, halfWidth), y + shift(dy, halfHeight)], halfWidth, halfHeight);
        }),
      )
      .filter((box) => this.inkIn(box, 0, 1) === 0 && this.isFree(box));
    for (const clearance of CLEARANCES) {
      const found = boxes.find((box) => {
        const wider = around(centreOf(box), halfWidth + clearance, halfHeight + clearance);
        return this.inkIn(wider, curve + 1, 1) === 0 && this.isFree(wider, box);
      });
      if (found) return this.take({ box: found, leader: [] });
    }
    return undefined;
  }

  /** The pixels of curves in a box, but for those of the curve with the number `own`. The count may stop at `enough`. */
  inkIn(box: Box, own = 0, enough = Infinity): number {
    const { frame, ink, width } = this;
    const [left, top] = [Math.max(box.left, frame.left), Math.max(box.top, frame.top)].map(Math.round);
    const [right, bottom] = [Math.min(box.right, frame.right), Math.min(box.bottom, frame.bottom)].map(
      Math.round,
    );
    let count = 0;
    for (let y = top; y <= bottom && count < enough; y++)
      for (let cell = y * width + left; cell <= y * width + right; cell++)
        if (ink[cell] !== 0 && ink[cell] !== own) count++;
    return count;
  }

  /** A box about a centre, moved as far as need be to lie within the frame. */
  private inFrame([x, y]: Pixel, halfWidth: number, halfHeight: number): Box {
    const { left, right, top, bottom } = this.frame;
    const between = (value: number, low: number, high: number, half: number): number =>
      Math.max(low + half + 2, Math.min(high - half - 2, value));
    return around(
      [between(x, left, right, halfWidth), between(y, top, bottom, halfHeight)],
      halfWidth,
      halfHeight,
    );
  }

  /** Whether nothing else lies in a box, and its `core` lies within the frame. */
  private isFree(box: Box, core = box): boolean {
    const { left, right, top, bottom } = this.frame;
    const inside =
      core.left > left + 1 && core.right < right - 1 && core.top > top + 1 && core.bottom < bottom - 1;
    return inside && !this.taken.some((other) => overlap(box, other));
  }

  private isCovered(at: Pixel, markers: readonly Pixel[]): boolean {
    return (
      this.placed.some(({ box }) => within(box, at)) ||
      markers.some(([x, y]) => Math.hypot(x - at[0], y - at[1]) < MARKER_RADIUS - 1)
    );
  }

  private take(label?: Placed): Placed | undefined {
    if (!label) return undefined;
    this.placed.push(label);
    this.taken.push(label.box, ...[...along(label.leader)].map(([at]) => around(at, 0.5)));
    return label;
  }
}
