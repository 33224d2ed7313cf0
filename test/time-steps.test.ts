// The parts of a time step with constant delays: formulas on blocks, sparse Newton matrices, crowded breaking points and bounds on roots.
import { afterEach, describe, expect, it } from "vitest";
import { defineModel, simulate } from "../src/index.js";
import { integratorOf } from "../src/jobs/run.js";
import { eigenvalues } from "../src/linalg/eigenvalues.js";
import { heap, useWebAssembly } from "../src/linalg/heap.js";
import { Random } from "../src/linalg/random.js";
import { System } from "../src/model/system.js";
import { readStages, writeStages } from "../src/simulation/blocks.js";
import { eliminationOf } from "../src/simulation/elimination.js";
import { GrowthBounds } from "../src/simulation/growth-bounds.js";
import { stageRates } from "../src/simulation/stage-rates.js";
import { near, nearAll } from "./support/checks.js";
import { modelOf } from "./support/models.js";

afterEach(() => useWebAssembly(true));

/** The rates and the Jacobian at seven lists of inputs: on blocks, and by the model's own methods. */
function bothWays(system, z) {
  const { n, dynamics } = system;
  const p = system.parametersAt(0);
  const times = Float64Array.of(1, 2, 3, 4, 5, 6, 7);
  const [f, slope, entries] = [n, n, dynamics.rows.length].map((size) => new Float64Array(7 * size));
  dynamics.linearise(7, z, p, f, entries, slope, times);
  return heap.scoped(() => {
    const blocks = stageRates(dynamics, n, p);
    writeStages(blocks.inputs, dynamics.inputs.length, z);
    const found = [false, true].flatMap((linearised) => {
      blocks.evaluate(times, linearised);
      return [...readStages(blocks.rates, n, f.slice())];
    });
    found.push(...readStages(blocks.entries, dynamics.rows.length, entries.slice()));
    return { found, expected: [...f, ...f, ...entries] };
  });
}

describe("formulas on blocks", () => {
  it.each(["sin", "cos", "exp", "tanh"])("%s is good to a few units in the last place", (name) => {
    const system = new System(modelOf(`x' = ${name}(x)`), {});
    const random = new Random();
    const lists = [1e-300, 1e-9, 0.3, 1, 3, 30, 699, 800, 1e6, 1e9].flatMap((size) =>
      [0, 1, 2, 3].map(() => random.vector(7).map((x) => x * size)),
    );
    lists.push(Float64Array.of(1, 2, 3, 22, 355, 1e5, -7).map((k) => (k * Math.PI) / 2));
    lists.push(Float64Array.of(0, 1, Infinity, -Infinity, Number.NaN, 2, 3));
    for (const z of lists) {
      const { found } = bothWays(system, z);
      z.forEach((x, j) => {
        const exact = Math[name](x);
        if (Number.isFinite(exact)) near(found[j], exact, 3 * Number.EPSILON);
        else expect(found[j]).toBe(exact);
      });
    }
    expect(bothWays(system, new Float64Array(7)).found[0]).toBe(Math[name](0));
  });

  it.each([true, false])("random formulas agree with the model's own code (WebAssembly: %s)", (compiled) => {
    useWebAssembly(compiled);
    const random = new Random();
    const pick = (list) => list[Math.floor(((random.next() + 1) / 2) * list.length) % list.length];
    const forms = [
      ...["+", "-", "*"].map((sign) => (a, b) => `(${a} ${sign} ${b})`),
      ...["sin", "cos", "tanh", "atan", "abs"].map((name) => (a) => `${name}(${a})`),
      (a, b) => `(${a}/(2 + ${b}^2))`,
      (a, b) => `(sin(${a})*cos(${a}) + max(${a}, ${b}))`,
      (a, b) => `if(${a} > 0.1, sqrt(${a}), exp(-(${b})^2))`,
    ];
    const formula = (depth) =>
      depth === 0
        ? pick(["x", "y", "x(t - 1)", "y(t - a)", "a", "0.7", "cos(t)"])
        : pick(forms)(formula(depth - 1), formula(depth - 1));
    for (let k = 0; k < 25; k++) {
      const shared = formula(k % 4);
      const model = modelOf(
        "par a=2",
        `x' = ${shared}`,
        `y' = ${formula(k % 3)}*${shared}`,
        `z' = ${shared}`,
      );
      const system = new System(model, {});
      const { found, expected } = bothWays(system, random.vector(7 * system.dynamics.inputs.length));
      nearAll(found, expected, 1e-13, Math.max(1, ...expected.map(Math.abs)));
    }
  });
});

