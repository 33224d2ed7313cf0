// A sweep as one table: a row for each main finding of each job.
import type { Job, Sweep } from "../commands/sweep.js";
import { headersOf, labelColumn, parameterColumn } from "./columns.js";

type Row = Record<string, string | number | null | undefined>;

function findingsOf(result: NonNullable<Job["result"]>): Row[] {
  const prefixed = (prefix: string, values: object = {}): Row =>
    Object.fromEntries(Object.entries(values).map(([name, x]) => [`${prefix} ${name}`, x]));
  switch (result.format) {
    case "hopfline.diagram/1":
      return result.special.map((p) => ({
        point: p.id,
        type: p.type,
        value: p.value,
        ...(p.type === "hopf"
          ? { omega: p.omega, lyapunov: p.lyapunov }
          : "period" in p
            ? { period: p.period }
            : {}),
      }));
    case "hopfline.hopf/1":
      return result.points.map(({ id, value, omega, mu2, beta2, T2 }) => ({
        point: id,
        value,
        omega,
        mu2,
        beta2,
        T2,
      }));
    case "hopfline.map/1":
      return result.special.map(({ id, type, values }) => ({ point: id, type, ...prefixed("at", values) }));
    case "hopfline.roots/1":
      return [
        {
          ...prefixed("state", result.state),
          unstable: result.unstable,
          re: result.roots[0]?.[0],
          im: result.roots[0]?.[1],
        },
      ];
    case "hopfline.switches/1":
      return result.crossings.map(({ value, omega, direction }) => ({ value, omega, direction }));
    case "hopfline.simulate/1":
      return [
        { motion: result.motion?.type, period: result.motion?.period, ...prefixed("mean", result.mean) },
      ];
    case "hopfline.extrema/1":
      return result.points.map(({ value, motion }) => ({
        value,
        motion: motion.type,
        period: motion.period,
      }));
    case "hopfline.sensitivity/1":
      return Object.entries(result.prcc).flatMap(([state, all]) =>
        Object.entries(all ?? {}).map(([parameter, found]) => ({
          state,
          parameter,
          prcc: found?.value,
          p: found?.p,
        })),
      );
  }
}

/** The labels and the swept parameters come first. A job with no finding has a row all the same. */
export function sweepRows({ jobs }: Sweep): { head: string[]; rows: Row[string][][] } {
  const names = [...new Set(jobs.flatMap(({ values }) => Object.keys(values)))];
  const labelNames = [...new Set(jobs.flatMap(({ labels }) => Object.keys(labels ?? {})))];
  const entries = jobs.flatMap((job) => {
    const { result, error } = job;
    const found = result ? findingsOf(result) : [];
    const status = error
      ? "failed"
      : result && "failures" in result && result.failures.length > 0
        ? "incomplete"
        : "done";
    return (found.length > 0 ? found : [{}]).map((row): [Job, Row] => [job, { status, ...row }]);
  });
  const columns = [...new Set(entries.flatMap(([, row]) => Object.keys(row)))];
  return {
    head: headersOf([...labelNames.map(labelColumn), ...names.map(parameterColumn), ...columns]),
    rows: entries.map(([{ labels, values }, row]) => [
      ...labelNames.map((name) => labels?.[name]),
      ...names.map((name) => values[name]),
      ...columns.map((name) => row[name]),
    ]),
  };
}
