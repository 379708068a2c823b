// The profiler looks inside the library, so it is bundled with a copy of its own.
import { defineConfig } from "tsdown";
import { library } from "../tsdown.config.mts";

export default defineConfig({
  ...library,
  cwd: process.cwd(),
  entry: { profile: "tools/profile.ts" },
  outDir: ".build/profile",
});
