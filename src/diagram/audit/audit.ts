// The audit of a finished diagram: what its parts say must agree, whichever way they were computed.

import type { Branch, Diagram, Special } from "../../io/results.js";
import type { Setting } from "../../jobs/options.js";
import { falseEnds } from "./ends.js";
import { contradictions, type Entry } from "./points.js";
import { retracings } from "./retracing.js";

/** The most findings that are listed for one branch. */
const MOST_LISTED = 5;

const ADVICE = "Run a narrow range around that value, and report it if the finding stays.";

/** The findings, as sentences. A sound diagram has none. */
export function audit(setting: Setting, result: Diagram): string[] {
  const special = new Map(result.special.map((point) => [point.id, point]));
  const onBranches = result.branches.flatMap((branch) => {
    const found = [
      ...contradictions(setting, entriesOf(branch, special)),
      ...falseEnds(setting.system, branch),
    ];
    const rest = found.length - MOST_LISTED;
    const listed =
      rest > 0 ? [...found.slice(0, MOST_LISTED), `The audit has ${rest} more such findings.`] : found;
    return listed.map((text) => `Branch ${branch.id}: ${text}`);
  });
  return [
    ...[...onBranches, ...retracings(setting, result)].map((text) => `${text} ${ADVICE}`),
    ...loneBranchPoints(result),
    ...result.special.flatMap((point) =>
      point.type === "hopf" && point.lyapunov && Math.abs(point.lyapunov) <= (point.lyapunovError ?? 0)
        ? [`The Lyapunov coefficient of ${point.id} is no larger than its error. Do not quote its sign.`]
        : [],
    ),
  ];
}

function entriesOf({ kind, points }: Branch, special: ReadonlyMap<string, Special>): Entry[] {
  return points.map((point, k) => {
    if (!point.special) return { point, bifurcations: [] };
    const here = point.special.flatMap((id) => special.get(id) ?? []);
    const hopf = here.find((other) => other.type === "hopf");
    if (kind === "cycle" && hopf && (k === 0 || k === points.length - 1))
      return { point, bifurcations: [], hopf };
    return { point, bifurcations: here, singular: true };
  });
}

/** A point that a failure names already is not named again. */
function loneBranchPoints({ branches, special, failures }: Diagram): string[] {
  const visits = branches.flatMap(({ points }) => points.flatMap((point) => point.special ?? []));
  return special
    .filter(({ id, type }) => type.endsWith("branch-point") && visits.indexOf(id) === visits.lastIndexOf(id))
    .filter((point) => !("note" in point))
    .filter(({ id }) => !failures.some((failure) => failure.split(/\W/).includes(id)))
    .map(({ id, type }) => {
      const way =
        type === "branch-point"
          ? "start on it with --set and --start"
          : "try --probe, which finds it if it is stable";
      return `No other branch was found at ${id}. To follow one, ${way}.`;
    });
}
