// Checks for the branches of cycles of the models in fixtures/gauntlet and fixtures/further.
import { expect } from "vitest";
import { diagram, parseModel, simulate } from "../../src/index.js";
import { consistent, near } from "./checks.js";
import { fixture } from "./models.js";
import { ranged } from "./variants.js";

/** The diagram of a model over the range on its first line, in which nothing has failed. */
export function wholeDiagram(file, options = {}) {
  const { text, parameter, range } = ranged(fixture(`${file}.dde`));
  const result = diagram(parseModel(text), { vary: { [parameter]: range }, ...options });
  consistent(result);
  return result;
}

/** The one stable cycle at the requested value has the period that a simulation settles on. */
export function agreesWithSimulation(result, { periods = 12, start }) {
  const stable = result.at.filter(({ period, unstable }) => period && unstable === 0);
  expect(stable).toHaveLength(1);
  const [{ value, period }] = stable;
  const set = { [Object.keys(result.vary)[0]]: value };
  const { motion } = simulate(parseModel(result.model), { set, start, to: periods * period });
  near(motion.period, period, 1e-5);
}
