// Whole diagrams and whole maps, each as a whole process.
import { agree, checkHopf, checkOrbits } from "../agreement.js";
import { biftoolMissing, runOctave } from "../biftool.js";
import { geometricMean, timeCommand } from "../measure.js";
import { DIAGRAMS, HUMPHRIES, hopfPoints } from "../workloads.js";

export function runPeer(work, result) {
  const branches = result.branches.filter(({ kind }) => kind === "cycle");
  // The peer starts only where Hopfline does, so a branch that joins two Hopf points counts once.
  const from = branches.map(
    ({ start }) => 1 + hopfPoints(result).findIndex(({ id }) => id === start.special),
  );
  const peer = runOctave(`bench('${work.name}', [${from}])`);
  checkHopf(work.name, result, peer.hopf);
  peer.branches.forEach(({ ending, orbits }, k) => {
    agree(ending === branches[k].end.reason, `${work.name}: the peer's branch ${k + 1} ends at "${ending}"`);
    checkOrbits(work.name, work, orbits);
  });
  return peer;
}

export function diagrams({ runs }) {
  const rows = DIAGRAMS.map((work) => {
    const time = (count) => timeCommand(count, () => ["diagram", ...work.words, "--json"]);
    const peer = biftoolMissing ? undefined : runPeer(work, time(1).result);
    const { seconds, megabytes } = time(3 * runs);
    return {
      Workload: work.name,
      "Hopfline, s": seconds,
      "DDE-BIFTOOL, s": peer?.seconds,
      "Times faster": peer && peer.seconds / seconds,
      "Hopfline, MB": megabytes,
      "DDE-BIFTOOL, MB": peer?.megabytes,
    };
  });
  if (!biftoolMissing)
    rows.push({
      Workload: "geometric mean",
      "Times faster": geometricMean(rows.map((row) => row["Times faster"])),
    });
  return { title: "Whole diagrams", rows, notes: [biftoolMissing] };
}

/** The diagram of an equation with two state-dependent delays, on all cores and on one. */
export function humphries({ runs }) {
  const time = (...more) => timeCommand(runs, () => ["diagram", ...HUMPHRIES.words, ...more, "--json"]);
  const peer = biftoolMissing ? undefined : runOctave("bench_humphries()");
  const times = { all: time(), 1: time("--threads", "1") };
  if (peer) checkHopf("humphries", times.all.result, peer.hopf);
  for (const { orbits } of peer?.branches ?? []) checkOrbits("humphries", HUMPHRIES, orbits);
  const rows = Object.entries(times).map(([threads, { seconds, megabytes }]) => ({
    Threads: threads,
    "Hopfline, s": seconds,
    "DDE-BIFTOOL, s": peer?.seconds,
    "Times faster": peer && peer.seconds / seconds,
    "Hopfline, MB": megabytes,
    "DDE-BIFTOOL, MB": peer?.megabytes,
  }));
  return { title: "State-dependent delays", rows, notes: [biftoolMissing] };
}
