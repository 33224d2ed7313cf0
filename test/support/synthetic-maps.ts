// Maps that are written down, not computed, for the tests of how they are shown.

/** A polygon from its left, right, bottom and top. */
export const region = (left, right, bottom, top, extinct = []) => ({
  extinct,
  corners: [
    [left, bottom],
    [right, bottom],
    [right, top],
    [left, top],
  ],
});

/** A curve of cycles across the plane at a height, with one point for each set of figures. */
export function cycleCurve(id, type, height, figures, more = {}) {
  const end = { reason: "boundary", message: "" };
  const points = figures.map((own, k) => ({
    values: { a: k / (figures.length - 1), b: height },
    ...{ period: 2, min: { x: -1 }, max: { x: 1 }, unstable: 0, error: 0 },
    ...own,
  }));
  return { id, type, start: end, end, points, ...more };
}

export const cyclePoint = (id, type, a, b, more = {}) => ({
  ...{ id, type, values: { a, b }, state: { x: 1 }, omegas: [], coefficients: {}, curves: [] },
  ...{ period: 2, min: { x: -1 }, max: { x: 1 }, multipliers: [[-1, 0]] },
  ...more,
});

export const mapWith = (more) => ({
  format: "hopfline.map/1",
  ...{ parameters: { a: 0, b: 0 }, stateNames: ["x"], start: { x: 0 }, vary: { a: [0, 1], b: [0, 1] } },
  ...{ curves: [], special: [], at: [], stable: [], warnings: [], failures: [] },
  ...more,
});

const [above, below] = [
  { criticality: "subcritical", coefficient: 0.5 },
  { criticality: "supercritical", coefficient: -0.25 },
];
const unknown = { criticality: null, coefficient: null };

/** It has every style of curve and of shading. */
export const mapOfCycles = mapWith({
  curves: [
    cycleCurve("PD1", "period-doubling", 0.2, [below, below, { ...unknown, special: "GPD1" }, above, above]),
    cycleCurve("PD2", "period-doubling", 0.4, [unknown, unknown], { doublings: 1 }),
    cycleCurve("NS1", "torus", 0.8, [below, below, { ...unknown, special: "R1" }]),
  ],
  special: [
    cyclePoint("GPD1", "generalized-doubling", 0.5, 0.2),
    cyclePoint("R1", "resonance", 1, 0.8, { ratio: [1, 2] }),
  ],
  stable: [region(0, 0.3, 0, 0.503), region(0, 0.3, 0.503, 1), region(0.3, 0.6, 0, 1)],
  stableCycles: [region(0.4, 1, 0, 0.9)],
});
