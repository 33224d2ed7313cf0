// The sparse methods against the dense ones, on seeded matrices.
import { afterAll, describe, expect, it } from "vitest";
import { Characteristic } from "../src/equilibrium/characteristic.js";
import type { Term } from "../src/equilibrium/terms.js";
import { countRoots } from "../src/equilibrium/winding.js";
import { logRatio } from "../src/linalg/complex-lu.js";
import { eigenvalues } from "../src/linalg/eigenvalues.js";
import { useWebAssembly } from "../src/linalg/heap.js";
import { ScaledLu } from "../src/linalg/lu.js";
import { weakestDirections } from "../src/linalg/null-space.js";
import { dominates, dominatesSparse } from "../src/linalg/perron.js";
import { Random } from "../src/linalg/random.js";
import { applied, denseOf, factored, mapped, type SparseMatrix, withVector } from "../src/linalg/sparse.js";
import { addScaled, norm } from "../src/linalg/vector.js";
import { weakestOf } from "../src/linalg/weakest.js";

const indexBelow = (random: Random, n: number): number => Math.floor(Math.abs(random.next()) * n) % n;

/** A ring with some seeded links, and nothing on most of its diagonal, so that pivots have to wait. */
function seededMatrix(random: Random, size: number, links: number): SparseMatrix {
  const places = Array.from({ length: size }, (_, i) => [
    [i, (i + 1) % size],
    [i, (i + size - 1) % size],
  ]).flat();
  for (let k = 0; k < links; k++) places.push([indexBelow(random, size), indexBelow(random, size)]);
  const [rows, columns] = [0, 1].map((k) => Int32Array.from(places, (place) => place[k]));
  return { size, rows, columns, values: random.vector(places.length) };
}

const termsOf = ({ rows, columns, values }: SparseMatrix, delayOf: () => number): Term[] =>
  Array.from(values, (value, e) => ({ row: rows[e], column: columns[e], value, delay: delayOf() }));

afterAll(() => useWebAssembly(true));

describe.each([true, false])("sparse LU, with WebAssembly %s", (compiled) => {
  it("has the solutions and the determinant of a dense one, also with a border", () => {
    useWebAssembly(compiled);
    const random = new Random();
    for (let trial = 0; trial < 20; trial++) {
      const size = 50 + trial;
      const plain = { ...seededMatrix(random, size, 2 * trial), offset: trial % 3 };
      const matrix = trial % 2 ? withVector(plain, random.vector(size), { row: size - 1 }) : plain;
      const [units, b] = [random.vector(size).map(Math.exp), random.vector(size)];
      const [sparse, dense] = [factored(matrix, units), new ScaledLu(denseOf(matrix), units)];
      expect(sparse).not.toBeInstanceOf(ScaledLu);
      const x = sparse.solve(b);
      expect(norm(addScaled(applied(matrix, x), -1, b))).toBeLessThan(1e-13 * norm(x));
      expect(sparse.determinant().sign).toBe(dense.determinant().sign);
      expect(sparse.determinant().log).toBeCloseTo(dense.determinant().log, 6);
    }
  });

  it("factors a characteristic matrix and its transpose, from sparse to full", () => {
    useWebAssembly(compiled);
    const random = new Random(2);
    for (const links of [0, 60, 4000]) {
      const block = new Characteristic(
        53,
        termsOf(seededMatrix(random, 53, links), () => 1 + random.next()),
      );
      const ratio = logRatio(block.determinant(0.01, 0.3), block.at(0.01, 0.3).factor().determinant);
      expect(Math.hypot(...ratio)).toBeLessThan(1e-11);
      for (const transposed of [false, true]) {
        const [re, im] = [random.vector(53), random.vector(53)];
        const dense = block.at(0.01, 0.3);
        if (transposed) dense.transpose();
        const exact = dense.factor().solve({ re: re.slice(), im: im.slice() });
        const found = block.factors(0.01, 0.3, transposed).solve({ re, im });
        for (const part of ["re", "im"] as const)
          expect(norm(addScaled(found[part], -1, exact[part]))).toBeLessThan(1e-10 * norm(exact[part]));
      }
    }
  });
});

