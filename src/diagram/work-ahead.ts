// Branches of cycles that are computed before their turn: by other threads, or by this one beside a branch that takes long.
// A branch depends on its origin alone, and enters the diagram in its turn, so the result depends neither on the threads nor on the clock.
import type { CycleStart } from "../cycle/chart.js";
import { isFailure } from "../errors.js";
import type { Special } from "../io/results.js";
import { host, type Offer } from "../jobs/control.js";
import type { Setting } from "../jobs/options.js";
import { BRANCH_TASK, type CycleStep, keptAs, traceCycles } from "./trace-cycles.js";

/**
 * Once a branch has spent so many milliseconds on unstable orbits, each waiting one gets up to a `share` of that time, and all
 * of them as much as it. A branch often ends at a Hopf point whose roots cross the other way, so that one gets only the share `opposite`.
 */
const LONG = { after: 1000, share: 1 / 5, opposite: 1 / 30 };

/** The first half of a branch, as far as it is known. */
export interface Begun {
  starts: readonly CycleStart[];
  readonly steps: CycleStep[];
  rest?: Iterator<CycleStep>;
  /** In milliseconds. */
  spent: number;
}

export interface Origins {
  /** The points whose branches are still to come, the most valuable first. */
  waiting(): readonly Special[];
  /** Nothing, if its branches cannot be computed by themselves. */
  startsOf(origin: Special): readonly CycleStart[] | undefined;
  report(value: number): void;
}

const areOpposite = (a: Special | undefined, b: Special): boolean =>
  a?.type === "hopf" && b.type === "hopf" && Number(a.rootSpeed?.[0]) * Number(b.rootSpeed?.[0]) < 0;

export class WorkAhead {
  private readonly begun = new Map<Special, Begun>();
  private readonly offers = new Map<
    Special,
    { offer: Offer<ReturnType<typeof BRANCH_TASK.run>>; index: number }
  >();

  constructor(
    private readonly setting: Setting,
    private readonly origins: Origins,
  ) {}

  /** Offers the waiting Hopf points to other threads, and gives what is known of the branch whose turn it is. */
  take(origin: Special): Begun | undefined {
    const { setting, offers, begun } = this;
    if (setting.forMap) return undefined;
    const fresh = this.origins
      .waiting()
      .flatMap((point) => (point.type === "hopf" && !point.note && !offers.has(point) ? [point] : []));
    const inputs = fresh.map((point) => ({ setting, origin: point }));
    const offer = host.offer(BRANCH_TASK, setting.system.model, inputs, true);
    for (const [index, point] of fresh.entries()) offers.set(point, { offer, index });
    const own = offers.get(origin);
    while (own?.offer.claim(own.index) === "busy" && this.advance(() => Infinity));
    const known = begun.get(origin) ?? this.collect(origin);
    begun.delete(origin);
    return known?.starts.length ? known : undefined;
  }

  /** Gives up the work on a point that needs no branch. */
  drop(origin: Special): void {
    const own = this.offers.get(origin);
    own?.offer.withdraw(own.index);
    this.begun.delete(origin);
  }

  /** The steps from a start, of which some may be known. Between those of a long branch, the waiting ones make steps too. */
  *steps(start: CycleStart, known?: Begun, origin?: Special): Generator<CycleStep> {
    yield* known?.steps ?? [];
    const rest = known ? known.rest : traceCycles(this.setting, start);
    for (let [own, others] = [0, 0]; rest; ) {
      const before = Date.now();
      const next = rest.next();
      if (next.done) return;
      const after = Date.now();
      if (next.value.point.unstable !== 0 && !this.setting.forMap) own += after - before;
      yield next.value;
      while (
        others + Date.now() - after < own - LONG.after &&
        this.advance((other) => (areOpposite(origin, other) ? LONG.opposite : LONG.share) * own)
      );
      others += Date.now() - after;
    }
  }

  /** What is known of a waiting branch, without any more work. */
  known(origin: Special): Begun | undefined {
    const own = this.offers.get(origin);
    return (
      this.begun.get(origin) ?? (own?.offer.claim(own.index) === "done" ? this.collect(origin) : undefined)
    );
  }

  private collect(origin: Special): Begun | undefined {
    const own = this.offers.get(origin);
    const output = own?.offer.collect(own.index);
    return output && { starts: [output.start], steps: output.steps, spent: 0 };
  }

  /** Makes a step on the first waiting branch that has had less than so many milliseconds. Returns false if there is none. */
  private advance(most: (origin: Special) => number): boolean {
    const origin = this.origins.waiting().find((point) => {
      const [known, own] = [this.begun.get(point), this.offers.get(point)];
      return known ? known.rest && known.spent < most(point) : !own || own.offer.claim(own.index) === "mine";
    });
    if (!origin) return false;
    const before = Date.now();
    const known: Begun = this.begun.get(origin) ?? { starts: [], steps: [], spent: 0 };
    try {
      if (!this.begun.has(origin)) {
        this.begun.set(origin, known);
        known.starts = this.origins.startsOf(origin) ?? [];
        known.rest = known.starts[0] && traceCycles(this.setting, known.starts[0]);
      }
      const next = known.rest?.next();
      if (!next || next.done) known.rest = undefined;
      else known.steps.push(keptAs(next.value, known.steps.length));
    } catch (error) {
      if (!isFailure(error)) throw error;
      // The failure is met again, and reported, in the turn of that branch.
      this.begun.set(origin, { starts: [], steps: [], spent: 0 });
    }
    known.spent += Date.now() - before;
    this.origins.report(known.steps.at(-1)?.point.value ?? origin.value);
    return true;
  }
}
