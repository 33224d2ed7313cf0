// A sharp front comes back one delay later as a corner, and again, ever smoother, after each further delay. As the period
// or a delay changes, these echoes move through a fixed mesh by many times their width.
import type { CycleSample } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import type { Mesh } from "./mesh.js";
import { warped } from "./mesh-motion.js";
import { type Family, halfRanges, LEAST_SWING } from "./orbit.js";

/** The most delays between a front and an echo, and the most echoes. */
const FOLLOWED = { order: 6, count: 40 };
/** The most by which the mesh is stretched or squeezed between two echoes. */
const MAX_STRETCH = 1.5;
/** The mesh is moved when an echo has crossed this many of its intervals. */
const CROSSED = 4;

/** The time at which an orbit is fastest. */
function frontOf(sample: CycleSample): number {
  const { mesh, flow } = sample;
  const ranges = halfRanges(sample).map(
    (range, i) => range + LEAST_SWING * Math.abs(sample.u[PROFILE + i]) || 1,
  );
  const speed = (k: number): number => Math.abs(flow[k]) / ranges[k % mesh.n];
  let fastest = 0;
  for (let k = 1; k < flow.length; k++) if (speed(k) > speed(fastest)) fastest = k;
  return mesh.times()[Math.floor(fastest / mesh.n)];
}

/** A mesh that suits `from`, with the intervals of each echo moved to where `to` has it. Nothing, if they are there. */
export function withEchoesMoved(
  family: Family,
  mesh: Mesh,
  from: CycleSample,
  to: CycleSample,
): Mesh | undefined {
  const [before, after] = [from, to].map(({ u }) =>
    family.system.delaysAt(u[0]).delays.map((delay) => delay / u[PERIOD]),
  );
  const front = frontOf(from);
  const echoes = [{ time: front, shift: 0, order: 0, last: 0 }];
  for (const { time, shift, order, last } of echoes) {
    for (let d = last; d < before.length && order < FOLLOWED.order && echoes.length < FOLLOWED.count; d++)
      echoes.push({
        time: (time + before[d]) % 1,
        shift: shift + after[d] - before[d],
        order: order + 1,
        last: d,
      });
  }
  const widthAt = (time: number): number => mesh.width(mesh.breaks.findLastIndex((x) => x < 1 && x <= time));
  const left = echoes.filter(({ time, shift }) => Math.abs(shift) > CROSSED * widthAt(time));
  // The ends of the period stay, and so does the front. An echo is left out if it does not fit between those before it.
  const anchors = [0, front, 1].map((time) => ({ time, shift: 0 }));
  for (const echo of left) {
    const k = anchors.findIndex(({ time }) => time > echo.time);
    const fits = [anchors[k - 1], anchors[k]].every(
      ({ time, shift }) =>
        Math.abs(Math.log1p((echo.shift - shift) / (echo.time - time))) < Math.log(MAX_STRETCH),
    );
    if (fits) anchors.splice(k, 0, echo);
  }
  if (anchors.length === 3 || front === 0 || front === 1) return undefined;
  const [source, target] = [0, 1].map((share) =>
    mesh.withBreaks(anchors.map(({ time, shift }) => time + share * shift)),
  );
  return warped(mesh, source, target);
}
