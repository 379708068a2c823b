import { readdirSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { node } from "./command";

export const NOTEBOOKS = readdirSync("notebooks", { recursive: true })
  .filter((name) => /^[^.]+\.ipynb$/.test(name))
  .map((name) => `notebooks/${name}`);
export const outputsOf = (path) => JSON.parse(readFileSync(path, "utf8")).cells.flatMap(({ outputs = [] }) => outputs);

/** The notebook must run to its end, and draw as many figures as it was saved with. */
export async function expectToRun(path, flags, env) {
  const { code, stdout, stderr } = await node([".build/notebooks.js", "--check", ...flags, path], { env }).done;
  expect(code, stderr).toBe(0);
  expect(stdout).toContain(`, ${outputsOf(path).filter(({ data }) => data?.["image/png"]).length} figures`);
}
