// The time and the counts of work in each stage of a run, for --timing.

import { tally } from "../linalg/tally.js";
import { table } from "../report/table.js";

const HEADS: Record<keyof typeof tally, string> = {
  steps: "Steps",
  rejectedSteps: "Rejected",
  newtonSteps: "Newton",
  factorisations: "Factorisations",
  gmresSteps: "GMRES",
  arnoldiSteps: "Arnoldi",
  determinants: "Determinants",
};

export class Timing {
  private readonly stages = new Map<string, number[]>();
  private last: number[] = [];

  /** Books all since the last call to a stage. */
  book(stage = "other work"): void {
    const totals = [
      1000 * process.uptime(),
      ...Object.keys(HEADS).map((name) => tally[name as keyof typeof tally]),
    ];
    const sums = this.stages.get(stage);
    this.stages.set(
      stage,
      totals.map((total, k) => (sums?.[k] ?? 0) + total - (this.last[k] ?? 0)),
    );
    this.last = totals;
  }

  toString(): string {
    const rows = [...this.stages, ["total", this.last] as const].map(([stage, sums]) => [
      stage,
      ...sums.map((sum) => sum.toFixed(0)),
    ]);
    return table(["Stage", "ms", ...Object.values(HEADS)], rows);
  }
}
