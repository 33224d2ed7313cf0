// Bundles the library and the command into dist/, with type declarations and the licences of the bundled packages.
import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import "./kernels.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const shared = { bundle: true, target: "es2022", metafile: true, legalComments: "none" };

/** Modules that the command imports on demand. Each becomes a file of its own, so a run that needs none reads none. */
const LAZY = { figures: "src/report/figures.ts", bar: "src/cli/bar.ts" };
const lazily = {
  name: "lazily",
  setup(bundler) {
    bundler.onResolve({ filter: /\/(figures|bar)\.js$/ }, ({ path, kind }) =>
      kind === "dynamic-import" ? { path: `./${basename(path, ".js")}.cjs`, external: true } : undefined,
    );
  },
};
/** What the command uses of packages that most runs do not need. Each is loaded when one of these names is first read. */
const DEFERRED = {
  "ml-matrix": ["Matrix", "SingularValueDecomposition", "solve"],
  papaparse: ["parse"],
  "node:child_process": ["spawn"],
};
const deferred = {
  name: "deferred",
  setup(bundler) {
    bundler.onResolve(
      { filter: new RegExp(`^(${Object.keys(DEFERRED).join("|")})$`) },
      ({ path, namespace }) =>
        namespace === "deferred"
          ? { path: path.startsWith("node:") ? path : `./${path}.cjs`, external: true }
          : { path, namespace: "deferred" },
    );
    bundler.onLoad({ filter: /./, namespace: "deferred" }, ({ path }) => ({
      contents: `module.exports = {${DEFERRED[path].map((name) => `get ${name}() { return require("${path}").${name}; }`)}};`,
    }));
  },
};
const forNode = {
  ...shared,
  format: "cjs",
  platform: "node",
  mainFields: ["module", "main"],
  outExtension: { ".js": ".cjs" },
  supported: { "dynamic-import": false },
  external: ["canvas"],
};

rmSync("dist", { recursive: true, force: true });
const bundles = await Promise.all([
  build({
    ...shared,
    entryPoints: { index: "src/index.ts" },
    outdir: "dist",
    format: "esm",
    platform: "browser",
  }),
  build({
    ...forNode,
    entryPoints: { cli: "src/cli/launch.ts" },
    outdir: "dist",
    banner: { js: "#!/usr/bin/env node" },
    define: { IN_WORKER: "false" },
  }),
  build({
    ...forNode,
    entryPoints: { worker: "src/cli/launch.ts" },
    outdir: "dist",
    define: { IN_WORKER: "true" },
  }),
  build({
    ...forNode,
    entryPoints: { main: "src/cli/main.ts" },
    outdir: "dist/cli",
    minify: true,
    define: { VERSION: JSON.stringify(version) },
    plugins: [lazily, deferred],
  }),
  build({
    ...forNode,
    entryPoints: { ...LAZY, "ml-matrix": "ml-matrix", papaparse: "papaparse" },
    outdir: "dist/cli",
    minify: true,
  }),
]);
// The launcher reads the bundle as Latin-1, which is several times faster than UTF-8.
const escaped = readFileSync("dist/cli/main.cjs", "utf8").replace(
  /[\u0080-\uffff]/g,
  (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`,
);
writeFileSync("dist/cli/main.cjs", `(function (require, module, __dirname, IN_WORKER) {${escaped}\n})`);
chmodSync("dist/cli.cjs", 0o755);
execFileSync(
  process.execPath,
  ["dist/cli.cjs", "diagram", "fear", "--vary", "tau=0:30", "--at", "8", "--json"],
  {
    env: { ...process.env, HOPFLINE_WRITE_CACHE: "1" },
  },
);

const inputs = bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
const notices = [...packages].sort().map((folder) => {
  const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, "utf8") : ""}`;
});
writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join(`\n${"-".repeat(80)}\n`));

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const flags = ["--declaration", "--emitDeclarationOnly", "--noCheck", "--outDir", "dist/types"];
execFileSync(process.execPath, [tsc, ...flags], { stdio: "inherit" });
