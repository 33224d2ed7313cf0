import { diagram } from "../../src/index.js";
import { consistent, nearAll, nearComplex } from "./checks.js";
import { ofType } from "./models.js";

/** Two forms of a model have the same Hopf point, and the same orbit in their first state. */
export function agree(models, vary, at, tolerance = 1e-7) {
  const [one, other] = models.map((model) => diagram(model, { vary, at: [at] }));
  for (const result of [one, other]) consistent(result);
  const [a, b] = [one, other].map((result) => ofType(result, "hopf")[0]);
  nearAll([a.value, a.omega], [b.value, b.omega], tolerance / 10);
  nearComplex(a.c1, b.c1, 10 * tolerance);
  nearComplex(a.rootSpeed, b.rootSpeed, 10 * tolerance);
  const [x, y] = [one, other].map((result) => result.at.find(({ period }) => period));
  nearAll([x.period, x.min.x, x.max.x], [y.period, y.min.x, y.max.x], 10 * tolerance);
  nearComplex(x.multipliers[0], y.multipliers[0], 1e-5, 1);
}

export const feedback = (delayed) => `x' = -x + b*${delayed}`;
export const HILL = ["init x=1", "positive x", "g(x) = x/(1 + x^10)"];
