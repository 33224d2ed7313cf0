import { brief, InputError } from "../errors.js";
import { quantityOf } from "../io/quantity.js";
import { type ReadOptions, readPoints } from "../io/read-points.js";
import type { Diagram, Header, Point } from "../io/results.js";
import { checkDiagram } from "../io/saved.js";
import { noteShare } from "../jobs/control.js";
import { checkOptions } from "../jobs/options.js";
import { bisect } from "../linalg/bisection.js";
import { lagrange } from "../linalg/lagrange.js";
import { VERSION } from "../version.js";

export interface CompareOptions extends ReadOptions {
  /** `period`, `multiplier`, or `min:x`, `max:x` or `amplitude:x` for a state x. */
  y: string;
}

export interface ComparedPoint {
  value: number;
  /** As read from the data. */
  y: number;
  /** The rest are null where no branch has this value of the parameter. */
  computed: number | null;
  /** `y` less `computed`. */
  deviation: number | null;
  branch: string | null;
  /** An estimate of the error of `computed` that comes from interpolating between the points of the branch. */
  interpolationError: number | null;
}

export interface Comparison extends Header<"compare", string, string> {
  vary: Diagram["vary"];
  y: string;
  /** The points that were measured against a branch. */
  count: number;
  maxDeviation: number | null;
  rmsDeviation: number | null;
  points: ComparedPoint[];
  /** The diagram, without the shapes and profiles of its orbits. */
  diagram: Diagram;
  failures: string[];
}

/** An axis spans this share of its values at least, so that the errors of a constant do not count as length. */
const FLAT = 1e-6;
/** A node within this share of a step from another would make the interpolation ill-conditioned. */
const CROWDED = 1 / 8;
/** Interpolation gets a warning if it rivals the largest deviation, and exceeds what can be read off a figure. */
const ROUGH = { ofDeviation: 1 / 3, ofValue: 1e-4 };

const UNMEASURED = { computed: null, deviation: null, branch: null, interpolationError: null };
const INTERPOLATED =
  "Interpolation between the diagram's points may be a large part of the deviations. Compute the diagram with --at for those values.";

/** A branch in the plane of the figure. `along` is the length of its polygon, with both axes scaled. */
interface Node {
  readonly x: number;
  readonly y: number;
  readonly along: number;
}

function polygon(points: readonly Point[], heights: readonly number[]): Node[] {
  // The period keeps apart points that a fold puts at one place in the figure.
  const axes = [
    points.map(({ value }) => value),
    heights,
    points.map((point) => ("period" in point ? Math.log(point.period) : 0)),
  ];
  const spans = axes.map(
    (axis, k) =>
      axis.reduce((a, b) => Math.max(a, b)) -
        axis.reduce((a, b) => Math.min(a, b)) +
        (k === 2 ? 1 : FLAT * Math.abs(axis[0])) || 1,
  );
  let along = 0;
  return points.map(({ value }, i) => {
    if (i > 0) along += Math.hypot(...axes.map((axis, k) => (axis[i] - axis[i - 1]) / spans[k]));
    return { x: value, y: heights[i], along };
  });
}

/** The height at x on the polynomial curve through some nodes, between the first two of them. */
function heightOn(nodes: readonly Node[], x: number): number {
  const places = nodes.map(({ along }) => along);
  const at = (s: number, axis: "x" | "y"): number =>
    nodes.reduce((sum, node, j) => sum + lagrange(places, j, s, node[axis]), 0);
  const passed = (s: number): boolean => at(s, "x") < x !== nodes[0].x < x;
  return at(bisect(passed, places[0], places[1])[0], "y");
}

