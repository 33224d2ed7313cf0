// Whether a permutation of the states leaves the equations unchanged. It is tried on seeded pasts, so it serves every kind of model.
import type { HopfPlace } from "../equilibrium/multiple-hopf.js";
import { attempt } from "../errors.js";
import { Random } from "../linalg/random.js";
import { ConstantPast } from "../model/history/constant-past.js";
import type { Reading } from "../model/history/functional.js";
import { inwards, type System } from "../model/system.js";

/** State i goes to place `permutation[i]`. */
export type Permutation = Int32Array;

/** The swings of the seeded pasts, in units of the states, and their distances from the point as shares of the range. */
const TRIALS = [
  { swing: 0.01, shift: 0 },
  { swing: 0.03, shift: 0.0137 },
  { swing: 0.3, shift: 0.171 },
  { swing: 3, shift: 0 },
  { swing: 30, shift: 0 },
  { swing: 1000, shift: 0 },
];
/** Wider swings could make a delay that depends on a state too long to integrate over. */
const WIDEST_WITH_MEMORY = 3;
/** Two rates are equal within this share of their size. Sums in another order differ by far less. */
const EQUAL = 1e-9;

/** x(t) = mean + amplitude cos(frequency t + phase). */
type Wave = Readonly<Record<"mean" | "amplitude" | "frequency" | "phase", number>>;

function waveAt({ mean, amplitude, frequency, phase }: Wave, delay: number, order = 0): number {
  const swing = amplitude * frequency ** order * Math.cos(phase - frequency * delay + (order * Math.PI) / 2);
  return order === 0 ? mean + swing : swing;
}

class WavePast extends ConstantPast {
  constructor(
    private readonly waves: readonly Wave[],
    frequency: number,
  ) {
    super(new Float64Array(0), 1, frequency);
  }

  override read(
    { state, order }: Reading,
    delays: Float64Array,
    _points?: Int32Array,
    higher = 0,
  ): Float64Array {
    return delays.map((delay) => waveAt(this.waves[state], delay, order + higher));
  }
}

/** The right-hand side at time 0. It is NaN where a user's function fails. */
function ratesOn(system: System, value: number, waves: readonly Wave[], frequency: number): Float64Array {
  const { dynamics, n } = system;
  const { memory, inputs } = dynamics;
  const { delays } = system.delaysAt(value);
  const z = Float64Array.from(inputs, ({ state, delay }) => waveAt(waves[state], delays[delay] ?? 0));
  const [p, f] = [system.parametersAt(value), new Float64Array(n)];
  const found = attempt(() => {
    if (memory) memory.evaluate(memory.recall(new WavePast(waves, frequency), 1, z, p), f);
    else if (dynamics.evaluateSeeded) dynamics.evaluateSeeded(1, z, p, f);
    else dynamics.evaluate(1, z, p, f);
    return f;
  });
  return found ?? f.fill(Number.NaN);
}

/** The test of a permutation near a point. `rates` holds the size of the terms in each equation. */
export function invarianceNear(
  system: System,
  { value, state, omega }: HopfPlace,
  units: Float64Array,
  rates: Float64Array,
): (permutation: Permutation) => boolean {
  const random = new Random();
  const { free, positive } = system;
  const trials = TRIALS.filter(({ swing }) => !system.dynamics.memory || swing <= WIDEST_WITH_MEMORY)
    .map(({ swing, shift }) => {
      const waves = Array.from(state, (x, i): Wave => {
        const offset = swing * random.next();
        const mean = positive[i]
          ? (x || swing * units[i]) * Math.exp(Math.asinh(offset))
          : x + offset * units[i];
        const amplitude = positive[i] ? (mean * swing) / (1 + swing) : swing * units[i];
        return {
          mean,
          amplitude,
          frequency: (omega * (2 + random.next())) / 3,
          phase: Math.PI * random.next(),
        };
      });
      const at = free ? value + shift * (free.high - free.low) * inwards(free, value) : value;
      return { at, waves, size: Math.max(1, swing), f: ratesOn(system, at, waves, omega) };
    })
    .filter(({ f }) => f.some(Number.isFinite));
  return (permutation) =>
    trials.length > 0 &&
    trials.every(({ at, waves, size, f }) => {
      const moved = [...waves];
      for (const [i, wave] of waves.entries()) moved[permutation[i]] = wave;
      const image = ratesOn(system, at, moved, omega);
      return f.every((rate, i) =>
        Number.isFinite(rate)
          ? Math.abs(image[permutation[i]] - rate) <= EQUAL * (Math.abs(rate) + size * rates[i])
          : !Number.isFinite(image[permutation[i]]),
      );
    });
}
