// Large networks, typed as they stand on paper.
import { expect, it } from "vitest";
import { simulate } from "../../src/index.js";
import { System } from "../../src/model/system.js";
import { near } from "../support/checks.js";
import { modelOf } from "../support/models.js";

const oscillators = modelOf(
  "par n=40",
  "par D[j,k] = 0.005 + 0.02 mod(0.6180339887 j k, 1) for j, k in 1..n",
  "x[j]' = 60 + 5 sin j + 0.5 sum(if(k != j, sin(x[k](t - D[j,k]) - x[j]), 0), k, 1, n) for j in 1..n",
  "init x[j] = j/n for j in 1..n",
);

it("40 phase oscillators with a delay on every link reach their known phase", () =>
  near(simulate(oscillators, { to: 10 }).states["x[1]"].at(-1), 486.917592, 1e-7));

it("200 of them load, with an input for every link", () =>
  expect(new System(oscillators, { set: { n: 200 } }).dynamics.inputs).toHaveLength(200 * 200));
