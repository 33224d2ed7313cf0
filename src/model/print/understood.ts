// The statements of a model as they were understood: each name with its role, and each product as one.
import type { Expression, Reference } from "../formula.js";
import type { Assignment, Equation, Program, Target } from "../syntax.js";

/** A `constant` is a parameter, an index or a formula in those. What is `varying` may hold the time, or be one. */
export type Role = "constant" | "state" | "function" | "varying" | "built-in";

export interface Name {
  readonly kind: "name";
  readonly name: string;
  readonly role: Role;
  readonly indices?: readonly Formula[];
  readonly part?: "re" | "im";
  /** The number of primes. */
  readonly order: number;
  /** The time of a value, or the arguments of a function. */
  readonly args?: readonly Formula[];
}

export type Formula =
  | Name
  | { readonly kind: "number"; readonly value: number }
  /** A built-in function, a comparison or a list. */
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Formula[] }
  | { readonly kind: "negate"; readonly operand: Formula }
  /** A power has two operands. */
  | { readonly kind: "chain"; readonly operands: readonly Formula[]; readonly operators: readonly string[] };

export interface Line {
  readonly left: Formula;
  /** Absent in a list of names. */
  readonly right?: Formula;
  /** The state that an implicit equation determines. */
  readonly solved?: Name;
  readonly loops: readonly { readonly index: Name; readonly first: Formula; readonly last: Formula }[];
}

type Locals = ReadonlyMap<string, Role>;

/** The name of the call that stands for something that the engine lacks. */
export const LACKING = "…";
/** These bind the name that is their second argument. */
export const BINDERS = ["sum", "prod", "integral"];
export const TIME: Name = { kind: "name", name: "t", role: "varying", order: 0 };

export const chain = (a: Formula, operator: string, b: Formula): Formula => ({
  kind: "chain",
  operands: [a, b],
  operators: [operator],
});

export function within(formula: Formula): readonly Formula[] {
  if (formula.kind === "name") return [...(formula.indices ?? []), ...(formula.args ?? [])];
  if (formula.kind === "number") return [];
  return formula.kind === "negate"
    ? [formula.operand]
    : formula.kind === "call"
      ? formula.args
      : formula.operands;
}

export const holds = (formula: Formula, test: (part: Formula) => boolean): boolean =>
  test(formula) || within(formula).some((part) => holds(part, test));

/** Whether a formula may depend on the time other than through the states. */
export function mayBeTime(formula: Formula): boolean {
  if (formula.kind !== "name") return within(formula).some(mayBeTime);
  return formula.role === "varying" || formula.role === "function";
}

export const isCondition = (formula: Formula): boolean =>
  formula.kind === "call" && /^[<>=!&|]/.test(formula.name);

/** How tightly a formula holds together: conditions 0, sums 1, products 2, powers 3, and the rest 4. */
export function rankOf(formula: Formula): number {
  if (formula.kind === "chain") return 1 + Math.floor("+-*/^".indexOf(formula.operators[0]) / 2);
  if (formula.kind === "negate" || (formula.kind === "number" && formula.value < 0)) return 1;
  return isCondition(formula) ? 0 : 4;
}

function namesIn(formula: Expression): string[] {
  if (formula.kind === "number" || formula.kind === "refused") return [];
  if (formula.kind === "negate") return namesIn(formula.operand);
  const inner = formula.kind === "chain" ? formula.operands : formula.kind === "name" ? [] : formula.args;
  return [...(formula.kind === "chain" ? [] : [formula.name]), ...inner.flatMap(namesIn)];
}

export class Understood {
  readonly roles = new Map<string, Role>();

  /** `products` are the names with a bracket that were found to be products. */
  constructor(
    readonly program: Program,
    private readonly products: ReadonlySet<Expression>,
  ) {
    const { roles } = this;
    for (const { name } of program.parameters) roles.set(name.text, "constant");
    for (const { name } of program.equations) roles.set(name.text, "state");
    const users = new Map<string, string[]>();
    for (const { name, args, value } of program.definitions) {
      roles.set(
        name.text,
        !args ? "constant" : args.length === 1 && args[0].text === "t" ? "varying" : "function",
      );
      for (const other of namesIn(value))
        if (users.get(other)?.push(name.text) === undefined) users.set(other, [name.text]);
    }
    const varying = new Set([
      "t",
      ...[...roles].flatMap(([name, role]) => (role === "constant" ? [] : [name])),
    ]);
    for (const name of varying) {
      if (roles.get(name) === "constant") roles.set(name, "varying");
      for (const user of users.get(name) ?? []) varying.add(user);
    }
  }

  /** The equations, and then the functions and named expressions that can be computed. */
  equations(): Line[] {
    const defined = this.program.definitions.map((definition) =>
      this.line(
        definition,
        definition.args?.map(({ text }) => ({ ...TIME, name: text })),
      ),
    );
    const lacks = (part: Formula): boolean => part.kind === "call" && part.name === LACKING;
    return [
      ...this.program.equations.map((equation) => this.equation(equation)),
      ...defined.filter(({ right }) => right && !holds(right, lacks)),
    ];
  }

