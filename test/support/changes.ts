// Seeded ways to write a model differently, as `variantOf` takes them. None may change its diagram.
import { findEquilibrium, parseModel } from "../../src/index.js";
import { Random } from "../../src/linalg/random.js";
import { cycleDifferences, differences, extentsOf, variantOf } from "./variants.js";

const each = (names, value) => Object.fromEntries(names.map((name) => [name, value(name)]));

/** Functions that equal the built-in ones, and round differently. */
const FORMS = {
  exp: ["exp(z_/2)^2", "1/exp(-z_)", "exp(z_ + 1)/exp(1)"],
  tanh: ["1 - 2/(exp(2*z_) + 1)", "(exp(z_) - exp(-z_))/(exp(z_) + exp(-z_))"],
  sin: ["cos(z_ - pi/2)", "2*sin(z_/2)*cos(z_/2)"],
  cos: ["sin(z_ + pi/2)", "1 - 2*sin(z_/2)^2"],
};

/** Each takes a source of numbers between -1 and 1, and what is known of the original. */
export const CHANGES = {
  guess: (next, { states, start, extents }) => ({
    guess: each(states, (name) =>
      start[name] === 0 ? 1e-3 * extents[name] * 30 ** next() : start[name] * (1 + 0.02 * next()),
    ),
  }),
  range: (next, { range: [low, high] }) => {
    const wider = (end, sense) =>
      end * sense > 0 ? end * 2 ** Math.abs(next()) : end * 2 ** -Math.abs(next());
    return { range: [wider(low, -1), wider(high, 1)] };
  },
  units: (next, { states }) => ({
    units: each(states, () => 1e9 ** next()),
    time: 1e6 ** next(),
    parameterUnit: 1e6 ** next(),
  }),
  origin: (next, { states, start, extents }) => ({
    guess: start,
    origins: each(states, (name) => Math.sign(next()) * extents[name] * 10 ** next()),
  }),
  order: (next, { states }) => ({
    order: states
      .map((name) => [next(), name])
      .sort(([a], [b]) => a - b)
      .map(([, name]) => name),
  }),
  form: (next) => ({
    preamble: Object.entries(FORMS).map(
      ([name, forms]) => `${name}_(z_) = ${forms[Math.floor(Math.abs(next()) * forms.length)]}`,
    ),
    rewrite: (formula) => formula.replace(/\b(exp|tanh|sin|cos)\(/g, "$1_("),
  }),
  undeclared: () => ({ positive: false }),
};

/** Whether a difference is no more than a branch that a wider range has connected to the diagram. */
const isAddition = (difference) => difference.startsWith("another ");

/** How the equilibria of a model, and its `cycles` if asked, differ from those of its variants. Each makes the changes of one list. */
export function violations(model, lists, seed, cycles = false) {
  const { text, parameter, range } = model;
  const parsed = parseModel(text);
  const original = variantOf(model, { cycles });
  const value = Math.min(range[1], Math.max(range[0], parsed.parameters[parameter]));
  const start = findEquilibrium(parsed, { set: { [parameter]: value } });
  const known = { states: parsed.states, start, extents: extentsOf(original), range };
  const random = new Random(seed);
  return lists.flatMap((kinds) => {
    const change = Object.assign({}, ...kinds.map((kind) => CHANGES[kind](() => random.next(), known)));
    const variant = variantOf(model, { ...change, cycles });
    return [
      ...differences(original, variant, range, { sameUnits: !change.units }),
      ...cycleDifferences(original, variant, range),
    ]
      .filter((difference) => !(change.range && isAddition(difference)))
      .map((difference) => `${difference}, with ${JSON.stringify(change)}`);
  });
}
