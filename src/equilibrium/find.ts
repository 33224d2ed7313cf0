// The equilibrium nearest a rough guess. Newton's method, damped by the natural monotonicity test (Deuflhard 2004),
// runs from the guess and from seeded points around it, in plain and in logarithmic coordinates.

import { ComputationError, InputError } from "../errors.js";
import { Random } from "../linalg/random.js";
import { factored, LARGE, mapped, withVector } from "../linalg/sparse.js";
import { weightedNorm } from "../linalg/vector.js";
import { weakestOf } from "../linalg/weakest.js";
import { restingOf } from "../model/drift.js";
import type { System } from "../model/system.js";
import { isIndeterminate, snapToBoundary } from "./boundary.js";
import { Linearisation } from "./linearisation.js";
import { naturalSizes } from "./sizes.js";

const MAX_ITERATIONS = 120;
const EXTRA_STARTS = 60;
/** Seeded starts seldom converge among many states. Once an equilibrium is known, their number falls as 1/n², down to this. */
const FEWEST_STARTS = 4;
/** The extra starts spread over this many decades around the guess. */
const DECADES = 3;
/** An equilibrium this near the guess ends the search. Distances are about relative changes. */
const NEAR = 0.25;
/** Distances that differ by less are equal. */
const TIE = 1e-9;
/** Distance is linear within this many times less than the guess. */
const LINEAR_BELOW = 20;
/** Equilibria that agree to this share of each state are one. */
const SAME = 1e-6;
/** Newton's method has `converged` with a step this short, in units. If no step helps, an `acceptable` one will do. */
const STEP = { converged: 1e-13, acceptable: 1e-9 };
/** A damped step is halved so many `tries`, is at most this `longest`, and must win this share of the promised `gain`. */
const DAMPING = { tries: 15, longest: 3, gain: 1 / 4 };
/** One extra start in this many may have populations at zero. */
const ON_BOUNDARY = 4;
/** The Jacobian is singular everywhere if its least gain is within so many `precisions` at so many `starts`. */
const DEGENERATE = { precisions: 1e3, starts: 8 };

/** Newton's method from one start. With `logarithmic`, states that are positive stay so, and f/x is solved. */
export function newton(
  system: System,
  start: Float64Array,
  value: number,
  sizes: Float64Array,
  logarithmic = false,
): Float64Array | undefined {
  const isLog = system.positive.map((positive, i) => logarithmic && positive && start[i] > 0);
  const residual = ({ f, state }: Linearisation): Float64Array =>
    f.map((y, i) => (isLog[i] ? -y / state[i] : -y));
  let here = new Linearisation(system, start, value);
  for (let iteration = 0; iteration < MAX_ITERATIONS && here.finite; iteration++) {
    const { state, f } = here;
    if (here.settled) return state;
    // Whatever holds on the states at rest, it does not decide the others.
    const rests = new Set(restingOf(system).filter((i) => state[i] === 0));
    const jacobian = withVector(
      mapped(here.sparse(), (entry, i, j) =>
        rests.has(i) ? 0 : entry * ((isLog[j] ? state[j] : 1) / (isLog[i] ? state[i] : 1)),
      ),
      state.map((x, i) => (rests.has(i) ? 1 : isLog[i] ? -f[i] / x : 0)),
    );
    const units = state.map((x, i) => (isLog[i] ? 1 : Math.max(Math.abs(x), sizes[i])));
    const weights = units.map((unit) => unit ** -2);
    const lu = factored(jacobian, units);
    if (!lu.regular) return undefined;
    const delta = lu.solve(residual(here));
    for (const [i, absent] of here.absent().entries()) if (absent) delta[i] = 0;
    const size = weightedNorm(weights, delta);
    const moved = (share: number): Float64Array =>
      state.map((x, i) => (isLog[i] ? x * Math.exp(share * delta[i]) : x + share * delta[i]));
    if (size < STEP.converged) return moved(1);
    let next: Linearisation | undefined;
    for (let share = 1, tries = 0; !next && tries < DAMPING.tries; tries++) {
      const trial = new Linearisation(system, moved(share), value);
      if (
        trial.finite &&
        weightedNorm(weights, lu.solve(residual(trial))) < (1 - DAMPING.gain * share) * size
      )
        next = trial;
      share = Math.min(share / 2, DAMPING.longest / size);
    }
    if (!next) return size < STEP.acceptable || here.withinRounding ? state : undefined;
    here = next;
  }
  return undefined;
}

