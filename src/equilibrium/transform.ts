// The Laplace transform of a kernel, K(λ) = ∫ k(θ) exp(-λθ) dθ, scaled so that ∫ |k| = 1.
// One fixed quadrature rule would make a difference equation of an integral, with false roots at high frequencies. So
// each λ gets a rule that resolves it, and the bound at high frequencies comes from the variation of the kernel.
import { ComputationError } from "../errors.js";
import type { ComplexPair } from "../linalg/vector.js";
import { PANEL_PHASE } from "../model/history/constant-past.js";

/** A quadrature rule with the kernel in its weights. Its delays rise or fall in runs, one for each innermost integral. */
export interface Measure {
  readonly delays: Float64Array;
  readonly weights: Float64Array;
}

/** A measure moved to the Chebyshev points of equal panels, so that a transform needs few exponentials. */
interface Grid {
  readonly start: number;
  readonly width: number;
  readonly weights: Float64Array;
}

/** These many points interpolate exp(λθ) to rounding over a panel. */
const SIZE = 24;
const ANGLES = Array.from({ length: SIZE }, (_, m) => (Math.PI * (m + 0.5)) / SIZE);
const POINTS = ANGLES.map((angle) => Math.sin(angle / 2) ** 2);
const BARYCENTRIC = ANGLES.map((angle, m) => (-1) ** m * Math.sin(angle));
/** Each rule resolves this multiple of the frequency of the one before. */
const LEVEL = 4;
const MAX_PANELS = 20_000;
/** A weight below this share of all is left out. */
const NEGLIGIBLE = 1e-18;
/** The span holds all but this share of the kernel, and is at least this share of its whole length. */
const SPAN = { rest: 3e-3, least: 1 / 6 };
/**
 * The usual cut of an infinite integral serves until exp(-λθ) grows by exp(`usual`) up to it. Further left, the cut is at
 * this `tail`, which serves up to exp(`growth`), if the kernel decays so fast that this is at most `longer` times as far.
 */
const DEEP = { usual: 10, tail: 1e-60, growth: 112, longer: 6 };
/** Allows for the variation that the nodes do not show. */
const SAFETY = 1.2;
/** The heights at which a kernel is clipped, as multiples of its mass times the frequency. */
const CLIPS = [Infinity, 1, 1 / 4, 1 / 16];

/** The transform of a kernel with ∫ |k| = 1. */
export interface Kernel {
  /** The line left of which it cannot be had. */
  readonly abscissa: number;
  at(re: number, im: number, derivative?: number): ComplexPair;
  /** A bound on its size for Re λ ≥ left and |Im λ| ≥ height. */
  bound(left: number, height: number): number;
}

export class Transform implements Kernel {
  /** ∫ |k| before scaling. */
  readonly mass: number;
  /** The delay within which most of the kernel lies. */
  readonly span: number;
  private readonly length: number;
  private readonly grids = new Map<number, Grid>();
  private last?: { re: number; im: number; value: ComplexPair };

  /** `measureAt` gives a rule that resolves a frequency, and leaves out at most a given tail. */
  constructor(private readonly measureAt: (frequency: number, tail?: number) => Measure) {
    const { delays, weights } = measureAt(0);
    this.mass = weights.reduce((sum, weight) => sum + Math.abs(weight), 0);
    this.length = lengthOf({ delays, weights }, NEGLIGIBLE * this.mass);
    let rest = SPAN.rest * this.mass;
    const bulk = [...delays.keys()]
      .sort((a, b) => delays[b] - delays[a])
      .find((k) => {
        rest -= Math.abs(weights[k]);
        return rest < 0;
      });
    this.span = Math.max(delays[bulk ?? 0], SPAN.least * this.length);
  }

  /** The line left of which the transform diverges, or the cut of an infinite integral spoils it. */
  get abscissa(): number {
    const deep = this.measureAt(0, DEEP.tail);
    const length = lengthOf(deep, 0);
    if (length === lengthOf(this.measureAt(0), 0)) return -Infinity;
    const serves = length < DEEP.longer * this.length && deep.weights.every(Number.isFinite);
    return -Math.max(DEEP.usual / this.length, serves ? DEEP.growth / length : 0);
  }

