// Cycles with modes that are much faster than the orbit.
import { expect, it } from "vitest";
import { diagram } from "../../src/index.js";
import { consistent, near, nearAll, sameSpectrum } from "../support/checks.js";
import { agreesWithSimulation } from "../support/hard-cycles.js";
import { cyclesOf, diffusion, modelOf } from "../support/models.js";

it("stiff diffusion has the orbit of one cell, and the multipliers of its modes, on a coarse mesh", () => {
  const n = 40;
  const options = { vary: { a: [1.55, 1.7] }, at: [1.7] };
  const result = diagram(diffusion(n), options);
  consistent(result);
  expect(result.warnings).toEqual([]);
  // Two cells have the uniform mode and one more, whose rate of decay is twice their coupling.
  const pairs = [1, 2].map((k) => {
    const d = (((2 * n) / Math.PI) ** 2 * Math.sin((k * Math.PI) / (2 * n)) ** 2) / 2;
    const pair = modelOf(
      "par a=1",
      `x' = ${d}*(y - x) - a*x(t-1)*(1 + x)`,
      `y' = ${d}*(x - y) - a*y(t-1)*(1 + y)`,
    );
    return cyclesOf(diagram(pair, options))[0].points.at(-1);
  });
  const last = cyclesOf(result)[0].points.at(-1);
  near(last.period, pairs[0].period, 1e-8);
  nearAll(Object.values(last.max), Array(n).fill(pairs[0].max.x), 1e-7);
  sameSpectrum(last.multipliers.slice(0, 3), pairs[0].multipliers.slice(0, 3), 1e-6);
  expect(result.at.find(({ period }) => period).profile.t.length).toBeLessThan(200);
});

it("a fast oscillation that grows slowly is not damped away beside a stiff state", () => {
  const model = modelOf(
    "par a=1",
    "x' = -a*x(t-1)*(1 + x)",
    "s' = -3000*s + x",
    "v' = 0.02*v - 40*w",
    "w' = 0.02*w + 40*v",
  );
  const [{ points }] = cyclesOf(diagram(model, { vary: { a: [1.55, 1.58] } }));
  for (const { unstable, multipliers, period } of points.slice(1)) {
    expect(unstable).toBe(2);
    near(Math.hypot(...multipliers[0]), Math.exp(0.02 * period), 1e-5);
  }
});

it("a stiff orbit that differs from cell to cell is the one that a simulation reaches", () => {
  const n = 24;
  const cells = Array.from({ length: n }, (_, k) => k + 1);
  const u = (i: number) => (i < 1 || i > n ? "0" : `u${i}`);
  const model = modelOf(
    "par tau=0.5",
    ...cells.map((i) => `init u${i}=${0.8 * Math.sin((Math.PI * i) / (n + 1))}`),
    ...cells.map(
      (i) => `u${i}' = (${n + 1}/pi)^2*(${u(i - 1)} - 2*u${i} + ${u(i + 1)}) + 3*u${i}*(1 - u${i}(t - tau))`,
    ),
  );
  const result = diagram(model, { vary: { tau: [0.7, 1.1] }, at: [1] });
  consistent(result);
  expect(result.warnings).toEqual([]);
  agreesWithSimulation(result, { periods: 40, start: undefined });
});
