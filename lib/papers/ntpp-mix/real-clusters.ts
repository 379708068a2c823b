import { PER_SEQUENCE } from "../../benchmarks/events/units";
import { range } from "../../math/arrays";
import { adjustedRandIndex } from "../../math/clustering/agreement";
import { jackknife, mean } from "../../math/statistics";
import { chart } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { rug } from "../../plot/series";
import { beats, type Claim, type Condition, claim } from "../../runs/claims";
import { grid, repeated } from "../../runs/grid";
import type { Job } from "../../runs/job";
import type { Measurements, Query } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { Summary } from "../../runs/summary";
import { entries, pivot } from "../../runs/views";
import { clusterings, FORTNIGHT, FORTNIGHT_TIMES } from "./cluster-fits";
import { clusterSettings, largerNote } from "./cluster-plans";
import { catalogueSets, WHOLE_DAYS } from "./data";
import { ON_STOCK } from "./published";
import { LARGE, type Settings } from "./settings";

const JUDGED = ["DMHP", "FATPP-MIX"];

function planReal(settings: Settings, seed: number, method: string, set: string): Job[] {
  const own = clusterSettings(settings, method, [set]);
  const subsets = range(JUDGED.includes(method) ? settings.stabilityRuns : 0).map((run) => run + 1);
  return [
    ...repeated(clusterings, own, { seed, seeds: settings.otherSeeds }),
    ...grid(clusterings, { subset: subsets }, { seed, settings: own }),
  ];
}

/** The mean ARI between a method's fits to subsets, less that of a rival's fits to the same subsets. */
function stability({ records }: Measurements, { model, data }: Query, rival?: string): Summary | undefined {
  const labelsOf = (method?: string): number[][] =>
    clusterings
      .among(records, { method, sets: [data as string] })
      .filter(({ settings }) => settings.subset > 0)
      .sort((a, b) => a.settings.subset - b.settings.subset)
      .map(({ result }) => Array.from(result.real?.labels ?? "", (digit) => Number.parseInt(digit, 36)));
  const own = labelsOf(model as string);
  const other = labelsOf(rival);
  if (own.length < 2 || (rival && other.length !== own.length)) return undefined;
  const agreement = (labels: number[][], kept: readonly number[]): number =>
    mean(kept.flatMap((a, i) => kept.slice(0, i).map((b) => adjustedRandIndex(labels[a], labels[b]))));
  // Pairs that share a fit are not independent, so the error leaves out one fit at a time.
  const found = jackknife(range(own.length), (kept) => agreement(own, kept) - (rival ? agreement(other, kept) : 0));
  return { ...found, degrees: own.length - 1, errorOver: "subsets, by the jackknife" };
}

function stockClaim(all: Measurements): Claim {
  const data = WHOLE_DAYS;
  const lead = (label: string, metric: string): Condition =>
    beats(all, "FATPP-MIX", "DMHP", { label, on: { data, metric }, published: ON_STOCK });
  return claim("stock", "On Stock, FATPP-MIX has a higher log-likelihood than DMHP, and steadier clusters.", [
    lead("lead in log-likelihood, on whole days", "assigned"),
    { ...lead("lead in stability", "stability"), measured: stability(all, { model: "FATPP-MIX", data }, "DMHP") },
  ]);
}

function clusterIntensities(all: Measurements): Figure {
  const method = all.levels("model").at(-1);
  const [first] = clusterings.among(all.records, { method, sets: ["Stock"], subset: 0 });
  const lines = (first?.result.real?.intensities ?? []).map((y, k) => ({
    name: `cluster ${k + 1}`,
    x: FORTNIGHT_TIMES,
    y,
  }));

  return chart([...lines, { ...rug("events", FORTNIGHT.times), look: "ink" }], {
    title: `Figure 5: the clusters of ${method} on Stock, after the same made-up events`,
    x: { title: "days" },
    y: { title: "intensity (events a day)" },
  });
}

export const realData: Experiment<Settings> = {
  id: "tables-3-5",
  title: "Tables 3 and 5, and Figure 5: clustering real sequences",
  data: (settings) => catalogueSets(settings.realData),
  jobs(settings, seed) {
    const whole = settings.largeStock ? { ...settings, ...LARGE.stock } : settings;
    return [
      ...settings.realData.flatMap((set) =>
        settings.realMethods.flatMap((method) => planReal(settings, seed, method, set)),
      ),
      ...settings.realMethods
        .filter((method) => JUDGED.includes(method))
        .flatMap((method) => planReal(whole, seed, method, WHOLE_DAYS)),
    ];
  },
  report(all) {
    const sets = all.levels("data");
    // The paper's times are whole days, so its numbers can be compared only with those.
    const quotedOn = sets.includes(WHOLE_DAYS) ? WHOLE_DAYS : "Stock";
    const shared = {
      rowName: "method",
      rows: entries("model", String, all.levels("model")),
      columns: entries("data", String, sets),
      unit: PER_SEQUENCE,
      published: (query: Query) => (query.data === quotedOn ? ON_STOCK(query) : undefined),
      comparable: ({ data }: Query) => data === WHOLE_DAYS,
    };
    const tables = [
      pivot(all, {
        ...shared,
        id: "table-3",
        title: "Table 3: log-likelihood of each sequence under its own cluster",
        metric: "assigned",
        notes: [
          "This score ignores the weights, so more clusters always raise it. The paper does not say how many it used. A two-step method's cluster gets a Hawkes process that is fitted to its members. Stock's times are spread within each day, except in a column of whole days, where a flexible intensity can gain by spikes.",
          ...largerNote(all, LARGE.stock.realSequences),
        ],
      }),
      pivot(all, {
        ...shared,
        id: "held-out",
        title: "The mixture's log-likelihood of held-out sequences",
        metric: "heldOut",
        errorOver: "subsets",
      }),
      pivot(all, {
        ...shared,
        id: "table-5",
        title: "Table 5: stability",
        metric: "stability",
        unit: "mean ARI between fits to subsets",
        show: (_, query) => stability(all, query),
      }),
    ];
    return { tables, figures: { "figure-5": clusterIntensities(all) }, claims: [stockClaim(all)] };
  },
};
