// A second pass that is dropped must leave a branch as the first pass found it.
import { expect, it, onTestFinished, vi } from "vitest";
import { CycleCurve } from "../src/cycle/curve.js";
import { ComputationError } from "../src/errors.js";
import { diagram } from "../src/index.js";
import { cyclesOf, ofType, planar } from "./support/models.js";

it("a branch keeps the Hopf point at its end when the second pass fails", () => {
  const { arrival, retake } = CycleCurve.prototype;
  onTestFinished(() => void vi.restoreAllMocks());
  // With the wrong criticality, the last cycles lie on the wrong side of the Hopf point, which calls for a second pass.
  vi.spyOn(CycleCurve.prototype, "arrival").mockImplementation(function (this: CycleCurve, from) {
    const arrived = arrival.call(this, from);
    if (arrived) arrived.sample.hopf.form.lyapunov *= -1;
    return arrived;
  });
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
