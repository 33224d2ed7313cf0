// One model written in other ways, and its diagram in the terms of the original.
import { diagram, parseModel } from "../../src/index.js";
import { fixture } from "./models.js";

/** A model of fixtures/gauntlet, with the range on its first line. */
export const gauntletModel = (name) => ranged(fixture(`gauntlet/${name}.dde`));

/** A model whose text says `--vary p=low:high`. */
export function ranged(text) {
  const [, parameter, low, high] = /--vary (\w+)=([^:]+):(\S+)/.exec(text);
  return { text, parameter, range: [Number(low), Number(high)] };
}

/** Shares of the range at which the equilibria themselves are compared. */
const CUTS = [0.071, 0.313, 0.587, 0.929];
const PAST = /\b(\w+)\(t\s*-([^()]*)\)/g;
const NAME = /(?<![\w.])[A-Za-z_]\w*/g;

/**
 * The model in the states y = unit x + origin, with time and the parameter in other units too. `order` lists the
 * equations, `guess` is in the old states, and `rewrite` changes each formula. `cycles` follows those too.
 */
export function variantOf({ text, parameter, range }, change = {}) {
  const { units = {}, origins = {}, time = 1, parameterUnit = 1, rewrite = (formula) => formula } = change;
  const { states, parameters, positive } = parseModel(text);
  const unit = (name) => units[name] ?? 1;
  const origin = (name) => origins[name] ?? 0;
  const old = (name, term) => `((${term} - (${origin(name)}))/(${unit(name)}))`;
  const plain = (formula) =>
    formula.replace(NAME, (name) =>
      states.includes(name) ? old(name, name) : name === parameter ? `(${name}/${parameterUnit})` : name,
    );
  const converted = (formula) => {
    const past = [];
    const marked = rewrite(formula).replace(PAST, (_, name, delay) => {
      past.push(old(name, `${name}(t - ${time}*(${plain(delay.replaceAll("-", "+"))}))`));
      return "@";
    });
    return plain(marked).replace(/@/g, () => past.shift());
  };
  const rules = [...text.matchAll(/^(\w+'?) *= *([^#\n]*)/gm)];
  const given = Object.fromEntries(
    [...(/^init (.*)/m.exec(text)?.[1] ?? "").matchAll(/(\w+)=([^,]+)/g)].map(([, name, x]) => [
      name,
      Number(x),
    ]),
  );
  const guess = { ...given, ...change.guess };
  const declared =
    change.positive === false ? [] : positive.filter((name) => origin(name) === 0 && unit(name) > 0);
  const list = (names, value) => names.map((name) => `${name}=${value(name)}`).join(", ");
  const lines = [
    `par ${list(Object.keys(parameters), (name) => parameters[name] * (name === parameter ? parameterUnit : 1))}`,
    `init ${list(states, (name) => unit(name) * (guess[name] ?? 0) + origin(name))}`,
    declared.length > 0 ? `positive ${declared.join(", ")}` : "",
    ...(change.preamble ?? []),
    ...rules
      .filter(([, name]) => !name.endsWith("'"))
      .map(([, name, formula]) => `${name} = ${converted(formula)}`),
    ...(change.order ?? states).map((name) => {
      const [, , formula] = rules.find(([, left]) => left === `${name}'`);
      return `${name}' = ${unit(name) / time}*(${converted(formula)})`;
    }),
  ];
  const vary = { [parameter]: (change.range ?? range).map((end) => end * parameterUnit) };
  const at = CUTS.map((share) => (range[0] + share * (range[1] - range[0])) * parameterUnit).filter(
    (value) => value > vary[parameter][0] && value < vary[parameter][1],
  );
  const result = diagram(parseModel(lines.join("\n")), { vary, at, cycles: change.cycles ?? false });
  const oldStates = (read) =>
    Object.fromEntries(states.map((name) => [name, (read(name) - origin(name)) / unit(name)]));
  // A negative unit swaps the extremes.
  const extreme = (same, opposite) => oldStates((name) => (unit(name) > 0 ? same : opposite)[name]);
  const restored = (point) => ({
    ...point,
    value: point.value / parameterUnit,
    ...(point.state
      ? { state: oldStates((name) => point.state[name]), omega: point.omega * time }
      : {
          period: point.period / time,
          min: extreme(point.min, point.max),
          max: extreme(point.max, point.min),
        }),
  });
  const kindOf = ({ state, unstable }) =>
    state ? `equilibrium with ${unstable} unstable roots` : `cycle with ${unstable} unstable multipliers`;
  return {
    result,
    special: result.special.map(restored),
    cuts: result.at.map((point) => restored({ ...point, type: kindOf(point) })),
    points: result.branches.flatMap(({ points }) => points.map(restored)),
    positive,
    vary,
    text: lines.join("\n"),
  };
}

/** The largest value of each state at the equilibria of a diagram, or 1 if it is always zero. */
export const extentsOf = ({ points }) =>
  Object.fromEntries(
    Object.keys(points[0].state).map((name) => [
      name,
      Math.max(...points.map(({ state }) => Math.abs(state?.[name] ?? 0))) || 1,
    ]),
  );

/**
 * How the equilibria of a variant differ from those of the original, where both have the range and no population
 * is negative. `lyapunov` is for a unit eigenvector, so under other units only its sign is the same.
 */
export function differences(original, variant, range, { sameUnits = true } = {}) {
  const extents = extentsOf(original);
  const width = range[1] - range[0];
  const shared = ({ special, cuts }) =>
    [...special, ...cuts].filter(
      ({ value, state }) =>
        state &&
        value > range[0] + 1e-6 * width &&
        value < range[1] - 1e-6 * width &&
        original.positive.every((name) => state[name] > -1e-9 * extents[name]),
    );
  const found = [...variant.result.failures];
  const left = shared(variant);
  for (const point of shared(original)) {
    const index = left.findIndex(
      ({ type, value, state, omega }) =>
        type === point.type &&
        Math.abs(value - point.value) <= 2e-8 * Math.max(Math.abs(value), width / 100) &&
        Object.keys(state).every(
          (name) => Math.abs(state[name] - point.state[name]) <= 1e-7 * extents[name],
        ) &&
        !(Math.abs(omega / point.omega - 1) > 1e-7),
    );
    if (index < 0) {
      found.push(`no ${point.type} at ${point.value}`);
      continue;
    }
    const [{ lyapunov }] = left.splice(index, 1);
    const ratio = lyapunov === point.lyapunov ? 1 : lyapunov / point.lyapunov;
    if (!(sameUnits ? Math.abs(ratio - 1) <= 2e-6 : ratio > 0))
      found.push(`lyapunov is ${lyapunov}, not ${point.lyapunov}, at ${point.value}`);
  }
  return [...found, ...left.map(({ type, value }) => `another ${type} at ${value}`)];
}

/** The same for the bifurcations of cycles and the orbits at the cuts, to twice the promised accuracy. */
export function cycleDifferences(original, variant, [low, high]) {
  const extents = extentsOf(original);
  const shared = ({ special, cuts }) =>
    [...special, ...cuts].filter(
      ({ value, period, min }) =>
        period &&
        value > low &&
        value < high &&
        original.positive.every((name) => min[name] > -1e-9 * extents[name]),
    );
  const left = shared(variant);
  const found = [];
  for (const point of shared(original)) {
    // A bifurcation may move along its branch.
    const slack = point.id ? 100 : 1;
    const close = (other, name) =>
      ["min", "max"].every(
        (side) =>
          Math.abs(other[side][name] - point[side][name]) <=
          2e-5 * slack * (point.max[name] - point.min[name]) + 1e-9 * extents[name],
      );
    const index = left.findIndex(
      (other) =>
        other.type === point.type &&
        Math.abs(other.value - point.value) <= 2e-5 * Math.max(Math.abs(point.value), (high - low) / 100) &&
        Math.abs(other.period / point.period - 1) <= 2e-6 * slack &&
        Object.keys(point.min).every((name) => close(other, name)),
    );
    if (index < 0) found.push(`no ${point.type} at ${point.value}`);
    else left.splice(index, 1);
  }
  return [...found, ...left.map(({ type, value }) => `another ${type} at ${value}`)];
}
