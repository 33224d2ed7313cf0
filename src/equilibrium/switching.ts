// The other branches through a branch point. All of them are tangent to the kernel of the Jacobian by (p, x).
// At a simple point the one other tangent is known exactly. At a degenerate or multiple one it is sought:
// a plane parallel to the known branch, a little to one side of it, cuts each of the others and not that one.
import { correct } from "../continuation/corrector.js";
import { attempt } from "../errors.js";
import { Random } from "../linalg/random.js";
import { addScaled, dot, norm, product, scale, shifted } from "../linalg/vector.js";
import { type Direction, weakestUpTo } from "../linalg/weakest.js";
import type { Free, System } from "../model/system.js";
import { ALONG_BOUNDARY, EquilibriumChart, type EquilibriumSample, INDICATOR } from "./chart.js";
import { type CrossingBranch, crossingNear, VANISHING } from "./crossing.js";
import { linearisedAt } from "./linearisation.js";

/** Distances of the plane from the branch point, tried in turn. */
const OFFSETS = [1e-4, 1e-6, 1e-2];
/** Where a symmetry makes the kernel larger, only terms of high order may single out the branches: look further out. */
const WIDE_OFFSET = 0.2;
/** A branch at a small angle to the known one cuts that plane too far away, and needs a nearer one. */
const MULTIPLE_OFFSETS = [WIDE_OFFSET, WIDE_OFFSET / 10];
/** Seeded directions tried for each dimension of the kernel beyond the second. */
const DIRECTIONS = 40;
/** The directions of this many states are tried, spread over all. */
const SINGLE_STATES = 64;
/** Sums and differences are tried of this many states, since their number grows as its square. */
const PAIRED_STATES = 10;
/** Unit tangents with a larger inner product belong to the same branch. */
const SAME_LINE = 0.995;
/** The kernel holds the singular values within this factor of the second. */
const KERNEL_SPREAD = 100;
/** A shorter part of a direction across the known branch is rounding. */
const LEAST_ACROSS = 1e-6;
/** A root below this share of the margin for roots is one of those that are zero at the point. */
const ZERO_ROOT = 1e-6;
/** A branch with less `slope` may keep the parameter constant. It does if that has less `drift` at all these `offsets`. */
const VERTICAL = { slope: 1e-4, drift: 1e-12, offsets: [1, -1, 0.1, -0.1] };

export class BranchSwitching {
  /** The dimension of the kernel: 2 at a simple branch point. */
  readonly dimension: number;
  /** The unit tangents, in scaled coordinates, of the branches that no one has followed yet. */
  private readonly open: Float64Array[] = [];
  private readonly chart: EquilibriumChart;
  private readonly known: Float64Array;
  /** At a simple point: the sign of the branch indicator on the other branch, going away from the point. */
  private readonly outward?: number;

  constructor(
    private readonly system: System,
    private readonly range: Free,
    readonly sample: EquilibriumSample,
  ) {
    const { u, tangent } = sample;
    this.chart = new EquilibriumChart(system, range, u);
    const { units } = this.chart;
    const crossing = crossingNear(system, u, units, sample.regularity);
    if (crossing) {
      const closeness = ({ line }: CrossingBranch): number => Math.abs(dot(line, this.scaled(tangent)));
      const [known, other] = crossing.branches.toSorted((a, b) => closeness(b) - closeness(a));
      this.dimension = 2;
      this.known = known.line;
      this.open.push(other.line);
      this.outward = other.outward;
      return;
    }
    const size = u.length;
    const jacobian = linearisedAt(system, u).inUnits(units);
    const negligible = (directions: readonly Direction[]): number =>
      Math.max(KERNEL_SPREAD * directions[1].gain, VANISHING * sample.regularity);
    const directions = weakestUpTo(jacobian, negligible);
    const kernel = directions
      .filter(({ gain }) => gain <= negligible(directions))
      .map(({ vector }) => vector);
    this.dimension = kernel.length;
    // The tangent at a singular point is only a guess, and its part outside the kernel is error.
    const guess = this.scaled(tangent);
    const known = kernel.reduce(
      (sum, vector) => addScaled(sum, dot(vector, guess), vector),
      new Float64Array(size),
    );
    this.known = scale(known, 1 / norm(known));

    const random = new Random();
    const axes = Array.from({ length: this.dimension > 2 ? Math.min(size, SINGLE_STATES + 1) : 0 }, (_, i) =>
      kernel.map(
        (vector) => vector[i <= PAIRED_STATES ? i : Math.floor(i * Math.max(1, (size - 1) / SINGLE_STATES))],
      ),
    );
    const mixes = Array.from({ length: 1 + DIRECTIONS * (this.dimension - 2) }, () =>
      kernel.map(() => random.next()),
    );
    // The branches of a symmetry lie along a state, or along the sum or the difference of two.
    const diagonals = axes
      .slice(1, PAIRED_STATES + 1)
      .flatMap((axis, i) =>
        axes
          .slice(1, i + 1)
          .flatMap((other) => [1, -1].map((sign) => axis.map((x, j) => other[j] + sign * x))),
      );
    for (const mix of [...axes, ...diagonals, ...mixes]) {
      const side = kernel.reduce((sum, vector, j) => addScaled(sum, mix[j], vector), new Float64Array(size));
      const length = norm(addScaled(side, -dot(side, this.known), this.known));
      const line = length > LEAST_ACROSS ? this.lineAcross(scale(side, 1 / length)) : undefined;
      if (line && this.open.every((other) => Math.abs(dot(other, line)) < SAME_LINE)) this.open.push(line);
    }
  }

