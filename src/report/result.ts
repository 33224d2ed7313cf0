import type { Comparison } from "../commands/compare.js";
import type { Extrema } from "../commands/extrema.js";
import type { HopfReport } from "../commands/hopf.js";
import type { Sensitivity } from "../commands/sensitivity.js";
import type { Simulation } from "../commands/simulate.js";
import type { Sweep } from "../commands/sweep.js";
import type { Switches } from "../commands/switches.js";
import type { BifurcationMap } from "../io/map-results.js";
import type { Diagram, Roots } from "../io/results.js";
import type { Reproduction } from "../papers/reproduce.js";

export type Result =
  | Diagram
  | BifurcationMap
  | Roots
  | HopfReport
  | Switches
  | Simulation
  | Extrema
  | Sensitivity
  | Comparison
  | Reproduction
  | Sweep;

export function commandOf({ format }: Result): string {
  return format.replace(/^hopfline\.|\/\d+$/g, "");
}
