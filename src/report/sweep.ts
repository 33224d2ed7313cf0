// A sweep as one table: a row for each main finding of each job.

import type { CommandName } from "../commands/commands.js";
import type { Job, Sweep } from "../commands/sweep.js";
import { addedColumn, headersOf, labelColumn, parameterColumn } from "./columns.js";
import { type ByCommand, byCommand } from "./result.js";
import { correlationsOf } from "./table.js";

type Row = Record<string, string | number | null | undefined>;

/** These columns follow all others. */
const LAST = ["criticality", "coefficient", "ratio"];

const prefixed = (prefix: string, values: object = {}): Row =>
  Object.fromEntries(Object.entries(values).map(([name, x]) => [`${prefix} ${name}`, x]));

const FINDINGS: ByCommand<Row[], CommandName> = {
  diagram: ({ special }) =>
    special.map((p) => ({
      point: p.id,
      type: p.type,
      value: p.value,
      ...(p.type === "hopf" && { omega: p.omega, lyapunov: p.lyapunov }),
      ...("period" in p && { period: p.period }),
      ...("criticality" in p && { criticality: p.criticality, coefficient: p.coefficient }),
    })),
  hopf: ({ points }) =>
    points.map(({ id, value, omega, mu2, beta2, T2 }) => ({ point: id, value, omega, mu2, beta2, T2 })),
  map: ({ special }) =>
    special.map(({ id, type, values, ratio }) => ({
      point: id,
      type,
      ...prefixed("at", values),
      ...(ratio && { ratio: ratio.join(":") }),
    })),
  roots: ({ state, unstable, essential, roots: [first] }) => [
    {
      ...prefixed("state", state),
      unstable,
      re: first?.[0],
      im: first?.[1],
      ...(essential !== undefined && { essential }),
    },
  ],
  switches: ({ crossings }) => crossings.map(({ value, omega, direction }) => ({ value, omega, direction })),
  simulate: ({ motion, mean }) => [
    { motion: motion?.type, period: motion?.period, ...prefixed("mean", mean) },
  ],
  extrema: ({ points }) =>
    points.map(({ value, motion }) => ({ value, motion: motion.type, period: motion.period })),
  sensitivity: correlationsOf,
};

/** The labels and the swept parameters come first. A job with no finding has a row all the same. */
export function sweepRows({ jobs }: Sweep): { head: string[]; rows: Row[string][][] } {
  const names = [...new Set(jobs.flatMap(({ values }) => Object.keys(values)))];
  const labelNames = [...new Set(jobs.flatMap(({ labels }) => Object.keys(labels ?? {})))];
  const entries = jobs.flatMap((job) => {
    const { result, error } = job;
    const found = result ? byCommand(FINDINGS, result) : [];
    const incomplete = result && "failures" in result && result.failures.length > 0;
    const status = error ? "failed" : incomplete ? "incomplete" : "done";
    return (found.length > 0 ? found : [{}]).map((row): [Job, Row] => [job, { status, ...row }]);
  });
  const columns = [...new Set(entries.flatMap(([, row]) => Object.keys(row)))].sort(
    (a, b) => LAST.indexOf(a) - LAST.indexOf(b),
  );
  const own = columns.map((name) => (LAST.includes(name) ? addedColumn(name) : name));
  return {
    head: headersOf([...labelNames.map(labelColumn), ...names.map(parameterColumn), ...own]),
    rows: entries.map(([{ labels, values }, row]) => [
      ...labelNames.map((name) => labels?.[name]),
      ...names.map((name) => values[name]),
      ...columns.map((name) => row[name]),
    ]),
  };
}
