export { ComputationError, InputError } from "./errors.js";
export { defineModel, type ModelSpec } from "./model/define-model.js";
export type { Model } from "./model/model.js";
export { parseModel } from "./model/parse-model.js";
export { models } from "./papers/models.js";
export { type DiagramOptions, diagram } from "./study/diagram.js";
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
export {
  continueCycles,
  continueEquilibrium,
  findEquilibrium,
  floquetMultipliers,
  hopfNormalForm,
} from "./study/steps.js";
export type { BranchStep } from "./study/trace.js";
