// The linearised equations of an orbit for solutions with y(t + T) = μ y(t), reduced to the histories at the starts of its
// segments as in `PeriodicSolver`. At a multiplier they are singular. A seeded border then makes them regular, and its
// unknown is the product of the right side with the adjoint eigenfunction, up to a factor.
import { ComputationError } from "../errors.js";
import { CyclicLu } from "../linalg/cyclic.js";
import { Gmres } from "../linalg/gmres.js";
import { heap, kernels } from "../linalg/heap.js";
import { Random } from "../linalg/random.js";
import { type ComplexPair, modulus, polar, quotient, times } from "../linalg/vector.js";
import { paysToEliminate } from "./periodic-solver.js";
import type { Shooting } from "./shooting.js";

/** The real part of a vector and, unless μ is real, its imaginary part. */
export type Parts = readonly Float64Array[];

export interface Mode {
  readonly multiplier: ComplexPair;
  readonly profile: Parts;
}

export interface Eigenfunction extends Mode {
  /** The change of log μ with which the equations still have a solution when a small residual is added. A `rough` one has a few digits. */
  shift(residual: Parts, rough?: boolean): ComplexPair;
}

/** The relative residuals after each pass of GMRES. It may stall in rounding, so the second starts from the true residual. */
const PASSES = { full: [2e-6, 1e-11], rough: [1e-3] };
/** Newton's method for a multiplier has converged after a step below `last`. One above `longest` leads to another multiplier. */
const NEWTON = { steps: 5, last: 1e-7, longest: 0.05 };
/** The step of a central difference in log μ, over the periods that a history spans. */
const DIFFERENCE = 1e-5;

/** A vector lists the unknown of the border, if there is one, and then the parts of the history of each segment. */
class QuasiPeriodicSolver {
  readonly size: number;
  private readonly border: number;
  private readonly sizes: number[] = [];
  private readonly starts: number[] = [];
  /** The row and the column of the border, for each part. */
  private readonly seeds: number[];
  private readonly gmres: Gmres;

  constructor(
    private readonly shooting: Shooting,
    readonly multiplier: ComplexPair,
    private readonly parts: number,
    bordered: boolean,
  ) {
    const { cuts, segments, collocation } = shooting;
    const { sizes, starts } = this;
    this.border = bordered ? parts : 0;
    this.size = this.border;
    for (let s = 0; s < segments; s++) {
      starts.push(this.size);
      sizes.push(kernels.periodicSize(collocation.job, cuts[s]));
      this.size += parts * sizes[s];
    }
    const { size, border } = this;
    this.seeds = Array.from({ length: border }, (_, part) => {
      const seed = heap.zeros(size);
      const random = new Random();
      sizes.forEach((own, s) => {
        heap.doubles.set(random.vector(own), seed + starts[s] + part * own);
      });
      kernels.scaleInto(seed, size ** -0.5, seed, size);
      return seed;
    });
    const blocks = sizes.map((own) => parts * own);
    const lu = paysToEliminate(shooting, blocks)
      ? new CyclicLu({
          sizes: blocks,
          columns: this.seeds,
          apply: (s, x, out) => {
            this.seeds.forEach((seed, k) => {
              heap.doubles[out + k] = kernels.innerProduct(seed + starts[s], x, blocks[s]);
            });
            this.shoot(s, x, out + border, multiplier);
          },
        })
      : undefined;
    this.gmres = new Gmres(
      size,
      (x, out) => this.apply(x, out),
      lu?.regular ? (x) => lu.solve(x) : undefined,
    );
  }

  /** Overwrites a right side with the solution, and gives the unknown of the border. */
  solve(x: number, rough = false): ComplexPair {
    const { size } = this;
    const [rightSide, change] = [heap.put(heap.read(x, size)), heap.allocate(size)];
    const length = Math.sqrt(kernels.innerProduct(x, x, size));
    heap.doubles.fill(0, x, x + size);
    for (const tolerance of rough ? PASSES.rough : PASSES.full) {
      this.apply(x, change);
      kernels.addTo(change, -1, rightSide, size);
      if (!this.gmres.solve(change, 0, length * tolerance))
        throw new ComputationError("the linear solver does not converge");
      kernels.addTo(x, -1, change, size);
    }
    return [heap.doubles[x], this.parts > 1 ? heap.doubles[x + 1] : 0];
  }

  /** The right side whose solution cancels a residual. */
  rightSide(residual: Parts): number {
    const out = heap.allocate(this.size);
    heap.scoped(() => {
      const forcing = residual.map((part) => heap.put(part));
      this.mismatch(heap.zeros(this.size), out, this.multiplier, forcing);
    });
    return out;
  }

  /** The derivative of the mismatch of x by log μ. */
  derivative(x: number): number {
    const { size, shooting } = this;
    const step = DIFFERENCE / (1 - shooting.earliest(0) / shooting.collocation.mesh.nodes);
    const [ahead, behind] = [step, -step].map((h) => {
      const out = heap.allocate(size);
      this.mismatch(x, out, times(this.multiplier, [Math.exp(h), 0]));
      return out;
    });
    kernels.addTo(ahead, -1, behind, size);
    kernels.scaleInto(ahead, 0.5 / step, ahead, size);
    return ahead;
  }

