// A sound diagram is corrupted in each way that the audit claims to catch.
import { describe, expect, it } from "vitest";
import { audit } from "../src/diagram/audit/audit.js";
import { traceEquilibria } from "../src/diagram/trace-equilibria.js";
import { EquilibriumCurve } from "../src/equilibrium/curve.js";
import { firstEquilibrium } from "../src/equilibrium/start.js";
import { diagram, models } from "../src/index.js";
import { BRANCH_OPTIONS, settingOf } from "../src/jobs/options.js";
import { near } from "./support/checks.js";
import { cyclesOf, modelNamed, modelOf, ofType, planar } from "./support/models.js";

/** Gives the findings on a copy of a diagram after a change. */
function corruptible(model, options) {
  let sound: unknown;
  return (corrupt) => {
    sound ??= diagram(model, options);
    const copy = structuredClone(sound);
    corrupt(copy);
    return audit(settingOf(model, options, BRANCH_OPTIONS), copy).join("\n");
  };
}

const doubling = corruptible(modelNamed("mackey-glass"), { vary: { tau: [0, 2] } });
const folding = corruptible(planar("p=-0.5", "p + r2 - r2^2"), { vary: { p: [-1, 1] } });
const steady = corruptible(modelOf("par p=-0.5", "x' = x*(p + x - x^2)"), { vary: { p: [-1, 1] } });
const invaded = corruptible(
  modelOf(
    "par tau=0",
    "init u=1, v=0",
    "positive u, v",
    "u' = u*(1 - u(t - tau)) - u*v/(1 + u)",
    "v' = v*(u/(1 + u) - 0.45)",
  ),
  { vary: { tau: [0, 3] } },
);
const heteroclinic = corruptible(models.herd, { vary: { tau: [0, 20] } });

function unlist(result, type) {
  const [{ id }] = ofType(result, type);
  result.special = result.special.filter((point) => point.id !== id);
  for (const { points } of result.branches) {
    const index = points.findIndex(({ special }) => special?.includes(id));
    if (index > 0) points.splice(index, 1);
  }
}

it.each(Object.entries({ doubling, folding, steady, invaded, heteroclinic }))(
  "finds nothing in the %s diagram",
  (_, findings) => {
    expect(findings(() => undefined)).toBe("");
  },
);

describe("a change of stability needs a special point", () => {
  it("on equilibria", () => {
    expect(doubling((result) => unlist(result, "hopf"))).toMatch(
      /E1: The number of unstable roots goes from 0 to 2/,
    );
    expect(steady((result) => unlist(result, "fold"))).toMatch(/The number of unstable roots goes from/);
  });

  it("on cycles", () => {
    expect(doubling((result) => unlist(result, "period-doubling"))).toMatch(
      /C1: The number of unstable multipliers goes from 0 to 1/,
    );
  });

  it("and a special point needs the change", () => {
    const unchanged = (result) => {
      for (const point of cyclesOf(result)[0].points) point.unstable = 0;
    };
    expect(doubling(unchanged)).toMatch(/goes from 0 to 0/);
  });

  it("and a turn needs a fold", () => {
    expect(folding((result) => unlist(result, "cycle-fold"))).toMatch(
      /C1: The branch turns back at p = -0\.24/,
    );
  });
});

describe("a special point needs its critical root or multiplier", () => {
  it.each([
    [
      "hopf",
      doubling,
      (point) => Object.assign(point, { omega: 1.001 * point.omega }),
      /hopf point .* no critical root/,
    ],
    [
      "hopf",
      doubling,
      (point) => Object.assign(point, { value: point.value + 1e-3 }),
      /hopf point .* no critical root/,
    ],
    ["fold", steady, (point) => Object.assign(point.state, { x: 0.51 }), /fold point .* no critical root/],
    [
      "branch-point",
      steady,
      (point) => Object.assign(point, { value: 1e-3 }),
      /branch point .* no critical root/,
    ],
    [
      "period-doubling",
      doubling,
      (point) => point.multipliers.splice(0, 1, [-0.9, 0]),
      /no critical multiplier/,
    ],
    ["cycle-fold", folding, (point) => point.multipliers.splice(0, 1, [1e12, 0]), /no critical multiplier/],
    [
      "period-doubling",
      doubling,
      (point) => Object.assign(point, { type: "torus", angle: 1 }),
      /torus point .* no critical/,
    ],
  ])("%s", (type, findings, corrupt, message) => {
    expect(findings((result) => corrupt(ofType(result, type)[0]))).toMatch(message);
  });
});

