import { expect, test } from "vitest";
import { jobId } from "./job";
import { isRecordedBy, reusableRecords } from "./reuse";

const job = (name, ...needs) => ({ kind: name, settings: {}, seed: 0, needs });
const [data, other] = [job("data"), job("other")];
const fit = job("fit", data);
const score = job("score", fit);
const recordsOf = (...jobs) => jobs.map((each) => ({ id: jobId(each), kind: each.kind }));
const reused = (...known) => reusableRecords([data, fit, score, other], recordsOf(...known)).map(({ kind }) => kind);

test("a record is reused unless a job that must run needs its model, however indirectly", () => {
  expect(reused(data, fit, score)).toEqual(["data", "fit", "score"]);
  expect(reused(data, fit, other, job("outdated"))).toEqual(["other"]);
});

test("an experiment is recorded only at the same profile and from the same jobs", () => {
  const results = { experiments: [{ id: "table", profile: "long", jobs: [fit, data].map(jobId) }] };
  const isRecorded = (jobs, profile) => isRecordedBy(results, { experiment: { id: "table" }, jobs }, profile);
  expect(isRecorded([data, fit], "long")).toBe(true);
  expect(isRecorded([data, fit], "quick")).toBe(false);
  expect(isRecorded([data, fit, score], "long")).toBe(false);
});