it("reports a singular sparse matrix", () => {
  const matrix = mapped(seededMatrix(new Random(), 60, 10), (value, row) => (row === 7 ? 0 : value));
  expect(factored(matrix).regular).toBe(false);
});

it("finds the least singular values of a sparse matrix", () => {
  const random = new Random(3);
  const full = withVector(seededMatrix(random, 50, 30), random.vector(50));
  const matrix = mapped(full, (value, row) => (row === 7 ? 0 : row === 30 ? 1e-8 * value : value));
  const exact = weakestDirections(denseOf(matrix), 50);
  for (const [k, { gain }] of weakestOf(matrix, 3).entries())
    expect(Math.abs(gain - exact[k].gain)).toBeLessThan(1e-14 + 1e-3 * exact[k].gain);
});

it("tests dominance as the dense elimination does", () => {
  const matrix = mapped(seededMatrix(new Random(4), 60, 40), Math.abs);
  const answers = [0.5, 1.2, 1.4, 1.6, 1.8, 4].map((d) => {
    const diagonal = new Float64Array(60).fill(d);
    expect(dominatesSparse(diagonal, matrix)).toBe(dominates(diagonal, denseOf(matrix)));
    return dominatesSparse(diagonal, matrix);
  });
  expect(new Set(answers).size).toBe(2);
});

describe("the count of the roots of a large block", () => {
  const countOf = (block: Characteristic, line: number): number | undefined =>
    block.height(line) > 0 ? countRoots(block, line, block.height(line))?.count : 0;

  it("is that of the eigenvalues where nothing is delayed", () => {
    const random = new Random(5);
    for (let trial = 0; trial < 8; trial++) {
      const matrix = seededMatrix(random, 60, 20 * trial);
      const block = new Characteristic(
        60,
        termsOf(matrix, () => 0),
      );
      const exact = eigenvalues(denseOf(matrix), 60);
      for (const line of [-0.4, -0.03, 0.2, 0.9])
        expect(countOf(block, line)).toBe(exact.filter(([re]) => re > line).length);
    }
  });

  it("is the sum over the modes of a ring, however near the line its double roots lie", () => {
    const [n, diffusion] = [48, 50];
    const random = new Random(6);
    const kappa = (k: number): number => 4 * diffusion * Math.sin((Math.PI * k) / n) ** 2;
    for (let trial = 0; trial < 40; trial++) {
      // Mode k has the root iω at this gain.
      const k = 1 + (trial % 3);
      let omega = 2;
      for (let step = 0; step < 200; step++) omega = Math.PI - Math.atan2(omega, kappa(k));
      const excess = Math.sign(random.next()) * 10 ** (-4 + 2.5 * random.next());
      const gain = Math.hypot(kappa(k), omega) * (1 + excess);
      const units = random.vector(n).map((x) => Math.exp(trial % 2 ? x : 0));
      const terms = Array.from({ length: n }, (_, row): Term[] => [
        { row, column: row, delay: 1, value: -gain },
        ...[1, 0, n - 1].map((step) => ({
          row,
          column: (row + step) % n,
          delay: 0,
          value: step ? diffusion : -2 * diffusion,
        })),
      ]).flat();
      const single = (mode: number): number | undefined =>
        countOf(
          new Characteristic(1, [
            { row: 0, column: 0, delay: 1, value: -gain },
            { row: 0, column: 0, delay: 0, value: -kappa(mode) },
          ]),
          0,
        );
      const exact = Array.from({ length: n }, (_, mode) => single(mode) ?? Number.NaN).reduce(
        (a, b) => a + b,
      );
      expect(countOf(Characteristic.scaled(terms, units), 0)).toBe(exact);
    }
  });
});
