// The conserved totals, shifts and rotations of a model. Each is the solution of linear conditions on the Jacobian at
// a few seeded arguments, and is then checked on whole made-up solutions, of very different sizes, throughout the ranges.
//   total c:       cᵀ f = 0
//   shift b:       Σ_k ∂f/∂z_k b = 0
//   rotation A:    Σ_k ∂f/∂z_k A z_k = A f
// For most models the first argument already leaves no solution.

import { positionsOf } from "../linalg/perron.js";
import { Random } from "../linalg/random.js";
import { LARGE } from "../linalg/sparse.js";
import { dot } from "../linalg/vector.js";
import { type Action, type Field, moved } from "../model/drift.js";
import type { Dynamics } from "../model/model.js";
import type { System } from "../model/system.js";
import { addTerm, type Condition, solutionsOf } from "./elimination.js";
import {
  centresOf,
  type Path,
  pathOf,
  placesOf,
  type Rates,
  ratesOn,
  type Trial,
  trialsOf,
} from "./trials.js";
import { withTwin } from "./unsaturated.js";

type Pair = readonly [number, number];

/** What is below this share of its terms has cancelled, unless derivatives are less precise by this `factor`. */
const CANCELLED = { share: 1e-11, factor: 1e3 };
/** The trials beyond those that give as many conditions as there are unknowns. */
const SPARE_TRIALS = 5;
/** A check runs on states that differ from the guess by up to each of these factors. A term may act only far from it. */
const SPREADS = [1e-4, 1e-2, 1.2, 1.5, 3, 3, 10, 30, 1e2, 1e3, 1e4, 1e6];
/** The amount of a trial shift, in the size of a state, or of a trial rotation. It is no simple part of a turn. */
const AMOUNT = 1.7;
/** A defect within this multiple of the rounding of f is none. */
const ROUNDINGS = 10;
/** A check needs so many states at which the model has a value. */
const FEWEST_CHECKS = 2;
/** Up to this many states, any two may form a pair. */
const FEW_STATES = 8;
/** In larger models a pair must act as a complex number does at states of this relative size, to this `tolerance`. */
const NEAR_ORIGIN = { scale: 1e-9, tolerance: 1e-6 };

export const toleranceOf = ({ dynamics }: System): number =>
  Math.max(CANCELLED.share, CANCELLED.factor * dynamics.precision);

/** The solutions of the conditions of some trials, as far as they pass a check. */
function solve(
  system: System,
  places: readonly Float64Array[],
  unknowns: number,
  isValid: (solution: Float64Array) => boolean,
  conditionsOf: (trial: Trial, dynamics: Dynamics) => Condition[],
): Float64Array[] {
  let tried = false;
  function* all(centre: Float64Array): Generator<Condition> {
    for (const own of withTwin(system)) {
      for (const trial of trialsOf(own, places, SPARE_TRIALS + Math.ceil(unknowns / system.n), centre)) {
        tried = true;
        yield* conditionsOf(trial, own.dynamics);
      }
    }
  }
  const found = centresOf(system).map((centre) => {
    tried = false;
    const solutions = unknowns > 0 ? solutionsOf(all(centre), unknowns, toleranceOf(system)) : [];
    return tried ? solutions.filter(isValid) : [];
  });
  return found.reduce((a, b) => (b.length > a.length ? b : a));
}

/**
 * Whether a test passes on every path on which it has an answer, at the lists of parameters in turn. Where it fails, it
 * is tried again with the `rounding` within f allowed for, which takes longer to find.
 */
function holds(
  system: System,
  places: readonly Float64Array[],
  test: (path: Path, ratesOf: (path: Path) => Rates | undefined, p: Float64Array) => boolean | undefined,
): boolean {
  const random = new Random(2);
  let passed = 0;
  for (const [k, spread] of SPREADS.entries()) {
    const path = pathOf(system, random, spread, k % 3 === 2);
    const [p, time] = [places[k % places.length], spread * Math.abs(random.next())];
    const answerWith = (rounding: number): boolean | undefined =>
      test(path, (own) => ratesOn(system, own, p, time, rounding), p);
    const first = answerWith(0);
    const answer = first === false ? answerWith(ROUNDINGS / toleranceOf(system)) : first;
    if (answer === false) return false;
    if (answer) passed++;
  }
  return passed >= FEWEST_CHECKS;
}

