// Perturbations of a solution, kept orthogonal (Benettin's method), so that the k-th grows with the k-th Lyapunov exponent.
// Each is a whole piece of history. Their inner product takes the present and the last delay, whose older part fades out.
import { Random } from "../linalg/random.js";
import { addScaled, dot, scale } from "../linalg/vector.js";
import { GrowthRates } from "./growth-rates.js";
import type { Trial, Unknown } from "./method.js";
import { STAGES } from "./radau.js";
import { type Piece, Track } from "./track.js";

const TOLERANCE = 1e-5;
/** Unless exponents are asked for, a perturbation that has shrunk by exp of this is dropped: so fast a decay would take all the time. */
const FORGOTTEN = -2000;
/** The size of a perturbation is kept within this factor of 1, far from overflow. */
const RESCALED = 1e20;
/** Sizes are measured at least `perRun` times. Otherwise that is done `perDelay` times in a delay, or for one perturbation after so many `steps`. */
const MEASURED = { perRun: 256, perDelay: 8, steps: 32 };
/** Between two measurements, a perturbation should keep this share of its size outside the ones before it. */
const KEPT = 0.2;
/** One that loses all but this share at once has no part of its own left, but for the error of the steps. */
const COLLAPSED = 1e-5;
/** Within the last delay, the history is sampled at so many times, and at so many more for each perturbation. */
const HISTORY_SAMPLES = { least: 16, each: 4 };
/** Several perturbations keep this multiple of the longest delay so far, since each is changed over all its length. */
const KEPT_REACH = 2;
/** With more states than this, it pays to keep the sizes of pieces. */
const FEW_STATES = 6;

export class Perturbations {
  readonly list: Unknown[];
  readonly rates: GrowthRates;
  /** Why some have been dropped, and whether that is because they vanish in finite time. */
  loss?: { readonly reason: string; readonly vanished: boolean };
  /** The history of each is a sum of seeded waves, with these weights. */
  private readonly weights: Float64Array[];
  /** The size of each at the last measurement, and the logarithm of the growth of the first. */
  private readonly norms: number[] = [];
  /** The size of a lone perturbation at the nodes of its pieces. With many states, to find that at each measurement would be slow. */
  private nodeSizes = new WeakMap<Piece, Float64Array>();
  private growth = 0;
  private last = { time: 0, steps: 0, interval: 1 };

  /** They perturb the `solution`, whose run ends at the time `end`. `asked` says that the user wants their exponents. */
  constructor(
    private readonly solution: Track,
    private readonly sizes: Float64Array,
    private readonly end: number,
    count: number,
    private readonly asked: boolean,
  ) {
    const { basis, memory, n } = solution;
    const random = new Random();
    // A wave in every state has a share of any mode.
    const waves = Array.from({ length: count }, (_, k) => {
      const [offsets, phases] = [random.vector(n), random.vector(n)];
      const frequency = (2 + Math.PI * k) / (memory || 1);
      return (t: number, i: number): number =>
        sizes[i] * (offsets[i] + Math.sin(3 * phases[i] + frequency * t));
    });
    const measure = (values: Float64Array, units: Float64Array): void => {
      let level = Number.MIN_VALUE;
      for (let i = 0; i < n; i++) {
        let largest = 0;
        for (let k = i; k < values.length; k += n) largest = Math.max(largest, Math.abs(values[k]));
        level = Math.max(level, largest / sizes[i]);
      }
      for (let i = 0; i < n; i++) units[i] = level * sizes[i];
    };
    this.weights = waves.map((_, k) => new Float64Array(k + 1).fill(1, k));
    this.list = this.weights.map((weights) => {
      const historyOf = (t: number, i: number): number => {
        let sum = 0;
        for (let k = 0; k < weights.length; k++) sum += weights[k] * waves[k](t, i);
        return sum;
      };
      const history = (t: number): Float64Array => sizes.map((_, i) => historyOf(t, i));
      return {
        track: new Track(basis, n, history, memory, "smooth"),
        start: history(0),
        tolerance: TOLERANCE,
        measure,
      };
    });
    this.rates = new GrowthRates(count, end, TOLERANCE);
  }

  /** Gives up the perturbations from the k-th on. */
  drop(k: number, reason: string, vanished = false): void {
    if (k >= this.list.length) return;
    this.list.length = k;
    this.rates.truncate(k);
    this.loss = { reason, vanished };
  }

  /** Moves each to the end of its step. */
  advance(changes: readonly Trial[]): void {
    const { n, reach } = this.solution;
    this.list.forEach(({ track, start }, k) => {
      track.reachBack(reach);
      track.add(changes[k]);
      for (let i = 0; i < n; i++) start[i] = changes[k].values[STAGES * n + i];
    });
  }

  /** Adds to each its multiple of a jump. */
  jump(jump: Float64Array, multiples: readonly number[]): void {
    for (const [k, { start }] of this.list.entries()) addScaled(start, multiples[k], jump);
  }

