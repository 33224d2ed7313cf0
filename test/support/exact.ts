// Answers that owe nothing to the engine.
import { Complex } from "complex.js";

/** Branch k of Lambert's W at a real argument, by Newton's method on w + log w = log z + 2πik. */
export function lambertW(k, z) {
  const target = new Complex(z, 0).log().add(0, 2 * Math.PI * k);
  let w = k === 0 && z > 0 ? new Complex(Math.log1p(z), 0) : target.sub(target.log());
  for (let i = 0; i < 60; i++) w = w.sub(w.add(w.log()).sub(target).div(w.inverse().add(1)));
  return w;
}

export function bisect(f, low, high) {
  let [a, b] = [low, high];
  for (let i = 0; i < 100; i++) {
    const middle = (a + b) / 2;
    if (f(middle) > 0 === f(low) > 0) a = middle;
    else b = middle;
  }
  return a;
}

/** x' = f(x, x(t - tau)) by the classical Runge-Kutta method, with `perDelay` steps in one delay. */
export function integrate(f, history, tau, perDelay, steps) {
  const h = tau / perDelay;
  const values = [history];
  const slopes = [];
  const step = (x, k, factor) => x.map((value, i) => value + factor * k[i]);
  for (let s = 0; s < steps; s++) {
    const back = s - perDelay;
    const x = values[s];
    const [before, after] = [values[back] ?? history, values[back + 1] ?? history];
    slopes.push(f(x, before));
    const middle =
      back < 0
        ? history
        : before.map((a, i) => (a + after[i]) / 2 + (h * (slopes[back][i] - slopes[back + 1][i])) / 8);
    const k2 = f(step(x, slopes[s], h / 2), middle);
    const k3 = f(step(x, k2, h / 2), middle);
    const k4 = f(step(x, k3, h), after);
    values.push(x.map((value, i) => value + (h * (slopes[s][i] + 2 * k2[i] + 2 * k3[i] + k4[i])) / 6));
  }
  return { h, values };
}
