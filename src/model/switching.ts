// Where a right-hand side switches, and the times of a period at which it does so whatever the states are.
import { generate, type Kernel, lazy } from "./generate.js";
import { type Graph, HISTORY, JUMPS, type Node } from "./graph.js";
import type { Equations } from "./scope.js";

/** A formula that changes sign at a switch or, if `whole`, passes a whole number. */
export interface Level {
  readonly node: Node;
  readonly whole: boolean;
  /** Whether f jumps there, and has no mere corner. */
  readonly jump: boolean;
  /** Whether the formula depends on the solution, and not on the time alone. */
  readonly ofState: boolean;
}

/** A period is scanned at so many times, and a switch is sought no nearer than this share of it to another. */
const SCAN = { times: 256, gap: 1e-11 };
/** A least distance from a level is sought in so many rounds, which finds a pulse as short as that gap. */
const NARROWINGS = 45;
const MOST_SWITCHES = 1000;

/** The switches of the equations that move with the time or a state, inner ones first. Those within integrals are left out. */
export function levelsOf({ graph, rates }: Equations): Level[] {
  const integrals = new Set<Node>();
  const [timed, ofState] = [new Set<Node>(), new Set<Node>()];
  const levels = new Map<Node, Level>();
  for (const node of graph.reachable(rates, true)) {
    const { op, a, b, operands } = graph.entries[node];
    if (op === "variable" || operands.some((x) => integrals.has(x))) integrals.add(node);
    if (op === "time" || operands.some((x) => timed.has(x))) timed.add(node);
    if (HISTORY.includes(op) || operands.some((x) => ofState.has(x))) ofState.add(node);
    if (integrals.has(node) || !(timed.has(node) || ofState.has(node))) continue;
    const jump = JUMPS.includes(op);
    if (!jump && op !== "abs" && op !== "min" && op !== "max") continue;
    if (op === "less" && isTruth(graph, a) && isTruth(graph, b)) continue;
    const level = operands.length > 1 ? graph.binary("-", a, b) : a;
    levels.set(node, { node: level, whole: op === "floor", jump, ofState: ofState.has(node) });
  }
  return [...levels.values()];
}

/** Whether a formula changes only at the jumps within it. A comparison of it is then no switch of its own. */
function isTruth(graph: Graph, root: Node): boolean {
  const parts = new Set([root]);
  for (const node of parts) {
    const { op, operands } = graph.entries[node];
    if (op === "time" || HISTORY.includes(op)) return false;
    if (!JUMPS.includes(op)) for (const operand of operands) parts.add(operand);
  }
  return true;
}

/** The piece of a switch on which a value of its formula lies. */
export const pieceOf = ({ whole }: Level, value: number): number =>
  whole ? Math.floor(value) : Number(value < 0);

/** Adds the switches of one level between two times. `at` gives its formula. */
function addSwitches(
  found: number[],
  level: Level,
  at: (t: number) => number,
  from: number,
  to: number,
  count: number,
): void {
  const piece = (t: number): number => pieceOf(level, at(t));
  const locate = (start: number, end: number): void => {
    const last = piece(end);
    for (let low = start; piece(low) !== last && found.length < MOST_SWITCHES; ) {
      const first = piece(low);
      let high = end;
      for (let middle = (low + high) / 2; middle > low && middle < high; middle = (low + high) / 2) {
        if (piece(middle) === first) low = middle;
        else high = middle;
      }
      found.push(high);
      low = high;
    }
  };
  const times = Array.from({ length: count + 1 }, (_, k) => from + ((to - from) * k) / count);
  const values = times.map(at);
  for (let k = 0; k < count; k++) {
    const own = pieceOf(level, values[k]);
    if (Number.isNaN(values[k] + values[k + 1])) continue;
    if (own !== pieceOf(level, values[k + 1])) locate(times[k], times[k + 1]);
  }
  // A short pulse lies between two times of the scan, where the formula turns.
  for (let k = 0; k <= count; k++) {
    const [before, after] = [Math.max(0, k - 1), Math.min(count, k + 1)];
    const own = pieceOf(level, values[k]);
    const sense = Math.sign(values[before] + values[after] - 2 * values[k]);
    const turns = [before, after].every(
      (j) => sense * (values[j] - values[k]) >= 0 && pieceOf(level, values[j]) === own,
    );
    const reach = Math.abs(values[before] + values[after] - 2 * values[k]);
    if (!turns || !sense || pieceOf(level, values[k] - sense * reach) === own) continue;
    let [low, high] = [times[before], times[after]];
    for (let round = 0; round < NARROWINGS; round++) {
      const third = (high - low) / 3;
      if (sense * at(low + third) < sense * at(high - third)) high -= third;
      else low += third;
    }
    locate(times[before], low);
    locate(low, times[after]);
  }
}

/** Gives the shares of a period at which the equations switch by the time alone, in rising order. Nothing, if they never do. */
export function timeSwitchesOf(
  equations: Equations,
): ((p: Float64Array, period: number) => number[]) | undefined {
  const levels = levelsOf(equations).filter(({ ofState }) => !ofState);
  if (levels.length === 0) return undefined;
  const kernels = lazy(() => levels.map(({ node }): Kernel => generate(equations.graph, [], [[node]])));
  const [time, value] = [new Float64Array(1), new Float64Array(1)];
  const scan = (p: Float64Array, period: number): number[] => {
    let breaks = [0, 1];
    let atStart = false;
    levels.forEach((level, k) => {
      const at = (share: number): number => {
        time[0] = share * period;
        kernels()[k](1, p, p, value, time);
        return value[0];
      };
      const found: number[] = [];
      for (let j = 1; j < breaks.length; j++) {
        const count = Math.ceil(SCAN.times * (breaks[j] - breaks[j - 1]));
        addSwitches(found, level, at, breaks[j - 1] + SCAN.gap, breaks[j] - SCAN.gap, count);
      }
      atStart ||= pieceOf(level, at(-SCAN.gap)) !== pieceOf(level, at(SCAN.gap));
      breaks = [...breaks, ...found]
        .sort((a, b) => a - b)
        .filter((x, j, all) => j === 0 || x - all[j - 1] > SCAN.gap / 2);
    });
    return breaks.slice(atStart ? 0 : 1, -1);
  };
  // Each residual of an orbit asks again, mostly with the same parameters.
  let last: { key: Float64Array; shares: number[] } | undefined;
  return (p, period) => {
    const key = Float64Array.of(period, ...p);
    if (!last?.key.every((x, k) => x === key[k])) last = { key, shares: scan(p, period) };
    return [...last.shares];
  };
}
