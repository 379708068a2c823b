import { cpSync, existsSync, lstatSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { sha256 } from "../lib/io/files";
import { cachePath } from "../lib/io/folders";
import { environment } from "../lib/io/setup/environment";
import { start, until } from "./support/command";
import { scratch } from "./support/folders";

// npm hands this checkout's own settings down to its scripts, and a user would have none of them.
const env = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^npm_config_(ignore_scripts|omit|local_prefix)/.test(name))
    .map((name) => [name, undefined]),
);

async function run(cwd, command, ...args) {
  const { code, stdout, stderr } = await start(command, args, { cwd, env }).done;
  expect(code, `${command} ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

const filesIn = (folder) => readdirSync(folder, { recursive: true }).sort();
const stampsIn = (folder) => filesIn(folder).map((name) => `${name} ${lstatSync(join(folder, name)).mtimeMs}`);
const [project, packed] = [scratch(), scratch()];
let asInstalled;

beforeAll(async () => {
  await run(".", "npm", "run", "package", "--", "--pack-destination", packed);
  await run(project, "npm", "install", join(packed, readdirSync(packed)[0]));
  asInstalled = stampsIn(join(project, "node_modules"));
});

const SCRIPT = `
async function main() {
  const model = cnp(random(0), { width: 8 });
  const { losses } = await model.train(gpBenchmark(), { steps: 1, progress: false });
  console.log(process.versions.node, losses[0].loss);
}
main();`;

const CELL = `
import * as lab from "stochlab";
import * as functions from "stochlab/regression";
import * as plots from "stochlab/plot";
const small = functions.cnp(lab.random(0), { width: 8 });
const trained = await small.train(functions.gpBenchmark(), { steps: 1, progress: false });
plots.show(plots.chart([{ x: [0], y: [trained.losses[0].loss] }], { x: { title: "step" }, y: { title: "loss" } }));`;

async function expectCommandsToWork(cwd) {
  writeFileSync(join(cwd, "events.csv"), `at\n${Array.from({ length: 60 }, (_, i) => i + Math.sin(i) / 3).join("\n")}`);
  const stochlab = (command) => run(cwd, "npx", "--no", "stochlab", ...command.split(" "));
  expect(JSON.parse(await stochlab("fit events events.csv --time at --json --out fit")).rows).toBe(60);
  await stochlab("reproduce rio figure-2 --profile smoke");
  await stochlab("figures rio --from runs");
  expect(existsSync(join(cwd, "figures", "rio", "figure-2.svg"))).toBe(true);
}

test("from a packed copy, fit, reproduce and figures work", () => expectCommandsToWork(project));

test("its lab has the notebooks, and its kernel knows the library's types", async () => {
  const home = scratch();
  const lab = start("node_modules/.bin/stochlab", ["lab", "my-lab", "--no-browser"], {
    cwd: project,
    env: { JUPYTER_CONFIG_DIR: home, JUPYTER_RUNTIME_DIR: home },
  });
  try {
    const address = new URL(await until(() => lab.output.stderr.match(/http:\/\/127\.0\.0\.1:\d+\S+token=\w+/)?.[0]));
    const { argv } = (await (await fetch(`${address.origin}/api/kernelspecs${address.search}`)).json()).kernelspecs
      .stochlab.spec;
    expect(relative(project, argv[1])).toBe("node_modules/stochlab/environment/kernel.cjs");
    // Start-here's first cell, and then a figure and a step of training in place of its longer ones.
    const execute = `
import nbformat, nbclient
notebook = nbformat.read("start-here.ipynb", 4)
first = next(cell for cell in notebook.cells if cell.cell_type == "code")
notebook.cells = [first, nbformat.v4.new_code_cell(${JSON.stringify(CELL)})]
nbclient.NotebookClient(notebook).execute()
assert "application/vnd.plotly.v1+json" in notebook.cells[1].outputs[-1].data`;
    const variables = { JUPYTER_PATH: cachePath("jupyter", sha256(...argv).slice(0, 12)) };
    const { code, stderr } = await start(environment().python, ["-c", execute], {
      cwd: join(project, "my-lab"),
      env: variables,
    }).done;
    expect(code, stderr).toBe(0);
  } finally {
    lab.child.kill();
    await lab.done;
  }
});

test("a script has its types, by import and by require", async () => {
  const imports = `import { random } from "stochlab";\nimport { cnp, gpBenchmark } from "stochlab/regression";`;
  const refused = `\n// @ts-expect-error\nexport const wrong = () => cnp(random(0), { width: "wide" });`;
  for (const name of ["step.mts", "step.cts"]) writeFileSync(join(project, name), imports + SCRIPT + refused);
  const flags = [
    "--module",
    "nodenext",
    "--strict",
    "--skipLibCheck",
    "--types",
    "node",
    "--typeRoots",
    resolve("node_modules/@types"),
  ];
  await run(project, process.execPath, resolve("node_modules/typescript/bin/tsc"), ...flags, "step.mts", "step.cts");
  expect(await run(project, process.execPath, "step.mjs")).toBe(await run(project, process.execPath, "step.cjs"));
});

