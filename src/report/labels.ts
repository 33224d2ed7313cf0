// Places labels next to their points so that they cover neither each other nor, where possible, a curve.

export type Pixel = readonly [x: number, y: number];

export interface Box {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

export const LABEL_SIZE = 11;
const CHARACTER_WIDTH = 0.64 * LABEL_SIZE;
const MARKER_RADIUS = 4;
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

function around([x, y]: Pixel, halfWidth: number, halfHeight: number): Box {
  return { left: x - halfWidth, right: x + halfWidth, top: y - halfHeight, bottom: y + halfHeight };
}

export function within({ left, right, top, bottom }: Box, [x, y]: Pixel): boolean {
  return x >= left - 0.5 && x <= right + 0.5 && y >= top - 0.5 && y <= bottom + 0.5;
}

function overlap(a: Box, b: Box): boolean {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

/**
 * The centre for each label, in order of priority. A label with no free place gets none: its marker still shows its type.
 * `curves` are points along the lines of the figure.
 */
export function placeLabels(
  labels: readonly { readonly text: string; readonly anchor: Pixel }[],
  curves: readonly Pixel[],
  frame: Box,
): (Pixel | undefined)[] {
  const taken = labels.map(({ anchor }) => around(anchor, MARKER_RADIUS, MARKER_RADIUS));
  return labels.map(({ text, anchor }) => {
    if (!text) return undefined;
    const [halfWidth, halfHeight] = [(text.length * CHARACTER_WIDTH) / 2 + 1, LABEL_SIZE / 2 + 1];
    const [best] = DIRECTIONS.map(([dx, dy]) => {
      const gap = MARKER_RADIUS + (dx && dy ? 0.1 : 2.6);
      const centre: Pixel = [anchor[0] + dx * (halfWidth + gap), anchor[1] + dy * (halfHeight + gap)];
      const box = around(centre, halfWidth, halfHeight);
      return { centre, box, covered: curves.filter((point) => overlap(box, around(point, 0, 0))).length };
    })
      .filter(
        ({ box }) =>
          box.left > frame.left &&
          box.right < frame.right &&
          box.top > frame.top &&
          box.bottom < frame.bottom,
      )
      .filter(({ box }) => !taken.some((other) => overlap(box, other)))
      .sort((a, b) => a.covered - b.covered);
    if (best) taken.push(best.box);
    return best?.centre;
  });
}
