import type { Reproduction } from "../papers/reproduce.js";
import type { Comparison } from "../study/compare.js";
import type { Extrema } from "../study/extrema.js";
import type { HopfReport } from "../study/hopf.js";
import type { BifurcationMap } from "../study/map/results.js";
import type { Diagram, Roots } from "../study/results.js";
import type { Sensitivity } from "../study/sensitivity.js";
import type { Simulation } from "../study/simulate.js";
import type { Sweep } from "../study/sweep.js";
import type { Switches } from "../study/switches.js";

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
