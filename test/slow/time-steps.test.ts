// Large simulations against exact solutions and independent fixed steps.
import { expect, it } from "vitest";
import { simulate } from "../../src/index.js";
import { near } from "../support/checks.js";
import { modelOf } from "../support/models.js";

it("diffusion in 2000 cells follows its slowest mode in few steps", () => {
  const model = modelOf(
    "par n=2000, d=1e5",
    "u[j]' = d*(if(j > 1, u[j-1], 0) - 2*cos(pi/(n + 1))*u[j] + if(j < n, u[j+1], 0)) - exp(-0.2)*u[j](t - 0.2) for j in 1..n",
    "history u[j] = sin(pi*j/(n + 1))*exp(-t) for j in 1..n",
  );
  const { states, failures } = simulate(model, { to: 2, every: 2, maxSteps: 200 });
  expect(failures).toEqual([]);
  for (const j of [1, 700, 2000])
    near(states[`u[${j}]`][1], Math.sin((Math.PI * j) / 2001) * Math.exp(-2), 1e-8);
});

it("strongly coupled phases with short delays lock at the exact frequency, in long steps", () => {
  const model = modelOf(
    "par n=30",
    "x[j]' = 10 + 20*sum(sin(x[k](t - 0.001 - 0.0001*mod(j - k, n)) - x[j]), k, 1, n) for j in 1..n",
    "init x[j] = j/n for j in 1..n",
  );
  const { states, failures } = simulate(model, { to: 20, every: 1, maxSteps: 1500 });
  expect(failures).toEqual([]);
  const frequency = states["x[7]"][20] - states["x[7]"][19];
  let lag = 0;
  for (let k = 0; k < 30; k++) lag += 20 * Math.sin(frequency * (0.001 + 0.0001 * k));
  near(frequency + lag, 10, 1e-9);
});

it("a Wilson-Cowan network agrees with the classical Runge-Kutta method on the lattice of its delays", () => {
  const [n, h, to] = [20, 0.005, 10];
  const model = modelOf(
    "S(u) = 1/(1 + exp(-u))",
    `E[j]' = -E[j] + S(10*E[j] - 10*I[j] - 2 + sum(mod(j*k + k, 7)/50*E[k](t - 0.5 - mod(31*j*k + 17*j + k, 401)/200), k, 1, ${n})) for j in 1..${n}`,
    `I[j]' = -I[j] + S(10*E[j] + 2*I[j] - 6) for j in 1..${n}`,
    `init E[j] = j/${n} for j in 1..${n}`,
  );
  const sigmoid = (u) => 1 / (1 + Math.exp(-u));
  // The solution at each half step, where the middles come from Hermite's cubic.
  const past = [Array.from({ length: 2 * n }, (_, i) => (i < n ? (i + 1) / n : 0))];
  const rates = (half, y) =>
    y.map((x, i) => {
      if (i >= n) return -x + sigmoid(10 * y[i - n] + 2 * x - 6);
      let input = 0;
      for (let j = i + 1, k = 1; k <= n; k++) {
        const lag = 2 * (100 + ((31 * j * k + 17 * j + k) % 401));
        input += (((j * k + k) % 7) / 50) * past[Math.max(0, half - lag)][k - 1];
      }
      return -x + sigmoid(10 * x - 10 * y[i + n] - 2 + input);
    });
  for (let half = 0; half < Math.round((2 * to) / h); half += 2) {
    const y = past[half];
    const moved = (share, slope) => y.map((x, i) => x + share * h * slope[i]);
    const a = rates(half, y);
    const b = rates(half + 1, moved(0.5, a));
    const c = rates(half + 1, moved(0.5, b));
    const d = rates(half + 2, moved(1, c));
    const end = y.map((x, i) => x + (h * (a[i] + 2 * b[i] + 2 * c[i] + d[i])) / 6);
    const slope = rates(half + 2, end);
    past.push(
      y.map((x, i) => (x + end[i]) / 2 + (h * (a[i] - slope[i])) / 8),
      end,
    );
  }
  const { states } = simulate(model, { to, every: to });
  for (let j = 1; j <= n; j++) near(states[`E[${j}]`][1], past.at(-1)[j - 1], 1e-7, 1);
});
