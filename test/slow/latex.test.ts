import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { check, InputError, parseModel } from "../../src/index.js";
import { fixture, fixturePath } from "../support/models.js";
import { sameModel } from "../support/same-model.js";

const FILES = ["gauntlet", "further", "delays", "models"].flatMap((folder) =>
  readdirSync(fixturePath(folder)).flatMap((name) => (name.endsWith(".dde") ? [`${folder}/${name}`] : [])),
);

it.each(FILES)("the LaTeX of %s reads back", (path) => {
  const model = parseModel(fixture(path));
  sameModel(parseModel(check(model, { latex: true }).latex as string), model, true);
});

const PIECES =
  String.raw`x+ xa \frac{ { ( | \dot \sin - ' x^ _ ! \\ & , $ \int_0^1 \int_0^1x\,ds+ \sum_{k=1}^1 \begin{align} \mathrm \left( d/ j, 1 for % \sqrt[ \def\a{\a\a}\a x_{ \bar{x} \rm \over \text{a} \\x=1 \\j=1,2 \\\dot{x}_j=1`.split(
    " ",
  );

it.each(
  PIECES.flatMap((piece) => [
    [piece, ""],
    [piece, " "],
    [piece, "\n"],
  ]),
)("a long row of %s and %j ends", (piece, gap) => {
  try {
    parseModel(`par a=1\n\\dot x = ${(piece + gap).repeat(5000)} x`);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
  }
});
