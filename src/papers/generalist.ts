import {
  type Cut,
  claim,
  equilibrium,
  hopfValues,
  motions,
  type Paper,
  panels,
  type Run,
  stabilities,
} from "./claims.js";

const cut: Cut = { vary: { tau: [0, 6] } };
const start = { x: 0.1, y: 0.1 };
const run = (tau: number, to = 30_000): Run => ({ set: { tau }, start, to });
// At 0.09, just past the Hopf point, a run would need a million time units to settle: the roots answer for it.
const SIMULATED = [
  [0, "equilibrium"],
  [0.04, "equilibrium"],
  [0.1, "periodic"],
  [2, "periodic"],
  [4.2, "periodic"],
  [4.7, "equilibrium"],
] as const;
const DRAWN = [0.04, 0.09, 0.1, 2, 4.2, 4.7].map((tau) => run(tau, 2000));

export const generalist: Paper = {
  claims: [
    ...equilibrium("tau = 0", {}, { x: "0.0532", y: "1.8115" }),
    ...hopfValues("", cut, ["0.0556", "4.3889"]),
    claim("zeros of S_0", "2", { kind: "zeros", cut, n: 0 }),
    claim("zeros of S_1", "0", { kind: "zeros", cut, n: 1 }),
    claim("direction of crossing 1", "positive", { kind: "direction", cut, index: 0 }),
    claim("direction of crossing 2", "negative", { kind: "direction", cut, index: 1 }),
    ...stabilities("tau", [
      [0, "stable"],
      [0.04, "stable"],
      [0.09, "unstable"],
      [0.1, "unstable"],
      [2, "unstable"],
      [4.2, "unstable"],
      [4.7, "stable"],
    ]),
    ...motions(SIMULATED, run),
  ],
  figures: [
    {
      name: "1",
      caption: "No delay",
      command: "simulate",
      options: { start, to: 10_000 },
      files: ["series", "phase"],
    },
    { name: "2", caption: "S_0 and S_1", command: "switches", options: cut },
    {
      name: "3",
      caption: "Maxima and minima against the delay",
      command: "extrema",
      options: { ...cut, start, to: 8000, points: 61 },
      files: ["extrema", "extrema-2"],
    },
    ...panels("4", "abcdef", DRAWN, ["series"]),
  ],
};
