// Compiles src/kernels to WebAssembly, with the SIMD primitives of assembly/, into src/kernels/binary.js.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";

const path = (relative) => new URL(`../${relative}`, import.meta.url);
const OUTPUT = path("src/kernels/binary.js");
const FLAGS = [
  "index.ts",
  "-o",
  "kernels.wasm",
  "-O3",
  "--runtime",
  "stub",
  "--enable",
  "simd",
  "--noAssert",
  "--use",
  "abort=",
];

const sources = new Map(
  readdirSync(path("src/kernels"))
    .filter((name) => /^[^.]+\.ts$/.test(name))
    .map((name) => [name, readFileSync(path(`src/kernels/${name}`), "utf8")]),
);
// TypeScript allows no decorator on a function, so the primitives get theirs here.
sources.set(
  "machine.ts",
  readFileSync(path("assembly/machine.ts"), "utf8").replace(
    /^export function (?!subtract\w*Product)/gm,
    "@inline $&",
  ),
);
sources.set(
  "lanes.ts",
  readFileSync(path("assembly/lanes.ts"), "utf8").replace(/^(export )?function /gm, "@inline $&"),
);

const moduleOf = (base64) => `const TEXT = "${base64}";
export const binary = () =>
  typeof Buffer === "function" ? Buffer.from(TEXT, "base64") : Uint8Array.from(atob(TEXT), (c) => c.charCodeAt(0));
`;

const stamp = `// Generated from ${createHash("sha1")
  .update(JSON.stringify([FLAGS, moduleOf(""), ...sources]))
  .digest("hex")}\n`;
if (!existsSync(OUTPUT) || !readFileSync(OUTPUT, "utf8").startsWith(stamp)) {
  const { main } = await import("assemblyscript/asc");
  const { error } = await main(FLAGS, {
    stderr: process.stderr,
    readFile: (name) => sources.get(basename(name).replace(".js", "")) ?? null,
    listFiles: () => [],
    writeFile: (_, binary) => writeFileSync(OUTPUT, stamp + moduleOf(Buffer.from(binary).toString("base64"))),
  });
  if (error) throw error;
}
