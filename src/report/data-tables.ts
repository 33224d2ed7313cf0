// The data of a result as tables of rows and columns.

import type { MapCurve } from "../io/map-results.js";
import type { Branch, CyclePoint, Diagram, Drifting } from "../io/results.js";
import { type ComplexPair, modulus } from "../linalg/vector.js";
import type { Values } from "../model/model.js";
import { addedColumn, auxColumn, type Column, headersOf, parameterColumn, stateColumn } from "./columns.js";
import { type ByCommand, byCommand, type Result, type Results } from "./result.js";
import { sweepRows } from "./sweep.js";
import { correlationsOf, variedName } from "./table.js";

export type Cell = string | number | null | undefined;

export interface DataTable {
  readonly head: readonly Cell[];
  readonly rows: readonly (readonly Cell[])[];
}

/** Tables by the stem of their file name, the main one first. */
type Tables = Record<string, DataTable>;
/** A column, and how an item fills its cell. */
type Field<Item> = [Column, (item: Item, index: number) => Cell];

/** The multipliers that get columns. The JSON holds them all. */
const MULTIPLIER_COLUMNS = [0, 1, 2, 3];

function tabulate<Item>(items: readonly Item[], ...fields: Field<NoInfer<Item>>[]): DataTable {
  return {
    head: headersOf(fields.map(([column]) => column)),
    rows: items.map((item, index) => fields.map(([, cell]) => cell(item, index))),
  };
}

/** Properties under their own names. An item may lack some of them. */
function own<Key extends string>(...keys: Key[]): Field<Partial<Record<Key, Cell>> & object>[] {
  return keys.map((key) => [key, (item) => item[key]]);
}

/** Those of some last columns that an item fills. */
function added<Item>(items: readonly Item[], ...fields: Field<NoInfer<Item>>[]): Field<Item>[] {
  return fields
    .filter(([, cell]) => items.some((item, index) => cell(item, index) !== undefined))
    .map(([column, cell]) => [typeof column === "string" ? addedColumn(column) : column, cell]);
}

const CRITICALITY = own("criticality", "coefficient");

const parts = <Item>(
  name: string | number,
  of: (item: Item) => ComplexPair | null | undefined,
): Field<Item>[] => ["re", "im"].map((part, k) => [`${part}_${name}`, (item) => of(item)?.[k]]);
const varied = (result: Pick<Diagram, "vary">): Field<{ value: number }> => [
  parameterColumn(variedName(result)),
  (p) => p.value,
];
const place = ({ vary }: Pick<Diagram, "vary">): Field<{ values: Partial<Values> }>[] =>
  Object.keys(vary).map((name) => [parameterColumn(name), (p) => p.values[name]]);
const states = (names: readonly string[]): Field<{ state?: Values } & object>[] =>
  names.map((name) => [stateColumn(name), (p) => p.state?.[name]]);
const extremes = (names: readonly string[]): Field<{ min?: Values; max?: Values }>[] =>
  names.flatMap((name) => [
    [`min_${name}`, (p) => p.min?.[name]],
    [`max_${name}`, (p) => p.max?.[name]],
  ]);

/** The rate along each symmetry, if the items have any. */
function drifts(items: readonly Drifting[]): Field<Drifting>[] {
  const count = items.reduce(
    (most, item) => Math.max(most, item.drifts?.length ?? Number(item.drift !== undefined)),
    0,
  );
  return Array.from({ length: count }, (_, k) =>
    k === 0 ? ["drift", (p) => p.drift] : [`drift${k + 1}`, (p) => p.drifts?.[k]],
  );
}

function branchTable(result: Diagram, { kind, points }: Branch): DataTable {
  const names = result.stateNames;
  const marks: Field<Branch["points"][number]>[] = [
    ...own("unstable"),
    ["special", (p) => p.special?.join(" ")],
  ];
  const essential = points.some((point) => "essential" in point) ? own("essential") : [];
  if (kind === "equilibrium")
    return tabulate(points, varied(result), ...states(names), ...marks, ...essential, ...drifts(points));
  return tabulate(
    points,
    varied(result),
    ...own("period"),
    ...extremes(names),
    ...marks,
    ["multiplier", ({ multipliers: [first] }) => first && modulus(first)],
    ...own("error"),
    ...MULTIPLIER_COLUMNS.flatMap((k) => parts(k + 1, (p: CyclePoint) => p.multipliers[k])),
    ...essential,
    ...drifts(points),
  );
}

function diagramTables(result: Diagram): Tables {
  const figures = [...own("omega", "lyapunov", "period", "angle"), ...states(result.stateNames)];
  return {
    special: tabulate(
      result.special,
      ...own("id", "type", "branch"),
      varied(result),
      ...figures,
      ...drifts(result.special),
      ...added(result.special, ...CRITICALITY),
    ),
    ...Object.fromEntries(result.branches.map((one) => [`branch-${one.id}`, branchTable(result, one)])),
  };
}

