// npm run check:maps -- [SEED]. Five seeded diagrams across each of 15 maps must have exactly the special points at
// which the curves of the map cross them.
import { MAP_MODELS } from "../benchmarks/map-models.js";
import * as hopfline from "../dist/index.js";
import { checkMap } from "./map-check.js";

const seed = Number(process.argv[2] ?? 1);
const listed = (points) =>
  points.map(({ id, type, value }) => `${id ?? type} at ${value.toPrecision(6)}`).join(", ");
const score = { lines: 0, right: 0, crossings: 0, apart: 0, incomplete: 0 };

for (const [k, { name, text, vary }] of MAP_MODELS.entries()) {
  const model = hopfline.parseModel(text);
  const result = hopfline.map(model, { vary });
  console.log(`${name}: ${result.curves.length} curves, ${result.special.length} points`);
  for (const message of [...result.failures, ...result.warnings]) console.log(`  ${message}`);
  score.incomplete += Number(result.failures.length > 0);
  for (const { line, crossings, missing, extra, apart, failures } of checkMap(
    hopfline,
    model,
    result,
    100 * seed + k,
  )) {
    score.lines++;
    score.right += Number(missing.length + extra.length + failures.length === 0);
    score.crossings += crossings.length;
    score.apart += apart.length;
    if (missing.length > 0) console.log(`  At ${line}, the map lacks ${listed(missing)}.`);
    if (extra.length > 0) console.log(`  At ${line}, the diagram lacks ${listed(extra)}.`);
    for (const failure of failures) console.log(`  At ${line}, the diagram fails: ${failure}`);
  }
}

console.log(
  `${score.right} of ${score.lines} diagrams agree with their maps. Of ${score.crossings} crossings, ${score.apart} lie on ` +
    `solutions that are connected only across the line, and were confirmed there. ${score.incomplete} maps have failures.`,
);
process.exitCode = score.right === score.lines && score.incomplete === 0 ? 0 : 1;
