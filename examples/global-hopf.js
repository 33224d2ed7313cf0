// The global Hopf branch of a predator-prey model with fear and a maturation delay.
import { diagram, models } from "hopfline";

const result = diagram(models.fear, { preset: "k20", vary: { tau: [0, 27] }, at: [5, 6, 8] });
for (const problem of [...result.failures, ...result.warnings]) console.error(problem);

const place = ({ special, reason, value }) => `${special ?? reason} (tau = ${value.toFixed(5)})`;
for (const { id, kind, start, end } of result.branches) {
  if (kind === "cycle") console.log(`${id} runs from ${place(start)} to ${place(end)}`);
}

const orbits = result.at.filter((point) => "period" in point);
console.table(
  orbits.map(({ value, period, min, max, multipliers }) => ({
    tau: value,
    period,
    "prey minimum": min.u,
    "prey maximum": max.u,
    multiplier: Math.hypot(...multipliers[0]),
  })),
);
