// The commands of LaTeX that a model may use, by what they do.
import { GAP } from "./items.js";

const words = (text: string): string[] => text.split(" ");

/** A table from lists of words, keyed by what each word stands for. */
const table = (lists: Record<string, string>): ReadonlyMap<string, string> =>
  new Map(
    Object.entries(lists).flatMap(([value, list]) =>
      words(list).map((word): [string, string] => [word, value]),
    ),
  );

export const SPACES: ReadonlyMap<string, number> = new Map([
  ...[...words(", ; : > thinspace medspace thickspace enspace space"), " ", "\n", "\r", "\t"].map(
    (name): [string, number] => [name, GAP.thin],
  ),
  ...words("quad qquad hfill hspace").map((name): [string, number] => [name, GAP.quad]),
  ...words("\\ cr newline intertext shortintertext").map((name): [string, number] => [name, GAP.row]),
  ...words("[ ] ( )").map((name): [string, number] => [name, GAP.display]),
]);

/** The commands that do not change the meaning of a formula, each with the number of arguments that go with it. */
export const IGNORED: ReadonlyMap<string, number> = new Map([
  ...words(
    "! nonumber notag displaystyle textstyle scriptstyle limits nolimits allowbreak displaybreak noindent " +
      "mathstrut strut protect small footnotesize middle big Big bigg Bigg bigm Bigm boxed smash ensuremath mathop lefteqn",
  ).map((name): [string, number] => [name, 0]),
  ...words("label tag hspace vspace phantom hphantom vphantom color textcolor intertext shortintertext").map(
    (name): [string, number] => [name, 1],
  ),
]);

/** Commands and characters that stand for a sign. "⟦" and "⟧" are bars that are known to open or to close. */
export const SIGNS = table({
  "*": "\\cdot \\times \\cdotp \\ast \\star",
  "/": "\\div \\slash",
  "=": "\\coloneqq \\equiv \\triangleq :=",
  "<": "\\lt",
  ">": "\\gt",
  "<=": "\\le \\leq \\leqslant \\leqq ≤",
  ">=": "\\ge \\geq \\geqslant \\geqq ≥",
  "!=": "\\ne \\neq ≠",
  "∈": "\\in",
  "∞": "\\infty",
  "…": "\\dots \\ldots \\cdots \\dotsc .. ...",
  "'": "\\prime",
  "|": "\\vert",
  "⟦": "\\lvert",
  "⟧": "\\rvert",
  "{": "\\{ \\lbrace",
  "}": "\\} \\rbrace",
  "[": "\\lbrack",
  "]": "\\rbrack",
  "⌊": "\\lfloor",
  "⌋": "\\rfloor",
  "⌈": "\\lceil",
  "⌉": "\\rceil",
});

export const CLOSERS: ReadonlyMap<string, string> = new Map(
  words("() [] {} ⟦⟧ ⌊⌋ ⌈⌉").map(([a, b]) => [a, b]),
);

export const PROSE = table({
  for: "for \\forall all each",
  if: "if when whenever",
  and: "and \\land \\wedge",
  or: "or \\lor \\vee",
  otherwise: "otherwise else elsewhere",
  where: "where with here",
});

/** The fonts, by whether they are upright or italic. Any other gives a letter of its own, with that ending. */
export const FONTS = table({
  upright: "mathrm operatorname text textrm textnormal textup mbox hbox mathsf rm",
  italic: "mathit textit it",
  cal: "mathcal mathscr cal",
  bold: "mathbf boldsymbol bm bf",
});
/** These serve the rest of their group, and take no argument. */
export const SWITCHES = words("rm it cal bf");

export const ACCENTS = table({ bar: "bar overline", hat: "hat widehat", tilde: "tilde widetilde" });
export const DOTS = words("dot ddot dddot ddddot");
export const FRACTIONS = words("frac dfrac tfrac cfrac nicefrac");

/** The environments that only lay out their rows, each with the number of its arguments. */
export const LAYOUTS: ReadonlyMap<string, number> = new Map([
  ...words(
    "equation displaymath math align aligned eqnarray flalign gather gathered multline multlined split subequations dmath matrix",
  ).map((name): [string, number] => [name, 0]),
  ...words("array alignat alignedat IEEEeqnarray").map((name): [string, number] => [name, 1]),
]);
export const CASES: ReadonlyMap<string, number> = new Map([
  ["cases", 0],
  ["dcases", 0],
  ["rcases", 0],
  ["numcases", 1],
  ["subnumcases", 1],
]);

/** Other names of functions. */
export const FUNCTION_NAMES = table({
  sign: "sgn",
  re: "Re",
  im: "Im",
  asinh: "arsinh",
  acosh: "arcosh",
  atanh: "artanh",
  heav: "Heaviside",
});
