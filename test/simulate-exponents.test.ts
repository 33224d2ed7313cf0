// The Lyapunov spectrum, in cases that take few steps.
import { expect, it } from "vitest";
import { kaplanYorke } from "../src/simulation/spectrum.js";
import { file, hopfline, read } from "./support/command.js";
import { agree, spectrum } from "./support/exponents.js";

it("the error covers the slow approach to zero under shear", () => {
  agree(spectrum("x'' = -sign(x)\ninit x=1", 400, 2), [0, 0], 0.01);
});

it("a delay that closes no loop adds no finite exponent", () => {
  const result = spectrum("x' = -x + y(t - 1)\ny' = -2*y + sin(t)", 100, 4);
  agree(result, [-1, -2], 1e-4);
  expect(result.warnings).toEqual([expect.stringMatching(/Only 2 of the 4 .* vanish in finite time/)]);
});

it("exponents that are too uncertain give no dimension", () => {
  const exponents = [
    { value: -0.02, error: 0.2 },
    { value: -0.1, error: 0.002 },
  ];
  expect(kaplanYorke(exponents, false)).toBeNull();
});

it("the dimension is Kaplan and Yorke's", () => {
  const of = (list, all = false) =>
    kaplanYorke(
      list.map((value) => ({ value, error: 0.01 })),
      all,
    );
  expect([of([1, 0, -4]), of([-0.001, -1]), of([1, -0.5]), of([1, -0.5], true), of([-1])]).toEqual([
    2.25,
    1,
    null,
    2,
    0,
  ]);
});

it("the command shows and saves them", () => {
  const { stdout } = hopfline(
    `simulate ${file("vdp.dde", "x'' = (1 - x^2)*x' - x\ninit x=2")} --to 200 --exponents 2 --out spectrum`,
  );
  expect(stdout).toMatch(/Kaplan-Yorke dimension: 1\b/);
  expect(read("spectrum/exponents.csv")).toMatch(/^value,error/);
  expect(read("spectrum/simulate.html")).toMatch(/Kaplan-Yorke/);
});
