// The values of a condition on the surface of cycles, and its gradient there by differences.

import { dot, shifted, weightedDot } from "../linalg/vector.js";
import type { CycleSample } from "./chart.js";
import { type Condition, criticalPair, type Probed } from "./conditions.js";
import { type Coordinates, Patch } from "./locus-patch.js";
import { type Anchor, type Surface, withinSlice } from "./locus-surface.js";

/** Differences aim at this change of the condition, up to the `longest`. From `central` on, curvature would spoil a one-sided one. */
const DIFFERENCE = { change: 2e-5, central: 1e-4, longest: 1e-3 };
/** The noise of a condition grows with its slope, so differences have these lengths at least: along the curve, and across it. */
const SHORTEST = { ahead: 2e-5, aside: 1e-6 };
/**
 * A secant serves as a difference if it changes the condition by so much and is no more `oblique` to
 * the curve than this.
 */
const SECANT = { least: 1e-6, most: 0.02, oblique: 2 };

/** A point on the surface or next to it. Each thing about it is computed when it is first asked for. */
export class Probe implements Probed {
  private linearised?: Patch;
  private directions?: Float64Array[];
  private sample?: CycleSample;

  /** `near` is an orbit close by, and `found` is told of this one. */
  constructor(
    private readonly surface: Surface,
    readonly at: Float64Array,
    readonly coordinates: Coordinates,
    private readonly near: CycleSample,
    private readonly found?: (orbit: CycleSample) => void,
  ) {}

  /** Whether its multipliers are at hand. */
  get known(): boolean {
    return this.sample !== undefined;
  }

  patch(): Patch {
    if (!this.linearised?.current) this.linearised = new Patch(this.surface, this.at, this.coordinates);
    return this.linearised;
  }

  frame(): Float64Array[] {
    this.directions ??= this.patch()
      .frame()
      .map(({ change }) => change);
    return this.directions;
  }

  orbit(): CycleSample {
    const { directions, near } = this;
    this.sample ??= this.patch().orbit(
      directions ? withinSlice(directions[0], directions[1], this.surface.free) : near.tangent,
      near,
    );
    this.found?.(this.sample);
    return this.sample;
  }

  /** A straight line leaves the surface, which spoils the multipliers where perturbations grow fast. There it returns first. */
  moved(offset: number, direction: Float64Array): Probe {
    const { surface, coordinates } = this;
    const orbit = this.orbit();
    const guess = shifted(this.at, offset, direction);
    const sensitive = orbit.floquet.sensitive;
    const at = sensitive ? surface.correct(guess, coordinates.rows[0], coordinates, this.patch()) : guess;
    return new Probe(surface, at, coordinates, orbit);
  }

  beside(offset: number): Probe {
    return this.moved(offset, this.frame()[1]);
  }

  multipliers(): CycleSample["floquet"]["multipliers"] {
    return this.orbit().floquet.multipliers;
  }
}

/** The area in the plane of the parameters that a unit area of the surface covers. Its sign is that for two `rows`, times an `orientation`. */
export function areaOf({ weights }: Surface, rows: readonly Float64Array[], orientation: number): Condition {
  return {
    geometric: true,
    of(probe) {
      const [e, d] = probe.frame();
      const [ee, ed, dd] = [
        weightedDot(weights, e, e),
        weightedDot(weights, e, d),
        weightedDot(weights, d, d),
      ];
      const sense = Math.sign(dot(rows[0], e) * dot(rows[1], d) - dot(rows[0], d) * dot(rows[1], e));
      const area = (e[0] * d[1] - e[1] * d[0]) * Math.sqrt((weights[0] * weights[1]) / (ee * dd - ed * ed));
      return orientation * sense * area;
    },
  };
}

/** How fast a condition and the critical cosine change along two directions. */
export interface Gradient {
  readonly rates: readonly number[];
  readonly spins: readonly number[];
}

/** At the first of some probes, which lie apart in the direction `sideways`. `ahead` is about the tangent, and `aside` is normal to it. */
export function gradientAt(
  surface: Surface,
  [base, ...earlier]: readonly Probe[],
  condition: Condition,
  [ahead, aside]: readonly Float64Array[],
  sideways: Float64Array,
  near: Pick<Anchor, "slope" | "cosine" | "orientation">,
): Gradient {
  const { locus, weights } = surface;
  const readingOf = (probe: Probe): number[] => [
    condition.of(probe),
    locus.kind === "torus" ? criticalPair(probe.multipliers(), near.cosine).cosine : 0,
  ];
  const between = (from: number[], to: number[], length: number): number[] =>
    from.map((x, k) => (to[k] - x) / length);
  const own = readingOf(base);
  const { change, central, longest } = DIFFERENCE;
  const slope = !near.orientation === !condition.geometric ? near.slope : 1;
  const differences = (v: Float64Array, shortest: number): number[] => {
    const length = Math.max(shortest, Math.min(longest, change / slope));
    const offsets = surface.offsetsAlong(base.at, v, length, length > central);
    const [from, to] = offsets.map((h) => (h === 0 ? own : readingOf(base.moved(h, v))));
    return between(from, to, offsets[1] - offsets[0]);
  };
  const byAhead = differences(ahead, SHORTEST.ahead);
  const [along, off] = [ahead, aside].map((v) => weightedDot(weights, v, sideways));
  const offsetOf = ({ at }: Probe): number => dot(base.coordinates.rows[1], shifted(at, -1, base.at));
  const before = earlier.find((probe) => {
    if (!(probe.known || condition.geometric) || Math.abs(offsetOf(probe)) < SHORTEST.aside) return false;
    const gap = Math.abs(condition.of(probe) - own[0]);
    return gap > SECANT.least * Math.min(1, slope) && gap < SECANT.most * Math.min(1, slope);
  });
  const byAside =
    before && Math.abs(along) < SECANT.oblique * off
      ? between(own, readingOf(before), offsetOf(before)).map((rate, k) => (rate - along * byAhead[k]) / off)
      : differences(aside, SHORTEST.aside);
  return { rates: [byAhead[0], byAside[0]], spins: [byAhead[1], byAside[1]] };
}
