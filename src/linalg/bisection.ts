/** These halve an interval to 1e-20 of its width, which leaves digits for a zero much nearer to 0 than the ends are. */
const HALVINGS = 67;
/** A decimal of so many digits is short: it leaves out those that rounding decides. */
const DIGITS = 14;

/** The bracket of the place between `from` and a larger `to` from which on a condition holds. */
export function bisect(
  holds: (x: number) => boolean,
  from: number,
  to: number,
  halvings = HALVINGS,
): [number, number] {
  let [a, b] = [from, to];
  for (let i = 0, x = (a + b) / 2; i < halvings && a < x && x < b; i++, x = (a + b) / 2) {
    if (holds(x)) b = x;
    else a = x;
  }
  return [a, b];
}

/** The zero of a function between `from` and a larger `to`, where its signs differ: a short decimal, if one does as well. */
export function zeroBetween(f: (x: number) => number, from: number, to: number): number {
  const search = searchZero(from, to);
  let step = search.next();
  while (!step.done) step = search.next(f(step.value));
  return step.value;
}

/** The same for a caller that computes the values itself: it yields each x, and is handed f(x). */
export function* searchZero(from: number, to: number): Generator<number, number, number> {
  let [a, b] = [from, to];
  const sign = Math.sign(yield from);
  for (let i = 0, x = (a + b) / 2; i < HALVINGS && a < x && x < b; i++, x = (a + b) / 2) {
    if (Math.sign(yield x) !== sign) b = x;
    else a = x;
  }
  let best = Number(b.toPrecision(DIGITS));
  for (const x of [a, b]) if (Math.abs(yield x) < Math.abs(yield best)) best = x;
  return best;
}
