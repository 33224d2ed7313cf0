import { defineConfig } from "vitest/config";

// The limits only catch a hang. Speed is measured in benchmarks/.
const project = (name, folder, seconds) => ({
  test: {
    name,
    include: [`${folder}/*.test.ts`],
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 1000 * seconds,
    hookTimeout: 1000 * seconds,
  },
});

export default defineConfig({
  test: {
    projects: [
      project("main", "test", 120),
      project("slow", "test/slow", 300),
      project("browser", "test/browser", 120),
      project("package", "test/package", 900),
    ],
    isolate: false,
    poolOptions: { forks: { isolate: false } },
    minWorkers: 2,
    maxWorkers: 2,
  },
});
