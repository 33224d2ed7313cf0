// The audit of a finished diagram: what its parts say must agree, whichever way they were computed.
import { slowsAllRound, swingsOf } from "../../cycle/divergence.js";
import { brief } from "../../errors.js";
import type { System } from "../../model/system.js";
import type { Setting } from "../options.js";
import type { Branch, CyclePoint, Diagram, Special } from "../results.js";
import { contradictions, type Entry } from "./points.js";
import { retracings } from "./retracing.js";

/** Next to an equilibrium or its ghost, an orbit rests for a `share` of its period `within` so many thousandths of its swing. */
const REST = { share: 0.05, within: 15 };
/** The most findings that are listed for one branch. */
const MOST_LISTED = 5;

const ADVICE = "Run a narrow range around that value, and report it if the finding stays.";

/** The findings, as sentences. A sound diagram has none. */
export function audit(setting: Setting, result: Diagram): string[] {
  const special = new Map(result.special.map((point) => [point.id, point]));
  const onBranches = result.branches.flatMap((branch) => {
    const found = [...contradictions(setting, entriesOf(branch, special)), ...falseEnds(setting, branch)];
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

function falseEnds({ system }: Setting, branch: Branch): string[] {
  if (branch.kind !== "cycle") return [];
  const { start, end, points } = branch;
  return [start, end].flatMap(({ reason, value }, k) => {
    const last = points[k * (points.length - 1)];
    if (reason !== "infinite-period" || rests(system, last)) return [];
    const outlines = (k === 0 ? points.toReversed() : points).map(({ period, ...point }) => {
      const [min, max] = [system.stateOf(point.min), system.stateOf(point.max)];
      return { period, min, max, swings: swingsOf(system, min, max) };
    });
    if (slowsAllRound(outlines)) return [];
    return [
      `The period is called infinite${system.showValue(value)}, but the last orbit, of period ${brief(last.period)}, stays near no equilibrium. The branch may go on.`,
    ];
  });
}

/** Whether an orbit all but stands still for a good part of its period. Without its shape, there is no telling. */
function rests({ model, sizes }: System, { shape, min, max }: CyclePoint): boolean {
  if (!shape) return true;
  const { t } = shape;
  // The shape of a state that hardly moves is rounding.
  const series = model.states.flatMap((name, i) => {
    const values = shape.states[name];
    return values && max[name] - min[name] > 1e-6 * sizes[i] ? [values] : [];
  });
  const distance = (j: number, k: number): number => Math.max(...series.map((x) => Math.abs(x[j] - x[k])));
  return t.some((_, centre) => {
    let time = 0;
    for (let k = 1; k < t.length; k++) {
      // The share of a straight piece that lies within reach, if it heads straight away.
      const [near, far] = [distance(centre, k - 1), distance(centre, k)].sort((a, b) => a - b);
      if (near <= REST.within)
        time += (t[k] - t[k - 1]) * Math.min(1, (REST.within - near) / (far - near) || 1);
    }
    return time >= REST.share * t[t.length - 1];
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
        type === "branch-point" ? "start on it with --set and --start" : "pass an orbit of it to --orbit";
      return `No other branch was found at ${id}. To follow one, ${way}.`;
    });
}
