// The limits on a model. Each is far above real use, and is checked before the work that it bounds. docs/limits.md lists them.
import { InputError } from "../errors.js";

export const LIMITS = {
  characters: 4_000_000,
  /** Names, numbers and signs. Two matrices of 200 by 200 numbers take a quarter of these. */
  symbols: 1_000_000,
  /** Far below the depth at which the call stack overflows. */
  nesting: 200,
  states: 2000,
  parameters: 5000,
  /** Of one vector or matrix: the weights among the most states. */
  entries: 4_000_000,
  delays: 100_000,
  integrals: 1000,
  /** Each level multiplies the work by about a hundred. */
  "nested integrals": 3,
  /** Of one array, or of one statement. */
  indices: 4,
  presets: 200,
  arguments: 200,
  /** Functions that call each other many times over expand without this bound. */
  calls: 100_000,
  operations: 4_000_000,
} as const;

export function tooMany(what: keyof typeof LIMITS): string {
  return `the model exceeds the limit of ${LIMITS[what]} ${what}.`;
}

export const tooComplex = (): InputError => new InputError(`With its derivatives, ${tooMany("operations")}`);
