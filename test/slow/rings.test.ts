// Waves of larger rings, other kinds of cell and coupling, and the branches that leave them.
import { expect, test } from "vitest";
import { defineModel, diagram } from "../../src/index.js";
import { consistent, near, nearAll } from "../support/checks.js";
import { cyclesOf, modelOf, ofType } from "../support/models.js";
import { CELLS, checkNormalForm, checkReductions, firstWaves } from "../support/rings.js";

const [LEFT, RIGHT] = ["x[mod(j - 2, n) + 1]", "x[mod(j, n) + 1]"];
const descriptions = (result) => cyclesOf(result).flatMap(({ pattern }) => pattern?.description ?? []);

test.each([3, 5, 6, 7, 8])("the waves of %i cells solve the equations that they reduce to", checkReductions);

test.each([3, 6, 7, 8])(
  "the waves of %i cells have the multipliers of the cubic normal form",
  checkNormalForm,
);

test("a standing wave is the simple branch of the half of the ring that a reflection leaves", () => {
  const { waves, hopf } = firstWaves(CELLS.uneven, 5, 1, 0.9);
  const { orbit } = waves[1];
  const cell = (j) => CELLS.uneven((k, delay) => `x${[1, 0, 1, 2, 2][j + k + 1]}(t - ${delay})`);
  const half = modelOf("par a=-1", ...[0, 1, 2].map((j) => `x${j}' = ${cell(j)}`));
  const result = diagram(half, { vary: { a: [orbit.value - 0.05, -2] }, at: [orbit.value] });
  const { id } = cyclesOf(result).find(({ start }) => Math.abs(start.value - hopf.value) < 1e-8);
  const own = result.at.find(({ branch }) => branch === id);
  near(orbit.period, own.period, 1e-7);
  const [a, b, c] = Object.values(own.max);
  nearAll(Object.values(orbit.max).sort(), [a, b, b, c, c].sort(), 1e-6);
});

test("the two standing waves of an odd ring have counts that differ by one from their first orbit on", () => {
  const { result, waves } = firstWaves(CELLS.odd, 7, 1, 0.01);
  expect(result.warnings.join()).not.toMatch(/cannot be told|may exceed/);
  const counts = waves.map(({ points }) => [...new Set(points.slice(1).map(({ unstable }) => unstable))]);
  expect(counts).toEqual([[0], [1], [2]]);
});

test("four odd cells have a continuum of waves: the symmetric ones are followed, and called neutral", () => {
  const { result, waves } = firstWaves(CELLS.odd, 4, 0.2, 0.1);
  consistent(result);
  expect(result.warnings.join()).toMatch(/a multiplier cannot be told from 1/);
  // Opposite cells cancel, so in a rotating wave each runs as if it were alone.
  const alone = diagram(modelOf("par a=-1", "x' = -x + a*tanh(x(t - 1))"), {
    vary: { a: [-3, -2] },
    at: [waves[0].orbit.value],
  }).at.find(({ period }) => period);
  near(waves[0].orbit.period, alone.period, 1e-7);
  near(waves[0].orbit.max.x0, alone.max.x, 1e-6);
});

test("a branch point is found beside a multiplier that never leaves 1", () => {
  const model = modelOf(
    "par n=20, a=-1",
    `x[j]' = ${CELLS.uneven((k, delay) => `${[LEFT, "x[j]", RIGHT][k + 1]}(t - ${delay})`)} for j in 1..n`,
  );
  const result = diagram(model, { vary: { a: [-2.275, -2.1] } });
  const points = ofType(result, "cycle-branch-point");
  expect(points).toHaveLength(2);
  near(points[0].value, points[1].value, 1e-4);
  expect(result.failures).toEqual(points.map(({ id }) => expect.stringMatching(`${id} .*multiple`)));
  consistent({ ...result, failures: [] });
});

test("the branches that leave the waves of a ring are followed once, and not again as copies", () => {
  const model = modelOf(
    "par n=5, tau=0.2",
    "init x=1",
    "positive x",
    `x[j]' = 2*x[j](t - tau)/(1 + x[j](t - tau)^10) - x[j] + 0.1*(${LEFT} + ${RIGHT} - 2*x[j]) for j in 1..n`,
  );
  const result = diagram(model, { vary: { tau: [0.1, 1.2] }, at: [0.545, 1.15] });
  consistent(result);
  expect(descriptions(result)).toHaveLength(6);
  expect(cyclesOf(result).length).toBeGreaterThan(7);
  const orbits = result.at.filter(({ period }) => period);
  const marks = orbits.map(({ value, max }) =>
    [value, ...Object.values(max).sort()].map((x) => x.toFixed(5)).join(),
  );
  expect(new Set(marks).size).toBe(orbits.length);
});

