// One orbit with its multipliers: the time on the same mesh as Knut, and the error that a time buys.
import { checkOrbits, errorsOf } from "../agreement.js";
import { biftoolMissing, runOctave } from "../biftool.js";
import { knutMissing, runKnut } from "../knut.js";
import { geometricMean } from "../measure.js";
import { BRANCHES, timeBranch } from "../workloads.js";

export function orbits({ runs }) {
  const notes = [knutMissing];
  const rows = [40, 160].flatMap((mesh) => {
    const timed = BRANCHES.flatMap((branch) => {
      const name = `${branch.name} at ${mesh} intervals`;
      try {
        const peer = knutMissing ? undefined : runKnut(branch.name, mesh, Math.min(runs, 3));
        if (peer) checkOrbits(`Knut, ${name}`, branch, peer.orbits);
        const { ms, orbits: own } = timeBranch(runs, branch, mesh);
        checkOrbits(`Hopfline, ${name}`, branch, own, 0);
        return [
          {
            Branch: branch.name,
            Intervals: mesh,
            "Hopfline, ms": ms,
            "Knut, ms": peer?.ms,
            "Times faster": peer && peer.ms / ms,
            "Hopfline, orbits": own.length,
            "Knut, orbits": peer?.orbits.length,
          },
        ];
      } catch (error) {
        notes.push(/failed:/.test(error.message) ? `Knut stops with an error on ${name}.` : error.message);
        return [];
      }
    });
    if (knutMissing) return timed;
    return [
      ...timed,
      {
        Branch: "geometric mean",
        Intervals: mesh,
        "Times faster": geometricMean(timed.map((row) => row["Times faster"])),
      },
    ];
  });
  return { title: "One orbit with its multipliers", rows, notes };
}

const MESHES = [10, 20, 40, 80];

export function precision({ runs }) {
  const branch = BRANCHES[1];
  const biftool = (mesh) => {
    const { branches, cycleSeconds } = runOctave(`bench('fear-k20', 1, ${mesh})`);
    return { orbits: branches[0].orbits, ms: (1000 * cycleSeconds) / branches[0].orbits.length };
  };
  const programs = [
    ["Hopfline, degree 4", MESHES, (mesh) => timeBranch(runs, branch, mesh)],
    ["Hopfline, default", ["adaptive"], () => timeBranch(runs, branch)],
    ["Knut", knutMissing ? [] : MESHES, (mesh) => runKnut(branch.name, mesh, 1)],
    ["DDE-BIFTOOL", biftoolMissing ? [] : MESHES, biftool],
  ];
  const [x, y] = ["ms per orbit", "Multiplier error"];
  const rows = programs.flatMap(([name, meshes, run]) =>
    meshes.map((mesh) => {
      const { orbits: found, ms } = run(mesh);
      return {
        Program: name,
        Intervals: mesh,
        [x]: ms,
        [y]: errorsOf(branch, found, { trivial: name.startsWith("Hopfline") ? 0 : 1 }).multiplier,
      };
    }),
  );
  return {
    title: "Work and precision",
    rows,
    notes: [knutMissing, biftoolMissing],
    figure: { x, y, by: "Program" },
  };
}
