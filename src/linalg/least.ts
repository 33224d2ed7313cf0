/** The first of the items at which a measure is least. */
export function leastBy<Item>(items: readonly Item[], measure: (item: Item) => number): Item {
  let [best, least] = [items[0], Infinity];
  for (const item of items) {
    const size = measure(item);
    if (size < least) [best, least] = [item, size];
  }
  return best;
}
