import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { expectClose } from "../../../test/support/close";
import { scratch } from "../../../test/support/folders";
import { hawkes, poisson, simulate } from "../../events";
import { adjustedRandIndex, random } from "../../math";
import { fitEvents, loadFit } from "..";

const RATES = [1, 4, 16];
const SIZES = [14, 10, 6];
const ROWS = RATES.flatMap((rate, kind) =>
  simulate(random(kind), poisson({ rate }), { events: 50, paths: SIZES[kind] }).flatMap(({ times }, n) =>
    times.map((at) => ({ at, who: `=${kind}-${n}` })),
  ),
);
const OPTIONS = { time: "at", sequence: "who", start: 0, jobs: 1, progress: false };
const agreement = ({ clusters }) =>
  adjustedRandIndex(
    clusters.map(({ cluster }) => cluster),
    clusters.map(({ sequence }) => Number(sequence[1])),
  );

test("auto finds three rates, saves each sequence's cluster as text, and forecasts from the sequence's own", async () => {
  const out = join(scratch(), "fit");
  const fit = await fitEvents(ROWS, { ...OPTIONS, clusters: "auto", model: "poisson,hawkes", out });
  expect([fit.best, agreement(fit), fit.toJSON().clusters.length]).toEqual(["poisson", 1, 30]);
  expectClose(
    fit.parameters.clusters.map(({ rate }) => rate),
    RATES,
    { rtol: 0.15 },
  );
  expect(fit.intervals.clusters.map(({ rate: [lower, upper] }, k) => lower < RATES[k] && RATES[k] < upper)).toContain(
    true,
  );
  expect(readFileSync(join(out, "clusters.csv"), "utf8")).toMatch(/^sequence,cluster,probability\r?\n'=0-0,1,/);
  const saved = loadFit(out, "events");
  expect(saved.clusters).toEqual(fit.clusters);
  expectClose(saved.predict({ horizon: 10, only: "=2-0", paths: 500 }).count.mean, 160, { rtol: 0.15 });

  await fitEvents(ROWS, { ...OPTIONS, model: "poisson", out, overwrite: true });
  expect(existsSync(join(out, "clusters.csv"))).toBe(false);
});

test("auto leaves sequences of one kind together, and a network can be the component", async () => {
  const alike = await fitEvents(
    ROWS.filter(({ who }) => who[1] === "0"),
    { ...OPTIONS, clusters: "auto", model: "poisson" },
  );
  expect(alike.parameters.weights).toEqual([1]);
  vi.stubEnv("STOCHLAB_COMPILE", "graph");
  const fit = await fitEvents(
    ROWS.filter(({ who }) => who[1] !== "1"),
    { ...OPTIONS, clusters: 2, model: "exponential", holdout: 0 },
  );
  expect([fit.model.kind, fit.model.components[0].kind, fit.clusters.length]).toEqual(["mixture", "neural-events", 20]);
});

test.each([
  [{ clusters: 2.5 }, /whole number above 0, or auto, but it is 2.5/],
  [{ clusters: 31 }, /31 clusters for the 30 sequences/],
  [{ clusters: 2, sequence: undefined }, /holds one; name the column/],
  [{ clusters: 2, model: "cgprpp" }, /cgprpp cannot be a cluster's model/],
  [{ model: "fatpp", sequence: undefined }, /fatpp needs at least 20 sequences/],
])("%j is refused", (options, message) => expect(fitEvents(ROWS, { ...OPTIONS, ...options })).rejects.toThrow(message));

test("auto finds one population where no model that it is given is right for it, and so does a network", async () => {
  const bursty = hawkes({ baseline: 0.5, branching: 0.6, decay: 3 });
  const rows = simulate(random(0), bursty, { until: 30, paths: 20 }).flatMap(({ times }, who) =>
    times.map((at) => ({ at, who })),
  );
  vi.stubEnv("STOCHLAB_COMPILE", "graph");
  for (const model of ["poisson", "renewal", "hawkes,hawkes-varying", "exponential"]) {
    const { parameters } = await fitEvents(rows, { ...OPTIONS, end: 30, clusters: "auto", model, holdout: 0 });
    expect(parameters.weights, model).toEqual([1]);
  }
});
