// Bundles the library and the command into dist/, with type declarations and the licences of the bundled packages.
import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const shared = {
  bundle: true,
  format: "esm",
  target: "es2022",
  outdir: "dist",
  metafile: true,
  legalComments: "none",
};

rmSync("dist", { recursive: true, force: true });
const bundles = await Promise.all([
  build({ ...shared, entryPoints: { index: "src/index.ts" }, platform: "browser" }),
  build({
    ...shared,
    entryPoints: { cli: "src/cli/main.ts" },
    platform: "node",
    mainFields: ["module", "main"],
    // Figures and the progress bar become files of their own, which load only when they are used.
    splitting: true,
    minifyWhitespace: true,
    chunkNames: "cli/[name]-[hash]",
    define: { VERSION: JSON.stringify(version) },
    external: ["canvas"],
    // Bundled CommonJS packages call require for Node's own modules.
    banner: {
      js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);',
    },
  }),
]);
writeFileSync("dist/cli.js", `#!/usr/bin/env node\n${readFileSync("dist/cli.js", "utf8")}`);
chmodSync("dist/cli.js", 0o755);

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
