import { expect, it } from "vitest";
import { latinHypercube, prcc, significanceOf } from "../src/commands/prcc.js";
import { extrema, sensitivity } from "../src/index.js";
import { near } from "./support/checks.js";
import { modelOf } from "./support/models.js";

it("a Latin hypercube has one point in each slice, and depends on its seed alone", () => {
  const points = latinHypercube(50, 3, 9);
  for (const j of [0, 1, 2]) expect(new Set(points.map((point) => Math.floor(50 * point[j]))).size).toBe(50);
  expect(latinHypercube(50, 3, 9)).toEqual(points);
  expect(latinHypercube(50, 3, 10)).not.toEqual(points);
});

it("PRCC of a monotone function of two equal inputs is √(49/51), and 0 for a third", () => {
  // For independent uniform a and b, each has the rank correlation 7/10 with a + b. So the partial one is 0.7/√(1 - 0.49).
  const inputs = latinHypercube(40_000, 3, 1);
  const [a, b, c] = prcc(
    inputs,
    inputs.map(([x, y]) => Math.exp(9 * (x - y))),
  );
  near(a.value, Math.sqrt(49 / 51), 2e-3);
  near(b.value, -Math.sqrt(49 / 51), 2e-3);
  expect([Math.abs(c.value) < 0.05, c.p > 0.001, a.p < 1e-100]).toEqual([true, true, true]);
});

it("PRCC of a small table is the textbook partial correlation of its ranks, with ties", () => {
  const [x, z, y] = [
    [1, 2, 3, 4, 5, 6],
    [2, 1, 4, 3, 6, 5],
    [1, 3, 2, 4.5, 4.5, 6],
  ];
  const correlation = (p, q) =>
    p.reduce((sum, v, i) => sum + (v - 3.5) * (q[i] - 3.5), 0) /
    Math.hypot(...p.map((v) => v - 3.5)) /
    Math.hypot(...q.map((v) => v - 3.5));
  const [xy, xz, zy] = [correlation(x, y), correlation(x, z), correlation(z, y)];
  const [found] = prcc(
    x.map((v, i) => [10 ** v, z[i]]),
    [0.1, 7, 5, 8, 8, 100],
  );
  near(found.value, (xy - xz * zy) / Math.sqrt((1 - xz ** 2) * (1 - zy ** 2)), 1e-12);
});

it.each([
  [12.7062047, 1, 0.05],
  [3.1824463, 3, 0.05],
  [3.1692727, 10, 0.01],
  [1e5, 2, 1e-10],
])("t = %s with %s degrees of freedom has p = %s", (t, freedom, p) =>
  near(significanceOf(t / Math.sqrt(t * t + freedom), freedom), p, 1e-5),
);

it("the outputs are long-run means, of an equilibrium or of an oscillation", () => {
  const model = modelOf(
    "par a=1, b=1, c=1",
    "init x=1, u=0.5",
    "x' = a - b*x(t - 0.1)",
    "u' = -c*v",
    "v' = c*(u - b)",
  );
  const result = sensitivity(model, {
    vary: { a: [1, 2], b: [1, 2], c: [1, 2] },
    samples: 40,
    seed: 2,
    to: 200,
  });
  for (const { values, outputs } of result.samples) {
    near(outputs.x, values.a / values.b, 1e-6);
    near(outputs.u, values.b, 1e-4);
  }
  expect([
    result.prcc.x.a.value > 0.9,
    result.prcc.x.b.value < -0.9,
    result.prcc.x.c.p > 0.01,
    result.prcc.u.b.value > 0.999,
  ]).toEqual(Array(4).fill(true));
  expect(result.prcc.u.a).toEqual({ value: 0, p: 1 });
});

it("failed samples are counted and reported", () => {
  const result = sensitivity(modelOf("par a=0", "init x=1", "x' = a*x^2"), {
    vary: { a: [-1, 1] },
    samples: 20,
    to: 100,
  });
  expect([result.samples.length, result.failed.length]).toEqual([10, 10]);
  expect(result.failures).toEqual([expect.stringMatching(/10 of 20 samples failed.*blows up/)]);
  expect(result.prcc.x.a.value).toBeCloseTo(1, 12);
});

it("runs that start on an unstable equilibrium are warned of", () => {
  const model = modelOf("par tau=2", "init x=1", "x' = x*(1 - x(t - tau))");
  const options = { vary: { tau: [2, 3] }, to: 50 };
  expect(sensitivity(model, { ...options, samples: 5 }).warnings).toEqual([
    expect.stringMatching(/^5 of 5 runs start on an equilibrium/),
  ]);
  expect(extrema(model, { ...options, points: 3 }).warnings).toEqual([
    expect.stringMatching(/^3 of 3 runs stay at an unstable/),
  ]);
});
