// The huge eigenvalues of a product Φ_K ⋯ Φ_1, by orthogonal iteration through its factors.
// Formed as one matrix, the product could overflow, and would lose the moderate eigenvalues to rounding. So each group of
// similar modulus comes from a scaled product of its own, and is then factored out.
import { eigenvalues } from "./eigenvalues.js";
import { heap, kernels } from "./heap.js";
import { Random } from "./random.js";
import { Span } from "./span.js";
import { tally } from "./tally.js";
import { type ComplexPair, modulus } from "./vector.js";

/** Vectors are addresses on the heap. */
export interface Factor {
  /** The length of the vectors that this factor acts on. */
  readonly size: number;
  /** Writes the image, which is a vector for the next factor. */
  apply(x: number, out: number): void;
  /** An orthonormal basis of a known invariant subspace, to be factored out. It may be empty. */
  readonly deflated: readonly number[];
}

export interface Dominant {
  /** By falling modulus, which is cut off at `LARGEST_MODULUS`. */
  readonly values: ComplexPair[];
  /** For each factor, the deflated vectors and then an orthonormal basis for those values. */
  readonly bases: readonly (readonly number[])[];
  /** A vector near the leading direction of the rest, if that is known. */
  readonly next?: number;
  /** The relative change of the values when the vectors are disturbed at each factor. */
  readonly noise: number;
}

/** An eigenvalue beyond this is given this modulus, so that it stays a number. */
export const LARGEST_MODULUS = 1e300;
/** Beside an eigenvalue below this, rounding leaves those near 1 accurate enough. */
const HUGE = 1e6;
/** A subspace is invariant when a round through the factors moves it by less than this. */
const INVARIANT = 1e-11;
/** A round that gains less than this factor shows another eigenvalue of similar modulus, which then joins the group. */
const PROGRESS = 0.02;
/** The relative size of that disturbance: about the error with which a factor is known. */
const DISTURBANCE = 1e-8;
const MAX_GROUP = 12;
const MAX_ROUNDS = 40;

/** An eigenvalue times exp(`logarithm`), cut off at the largest modulus. */
function rescaled(value: ComplexPair, logarithm: number): ComplexPair {
  const size = modulus(value);
  const scaled = Math.min(LARGEST_MODULUS, Math.exp(Math.log(size) + logarithm));
  return size === 0 ? value : [(value[0] / size) * scaled, (value[1] / size) * scaled];
}

/** Some orthonormal vectors, carried once through all factors. */
interface Round {
  /** The vectors at each factor, and at the first one again. */
  readonly vectors: number[][];
  /** The upper triangular matrix between the first and the last of those, divided by exp(`logarithm`). */
  readonly triangle: Float64Array;
  readonly logarithm: number;
}

function carry(factors: readonly Factor[], known: readonly Span[], start: number[], disturb?: Random): Round {
  const m = start.length;
  const vectors = [start];
  const triangle = new Float64Array(m * m);
  const step = new Float64Array(m * m);
  let logarithm = 0;
  for (let i = 0; i < m; i++) triangle[i * m + i] = 1;
  tally.arnoldiSteps += m;
  factors.forEach((factor, index) => {
    const span = known[(index + 1) % factors.length];
    const offset = span.vectors.length;
    for (let j = 0; j < m; j++) {
      const image = heap.allocate(span.size);
      const x = vectors[index][j];
      const disturbed = disturb && heap.put(disturb.vector(factor.size));
      if (disturbed) {
        kernels.scaleInto(disturbed, DISTURBANCE / Math.sqrt(factor.size), disturbed, factor.size);
        kernels.addTo(disturbed, 1, x, factor.size);
      }
      factor.apply(disturbed ?? x, image);
      const components = span.orthonormalise(image) + offset;
      span.push(image);
      for (let i = 0; i <= j; i++) step[i * m + j] = heap.doubles[components + i];
    }
    vectors.push(span.vectors.splice(offset));
    let largest = 0;
    for (let i = 0; i < m; i++) {
      for (let j = i; j < m; j++) {
        let sum = 0;
        for (let k = i; k <= j; k++) sum += step[i * m + k] * triangle[k * m + j];
        triangle[i * m + j] = sum;
        largest = Math.max(largest, Math.abs(sum));
      }
    }
    for (let k = 0; k < m * m; k++) triangle[k] /= largest || 1;
    logarithm += Math.log(largest);
  });
  return { vectors, triangle, logarithm };
}

