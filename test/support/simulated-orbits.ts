// The stable orbits of the models in fixtures/delays, from independent collocation and Runge-Kutta computations.
import { expect } from "vitest";
import { simulate } from "../../src/index.js";
import { near } from "./checks.js";
import { fixture, modelOf } from "./models.js";

/** The model, its parameter, a constant history, the length of the run, and the period, minimum and maximum of the first state. */
export const QUICK_ORBITS = [
  ["a2", { p: 1.7 }, { x: 0.2 }, 350, 6.464176511, -0.3290031, 0.28763131],
  ["b1", { r: 3 }, { x: 0.5 }, 60, 5.407523401, 0.0004219377, 5.54149727],
  ["b4", { tau: 3 }, {}, 160, 8.600421236, 0.341692, 8.70699071],
  ["c1", { r: 2 }, { x: 0.5 }, 120, 3.328617239, 0.29510506, 1.99446851],
  ["d1", { g: 4 }, {}, 100, 4, 0.42300188, 0.9696972],
];

export const SLOW_ORBITS = [
  ["a1", { k: 5 }, { x: 0.2 }, 2200, 2.684342527, -0.2447069, 0.26722242],
  ["a1", { k: 10 }, { x: -1 }, 400, 4.774229275, -1.21228226, 2.98228837],
  ["a1", { k: 14 }, { x: 1 }, 160, 5.482689647, -1.25582259, 3.79631113],
  ["a2", { p: 1.6 }, { x: 0.1 }, 1500, 6.326391124, -0.15076334, 0.14198023],
  ["a2b", { p: 1.575 }, { x: 0.1 }, 12000, 6.292921632, -0.15648766, 0.14768902],
  ["a3", { tau: 1.26 }, { x: 1.4 }, 3000, 7.039475214, 0.42781782, 1.57741848],
  ["a3", { tau: 1.28 }, { x: 1.5 }, 1200, 7.114187273, 0.16814776, 1.83562372],
  ["a4", { beta: 1.5 }, {}, 120, 6.257934205, 0.21988384, 1.50405248],
  ["a4", { beta: 2 }, {}, 60, 6.024104719, 0.16302303, 2.24148823],
  ["b1", { r: 2 }, { x: 0.5 }, 150, 4.153750046, 0.19002565, 2.39206982],
  ["b2", { r: 3 }, { x: 0.5 }, 220, 3.76363863, 0.17169458, 2.67190195],
  ["b2", { r: 4 }, { x: 0.5 }, 80, 4.281797187, 0.004506205, 5.21091377],
  ["b3", { r: 3.5 }, { x: 0.5 }, 240, 3.606766913, 0.14480606, 2.8668282],
  ["b3", { r: 4.5 }, { x: 0.5 }, 90, 4.031014718, 0.005703368, 5.26259226],
  ["c1", { r: 1.9 }, { x: 0.5 }, 280, 3.277956105, 0.46856491, 1.66863872],
  ["c2", { tau: 6 }, { x: 0.5 }, 450, 6.344696706, -0.58918724, 0.58918724],
  ["c3", { b: 0.8 }, { x: 0.3 }, 700, 2.255610578, -0.3605193, 0.3605193],
  ["d2", { beta: 3.5 }, {}, 700, 17.22597959, 0.21267929, 1.24084328],
  ["d2", { beta: 4 }, {}, 800, 19.00005798, 0.08917695, 1.53166388],
  ["d3", { k: 3 }, { x: 0.3 }, 180, 2.708768263, -0.42038932, 0.48947235],
];

/** The figures have eight decimals. */
export function reachesOrbit(name, set, start, to, period, min, max) {
  const model = modelOf(fixture(`delays/${name}.dde`));
  const result = simulate(model, { set, start, to });
  expect([result.motion?.type, ...result.failures, ...result.warnings]).toEqual(["periodic"]);
  near(result.motion.period, period, 1e-8);
  near(result.min[model.states[0]], min, 2e-8, 1);
  near(result.max[model.states[0]], max, 2e-8, 1);
}