/** The coefficients of the totals that are conserved at one list of parameters. */
export function totalsAt(system: System, p: Float64Array): Float64Array[] {
  const { n } = system;
  const random = new Random(3);
  const isValid = (c: Float64Array): boolean => isConserved(system, [p], () => c);
  return solve(system, [p], n, isValid, ({ f, sizes, entries }, { rows, columns, inputs, algebraic }) => {
    const conditions = Array.from({ length: n }, (): Condition => []);
    // Weights of one sign keep a diffusion definite, and so its elimination stable.
    const weights = random.vector(inputs.length).map((x) => (n < LARGE ? x : 1 + x / 2));
    for (let e = 0; e < rows.length; e++)
      addTerm(conditions[inputs[columns[e]].state], rows[e], weights[columns[e]] * entries[e]);
    conditions.push(Array.from(f, (value, unknown) => ({ unknown, value, size: sizes[unknown] })));
    for (let i = 0; i < n; i++) if (algebraic[i]) conditions.push([{ unknown: i, value: 1, size: 1 }]);
    return conditions;
  });
}

export function isConserved(
  system: System,
  places: readonly Float64Array[],
  coefficientsAt: (p: Float64Array) => Float64Array,
): boolean {
  return holds(system, places, (path, ratesOf, p) => {
    const [rates, c] = [ratesOf(path), coefficientsAt(p)];
    if (!rates || !c.every(Number.isFinite)) return undefined;
    const size = c.reduce((sum, x, i) => sum + Math.abs(x) * rates.sizes[i], 0);
    return Math.abs(dot(c, rates.f)) <= toleranceOf(system) * size;
  });
}

function movedPath({ steps, fields }: Action, amount: number, path: Path): Path {
  const offsets = new Map(steps.map(({ state, step }) => [state, amount * step]));
  const turns = new Map<number, [partner: number, angle: number]>();
  for (const { re, im, weight } of fields)
    turns.set(re, [im, -amount * weight]).set(im, [re, amount * weight]);
  return (state, delay, order) => {
    const [own, turn] = [path(state, delay, order), turns.get(state)];
    if (turn) return Math.cos(turn[1]) * own + Math.sin(turn[1]) * path(turn[0], delay, order);
    return own + (order === 0 ? (offsets.get(state) ?? 0) : 0);
  };
}

export function leavesUnchanged(system: System, places: readonly Float64Array[], action: Action): boolean {
  const [first] = action.steps;
  return holds(system, places, (path, ratesOf) => {
    const amount = AMOUNT * (first ? Math.abs(path(first.state, 0, 0)) : 1);
    const other = movedPath(action, amount, path);
    const [before, after] = [path, other].map(ratesOf);
    if (!before || !after) return undefined;
    const sizes = before.sizes.map((size, i) => size + after.sizes[i]);
    for (const { re, im } of action.fields) sizes[re] = sizes[im] = sizes[re] + sizes[im];
    return moved(action, amount, before.f, true).every(
      (f, i) => Math.abs(f - after.f[i]) <= toleranceOf(system) * sizes[i],
    );
  });
}

/** The steps of each state in the shifts. */
export function shiftsOf(system: System, places = placesOf(system)): Float64Array[] {
  const { n } = system;
  const isValid = (steps: Float64Array): boolean => leavesUnchanged(system, places, shiftOf(steps));
  return solve(system, places, n, isValid, ({ entries }, { rows, columns, inputs }) => {
    const conditions = Array.from({ length: n }, (): Condition => []);
    for (let e = 0; e < rows.length; e++) addTerm(conditions[rows[e]], inputs[columns[e]].state, entries[e]);
    return conditions;
  });
}

export const shiftOf = (steps: Float64Array): Action => ({
  steps: Array.from(steps, (step, state) => ({ state, step })).filter(({ step }) => step !== 0),
  fields: [],
});

export const rotationOf = (pairs: readonly Pair[], weights: Float64Array): Action => ({
  steps: [],
  fields: pairs
    .map(([re, im], k): Field => ({ re, im, weight: weights[k] }))
    .filter(({ weight }) => weight !== 0),
});

