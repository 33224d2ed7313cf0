// Whole maps against diagrams of the same models, each as a whole process.
import { agree } from "../agreement.js";
import { MAP_MODELS } from "../map-models.js";
import { median, timeCommand } from "../measure.js";

export function maps({ runs }) {
  const rows = MAP_MODELS.map(({ name, file, vary }) => {
    const [first, second] = Object.entries(vary).map(([key, [low, high]]) => [
      "--vary",
      `${key}=${low}:${high}`,
    ]);
    const time = (command, ...ranges) => timeCommand(runs, () => [command, file, ...ranges, "--json"]);
    const [one, two] = [time("diagram", ...first), time("map", ...first, ...second)];
    agree(two.result.failures.length === 0, `${name}: the map is incomplete`);
    return {
      Model: name,
      "Diagram, s": one.seconds,
      "Map, s": two.seconds,
      Ratio: two.seconds / one.seconds,
      Curves: two.result.curves.length,
      "Map, MB": two.megabytes,
    };
  });
  return {
    title: "Maps",
    rows: [...rows, { Model: "median", Ratio: median(rows.map(({ Ratio }) => Ratio)) }],
  };
}
