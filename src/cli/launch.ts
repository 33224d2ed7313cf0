// Starts the bundled command from the bytecode that the build has cached, which saves a fifth of a short run.
// V8 ignores a cache from another version of Node, and compiles the source as usual.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { readBytecode, writeBytecode } from "./bytecode.js";
import { needsCommandThread, startCommandThread } from "./signals.js";

/** Set by the build, which makes one launcher for the command and one for its threads. */
declare const IN_WORKER: boolean;

const filename = join(__dirname, "cli", "main.cjs");
const cacheFile = `${filename}.cache`;
/** The build sets this for one typical run, whose compiled functions then make up the cache. */
const training = !IN_WORKER && process.env.HOPFLINE_WRITE_CACHE === "1";

// The hot loops are WebAssembly. Optimising the rest as early as V8 would costs a short run more than it gains.
// A run uses only some of the kernels, so each is checked when it is first called.
if (!IN_WORKER && process.versions.v8.startsWith("11."))
  setFlagsFromString("--interrupt-budget=500000 --wasm-lazy-validation");

function launch(): void {
  const source = readFileSync(filename);
  // The cache keeps the name of the script, so that is not its path on this machine.
  const script = new Script(source.toString("latin1"), {
    filename: "hopfline/dist/cli/main.cjs",
    cachedData: training ? undefined : readBytecode(cacheFile, source),
  });
  if (training) process.on("exit", () => writeBytecode(cacheFile, source, script.createCachedData()));
  script.runInThisContext()(createRequire(filename), {}, __dirname, IN_WORKER);
}

if (needsCommandThread && !IN_WORKER && !training) startCommandThread();
else launch();
