// The Lyapunov spectrum, against roots, multipliers and the traces of Jacobians.
import { expect, it } from "vitest";
import { diagram, roots } from "../../src/index.js";
import { near } from "../support/checks.js";
import { agree, spectrum, values } from "../support/exponents.js";
import { modelOf } from "../support/models.js";

/** The real parts of the roots of λ = -exp(-λ). */
const PARTS = [-0.3181315052, -0.3181315052, -2.0622777296, -2.0622777296];

it("at an equilibrium they are the real parts of the roots, also where they must be measured", () => {
  const rest = spectrum("x' = -x(t - 1)\ninit x=1", 100, 4);
  agree(rest, PARTS, 1e-9);
  expect([rest.dimension, rest.warnings]).toEqual([0, []]);
  agree(spectrum("x' = -x(t - 1) + sin(t)", 100, 4), PARTS, 1e-3);
  agree(spectrum("x' = -x(t - 1 - y) + sin(t)\ny' = -9*y", 60, 2), PARTS.slice(0, 2), 1e-3);
  const { roots: found } = roots(modelOf("x' = -2*x - x(t - 1) + 0.2*x'(t - 1)"), {});
  agree(spectrum("x' = -2*x - x(t - 1) + 0.2*x'(t - 1) + sin(t)", 60, 1), [found[0][0]], 1e-3);
});

it("on a cycle they are 0 and log|μ|/T", () => {
  const text = "par r=1.8\nx' = r*x*(1 - x(t - 1))\ninit x=0.9\npositive x";
  const { at } = diagram(modelOf(text), { vary: { r: [1.5, 1.85] }, at: [1.8] });
  const { period, multipliers } = at.find((point) => "period" in point);
  const result = spectrum(text, 200, 2);
  agree(result, [0, Math.log(Math.hypot(...multipliers[0])) / period], 1e-4);
  expect(result.dimension).toBe(1);
});

it("those of Lorenz add up to -41/3", () => {
  const lorenz = "x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z\ninit x=1";
  const result = spectrum(lorenz, 400, 3);
  agree(result, [0.9056, 0, -41 / 3 - 0.9056], 0.05);
  near(
    values(result).reduce((a, b) => a + b),
    -41 / 3,
    1e-6,
  );
  near(result.dimension, 2.062, 0.003);
  expect(result.motion.lyapunovExponent).toBe(result.exponents[0].value);
  const few = spectrum(lorenz, 50, 1);
  expect([few.dimension, few.warnings[0]]).toEqual([null, expect.stringMatching(/Ask for more exponents/)]);
  expect(() => spectrum(lorenz, 1, 4)).toThrow(/has only 3 Lyapunov exponents/);
  for (const count of [0, 1.5, "2"]) expect(() => spectrum(lorenz, 1, count)).toThrow(/number of exponents/);
});
