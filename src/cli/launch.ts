// Starts the bundled command from the bytecode that the build has cached, which saves a fifth of a short run.
// V8 ignores a cache from another version of Node, and compiles the source as usual.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Script } from "node:vm";

const filename = join(__dirname, "cli", "main.cjs");
const cacheFile = `${filename}.cache`;
/** The build sets this for one typical run, whose compiled functions then make up the cache. */
const training = process.env.HOPFLINE_WRITE_CACHE === "1";

function readCache(): Buffer | undefined {
  try {
    return readFileSync(cacheFile);
  } catch {
    return undefined;
  }
}

const source = `(function (require, module) {${readFileSync(filename, "utf8")}\n})`;
const script = new Script(source, { filename, cachedData: training ? undefined : readCache() });
if (training) process.on("exit", () => writeFileSync(cacheFile, script.createCachedData()));
script.runInThisContext()(createRequire(filename), {});