  /** Makes them orthogonal and notes their growth, if that is due at the time t. */
  measure(t: number): void {
    const { list, norms, last, solution } = this;
    const due =
      ++last.steps >= last.interval || t - last.time >= this.end / MEASURED.perRun || t === this.end;
    if (!due || list.length === 0) return;
    const window = solution.memory || solution.reach;
    const samples = list.map((unknown) => this.sample(unknown, t, window));
    const logs: number[] = [];
    let kept = 1;
    for (let k = 0; k < list.length; k++) {
      const whole = Math.sqrt(dot(samples[k], samples[k]));
      if (list.length > 1) list[k].track.forget(t - KEPT_REACH * Math.max(window, solution.reach));
      for (let j = 0; j < k; j++) {
        const share = -dot(samples[k], samples[j]) / dot(samples[j], samples[j]);
        addScaled(samples[k], share, samples[j]);
        this.addMultiple(k, share, j);
      }
      const norm = Math.sqrt(dot(samples[k], samples[k]));
      const before = norms[k] ?? norm;
      if (!(norm > (k > 0 ? COLLAPSED * before : 0))) {
        this.drop(k, `all ${k > 0 ? "further " : ""}perturbations vanish in finite time`, true);
        break;
      }
      kept = Math.min(kept, norm / whole);
      logs.push(Math.log(norm / before));
      norms[k] = norm;
    }
    for (let k = 0; k < list.length; k++)
      if (norms[k] > RESCALED || norms[k] < 1 / RESCALED) this.rescale(k, 1 / norms[k]);
    this.rates.add(last.time, t, logs);
    this.growth += logs[0];
    if (this.growth < FORGOTTEN && !this.asked) this.drop(0, "perturbations decay too fast to follow");
    const longest = Math.max(
      this.asked ? 1 : MEASURED.steps,
      solution.since(t - window).length / MEASURED.perDelay,
    );
    const interval = kept < KEPT ? last.steps / 2 : Math.min(longest, 2 * last.interval);
    this.last = { time: t, steps: 0, interval: Math.max(1, interval) };
  }

  /** Values of a perturbation, weighted so that the sum of their squares is the square of its size. */
  private sample({ track, start }: Unknown, t: number, window: number): Float64Array {
    const { sizes } = this;
    const { n, basis } = track;
    const pieces = window > 0 ? track.since(t - window) : [];
    const early = t < window && this.weights.length > 1;
    const count = early ? HISTORY_SAMPLES.least + HISTORY_SAMPLES.each * this.weights.length : 0;
    const lone = this.weights.length === 1 && n > FEW_STATES;
    const samples = new Float64Array(n * (1 + count) + pieces.length * STAGES * (lone ? 1 : n));
    let at = 0;
    const add = (values: Float64Array, from: number, weight: number): void => {
      const factor = Math.sqrt(weight);
      for (let i = 0; i < n; i++) samples[at++] = (factor * values[from + i]) / sizes[i];
    };
    const density = (time: number): number => Math.max(0, 1 - (t - time) / window) ** 2 / window;
    add(start, 0, 1);
    for (const piece of pieces) {
      const { start: first, length, values } = piece;
      const own = lone ? this.sizesOf(piece) : undefined;
      for (let j = 1; j <= STAGES; j++) {
        const weight = length * basis.spectrum[j] * density(first + length * basis.nodes[j]);
        if (own) samples[at++] = Math.sqrt(weight) * own[j];
        else add(values, j * n, weight);
      }
    }
    for (let j = 0; j < count; j++) {
      const time = ((t - window) * (j + 0.5)) / count;
      add(track.historyAt(time), 0, ((window - t) / count) * density(time));
    }
    return samples;
  }

  private sizesOf(piece: Piece): Float64Array {
    let own = this.nodeSizes.get(piece);
    if (own) return own;
    const { sizes } = this;
    const { values } = piece;
    own = new Float64Array(STAGES + 1);
    for (let j = 1; j <= STAGES; j++) {
      let sum = 0;
      for (let i = 0; i < sizes.length; i++) sum += (values[j * sizes.length + i] / sizes[i]) ** 2;
      own[j] = Math.sqrt(sum);
    }
    this.nodeSizes.set(piece, own);
    return own;
  }

  private addMultiple(k: number, share: number, j: number): void {
    const [own, other] = [this.list[k], this.list[j]];
    own.track.addMultiple(share, other.track);
    addScaled(own.start, share, other.start);
    addScaled(this.weights[k].subarray(0, j + 1), share, this.weights[j]);
  }

  private rescale(k: number, factor: number): void {
    this.list[k].track.rescale(factor);
    scale(this.list[k].start, factor);
    scale(this.weights[k], factor);
    this.norms[k] *= factor;
    this.nodeSizes = new WeakMap();
  }
}