/** Every height that a branch has at x, with the error of interpolating it. */
function heightsAt(nodes: readonly Node[], x: number): { computed: number; interpolationError: number }[] {
  return nodes.flatMap((a, i) => {
    if (a.x === x) return [{ computed: a.y, interpolationError: 0 }];
    const b = nodes[i + 1];
    if (!b || (a.x - x) * (b.x - x) >= 0) return [];
    const stencil = [a, b];
    const apart = (node: Node): boolean =>
      stencil.every((other) => Math.abs(other.along - node.along) > CROWDED * (b.along - a.along));
    for (const node of [nodes[i - 1], nodes[i + 2], nodes[i - 2], nodes[i + 3]])
      if (node && apart(node)) stencil.push(node);
    const computed = heightOn(stencil.slice(0, 4), x);
    const others = [stencil.slice(0, 3), stencil].map((some) => Math.abs(heightOn(some, x) - computed));
    return [{ computed, interpolationError: others[stencil.length > 4 ? 1 : 0] }];
  });
}

/** A computed diagram against points read off a figure: CSV text, or pairs of the parameter and the quantity. */
export function compare(
  result: Diagram,
  data: string | readonly (readonly [number, number])[],
  options: CompareOptions,
): Comparison {
  checkOptions(options, ["y", "decimal", "columns"]);
  checkDiagram(result);
  const quantity = quantityOf(options.y, result.stateNames);
  const [name] = Object.keys(result.vary);
  const pairs = typeof data === "string" ? readPoints(data, name, options) : data;
  if (
    !Array.isArray(pairs) ||
    pairs.length === 0 ||
    !pairs.every((pair) => pair?.length === 2 && pair.every(Number.isFinite))
  ) {
    throw new InputError("The data must be CSV text, or a list of pairs of finite numbers.");
  }
  const curves = result.branches.flatMap(({ id, points }) => {
    const heights = points.map(quantity).filter((height) => height !== undefined);
    return heights.length > 0 ? [{ id, nodes: polygon(points, heights) }] : [];
  });
  const points = pairs.map(([value, y]): ComparedPoint => {
    const [nearest] = curves
      .flatMap(({ id, nodes }) =>
        heightsAt(nodes, value).map((found) => ({ ...found, deviation: y - found.computed, branch: id })),
      )
      .sort((a, b) => Math.abs(a.deviation) - Math.abs(b.deviation));
    return { value, y, ...(nearest ?? UNMEASURED) };
  });

  const deviations = points.flatMap(({ deviation }) => (deviation === null ? [] : [Math.abs(deviation)]));
  const count = deviations.length;
  const maxDeviation = count > 0 ? deviations.reduce((a, b) => Math.max(a, b)) : null;
  const outside = points.filter(({ branch }) => branch === null);
  const notes: string[] = [];
  const words = `points are left out: no branch has their value of ${name}. The first is at ${brief(outside[0]?.value ?? 0)}.`;
  noteShare(notes, outside.length, points.length, words);
  const rough = points.some(
    ({ interpolationError, y }) =>
      (interpolationError ?? 0) >
      Math.max(ROUGH.ofDeviation * (maxDeviation ?? 0), ROUGH.ofValue * Math.abs(y)),
  );
  return {
    format: "hopfline.compare/1",
    version: VERSION,
    ...(result.name === undefined ? {} : { name: result.name }),
    ...(result.model === undefined ? {} : { model: result.model }),
    ...(result.language && { language: result.language }),
    parameters: result.parameters,
    stateNames: result.stateNames,
    start: result.start,
    vary: result.vary,
    y: options.y,
    count,
    maxDeviation,
    rmsDeviation: count > 0 ? Math.sqrt(deviations.reduce((sum, d) => sum + d * d, 0) / count) : null,
    points,
    diagram: JSON.parse(
      JSON.stringify({ ...result, at: [] }, (key, value) =>
        ["shape", "profile"].includes(key) && value?.t ? undefined : value,
      ),
    ),
    warnings: [...(count > 0 ? notes : []), ...(rough ? [INTERPOLATED] : [])],
    failures: count > 0 ? [] : notes,
  };
}
