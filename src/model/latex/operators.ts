// Reads sums, integrals, and derivatives of brackets.
import { comparison } from "./cases.js";
import { glyphsAt, writtenOf } from "./glyphs.js";
import {
  GAP,
  type Item,
  isCommand,
  isLetters,
  isOperator,
  isScript,
  isSign,
  type Span,
  spanOf,
  splitAt,
  textOf,
} from "./items.js";
import { isD, withLoneD } from "./marks.js";
import type { Reader, Scope } from "./reader.js";
import { localKey } from "./symbols.js";
import { holdsTime, negated, numberAt, rankOf, type Term, varies } from "./terms.js";

/** The subscript and the superscript that stand next, in either order. */
function boundsOf(reader: Reader): (Item | undefined)[] {
  const scripts = [reader.peek(), reader.peek(1)];
  const found = (["_", "^"] as const).map((sign) =>
    scripts.find((item, k) => isScript(item, sign) && (k === 0 || scripts[0]?.kind === "script")),
  );
  reader.at += found.filter(Boolean).length;
  return found;
}

/** The product that stands next, read with more names bound. */
function productWithin(reader: Reader, scope: Scope): Term {
  const outer = reader.scope;
  reader.scope = scope;
  const term = reader.product();
  reader.scope = outer;
  return term;
}

const nameAt = ({ from, to }: Span, name: string): Term => ({ kind: "name", name, from, to });

/** \sum_{k=1}^{n} or \prod, with any condition such as k \ne j beside the start. It takes the product that follows. */
export function series(reader: Reader, command: Item): Term {
  const [lower, upper] = boundsOf(reader);
  const clauses = splitAt(
    (lower?.parts[0] ?? []).flatMap((item) =>
      item.gap >= GAP.row ? [{ ...item, kind: "sign" as const, text: "," }, item] : [item],
    ),
    (item) => isSign(item, ","),
  );
  const count = clauses.findIndex(({ length }) => length > 1) + 1;
  const [head, rest] = [clauses[count - 1] ?? [], clauses.slice(count)];
  const between = splitAt(head, (item) => isSign(item, "<="));
  const [indices, first, last] =
    between.length === 3 && count === 1 && !upper
      ? [between[1].length === 1 ? between[1] : [], between[0], between[2]]
      : [
          isSign(head[1], "=") ? clauses.slice(0, count).map(([index]) => index) : [],
          head.slice(2),
          upper?.parts[0],
        ];
  if (!lower || !last || indices.length === 0 || indices.length > 3 || !indices.every(isLetters))
    throw reader.error(
      command,
      `give the index and both of its ends, as in \\${command.text}_{k=1}^{n} or \\${command.text}_{k=1, k \\ne j}^{n}.`,
    );
  if (last.some((item) => isSign(item, "∞")))
    throw reader.error(last[0], "a sum or a product needs a finite end.");
  const ends = [reader.read(first, lower), reader.read(last, upper ?? lower)];
  const scope = new Map(reader.scope);
  for (const index of indices) scope.set(localKey(writtenOf([index])), { name: index.text, kind: "index" });
  let term = productWithin(reader, scope);
  const span = spanOf([command, term]);
  for (const clause of rest)
    term = reader.builtIn(
      span,
      "if",
      comparison(reader, clause, lower, scope),
      term,
      numberAt(command, Number(command.text === "prod")),
    );
  for (const index of indices.toReversed())
    term = reader.builtIn(span, command.text, term, nameAt(index, index.text), ...ends);
  return term;
}

interface Differential {
  /** Its place among the items, and that of the first item after it. */
  readonly start: number;
  readonly end: number;
  readonly name: string;
  readonly key: string;
  /** The lower this is, the less likely it is a product with a parameter d. */
  readonly doubt: number;
}

