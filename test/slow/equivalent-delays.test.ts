import { it } from "vitest";
import { diagram, hopf, map } from "../../src/index.js";
import { consistent, near, nearAll } from "../support/checks.js";
import { agree, feedback, HILL } from "../support/equivalent.js";
import { modelOf, ofType } from "../support/models.js";

it("an integral of the derivative and the difference of two values", () => {
  const head = ["par b=2, tau=0.4", ...HILL];
  const integral = "(x(t - tau) + integral(x'(t - s), s, tau/2, tau))";
  agree(
    [modelOf(...head, feedback(`g${integral}`)), modelOf(...head, feedback("g(x(t - tau/2))"))],
    { tau: [0.8, 1.2] },
    1.2,
  );
});

it("a neutral equation and its delay-algebraic form", () => {
  const rate = "-x - a*tanh(x(t - 1))";
  agree(
    [
      modelOf("par a=1", `x' = ${rate} - 0.4*x'(t - 1.7)`),
      modelOf("par a=1", "solve x: x + 0.4*x(t - 1.7) = y", `y' = ${rate}`),
    ],
    { a: [1, 3] },
    3,
  );
});

it("a double integral and the triangular kernel that it makes", () => {
  const head = ["par r=1", "init x=1"];
  const [one, other] = [
    "integral(integral(x(t - s - u), u, 0, 1), s, 0, 1)",
    "integral((1 - abs(s - 1))*x(t - s), s, 0, 2)",
  ].map((mean) => hopf(modelOf(...head, `x' = r*x*(1 - ${mean})`), { vary: { r: [1.9, 2] } }).points[0]);
  near(one.value, Math.PI ** 3 / 16, 1e-10);
  near(other.value, Math.PI ** 3 / 16, 1e-10);
  near(one.lyapunov, other.lyapunov, 1e-8);
});

it.each([
  [1e4, 1e-6],
  [1e-3, 1e5],
])("a state-dependent delay and a renewal equation in other units: %d, %d", (time, unit) => {
  const nested = modelOf(
    `par p=${time}`,
    `x' = -x(t - p - ${time / unit}*x(t - p - ${time / unit}*x))/${time}`,
  );
  const renewal = modelOf(
    "par g=3",
    `init x=${0.7 * unit}`,
    `x = g/${2 * time}*integral(x(t - s)*(1 - x(t - s)/${unit}), s, ${time}, ${3 * time})`,
  );
  for (const [model, vary, at, period, max] of [
    [nested, { p: [time, 1.7 * time] }, 1.7 * time, 6.464176511, 0.28763131],
    [renewal, { g: [3, 4] }, 4, 4, 0.9696972],
  ]) {
    const result = diagram(model, { vary, at: [at] });
    consistent(result);
    const orbit = result.at.find((point) => point.period);
    nearAll([orbit.period / time, orbit.max.x / unit], [period, max], 1e-6);
  }
});

it("the second Lyapunov coefficient of a kernel and of its chain", () => {
  const head = ["par r=3, c=0", "g(x) = x + c*x^3 + x^5"];
  const [one, other] = [
    ["x' = -r*g(integral(4*s*exp(-2*s)*x(t - s), s, 0, inf)) + x^2"],
    ["x' = -r*g(z) + x^2", "y' = 2*(x - y)", "z' = 2*(y - z)"],
  ].map(
    (lines) =>
      ofType(
        map(modelOf(...head, ...lines), { vary: { r: [3.5, 4.5], c: [-3, 3] }, cycles: false }),
        "generalized-hopf",
      )[0],
  );
  near(one.values.c, other.values.c, 1e-7);
  // The eigenvector of the chain has the squared length 1 + 1/2 + 1/4.
  near(one.coefficients.l2, other.coefficients.l2 * 1.75 ** 2, 1e-5);
});
