// The models for which a run does without the analysis of a constant state, which would take far longer than its steps.
import type { System } from "../model/system.js";

/** A network with a delay on each link passes this number of delays at about 30 nodes. */
const MOST_ANALYSED = 1000;

export const hasManyDelays = ({ dynamics }: System): boolean => dynamics.delayLabels.length > MOST_ANALYSED;
