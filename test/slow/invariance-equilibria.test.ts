// The equilibria of every model of the gauntlet and the further models, written in other ways.
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { violations } from "../support/changes.js";
import { fixture, fixturePath } from "../support/models.js";
import { gauntletModel, ranged } from "../support/variants.js";

const FILES = ["gauntlet", "further"].flatMap((folder) =>
  readdirSync(fixturePath(folder)).map((name) => `${folder}/${name}`),
);
const LISTS = [
  ["guess", "range", "order"],
  ["units", "form", "undeclared"],
  ["origin", "order"],
];
/** Shifted, its negative branch is not known for one, and fails on the way to a pole for the number of its roots. */
const UNSHIFTED = "gauntlet/malaria-blood.dde";

const seedOf = (name) => [...name].reduce((sum, letter) => (31 * sum + letter.charCodeAt(0)) % 1_000_003, 0);

test.each(FILES)("%s", (file) => {
  const lists = LISTS.filter((kinds) => !(file === UNSHIFTED && kinds.includes("origin")));
  expect(violations(ranged(fixture(file)), lists, seedOf(file))).toEqual([]);
});

test("a backward bifurcation keeps its disease-free branch over 150 ranges", () => {
  expect(violations(gauntletModel("sir-treatment"), Array(150).fill(["range"]), 3)).toEqual([]);
});
