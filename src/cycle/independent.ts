// Groups of states of which none reads the present value of another. One evaluation of the model can try a value for each
// state of a group, so a large, sparse model needs only a few where it would need one for each state.
import type { Dynamics } from "../model/model.js";

const known = new WeakMap<Dynamics, number[]>();

/** For each of the n states, the number of its group, by greedy colouring. */
export function independentGroups(dynamics: Dynamics, n: number): readonly number[] {
  let groups = known.get(dynamics);
  if (groups) return groups;
  const { rows, columns } = dynamics;
  const linked = Array.from({ length: n }, (): number[] => []);
  for (let e = 0; e < rows.length; e++)
    if (columns[e] < n) linked[Math.max(rows[e], columns[e])].push(Math.min(rows[e], columns[e]));
  groups = [];
  for (const earlier of linked) {
    const taken = new Set<number>();
    for (const i of earlier) taken.add(groups[i]);
    let group = 0;
    while (taken.has(group)) group++;
    groups.push(group);
  }
  known.set(dynamics, groups);
  return groups;
}

/** The items with equal keys, together. */
export function groupedBy<Item>(items: readonly Item[], key: (item: Item) => number): Item[][] {
  const groups = new Map<number, Item[]>();
  for (const item of items) if (!groups.get(key(item))?.push(item)) groups.set(key(item), [item]);
  return [...groups.values()];
}
