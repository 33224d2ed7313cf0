// A model typed without `positive` has the same diagram wherever its populations are not negative.
import { expect, it } from "vitest";
import { diagram, map, parseModel } from "../../src/index.js";
import { near, nearAll } from "../support/checks.js";
import { cyclesOf, fixture, modelOf } from "../support/models.js";

it.each(
  `basal-ganglia calcium-goldbeter circadian-scheper commodity-price cooperative-hunting ctl-delay food-chain
  goodwin-cycle-economy gourley-kuang her1-her7 hiv-culshaw-ruan hpa-axis laser-current-feedback lasota-wazewska
  measles-behaviour nfkb platelets ratio-dependent sir-treatment sis-backward slow-predator spruce-budworm
  toggle-switch tumour-immune wangersky-cunningham wolbachia`.split(/\s+/),
)("%s without its positive line", (name) => {
  const text = fixture(`gauntlet/${name}.dde`);
  const [, parameter, low, high] = text.match(/--vary (\w+)=([^:]+):(\S+)/);
  const { positive } = parseModel(text);
  const allowed = ({ state, min }) => positive.every((key) => (state ?? min)[key] > -1e-9);
  const [declared, bare] = [text, text.replace(/^positive.*$/gm, "")].map((source) => {
    const result = diagram(parseModel(source), { vary: { [parameter]: [Number(low), Number(high)] } });
    expect(result.failures).toEqual([]);
    const ends = cyclesOf(result)
      .filter(({ points }) => allowed(points[1]))
      .map(({ end, points }) => ({ ...end, type: `${end.reason} end`, period: points.at(-1).period }));
    return [...result.special.filter(allowed), ...ends].sort(
      (a, b) => a.type.localeCompare(b.type) || a.value - b.value || a.period - b.period,
    );
  });
  expect(declared.length).toBeGreaterThan(0);
  expect(bare.map(({ type }) => type)).toEqual(declared.map(({ type }) => type));
  declared.forEach(({ type, value, period }, k) => {
    near(bare[k].value, value, 1e-6, high - low);
    if (period && type !== "infinite-period end") near(bare[k].period, period, 1e-5);
  });
});

it("a curve of folds leaves a bound that moves with one of its parameters", () => {
  const response = (x) => `(${x} + 2*${x}^3/(1 + ${x}^2))`;
  const options = { vary: { a: [0.8, 1.6], K: [0.9, 1.1] }, at: { K: 1.07 } };
  const [bounded, free] = [
    `x' = -a*(K + x)*${response("x(t - 1)")}`,
    `y' = -a*${response("(K*(exp(y(t - 1)) - 1))")}`,
  ].map((equation) => {
    const { failures, at } = map(modelOf("par a=1, K=1", equation), options);
    expect(failures).toEqual([]);
    const { values, period } = at.find(({ type }) => type === "cycle-fold");
    return [values.a, period];
  });
  nearAll(bounded, free, 1e-6);
});

it.each(["v*u/(1 + u)", "v(t - 0.3)*u(t - 0.3)/(1 + u(t - 0.3))"])(
  "a predator with the births %s has one curve of invasion, declared or not",
  (births) => {
    const equations = ["u' = u*(1 - u(t - tau)) - u*v/(1 + u)", `v' = ${births} - m*v`];
    const [declared, bare] = ["positive u, v", ""].map((line) => {
      const model = modelOf("par tau=0, m=0.45", "init u=0.8, v=0.3", line, ...equations);
      const result = map(model, { vary: { tau: [0, 2], m: [0.42, 0.47] }, at: { m: 0.441 } });
      expect(result.failures).toEqual([]);
      expect(result.warnings.join()).not.toMatch(/not followed/);
      const crossings = result.at.filter(({ type }) => type === "cycle-branch-point");
      expect(crossings.map(({ max }) => max.v)).toEqual([0]);
      return [crossings[0].values.tau, crossings[0].period];
    });
    nearAll(bare, declared, 1e-6);
  },
);
