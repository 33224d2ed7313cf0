// The equations as a system of first order, solved for the highest derivatives.
import { listed } from "../../errors.js";
import type { Graph, Node } from "../graph.js";
import type { Source } from "../lexer.js";
import type { Resolver } from "../resolver.js";
import type { Value } from "./complex.js";

/** So many derivatives are solved for together by Cramer's rule, whose work doubles with each. It needs no pivot that might vanish. */
const MOST_COUPLED = 8;

/** The equation 0 = residual, at an offset. `slopes` are the derivatives in it that are not known yet. */
interface Row {
  readonly residual: Node;
  readonly slopes: readonly Node[];
  readonly from: number;
}

/** What a derivative was divided by, with the error for the case that it is zero. */
export interface Divisor {
  readonly node: Node;
  error(): Error;
}

export interface Rates {
  readonly rates: Node[];
  readonly algebraic: boolean[];
  readonly divisors: Divisor[];
}

export function ratesOf(source: Source, resolver: Resolver): Rates {
  const { graph, algebra, states, indices } = resolver;
  const rates = states.names.map(() => graph.zero);
  const algebraic = states.names.map(() => false);
  const general = states.unknowns.some(({ equation }) => equation?.statement.form === "general");
  const rows: Row[] = [];
  for (const { name, indices: own, label, order, width, first, equation } of states.unknowns) {
    if (!equation) continue;
    const { statement, locals } = equation;
    const { from } = statement.name;
    const last = first + Math.max(0, order - 1) * width;
    for (let state = first; state < last; state++)
      rates[state] = graph.leaf("state", state + width, graph.zero);
    indices.within(equation, () => {
      const right = resolver.value(statement.value, locals);
      const left: Value =
        "left" in statement
          ? resolver.value(statement.left, locals)
          : (states.read(name, own, order, from) ?? graph.zero);
      const whole = statement.form || (general && order > 0) ? algebra.binary("-", right, left) : right;
      const real = width === 1 ? algebra.realOf(whole) : undefined;
      if (width === 1 && real === undefined) {
        const advice = `Take re(...), im(...) or abs(...), or write complex ${name}.${resolver.adviceOnUnit()}`;
        throw source.error(statement.value.from, `this value is complex, but ${label} is real. ${advice}`);
      }
      (real === undefined ? algebra.parts(whole) : [real]).forEach((residual, part) => {
        algebraic[last + part] = order === 0;
        if (general && order > 0) rows.push({ residual, slopes: presentSlopes(graph, residual), from });
        else rates[last + part] = residual;
      });
    });
  }
  const solver = new Solver(source, graph, states.names);
  for (const [slope, rate] of solver.solve(rows)) rates[graph.entries[slope].a] = rate;
  return { rates, algebraic, divisors: solver.divisors };
}

function presentSlopes(graph: Graph, root: Node): Node[] {
  return graph
    .reachable([root])
    .filter((node) => graph.entries[node].op === "slope" && graph.entries[node].b === graph.zero);
}

class Solver {
  readonly divisors: Divisor[] = [];
  private readonly solved = new Map<Node, Node>();

  constructor(
    private readonly source: Source,
    private readonly graph: Graph,
    private readonly names: readonly string[],
  ) {}

  /** The formula for each derivative. */
  solve(rows: readonly Row[]): Map<Node, Node> {
    const open = (row: Row): Node[] => row.slopes.filter((slope) => !this.solved.has(slope));
    const pending = new Set(rows);
    while (pending.size > 0) {
      const before = pending.size;
      for (const row of pending)
        if (open(row).length <= 1 && pending.delete(row)) this.solveBlock([row], open(row));
      if (pending.size < before) continue;
      const [block, slopes] = this.smallestBlock([...pending], open);
      for (const row of block) pending.delete(row);
      this.solveBlock(block, slopes);
    }
    return this.solved;
  }

  /** Some equations that share their derivatives. The search ends with the first that are as many as those. */
  private smallestBlock(rows: readonly Row[], open: (row: Row) => Node[]): [Row[], Node[]] {
    const slopes = new Set(open(rows.reduce((a, b) => (open(b).length < open(a).length ? b : a))));
    for (;;) {
      const block = rows.filter((row) => open(row).every((slope) => slopes.has(slope)));
      const next = rows.find((row) => !block.includes(row) && open(row).some((slope) => slopes.has(slope)));
      if (block.length >= slopes.size || !next || slopes.size > MOST_COUPLED) return [block, [...slopes]];
      for (const slope of open(next)) slopes.add(slope);
    }
  }

