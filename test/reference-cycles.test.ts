import { beforeAll, describe, expect, it } from "vitest";
import { type Diagram, diagram, models } from "../src/index.js";
import { consistent, near, nearAll, nearComplex } from "./support/checks.js";
import { cyclesOf, fixture, modelNamed, ofType, valuesOf } from "./support/models.js";

const { branches } = JSON.parse(fixture("reference/cycles.json"));
const key = ({ model, set }) => `${model} ${set}`;
const close = (a, b, tolerance) => Math.abs(a - b) <= tolerance * Math.abs(b);

describe.each([...new Map(branches.map((branch) => [key(branch), branch]))])(
  "%s",
  (name, { model, parameters, free, range }) => {
    const expected = branches.filter((branch) => key(branch) === name);
    let result: Diagram;
    const computed = ({ fromHopf }) =>
      cyclesOf(result).find(({ start, end }) =>
        [start, end].some((edge) => edge.reason === "hopf" && close(edge.value, fromHopf, 1e-8)),
      );

    beforeAll(() => {
      const at = expected.flatMap(({ orbits }) => orbits.map(({ value }) => value));
      result = diagram(modelNamed(model), { set: parameters, vary: { [free]: range }, at });
    });

    it("has each branch once, with its ends, and nothing to warn of", () => {
      consistent(result);
      expect(result.warnings).toEqual([]);
      expect(cyclesOf(result)).toHaveLength(expected.length);
      for (const branch of expected) {
        const { start, end } = computed(branch);
        const far = close(start.value, branch.fromHopf, 1e-8) ? end : start;
        expect(far.reason).toBe(branch.end.reason);
        near(far.value, branch.end.value, 1e-8);
        if (far.reason === "hopf")
          expect(result.special.find(({ id }) => id === far.special).value).toBe(far.value);
      }
    });

    it("has every bifurcation of cycles, in order, and no others", () => {
      for (const branch of expected) {
        const { id, start } = computed(branch);
        const found = result.special.filter((point) => point.branch === id);
        if (!close(start.value, branch.fromHopf, 1e-8)) found.reverse();
        expect(found.map(({ type }) => type)).toEqual(branch.special.map(({ type }) => type));
        branch.special.forEach(({ value, period, angle, oneSource }, i) => {
          near(found[i].value, value, 1e-5);
          // Two periods are given to two decimals only.
          near(found[i].period, period, oneSource ? 0.005 / period : 1e-5);
          if (angle) near(found[i].angle, angle, 1e-5);
          near(found[i].profile.t.at(-1), found[i].period, 1e-15);
        });
      }
    });

    it("has every orbit, with multipliers inside their error estimate", () => {
      for (const branch of expected) {
        const orbits = result.at.filter((point) => point.branch === computed(branch).id);
        for (const orbit of branch.orbits) {
          const here = orbits.filter(({ value }) => value === orbit.value);
          expect(here).toHaveLength(branch.orbits.filter(({ value }) => value === orbit.value).length);
          const found = here.find(({ period }) => close(period, orbit.period, 1e-6));
          for (const side of ["min", "max"])
            nearAll(Object.values(found[side]), Object.values(orbit[side]), 1e-5);
          expect(found.unstable).toBe(orbit.unstable);
          expect(found.error).toBeLessThan(1e-5);
          if (orbit.multipliers.length < 4) expect(found.multipliers).toHaveLength(orbit.multipliers.length);
          orbit.multipliers.forEach((multiplier, i) => {
            // The reference itself is good to 3e-10.
            nearComplex(
              found.multipliers[i],
              multiplier,
              found.error + 3e-10,
              Math.max(1, Math.hypot(...multiplier)),
            );
          });
        }
      }
    });
  },
);

it("herd ends with a diverging period, and has no bifurcation on the way", () => {
  const result = diagram(models.herd, { vary: { tau: [0, 20] } });
  consistent(result);
  expect(result.special.map(({ type }) => type)).toEqual(["hopf"]);
  const [{ end, points }] = cyclesOf(result);
  expect(end.reason).toBe("infinite-period");
  near(end.value, 14.96475, 1e-6);
  expect(points.slice(1).every(({ multipliers }) => multipliers.every((z) => Math.hypot(...z) < 1))).toBe(
    true,
  );
});

it("boldness over 0:60 has its fold and branch point, and no negative population", () => {
  const result = diagram(models.boldness, { vary: { tau: [0, 60] } });
  consistent(result);
  nearAll(valuesOf(result, "fold"), [51.4211882394], 1e-8);
  nearAll(valuesOf(result, "branch-point"), [Math.log(3 / (0.5 * 2.15)) / 0.02], 1e-8);
  const preyOnly = ofType(result, "hopf").filter(({ state }) => state.v === 0);
  expect(preyOnly.length).toBeGreaterThan(0);
  expect(preyOnly.every(({ note }) => note.includes("v negative"))).toBe(true);
  expect(cyclesOf(result)).toHaveLength(2);
  expect(result.special.filter(({ period }) => period)).toHaveLength(47);
  const lowest = result.branches.flatMap(({ points }) =>
    points.flatMap((point) => Object.values(point.state ?? point.min)),
  );
  expect(Math.min(...lowest)).toBe(0);
});
