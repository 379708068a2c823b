import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { transpileModule } from "typescript";
import { expect, test } from "vitest";
import { prepareLab } from "../lib/io/jupyter";
import { node } from "./support/command";
import { scratch } from "./support/folders";

const PAGES = ["README.md", ...readdirSync("docs").map((name) => `docs/${name}`)];
const examplesOf = (page) => [...readFileSync(page, "utf8").matchAll(/^```ts\n(.*?)^```/gms)].map((match) => match[1]);

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const links = [...readFileSync(page, "utf8").matchAll(/\]\((?!http|#)([^)#]+)/g)].map((match) => match[1]);
  expect(links.filter((link) => !existsSync(resolve(dirname(page), link)))).toEqual([]);
});

// The other pages' examples need a user's file, a download or a long run.
test.each(["docs/library.md", "docs/engine.md", "docs/simulators.md"].flatMap(examplesOf))(
  "example %# of the docs runs, as an ES module outside the checkout",
  async (source) => {
    const cwd = scratch();
    prepareLab(cwd);
    writeFileSync(
      join(cwd, "example.mjs"),
      transpileModule(source, { compilerOptions: { module: "esnext", target: "es2022" } }).outputText,
    );
    const { code, stdout, stderr } = await node(["example.mjs"], { cwd }).done;
    expect(code, stderr).toBe(0);
    expect(stdout).toMatch(/\d/);
    expect(stdout).not.toMatch(/NaN|undefined/);
  },
);
