import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { environment } from "../lib/io/setup/environment";
import { jupyterVariables, prepareLab } from "../lib/io/setup/jupyter";
import { start, until } from "./support/command";
import { scratch } from "./support/folders";

const cwd = scratch();
let client;

async function ask(request) {
  client.output.stdout = "";
  client.child.stdin.write(`${JSON.stringify(request)}\n`);
  await until(() => client.output.stdout.endsWith("\n") || client.child.exitCode !== null, 600);
  expect(client.child.exitCode, client.output.stderr).toBe(null);
  return JSON.parse(client.output.stdout);
}

/** A cell that prints STOP is interrupted. */
const run = async (code) => (await ask({ cells: [code] })).cells[0];
const textOf = ({ outputs }) =>
  outputs.map(({ text, data, traceback }) => text ?? data?.["text/plain"] ?? traceback.join("\n")).join("");
const printed = async (code) => textOf(await run(code));

beforeAll(async () => {
  prepareLab(cwd);
  writeFileSync(join(cwd, "t.csv"), `at,kind\n${[1, 2.5, 3, 7, 8.25, 9.5].map((day) => `${day},a`).join("\n")}`);
  const env = { ...jupyterVariables(), STOCHLAB_COMPILE: "graph" };
  client = start(environment().python, [resolve("test/support/kernel.py")], { cwd, env, stdio: "pipe" });
  expect(
    await printed(`import { describe, fitEvents, plot, random, readTable, show } from "stochlab";
import { cnp, gpBenchmark } from "stochlab/regression";`),
  ).toBe("");
});

afterAll(async () => {
  client.child.stdin.end();
  await client.done;
});

