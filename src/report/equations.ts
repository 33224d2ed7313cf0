// The equations of a model as MathML, which browsers typeset by themselves.
import { typeset } from "../model/greek.js";
import { takenIn } from "../model/print/latex.js";
import { Layout, type Style } from "../model/print/layout.js";
import type { Understood } from "../model/print/understood.js";
import { escapeText } from "./style.js";

const tag = (name: string, ...content: string[]): string => `<${name}>${content.join("")}</${name}>`;
const row = (...parts: string[]): string => tag("mrow", ...parts);
const space = (width: number): string => `<mspace width="${width}em"></mspace>`;
const upright = (text: string): string => `<mi mathvariant="normal">${escapeText(text)}</mi>`;
const [D, THIN] = [upright("d"), space(0.17)];
const SIGNS: Partial<Record<string, string>> = {
  " ": THIN,
  "\t": space(2),
  "∞": tag("mi", "∞"),
  "…": tag("mi", "…"),
  mod: space(0.3) + upright("mod") + space(0.3),
};
const sign = (text: string): string => SIGNS[text] ?? tag("mo", escapeText(text.replace("-", "−")));

function symbol(name: string): string {
  const [, stem, index] = /^(\p{L}+?)(?:_|(?=\d+$))(.+)$/u.exec(name) ?? [];
  const letter = (text: string): string => tag(/^\d+$/.test(text) ? "mn" : "mi", escapeText(typeset(text)));
  return stem ? tag("msub", letter(stem), letter(index)) : letter(name);
}

const MATHML: Style = {
  number: (digits) => tag("mn", digits),
  name({ name, role, order }, indices, leading) {
    const own = role === "built-in" && /^[ei]$/.test(name) ? upright(name) : symbol(name);
    const below = indices && row(indices.join(sign(",")));
    const entry = below ? tag("msub", own, below) : own;
    if (order === 0) return entry;
    const raised = (base: string): string => (order > 1 ? tag("msup", base, tag("mn", String(order))) : base);
    if (leading) return tag("mfrac", row(raised(D), entry), row(D, raised(tag("mi", "t"))));
    // The prime of a text font is raised already. Chromium sets that of a mathematical font too small and too high.
    return row(entry, `<mtext style="font-family: serif; margin-left: 0.05em">${"′".repeat(order)}</mtext>`);
  },
  word: (name) => tag("mi", escapeText(name === "re" ? "Re" : name === "im" ? "Im" : name)),
  text: (words) => space(0.33) + tag("mtext", words) + space(0.33),
  sign,
  row,
  fenced(content, [open, close]: string = "()") {
    const bracket = (text: string): string =>
      `<mo stretchy="${/<mfrac>|<mtable|[∫∑∏]/.test(content)}" lspace="0" rspace="0">${text}</mo>`;
    return row(bracket(open), row(content), bracket(close));
  },
  fraction: (top, bottom) => tag("mfrac", top, bottom),
  scripts(base, below, above) {
    const both = /^<mo>[∑∏]/.test(base) ? "munderover" : "msubsup";
    return tag(below && above ? both : below ? "msub" : "msup", base, below ?? "", above ?? "");
  },
  root: (content) => tag("msqrt", content),
  conjugate: (content) => `<mrow style="border-top: 0.06em solid; padding-top: 0.12em">${content}</mrow>`,
  differential: (variable) => THIN + D + variable,
  cases(rows) {
    const cell = (content: string): string =>
      `<mtd style="text-align: left; justify-items: start">${content}</mtd>`;
    return row(sign("{"), tag("mtable", ...rows.map((cells) => tag("mtr", ...cells.map(cell)))));
  },
};

/** The equations, and then the functions and named expressions. */
export function equationsOf(model: Understood): string[] {
  const layout = new Layout(MATHML, takenIn(model));
  return model
    .equations()
    .map((line) => `<math displaystyle="true">${layout.sides(line).join(sign("="))}</math>`);
}
