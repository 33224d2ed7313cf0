// Chains with a drift, whose matrices are far from normal, and roots that rounding could count twice.
import { expect, it } from "vitest";
import { parseModel, roots } from "../src/index.js";
import { balancingLogarithms } from "../src/linalg/chain-balance.js";
import { Random } from "../src/linalg/random.js";

it.each([
  [12, 400, 0.01],
  [30, 400, 4],
  [50, 400, 25],
])("a chain of %i cells with the couplings %f and %f has its exact roots", (n, forth, back) => {
  const mean = Math.sqrt(forth * back);
  const text = `par n=${n}
u[j]' = ${forth}*if(j > 1, u[j-1], 0) + ${back}*if(j < n, u[j+1], 0) - ${2 * mean}*u[j] for j in 1..n`;
  const found = roots(parseModel(text));
  const exact = Array.from({ length: n }, (_, k) => 2 * mean * (Math.cos((Math.PI * (k + 1)) / (n + 1)) - 1));
  expect(found.unstable).toBe(0);
  expect(found.roots).toEqual(exact.map((re) => [expect.closeTo(re, 9), 0]));
});

it("balancing undoes any change of units in a symmetric matrix", () => {
  const random = new Random();
  for (const size of [6, 20, 60]) {
    const hidden = random.vector(size).map((x, i) => x + i / 4);
    const links = Array.from({ length: 2 * size - 4 }, (_, e) => [e >> 1, (e >> 1) + 1 + (e & 1)]);
    const rows = Int32Array.from(links.flat());
    const columns = rows.map((_, e) => rows[e ^ 1]);
    const values = Float64Array.from(rows, (row, e) => Math.exp(hidden[row] - hidden[columns[e]]));
    const left = balancingLogarithms({ size, rows, columns, values }).map((x, i) => x - hidden[i]);
    expect(Math.max(...left) - Math.min(...left)).toBeLessThan(1);
  }
});
