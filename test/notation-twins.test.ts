// A random model, printed in each notation, gives the result of its plain twin. Any text gives a model or a placed error.
import fc from "fast-check";
import { expect, it } from "vitest";
import { Linearisation } from "../src/equilibrium/linearisation.js";
import { InputError, parseModel } from "../src/index.js";
import { System } from "../src/model/system.js";
import { nearAll } from "./support/checks.js";

/** The rates at a constant state, and the derivatives there, weighted by their delays. */
function fingerprint(text: string, set = {}): number[] {
  const system = new System(parseModel(text), { set });
  const state = Float64Array.from(system.guess, (_, i) => 0.7 + Math.sin(i + 1) / 4);
  const linearisation = new Linearisation(system, state, 0);
  const matrix = new Float64Array(system.n ** 2);
  for (const { row, column, delay, value } of linearisation.terms())
    matrix[row * system.n + column] += value * Math.exp(-delay);
  return [...linearisation.f, ...matrix];
}

function same(text: string, twin: string, set = {}): void {
  const expected = fingerprint(twin);
  nearAll(fingerprint(text, set), expected, 1e-11, Math.max(1, ...expected.map(Math.abs)));
}

const number = fc.integer({ min: 1, max: 24 }).map((k) => k / 8 + 0.0625);
const listOf = <Item>(item: fc.Arbitrary<Item>, length: number) =>
  fc.array(item, { minLength: length, maxLength: length });
const range = (n: number) => Array.from({ length: n }, (_, k) => k + 1);

/** A formula as it stands on paper, and with every sign and bracket. */
type Printed = readonly [paper: string, plain: string];
const { sum } = fc.letrec<Record<"atom" | "factor" | "product" | "sum", Printed>>((tie) => ({
  atom: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom("x", "y", "a", "g", "x(t-1)", "y(t - a)", "g(t-2)").map((text): Printed => [text, text]),
    fc
      .tuple(tie("sum"), fc.constantFrom("()", "[]", "{}"))
      .map(
        ([[paper, plain], [open, close]]): Printed => [`${open}1.5 + ${paper}${close}`, `(1.5 + ${plain})`],
      ),
    fc
      .tuple(tie("sum"), fc.constantFrom("tanh", "f"))
      .map(([[paper, plain], name]): Printed => [`${name}(${paper})`, `${name}(${plain})`]),
  ),
  factor: fc
    .tuple(tie("atom"), fc.constantFrom("", "", "²", "^(2)"))
    .map(([[paper, plain], power]): Printed => [paper + power, power ? `(${plain})^2` : plain]),
  product: fc
    .tuple(
      fc.option(number),
      fc.array(fc.tuple(tie("factor"), fc.constantFrom(" ", "", "*")), { minLength: 1, maxLength: 3 }),
      fc.constantFrom("", "/a", "/(1 + y)"),
    )
    .map(
      ([first, factors, divisor]): Printed => [
        factors.reduce(
          (text, [[paper], gap]) =>
            text + (text && (gap || (/[a-z]$/.test(text) && /^[a-z]/.test(paper) ? " " : ""))) + paper,
          `${first ?? ""}`,
        ) + divisor,
        [first ?? 1, ...factors.map(([[, plain]]) => plain)].join("*") + divisor,
      ],
    ),
  sum: fc
    .array(fc.tuple(tie("product"), fc.constantFrom(" + ", " - ")), { minLength: 1, maxLength: 2 })
    .map((terms) =>
      terms.reduce(
        ([a, b], [[paper, plain], sign]): Printed =>
          a ? [a + sign + paper, b + sign + plain] : [paper, plain],
        ["", ""] as Printed,
      ),
    ),
}));
const COMMON = "par a=1.25\nf(u) = sin(u)\ng = x*y\n";

