// An L-stable method damps every mode that is fast for its step, a growing one too, and while that mode is small the error
// estimate does not see it. So steps are bounded by the unstable roots λ of the linearisation, frozen at the end of a step.
// With very many delays, a bound on those roots stands in for them.
import { Linearisation } from "../equilibrium/linearisation.js";
import { Spectrum } from "../equilibrium/spectrum.js";
import { attempt } from "../errors.js";
import { allFinite, type ComplexPair, modulus } from "../linalg/vector.js";
import { lazy } from "../model/generate.js";
import type { System } from "../model/system.js";
import { frozenAt } from "./frozen-time.js";
import { GrowthBounds } from "./growth-bounds.js";
import { hasManyDelays, isLarge } from "./many-delays.js";
import { EXTRAPOLATED, type Method } from "./method.js";
import type { Piece } from "./track.js";

/** Up to this h |λ|, a step gets the growth of a mode right to about 1e-4. */
const RESOLVED = 4;
/** Beyond this h |λ|, the damping of the method shows. The gap to `RESOLVED` leaves room for roots to move. */
const TOO_LONG = 6;
/** Such a step is taken again if it may have damped more growth than exp of this. Near the onset, a long step loses little. */
const HIDDEN = 0.1;
/** Damped growth of over exp of this, in steps whose roots were not computed, is worth a warning. */
const OVERLOOKED = 5;
/** The work of finding the roots, in steps: of an ordinary equation, and the least of one with a delay in a feedback loop. */
const SEARCH_COST = { ordinary: 4, delayed: 15 };
/** The share of the work of the steps that searches for roots may add. */
const SEARCH_SHARE = 0.05;
/** Beyond that share, searches are spread evenly over the run: as many as cost `steps` of a small model, within limits. */
const SPREAD = { steps: 4000, fewest: 8, most: 128 };
/** From about this number of states on, the work of a step grows with its cube. */
const SMALL_MODEL = 20;
/** In a large model, a search takes this `multiple` of the usual work. The bound stands in for the roots until it has limited so many `steps`. */
const LARGE_SEARCH = { multiple: 20, steps: 300 };

export class GrowingModes {
  /** The longest step that resolves the unstable roots last found. */
  longestStep = Infinity;
  /** The first span of time in which steps may have damped much growth before its root was found. */
  overlooked?: [from: number, to: number];
  private roots: ComplexPair[] = [];
  /** The Jacobian that the roots belong to, and the work of finding them. */
  private entries?: Float64Array;
  private cost = 0;
  /** The end of the last step that is known to hide nothing. */
  private examined = 0;
  /** The time of the last search, and the number of steps since then. */
  private searched = 0;
  private skipped = 0;
  /** The end of the step last refused. Up to there every step is examined, so that they close in on the onset. */
  private refusedEnd = 0;
  /** The number of steps that were about as long as the bound allows. */
  private limited = 0;
  private readonly bounds: GrowthBounds;
  /** Whether the model has neither history functionals nor algebraic states. */
  private readonly plain: boolean;

  /** `sizes` are typical of the states, and the run ends at the time `end`. */
  constructor(
    private readonly system: System,
    private readonly sizes: Float64Array,
    private readonly end: number,
  ) {
    this.bounds = new GrowthBounds(system.dynamics, sizes);
    this.plain = !system.dynamics.memory && !system.dynamics.algebraic.includes(true);
  }

