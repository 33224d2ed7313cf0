// The whole one-parameter diagram: every branch that is connected to the equilibrium nearest the guess.
import { analyseHopf, type Hopf } from "../equilibrium/normal-form.js";
import { firstEquilibrium, sampleAt } from "../equilibrium/start.js";
import { brief, ComputationError, InputError } from "../errors.js";
import type { Model } from "../model/model.js";
import { EquilibriumBranches } from "./equilibrium-branches.js";
import { Ledger } from "./ledger.js";
import { BRANCH_OPTIONS, type BranchOptions, type Setting, settingOf } from "./options.js";
import type { Diagram, End, HopfPoint, Special } from "./results.js";
import { reasonOf } from "./trace.js";
import { type TracedCycle, traceCycles } from "./trace-cycles.js";
import { hopfPoint } from "./trace-equilibria.js";

export interface Progress {
  /** The id of the branch being followed, and the parameter value that it has reached. */
  branch: string;
  value: number;
  /** The branches finished, and those known to be still to come, this one included. */
  done: number;
  pending: number;
}

export interface DiagramOptions<State extends string = string, Parameter extends string = string>
  extends BranchOptions<State, Parameter> {
  /** With `false`, only equilibria are followed. */
  cycles?: boolean;
  /** Called at every point. */
  onProgress?(progress: Progress): void;
}

/** A model such as x' = p sin x has branches without end. */
const MAX_BRANCHES = 300;

/**
 * Follows the equilibrium nearest the guess both ways, every branch that crosses it, and the cycles of every Hopf point.
 * What cannot be computed is listed in `failures`, and all the rest is in the result.
 */
export function diagram<State extends string, Parameter extends string>(
  model: Model<State, Parameter>,
  options: DiagramOptions<NoInfer<State>, NoInfer<Parameter>>,
): Diagram<State, Parameter> {
  const setting = settingOf(model, options, [...BRANCH_OPTIONS, "cycles", "onProgress"]);
  const { cycles = true, onProgress } = options;
  if (typeof cycles !== "boolean")
    throw new InputError(`cycles must be true or false, not ${JSON.stringify(cycles)}.`);
  if (onProgress !== undefined && typeof onProgress !== "function")
    throw new InputError("onProgress must be a function.");
  return new Explorer(setting, cycles, onProgress).run() as Diagram<State, Parameter>;
}

class Explorer {
  private readonly ledger: Ledger;
  private readonly equilibria: EquilibriumBranches;
  /** The Hopf points that a branch of cycles starts or ends at. */
  private readonly served = new Set<Special>();

  constructor(
    private readonly setting: Setting,
    private readonly cycles: boolean,
    private readonly onProgress?: (progress: Progress) => void,
  ) {
    this.ledger = new Ledger(setting);
    this.equilibria = new EquilibriumBranches(setting, this.ledger, (value) =>
      this.report("equilibrium", value),
    );
  }

  run(): Diagram {
    const { system, range } = this.setting;
    const { result } = this.ledger;
    for (const name of system.detached) {
      const advice = `To make it follow, write it as a named expression, without par.`;
      this.ledger.warn(
        `${name} took its value from ${range.name}, and keeps it while ${range.name} varies. ${advice}`,
      );
    }
    try {
      const { sample, warnings } = firstEquilibrium(system, range);
      for (const warning of warnings) this.ledger.warn(warning);
      this.equilibria.addThrough(sample);
    } catch (error) {
      if (!(error instanceof ComputationError)) throw error;
      this.ledger.fail(`${reasonOf(error)}.`);
    }
    // Each round adds a branch, or uses up one of the finitely many starts that the branches so far offer.
    while (this.equilibria.switchBranch() || this.addCycles()) {
      if (result.branches.length < MAX_BRANCHES) continue;
      this.ledger.fail(`The diagram stops at the limit of ${MAX_BRANCHES} branches. Narrow the range.`);
      break;
    }
    this.equilibria.finish();
    return result;
  }

  private waitingHopfs(): (Special & HopfPoint)[] {
    const hopfs = this.ledger.result.special.filter((point) => point.type === "hopf");
    return this.cycles
      ? hopfs.filter((hopf) => !this.served.has(hopf) && (!hopf.note || hopf.multiplicity))
      : [];
  }

  private report(kind: "equilibrium" | "cycle", value: number): void {
    if (!this.onProgress) return;
    const done = this.ledger.result.branches.length;
    this.onProgress({
      branch: this.ledger.nextId(kind),
      value,
      done,
      pending: 1 + this.waitingHopfs().length,
    });
  }

  private addCycles(): boolean {
    const [origin] = this.waitingHopfs();
    if (!origin) return false;
    this.served.add(origin);
    const { system } = this.setting;
    this.ledger.attempt(
      `The cycles from ${origin.id}${system.showValue(origin.value)} were not followed: `,
      () => {
        if (origin.multiplicity) {
          throw new ComputationError(
            "the point is multiple. Break the symmetry slightly, or reduce the model to one pattern",
          );
        }
        const state = Float64Array.from(system.model.states, (name) => origin.state[name]);
        const branch = traceCycles(this.setting, analyseHopf(system, origin.value, state, origin.omega));
        const steps: TracedCycle[] = [];
        let next = branch.next();
        for (; !next.done; next = branch.next()) {
          steps.push(next.value);
          this.report("cycle", next.value.point.value);
        }
        const message = `The branch starts at the Hopf point${system.showValue(origin.value)}.`;
        const end = steps[steps.length - 1].end as End;
        const far = end.reason === "hopf" && next.value ? this.hopfAt(next.value) : undefined;
        if (far) {
          this.served.add(far);
          Object.assign(end, { value: far.value, special: far.id });
          steps[steps.length - 1].point.value = far.value;
        }
        this.ledger.add(
          "cycle",
          steps,
          { reason: "hopf", value: origin.value, message, special: origin.id },
          end,
        );
      },
    );
    return true;
  }

  /** The special point for a Hopf point that cycles have reached. If it is new, so is its branch of equilibria. */
  private hopfAt(hopf: Hopf): Special | undefined {
    const { system, range } = this.setting;
    const point = hopfPoint(system, hopf, 0);
    if (this.ledger.find(point)) return this.ledger.find(point);
    this.ledger.attempt(
      `The equilibria through the Hopf point at ${range.name} = ${brief(hopf.value)} were not followed: `,
      () => {
        this.equilibria.addThrough(sampleAt(system, range, hopf.value, hopf.state), point);
      },
    );
    return this.ledger.find(point);
  }
}
