// Equilibria of models with identical parts, whose roots and branch points are multiple.
import { expect, test } from "vitest";
import { diagram, parseModel, roots } from "../../src/index.js";
import { consistent, nearAll } from "../support/checks.js";
import { fixture, modelOf, valuesOf } from "../support/models.js";

test("sixty identical cells have the root -1 with multiplicity 59", () => {
  const cells = parseModel(fixture("faults/identical-cells.ode"), { name: "identical-cells.ode" });
  const found = roots(cells, { rightOf: -1.2 }).roots;
  expect(found).toHaveLength(60);
  expect(found.filter(([re, im]) => Math.hypot(re + 1, im) < 1e-8)).toHaveLength(59);
});

test("four genes that repress each other split in four ways as 1 + 3, and in three as 2 + 2", () => {
  const genes = ["x", "y", "z", "w"];
  const equations = genes.map((gene) => {
    const others = genes.filter((other) => other !== gene).map((other) => `${other}(t - 0.2)^6`);
    return `${gene}' = p/(1 + ${others.join(" + ")}) - ${gene}`;
  });
  const model = modelOf("par p=1", "init x=0.6, y=0.6, z=0.6, w=0.6", "positive x, y, z, w", ...equations);
  const result = diagram(model, { vary: { p: [0.5, 4] }, cycles: false });
  consistent(result);
  // On the even branch p = x (1 + 3 x^6), and three roots are zero where 6 x^6 = 1 + 3 x^6.
  nearAll(valuesOf(result, "branch-point"), [2 * 3 ** (-1 / 6)], 1e-10);
  expect(result.branches).toHaveLength(8);
  expect(valuesOf(result, "fold")).toHaveLength(4);
});
