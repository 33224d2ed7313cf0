// One orbit of a forced branch and of a branch of modulated waves, on the same mesh as Knut.
import { diagram, parseModel } from "hopfline";
import { checkOrbits } from "../agreement.js";
import { knutMissing, runKnut } from "../knut.js";
import { timeWarm } from "../measure.js";
import { timeBranch } from "../workloads.js";

const MESHES = [40, 160];

/** Knut varies the period in place of the frequency. */
const DUFFING = {
  name: "duffing",
  text: ["par w=2.5", "x' = v", "v' = -0.1*v - x - x^3 + 0.05*x(t - 1) + 0.3*cos(w*t)"],
  options: { vary: { w: [1.1, 2.5] } },
  state: "x",
  trivial: 0,
  fromKnut: ({ period, profile }) => ({ value: (2 * Math.PI) / period, max: { x: peakOf(profile, 0, 2) } }),
  /** The whole diagram is this branch, so the search for its first orbit counts as time. */
  time(runs, { model, options }, mesh) {
    const { result, ms } = timeWarm(runs, () => diagram(model, { ...options, mesh }));
    const [{ points }] = result.branches;
    return { orbits: points, ms: ms / points.length };
  },
};

/** Knut is given the equations in the rotating frame, with the rate of rotation as a further unknown. */
const LASER = {
  name: "laser",
  text: [
    "par eta=0.01",
    "complex E",
    "init E=1, N=0",
    "E' = (1 + 3*i)*N*E + eta*E(t - 20)",
    "N' = 0.01*(1 - N - (1 + 2*N)*abs(E)^2)",
  ],
  options: { vary: { eta: [0.01, 0.06] } },
  from: 1,
  state: "N",
  trivial: 2,
  fromKnut: ({ profile }) => ({ max: { N: peakOf(profile, 2, 3) } }),
  time: timeBranch,
};

/** The largest value of one of n states at the nodes. */
const peakOf = (profile, state, n) => Math.max(...profile.filter((_, k) => k % n === state));

function beside(title, branch, runs) {
  const work = { ...branch, model: parseModel(branch.text.join("\n")) };
  const rows = MESHES.map((mesh) => {
    const name = `${work.name} at ${mesh} intervals`;
    const peer = knutMissing ? undefined : runKnut(work.name, mesh, Math.min(runs, 3));
    const orbits = peer?.orbits.map((orbit) => ({ ...orbit, ...work.fromKnut(orbit) }));
    if (orbits) checkOrbits(`Knut, ${name}`, work, orbits, work.trivial);
    const { ms, orbits: own } = work.time(runs, work, mesh);
    checkOrbits(`Hopfline, ${name}`, work, own, 0);
    return {
      Intervals: mesh,
      "Hopfline, ms": ms,
      "Knut, ms": peer?.ms,
      "Times faster": peer && peer.ms / ms,
      "Hopfline, orbits": own.length,
      "Knut, orbits": orbits?.length,
    };
  });
  return { title, rows, notes: [knutMissing] };
}

export const forced = ({ runs }) => beside("One response of the forced Duffing oscillator", DUFFING, runs);

export const rotating = ({ runs }) => beside("One modulated wave of the Lang-Kobayashi laser", LASER, runs);
