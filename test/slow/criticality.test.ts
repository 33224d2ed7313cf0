// The criticality of doublings and torus points: against exact normal forms for every kind of equation, against the doubled
// branch, and against simulation.
import Complex from "complex.js";
import { describe, expect, it } from "vitest";
import { continueCycles, defineModel, diagram, parseModel, simulate } from "../../src/index.js";
import { near } from "../support/checks.js";
import {
  autonomousForm,
  criticalPoint,
  exactOf,
  forcedForm,
  frequencyOf,
  hasCoefficient,
  PARTS,
  type Type,
} from "../support/cycle-normal-forms.js";
import { fixture, modelOf, ofType } from "../support/models.js";

describe.each<Type>(["period-doubling", "torus"])("the normal form of a %s point", (type) => {
  const nu = frequencyOf(type);
  // The damping of Im ζ gives a doubling a great many multipliers over so long a delay.
  const names = Object.keys(PARTS).filter((name) => type === "torus" || !name.includes("twelve"));

  it.each(names)("with forcing and %s", (name) => {
    const part = PARTS[name](nu);
    hasCoefficient(criticalPoint(forcedForm(type, part), type), exactOf(type, part));
  });

  it.each(["no delay", "a second harmonic", "a constant delay"])(
    "in distorted coordinates, with %s",
    (name) => {
      const part = PARTS[name](nu);
      const { cubic = Complex(0), divisor = Complex(0) } = part;
      // A doubling feels the radius of the cycle, and through a delay its speed.
      const own = type === "torus" ? part : { ...part, cubic: cubic.add(0.2).add(divisor.mul(0, -0.35)) };
      hasCoefficient(criticalPoint(autonomousForm(type, part), type, -1.05), exactOf(type, own) / 1.5);
    },
  );

  it.runIf(type === "period-doubling")("with an angle that rotates", () => {
    const part = {
      term: "0.4*sin(a(t - 1) + 1 - t)*z",
      lines: ["angle a", "a' = 1 + sin(t - a) + w"],
      cubic: Complex(0.4),
    };
    hasCoefficient(criticalPoint(forcedForm(type, part), type), exactOf(type, part));
  });

  it("with a drift", () => {
    const part = { term: "0.4*(a - a(t - 2) - 0.6)*z", lines: ["a' = 0.3 + w"] };
    const point = criticalPoint(autonomousForm(type, part), type, -1.05);
    near(point.drift, 0.3, 1e-8);
    // The eigenfunction leaves w, and so the drifting state, alone.
    hasCoefficient(point, exactOf(type, { ...part, cubic: Complex(type === "torus" ? 0.8 : 1) }) / 1.5);
  });

  it("on a fixed mesh", () => {
    const part = PARTS["a constant delay"](nu);
    hasCoefficient(
      criticalPoint(forcedForm(type, part), type, -0.02, { mesh: 20 }),
      exactOf(type, part),
      1e-5,
    );
  });
});

const mackeyGlass = (past = "x(t - tau)", more = "0", ...lines: string[]) =>
  modelOf("par tau=1", "init x=1", `y = ${past}`, `x' = 2*y/(1 + y^10) - x + ${more}`, ...lines);

const firstDoubling = (model, high = 1.4) =>
  ofType(diagram(model, { vary: { tau: [0.3, high] } }), "period-doubling")[0];

describe("the same model in other forms", () => {
  const forms = {
    "held as a logarithm": mackeyGlass(undefined, undefined, "positive x"),
    "with the delay as an integral of the derivative": mackeyGlass("x - integral(x'(t - s), s, 0, tau)"),
    "with a guard that the orbit does not reach": mackeyGlass("max(x(t - tau), 0.3)"),
    "as a function": defineModel({
      states: { x: 1 },
      parameters: { tau: 1 },
      delays: { lag: (p, now) => p.tau + 0 * now.x },
      rhs: (now, past) => ({ x: (2 * past.lag.x) / (1 + past.lag.x ** 10) - now.x }),
    }),
  };
  it.each(Object.keys(forms))("%s", (name) => {
    const [plain, other] = [mackeyGlass(), forms[name]].map((model) => firstDoubling(model));
    near(other.coefficient, plain.coefficient, 1, plain.coefficientError + other.coefficientError);
    expect(other.coefficientError).toBeLessThan(1e-4);
  });

  it("a state between two bounds, which a tiny inflow takes from it", () => {
    const [bounded, logarithm] = ["0", "1e-10*(0.5 - s)"].map((inflow) => {
      const lines = ["init s=0.5", `s' = s*(1 - s)*(0.5 - s + 6*cos(t) + 9*im(z)) + ${inflow}`];
      return criticalPoint(forcedForm("torus", { term: "s*(1 - s)*w*z", lines }), "torus");
    });
    near(bounded.coefficient, logarithm.coefficient, 1e-6);
  });

  it("three cells in step have a third of the coefficient, and none where two multipliers cross together", () => {
    const ring = modelOf(
      "par tau=1",
      "init x=1",
      "x[j]' = 2*x[j](t - tau)/(1 + x[j](t - tau)^10) - x[j] + 0.05*(sum(x[k], k, 1, 3) - 3*x[j]) for j in 1..3",
    );
    const points = ofType(diagram(ring, { vary: { tau: [0.3, 1.46] } }), "period-doubling");
    const [together, double] = points.filter(({ branch }) => branch === points[0].branch);
    near(together.coefficient, firstDoubling(mackeyGlass()).coefficient / 3, 1e-5);
    expect(double).toMatchObject({ criticality: null, coefficient: null });
  });

  it("continueCycles gives what the diagram does", () => {
    const vary = { tau: [0.3, 1.4] as [number, number] };
    const result = diagram(mackeyGlass(), { vary });
    const steps = [...continueCycles(mackeyGlass(), ofType(result, "hopf")[0], { vary })];
    const [point] = steps.flatMap(({ bifurcations }) => bifurcations);
    expect(point).toMatchObject({ criticality: "supercritical" });
    near(point.coefficient, ofType(result, "period-doubling")[0].coefficient, 1e-5);
  });
});

