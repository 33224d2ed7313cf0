// Random formulas, each in the plain language with all its brackets and in one of the ways of a manuscript.
import fc from "fast-check";

export interface Twin {
  readonly plain: string;
  readonly latex: string;
  /** Whether the LaTeX is a sum (1), a product (2), a power (3), or one factor (4). */
  readonly rank: number;
}

const tex = String.raw;
export const DECLARATIONS =
  "par a=0.7, d=0.3, β=1.2, tau_m=0.8, k12=1.4, gamma=0.6, Kmax=1.7\ninit x=1, y1=1\nw = 2*a\nq = x + 1\nf(u) = u/(1 + u^2)\n";

const LEAVES: readonly (readonly [string, ...string[]])[] = [
  ["2", "2"],
  ["0.25", "0.25"],
  ["a", "a", "{a}"],
  ["d", "d"],
  ["β", tex`\beta`, "β"],
  ["gamma", tex`\gamma`],
  ["tau_m", tex`\tau_m`, tex`\tau_{\mathrm{m}}`, tex`\tau_{\rm m}`],
  ["k12", "k_{12}", "k_{1,2}"],
  ["Kmax", tex`K_{\max}`, tex`\mathit{Kmax}`],
  ["w", "w"],
  ["pi", tex`\pi`],
  ["q", "q", "q(t)"],
  ["x", "x", "x(t)"],
  ["y1", "y_1", "y_{1}(t)", "{y}_{1}"],
  ["x(t - tau_m)", tex`x(t-\tau_m)`, tex`x\left(t - \tau_{m}\right)`],
  ["q(t - 1)", "q(t-1)"],
  ["y1'(t - a)", tex`\dot{y}_1(t-a)`, "y_1'(t-a)", "y'_1(t-a)"],
  ["cos(w*t)", tex`\cos(w t)`, tex`\cos(wt)`],
  ["integral(exp(-d*s)*x(t - s), s, 0, 2)", tex`\left(\int_0^2 e^{-ds} x(t-s)\,ds\right)`],
  ["sum(k*x(t - k), k, 1, 3)", tex`\left(\sum_{k=1}^{3} k x(t-k)\right)`],
];
const BRACKETS = [
  ["(", ")"],
  [tex`\left(`, tex`\right)`],
  [tex`\bigl(`, tex`\bigr)`],
];

const operand = ({ latex, rank }: Twin, least: number, way: number): string =>
  rank < least ? BRACKETS[way % 3].join(latex) : latex;

type Rule = (a: Twin, b: Twin, way: number) => [plain: string, latex: string, rank: number];
const pick = (way: number, ...texts: string[]): string => texts[way % texts.length];

/** A product needs its sign before a number, and before a bracket that could be a time. */
const product: Rule = (a, b, way) => {
  const right = operand(b, 3, way);
  const signed =
    /^(?:\d|\(|\\left|\\big)/.test(right) &&
    (/^\d/.test(right) || !/[+-]/.test(right) || /q|\bt\b|integral|^\(+0-/.test(b.plain) || b.rank > 1);
  const mixed = /\d$/.test(a.latex) && /^\\d?frac/.test(right);
  const sign =
    signed || mixed ? pick(way, tex` \cdot `, tex`\times `) : pick(way, " ", tex`\,`, tex` \cdot `);
  return [`${a.plain}*${b.plain}`, operand(a, 2, way) + sign + right, 2];
};
const RULES: readonly Rule[] = [
  (a, b) => [`${a.plain} + ${b.plain}`, `${a.latex} + ${operand(b, 2, 0)}`, 1],
  (a, b, way) => [`${a.plain} - ${b.plain}`, `${a.latex}-${operand(b, 2, way)}`, 1],
  product,
  product,
  product,
  (a, _, way) => [`0-${a.plain}`, `-${operand(a, 2, way)}`, 1],
  (a, b, way) => [
    `${a.plain}/${b.plain}`,
    `${pick(way, tex`\frac`, tex`\dfrac`)}{${a.latex}}{${b.latex}}`,
    3,
  ],
  (a, _, way) => [`${a.plain}^2`, operand(a, 4, way) + pick(way, "^2", "^{2}"), 3],
  (a, b) => [`abs(${a.plain})^tanh(${b.plain})`, tex`\left|${a.latex}\right|^{\tanh(${b.latex})}`, 3],
  (a, _, way) => [`exp(tanh(${a.plain}))`, tex`${pick(way, "e", tex`\mathrm{e}`)}^{\tanh(${a.latex})}`, 3],
  (a, _, way) => [
    `atan(${a.plain})^2`,
    pick(way, tex`\arctan^2(${a.latex})`, tex`\arctan\left[${a.latex}\right]^{2}`),
    3,
  ],
  (a) => [`sqrt(1 + ${a.plain}^2)`, tex`\sqrt{1 + (${a.latex})^2}`, 4],
  (a) => [`f(${a.plain})`, `f(${a.latex})`, 4],
  (a, b) => [`max(${a.plain}, ${b.plain})`, tex`\max\{${a.latex}, ${b.latex}\}`, 4],
  (a, b) => [
    `if(x > 1, ${a.plain}, ${b.plain})`,
    tex`\begin{cases} ${a.latex}, & x > 1 \\ ${b.latex} & \text{otherwise} \end{cases}`,
    1,
  ],
];

function twinOf(depth: number): fc.Arbitrary<Twin> {
  const leaf = fc
    .tuple(fc.constantFrom(...LEAVES), fc.nat(11))
    .map(([[plain, ...ways], way]) => ({ plain, latex: pick(way, ...ways), rank: 4 }));
  if (depth === 0) return leaf;
  const inner = twinOf(depth - 1);
  const built = fc.tuple(fc.constantFrom(...RULES), inner, inner, fc.nat(11)).map(([rule, a, b, way]) => {
    const [plain, latex, rank] = rule(a, b, way);
    return { plain: `(${plain})`, latex, rank };
  });
  return fc.oneof({ arbitrary: leaf, weight: 1 }, { arbitrary: built, weight: 4 });
}

const DISPLAYS: readonly ((first: string, second: string) => string)[] = [
  (f, g) => `\\dot{x} = ${f}\n\\dot{y}_1 = ${g}`,
  (f, g) =>
    `\\begin{align}\n\\frac{dx}{dt} &= ${f}, \\label{eq:x} \\\\\n\\frac{\\mathrm{d}y_1}{\\mathrm{d}t} &= ${g}.\n\\end{align}`,
  (f, g) => `$x'(t) = ${f}$, \\[ y_1' = ${g} \\]`,
  (f, g) =>
    `\\[ \\left\\{ \\begin{array}{rcl} \\dot x &=& ${f} \\\\ \\dot{y_1} &=& ${g} \\end{array} \\right. \\]`,
];

/** The text of one model in both languages. */
export const twinModels: fc.Arbitrary<{ plain: string; latex: string }> = fc
  .tuple(twinOf(4), twinOf(2), fc.constantFrom(...DISPLAYS))
  .map(([f, g, display]) => ({
    plain: `${DECLARATIONS}x' = ${f.plain}\ny1' = ${g.plain}`,
    latex: DECLARATIONS + display(f.latex, g.latex),
  }));
