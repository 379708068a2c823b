import { afterAll, vi } from "vitest";
import { removeScratch } from "./folders";

// The next file runs in this process.
afterAll(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
  removeScratch();
});
