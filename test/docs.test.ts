import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { transpileModule } from "typescript";
import { expect, test } from "vitest";
import { prepareLab } from "../lib/io/setup/jupyter";
import { random, range } from "../lib/math";
import { node } from "./support/command";
import { dataTest } from "./support/data";
import { scratch } from "./support/folders";

const PAGES = ["README.md", ...readdirSync("docs", { recursive: true }).map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith(".md"),
);
const examplesOf = (page) => [...readFileSync(page, "utf8").matchAll(/^```ts\n(.*?)^```/gms)].map((match) => match[1]);

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const links = [...readFileSync(page, "utf8").matchAll(/\]\((?!http|#)([^)#]+)/g)].map((match) => match[1]);
  expect(links.filter((link) => !existsSync(resolve(dirname(page), link)))).toEqual([]);
});

const reference = (cwd, ...flags) => node([resolve(".build/reference.js"), ...flags], { cwd }).done;

test("the reference is up to date, and every public name is still there", async () => {
  expect(await reference(".", "--check")).toMatchObject({ code: 0, stderr: "" });
});

test("the reference refuses to drop an export, a member or a flag", async () => {
  const cwd = scratch();
  const names = "test/fixtures/public-names.txt";
  for (const path of ["package.json", "dist/types", names]) cpSync(path, join(cwd, path), { recursive: true });
  symlinkSync(resolve("dist/cli.js"), join(cwd, "dist/cli.js"));
  const listed = `${readFileSync(names, "utf8")}stochlab/math#median:\nstochlab/math#Estimate: bias\nstochlab lab: --dark\n`;
  writeFileSync(join(cwd, names), listed);
  const { code, stderr } = await reference(cwd);
  expect(code).toBe(1);
  expect(stderr).toContain("back: stochlab/math#median, stochlab/math#Estimate bias, stochlab lab --dark.");
  expect(readFileSync(join(cwd, names), "utf8")).toBe(listed);
});

function orders() {
  const rng = random(0);
  let time = Date.UTC(2024, 0, 1);
  const rows = range(200).map(() => {
    time += rng.exponential(1 / 3_600_000);
    return `${new Date(time).toISOString()},${rng.choice(["tea", "coffee"])}\n`;
  });
  return `placed,product\n${rows.join("")}`;
}

async function expectToRun(source) {
  const cwd = scratch();
  prepareLab(cwd);
  writeFileSync(join(cwd, "orders.csv"), orders());
  // A paper's default profile takes many minutes.
  const brief = source.replace("{ experiments:", '{ profile: "smoke", experiments:');
  const { outputText } = transpileModule(brief, { compilerOptions: { module: "esnext", target: "es2022" } });
  writeFileSync(join(cwd, "example.mjs"), outputText);
  const { code, stdout, stderr } = await node(["example.mjs"], { cwd }).done;
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(/\d/);
  expect(stdout).not.toMatch(/NaN|undefined/);
}

for (const page of PAGES.filter((name) => !name.startsWith("docs/reference/"))) {
  const run = ["docs/data.md", "docs/reproducing.md"].includes(page) ? dataTest : test;
  for (const [i, source] of examplesOf(page).entries())
    run(`example ${i + 1} of ${page} runs, as an ES module outside the checkout`, () => expectToRun(source));
}
