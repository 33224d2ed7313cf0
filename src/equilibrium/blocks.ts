// The factors of det Δ, each balanced. Couplings that close no feedback loop move no root and are left out, which
// spares the search from their delays and from the multiple roots of repeated compartments.
import { balance } from "../linalg/balance.js";
import { balancingLogarithms, spanOf } from "../linalg/chain-balance.js";
import { irreducibleBlocks } from "../linalg/perron.js";
import { Characteristic, magnitudes, scaledTerms } from "./characteristic.js";
import type { Linearisation } from "./linearisation.js";
import { NeutralBlock } from "./neutral-block.js";
import { patternOf, type Term } from "./terms.js";

/** A drift can hide from the usual balancing in a chain of so many `states`. It is removed if it amounts to this `factor`. */
const DRIFT = { states: 6, factor: 100 };

/** The terms of one block, in units that keep rounding from moving its roots. */
function balancedTerms(n: number, terms: readonly Term[]): readonly Term[] {
  const units = balance(magnitudes(n, terms));
  const even = units.every((unit) => unit === 1) ? terms : scaledTerms(terms, units);
  if (n < DRIFT.states) return even;
  const logarithms = balancingLogarithms(magnitudes(n, even));
  if (spanOf(logarithms) < Math.log(DRIFT.factor)) return even;
  return even.map((term) => ({
    ...term,
    value: term.value * Math.exp(logarithms[term.column] - logarithms[term.row]),
  }));
}

/** The terms of each block, with its states numbered from 0. */
function termsWithin(n: number, blocks: readonly number[][], terms: readonly Term[]): Term[][] {
  const [owner, place] = [new Int32Array(n), new Int32Array(n)];
  blocks.forEach((members, k) => {
    members.forEach((member, index) => {
      owner[member] = k;
      place[member] = index;
    });
  });
  const within = blocks.map((): Term[] => []);
  for (const term of terms) {
    const { row, column } = term;
    if (owner[row] === owner[column])
      within[owner[row]].push({ ...term, row: place[row], column: place[column] });
  }
  return within;
}

export function blocksOf(here: Linearisation, delays?: Float64Array): Characteristic[] {
  const { n, dynamics } = here.system;
  const terms = here.explicitTerms(delays);
  // One retarded equation is its own block, and has nothing to balance.
  if (n === 1 && !dynamics.algebraic[0] && terms.every(({ order }) => !order))
    return [new Characteristic(1, terms)];
  // A derivative with no delay in the whole system sets no rate, and closes no loop.
  const delayed = terms.some(({ delay }) => delay > 0);
  const blocks = irreducibleBlocks(patternOf(n, delayed ? terms : terms.filter(({ order }) => !order)));
  const within = blocks.length > 1 ? termsWithin(n, blocks, terms) : [terms];
  return blocks.flatMap((members, k) => {
    const inner = within[k];
    const balanced = balancedTerms(members.length, inner);
    const algebraic = members.map((member) => dynamics.algebraic[member]);
    if (!algebraic.includes(true) && !inner.some(({ order }) => order))
      return [new Characteristic(members.length, balanced)];
    // An algebraic state that is in no loop has no root.
    return inner.length > 0 ? [new NeutralBlock(algebraic, balanced)] : [];
  });
}
