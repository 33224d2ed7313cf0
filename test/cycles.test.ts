// Cycles against exact answers, simulation and finer meshes.
import { describe, expect, it } from "vitest";
import { familyOf } from "../src/cycle/birth.js";
import { Collocation } from "../src/cycle/collocation.js";
import { multiplierChange, refine } from "../src/cycle/verify.js";
import { birthAt, traceCycles } from "../src/diagram/trace-cycles.js";
import { analyseHopf } from "../src/equilibrium/normal-form.js";
import { diagram, models, roots } from "../src/index.js";
import { BRANCH_OPTIONS, settingOf } from "../src/jobs/options.js";
import { consistent, near, nearAll, nearComplex, sameSpectrum } from "./support/checks.js";
import { bisect, integrate } from "./support/exact.js";
import { cyclesOf, modelNamed, modelOf, ofType, planar, valuesOf } from "./support/models.js";

function whole(model, options) {
  const result = diagram(model, options);
  consistent(result);
  return result;
}
const orbitsAt = (result) => result.at.filter(({ period }) => period);

/** The engine's own samples along the branch from the first Hopf point. */
function samplesOf(model, options) {
  const [{ value, state, omega }] = ofType(diagram(model, { ...options, cycles: false }), "hopf");
  const setting = settingOf(model, options, BRANCH_OPTIONS);
  const hopf = analyseHopf(setting.system, value, Float64Array.from(Object.values(state)), omega);
  return {
    family: familyOf(setting.system, hopf),
    samples: [...traceCycles(setting, birthAt(setting, hopf))].map(({ sample }) => sample),
  };
}

