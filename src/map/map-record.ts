// The growing result of a map: gives ids, keeps each special point once, and knows where curves have crossed the cuts.
import type { Level } from "../continuation/curve.js";
import { PROMISED } from "../cycle/accuracy.js";
import { PREFIXES } from "../diagram/diagram-record.js";
import { type Outline, sameOrbit } from "../diagram/trace-cycles.js";
import { sameState } from "../diagram/trace-equilibria.js";
import type { CodimensionTwo } from "../equilibrium/locus.js";
import { brief } from "../errors.js";
import type { BifurcationMap, CurveType, MapCurve, MapEnd, MapPoint, MapSpecial } from "../io/map-results.js";
import { headerOf, varyOf } from "../io/results.js";
import { type System, significance } from "../model/system.js";
import type { LocusStep, MapSetting } from "./trace.js";

const MAP_PREFIXES: Record<CurveType | CodimensionTwo, string> = {
  ...PREFIXES,
  homoclinic: "HOM",
  "bogdanov-takens": "BT",
  cusp: "CP",
  "generalized-hopf": "GH",
  "zero-hopf": "ZH",
  "hopf-hopf": "HH",
};

/** Two points that agree this well are the same: in the parameters, and in their state or orbit. */
const SAME = { equilibrium: [1e-6, 1e-4], cycle: [1e-4, 2e-3] };

const isBroken = ({ reason }: MapEnd): boolean => reason === "failed" || reason === "step-limit";

export class MapRecord {
  readonly result: BifurcationMap;
  /** The points of the curves that lie on a cut. */
  private readonly crossings: { curve: MapCurve; point: MapPoint }[] = [];
  private readonly counts = new Map<string, number>();

  constructor(private readonly setting: MapSetting) {
    const { system } = setting;
    this.result = {
      ...headerOf("map", system),
      vary: varyOf(system.ranges),
      curves: [],
      special: [],
      at: [],
      stable: [],
      failures: [],
    };
  }

  nextId(type: keyof typeof MAP_PREFIXES): string {
    return `${MAP_PREFIXES[type]}${(this.counts.get(type) ?? 0) + 1}`;
  }

  /** Whether two points of curves of one type are the same. `system` has the sizes of the states. */
  same(system: System, type: CurveType, a: MapPoint, b: MapPoint, slack = 1): boolean {
    const [inPlane, inState] = SAME[a.state ? "equilibrium" : "cycle"].map((tolerance) => slack * tolerance);
    if (this.apart(a, b, inPlane)) return false;
    if (a.state)
      return (
        b.state !== undefined &&
        sameState(system, a.state, b.state, inState) &&
        Math.abs((a.omega ?? 0) - (b.omega ?? 0)) <= inState * (a.omega ?? 0)
      );
    const other = type === "homoclinic" ? { ...b, period: a.period } : b;
    return (
      sameOrbit(system, a as Outline, other as Outline, inState) &&
      Math.abs((a.angle ?? 0) - (b.angle ?? 0)) < 10 * inState
    );
  }

  liesOn(levels: readonly Level[], { values }: MapPoint): boolean {
    return levels.some(({ axis, value }) => values[this.setting.system.ranges[axis].name] === value);
  }

  /** The curve that has crossed a cut at this point. */
  curveThrough(system: System, type: CurveType, point: MapPoint): MapCurve | undefined {
    return this.crossings.find(
      (known) => known.curve.type === type && this.same(system, type, known.point, point),
    )?.curve;
  }

  /**
   * Takes the steps of each direction, the second only if it is needed, and adds them as one curve. Adds nothing if they
   * turn out to retrace a known curve. `home` is the line on which the curve would come back to its start.
   */
  add(
    system: System,
    type: CurveType,
    halves: readonly Iterable<LocusStep>[],
    home?: Level,
  ): MapCurve | undefined {
    const [ahead, behind]: LocusStep[][] = [[], []];
    for (const [k, half] of halves.entries()) {
      const steps = k === 0 ? ahead : behind;
      for (const step of half) {
        const known = this.liesOn(this.setting.levels, step.point)
          ? this.curveThrough(system, type, step.point)
          : undefined;
        // Several curves of one type may end at one special point.
        const met = step.special || step.point.special ? undefined : known;
        if (met && (steps.length === 0 || !(isBroken(met.start) || isBroken(met.end)))) return undefined;
        const closes =
          home &&
          steps.length > 3 &&
          this.liesOn([home], step.point) &&
          this.same(system, type, steps[0].point, step.point) &&
          this.heading(steps[0], steps[1], home) === this.heading(steps[steps.length - 1], step, home);
        const end: MapEnd | undefined = met
          ? { reason: "joins", message: `The curve goes on as ${met.id}.` }
          : closes
            ? { reason: "closed", message: "The curve is a closed loop." }
            : step.end;
        steps.push({ ...step, end });
        if (end) break;
      }
      if (ahead.at(-1)?.end?.reason === "closed") break;
    }
    // An orbit round both loops of a figure eight cannot be followed, and lies on the curve of either loop.
    const stuck =
      type === "homoclinic" &&
      ahead.length + behind.length < 6 &&
      isBroken(ahead[ahead.length - 1].end as MapEnd);
    if (
      stuck &&
      this.crossings.some(
        ({ curve, point }) => curve.type === type && !this.apart(point, ahead[0].point, SAME.cycle[0]),
      )
    )
      return undefined;
    const end = ahead[ahead.length - 1].end as MapEnd;
    const start =
      behind.at(-1)?.end ??
      (end.reason === "closed"
        ? { ...end }
        : { reason: "codimension-two", message: "The curve starts at a codimension-two point." });
    return this.enter(system, type, [...behind.slice(1).reverse(), ...ahead], start, end);
  }

