// The hot loops, in the subset of TypeScript that AssemblyScript compiles too. They run as WebAssembly or, where there is
// none, as they stand. In this subset a number that is not whole needs the type f64, and `/` on whole numbers is avoided.

export { factorBlocks, readsOwnInterval } from "./blocks.js";
export { formJacobian, formResidual, gatherInputs } from "./collocation.js";
export { characteristicDeterminant, factorComplex } from "./complex.js";
export { clipBlocks, readBefore, readWithin } from "./delayed.js";
export { factorScaled, solveDense } from "./dense.js";
export { balanceMatrix, findEigenvalues } from "./eigenvalues.js";
export { delayedValues, factorFronts, solveFronts } from "./fronts.js";
export { addTo, innerProduct, orthonormaliseIn, scaleInto } from "./krylov.js";
export {
  differentiate,
  divideBySquares,
  findExtremes,
  findRanges,
  localErrors,
  measureCollapse,
  sampleProfile,
  transferProfile,
} from "./mesh.js";
export {
  applyJacobian,
  factorMatrices,
  resetMatrices,
  solveMatrices,
  subtractJacobian,
  weighCoupling,
} from "./newton-matrix.js";
export { carryPeriods, condense, lastPeriodOf } from "./periods.js";
export { runProgram } from "./program.js";
export { shootQuasiPeriodic } from "./quasi-periodic.js";
export { correctStep, guessStep, largestRatio, powersOfNodes, stepErrors, stepResidual } from "./radau.js";
export { ritzVector } from "./ritz.js";
export { undampedBound } from "./sector.js";
export {
  arrangeRow,
  carry,
  carryWithErrors,
  findCuts,
  neutralDefect,
  periodicSize,
  respond,
  shoot,
  spreadProfile,
  takeHistory,
} from "./shooting.js";
export { frozenGrowth, leastDamping } from "./stiffness.js";
export { findGains, findReach, historySize } from "./sweep.js";
