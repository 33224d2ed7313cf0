// A first look at the tokens, for the names that a model declares. Such a name wins over every word of the language.
import type { Token } from "../lexer.js";

export interface Declared {
  /** Those of states, parameters, named expressions and functions. */
  readonly names: ReadonlySet<string>;
  readonly parameters: ReadonlySet<string>;
  /** The names that take indices. After any other name, a square bracket is an ordinary one. */
  readonly arrays: ReadonlySet<string>;
  /** The names with two dots that are second derivatives. In other names, such as ü, the dots belong to the letter. */
  readonly seconds: ReadonlySet<string>;
  /** For the place of each opening bracket, that of its closing one. */
  readonly closers: ReadonlyMap<number, number>;
}

/** The marks above a letter for the first and the second derivative, as in ẋ and ẍ. */
const DOTS = ["\u0307", "\u0308"];
/** The lists that follow these keywords declare nothing. */
const SETTINGS = ["init", "history", "positive", "preset"];

export function undotted(name: string, order = 1): string {
  if (!/[^ -~]/.test(name)) return name;
  const parts = name.normalize("NFD");
  return parts.includes(DOTS[order - 1]) ? parts.replace(DOTS[order - 1], "").normalize("NFC") : name;
}

/** The .. of a range follows its for within so many tokens. */
const LONGEST_CLAUSE = 200;

/** Whether a clause such as for j in 1..n starts here. */
export function isLoop(tokens: readonly Token[], at: number): boolean {
  if (tokens[at]?.text !== "for") return false;
  const clause = tokens.slice(at, at + LONGEST_CLAUSE);
  let name = 1;
  while (clause[name]?.kind === "name" && clause[name + 1]?.text === ",") name += 2;
  const stop = clause.find(({ kind, text }) => kind === "end" || text === "..");
  return (
    clause[name]?.kind === "name" &&
    clause[name + 1]?.text === "in" &&
    stop?.text === ".." &&
    stop.kind !== "end"
  );
}

export const declaredIn = (tokens: readonly Token[]): Declared => new Survey(tokens);

class Survey implements Declared {
  readonly names = new Set<string>();
  readonly parameters = new Set<string>();
  readonly arrays = new Set<string>();
  readonly seconds = new Set<string>();
  readonly closers = new Map<number, number>();
  /** The names in formulas and lists, the arguments of functions, and the states whose derivative starts a line. */
  private readonly used = new Set<string>();
  private readonly bound = new Set<string>();
  private readonly leading = new Set<string>();
  /** The names with a derivative anywhere. */
  private readonly moving = new Set<string>();
  /** The parameters with a value such as [2], which is a vector if they take an index. */
  private readonly single = new Set<string>();
  /** The opening brackets that hold a t at any depth, and those that hold a comma, other than that of a function. */
  private readonly timed = new Set<number>();
  private readonly lists = new Set<number>();

  constructor(private readonly tokens: readonly Token[]) {
    this.readBrackets();
    for (let start = 0, end = 0; start < tokens.length; start = ++end) {
      while (tokens[end].kind !== "end") end++;
      this.readStatement(start, end);
    }
    // In a network of one node, [[2]] is a matrix.
    for (const [at, { text }] of this.arrays.size > 0 ? tokens.entries() : [])
      if (this.single.has(text) && this.isIndex(at + 1)) this.arrays.add(text);
    for (const name of [...this.used].filter((other) => this.isSecond(other))) {
      this.seconds.add(name);
      this.names.delete(name);
      this.names.add(undotted(name, 2));
    }
  }

  private text(at: number): string | undefined {
    return this.tokens[at]?.text;
  }

  /** The place after a bracket. Without a bracket there, this is the same place. */
  private after(at: number): number {
    return (this.closers.get(at) ?? at - 1) + 1;
  }

  private isIndex(at: number): boolean {
    return this.tokens[at]?.square === true && !this.timed.has(at);
  }

  private readBrackets(): void {
    const open: number[] = [];
    const top = (): number => open.at(-1) ?? -1;
    this.tokens.forEach(({ text }, at) => {
      if (text === "(") open.push(at);
      else if (text === "t") this.timed.add(top());
      else if (text === ",") this.lists.add(top());
      else if (text === ")" && open.length > 0) {
        const start = open.pop() ?? -1;
        this.closers.set(start, at);
        if (this.timed.has(start)) this.timed.add(top());
        if (this.lists.has(start) && this.tokens[start - 1]?.kind !== "name") this.lists.add(top());
      }
    });
  }

