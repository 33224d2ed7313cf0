// Makes the generated parts of the manual with the built command.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const FIGURES = [
  ["boldness.svg", "diagram boldness --vary tau=0:50", "diagram.svg"],
  ["fear-map.svg", "map fear --vary tau=0:20 --vary k=20:400", "map.svg"],
  [
    "boldness-map.svg",
    "map boldness --preset switches-0.003 --vary tau=0:20 --vary delta=0.0015:0.008",
    "map.svg",
  ],
];

const scratch = mkdtempSync(join(tmpdir(), "hopfline-"));
mkdirSync("docs/figures", { recursive: true });
for (const [name, command, file] of FIGURES) {
  execFileSync(process.execPath, ["dist/cli.cjs", ...command.split(" "), "--json", "--out", scratch], {
    stdio: "ignore",
  });
  copyFileSync(join(scratch, file), join("docs/figures", name));
}
rmSync(scratch, { recursive: true });

rmSync("docs/papers", { recursive: true, force: true });
execFileSync(process.execPath, ["dist/cli.cjs", "reproduce", "--out", "docs/papers"], { stdio: "ignore" });
for (const ending of ["json", "html"]) rmSync(`docs/papers/reproduce.${ending}`);
