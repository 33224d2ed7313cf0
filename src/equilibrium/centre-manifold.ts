// Normal forms on a centre manifold with simple roots iω_j, from the homological equation (Coullet and Spiegel 1983).
// With w_j' = iω_j w_j + Σ g_{j,α} w^α and the history H = Σ h_α(θ) w^α, each h_α is exp(iνθ) times a polynomial, ν = α·ω:
//   h_α' = iν h_α + Σ γ_j g_{j,β} h_γ over γ = α - β + e_j,    h_α'(0) = L h_α + (the terms of f(H) in w^α).
import type { ComplexVector } from "../linalg/complex-lu.js";
import type { ComplexPair } from "../linalg/vector.js";
import { HigherTerms } from "./higher-terms.js";
import type { Linearisation } from "./linearisation.js";
import { addMultiple, complexOf, conjugate, lengthOf, Pencil, rescaled, times } from "./pencil.js";

type Index = readonly number[];

/** The degree of the second Lyapunov coefficient. */
const HIGHEST_ORDER = 5;

/** exp(iνθ) Σ_k θ^k polynomial[k], in scaled states. */
export interface History {
  readonly frequency: number;
  readonly polynomial: readonly ComplexVector[];
}

const degreeOf = (index: Index): number => index.reduce((a, b) => a + b);
const less = (a: Index, b: Index): Index => a.map((x, k) => x - b[k]);

/** The indices from 0 up to one, entry by entry, in lexical order. */
function upTo(index: Index): Index[] {
  return index.reduce<Index[]>(
    (all, most) => all.flatMap((head) => Array.from({ length: most + 1 }, (_, k) => [...head, k])),
    [[]],
  );
}

/** The ways to write an index as a sum of the candidates, each way once. */
function partitions(index: Index, candidates: readonly Index[]): Index[][] {
  if (degreeOf(index) === 0) return [[]];
  return candidates.flatMap((part, k) => {
    const rest = less(index, part);
    return rest.some((x) => x < 0)
      ? []
      : partitions(rest, candidates.slice(k)).map((tail) => [part, ...tail]);
  });
}

/** The linear and nonlinear parts of a model at an equilibrium, acting on histories. */
export class Expansion {
  readonly pencil: Pencil;
  readonly precision: number;
  private readonly units: Float64Array;
  private readonly terms: HigherTerms;

  /** `omega` is the highest frequency on the centre manifold. */
  constructor(here: Linearisation, omega: number) {
    const { system, state } = here;
    this.units = state.map((x, i) => Math.max(Math.abs(x), system.sizes[i]));
    this.precision = system.dynamics.precision;
    this.pencil = new Pencil(here.terms(), this.units);
    this.terms = new HigherTerms(here, HIGHEST_ORDER * omega, HIGHEST_ORDER);
  }

  /** The eigenvector of unit length in the model's units. A real one has its largest component positive. */
  eigenvector(omega: number): ComplexVector {
    const v = this.pencil.nullVector(omega);
    const own = rescaled(v, this.units, 1);
    const largest = own.re.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    return times([(largest < 0 ? -1 : 1) / lengthOf(own), 0], v);
  }

  /** The length of that eigenvector in scaled states, which turns a coefficient into a rate. */
  reach(omega: number): number {
    return lengthOf(this.eigenvector(omega));
  }

  /** h'(0) - L h. */
  defect({ frequency, polynomial }: History): ComplexVector {
    return polynomial
      .map((c, k) => this.pencil.apply(frequency, k, c))
      .reduce((sum, term) => addMultiple(sum, [1, 0], term));
  }

  /** The derivative of f of the order that there are histories, applied to them. */
  derivative(histories: readonly History[]): ComplexVector {
    const args = histories.map(({ frequency, polynomial }) =>
      this.terms.history(frequency, ...polynomial.map((c) => rescaled(c, this.units, 1))),
    );
    return rescaled(this.terms.multilinear(args), this.units, -1);
  }
}

export class CentreManifold {
  private readonly frequencies: number[];
  private readonly solved = new Map<string, History & { readonly g?: ComplexPair }>();

  /** The coordinates are one for a frequency of zero, and a conjugate pair for any other, in the given order. */
  constructor(
    private readonly expansion: Expansion,
    omegas: readonly number[],
  ) {
    this.frequencies = omegas.flatMap((omega) => (omega === 0 ? [0] : [omega, -omega]));
    const vectors = omegas.flatMap((omega) => {
      const v = expansion.eigenvector(omega);
      return omega === 0 ? [v] : [v, conjugate(v)];
    });
    vectors.forEach((v, j) => {
      this.solved.set(String(this.unit(j)), { frequency: this.frequencies[j], polynomial: [v] });
    });
  }

  /** The coefficient of w^α in the equation of the coordinate that it is resonant with. */
  coefficient(...index: number[]): ComplexPair {
    return this.term(index).g as ComplexPair;
  }

  private unit(j: number): Index {
    return this.frequencies.map((_, k) => Number(k === j));
  }

  /** The coordinate whose frequency w^α has whatever the frequencies are, or -1. */
  private resonance(index: Index): number {
    const { frequencies } = this;
    return frequencies.findIndex((_, j) => {
      const rest = less(index, this.unit(j));
      return frequencies.every((omega, k) => omega <= 0 || rest[k] === rest[k + 1]);
    });
  }

  private term(index: Index): History & { readonly g?: ComplexPair } {
    const known = this.solved.get(String(index));
    if (known) return known;
    const { expansion } = this;
    const { pencil } = expansion;
    const frequency = index.reduce((sum, power, k) => sum + power * this.frequencies[k], 0);
    const lower = upTo(index).filter((part) => degreeOf(part) > 0 && degreeOf(part) < degreeOf(index));
    const zero = (): ComplexVector => complexOf(new Float64Array(pencil.matrix.n));
    const polynomial = Array.from({ length: degreeOf(index) + 1 }, zero);
    for (const gamma of upTo(index.map((x) => x + 1))) {
      if (degreeOf(gamma) < 2 || degreeOf(gamma) >= degreeOf(index)) continue;
      gamma.forEach((power, j) => {
        const beta = less(index, less(gamma, this.unit(j)));
        if (power === 0 || beta.some((x) => x < 0) || this.resonance(beta) !== j) return;
        const [re, im] = this.coefficient(...beta);
        this.term(gamma).polynomial.forEach((c, k) => {
          addMultiple(polynomial[k + 1], [(power * re) / (k + 1), (power * im) / (k + 1)], c);
        });
      });
    }
    const rhs = times([-1, 0], expansion.defect({ frequency, polynomial }));
    for (const parts of partitions(index, lower)) {
      const repeats = parts.reduce((all, part, k) => all * (k - parts.indexOf(part) + 1), 1);
      addMultiple(rhs, [1 / repeats, 0], expansion.derivative(parts.map((part) => this.term(part))));
    }
    const j = this.resonance(index);
    let g: ComplexPair | undefined;
    if (j < 0) polynomial[0] = pencil.solve(frequency, rhs);
    else {
      const [v] = this.term(this.unit(j)).polynomial;
      ({ x: polynomial[0], g } = pencil.bordered(
        frequency,
        pencil.apply(frequency, 1, v),
        conjugate(v),
      )(rhs, 0));
      addMultiple(polynomial[1], g, v);
    }
    const term = { frequency, polynomial, g };
    this.solved.set(String(index), term);
    return term;
  }
}
