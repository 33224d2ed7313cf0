// A text model in a frame that moves along its symmetries, at rates w that are further states. With x = exp(θξ) y and θ' = w,
//   y' = f(y, exp(-Φξ) y(t - τ), ...) - w ξ(y),   Φ = ∫ w over the delay.
// For equilibria one state is pinned, and its equation gives w(t): the method of slices. No neutral direction remains, so
// roots and normal forms need no special case. A slice is singular where the pinned field passes zero, as it does on many
// branches of cycles. For those w is a constant instead, and Φ = wτ (cycle/drift.ts).
import type { Drift } from "../model/drift.js";
import type { Graph, Node } from "../model/graph.js";
import type { Equations } from "../model/scope.js";
import { substituted } from "../model/substitution.js";
import { rewritten, sumOver } from "./derived.js";

/** The states at one time, as formulas. */
type States = (state: number) => Node;

/** One entry of Σ w ξ(y). */
function motionOf(graph: Graph, drifts: readonly Drift[], state: number, y: States): Node {
  const terms = drifts.flatMap(({ steps, fields, rate }) => {
    const step = steps.find((own) => own.state === state)?.step;
    if (step) return [[y(rate), graph.constant(step)] as const];
    const field = fields.find(({ re, im }) => re === state || im === state);
    if (!field) return [];
    const [sign, partner] = field.re === state ? [-1, field.im] : [1, field.re];
    return [[y(rate), graph.binary("*", graph.constant(sign * field.weight), y(partner))] as const];
  });
  return sumOver(graph, terms);
}

/** One entry of a vector that is moved back by an amount along each drift. A derivative is only turned. */
function movedBack(
  graph: Graph,
  drifts: readonly Drift[],
  state: number,
  y: States,
  amount: (drift: Drift) => Node,
  linear: boolean,
): Node {
  const total = (factor: (drift: Drift) => number | undefined): Node =>
    sumOver(
      graph,
      drifts.flatMap((drift) =>
        factor(drift) ? [[graph.constant(factor(drift) ?? 0), amount(drift)] as const] : [],
      ),
    );
  const field = drifts.flatMap(({ fields }) => fields).find(({ re, im }) => re === state || im === state);
  if (!field) {
    const shift = linear ? graph.zero : total(({ steps }) => steps.find((own) => own.state === state)?.step);
    return graph.binary("-", y(state), shift);
  }
  const angle = total(({ fields }) => fields.find(({ re }) => re === field.re)?.weight);
  const [sign, partner] = field.re === state ? (["+", field.im] as const) : (["-", field.re] as const);
  const [cos, sin] = [graph.unary("cos", angle), graph.unary("sin", angle)];
  return graph.binary(sign, graph.binary("*", cos, y(state)), graph.binary("*", sin, y(partner)));
}

function inFrame(
  equations: Equations,
  drifts: readonly Drift[],
  read: (op: "state" | "slope", delay: Node) => States,
  amountOver: (drift: Drift, delay: Node, label: string) => Node,
): Equations {
  const { graph, algebraic, delayLabels, leafLabels } = equations;
  const amounts = new Map<string, Node>();
  const result = rewritten(equations, (node, original) => {
    const { op, a, b: delay } = graph.entries[node];
    if (op !== "state" && op !== "slope") return node;
    const amount = (drift: Drift): Node => {
      const key = `${drift.rate} ${delay}`;
      const label = leafLabels.get(original) ?? delayLabels.get(delay) ?? "a delayed value";
      const found = amounts.get(key) ?? (delay === graph.zero ? delay : amountOver(drift, delay, label));
      amounts.set(key, found);
      return found;
    };
    const [states, slopes] = [read("state", delay), read("slope", delay)];
    const speeds: States = (i) => graph.binary("+", slopes(i), motionOf(graph, drifts, i, states));
    return movedBack(graph, drifts, a, op === "state" ? states : speeds, amount, op === "slope");
  });
  const now = read("state", graph.zero);
  const rates = result.rates.map((rate, i) =>
    algebraic[i] ? rate : graph.binary("-", rate, motionOf(graph, drifts, i, now)),
  );
  return {
    ...result,
    rates,
    angles: equations.angles.filter((i) => !drifts.some(({ pinned }) => pinned === i)),
  };
}

/** The equations for equilibria. */
export function onSlice(equations: Equations, drifts: readonly Drift[]): Equations {
  const { graph } = equations;
  const levels = new Map(drifts.map(({ pinned, level }) => [pinned, graph.constant(level)]));
  const integrals = [...equations.integrals];
  const moving = inFrame(
    equations,
    drifts,
    (op, delay) => (i) =>
      levels.has(i) && op === "slope" ? graph.zero : (levels.get(i) ?? graph.leaf(op, i, delay)),
    ({ rate }, delay, label) => {
      const id = integrals.push({ label, bounded: true, window: delay }) - 1;
      return substituted(graph, id, graph.zero, delay, (s) => graph.leaf("state", rate, s));
    },
  );
  const present = (i: number): Node => graph.leaf("state", i, graph.zero);
  const rates = moving.rates.map((rate, i) =>
    levels.has(i) ? graph.binary("-", levels.get(i) ?? rate, present(i)) : rate,
  );
  // Without the division, a field of zero would solve the equation at every rate.
  const ofRates = drifts.map(({ pinned, fields: [first] }) =>
    first ? graph.binary("/", moving.rates[pinned], present(first.re)) : moving.rates[pinned],
  );
  const algebraic = [...equations.algebraic.map((is, i) => is || levels.has(i)), ...drifts.map(() => true)];
  return { ...moving, rates: [...rates, ...ofRates], algebraic, integrals };
}

/** The equations for cycles. */
export function inUniformFrame(equations: Equations, drifts: readonly Drift[]): Equations {
  const { graph } = equations;
  const isRate = (i: number): boolean => i >= equations.rates.length;
  const rateOf = ({ rate }: Drift): Node => graph.leaf("state", rate, graph.zero);
  const moving = inFrame(
    equations,
    drifts,
    (op, delay) => (i) => graph.leaf(op, i, isRate(i) ? graph.zero : delay),
    (drift, delay) => graph.binary("*", rateOf(drift), delay),
  );
  return {
    ...moving,
    rates: [...moving.rates, ...drifts.map((drift) => graph.negate(rateOf(drift)))],
    algebraic: [...equations.algebraic, ...drifts.map(() => true)],
  };
}