describe("no branch retraces another", () => {
  const repeat = (result, branch, points) =>
    result.branches.push({ ...branch, id: "X", points: structuredClone(points) });

  it("in whole or in part", () => {
    expect(steady((result) => repeat(result, result.branches[0], result.branches[0].points))).toMatch(
      /X retraces E1/,
    );
    const tail = (result) => repeat(result, result.branches[1], result.branches[1].points.slice(-3));
    expect(doubling(tail)).toMatch(/X retraces C1 at tau = 2/);
  });

  it("between two special points", () => {
    const again = (result) => {
      const arc = result.branches.find(
        ({ kind, start, end }) => kind === "cycle" && start.special && end.special,
      );
      repeat(
        result,
        arc,
        arc.points.map(({ special: _, ...point }) => point),
      );
    };
    expect(invaded(again)).toMatch(/X retraces C\d/);
  });

  it("or itself", () => {
    const back = ({ branches: [{ points }] }) => points.push(...structuredClone(points).reverse().slice(1));
    expect(doubling(back)).toMatch(/E1 retraces itself/);
  });
});

it("a second branch meets each branch point", () => {
  expect(steady((result) => result.branches.pop())).toMatch(/^No other branch was found at BP1/);
  const alone = (result) => {
    const [{ id, branch }] = ofType(result, "cycle-branch-point");
    result.branches = result.branches.filter(
      (other) => other.id === branch || !other.points.some(({ special }) => special?.includes(id)),
    );
  };
  expect(invaded(alone)).toMatch(/^No other branch was found at BPC1/);
});

describe("the Lyapunov coefficient", () => {
  const flipped = (result) => Object.assign(result.special[0], { lyapunov: -result.special[0].lyapunov });

  it("agrees with the side of the first cycles", () => {
    expect(doubling(flipped)).toMatch(/is subcritical by its Lyapunov coefficient, but/);
    expect(folding(flipped)).toMatch(/is supercritical by its Lyapunov coefficient, but/);
  });

  it("and with their stability", () => {
    const both = (result) => Object.assign(flipped(result), { rootSpeed: [-1, 0] });
    expect(doubling(both)).toMatch(/is subcritical by its Lyapunov coefficient, but/);
  });

  it("is larger than its error", () => {
    expect(doubling(({ special }) => Object.assign(special[0], { lyapunovError: 20 }))).toMatch(
      /H1 is no larger than its error/,
    );
  });
});

it("an infinite period needs an equilibrium", () => {
  const relabelled = (result) => Object.assign(cyclesOf(result)[0].end, { reason: "infinite-period" });
  expect(doubling(relabelled)).toMatch(/C1: The period is called infinite at tau = 2/);
  expect(heteroclinic((result) => cyclesOf(result)[0].points.splice(20))).toMatch(
    /The period is called infinite/,
  );
});

describe("a stretch that contradicts itself is followed again", () => {
  /** The steps on a curve that overlooks its first Hopf points. */
  function overlooking(times) {
    const rough = settingOf(modelNamed("mackey-glass"), { vary: { tau: [0, 2] } }, BRANCH_OPTIONS);
    const { system, sample } = firstEquilibrium(rough.system, rough.range);
    const setting = { ...rough, system };
    const curve = new EquilibriumCurve(setting.system, setting.range);
    const interpret = curve.interpret.bind(curve);
    let left = times;
    curve.interpret = (...all) => interpret(...all).filter(() => left-- <= 0);
    const steps = [...traceEquilibria(setting, sample, curve)];
    const values = steps.map(({ point }) => point.value);
    expect(values).toEqual([...new Set(values)].sort((a, b) => a - b));
    expect(steps.at(-1).end).toMatchObject({ reason: "boundary", value: 2 });
    return steps.flatMap(({ bifurcations }) => bifurcations);
  }

  it.each([1, 2])("which mends it after %i bad passes", (times) => {
    const found = overlooking(times);
    expect(found).toHaveLength(1);
    near(found[0].value, Math.acos(-1 / 4) / Math.sqrt(15), 1e-10);
  });

  it("and the rest of the branch is kept if that does not help", () => {
    expect(overlooking(Infinity)).toEqual([]);
  });
});
