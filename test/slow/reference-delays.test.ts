import { expect, it } from "vitest";
import { map } from "../../src/index.js";
import { nearAll } from "../support/checks.js";
import { checkCycles, delayModel, SLOW } from "../support/other-delays.js";

for (const name of SLOW) checkCycles(name);

it("the map of two state-dependent delays has DDE-BIFTOOL's Hopf-Hopf points", () => {
  const result = map(delayModel("a1"), { vary: { k: [0, 14], k2: [0, 4.75] }, cycles: false });
  expect(result.failures).toEqual([]);
  const found = result.special
    .filter(({ type }) => type === "hopf-hopf")
    .map(({ values }) => [values.k, values.k2]);
  for (const place of [
    [2.0809202, 3.7868009],
    [5.6088607, 2.6433526],
    [9.2848623, 4.4039065],
  ]) {
    const distance = ([k, k2]) => Math.hypot(k - place[0], k2 - place[1]);
    nearAll(found.toSorted((a, b) => distance(a) - distance(b))[0], place, 1e-7);
  }
});
