// The permutations of states that leave the equations and an equilibrium unchanged.
// The search gives one state a colour of its own, refines the colours, and goes on until each state is told apart. The
// colours only propose a permutation, and the full equations decide.
import type { HopfPlace } from "../equilibrium/multiple-hopf.js";
import { ComputationError } from "../errors.js";
import type { System } from "../model/system.js";
import { invarianceNear, type Permutation } from "./invariance.js";
import { type Colours, classesOf, mixed, Network, ranksOf } from "./network.js";

/** The tries that one search may take, for each state. More are needed only where the colours miss what breaks a symmetry. */
const TRIES = 50;

/** Lists of one number for each state. */
export type Features = readonly ArrayLike<number>[];

const marked = (colours: Colours, i: number): Colours => colours.with(i, mixed(colours[i], colours.length));

const byColour = (colours: Colours): number[] => [...colours.keys()].sort((a, b) => colours[a] - colours[b]);

/** The smallest class with several states, if there is one. */
function ambiguous(colours: Colours): number[] | undefined {
  return classesOf(colours)
    .filter(({ length }) => length > 1)
    .sort((a, b) => a.length - b.length)[0];
}

/** For each state, the first one that the permutations can take it to. */
export function leadersUnder(permutations: readonly Permutation[], n: number): Int32Array {
  const leaders = new Int32Array(n).fill(-1);
  for (let first = 0; first < n; first++) {
    if (leaders[first] >= 0) continue;
    const reached = new Set([first]);
    for (const i of reached) {
      leaders[i] = first;
      for (const permutation of permutations) reached.add(permutation[i]);
    }
  }
  return leaders;
}

export class Symmetries {
  readonly network: Network;
  private readonly holds: (permutation: Permutation) => boolean;
  private tries = 0;

  constructor(system: System, place: HopfPlace) {
    this.network = new Network(system, place);
    this.holds = invarianceNear(system, place, this.network.units, this.network.rates);
  }

  /** A symmetry that takes each state to one whose features in `to` are its own in `from`, if there is one. */
  mapping(from: Features, to: Features, tolerance: number): Permutation | undefined {
    const [source, target] = this.coloured(from, to, tolerance);
    return this.search(source, target);
  }

  /** Generators of the symmetries that keep the features. */
  generators(features: Features = [], tolerance = 0): Permutation[] {
    const levels: { colours: Colours; members: number[] }[] = [];
    let colours = this.network.refined(this.coloured(features, features, tolerance)[0]);
    for (
      let members = ambiguous(colours);
      members && levels.length < colours.length;
      members = ambiguous(colours)
    ) {
      levels.push({ colours, members });
      colours = this.network.refined(marked(colours, members[0]));
    }
    const found: Permutation[] = [];
    for (const { colours: own, members } of levels.reverse()) {
      let leaders = leadersUnder(found, own.length);
      for (const other of members) {
        if (leaders[other] === leaders[members[0]]) continue;
        const symmetry = this.search(marked(own, members[0]), marked(own, other));
        if (!symmetry) continue;
        found.push(symmetry);
        leaders = leadersUnder(found, own.length);
      }
    }
    return found;
  }

  private coloured(from: Features, to: Features, tolerance: number): [Colours, Colours] {
    const { colours } = this.network;
    let both = Int32Array.of(...colours, ...colours);
    from.forEach((values, k) => {
      const ranks = ranksOf([...Array.from(values), ...Array.from(to[k])], () => tolerance);
      both = both.map((colour, i) => mixed(colour, ranks[i]));
    });
    return [both.slice(0, colours.length), both.slice(colours.length)];
  }

  private search(from: Colours, to: Colours): Permutation | undefined {
    this.tries = TRIES * from.length;
    return this.descend(from, to);
  }

  private descend(from: Colours, to: Colours): Permutation | undefined {
    if (--this.tries < 0)
      throw new ComputationError("the search for the symmetry of the equations takes too long");
    const [source, target] = [from, to].map((colours) => this.network.refined(colours));
    const [places, images] = [source, target].map(byColour);
    if (places.some((i, k) => source[i] !== target[images[k]])) return undefined;
    // Where cells may be exchanged at will, any order within a colour does.
    const guess = new Int32Array(places.length);
    for (const [k, i] of places.entries()) guess[i] = images[k];
    if (this.holds(guess)) return guess;
    const [first] = ambiguous(source) ?? [];
    if (first === undefined) return undefined;
    for (const other of images.filter((i) => target[i] === source[first])) {
      const symmetry = this.descend(marked(source, first), marked(target, other));
      if (symmetry) return symmetry;
    }
    return undefined;
  }
}

/** The products of the generators that differ on some states, the identity first. It stops at the `most`. */
export function groupOf(
  generators: readonly Permutation[],
  states: readonly number[],
  most: number,
): Permutation[] {
  const keyOf = (permutation: Permutation): string => states.map((i) => permutation[i]).join();
  const identity = generators[0].map((_, i) => i);
  const group = new Map([[keyOf(identity), identity]]);
  for (const known of group.values()) {
    for (const generator of generators) {
      const product = known.map((i) => generator[i]);
      const key = keyOf(product);
      if (!group.has(key) && group.size < most) group.set(key, product);
    }
  }
  return [...group.values()];
}
