/** One series of a profile at a time, by the polynomial through the points of its piece. */
export function polynomialAt({ t, degree }, values, time) {
  let first = 0;
  while (first + degree < t.length - 1 && t[first + degree] < time) first += degree;
  const nodes = Array.from({ length: degree + 1 }, (_, k) => first + k);
  const share = (j) => nodes.reduce((all, k) => (k === j ? all : (all * (time - t[k])) / (t[j] - t[k])), 1);
  return nodes.reduce((sum, j) => sum + share(j) * values[j], 0);
}

/** A state as a function of time, for a program that knows only `t`, `degree`, `states` and `logarithmic`. */
export function stateOf(profile, name) {
  const logarithmic = profile.logarithmic.includes(name);
  const values = logarithmic ? profile.states[name].map(Math.log) : profile.states[name];
  return (time) => (logarithmic ? Math.exp : Number)(polynomialAt(profile, values, time));
}

/** The time at which a function rises through a level, between two neighbours of the times `t`. */
export function riseThrough(f, level, t) {
  const k = t.findIndex((time, j) => j > 0 && f(t[j - 1]) < level && f(time) >= level);
  let [low, high] = [t[k - 1], t[k]];
  for (let halvings = 0; halvings < 60; halvings++) {
    const middle = (low + high) / 2;
    if (f(middle) < level) low = middle;
    else high = middle;
  }
  return low;
}
