import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as xlsx from "@e965/xlsx";
import { chromium } from "playwright-core";
import { expect, test } from "vitest";
import { hawkes, simulate } from "../lib/events";
import { random, range } from "../lib/math";
import { faultsOf } from "./support/boxes";
import { expectClose } from "./support/close";
import { STOCHLAB, start, stochlab } from "./support/command";
import { scratch } from "./support/folders";

const cwd = scratch();
const run = (command, env) => stochlab(command.split(" "), { cwd, env });
const json = async (command, env) => {
  const { code, stdout, stderr } = await run(`${command} --json`, env);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
};

/** Opens a fit's report in a browser with no network. It must raise no error, and ask for nothing. */
async function withReport(folder, look) {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
    args: ["--disable-background-networking", "--disable-component-update"],
  });
  try {
    const page = await (await browser.newContext({ offline: true })).newPage();
    const faults = [];
    page
      .on("pageerror", (error) => faults.push(error.message))
      .on("requestfailed", (request) => faults.push(request.url()));
    await page.goto(pathToFileURL(join(cwd, folder, "report.html")).href);
    await look(page);
    await page.setViewportSize({ width: 390, height: 800 });
    await page.waitForFunction("[...document.querySelectorAll('.plot')].every((plot) => plot.layout.width < 390)");
    for (const plot of await page.locator(".plot").all())
      await expect.poll(() => plot.evaluate(faultsOf), { timeout: 20_000 }).toEqual([]);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(390);
    if (process.env.STOCHLAB_SCREENSHOT)
      await page.screenshot({ path: `${process.env.STOCHLAB_SCREENSHOT}-${folder}.png`, fullPage: true });
    expect(faults).toEqual([]);
  } finally {
    await browser.close();
  }
}

const MARKS = ["<script>window.ran = 1</script>", "=1+1"];
const [{ times, marks }] = simulate(
  random(0),
  hawkes({
    baseline: [0.5, 0.2],
    branching: [
      [0.3, 0],
      [0.4, 0.2],
    ],
    decay: 3,
  }),
  { events: 1500 },
);
const wallClock = (hours) => new Date(Date.UTC(2021, 2, 1) + 3.6e6 * hours).toISOString().slice(0, -1);
writeFileSync(
  join(cwd, "events.csv"),
  `When,Kind\n${times.map((time, i) => `${wallClock(time)},${MARKS[marks[i]]}\n`).join("")}NA,=1+1\n`,
);
const rng = random(1);
writeFileSync(
  join(cwd, "curve.csv"),
  `x;y\n${range(300)
    .map((i) => `${i / 50};${rng.normal(Math.sin(i / 50), 0.1)}\n`.replaceAll(".", ","))
    .join("")}`,
);
const EVENTS = "fit events events.csv --time when --mark kind --time-unit hours";

