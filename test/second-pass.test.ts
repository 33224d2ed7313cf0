// A second pass that is dropped must leave a branch as the first pass found it.
import { expect, it, vi } from "vitest";
import { CycleCurve } from "../src/cycle/curve.js";
import { ComputationError } from "../src/errors.js";
import { diagram } from "../src/index.js";
import { cyclesOf, ofType, planar } from "./support/models.js";

// The arrival at a Hopf point is taken for a contradiction, which calls for a second pass.
vi.mock("../src/diagram/audit/points.js", async (original) => ({
  ...(await original()),
  contradictions: (_: unknown, entries: { hopf?: unknown }[]): string[] =>
    entries.length > 1 && entries.at(-1)?.hopf ? ["A contradiction."] : [],
}));

it("a branch keeps the Hopf point at its end when the second pass fails", () => {
  const { retake } = CycleCurve.prototype;
  const retaken = vi.spyOn(CycleCurve.prototype, "retake").mockImplementation(function (
    this: CycleCurve,
    ...given
  ) {
    retake.apply(this, given);
    this.chart = (): never => {
      throw new ComputationError("no step succeeds");
    };
  });
  const result = diagram(planar("p=-1", "p*(1 - p) - r2"), { vary: { p: [-1, 2] } });
  expect(retaken).toHaveBeenCalled();
  expect(cyclesOf(result).map(({ start, end }) => [start.special, end.special])).toEqual([
    ofType(result, "hopf").map(({ id }) => id),
  ]);
});
