// The statements of an XPPAUT file, as a program of the same form as a `.dde` file gives.
import type { Expression } from "../formula.js";
import { plainName, type Source, type Token } from "../lexer.js";
import { LIMITS } from "../limits.js";
import { type Assignment, emptyProgram, type Program } from "../syntax.js";
import { unsupported } from "./builtins.js";
import { dependsOn, isIntegral, namesIn } from "./dependence.js";
import { type Context, constantOf, XppParser } from "./formula.js";
import { checkIntegrals } from "./integrals.js";
import { type Line, linesOf, tokensIn, type Warn } from "./lines.js";
import { outputsOf } from "./outputs.js";

/** XPPAUT knows a keyword by its first letter or two. Here, those that the engine lacks. */
const REFUSED: readonly [start: string, word: string, feature: string][] = [
  ["ma", "markov", "Markov chains"],
  ["w", "wiener", "noise"],
  ["g", "global", "resets at events"],
  ["t", "table", "tabulated functions"],
  ["sp", "special", "convolutions and networks"],
  ["b", "bdry", "boundary value problems; delete the line to study the equations alone"],
  ["ex", "export", "code in external libraries"],
  ["op", "option", "settings in another file"],
];
const KEYWORDS = {
  par: "p",
  number: "n",
  init: "i",
  set: "se",
  aux: "a",
  only: "on",
  volt: "v",
  solve: "so",
};
const MOST_WARNINGS = 20;

