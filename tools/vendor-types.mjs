// Users do not have danfojs-node, so its declarations ship beside ours.
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";

const ours = "dist/types/danfo/index.d.ts";
cpSync("node_modules/danfojs-node/dist", "dist/types/danfo/vendor", {
  recursive: true,
  filter: (path) => path.endsWith(".d.ts") || statSync(path).isDirectory(),
});
writeFileSync(ours, readFileSync(ours, "utf8").replaceAll('"danfojs-node"', '"./vendor/danfojs-node/src/index"'));

// A notebook's kernel writes out the type of every variable, so it must be able to name types that we do not export.
// A declaration file with no `export {}` exports all that it declares.
for (const name of readdirSync("dist/types", { recursive: true, encoding: "utf8" })) {
  if (!name.endsWith(".d.ts") || name.includes("vendor")) continue;
  const text = readFileSync(`dist/types/${name}`, "utf8");
  if (/^export (declare|interface|type \w)/m.test(text))
    writeFileSync(`dist/types/${name}`, text.replace(/^export \{\};\n/m, ""));
}
