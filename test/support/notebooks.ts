import { readdirSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { node } from "./command";

export const NOTEBOOKS = readdirSync("notebooks", { recursive: true })
  .filter((name) => /^[^.]+\.ipynb$/.test(name))
  .map((name) => `notebooks/${name}`);
export const outputsOf = (path) => JSON.parse(readFileSync(path, "utf8")).cells.flatMap(({ outputs = [] }) => outputs);

/** With no data folder, and a mirror that leads nowhere, any download fails. */
export const OFFLINE = { STOCHLAB_DATA: "", STOCHLAB_MIRROR: "none:" };

/** The notebook must run to its end, and draw as many figures as it was saved with. */
export async function expectToRun(path, flags, env) {
  const { code, stdout, stderr } = await node([".build/notebooks.js", "--check", ...flags, path], { env }).done;
  expect(code, stderr).toBe(0);
  const saved = outputsOf(path).filter(({ data }) => data?.["image/png"]).length;
  expect(stdout).toContain(`, ${saved} figures`);
}
