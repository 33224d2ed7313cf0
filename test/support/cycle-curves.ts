// Single curves of cycles, and forced systems whose responses have the normal forms of their codimension-two points.
import { onOwnBranch } from "../../src/cycle/locus-face.js";
import { DiagramContinuation } from "../../src/diagram/continuation.js";
import { settingAlong } from "../../src/map/cuts.js";
import { cycleHalves } from "../../src/map/trace-cycles.js";
import { System } from "../../src/model/system.js";
import { modelOf } from "./models.js";

const MAX_STEPS = 400;

/** The seeds of one type on the line where the second parameter has a value, and the means to follow them. */
export function seedsOn(model, vary, value, type, doublings = 0) {
  const ranges = Object.entries(vary).map(([name, [low, high]]) => ({ name, low, high }));
  const system = new System(model, {}, ...ranges);
  const line = { axis: 1, value };
  const continuation = new DiagramContinuation(settingAlong(system, line, 2000), { cycles: true, doublings });
  const seeds = continuation
    .run([])
    .special.filter((point) => point.type === type)
    .sort((a, b) => a.value - b.value)
    .map((point) => {
      const orbit = continuation.cycles.orbits.get(point);
      const start = type === "cycle-branch-point" ? onOwnBranch(orbit) : orbit;
      return { ...start, kind: type, angle: point.angle, free: 0, other: value };
    });
  const sized = (seed) => system.withSizes(seed.family.system.sizes);
  /** The whole curve through a seed, solved at some values of the second parameter too. */
  const follow = (seed, at = []) => {
    const levels = at.map((level) => ({ axis: 1, value: level }));
    const setting = { system: sized(seed), levels, wanted: [], maxSteps: MAX_STEPS, doublings: 1 };
    const halves = cycleHalves({ setting, seed, targets: [] }).map((half) => [...half]);
    const steps = [...halves[1].slice(1).reverse(), ...halves[0]];
    return {
      points: steps.map(({ point }) => point),
      places: steps.map(({ point }) => Object.values(point.values)),
      special: steps.flatMap(({ special }) => special ?? []),
      seeds: steps.flatMap((step) => step.seeds ?? []),
      warnings: steps.flatMap(({ warnings = [] }) => warnings),
      ends: halves.map((half) => half.at(-1).end.reason).sort(),
    };
  };
  return { seeds, follow, sized };
}

/**
 * A flow (ξ, η)' = (f, g) that is odd in them, seen in a frame that turns by half a turn in each period of the forcing. Its origin is
 * a response whose multipliers are those of the flow, negated. In `f` and `g`, P stands for ξ, Q for η, and s for ξ².
 */
function twisted(parameters, f, g, ...more) {
  const part = (formula, axis) => formula.replaceAll("P", `p${axis}`).replaceAll("Q", `q${axis}`);
  return modelOf(
    `par ${parameters}`,
    "u = U - 0.3*cos(t)",
    "v = V - 0.2*sin(t)",
    "pu = (u + u*cos(t) + v*sin(t))/2",
    "pv = (v + u*sin(t) - v*cos(t))/2",
    "qu = v - pv",
    "qv = pu - u",
    "s = pu^2 + pv^2",
    `U' = -0.3*sin(t) - v/2 + (${part(f, "u")}) - (${part(g, "v")})`,
    `V' = 0.2*cos(t) + u/2 + (${part(f, "v")}) + (${part(g, "u")})`,
    "init U=0.3, V=0",
    ...more,
  );
}

/** A flow in u and further states, around a response that moves with the forcing. */
export const carried = (parameters, rate, ...more) =>
  modelOf(`par ${parameters}`, "u = U - 0.3*cos(t)", `U' = -0.3*sin(t) + ${rate}`, ...more);

/** Each has its point at `place`, and a seed of the type `kind` where b is `cut`. */
export const NORMAL_FORMS = {
  cusp: {
    model: () => carried("a=0, b=0.5", "a - 0.1 + (b - 0.2)*u - u^3", "init U=-0.4"),
    vary: { a: [-0.1, 0.3], b: [0, 0.6] },
    cut: 0.5,
    kind: "cycle-fold",
    place: [0.1, 0.2],
  },
  generalizedDoubling: {
    model: () => twisted("a=-0.1, b=-0.2", "(a - 0.01 + (b - 0.1)*s - s^2)*P", "-Q"),
    vary: { a: [-0.2, 0.2], b: [-0.5, 0.7] },
    cut: -0.2,
    kind: "period-doubling",
    place: [0.01, 0.1],
  },
  foldFlip: {
    model: () =>
      twisted("a=-0.05, b=-0.2", "(b - 0.03 - z)*P", "-Q", "z' = a - 0.01 + z^2 + s + z^3/3", "init z=-0.25"),
    vary: { a: [-0.1, 0.1], b: [-0.3, 0.3] },
    cut: -0.2,
    kind: "period-doubling",
    place: [0.01, 0.03],
  },
  oneToOne: {
    model: () =>
      carried(
        "a=-0.02, b=-0.05",
        "v",
        "v = V - 0.02*sin(t)",
        "V' = 0.02*cos(t) + a - 0.003 + (b - 0.01)*v + u^2 + u*v",
        "init U=0.15, V=0",
      ),
    vary: { a: [-0.03, 0.03], b: [-0.1, 0.15] },
    cut: -0.05,
    kind: "cycle-fold",
    place: [0.003, 0.01],
  },
  oneToTwo: {
    model: () => twisted("a=-0.02, b=-0.05", "Q", "(a - 0.01)*P + (b - 0.02)*Q - s*(P + Q)"),
    vary: { a: [-0.05, 0.05], b: [-0.1, 0.1] },
    cut: -0.05,
    kind: "period-doubling",
    place: [0.01, 0.02],
  },
  // The angle is 2π b.
  chenciner: {
    model: () =>
      carried(
        "a=-0.1, b=0.2",
        "g*u - b*v",
        "g = a - 0.1*b + (b - 0.29)*(u^2 + v^2) - (u^2 + v^2)^2",
        "v = V - 0.2*sin(t)",
        "V' = 0.2*cos(t) + g*v + b*u",
        "init U=0.3, V=0",
      ),
    vary: { a: [-0.2, 0.2], b: [0.1, 0.45] },
    cut: 0.2,
    kind: "torus",
    place: [0.029, 0.29],
  },
};

/** The curve of a normal form through its first seed. */
export function curveOf({ model, vary, cut, kind }) {
  const { seeds, follow } = seedsOn(model(), vary, cut, kind);
  return { ...follow(seeds[0]), follow };
}
