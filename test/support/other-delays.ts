import { expect, it } from "vitest";
import { diagram, parseModel } from "../../src/index.js";
import { consistent, near, nearComplex } from "./checks.js";
import { cyclesOf, fixture, ofType } from "./models.js";

export const { cases } = JSON.parse(fixture("reference/other-delays.json"));
export const delayModel = (name) => parseModel(fixture(`delays/${name}.dde`));

/** To the promised 1e-6, beyond the rounding of the printed figure. */
function nearPrinted(actual, text) {
  const rounding = 10 ** -text.split(".")[1].length;
  near(actual, Number(text), 1, 1e-6 * Math.abs(actual) + rounding);
}

export function checkHopfPoints(name) {
  it(`${name} has its Hopf points, with their normal forms`, () => {
    const { vary, hopf } = cases[name];
    const result = diagram(delayModel(name), { vary, cycles: false });
    consistent(result);
    expect(result.warnings).toEqual([]);
    const found = ofType(result, "hopf").sort((a, b) => a.value - b.value);
    expect(found).toHaveLength(hopf.length);
    const { points } = result.branches[0];
    expect(points.toSorted((a, b) => a.value - b.value)[0].unstable).toBe(0);
    hopf.forEach(({ value, omega, unstable, c, lyapunov, first }, k) => {
      near(found[k].value, value, 1e-8);
      near(found[k].omega, omega, 1e-8);
      nearPrinted(found[k].lyapunov, lyapunov);
      nearPrinted(found[k].mu2 / 4, c);
      if (first) near(found[k].state[result.stateNames[0]], first, 1e-8);
      const after = points.filter((point) => point.value > found[k].value).sort((a, b) => a.value - b.value);
      expect(after[0].unstable).toBe(unstable);
    });
  });
}

export function checkCycles(name) {
  it(`${name} has its orbits, and the bifurcations and the end of their branch`, () => {
    const { vary, hopf, orbits, special, end, fromHopf = 0, completeBetween } = cases[name];
    const result = diagram(delayModel(name), { vary, at: [...new Set(orbits.map(({ value }) => value))] });
    consistent(result);
    const [first] = result.stateNames;
    const computed = cyclesOf(result).flatMap(({ points }) => points);
    for (const { value, period, min, max, multiplier, multiplierRounding = 0, next } of orbits) {
      const [orbit] = computed
        .filter((point) => point.value === value)
        .sort((a, b) => Math.abs(a.period - period) - Math.abs(b.period - period));
      near(orbit.period, period, 1e-6);
      near(orbit.min[first], min, 1e-5, min > 0 ? min : max - min);
      near(orbit.max[first], max, 1e-5, max - min);
      // Multipliers below 0.001 are not listed.
      if (Math.hypot(...multiplier) < 1e-3) expect(orbit.multipliers).toEqual([]);
      else
        nearComplex(
          orbit.multipliers[0],
          multiplier,
          1e-5 + multiplierRounding,
          Math.max(1, Math.hypot(...multiplier)),
        );
      if (next) nearComplex(orbit.multipliers[1], next, 1e-5, 1);
    }

    const branch = cyclesOf(result).find(({ start }) => Math.abs(start.value - hopf[fromHopf].value) < 1e-7);
    const found = result.special.filter((point) => point.branch === branch.id);
    const [low, high] = completeBetween ?? [-Infinity, Infinity];
    const within = (points) =>
      points.filter(({ value }) => value > low && value < high).map(({ type }) => type);
    expect(within(found)).toEqual(within(special));
    for (const { type, value, period, angle } of special) {
      const [point] = found
        .filter((other) => other.type === type)
        .sort((a, b) => Math.abs(a.value - value) - Math.abs(b.value - value));
      near(point.value, value, 1e-5);
      near(point.period, period, 1e-5);
      if (angle) near(point.angle, angle, 1e-5);
    }
    if (!end) return;
    expect(branch.end.reason).toBe(end.reason);
    near(branch.end.value, end.value, 1e-5);
  });
}

/** The cases whose cycles take several seconds. */
export const SLOW = ["a1", "b2", "b3", "c2", "c3"];
