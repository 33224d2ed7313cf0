// The equations of a model as MathML, which browsers typeset by themselves.
import { type Expression, VOLTERRA } from "../model/formula.js";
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

const isIntegral = ({ name, args }: Extract<Expression, { kind: "call" }>): boolean =>
  name === "integral" && args.length === 4 && args[1].kind === "name";

const primed = (name: string): string => tag("msup", symbol(name), sign("′"));

const integral = (from: string, to: string, integrand: string, variable: string): string =>
  tag("mrow", tag("msubsup", sign("∫"), from, to), integrand, THIN, D, variable);

/** XPPAUT's integral. The states in it are those at t′, and a star marks a convolution. */
function volterra([formula, kernel, power]: readonly Expression[]): string {
  const exponent = power.kind === "number" && power.value > 0 ? tag("mrow", sign("-"), math(power)) : "";
  const singular = (base: string): string => (exponent ? tag("msup", base, exponent) + THIN : "");
  const [t, before] = [tag("mi", "t"), primed("t")];
  if (kernel.kind === "number" && kernel.value === 1)
    return integral(
      tag("mn", "0"),
      t,
      singular(fenced(t + sign("-") + before)) + operand(formula, 2),
      before,
    );
  return fenced(singular(t) + operand(kernel, 2) + sign("∗") + operand(formula, 3));
}

/** How tightly a formula holds together: sums 1, products 2, powers 3, and the rest 4. */
function rank(formula: Expression): number {
  if (formula.kind === "negate") return 1;
  if (formula.kind === "chain")
    return formula.operators.length === 0 ? 1 : 1 + Math.floor("+-*/^".indexOf(formula.operators[0]) / 2);
  if (formula.kind === "number") return String(formula.value).includes("e") ? 2 : 4;
  if (formula.kind === "call" && (formula.name === VOLTERRA.name || isIntegral(formula))) return 2;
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
      if (formula.name === VOLTERRA.variable) return primed("t");
      return formula.name === "inf" ? tag("mi", "∞") : symbol(formula.name);
    case "slope":
      return tag("mrow", primed(formula.name), ...formula.args.map((arg) => fenced(math(arg))));
    case "refused":
      return sign("…");
    case "negate":
      return tag("mrow", sign("-"), operand(formula.operand, 2));
    case "call": {
      const { name, args } = formula;
      if (rank(formula) === 0) return tag("mrow", operand(args[0], 1), sign(name), operand(args[1], 1));
      if (name === "delay" && args.length === 2 && args[0].kind === "name")
        return applied(args[0].name, [tag("mi", "t") + sign("-") + operand(args[1], 2)]);
      if (name === VOLTERRA.name) return volterra(args);
      if (isIntegral(formula))
        return integral(math(args[2]), math(args[3]), operand(args[0], 2), math(args[1]));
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
  return equation.form
    ? applied(equation.name.text, [tag("mi", "t")])
    : tag("mfrac", tag("mrow", D, state), tag("mrow", D, tag("mi", "t")));
}

/** An implicit equation does not show which state it determines. */
const unknownOf = ({ form, name }: Equation): string =>
  form === "implicit"
    ? `<mspace width="2em"></mspace>${tag("mtext", "solved for")}<mspace width="0.33em"></mspace>${symbol(name.text)}`
    : "";

/** The equations, and then the functions and named expressions. */
export function equationsOf({ equations, definitions }: Program): string[] {
  const lines = [
    ...equations.map((equation) => [leftSide(equation), math(equation.value) + unknownOf(equation)]),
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
