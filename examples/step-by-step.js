// The Mackey-Glass equation as a function, studied one step at a time.
import { continueCycles, continueEquilibrium, defineModel } from "hopfline";

const model = defineModel({
  states: { x: 1 },
  parameters: { beta: 2, tau: 0 },
  delays: { lag: "tau" },
  rhs: ({ x }, { lag }, { beta }) => ({ x: (beta * lag.x) / (1 + lag.x ** 10) - x }),
});
const options = { vary: { tau: [0, 2] } };

const found = [...continueEquilibrium(model, options)].flatMap((step) => step.bifurcations);
const hopf = found.find(({ type }) => type === "hopf");
console.log(`Hopf point at tau = ${hopf.value.toFixed(8)}, Lyapunov coefficient ${hopf.lyapunov.toFixed(4)}`);

for (const { point, bifurcations, end } of continueCycles(model, hopf, options)) {
  for (const { type, value } of bifurcations) {
    console.log(`${type} at tau = ${value.toFixed(6)}, period ${point.period.toFixed(5)}`);
  }
  if (end) console.log(end.message);
}
