import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { STOCHLAB, start, stochlab } from "./support/command";
import { dataTest } from "./support/data";
import { scratch } from "./support/folders";

const PAPER = "intensity-free-tpp";

test("every command's help shows an example", async () => {
  const { stdout } = await stochlab(["--help"]);
  const commands = [...stdout.split("Commands:")[1].matchAll(/^ {2}(?!help|stochlab)(\w+)/gm)].map((match) => match[1]);
  expect(commands).toEqual(expect.arrayContaining(["lab", "doctor", "papers", "reproduce", "figures", "data"]));
  for (const command of commands)
    expect((await stochlab([command, "--help"])).stdout).toContain(`Example:\n  stochlab ${command}`);
});

test.each([
  [["reproduce", "intensity-free"], /did you mean intensity-free-tpp\?/],
  [["reproduce", PAPER, "table4"], /did you mean .*table-4/],
  [["reproduce", PAPER, "--profile", "fast"], /smoke, quick, long, paper/],
  [["reproduce", PAPER, "--seed", "-1"], /seed must be a whole number.*-1/],
  [["reproduce", PAPER, "--jobs", "0"], /jobs must be a whole number.*0/],
  [["reproduce", PAPER, "--set", "step=3"], /did you mean steps/],
  [["reproduce", PAPER, "--set", "steps"], /NAME=VALUE/],
  [["figures", "--from", "nowhere"], /nowhere is not a folder/],
  [["data", "fetch", "yelp"], /did you mean tpp-yelp/],
  [["reprodce"], /Did you mean reproduce/],
])("%j exits with 2 and one line", async (args, message) => {
  const { code, stdout, stderr } = await stochlab(args, { cwd: scratch() });
  expect({ code, stdout, lines: stderr.trim().split("\n").length }).toEqual({ code: 2, stdout: "", lines: 1 });
  expect(stderr).toMatch(message);
});

test("doctor passes here, and names the cure where set-up has not run", async () => {
  expect(await stochlab(["doctor", "--full"])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/TensorFlow 2\.\d+.* compiles and runs[\s\S]*(ok +\w+ +[\d.]+ ms a step.*\n){5}$/),
  });
  const bare = await stochlab(["doctor"], { env: { STOCHLAB_CACHE: scratch() } });
  expect(bare).toMatchObject({ code: 1, stdout: expect.stringContaining("npx stochlab setup") });
});

test("papers lists the verdicts, and a paper with a notebook has every experiment recorded", async () => {
  const papers = JSON.parse((await stochlab(["papers", "--json"])).stdout);
  const experiments = papers
    .filter(({ slug }) => existsSync(`notebooks/papers/${slug}.ipynb`))
    .flatMap((paper) => paper.experiments);
  expect(experiments.filter(({ recorded }) => !["quick", "long", "paper"].includes(recorded))).toEqual([]);
  expect(experiments.flatMap(({ claims }) => claims.map(({ verdict }) => verdict))).toContain("holds");
});

test("the recorded tables and figures are what the code draws from the recorded jobs", async () => {
  const out = scratch();
  expect((await stochlab(["figures", "--out", out])).code).toBe(0);
  const text = (folder) =>
    Object.fromEntries(
      readdirSync(folder, { recursive: true })
        .filter((name) => /\.(json|csv|md|tex|svg)$/.test(name))
        .map((name) => [name, readFileSync(join(folder, name), "utf8")]),
    );
  const [drawn, recorded] = [text(out), text("figures")];
  expect(Object.keys({ ...drawn, ...recorded }).filter((name) => drawn[name] !== recorded[name])).toEqual([]);
});

test("results of format 1 redraw, as PDF too, and a later or a cut file is refused", async () => {
  const [from, out] = [scratch(), scratch()];
  cpSync("test/fixtures/format-1/results.json", join(from, "results.json"));
  expect((await stochlab(["figures", "--from", from, "--out", out, "--format", "pdf"])).code).toBe(0);
  expect(existsSync(join(out, PAPER, "figure-4.pdf"))).toBe(true);
  const [before, after] = [from, join(out, PAPER)].map((folder) =>
    JSON.parse(readFileSync(join(folder, "results.json"), "utf8")),
  );
  expect(after.experiments.map(({ cells }) => cells)).toEqual(before.experiments.map(({ cells }) => cells));
  for (const [content, message] of [
    [JSON.stringify({ ...before, format: 99 }), /upgrade stochlab/],
    ['{"format": 1, "pa', /results\.json is damaged/],
  ]) {
    writeFileSync(join(from, "results.json"), content);
    expect(await stochlab(["figures", "--from", from, "--out", out])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  }
});

test("figures from a run of one experiment keep the others that the folder has", async () => {
  const [from, out] = [scratch(), scratch()];
  const read = (folder) => JSON.parse(readFileSync(join(folder, "results.json"), "utf8"));
  cpSync("figures/interactive-np", join(out, "interactive-np"), { recursive: true });
  const whole = read("figures/interactive-np");
  const one = { ...whole.experiments[1], seconds: 12345 };
  writeFileSync(join(from, "results.json"), JSON.stringify({ ...whole, experiments: [one] }));
  expect((await stochlab(["figures", "--from", from, "--out", out])).code).toBe(0);
  expect(read(join(out, "interactive-np"))).toEqual({ ...whole, experiments: whole.experiments.with(1, one) });
});

test("figures replaces only what it wrote for the same run, unless it is told to", async () => {
  const [from, out] = [scratch(), scratch()];
  const folder = join(out, PAPER);
  cpSync("test/fixtures/format-1/results.json", join(from, "results.json"));
  const draw = (...flags) => stochlab(["figures", "--from", from, "--out", out, ...flags]);
  const expectRefused = async (name, message) => {
    const before = readFileSync(join(folder, name), "utf8");
    expect(await draw()).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
    expect(readFileSync(join(folder, name), "utf8")).toBe(before);
  };
  mkdirSync(folder);
  for (const name of ["README.md", "results.json"]) {
    writeFileSync(join(folder, name), "{}");
    await expectRefused(name, /is yours.*--overwrite/);
    expect(readdirSync(folder)).toEqual([name]);
    rmSync(join(folder, name));
  }
  expect([(await draw()).code, (await draw("--format", "png")).code]).toEqual([0, 0]);
  const table = readdirSync(folder).find((name) => name.endsWith(".tex"));
  writeFileSync(join(folder, table), "edited");
  await expectRefused(table, /was changed since/);
  const scoreboard = readFileSync(join(out, "README.md"), "utf8");
  writeFileSync(join(out, "README.md"), `${scoreboard}A line from another version.\n`);
  expect((await draw("--overwrite")).code).toBe(0);
  expect(readFileSync(join(out, "README.md"), "utf8")).not.toContain("another version");
  const text = readFileSync(join(from, "results.json"), "utf8");
  writeFileSync(join(from, "results.json"), text.replace(/"commit": ?"/g, "$&a"));
  await expectRefused("results.json", /holds another run/);
});

test.runIf(existsSync("/dev/full"))("a full standard output gets one sentence", async () => {
  const { code, stderr } = await start("sh", ["-c", '"$0" "$1" papers > /dev/full', process.execPath, STOCHLAB]).done;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^The output could not be written \(ENOSPC\).*\n$/)]);
});

dataTest("data lists the catalogue, and fetch checks a set's files", async () => {
  expect((await stochlab(["data", "list"])).stdout).toMatch(/tpp-yelp \(1\.9 MB, here\)/);
  expect((await stochlab(["data", "fetch", "tpp-yelp"])).stdout).toMatch(/yelp_toronto\.npz\n$/);
});
