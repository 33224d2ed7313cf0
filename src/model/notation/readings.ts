// The errors for text that could mean two things.
import type { Source } from "../lexer.js";

/** A longer part of a reading is shown by its ends. */
const SHOWN = 60;

export function excerpt(source: Source, from: number, to: number): string {
  const text = source.text.slice(from, to).replace(/\s+/g, " ").trim();
  return text.length > SHOWN ? `${text.slice(0, SHOWN / 2)} ... ${text.slice(-SHOWN / 2)}` : text;
}

export function twoReadings(source: Source, from: number, to: number, first: string, second: string): Error {
  const text = excerpt(source, from, to);
  return source.error(from, `${text} could mean ${first} or ${second}. Write the one that you mean.`);
}

/** The error for a/b c or a^b c. The offsets are those of a, of b, of c and of the end of c. */
export function looseFactor(source: Source, [a, b, c, end]: readonly number[]): Error {
  const [head, operand, factor] = [excerpt(source, a, b), excerpt(source, b, c), excerpt(source, c, end)];
  return twoReadings(source, a, end, `(${head}${operand})*${factor}`, `${head}(${operand}*${factor})`);
}
