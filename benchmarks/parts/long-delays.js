// Diagrams whose orbits have delays of many periods, as whole processes.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { agree } from "../agreement.js";
import { biftoolMissing } from "../biftool.js";
import { scratch, timeCommand } from "../measure.js";
import { releaseMissing, timeBeside } from "../release.js";
import { DIAGRAMS } from "../workloads.js";
import { runPeer } from "./diagrams.js";

const IKEDA = "par b=1\nx' = (-x + b*sin(x(t - 1) + pi/4)^2)/0.05\n";

/** Two diagrams agree if they have as many branches, and the same special points to 1e-5. */
const sameDiagram = (name) => (result, earlier) => {
  const [own, other] = [result, earlier].map(({ special }) =>
    special.toSorted((a, b) => a.type.localeCompare(b.type) || a.value - b.value),
  );
  agree(
    result.branches.length === earlier.branches.length &&
      own.length === other.length &&
      own.every(
        ({ type, value }, k) => type === other[k].type && Math.abs(value / other[k].value - 1) < 1e-5,
      ),
    `${name}: the two builds give different diagrams`,
  );
};

export function long({ runs }) {
  const [{ words, model }] = DIAGRAMS;
  const ikeda = join(scratch(), "ikeda.dde");
  writeFileSync(ikeda, IKEDA);
  const rows = [
    ["Mackey-Glass, tau = 0:10", words[0], "tau=0:10", "mackey-glass-long"],
    ["Mackey-Glass, tau = 0:20", words[0], "tau=0:20"],
    ["Ikeda, b = 0.5:3", ikeda, "b=0.5:3"],
  ].map(([name, file, range, script]) => {
    const command = ["diagram", file, "--vary", range];
    const { cells, seconds, result } = timeBeside(runs, command, sameDiagram(name));
    const both = timeCommand(runs, () => [...command, "--threads", "2", "--json"]);
    agree(
      JSON.stringify(both.result) === JSON.stringify(result),
      `${name}: the result depends on the threads`,
    );
    const work = { name: script, model, options: { vary: { tau: [0, 10] } } };
    const peer = script && !biftoolMissing ? runPeer(work, result) : undefined;
    return {
      Workload: name,
      ...cells,
      "Gain from two threads": seconds / both.seconds,
      "DDE-BIFTOOL, s": peer?.seconds,
      "Times DDE-BIFTOOL": peer && peer.seconds / seconds,
    };
  });
  return { title: "Long delays", rows, notes: [releaseMissing, biftoolMissing] };
}