test("events: a comparison on all cores, in any time zone, then a forecast and a report that works offline", async () => {
  const fit = await json(`${EVENTS} --out events`, { TZ: "America/New_York" });
  expect(fit).toMatchObject({ kind: "events", rows: 1500, dropped: [{ count: 1 }], best: "hawkes", marks: MARKS });
  expect(fit.models.map(({ name }) => name).sort()).toEqual([
    "hawkes",
    "hawkes-power",
    "hawkes-scales",
    "hawkes-varying",
    "lognormmix",
    "poisson",
    "poisson-cycle",
    "poisson-varying",
    "renewal",
  ]);
  expect(Object.keys(fit.models[0])).toEqual([
    "name",
    "heldOut",
    "standardError",
    "unit",
    "logLikelihood",
    "parameters",
  ]);
  expect(await json(`${EVENTS} --jobs 1`, { TZ: "Asia/Kathmandu" })).toEqual(fit);
  expect(readdirSync(join(cwd, "events"))).toEqual(["model.safetensors", "report.html"]);

  const { count } = await json("predict events --horizon 10d --out futures.csv");
  expectClose(count.mean, (240 * 1500) / times.at(-1), { rtol: 0.05 });
  expect(readFileSync(join(cwd, "futures.csv"), "utf8")).toMatch(/^1,all,2021-\S+Z,'=1\+1$/m);

  await withReport("events", async (page) => {
    await page.locator(".hm image").waitFor();
    expect(await page.locator(".js-plotly-plot").count()).toBe(6);
    expect(await page.locator(".js-plotly-plot").nth(1).locator("g.xtick").allTextContents()).toEqual(MARKS);
    expect(await page.evaluate("window.ran")).toBeUndefined();
  });
});

test("a curve: every model that suits it, then predictions as JSON and as CSV", async () => {
  const fit = await json("fit curve curve.csv --x x --y y --model all --out curve");
  // A wandering slope is a smoothing spline, which fills these gaps as well as a GP.
  expect(["gp", "trend", "damped"]).toContain(fit.best);
  expect(fit.notes.join()).toContain("tnp-d was left out");
  writeFileSync(join(cwd, "new.csv"), "x\n1\n4\n");
  const { rows } = await json("predict curve new.csv");
  expectClose(
    rows.map(({ mean, sd, lower, upper }) => [mean, sd, lower, upper]),
    [1, 4].map(Math.sin).map((y) => [y, 0.1, y - 0.196, y + 0.196]),
    { atol: 0.05 },
  );
  expect((await run("predict curve new.csv")).stdout).toMatch(new RegExp(`^x,mean,sd,lower,upper\n1,${rows[0].mean},`));
});

test("points and residuals: workers fit them, reports draw offline, and predictions have their fields", async () => {
  const stream = random(2);
  const lines = range(400).map(() => {
    const [x, y] = [stream.uniform(-3, 3), Math.sqrt(stream.uniform())];
    return `${x},${y},${stream.normal(x + Math.sin(2 * x), 0.1)},${x}\n`;
  });
  writeFileSync(join(cwd, "both.csv"), `east,north,truth,said\n${lines.join("")}`);
  const points = await json(
    "fit points both.csv --x east --y north --window -3,3,0,1 --model constant,log-linear --out points",
  );
  expect(points).toMatchObject({ kind: "points", rows: 400, best: "log-linear", window: [-3, 3, 0, 1] });
  const { count, rows } = await json("predict points both.csv --box -3,3,0.5,1");
  expectClose([count.mean, rows.length], [300, 400], { atol: 30 });
  const residuals = await json("fit residuals both.csv --x east --y truth --prediction said --out residuals");
  expect(residuals).toMatchObject({ kind: "residuals", best: "rio" });
  expect(Object.keys((await json("predict residuals both.csv")).rows[0])).toEqual(["mean", "sd", "lower", "upper"]);
  expect((await run("fit residuals --help")).stdout).toMatch(/own training rows give intervals that are too narrow/);
  expect(await run("predict residuals both.csv --box 0,1,0,1")).toMatchObject({ code: 2 });
  await withReport("points", (page) => page.locator(".hm image").waitFor());
  await withReport("residuals", async (page) => expect(await page.locator(".js-plotly-plot").count()).toBe(5));
});

test("states: rates, a forecast, and a diagram in which labels stay text", async () => {
  const rows = times.map((time, i) => `${wallClock(time)},${MARKS[Math.floor(i / 7) % 2]}\n`);
  writeFileSync(join(cwd, "states.csv"), `When,Mode\n${rows.join("")}`);
  const fit = await json("fit states states.csv --time when --state mode --time-unit hours --out states");
  expect(fit).toMatchObject({ kind: "states", rows: 1500, best: "markov", parameters: { states: MARKS } });
  const [[, up], [down]] = fit.parameters.rates;
  const { sequences } = await json("predict states --horizon 30min");
  expect(sequences[0].state).toBe(MARKS[0]);
  expectClose(sequences[0].probabilities[1], (up / (up + down)) * -Math.expm1(-(up + down) / 2), { rtol: 1e-9 });
  expect((await run("predict states")).stderr).toMatch(/needs --horizon/);
  await withReport("states", async (page) => {
    await page.locator(".plot .textpoint").first().waitFor();
    expect(await page.locator(".plot .textpoint").allTextContents()).toEqual(MARKS);
    expect(await page.evaluate(() => window.ran)).toBeUndefined();
  });
});

test("a table comes from standard input, and predictions go to the format that their name says", async () => {
  writeFileSync(
    join(cwd, "line.csv"),
    `x,y,who\n${range(12)
      .map((i) => `${i},${3 * i + (i % 2) / 100},=1+1`)
      .join("\n")}`,
  );
  const piped = 'cat line.csv | "$0" "$1" fit curve - --x x --y y --task who --model linear --out line';
  expect((await start("sh", ["-c", piped, process.execPath, STOCHLAB], { cwd }).done).code).toBe(0);
  expect((await run("predict line line.csv --out line.xlsx")).code).toBe(0);
  const sheet = xlsx.read(readFileSync(join(cwd, "line.xlsx"))).Sheets.Sheet1;
  expect([sheet.A3.t, sheet.A3.v, sheet.A3.f, sheet.C3.v]).toEqual(["s", "=1+1", undefined, expect.closeTo(3, 1)]);
  expect(await run("predict line line.csv --out line.parquet")).toMatchObject({ code: 2, stdout: "" });
});

test("fits of format 1 predict as they did, and a cut one is named", async () => {
  cpSync("test/fixtures/format-1/fits", join(cwd, "old"), { recursive: true });
  const expected = JSON.parse(readFileSync(join(cwd, "old", "expected.json"), "utf8"));
  expectClose(
    (await json("predict old/events --horizon 2d")).sequences[0].next.map(({ wait }) => wait),
    expected.waits,
    { rtol: 1e-8 },
  );
  expectClose(
    (await json("predict old/curve old/inputs.csv")).rows.map(({ mean, sd }) => [mean, sd]),
    expected.moments,
    { rtol: 1e-8 },
  );
  expectClose((await json("predict old/points --box 0,1,0,1 --horizon 50")).count.mean, expected.count, { rtol: 1e-8 });
  expectClose(
    (await json("predict old/residuals old/said.csv")).rows.map(({ mean, sd }) => [mean, sd]),
    expected.corrected,
    { rtol: 1e-8 },
  );
  expectClose((await json("predict old/states --horizon 2")).sequences[0].probabilities, expected.probabilities, {
    rtol: 1e-8,
  });
  const path = join(cwd, "old", "curve", "model.safetensors");
  writeFileSync(path, readFileSync(path).subarray(0, -8));
  expect(await run("predict old/curve old/inputs.csv")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/model\.safetensors is damaged/),
  });
});

