import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { scratch } from "../../test/support/folders";
import { random, range } from "../math";
import { fitCurve, fitEvents, fitPoints, fitResiduals, fitStates, loadFit } from ".";
import { durationOf, inWords } from "./clock";

function file(header, rows) {
  const path = join(scratch(), "table.csv");
  writeFileSync(path, `${[header, ...rows].join("\n")}\n`);
  return path;
}

const quiet = { holdout: 0, progress: false, jobs: 1 };
const rng = random(0);
const SECONDS = range(60)
  .map(() => Math.round(rng.uniform(0, 90 * 86_400)))
  .sort((a, b) => a - b);
const iso = (seconds) => new Date(Date.UTC(2021, 2, 1) + 1000 * seconds).toISOString().slice(0, 19);
const ROWS = SECONDS.map((at, i) => ({
  at: iso(at),
  u: 900 + 7 * ((i * 37) % 60),
  v: 950 + 3 * i + (i % 4),
  s: "ab"[(i >> 1) % 2],
}));

/** Each kind with its simplest model. `t` names its time. */
const KINDS = {
  events: (path, t, more) => fitEvents(path, { ...quiet, time: t, model: "poisson", ...more }),
  states: (path, t, more) => fitStates(path, { ...quiet, time: t, state: "s", model: "markov", ...more }),
  points: (path, t, more) => fitPoints(path, { ...quiet, time: t, x: "u", y: "v", model: "constant", ...more }),
  curve: (path, t, more) => fitCurve(path, { ...quiet, x: t, y: "v", model: "linear", ...more }),
  residuals: (path, t, more) =>
    fitResiduals(path, { ...quiet, x: t, y: "v", prediction: "u", model: "shifted", ...more }),
};
const lines = (write) => ROWS.map((row) => write(row).join(";"));
const CLEAN = lines(({ at, u, v, s }) => [at, u, v, s]);

describe.each(Object.entries(KINDS))("%s", (_, fit) => {
  const clean = (more) => fit(file("t;u;v;s", CLEAN), "t", more);

  test("a date and a clock in two columns, money, and a row of sums give the clean file's fit", async () => {
    const money = (value) => `${value.toLocaleString("de-DE", { minimumFractionDigits: 2 })} €`;
    const rows = lines(({ at, u, v, s }) => [at.slice(0, 10), at.slice(11).replaceAll(":", ""), money(u), money(v), s]);
    const found = await fit(file("day;clock;u;v;s", [...rows, "Summe;;1;2;"]), "day+clock");
    expect([found.models[0].logLikelihood, found.dropped]).toEqual([
      (await clean()).models[0].logLikelihood,
      [{ reason: "a sum or an average of other rows", count: 1 }],
    ]);
  });

  test.each([
    ["2022-04-01T10:00:00", { end: "2021-06-01" }],
    ["1970-01-01T00:00:00", { start: "2021-03-01" }],
  ])("a stray row at %s is refused, until the period is given", async (stray, period) => {
    const path = file("t;u;v;s", CLEAN.toSpliced(30, 0, `${stray};1000;1000;a`));
    await expect(fit(path, "t")).rejects.toThrow(/row 31 \(line 32\).*mistyped year.*--start and --end/);
    const [found, wanted] = [await fit(path, "t", period), await clean(period)];
    expect([found.parameters, found.dropped]).toEqual([
      wanted.parameters,
      [{ reason: "outside the window", count: 1 }],
    ]);
  });
});

test("a stray among years is refused, and a sequence that lies apart as a whole is not", async () => {
  const years = [...range(20).map((i) => 2000 + i), 2201].map((year, i) => `${year},${i}`);
  await expect(fitCurve(file("x,y", years), { ...quiet, x: "x", y: "y" })).rejects.toThrow(/"2201" is far after/);
  const path = file("t;u;v;s", [...CLEAN, "2030-01-01;1;1;c", "2030-01-02;1;1;c"]);
  expect((await KINDS.events(path, "t", { sequence: "s" })).rows).toBe(62);
});

