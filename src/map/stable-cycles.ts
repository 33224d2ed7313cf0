// Where a map has a stable cycle. That changes only across some of its curves, so the cuts through a region decide all of it.
import { brief } from "../errors.js";
import type { MapCurve, StableRegion } from "../io/map-results.js";
import { valuesText } from "../io/results.js";
import { leastBy } from "../linalg/least.js";
import type { System } from "../model/system.js";
import { bridgesOf, CELLS, Regions } from "./audit/regions.js";
import { contoursOf } from "./contour.js";
import type { CutDiagram } from "./cut-diagram.js";
import { shareAt, valueAt } from "./cuts.js";
import { type Corner, facesOf, holds } from "./faces.js";
import { passagesAt } from "./junctions.js";
import { sharesOf } from "./likeness.js";
import { inShares, inValues, isMarginal, piecesWhere, withoutOverlaps } from "./polygons.js";

/** A region is divided if so many `samples` that lie so many `cells` from any curve contradict the rest. */
const DIVIDED = { samples: 4, cells: 3 };

/** A place on a cut, and the states that are zero on the stable cycle there that has the fewest such, if there is one. */
interface Sample {
  readonly place: Corner;
  readonly extinct?: string[];
}

/** The pieces of curves at which a stable cycle may appear. Those of equilibria count too, since a saddle-node may lie on a cycle. */
export function bordersOfCycles(system: System, curves: readonly MapCurve[]): Corner[][] {
  return curves.flatMap((curve) =>
    piecesWhere(system, curve, curve.type === "homoclinic" ? () => true : isMarginal),
  );
}

function samplesOf(system: System, diagram: CutDiagram): Sample[] {
  const { cut, failures, marks } = diagram;
  const share = shareAt(system, cut);
  if (!cut.cycles || share === 0 || share === 1) return [];
  const bounds = marks.map(({ point }) => sharesOf(system, point)[1 - cut.axis]).sort((a, b) => a - b);
  const middles = bounds.slice(1).map((bound, k) => (bound + bounds[k]) / 2);
  return [...Array.from({ length: CELLS }, (_, k) => (k + 0.5) / CELLS), ...middles].flatMap(
    (along): Sample[] => {
      const cycles = passagesAt(diagram, valueAt(system, 1 - cut.axis, along)).filter(
        ({ branch }) => branch.kind === "cycle",
      );
      const [extinct] = cycles
        .filter(({ unstable }) => unstable === 0)
        .map(({ from, to }) =>
          system.model.states.filter(
            (name, i) => system.positive[i] && from.max?.[name] === 0 && to.max?.[name] === 0,
          ),
        )
        .sort((a, b) => a.length - b.length);
      // An incomplete cut cannot show that no cycle is stable.
      const sure =
        failures.length === 0 &&
        cycles.every(({ from, to, unstable }) => unstable !== undefined || !isMarginal(from, to));
      return extinct || sure ? [{ place: cut.axis === 0 ? [share, along] : [along, share], extinct }] : [];
    },
  );
}

const keyOf = ({ extinct }: Sample): string => JSON.stringify(extinct ?? null);

export function stableCycleRegions(
  system: System,
  curves: readonly MapCurve[],
  diagrams: readonly CutDiagram[],
): { regions: StableRegion[]; warnings: string[] } {
  const all = diagrams.flatMap((diagram) => samplesOf(system, diagram));
  if (!all.some(({ extinct }) => extinct)) return { regions: [], warnings: [] };
  const borders = withoutOverlaps(bordersOfCycles(system, curves).map((line) => inShares(system, line)));
  const grid = new Regions(borders);
  const samples = grid.areas.map((): Sample[] => []);
  for (const sample of all) samples[grid.at(sample.place)]?.push(sample);
  const verdicts = samples.map((own) => {
    const counts = new Map<string, number>();
    for (const sample of own) counts.set(keyOf(sample), (counts.get(keyOf(sample)) ?? 0) + 1);
    const usual: Sample | undefined = leastBy(own, (sample) => -Number(counts.get(keyOf(sample))));
    const others = own.filter(
      (sample) => keyOf(sample) !== keyOf(usual) && grid.isClear(sample.place, DIVIDED.cells),
    );
    return { usual, against: others.length >= DIVIDED.samples ? others[others.length >> 1] : undefined };
  });
  const nearest = (among: readonly Sample[], [x, y]: Corner): Sample =>
    leastBy(among, ({ place }) => (place[0] - x) ** 2 + (place[1] - y) ** 2);
  // In a divided region, each place is like the sample nearest to it.
  const guessed = verdicts.flatMap(({ usual, against }, region) =>
    against
      ? contoursOf((place) => keyOf(nearest(samples[region], place)) === keyOf(usual), [0, 0], [1, 1])
      : [],
  );
  const placed = (place: Corner): Corner => inValues(system, place);
  const faces = facesOf([...borders, ...bridgesOf(borders), ...guessed], [0, 0], [1, 1]);
  // The grid does not resolve a thin face. Its samples are those between the same two curves.
  const thin = new Map<string, Sample[]>();
  const close = all.filter(({ place }) => !grid.isClear(place, 1));
  for (const { corners, between } of faces)
    thin.set(between, [...(thin.get(between) ?? []), ...close.filter(({ place }) => holds(corners, place))]);
  const regions = faces.flatMap(({ corners, centre, between }) => {
    const region = grid.at(centre);
    const { usual, against } = verdicts[region] ?? {};
    const { extinct } =
      (against ? nearest(samples[region], centre) : (usual ?? nearest(thin.get(between) ?? [], centre))) ??
      {};
    return extinct ? [{ extinct, corners: corners.map(placed) }] : [];
  });
  const warnings = verdicts
    .flatMap(({ against }) => (against ? [valuesText(system.namedPlace(placed(against.place)), brief)] : []))
    .slice(0, 1)
    .map(
      (place) =>
        `No curve separates ${place} from places that differ from it in whether a cycle is stable, so the shading of stable cycles is only rough there. The cycles may grow without bound, or a curve may be missing.`,
    );
  return { regions, warnings };
}
