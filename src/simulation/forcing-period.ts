// Whether the time enters the equations at the parameters of a run, and the period after which they repeat.
import { applied, HISTORY, type Node } from "../model/graph.js";
import type { System } from "../model/system.js";

/** A forcing whose amplitude or frequency is zero is none. */
export function isForced(system: System): boolean {
  const { equations } = system.definition;
  if (!system.dynamics.forcing || !equations) return !!system.dynamics.forcing;
  const { graph, rates } = equations;
  const p = system.parametersAt(system.startValue);
  const constants = new Map<Node, number>();
  const timed = new Set<Node>();
  for (const node of graph.reachable(rates, true)) {
    const { op, a, b, operands } = graph.entries[node];
    const values = operands.map((operand) => constants.get(operand) ?? Number.NaN);
    const vanishes = op === "*" || op === "guard" ? values.includes(0) : op === "/" && values[0] === 0;
    if (op === "constant" || op === "parameter") constants.set(node, op === "constant" ? a : p[a]);
    else if (vanishes) constants.set(node, 0);
    else if (values.length > 0 && !values.some(Number.isNaN))
      constants.set(node, applied(op, values[0], values[1]));
    else if (op === "time" || (HISTORY.includes(op) ? [b] : operands).some((x) => timed.has(x)))
      timed.add(node);
  }
  return rates.some((rate) => timed.has(rate));
}

/** Nothing, if the system is not forced or its forcing has no period. */
export function forcingPeriod(system: System): number | undefined {
  const { forcing } = system.dynamics;
  const p = system.parametersAt(system.startValue);
  return forcing && isForced(system) && !forcing.flaw([p]) ? forcing.period(p)[0] : undefined;
}
