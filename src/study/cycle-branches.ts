// The cycles of a diagram: from Hopf points, period doublings and branch points, and from orbits found in other ways.
import type { CycleStart } from "../cycle/chart.js";
import { crossingFrom, doubledFrom, reversedCycle } from "../cycle/switching.js";
import { analyseHopf, type Hopf } from "../equilibrium/normal-form.js";
import { sampleAt } from "../equilibrium/start.js";
import { ComputationError } from "../errors.js";
import { significance } from "../model/system.js";
import type { EquilibriumBranches } from "./equilibrium-branches.js";
import type { Ledger } from "./ledger.js";
import type { Setting } from "./options.js";
import type { Branch, CycleBifurcation, CyclePoint, End, Special } from "./results.js";
import { birthAt, SAME_ORBIT, sameOrbit, type TracedCycle, traceCycles } from "./trace-cycles.js";
import { hopfPoint } from "./trace-equilibria.js";

type OnCycle = Special & CycleBifurcation;

const NAMES = { hopf: "Hopf point", "period-doubling": "period doubling", "branch-point": "branch point" };

export const MULTIPLE =
  "the point is multiple. Break the symmetry slightly, or reduce the model to one pattern";

export class CycleBranches {
  /** The engine's own form of the orbit at each special point, and at each end with an infinite period. */
  readonly orbits = new Map<Special | End, CycleStart>();
  /** The special points that a branch of cycles starts or ends at. */
  private readonly served = new Set<Special>();
  /** How many doublings lie behind each branch. */
  private readonly generations = new Map<string, number>();

  /** `doublings` is the number of generations to follow. */
  constructor(
    private readonly setting: Setting,
    private readonly ledger: Ledger,
    private readonly equilibria: EquilibriumBranches,
    private readonly doublings: number,
    private readonly report: (value: number) => void,
  ) {}

  /** The points whose cycles are still to be followed, Hopf points first. */
  waiting(): Special[] {
    const open = this.ledger.result.special.filter((point) => !this.served.has(point));
    const generation = (point: Special): number => this.generations.get(point.branch) ?? 0;
    return [
      ...open.filter((point) => point.type === "hopf" && (!point.note || point.multiplicity)),
      ...open.filter((point) => point.type === "cycle-branch-point"),
      ...open
        .filter((point) => point.type === "period-doubling" && generation(point) < this.doublings)
        .sort((a, b) => generation(a) - generation(b)),
    ];
  }

  /** Follows the cycles of one more point. Returns false when none is left. */
  addNext(): boolean {
    const [origin] = this.waiting();
    if (!origin) return false;
    this.served.add(origin);
    const { system } = this.setting;
    const generation = this.generations.get(origin.branch) ?? 0;
    this.ledger.attempt(
      `The cycles from ${origin.id}${system.showValue(origin.value)} were not followed: `,
      () => {
        if (origin.type === "hopf") {
          if (origin.multiplicity) throw new ComputationError(MULTIPLE);
          const state = system.stateOf(origin.state);
          this.add(
            [birthAt(this.setting, analyseHopf(system, origin.value, state, origin.omega))],
            0,
            origin,
            "hopf",
          );
        } else if (!this.isReached(origin as OnCycle)) {
          const orbit = this.orbits.get(origin) as CycleStart;
          const critical = origin.type === "period-doubling" ? -1 : 1;
          const equal = (origin as OnCycle).multipliers.filter(
            ([re, im]) => Math.hypot(re - critical, im) < SAME_ORBIT,
          );
          if (equal.length > 1) throw new ComputationError(MULTIPLE);
          if (critical < 0) this.add([doubledFrom(orbit)], generation + 1, origin, "period-doubling");
          else this.add(crossingFrom(orbit), generation, origin, "branch-point");
        }
      },
    );
    return true;
  }

  /** Adds the branch through an ordinary orbit. */
  addThrough({ family, sample }: CycleStart): Branch {
    return this.add(
      [
        { family, sample },
        { family, sample: reversedCycle(sample) },
      ],
      0,
    );
  }