describe("exact cycles", () => {
  it("a subcritical branch turns at its fold, and has two orbits at one value", () => {
    const result = whole(planar("p=-0.5", "p + r2 - r2^2"), { vary: { p: [-1, 1] }, at: [-0.16, -1e-7] });
    nearAll(valuesOf(result, "cycle-fold"), [-0.25], 1e-7);
    expect(result.special).toHaveLength(2);
    expect(orbitsAt(result)).toHaveLength(4);
    for (const { value, period, max, multipliers, unstable } of orbitsAt(result)) {
      const r2 = (1 + (unstable ? -1 : 1) * Math.sqrt(1 + 4 * value)) / 2;
      nearAll([period, max.x], [2 * Math.PI, Math.sqrt(r2)], 1e-6);
      near(multipliers[0]?.[0] ?? 0, Math.exp(4 * Math.PI * r2 * (1 - 2 * r2)), 1e-5, 1);
    }
  });

  it("a rotating wave with delay", () => {
    const model = modelOf(
      "par p=-2",
      "r2 = x^2 + y^2",
      "x' = (p - r2)*x - 10*y + 0.8*x(t - 1)",
      "y' = (p - r2)*y + 10*x + 0.8*y(t - 1)",
    );
    const result = whole(model, { vary: { p: [-2, 1] }, at: [1] });
    const omega = bisect((w) => w - 10 + 0.8 * Math.sin(w), 9, 11);
    const wave = orbitsAt(result).find(({ period }) => Math.abs(period - 0.5827591418) < 1e-9);
    nearAll([wave.period, wave.max.x], [(2 * Math.PI) / omega, Math.sqrt(1 + 0.8 * Math.cos(omega))], 1e-8);
  });

  it("a multiplier of 1e27 leaves one of 0.5 accurate, and a narrow torus window is found", () => {
    const lines = [
      "par p=-0.5",
      "r2 = x^2 + y^2",
      "x' = (p + r2)*x - y",
      "y' = (p + r2)*y + x",
      "g = 1e-4 - (r2 - 3)^2/40",
    ];
    const model = modelOf(...lines, "u' = g*u - 0.3*v + x/10", "v' = g*v + 0.3*u");
    const result = whole(model, { vary: { p: [-5, 1] }, at: [-5] });
    const [{ multipliers }] = orbitsAt(result);
    const size = Math.exp(2 * Math.PI * (1e-4 - 0.1));
    nearComplex(multipliers[0], [Math.exp(20 * Math.PI), 0], 1e-5);
    nearComplex(multipliers[1], [size * Math.cos(0.6 * Math.PI), size * Math.sin(0.6 * Math.PI)], 1e-5, 1);
    nearAll(valuesOf(result, "torus"), [-3 - Math.sqrt(4e-3), -3 + Math.sqrt(4e-3)], 1e-5);
    for (const { angle } of ofType(result, "torus")) near(angle, 0.6 * Math.PI, 1e-5);
  });

  it.each([0, 1e-3])("one pair of multipliers leaves as another enters, %s apart", (gap) => {
    const mode = (z, growth, omega) => [
      `${z}' = (${growth})*${z} - ${omega}*${z}2`,
      `${z}2' = (${growth})*${z}2 + ${omega}*${z}`,
    ];
    const modes = [...mode("u", "(r2 - 0.777)/9", 0.1), ...mode("v", `(0.777 + ${gap} - r2)/9`, 0.4)];
    const model = modelOf(
      "par p=-1",
      "r2 = x^2 + y^2",
      "x' = (p - r2)*x - y",
      "y' = (p - r2)*y + x",
      ...modes,
    );
    nearAll(valuesOf(whole(model, { vary: { p: [-1, 2] } }), "torus"), [0.777, 0.777 + gap], 1e-5);
  });

  it("two equal multipliers of a symmetry both count", () => {
    const model = modelOf(
      "par p=-1",
      "r2 = x^2 + y^2",
      "x' = (p - r2)*x - y",
      "y' = (p - r2)*y + x",
      ...["u", "v"].map((z) => `${z}' = -${z} + r2*${z}(t - 1) - ${z}^3`),
    );
    const result = diagram(model, { vary: { p: [-1, 1.5] }, at: [1.2] });
    expect(result.failures).toEqual([expect.stringMatching(/BPC1.*the point is multiple/)]);
    nearAll(valuesOf(result, "cycle-branch-point"), [1], 1e-5);
    expect(orbitsAt(result)[0].unstable).toBe(2);
  });

  it("a corner in the model costs accuracy, and the result says so", () => {
    const result = whole(modelOf("par a=1", "x' = -a*max(-1, min(1, x(t - 1)))"), {
      vary: { a: [1, 2.2] },
      at: [2],
    });
    nearAll([orbitsAt(result)[0].period, orbitsAt(result)[0].max.x], [4, 1.5], 1e-6);
    expect(result.warnings.join()).toMatch(/error of the multipliers/);
  });

  it("a model in x(t - tau) - x, and a range of 1e-7, give the amplitude of their normal form", () => {
    const turning = modelOf("par tau=4", "x' = v", "v' = -0.04*v - x + 0.06*((1 + x(t - tau) - x)^0.75 - 1)");
    for (const [model, vary, offset] of [
      [turning, { tau: [4.16, 4.3] }, -1e-5],
      [modelNamed("hutchinson"), { r: [1.5707963, 1.5707964] }, 5e-8],
    ]) {
      const [hopf] = whole(model, { vary, cycles: false }).special;
      const [{ min, max }] = orbitsAt(whole(model, { vary, at: [hopf.value + offset] }));
      near(max.x - min.x, 4 * Math.sqrt(offset / hopf.mu2), 1e-3);
    }
  });

  it("a stiff state adds no false multiplier", () => {
    const model = modelOf(
      "par tau=0",
      "init x=1, y=1",
      "y' = 1e5*(x(t - tau) - y)",
      "x' = 2*y/(1 + y^10) - x",
    );
    const result = whole(model, { vary: { tau: [0, 1.5] } });
    // To first order the fast state adds 1e-5 to the delay.
    nearAll(valuesOf(result, "period-doubling"), [1.32492153 - 1e-5], 1e-6);
    expect(result.special).toHaveLength(2);
  });
});

