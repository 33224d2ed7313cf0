// Runs before each test file. The files share their modules, which saves loading and compiling them again.

import { mkdirSync, rmSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { afterAll, beforeEach } from "vitest";
import { folder } from "./command.js";

mkdirSync(folder);
afterAll(() => rmSync(folder, { recursive: true }));
// Vitest gives up on a worker that hears no message for a minute, as in a long row of synchronous tests.
beforeEach(() => pause(2));
