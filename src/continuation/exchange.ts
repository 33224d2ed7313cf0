// Sorted indicators cannot show one root crossing while another crosses the other way: the two only swap places in the
// list. Their positions in the complex plane do show it.

import { leastBy } from "../linalg/least.js";
import type { ComplexPair } from "../linalg/vector.js";
import { type Indicator, type Sample, sideOf } from "./curve.js";

/** The indicators that are compared, on each side of zero. Those further out cannot cross before these do. */
const COMPARED = 16;

type Placed = Indicator & { readonly place: ComplexPair };

/** One root that is on opposite sides at two samples. */
export interface Passage {
  readonly from: Placed;
  readonly to: Placed;
  /** The share of the way at which it crosses, if it moves evenly. */
  readonly share: number;
}

function nearZero({ indicators }: Sample): Placed[] {
  const placed = indicators.filter((indicator): indicator is Placed => (indicator.place?.[1] ?? -1) >= 0);
  const above = placed.filter(({ value }) => value > 0).length;
  return placed.slice(Math.max(0, above - COMPARED), above + COMPARED);
}

function nearest(candidates: readonly Placed[], [re, im]: ComplexPair): Placed | undefined {
  return leastBy(candidates, ({ place }) => (place[0] - re) ** 2 + (place[1] - im) ** 2);
}

/** Whether some root of a sample has no trusted side. */
export function isUndecided({ indicators }: Sample): boolean {
  return indicators.some((indicator) => indicator.place && sideOf(indicator) === 0);
}

/** One root that rises through zero between two samples and one that falls, if there are both. */
export function exchangeBetween(a: Sample, b: Sample): [Passage, Passage] | undefined {
  const [before, after] = [nearZero(a), nearZero(b)];
  if (!(before[0]?.value > 0 && after[0]?.value > 0)) return undefined;
  const passages = before.flatMap((from): Passage[] => {
    const to = nearest(after, from.place);
    if (!to || from.value * to.value > 0 || nearest(before, to.place) !== from) return [];
    return [{ from, to, share: from.value / (from.value - to.value) }];
  });
  const rising = passages.find(({ to }) => to.value > 0);
  const falling = passages.find(({ to }) => to.value < 0);
  return rising && falling && [rising, falling];
}

/** The index of the indicator that a passing root has at a sample in between. */
export function indexAt(sample: Sample, { from, to, share }: Passage): number {
  const between = (k: number): number => from.place[k] + share * (to.place[k] - from.place[k]);
  const found = nearest(nearZero(sample), [between(0), between(1)]);
  return found ? sample.indicators.indexOf(found) : -1;
}
