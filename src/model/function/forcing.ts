// The dependence of a function model on the time. Its period is stated, and it has no known switches.
import { brief } from "../../errors.js";
import { firstDerivative } from "../differences.js";
import type { Forcing } from "../forcing.js";
import { named, type Values } from "../model.js";
import { repeats } from "../repetition.js";
import { type Context, lagOf, shifted } from "./arguments.js";
import type { Layout } from "./layout.js";
import { readsTime } from "./spec.js";

/** The arguments at which the right-hand side must repeat, as shares of their sizes. They are off any round value. */
const ARGUMENTS = { first: 0.61, step: 0.013 };

export function forcingOf(
  context: Context,
  layout: Layout,
  rates: (z: Float64Array, p: Values, t: number) => Float64Array,
): Forcing | undefined {
  const { spec, parameters, free, sizes, states } = context;
  if (!readsTime(spec)) return undefined;
  const { at, varies } = lagOf(context, spec.period ?? Number.NaN, layout, "period");
  const noRow = new Float64Array(0);
  const flawAt = (p: Values): string | undefined => {
    const period = at(noRow, p);
    if (spec.period === undefined)
      return "the model has no period. Give one, as in period: (p) => (2 * Math.PI) / p.w";
    if (!(period > 0 && period < Infinity)) return `the stated period is ${brief(period)}`;
    const z = Float64Array.from(layout.sizes, (size, k) => size * (ARGUMENTS.first + ARGUMENTS.step * k));
    return repeats((t) => [...rates(z, p, t)], period, period).every(Boolean)
      ? undefined
      : `they do not repeat after the stated period, ${brief(period)}`;
  };
  return {
    period(values) {
      const p = named(parameters, values);
      const line = (s: number): Float64Array => Float64Array.of(at(noRow, shifted(context, p, s)));
      return [line(0)[0], varies ? firstDerivative(line, values[free], sizes[states.length])[0] : 0];
    },
    flaw: (all) => all.map((values) => flawAt(named(parameters, values))).find(Boolean),
  };
}
