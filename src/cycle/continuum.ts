// A continuum of neutral cycles at one parameter value, as around the centre of a conservative system.
// The parameter stands still along it and one multiplier stays 1, so neither shows where another branch crosses it.
// That is at a zero of the Melnikov function: the drift along the continuum that a change of the parameter causes.
import { sideOf } from "../continuation/curve.js";
import { attempt } from "../errors.js";
import { zeroBetween } from "../linalg/bisection.js";
import { lagrange } from "../linalg/lagrange.js";
import { addScaled, product, scale, shifted, weightedDistance } from "../linalg/vector.js";
import { PROMISED } from "./accuracy.js";
import { withExactOne } from "./birth.js";
import { CycleChart, type CycleSample, INDICATOR } from "./chart.js";
import { PROFILE } from "./collocation.js";
import type { Family } from "./orbit.js";

/** The equations are singular at the zero, so it is interpolated: from so many orbits, two of them this close in the units of a step. */
const NODES = 5;
const BRACKET = 0.03;
/** The orbit lies this far beside the zero, as a located event does: the crossing direction comes from solving the equations there. */
const BESIDE = 1e-7;

/** An orbit at a distance along a step, with its Melnikov function. */
interface Knot {
  readonly s: number;
  readonly u: Float64Array;
  readonly value: number;
}

export function isNeutral(sample: CycleSample): boolean {
  return (
    sideOf(sample.indicators[INDICATOR.fold]) === 0 &&
    sample.floquet.multipliers.some(([re, im]) => Math.hypot(re - 1, im) < PROMISED.multipliers)
  );
}

/** A multiple of the Melnikov function: one over the change of the parameter that balances a push along the tangent. */
function melnikov(chart: CycleChart, u: Float64Array, tangent: Float64Array): number {
  const { mesh, collocation, stateUnits } = chart;
  const { n, basis } = mesh;
  const push = new Float64Array(collocation.equations);
  for (let j = 0; j < mesh.intervals; j++) {
    basis.collocationPoints.forEach((point, c) => {
      const direction = mesh.sample(tangent.subarray(PROFILE), mesh.breaks[j] + mesh.width(j) * point);
      for (let i = 0; i < n; i++) {
        const equation = (j * n + collocation.pattern.places[i]) * basis.degree + c;
        push[equation] = (mesh.width(j) * direction[i]) / stateUnits[i];
      }
    });
  }
  chart.linearise(u, product(chart.weights, tangent));
  return 1 / chart.response(push, 0)[0];
}

/** The orbit between two neutral ones at which another branch crosses, if there is one. */
export function crossingBetween(family: Family, from: CycleSample, to: CycleSample): CycleSample | undefined {
  const chart = new CycleChart(family, to.mesh, to, to.accuracy.strictness);
  const start = chart.express(from);
  const length = weightedDistance(chart.weights, start.u, to.u);
  const chord = scale(shifted(to.u, -1, start.u), 1 / length);
  const orbitAt = (s: number): Knot => {
    const u = chart.solve(shifted(start.u, s, chord), product(chart.weights, chord));
    return { s, u, value: melnikov(chart, u, chord) };
  };
  return attempt(() => {
    let [a, b] = [start.u, to.u].map((u, k) => ({ s: k * length, u, value: melnikov(chart, u, chord) }));
    if (!(a.value * b.value < 0)) return undefined;
    const known = [a, b];
    const rise = Math.abs(a.value - b.value);
    while (known.length < NODES || b.s - a.s > BRACKET) {
      // Halfway from the secant's zero to the further end: the bracket closes from both sides, and no orbit lies on the zero.
      const s = a.s + ((b.s - a.s) * a.value) / (a.value - b.value);
      const next = orbitAt((s + (s - a.s > b.s - s ? a.s : b.s)) / 2);
      known.push(next);
      if (next.value * a.value > 0) a = next;
      else b = next;
    }
    // The sign also changes through a pole, where the push causes no drift.
    if (!(Math.abs(a.value - b.value) < rise)) return undefined;
    const middle = (a.s + b.s) / 2;
    const nodes = known.sort((p, q) => Math.abs(p.s - middle) - Math.abs(q.s - middle)).slice(0, NODES);
    const places = nodes.map(({ s }) => s);
    const interpolant = (s: number): number =>
      nodes.reduce((sum, node, j) => sum + lagrange(places, j, s) * node.value, 0);
    const zero = zeroBetween(interpolant, a.s, b.s);
    const u = new Float64Array(to.u.length);
    for (const [j, node] of nodes.entries()) addScaled(u, lagrange(places, j, zero + BESIDE), node.u);
    u[0] = to.u[0];
    const orbit = { mesh: to.mesh, u, tangent: shifted(b.u, -1, a.u), singular: true };
    return withExactOne(chart.describeKnown(orbit, to));
  });
}
