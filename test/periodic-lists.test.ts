// The periodic problem with other lists than a branch of cycles uses, on two uncoupled oscillators of one period.
import { expect, it } from "vitest";
import { Basis } from "../src/cycle/basis.js";
import { Collocation } from "../src/cycle/collocation.js";
import { floquet } from "../src/cycle/floquet.js";
import { Mesh } from "../src/cycle/mesh.js";
import { PeriodicSolver } from "../src/cycle/periodic-solver.js";
import { Shooting } from "../src/cycle/shooting.js";
import { BRANCH_OPTIONS, settingOf } from "../src/jobs/options.js";
import { heap } from "../src/linalg/heap.js";
import { Random } from "../src/linalg/random.js";
import { addScaled, dot } from "../src/linalg/vector.js";
import { nearAll } from "./support/checks.js";
import { modelOf } from "./support/models.js";

const model = modelOf(
  "par p=0.05",
  "x' = p*(1 - x^2 - y^2)*x - y",
  "y' = p*(1 - x^2 - y^2)*y + x",
  "v' = 0.02*(1 - v^2 - w^2)*v - w",
  "w' = 0.02*(1 - v^2 - w^2)*w + v",
);
const { system } = settingOf(model, { vary: { p: [0.01, 1] } }, BRANCH_OPTIONS);
const mesh = Mesh.uniform(Basis.of(6), 24, 4);
const CUTS = [Int32Array.of(0, 24), Int32Array.of(0, 5, 11, 18, 24)];

/** A profile with the given radius of each oscillator, at a phase ahead of the orbit. */
function circles(radii: number[], phase: number): Float64Array {
  const angles = [...mesh.times()].map((s) => 2 * Math.PI * s + phase);
  return Float64Array.from(angles.flatMap((a) => radii.flatMap((r) => [r * Math.cos(a), r * Math.sin(a)])));
}

function shootingAt(radius: number, cuts: Int32Array): Shooting {
  const collocation = new Collocation({ system, logarithmic: Array(4).fill(false), bounds: [] }, mesh);
  return new Shooting(collocation, Float64Array.of(0.05, 2 * Math.PI, ...circles([radius, radius], 0)), cuts);
}

it.each([0, 1, 2])("leaves out the multipliers of %d neutral directions", (count) => {
  const neutral = [circles([1, 1], Math.PI / 2), circles([3, 1], Math.PI / 2)].slice(0, count);
  const exact = [1, 1, Math.exp(-0.08 * Math.PI), Math.exp(-0.2 * Math.PI)].slice(count);
  for (const cuts of CUTS) {
    const { multipliers, defect } = floquet(shootingAt(1, cuts), neutral, 10);
    nearAll(
      multipliers.map(([re]) => re),
      exact,
      1e-7,
    );
    expect(defect).toBeLessThan(1e-7);
  }
});

it.each([0, 1, 3])("solves the linearised problem with %d extra unknowns", (extra) => {
  for (const cuts of CUTS) {
    // Off the orbit, the problem is regular without any border.
    const shooting = shootingAt(1.5, cuts);
    const { collocation } = shooting;
    const random = new Random(extra);
    const vectors = (count: number, size: number): Float64Array[] =>
      Array.from({ length: count }, () => random.vector(size));
    const [residual, ...columns] = vectors(extra + 1, collocation.equations);
    const borders = vectors(extra, extra + mesh.length).map((row) => row.fill(0, extra, extra + mesh.n));
    const targets = [...random.vector(extra)];
    const unknowns = columns.map((column, k) => ({ column: heap.put(column), unit: 2 ** k }));
    const change = new PeriodicSolver(shooting, unknowns, borders).solve(heap.put(residual), targets, 1e-13);
    nearAll(
      borders.map((row) => dot(row, change)),
      targets,
      1e-8,
      1,
    );

    const [ahead, behind] = [1e-6, -1e-6].map((step) => {
      const profile = addScaled(circles([1.5, 1.5], 0), step, change.subarray(extra));
      collocation.evaluate(Float64Array.of(0.05, 2 * Math.PI, ...profile));
      return collocation.residual;
    });
    const image = ahead.map((value, i) => (behind[i] - value) / 2e-6);
    for (const [k, column] of columns.entries()) addScaled(image, -change[k], column);
    nearAll(image, [...residual], 1e-6, 1);
  }
});
