import { dot, sum } from "../../math/arrays";
import { heatmap, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import { combinations, repeated } from "../../runs/grid";
import type { Job } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { type Measured, quantileOf } from "../../runs/summary";
import type { ResultTable } from "../../runs/tables";
import { type PivotOptions, pivot, swept } from "../../runs/views";
import { CEILING, clusterings } from "./cluster-fits";
import { clusteringLead, clusterSettings, firstProcesses, largerNote } from "./cluster-plans";
import { TABLE_2_PURITY, TABLE_2_RAND, TABLE_4 } from "./published";
import { LARGE, type Settings } from "./settings";

/** A setting such as `DMHP 3`, as a method and its processes. */
function parse(row: string): [string, string[]] {
  const cut = row.lastIndexOf(" ");
  return [row.slice(0, cut), firstProcesses(Number(row.slice(cut + 1)))];
}

function byClasses(all: Measurements, options: Omit<PivotOptions, "rows" | "columns">): ResultTable {
  return pivot(all, {
    ...options,
    rowName: "method",
    rows: "model",
    columns: swept(all, "classes", (count) => `K* = ${count}`),
    errorOver: "runs, each with its own data",
    notes: [...(options.notes ?? []), ...largerNote(all, LARGE.clustering.perClass)],
  });
}

/** The paper draws a matrix of all pairs of sequences, whose blocks these shares are. */
function sharing(all: Measurements): Figure {
  const classes = Math.max(...all.levels<number>("classes"));
  const names = firstProcesses(classes);
  const firstRuns = all
    .levels("model")
    .flatMap((method) => clusterings.among(all.records, { method, sets: names })[0] ?? []);
  const maps = firstRuns.map(({ settings, result }) => {
    const shares = (result.agreement?.confusion ?? []).map((row) => row.map((count) => count / sum(row)));
    const together = shares.map((a) => shares.map((b) => dot(a, b)));
    return heatmap(together, {
      title: settings.method,
      colour: "share of pairs in one cluster",
      rows: names,
      columns: names,
      x: { title: "true process" },
      y: { title: "" },
    });
  });
  const title = `Figure 4: which sequences share a cluster, with K* = ${classes}`;
  return panels(maps, { title, columns: 3, width: 1100, height: 290 });
}

function claims(all: Measurements): Claim[] {
  const lead = (winner: string, rival: string, classes: number): Condition[] =>
    clusteringLead(all, winner, rival, {
      label: `K* = ${classes}: lead of ${winner} over ${rival} in ARI`,
      on: { classes, metric: "rand" },
      published: TABLE_2_RAND,
    });
  const overHawkes = combinations({ classes: [2, 5], model: ["FATPP-MIX", "RMTPP-MIX"] }).flatMap(
    ({ classes, model }) => lead(model, "DMHP", classes),
  );
  const recurrent = { model: "RMTPP-MIX" };
  const median = (classes: number, metric: string): Measured => quantileOf(all.where(recurrent, { classes, metric }));
  const five = { classes: 5, metric: "rand" };
  return [
    claim(
      "neural-beats-hawkes",
      "Mixtures of neural point processes find the true clusters better than DMHP, a mixture of Hawkes processes.",
      // DMHP's premise is the same for both mixtures.
      [...new Map(overHawkes.map((each) => [each.label, each])).values()],
    ),
    claim(
      "best-component",
      "FATPP is a better component than SAHP, with five classes.",
      lead("FATPP-MIX", "SAHP-MIX", 5),
    ),
    check(
      "few-classes",
      "With 2 and 3 classes, RMTPP-MIX reaches a purity of 0.95 and an ARI of 0.85 in the median run, and does not beat the true likelihoods by over 0.01.",
      [2, 3].flatMap((classes) => [
        { label: `purity with ${classes}`, measured: median(classes, "purity"), atLeast: 0.95 },
        { label: `ARI with ${classes}`, measured: median(classes, "rand"), atLeast: 0.85 },
        beats(all, recurrent, CEILING, {
          label: `purity above the truth's with ${classes}`,
          on: { classes, metric: "purity" },
          atMost: 0.01,
        }),
      ]),
    ),
    check("five-classes", "With 5 classes, RMTPP-MIX reaches an ARI of 0.8, and beats HKS+BGM by 0.3.", [
      { label: "ARI", measured: all.where(recurrent, five), atLeast: 0.8 },
      beats(all, recurrent, "HKS+BGM", { label: "lead over HKS+BGM", on: five, atLeast: 0.3 }),
    ]),
  ];
}

const STAND_INS =
  "DMHP is a stand-in: exponential Hawkes processes in our variational EM. So is the distance of DIS+SC, which compares the counts of each mark over time. The Gaussian mixture has a Dirichlet prior on its weights.";

export const synthetic: Experiment<Settings> = {
  id: "table-2",
  title: "Table 2 and Figure 4: clustering simulated sequences",
  core: true,
  jobs(settings, seed) {
    const planRow = (method: string, sets: string[], large: boolean): Job[] => {
      const own = large ? { ...settings, ...LARGE.clustering } : settings;
      const seeds = method === "SAHP-MIX" || method === "FATPP-MIX" ? own.otherSeeds : own.seeds;
      return repeated(clusterings, clusterSettings(own, method, sets, { restarts: own.restarts }), { seed, seeds });
    };
    const largeCounts = settings.largeClusterings.map((row) => parse(row)[1].length);
    return [
      ...settings.clusterings
        .map(parse)
        .flatMap(([, sets]) => planRow(CEILING, sets, largeCounts.includes(sets.length))),
      ...settings.clusterings.flatMap((row) => planRow(...parse(row), settings.largeClusterings.includes(row))),
    ];
  },
  report: (all) => ({
    tables: [
      byClasses(all, {
        id: "table-2-purity",
        title: "Table 2: purity",
        metric: "purity",
        unit: "share of sequences",
        published: TABLE_2_PURITY,
        notes: [STAND_INS],
      }),
      byClasses(all, {
        id: "table-2-ari",
        title: "Table 2: adjusted Rand index",
        metric: "rand",
        unit: "ARI, 1 at best",
        published: TABLE_2_RAND,
      }),
    ],
    figures: { "figure-4": sharing(all) },
    claims: claims(all),
  }),
};

export const selection: Experiment<Settings> = {
  id: "table-4",
  title: "Table 4: the number of clusters that is left, from twice the true number",
  core: true,
  jobs: (settings, seed) =>
    settings.selections.flatMap((row) => {
      const [method, sets] = parse(row);
      const own = settings.largeSelections.includes(row) ? { ...settings, ...LARGE.selection } : settings;
      return repeated(clusterings, clusterSettings(own, method, sets, { clusters: 2 * sets.length }), {
        seed,
        seeds: settings.selectionRuns,
      });
    }),
  report(all) {
    const title = "Table 4: clusters that are left";
    const nearer = clusteringLead(all, "RMTPP-MIX", "DMHP", {
      label: "DMHP's error in the number of clusters, less RMTPP-MIX's",
      on: { classes: 3, metric: "miscount" },
      lowerIsBetter: true,
      published: (query) => Math.abs((TABLE_4(query) as number) - 3),
    });
    const neural = all.where({ model: ["RMTPP-MIX", "SAHP-MIX", "FATPP-MIX"], metric: "miscount" });
    return {
      tables: [byClasses(all, { id: "table-4", title, metric: "found", unit: "clusters", published: TABLE_4 })],
      claims: [
        claim("finds-the-number", "From six clusters, RMTPP-MIX ends nearer the true three than DMHP does.", nearer),
        check("selection", "From twice the true number, a neural mixture ends within 1 of it in most runs.", [
          { label: "share of runs", measured: neural.map((error) => Number(error <= 1)).pooled(), atLeast: 0.51 },
        ]),
      ],
    };
  },
};
