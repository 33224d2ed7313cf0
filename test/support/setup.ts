// Runs before each test file. The files share their modules, which saves loading and compiling them again.
import { mkdirSync, rmSync } from "node:fs";
import { afterAll } from "vitest";
import { folder } from "./command.js";

mkdirSync(folder);
afterAll(() => rmSync(folder, { recursive: true }));
