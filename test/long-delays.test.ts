// Delays of many periods against exact multipliers, and the order of work in a long diagram.
import { afterEach, describe, expect, it, vi } from "vitest";
import { continueCycles, diagram, models, roots } from "../src/index.js";
import { tally } from "../src/linalg/tally.js";
import { nearAll } from "./support/checks.js";
import { cyclesOf, modelOf } from "./support/models.js";

// On the circle of radius √p, amplitude and phase each obey a scalar equation, whose roots λ give the multipliers exp(2πλ).
const feedback = modelOf(
  "par p=0, turns=1, g=0",
  "x' = (p - x^2 - y^2)*x - y + g*(x(t - 2*pi*turns) - x)",
  "y' = (p - x^2 - y^2)*y + x + g*(y(t - 2*pi*turns) - y)",
);
const scalar = modelOf("par c=0, turns=1, g=0", "u' = -c*u + g*(u(t - 2*pi*turns) - u)");

it.each([
  [10, 0.05],
  [12, -0.2],
  [30, -0.1],
])("a delay of %s periods with the gain %s has every multiplier down to its floor", (turns, g) => {
  const hopf = { value: 0, state: { x: 0, y: 0 }, omega: 1 };
  const steps = continueCycles(feedback, hopf, { set: { turns, g }, vary: { p: [-0.1, 1] } });
  const { value, multipliers, multiplierFloor, unstable } = [...Array(9)].map(() => steps.next().value)[8]
    .point;
  const rightOf = Math.log(multiplierFloor * 1.0001) / (2 * Math.PI);
  const exact = [0, 2 * value]
    .flatMap((c) => roots(scalar, { set: { c, turns, g }, rightOf }).roots)
    .filter(([re, im]) => Math.hypot(re, im) > 1e-9)
    .map(([re]) => Math.exp(2 * Math.PI * re))
    .sort((a, b) => b - a);
  const listed = multipliers.map((z) => Math.hypot(...z)).filter((size) => size > multiplierFloor * 1.0001);
  expect(exact.length).toBeGreaterThan(10);
  nearAll(listed, exact, 1e-6);
  expect(unstable).toBe(exact.filter((size) => size > 1).length);
});

describe("beside a branch that takes long", () => {
  const model = modelOf("par tau=0", "init x=1", "x' = 2*x(t - tau)/(1 + x(t - tau)^10) - x");
  const slowClock = () => vi.spyOn(Date, "now").mockImplementation(() => 200 * tally.factorisations);
  afterEach(() => vi.restoreAllMocks());

  it.each([
    ["branches that leave the range", model, { vary: { tau: [0, 2.4] }, doublings: 1 }],
    ["a branch between two Hopf points", models.fear, { vary: { tau: [0, 22] }, preset: "k60" }],
  ])("the result is the same for %s", (_, own, options) => {
    const usual = JSON.stringify(diagram(own, options));
    slowClock();
    expect(JSON.stringify(diagram(own, options)) === usual).toBe(true);
  });

  it("a diagram that is stopped has the waiting branches too", () => {
    const control = new AbortController();
    slowClock();
    const onProgress = ({ branch, value }) => branch === "C1" && value > 4.9 && control.abort();
    const result = diagram(model, { vary: { tau: [0, 5.2] }, signal: control.signal, onProgress });
    expect(result.partial).toBe(true);
    expect(cyclesOf(result).map(({ start }) => start.special)).toEqual(["H1", "H2", "H3"]);
    expect(cyclesOf(result)[0].end.reason).toBe("failed");
  });
});
