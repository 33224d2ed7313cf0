import { simulate } from "../../src/index.js";
import { near, nearAll } from "./checks.js";
import { modelOf } from "./models.js";

export const spectrum = (text, to, exponents) => simulate(modelOf(text), { to, exponents, tolerance: 1e-7 });
export const values = ({ exponents }) => exponents.map(({ value }) => value);

/** Each is near its exact value, and its error bar does not claim too much. */
export function agree({ exponents }, exact, tolerance) {
  nearAll(values({ exponents }), exact, tolerance, 1);
  for (const [k, { value, error }] of exponents.entries()) near(value, exact[k], 3, error + 1e-9);
}