const beyond = ({ multipliers }): number => multipliers.filter(([re, im]) => im === 0 && re < -1).length;

describe("the doubled branch", () => {
  it.each([
    ["Mackey-Glass", mackeyGlass(), { tau: [0.3, 1.4] }, ["supercritical"]],
    ["a neutral one", mackeyGlass(undefined, "0.2*x'(t - tau)"), { tau: [0.3, 2.85] }, ["supercritical"]],
    [
      "a nerve",
      parseModel(fixture("further/hodgkin-huxley-feedback.dde")),
      { tau: [14, 25] },
      ["subcritical"],
    ],
  ])(
    "of %s leaves on the side and with the stability that the criticality says",
    (_, model, vary, expected) => {
      const result = diagram(model, { vary, doublings: 1 });
      const seen = new Set();
      for (const point of ofType(result, "period-doubling")) {
        const doubled = result.branches.find(({ start }) => start.special === point.id);
        if (!doubled) continue;
        const { points } = result.branches.find(({ id }) => id === point.branch);
        const k = points.findIndex(({ special }) => special?.includes(point.id));
        const unstable = beyond(points[k - 1]) > beyond(points[k + 1]) ? points[k - 1] : points[k + 1];
        const [, first] = doubled.points;
        const supercritical = (first.value - point.value) * (unstable.value - point.value) > 0;
        expect(point.criticality).toBe(supercritical ? "supercritical" : "subcritical");
        expect(first.unstable).toBe(points[k].unstable + Number(!supercritical));
        seen.add(point.criticality);
      }
      expect([...seen]).toEqual(expected);
    },
  );
});

/**
 * The coefficient that a simulation shows at a value just beyond a supercritical point. There the growth rate λ of the
 * cycle is -c |ξ|², and a period moves the solution by (μ - 1) ξ v.
 */
function simulated(
  model,
  name: string,
  range: [number, number],
  type: Type,
  offset: number,
  periods: number,
) {
  const [point] = ofType(diagram(model, { vary: { [name]: range } }), type);
  const value = point.value + offset;
  const { at } = diagram(model, { vary: { [name]: range }, at: [value] });
  const { period, multipliers, profile } = at.find(({ branch }) => branch === point.branch);
  const [mu] = multipliers;
  const [SAMPLES, KEPT] = [32, 60];
  const start = Object.fromEntries(Object.entries(profile.states).map(([key, x]) => [key, 1.02 * x[0]]));
  const { t, states } = simulate(model, {
    set: { [name]: value },
    start,
    tolerance: 1e-7,
    to: periods * period,
    every: period / SAMPLES,
  });
  let square = 0;
  for (const x of Object.values(states))
    for (let k = t.length - 1 - KEPT * SAMPLES; k < t.length - 1; k++) square += (x[k] - x[k - SAMPLES]) ** 2;
  const amplitude = square / (KEPT * SAMPLES) / ((mu[0] - 1) ** 2 + mu[1] ** 2) / (type === "torus" ? 2 : 1);
  return { point, coefficient: -Math.log(Math.hypot(...mu)) / period / amplitude };
}

describe("a simulation has the amplitude that the coefficient says", () => {
  const twoDelays = modelOf("par k=1", "x' = -4.75*x - k*x(t - 1.3 - x) - 2.3*x(t - 6 - x)");
  const forced = modelOf("par F=2", "x'' - 0.5*(1 - x^2)*x' + x = F*cos(1.4*t) + 0.1*x(t - 1)");
  it.each([
    ["on a doubled cycle", mackeyGlass(), "tau", [0.3, 1.4], "period-doubling", 0.002, 2000],
    [
      "across a corner",
      mackeyGlass(undefined, "0.1*abs(y - 0.9)"),
      "tau",
      [0.3, 1.5],
      "period-doubling",
      0.002,
      2000,
    ],
    ["on a forced torus", forced, "F", [1.2, 3], "torus", -0.005, 2000],
    ["on a torus with state-dependent delays", twoDelays, "k", [0, 5.5], "torus", 0.12, 500],
  ])("%s", (_, ...given) => {
    const { point, coefficient } = simulated(...given);
    expect(point.criticality).toBe("supercritical");
    near(point.coefficient, coefficient, 0.03);
  });
});

it("the corner of a spring counts, though the equation is linear on both sides", () => {
  const model = modelOf("par w=2", "x'' + 0.2*x' + x + 3*max(x, 0) = cos(w*t)");
  const [point] = ofType(diagram(model, { vary: { w: [2, 2.4] } }), "period-doubling");
  // From the doubled fixed point of the period map, with 40000 Runge-Kutta steps in a period.
  hasCoefficient(point, -0.583, 0.01);
});

it("an undamped doubling has a double multiplier, and no coefficient", () => {
  const model = modelOf("par a=0.1", "x'' + (a + 0.4*cos(t))*x + x^2 + x^3 = 0");
  const [point] = ofType(diagram(model, { vary: { a: [0.1, 1.2] } }), "period-doubling");
  expect(point).toMatchObject({ criticality: null, coefficient: null });
});