  /** A statement about a name, with any `args` after that name. */
  line(target: Target | Assignment, args?: readonly Formula[]): Line & { left: Name } {
    const locals = this.localsOf(target, args);
    const read = (formula: Expression): Formula => this.formula(formula, locals);
    const loops = (target.loops ?? []).map(({ variable, first, last }) => ({
      index: { ...TIME, name: variable.text, role: "constant" as const },
      first: read(first),
      last: read(last),
    }));
    const left = {
      ...this.name({ ...target, ...target.name, kind: "name", name: target.name.text }, locals),
      args,
    };
    return { left, right: "value" in target ? read(target.value) : undefined, loops };
  }

  formula(formula: Expression, locals: Locals = new Map()): Formula {
    switch (formula.kind) {
      case "number":
        return { kind: "number", value: formula.value };
      case "refused":
        return { kind: "call", name: LACKING, args: [] };
      case "negate":
        return { kind: "negate", operand: this.formula(formula.operand, locals) };
      case "name":
        return this.name(formula, locals);
      case "chain":
        return this.chain(formula.operands, formula.operators, locals);
      default: {
        const [first, second] = this.factors(formula, locals);
        return second ? chain(first, "*", second) : first;
      }
    }
  }

  private localsOf({ loops = [] }: Target, args: readonly Formula[] = []): Locals {
    return new Map([
      ...loops.map(({ variable }): [string, Role] => [variable.text, "constant"]),
      ...args.flatMap((arg): [string, Role][] => (arg.kind === "name" ? [[arg.name, "varying"]] : [])),
    ]);
  }

  private equation(equation: Equation): Line {
    const line = this.line(equation);
    if (!equation.form) return { ...line, left: { ...line.left, order: 1 } };
    if (!("left" in equation)) return { ...line, left: { ...line.left, args: [TIME] } };
    const left = this.formula(equation.left, this.localsOf(equation));
    return { ...line, left, ...(equation.form === "implicit" && { solved: line.left }) };
  }

  private name(reference: Reference, locals: Locals): Name {
    const { name, indices, part, order = Number(reference.kind === "slope") } = reference;
    const role =
      (indices ? undefined : locals.get(name)) ??
      this.roles.get(name) ??
      (name === "t" ? "varying" : "built-in");
    return {
      kind: "name",
      name,
      role,
      indices: indices?.map((index) => this.formula(index, locals)),
      part,
      order,
    };
  }

  /** A name with a bracket: one formula, or the two factors of a product. */
  private factors(formula: Expression, locals: Locals): Formula[] {
    if (formula.kind !== "call" && formula.kind !== "slope") return [this.formula(formula, locals)];
    const head = this.name(formula, locals);
    const { name, role } = head;
    const isNumber = role === "built-in" && /^(?:e|i|pi|π)$/.test(name);
    if (
      formula.builtIn ||
      (role === "built-in" && !isNumber) ||
      (name === "delay" && role !== "function" && formula.args.length === 2)
    )
      return [this.builtIn(name, formula.args, locals)];
    const args = formula.args.map((arg) => this.formula(arg, locals));
    if (args.length === 0) return [head];
    if (role === "function" || args.length > 1) return [{ ...head, args }];
    // A case that is never taken has not been resolved, so its form decides.
    if (this.products.has(formula) || isNumber || name === "t" || !mayBeTime(args[0])) return [head, args[0]];
    if (role !== "constant") return [{ ...head, args }];
    const terms = rankOf(args[0]) === 1 ? within(args[0]) : args;
    return terms.some((term) => term.kind === "name" && term.role === "varying" && !term.args)
      ? [head]
      : [head, args[0]];
  }

  private builtIn(name: string, given: readonly Expression[], locals: Locals): Formula {
    const bound = BINDERS.includes(name) && given[1]?.kind === "name" ? given[1].name : undefined;
    const inner = bound
      ? new Map([...locals, [bound, name === "integral" ? "varying" : "constant"] as const])
      : locals;
    const args = given.map((arg, k) => this.formula(arg, k < 2 ? inner : locals));
    const [first, second] = args;
    if (name === "pow" && second) return chain(first, "^", second);
    if (name === "delay" && second && first.kind === "name" && first.role === "state" && !first.args)
      return { ...first, args: [chain(TIME, "-", second)] };
    if (name === "ceil")
      return {
        kind: "negate",
        operand: { kind: "call", name: "floor", args: [{ kind: "negate", operand: first }] },
      };
    return { kind: "call", name: name === "flr" ? "floor" : name, args };
  }

  private chain(given: readonly Expression[], signs: readonly string[], locals: Locals): Formula {
    const read = (formula: Expression): Formula => this.formula(formula, locals);
    if (signs.length === 0) return read(given[0]);
    if (signs[0] === "^") {
      // In r(1 - x)^2, the exponent belongs to the bracket alone.
      const factors = given[0].enclosed ? [read(given[0])] : this.factors(given[0], locals);
      const power = given
        .slice(1)
        .reduce((base, exponent) => chain(base, "^", read(exponent)), factors[factors.length - 1]);
      return factors.length > 1 ? chain(factors[0], "*", power) : power;
    }
    if (signs[0] === "+" || signs[0] === "-")
      return { kind: "chain", operands: given.map(read), operators: signs };
    const [operands, operators]: [Formula[], string[]] = [[], []];
    given.forEach((operand, k) => {
      const factor = read(operand);
      const opened =
        !operand.enclosed && signs[k - 1] !== "/" && rankOf(factor) === 2 ? within(factor) : [factor];
      for (const [j, part] of opened.entries())
        if (operands.push(part) > 1) operators.push(j > 0 ? "*" : signs[k - 1]);
    });
    return { kind: "chain", operands, operators };
  }
}