  private solveBlock(rows: readonly Row[], slopes: readonly Node[]): void {
    const { graph, source } = this;
    const [{ from }] = rows;
    const names = listed(
      slopes.slice(0, MOST_COUPLED + 1).map((slope) => `${this.names[graph.entries[slope].a]}'`),
    );
    if (slopes.length > MOST_COUPLED)
      throw source.error(
        from,
        `over ${MOST_COUPLED} highest derivatives are coupled here, among them ${names}. Solve the equations for them first.`,
      );
    if (slopes.length === 0)
      throw source.error(
        from,
        "this equation determines no highest derivative: its coefficient is zero, or it cancels.",
      );
    const singular = (when: string): Error =>
      source.error(
        from,
        slopes.length > 1
          ? `the equations do not determine ${names}: the matrix of their coefficients is singular${when}.`
          : `the coefficient of ${names} is zero${when}. For that limit, write the equation without this term.`,
      );
    if (rows.length !== slopes.length) throw singular("");
    const table = rows.map((row) => this.coefficients(row, slopes, names));
    const node = determinant(
      graph,
      table,
      slopes.map((_, k) => k),
    );
    if (node === graph.zero) throw singular("");
    this.divisors.push({ node, error: () => singular(" at these values of the parameters") });
    slopes.forEach((slope, k) => {
      const top = determinant(
        graph,
        table,
        slopes.map((_, column) => (column === k ? slopes.length : column)),
      );
      this.solved.set(slope, top === graph.zero ? top : graph.binary("/", top, node));
    });
  }

  /** The factors m of the derivatives, and last the b, of an equation m x' = b. */
  private coefficients({ residual, slopes: all, from }: Row, slopes: readonly Node[], names: string): Node[] {
    const { graph } = this;
    const root =
      all.length > slopes.length
        ? graph.rewrite(residual, (node) => this.solved.get(node) ?? node)
        : residual;
    const minus = graph.constant(-1);
    const unit = (k: number, value: Node): Node[] =>
      Array.from({ length: slopes.length + 1 }, (_, j) => (j === k ? value : graph.zero));
    const forms = new Map(slopes.map((slope, k) => [slope, unit(k, minus)]));
    const formOf = (node: Node): Node[] => forms.get(node) ?? unit(slopes.length, node);
    for (const node of graph.reachable([root])) {
      const { op, a, b, operands } = graph.entries[node];
      if (!operands.some((operand) => forms.has(operand))) continue;
      const scaled = (form: Node, by: Node, sign: "*" | "/" | "guard"): Node[] =>
        formOf(form).map((x) =>
          x === graph.zero ? x : x === minus && sign === "*" ? graph.negate(by) : graph.binary(sign, x, by),
        );
      if (op === "+" || op === "-")
        forms.set(
          node,
          formOf(a).map((x, k) => difference(graph, op, x, formOf(b)[k])),
        );
      else if ((op === "*" || op === "/" || op === "guard") && !forms.has(b))
        forms.set(node, scaled(a, b, op));
      else if ((op === "*" || op === "guard") && !forms.has(a)) forms.set(node, scaled(b, a, op));
      else
        throw this.source.error(
          from,
          `this equation is not linear in ${names}. Solve it for the highest derivative first.`,
        );
    }
    return formOf(root);
  }
}

/** A sum or a difference, without the double negation of 0 - (0 - x). */
function difference(graph: Graph, sign: "+" | "-", x: Node, y: Node): Node {
  const { op, a, b } = graph.entries[y];
  return sign === "-" && x === graph.zero && op === "-" && a === graph.zero ? b : graph.binary(sign, x, y);
}

/** Of some columns of a table, by expansion in minors. */
function determinant(graph: Graph, table: readonly Node[][], columns: readonly number[]): Node {
  const minors = new Map<string, Node>();
  const minor = (left: readonly number[]): Node => {
    if (left.length === 0) return graph.one;
    const row = table[table.length - left.length];
    const value =
      minors.get(`${left}`) ??
      left.reduce(
        (sum, column, k) =>
          graph.binary(k % 2 ? "-" : "+", sum, graph.binary("*", row[column], minor(left.toSpliced(k, 1)))),
        graph.zero,
      );
    minors.set(`${left}`, value);
    return value;
  };
  return minor(columns);
}