  /** Notes that a branch with this tangent has been followed through the point. */
  cover(tangent: Float64Array): void {
    const line = this.scaled(tangent);
    const closeness = (other: Float64Array): number => Math.abs(dot(other, line));
    const least = Math.max(closeness(this.known), this.dimension > 2 ? SAME_LINE : 0);
    const index = this.open.findIndex((other) => closeness(other) > least);
    if (index >= 0) this.open.splice(index, 1);
  }

  /** Notes that the one other branch of a simple branch point has been followed. */
  coverAll(): void {
    if (this.dimension === 2) this.open.length = 0;
  }

  /** Whether a branch that is still open has a point within the range and the domain. */
  get leadsInside(): boolean {
    return this.open.some((line) => this.startsAlong(line).length > 0);
  }

  /** The starts, one for each allowed sense, of a branch that no one has followed. Nothing when all are done. */
  take(): EquilibriumSample[] | undefined {
    const line = this.open.pop();
    return line && this.startsAlong(line);
  }

  private startsAlong(line: Float64Array): EquilibriumSample[] {
    const { sample, system, range } = this;
    const { u } = sample;
    const onBound = u[0] === range.low || u[0] === range.high;
    if (onBound && Math.abs(line[0]) < VERTICAL.slope && this.staysAtValue(line)) return [];
    const extinct = (i: number): boolean => i > 0 && system.positive[i - 1] && u[i] === 0;
    const indicators = sample.indicators.map((indicator, k) => {
      const root = sample.roots[k - INDICATOR.roots];
      const vanishes = root ? Math.hypot(...root) < ZERO_ROOT * -sample.floor : k !== INDICATOR.domain;
      return vanishes ? { value: 0, noise: indicator.noise } : indicator;
    });
    return [1, -1]
      .map((sense) =>
        line.map((x, i) => (i > 0 && u[i] === 0 && Math.abs(x) < ALONG_BOUNDARY ? 0 : sense * x)),
      )
      .filter((heading) => heading.every((x, i) => x >= 0 || !extinct(i)))
      .sort((a, b) => b[0] - a[0])
      .map((heading) => ({
        ...sample,
        tangent: product(heading, this.chart.units),
        indicators,
        singular: true,
        outward: this.outward,
        multiple: this.dimension > 2,
        firstStep: this.dimension > 2 ? WIDE_OFFSET : undefined,
      }));
  }

  /** Whether a branch keeps the parameter constant, as it does where a rate is zero and equilibria are not isolated. */
  private staysAtValue(line: Float64Array): boolean {
    const { u } = this.sample;
    const direction = product(line, this.chart.units);
    const far = VERTICAL.offsets.map((offset) => this.cut(shifted(u, offset, direction), direction));
    return far.every((point) => !point || Math.abs(point[0] - u[0]) < VERTICAL.drift * this.chart.units[0]);
  }

  /** The equilibrium near a guess, in the plane through it across a direction. */
  private cut(guess: Float64Array, direction: Float64Array): Float64Array | undefined {
    const point = attempt(() => correct(this.chart, guess, product(direction, this.chart.weights)));
    return point?.every((x, i) => Math.abs(x - guess[i]) < this.chart.units[i]) ? point : undefined;
  }

  private scaled(vector: Float64Array): Float64Array {
    const result = vector.map((x, i) => x / this.chart.units[i]);
    return scale(result, 1 / norm(result));
  }

  /** The tangent of the branch that cuts the planes on both sides of the known one. */
  private lineAcross(side: Float64Array): Float64Array | undefined {
    const { u } = this.sample;
    const direction = product(side, this.chart.units);
    const distances = this.dimension > 2 ? MULTIPLE_OFFSETS : OFFSETS;
    for (const offset of distances.flatMap((distance) => [distance, -distance])) {
      const ahead = this.cut(shifted(u, offset, direction), direction);
      if (!ahead) continue;
      const opposite = u.map((x, i) => 2 * x - ahead[i]);
      // A pitchfork bends to the same side in both senses, so its other half is the mirror image in the known branch.
      const along = dot(
        this.known,
        ahead.map((x, i) => (x - u[i]) / this.chart.units[i]),
      );
      const mirrored = shifted(opposite, 2 * along, product(this.known, this.chart.units));
      const behind = this.cut(opposite, direction) ?? this.cut(mirrored, direction) ?? u;
      return this.scaled(ahead.map((x, i) => x - behind[i]));
    }
    return undefined;
  }
}
