import { expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { eventSequence, nextEventScores, poisson, scoresPerEvent, simulate } from "../events";
import { estimate, mean, random, range, standardDeviation } from "../math";
import { band } from "../plot/series";
import { beats } from "../runs/claims";
import { repeated } from "../runs/grid";
import { defineJobs } from "../runs/job";
import { measurements } from "../runs/measurements";
import { bootstrap, summarised } from "../runs/summary";
import { bestOf, narrowest } from "./comparisons";
import { nextEventEstimates, nllEstimate } from "./events/scores";
import { memoised } from "./loading";
import { standardisedBy } from "./regression/columns";
import { estimatesOf, queryRows } from "./scoring";

const scores = measurements(
  Object.entries({ a: [1, 3], b: [5, 7], c: [0, 1] }).flatMap(([model, values]) =>
    values.map((value, seed) => ({ keys: { model }, seed, metric: "score", values: [value] })),
  ),
);

test("the best model has the best mean, and one that was not run is passed over", () => {
  expect([bestOf(scores, ["absent", "a", "b", "c"]), bestOf(scores, ["absent", "a", "b", "c"], true)]).toEqual([
    "b",
    "c",
  ]);
  const leads = ["absent", "c", "a"].map((rival) => beats(scores, "b", rival, { label: rival }));
  expect([narrowest(leads).label, summarised(narrowest(leads).measured).value]).toEqual(["a", 4]);
});

test("each repeat of a job waits for its own seed's", () => {
  const kind = defineJobs({ name: "toy", run: () => 0 });
  const jobs = repeated(kind, { size: 2 }, { seed: 5, seeds: 2 }, (seed) => [kind.plan({ size: 1 }, seed)]);
  expect(jobs.map(({ settings, seed, needs }) => [settings.size, seed, needs[0].seed])).toEqual([
    [2, 5, 5],
    [2, 6, 6],
  ]);
});

test("the bootstrap's error of a mean is its standard error", () => {
  const rng = random(1);
  const values = range(200).map(() => rng.normal());
  // An sd from 400 resamples is itself off by 3.5%.
  expectClose(bootstrap(values, mean).standardError, estimate(values).standardError, { rtol: 0.12 });
});

test("scores by tenths weigh each event alike, and their error is the spread over fresh test sets", () => {
  const model = poisson({ rate: 2 });
  const testSet = (seed) => range(23).flatMap((i) => simulate(random(seed).split(i), model, { events: 5 + i }));
  const first = testSet(0);
  expectClose(nllEstimate(model, first).value, scoresPerEvent(model, first).fullNll, { rtol: 1e-9 });
  // Each tenth finds its quantiles on a grid of its own.
  expectClose(nextEventEstimates(random(0), model, first).rmse.value, nextEventScores(random(0), model, first).rmse, {
    rtol: 0.01,
  });
  const found = range(200).map((seed) => nllEstimate(model, testSet(seed)));
  const stated = Math.sqrt(mean(found.map(({ standardError }) => standardError ** 2)));
  // An sd from 200 sets is itself off by 5%.
  expectClose(stated, standardDeviation(found.map(({ value }) => value)), { rtol: 0.2 });
  expect(nllEstimate(model, [eventSequence([0, 1])]).standardError).toBeNull();
});

test("small pieces, worked by hand", () => {
  expect(estimatesOf([{ a: 1 }, { a: 3 }]).a).toEqual({ value: 2, standardError: 1 });
  expect(
    queryRows("regret", [
      [3, 1],
      [5, 4],
    ])[1],
  ).toEqual({ keys: { query: 1 }, metric: "regret", values: [1, 4] });
  expect(band([0], [1], [0.5], 2)).toMatchObject({ lower: [0], upper: [2] });
  // The last row sets no scale, and a constant column is only centred.
  expect(
    standardisedBy(
      [
        [0, 7],
        [2, 7],
        [4, 7],
        [102, 8],
      ],
      [0, 1, 2],
    )[3],
  ).toEqual([50, 1]);
  const made = memoised((size) => ({ size }));
  const first = made(1);
  expect(made(1)).toBe(first);
  expect(made(2).size).toBe(2);
});
