// The equations of a model as MathML, which browsers typeset by themselves.
import type { Expression } from "../model/formula.js";
import { typeset } from "../model/greek.js";
import type { Equation, Program } from "../model/syntax.js";
import { escapeText } from "./style.js";

const tag = (name: string, ...content: string[]): string => `<${name}>${content.join("")}</${name}>`;
const sign = (text: string): string => tag("mo", escapeText(text.replace("-", "−")));
const fenced = (content: string): string => {
  const bracket = (text: string): string => `<mo stretchy="${content.includes("<mfrac>")}">${text}</mo>`;
  return tag("mrow", bracket("("), content, bracket(")"));
};
const D = '<mi mathvariant="normal">d</mi>';
const THIN = '<mspace width="0.17em"></mspace>';

function symbol(name: string): string {
  const [, stem, index] = /^(\p{L}+?)(?:_|(?=\d+$))(.+)$/u.exec(name) ?? [];
  const letter = (text: string): string => tag(/^\d+$/.test(text) ? "mn" : "mi", escapeText(typeset(text)));
  return stem ? tag("msub", letter(stem), letter(index)) : letter(name);
}

const applied = (name: string, args: readonly string[]): string =>
  tag("mrow", symbol(name), fenced(args.join(sign(","))));

/** How tightly a formula holds together: sums 1, products 2, powers 3, and the rest 4. */
function rank(formula: Expression): number {
  if (formula.kind === "negate") return 1;
  if (formula.kind === "chain")
    return formula.operators.length === 0 ? 1 : 1 + Math.floor("+-*/^".indexOf(formula.operators[0]) / 2);
  if (formula.kind === "number") return String(formula.value).includes("e") ? 2 : 4;
  return formula.kind === "call" && !/^[\p{L}_]/u.test(formula.name) ? 0 : 4;
}

const operand = (formula: Expression, least: number): string =>
  rank(formula) < least ? fenced(math(formula)) : math(formula);

function product(operands: readonly Expression[], operators: readonly string[]): string {
  let row =
    operators[0] === "/" ? math(operands[0]) : operand(operands[0], operands[0].kind === "negate" ? 1 : 2);
  operands.slice(1).forEach((next, k) => {
    const factor = operand(next, 2);
    if (operators[k] === "/") row = tag("mfrac", tag("mrow", row), math(next));
    else row += (/^(?:<m\w+>)*<mn>/.test(factor) ? sign("·") : THIN) + factor;
  });
  return tag("mrow", row);
}

function math(formula: Expression): string {
  switch (formula.kind) {
    case "number": {
      const [digits, exponent] = String(formula.value).replace("+", "").replaceAll("-", "−").split("e");
      return exponent
        ? tag("mrow", tag("mn", digits), sign("×"), tag("msup", tag("mn", "10"), tag("mn", exponent)))
        : tag("mn", digits);
    }
    case "name":
      return formula.name === "inf" ? sign("∞") : symbol(formula.name);
    case "slope":
      return tag(
        "mrow",
        tag("msup", symbol(formula.name), sign("′")),
        ...formula.args.map((arg) => fenced(math(arg))),
      );
    case "refused":
      return sign("…");
    case "negate":
      return tag("mrow", sign("-"), operand(formula.operand, 2));
    case "call": {
      const { name, args } = formula;
      if (rank(formula) === 0) return tag("mrow", operand(args[0], 1), sign(name), operand(args[1], 1));
      if (name === "delay" && args.length === 2 && args[0].kind === "name")
        return applied(args[0].name, [tag("mi", "t") + sign("-") + operand(args[1], 2)]);
      if (name === "integral" && args.length === 4)
        return tag(
          "mrow",
          tag("msubsup", sign("∫"), math(args[2]), math(args[3])),
          operand(args[0], 2),
          THIN,
          D,
          math(args[1]),
        );
      return applied(name, args.map(math));
    }
    case "chain": {
      const { operands, operators } = formula;
      if (rank(formula) === 3) return tag("msup", operand(operands[0], 4), math(operands[1]));
      if (rank(formula) === 2) return product(operands, operators);
      return tag(
        "mrow",
        ...operands.map((term, k) =>
          k === 0 ? operand(term, 1) : sign(operators[k - 1]) + operand(term, 2),
        ),
      );
    }
  }
}

function leftSide(equation: Equation): string {
  if (equation.form === "implicit") return math(equation.left);
  const state = symbol(equation.name.text);
  return equation.form ? state : tag("mfrac", tag("mrow", D, state), tag("mrow", D, tag("mi", "t")));
}

/** The equations, and then the functions and named expressions. */
export function equationsOf({ equations, definitions }: Program): string[] {
  const lines = [
    ...equations.map((equation) => [leftSide(equation), math(equation.value)]),
    ...definitions.map(({ name, args, value }) => [
      args
        ? applied(
            name.text,
            args.map(({ text }) => symbol(text)),
          )
        : symbol(name.text),
      math(value),
    ]),
  ];
  return lines.map(([left, right]) => `<math displaystyle="true">${left}${sign("=")}${right}</math>`);
}
