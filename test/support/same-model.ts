// Compares two text models by their right-hand sides on a made-up solution, whatever the order of their terms.
import { expect } from "vitest";
import { applied, HISTORY } from "../../src/model/graph.js";
import { DEFINITION, type DefinedModel, type Model } from "../../src/model/model.js";
import type { Equations } from "../../src/model/scope.js";

function ratesOf(model: Model, time: number): number[] {
  const definition = (model as DefinedModel)[DEFINITION];
  const { graph, rates } = definition.equations as Equations;
  const p = definition.parameterValues(new Map());
  const values = new Float64Array(graph.entries.length);
  for (const node of graph.reachable(rates, true)) {
    const { op, a, b, arity } = graph.entries[node];
    if (arity > 0) values[node] = applied(op, values[a], values[b]);
    else if (op === "integral") values[node] = values[b];
    else if (op === "variable") values[node] = b === 0 ? 0.3 : 0.7;
    else if (HISTORY.includes(op))
      values[node] = 1 + Math.sin(2 * a + op.length + op.charCodeAt(1) + time - values[b]) / 1.3;
    else values[node] = op === "time" ? time : op === "parameter" ? p[a] : a;
  }
  return rates.map((rate) => values[rate]);
}

/** With `whole`, all that the models declare must be the same too. */
export function sameModel(actual: Model, expected: Model, whole = false): void {
  expect(actual.states).toEqual(expected.states);
  for (const time of [0.4, 1.9, 3.3, 5.6]) {
    const exact = ratesOf(expected, time);
    ratesOf(actual, time).forEach((rate, i) => {
      if (Number.isFinite(exact[i]))
        expect(Math.abs(rate - exact[i]), `${rate} for ${exact[i]}`).toBeLessThanOrEqual(
          1e-9 * (1 + Math.abs(exact[i])),
        );
      else expect(Number.isFinite(rate)).toBe(false);
    });
  }
  if (!whole) return;
  const [first, second] = [actual, expected].map((model) => {
    const definition = (model as DefinedModel)[DEFINITION];
    const p = definition.parameterValues(new Map());
    const { parameters, arrays, positive, presets } = model;
    const { angles, complex, algebraic } = definition.equations as Equations;
    const begin = [definition.guess(p), definition.history(-0.5, p), definition.start?.(p)];
    return { parameters, arrays, positive, presets, angles, complex, algebraic, begin };
  });
  expect(first).toEqual(second);
}
