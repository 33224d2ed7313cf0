// Bundles the library and the command into dist/, with type declarations and the licences of the bundled packages.
import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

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
  }),
  build({
    ...forNode,
    entryPoints: { main: "src/cli/main.ts", ...LAZY },
    outdir: "dist/cli",
    minifyWhitespace: true,
    define: { VERSION: JSON.stringify(version) },
    plugins: [lazily],
  }),
]);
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
