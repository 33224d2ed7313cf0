// Orbits next to a value that their equations never let them cross, whether or not the model declares it.
import { describe, expect, it, vi } from "vitest";
import { PROMISED } from "../src/cycle/accuracy.js";
import { confinementOf } from "../src/cycle/boundaries.js";
import {
  continueCycles,
  defineModel,
  diagram,
  floquetMultipliers,
  parseModel,
  report,
  restore,
} from "../src/index.js";
import { System } from "../src/model/system.js";
import { consistent, near, nearAll } from "./support/checks.js";
import { cyclesOf, fixture, modelOf, ofType, valuesOf } from "./support/models.js";
import { polynomialAt, riseThrough, stateOf } from "./support/profiles.js";

const stored = (result) => JSON.parse(JSON.stringify(result));

/** The cycle from the first Hopf point at the end of a range, as it comes back from a file. */
function cycleAt(model, range, options = {}) {
  const result = diagram(model, { vary: { a: range }, at: [range[1]], ...options });
  consistent(result);
  expect(result.warnings).toEqual([]);
  return stored(result.at.find(({ branch }) => branch === "C1"));
}

// The same equations in a coordinate y that has no boundary.
const WRIGHT = { range: [1, 6], twin: "y' = a*(1 - exp(y(t - 1)))" };
const LOGIT = { range: [4, 36], twin: "y' = a*(0.3 - 1/(1 + exp(-y(t - 1))))" };
const INFLOW = { range: [2, 80], twin: "init y=2\ny' = 0.01 + a*(1 - exp(-y))*(exp(-y(t - 1)) - 0.1)" };
const share = (y) => 1 / (1 + Math.exp(-y));

describe.each([
  ["a bound at -1", WRIGHT, Math.expm1, "x' = -a*x(t - 1)*(1 + x)"],
  ["an upper bound", WRIGHT, (y) => -Math.expm1(y), "x' = -a*x(t - 1)*(1 - x)"],
  ["a distant origin", WRIGHT, (y) => 999 + Math.exp(y), "init x=1000\nx' = a*(1000 - x(t - 1))*(x - 999)"],
  ["an undeclared population", WRIGHT, Math.exp, "init x=1\nx' = a*x*(1 - x(t - 1))"],
  ["a share", LOGIT, share, "init x=0.3\nx' = a*x*(1 - x)*(0.3 - x(t - 1))"],
  ["a declared share", LOGIT, share, "init x=0.3\npositive x\nx' = a*x*(1 - x)*(0.3 - x(t - 1))"],
  ["two bounds", LOGIT, (y) => 5 * share(y) - 2, "init x=-0.5\nx' = a*(x + 2)*(3 - x)*(-0.5 - x(t - 1))/25"],
  [
    "a share with an inflow",
    INFLOW,
    (y) => -Math.expm1(-y),
    "init x=0.9\nx' = (1 - x)*(0.01 + a*x*(0.9 - x(t - 1)))",
  ],
])("%s", (_, { range, twin }, stateFrom, text) => {
  const model = modelOf(`par a=${range[0]}`, text);
  let computed: object | undefined;
  const cycle = () => (computed ??= cycleAt(model, range));

  it("has the cycle of the equation without a boundary, and a profile that needs no `bounded`", () => {
    const { period, min, max, profile } = cycle();
    // A relative error in x is an absolute one in y, whose swing is in the hundreds. That takes a finer mesh.
    const exact = cycleAt(
      modelOf(`par a=${range[0]}`, twin),
      range,
      stateFrom === Math.exp ? { mesh: 600 } : {},
    );
    const [low, high] = [exact.min.y, exact.max.y].map(stateFrom).sort((p, q) => p - q);
    near(period, exact.period, 1e-8);
    nearAll([min.x, max.x], [low, high], 1e-7, high - low);

    const y = stateOf(exact.profile, "y");
    const [own, right] = [stateOf(profile, "x"), (time) => stateFrom(y(time))];
    const middle = (low + high) / 2;
    const shift = riseThrough(right, middle, exact.profile.t) - riseThrough(own, middle, profile.t);
    profile.t.slice(1).forEach((end, k) => {
      const time = (profile.t[k] + end) / 2;
      const x = right((time + shift + period) % period);
      near(own(time), x, 1e-6, high - low);
      if (profile.logarithmic.includes("x")) near(own(time), x, PROMISED.extremes);
    });
  });

  it("goes on from its saved orbit", () => {
    const orbit = cycle();
    const { unstable, error } = floquetMultipliers(model, orbit, { set: { a: orbit.value } });
    expect(unstable).toBe(0);
    expect(error).toBeLessThan(1e-5);
    const [first] = continueCycles(model, orbit, { vary: { a: range }, backward: true });
    near(first.point.period, orbit.period, 1e-8);
  });
});

