// Rings of identical cells, and the smaller equations that their patterns reduce to.
import { expect } from "vitest";
import { continueCycles, diagram, roots } from "../../src/index.js";
import { consistent, near, nearAll } from "./checks.js";
import { cyclesOf, modelOf, ofType } from "./models.js";

/** Each gives the rate of a cell from `x(k, delay)`, the cell k places further on. The `odd` one has no quadratic terms. */
export const CELLS = {
  odd: (x) => `-${x(0, 0)} + a*tanh(${x(0, 1)}) + 0.4*(${x(1, 1)} + ${x(-1, 1)})`,
  uneven: (x) =>
    `-${x(0, 0)} + a*(tanh(${x(0, 1)} + 0.4) - tanh(0.4)) + 0.3*(tanh(${x(1, 0.7)}) + tanh(${x(-1, 0.7)}))`,
};

const wrapped = (j, n) => ((j % n) + n) % n;

/** The equations of some cells. `source(j)` is the cell that stands for cell j, and the time by which j lags behind it. */
function equationsOf(cell, n, kept, source) {
  const reader = (j) => (k, delay) => {
    const [other, lag] = source(wrapped(j + k, n));
    return delay + lag > 0 ? `x${other}(t - ${delay + lag})` : `x${other}`;
  };
  return modelOf("par a=-1", ...kept.map((j) => `x${j}' = ${cell(reader(j))}`));
}

export const ringOf = (cell, n) => equationsOf(cell, n, [...Array(n).keys()], (j) => [j, 0]);

/** The first double Hopf point as a falls, and the diagram from just before it to `width` beyond, solved at `at` beyond it. */
export function firstWaves(cell, n, width, at) {
  const model = ringOf(cell, n);
  const all = ofType(diagram(model, { vary: { a: [-3, -1] }, cycles: false }), "hopf");
  const { value } = all.filter(({ multiplicity }) => multiplicity === 2).sort((p, q) => q.value - p.value)[0];
  const result = diagram(model, { vary: { a: [value - width, value + 0.02] }, at: [value - at] });
  const [hopf] = ofType(result, "hopf").filter((point) => Math.abs(point.value - value) < 1e-8);
  const waves = cyclesOf(result)
    .filter(({ start }) => start.special === hopf.id)
    .map((branch) => ({ ...branch, orbit: result.at.find((point) => point.branch === branch.id) }));
  const k = Math.floor((n - 1) / 2);
  expect(waves.map(({ pattern }) => pattern.description)).toEqual([
    `rotating wave of wave number ${k}`,
    `standing wave of wave number ${k}, with nodes between cells`,
    `standing wave of wave number ${k}, with nodes on cells`,
  ]);
  return { model, result, hopf, waves };
}

/** An orbit solves the equations of one cell of each group, in which the others are that cell at an earlier time. */
export function solvesReduced(cell, n, { pattern, orbit }) {
  const leaders = pattern.lags.map((group) => Object.keys(group)[0]);
  const reduced = equationsOf(
    cell,
    n,
    leaders.map((name) => Number(name.slice(1))),
    (j) => {
      const group = pattern.lags.findIndex((lags) => `x${j}` in lags);
      return [leaders[group].slice(1), pattern.lags[group][`x${j}`] * orbit.period];
    },
  );
  const [{ point }] = continueCycles(reduced, orbit, { vary: { a: [orbit.value - 1, orbit.value + 1] } });
  expect(point.value).toBe(orbit.value);
  near(point.period, orbit.period, 1e-7);
  const swing = Math.max(...leaders.map((name) => orbit.max[name] - orbit.min[name]));
  for (const side of ["min", "max"])
    for (const name of leaders) near(point[side][name], orbit[side][name], 1e-6, swing);
}

export function checkReductions(n) {
  const { result, waves } = firstWaves(CELLS.uneven, n, 0.06, 0.05);
  consistent(result);
  const [{ pattern }] = waves;
  expect(pattern.lags).toHaveLength(1);
  const lags = Object.values(pattern.lags[0]);
  const step = Math.min(lags[1], 1 - lags[1]);
  near(step, pattern.waveNumber / n, 1e-12);
  for (const wave of waves) solvesReduced(CELLS.uneven, n, wave);
}

/**
 * With a cubic term in each cell alone, z₁' = z₁ (λ - c |z₁|² - 2c |z₂|²), unless the wave repeats after four cells. With
 * r = Re λ, a rotating wave then has exponents with the real parts -2r, -r and -r, and a standing wave -2r, 0 and 2r/3.
 */
export function checkNormalForm(n) {
  const { model, result, hopf, waves } = firstWaves(CELLS.odd, n, 0.05, 1e-3);
  consistent(result);
  const all = roots(model, { set: { a: waves[0].orbit.value } }).roots;
  const [r] = all.toSorted((p, q) => Math.abs(p[0]) - Math.abs(q[0]))[0];
  const others = all.filter(([re]) => re > 2 * r).length;
  for (const { pattern, orbit, points } of waves) {
    const exponents = orbit.multipliers
      .map((z) => Math.log(Math.hypot(...z)) / (r * orbit.period))
      .filter((x) => Math.abs(x) < 3);
    const rotates = pattern.type === "rotating";
    // Where it repeats after three cells, terms of the fifth order give the middle one a size of about r².
    nearAll(exponents, rotates ? [-1, -1, -2] : [2 / 3, 0, -2], 0.02, 1);
    expect(rotates ? [others] : [others + 1, others + 2]).toContain(orbit.unstable);
    expect(points[0].special).toEqual([hopf.id]);
    expect(points.slice(1).flatMap(({ special }) => special ?? [])).toEqual([]);
  }
}
