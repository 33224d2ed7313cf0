// A model with history functionals on constant states, which is all that equilibria and their branch points need.
import type { Dynamics } from "../model.js";
import { ConstantPast } from "./constant-past.js";
import type { Sample } from "./functional.js";
import type { Expansion, Memory, Recall } from "./memory.js";

/** The polarisation of `mixedForms` is repeated with the second direction scaled by these, to show its error. */
const CHECKING_SCALES = [0.73, 0.57];

/** The length of a perturbation, in the sizes of the states and of the free parameter. Its derivatives do not count. */
export function reachOf(samples: readonly Sample[], values: Float64Array, sizes: Float64Array): number {
  return values.reduce(
    (most, x, k) =>
      samples[k]?.order ? most : Math.max(most, Math.abs(x) / sizes[samples[k]?.state ?? sizes.length - 1]),
    0,
  );
}

/** B(u, v), then C(u, u, v), from the series along three lines. */
export function mixedForms(
  { series, samples }: Expansion,
  u: Float64Array,
  v: Float64Array,
  sizes: Float64Array,
  scale = 1,
): Float64Array {
  const [first, second] = [reachOf(samples, u, sizes) || 1, (reachOf(samples, v, sizes) || 1) / scale];
  const along = (s: number, t: number): Float64Array[] =>
    series({ values: u.map((x, k) => (s * x) / first + (t * v[k]) / second), order: 3 });
  const [sum, difference, alone] = [along(1, 1), along(1, -1), along(0, 1)];
  return Float64Array.of(
    ...sum[2].map((x, i) => ((x - difference[2][i]) * first * second) / 2),
    ...sum[3].map((x, i) => (x - difference[3][i] - 2 * alone[3][i]) * first * first * second),
  );
}

/** An estimate of the errors of those forms. */
export function mixedFormErrors(
  expansion: Expansion,
  u: Float64Array,
  v: Float64Array,
  sizes: Float64Array,
): Float64Array {
  const usual = mixedForms(expansion, u, v, sizes);
  const others = CHECKING_SCALES.map((scale) => mixedForms(expansion, u, v, sizes, scale));
  return usual.map((x, i) => others.reduce((sum, other) => sum + Math.abs(other[i] - x), 0));
}

/** `outer` takes the values of the functionals as its last arguments. `sizes` are those of `Definition.dynamics`. */
export function steadyDynamics(outer: Dynamics, memory: Memory, sizes: Float64Array): Dynamics {
  const { inputs, rows, columns, functionals, first } = memory;
  const n = sizes.length - 1;
  const recall = (z: Float64Array, p: Float64Array, count = 1, times?: Float64Array): Recall =>
    memory.recall(new ConstantPast(z.subarray(0, count * inputs.length), count), count, z, p, times);
  const precision = Math.max(outer.precision, ...functionals.map((functional) => functional.precision));
  const formsBy =
    (forms: typeof mixedFormErrors): Dynamics["higherDerivatives"] =>
    (z, p, u, v = u) => {
      const expansion = memory.expand(recall(z, p), new Float64Array(0), 3);
      const { samples } = expansion;
      const sampled = (direction: Float64Array): Float64Array =>
        Float64Array.from([
          ...samples.map(({ channel, order }) => (order === 0 ? direction[channel] : 0)),
          direction[inputs.length],
        ]);
      return forms(expansion, sampled(u), sampled(v), sizes);
    };
  const { divisors } = outer;
  return {
    ...outer,
    inputs,
    rows,
    columns,
    memory,
    precision,
    evaluate: (count, z, p, f, times) => memory.evaluate(recall(z, p, count, times), f),
    linearise: (count, z, p, f, jacobian, slope, times) =>
      memory.linearise(recall(z, p, count, times), f, jacobian, slope),
    divisors: divisors && ((z, p) => divisors(recall(z, p).args, p)),
    cornerAmong: (points, p) =>
      outer.cornerAmong?.(
        points.map((z) => recall(z, p).args),
        p,
      ),
    rounding(z, p) {
      const { args } = recall(z, p);
      const errors = outer.rounding(args, p);
      const partials = new Float64Array(outer.rows.length);
      outer.linearise(1, args, p, new Float64Array(n), partials, new Float64Array(n));
      outer.columns.forEach((column, e) => {
        if (column >= first)
          errors[outer.rows[e]] +=
            Math.abs(partials[e] * args[column]) * functionals[column - first].precision;
      });
      return errors;
    },
    higherDerivatives: formsBy(mixedForms),
    higherErrors: formsBy(mixedFormErrors),
  };
}
