// Models whose right-hand side is a function. Their derivatives come from differences.
import { dynamicsOf } from "./function/dynamics.js";
import { checkSpec, type ModelSpec, type Spec } from "./function/spec.js";
import { DEFINITION, type DefinedModel, type Definition, type Model, named } from "./model.js";

export type { ModelSpec };

/** The definition of a function model keeps what it was made from. */
type Specified = Definition & { readonly spec?: Spec };

export const specOf = (definition: Specified): Spec | undefined => definition.spec;

/** Makes a model from a TypeScript function. */
export function defineModel<
  State extends string,
  Parameter extends string,
  Delay extends string = never,
  Integral extends string = never,
  Derivative extends string = never,
>(typed: ModelSpec<State, Parameter, Delay, Integral, Derivative>): Model<State, Parameter> {
  const spec = typed as unknown as Spec;
  checkSpec(spec);
  const states = Object.keys(spec.states);
  const own = Object.freeze({ ...spec.parameters });
  const guess = Object.values(spec.states);
  const model: DefinedModel & { [DEFINITION]: Specified } = {
    name: spec.name,
    warnings: [],
    states,
    parameters: own,
    positive: [...(spec.positive ?? [])],
    presets: { ...spec.presets },
    [DEFINITION]: {
      spec,
      parameterValues: (set) =>
        Float64Array.from(Object.entries(own), ([name, value]) => set.get(name) ?? value),
      dependents: () => [],
      guess: () => Float64Array.from(guess),
      history: (t, p) => spec.history?.(t, named(Object.keys(own), p)) ?? {},
      dynamics: (free, sizes) => dynamicsOf({ spec, states, parameters: Object.keys(own), free, sizes }),
    },
  };
  return Object.freeze(model) as Model as Model<State, Parameter>;
}
