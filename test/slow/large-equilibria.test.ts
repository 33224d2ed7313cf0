// Large systems whose bifurcations are known exactly, because they fall into modes.
import { describe, expect, it } from "vitest";
import { type Diagram, diagram, hopf, parseModel, roots } from "../../src/index.js";
import { System } from "../../src/model/system.js";
import { totalsAt } from "../../src/symmetry/detect.js";

const lines = (count: number, line: (k: number) => string): string =>
  Array.from({ length: count }, (_, k) => line(k)).join("\n");
const within = (i: number, n: number): number => Math.max(0, Math.min(n - 1, i));

/** The gain at which u' = -κ u - a u(t - 1) has a root on the axis. */
function onset(kappa: number): number {
  let omega = 2;
  for (let step = 0; step < 200; step++) omega = Math.PI - Math.atan2(omega, kappa);
  return Math.hypot(kappa, omega);
}

/** The decay of mode k among n cells with no flux, on the length π. */
const decay = (n: number, k: number): number =>
  ((2 * n) / Math.PI) ** 2 * Math.sin((k * Math.PI) / (2 * n)) ** 2;

function rectangle(p: number, q: number, across: number): string {
  const u = (i: number, j: number): string => `u${within(i, p)}_${within(j, q)}`;
  return `par a=1\n${lines(p * q, (k) => {
    const [i, j] = [Math.floor(k / q), k % q];
    const first = `(${p}/pi)^2*(${u(i - 1, j)} - 2*${u(i, j)} + ${u(i + 1, j)})`;
    const second = `${across}*(${q}/pi)^2*(${u(i, j - 1)} - 2*${u(i, j)} + ${u(i, j + 1)})`;
    return `${u(i, j)}' = ${first} + ${second} - a*${u(i, j)}(t - 1)*(1 + ${u(i, j)})`;
  })}`;
}

/** The Hopf points are those of the modes, and each ordinary point counts the modes that have crossed. */
function expectOnsets(result: Diagram, kappas: readonly number[], high: number): void {
  const exact = kappas
    .map(onset)
    .filter((a) => a < high)
    .sort((a, b) => a - b);
  const found = result.special
    .flatMap((point) =>
      point.type === "hopf" ? Array<number>(point.multiplicity ?? 1).fill(point.value) : [],
    )
    .sort((a, b) => a - b);
  expect(result.failures).toEqual([]);
  expect(found.length).toBe(exact.length);
  for (const [k, a] of exact.entries()) expect(Math.abs(found[k] / a - 1)).toBeLessThan(1e-8);
  for (const { value, unstable, special } of result.branches[0].points)
    if (!special) expect(unstable).toBe(2 * exact.filter((a) => a < value).length);
}

describe("the Hopf points of a diffusion", () => {
  it.each([
    [600, 1, 1],
    [12, 12, 1],
    [14, 9, 1.3],
  ])("are those of its modes on %i by %i cells", (p, q, across) => {
    const result = diagram(parseModel(rectangle(p, q, across)), { vary: { a: [0.5, 6] }, cycles: false });
    const kappas = Array.from(
      { length: p * q },
      (_, k) => decay(p, Math.floor(k / q)) + across * decay(q, k % q),
    );
    expectOnsets(result, kappas, 6);
  });

  it("are double on a ring", () => {
    const text =
      "par a=1, n=300\nu[j]' = (n/(2*pi))^2*(u[mod(j,n)+1] - 2*u[j] + u[mod(j-2,n)+1]) - a*u[j](t-1)*(1+u[j]) for j in 1..n";
    const kappas = Array.from({ length: 300 }, (_, k) => decay(300, 2 * k) / 4);
    expectOnsets(diagram(parseModel(text), { vary: { a: [0.5, 6] }, cycles: false }), kappas, 6);
  });

  it("have the normal form of one cell where the mode is uniform", () => {
    const [many, one] = [200, 1].map(
      (n) => hopf(parseModel(rectangle(n, 1, 1)), { vary: { a: [1, 2] } }).points[0],
    );
    for (const k of [0, 1]) expect(many.c1?.[k]).toBeCloseTo(one.c1?.[k] ?? Number.NaN, 7);
  });

  it("are found from a delay of zero", () => {
    const model = parseModel(
      rectangle(300, 1, 1).replaceAll("t - 1", "t - tau").replace("a=1", "a=2, tau=0"),
    );
    const { special, failures } = diagram(model, { vary: { tau: [0, 1.5] }, cycles: false });
    const exact = [0, decay(300, 1)].map((kappa) => Math.acos(-kappa / 2) / Math.sqrt(4 - kappa ** 2));
    expect(failures).toEqual([]);
    expect(special.map(({ value }) => value)).toEqual(exact.map((tau) => expect.closeTo(tau, 8)));
  });
});

it("lists the roots of a square with their multiplicity", () => {
  const result = roots(parseModel(rectangle(12, 12, 1)), { set: { a: 3 }, rightOf: -0.45 });
  const exact = Array.from({ length: 144 }, (_, k) => decay(12, Math.floor(k / 12)) + decay(12, k % 12))
    .filter((kappa) => kappa < 10)
    .flatMap((kappa) => roots(parseModel(`u' = -${kappa}*u - 3*u(t - 1)`), { rightOf: -0.45 }).roots)
    .sort((a, b) => b[0] - a[0]);
  expect(result.roots.map(([re]) => re)).toEqual(exact.map(([re]) => expect.closeTo(re, 9)));
});