/** The linearisation at the equilibrium that `newton` finds, with its zeros made exact, if that lies in the domain. */
export function equilibriumNear(...given: Parameters<typeof newton>): Linearisation | undefined {
  const [system, , value, sizes] = given;
  const state = newton(...given)?.slice();
  if (!state) return undefined;
  snapToBoundary(system, state, value, sizes);
  const here = new Linearisation(system, state, value);
  return here.finite && !state.some((x, i) => system.positive[i] && x < 0) ? here : undefined;
}

function* startsAround(system: System, sizes: Float64Array): Generator<Float64Array> {
  const { guess, positive } = system;
  const random = new Random();
  yield guess;
  for (let k = 1; k <= EXTRA_STARTS; k++) {
    const spread = (DECADES * k) / EXTRA_STARTS;
    yield guess.map((x, i) => {
      const factor = 10 ** (spread * random.next());
      if (restingOf(system).includes(i)) return 0;
      if (positive[i]) return k % ON_BOUNDARY === 0 && random.next() < 0 ? 0 : (x || sizes[i]) * factor;
      return x + random.next() * Math.max(Math.abs(x), sizes[i]) * factor;
    });
  }
}

/** The equilibrium nearest the system's guess, at a value of the free parameter. */
export function nearestEquilibrium(system: System, value: number): Float64Array | undefined {
  const { guess, positive } = system;
  const natural = naturalSizes(system, guess, value);
  // Distance is logarithmic beyond these sizes. A guess above zero for a population favours states where it lives.
  const sizes = guess.map((x, i) =>
    positive[i] && x > 0 ? x / LINEAR_BELOW : Math.max(natural[i], Math.abs(x) / LINEAR_BELOW),
  );
  const offsets = (state: Float64Array): Float64Array =>
    state.map((x, i) => Math.abs(Math.asinh(x / sizes[i]) - Math.asinh(guess[i] / sizes[i])));
  // Zero means nothing special to other states. Their plain offsets need no common scale to be compared one by one.
  const plain = (state: Float64Array): Float64Array =>
    offsets(state).map((offset, i) => (positive[i] ? offset : Math.abs(state[i] - guess[i]) / sizes[i]));
  const found: { state: Float64Array; distance: number; plain: Float64Array }[] = [];
  for (const state of equilibriaAround(system, value, sizes)) {
    const distance = Math.hypot(...offsets(state));
    found.push({ state, distance, plain: plain(state) });
    if (distance < NEAR * Math.sqrt(Math.max(1, system.n / LARGE))) break;
  }
  const nearerInAll = (a: Float64Array, b: Float64Array): boolean =>
    a.every((x, i) => x <= b[i] + TIE) && a.some((x, i) => x < b[i] - a.length * TIE);
  let best: (typeof found)[number] | undefined;
  // The nearest gives way to one that is nearer in every state. Each round takes at least the last best off the list.
  for (let rivals = found; rivals.length > 0; ) {
    const nearest = rivals.reduce((a, b) => (b.distance < a.distance - TIE ? b : a));
    rivals = rivals.filter((other) => nearerInAll(other.plain, nearest.plain));
    best = nearest;
  }
  return best?.state;
}

/** Every equilibrium that the search around the guess meets, each once. There may be others. */
export function allEquilibria(
  system: System,
  value: number,
  sizes = naturalSizes(system, system.guess, value),
  starts?: readonly Float64Array[],
): Float64Array[] {
  const found: Float64Array[] = [];
  for (const state of equilibriaAround(system, value, sizes, starts)) {
    const same = (other: Float64Array): boolean =>
      other.every((x, i) => Math.abs(x - state[i]) <= SAME * (Math.abs(x) + sizes[i]));
    if (!found.some(same)) found.push(state);
  }
  return found;
}

