import fc from "fast-check";
import { expect, it } from "vitest";
import { diagram, parseModel, roots } from "../src/index.js";
import { besseli, besselj } from "../src/model/bessel.js";
import { erf } from "../src/model/erf.js";
import { System } from "../src/model/system.js";
import { near } from "./support/checks.js";
import { fixture } from "./support/models.js";

const REFERENCE: Record<"erf" | "besselj" | "besseli", number[][]> & {
  derivatives: [string, number, ...number[]][];
} = JSON.parse(fixture("reference/special-functions.json"));

it("erf and I are exact to a few roundings", () => {
  for (const [x, exact] of REFERENCE.erf) near(erf(x), exact, 1e-15);
  for (const [n, x, exact] of REFERENCE.besseli) near(besseli(n, x), exact, 1e-14);
});

it("so is J, relative to its amplitude where it oscillates", () => {
  for (const [n, x, exact] of REFERENCE.besselj)
    near(besselj(n, x), exact, 1e-14, Math.max(Math.abs(exact), x > Math.abs(n) + 1 ? x ** -0.5 : 0));
});

it("the Bessel functions obey their sum rules at any argument", () => {
  fc.assert(
    fc.property(fc.double({ min: -60, max: 60, noNaN: true }), (x) => {
      const orders = Array.from({ length: 241 }, (_, k) => k - 120);
      const sum = (term: (n: number) => number): number => orders.reduce((all, n) => all + term(n), 0);
      near(
        sum((n) => besselj(n, x) ** 2),
        1,
        1e-13,
      );
      near(sum((n) => besseli(n, Math.abs(x))) / Math.exp(Math.abs(x)), 1, 1e-13);
    }),
    { seed: 1 },
  );
});

it("they have no value outside their domain", () => {
  for (const [n, x] of [
    [0.5, -1],
    [1e9, 1],
    [0, Number.NaN],
    [Number.NaN, 1],
    [1, Infinity],
  ])
    expect([besselj(n, x), besseli(n, x)]).toEqual([Number.NaN, Number.NaN]);
  expect([erf(Number.NaN), erf(-Infinity)]).toEqual([Number.NaN, -1]);
});

it.each(REFERENCE.derivatives)("%s has exact derivatives at %d", (formula, x, ...exact) => {
  const system = new System(parseModel(`par n=2\nx' = ${formula}`), {});
  const [z, p, first] = [Float64Array.of(x), system.parametersAt(0), new Float64Array(1)];
  system.dynamics.linearise(1, z, p, new Float64Array(1), first, new Float64Array(1));
  const found = [...first, ...system.dynamics.higherDerivatives(z, p, Float64Array.of(1, 0))];
  for (const k of [0, 1, 2]) near(found[k], exact[k], 1e-14);
});

it("an equilibrium lies at the first zero of J0", () => {
  const found = roots(parseModel("x' = besselj(0, x(t - 1))\ninit x=2"), {});
  near(found.state.x, 2.404825557695773, 1e-12);
});

it("an order that varies is refused", () => {
  const model = parseModel("par n=1\nx' = besselj(n, x(t - 1)) - x");
  expect(() => diagram(model, { vary: { n: [1, 2] } })).toThrow(/order of besselj cannot depend/);
});