describe("ends of branches", () => {
  it("a saddle-node on the cycle", () => {
    const model = modelOf("par p=-0.5", "g = p - x^2 - y^2", "x' = g*x - y*(1 - x)", "y' = g*y + x*(1 - x)");
    const [{ end }] = cyclesOf(whole(model, { vary: { p: [-1, 2] } }));
    expect(end.reason).toBe("infinite-period");
    near(end.value, 1, 1e-5);
  });

  it("Lorenz's homoclinic orbit at 13.926557", () => {
    const lorenz = modelOf("par r=0.5", "x' = 10*(y - x)", "y' = r*x - y - x*z", "z' = x*y - 8/3*z");
    const result = whole(lorenz, { vary: { r: [0, 30] } });
    nearAll(valuesOf(result, "hopf"), [470 / 19, 470 / 19], 1e-8);
    nearAll(
      cyclesOf(result).map(({ end }) => end.value),
      [13.926557, 13.926557],
      1e-6,
    );
  });

  it("a canard explosion is not taken for one", () => {
    const result = whole(modelOf("par a=1.2", "x' = 20*(y - x^3/3 + x)", "y' = a - x"), {
      vary: { a: [-1.5, 1.5] },
    });
    expect(cyclesOf(result).map(({ end }) => end.reason)).toEqual(["hopf"]);
    expect(result.special).toHaveLength(2);
  });

  it("a Hopf point that is approached along the parameter, not the amplitude", () => {
    const model = modelOf(
      "par tau=0",
      "x' = y",
      "y' = -0.0502*y - x - 0.963*x^3 + 0.0624*x^2 + 0.449*x(t - tau)",
    );
    const result = whole(model, { vary: { tau: [0, 10.2] } });
    expect(cyclesOf(result)[0].end.reason).toBe("hopf");
    expect(result.warnings).toEqual([]);
  });

  it("a Hopf point on a separate branch of equilibria, which joins the diagram", () => {
    // Cycles have r2 = 1 - z² and p = z, and the equilibria z = ±1 never meet.
    const model = modelOf(
      "par p=0",
      "init z=1",
      "r2 = x^2 + y^2",
      "x' = (p - z)*x - y",
      "y' = (p - z)*y + x",
      "z' = r2 + z^2 - 1",
    );
    const result = whole(model, { vary: { p: [-2, 2] } });
    nearAll(valuesOf(result, "hopf"), [-1, 1], 1e-8);
    expect(result.branches.map(({ id }) => id)).toEqual(["E1", "E2", "C1"]);
    expect(result.branches[2].end).toMatchObject({ reason: "hopf", special: "H2" });
  });

  it("a period doubling of a shorter cycle", () => {
    // At a 1:2 resonance, the fast cycle has radius √(p - 0.2), and doubles where that equals the slow mode's p - 0.1.
    const model = modelOf(
      "par p=-0.5",
      "x' = (p - 0.1)*x - y + (u*x + v*y)",
      "y' = (p - 0.1)*y + x + (v*x - u*y)",
      "u' = (p - 0.2 - u^2 - v^2)*u - 2*v - (x^2 - y^2)",
      "v' = (p - 0.2 - u^2 - v^2)*v + 2*u - 2*x*y",
    );
    const { end } = cyclesOf(whole(model, { vary: { p: [-0.5, 0.6] } }))[0];
    expect(end.reason).toBe("period-doubling");
    near(
      end.value,
      bisect((p) => p - 0.2 - (p - 0.1) ** 2, 0.2, 0.5),
      1e-5,
    );
  });

  it("prey cycle alone until the predator can invade, and the mixed cycles end there", () => {
    const model = modelOf(
      "par tau=0",
      "init u=1, v=0",
      "positive u, v",
      "u' = u*(1 - u(t - tau)) - u*v/(1 + u)",
      "v' = v*(u/(1 + u) - 0.45)",
    );
    const alone = whole(model, { vary: { tau: [0, 3] } });
    expect(cyclesOf(alone)[0].points.every(({ min, max }) => min.v === 0 && max.v === 0)).toBe(true);
    const [{ end }] = cyclesOf(whole(model, { vary: { tau: [0, 3] }, start: { u: 0.8, v: 0.3 } }));
    expect(end.reason).toMatch(/leaves-domain|branch-point/);
    nearAll(valuesOf(alone, "cycle-branch-point"), [end.value], 1e-5);
    expect(cyclesOf(alone)[1].start.special).toBe("BPC1");
    expect(
      cyclesOf(alone)[1]
        .points.slice(1)
        .every(({ min }) => min.v > 0),
    ).toBe(true);
  });

  it("the step limit counts as a failure, and loses no other branch", () => {
    const result = diagram(models.boldness, { vary: { tau: [0, 50] }, maxSteps: 90 });
    expect(cyclesOf(result).map(({ end }) => end.reason)).toEqual(["step-limit", "hopf", "step-limit"]);
    expect(result.failures).toHaveLength(2);
  });
});

