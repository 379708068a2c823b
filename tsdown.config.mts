import { defineConfig, type UserConfig } from "tsdown";
import { commitOf } from "./lib/runs/commit.mjs";
import { noticesFor } from "./tools/notices.mjs";

const folders = [
  "math",
  "io",
  "engine",
  "nn",
  "regression",
  "events",
  "spatial",
  "jumps",
  "graphs",
  "simulation",
  "plot",
  "runs",
  "benchmarks",
  "fit",
  "danfo",
  "tables",
  "papers",
];
const stubs: Record<string, string> = {
  // Node 23 removed these two functions.
  util: "module.exports = { isArray: Array.isArray, isNullOrUndefined: (x) => x == null };",
  // Only TensorBoard needs these messages.
  "./proto/api_pb": "module.exports = {};",
};
// One CommonJS build, so that `import` and `require` share one engine.
const shared = { format: "cjs", target: "node20", fixedExtension: false, dts: false, logLevel: "warn" } as const;

export const library: UserConfig = {
  ...shared,
  entry: {
    index: "lib/index.ts",
    cli: "lib/cli/main.ts",
    "fit-worker": "lib/fit/worker.ts",
    kernel: "lib/kernel/main.ts",
    "device-check": "lib/runs/device-check.ts",
    "paper-worker": "lib/papers/worker.ts",
    ...Object.fromEntries(folders.map((folder) => [folder, `lib/${folder}/index.ts`])),
  },
  // Installing tfjs-node-gpu or danfojs-node downloads from outside the registry, so their JavaScript is bundled.
  deps: { onlyBundle: false },
  plugins: [
    {
      // An installed package has no git history, and results must still name their commit.
      name: "commit",
      generateBundle() {
        this.emitFile({ type: "asset", fileName: "commit", source: commitOf(".") });
      },
    },
    {
      name: "notices",
      generateBundle(_, bundle) {
        const modules = Object.values(bundle).flatMap((chunk) => (chunk.type === "chunk" ? chunk.moduleIds : []));
        this.emitFile({ type: "asset", fileName: "NOTICES.txt", source: noticesFor(modules) });
      },
    },
    {
      name: "vendor",
      resolveId(id, importer) {
        // The backend, danfo, the library and the user share one tfjs.
        if (/^@tensorflow\/tfjs-(core|node)$/.test(id)) return { id: "@tensorflow/tfjs", external: true };
        if (id === "xlsx") return { id: "@e965/xlsx", external: true };
        return id in stubs && importer?.includes("tfjs-node-gpu") ? `\0stub:${id}` : null;
      },
      load: (id) => (id.startsWith("\0stub:") ? stubs[id.slice(6)] : null),
    },
  ],
};

export default defineConfig([
  library,
  // These use what the package does not export.
  { ...library, entry: { queue: "tools/queue.ts" }, outDir: ".build" },
  { ...library, entry: { recheck: "tools/recheck.ts" }, outDir: ".build" },
  { ...library, entry: { baselines: "tools/baselines.ts" }, outDir: ".build" },
  // One by one, because scripts built together may load, and so run, each other.
  ...Object.entries({
    bench: "bench/main.ts",
    contestant: "bench/contestant.ts",
    notebooks: "tools/notebooks.ts",
    weights: "tools/weights.ts",
    reference: "tools/reference/main.ts",
  }).map(([name, path]) => ({
    ...shared,
    entry: { [name]: path },
    outDir: ".build",
    tsconfig: false,
    deps: { neverBundle: [/^stochlab/, "typescript"] },
  })),
]);
