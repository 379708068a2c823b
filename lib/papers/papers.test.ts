import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../../test/support/folders";
import { headlinePlaces, placeOf } from "../../test/support/headlines";
import { scoresPerEvent } from "../events";
import { random } from "../math";
import { planRun } from "../runs/execute";
import { measurementsOf } from "../runs/measurements";
import { PROFILES } from "../runs/paper";
import { summarise } from "../runs/report";
import { readResults, recordsOf } from "../runs/results";
import { loadRun, reproduce } from ".";
import { ranks, spectra } from "./deep-nonstationary-kernel/numerics";
import { splitData, withCalendar } from "./intensity-free-tpp/data";
import { PAPERS } from "./registry";

test.each(PAPERS)("every experiment of $slug has jobs of known kinds in every profile", (paper) => {
  const kinds = paper.jobKinds.map(({ name }) => name);
  for (const profile of Object.keys(PROFILES)) {
    for (const { jobs } of planRun(paper, { profile }).experiments) {
      expect(jobs.length).toBeGreaterThan(0);
      expect(kinds).toEqual(expect.arrayContaining([...new Set(jobs.map(({ kind }) => kind))]));
    }
  }
});

test.each(PAPERS)("the recorded jobs of $slug give each cell once, and the cells of its headline", async (paper) => {
  const results = readResults(`figures/${paper.slug}/results.json`);
  const { table } = paper.headline;
  const recorded = results.experiments.find(({ tables }) => tables.some(({ id }) => id === table));
  const experiment = paper.experiments.find(({ id }) => id === recorded.id);
  const { cells } = await summarise(paper, experiment, recordsOf(results, recorded), recorded.profile);
  const places = cells.map(placeOf);
  expect(new Set(places).size).toBe(places.length);
  // A record may be older than its table's trivial row, so the smoke runs look for that.
  expect(places).toEqual(expect.arrayContaining(headlinePlaces(paper.headline)));
});

test("a smoke run of the events family gives tables, no verdicts, and the models behind its numbers", async () => {
  const out = scratch();
  const set = { processes: "hawkes2", decoders: "lognormmix,rmtpp" };
  expect(
    (await reproduce("intensity-free-tpp", { experiments: ["table-5"], profile: "smoke", out, set, jobs: 1 })).failures,
  ).toEqual([]);
  const run = loadRun(join(out, "intensity-free-tpp"));
  const { test: held } = await splitData(random(0), run.jobs({ decoder: "rmtpp" })[0].settings);
  const cell = run
    .cells()
    .objects()
    .find(({ row }) => row === "RMTPP");
  expect(scoresPerEvent(run.model({ decoder: "rmtpp" }), held).timeNll).toBeCloseTo(cell.value, 4);
  expect([cell.published, run.claims().numRows()]).toEqual([0.69, 0]);
});

test("evening and weekend are placed at the peaks of the training data", () => {
  // Something happens every hour but the 5th, more from hour 22 to hour 3, and most on the days that begin at 3 and 4.
  const hours = Array.from({ length: 24 * 14 }, (_, hour) => hour).filter((hour) => hour % 24 !== 5);
  const [evening, weekend] = [
    (hour) => (hour + 2) % 24 < 6,
    (hour) => [3, 4].includes(Math.floor((hour + 163) / 24) % 7),
  ];
  const times = hours.flatMap((hour) =>
    [0, ...(evening(hour) ? [1] : []), ...(weekend(hour) ? [2] : [])].map((second) => 3600 * hour + second),
  );
  const [{ side }] = withCalendar({ training: [{ times }], validation: [], test: [] }).training;
  expect(side).toEqual(times.map((time) => 2 * weekend(Math.floor(time / 3600)) + evening(Math.floor(time / 3600))));
});

test("displacements bring kernel (iii) from rank 298 to rank 7", async () => {
  const records = ranks.jobs({}, 0).map((job) => ({ ...job, result: spectra.run(job.settings) }));
  const { cells } = (await ranks.report(measurementsOf([spectra], records))).tables[0];
  expect(cells.map(({ value }) => Number(value.toPrecision(value > 1 ? 3 : 2)))).toEqual([
    298, 300, 0.69, 7, 17, 0.0063,
  ]);
});

test.each(PAPERS)("every recorded cell of $slug has an error or is exact", ({ slug }) => {
  const bare = readResults(`figures/${slug}/results.json`)
    .experiments.flatMap(({ cells }) => cells)
    .filter(({ value, standardError, exact }) => value !== null && standardError === null && !exact);
  expect(bare.map(placeOf)).toEqual([]);
});