test("a function model has the waves of its text", () => {
  const { waves, hopf } = firstWaves(CELLS.uneven, 3, 0.3, 0.2);
  const rate = (x, own, left, right, a) =>
    -x + a * (Math.tanh(own + 0.4) - Math.tanh(0.4)) + 0.3 * (Math.tanh(left) + Math.tanh(right));
  const model = defineModel({
    states: { w: 0.1, u: 0, v: -0.02 },
    parameters: { a: -1 },
    delays: { own: 1, link: 0.7 },
    rhs: ({ u, v, w }, { own, link }, { a }) => ({
      u: rate(u, own.u, link.v, link.w, a),
      v: rate(v, own.v, link.w, link.u, a),
      w: rate(w, own.w, link.u, link.v, a),
    }),
  });
  const result = diagram(model, { vary: { a: [hopf.value - 0.3, -2] }, at: [waves[0].orbit.value] });
  consistent(result);
  const orbits = result.at.filter(({ period }) => period);
  expect(orbits.map(({ unstable }) => unstable)).toEqual(waves.map(({ orbit }) => orbit.unstable));
  nearAll(
    orbits.map(({ period }) => period),
    waves.map(({ orbit }) => orbit.period),
    1e-7,
  );
});

test.each([
  ["a distributed delay", "a*tanh(integral(x[j](t - s), s, 0.8, 1.2)/0.4)", [-2.5, -1.5]],
  ["a delay that depends on the state", "a*x[j](t - 1 - 0.2*x[j]) - x[j]^3", [-2.3, -1.5]],
  ["a neutral term", "a*tanh(x[j](t - 1)) + 0.2*x[j]'(t - 1)", [-2.1, -1]],
])("cells with %s have the three waves", (_, term, range) => {
  const model = modelOf("par n=3, a=-1", `x[j]' = -x[j] + ${term} - 0.3*(${LEFT} + ${RIGHT}) for j in 1..n`);
  const result = diagram(model, { vary: { a: range } });
  consistent(result);
  expect(cyclesOf(result).map(({ pattern }) => pattern.type)).toEqual(["rotating", "standing", "standing"]);
});

test("without a reflection, a wave rotates in both directions and none stands", () => {
  const model = modelOf(
    "par n=5, a=-1",
    `x[j]' = -x[j] + a*tanh(x[j](t - 1)) + 0.3*(${LEFT}(t - 0.7) + ${RIGHT}(t - 0.7)) + 0.1*x[j]^2*${RIGHT} for j in 1..n`,
  );
  const result = diagram(model, { vary: { a: [-2.2, -1.5] } });
  consistent(result);
  expect(
    cyclesOf(result)
      .map(({ pattern }) => pattern.lags[0]["x[2]"])
      .sort(),
  ).toEqual([0.4, 0.6]);
  expect(result.warnings.join()).toMatch(/Other patterns/);
});

test("cells that are all coupled alike split into clusters, which solve the equations of two cells", () => {
  const own = (x) => `-${x} + a*(tanh(${x}(t - 1) + 0.4) - tanh(0.4))`;
  const options = { vary: { a: [-2.8, -2.4] }, at: [-2.75] };
  const model = modelOf(
    "par n=4, a=-1",
    `x[j]' = ${own("x[j]")} + 0.2*sum(x[k](t - 1), k, 1, n) for j in 1..n`,
  );
  const result = diagram(model, options);
  expect(result.warnings.join()).toMatch(/Other patterns than those listed may start at H1/);
  expect(descriptions(result)).toEqual([
    "clusters in antiphase of 1 + 1 cells, with 2 at nodes",
    "clusters in antiphase of 2 + 2 cells",
    "clusters of 1 + 3 cells",
    "rotating wave in 3 phases of 1 + 1 + 1 cells, with 1 at a node",
    "rotating wave in 4 phases of 1 + 1 + 1 + 1 cells",
  ]);
  const pair = modelOf(
    "par a=-1",
    ...["u", "v"].map((x) => `${x}' = ${own(x)} + 0.2*(u(t - 1) + 3*v(t - 1))`),
  );
  const [reduced] = diagram(pair, options).at.filter(({ period }) => period);
  near(result.at.find(({ branch }) => branch === "C3").period, reduced.period, 1e-7);
});

test("a ring with a shift has its standing waves, and the lack of its rotating wave is a failure", () => {
  const pulls = [LEFT, RIGHT].map((other) => `tanh(${other}(t - tau) - x[j](t - tau))`).join(" + ");
  const result = diagram(modelOf("par n=3, tau=0.3", "init x=1", `x[j]' = ${pulls} for j in 1..n`), {
    vary: { tau: [0.4, 0.6] },
  });
  nearAll(
    ofType(result, "hopf").map(({ value }) => value),
    [Math.PI / 6],
    1e-9,
  );
  expect(cyclesOf(result).map(({ pattern }) => pattern.type)).toEqual(["standing", "standing"]);
  expect(result.failures).toEqual([expect.stringMatching(/Only some of the cycles from H1/)]);
});
