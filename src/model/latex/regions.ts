// Which statements of a model file are LaTeX. A released file has none, since all their marks were errors there.
import { matchAt, type Source } from "../lexer.js";
import type { Span } from "./items.js";

export interface Region {
  /** The stretches between its % comments. */
  readonly parts: readonly Span[];
  readonly latex: boolean;
}

/** A comment that holds a statement, so that printed equations carry their parameters with them. */
export const EMBEDDED = "% hopfline: ";

/** The keyword of an embedded line that only shows how names are spelled. */
export const SPELLINGS = "states";

const PIECE =
  /\r\n?|\n|#(?!\d)[^\r\n]*|[%#][^\r\n]*|\\(?:left|right)(?![A-Za-z])[^\S\r\n]*(?:\\[A-Za-z]+|\\.|.)?|\\[A-Za-z]+|\\[^\S\r\n]*(?:\r\n?|\n)|\\.|\$\$?|[\p{L}\d]*_\{|[\w.]+|[\s\S]/uy;
const OPENS = /^(?:[([{]|.*_\{|\\[([{]|\\begin|\\left(?![A-Za-z])[\s\S]*)$/;
const CLOSES = /^(?:[)\]}]|\\[)\]}]|\\end|\\right(?![A-Za-z])[\s\S]*)$/;
/** A statement goes on in the next line after the first of these, and before the second. */
const JOINS = /^(?:[-+*/^&=]|\\cdot|\\times)$/;
const GOES_ON = /[-+*/^=&]|\\(?:\\|cdot|times|q?quad)|for\s+[\p{L}\d_, ]{1,99}\sin\b/uy;
/** The lines of prose between two displays that say nothing. */
const CONNECTIVE = /^(?:where|with|and|here)[,:]?$/i;

/** The statements in their order, without the comments between them, and the embedded ones apart. */
export function regionsOf({ plain }: Source): { regions: Region[]; embedded: Region[] } {
  const [regions, embedded]: Region[][] = [[], []];
  // A released model may have a name such as x_, and write its past as x_{t - 1}.
  const trailing = new Set(plain.replace(/#.*/g, "").match(/(?<![\p{L}\d_])[\p{L}\d]+_(?=\s*['=,(]|\/dt)/gu));
  let parts: Span[] = [];
  let [latex, depth, dollars, last, ended, commented] = [false, 0, "", "", false, false];
  const finish = (): void => {
    if (parts.length > 0 && !CONNECTIVE.test(plain.slice(parts[0].from, parts.at(-1)?.to)))
      regions.push({ parts, latex });
    [parts, latex, ended, commented] = [[], false, false, false];
  };
  for (let at = 0; at < plain.length; ) {
    const from = at;
    let piece = matchAt(PIECE, plain, at) as string;
    if (/^#\d/.test(piece) && latex && depth > 0) piece = "#";
    // In a plain statement, 5% is no comment.
    if (piece[0] === "%" && !latex && parts.at(-1)?.to === from) piece = "%";
    at += piece.length;
    if (/^[\r\n]/.test(piece)) ended = depth === 0 && !dollars && !JOINS.test(last);
    else if (piece.startsWith(EMBEDDED))
      embedded.push({ parts: [{ from: from + EMBEDDED.length, to: at }], latex: false });
    else if (piece[0] === "%" && (piece.length > 1 || latex || parts.at(-1)?.to !== from)) commented = true;
    else if (piece.trim() && piece[0] !== "#") {
      if (ended && !(matchAt(GOES_ON, plain, from) && !/^\\end$|^\\\]$|\$/.test(last))) finish();
      ended = false;
      const previous = commented ? undefined : parts.pop();
      parts.push({ from: previous?.from ?? from, to: at });
      commented = false;
      latex ||= /^\\\S|^\$/.test(piece) || (piece.endsWith("_{") && !trailing.has(piece.slice(0, -1)));
      if (piece[0] === "$") dollars = dollars ? dollars.slice(piece.length) : piece;
      if (OPENS.test(piece)) depth++;
      else if (CLOSES.test(piece)) depth = Math.max(0, depth - 1);
      last = piece;
    }
  }
  finish();
  return { regions, embedded };
}
