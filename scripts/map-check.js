// Compares a map with one-parameter diagrams along seeded lines across it. It uses nothing of the map but its result.

/** A special point lies on a curve within this share of the ranges, beside the bulge of the curve's step. */
const ON_CURVE = { least: 5e-4, ofStep: 0.1 };
const LINES = 5;

function random(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** The special points of a diagram, and the ends at a homoclinic orbit. One at a fold belongs to the fold curve. */
function marksOf({ special, branches, vary }) {
  const [[low, high]] = Object.values(vary);
  const atFold = (value) =>
    special.some((point) => point.type === "fold" && Math.abs(point.value - value) < 1e-4 * (high - low));
  const loops = branches
    .flatMap(({ start, end }) => [start, end])
    .filter(({ reason, value }) => reason === "infinite-period" && !atFold(value));
  return [...special, ...loops.map(({ value }) => ({ type: "homoclinic", value }))];
}

function crossingsOf({ curves, vary }, fixed, level, free) {
  const share = (name, x) => x / (vary[name][1] - vary[name][0]);
  return curves.flatMap(({ id, type, points }) =>
    points.slice(1).flatMap(({ values: b }, k) => {
      const a = points[k].values;
      if (a[fixed] < level === b[fixed] < level) return [];
      const [across, along] = [fixed, free].map((name) => share(name, b[name] - a[name]));
      const value = a[free] + ((b[free] - a[free]) * (level - a[fixed])) / (b[fixed] - a[fixed]);
      const length = Math.hypot(across, along);
      const slack = ((ON_CURVE.least + ON_CURVE.ofStep * length) * length) / Math.abs(across);
      return [{ id, type, value, slack: Math.min(slack, ON_CURVE.least + length) / share(free, 1) }];
    }),
  );
}

/** Takes out of both lists the pairs that agree, the closest first. */
function pairUp(marks, crossings) {
  const pairs = marks
    .flatMap((mark) =>
      crossings.map((crossing) => ({ mark, crossing, gap: Math.abs(mark.value - crossing.value) })),
    )
    .filter(({ mark, crossing, gap }) => mark.type === crossing.type && gap <= crossing.slack)
    .sort((a, b) => a.gap - b.gap);
  const [missing, extra] = [new Set(marks), new Set(crossings)];
  for (const { mark, crossing } of pairs) {
    if (!missing.has(mark) || !extra.has(crossing)) continue;
    missing.delete(mark);
    extra.delete(crossing);
  }
  return { missing: [...missing], extra: [...extra] };
}

/**
 * For each line: the special points that are `missing` from the map, and its `extra` crossings. A diagram holds only what
 * is connected along its line, so a crossing is merely `apart` if a diagram across that line has a point on the same curve.
 */
export function checkMap({ diagram }, model, result, seed = 1) {
  const { vary } = result;
  const names = Object.keys(vary);
  const next = random(seed * 7919);
  next();
  const compare = (fixed, level, free) => {
    const found = diagram(model, { vary: { [free]: vary[free] }, set: { [fixed]: level } });
    const crossings = crossingsOf(result, fixed, level, free);
    return { ...pairUp(marksOf(found), crossings), crossings, failures: found.failures };
  };
  return Array.from({ length: LINES }, (_, k) => {
    const [free, fixed] = k % 2 ? names.toReversed() : names;
    const level = vary[fixed][0] + next() * (vary[fixed][1] - vary[fixed][0]);
    const { missing, extra, crossings, failures } = compare(fixed, level, free);
    const apart = extra.filter(({ id, value }) => {
      const other = compare(free, value, fixed);
      return other.crossings.some((crossing) => crossing.id === id && !other.extra.includes(crossing));
    });
    const line = `${fixed} = ${level.toPrecision(6)}`;
    return { line, crossings, missing, extra: extra.filter((own) => !apart.includes(own)), apart, failures };
  });
}
