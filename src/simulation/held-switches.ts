// The equations of a model with each switch held on one side, so that they are smooth over a step and beyond its end.
// The side of each switch is a further parameter. A run changes it where the level of the switch passes an edge.
import { compile } from "../model/compile.js";
import { type Graph, HISTORY, JUMPS, type Node } from "../model/graph.js";
import type { Dynamics } from "../model/model.js";
import type { Equations } from "../model/scope.js";

const SWITCHES: readonly string[] = [...JUMPS, "abs", "min", "max"];
/** The functions that have no value on one side of some argument. */
const PARTIAL: readonly string[] = ["sqrt", "log", "log1p", "pow", "asin", "acos", "acosh", "atanh"];

export interface Switch {
  /** The side is the floor of the level, its sign, or 1 if it is negative and else 0. */
  readonly kind: "floor" | "sign" | "negative";
  /** A formula in the held equations. */
  readonly level: Node;
  /** The index of the parameter that holds the side. */
  readonly parameter: number;
  /** Whether f jumps there, and has no mere corner. */
  readonly jump: boolean;
  /** Whether the level depends on the solution, and not on the time alone. */
  readonly ofState: boolean;
  /** Whether it stands within the level of another switch. */
  readonly nested?: boolean;
}

export interface HeldEquations {
  readonly equations: Equations;
  /** The right-hand sides without what is added to them below. */
  readonly branches: readonly Node[];
  /** Inner ones come first. */
  readonly switches: readonly Switch[];
  /** The number of parameters. The first after those of the model is always zero. */
  readonly parameters: number;
  dynamics(sizes: Float64Array): Dynamics;
}

export function sideOf({ kind }: Switch, level: number): number {
  return kind === "floor" ? Math.floor(level) : kind === "sign" ? Math.sign(level) : Number(level < 0);
}

/** The levels between which a switch is on a side. */
export function edgesOf({ kind }: Switch, side: number): [low: number, high: number] {
  if (kind === "floor") return [side, side + 1];
  if (kind === "sign") return [side < 0 ? -Infinity : 0, side > 0 ? Infinity : 0];
  return side ? [-Infinity, 0] : [0, Infinity];
}

/** The side that a switch takes when its level leaves a side, upwards or downwards, and has come to a value. */
export function sideBeyond({ kind }: Switch, side: number, rising: boolean, level: number): number {
  if (kind === "negative") return Number(!rising);
  if (kind === "sign") return rising ? 1 : -1;
  return rising ? Math.max(side + 1, Math.floor(level)) : Math.min(side - 1, Math.floor(level));
}

/** The switches that move between the jumps within them, and whether a state moves them. An integral finds its own. */
function movingSwitches({ graph, rates }: Equations): Map<Node, boolean> {
  const found = new Map<Node, boolean>();
  const nodes = graph.reachable(rates, true);
  if (!nodes.some((node) => SWITCHES.includes(graph.entries[node].op))) return found;
  const [timed, ofState] = [new Set<Node>(), new Set<Node>()];
  // The integrals whose variable is free in a node.
  const open = new Map<Node, number[]>();
  for (const node of nodes) {
    const { op, a, b, operands } = graph.entries[node];
    const inner = (HISTORY.includes(op) ? [b] : operands).flatMap((x) => open.get(x) ?? []);
    const free = op === "variable" ? [a] : inner.filter((id) => op !== "integral" || id !== a);
    if (free.length > 0) open.set(node, [...new Set(free)]);
    const byTime = op === "time" || operands.some((x) => timed.has(x));
    const byState = HISTORY.includes(op) || operands.some((x) => ofState.has(x));
    if (SWITCHES.includes(op) && (byTime || byState) && free.length === 0) found.set(node, byState);
    if (JUMPS.includes(op)) continue;
    if (byTime) timed.add(node);
    if (byState) ofState.add(node);
  }
  return found;
}

const choice = (graph: Graph, truth: Node, yes: Node, no: Node): Node =>
  graph.binary(
    "+",
    graph.binary("guard", truth, yes),
    graph.binary("guard", graph.binary("-", graph.one, truth), no),
  );

