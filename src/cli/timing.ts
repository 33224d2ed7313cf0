// The time and the counts of work in each stage of a run, for --timing.

import type { Progress } from "../jobs/control.js";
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
  book(stage: string): void {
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

  note({ branch }: Progress): void {
    this.book(branch ?? "other work");
  }

  toString(): string {
    const rows = [...this.stages, ["total", this.last] as const].map(([stage, sums]) => [
      stage,
      ...sums.map((sum) => sum.toFixed(0)),
    ]);
    return table(["Stage", "ms", ...Object.values(HEADS)], rows);
  }
}
