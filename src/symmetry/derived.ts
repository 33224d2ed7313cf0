// A model that is derived from the user's by a change of its equations. It has the same parameters.
import { compile } from "../model/compile.js";
import type { Reduced } from "../model/drift.js";
import { type Graph, HISTORY, type Node } from "../model/graph.js";
import { DEFINITION, type DefinedModel, type Definition, type Model } from "../model/model.js";
import type { Equations } from "../model/scope.js";
import type { System } from "../model/system.js";

export interface Derivation
  extends Partial<Pick<Reduced, "drifts" | "resting" | "plain" | "steady" | "periodic">> {
  readonly states?: readonly string[];
  readonly positive?: readonly string[];
  readonly guess?: Float64Array;
}

type Behaviour = Pick<Definition, "equations" | "dynamics">;

export function compiled(equations: Equations): Behaviour {
  const known = new Map<number, ReturnType<typeof compile>>();
  return {
    equations,
    dynamics(free, sizes) {
      const dynamics = known.get(free) ?? compile(equations, free);
      known.set(free, dynamics);
      return dynamics(sizes);
    },
  };
}

/** What is not given is that of the system. Its guess is fixed, so presets keep only their parameters. */
export function derivedModel(system: System, behaviour: Behaviour, derivation: Derivation = {}): Model {
  const { model } = system;
  const { states = model.states, positive = model.positive, guess = system.guess, drifts = [] } = derivation;
  const { resting, plain, steady, periodic } = derivation;
  const definition: Reduced = {
    ...system.definition,
    ...behaviour,
    layOut: undefined,
    guess: () => guess.slice(),
    // The user's history lies in other coordinates.
    ...(drifts.length > 0 && { history: () => ({}), start: () => ({}) }),
    drifts,
    resting,
    plain,
    steady,
    periodic,
  };
  const presets = Object.entries(model.presets).map(([name, values]) => [
    name,
    Object.fromEntries(Object.entries(values).filter(([key]) => !model.states.includes(key))),
  ]);
  const derived: DefinedModel = {
    ...model,
    states,
    positive,
    presets: Object.fromEntries(presets),
    [DEFINITION]: definition,
  };
  return derived;
}

/** The equations with each node of the rates replaced. A leaf that is built anew keeps its name in messages. */
export function rewritten(equations: Equations, replace: (node: Node, original: Node) => Node): Equations {
  const { graph } = equations;
  const [delayLabels, leafLabels] = [new Map(equations.delayLabels), new Map(equations.leafLabels)];
  const images = new Map<Node, Node>();
  const rates = equations.rates.map((rate) =>
    graph.rewrite(rate, (node, original) => {
      const [delay, label] = [graph.entries[original].b, leafLabels.get(original)];
      if (label && HISTORY.includes(graph.entries[node].op)) {
        leafLabels.set(node, label);
        delayLabels.set(graph.entries[node].b, delayLabels.get(delay) ?? label);
      }
      const image = images.get(original) ?? replace(node, original);
      images.set(original, image);
      return image;
    }),
  );
  return { ...equations, rates, delayLabels, leafLabels };
}

export const sumOver = (graph: Graph, terms: readonly (readonly [Node, Node])[]): Node =>
  terms.reduce((sum, [a, b]) => graph.binary("+", sum, graph.binary("*", a, b)), graph.zero);
