import fc from "fast-check";
import { expect, it } from "vitest";
import { check, InputError, parseModel } from "../src/index.js";
import { DECLARATIONS, twinModels } from "./support/random-latex.js";
import { sameModel } from "./support/same-model.js";

it("a random model in LaTeX is its plain twin", () => {
  fc.assert(
    fc.property(twinModels, ({ plain, latex }) => sameModel(parseModel(latex), parseModel(plain))),
    { seed: 11, numRuns: 60 },
  );
});

it("what check prints of a random model reads back", () => {
  fc.assert(
    fc.property(twinModels, ({ plain }) => {
      const model = parseModel(plain);
      const { latex = "", equations } = check(model, { latex: true });
      sameModel(parseModel(latex), model, true);
      sameModel(parseModel([...DECLARATIONS.split("\n").slice(0, 2), ...equations].join("\n")), model);
    }),
    { seed: 12, numRuns: 15 },
  );
});

function givesModelOrPlace(text: string): void {
  try {
    parseModel(text);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).toMatch(/^line \d+, column \d+: |^The model has no equation/);
    expect(error.message).not.toMatch(/undefined|NaN\b.*column|\[object/);
  }
}

const PIECES = String.raw`
  x y_1 a d e t s j n 1 2 0.5 + - = = / ^ _ ' , . ; : ! | < & $ % # #1 ( ) [ ] { } {} \{ \} \\ \, \quad \left \right \left( \right)
  \right. \left| \frac \frac{d}{dt} \frac{dx}{dt} \dot \dot{x} \ddot \bar \sqrt \sin \log \int \int_0^1 ds \sum \sum_{k=1}^2 \bmod \over
  \beta \Delta \infty \dots \le \in \mathrm \rm \text{if} \text{otherwise} \text{solved} \label \begin{cases} \end{cases} \begin{align}
  \end{align} \begin \end \[ \] \def \newcommand \overline ^* _j ² ₁ for j=1,2 par solve history \substack \lfloor \rfloor`
  .trim()
  .split(/\s+/);
const piece = fc.constantFrom(...PIECES, " ", "\n");

it("any row of LaTeX pieces gives a model or a placed error", () => {
  fc.assert(
    fc.property(
      fc.constantFrom("", "\\dot x = ", "\\dot x_j = "),
      fc.array(piece, { maxLength: 9 }),
      fc.constantFrom("", " "),
      (start, pieces, gap) =>
        givesModelOrPlace(`par a=1, d=2, n=2\n\\dot y_1 = 1\n${start}${pieces.join(gap)}`),
    ),
    { seed: 13, numRuns: 400 },
  );
});

it("so does a damaged model", () => {
  const edit = fc.tuple(fc.nat(), fc.nat(3), fc.oneof(piece, fc.constant("")));
  fc.assert(
    fc.property(twinModels, fc.array(edit, { minLength: 1, maxLength: 3 }), ({ latex }, edits) => {
      let text = latex.slice(DECLARATIONS.length);
      for (const [place, cut, added] of edits)
        text = text.slice(0, place % text.length) + added + text.slice((place % text.length) + cut);
      givesModelOrPlace(DECLARATIONS + text);
    }),
    { seed: 14, numRuns: 80 },
  );
});
