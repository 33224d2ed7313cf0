// The three Bogdanov-Takens points of the boldness paper: its Tables 1 to 3 and Figure 4.
import type { Values } from "../model/model.js";
import { type Case, type Claim, claim, equilibrium, type PaperFigure, type Plane } from "./claims.js";

/** ε2, what the paper finds there, and the focus E2 and the saddle E3. */
type Row = [shift: number, finding: string, u2?: string, v2?: string, u3?: string, v3?: string];

interface Table {
  readonly set: Values;
  /** The two parameters, then the states, at the Bogdanov-Takens point. */
  readonly point: Record<string, string>;
  /** ε1, the shift of the first parameter on the line of the table. */
  readonly shift: number;
  readonly homoclinic: string;
  readonly rows: readonly Row[];
}

const TABLES: Table[] = [
  {
    set: { a: 6, c: 2.5 },
    point: { n: "3.1812886", m: "2.4659045", u: "0.7288", v: "0.2549" },
    shift: -0.478,
    homoclinic: "2.0882845",
    rows: [
      [-0.365, "no equilibria"],
      [-0.373, "stable focus", "0.6977", "0.2724", "0.7593", "0.2361"],
      [-0.375, "stable limit cycle", "0.6868", "0.2781", "0.7696", "0.2293"],
      [-0.37762, "homoclinic", "0.6758", "0.2836", "0.7799", "0.2222"],
      [-0.38, "unstable focus", "0.6675", "0.2877", "0.7876", "0.2168"],
    ],
  },
  {
    set: { c: 2.5, n: 3 },
    point: { a: "6.290667", m: "2.349038", u: "0.7225", v: "0.2561" },
    shift: -0.5,
    homoclinic: "2.304938",
    rows: [
      [-0.038, "no equilibria"],
      [-0.042, "stable focus", "0.7141", "0.2655", "0.7530", "0.2418"],
      [-0.0428, "stable limit cycle", "0.7078", "0.2690", "0.7591", "0.2379"],
      [-0.0441, "homoclinic", "0.7000", "0.2733", "0.7666", "0.2329"],
      [-0.0446, "unstable focus", "0.6975", "0.2747", "0.7690", "0.2313"],
    ],
  },
  {
    set: { n: 3, m: 2.5 },
    point: { a: "4.1751886", c: "1.0897812", u: "0.7258", v: "0.2388" },
    shift: -0.5,
    homoclinic: "0.9124812",
    rows: [
      [-0.165, "no equilibria"],
      [-0.173, "stable focus", "0.7130", "0.2456", "0.7560", "0.2214"],
      [-0.1735, "stable limit cycle", "0.7115", "0.2463", "0.7573", "0.2205"],
      [-0.1773, "homoclinic", "0.7026", "0.2508", "0.7656", "0.2153"],
      [-0.1788, "unstable focus", "0.6996", "0.2522", "0.7683", "0.2136"],
    ],
  },
];

const rounded = (x: number): number => Number(x.toFixed(8));

/** The parameters of one row. */
function caseOf({ set, point, shift }: Table, row: Row): Case & { set: Values } {
  const [p, q] = Object.keys(point);
  const values = { [p]: rounded(Number(point[p]) + shift), [q]: rounded(Number(point[q]) + row[0]) };
  return {
    set: { ...set, h: 0.5, ...values },
    start: { u: Number(row[2] ?? 0.7), v: Number(row[3] ?? 0.27) },
  };
}

/** A plane that holds the rows of a table and, a little further on, its Bogdanov-Takens point. */
function planeOf(table: Table): Plane {
  const [p, q] = Object.keys(table.point);
  const base = caseOf(table, table.rows[1]);
  const around = (name: string, shift: number): [number, number] =>
    [1.25, -0.25].map((share) => rounded(Number(table.point[name]) + share * shift)) as [number, number];
  return {
    ...base,
    vary: { [p]: around(p, table.shift), [q]: around(q, table.rows[1][0]) },
    at: { [p]: base.set[p] },
  };
}

export const tableClaims: Claim[] = TABLES.flatMap((table, k) => {
  const plane = planeOf(table);
  const [, name] = Object.keys(table.point);
  const label = `Table ${k + 1}`;
  return [
    ...Object.entries(table.point).map(([key, printed]) =>
      claim(`${label}: ${key} at the Bogdanov-Takens point`, printed, {
        kind: "bogdanov-takens",
        plane,
        name: key,
      }),
    ),
    claim(`${label}: kind of Bogdanov-Takens point`, "supercritical", { kind: "unfolding", plane }),
    ...table.rows.flatMap((row) => {
      const [shift, finding, u2, v2, u3, v3] = row;
      const at = caseOf(table, row);
      const place = `ε2 = ${shift} of ${label}`;
      return [
        finding === "homoclinic"
          ? claim(`${label}: homoclinic ${name}`, table.homoclinic, { kind: "homoclinic", plane, name })
          : claim(`dynamics at ${place}`, finding, { kind: "region", plane, value: at.set[name] }),
        ...(u2 && v2 ? equilibrium(`E2, ${place}`, at, { u: u2, v: v2 }) : []),
        ...(u3 && v3
          ? equilibrium(`E3, ${place}`, { ...at, start: { u: Number(u3), v: Number(v3) } }, { u: u3, v: v3 })
          : []),
      ];
    }),
  ];
});

const [first] = TABLES;
const { at: _, ...whole } = planeOf(first);

export const figureFour: PaperFigure[] = [
  { name: "4a", caption: "Around the Bogdanov-Takens point in n and m", command: "map", options: whole },
  {
    name: "4a-detail",
    caption: "The same curves where the line of Table 1 crosses them",
    command: "map",
    options: { ...whole, vary: { n: [2.68, 2.73], m: [2.075, 2.11] } },
  },
  ...first.rows.map((row, k): PaperFigure => {
    const { set } = caseOf(first, row);
    return {
      name: `4${"bcdef"[k]}`,
      caption: `m = ${set.m}, printed as "${row[1]}"`,
      command: "simulate",
      options: { set, start: { u: Number(row[2] ?? 0.68) + 0.012, v: Number(row[3] ?? 0.28) }, to: 1200 },
      overlay: { ...whole, set, vary: { m: [2.08, 2.11] } },
      files: ["phase"],
    };
  }),
];
