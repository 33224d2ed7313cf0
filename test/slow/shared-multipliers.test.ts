// A multiplier that many identical cells share.
import { expect, it } from "vitest";
import { floquetMultipliers, parseModel } from "../../src/index.js";

const upTo = (count: number): number[] => Array.from({ length: count }, (_, k) => k);

it("a multiplier that 23 modes share is counted 23 times", () => {
  const [n, period] = [24, 2 * Math.PI];
  const cell = (x: string, turn: string): string =>
    `${x}[j]' = (1 - x[j]^2 - y[j]^2)*${x}[j] ${turn} + 0.1*(${x}[j](t - 2*pi) - ${x}[j]) - 0.01*(sum(${x}[i],i,1,n) - n*${x}[j]) for j in 1..n`;
  const stateAt = (t: number): Record<string, number> =>
    Object.fromEntries(
      upTo(n).flatMap((j) => [
        [`x[${j + 1}]`, Math.cos(t)],
        [`y[${j + 1}]`, Math.sin(t)],
      ]),
    );
  const model = parseModel(`par n=${n}\n${cell("x", "- y[j]")}\n${cell("y", "+ x[j]")}`);
  const { unstable, multipliers } = floquetMultipliers(model, { period, stateAt });
  const exponent = upTo(100).reduce((root) => 0.14 + 0.1 * Math.exp(-period * root), 0);
  expect(unstable).toBe(n - 1);
  for (const [re] of multipliers.slice(0, n - 1)) expect(re).toBeCloseTo(Math.exp(period * exponent), 7);
});