/** A keyword is a word, a space, and then no sign of an equation. */
const keywordOf = (text: string): string | undefined =>
  /^([a-z]\w*)\s+[^\s=(']/i.exec(text.replace(/^(\w+)\s+\/\s*dt\b/i, "$1/dt"))?.[1].toLowerCase();

interface Statement {
  readonly kind:
    | "par"
    | "init"
    | "equation"
    | "history"
    | "function"
    | "fixed"
    | "derived"
    | "solve"
    | "condition";
  readonly tokens: readonly Token[];
  /** The first token of the formula, or of the list. */
  readonly at: number;
  readonly name: Token;
  /** Present on the equation of a Volterra variable, which gives its value and not its derivative. */
  readonly form?: "renewal";
}

/** Refuses what the engine lacks, and says whether a line holds any of the model. Keeps the lines of `set`. */
function screen(source: Source, line: Line, sets: Line[]): boolean {
  const { text } = line;
  const refuse = (word: string, feature: string): never => {
    throw source.error(line.offset(0), unsupported(word, feature));
  };
  if (text.startsWith("@")) {
    // XPPAUT knows a method by its first character, and takes any other for the discrete one.
    if (/\bmeth\w{0,9}\s{0,9}=\s{0,9}[^\s258abcegmqrsvy]/i.test(text))
      refuse("meth=discrete", "maps in discrete time");
    return false;
  }
  const keyword = keywordOf(text);
  if (keyword) {
    const lacking = REFUSED.find(([start]) => keyword.startsWith(start));
    if (lacking) refuse(lacking[1], lacking[2]);
    if (!Object.values(KEYWORDS).some((start) => keyword.startsWith(start)))
      refuse(keyword, "not a keyword of XPPAUT 6");
    if (keyword.startsWith(KEYWORDS.set) && sets.length <= LIMITS.presets) sets.push(line);
    return ![KEYWORDS.set, KEYWORDS.only].some((start) => keyword.startsWith(start));
  }
  if (/^[^=(]*\(\s*t\s*\+\s*1\s*\)\s*=/i.test(text)) refuse("x(t+1)=", "maps in discrete time");
  if (/^\d+$/.test(text)) refuse(text, "the old format, which starts with the number of equations");
  return true;
}

function classify(source: Source, line: Line, tokens: readonly Token[]): Statement {
  const [first, second] = tokens;
  const keyword = keywordOf(line.text);
  if (keyword?.startsWith(KEYWORDS.solve)) return { kind: "solve", tokens, at: 1, name: first };
  if (keyword && !keyword.startsWith(KEYWORDS.volt))
    return {
      kind: keyword[0] === "p" || keyword[0] === "n" ? "par" : "init",
      tokens,
      at: 1,
      name: first,
    };
  const at = tokens.findIndex(({ text }) => text === "=") + 1;
  const shape = tokens
    .slice(0, at)
    .map(({ kind, text }) => (kind === "name" ? "x" : text))
    .join("");
  const as = (kind: Statement["kind"], name = first): Statement => ({ kind, tokens, at, name });
  // Only an integral makes u(t)= a Volterra equation. Without one it defines a function.
  const integrates = tokens.some(({ text }, k) => text === "int" && ["[", "{"].includes(tokens[k + 1].text));
  if (keyword ? shape === "xx=" : shape === "x(x)=" && tokens[2].text === "t" && integrates)
    return { ...as("equation", keyword ? second : first), form: "renewal" };
  if (shape === "0=") return as("condition");
  if (shape === "x'=") return as("equation");
  if (shape === "x/x=" && /^d./.test(first.text) && tokens[2].text === "dt")
    return as("equation", { ...first, text: first.text.slice(1) });
  if (shape === "x(0)=") return as("history");
  if (/^x\(x(?:,x)*\)=$/.test(shape)) return as("function");
  if (shape === "x=") return as("fixed");
  if (shape === "!x=") return as("derived", second);
  throw source.error(
    first.from,
    "this is no statement of XPPAUT. Write one such as par a=1, x'=-x or f(u)=u^2.",
  );
}

/** The parameters and states of a `set`. Its other entries are options of XPPAUT. */
function presetOf({ text, offset }: Line, known: ReadonlySet<string>): Program["presets"][number] {
  const place = { from: offset(0), to: offset(0) };
  const token = (name: string): Token => ({ kind: "name", text: plainName(name).toLowerCase(), ...place });
  const [, name, ...entries] = text
    .replace(/\s+/g, " ")
    .replace(/ ?= ?/g, "=")
    .split(/[\s,;{}]+/, LIMITS.parameters);
  const values = new Map<string, Assignment>();
  for (const [key, value] of entries.map((entry) => entry.split("="))) {
    if (known.has(token(key).text))
      values.set(token(key).text, {
        name: token(key),
        value: { kind: "number", value: Number(value || Number.NaN), ...place },
      });
  }
  return { name: token(name ?? ""), values: [...values.values()] };
}

/** XPPAUT computes `!name=` and a history once, from the states at the start. Here they would follow those states. */
function checkStartValues(
  { definitions, equations, histories }: Program,
  derived: ReadonlySet<string>,
  fixed: ReadonlySet<string>,
  { source, warn }: Context,
): void {
  const states = equations.map(({ name }) => name.text);
  const [onStates, changes] = [dependsOn(definitions, states), dependsOn(definitions, [...states, "t"])];
  for (const [k, { name, value }] of definitions.entries()) {
    if (!derived.has(name.text)) continue;
    const early = [...namesIn(value)].find((other) => fixed.has(other));
    if (changes(value)) {
      const refusal = unsupported(
        `!${name.text}=`,
        "a derived parameter that depends on a state or the time",
      );
      const message = `${refusal} XPPAUT fixes it at the start. Give that value with par, or drop the ! to let it change.`;
      definitions[k] = { name, value: { kind: "refused", message, from: value.from, to: value.to } };
    } else if (early)
      warn(
        value.from,
        `Hopfline uses the value of ${early} here. XPPAUT has not computed it yet, and takes 0.`,
      );
  }
  const past = histories.find(({ value }) => onStates(value));
  if (past)
    throw source.error(
      past.value.from,
      `${unsupported(`${past.name.text}(0)=`, "a history that depends on a state")} Write that state's starting value instead.`,
    );
}

/** The conditions 0= determine the variables of `solve` together, so any pairing will do. Here it is by their order. */
function addAlgebraic(
  program: Program,
  unknowns: readonly Assignment[],
  conditions: readonly Assignment[],
  source: Source,
): void {
  const extra = unknowns[conditions.length] ?? conditions[unknowns.length];
  if (extra)
    throw source.error(
      extra.name.from,
      `each algebraic condition 0= needs one variable of solve. The file has ${conditions.length} and ${unknowns.length}.`,
    );
  unknowns.forEach((guess, k) => {
    const { name: zero, value } = conditions[k];
    const left: Expression = { kind: "number", value: 0, from: zero.from, to: zero.to };
    program.equations.push({ name: guess.name, value, form: "implicit", left });
    program.guesses.push(guess);
  });
}

export function parseXpp(source: Source): Program {
  const program = emptyProgram();
  const [sets, outputs]: Line[][] = [[], []];
  const statements: Statement[] = [];
  let room: number = LIMITS.symbols;
  const warned = new Set<number>();
  const warn: Warn = (at, message) => {
    if (!warned.has(at) && warned.add(at).size <= MOST_WARNINGS)
      program.warnings.push(`${source.place(at)}: ${message}`);
  };
  let shifted: Line | undefined;
  const wanted = (line: Line): boolean => {
    const start = line.text.startsWith("@") ? /\bt0\s{0,9}=\s{0,9}([^\s,]{1,40})/i.exec(line.text) : null;
    if (start) shifted = Number.parseFloat(start[1]) ? line : undefined;
    return screen(source, line, sets);
  };
  for (const line of linesOf(source, warn, wanted)) {
    if (keywordOf(line.text)?.startsWith(KEYWORDS.aux)) {
      if (outputs.push(line) > LIMITS.states) outputs.pop();
      continue;
    }
    const tokens = tokensIn(source, line, room);
    room -= tokens.length;
    statements.push(classify(source, line, tokens));
  }
  const namesOf = (...kinds: Statement["kind"][]): string[] =>
    kinds.flatMap((wanted) => statements.filter(({ kind }) => kind === wanted).map(({ name }) => name.text));
  const listed: string[] = [];
  const context: Context = {
    source,
    orders: [namesOf("equation", "fixed"), listed],
    declared: new Set(namesOf("function")),
    room,
    warn,
  };
  const parser = ({ tokens, at }: Statement): XppParser => new XppParser(context, tokens, at);
  for (const statement of statements.filter(({ kind }) => ["par", "derived"].includes(kind))) {
    if (statement.kind === "derived") {
      listed.push(statement.name.text);
      continue;
    }
    for (const assignment of parser(statement).values()) {
      program.parameters.push(assignment);
      listed.push(assignment.name.text);
    }
  }

  const [starts, pasts] = [new Map<string, Assignment>(), new Map<string, Assignment>()];
  const [unknowns, conditions]: Assignment[][] = [[], []];
  for (const statement of statements) {
    const { kind, name, tokens, at, form } = statement;
    if (kind === "solve") for (const unknown of parser(statement).values(true)) unknowns.push(unknown);
    if (kind === "init") for (const start of parser(statement).values()) starts.set(start.name.text, start);
    if (kind === "init" || kind === "par" || kind === "solve") continue;
    const assignment = { name, value: parser(statement).formula() };
    if (kind === "equation") program.equations.push({ ...assignment, form });
    else if (kind === "condition") conditions.push(assignment);
    else if (kind === "history") for (const map of [starts, pasts]) map.set(name.text, assignment);
    else if (kind === "function")
      program.definitions.push({
        ...assignment,
        args: tokens.slice(1, at).filter((token) => token.kind === "name"),
      });
    else if (kind === "fixed" && Number.isFinite(constantOf(assignment.value)))
      program.parameters.push(assignment);
    else program.definitions.push(assignment);
  }

  for (const { name } of program.equations) {
    const start = starts.get(name.text);
    const zero: Expression = { kind: "number", value: 0, from: name.from, to: name.to };
    if (start) program.guesses.push(start);
    if (
      start &&
      start === pasts.get(name.text) &&
      constantOf(start.value, 0) !==
        (Number.parseFloat(source.plain.slice(start.value.from, start.value.to)) || 0)
    )
      context.warn(
        start.value.from,
        `${name.text} starts at the value of this formula at t = 0. XPPAUT reads only the number that it starts with. Add init to choose.`,
      );
    program.histories.push(pasts.get(name.text) ?? { name, value: zero });
    starts.delete(name.text);
  }
  addAlgebraic(program, unknowns, conditions, source);
  const solved = new Set(unknowns.map(({ name }) => name.text));
  for (const { name } of starts.values()) {
    const reason = solved.has(name.text) ? "takes its guess from solve" : "is not a state";
    context.warn(name.from, `${name.text} ${reason}, so its start is not used.`);
  }
  program.outputs.push(...outputsOf(outputs, context));
  const onTime = dependsOn(program.definitions, ["t"], isIntegral);
  if (shifted && [...program.equations, ...program.outputs].some(({ value }) => onTime(value)))
    warn(
      shifted.offset(0),
      "XPPAUT starts at t0, and Hopfline at t = 0. To get the same run, add that value to each t in the equations.",
    );
  checkIntegrals(program, context);
  checkStartValues(program, new Set(namesOf("derived")), new Set(namesOf("fixed")), context);
  const known = new Set([...program.parameters, ...program.equations].map(({ name }) => name.text));
  for (const preset of new Map(
    sets.map((line) => presetOf(line, known)).map((set) => [set.name.text, set]),
  ).values())
    program.presets.push(preset);
  return program;
}
