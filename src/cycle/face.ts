// Where populations die out on a whole orbit, its branch meets the cycles of the remaining states.
import { follow } from "../continuation/follow.js";
import { ComputationError } from "../errors.js";
import { type Free, inwards } from "../model/system.js";
import type { CycleStart } from "./chart.js";
import { PROFILE } from "./collocation.js";
import { coordinatesOf } from "./coordinates.js";
import { CycleCurve } from "./curve.js";
import { settle } from "./given.js";
import { type Family, withoutStates } from "./orbit.js";

/** A population is dying out when its logarithm falls everywhere at this share of the fastest fall, or faster. */
const TOGETHER = 0.2;

/** For each state, whether it is dying out all round the last orbit of a branch. */
export function dyingOut({ family, sample: { tangent, mesh } }: CycleStart): boolean[] {
  const fastest = tangent.subarray(PROFILE).reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  return family.logarithmic.map(
    (logarithmic, i) =>
      logarithmic && tangent.subarray(PROFILE).every((x, k) => k % mesh.n !== i || x < -TOGETHER * fastest),
  );
}

/** An orbit without those states, one step away from the branch point, so that following its branch will locate that. */
export function faceOrbit(last: CycleStart, range: Free): CycleStart {
  const { family, sample } = last;
  const { mesh } = sample;
  const gone = dyingOut(last);
  const { sizes } = family.system;
  const face: Family = {
    ...family,
    ...coordinatesOf(family.coordinates.map((own, i) => (gone[i] ? "plain" : own))),
    absent: family.absent.map((absent, i) => absent || gone[i]),
    sizes: family.sizes.map((size, i) => (gone[i] ? sizes[i] : size)),
    swings: family.swings.map((swing, i) => (gone[i] ? sizes[i] : swing)),
  };
  const u = withoutStates(sample.u.slice(), gone);
  const start = settle(face, { mesh, u, tangent: u.map((_, k) => (k === 0 ? inwards(range, u[0]) : 0)) });
  const visits = [...follow(new CycleCurve(face, range, start), start, { levels: [], maxSteps: 1 })];
  const beside = visits.findLast(({ findings }) => findings.length === 0);
  if (!beside) throw new ComputationError("no step succeeds on their branch");
  return { family: face, sample: beside.sample };
}