function differentialAt(reader: Reader, start: number): Differential | undefined {
  const { items, context } = reader;
  const [d, letter] = withLoneD(items.slice(start, start + 2));
  if (!isD(d) || d.font === "italic" || !isLetters(letter) || isOperator(items[start - 1])) return undefined;
  const taken = items[start].text === "d" ? 2 : 1;
  const glyphs = glyphsAt(
    [{ ...letter, kind: "word" }, ...items.slice(start + taken, start + taken + 4)],
    0,
    context.names,
  );
  const [written, end] = [writtenOf(glyphs.letters, glyphs), start + taken + glyphs.end - 1];
  if (glyphs.power) return undefined;
  const next = items[end];
  const closes = !next || next.kind === "sign" || isD(next) || start === reader.at;
  const mayMultiply = d.font !== "upright" && context.names.meanings.has("d");
  const known =
    mayMultiply &&
    (context.names.find(written) || reader.scope.has(localKey(written)) || letter.text === "t");
  if (!closes && (known || (d.font !== "upright" && next.kind === "letter" && next.gap === GAP.none)))
    return undefined;
  const name = [
    written.variant ?? written.stem,
    written.accent,
    written.subscript,
    ...Array(glyphs.order).fill("prime"),
  ]
    .filter(Boolean)
    .join("_");
  return {
    start,
    end,
    name,
    key: localKey(written, glyphs.order),
    doubt: d.font === "upright" ? 0 : known ? 3 : closes ? 1 : 2,
  };
}

/** The differential that belongs to the integral whose integrand stands next. */
function differentialOf(reader: Reader, command: Item): Differential {
  const { items, context } = reader;
  for (const doubt of [0, 1, 2, 3]) {
    for (let at = reader.at, inner = 0; at < items.length; at++) {
      const found = differentialAt(reader, at);
      context.budget.spend(command.from, 0.1);
      if (isCommand(items[at], "int")) inner++;
      else if (found && found.doubt <= doubt && inner-- === 0) return found;
    }
  }
  throw reader.error(command, "this integral lacks its variable. End it as in \\,ds or \\,\\mathrm{d}s.");
}

export function integral(reader: Reader, command: Item): Term {
  const [lower, upper] = boundsOf(reader);
  if (!lower || !upper) throw reader.error(command, "an integral needs both bounds, as in \\int_0^\\infty.");
  const bounds = [lower, upper].map((bound) => {
    const text = textOf(bound.parts[0]);
    if (!/^[-+]?∞$/.test(text)) return reader.read(bound.parts[0], bound);
    reader.builtIn(bound, "inf");
    return text[0] === "-" ? negated(nameAt(bound, "inf")) : nameAt(bound, "inf");
  });
  const { start, end, name, key } = differentialOf(reader, command);
  const variable = spanOf(reader.items.slice(start, end));
  if (name === "t") throw reader.error(variable, "t is the time. Choose another variable for this integral.");
  const scope: Scope = new Map([
    ...reader.scope,
    [key, { name, kind: bounds.some(holdsTime) ? "time" : "variable" }],
  ]);
  const before = reader.items.slice(reader.at, start);
  reader.at = end;
  // Physicists write the differential first.
  const integrand =
    before.length > 0
      ? reader.read(before, command, scope)
      : reader.startsFactor()
        ? productWithin(reader, scope)
        : numberAt(variable, 1);
  return reader.builtIn(
    spanOf([command, variable, integrand]),
    "integral",
    integrand,
    nameAt(variable, name),
    ...bounds,
  );
}

/** The derivative of the product that stands next, which must be linear in states at constant delays. */
export function derivative(reader: Reader, command: Item): Term {
  const isLagged = (time: Term): boolean => {
    const [first, ...rest] = time.kind === "chain" && rankOf(time) === 1 ? time.operands : [time];
    return first.kind === "name" && first.name === "t" && !rest.some(varies);
  };
  const derived = (term: Term): Term => {
    if (!varies(term)) return numberAt(term, 0);
    if (term.kind === "name" && term.role === "state" && (term.args ?? []).every(isLagged))
      return { ...term, order: (term.order ?? 0) + command.parts[0].length };
    if (term.kind === "negate") return { ...term, operands: [derived(term.operands[0])] };
    if (term.kind === "chain" && rankOf(term) === 1) return { ...term, operands: term.operands.map(derived) };
    const at = term.kind === "chain" && rankOf(term) === 2 ? term.operands.findIndex(varies) : -1;
    if (
      term.kind === "chain" &&
      at >= 0 &&
      term.operators[at - 1] !== "/" &&
      term.operands.findLastIndex(varies) === at
    )
      return { ...term, operands: term.operands.with(at, derived(term.operands[at])) };
    throw reader.error(
      term,
      `write out the derivative of ${reader.quote(term)}. Only a sum of multiples of states can follow d/dt.`,
    );
  };
  const operand = reader.product();
  if (!varies(operand))
    throw reader.error(operand, `${reader.quote(operand)} is constant, so it cannot follow d/dt.`);
  return { ...derived(operand), from: command.from };
}
