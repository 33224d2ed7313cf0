import { figureFour, tableClaims } from "./boldness-tables.js";
import {
  type Claim,
  type Cut,
  claim,
  equilibrium,
  hopfAt,
  hopfValues,
  located,
  motion,
  motions,
  type Paper,
  type PaperFigure,
  type Place,
  panels,
  type Run,
  type Sampling,
  signs,
  stabilities,
} from "./claims.js";

const inH: Cut = { vary: { h: [0.5, 6] } };
const inTau: Cut = { vary: { tau: [0, 60] } };
const foldInH: Place = { cut: inH, type: "fold", index: 0 };
const repelling: Place = {
  cut: { set: { c: 2.5, h: 0.5, a: 18.0834956, m: 3 }, start: { u: 0.5, v: 0.25 }, vary: { m: [2.5, 3.5] } },
  type: "fold",
  index: 0,
};
const withoutDelay = (name: string, low: number, high: number): Cut => ({
  preset: "h1",
  vary: { [name]: [low, high] },
});
const run = (tau: number, to: number, start = { u: 0.2, v: 0.9 }): Run => ({ set: { tau }, start, to });
/** The paper prints no history, and the model has several attractors, so these runs start from three. */
const runs = (tau: number): Run[] => [
  run(tau, 30_000),
  run(tau, 30_000, { u: 0.3, v: 0.83 }),
  run(tau, 30_000, { u: 0.6, v: 0.3 }),
];
/** The paper prints no ranges. These are a fifth either way of its values, and delays at which its equilibrium is stable. */
const study: Sampling = {
  vary: { a: [0.16, 0.24], b0: [0.8, 1.2], c: [0.24, 0.36], h: [0.92, 1.38], tau: [32, 40] },
  to: 2000,
  samples: 200,
};

const SCENARIOS = [
  { delta: "0.008", end: "6.7175", count: "4", stable: "3", hopfs: ["0.0105", "2.3656", "5.9432", "6.6203"] },
  { delta: "0.006", end: "8.9567", count: "4", stable: "3", hopfs: ["0.0105", "2.7569", "5.2375", "8.3941"] },
  {
    delta: "0.003",
    end: "17.9133",
    count: "6",
    stable: "3",
    hopfs: ["0.0104", "3.9358", "4.8572", "10.4020", "11.8027", "16.6"],
  },
  {
    delta: "0.0019",
    end: "28.2842",
    count: "8",
    stable: "2",
    hopfs: [
      "0.0104",
      "4.7627",
      "4.9334",
      "9.8356",
      "14.3175",
      "15.4250",
      "20.7824",
      "22.2341",
      "25.501",
      "28.2317",
    ],
  },
].map((scenario) => ({
  ...scenario,
  cut: {
    preset: `switches-${scenario.delta}`,
    vary: { tau: [0, Math.ceil(1.05 * Number(scenario.end))] },
  } satisfies Cut,
}));

/** Hopf points without delay in one parameter, and the equilibrium at the value where the paper finds a stable cycle. */
function odeHopfs(cut: Cut, printed: string[], value: number, u: string, v: string, to = 15_000): Claim[] {
  const [name] = Object.keys(cut.vary);
  const at = { preset: cut.preset, set: { [name]: value } };
  return [
    ...hopfValues(" without delay", cut, printed),
    ...printed.flatMap((_, index) =>
      signs(` at Hopf ${name} ${index + 1}`, hopfAt(cut, index), { lyapunov: "negative" }),
    ),
    ...equilibrium(`${name} = ${value}`, at, { u, v }),
    motion(`${name} = ${value}`, "periodic", { ...at, start: { u: Number(u) * 1.3, v: Number(v) }, to }),
  ];
}

const SIMULATED = [
  [0.01, "equilibrium"],
  [0.05, "periodic"],
  [30, "periodic"],
  [30.7, "equilibrium"],
] as const;
const DRAWN = {
  h: [1.15, 1.25, 3.8, 3.9].map((h) => ({ set: { h }, to: 600 })),
  tau: [0.01, 0.05, 16, 29, 30, 30.7].map((tau) => run(tau, tau < 1 ? 600 : 3000)),
};

