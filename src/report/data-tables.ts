// The data of a result as tables of rows and columns.

import type { HopfReport } from "../commands/hopf.js";
import type { BifurcationMap } from "../io/map-results.js";
import type { Branch, Diagram } from "../io/results.js";
import { modulus } from "../linalg/vector.js";
import { type Column, headersOf, parameterColumn, stateColumn } from "./columns.js";
import type { Result } from "./result.js";
import { sweepRows } from "./sweep.js";
import { variedName } from "./table.js";

export type Cell = string | number | null | undefined;

export interface DataTable {
  readonly head: readonly Cell[];
  readonly rows: readonly (readonly Cell[])[];
}

/** The multipliers that get columns. The JSON holds them all. */
const MULTIPLIER_COLUMNS = [0, 1, 2, 3];

const table = (columns: readonly Column[], rows: DataTable["rows"]): DataTable => ({
  head: headersOf(columns),
  rows,
});
const varied = (result: Pick<Diagram, "vary">): Column => parameterColumn(variedName(result));

function branchTable(result: Diagram, branch: Branch): DataTable {
  const names = result.stateNames;
  if (branch.kind === "equilibrium") {
    return table(
      [varied(result), ...names.map(stateColumn), "unstable", "special"],
      branch.points.map((p) => [
        p.value,
        ...names.map((name) => p.state[name]),
        p.unstable,
        p.special?.join(" "),
      ]),
    );
  }
  return table(
    [
      ...[varied(result), "period", ...names.flatMap((name) => [`min_${name}`, `max_${name}`])],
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

function specialTable(result: Diagram): DataTable {
  const names = result.stateNames;
  return table(
    [
      "id",
      "type",
      "branch",
      varied(result),
      "omega",
      "lyapunov",
      "period",
      "angle",
      ...names.map(stateColumn),
    ],
    result.special.map((p) => [
      ...[p.id, p.type, p.branch, p.value],
      ...(p.type === "hopf" ? [p.omega, p.lyapunov] : [null, null]),
      ...["period" in p ? p.period : null, p.type === "torus" ? p.angle : null],
      ...names.map((name) => ("state" in p ? p.state[name] : null)),
    ]),
  );
}

function hopfTable(result: HopfReport): DataTable {
  const complex = ["g20", "g11", "g02", "g21", "c1"] as const;
  const real = ["mu2", "beta2", "T2"] as const;
  return table(
    [
      "id",
      varied(result),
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

function mapTables({ vary, stateNames, special, curves }: BifurcationMap): [string, DataTable][] {
  const names = Object.keys(vary);
  const points = special.map(({ id, type, values, state, omegas }) => [
    id,
    type,
    ...names.map((name) => values[name]),
    omegas[0],
    omegas[1],
    ...stateNames.map((name) => state[name]),
  ]);
  const files = curves.map(({ id, points }): [string, DataTable] => {
    const figures = (["omega", "lyapunov", "period", "angle", "error", "unstable"] as const).filter(
      (name) => name in points[0],
    );
    const states = points[0].state
      ? stateNames.map(stateColumn)
      : stateNames.flatMap((name) => [`min_${name}`, `max_${name}`]);
    const rows = points.map((p) => [
      ...names.map((name) => p.values[name]),
      ...stateNames.flatMap((name) => (p.state ? [p.state[name]] : [p.min?.[name], p.max?.[name]])),
      ...figures.map((name) => p[name]),
      p.special,
    ]);
    return [`curve-${id}`, table([...names.map(parameterColumn), ...states, ...figures, "special"], rows)];
  });
  return [
    [
      "special",
      table(
        ["id", "type", ...names.map(parameterColumn), "omega_1", "omega_2", ...stateNames.map(stateColumn)],
        points,
      ),
    ],
    ...files,
  ];
}

/** The tables by the stem of their file name, the main one first. */
export function dataTablesOf(result: Result): [name: string, table: DataTable][] {
  switch (result.format) {
    case "hopfline.diagram/1":
      return [
        ["special", specialTable(result)],
        ...result.branches.map((branch): [string, DataTable] => [
          `branch-${branch.id}`,
          branchTable(result, branch),
        ]),
      ];
    case "hopfline.map/1":
      return mapTables(result);
    case "hopfline.sweep/1": {
      const { head, rows } = sweepRows(result);
      return [["sweep", table(head, rows)]];
    }
    case "hopfline.roots/1":
      return [["roots", table(["re", "im"], result.roots)]];
    case "hopfline.hopf/1":
      return [["hopf", hopfTable(result)]];
    case "hopfline.simulate/1": {
      const { stateNames: names, states, t, section } = result;
      const points =
        section?.points.map((point) => [point.t, ...names.map((name) => point.state[name])]) ?? [];
      return [
        [
          "series",
          table(
            ["t", ...names.map(stateColumn)],
            t.map((time, k) => [time, ...names.map((name) => states[name][k])]),
          ),
        ],
        ["section", table(["t", ...names.map(stateColumn)], points)],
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
          "extrema",
          table([varied(result), "motion", "lyapunov_exponent", "state", "kind", "extremum"], rows),
        ],
      ];
    }
    case "hopfline.switches/1": {
      const name = varied(result);
      const functions = result.branches[0]?.points[0].S.map((_, n) => `S_${n}`) ?? [];
      const rows = result.branches.flatMap(({ id, points }) =>
        points.map(({ value, omega, theta, S }) => [id, value, omega, theta, ...S]),
      );
      return [
        [
          "crossings",
          table(
            [name, "omega", "n", "direction", "branch"],
            result.crossings.map((c) => [c.value, c.omega, c.n, c.direction, c.branch]),
          ),
        ],
        ["functions", table(["branch", name, "omega", "theta", ...functions], rows)],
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
        ["samples", table([...names.map(parameterColumn), ...states.map((name) => `mean_${name}`)], samples)],
        ["prcc", table(["state", "parameter", "prcc", "p"], coefficients)],
      ];
    }
    case "hopfline.compare/1":
      return [
        [
          "compare",
          table(
            [varied(result), result.y, "computed", "deviation", "branch"],
            result.points.map((p) => [p.value, p.y, p.computed, p.deviation, p.branch]),
          ),
        ],
      ];
    case "hopfline.reproduce/1":
      return [
        [
          "claims",
          table(
            ["paper", "quantity", "printed", "computed", "verdict", "note"],
            result.claims.map((c) => [c.paper, c.quantity, c.printed, c.computed, c.verdict, c.note]),
          ),
        ],
      ];
  }
}

/** A table without its empty columns, for reading. */
export function trimmed({ head, rows }: DataTable): DataTable {
  const used = head.map((_, k) => rows.length === 0 || rows.some((row) => (row[k] ?? "") !== ""));
  const keep = (row: readonly Cell[]): Cell[] => head.map((_, k) => row[k]).filter((_, k) => used[k]);
  return { head: keep(head), rows: rows.map(keep) };
}