  private readStatement(start: number, end: number): void {
    const { tokens } = this;
    const keyword = ["name", "number"].includes(tokens[start + 1]?.kind) ? tokens[start].text : "";
    const declares = !SETTINGS.includes(keyword);
    let [looped, titled] = [false, keyword === "preset"];
    for (let at = start; at < end; at++) {
      looped ||= isLoop(tokens, at);
      titled &&= tokens[at].text !== ":";
      if (tokens[at].kind !== "name" || titled) continue;
      this.used.add(tokens[at].text);
      if (declares && this.text(this.after(at + 1)) === "'") this.addState(tokens[at].text, at);
    }
    let left = true;
    for (let at = start; declares && at < end; at = Math.max(at + 1, this.after(at))) {
      if (this.text(at) === "=" || this.text(at) === ",") left = this.text(at) === ",";
      if (tokens[at].kind !== "name") continue;
      if (keyword === "par") {
        if (at > start) this.readParameter(at);
        continue;
      }
      const state = left ? this.derivativeAt(at) : undefined;
      if (state && at === start) this.leading.add(state);
      if (state) this.addState(state, at);
      else if (at === start || this.text(at - 1) === "," || (keyword === "solve" && at === start + 1))
        this.readHead(at, looped);
    }
  }

  private readParameter(at: number): void {
    const { text } = this.tokens[at];
    const indexed = this.tokens[at + 1].square;
    // A matrix from a file has no =.
    const alone = indexed && ["par", ","].includes(this.tokens[at - 1].text);
    if (this.text(this.after(at + 1)) !== "=" && !alone) return;
    this.parameters.add(text);
    this.names.add(text);
    const listed = this.tokens[at + 2]?.square;
    if (indexed || (listed && this.lists.has(at + 2))) this.arrays.add(text);
    else if (listed) this.single.add(text);
  }

  /** What stands before the = of a statement, which may be a function with its arguments. */
  private readHead(at: number, looped: boolean): void {
    const sign = this.text(this.after(this.after(at + 1)));
    if (sign !== "=" && sign !== ":") return;
    this.names.add(this.tokens[at].text);
    const inner = this.tokens.slice(at + 2, this.after(at + 1));
    // f[a] = a^2 is a function, and x[0] = 1 a start.
    const numbered = inner.some(({ kind, text }) => kind === "number" && Number(text) !== 0);
    if (this.isIndex(at + 1) && (looped || sign === ":" || numbered)) this.arrays.add(this.tokens[at].text);
    for (const { text } of inner) this.bound.add(text);
  }

  /** The state of x', ẋ, dx/dt or the x/dt of d²x/dt². */
  private derivativeAt(at: number): string | undefined {
    const name = this.tokens[at].text;
    const next = this.after(at + 1);
    if (this.text(next) === "'") return name;
    if (this.text(next) === "/" && this.text(next + 1) === "dt")
      return this.text(at - 2) === "^" ? name : name.replace(/^d(?=.)/, "");
    return undotted(name) === name ? undefined : undotted(name);
  }

  private addState(name: string, at: number): void {
    this.names.add(name);
    this.moving.add(name);
    const afterPrime =
      this.text(at + 1) === "'" &&
      this.isIndex(at + 2) &&
      this.after(at + 2) === at + 5 &&
      this.text(at + 3) !== "0";
    if (this.isIndex(at + 1) || afterPrime) this.arrays.add(name);
  }

  private isSecond(name: string): boolean {
    const state = undotted(name, 2);
    if (state === name || undotted(name) !== name || this.parameters.has(name) || this.moving.has(name))
      return false;
    const dotted = `${state}${DOTS[0]}`.normalize("NFC");
    const moves = this.moving.has(state) || (this.used.has(dotted) && !this.names.has(dotted));
    if (!moves && !this.used.has(state)) return false;
    if (!this.names.has(name)) return true;
    // ẍ = ... names an expression, unless x would then have no meaning.
    return moves
      ? !this.leading.has(state)
      : !this.names.has(state) && !this.bound.has(state) && !"et".includes(state);
  }
}