test.each([
  [20, 10],
  [22, 11],
  [24, 12],
])("on Node %d, npm %d installs the packed copy, and a training step gives the same loss", async (major, npm) => {
  const [tools, cwd] = [scratch(), scratch()];
  await run(tools, "npm", "install", `node@${major}`, `npm@${npm}`);
  const [node, cli] = [".bin/node", "npm/bin/npm-cli.js"].map((path) => join(tools, "node_modules", path));
  // The project was installed by this machine's own npm, so that version needs no second install.
  const isOwn = (await run(tools, "npm", "--version")).startsWith(`${npm}.`);
  if (!isOwn)
    await run(cwd, node, cli, "install", "--prefer-offline", "--no-audit", join(packed, readdirSync(packed)[0]));
  const plain = `const { random } = require("stochlab");\nconst { cnp, gpBenchmark } = require("stochlab/regression");${SCRIPT}`;
  const [version, loss] = (await run(isOwn ? project : cwd, node, "-e", plain)).split(" ");
  expect(version).toMatch(new RegExp(`^${major}\\.`));
  expect(Number(loss)).toBeCloseTo(Number((await run(project, process.execPath, "-e", plain)).split(" ")[1]), 4);
});

test("nothing was written inside node_modules, and the licences are there", () => {
  const before = new Set(asInstalled);
  expect(stampsIn(join(project, "node_modules")).filter((stamp) => !before.has(stamp))).toEqual([]);
  const installed = (name) => readFileSync(join(project, "node_modules/stochlab", name), "utf8");
  expect(installed("LICENSE")).toMatch(/^MIT/);
  expect(installed("dist/NOTICES.txt")).toMatch(
    /tfjs-node-gpu .*\(Apache-2\.0\)[\s\S]*danfojs-node .*\(MIT\)[\s\S]*Apache License/,
  );
});

test("from a git address, it builds the same package", async () => {
  const [repository, cwd] = [scratch(), scratch()];
  for (const name of readdirSync(".").filter((entry) => !/^(node_modules|dist|runs|\.git|\.build|\.lock)$/.test(entry)))
    cpSync(name, join(repository, name), { recursive: true });
  for (const args of ["init", "add .", "-c user.name=Test -c user.email=test@example.com commit -m Copy"])
    await run(repository, "git", ...args.split(" "));
  await run(cwd, "npm", "install", `git+file://${repository}`);
  // A chunk's name holds a hash of its content, which has the paths of its build.
  const shipped = (folder) =>
    filesIn(join(folder, "node_modules/stochlab")).filter(
      (name) => !/^node_modules|-[\w-]{8}\.js$|\.built$/.test(name),
    );
  expect(shipped(cwd)).toEqual(shipped(project));
  await expectCommandsToWork(cwd);
});
