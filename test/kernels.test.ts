// The WebAssembly kernels against the plain JavaScript ones, and against answers that owe nothing to either.
import fc from "fast-check";
import { afterEach, expect, it } from "vitest";
import { diagram, models, roots } from "../src/index.js";
import { heap, kernels, useWebAssembly } from "../src/linalg/heap.js";
import { ScaledLu } from "../src/linalg/lu.js";
import { bandOrdering } from "../src/linalg/ordering.js";
import { Random } from "../src/linalg/random.js";
import { consistent, near, nearAll, sameSpectrum } from "./support/checks.js";
import { hopfline, node, root } from "./support/command.js";
import { bisect, lambertW } from "./support/exact.js";
import { cyclesOf, diffusion, modelOf, valuesOf } from "./support/models.js";

afterEach(() => useWebAssembly(true));
const both = (work) =>
  [true, false].map((wanted) => {
    expect(useWebAssembly(wanted)).toBe(wanted);
    return work();
  });

it("dense LU of any order leaves no residual, in both", () => {
  const property = fc.property(fc.integer({ min: 1, max: 90 }), fc.nat(), (n, seed) => {
    const random = new Random(seed);
    const [matrix, b] = [random.vector(n * n), random.vector(n)];
    for (const x of both(() => new ScaledLu(matrix, new Float64Array(n).fill(1)).solve(b))) {
      const image = b.map((_, i) => x.reduce((sum, value, j) => sum + matrix[i * n + j] * value, 0));
      nearAll(image, [...b], 1e-13, n * Math.hypot(...x));
    }
  });
  fc.assert(property, { seed: 2, numRuns: 40 });
});

it("vector kernels agree at every length, and touch nothing beyond it", () => {
  for (let size = 0; size < 12; size++) {
    const [fast, plain] = both(() => {
      const x = heap.put(new Random(size).vector(32));
      kernels.addTo(x + 1, 0.3, x + 16, size);
      kernels.scaleInto(x + 17, kernels.innerProduct(x + 1, x + 2, size), x, size);
      return heap.read(x, 32);
    });
    nearAll(fast, [...plain], 1e-14, 1);
  }
});

it("a diagram is the same in both", () => {
  const [fast, plain] = both(() => diagram(models.fear, { preset: "k20", vary: { tau: [0, 27] }, at: [6] }));
  nearAll(
    fast.special.map(({ value }) => value),
    plain.special.map(({ value }) => value),
    1e-11,
  );
  near(fast.at[1].period, plain.at[1].period, 1e-9);
  sameSpectrum(fast.at[1].multipliers, plain.at[1].multipliers, 1e-7);
});

it("the command works where there is no WebAssembly", () => {
  const words = "diagram fear --vary tau=0:22 --json";
  const [plain, fast] = [
    node("--no-expose-wasm", root("dist/cli.cjs"), ...words.split(" ")),
    hopfline(words),
  ].map(({ stdout }) => JSON.parse(stdout));
  nearAll(valuesOf(plain, "hopf"), valuesOf(fast, "hopf"), 1e-11);
  expect(cyclesOf(plain)).toHaveLength(2);
});

it("a shuffled ring is ordered into a narrow band", () => {
  const label = (i) => (17 * i) % 60;
  const links = Array.from({ length: 60 }, (_, i) => i);
  expect(
    bandOrdering(
      60,
      links.map(label),
      links.map((i) => label(i + 1)),
    ).band,
  ).toBe(2);
});

const decay = (n, k) => ((2 * n) / Math.PI) ** 2 * Math.sin((k * Math.PI) / (2 * n)) ** 2;

it("the diffusion system has its three Hopf points with 200 cells", () => {
  const result = diagram(diffusion(200), { vary: { a: [1, 5] }, cycles: false });
  consistent(result);
  const exact = [0, 1, 2].map((k) => {
    const omega = bisect((w) => w * Math.cos(w) + decay(200, k) * Math.sin(w), 1.5, 3.1);
    return omega / Math.sin(omega);
  });
  nearAll(valuesOf(result, "hopf"), exact, 1e-8);
});

it("a ring of 60 cells has each of its double roots twice", () => {
  const equations = Array.from(
    { length: 60 },
    (_, k) => `u${k}' = 90*(u${(k + 59) % 60} - 2*u${k} + u${(k + 1) % 60}) - 3*u${k}(t - 1)`,
  );
  const exact = Array.from({ length: 60 }, (_, k) => 360 * Math.sin((Math.PI * k) / 60) ** 2)
    .filter((rate) => rate < 10)
    .flatMap((rate) => [-2, -1, 0, 1].map((branch) => lambertW(branch, -3 * Math.exp(rate)).sub(rate)))
    .filter(({ re }) => re > -0.5);
  sameSpectrum(
    roots(modelOf(...equations), { rightOf: -0.5 }).roots,
    exact.map(({ re, im }) => [re, im]),
    1e-7,
  );
});

/** Cells that all feel their mean: the blocks of the collocation are dense. */
function meanField(n) {
  const cells = Array.from({ length: n }, (_, k) => `u${k}`);
  return modelOf(
    "par a=1",
    `mean = (${cells.join(" + ")})/${n}`,
    ...cells.map((u, k) => `${u}' = ${3 + k}*(mean - ${u}) - a*${u}(t - 1)*(1 + ${u})`),
  );
}

it.each([
  ["banded", diffusion(30)],
  ["dense", meanField(10)],
])("the uniform cycle of a %s system is that of one cell", (_, model) => {
  const options = { vary: { a: [1, 1.8] }, at: [1.8] };
  const [large, single] = [model, diffusion(1)].map((system) =>
    diagram(system, options).at.find(({ period }) => period),
  );
  near(large.period, single.period, 1e-7);
  const [[multiplier]] = single.multipliers;
  expect(Math.min(...large.multipliers.map(([re, im]) => Math.hypot(re - multiplier, im)))).toBeLessThan(
    1e-5,
  );
});
