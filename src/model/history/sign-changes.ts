// Where the argument of a corner or a jump in an integrand changes sign. The error estimate of a panel does not see such a
// place reliably, so the panels are cut there. All rows are searched together, by the Illinois form of regula falsi.
import type { Nodes } from "./panels.js";

/** The search stops when a place moves by less than this share of itself, or after the rounds that a jump needs. */
const SEARCH = { tolerance: 1e-14, rounds: 80 };

interface Bracket {
  readonly row: number;
  /** The newest place and an older one, at which the signs differ. */
  at: number;
  other: number;
  value: number;
  otherValue: number;
}

function nodesAt(rows: readonly number[], places: readonly number[]): Nodes {
  const near = Float64Array.from(places);
  return { rows: Int32Array.from(rows), near, far: near.map((x) => 1 - x), weights: near };
}

/** The sign changes of a function over [0, `length`], as far as `nodes` show them. These are in order, row by row. */
export function signChanges(
  valuesAt: (nodes: Nodes) => Float64Array,
  nodes: Nodes,
  length: number,
): { row: number; at: number }[] {
  const [rows, places]: number[][] = [[], []];
  nodes.rows.forEach((row, k) => {
    const own = [...(nodes.rows[k - 1] === row ? [] : [0]), nodes.near[k]];
    if (nodes.rows[k + 1] !== row) own.push(length);
    for (const place of own) rows[places.push(place) - 1] = row;
  });
  const values = valuesAt(nodesAt(rows, places));
  const brackets: Bracket[] = [];
  for (let k = 1; k < rows.length; k++) {
    if (
      rows[k] === rows[k - 1] &&
      values[k] > 0 !== values[k - 1] > 0 &&
      Number.isFinite(values[k] - values[k - 1])
    )
      brackets.push({
        row: rows[k],
        at: places[k],
        other: places[k - 1],
        value: values[k],
        otherValue: values[k - 1],
      });
  }
  for (let round = 0, open = brackets; open.length > 0 && round < SEARCH.rounds; round++) {
    const next = open.map(
      ({ at, other, value, otherValue }) => at + ((other - at) * value) / (value - otherValue),
    );
    const found = valuesAt(
      nodesAt(
        open.map(({ row }) => row),
        next,
      ),
    );
    open = open.filter((bracket, k) => {
      const moved = Math.abs(next[k] - bracket.at);
      if (found[k] > 0 === bracket.value > 0) bracket.otherValue /= 2;
      else [bracket.other, bracket.otherValue] = [bracket.at, bracket.value];
      [bracket.at, bracket.value] = [next[k], found[k]];
      return moved > SEARCH.tolerance * next[k] && Math.abs(found[k]) > 0;
    });
  }
  return brackets;
}
