// The models for which a run shortens or leaves out the analysis of a constant state, which would take far longer than its steps.
import type { System } from "../model/system.js";

/** A network with a delay on each link passes this number of delays at about 30 nodes. */
const MOST_ANALYSED = 1000;
/** It passes this number of entries in its Jacobian at about 17 nodes. */
const LARGE = 300;
/** The work of finding natural sizes grows with the entries times those of the longest equation. This much takes a tenth of a second. */
const MOST_SIZED = 50_000;

export const hasManyDelays = ({ dynamics }: System): boolean => dynamics.delayLabels.length > MOST_ANALYSED;

export const isLarge = ({ dynamics }: System): boolean => dynamics.rows.length > LARGE;

export function isDenseNetwork({ n, dynamics: { rows } }: System): boolean {
  const lengths = new Int32Array(n);
  for (const row of rows) lengths[row]++;
  return rows.length * Math.max(...lengths) > MOST_SIZED;
}
