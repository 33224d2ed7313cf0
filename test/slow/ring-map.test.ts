// Curves of double Hopf points of a ring, against the scalar equation of each wave number.
import { expect, test } from "vitest";
import { map } from "../../src/index.js";
import { near } from "../support/checks.js";
import { modelOf } from "../support/models.js";

test("each wave number of a ring has its Hopf curve, and they meet where the cells are uncoupled", () => {
  const model = modelOf(
    "par n=5, a=-1, b=0.3",
    "x[j]' = -x[j] + a*tanh(x[j](t - 1)) + b*(x[mod(j, n) + 1](t - 1) + x[mod(j - 2, n) + 1](t - 1)) for j in 1..n",
  );
  const result = map(model, { vary: { a: [-3, -1], b: [-0.2, 0.35] }, cycles: false });
  expect(result.failures).toEqual([]);
  const found = result.curves.map(({ points }) => {
    const { a, b } = points[0].values;
    const gain = -Math.hypot(1, points[0].omega);
    const k = Math.round((Math.acos(Math.min(1, (gain - a) / (2 * b))) * 5) / (2 * Math.PI));
    for (const { values, omega, lyapunov } of points) {
      near(Math.tan(omega), -omega, 1e-7);
      near(values.a + 2 * values.b * Math.cos((2 * Math.PI * k) / 5), gain, 1e-7);
      if (k > 0) expect(lyapunov).toBeNull();
    }
    return k;
  });
  expect(found.toSorted()).toEqual([0, 1, 2]);
  for (const { values, coefficients } of result.special) {
    near(values.b, 0, 1e-5, 1);
    expect(coefficients).toEqual({});
  }
});