  private add(
    starts: readonly CycleStart[],
    generation: number,
    origin?: Special,
    reason?: keyof typeof NAMES,
  ): Branch {
    const halves: TracedCycle[][] = [];
    for (const start of starts) {
      halves.push(this.follow(start));
      // A half that comes back to its origin has been round the other half too.
      const { reason: why, special } = halves[0].at(-1)?.end ?? {};
      if (why === "closed" || (origin && special === origin.id)) break;
    }
    const [ahead, behind = []] = halves;
    const end = ahead[ahead.length - 1].end as End;
    const message = `The branch starts at the ${reason && NAMES[reason]}${this.setting.system.showValue(origin?.value ?? 0)}.`;
    const start: End =
      behind.at(-1)?.end ??
      (origin && reason ? { reason, value: origin.value, message, special: origin.id } : { ...end });
    if (origin && behind.length > 0) ahead[0].bifurcations.push(origin);
    const steps = [...behind.slice(1).reverse(), ...ahead];
    const branch = this.ledger.add("cycle", steps, start, end);
    this.generations.set(branch.id, generation);
    steps.forEach(({ sample, end: edge }, k) => {
      const orbit = { family: starts[0].family, sample };
      const specials = this.ledger.result.special.filter(
        ({ id, branch: owner }) => owner === branch.id && branch.points[k].special?.includes(id),
      );
      for (const key of [...specials, ...(edge?.reason === "infinite-period" ? [edge] : [])])
        this.orbits.set(key, orbit);
    });
    return branch;
  }

  /** One direction of a branch, with its end tied to the special point there. */
  private follow(start: CycleStart): TracedCycle[] {
    const branch = traceCycles(this.setting, start);
    const steps: TracedCycle[] = [];
    let next = branch.next();
    for (; !next.done; next = branch.next()) {
      const step = next.value;
      steps.push(step);
      this.report(step.point.value);
      // Past a branch point that it meets from the bent side, a branch would only run round its own mirror image.
      const junction =
        step.bifurcations.length > 0 ? this.near("cycle-branch-point", step.point, 1) : undefined;
      if (!junction) continue;
      const message = `The branch ends at the branch point${this.setting.system.showValue(junction.value)}.`;
      Object.assign(step, {
        bifurcations: [],
        warnings: [],
        end: { reason: "branch-point", value: junction.value, message },
      });
      this.tie(step, junction);
      return steps;
    }
    const last = steps[steps.length - 1];
    const { reason, value } = last.end as End;
    if (reason === "hopf" && next.value) this.tie(last, this.hopfAt(next.value));
    if (reason === "period-doubling") this.tie(last, this.near(reason, { ...last.point, value }, 2));
    return steps;
  }

  private tie(step: TracedCycle, point: Special | undefined): void {
    if (!point || !step.end) return;
    this.served.add(point);
    Object.assign(step.end, { value: point.value, special: point.id });
    if (point.type === "hopf") step.point.value = point.value;
  }

  /** The known point of a type that an orbit, of `turns` times its period, is next to. */
  private near(type: OnCycle["type"], orbit: CyclePoint, turns: number): Special | undefined {
    const reach = SAME_ORBIT * significance(this.setting.range, orbit.value);
    const single = { ...orbit, period: orbit.period / turns };
    return this.ledger.result.special.find(
      (point) =>
        point.type === type &&
        Math.abs(point.value - orbit.value) <= reach &&
        sameOrbit(this.setting.system, point as OnCycle, single, 30 * SAME_ORBIT),
    );
  }

  /** Whether a branch already ends at a point: by halving its period, or as a population dies out. If so, it is tied to it. */
  private isReached(point: OnCycle): boolean {
    const reach = SAME_ORBIT * significance(this.setting.range, point.value);
    const doubles = point.type === "period-doubling";
    for (const { kind, start, end, points } of this.ledger.result.branches) {
      for (const [edge, last] of kind === "cycle"
        ? ([
            [start, points[0]],
            [end, points[points.length - 1]],
          ] as const)
        : []) {
        const matches =
          !edge.special &&
          edge.reason === (doubles ? "period-doubling" : "leaves-domain") &&
          Math.abs(edge.value - point.value) <= reach;
        const outline = { ...point, period: (doubles ? 2 : 1) * point.period };
        if (!matches || !sameOrbit(this.setting.system, outline, last, 30 * SAME_ORBIT)) continue;
        Object.assign(edge, {
          reason: doubles ? edge.reason : "branch-point",
          value: point.value,
          special: point.id,
        });
        return true;
      }
    }
    return false;
  }

  /** The special point for a Hopf point that cycles have reached. If it is new, so is its branch of equilibria. */
  private hopfAt(hopf: Hopf): Special | undefined {
    const { system, range } = this.setting;
    const point = hopfPoint(system, hopf, 0);
    if (this.ledger.find(point)) return this.ledger.find(point);
    this.ledger.attempt(
      `The equilibria through the Hopf point${system.showValue(hopf.value)} were not followed: `,
      () => {
        this.equilibria.addThrough(sampleAt(system, range, hopf.value, hopf.state), point);
      },
    );
    return this.ledger.find(point);
  }
}
