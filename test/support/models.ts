import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Linearisation } from "../../src/equilibrium/linearisation.js";
import { models, parseModel } from "../../src/index.js";
import { System } from "../../src/model/system.js";

export const fixturePath = (path) => fileURLToPath(new URL(`../../fixtures/${path}`, import.meta.url));
export const fixture = (path) => readFileSync(fixturePath(path), "utf8");

/** A built-in model, or one of the classics in fixtures/models. */
export const modelNamed = (name) => models[name] ?? parseModel(fixture(`models/${name}.dde`));

/** A model from its lines. */
export const modelOf = (...lines) => parseModel(lines.join("\n"));

export const ofType = (result, type) => result.special.filter((point) => point.type === type);
export const valuesOf = (result, type) =>
  ofType(result, type)
    .map(({ value }) => value)
    .sort((a, b) => a - b);
export const cyclesOf = (result) => result.branches.filter(({ kind }) => kind === "cycle");

/** u_t = u_xx - a u(t - 1) (1 + u) on (0, π) with no flux, in n cells. */
export function diffusion(n) {
  const cell = (i) => `u${Math.min(n, Math.max(1, i))}`;
  const equations = Array.from({ length: n }, (_, k) => {
    const [left, u, right] = [cell(k), cell(k + 1), cell(k + 2)];
    return `${u}' = (${n}/pi)^2*(${left} - 2*${u} + ${right}) - a*${u}(t - 1)*(1 + ${u})`;
  });
  return modelOf("par a=1", ...equations);
}

/** z' = g z + i z in the plane, where the growth rate g is a formula in r2 = |z|². */
export const planar = (parameters, growth) =>
  modelOf(`par ${parameters}`, "r2 = x^2 + y^2", `g = ${growth}`, "x' = g*x - y", "y' = g*y + x");

/** These two take other units for time and for one state. */
export const neurons = (time = 1, unit = 1) =>
  modelOf(
    `par a=0.5, ts=${1.5 * time}, d=${0.2 * time}`,
    `x1' = ${unit / time}*(-0.5*x1/${unit} - tanh(x1(t - ts)/${unit}) + tanh(x2(t - d)))`,
    `x2' = ${1 / time}*(-0.5*x2 - tanh(x2(t - ts)) + a*tanh(x1(t - d)/${unit}))`,
  );
export const duffing = (time = 1, unit = 1) =>
  modelOf(
    "par b=0.6, tau=0",
    `x' = ${1 / time}*y/${unit}`,
    `y' = ${unit / time}*(-0.05*y/${unit} - 0.5*x - x^3 - b*(x - x(t - tau)))`,
  );

/** The first rate of a model whose states all have, and have had, one value. */
export function rateOf(model, x, set = {}) {
  const system = new System(model, { set });
  return new Linearisation(system, new Float64Array(system.n).fill(x), 0).f[0];
}
