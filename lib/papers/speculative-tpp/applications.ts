import { allGaps } from "../../benchmarks/events/samples";
import { toDigits } from "../../benchmarks/scoring";
import { loadEventModel } from "../../events/load";
import { type EventSequence, gapsOf } from "../../events/sequence";
import { transitionCounts } from "../../events/speculative/comparison";
import { sampleSpeculatively } from "../../events/speculative/speculative";
import { chunks, countUpTo, geomspace, linspace, range, sum } from "../../math/arrays";
import { type Estimate, mean, quantiles, ratioEstimate, standardDeviation } from "../../math/statistics";
import { chart, heatmap, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { band, rug } from "../../plot/series";
import { defineJobs, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { entries, pivot } from "../../runs/views";
import { catalogueSet, ORDER_BOOK, planFit, REGIMES, splitsOf } from "./fits";
import type { Settings } from "./settings";
import { SAMPLERS, samplerEntries, samplerNamed } from "./trials";

const rounded = (values: ArrayLike<number>): number[] => toDigits(values, 4);
const BLOCK = 20;
const CONSTANTS = geomspace(1, 100, 40);

/** The events kept in a round, with its error over groups of rounds that are independent of each other. */
const stepOver = (groups: number[][]): Estimate =>
  ratioEstimate(
    groups.map(sum),
    groups.map(({ length }) => length),
  );

interface RegimeResult {
  step: Estimate;
  acceptance: Estimate;
  /** The times of every tenth event of a few futures. */
  futures: number[][];
  /** In each twentieth of the rounds. */
  acceptances: number[];
  /** The share of the constants at or below each of CONSTANTS. */
  constants: number[];
}

export const regimeRuns: Jobs<Record<"count" | "paths" | "events", number>, RegimeResult> = defineJobs({
  name: "regimes",
  async run({ count, paths, events }, { rng, needs }) {
    const [history] = (await splitsOf(REGIMES, count)).test;
    const found = sampleSpeculatively(rng, loadEventModel(needs[0].modelPath), history, {
      ...SAMPLERS.top1.options,
      block: BLOCK,
      paths,
      events,
    });
    // The first event of a round is never judged, and a round that ends early has one rejection.
    const accepted = (rounds: number[]): number => sum(rounds.map((kept) => kept - 1));
    const judged = (rounds: number[]): number => sum(rounds.map((kept) => Math.min(kept, BLOCK - 1)));
    const acceptance = (rounds: number[]): number => accepted(rounds) / Math.max(1, judged(rounds));
    const constants = Float64Array.from(found.constants, ([time]) => time).sort();
    return {
      step: stepOver(found.rounds),
      acceptance: ratioEstimate(found.rounds.map(accepted), found.rounds.map(judged)),
      futures: found.futures
        .slice(0, 5)
        .map(({ times, start }) => rounded(Array.from(times, (time) => time - start).filter((_, i) => i % 10 === 0))),
      acceptances: range(20).map((part) =>
        acceptance(
          found.rounds.flatMap((rounds) => rounds.filter((_, i) => Math.floor((20 * i) / rounds.length) === part)),
        ),
      ),
      constants: CONSTANTS.map((limit) => countUpTo(constants, limit) / constants.length),
    };
  },
});

export const regimes: Experiment<Settings> = {
  id: "figure-8",
  title: "Figure 8: a rate that jumps",
  jobs: (settings, seed) => [
    regimeRuns.plan(
      { count: settings.regimeSequences, paths: settings.regimeFutures, events: settings.regimeEvents },
      seed,
      [planFit(settings, seed, REGIMES, "gru", "exponential")],
    ),
  ],
  report(all) {
    const [{ result }] = regimeRuns.among(all.records);
    const rugs = result.futures.map((x, row): Series => ({ x, y: x.map(() => row + 1), style: "rug", look: 0 }));
    const figures = [
      chart(rugs, { title: "every tenth event", x: { title: "time (simulated units)" }, y: { title: "future" } }),
      chart([{ x: linspace(2.5, 97.5, 20), y: result.acceptances }], {
        title: "acceptance",
        x: { title: "% of the way through" },
        y: { title: "share of proposals", range: [0, 1] },
      }),
      chart([{ x: CONSTANTS, y: result.constants }], {
        title: "constants",
        x: { title: "M", log: true, ticks: [1, 3, 10, 30, 100] },
        y: { title: "share at or below" },
      }),
    ];
    const table = pivot(all, {
      id: "figure-8",
      title: "A rate that jumps",
      rowName: "sampler",
      rows: { "Top-1": {} },
      columns: entries("metric", String, ["step", "acceptance"]),
      unit: ({ metric }) => (metric === "step" ? `events kept of ${BLOCK}` : "share of proposals"),
      errorOver: "futures",
      published: ({ metric }) => (metric === "step" ? 13 : 0.9),
      comparable: () => false,
      notes: ["The paper gives neither its block nor the distributions of its stretches, so these are ours."],
    });
    return { tables: [table], figures: { "figure-8": panels(figures, { title: "Figure 8", width: 1100 }) } };
  },
};

const MESSAGES = ["bid", "offer", "bid deleted", "offer deleted"];
const QUARTERS = ["shortest", "short", "long", "longest"];

interface BookResult {
  step?: Estimate;
  /** Shares of what follows each mark, and each quarter of the gaps. */
  marks: number[][];
  gaps: number[][];
  /** For each mark, the mean and the sd of its count after each tenth of the events. */
  counts: number[][][];
  example?: { times: number[]; marks: number[] };
}

export const bookRuns: Jobs<Pick<Settings, "prefixes" | "futures">, Record<string, BookResult>> = defineJobs({
  name: "order-book",
  rows: ({ Data: _, ...sampled }) =>
    Object.entries(sampled).flatMap(([name, { step }]) => rowsOf({ step }, { sampler: samplerNamed(name) })),
  async run({ prefixes, futures: paths }, { rng, needs }) {
    const { test } = await splitsOf(ORDER_BOOK);
    const model = loadEventModel(needs[0].modelPath);
    const edges = quantiles(allGaps(test), [0.25, 0.5, 0.75]);
    const shares = (rows: number[][]): number[][] =>
      transitionCounts(rows, 4).map((row) => rounded(row.map((count) => count / (sum(row) || 1))));
    const describe = (runs: EventSequence[]): BookResult => {
      const marks = runs.map((run) => Array.from(run.marks ?? []));
      const counted = (mark: number, tenth: number): number[] =>
        marks.map((row) => row.slice(0, 20 * tenth).filter((each) => each === mark).length);
      return {
        marks: shares(marks),
        gaps: shares(runs.map((run) => Array.from(gapsOf(run), (gap) => countUpTo(edges, gap)))),
        counts: range(4).map((mark) =>
          [mean, standardDeviation].map((summary) => rounded(range(11).map((tenth) => summary(counted(mark, tenth))))),
        ),
      };
    };
    const sampled = [SAMPLERS.ordinary, SAMPLERS.top1, SAMPLERS.top2].map(({ name, options }): [string, BookResult] => {
      const plan = { ...options, paths, events: 200 };
      const { futures, rounds } = sampleSpeculatively(rng.split(name), model, test.slice(0, prefixes), plan);
      const example = {
        times: rounded(Array.from(futures[0].times, (time) => time - futures[0].start)),
        marks: Array.from(futures[0].marks ?? []),
      };
      const step = stepOver(chunks(rounds, paths).map((group) => group.flat()));
      return [name, { ...describe(futures), step, example }];
    });
    return { Data: describe(test), ...Object.fromEntries(sampled) };
  },
});

export const orderBook: Experiment<Settings> = {
  id: "figure-4",
  title: "Figures 4, 9 and 10: an order book",
  data: () => [catalogueSet(ORDER_BOOK)],
  jobs: (settings, seed) => [
    bookRuns.plan({ prefixes: settings.prefixes, futures: settings.futures }, seed, [
      planFit(settings, seed, ORDER_BOOK, "gru", "bins"),
    ]),
  ],
  report(all) {
    const [{ result }] = bookRuns.among(all.records);
    const pair = [SAMPLERS.ordinary.name, SAMPLERS.top1.name];
    const example = (title: string): Figure => {
      const { times = [], marks = [] } = result[title].example ?? {};
      const series = MESSAGES.map((name, mark) =>
        rug(
          name,
          times.filter((_, i) => marks[i] === mark),
          mark + 1,
        ),
      );
      return chart(series, { title, x: { title: "seconds" }, y: { title: "kind of message", ticks: [1, 2, 3, 4] } });
    };
    const matrices = Object.entries({ marks: MESSAGES, gaps: QUARTERS }).flatMap(([field, labels]) =>
      ["Data", ...pair].map((name) =>
        heatmap(result[name][field as "marks" | "gaps"], {
          title: `${name}: ${field}`,
          colour: "share",
          rows: labels,
          columns: labels,
          x: { title: "next" },
          y: { title: "" },
        }),
      ),
    );
    const counts = MESSAGES.map((title, mark) =>
      chart(
        pair.map((name) => {
          const [y, sd] = result[name].counts[mark];
          return { name, ...band(linspace(0, 200, 11), y, sd) };
        }),
        { title, x: { title: "messages so far" }, y: { title: "count: mean ± sd" } },
      ),
    );
    const table = pivot(all, {
      id: "order-book",
      title: "The step on an order book",
      rowName: "sampler",
      rows: samplerEntries(["top1", "top2"]),
      columns: "metric",
      unit: "events kept in a round",
      errorOver: "histories",
      published: ({ sampler }) => (sampler === "top1" ? 2.82 : 5.19),
      comparable: () => false,
      notes: [
        "A day of GOOG stands in for the paper's MSFT. Our bins are quantiles of a log-normal distribution, and a gap of 0 is a nanosecond.",
      ],
    });
    return {
      tables: [table],
      figures: {
        "figure-4": panels(pair.map(example), { title: "Figure 4: a sampled future", height: 240 }),
        "figure-9": panels(matrices, { title: "Figure 9: what follows what", columns: 3, width: 1300, height: 360 }),
        "figure-10": panels(counts, { title: "Figure 10: counts of each kind", columns: 2, height: 250 }),
      },
    };
  },
};