function hopfTables(result: Results["hopf"]): Tables {
  const sets = result.points.flatMap((point) => [
    { ...point, scale: "model" },
    ...(point.scaled ? [{ ...point, ...point.scaled, scale: "delay" }] : []),
  ]);
  const complex = (["g20", "g11", "g02", "g21", "c1"] as const).flatMap((name) =>
    parts(name, (set: (typeof sets)[number]) => set[name]),
  );
  const real = own("mu2", "beta2", "T2");
  return {
    hopf: tabulate(
      sets,
      ...own("id"),
      varied(result),
      ...own("omega", "scale"),
      ...complex,
      ...real,
      ...drifts(sets),
    ),
  };
}

function mapTables(result: Results["map"]): Tables {
  const names = result.stateNames;
  const curveTable = ({ points, doublings }: MapCurve): DataTable => {
    const figures = (
      ["omega", "lyapunov", "period", "angle", "error", "unstable", "essential"] as const
    ).filter((name) => points.some((point) => name in point));
    const solution = points[0].state ? states(names) : extremes(names);
    return tabulate(
      points,
      ...place(result),
      ...solution,
      ...own(...figures, "special"),
      ...drifts(points),
      ...added(points, ...CRITICALITY, ["doublings", () => doublings]),
    );
  };
  const omegas = [0, 1].map((k): Field<{ omegas: number[] }> => [`omega_${k + 1}`, (p) => p.omegas[k]]);
  return {
    special: tabulate(
      result.special,
      ...own("id", "type"),
      ...place(result),
      ...omegas,
      ...states(names),
      ...drifts(result.special),
      ...added(result.special, ...own("period"), ["ratio", (p) => p.ratio?.join(":")], ...extremes(names)),
    ),
    ...Object.fromEntries(result.curves.map((curve) => [`curve-${curve.id}`, curveTable(curve)])),
  };
}

function simulationTables(result: Results["simulate"]): Tables {
  const { stateNames: names, states: series, aux = {}, t, section, exponents } = result;
  const columns = names.map((name): Field<number> => [stateColumn(name), (_, k) => series[name][k]]);
  const outputs = Object.keys(aux).map((name): Field<number> => [auxColumn(name), (_, k) => aux[name][k]]);
  return {
    series: tabulate(t, ["t", (time) => time], ...columns, ...outputs),
    section: tabulate(section?.points ?? [], ...own("t"), ...states(names)),
    ...(exponents && { exponents: tabulate(exponents, ...own("value", "error")) }),
  };
}

function extremaTables(result: Results["extrema"]): Tables {
  const rows = result.points.flatMap(({ value, motion, ...found }) =>
    result.stateNames.flatMap((name) =>
      (["maxima", "minima"] as const).flatMap((kind) =>
        found[kind][name].map((x) => [
          value,
          motion.type,
          motion.lyapunovExponent,
          name,
          kind.slice(0, 3),
          x,
        ]),
      ),
    ),
  );
  const head = headersOf([varied(result)[0], "motion", "lyapunov_exponent", "state", "kind", "extremum"]);
  return { extrema: { head, rows } };
}

function switchesTables(result: Results["switches"]): Tables {
  const points = result.branches.flatMap(({ id, points: all }) => all.map((p) => ({ ...p, branch: id })));
  const functions = points[0]?.S.map((_, n): Field<{ S: number[] }> => [`S_${n}`, (p) => p.S[n]]) ?? [];
  return {
    crossings: tabulate(result.crossings, varied(result), ...own("omega", "n", "direction", "branch")),
    functions: tabulate(points, ...own("branch"), varied(result), ...own("omega", "theta"), ...functions),
  };
}

function sensitivityTables(result: Results["sensitivity"]): Tables {
  const means = result.stateNames.map(
    (name): Field<{ outputs: Values }> => [`mean_${name}`, (p) => p.outputs[name]],
  );
  return {
    samples: tabulate(result.samples, ...place(result), ...means),
    prcc: tabulate(correlationsOf(result), ...own("state", "parameter", "prcc", "p")),
  };
}

function comparisonTables(result: Results["compare"]): Tables {
  const computed = own("computed", "deviation", "branch");
  return { compare: tabulate(result.points, varied(result), [result.y, (p) => p.y], ...computed) };
}

const TABLES: ByCommand<Tables> = {
  diagram: diagramTables,
  map: mapTables,
  roots: ({ roots }) => ({ roots: { head: ["re", "im"], rows: roots } }),
  hopf: hopfTables,
  switches: switchesTables,
  simulate: simulationTables,
  extrema: extremaTables,
  sensitivity: sensitivityTables,
  compare: comparisonTables,
  reproduce: ({ claims }) => ({
    claims: tabulate(claims, ...own("paper", "quantity", "printed", "computed", "verdict", "note")),
  }),
  sweep: (result) => ({ sweep: sweepRows(result) }),
};

export const dataTablesOf = (result: Result): [name: string, table: DataTable][] =>
  Object.entries(byCommand(TABLES, result));

/** A table without its empty columns, for reading. */
export function trimmed({ head, rows }: DataTable): DataTable {
  const used = head.map((_, k) => rows.length === 0 || rows.some((row) => (row[k] ?? "") !== ""));
  const keep = (row: readonly Cell[]): Cell[] => head.map((_, k) => row[k]).filter((_, k) => used[k]);
  return { head: keep(head), rows: rows.map(keep) };
}