/** The value of a switch whose operands are a and b, on a side. */
function onSide(graph: Graph, op: string, a: Node, b: Node, side: Node): Node {
  if (op === "abs") return choice(graph, side, graph.negate(a), a);
  if (op === "min") return choice(graph, side, a, b);
  return op === "max" ? choice(graph, side, b, a) : side;
}

function hold(original: Equations, count: number): HeldEquations | undefined {
  const moving = movingSwitches(original);
  if (moving.size === 0) return undefined;
  const { graph } = original;
  const [delayLabels, leafLabels] = [new Map(original.delayLabels), new Map(original.leafLabels)];
  /** Zero, but as a formula that reads a node. */
  const mention = (node: Node): Node => graph.binary("guard", graph.leaf("parameter", count), node);
  const switches = new Map<Node, Switch>();
  const gates = new Set<Node>();
  const images = new Map<Node, Node>();
  const imageOf = (node: Node): Node => images.get(node) ?? node;
  const replace = (built: Node, node: Node): Node => {
    const { op, a, b, operands } = graph.entries[node];
    const ofState = moving.get(node);
    if (built !== node && HISTORY.includes(op)) {
      const label = leafLabels.get(node) ?? delayLabels.get(b);
      if (label) leafLabels.set(built, label);
    }
    if (JUMPS.includes(op) || (op === "-" && a === graph.one && gates.has(b))) gates.add(node);
    // A factor that is switched off also switches off an overflow, as in heav(t - 5) exp(1000 (5 - t)).
    if (op === "*" && (gates.has(a) || gates.has(b))) {
      gates.add(node);
      return graph.binary("guard", imageOf(a), imageOf(b));
    }
    if (ofState === undefined) return built;
    const [first, second] = [imageOf(a), imageOf(b)];
    const own = switches.get(node) ?? {
      kind: op === "floor" || op === "sign" ? op : "negative",
      level: operands.length > 1 ? graph.binary("-", first, second) : first,
      parameter: count + 1 + switches.size,
      jump: JUMPS.includes(op),
      ofState,
    };
    switches.set(node, own);
    // A side mentions the time, so that a delay in which it stands does not pass for a constant one.
    const side = graph.binary("+", graph.leaf("parameter", own.parameter), mention(graph.leaf("time")));
    return onSide(graph, op, first, second, side);
  };
  const branches = original.rates.map((rate) =>
    graph.rewrite(rate, (built, node) => {
      images.set(node, replace(built, node));
      return imageOf(node);
    }),
  );
  const rates = original.rates.map((rate, i) => {
    const nodes = graph.reachable([rate], true);
    let held = branches[i];
    // Beyond its switch a branch may have no value, as that of sqrt(max(x, 0)) has none. There the other one serves.
    if (held !== rate && nodes.some((node) => PARTIAL.includes(graph.entries[node].op)))
      held = choice(graph, graph.binary("less", graph.constant(-Infinity), held), held, rate);
    // What only a level reads must stay an argument of f.
    for (const own of nodes.flatMap((node) => switches.get(node) ?? []))
      if (own.ofState) held = graph.binary("+", held, mention(own.level));
    return held;
  });
  const levels = [...switches.values()].map(({ level }) => level);
  const within = new Set(graph.leaves(levels, "parameter").map((leaf) => graph.entries[leaf].a));
  const equations = { ...original, rates, delayLabels, leafLabels };
  return {
    equations,
    branches,
    switches: Array.from(switches.values(), (own) => ({ ...own, nested: within.has(own.parameter) })),
    parameters: count + 1 + switches.size,
    dynamics: compile(equations, -1),
  };
}

const known = new WeakMap<Equations, HeldEquations | undefined>();

/** Nothing, if the equations have no switch. `count` is the number of their parameters. */
export function heldEquations(equations: Equations, count: number): HeldEquations | undefined {
  if (!known.has(equations)) known.set(equations, hold(equations, count));
  return known.get(equations);
}
