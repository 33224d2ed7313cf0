import { defineConfig } from "vitest/config";

// The limits only catch a hang. Speed is measured in benchmarks/.
export default defineConfig({
  test: {
    include: ["test/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    minWorkers: 2,
    maxWorkers: 2,
  },
});
