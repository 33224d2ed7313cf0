// The symmetries and conserved totals of a model, in words and as data.
import { brief, listed } from "../errors.js";
import { dot, shifted } from "../linalg/vector.js";
import type { Values } from "../model/model.js";
import type { System } from "../model/system.js";
import { rotationOf, rotationsOf, shiftsOf, totalsAt } from "./detect.js";

/** A shift by the `steps` of some states, or a rotation of pairs of states, each `weight` times as fast as the whole. */
export type Symmetry = { text: string } & (
  | { type: "shift"; steps: Values }
  | { type: "rotation"; pairs: { re: string; im: string; weight: number }[] }
);

/** A sum of multiples of the states that never changes, with its `value` in the guess. */
export interface Total {
  text: string;
  coefficients: Values;
  value: number;
}

/** A sum names so many terms, and then its last. */
const MOST_TERMS = 8;

/** The same totals, without negative coefficients where the addition of another one removes them. */
function withoutDifferences(totals: readonly Float64Array[]): Float64Array[] {
  const sums = totals.filter((c) => c.every((x) => x >= 0));
  return totals.map((total) =>
    sums.reduce(
      (c, sum) => shifted(c, Math.max(0, ...c.map((x, i) => (sum[i] > 0 ? -x / sum[i] : 0))), sum),
      total,
    ),
  );
}

/** What holds at the parameter values of a system. */
export function symmetriesOf(system: System): { symmetries: Symmetry[]; totals: Total[] } {
  const { states } = system.model;
  const places = [system.parametersAt(system.startValue)];
  const nonzero = (values: Float64Array): [string, number][] =>
    states.flatMap((name, i): [string, number][] => (values[i] === 0 ? [] : [[name, values[i]]]));
  const totals = withoutDifferences(totalsAt(system, places[0])).map((c): Total => {
    const terms = nonzero(c).map(
      ([name, x]) => `${x < 0 ? "-" : "+"} ${Math.abs(x) === 1 ? "" : `${brief(Math.abs(x))}*`}${name}`,
    );
    if (terms.length > MOST_TERMS + 2) terms.splice(MOST_TERMS, terms.length - MOST_TERMS - 1, "+ ...");
    const value = dot(c, system.guess);
    const text = `${terms.join(" ").replace(/^\+ /, "")} = ${brief(value)}`;
    return { text, coefficients: Object.fromEntries(nonzero(c)), value };
  });
  const times = (name: string, factor: number): string =>
    factor === 1 ? name : `${name} (times ${brief(factor)})`;
  const together = (names: readonly string[]): string =>
    `${listed([...names])}${names.length > 1 ? " together" : ""}`;
  const shifts = shiftsOf(system, places).map((steps): Symmetry => {
    const text = `a shift of ${together(nonzero(steps).map(([name, step]) => times(name, step)))}`;
    return { type: "shift", text, steps: Object.fromEntries(nonzero(steps)) };
  });
  const { pairs: all, weights } = rotationsOf(system, places);
  const rotations = weights.map((own): Symmetry => {
    const pairs = rotationOf(all, own).fields.map(({ re, im, weight }) => ({
      re: states[re],
      im: states[im],
      weight,
    }));
    const names = pairs.map(({ re, im, weight }) =>
      times(re.endsWith(".re") ? re.slice(0, -3) : `${re} + i ${im}`, weight),
    );
    return { type: "rotation", text: `a rotation of ${together(names)}`, pairs };
  });
  return { symmetries: [...shifts, ...rotations], totals };
}
