import fc from "fast-check";
import { determinant, EigenvalueDecomposition, Matrix, solve } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { Arnoldi } from "../src/linalg/arnoldi.js";
import { ComplexLu } from "../src/linalg/complex-lu.js";
import { CyclicLu } from "../src/linalg/cyclic.js";
import { dominantOf } from "../src/linalg/dominant.js";
import { eigenvalues } from "../src/linalg/eigenvalues.js";
import { Gmres } from "../src/linalg/gmres.js";
import { heap } from "../src/linalg/heap.js";
import { ScaledLu } from "../src/linalg/lu.js";
import { weakestDirections } from "../src/linalg/null-space.js";
import { dominates, irreducibleBlocks } from "../src/linalg/perron.js";
import { Random } from "../src/linalg/random.js";
import { unitVector } from "../src/linalg/vector.js";
import { near, nearAll, sameSpectrum } from "./support/checks.js";

/** Runs a check on seeded random matrices, each as a flat array and as the other library's type. */
function forMatrices(check) {
  const property = fc.property(fc.integer({ min: 1, max: 14 }), fc.nat(), (n, seed) => {
    const random = new Random(seed);
    const flat = random.vector(n * n);
    check({ n, flat, matrix: Matrix.from1DArray(n, n, flat), random });
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
}
const times = (matrix, x) => Float64Array.from(matrix.mmul(Matrix.columnVector([...x])).to1DArray());
function spectrumOf(matrix) {
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(matrix);
  return realEigenvalues.map((re, i) => [re, imaginaryEigenvalues[i]]);
}

/** A function of arrays as a function of addresses on the heap. */
const onHeap = (size, apply) => (x, out) => heap.doubles.set(apply(heap.read(x, size)), out);
const factorOf = (size, apply) => ({
  size,
  deflated: [heap.put(unitVector(size, 0))],
  apply: onHeap(size, apply),
});
function solveWith(gmres, b, tolerance) {
  const x = heap.put(b);
  return gmres.solve(x, tolerance) ? heap.read(x, b.length) : undefined;
}

describe("against ml-matrix", () => {
  it("LU solves and gives the determinant", () =>
    forMatrices(({ n, flat, matrix, random }) => {
      const lu = new ScaledLu(flat, new Float64Array(n).fill(1));
      const b = random.vector(n);
      const exact = solve(matrix, Matrix.columnVector([...b])).to1DArray();
      nearAll(lu.solve(b), exact, 1e-9, Math.hypot(...exact));
      near(lu.determinant().sign * Math.exp(lu.determinant().log), determinant(matrix), 1e-9);
    }));

  it("complex LU leaves no residual", () =>
    forMatrices(({ n, flat, matrix, random }) => {
      const lu = new ComplexLu(n);
      lu.re.set(flat);
      lu.im.set(random.vector(n * n));
      const imaginary = Matrix.from1DArray(n, n, lu.im.slice());
      lu.factor();
      const b = random.vector(n);
      const { re, im } = lu.solve({ re: b.slice(), im: new Float64Array(n) });
      nearAll(
        times(matrix, re).map((x, i) => x - times(imaginary, im)[i]),
        [...b],
        1e-10,
        1,
      );
      nearAll(
        times(matrix, im),
        [...times(imaginary, re)].map((x) => -x),
        1e-10,
        1,
      );
    }));

  it("eigenvalues agree, also after a wild diagonal scaling", () =>
    forMatrices(({ n, flat, matrix, random }) => {
      const units = random.vector(n).map((x) => 10 ** (12 * x));
      sameSpectrum(
        eigenvalues(
          flat.map((x, k) => (x * units[k % n]) / units[Math.floor(k / n)]),
          n,
        ),
        spectrumOf(matrix),
        1e-8,
      );
    }));

  it("GMRES solves several right-hand sides with one space", () =>
    forMatrices(({ n, matrix, random }) => {
      let products = 0;
      const gmres = new Gmres(
        n,
        onHeap(n, (x) => {
          products++;
          return times(matrix, x);
        }),
      );
      for (const b of [random.vector(n), random.vector(n)])
        nearAll(times(matrix, solveWith(gmres, b, 1e-12)), [...b], 1e-8, 1);
      expect(products).toBeLessThanOrEqual(n);
    }));

  it("cyclic elimination solves with any number of border rows", () => {
    const blocks = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 2, maxLength: 5 });
    const property = fc.property(blocks, fc.nat(4), fc.nat(), (sizes, border, seed) => {
      const random = new Random(seed);
      const starts = sizes.map((_, k) => sizes.slice(0, k).reduce((a, b) => a + b, border));
      const n = sizes.reduce((a, b) => a + b, border);
      const matrix = Matrix.eye(n);
      const columns = Array.from({ length: border }, () => random.vector(n));
      for (const [j, column] of columns.entries()) matrix.setColumn(j, [...column]);
      const maps = sizes.map((size, k) => {
        const next = (k + 1) % sizes.length;
        const map = Matrix.from1DArray(
          border + sizes[next],
          size,
          random.vector((border + sizes[next]) * size),
        );
        for (const [i, row] of map.to2DArray().entries()) {
          if (i < border) matrix.setSubMatrix([row], i, starts[k]);
          else matrix.setSubMatrix([row.map((x) => -x)], starts[next] + i - border, starts[k]);
        }
        return onHeap(size, (x) => times(map, x));
      });
      const lu = new CyclicLu({
        sizes,
        columns: columns.map((column) => heap.put(column)),
        apply: (k, x, out) => maps[k](x, out),
      });
      const b = random.vector(n);
      const exact = solve(matrix, Matrix.columnVector([...b])).to1DArray();
      nearAll(
        heap.result(n, (x) => {
          heap.doubles.set(b, x);
          lu.solve(x);
        }),
        exact,
        1e-8,
        Math.hypot(...exact),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it("the dominance test finds the spectral radius", () =>
    forMatrices(({ n, flat, matrix }) => {
      const radius = Math.max(...spectrumOf(Matrix.abs(matrix)).map(([re]) => re));
      const test = (d) => dominates(new Float64Array(n).fill(d), flat.map(Math.abs));
      expect([test(0.999 * radius), test(1.001 * radius)]).toEqual([false, true]);
    }));
});

it("finds the eigenvalues of a cyclic shift, on which plain QR steps stall", () => {
  const shift = Float64Array.from({ length: 36 }, (_, k) => Number((Math.floor(k / 6) + 1) % 6 === k % 6));
  const roots = Array.from({ length: 6 }, (_, k) => [
    Math.cos((k * Math.PI) / 3),
    Math.sin((k * Math.PI) / 3),
  ]);
  sameSpectrum(eigenvalues(shift, 6), roots, 1e-12);
});

it("refuses NaN instead of looping", () => {
  const matrix = Float64Array.of(1, Number.NaN, 0, 1);
  expect(() => eigenvalues(matrix, 2)).toThrow(/not finite/);
  expect(() => weakestDirections(matrix, 2)).toThrow(/not finite/);
  expect(
    solveWith(
      new Gmres(
        2,
        onHeap(2, (x) => x.map(() => Number.NaN)),
      ),
      Float64Array.of(1, 1),
      1e-9,
    ),
  ).toBeUndefined();
});

it("a scope releases its room on the heap when it throws", () => {
  const before = heap.allocate(0);
  expect(() => heap.result(100, () => eigenvalues(Float64Array.of(Number.NaN), 1))).toThrow(/not finite/);
  expect(heap.allocate(0)).toBe(before);
});

it("splits a matrix into its feedback loops", () => {
  expect(
    irreducibleBlocks({ size: 3, rows: Int32Array.of(0, 1, 1, 2), columns: Int32Array.of(2, 0, 1, 0) }),
  ).toEqual([[0, 2], [1]]);
});

describe("periodic Arnoldi", () => {
  /** An upper triangular factor with the given diagonal. Its first axis is the known eigendirection. */
  function factor(diagonal, seed) {
    const n = diagonal.length;
    const entries = new Random(seed).vector(n * n).map((x, k) => (k % n > Math.floor(k / n) ? x : 0));
    const matrix = Matrix.from1DArray(n, n, entries).add(Matrix.diag(diagonal));
    return factorOf(n, (x) => times(matrix, x));
  }

  it.each([
    [1e3, 1e24],
    [1e50, 1e300],
  ])("splits off the eigenvalue of eight factors of %d", (growth, largest) => {
    const factors = Array.from({ length: 8 }, (_, s) => factor([1, 0.5, growth, 0.99], s));
    const dominant = dominantOf(factors);
    const arnoldi = new Arnoldi(factors, 1, dominant);
    arnoldi.growTo(2);
    expect(dominant.values).toHaveLength(1);
    expect(dominant.values[0][0] / largest).toBeCloseTo(1, 8);
    if (growth < 1e10)
      nearAll(
        arnoldi.values().map(([re]) => re),
        [0.99 ** 8, 0.5 ** 8],
        1e-8,
      );
  });

  it("notices a second copy of an eigenvalue, and finds it with two start vectors", () => {
    const diagonal = [1, 0.9, 0.9, ...Array.from({ length: 40 }, (_, k) => 0.1 * 0.7 ** k)];
    const operator = factorOf(43, (x) => x.map((value, i) => value * diagonal[i]));
    const [single, double] = [1, 2].map((starts) => new Arnoldi([operator], starts));
    single.growTo(8);
    double.growTo(16);
    expect(single.remainder()).toBeGreaterThan(0.8);
    expect(double.remainder()).toBeLessThan(0.1);
    nearAll(
      double
        .values()
        .slice(0, 2)
        .map(([re]) => re),
      [0.9, 0.9],
      1e-10,
    );
  });
});