/** The product on the subspace of a round, scaled as its triangle is, and how far the round has moved that subspace. */
function closed({ vectors, triangle }: Round, size: number): { matrix: Float64Array; moved: number } {
  const span = new Span(size, vectors[0]);
  const m = span.vectors.length;
  const matrix = new Float64Array(m * m);
  let moved = 0;
  vectors[vectors.length - 1].forEach((end, k) => {
    const copy = heap.allocate(size);
    kernels.scaleInto(copy, 1, end, size);
    const components = span.orthonormalise(copy);
    moved = Math.max(moved, heap.doubles[components + m]);
    for (let i = 0; i < m; i++)
      for (let j = k; j < m; j++) matrix[i * m + j] += heap.doubles[components + i] * triangle[k * m + j];
  });
  return { matrix, moved };
}

/** The relative change of the product of a group's eigenvalues, or 1 if it changes beyond recognition. */
function changeOf(round: Round, other: Round, size: number): number {
  const [a, b] = [round, other].map((each) => {
    const values = eigenvalues(closed(each, size).matrix, each.vectors[0].length);
    return {
      sign: values.reduce((sign, [re, im]) => (im === 0 ? sign * Math.sign(re) : sign), 1),
      logarithm: values.reduce((sum, value) => sum + Math.log(modulus(value)) + each.logarithm, 0),
    };
  });
  const change = Math.abs(a.logarithm - b.logarithm);
  return a.sign === b.sign && change < 1 ? change : 1;
}

/** Splits off the eigenvalues beyond `HUGE`. A single factor has none that would harm the others. */
export function dominantOf(factors: readonly Factor[]): Dominant {
  const values: ComplexPair[] = [];
  if (factors.length === 1) return { values, bases: [factors[0].deflated], noise: 0 };
  let noise = 0;
  const known = factors.map(({ size, deflated }) => new Span(size, deflated));
  const bases = known.map(({ vectors }) => vectors);
  const { size } = factors[0];
  const room = Math.min(...factors.map((factor) => factor.size));
  const random = new Random();
  const widened = (group: number[]): number[] => {
    const vector = heap.put(random.vector(size));
    new Span(size, [...bases[0], ...group]).orthonormalise(vector);
    return [...group, vector];
  };
  // Each group takes up room.
  while (bases[0].length < room) {
    let round = carry(factors, known, widened([]));
    for (let rounds = 0, last = Infinity; ; rounds++) {
      const group = round.vectors[factors.length];
      const wider = last < 0 && bases[0].length + group.length < room;
      round = carry(factors, known, wider ? widened(group) : group);
      const m = round.vectors[0].length;
      const next = round.logarithm > -Infinity ? round.vectors[factors.length][0] : undefined;
      if (!(round.logarithm > Math.log(HUGE)) || m > MAX_GROUP || rounds > MAX_ROUNDS)
        return { values, bases, next, noise };
      const { matrix, moved } = closed(round, size);
      if (moved < INVARIANT) {
        const { logarithm, vectors } = round;
        noise = Math.max(noise, changeOf(round, carry(factors, known, vectors[0], random), size));
        values.push(...eigenvalues(matrix, m).map((value) => rescaled(value, logarithm)));
        values.sort((a, b) => modulus(b) - modulus(a) || b[1] - a[1]);
        known.forEach((span, index) => {
          for (const vector of vectors[index]) span.push(vector);
        });
        break;
      }
      last = wider ? Infinity : moved < PROGRESS * last ? moved : -1;
    }
  }
  return { values, bases, noise };
}
