import { refuseForced } from "../cycle/forced.js";
import { stabilityOf, UNCOUNTED_ROOTS } from "../diagram/trace-equilibria.js";
import { NOT_ISOLATED, nearestEquilibrium, noEquilibrium } from "../equilibrium/find.js";
import { Linearisation } from "../equilibrium/linearisation.js";
import { adoptSizes } from "../equilibrium/sizes.js";
import { MAX_WAVES, Spectrum } from "../equilibrium/spectrum.js";
import { brief, InputError } from "../errors.js";
import { headerOf, type Roots } from "../io/results.js";
import { checkOptions, MODEL_OPTIONS } from "../jobs/options.js";
import { type ComplexPair, modulus } from "../linalg/vector.js";
import type { Model } from "../model/model.js";
import { type ModelOptions, System } from "../model/system.js";
import { Reduction } from "../symmetry/reduction.js";
import { inGivenStates } from "../symmetry/results.js";

export interface RootsOptions<State extends string = string, Parameter extends string = string>
  extends ModelOptions<State, Parameter> {
  /** Lists every root with a larger real part. By default the line moves left until about ten roots are on its right. */
  rightOf?: number;
}

const USUAL_COUNT = 10;
/** Relative gaps between roots: those of an exact multiple root, and what rounding makes of a double and a higher one. */
const GAP = { exact: 1e-10, double: 1e-6, higher: 1e-4 };
/** A root within this multiple of its rounding error is zero. */
const ABOVE_NOISE = 10;

/** Rounding splits a root of multiplicity m that has one eigenvector by the m-th root of the precision. */
function clusterWarnings(found: readonly ComplexPair[], least: number): string[] {
  const warnings = found.flatMap((root, i) => {
    const gaps = found
      .slice(i + 1, i + 5)
      .map((next) => Math.hypot(next[0] - root[0], next[1] - root[1]) / Math.max(least, modulus(root)));
    const close = gaps.filter((gap) => gap > GAP.exact && gap < GAP.higher);
    const split = close.length > 1 || close[0] < GAP.double;
    return split
      ? [`The roots near ${brief(root[0], 3)} are nearly multiple, and no more accurate than their distance.`]
      : [];
  });
  return [...new Set(warnings)];
}

/** The equilibrium nearest the guess. */
export function equilibriumOf(system: System): Float64Array {
  refuseForced(system, "findEquilibrium");
  const state = nearestEquilibrium(system, system.startValue);
  if (!state) throw noEquilibrium(system, [system.startValue]);
  return state;
}

/** The equilibrium nearest the guess, and its characteristic roots. */
export function roots<State extends string, Parameter extends string>(
  model: Model<State, Parameter>,
  options: RootsOptions<NoInfer<State>, NoInfer<Parameter>> = {},
): Roots<State, Parameter> {
  checkOptions(options, [...MODEL_OPTIONS, "rightOf"]);
  if (options.rightOf !== undefined && !Number.isFinite(options.rightOf)) {
    throw new InputError(`rightOf must be a finite number, not ${options.rightOf}.`);
  }
  const given = new System(model, options);
  refuseForced(given, "roots");
  const { system } = new Reduction(given, options);
  const state = equilibriumOf(system);
  const spectrum = new Spectrum(new Linearisation(adoptSizes(system, state, 0), state, 0));
  // Without a delay, all roots are listed.
  const known =
    spectrum.longestDelay > 0 ? spectrum.watched() : { roots: spectrum.nearAxis(), floor: spectrum.margin };
  const nearAxis = known.roots;
  const line = options.rightOf;
  const further = line !== undefined && (line < known.floor || !spectrum.countable);
  if (further && line <= spectrum.limit) {
    const cause =
      spectrum.limit === spectrum.essential
        ? "The roots pile up on"
        : "An integral of the model has no transform that can be trusted left of";
    throw new InputError(`${cause} the line Re λ = ${brief(spectrum.limit)}. Choose a line right of that.`);
  }
  if (further && !(spectrum.waves(line) < MAX_WAVES)) {
    const advice = `Choose a line further right, such as ${(4 * spectrum.margin).toPrecision(1)}.`;
    throw new InputError(`There are too many roots right of ${brief(line)} to list. ${advice}`);
  }
  const { roots: found, rightOf } =
    line === undefined
      ? spectrum.leading(USUAL_COUNT, known)
      : { roots: further ? spectrum.rightOf(line) : nearAxis, rightOf: line };
  const singular = nearAxis.some((root) => modulus(root) <= ABOVE_NOISE * spectrum.noise(root));
  const result: Roots = {
    ...headerOf("roots", system),
    state: system.namedState(state),
    roots: found.filter(([re]) => re > rightOf).map(([re, im]): ComplexPair => [re + 0, im + 0]),
    rightOf,
    ...stabilityOf(spectrum, spectrum.countUnstable(nearAxis)),
    warnings: [
      ...given.model.warnings,
      ...(spectrum.countable ? [] : [UNCOUNTED_ROOTS]),
      ...(singular ? [`A root is zero. Unless this is a fold or a branch point: ${NOT_ISOLATED}`] : []),
      ...clusterWarnings(found, spectrum.longestDelay > 0 ? -spectrum.margin : 0),
    ],
  };
  return inGivenStates(given, result) as Roots<State, Parameter>;
}
