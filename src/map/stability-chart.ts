// Where a forced model has a stable response that is constant, or any stable one if the model is linear.
// That changes only across the curves of that response, so one point decides each face. The cuts check the outcome.
import { isLinear } from "../cycle/forced.js";
import { responseAt } from "../diagram/first-response.js";
import { isConstant, multipliersOf, outlineOf } from "../diagram/trace-cycles.js";
import { sameState } from "../diagram/trace-equilibria.js";
import { attempt, brief } from "../errors.js";
import type { MapCurve, MapPoint, StableRegion } from "../io/map-results.js";
import { valuesText } from "../io/results.js";
import { runsWhere } from "../io/runs.js";
import type { Values } from "../model/model.js";
import { System } from "../model/system.js";
import type { CutDiagram } from "./cut-diagram.js";
import { type Corner, holds } from "./faces.js";
import { facesBetween, isMarginal, piecesWhere } from "./polygons.js";

/** Only the multipliers near the unit circle matter. */
const LIMITS = { mostMultipliers: 2 };
/** In a nonlinear model, a face is tried with so many of the constant responses that are stable nearby. */
const STARTS = 3;
const SAME_STATE = 1e-6;
/** A point on an edge of the plane is moved this share of the way to its middle, to lie within a face. */
const INSIDE = 1e-9;

/** The middle of a stretch with so many points is further from a curve than the curve is from its polygon. */
const FEWEST_IN_STRETCH = 5;

interface PlacedResponse {
  readonly place: readonly number[];
  /** Its least values. */
  readonly state: Values;
  readonly stable: boolean;
}

function constantsNear(system: System, known: readonly PlacedResponse[], place: Corner): Values[] {
  return known
    .filter(({ stable }) => stable)
    .sort((a, b) => system.distance(a.place, place) - system.distance(b.place, place))
    .map(({ state }) => state)
    .filter((state, k, all) => all.findIndex((other) => sameState(system, other, state, SAME_STATE)) === k)
    .slice(0, STARTS);
}

const standsStill = ({ min = {}, max = {} }: Pick<MapPoint, "min" | "max">): boolean =>
  isConstant({ min, max });

/** The middle of each stretch of the responses that are shaded, on the cuts. */
function responsesOf(system: System, diagrams: readonly CutDiagram[], linear: boolean): PlacedResponse[] {
  return diagrams
    .flatMap(({ cut, branches }) =>
      branches.filter(({ points }) => linear || (cut.generic && points.every(standsStill))),
    )
    .flatMap(({ points }) => runsWhere(points, ({ decided }) => decided))
    .filter((run) => run.length >= FEWEST_IN_STRETCH)
    .map((run) => run[run.length >> 1])
    .map(({ values, unstable, min = {} }) => ({
      place: system.placeOf(values),
      state: min,
      stable: unstable === 0,
    }));
}

export function stableResponses(
  system: System,
  curves: readonly MapCurve[],
  diagrams: readonly CutDiagram[],
  pulse: () => void,
): { regions: StableRegion[]; failures: string[] } {
  const [p] = system.ranges;
  const linear = isLinear(system);
  const known = responsesOf(system, diagrams, linear);
  if (known.length === 0) return { regions: [], failures: [] };
  const lines = curves
    .filter(({ points }) => linear || points.every(standsStill))
    .flatMap((curve) => piecesWhere(system, curve, isMarginal));
  const undecided: Corner[] = [];
  const regions = facesBetween(system, lines).flatMap(({ corners, centre }) => {
    const { options } = system.fixing(1, centre[1]);
    const found = (linear ? [options.start] : constantsNear(system, known, centre)).map((start) =>
      attempt(() => responseAt(new System(system.model, { ...options, start }, p), centre[0], LIMITS, pulse)),
    );
    if (linear && !found[0]) undecided.push(centre);
    const stable = found.find(
      (orbit) =>
        orbit && multipliersOf(orbit.sample).unstable === 0 && (linear || isConstant(outlineOf(orbit))),
    );
    return stable
      ? [{ extinct: system.model.states.filter((_, i) => stable.family.absent[i]), corners }]
      : [];
  });
  const wrong = known.find(({ place, stable }) => {
    const inside = system.ranges.map(
      ({ low, high }, axis) => place[axis] + INSIDE * ((low + high) / 2 - place[axis]),
    );
    // A nonlinear model may have an unstable constant response beside a stable one.
    return (linear || stable) && regions.some(({ corners }) => holds(corners, inside)) !== stable;
  });
  const at = (place: readonly number[]): string => valuesText(system.namedPlace(place), brief);
  const failures = [
    ...undecided
      .slice(0, 1)
      .map((place) => `No response was found at ${at(place)}, so the region around it is not shaded.`),
    ...(wrong
      ? [
          `The response at ${at(wrong.place)} is ${wrong.stable ? "stable, but not" : "unstable, but"} shaded, so a curve is missing. Map a smaller region around it.`,
        ]
      : []),
  ];
  return { regions, failures };
}