  /** A derivative of the transform. */
  at(re: number, im: number, derivative = 0): ComplexPair {
    if (derivative === 0 && this.last?.re === re && this.last.im === im) return this.last.value;
    const grid = this.gridFor(re, im);
    if (!grid) return [Number.NaN, Number.NaN];
    const { start, width, weights } = grid;
    const wave = (delay: number): ComplexPair => {
      const size = Math.exp(-re * delay);
      return [size * Math.cos(im * delay), -size * Math.sin(im * delay)];
    };
    const waves = POINTS.map((point) => wave(start + width * point));
    const [stepRe, stepIm] = wave(width);
    let [sumRe, sumIm] = [0, 0];
    for (let panel = weights.length / SIZE - 1; panel >= 0; panel--) {
      [sumRe, sumIm] = [sumRe * stepRe - sumIm * stepIm, sumRe * stepIm + sumIm * stepRe];
      for (let m = 0; m < SIZE; m++) {
        let weight = weights[panel * SIZE + m];
        if (derivative > 0) weight *= (-start - width * (panel + POINTS[m])) ** derivative;
        sumRe += weight * waves[m][0];
        sumIm += weight * waves[m][1];
      }
    }
    if (derivative === 0) this.last = { re, im, value: [sumRe, sumIm] };
    return [sumRe, sumIm];
  }

  /**
   * A bound on |K(λ)| for Re λ ≥ left and |Im λ| ≥ height. The kernel is clipped: what sticks out counts in full, and
   * integration by parts bounds the rest by its variation over the frequency.
   */
  bound(left: number, height: number): number {
    const { delays, weights } = this.measureAt(this.frequencyFor(Math.max(0, -left)), this.tailFor(left));
    const masses = weights.map((weight, k) => weight && (weight * Math.exp(-left * delays[k])) / this.mass);
    const mass = masses.reduce((sum, own) => sum + Math.abs(own), 0);
    if (!(mass < Infinity)) throw new ComputationError("an integral of the model has no transform there");
    let least = mass;
    for (const clip of height > 0 ? CLIPS : []) {
      const highest = clip * mass * height;
      let [above, variation, before] = [0, 0, 0];
      for (let k = 0; k < masses.length; k++) {
        const [behind, ahead] = [delays[k] - delays[k - 1], delays[k + 1] - delays[k]];
        // Where one run ends and the next begins, the longer gap is the way back.
        const turns = !(behind * ahead >= 0);
        const width = turns
          ? Math.min(Math.abs(behind) || Infinity, Math.abs(ahead) || Infinity)
          : Math.abs(behind + ahead) / 2;
        const density = Math.max(-highest, Math.min(highest, masses[k] / width || 0));
        above += Math.abs(masses[k] - density * width);
        variation += turns ? Math.abs(before) + 2 * Math.abs(density) : Math.abs(density - before);
        before = turns ? 0 : density;
      }
      const bound = SAFETY * (above + variation / height);
      if (bound < least) least = bound;
    }
    return least;
  }

  private frequencyFor(size: number): number {
    const first = PANEL_PHASE / this.length;
    return size <= first ? first : first * LEVEL ** Math.ceil(Math.log(size / first) / Math.log(LEVEL));
  }

  private tailFor(re: number): number | undefined {
    return -re * this.length > DEEP.usual ? DEEP.tail : undefined;
  }

  /** Nothing, if λ is too large. */
  private gridFor(re: number, im: number): Grid | undefined {
    const [frequency, tail] = [this.frequencyFor(Math.hypot(re, im)), this.tailFor(re)];
    if (!(frequency * this.length < MAX_PANELS * PANEL_PHASE)) return undefined;
    const key = tail ? -frequency : frequency;
    const grid =
      this.grids.get(key) ??
      gridOf(this.measureAt(frequency, tail), frequency, this.mass, tail ? 0 : NEGLIGIBLE);
    this.grids.set(key, grid);
    return grid;
  }
}

/** The longest delay with a weight above the least. */
function lengthOf({ delays, weights }: Measure, least: number): number {
  return delays.reduce((most, delay, k) => (Math.abs(weights[k]) > least ? Math.max(most, delay) : most), 0);
}

function gridOf({ delays, weights }: Measure, frequency: number, mass: number, negligible: number): Grid {
  const kept = [...delays.keys()].filter((k) => Math.abs(weights[k]) > negligible * mass);
  const start = kept.reduce((least, k) => Math.min(least, delays[k]), Infinity);
  const width = PANEL_PHASE / frequency;
  const panelOf = (k: number): number => Math.floor((delays[k] - start) / width);
  const grid = new Float64Array(SIZE * (1 + kept.reduce((most, k) => Math.max(most, panelOf(k)), 0)));
  const shares = new Float64Array(SIZE);
  for (const k of kept) {
    const x = (delays[k] - start) / width - panelOf(k);
    let total = 0;
    for (let m = 0; m < SIZE; m++) {
      shares[m] = BARYCENTRIC[m] / (x - POINTS[m] || Number.EPSILON ** 2);
      total += shares[m];
    }
    for (let m = 0, at = panelOf(k) * SIZE; m < SIZE; m++)
      grid[at + m] += (weights[k] * shares[m]) / (total * mass);
  }
  return { start, width, weights: grid };
}
