// An L-stable method damps every mode that is fast for its step, a growing one too, and while that mode is small the error
// estimate does not see it. So steps are bounded by the unstable roots λ of the linearisation, frozen at the end of a step.
// With very many delays, a bound on those roots stands in for them.
import { Linearisation } from "../equilibrium/linearisation.js";
import { Spectrum } from "../equilibrium/spectrum.js";
import { attempt } from "../errors.js";
import { type ComplexPair, modulus } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { frozenAt } from "./frozen-time.js";
import { hasManyDelays } from "./many-delays.js";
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
  private readonly radii: Float64Array;
  /** Whether the model has neither history functionals nor algebraic states. */
  private readonly plain: boolean;

  /** `sizes` are typical of the states, and the run ends at the time `end`. */
  constructor(
    private readonly system: System,
    private readonly sizes: Float64Array,
    private readonly end: number,
  ) {
    this.radii = new Float64Array(system.n);
    this.plain = !system.dynamics.memory && !system.dynamics.algebraic.includes(true);
  }

  /** Whether a step may stand. If not, it is too long for a mode that grows. `inputs` gives those of f at its end. */
  admits(step: Piece, inputs: () => Float64Array): boolean {
    const { start, length } = step;
    if (!this.plain && hasManyDelays(this.system)) return true;
    const closingIn = start < this.refusedEnd;
    const due = closingIn || this.isDue(start + length);
    this.skipped++;
    // With history functionals, even the bound costs as much as a step.
    if (!due && (this.longestStep === Infinity || !this.plain)) return true;
    const here = this.frozen(step, inputs());
    const bound = !here.finite ? 0 : this.plain ? this.modulusBound(here.entries) : boundOfTerms(here);
    const short = length * bound <= RESOLVED;
    if (hasManyDelays(this.system)) {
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
    if (bound > 0) this.findRoots(here);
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

  /** A state that does not move at all holds no trace of a mode, so its equation is left out. */
  private frozen({ start, length, values }: Piece, inputs: Float64Array): Linearisation {
    const system = frozenAt(this.system, start + length);
    const { n, dynamics, startValue } = system;
    const here = new Linearisation(system, inputs.subarray(0, n), startValue, inputs);
    for (let e = 0; e < dynamics.rows.length; e++) {
      const row = dynamics.rows[e];
      let k = row + n;
      while (k < values.length && values[k] === values[row]) k += n;
      if (k >= values.length) here.entries[e] = 0;
    }
    return here;
  }

  /** A bound on |λ| right of the imaginary axis, from Gershgorin's discs. The first n entries are their centres. */
  private modulusBound(entries: Float64Array): number {
    const { radii } = this;
    const { n, dynamics } = this.system;
    radii.fill(0);
    for (let e = n; e < entries.length; e++) radii[dynamics.rows[e]] += this.scaled(entries[e], e);
    let bound = 0;
    for (let i = 0; i < n; i++) {
      const [centre, radius] = [entries[i], radii[i]];
      if (centre + radius > 0)
        bound = Math.max(bound, centre < 0 ? Math.sqrt(radius ** 2 - centre ** 2) : centre + radius);
    }
    return bound;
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
  }
}

/** A bound on |λ| right of the axis for any kind of equation. It is 0 where the roots cannot be listed, so none is sought. */
function boundOfTerms(here: Linearisation): number {
  const bound = attempt(() => {
    const spectrum = new Spectrum(here);
    if (!spectrum.countable) return 0;
    return spectrum.rate + (spectrum.longestDelay && spectrum.waves(0) / spectrum.longestDelay);
  });
  return bound ?? 0;
}
