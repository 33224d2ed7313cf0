// Long simulations: the spectrum of a chaotic delay equation, sliding beside its smooth twin, dense networks, and switches within integrals.
import { expect, it } from "vitest";
import { simulate } from "../../src/index.js";
import { near, nearAll } from "../support/checks.js";
import { modelOf } from "../support/models.js";

it("Mackey-Glass at a delay of 17 has one positive exponent, a zero one, and a dimension of about 2.1", () => {
  const model = modelOf("x' = 0.2*x(t - 17)/(1 + x(t - 17)^10) - 0.1*x", "init x=0.5");
  const { exponents, dimension } = simulate(model, { to: 100_000, exponents: 4, tolerance: 1e-7 });
  // Two runs from nearby histories part at the largest rate.
  let [logs, past] = [0, [0.5, 0.5 + 1e-8].map((x) => new Array(171).fill(x))];
  const rate = (x, lagged) => (0.2 * lagged) / (1 + lagged ** 10) - 0.1 * x;
  for (let round = 0; round < 10_000; round++) {
    past = past.map((old) => {
      const next = [old[170]];
      for (let k = 0; k < 170; k++) {
        const slope = rate(next[k], old[k]);
        next.push(next[k] + 0.05 * (slope + rate(next[k] + 0.1 * slope, old[k + 1])));
      }
      return next;
    });
    const growth = Math.hypot(...past[1].map((x, k) => x - past[0][k])) / 1e-8;
    past[1] = past[1].map((x, k) => past[0][k] + (x - past[0][k]) / growth);
    if (round > 0) logs += Math.log(growth);
  }
  near(exponents[0].value, logs / (9999 * 17), 0.1);
  near(exponents[1].value, 0, 3, exponents[1].error);
  near(dimension, 2.13, 0.02);
});

it("stick and slip with a delay is the limit of a steep smooth friction", () => {
  const [sharp, smooth] = ["sign(x')", "tanh(1e7*x')"].map((friction) =>
    simulate(modelOf(`x'' = -x - 0.5*x(t - 1) - ${friction} + 1.3*sin(0.3*t)`), { to: 100, every: 1 }),
  );
  nearAll(sharp.states.x, smooth.states.x, 1e-5, 1);
});

it("forty phase oscillators with a delay on each link", () => {
  const model = modelOf(
    "par n=40",
    "par D[j,k] = 0.005 + 0.02*mod(0.6180339887*j*k, 1) for j, k in 1..n",
    "x[j]' = 60 + 5*sin(j) + 0.5*sum(if(k != j, sin(x[k](t - D[j,k]) - x[j]), 0), k, 1, n) for j in 1..n",
    "init x[j] = j/n for j in 1..n",
    "angle x",
  );
  near(simulate(model, { to: 10 }).states["x[1]"].at(-1), 486.917592, 1e-6, 1);
});

it("a dense network of 200 nodes follows its exact solution", () => {
  const model = modelOf(
    "par n=200",
    "par D[j,k] = 0.5 + mod(0.6180339887*j*k + j/7, 1) for j, k in 1..n",
    "x[j]' = -sum(exp(-D[j,k])*x[k](t - D[j,k])*j/k, k, 1, n)/n for j in 1..n",
    "history x[j] = j*exp(-t) for j in 1..n",
  );
  const { states, failures } = simulate(model, { to: 1, every: 1 });
  expect(failures).toEqual([]);
  for (const j of [1, 77, 200]) near(states[`x[${j}]`][1], j / Math.E, 1e-8);
});

it.each([
  ["heav(t - s - 5)*heav(5.001 - t + s), s, 0, 0.1", 100, 1e-4],
  ["mod(t - s, 1), s, 0, 1", 10, 5],
])("switches in time are located within integral(%s)", (integrand, to, exact) =>
  near(simulate(modelOf(`x' = integral(${integrand})`), { to }).states.x.at(-1), exact, 1e-9),
);