/** Rotations that commute, each as the weights of some pairs, of which no two share a state. */
export interface Rotations {
  readonly pairs: readonly Pair[];
  readonly weights: readonly Float64Array[];
}

export function rotationsOf(system: System, places = placesOf(system)): Rotations {
  const { n } = system;
  const pairs = pairsOf(system, places);
  const memberships = Array.from({ length: n }, (): [pair: number, partner: number, sign: number][] => []);
  pairs.forEach(([re, im], k) => {
    memberships[re].push([k, im, -1]);
    memberships[im].push([k, re, 1]);
  });
  const areDisjoint = (some: Iterable<Pair>): boolean =>
    new Set([...some].flat()).size === 2 * [...some].length;
  const isValid = (own: Float64Array): boolean =>
    areDisjoint(pairs.filter((_, k) => own[k] !== 0)) &&
    leavesUnchanged(system, places, rotationOf(pairs, own));
  const candidates = solve(
    system,
    places,
    pairs.length,
    isValid,
    ({ f, entries, valueAt }, { rows, columns, inputs }) => {
      const conditions = Array.from({ length: n }, (): Condition => []);
      for (let e = 0; e < rows.length; e++)
        for (const [k, partner, sign] of memberships[inputs[columns[e]].state])
          addTerm(conditions[rows[e]], k, sign * entries[e] * valueAt(columns[e], partner));
      memberships.forEach((own, i) => {
        for (const [k, partner, sign] of own) addTerm(conditions[i], k, -sign * f[partner]);
      });
      return conditions;
    },
  );
  const used = new Set<Pair>();
  const weights = candidates.filter((own) => {
    const all = new Set([...used, ...pairs.filter((_, k) => own[k] !== 0)]);
    if (!areDisjoint(all)) return false;
    for (const pair of all) used.add(pair);
    return true;
  });
  return {
    pairs: pairs.filter((pair) => used.has(pair)),
    weights: weights.map((own) => own.filter((_, k) => used.has(pairs[k]))),
  };
}

/** The complex states, and the pairs of other states that might turn. */
function pairsOf(system: System, places: readonly Float64Array[]): Pair[] {
  const { n, positive, dynamics, definition } = system;
  const { rows, columns, inputs, algebraic } = dynamics;
  const { complex = [], angles = [] } = definition.equations ?? {};
  const taken = new Set([...complex.flat(), ...angles]);
  const free = [...positive.keys()].filter((i) => !positive[i] && !taken.has(i));
  let fits = (i: number, j: number): boolean => algebraic[i] === algebraic[j];
  let partnersOf = (_: number): number[] => free;
  if (free.length > FEW_STATES) {
    const [trial] = trialsOf(
      system,
      places,
      1,
      system.guess.map((x) => NEAR_ORIGIN.scale * (x || 1)),
    );
    const jacobian = new Map<number, number>();
    trial?.entries.forEach((entry, e) => {
      const key = rows[e] * n + inputs[columns[e]].state;
      jacobian.set(key, (jacobian.get(key) ?? 0) + entry);
    });
    const [inRow, isFree] = [positionsOf(rows, n), new Set(free)];
    partnersOf = (i) =>
      [...new Set(inRow[i].map((e) => inputs[columns[e]].state))]
        .filter((j) => isFree.has(j))
        .sort((a, b) => a - b);
    fits = (i, j) => {
      if (!jacobian.has(i * n + j) || !jacobian.has(j * n + i) || algebraic[i] !== algebraic[j]) return false;
      const [a, b, c, d] = [i * n + i, i * n + j, j * n + i, j * n + j].map((key) => jacobian.get(key) ?? 0);
      return Math.hypot(a - d, b + c) <= NEAR_ORIGIN.tolerance * Math.hypot(a, b, c, d);
    };
  }
  const real = free.flatMap((i) =>
    partnersOf(i)
      .filter((j) => j > i && fits(i, j))
      .map((j): Pair => [i, j]),
  );
  // Where nearly all states fit each other, the test has told nothing, and only neighbours are tried.
  const crowded = free.length > FEW_STATES && real.length > 2 * n;
  return [...complex, ...(crowded ? real.filter(([i, j]) => j === i + 1) : real)];
}
