// The sparse elimination of the intervals of an orbit, and the bound on modes that Radau points must not damp.
import fc from "fast-check";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { afterEach, expect, it } from "vitest";
import { Basis } from "../src/cycle/basis.js";
import { confinementOf } from "../src/cycle/boundaries.js";
import { Collocation } from "../src/cycle/collocation.js";
import { coordinatesOf } from "../src/cycle/coordinates.js";
import { Mesh } from "../src/cycle/mesh.js";
import { Shooting } from "../src/cycle/shooting.js";
import { BRANCH_OPTIONS, settingOf } from "../src/jobs/options.js";
import { PLAN } from "../src/kernels/layout.js";
import { heap, kernels, useWebAssembly } from "../src/linalg/heap.js";
import { Random } from "../src/linalg/random.js";
import { modelOf } from "./support/models.js";

afterEach(() => useWebAssembly(true));
const range = (n: number): number[] => [...Array(n).keys()];
const systemOf = (...lines: string[]) =>
  settingOf(modelOf("par p=1", ...lines), { vary: { p: [0, 2] } }, BRANCH_OPTIONS).system;

/** x' = A x + B x(t - 0.3), linearised on two intervals of length 1 or on eight, which are shorter than the delay. */
function linear(present: number[][], delayed: number[][], intervals = 2) {
  const terms = (row: number[], when: string) =>
    row.map((a, j) => (a ? ` + (${a})*x${j}${when}` : "")).join("");
  const system = systemOf(
    ...present.map((row, i) => `x${i}' = 0*p${terms(row, "")}${terms(delayed[i] ?? [], "(t - 0.3)")}`),
  );
  const mesh = Mesh.uniform(Basis.of(6), intervals, system.n);
  const collocation = new Collocation({ system, ...coordinatesOf(present.map(() => "plain")) }, mesh);
  const u = Float64Array.of(1, 2, ...new Float64Array(mesh.length));
  return { collocation, u, shooting: new Shooting(collocation, u) };
}

const sparse = (random: Random, n: number, share: number, size: number): number[][] =>
  range(n).map(() => range(n).map(() => (Math.abs(random.next()) < share ? size * random.next() : 0)));

/** The residual of the equations at the solution that one sweep finds from a history of zeros, less its forcing. */
function sweepError({ collocation, u, shooting }: ReturnType<typeof linear>): number {
  const { job, mesh, equations, pattern } = collocation;
  const forcing = new Random(1).vector(equations);
  const size = kernels.periodicSize(job, 0);
  const profile = heap.zeros(mesh.length);
  const cuts = heap.putWholes([0, mesh.intervals]);
  kernels.respond(job, cuts, 1, 0, 0, heap.zeros(size), heap.put(forcing), heap.allocate(size), profile);
  const solution = heap.read(profile, mesh.length);
  shooting.collocation.evaluate(Float64Array.of(u[0], u[1], ...solution));
  // Points within a delay of the start read the end of the period instead of that history.
  const times = mesh.collocationTimes();
  const late = (k: number) => times[Math.floor(k / (6 * pattern.places.length)) * 6 + (k % 6)] > 0.15;
  const errors = collocation.residual.map((value, k) => (late(k) ? Math.abs(value - forcing[k]) : 0));
  return Math.max(...errors) / Math.max(...solution.map(Math.abs));
}

it("a sweep solves the equations of any sparse pattern, with and without WebAssembly", () => {
  let plans = 0;
  const property = fc.property(
    fc.integer({ min: 1, max: 24 }),
    fc.nat(),
    fc.boolean(),
    fc.boolean(),
    (n, seed, fine, fast) => {
      useWebAssembly(fast);
      const random = new Random(seed);
      const problem = linear(sparse(random, n, 1.5 / n, 4), sparse(random, n, 0.7 / n, 2), fine ? 8 : 2);
      if (problem.collocation.field(PLAN) !== 0) plans++;
      expect(sweepError(problem)).toBeLessThan(1e-11);
    },
  );
  fc.assert(property, { seed: 3, numRuns: 24 });
  expect(plans).toBeGreaterThan(5);
});

it("states that need an exchange of rows are not eliminated one by one", () => {
  const problem = linear(
    range(12).map((i) => range(12).map((j) => (j === (i ^ 1) ? (i - j) * 1e7 : 0))),
    [],
  );
  expect(problem.collocation.field(PLAN)).toBe(0);
  expect(sweepError(problem)).toBeLessThan(1e-7);
});

it("no eigenvalue lies beyond the bound on undamped modes", () => {
  const property = fc.property(fc.integer({ min: 1, max: 12 }), fc.nat(), (n, seed) => {
    const matrix = sparse(new Random(seed), n, 0.4, 30);
    const { realEigenvalues: re, imaginaryEigenvalues: im } = new EigenvalueDecomposition(new Matrix(matrix));
    const [bound] = linear(matrix, []).shooting.undamped(1);
    expect(Math.max(...re.map((x, k) => x + Math.abs(im[k])))).toBeLessThanOrEqual(Math.max(1, bound));
  });
  fc.assert(property, { seed: 4, numRuns: 25 });
});

it("that bound sees no undamped mode in diffusion between unequal cells", () => {
  const conductance = (i: number, j: number) => (Math.abs(i - j) === 1 ? 1e4 * 1.2 ** -i : 0);
  const matrix = range(15).map((i) =>
    range(15).map((j) =>
      i === j ? -range(15).reduce((sum, k) => sum + conductance(i, k), 0) : conductance(i, j),
    ),
  );
  expect([...linear(matrix, []).shooting.undamped(1)]).toEqual([0, 0]);
});

it("the bounds of many states are found together as they are alone", () => {
  const system = systemOf(
    ...range(9).map(
      (i) => `x${i}' = (x${i} + ${i + 1})*(x${(i + 1) % 9} - p*x${i}(t - 1))${i === 4 ? " + 1" : ""}`,
    ),
  );
  const found = confinementOf(system, new Float64Array(9).fill(-0.1), new Float64Array(9).fill(0.1));
  expect(found.map(({ boundaries }) => boundaries.map(({ at }) => at))).toEqual(
    range(9).map((i) => (i === 4 ? [] : [-i - 1])),
  );
});