  /** Whether a step may stand. If not, it is too long for a mode that grows. `method` has just found it. */
  admits(step: Piece, method: Method): boolean {
    const { start, length } = step;
    if (!this.plain && hasManyDelays(this.system)) return true;
    const closingIn = start < this.refusedEnd;
    const due = closingIn || this.isDue(start + length);
    this.skipped++;
    // With history functionals, even the bound costs as much as a step.
    if (!due && (this.longestStep === Infinity || !this.plain)) return true;
    const entries = method.lastJacobian?.();
    const linearised = lazy(() => this.frozen(step, method.lastInputs()));
    const bound = entries ? this.boundOf(step, entries) : boundOfTerms(linearised());
    const short = length * bound <= RESOLVED;
    const affordable = entries && isLarge(this.system) && this.limited < LARGE_SEARCH.steps;
    if (affordable || hasManyDelays(this.system)) {
      if (length * bound > RESOLVED / 2) this.limited++;
      if (short) this.examined = start + length;
      this.longestStep = RESOLVED / bound;
      return length * bound <= TOO_LONG;
    }
    if (!due || (short && !closingIn)) {
      // The bound is cheap, and lifts the limit of roots that are no longer there.
      this.longestStep = Math.max(this.longestStep, RESOLVED / bound);
      if (short) this.examined = start + length;
      if (!this.plain) [this.searched, this.skipped, this.cost] = [start + length, 0, SEARCH_COST.delayed];
      return true;
    }
    if (bound > 0) this.findRoots(linearised());
    else [this.roots, this.entries] = [[], undefined];
    if (this.roots.some((root) => length * modulus(root) > TOO_LONG && length * root[0] > HIDDEN)) {
      this.refusedEnd = start + length;
      return false;
    }
    this.longestStep = RESOLVED / Math.max(0, ...this.roots.map(modulus));
    if (closingIn) {
      const refusedLength = this.refusedEnd - start;
      const damped = this.roots.filter((root) => refusedLength * modulus(root) > TOO_LONG);
      if (damped.some(([re]) => re * (start - this.examined) > OVERLOOKED))
        this.overlooked ??= [this.examined, start];
      if (damped.length > 0) this.refusedEnd = 0;
    }
    [this.examined, this.searched, this.skipped] = [start + length, start + length, 0];
    return true;
  }

  private isDue(t: number): boolean {
    const affordable = SPREAD.steps / (this.cost * (1 + (this.system.n / SMALL_MODEL) ** 3));
    const searches = Math.min(SPREAD.most, Math.max(SPREAD.fewest, affordable));
    return this.skipped * SEARCH_SHARE >= this.cost || t - this.searched >= this.end / searches;
  }

  private frozen(step: Piece, inputs: Float64Array): Linearisation {
    const system = frozenAt(this.system, step.start + step.length);
    const here = new Linearisation(system, inputs.subarray(0, system.n), system.startValue, inputs);
    this.omitResting(step, here.entries);
    return here;
  }

  /** A state that does not move at all holds no trace of a mode, so its equation is left out. */
  private omitResting({ values }: Piece, entries: Float64Array): void {
    const { n, dynamics } = this.system;
    let resting: Uint8Array | undefined;
    for (let i = 0; i < n; i++) {
      let k = i + n;
      while (k < values.length && values[k] === values[i]) k += n;
      if (k < values.length) continue;
      resting ??= new Uint8Array(n);
      resting[i] = 1;
    }
    for (let e = 0; resting && e < entries.length; e++) if (resting[dynamics.rows[e]]) entries[e] = 0;
  }

  /** A bound that leaves room for the next step to grow is as good as any. */
  private boundOf(step: Piece, entries: Float64Array): number {
    this.omitResting(step, entries);
    return allFinite(entries) ? this.bounds.modulus(entries, RESOLVED / (EXTRAPOLATED * step.length)) : 0;
  }

  /** The size of an entry of the Jacobian, with each state in units of its own size. */
  private scaled(entry: number, e: number): number {
    const { rows, columns, inputs } = this.system.dynamics;
    return (Math.abs(entry) * this.sizes[inputs[columns[e]].state]) / this.sizes[rows[e]];
  }

  /** Only roots that grow by a factor e within the run count, and so does only a change that can move one as far. */
  private findRoots(here: Linearisation): void {
    const { entries: known, end } = this;
    if (known && here.entries.every((entry, e) => this.scaled(entry - known[e], e) * end < HIDDEN)) return;
    const spectrum = attempt(() => new Spectrum(here));
    if (!spectrum) return;
    // If the search fails, the roots found before are the best that is known.
    this.roots = attempt(() => spectrum.rightOf(1 / end, this.roots)) ?? this.roots;
    this.entries = here.entries;
    this.cost =
      spectrum.longestDelay > 0
        ? SEARCH_COST.delayed + spectrum.waves(1 / end) + this.roots.length ** 2
        : SEARCH_COST.ordinary;
    if (this.plain && isLarge(this.system)) this.cost *= LARGE_SEARCH.multiple;
  }
}

/** A bound on |λ| right of the axis for any kind of equation. It is 0 where the roots cannot be listed, so none is sought. */
function boundOfTerms(here: Linearisation): number {
  if (!here.finite) return 0;
  const bound = attempt(() => {
    const spectrum = new Spectrum(here);
    if (!spectrum.countable) return 0;
    return spectrum.rate + (spectrum.longestDelay && spectrum.waves(0) / spectrum.longestDelay);
  });
  return bound ?? 0;
}
