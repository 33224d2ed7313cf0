/** Next to 0, where numbers are dense, the search stops at this share of the interval. */
const NARROWEST = 1e-20;
/** A decimal of so many digits is short: it leaves out those that rounding decides. */
const DIGITS = 14;

/** The zero of a function between `from` and a larger `to`, where its signs differ: a short decimal, if one does as well. */
export function zeroBetween(f: (x: number) => number, from: number, to: number): number {
  const sign = Math.sign(f(from));
  let [a, b] = [from, to];
  for (let x = (a + b) / 2; a < x && x < b && b - a > NARROWEST * (to - from); x = (a + b) / 2) {
    if (Math.sign(f(x)) === sign) a = x;
    else b = x;
  }
  return [a, b].reduce(
    (best, x) => (Math.abs(f(x)) < Math.abs(f(best)) ? x : best),
    Number(b.toPrecision(DIGITS)),
  );
}
