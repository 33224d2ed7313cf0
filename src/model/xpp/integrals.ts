// The integrals of an XPPAUT file: the warning that they bring, and what XPPAUT computes otherwise than it is written.
import type { Expression } from "../formula.js";
import type { Program } from "../syntax.js";
import { unsupported } from "./builtins.js";
import { dependsOn, isIntegral, partsOf } from "./dependence.js";
import type { Context } from "./formula.js";

const SINCE_START =
  "XPPAUT's integrals run from time 0, and so they do in a simulation. Equilibria, roots and cycles are those of " +
  "the integrals over all the past, which is their limit for large t.";

export function checkIntegrals({ equations, definitions }: Program, { source, warn }: Context): void {
  const integrals = [...equations, ...definitions]
    .flatMap(({ value }) => [...partsOf(value)].filter(isIntegral))
    .sort((a, b) => a.from - b.from);
  if (integrals.length === 0) return;
  warn(integrals[0].from, SINCE_START);
  const onTime = dependsOn(definitions, ["t"], isIntegral);
  const timed = definitions.filter(({ args, value }) => !args && onTime(value)).map(({ name }) => name.text);
  const functions = definitions.filter(({ args }) => args);
  // Within an integral, XPPAUT counts a delay from t and not from t'. It takes a named expression at t'.
  const faults: [(formula: Expression) => boolean, string][] = [
    [dependsOn(functions, ["delay"]), "with a delay within it. Give the delayed value a name of its own"],
    [dependsOn(functions, timed), "of a named expression that depends on the time"],
  ];
  for (const integral of integrals) {
    const feature = faults.find(([holds]) => holds(integral))?.[1];
    if (feature) throw source.error(integral.from, unsupported("int", feature));
  }
}
