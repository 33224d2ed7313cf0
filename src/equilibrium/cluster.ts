// A root of high multiplicity. Rounding scatters it by the m-th root of the precision, so no iteration settles on it,
// but the mean of the scattered roots is accurate: it is a Fourier coefficient of log det Δ on a circle around them.
import { type ComplexPair, separation } from "../linalg/vector.js";
import type { Characteristic } from "./characteristic.js";

const SAMPLES = 96;
/** The radius of the circle, and the distance within which candidates form a cluster, relative to the time scale. */
const RADIUS = 0.03;
const SPREAD = 3e-3;
/** Two candidates form one only when they are this close. */
const PAIR = 1e-7;

/** The mean of the roots within a circle, once for each of them. */
function enclosed(block: Characteristic, [re, im]: ComplexPair, radius: number): ComplexPair[] {
  const angles = Array.from({ length: SAMPLES + 1 }, (_, k) => (2 * Math.PI * k) / SAMPLES);
  let phase = 0;
  const logs = angles.map((angle): ComplexPair => {
    const { factor, log } = block.determinant(re + radius * Math.cos(angle), im + radius * Math.sin(angle));
    const principal = Math.atan2(factor[1], factor[0]);
    phase = principal + 2 * Math.PI * Math.round((phase - principal) / (2 * Math.PI));
    return [log + Math.log(Math.hypot(...factor)), phase];
  });
  const count = Math.round((logs[SAMPLES][1] - logs[0][1]) / (2 * Math.PI));
  const mean: ComplexPair = [re, im];
  logs.slice(0, SAMPLES).forEach(([size, turn], k) => {
    const [cos, sin, rest] = [Math.cos(angles[k]), Math.sin(angles[k]), turn - count * angles[k]];
    mean[0] -= (radius * (size * cos - rest * sin)) / (SAMPLES * count);
    if (im !== 0) mean[1] -= (radius * (size * sin + rest * cos)) / (SAMPLES * count);
  });
  return Array.from({ length: Math.max(0, count) }, () => [...mean]);
}

/** The roots in the upper half plane that several candidates crowd around, and the other candidates. */
export function splitClusters(
  block: Characteristic,
  candidates: readonly ComplexPair[],
): { multiple: ComplexPair[]; rest: ComplexPair[] } {
  const unit = Math.min(block.rate, 1 / block.longestDelay);
  const multiple: ComplexPair[] = [];
  let rest = [...candidates];
  for (const candidate of candidates) {
    const [re, im] = candidate;
    const within = (share: number): ComplexPair[] =>
      rest.filter((other) => separation(other, candidate) < share * unit);
    if (im < 0 || (within(SPREAD).length < 3 && within(PAIR).length < 2)) continue;
    multiple.push(...enclosed(block, [re, im < SPREAD * unit ? 0 : im], RADIUS * unit));
    rest = rest.filter((other) => !(separation(other, candidate) < RADIUS * unit));
  }
  return { multiple, rest };
}
