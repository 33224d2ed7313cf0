// The error for a name that the model does not have, with the likeliest remedy.
import { suggest } from "../suggest.js";
import { type Glyphs, writtenOf } from "./glyphs.js";
import { isLetters, spanOf } from "./items.js";
import { keyOf } from "./names.js";
import type { Reader } from "./reader.js";

function adviceOn(reader: Reader, glyphs: Glyphs, text: string): string {
  const { names } = reader.context;
  const written = writtenOf(glyphs.letters, glyphs);
  const below = glyphs.subscript?.parts[0] ?? [];
  const [name, stem] = [written, { ...written, subscript: "", label: undefined }].map((form) =>
    names.spelled(form),
  );
  const kindOf = (own: string): string | undefined => names.meanings.get(own)?.kind;
  if (below.some((item) => reader.scope.get(keyOf(item.text))?.kind === "index"))
    return ` With an index, it needs an array, as in par ${stem} = [1, 2].`;
  if (/^(?:H|[Tt]heta)$/.test(name) && reader.items[glyphs.end]?.text === "()")
    return ` For Heaviside's step, define ${name}(u) = heav(u).`;
  if (glyphs.label === "minus" && kindOf(stem)) return ` Put braces around an exponent, as in ${stem}^{-1}.`;
  if (/^[i-l]$/.test(name) || (kindOf(stem) && below.some((item) => /^[i-l]$/.test(item.text))))
    return " For an index, give its range, as in j = 1, \\dots, n. Declare a parameter with par.";
  if (kindOf(stem) === "state" && isLetters(below[0]) && names.find(writtenOf(below))?.kind === "parameter")
    return ` For a delayed value, define ${text} = ${stem}(t - ${reader.quote(spanOf(below))}).`;
  return suggest(name, names.meanings.keys()) || ` Declare it, as in par ${name}=1.`;
}

export function unknownName(reader: Reader, glyphs: Glyphs): Error {
  const { letters, subscript, label, to } = glyphs;
  const text = reader.quote(
    label ? { from: letters[0].from, to } : spanOf([...letters, subscript ?? letters[0]]),
  );
  const product = letters.length > 1 ? ", and no product of known ones" : "";
  return reader.error(letters[0], `unknown name "${text}"${product}.${adviceOn(reader, glyphs, text)}`);
}
