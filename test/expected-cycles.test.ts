// Which curves of cycles theory gives a zero-Hopf point, against the equilibria of its planar amplitude equations.
import fc from "fast-check";
import { expect, it } from "vitest";
import { expectedAt } from "../src/map/expected-cycles.js";
import { System } from "../src/model/system.js";
import { modelOf } from "./support/models.js";

const ranges = ["p", "q"].map((name) => ({ name, low: -1, high: 1 }));
const invasion = new System(modelOf("par p=0, q=0", "positive z", "z' = z*(p + q - z)"), {}, ...ranges);
const coefficient = fc.integer({ min: -9, max: 9 }).filter(Boolean);

function tori(coefficients, crossing) {
  const special = { type: "zero-hopf", values: { p: 0, q: 0 }, state: { z: 0 }, omegas: [1], coefficients };
  return expectedAt(invasion, special, 0, crossing).find(({ kind }) => kind === "torus")?.most ?? 0;
}

it("an invasion has a torus curve if z' = z (p + a z + b r), r' = r (q + c z + d r) has a Hopf point with z, r > 0", () => {
  fc.assert(
    fc.property(coefficient, coefficient, coefficient, coefficient, (a, b, c, d) => {
      // With r = 1, the trace vanishes at this z.
      const z = -d / a;
      const turns = z > 0 && a * z * d - b * z * c > 0;
      const coefficients = { g200: a, g011: 0, g110: [c / 2, 1], g111: b, g021: [d / 2, 1] };
      expect(tori(coefficients, true)).toBe(Number(turns));
    }),
    { seed: 13, numRuns: 60 },
  );
});

it("where cycles move the real coordinate, a fold has one torus curve and a transcritical point two", () => {
  const [turning, other] = [-2, 2].map((re) => ({ g200: 1, g011: 1, g110: [re, 0] }));
  expect([tori(turning, false), tori(turning, true), tori(other, false), tori(other, true)]).toEqual([
    1, 2, 0, 0,
  ]);
});