export const boldness: Paper = {
  claims: [
    ...odeHopfs(inH, ["1.2079", "3.8591"], 1.25, "0.1771", "0.8745"),
    ...equilibrium("h = 1.15", {}, { u: "0.1735", v: "0.8603" }),
    ...equilibrium("h = 3.8", { set: { h: 3.8 } }, { u: "0.3836", v: "1.4187" }),
    ...equilibrium("h = 3.9", { set: { h: 3.9 } }, { u: "0.4020", v: "1.4424" }),
    ...stabilities("h", [
      [1.15, "stable"],
      [1.25, "unstable"],
      [3.8, "unstable"],
      [3.9, "stable"],
    ]),
    located("transcritical h", "5", inH, "branch-point"),
    claim("saddle-node h", "5.04352036", { kind: "value", at: foldInH }),
    claim("u at the attracting saddle-node", "0.9565", { kind: "special state", at: foldInH, state: "u" }),
    claim("v at the attracting saddle-node", "0.2499", { kind: "special state", at: foldInH, state: "v" }),
    claim("trace at the attracting saddle-node", "-0.9159", { kind: "trace", at: foldInH }),
    claim("m at the repelling saddle-node", "3.0558127", { kind: "value", at: repelling }),
    claim("u at the repelling saddle-node", "0.6211", { kind: "special state", at: repelling, state: "u" }),
    claim("v at the repelling saddle-node", "0.2310", { kind: "special state", at: repelling, state: "v" }),
    claim("trace at the repelling saddle-node", "0.6", { kind: "trace", at: repelling }),
    ...odeHopfs(withoutDelay("a", 0.1, 1), ["0.3079669"], 0.33, "0.1525", "0.7754"),
    ...odeHopfs(withoutDelay("c", 0.1, 10), ["1.678645", "7.047013"], 1.72, "0.1741", "0.8629", 60_000),
    ...odeHopfs(withoutDelay("n", 2, 6), ["4.2209"], 4.3, "0.1103", "0.8442"),
    ...odeHopfs(withoutDelay("m", 0.1, 1), ["0.346073"], 0.3, "0.0931", "0.8442"),
    claim("Hopf m near zero", "9.60817e-6", { kind: "value", at: hopfAt(withoutDelay("m", 1e-7, 0.1), 0) }),

    ...tableClaims,

    ...hopfValues("", inTau, ["0.01642", "12.39676", "29.4063", "30.66813"]),
    claim("number of Hopf delays", "4", { kind: "hopf count", cut: inTau }),
    claim("end of the interval of S_n", "30.7179", { kind: "interval end", cut: inTau }),
    located("transcritical tau", "51.3146", inTau, "branch-point"),
    located("saddle-node tau", "51.42", inTau, "fold"),
    ...signs(" at tau = 0.01642", hopfAt(inTau, 0), { T2: "positive", mu2: "positive", beta2: "negative" }),
    ...signs(" at tau = 30.668", hopfAt(inTau, 3), { T2: "negative", mu2: "negative", beta2: "negative" }),
    claim("end of the branch from Hopf point 1", "Hopf point 4", { kind: "far end", at: hopfAt(inTau, 0) }),
    claim("end of the branch from Hopf point 2", "Hopf point 3", { kind: "far end", at: hopfAt(inTau, 1) }),
    claim("branch from 0.0164 to 30.668", "unbounded", { kind: "bounded", at: hopfAt(inTau, 0) }),
    claim("branch from 12.397 to 29.406", "bounded", { kind: "bounded", at: hopfAt(inTau, 1) }),
    ...motions(SIMULATED, (tau) => run(tau, tau < 1 ? 6000 : 20_000)),
    ...[16, 29].map((tau) => motion(`tau = ${tau}`, "quasi-periodic", ...runs(tau))),

    ...SCENARIOS.flatMap(({ delta, cut, end, count, stable, hopfs }) => [
      ...hopfValues(` for delta = ${delta}`, cut, hopfs),
      claim(`number of Hopf delays for delta = ${delta}`, count, { kind: "hopf count", cut }),
      claim(`end of the interval of S_n for delta = ${delta}`, end, { kind: "interval end", cut }),
      claim(`stable intervals for delta = ${delta}`, stable, { kind: "stable intervals", cut }),
    ]),

    ...(
      [
        ["u", "b0", "negative"],
        ["u", "h", "positive"],
        ["u", "tau", "positive"],
        ["v", "a", "negative"],
        ["v", "b0", "positive"],
        ["v", "tau", "negative"],
      ] as const
    ).map(([state, parameter, sign]) =>
      claim(`sign of the PRCC of ${state} with ${parameter}`, sign, {
        kind: "prcc sign",
        study,
        state,
        parameter,
      }),
    ),
    claim("strongest negative PRCC of v", "a", { kind: "prcc rank", study, state: "v", sign: -1, rank: 0 }),
    claim("strongest positive PRCC of v", "b0", { kind: "prcc rank", study, state: "v", sign: 1, rank: 0 }),
  ],
  figures: [
    { name: "3a", caption: "Without delay, against the handling time", command: "diagram", options: inH },
    ...panels("3", "bcde", DRAWN.h, ["phase"], inH),
    ...figureFour,
    { name: "5a", caption: "S_0, S_1 and S_2", command: "switches", options: inTau },
    ...panels("5", "cdefgh", DRAWN.tau, ["series"]),
    {
      name: "6",
      caption: "Global Hopf branches and their principal multipliers",
      command: "diagram",
      options: inTau,
      files: ["diagram", "multiplier"],
    },
    ...SCENARIOS.flatMap(({ delta, cut }, k): PaperFigure[] => [
      { name: `7${"abcd"[k]}`, caption: `S_n for delta = ${delta}`, command: "switches", options: cut },
      {
        name: `7${"efgh"[k]}`,
        caption: `Maxima and minima for delta = ${delta}`,
        command: "extrema",
        options: { ...cut, to: 2000, points: 41 },
      },
    ]),
    { name: "8", caption: "Partial rank correlations", command: "sensitivity", options: study },
  ],
};
