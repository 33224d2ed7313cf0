// A pattern as results describe it.
import type { Isotropy } from "../cycle/isotropy.js";
import { moduli } from "../equilibrium/pencil.js";
import type { Pattern } from "../io/pattern.js";
import type { ComplexVector } from "../linalg/complex-lu.js";
import { SAME_MODE } from "./modes.js";
import { classesOf } from "./network.js";

/** One state of each cell. In a `ring`, they are in its order. */
export interface Cells {
  readonly states: readonly number[];
  readonly ring: boolean;
  /** Whether one reflection is all the symmetry that was found. The `states` are then only one pair. */
  readonly mirror: boolean;
}

/** A wave number is that of a mode if it holds this share of it. A standing wave has half in each direction. */
const WHOLE_WAVE = 0.999;

/** The groups of states with one oscillation. One that repeats within the period has its least lag. */
function lagsOf(names: readonly string[], { leaders, next, order }: Isotropy): Pattern["lags"] {
  const least = leaders.map((first, i) => {
    for (let k = 0, state = i, found = first; ; k++, state = next[state]) {
      if (k === order) return found;
      found = Math.min(found, leaders[state]);
    }
  });
  return classesOf(least).map((members) => {
    const lags = new Map<number, number>();
    for (let k = 0, state = members[0]; k < order; k++, state = next[state])
      if (!lags.has(leaders[state])) lags.set(leaders[state], k / order);
    return Object.fromEntries(members.map((i) => [names[i], lags.get(leaders[i])]));
  });
}

function waveNumberOf({ re, im }: ComplexVector, ring: readonly number[]): number | undefined {
  const n = ring.length;
  const powers = ring.map((_, k) => {
    let [x, y] = [0, 0];
    for (const [j, i] of ring.entries()) {
      const [cos, sin] = [Math.cos((2 * Math.PI * j * k) / n), Math.sin((2 * Math.PI * j * k) / n)];
      [x, y] = [x + re[i] * cos - im[i] * sin, y + re[i] * sin + im[i] * cos];
    }
    return x * x + y * y;
  });
  const whole = powers.reduce((a, b) => a + b);
  const k = powers.findIndex(
    (power, j) => power + (2 * j === n || j === 0 ? 0 : powers[n - j]) > WHOLE_WAVE * whole,
  );
  return k < 0 ? undefined : k;
}

export function patternOf(
  names: readonly string[],
  cells: Cells,
  mode: ComplexVector,
  isotropy: Isotropy,
): Pattern {
  const lags = lagsOf(names, isotropy);
  if (cells.mirror) {
    const description = `standing wave, with mirror images in ${isotropy.order > 1 ? "antiphase" : "phase"}`;
    return { type: "standing", lags, description };
  }
  const sizes = moduli(mode);
  const moving = cells.states.filter((i) => sizes[i] > SAME_MODE);
  const nodes = cells.states.length - moving.length;
  const waveNumber = cells.ring ? waveNumberOf(mode, cells.states) : undefined;
  if (waveNumber !== undefined) {
    const type = isotropy.order > 2 ? "rotating" : "standing";
    const kind =
      type === "rotating" ? "" : nodes > 0 ? ", with nodes on cells" : ", with nodes between cells";
    return { type, waveNumber, lags, description: `${type} wave of wave number ${waveNumber}${kind}` };
  }
  const counts = classesOf(Int32Array.from(moving, (i) => isotropy.leaders[i]))
    .map(({ length }) => length)
    .sort((a, b) => a - b);
  const rest = nodes > 0 ? `, with ${nodes} at ${nodes > 1 ? "nodes" : "a node"}` : "";
  const [type, words] =
    isotropy.order > 2
      ? (["rotating", `rotating wave in ${isotropy.order} phases`] as const)
      : (["clusters", isotropy.order > 1 ? "clusters in antiphase" : "clusters"] as const);
  return { type, lags, description: `${words} of ${counts.join(" + ")} cells${rest}` };
}