test.each([
  ["fit events events.csv --time date", /no column "date"; its columns are "When", "Kind"/],
  ["fit events events.csv --time kind", /row 1 \(line 2\), column "kind": "(<script>|=1\+1).*not a finite number/],
  ["fit events none.csv --time when", /none\.csv does not exist/],
  ["fit events events.csv", /--time/],
  [`${EVENTS} --out events`, /already exists.*--overwrite/],
  [`${EVENTS} --out curve.csv/fit`, /curve\.csv is a file/],
  ["fit curve curve.csv --x x", /--y/],
  ["fit points curve.csv", /--x/],
  ["fit shapes curve.csv", /unknown command 'shapes'/],
  ["predict events", /--horizon/],
  ["predict events --horizon 1 --out futures.csv", /already exists.*--overwrite/],
  ["predict curve", /takes a FILE/],
  ["predict curve new.csv --horizon 1", /not both/],
  ["predict nowhere --horizon 1", /holds no fit/],
])("%s exits with 2 and one line", async (command, message) => {
  const { code, stdout, stderr } = await run(command);
  expect({ code, stdout, lines: stderr.trim().split("\n").length }).toEqual({ code: 2, stdout: "", lines: 1 });
  expect(stderr).toMatch(message);
});

test("curves with two branches: models that are not normal beat the best normal one, and keep their intervals", async () => {
  const rng = random(2);
  const rows = range(40 * 12).map((i) => [
    Math.floor(i / 12),
    rng.uniform(),
    rng.normal(rng.uniform() < 0.5 ? -10 : 10, 0.5),
  ]);
  writeFileSync(join(cwd, "branches.csv"), ["task,x,y", ...rows].join("\n"));
  const { models, check } = await json(
    "fit curve branches.csv --x x --y y --task task --model nmdp,flow-np --holdout 0.25 --out branches",
  );
  const of = (name) => models.find((model) => model.name === name);
  // No normal law can score above −3.72 here, and the truth scores −1.42.
  for (const name of ["nmdp", "flow-np"]) expectClose(of(name).heldOut, -2, { atol: 0.8 });
  expect([
    of("flow-np").logLikelihood,
    Number.isFinite(of("nmdp").logLikelihood),
    check.measures.coverage50 > 0.3,
  ]).toEqual([null, true, true]);
  writeFileSync(join(cwd, "asked.csv"), "task,x\n3,0.5\n");
  const [{ lower, upper }] = (await json("predict branches asked.csv")).rows;
  // A normal's interval would reach ±20.
  expectClose([lower, upper], [-10.8, 10.8], { atol: 1.5 });
});