it("Wright's equation gets as far as that of its population", () => {
  const population = modelOf("par a=0.5", "init N=1", "positive N", "N' = a*N*(1 - N(t - 1))");
  const [declared, wright] = [population, parseModel(fixture("faults/wright.dde"))].map((model) =>
    diagram(model, { vary: { a: [0, 9] }, at: [6.4] }),
  );
  nearAll(valuesOf(wright, "hopf"), [Math.PI / 2, (5 * Math.PI) / 2], 1e-10);
  expect(cyclesOf(wright)[0].end.value).toBeGreaterThanOrEqual(cyclesOf(declared)[0].end.value);
  const [N, x] = [declared, wright].map(({ at }) => at.find(({ period }) => period));
  near(x.period, N.period, 1e-8);
  // The distance from -1 is lost in x, and kept in the profile.
  const { lower, values } = x.profile.bounded.x;
  expect([x.min.x, lower]).toEqual([-1, -1]);
  const lowest = Math.min(
    ...Array.from({ length: 20_000 }, (_, k) => polynomialAt(x.profile, values, (k * x.period) / 20_000)),
  );
  near(lowest, Math.log(N.min.N), 1e-6);
});

it("a saved diagram with a bounded profile is drawn, and gives its fold again", () => {
  const saved = JSON.parse(fixture("formats/diagram-2.json"));
  const [fold] = ofType(saved, "cycle-fold");
  expect(fold.profile.bounded.x.lower).toBe(-1);
  expect(report(saved).files["diagram.html"]).toContain("<td>LPC1</td>");
  const { model, options, orbit } = restore(saved, fold.id);
  // No Hopf point lies in this range.
  const again = diagram(model, { ...options, orbit, vary: { a: [1, 1.1] } });
  consistent(again);
  nearAll(valuesOf(again, "cycle-fold"), [fold.value], 1e-7);
});

it("the van der Pol cycle branches from the circle of radius 2", () => {
  const result = diagram(parseModel(fixture("faults/degenerate-hopf.dde")), {
    vary: { delta: [-0.5, 2] },
    at: [1],
    probe: true,
  });
  expect(result.failures).toEqual([]);
  const [crossing] = ofType(result, "cycle-branch-point");
  nearAll([crossing.value, crossing.period, crossing.max.x], [0, 2 * Math.PI, 2], 1e-6, 1);
  const cycles = result.at.filter(({ period }) => period);
  expect(cycles.map(({ unstable }) => unstable)).toEqual([0]);
  nearAll([cycles[0].period, cycles[0].max.x], [6.6632868593, 2.0086198609], 1e-8);
});

describe("at seeded arguments", () => {
  const centre = Float64Array.of(1);
  const systemOf = (beyond: () => unknown): System => {
    const rhs = ({ x }) => (x > 5 ? beyond() : { x: x * (1 - x) });
    return new System(defineModel({ states: { x: 1 }, parameters: {}, rhs }), {});
  };
  const mistake = (): never => {
    throw new TypeError("a mistake");
  };

  it.each([mistake, () => undefined])("a function model may refuse", (beyond) => {
    expect(confinementOf(systemOf(beyond), centre, centre)[0].positive).toBe(true);
  });

  it("an error of the engine is not hidden", () => {
    const system = systemOf(() => ({ x: -1 }));
    vi.spyOn(system.dynamics, "evaluateSeeded").mockImplementation(mistake);
    expect(() => confinementOf(system, centre, centre)).toThrow("a mistake");
  });
});
