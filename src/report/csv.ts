// Results as CSV (RFC 4180), with numbers at full precision.

import { modulus } from "../linalg/vector.js";
import type { HopfReport } from "../study/hopf.js";
import type { BifurcationMap } from "../study/map/results.js";
import type { Branch, Diagram } from "../study/results.js";
import type { Result } from "./result.js";
import { sweepRows } from "./sweep.js";
import { variedName } from "./table.js";

type Cell = string | number | null | undefined;

/** The multipliers that get columns. The JSON holds them all. */
const MULTIPLIER_COLUMNS = [0, 1, 2, 3];

function cell(value: Cell): string {
  if (typeof value !== "string") return String(value ?? "");
  // A spreadsheet would run text that starts like a formula.
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csv(head: readonly Cell[], rows: readonly (readonly Cell[])[]): string {
  return [head, ...rows].map((row) => `${row.map(cell).join(",")}\n`).join("");
}

export function branchCsv(result: Diagram, branch: Branch): string {
  const names = result.stateNames;
  if (branch.kind === "equilibrium") {
    return csv(
      [variedName(result), ...names, "unstable", "special"],
      branch.points.map((p) => [
        p.value,
        ...names.map((name) => p.state[name]),
        p.unstable,
        p.special?.join(" "),
      ]),
    );
  }
  return csv(
    [
      ...[variedName(result), "period", ...names.flatMap((name) => [`min_${name}`, `max_${name}`])],
      ...["unstable", "special", "multiplier", "error"],
      ...MULTIPLIER_COLUMNS.flatMap((k) => [`re_${k + 1}`, `im_${k + 1}`]),
    ],
    branch.points.map((p) => [
      ...[p.value, p.period, ...names.flatMap((name) => [p.min[name], p.max[name]])],
      ...[p.unstable, p.special?.join(" "), p.multipliers[0] && modulus(p.multipliers[0]), p.error],
      ...MULTIPLIER_COLUMNS.flatMap((k) => p.multipliers[k] ?? [null, null]),
    ]),
  );
}

export function specialCsv(result: Diagram): string {
  const names = result.stateNames;
  return csv(
    ["id", "type", "branch", variedName(result), "omega", "lyapunov", "period", "angle", ...names],
    result.special.map((p) => [
      ...[p.id, p.type, p.branch, p.value],
      ...(p.type === "hopf" ? [p.omega, p.lyapunov] : [null, null]),
      ...["period" in p ? p.period : null, p.type === "torus" ? p.angle : null],
      ...names.map((name) => ("state" in p ? p.state[name] : null)),
    ]),
  );
}

function hopfCsv(result: HopfReport): string {
  const complex = ["g20", "g11", "g02", "g21", "c1"] as const;
  const real = ["mu2", "beta2", "T2"] as const;
  return csv(
    [
      "id",
      variedName(result),
      "omega",
      "scale",
      ...complex.flatMap((name) => [`re_${name}`, `im_${name}`]),
      ...real,
    ],
    result.points.flatMap((point) =>
      [point, ...(point.scaled ? [point.scaled] : [])].map((set, k) => [
        ...[point.id, point.value, point.omega, k === 0 ? "model" : "delay"],
        ...complex.flatMap((name) => set[name] ?? [null, null]),
        ...real.map((name) => set[name]),
      ]),
    ),
  );
}

function mapCsv({ vary, stateNames, special, curves }: BifurcationMap): [string, string][] {
  const names = Object.keys(vary);
  const points = special.map(({ id, type, values, state, omegas }) => [
    id,
    type,
    ...names.map((name) => values[name]),
    omegas[0],
    omegas[1],
    ...stateNames.map((name) => state[name]),
  ]);
  const files = curves.map(({ id, points }): [string, string] => {
    const figures = (["omega", "lyapunov", "period", "angle", "error", "unstable"] as const).filter(
      (name) => name in points[0],
    );
    const states = points[0].state
      ? stateNames
      : stateNames.flatMap((name) => [`min_${name}`, `max_${name}`]);
    const rows = points.map((p) => [
      ...names.map((name) => p.values[name]),
      ...stateNames.flatMap((name) => (p.state ? [p.state[name]] : [p.min?.[name], p.max?.[name]])),
      ...figures.map((name) => p[name]),
      p.special,
    ]);
    return [`curve-${id}.csv`, csv([...names, ...states, ...figures, "special"], rows)];
  });
  return [
    ["special.csv", csv(["id", "type", ...names, "omega_1", "omega_2", ...stateNames], points)],
    ...files,
  ];
}

/** The tables of a result, by file name. */
export function csvFiles(result: Result): [name: string, content: string][] {
  switch (result.format) {
    case "hopfline.diagram/1":
      return [
        ["special.csv", specialCsv(result)],
        ...result.branches.map((branch): [string, string] => [
          `branch-${branch.id}.csv`,
          branchCsv(result, branch),
        ]),
      ];
    case "hopfline.map/1":
      return mapCsv(result);
    case "hopfline.sweep/1": {
      const { head, rows } = sweepRows(result);
      return [["sweep.csv", csv(head, rows)]];
    }
    case "hopfline.roots/1":
      return [["roots.csv", csv(["re", "im"], result.roots)]];
    case "hopfline.hopf/1":
      return [["hopf.csv", hopfCsv(result)]];
    case "hopfline.simulate/1": {
      const { stateNames: names, states, t, section } = result;
      const points =
        section?.points.map((point) => [point.t, ...names.map((name) => point.state[name])]) ?? [];
      return [
        [
          "series.csv",
          csv(
            ["t", ...names],
            t.map((time, k) => [time, ...names.map((name) => states[name][k])]),
          ),
        ],
        ["section.csv", csv(["t", ...names], points)],
      ];
    }
    case "hopfline.extrema/1": {
      const rows = result.points.flatMap((point) =>
        result.stateNames.flatMap((name) =>
          (["maxima", "minima"] as const).flatMap((kind) =>
            point[kind][name].map((x) => [
              point.value,
              point.motion.type,
              point.motion.lyapunovExponent,
              name,
              kind.slice(0, 3),
              x,
            ]),
          ),
        ),
      );
      return [
        [
          "extrema.csv",
          csv([variedName(result), "motion", "lyapunov_exponent", "state", "kind", "extremum"], rows),
        ],
      ];
    }
    case "hopfline.switches/1": {
      const name = variedName(result);
      const functions = result.branches[0]?.points[0].S.map((_, n) => `S_${n}`) ?? [];
      const rows = result.branches.flatMap(({ id, points }) =>
        points.map(({ value, omega, theta, S }) => [id, value, omega, theta, ...S]),
      );
      return [
        [
          "crossings.csv",
          csv(
            [name, "omega", "n", "direction", "branch"],
            result.crossings.map((c) => [c.value, c.omega, c.n, c.direction, c.branch]),
          ),
        ],
        ["functions.csv", csv(["branch", name, "omega", "theta", ...functions], rows)],
      ];
    }
    case "hopfline.sensitivity/1": {
      const [names, states] = [Object.keys(result.vary), result.stateNames];
      const samples = result.samples.map(({ values, outputs }) => [
        ...names.map((name) => values[name]),
        ...states.map((name) => outputs[name]),
      ]);
      const coefficients = Object.entries(result.prcc).flatMap(([state, all]) =>
        names.map((name) => [state, name, all?.[name]?.value, all?.[name]?.p]),
      );
      return [
        ["samples.csv", csv([...names, ...states.map((name) => `mean_${name}`)], samples)],
        ["prcc.csv", csv(["state", "parameter", "prcc", "p"], coefficients)],
      ];
    }
    case "hopfline.compare/1":
      return [
        [
          "compare.csv",
          csv(
            [variedName(result), result.y, "computed", "deviation", "branch"],
            result.points.map((p) => [p.value, p.y, p.computed, p.deviation, p.branch]),
          ),
        ],
      ];
    case "hopfline.reproduce/1":
      return [
        [
          "claims.csv",
          csv(
            ["paper", "quantity", "printed", "computed", "verdict", "note"],
            result.claims.map((c) => [c.paper, c.quantity, c.printed, c.computed, c.verdict, c.note]),
          ),
        ],
      ];
  }
}
