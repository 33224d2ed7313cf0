// The computations on one model that its claims and figures share, each done once.

import { type CommandName, type OptionsOf, type ResultOf, runCommand } from "../commands/commands.js";
import { Linearisation } from "../equilibrium/linearisation.js";
import { ComputationError } from "../errors.js";
import type { Diagram, Special } from "../io/results.js";
import type { Model, Values } from "../model/model.js";
import { System } from "../model/system.js";
import type { Cut, Paper, Place } from "./claims.js";

export class PaperResults {
  private readonly results = new Map<string, ResultOf<CommandName>>();

  constructor(
    readonly model: Model,
    readonly paper: Paper,
  ) {}

  /** The result of a command. One with a failure answers no claim. */
  run<Name extends CommandName>(command: Name, options: OptionsOf<Name>): ResultOf<Name> {
    const key = JSON.stringify([command, options]);
    const result = this.results.get(key) ?? runCommand<CommandName>(command, this.model, options);
    this.results.set(key, result);
    const [failure] = "failures" in result ? result.failures : [];
    if (failure) throw new ComputationError(failure);
    return result as ResultOf<Name>;
  }

  /** The bifurcations of one type, by rising value. */
  specials(
    cut: Cut,
    type: Special["type"],
    result: Diagram = this.run("diagram", { ...cut, cycles: false }),
  ): Special[] {
    const [first] = result.branches;
    return result.special
      .filter((point) => point.type === type && (type !== "hopf" || point.branch === first.id))
      .sort((a, b) => a.value - b.value);
  }

  /** The trace of the Jacobian at an equilibrium of a cut. */
  trace(cut: Cut, value: number, state: Values): number {
    const system = new System(this.model, {
      preset: cut.preset,
      set: { ...cut.set, [Object.keys(cut.vary)[0]]: value },
      start: state,
    });
    return new Linearisation(system, system.guess, 0)
      .jacobian()
      .reduce((sum, entry, k) => sum + (k % (system.n + 1) === 0 ? entry : 0), 0);
  }

  special({ cut, type, index }: Place): Special | undefined {
    return this.specials(cut, type)[index];
  }
}