describe("accuracy", () => {
  it("a stable cycle is what simulation settles on", () => {
    const [orbit] = orbitsAt(whole(modelNamed("mackey-glass"), { vary: { tau: [0, 1.1] }, at: [0.9] }));
    const { h, values } = integrate(
      ([x], [late]) => [(2 * late) / (1 + late ** 10) - x],
      [0.7],
      0.9,
      900,
      150_000,
    );
    const tail = values.slice(-8000).map(([x]) => x);
    const rises = tail.flatMap((x, i) =>
      x < 1 && tail[i + 1] >= 1 ? [h * (i + (1 - x) / (tail[i + 1] - x))] : [],
    );
    nearAll(
      [orbit.period, orbit.min.x, orbit.max.x],
      [rises[1] - rises[0], Math.min(...tail), Math.max(...tail)],
      1e-6,
    );
  });

  it("collocation of degree 4 converges with order 5 or more, and says when it is coarse", () => {
    const results = [8, 16, 32, 64].map((mesh) =>
      diagram(modelNamed("mackey-glass"), { vary: { tau: [0, 1] }, at: [1], mesh }),
    );
    const orbits = results.map((result) => orbitsAt(result)[0]);
    expect(orbits.map(({ profile }) => profile.t.length)).toEqual([33, 65, 129, 257]);
    const errors = ({ period, max, multipliers }) =>
      [period - 3.11654441288, max.x - 1.21137201201, multipliers[0][0] + 0.53427984287].map(Math.abs);
    const worst = orbits.map((orbit) => Math.max(...errors(orbit)));
    expect(Math.log2(worst[0] / worst[3]) / 3).toBeGreaterThan(4.7);
    for (const orbit of orbits) expect(errors(orbit)[2]).toBeLessThan(orbit.error);
    expect(results[0].warnings.join()).toMatch(/error of the multipliers/);
  });

  it("the Jacobian's columns for the parameter and the period agree with differences", () => {
    const { family, samples } = samplesOf(models.generalist, { vary: { tau: [0, 2] } });
    const { mesh, u } = samples.at(-5);
    const collocation = new Collocation(family, mesh);
    collocation.linearise(u);
    [collocation.jacobian.byParameter, collocation.jacobian.byPeriod].forEach((column, k) => {
      const [before, after] = [-1e-5, 1e-5].map((change) => {
        collocation.evaluate(u.with(k, u[k] + change));
        return collocation.residual.slice();
      });
      nearAll(
        column,
        [...after].map((x, i) => (x - before[i]) / 2e-5),
        1e-6,
        Math.max(...column.map(Math.abs)),
      );
    });
  });

  it.each([
    ["herd, up to its heteroclinic orbit", models.herd, 20],
    ["lotka", models.lotka, 4],
    ["mackey-glass", modelNamed("mackey-glass"), 3],
  ])("every orbit of %s agrees with a finer mesh", (_, model, high) => {
    const { family, samples } = samplesOf(model, { vary: { tau: [0, high] } });
    for (const sample of samples.slice(1, -1)) {
      const fine = refine(family, sample, true);
      nearAll([sample.u[0], sample.u[1]], [fine.u[0], fine.u[1]], 1e-6);
      expect(multiplierChange(sample, fine)).toBeLessThan(
        Math.min(1e-5, 5 * sample.accuracy.multiplierError),
      );
    }
  });

  it("a long delay lists the multipliers that it can, and says from where", () => {
    const model = modelOf("par p=20.4", "x' = -x - p*tanh(x(t - 1))");
    const result = whole(model, { vary: { p: [20.4, 20.6] } });
    const [{ start, points }] = cyclesOf(result);
    const { multipliers, multiplierFloor, period, unstable } = points[0];
    expect(result.warnings.join()).toMatch(/multiplierFloor/);
    // At the Hopf point they are exp(λT) for the roots λ of the equilibrium, less the trivial one.
    const exact = roots(model, {
      set: { p: start.value },
      rightOf: Math.log(multiplierFloor * 1.0001) / period,
    }).roots;
    const listed = multipliers.filter((z) => Math.hypot(...z) > multiplierFloor * 1.0001);
    const exponentials = exact.map(([re, im]) =>
      [Math.cos(im * period), Math.sin(im * period)].map((x) => x * Math.exp(re * period)),
    );
    sameSpectrum([...listed, [1, 0]], exponentials, 1e-5);
    expect(unstable).toBe(6);
  });
});