test("a saved fit reads the next file as it read its own", async () => {
  const german = file(
    "t;u;v;s",
    lines(({ at, u, v, s }) => [at, u.toLocaleString("de-DE"), v.toLocaleString("de-DE"), s]),
  );
  await expect(KINDS.curve(german, "u")).rejects.toThrow("--decimal");
  const [next, plain] = [file("v;u", ["1.100;1.200"]), [{ u: 1200, v: 1100 }]];
  const reopened = async (kind, time) => {
    const out = join(scratch(), "fit");
    await KINDS[kind](german, time, { decimal: "comma", out });
    return loadFit(out);
  };
  const [curve, points] = [await reopened("curve", "u"), await reopened("points")];
  expect(curve.predict(next).rows).toEqual(curve.predict(plain).rows);
  expect(points.predict({ places: next }).rows).toEqual([{ intensity: points.parameters.intensity }]);
});

test("clock times are converted to the unit that is asked for", async () => {
  const path = file(
    "t",
    range(31).map((i) => `${9 + Math.floor(i / 15)}:${String((4 * i) % 60).padStart(2, "0")}:${10 + ((i * i) % 30)}`),
  );
  const fit = await KINDS.events(path, "t", { timeUnit: "hours", start: "9:00", end: "12:00" });
  expectClose(fit.parameters.rate, 31 / 3, { rtol: 1e-9 });
  expect(fit.predict({ horizon: "90min", history: path }).notes).toContain("The horizon is 1.5 hours.");
});

test("a file with a sequence on each line needs its layout, which the fit then remembers", async () => {
  const path = file("0 1.5 2.25 4", ["1 1.75 2.125 3"]);
  await expect(KINDS.events(path, "1")).rejects.toThrow("--layout lines");
  const fit = await KINDS.events(path, undefined, { layout: "lines" });
  expectClose(fit.parameters.rate, 6 / 6, { rtol: 1e-9 });
  expect(fit.predict({ horizon: 1, history: file("3 7.5 8", []) }).sequences[0].from).toBe(8);
});

test.each([
  ["6mo", 182.625, "6 months"],
  ["6 months", 182.625, "6 months"],
  ["P6M", 182.625, "6 months"],
  ["1y", 365.25, "1 year"],
  ["2 Weeks", 14, "14 days"],
  ["1,5d", 1.5, "1.5 days"],
  ["1h 30m", 1 / 16, "1.5 hours"],
  [100, 100, "100 days"],
])("a horizon of %s is %d days", (text, days, words) => {
  const clock = { unit: "days", spansMonths: true };
  expectClose(durationOf("it", text, clock), days, { rtol: 1e-12 });
  expect(inWords(days, clock)).toBe(words);
});

test("M is ambiguous, and so is m where the data span months", () => {
  expect(() => durationOf("it", "6M", { unit: "minutes" })).toThrow(/"M" is ambiguous.*min.*mo/);
  expect(() => durationOf("it", "6m", { unit: "minutes", spansMonths: true })).toThrow(/"m" is ambiguous/);
  expect(durationOf("it", "6m", { unit: "minutes" })).toBe(6);
  for (const text of ["1,000", "7 1", "", "soon"])
    expect(() => durationOf("it", text, { unit: "days" })).toThrow(/length of time/);
});

test("a report names no sequence and no task", async () => {
  const rows = lines(({ at, u, v }) => [at, u, v, u % 2 ? "ann@example.com" : "Ann@example.com"]);
  for (const [kind, role] of [
    ["events", "sequence"],
    ["curve", "task"],
  ]) {
    const out = join(scratch(), "fit");
    const fit = await KINDS[kind](file("t;u;v;s", rows), "t", { [role]: "s", out });
    expect(fit.notes.join()).toContain("differ only in case");
    expect(readFileSync(join(out, "report.html"), "utf8").includes("nn@example")).toBe(false);
  }
});

test("a fit's folder changes whole or not at all, and keeps its permissions", async () => {
  const out = join(scratch(), "fit");
  const [first, second] = [
    await KINDS.events(file("t;u;v;s", CLEAN), "t", { out }),
    await KINDS.curve(file("t;u;v;s", CLEAN), "t"),
  ];
  const model = join(out, "model.safetensors");
  chmodSync(model, 0o600);
  second.save(out, { overwrite: true });
  expect([loadFit(out).kind, statSync(model).mode & 0o777]).toEqual(["curve", 0o600]);
  const blocked = scratch();
  mkdirSync(join(blocked, "report.html"));
  expect(() => first.save(blocked, { overwrite: true })).toThrow(/report\.html is not a plain file/);
  expect(readdirSync(blocked)).toEqual(["report.html"]);
  expect(() => first.save(join(blocked, "fit.xlsx"))).toThrow(/saved as a folder/);
});
