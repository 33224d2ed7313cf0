// Formulas in the plain language, with a sign for every product.
import { VOLTERRA } from "../formula.js";
import { LIST } from "../syntax.js";
import { type Formula, type Line, rankOf } from "./understood.js";

const LOGIC: Partial<Record<string, string>> = { "|": "||" };

const listOf = (formulas: readonly Formula[]): string => formulas.map(plainOf).join(", ");
const operand = (formula: Formula, least: number): string =>
  rankOf(formula) < least ? `(${plainOf(formula)})` : plainOf(formula);

export function plainOf(formula: Formula): string {
  switch (formula.kind) {
    case "number":
      return String(formula.value);
    case "name": {
      const { name, indices, part, order, args } = formula;
      return (
        name +
        (indices ? `[${listOf(indices)}]` : "") +
        (part ? `.${part}` : "") +
        "'".repeat(order) +
        (args ? `(${listOf(args)})` : "")
      );
    }
    case "negate":
      return `-${operand(formula.operand, 2)}`;
    case "call": {
      const { name, args } = formula;
      if (rankOf(formula) === 0) return args.map((arg) => operand(arg, 1)).join(` ${LOGIC[name] ?? name} `);
      if (name === VOLTERRA.name) return `int[${plainOf(args[2])}]{${plainOf(args[1])}#${plainOf(args[0])}}`;
      return name === LIST ? `[${listOf(args)}]` : `${name}(${listOf(args)})`;
    }
    case "chain": {
      const { operands, operators } = formula;
      const rank = rankOf(formula);
      if (rank === 3) return operands.map((part) => operand(part, 4)).join("^");
      return operands.reduce((text: string, next, k) => {
        if (k === 0 && rank === 2 && next.kind === "negate") return `-${operand(next.operand, 3)}`;
        if (k === 0) return operand(next, next.kind === "negate" ? 1 : rank + 1);
        if (rank === 1) return `${text} ${operators[k - 1]} ${operand(next, 2)}`;
        // A quotient is closed before it is multiplied or divided again.
        return `${operators[k - 2] === "/" && k <= MOST_CLOSED ? `(${text})` : text}${operators[k - 1]}${operand(next, 3)}`;
      }, "");
    }
  }
}

/** In a longer product, such brackets would nest too deep to be read. */
const MOST_CLOSED = 20;

export function plainLine({ left, right, solved, loops }: Line): string {
  const ranges = loops.map(
    ({ index, first, last }) => `${index.name} in ${plainOf(first)}..${plainOf(last)}`,
  );
  return [
    solved && `solve ${plainOf(solved)}:`,
    operand(left, 1),
    right && `= ${operand(right, 1)}`,
    ranges.length > 0 && `for ${ranges.join(", ")}`,
  ]
    .filter(Boolean)
    .join(" ");
}
