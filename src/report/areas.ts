// The shaded areas of a figure, as SVG.
import type { Box, Pixel } from "./labels.js";
import { clippedPolygon } from "./paths.js";

export type Polygon = readonly Pixel[];

/** A flat colour, and a texture that tells it from others in greyscale. */
export interface Shade {
  readonly fill: string;
  readonly texture?: { readonly kind: keyof typeof TEXTURES; readonly colour: string };
}

export interface Area {
  readonly shade: Shade;
  /** They may touch and overlap. */
  readonly polygons: readonly Polygon[];
  /** If given, only the part that also lies in one of these is shaded. */
  readonly within?: readonly Polygon[];
}

/** Tiles of 8 by 8 pixels. */
const TEXTURES = {
  dots: (colour: string): string =>
    [2, 6].map((at) => `<circle cx="${at}" cy="${at}" r="0.75" fill="${colour}"/>`).join(""),
  stripes: (colour: string): string =>
    `<path d="M-1,1L1,-1M-1,9L9,-1M7,9L9,7" stroke="${colour}" stroke-width="1.2"/>`,
};

/**
 * Polygons as one path, which has no seams where they touch. They all run the same way round, so that overlaps do not cancel.
 * Hundredths of a pixel leave no visible gap where a corner of one lies on the side of another.
 */
function pathOf(polygons: readonly Polygon[]): string {
  return polygons
    .filter((corners) => corners.length > 2)
    .map((corners) => {
      const area = corners.reduce((sum, [x, y], k) => {
        const [nextX, nextY] = corners[(k + 1) % corners.length];
        return sum + x * nextY - nextX * y;
      }, 0);
      const texts = corners.map((corner) => corner.map((x) => Number(x.toFixed(2))).join());
      return `M${(area < 0 ? texts.reverse() : texts).join("L")}Z`;
    })
    .join("");
}

/** Figures that share a page share their ids, so an id is made from what it stands for. */
function idOf(text: string): string {
  let hash = 0;
  for (let k = 0; k < text.length; k++) hash = (Math.imul(hash, 31) + text.charCodeAt(k)) >>> 0;
  return `shade-${hash.toString(36)}`;
}

/** Areas in pixels, the lowest first, cut off at the edge of a box. */
export function areasSvg(areas: readonly Area[], box: Box): string {
  const definitions = new Set<string>();
  const define = (tag: string, attributes: string, content: string): string => {
    definitions.add(`<${tag} id="${idOf(content)}"${attributes}>${content}</${tag}>`);
    return `url(#${idOf(content)})`;
  };
  const inBox = (polygons: readonly Polygon[]): string =>
    pathOf(polygons.map((corners) => clippedPolygon(corners, box)));
  const shapes = areas.flatMap(({ shade: { fill, texture }, polygons, within }) => {
    const [path, mask] = [inBox(polygons), within && inBox(within)];
    if (path === "" || mask === "") return [];
    const clip = mask ? ` clip-path="${define("clipPath", "", `<path d="${mask}"/>`)}"` : "";
    const tile = ' width="8" height="8" patternUnits="userSpaceOnUse"';
    const pattern = texture ? [define("pattern", tile, TEXTURES[texture.kind](texture.colour))] : [];
    return [fill, ...pattern].map((paint) => `<path d="${path}" fill="${paint}"${clip}/>`);
  });
  return (definitions.size > 0 ? `<defs>${[...definitions].join("")}</defs>` : "") + shapes.join("");
}
