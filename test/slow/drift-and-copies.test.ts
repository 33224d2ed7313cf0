// Large models with a drift, with many copies of a root, and with a fast oscillation beside a stiff state.
import { expect, it } from "vitest";
import { continueCycles, diagram, hopf, parseModel, roots, simulate } from "../../src/index.js";

const upTo = (count: number): number[] => Array.from({ length: count }, (_, k) => k);

const chain = (n: number, forth: number, back: number, reaction: string): string => `par n=${n}, a=1
u[j]' = ${forth}*if(j > 1, u[j-1], 0) + ${back}*if(j < n, u[j+1], 0) - ${2 * Math.sqrt(forth * back)}*u[j] + ${reaction} for j in 1..n
init u=0`;

it("a delayed chain with a strong drift has the roots of the chain without it", () => {
  const [drifting, still] = [chain(30, 400, 4, "-u[j](t-1)"), chain(30, 40, 40, "-u[j](t-1)")].map(
    (text) => roots(parseModel(text), { rightOf: -2 }).roots,
  );
  expect(drifting).toEqual(still.map((root) => root.map((part) => expect.closeTo(part, 10))));
});

it("a branch of a smooth model is not said to leave its domain where some states are tiny", () => {
  const result = diagram(parseModel(chain(30, 400, 4, "a*u[j] - u[j]^3")), {
    set: { a: 0.3 },
    vary: { a: [0.3, 0.5] },
    cycles: false,
  });
  expect(result.special[0].value).toBeCloseTo(80 * (1 - Math.cos(Math.PI / 31)), 9);
  for (const { end } of result.branches) expect(end.reason).not.toBe("leaves-domain");
});

it("no third copy of a double real root takes the place of a simple one", () => {
  const [n, near, all] = [68, 0.01994, 0.0005294];
  const text = `par n=${n}
u[j]' = ${near}*(u[mod(j-2,n)+1] + u[mod(j,n)+1] - 2*u[j]) + ${all}*sum(u[k],k,1,n) + 0.126*u[j] - 2.008*u[j](t-0.1481) for j in 1..n`;
  const exact = upTo(n).map((k) => {
    const rate = 0.126 + 2 * near * (Math.cos((2 * Math.PI * k) / n) - 1) + (k === 0 ? all * n : 0);
    return upTo(200).reduce((root) => rate - 2.008 * Math.exp(-0.1481 * root), 0);
  });
  expect(roots(parseModel(text)).roots.map(([re]) => re)).toEqual(
    exact.sort((a, b) => b - a).map((re) => expect.closeTo(re, 8)),
  );
});

it("a fast oscillation that turns unstable beside a stiff state gives a torus point", () => {
  const text = `par a=1.55
x' = -a*x(t-1)*(1 + x)
s' = -1000000*s - s^3
v' = 300*(a - 1.579)*v - 300*w - v^3
w' = 300*(a - 1.579)*w + 300*v - w^3
y[k]' = -k/100*y[k] - y[k]^3 for k in 1..3`;
  const model = parseModel(text);
  const options = { vary: { a: [1.55, 1.57905] as [number, number] } };
  const steps = [...continueCycles(model, hopf(model, options).points[0], options)];
  expect(steps.flatMap(({ bifurcations }) => bifurcations.map(({ value }) => value))).toEqual([
    expect.closeTo(1.579, 7),
  ]);
  expect(steps.at(-1)?.point.unstable).toBe(2);
});

it("the tail of a Gaussian that is carried along a chain does not pass for a blow-up", () => {
  const text = `par n=30
u[j]' = if(j > 1, u[j-1], 0) - u[j] for j in 1..n
history u[j] = exp(-j^2/3) for j in 1..n`;
  const { failures, states } = simulate(parseModel(text), { to: 10 });
  const poisson = (count: number): number => upTo(count).reduce((p, k) => (p * 10) / (k + 1), Math.exp(-10));
  const exact = upTo(30).reduce((sum, j) => sum + Math.exp(-((j + 1) ** 2) / 3) * poisson(29 - j), 0);
  expect(failures).toEqual([]);
  expect((states["u[30]"].at(-1) ?? 0) / exact).toBeCloseTo(1, 6);
});
