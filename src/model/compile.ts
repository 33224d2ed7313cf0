// The equations of a text model as `Dynamics`, with exact derivatives.
import { cornersOf } from "./corners.js";
import { along, gradients } from "./derivative.js";
import { divisorsOf } from "./divisors.js";
import { forcingOf, timeSlopeOf } from "./forcing.js";
import { generate, lazy } from "./generate.js";
import type { Node } from "./graph.js";
import { Memory } from "./history/memory.js";
import { steadyDynamics } from "./history/steady.js";
import { jumpsOf } from "./jumps.js";
import { LIMITS, tooComplex } from "./limits.js";
import type { Dynamics, Input } from "./model.js";
import { roundingOf } from "./rounding.js";
import { type Equations, Scope } from "./scope.js";

/** The constant delays, the inputs that read the states now and at those, and the scope that adds the functionals. */
function layoutOf(equations: Equations, free: number): { delays: Node[]; inputs: Input[]; scope: Scope } {
  const { graph, rates, algebraic } = equations;
  const present = rates.map((_, state) => graph.leaf("state", state, graph.zero));
  const isConstant = (delay: Node): boolean =>
    graph.valueOf(delay) !== undefined ||
    (!graph.readsHistory([delay]) &&
      !graph.reachable([delay]).some((node) => ["variable", "time"].includes(graph.entries[node].op)));
  // The past of an algebraic state is no smoother than its present, so a functional reads it as it does a derivative.
  const past = graph.leaves(rates, "state").filter((node) => {
    const { a, b } = graph.entries[node];
    return b !== graph.zero && !algebraic[a] && isConstant(b);
  });
  const delays = [...new Set(past.map((node) => graph.entries[node].b))];
  const places = new Map(delays.map((delay, place) => [delay, place]));
  const inputs = [...present, ...past].map((node): Input => {
    const { a, b } = graph.entries[node];
    return { state: a, delay: places.get(b) ?? -1 };
  });
  return { delays, inputs, scope: Scope.of(equations, free, [...present, ...past]) };
}

/** The leaves in the order in which f takes them. */
export const argumentsOf = (equations: Equations): readonly Node[] => layoutOf(equations, -1).scope.leaves;

/** `free` is the index of the parameter to differentiate by, or -1. The result takes the sizes of `Definition.dynamics`. */
export function compile(equations: Equations, free: number): (sizes: Float64Array) => Dynamics {
  const { rates } = equations;
  const { delays, inputs, scope } = layoutOf(equations, free);
  const outer = compileOuter(equations, free, scope.leaves, inputs, delays);
  const functionals = scope.sources.filter((source) => typeof source !== "number");
  if (functionals.length === 0) return () => outer;
  const formulas = lazy(() => rates.map((rate) => scope.formula(rate)));
  const memory = new Memory(rates.length, inputs, delays.length, functionals, { ...outer, formulas });
  return (sizes) => steadyDynamics(outer, memory, sizes);
}

/** f as a function of the `variables`: the `inputs` at their constant `delays`, and then the values of any functionals. */
function compileOuter(
  equations: Equations,
  free: number,
  variables: readonly Node[],
  inputs: readonly Input[],
  delays: readonly Node[],
): Dynamics {
  const { graph, rates, algebraic, delayLabels } = equations;
  const forcing = forcingOf(equations, free);
  const moving = free < 0 ? variables : [...variables, graph.leaf("parameter", free)];
  const seeds = new Map<Node, Map<number, Node>>();
  for (let index = 0; index < moving.length; index++)
    seeds.set(moving[index], new Map().set(index, graph.one));
  const byParameter = variables.length;
  if (forcing) seeds.set(graph.leaf("time"), new Map([[byParameter, timeSlopeOf(equations, free)]]));
  const first = gradients(graph, rates, seeds);
  if (first.reduce((sum, { size }) => sum + size, 0) > LIMITS.operations) throw tooComplex();
  const [rows, columns] = [[...rates.keys()], [...rates.keys()]];
  const jacobian = first.map((gradient, row) => gradient.get(row) ?? graph.zero);
  first.forEach((gradient, row) => {
    gradient.forEach((node, column) => {
      if (column === row || column === byParameter) return;
      rows.push(row);
      columns.push(column);
      jacobian.push(node);
    });
  });
  const slopes = first.map((gradient) => gradient.get(byParameter) ?? graph.zero);
  const delaySlopes = gradients(graph, delays, seeds).map(
    (gradient) => gradient.get(byParameter) ?? graph.zero,
  );
  const delayKernel = generate(graph, [], [delays, delaySlopes]);

  const forms = lazy((): { leaves: Node[]; outputs: Node[] } => {
    const [u, v] = [0, 1].map((which) =>
      Array.from({ length: byParameter + 1 }, (_, index) => graph.leaf("direction", index, which)),
    );
    const by = (roots: readonly Node[], direction: readonly Node[]): Node[] =>
      along(graph, roots, new Map(moving.map((node, index) => [node, direction[index]])));
    const once = by(rates, u);
    return { leaves: [...variables, ...u, ...v], outputs: by([...once, ...by(once, u)], v) };
  });
  const higher = lazy(() => generate(graph, forms().leaves, [forms().outputs]));
  const higherRounding = lazy(() => roundingOf(graph, forms().leaves, forms().outputs));
  const rounding = lazy(() => roundingOf(graph, variables, rates));
  const denominators = divisorsOf(graph, rates);
  const divisorKernel = lazy(() => generate(graph, variables, [denominators]));
  const divisors = (z: Float64Array, p: Float64Array): Float64Array => {
    const out = new Float64Array(denominators.length);
    divisorKernel()(1, z, p, out);
    return out;
  };

  return {
    inputs,
    algebraic,
    forcing,
    jumps: jumpsOf(equations, variables),
    delayLabels: delays.map((node) => delayLabels.get(node) ?? "a delayed value"),
    rows: new Int32Array(rows),
    columns: new Int32Array(columns),
    precision: Number.EPSILON,
    delays: (p, values, delaySlope) => delayKernel(1, p, p, values, delaySlope),
    evaluate: generate(graph, variables, [rates]),
    linearise: generate(graph, variables, [rates, jacobian, slopes]),
    divisors: denominators.length > 0 ? divisors : undefined,
    cornerAmong(points, p) {
      const corners = cornersOf(graph, rates);
      const kernel = generate(graph, variables, [corners.map(({ node }) => node)]);
      const values = points.map((z) => {
        const out = new Float64Array(corners.length);
        kernel(1, z, p, out);
        return out;
      });
      return corners.find((_, k) => values.some((out) => out[k] > 0) && values.some((out) => out[k] <= 0))
        ?.name;
    },
    rounding: (z, p) => rounding()(z, p),
    higherDerivatives(z, p, u, v = u) {
      const out = new Float64Array(2 * rates.length);
      higher()(1, joined(z, u, v), p, out);
      return out;
    },
    higherErrors: (z, p, u, v) => higherRounding()(joined(z, u, v), p),
  };
}

function joined(z: Float64Array, u: Float64Array, v: Float64Array): Float64Array {
  const all = new Float64Array(z.length + u.length + v.length);
  all.set(z);
  all.set(u, z.length);
  all.set(v, z.length + u.length);
  return all;
}