describe("Newton matrices", () => {
  it("a star and a line are eliminated without fill", () => {
    const rows = Int32Array.from({ length: 99 }, (_, k) => k + 1);
    for (const partner of [() => 0, (k) => k - 1])
      expect(eliminationOf({ size: 100, rows, columns: rows.map(partner) }).columns.length).toBe(298);
  });

  it.each([true, false])(
    "stiff diffusion on a grid follows its slowest mode (WebAssembly: %s)",
    (compiled) => {
      useWebAssembly(compiled);
      // The delayed term makes up for all of the decay but exp(-t).
      const model = modelOf(
        "par n=5, d=1e4",
        "u[j,k]' = d*(if(j > 1, u[j-1,k], 0) + if(j < n, u[j+1,k], 0) + if(k > 1, u[j,k-1], 0) + if(k < n, u[j,k+1], 0)" +
          " - 4*cos(pi/(n + 1))*u[j,k]) - exp(-0.2)*u[j,k](t - 0.2) for j, k in 1..n",
        "history u[j,k] = sin(pi*j/(n + 1))*sin(pi*k/(n + 1))*exp(-t) for j, k in 1..n",
      );
      const integrator = integratorOf(new System(model, {}), { to: 2 }, false);
      for (const _ of integrator.run());
      expect(integrator.steps).toBeLessThan(130);
      near(integrator.state[12], Math.exp(-2), 1e-9);
    },
  );
});

describe("a network with a delay on each link", () => {
  const n = 15;
  const weight = (j, k) => Math.sin(j + 2 * k) / 2;
  const delay = (j, k) => 1 + ((0.6180339887 * j * k + j / 7) % 1);
  const network = modelOf(
    `x[j]' = sum(sin(j + 2*k)/2*x[k](t - 1 - mod(0.6180339887*j*k + j/7, 1)), k, 1, ${n}) for j in 1..${n}`,
    "init x = 1",
  );
  /** By the method of steps: the m-th integral of a state from time 0, less that of its start. */
  const exact = (j, t, m = 0) => {
    let sum = 0;
    for (let k = 1; t > 0 && k <= n; k++)
      sum += weight(j, k) * (t ** (m + 1) / [1, 2, 6][m] + exact(k, t - delay(j, k), m + 1));
    return sum;
  };

  it("passes its crowded breaking points within the tolerance", () => {
    const { states } = simulate(network, { to: 2.9, every: 2.9, tolerance: 1e-7 });
    for (let j = 1; j <= n; j++) near(states[`x[${j}]`][1], 1 + exact(j, 2.9), 1e-8, 1);
  });

  it("goes on when other work takes the heap between its steps", () => {
    const [alone, disturbed] = [false, true].map((claims) => {
      const integrator = integratorOf(new System(network, {}), { to: 2.5, tolerance: 1e-5 }, true);
      for (const _ of integrator.run()) {
        if (!claims || integrator.steps % 20 > 0) continue;
        heap.claim({});
        heap.put(new Float64Array(50_000).fill(Number.NaN));
      }
      return [...integrator.state];
    });
    nearAll(disturbed, alone, 1e-6, 1);
  });
});

it("a history may itself come from a simulation", () => {
  const inner = modelOf("x' = -x", "init x=1");
  const history = (t) => ({
    x: t < -0.5 && t > -0.53 ? simulate(inner, { to: 1 + t }).states.x.at(-1) : Math.exp(-1 - t),
  });
  const model = defineModel({
    states: { x: 1 },
    parameters: {},
    delays: { lag: 1 },
    rhs: (_, { lag }) => ({ x: -lag.x / Math.E }),
  });
  near(simulate(model, { to: 2, history }).states.x.at(-1), Math.exp(-3), 1e-9);
});

describe("bounds on growing modes", () => {
  const boundOf = (model, sizes) => {
    const system = new System(model, {});
    const { n, dynamics } = system;
    const [f, entries] = [n, dynamics.rows.length].map((size) => new Float64Array(size));
    dynamics.linearise(1, system.constantInputs(system.guess), system.parametersAt(0), f, entries, f);
    return new GrowthBounds(dynamics, sizes).modulus(entries, 0);
  };

  it("hold for random chains in any units", () => {
    const random = new Random();
    for (let k = 0; k < 40; k++) {
      const matrix = random.vector(36).map((x, at) => {
        const gap = Math.abs((at % 6) - Math.floor(at / 6));
        return gap > 1 + (k % 2) ? 0 : x + [-20, 10, 0][gap];
      });
      const row = (i) => [0, 1, 2, 3, 4, 5].map((j) => `(${matrix[6 * i + j]})*x${j}`).join(" + ");
      const model = modelOf(...[0, 1, 2, 3, 4, 5].map((i) => `x${i}' = ${row(i)} + x${i}`));
      const bound = boundOf(model, random.vector(6).map(Math.exp));
      for (const [re, im] of eigenvalues(matrix, 6))
        if (re + 1 > 0) expect(Math.hypot(re + 1, im)).toBeLessThanOrEqual(bound);
    }
  });

  it("do not grow with the diffusion, even with unequal ends", () => {
    const model = modelOf(
      "u[j]' = 1e8*(if(j > 1, u[j-1], u[2]) - 2*u[j] + if(j < 20, u[j+1], u[19])) + u[j] - 2*u[j](t - 1) for j in 1..20",
    );
    near(boundOf(model, new Random().vector(20).map(Math.exp)), Math.hypot(3, 2), 1e-6);
  });
});