  place({ values }: Pick<MapPoint, "values">): string {
    return Object.entries(values)
      .map(([name, value]) => `${name} = ${brief(value)}`)
      .join(", ");
  }

  warn(warning: string): void {
    if (!this.result.warnings.includes(warning)) this.result.warnings.push(warning);
  }

  fail(failure: string): void {
    if (!this.result.failures.includes(failure)) this.result.failures.push(failure);
  }

  private apart(a: MapPoint, b: MapPoint, tolerance: number): boolean {
    return this.setting.system.ranges.some((range) => {
      const [x, y] = [a.values[range.name], b.values[range.name]];
      return Math.abs(x - y) > tolerance * Math.min(range.high - range.low, significance(range, x));
    });
  }

  private heading(a: LocusStep, b: LocusStep, { axis }: Level): number {
    const { name } = this.setting.system.ranges[axis];
    return Math.sign(b.point.values[name] - a.point.values[name]);
  }

  private takeId(type: keyof typeof MAP_PREFIXES): string {
    const id = this.nextId(type);
    this.counts.set(type, (this.counts.get(type) ?? 0) + 1);
    return id;
  }

  private enter(
    system: System,
    type: CurveType,
    steps: readonly LocusStep[],
    start: MapEnd,
    end: MapEnd,
  ): MapCurve {
    const { result, setting } = this;
    const curve: MapCurve = { id: this.takeId(type), type, start, end, points: [] };
    steps.forEach(({ point: plain, special: found }, k) => {
      const special = found
        ? this.specialLike(system, found)
        : result.special.find(({ id }) => id === plain.special);
      const point = special ? { ...plain, special: special.id } : plain;
      if (special && !special.curves.includes(curve.id)) special.curves.push(curve.id);
      if (special && k === 0) start.special = special.id;
      if (special && k === steps.length - 1) end.special = special.id;
      curve.points.push(point);
      if (steps.length > 1 && this.liesOn(setting.levels, point)) this.crossings.push({ curve, point });
      const repeats =
        (k === 0 && start.reason === "joins") ||
        (k === steps.length - 1 && ["closed", "joins"].includes(end.reason));
      if (this.liesOn(setting.wanted, point) && !repeats) result.at.push({ type, curve: curve.id, ...point });
    });
    result.curves.push(curve);
    for (const edge of [start, end]) if (isBroken(edge)) this.fail(`Curve ${curve.id}: ${edge.message}`);
    this.review(curve);
    return curve;
  }

  private specialLike(system: System, found: NonNullable<LocusStep["special"]>): MapSpecial {
    const asPoint = ({ values, state, omegas }: typeof found): MapPoint => ({
      values,
      state,
      omega: omegas[0],
    });
    const known = this.result.special.find(
      (other) => other.type === found.type && this.same(system, "hopf", asPoint(other), asPoint(found), 30),
    );
    if (known) return known;
    const special = { id: this.takeId(found.type), ...found, curves: [] };
    this.result.special.push(special);
    return special;
  }

  private review({ id, points }: MapCurve): void {
    const { system, wanted } = this.setting;
    const rough = points.filter(({ error = 0 }) => !(error <= PROMISED.bifurcation));
    if (rough.length > 0) {
      const worst = Math.max(...rough.map(({ error = 0 }) => error)).toPrecision(1);
      this.warn(
        `Curve ${id}: at ${rough.length} of ${points.length} points, from ${this.place(rough[0])} on, the error may be up to ${worst} of the ranges. See "error".`,
      );
    }
    points.slice(1).forEach((point, k) => {
      const [a, b] = [points[k], point].map(({ values }) => system.placeOf(values));
      const skipped =
        point.period && wanted.find(({ axis, value }) => (a[axis] - value) * (b[axis] - value) < 0);
      if (skipped)
        this.warn(
          `Curve ${id} passes ${system.ranges[skipped.axis].name} = ${brief(skipped.value)} too close to its end to be solved there.`,
        );
    });
  }
}