  /** Adds a complex multiple of the histories of y to those of x. */
  add(x: number, [re, im]: ComplexPair, y: number): void {
    kernels.addTo(x, re, y, this.size);
    for (let s = 0; this.parts > 1 && s < this.sizes.length; s++) {
      const [start, own] = [this.starts[s], this.sizes[s]];
      kernels.addTo(x + start, -im, y + start + own, own);
      kernels.addTo(x + start + own, im, y + start, own);
    }
  }

  /** The solution from the histories x, which cancels a residual if one is given. */
  modeOf(x: number, multiplier: ComplexPair, residual: Parts = []): Mode {
    const { n, length } = this.shooting.collocation.mesh;
    const profile = heap.scoped(() => {
      const places = Array.from({ length: this.parts }, () => heap.allocate(length));
      const forcing = residual.map((part) => heap.put(part.map((entry) => -entry)));
      this.mismatch(x, heap.allocate(this.size), multiplier, forcing, places);
      return places.map((place) => heap.read(place, length));
    });
    for (let i = 0, last = length - n; i < n; i++, last++) {
      const first = quotient([profile[0][last], profile[1]?.[last] ?? 0], multiplier);
      for (const [k, part] of profile.entries()) part[i] = first[k];
    }
    return { multiplier, profile };
  }

  private apply(x: number, out: number): void {
    this.mismatch(x, out, this.multiplier);
    this.seeds.forEach((seed, k) => {
      kernels.addTo(out, heap.doubles[x + k], seed, this.size);
      heap.doubles[out + k] = kernels.innerProduct(seed, x, this.size);
    });
  }

  /** Writes by how much each history of x differs from the end of the segment before. */
  private mismatch(
    x: number,
    out: number,
    multiplier: ComplexPair,
    forcing?: number[],
    profile?: number[],
  ): void {
    const { starts, size } = this;
    starts.forEach((start, s) => {
      this.shoot(s, x + start, out + starts[(s + 1) % starts.length], multiplier, forcing, profile);
    });
    heap.doubles.fill(0, out, out + this.border);
    kernels.scaleInto(out, -1, out, size);
    kernels.addTo(out + this.border, 1, x + this.border, size - this.border);
  }

  /** From the history x of a segment to that of the next, which after the last one lies a period back. */
  private shoot(
    s: number,
    x: number,
    out: number,
    multiplier: ComplexPair,
    forcing: number[] = [],
    profile: number[] = [],
  ): void {
    const { parts, sizes } = this;
    const { cuts, collocation } = this.shooting;
    const [re, im] = quotient([1, 0], multiplier);
    const [own, next] = [sizes[s], sizes[(s + 1) % sizes.length]];
    for (let k = 0; k < parts; k++) {
      // The imaginary part of x + iy is the real part of y - ix.
      const [first, second] = [x + k * own, x + (parts - 1 - k) * own];
      kernels.shootQuasiPeriodic(
        collocation.job,
        cuts[s],
        cuts[s + 1],
        first,
        second,
        1 - 2 * k,
        re,
        im,
        forcing[k] ?? 0,
        out + k * next,
        profile[k] ?? 0,
      );
    }
    const { doubles } = heap;
    for (let at = out; s === sizes.length - 1 && at < out + next; at++) {
      const a = doubles[at];
      const b = parts > 1 ? doubles[at + next] : 0;
      doubles[at] = a * re - b * im;
      if (parts > 1) doubles[at + next] = a * im + b * re;
    }
  }
}

/** The solution that cancels a residual, for a μ that is no multiplier. */
export function responseTo(shooting: Shooting, multiplier: ComplexPair, residual: Parts): Mode {
  const solver = new QuasiPeriodicSolver(shooting, multiplier, residual.length, false);
  const x = solver.rightSide(residual);
  solver.solve(x);
  return solver.modeOf(x, multiplier, residual);
}

/** The eigenfunction of the simple multiplier next to a guess. */
export function eigenfunctionAt(shooting: Shooting, guess: ComplexPair): Eigenfunction {
  for (let step = 0, multiplier = guess; step < NEWTON.steps; step++) {
    const solver = new QuasiPeriodicSolver(shooting, multiplier, guess[1] === 0 ? 1 : 2, true);
    const x = heap.zeros(solver.size);
    heap.doubles[x] = 1;
    const miss = solver.solve(x);
    const change = solver.derivative(x);
    const slope = solver.solve(change);
    const move = quotient(miss, slope);
    if (!(modulus(move) < NEWTON.longest)) break;
    multiplier = times(multiplier, polar(Math.exp(move[0]), move[1]));
    if (modulus(move) > NEWTON.last) continue;
    solver.add(x, [-move[0], -move[1]], change);
    return {
      ...solver.modeOf(x, multiplier),
      shift: (residual, rough) => quotient(solver.solve(solver.rightSide(residual), rough), slope),
    };
  }
  throw new ComputationError("the critical multiplier is not simple");
}