test("a failed cell keeps the old value of what it did not reach, and all that it made", async () => {
  const fit = (time) =>
    `const fit = await fitEvents("t.csv", { time: "${time}", model: "poisson", progress: false, out: "f" });`;
  await run(fit("at"));
  expect((await run(fit("wrong"))).outputs).toEqual([
    expect.objectContaining({
      type: "error",
      ename: "InputError",
      traceback: [expect.stringMatching(/replace it with `overwrite: true`\.$/)],
    }),
  ]);
  await run('let late = "old";');
  const failed = await run(
    'import { sum } from "stochlab/math";\nconst made = [1, 2];\nconst late: number = JSON.parse("{");',
  );
  expect([failed.status, textOf(failed)]).toEqual(["error", expect.not.stringMatching(/exports|evalmachine|dist\//)]);
  expect(await printed("console.log(fit.best, String(sum(made)), late.toUpperCase())")).toBe("poisson 3 OLD\n");
});

test("a type error names its line, and the cells queued behind it do not run", async () => {
  const { cells, states } = await ask({ cells: ["await null;", '\nrandom("one");', 'console.log("ran")'] });
  expect(cells.map(({ status }) => status)).toEqual(["ok", "error", "aborted"]);
  expect(cells[1].outputs[0].evalue).toMatch(/^line 2: Argument of type 'string'/);
  expect(states).toEqual(["busy", "idle", "busy", "idle", "busy", "idle"]);
});

test("Stop ends a training's cell and the next, and keeps the weights", async () => {
  const { cells } = await ask({
    cells: [
      `const model = cnp(random(0), { width: 8 });
const tasks = gpBenchmark({ context: [8, 8], targets: [8, 8] });
const score = () => model.logProbs(tasks(random(1))).reduce((a, b) => a + b);
const before = score();
for (const round of [1, 2]) await model.train(tasks, { steps: 1e7, progress: false, onStep: (step) => step === 30 && console.log("STOP", round) });
console.log("ranking");`,
      'console.log("next")',
    ],
  });
  expect(cells.map(({ status }) => status)).toEqual(["error", "aborted"]);
  expect(cells[0].outputs.map(({ ename, type }) => ename ?? type)).toEqual(["stream", "InterruptedError"]);
  expect(await printed("score() > before")).toBe("true");
});

test.each(["", "await null;"])(
  "Stop reaches a long computation after %j, even while it is traced, and the engine works on",
  async (wait) => {
    const stopped = await run(`import { jit, tf, withFloat64 } from "stochlab/engine";
const was = score();${wait}
withFloat64(() => jit((x: tf.Tensor) => { console.log("STOP"); for (;;) if (!x) return x; })(tf.scalar(1)));`);
    expect(stopped.outputs.at(-1).ename).toBe("InterruptedError");
    expect(await printed("score() === was && Math.random() < 1 && new Float32Array(1).byteLength === 4")).toBe("true");
  },
);

test("Stop ends a long predict after an await", async () => {
  const stopped = await run(`await null;
console.log("STOP");
for (let seed = 0; ; seed++) fit.predict({ horizon: 3000, seed });`);
  expect(stopped.outputs.at(-1).ename).toBe("InterruptedError");
  expect(await printed("fit.predict({ horizon: 3 }).count.mean > 0")).toBe("true");
});

test("a wrong column in plot lists the real ones, with no stack", async () => {
  const { outputs } = await run('plot(await readTable("t.csv"), { x: "at", y: "cost" })');
  expect(outputs.at(-1).traceback).toEqual([expect.stringMatching(/no column "cost"; its columns are "at".*"kind"/)]);
});

test("cells may wait in any way, and find earlier variables in shorthand", async () => {
  await run(
    "const grid = 7;\nconst later = async () => ({ half: async () => 21, count: () => 2 });\nasync function* both() { yield 1; yield 2; }",
  );
  const cell = `let total = await (await later()).half() + (await (await later()).count());
for await (const each of both()) total += each;
const { a, ...rest } = await Promise.all([1]).then(([a]) => ({ a, b: 2 }));
console.log(JSON.stringify([total, rest, { grid }, [1].map((grid) => ({ grid }))]));`;
  expect(await printed(cell)).toBe('[26,{"b":2},{"grid":7},[{"grid":1}]]\n');
  await run("let total: number;");
  expect(await printed("typeof total")).toBe("undefined");
});

test("a cell can print thousands of lines at once, and none is lost", async () => {
  const lines = (await printed("for (let i = 0; i < 3000; i++) console.log(String(i));")).trim().split("\n");
  expect(lines).toEqual(Array.from({ length: 3000 }, (_, i) => String(i)));
});

test("a variable may have a type that the library does not export", async () => {
  const cell = `import { fitCurve } from "stochlab";
const line = await fitCurve([1, 2, 3, 4].map((x) => ({ x, y: x % 3 })), { x: "x", y: "y", model: "linear", progress: false });
const { rows } = line.predict([{ x: 2 }]);
const table = (await readTable("t.csv")).groupby("kind").count();
rows.length`;
  expect(await printed(cell)).toBe("1");
});

test("a user's own module can be imported", async () => {
  writeFileSync(join(cwd, "mine.ts"), "export const twice = (x: number): number => 2 * x;");
  expect(await printed('import { twice } from "./mine";\ntwice(4)')).toBe("8");
});

test("Shift-Tab inside a call's brackets describes the function", async () => {
  expect((await ask({ inspect: "cnp(random(0), " })).data["text/plain"]).toMatch(/cnp\(rng: Rng/);
});

test.each([
  ["[1.5, 2.5]", /^\[1\.5, 2\.5\]$/],
  ['["a", "b"]', /'a', 'b'/],
  ["new Float64Array(1e6).fill(1 / 3)", /0\.333333.*8 of 1,000,000 numbers.*rounded/],
  ['await readTable("t.csv")', /at +kind\n1 +a/],
  ['(await readTable("t.csv")).groupby("kind").count()', /kind +count\na +6/],
  ['import { DataFrame } from "stochlab/danfo";\nnew DataFrame([{ a: 1, b: "x" }])', /a +b\n1 +x/],
  ['describe(await readTable("t.csv"))', /at +number +1 to 9\.5 +0 /],
  ['plot(await readTable("t.csv"), { x: "at" })', /^\[figure\]$/],
  ["fit", /What to expect.*Whether to trust it.*\[figure\]/s],
  ["fit.predict({ horizon: 3 })", /\[figure\].*count\.mean +[\d.]+\n.*sequences +1 record of sequence, /s],
  ["model", /^cnp, with [\d,]+ parameters\npart +shapes/],
])("a last line of %s is shown briefly", async (code, pattern) => {
  const text = await printed(code);
  expect(text).toMatch(pattern);
  expect(text.length).toBeLessThan(5000);
});
