/** A list cut into runs of neighbours. `together` says whether an item belongs with the one before it. */
export function runsOf<Item>(
  items: readonly Item[],
  together: (before: Item, item: Item) => boolean,
): Item[][] {
  const runs: Item[][] = [];
  items.forEach((item, k) => {
    if (k > 0 && together(items[k - 1], item)) runs[runs.length - 1].push(item);
    else runs.push([item]);
  });
  return runs;
}

/** The runs of neighbours that pass a test. */
export function runsWhere<Item>(items: readonly Item[], test: (item: Item) => boolean): Item[][] {
  return runsOf(items, (a, b) => test(a) && test(b)).filter(([first]) => test(first));
}
