import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** One of these that started last would leave a core idle. */
const SLOWEST = ["test/paper-notebooks.test.ts", "test/smoke.test.ts", "test/installs.test.ts", "laws.test.ts"];

class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const place = ({ moduleId }: TestSpecification): number =>
      [...SLOWEST, ""].findIndex((ending) => moduleId.endsWith(ending));
    return (await super.sort(files)).toSorted((a, b) => place(a) - place(b));
  }
}

// Files share a process, so the library and the engine load once, and compiled programs are kept.
const shared = {
  pool: "forks",
  maxWorkers: 2,
  isolate: false,
  setupFiles: "test/support/each-file.ts",
  env: { STOCHLAB_THREADS: "1" },
} as const;

export default defineConfig({
  test: {
    sequence: { sequencer: SlowestFirst },
    reporters: ["default", "./test/support/file-times.ts"],
    slowTestThreshold: 5000,
    projects: [
      { test: { ...shared, name: "unit", include: ["lib/**/*.test.ts"], testTimeout: 240_000, hookTimeout: 240_000 } },
      { test: { ...shared, name: "system", include: ["test/*.test.ts"], testTimeout: 900_000, hookTimeout: 900_000 } },
    ],
  },
});