it("products without a sign", () => {
  const property = fc.property(sum, sum, (first, second) => {
    const [paper, plain] = [0, 1].map((k) => `${COMMON}x' = ${first[k]}\ny' = ${second[k]}`);
    same(paper, plain);
  });
  fc.assert(property, { seed: 11, numRuns: 60 });
});

it("higher derivatives, coefficients and mass matrices", () => {
  const spelling = fc.constantFrom(["''", "'"], ["″", "′"], ["\u0308", "\u0307"], ["''(t)", "'(t)"]);
  const property = fc.property(
    listOf(number, 6),
    sum,
    sum,
    spelling,
    ([p, q, r, s, c, eps], first, second, [two, one]) => {
      const paper = [
        `(${p} + x²) x${two} + ${q} y${two} + ${c} x${one} = ${first[0]}`,
        `${r} y${two} - ${s} x${two} = ${second[0]} + y'(t-1)`,
        `${eps} dz/dt + z = x${two}`,
      ];
      const plain = [
        `A = ${first[1]} - ${c}*u\nB = ${second[1]} + v(t-1)\nm = ${p} + x^2\ndet = m*${r} + ${q * s}`,
        `du = (${r}*A - ${q}*B)/det\nx' = u\nu' = du\ny' = v\nv' = (m*B + ${s}*A)/det\nz' = (du - z)/${eps}`,
      ];
      same(COMMON + paper.join("\n"), COMMON + plain.join("\n"));
    },
  );
  fc.assert(property, { seed: 12, numRuns: 40 });
});

it("complex states", () => {
  type Parts = readonly [complex: string, re: string, im: string];
  const { formula } = fc.letrec<{ formula: Parts }>((tie) => {
    const two = fc.tuple(tie("formula"), tie("formula"));
    return {
      formula: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom<Parts[]>(
          ["z", "u", "v"],
          ["z(t-1)", "u(t-1)", "v(t-1)"],
          ["(1 + 2i)", "1", "2"],
          ["N", "N", "0"],
        ),
        two.map(([[x, a, b], [y, c, d]]): Parts => [`(${x} - ${y})`, `(${a} - ${c})`, `(${b} - ${d})`]),
        two.map(
          ([[x, a, b], [y, c, d]]): Parts => [
            `(${x} ${y})`,
            `(${a}*${c} - ${b}*${d})`,
            `(${a}*${d} + ${b}*${c})`,
          ],
        ),
        tie("formula").map(([x, a, b]): Parts => [`conj(${x})`, a, `(-${b})`]),
        tie("formula").map(([x, a, b]): Parts => [`abs(${x})^2`, `(${a}^2 + ${b}^2)`, "0"]),
        tie("formula").map(
          ([x, a, b]): Parts => [`exp(i ${x}/9)`, `(exp(-${b}/9)*cos(${a}/9))`, `(exp(-${b}/9)*sin(${a}/9))`],
        ),
        tie("formula").map(
          ([x, a, b]): Parts => [
            `(${x}/z)`,
            `((${a}*u + ${b}*v)/(u^2 + v^2))`,
            `((${b}*u - ${a}*v)/(u^2 + v^2))`,
          ],
        ),
      ),
    };
  });
  const property = fc.property(formula, formula, ([x, a, b], [y, , d]) =>
    same(`complex z\nz' = ${x}\nN' = im(${y})`, `u' = ${a}\nv' = ${b}\nN' = ${d}`),
  );
  fc.assert(property, { seed: 13, numRuns: 100 });
});

