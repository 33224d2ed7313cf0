// The work that is timed, and what the peers take for it on one core of an AMD EPYC.
import { fileURLToPath } from "node:url";

const mackeyGlass = fileURLToPath(new URL("../fixtures/models/mackey-glass.dde", import.meta.url));

/**
 * Whole diagrams. The times are of DDE-BIFTOOL cc05297 on Octave 7.3, with a vectorised right-hand side and tuned steps,
 * counting a branch that joins two Hopf points once. `hopf` and `cycles` are what the answer must hold.
 */
export const DIAGRAMS = [
  { name: "mackey-glass", model: mackeyGlass, high: 2, hopf: [0.470819629], cycles: 1, peerSeconds: 17 },
  {
    name: "fear-k20",
    model: "fear",
    preset: "k20",
    high: 27,
    hopf: [3.33087328, 9.17664476],
    cycles: 1,
    peerSeconds: 28,
  },
  {
    name: "fear-k60",
    model: "fear",
    preset: "k60",
    high: 22,
    hopf: [0.0613557183, 17.2472782],
    cycles: 2,
    peerSeconds: 31,
  },
  {
    name: "boldness-main",
    model: "boldness",
    high: 50,
    hopf: [0.0164217008, 12.3967597, 29.4063138, 30.6682386],
    cycles: 2,
    peerSeconds: 210,
  },
];

/** One branch of cycles of a diagram, from its Hopf point number `from`, with Knut b8adcb0's ms per orbit by mesh. */
export const BRANCHES = [
  { name: "mg", diagram: DIAGRAMS[0], from: 0, peerMs: { 40: 3.7, 160: 12 } },
  { name: "k20", diagram: DIAGRAMS[1], from: 0, peerMs: { 40: 9.9, 160: 48 } },
  { name: "k60", diagram: DIAGRAMS[2], from: 1, peerMs: { 40: 5.7, 160: 34 } },
  { name: "bold2", diagram: DIAGRAMS[3], from: 1, peerMs: { 40: 5.7, 160: 34 } },
  // Knut does not finish this branch with 160 intervals, and 40 do not resolve it.
  { name: "bold4", diagram: DIAGRAMS[3], from: 3, peerMs: { 40: 16, 160: undefined } },
];
