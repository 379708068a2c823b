// Users do not have danfojs-node, so its declarations ship beside ours.
import { cpSync, readFileSync, statSync, writeFileSync } from "node:fs";

const ours = "dist/types/danfo/index.d.ts";
cpSync("node_modules/danfojs-node/dist", "dist/types/danfo/vendor", {
  recursive: true,
  filter: (path) => path.endsWith(".d.ts") || statSync(path).isDirectory(),
});
writeFileSync(ours, readFileSync(ours, "utf8").replaceAll('"danfojs-node"', '"./vendor/danfojs-node/src/index"'));