it("networks, with their matrices in the text, set, or given by a formula", () => {
  const network = fc.integer({ min: 2, max: 5 }).chain((n) => {
    const matrix = (entry: fc.Arbitrary<number>) => listOf(listOf(entry, n), n);
    return fc.tuple(
      fc.constant(n),
      matrix(fc.oneof(fc.constant(0), number)),
      matrix(number),
      fc.integer({ min: 1, max: n }),
    );
  });
  const property = fc.property(network, ([n, W, D, edge]) => {
    const equations = [
      "x[j]' = -j x[j] + x[j mod n + 1] + if(j > 1, x[j-1]², 0) + sum(W[j,k] tanh(x[k](t - D[j,k])), k, 1, n) for j in 1..n",
      "x[m]' = 1 - x[m]^3",
    ].join("\n");
    const plain = range(n)
      .map((j) => {
        const links = range(n).map((k) => `${W[j - 1][k - 1]}*tanh(x${k}(t - ${D[j - 1][k - 1]}))`);
        return j === edge
          ? `x${j}' = 1 - x${j}^3`
          : `x${j}' = -${j}*x${j} + x${(j % n) + 1} + ${j > 1 ? `x${j - 1}^2` : 0} + ${links.join(" + ")}`;
      })
      .join("\n");
    same(`par n=${n}, m=${edge}, W=${JSON.stringify(W)}, D=${JSON.stringify(D)}\n${equations}`, plain);
    same(`par n=1, m=1, W[n,n], D=[[1]]\n${equations}`, plain, { n, m: edge, W, D });
    const entries = range(n).flatMap((j) => range(n).map((k) => [`W[${j},${k}]`, W[j - 1][k - 1]]));
    same(`par n=3, m=1, W[j,k]=j - k, D[j,k]=1 for j, k in 1..n\n${equations}`, plain, {
      n,
      m: edge,
      D,
      ...Object.fromEntries(entries),
    });
  });
  fc.assert(property, { seed: 14, numRuns: 30 });
});

it("a grid with edges", () => {
  const property = fc.property(fc.integer({ min: 2, max: 4 }), fc.integer({ min: 1, max: 4 }), (n, m) => {
    const plain = range(n).flatMap((j) =>
      range(m).map((k) => `u${j}_${k}' = ${j === 1 ? k : `u${j - 1}_${k}*u${j}_${Math.min(m, k + 1)}(t-1)`}`),
    );
    const paper =
      "par n=2, m=2\nu[j,k]' = u[j-1,k] u[j,min(m, k+1)](t-1) for j in 1..n, k in 1..m\nu[1,k]' = k for k in 1..m";
    same(paper, plain.join("\n"), { n, m });
  });
  fc.assert(property, { seed: 15, numRuns: 12 });
});

it("any damage to a model leaves a model or a placed error", () => {
  const lines = [
    "par n=2 m=1, W=[[0,1],[2,0]], v[j]=j/n for j in 1..n",
    "complex z",
    "m y'' + sin y (1 - y') = |z|² + if(t mod 2 < 1 and m > 0, y(t-1), 0)",
    "dz/dt = (1 + i) z(t-m) - I[1]",
    "x[j]' = sum(W[j,k] x[k](t - v[k]), k, 1, n) for j in 1..n",
    "I[j] = x[j]^2 for j in 1..n",
    "init x[1]=1 y'=2 z.re=1",
    "y(0) = 1, x[2](0) = 0",
    "preset p: n=3, W[1,2]=1",
  ];
  const parts = lines.join("\n").split(/\b|(?=\W)/);
  const pieces = [
    ...new Set(parts),
    "",
    "",
    "",
    "..",
    "''",
    "ẍ",
    "angle ",
    "periodic ",
    "solve ",
    ":",
    ";",
    "1e9",
    "-",
    "\n",
    "otherwise",
  ];
  let models = 0;
  const edits = fc.array(
    fc.tuple(fc.noBias(fc.nat(parts.length - 1)), fc.constantFrom(...pieces), fc.boolean()),
    { minLength: 1, maxLength: 3 },
  );
  const property = fc.property(edits, (list) => {
    const text = list
      .reduce((all, [at, piece, keep]) => all.with(at, keep ? all[at] + piece : piece), parts)
      .join("");
    try {
      new System(parseModel(text), {});
      models++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/line \d+, column \d+/);
    }
  });
  fc.assert(property, { seed: 16, numRuns: 500 });
  expect(models).toBeGreaterThan(10);
});
