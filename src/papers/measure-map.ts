// Computes the claims about a Bogdanov-Takens point and its neighbourhood.
import { brief } from "../errors.js";
import type { Diagram } from "../io/results.js";
import { type Answer, type Measure, NONE, type Plane } from "./claims.js";
import type { PaperResults } from "./paper-results.js";

/** The diagram along the line of a plane, solved at the given values. */
function alongLine(results: PaperResults, { at: line, vary, ...rest }: Plane, at: number[]): Diagram {
  const free = Object.entries(vary).filter(([name]) => !(name in line));
  return results.run("diagram", {
    ...rest,
    set: { ...rest.set, ...line },
    vary: Object.fromEntries(free),
    at,
  });
}

function region(results: PaperResults, plane: Plane, value: number): Answer {
  const { at, special } = alongLine(results, plane, [value]);
  const hopf = special.find(({ type }) => type === "hopf");
  const own = at.filter((point) => point.branch === hopf?.branch);
  const cycle = at.find((point) => "period" in point);
  const evidence = (): string =>
    `On this line the bifurcations are: ${special.map((point) => `${point.type} at ${brief(point.value, 8)}`).join(", ")}.`;
  if (cycle) return { computed: `${cycle.unstable !== 0 ? "un" : ""}stable limit cycle`, evidence };
  if (own.length === 0) return { computed: "no equilibria", evidence };
  return {
    computed: own.some(({ unstable }) => unstable === 0) ? "stable focus" : "unstable focus",
    evidence,
  };
}

export function measureOnMap(results: PaperResults, what: Extract<Measure, { plane: Plane }>): Answer {
  if (what.kind === "region") return region(results, what.plane, what.value);
  const result = results.run("map", what.plane);
  if (what.kind === "homoclinic") {
    const evidence = (): string => {
      const end = alongLine(results, what.plane, []).branches.find(
        (branch) => branch.end.reason === "infinite-period",
      )?.end;
      return end ? `Along the line, the period of the cycles diverges at ${brief(end.value, 8)}.` : "";
    };
    return {
      computed: result.at.find(({ type }) => type === what.kind)?.values[what.name] ?? NONE.computed,
      evidence,
    };
  }
  const point = result.special.find(({ type }) => type === "bogdanov-takens");
  if (!point) return NONE;
  if (what.kind !== "unfolding") return { computed: point.values[what.name] ?? point.state[what.name] };
  return {
    computed:
      Number(point.coefficients.a) * Number(point.coefficients.b) < 0 ? "supercritical" : "subcritical",
  };
}
