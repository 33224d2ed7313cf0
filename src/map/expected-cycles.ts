// The curves of cycles that theory gives a codimension-two point of equilibria (Kuznetsov, Elements of Applied Bifurcation Theory, chapter 8).

import type { CycleLocusKind } from "../cycle/conditions.js";
import { Expansion } from "../equilibrium/centre-manifold.js";
import { Linearisation } from "../equilibrium/linearisation.js";
import type { MapSpecial } from "../io/map-results.js";
import type { System } from "../model/system.js";

/** Frequencies that agree this well belong to one pair of roots. */
const SAME_FREQUENCY = 1e-3;
/** A smaller entry of a unit null vector is rounding. */
const NO_PART = 1e-9;

export const sameFrequency = (a = 0, b = 0): boolean => Math.abs(a - b) <= SAME_FREQUENCY * b;

export interface Expected {
  readonly kind: CycleLocusKind;
  /** The frequency of the Hopf curves whose cycles have it. */
  readonly omega: number;
  /** How many such curves to look for, and how many of them must exist. */
  readonly most: number;
  readonly least: number;
}

/** The kinds of curve that can end at a point. */
export function kindsAt({ type, coefficients }: MapSpecial): CycleLocusKind[] {
  if (type === "bogdanov-takens") return coefficients.a === 0 ? ["homoclinic", "cycle-fold"] : ["homoclinic"];
  if (type === "zero-hopf") return ["torus", "cycle-branch-point"];
  return type === "generalized-hopf" ? ["cycle-fold"] : type === "hopf-hopf" ? ["torus"] : [];
}

/** Whether the populations that are zero at a point stay positive along its null vector, in the given sense. */
function staysPositive(system: System, { values, state: named }: MapSpecial, sense: number): boolean {
  const [place, state] = [system.placeOf(values), system.stateOf(named)];
  const { re } = new Expansion(new Linearisation(system.along(0, place), state, place[0]), 0).eigenvector(0);
  const least = NO_PART * Math.hypot(...re);
  return state.every((x, i) => !system.positive[i] || x !== 0 || sense * re[i] > -least);
}

/** The curves at a zero root and a pair, by the planar equations for x and the squared amplitude. */
function atZeroHopf(system: System, special: MapSpecial, crossing: boolean): Expected[] {
  const [omega] = special.omegas;
  const [g200, g011, g110, g300, g111, g210, g021] = ["200", "011", "110", "300", "111", "210", "021"].map(
    (index) => Number([special.coefficients[`g${index}`]].flat()[0] ?? Number.NaN),
  );
  const curves = (kind: CycleLocusKind, most: number, least = most): Expected => ({
    kind,
    omega,
    most,
    least,
  });
  // Unless the cycles of one branch keep x = 0, they are those of the generic case, with a torus curve on either side.
  if (g011 !== 0 || !crossing) return g011 * g110 < 0 ? [curves("torus", crossing ? 2 : 1)] : [];
  const pitchfork = g200 === 0;
  const [own, coupling] = pitchfork ? [g300, g210] : [g200, g110];
  const turns = own * g021 > g111 * coupling;
  const torus = pitchfork ? own * g021 < 0 : staysPositive(system, special, -Math.sign(own * g021));
  return [
    curves("cycle-branch-point", 1),
    ...(turns && torus ? [curves("torus", pitchfork ? 2 : 1, 1)] : []),
  ];
}

/** `hopfs` Hopf curves end at the point, and `crossing` says whether it lies on a curve of branch points. */
export function expectedAt(
  system: System,
  special: MapSpecial,
  hopfs: number,
  crossing: boolean,
): Expected[] {
  const { type, omegas, coefficients, state } = special;
  const curves = (kind: CycleLocusKind, most: number, omega = 0, least = most): Expected => ({
    kind,
    omega,
    most,
    least,
  });
  if (type === "zero-hopf") return atZeroHopf(system, special, crossing);
  if (type === "generalized-hopf") return [curves("cycle-fold", 1, omegas[0])];
  // At a 1:1 resonance the two Hopf curves are one, and no torus curve leaves it in general.
  if (type === "hopf-hopf")
    return sameFrequency(omegas[1], omegas[0]) ? [] : omegas.map((omega) => curves("torus", 1, omega));
  if (type !== "bogdanov-takens") return [];
  // Where a population invades at a double zero root, the cycles need not end in a loop.
  const invades = crossing && system.model.states.some((name, i) => system.positive[i] && state[name] === 0);
  // With a symmetry, the cycles around all three equilibria fold before they reach the loops of the outer two.
  if (coefficients.a === 0 && hopfs > 1 && !invades)
    return [curves("homoclinic", hopfs - 1), curves("cycle-fold", 1)];
  return [curves("homoclinic", hopfs, 0, invades ? 0 : hopfs)];
}
