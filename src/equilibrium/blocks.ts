// The factors of det Δ, each balanced. Couplings that close no feedback loop move no root and are left out, which
// spares the search from their delays and from the multiple roots of repeated compartments.
import { balance } from "../linalg/eigenvalues.js";
import { irreducibleBlocks } from "../linalg/perron.js";
import { Characteristic, magnitudes, scaledTerms } from "./characteristic.js";
import type { Linearisation } from "./linearisation.js";
import { NeutralBlock } from "./neutral-block.js";

export function blocksOf(here: Linearisation, delays?: Float64Array): Characteristic[] {
  const { n, dynamics } = here.system;
  const terms = here.explicitTerms(delays);
  return irreducibleBlocks(magnitudes(n, terms), n).flatMap((members) => {
    const place = new Int32Array(n).fill(-1);
    for (const [index, member] of members.entries()) place[member] = index;
    const inner = terms
      .filter(({ row, column }) => place[row] >= 0 && place[column] >= 0)
      .map((term) => ({ ...term, row: place[term.row], column: place[term.column] }));
    const balanced = scaledTerms(inner, balance(magnitudes(members.length, inner), members.length));
    const algebraic = members.map((member) => dynamics.algebraic[member]);
    if (!algebraic.includes(true) && !inner.some(({ order }) => order))
      return [new Characteristic(members.length, balanced)];
    // An algebraic state that is in no loop has no root.
    return inner.length > 0 ? [new NeutralBlock(algebraic, balanced)] : [];
  });
}