function* equilibriaAround(...given: Parameters<typeof solutionsAround>): Generator<Float64Array> {
  for (const here of solutionsAround(...given)) if (!here.negativeDelay()) yield here.state;
}

function* solutionsAround(
  system: System,
  value: number,
  sizes: Float64Array,
  starts: Iterable<Float64Array> = startsAround(system, sizes),
): Generator<Linearisation> {
  const { positive } = system;
  const enough = Math.max(FEWEST_STARTS, EXTRA_STARTS * (LARGE / system.n) ** 2);
  let [tried, found] = [0, false];
  for (const start of starts) {
    if (tried++ > enough && found) return;
    for (const logarithmic of positive.includes(true) ? [true, false] : [false]) {
      const here = equilibriumNear(system, start, value, sizes, logarithmic);
      if (!here || isUnderflow(here) || isIndeterminate(here, sizes)) continue;
      found ||= !here.negativeDelay();
      yield here;
    }
  }
}

/** Far out on a decaying tail, f and all its derivatives round to zero without there being an equilibrium. */
function isUnderflow({ system, state, entries, slope }: Linearisation): boolean {
  const flat = entries.every((entry) => entry === 0) && slope.every((entry) => entry === 0);
  return flat && state.some((x, i) => x !== 0 && x !== system.guess[i]);
}

/** Whether the Jacobian is singular wherever it is tried, as it is when the model conserves a quantity. */
function isDegenerate(trials: readonly Linearisation[], sizes: Float64Array): boolean {
  return trials.every((trial) => {
    const { n, dynamics } = trial.system;
    const rowSizes = new Float64Array(n);
    const { rows, columns, values } = trial.couplings();
    for (const [e, row] of rows.entries())
      rowSizes[row] = Math.max(rowSizes[row], values[e] * sizes[columns[e]]);
    const scaled = mapped(trial.sparse(), (entry, i, j) => (entry * sizes[j]) / (rowSizes[i] || 1));
    return weakestOf(scaled, 1)[0].gain < DEGENERATE.precisions * dynamics.precision;
  });
}

export const NOT_ISOLATED =
  "The Jacobian is singular, so equilibria are not isolated. Linear totals, shifts and rotations are found from the " +
  "equations. If the model conserves a quantity of another kind, use it to eliminate one state.";

/** The error that says why no equilibrium was found at the given values of the free parameter. */
export function noEquilibrium(system: System, values: readonly number[]): Error {
  const atGuess = new Linearisation(system, system.guess, values[0]);
  const sizes = naturalSizes(system, system.guess, values[0]);
  const trials = [...startsAround(system, sizes)]
    .map((start) => new Linearisation(system, start, values[0]))
    .filter((trial) => trial.finite);
  if (!atGuess.finite) {
    const advice =
      "Check that equation and the parameter values, or give another guess with init or --start.";
    return new InputError(`No equilibrium can be sought: ${atGuess.describeFault()}. ${advice}`);
  }
  const [outside] = solutionsAround(system, values[0], sizes);
  if (outside) {
    return new InputError(
      `The delay of ${outside.negativeDelay()} is negative at the equilibrium ${system.showState(outside.state)}${system.showValue(values[0])}, ` +
        "so the equation reads its own future. Change the parameter values, or give another guess with init or --start.",
    );
  }
  if (trials.every((trial) => trial.undetermined))
    return new InputError(`The model cannot be solved: ${atGuess.undetermined}.`);
  const elsewhere = values.length > 1 ? `, and at ${values.length - 1} other values in the range` : "";
  const advice = isDegenerate(trials.slice(0, DEGENERATE.starts), sizes)
    ? NOT_ISOLATED
    : "Try a better guess with init or --start, or other parameter values with --set.";
  return new ComputationError(
    `No equilibrium was found${system.positive.includes(true) ? " with the positive states at or above zero" : ""}. ` +
      `Newton's method started from ${system.showState(system.guess)} and from ${EXTRA_STARTS} points within ` +
      `${DECADES} decades of it${system.showValue(values[0])}${elsewhere}. ${advice}`,
  );
}
