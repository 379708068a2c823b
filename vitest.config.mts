import { defineConfig } from "vitest/config";

const shared = { pool: "forks", maxWorkers: 2, env: { STOCHLAB_THREADS: "1" } } as const;

export default defineConfig({
  test: {
    projects: [
      { test: { ...shared, name: "unit", include: ["lib/**/*.test.ts"], testTimeout: 240_000, hookTimeout: 240_000 } },
      { test: { ...shared, name: "system", include: ["test/*.test.ts"], testTimeout: 900_000, hookTimeout: 900_000 } },
    ],
  },
});
