import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { packagePath } from "../folders";

/** The path of a table in the npm package vega-datasets, which is installed with stochlab. */
export function vegaDataPath(file: string): string {
  return join(dirname(createRequire(packagePath("package.json")).resolve("vega-datasets")), "..", "data", file);
}