describe("steady states that are not constant", () => {
  const n = 150;
  const u = (i: number): string => (i < 0 || i >= n ? "0" : `u${i}`);
  const laplacian = (i: number): string => `${n + 1}^2*(${u(i - 1)} - 2*u${i} + ${u(i + 1)})`;

  it("branch off at the eigenvalues of the Laplacian", () => {
    const text = `par r=5\n${lines(n, (i) => `u${i}' = ${laplacian(i)} + r*u${i}(t - 0.02) - u${i}^3`)}`;
    const { special, branches, failures } = diagram(parseModel(text), {
      vary: { r: [5, 45] },
      cycles: false,
    });
    expect(failures).toEqual([]);
    expect(branches).toHaveLength(3);
    expect(special.map(({ value }) => value)).toEqual(
      [1, 2].map((k) => expect.closeTo(Math.PI ** 2 * decay(n + 1, k), 7)),
    );
  });

  it("fold where shooting from the middle says", () => {
    const text = `par r=1\n${lines(n, (i) => `u${i}' = ${laplacian(i)} + r*exp(u${i}(t - 0.01))`)}`;
    const options = { vary: { r: [3, 4] as [number, number] }, set: { r: 3.2 }, cycles: false };
    const { special } = diagram(parseModel(text), options);
    /** The r at which the solution with this value in the two middle cells vanishes at the edge. */
    const gainAt = (middle: number): number => {
      let [low, high] = [0, 10];
      for (let step = 0; step < 60; step++) {
        const r = (low + high) / 2;
        let [value, slope] = [middle, 0];
        for (let i = 0; i < n / 2; i++) {
          slope -= (r * Math.exp(value)) / (n + 1) ** 2;
          value += slope;
        }
        [low, high] = value > 0 ? [r, high] : [low, r];
      }
      return low;
    };
    let [low, high] = [0.5, 2];
    for (let step = 0; step < 60; step++) {
      const [a, b] = [(2 * low + high) / 3, (low + 2 * high) / 3];
      [low, high] = gainAt(a) < gainAt(b) ? [a, high] : [low, b];
    }
    expect(special.map(({ type, value }) => [type, value])).toEqual([
      ["fold", expect.closeTo(gainAt(low), 8)],
    ]);
  });
});

it("says that the equilibria of a large model with a nonlinear invariant are not isolated", () => {
  const text = `par a=1\nx' = y^3*(u0(t - 1) - a*x)\ny' = -x*(u0(t - 1) - a*x)\ninit y=1\n${lines(300, (i) => `u${i}' = u${within(i + 1, 300)} - 3*u${i} + u${within(i - 1, 300)}`)}`;
  const { failures } = diagram(parseModel(text), { vary: { a: [1, 2] }, cycles: false });
  expect(failures.join()).toMatch(/not isolated/);
});

it("finds the mass that two species on a fine grid conserve", () => {
  const n = 300;
  const flow = (x: string, i: number): string =>
    `${n}^2*(${x}${within(i - 1, n)} - 2*${x}${i} + ${x}${within(i + 1, n)})`;
  const text = lines(
    n,
    (i) =>
      `u${i}' = ${flow("u", i)} - u${i}(t - 1)^2 + v${i}\nv${i}' = ${flow("v", i)}/2 + u${i}(t - 1)^2 - v${i}`,
  );
  const system = new System(parseModel(text), {});
  expect(totalsAt(system, system.parametersAt(0))).toEqual([new Float64Array(2 * n).fill(1)]);
});
