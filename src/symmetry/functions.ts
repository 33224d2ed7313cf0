// The reductions of totals.ts and frames.ts for a model whose right-hand side is a function.
import { dot } from "../linalg/vector.js";
import { defineModel, specOf } from "../model/define-model.js";
import { type Drift, generatorAt, moved } from "../model/drift.js";
import {
  type AnyIntegral,
  type AnyLag,
  dependsOnStates,
  readsTime,
  type Spec,
} from "../model/function/spec.js";
import {
  DEFINITION,
  type DefinedModel,
  type Definition,
  type Model,
  named,
  type Values,
} from "../model/model.js";
import type { System } from "../model/system.js";
import { derivedModel } from "./derived.js";
import type { Total } from "./totals.js";

const definitionOf = (spec: Spec): Definition => (defineModel(spec) as DefinedModel)[DEFINITION];

const vectorOf = (states: readonly string[], values: Values): Float64Array =>
  Float64Array.from(states, (name) => values[name]);

const mapped = <From, To>(
  all: Record<string, From>,
  to: (value: From, name: string) => To,
): Record<string, To> =>
  Object.fromEntries(Object.entries(all).map(([name, value]) => [name, to(value, name)]));

export function functionWithTotals(system: System, totals: readonly Total[]): Model | undefined {
  const spec = specOf(system.definition);
  if (!spec || totals.length === 0) return undefined;
  const { states } = system.model;
  const solved = (values: Values): Values => {
    const x = vectorOf(states, values);
    for (const { pivot } of totals) x[pivot] = 0;
    const rest = totals.map(({ pivot, vector }) => [
      states[pivot],
      dot(vector, system.guess) - dot(vector, x),
    ]);
    return { ...named(states, x), ...Object.fromEntries(rest) };
  };
  const pivots = totals.map(({ pivot }) => states[pivot]);
  const rhs: Spec["rhs"] = (now, past, p, terms, t) => {
    const held = solved(now);
    const rates = spec.rhs(held, mapped(past, solved), p, terms, t);
    return { ...rates, ...Object.fromEntries(pivots.map((name) => [name, held[name] - now[name]])) };
  };
  // Only a function that declares the time makes a forced model.
  const timeless: Spec["rhs"] = (now, past, p, terms) => rhs(now, past, p, terms, Number.NaN);
  return derivedModel(
    system,
    definitionOf({
      ...spec,
      rhs: readsTime(spec) ? rhs : timeless,
      algebraic: [...(spec.algebraic ?? []), ...pivots],
    }),
  );
}

/** Whether a function model reads its past only at constant delays, which is all that its frames can turn. */
export function hasFrames({ definition }: System): boolean {
  const {
    delays = {},
    integrals = {},
    derivatives = {},
  } = specOf(definition) ?? { integrals: { none: true } };
  return (
    !Object.values(delays).some(dependsOnStates) && Object.keys({ ...integrals, ...derivatives }).length === 0
  );
}

/** `all` names the states and then the rates. With `steady` the model is on the slice, and else in the uniform frame. */
export function functionInFrame(
  system: System,
  all: readonly string[],
  drifts: readonly Drift[],
  steady: boolean,
): Definition {
  const spec = specOf(system.definition) as Spec;
  const { states } = system.model;
  const { algebraic } = system.dynamics;
  const delays: Record<string, AnyLag> = spec.delays ?? {};
  const windowOf = (delay: string, k: number): string => `${all[drifts[k].rate]} over ${delay}`;
  const windows = Object.entries(steady ? delays : {}).flatMap(([delay, to]) =>
    drifts.map(({ rate }, k): [string, AnyIntegral] => [
      windowOf(delay, k),
      { from: 0, to, of: (_, then) => then[all[rate]] },
    ]),
  );
  const onSlice = (values: Values): Float64Array => {
    const x = vectorOf(states, values);
    if (steady) for (const { pinned, level } of drifts) x[pinned] = level;
    return x;
  };
  const rhs: Spec["rhs"] = (now, past, p, terms) => {
    const x = onSlice(now);
    const lengthOf = (lag: AnyLag): number =>
      typeof lag === "function" ? lag(p, now, past) : typeof lag === "string" ? p[lag] : lag;
    const turned = mapped(delays, (lag, delay) => {
      const amount = (k: number): number =>
        steady ? terms[windowOf(delay, k)] : now[all[drifts[k].rate]] * lengthOf(lag);
      return named(
        states,
        drifts.reduce((y, drift, k) => moved(drift, -amount(k), y), onSlice(past[delay])),
      );
    });
    const f = new Float64Array(all.length);
    f.set(vectorOf(states, (spec.rhs as (...given: unknown[]) => Values)(named(states, x), turned, p)));
    for (const drift of drifts)
      for (const [i, speed] of generatorAt(drift, x).entries())
        if (!algebraic[i]) f[i] -= now[all[drift.rate]] * speed;
    for (const { rate, pinned, level, fields } of drifts) {
      f[rate] = steady ? f[pinned] / (fields.length > 0 ? x[fields[0].re] : 1) : -now[all[rate]];
      if (steady) f[pinned] = level - now[all[pinned]];
    }
    return named(all, f);
  };
  const held = drifts.flatMap(({ rate, pinned }) => (steady ? [all[rate], all[pinned]] : [all[rate]]));
  return definitionOf({
    ...spec,
    states: { ...spec.states, ...named(all.slice(states.length), new Float64Array(drifts.length)) },
    integrals: Object.fromEntries(windows),
    algebraic: [...(spec.algebraic ?? []), ...held],
    rhs,
  });
}
