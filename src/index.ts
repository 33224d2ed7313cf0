export { ComputationError, InputError } from "./errors.js";
export { defineModel, type ModelSpec } from "./model/define-model.js";
export type { Model } from "./model/model.js";
export { parseModel } from "./model/parse-model.js";
export { models } from "./papers/models.js";
export { type Reproduction, reproduce } from "./papers/reproduce.js";
export { type Report, report } from "./report/report.js";
export { type CompareOptions, type Comparison, compare } from "./study/compare.js";
export type { Progress } from "./study/control.js";
export { type DiagramOptions, diagram } from "./study/diagram.js";
export { type Extrema, type ExtremaOptions, extrema } from "./study/extrema.js";
export { type HopfReport, hopf } from "./study/hopf.js";
export { type MapOptions, map } from "./study/map/map.js";
export type { BifurcationMap, MapCurve, MapPoint, MapSpecial } from "./study/map/results.js";
export type {
  Bifurcation,
  Branch,
  CyclePoint,
  Diagram,
  End,
  EquilibriumPoint,
  HopfPoint,
  Profile,
  Roots,
  Special,
} from "./study/results.js";
export { type RootsOptions, roots } from "./study/roots.js";
export { type Restored, restore } from "./study/saved.js";
export { type Sensitivity, type SensitivityOptions, sensitivity } from "./study/sensitivity.js";
export { type SimulateOptions, type Simulation, simulate } from "./study/simulate.js";
export {
  continueCycles,
  continueEquilibrium,
  findEquilibrium,
  floquetMultipliers,
  hopfNormalForm,
} from "./study/steps.js";
export { type Sweep, type SweepOptions, sweep } from "./study/sweep.js";
export { type Switches, type SwitchesOptions, switches } from "./study/switches.js";
export type { BranchStep } from "./study/trace.js";
