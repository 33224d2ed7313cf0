// Checks of results that come back from a file.
import { InputError } from "../errors.js";
import type { CyclePoint, Diagram, EquilibriumPoint } from "./results.js";

/** Throws unless this is a diagram with all that its readers use. */
export function checkDiagram(result: Diagram): void {
  if (result?.format !== "hopfline.diagram/1") {
    const found =
      typeof result?.format === "string" ? `Its format is ${result.format}.` : "It has no format field.";
    throw new InputError(
      `This is not a diagram that this version can read. ${found} Use the JSON of hopfline diagram.`,
    );
  }
  const { stateNames, branches, special, at, vary } = result;
  const whole = (values?: Record<string, number>): boolean =>
    stateNames.every((name) => Number.isFinite(values?.[name]));
  const sound = (point: Partial<EquilibriumPoint & CyclePoint>): boolean =>
    Number.isFinite(point?.value) &&
    (point.state
      ? whole(point.state)
      : Number(point.period) > 0 && whole(point.min) && whole(point.max) && Array.isArray(point.multipliers));
  const damaged =
    ![stateNames, branches, special, at].every(Array.isArray) ||
    Object.values(vary ?? {})[0]?.length !== 2 ||
    !branches.every((branch) => Array.isArray(branch?.points) && branch.points.every(sound));
  if (damaged)
    throw new InputError(
      "The diagram is damaged: a field is missing, or a point lacks a number. Compute it again.",
    );
}
