import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** The papers' smoke runs take as long as the other system tests together, so they must not start last. */
class SmokeFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const place = ({ moduleId }: TestSpecification): number => Number(!moduleId.endsWith("test/smoke.test.ts"));
    return (await super.sort(files)).toSorted((a, b) => place(a) - place(b));
  }
}

const shared = { pool: "forks", maxWorkers: 2, env: { STOCHLAB_THREADS: "1" } } as const;

export default defineConfig({
  test: {
    sequence: { sequencer: SmokeFirst },
    projects: [
      { test: { ...shared, name: "unit", include: ["lib/**/*.test.ts"], testTimeout: 240_000, hookTimeout: 240_000 } },
      { test: { ...shared, name: "system", include: ["test/*.test.ts"], testTimeout: 900_000, hookTimeout: 900_000 } },
    ],
  },
});
