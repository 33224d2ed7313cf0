// The error estimate knows only what the stages of a step meet, so a long step could pass over a pulse or a ripple.
// Every such feature comes from a function whose argument, its phase, turns or passes zero there, or from a wave.
// A step therefore ends where a phase does so abruptly, and spans at most half a wave.
import { bisect } from "../linalg/bisection.js";
import { along } from "../model/derivative.js";
import { generate, type Kernel } from "../model/generate.js";
import type { Graph, Node } from "../model/graph.js";
import { radauBasis } from "./radau.js";

const WAVES: readonly string[] = ["sin", "cos", "tan", "besselj"];
const STEEP: readonly string[] = ["exp", "expm1", "tanh", "sinh", "cosh", "atan", "erf", "besseli"];
/** The phase of a wave moves by at most this in a step. A step that is cut down is `margin` times shorter than that allows. */
const WAVE = { most: Math.PI, margin: 1.2 };
/** A landmark is abrupt if its phase differs by more than this from that at the stages on both sides. */
const ABRUPT = 1;
/** A phase that starts within `reach` of zero moves by at most `most` up to the first stage, or the step is cut by the factor. */
const ONSET = { reach: 40, most: 4, factor: 0.1 };
/** A phase has a pole, and no peak, where it moves by 1 within this share of the time. No step is cut below that share. */
const POLE = 1e-13;
const MOST_CUTS = 60;

interface Phase {
  readonly node: Node;
  /** An edge is the level of a switch within an integral. It is always abrupt. */
  readonly kind: "wave" | "steep" | "edge";
}

/** The phases that depend on the time, and those within `levels` that depend on a state. */
function phasesOf(graph: Graph, rates: readonly Node[], levels: readonly Node[]): Phase[] {
  const watched = new Set(graph.reachable(levels));
  const moving = new Set<Node>();
  const phases: Phase[] = [];
  const logarithm = (node: Node): Node => graph.unary("log", graph.unary("abs", node));
  for (const node of graph.reachable([...rates, ...levels], true)) {
    const { op, a, b, operands } = graph.entries[node];
    const ofState = op === "state" && watched.has(node);
    if (op !== "time" && !ofState && !operands.some((operand) => moving.has(operand))) continue;
    moving.add(node);
    const kind = WAVES.includes(op) ? "wave" : "steep";
    if (kind === "wave" || STEEP.includes(op)) phases.push({ node: operands[operands.length - 1], kind });
    else if (op === "less" && !graph.readsHistory([node]))
      phases.push({ node: graph.binary("-", a, b), kind: "edge" });
    else if (op === "pow") phases.push({ node: graph.binary("*", b, logarithm(a)), kind });
    else if (op === "/" && moving.has(b)) phases.push({ node: logarithm(b), kind });
  }
  return phases;
}

/** A formula in which the past is like the present, and the variable of each integral is at one of its ends. */
function instantOf(graph: Graph, formula: Node, end: number): Node {
  return graph.rewrite(formula, (node) => {
    const { op, a, b } = graph.entries[node];
    if (op === "state") return graph.leaf("state", a, graph.zero);
    if (op === "slope") return graph.leaf("slope", a, graph.zero);
    if (op === "variable") return graph.constant(b === 0 ? end : 1 - end);
    return op === "integral" ? b : op === "started" ? graph.one : node;
  });
}

export class Landmarks {
  private readonly phases: readonly Phase[];
  /** The states that the phases read. */
  private readonly states: readonly number[];
  private readonly kernel: Kernel;
  private readonly places = radauBasis().nodes;

  /** `levels` are those of the switches, and `p` holds the parameters. */
  constructor(
    graph: Graph,
    rates: readonly Node[],
    levels: readonly Node[],
    private readonly p: Float64Array,
  ) {
    this.phases = phasesOf(graph, rates, levels).flatMap(({ node, kind }) =>
      [...new Set([0, 1].map((end) => instantOf(graph, node, end)))].map((own) => ({ node: own, kind })),
    );
    const nodes = this.phases.map(({ node }) => node);
    const leaves = [...graph.leaves(nodes, "state"), ...graph.leaves(nodes, "slope")];
    this.states = [...new Set(leaves.map((leaf) => graph.entries[leaf].a))];
    const pairs = this.states.map((i): [Node, Node] => [
      graph.leaf("state", i, graph.zero),
      graph.leaf("slope", i, graph.zero),
    ]);
    const slopes = along(graph, nodes, new Map([[graph.leaf("time"), graph.one], ...pairs]));
    this.kernel = generate(graph, pairs.flat(), [nodes, slopes]);
  }

  /** The longest step up to h from the time t. The states are taken to go on at their present `speed`. */
  longestStep(t: number, h: number, state: Float64Array, speed: (state: number) => number): number {
    if (this.phases.length === 0) return h;
    const speeds = this.states.map(speed);
    const sample = (offsets: Float64Array): [values: Float64Array, slopes: Float64Array] => {
      const z = new Float64Array(2 * speeds.length * offsets.length);
      for (let k = 0; k < z.length / 2; k++) {
        const [j, own] = [Math.floor(k / speeds.length), k % speeds.length];
        z[2 * k] = state[this.states[own]] + offsets[j] * speeds[own];
        z[2 * k + 1] = speeds[own];
      }
      const size = offsets.length * this.phases.length;
      const [values, slopes] = [new Float64Array(size), new Float64Array(size)];
      const times = offsets.map((offset) => t + offset);
      this.kernel(offsets.length, z, this.p, values, slopes, times);
      return [values, slopes];
    };
    let length = h;
    for (let round = 0; round < MOST_CUTS; round++) {
      const shorter = this.cut(t, length, sample);
      if (!(shorter < length && shorter > POLE * t)) break;
      length = shorter;
    }
    return length;
  }

  private cut(t: number, h: number, sample: (offsets: Float64Array) => Float64Array[]): number {
    const offsets = this.places.map((x) => x * h);
    const [values, slopes] = sample(offsets);
    const width = this.phases.length;
    let longest = h;
    this.phases.forEach(({ kind }, k) => {
      let travel = 0;
      for (let j = 1; j < offsets.length; j++) {
        const [before, after] = [values[(j - 1) * width + k], values[j * width + k]];
        travel += Math.abs(after - before);
        if (kind === "wave") continue;
        if (kind === "steep" && j === 1 && Math.abs(before) < ONSET.reach && travel > ONSET.most)
          longest = Math.min(longest, ONSET.factor * h);
        [values, slopes].forEach((list, order) => {
          const sign = Math.sign(list[j * width + k]);
          if (!(sign * list[(j - 1) * width + k] < 0) || offsets[j - 1] >= longest) return;
          const at = (offset: number): number[] => sample(Float64Array.of(offset)).map((own) => own[k]);
          const [, place] = bisect((x) => !(sign * at(x)[order] < 0), offsets[j - 1], offsets[j]);
          const [value, slope] = at(place);
          const abrupt = Math.min(Math.abs(value - before), Math.abs(value - after)) > ABRUPT;
          const finite = Number.isFinite(value) && Math.abs(slope) * POLE * (t + place) < 1;
          if (place > POLE * t && (kind === "edge" || (abrupt && finite))) longest = Math.min(longest, place);
        });
      }
      if (kind === "wave" && travel > WAVE.most && travel < Infinity)
        longest = Math.min(longest, h * Math.max(ONSET.factor, WAVE.most / (WAVE.margin * travel)));
    });
    return longest;
  }
}
