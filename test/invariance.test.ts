// A diagram does not depend on how its model is written. test/slow has this for many more models.
import { expect, test } from "vitest";
import { CHANGES, violations } from "./support/changes.js";
import { fixture } from "./support/models.js";
import { differences, gauntletModel, ranged, variantOf } from "./support/variants.js";

const EACH_ALONE = Object.keys(CHANGES).map((kind) => [kind]);

test.each(["sunflower", "cstr-cooling-lag", "sis-backward"])("%s is the same after each change", (name) => {
  expect(violations(gauntletModel(name), EACH_ALONE, 1)).toEqual([]);
});

test.each(["optoelectronic-oscillator", "toggle-switch", "sir-treatment"])(
  "%s is the same after all at once",
  (name) => {
    expect(violations(gauntletModel(name), [Object.keys(CHANGES)], 2)).toEqual([]);
  },
);

test.each(["sunflower", "circadian-scheper"])("%s has the same cycles after all at once", (name) => {
  expect(violations(gauntletModel(name), [Object.keys(CHANGES)], 3, true)).toEqual([]);
});

const growth = ranged(`# --vary p=0.2:2\n${fixture("faults/guess-branch.dde")}`);
const rewritten = (form) => variantOf(growth, { rewrite: (formula) => formula.replace("exp(x) - 1", form) });

test.each(["2*exp(x/2)*sinh(x/2)", "cosh(x) + sinh(x) - 1", "exp(x + 1)/exp(1) - 1"])(
  "exp(x) - 1 may be written as %s",
  (form) => {
    expect(differences(variantOf(growth), rewritten(form), growth.range)).toEqual([]);
  },
);

test("a form that is not equal shows as a difference", () => {
  const found = differences(variantOf(growth), rewritten("1.000001*(exp(x) - 1)"), growth.range);
  expect(found).toContainEqual(expect.stringMatching(/^no branch-point/));
});
