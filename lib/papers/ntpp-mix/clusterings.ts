import { linspace, range, sum } from "../../math/arrays";
import { adjustedRandIndex } from "../../math/clustering/agreement";
import { mean, quantiles } from "../../math/statistics";
import { chart, heatmap, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { type Claim, differences, judge } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import {
  CEILING,
  type ClusterResult,
  type ClusterSettings,
  clusterings,
  FORTNIGHT,
  FORTNIGHT_TIMES,
} from "./cluster-fits";
import { catalogueSets, isReal, PROCESSES } from "./data";
import { recipeOf } from "./models";
import { TABLE_2_PURITY, TABLE_2_RAND, TABLE_3, TABLE_4, TABLE_5, TABLES_8_TO_10 } from "./published";
import type { Settings } from "./settings";

const firstProcesses = (count: number): string[] => Object.keys(PROCESSES).slice(0, count);

function plan(
  settings: Settings,
  seed: number,
  method: string,
  sets: string[],
  changes: Partial<ClusterSettings> = {},
): Job {
  const [real, { pretrainingEpochs, stepsPerBatch }] = [isReal(sets[0]), settings];
  const own = real
    ? { count: settings.realSequences, clusters: settings.realClusters, weightRate: 0, epochs: settings.epochs }
    : {
        count: settings.perClass,
        clusters: sets.length,
        weightRate: settings.weightRate,
        epochs: method === "FATPP-MIX" ? settings.attentiveEpochs : settings.epochs,
      };
  const leastShare = 1 / ((real ? 10 : 5) * (changes.clusters ?? own.clusters));
  const shared = {
    method,
    sets,
    ...recipeOf(settings, real),
    pretrainingEpochs,
    stepsPerBatch,
    leastShare,
    restarts: 1,
    subset: 0,
    watched: false,
  };
  return clusterings.plan({ ...shared, ...own, ...changes }, seed);
}

function parse(row: string): [string, string[]] {
  const cut = row.lastIndexOf(" ");
  return [row.slice(0, cut), firstProcesses(Number(row.slice(cut + 1)))];
}

const methodsIn = (records: readonly JobRecord[]): string[] => [
  ...new Set(clusterings.among(records).map(({ settings }) => settings.method)),
];
const classesIn = (records: readonly JobRecord[]): number[] =>
  [...new Set(clusterings.among(records).map(({ settings }) => settings.sets.length))].sort();
const runsOf = (records: readonly JobRecord[], method: string, classes: number): ClusterResult[] =>
  clusterings.among(records, { method, sets: firstProcesses(classes) }).map(({ result }) => result);
const purityOf = ({ agreement }: ClusterResult): number => agreement?.purity ?? Number.NaN;
const randOf = ({ agreement }: ClusterResult): number => agreement?.rand ?? Number.NaN;

function byClasses(
  records: readonly JobRecord[],
  frame: Pick<ResultTable, "id" | "title" | "notes">,
  unit: string,
  of: (result: ClusterResult) => number,
  published: Published,
): ResultTable {
  const cells = cellsOf({
    rows: methodsIn(records),
    columns: classesIn(records).map((count) => `K* = ${count}`),
    unit,
    measured: (method, column) => runsOf(records, method, Number(column.slice(5))).map(of),
    published,
  });
  return { ...frame, rowName: "method", errorOver: "runs, each with its own data", cells };
}

/** The paper draws a matrix of all pairs of sequences, whose blocks these shares are. */
function sharing(records: readonly JobRecord[]): Figure {
  const classes = Math.max(...classesIn(records));
  const names = firstProcesses(classes);
  const maps = methodsIn(records).flatMap((title) =>
    runsOf(records, title, classes)
      .slice(0, 1)
      .map(({ agreement }) => {
        const shares = (agreement?.confusion ?? []).map((row) => row.map((count) => count / sum(row)));
        const together = shares.map((a) => shares.map((b) => sum(a.map((share, k) => share * b[k]))));
        return heatmap(together, {
          title,
          colour: "share of pairs in one cluster",
          rows: names,
          columns: names,
          x: { title: "true process" },
          y: { title: "" },
        });
      }),
  );
  return panels(maps, {
    title: `Figure 4: which sequences share a cluster, with K* = ${classes}`,
    columns: 3,
    width: 1100,
    height: 290,
  });
}

function claims(records: readonly JobRecord[]): Claim[] {
  const of = (method: string, classes: number, score: (result: ClusterResult) => number): number[] =>
    runsOf(records, method, classes).map(score);
  const median = (values: number[]): number | number[] => (values.length >= 3 ? quantiles(values, [0.5])[0] : []);
  return [
    judge(
      "few-classes",
      "With 2 and 3 classes, RMTPP-MIX reaches a purity of 0.95 and an ARI of 0.85 in the median run, and does not beat the true likelihoods by over 0.01.",
      [2, 3].flatMap((count) => [
        { label: `purity with ${count}`, measured: median(of("RMTPP-MIX", count, purityOf)), atLeast: 0.95 },
        { label: `ARI with ${count}`, measured: median(of("RMTPP-MIX", count, randOf)), atLeast: 0.85 },
        {
          label: `purity above the truth's with ${count}`,
          measured: differences(of("RMTPP-MIX", count, purityOf), of(CEILING, count, purityOf)),
          atMost: 0.01,
        },
      ]),
    ),
    judge("five-classes", "With 5 classes, RMTPP-MIX reaches an ARI of 0.8, and beats HKS+BGM by 0.3.", [
      { label: "ARI", measured: of("RMTPP-MIX", 5, randOf), atLeast: 0.8 },
      {
        label: "lead over HKS+BGM",
        measured: differences(of("RMTPP-MIX", 5, randOf), of("HKS+BGM", 5, randOf)),
        atLeast: 0.3,
      },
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
    const rows = settings.clusterings.map(parse);
    return [...rows.map(([, sets]): [string, string[]] => [CEILING, sets]), ...rows].flatMap(([method, sets]) =>
      range(method === "SAHP-MIX" || method === "FATPP-MIX" ? settings.otherSeeds : settings.seeds).map((run) =>
        plan(settings, seed + run, method, sets, { restarts: settings.restarts }),
      ),
    );
  },
  report: (records) => ({
    tables: [
      byClasses(
        records,
        { id: "table-2-purity", title: "Table 2: purity", notes: [STAND_INS] },
        "share of sequences",
        purityOf,
        TABLE_2_PURITY,
      ),
      byClasses(
        records,
        { id: "table-2-ari", title: "Table 2: adjusted Rand index" },
        "ARI, 1 at best",
        randOf,
        TABLE_2_RAND,
      ),
    ],
    figures: { "figure-4": sharing(records) },
    claims: claims(records),
  }),
};

export const selection: Experiment<Settings> = {
  id: "table-4",
  title: "Table 4: the number of clusters that is left, from twice the true number",
  core: true,
  jobs: (settings, seed) =>
    settings.selections
      .map(parse)
      .flatMap(([method, sets]) =>
        range(settings.selectionRuns).map((run) =>
          plan(settings, seed + run, method, sets, { clusters: 2 * sets.length }),
        ),
      ),
  report(records) {
    const neural = clusterings.among(records).filter(({ settings }) => settings.method.endsWith("-MIX"));
    const near = mean(neural.map(({ settings, result }) => Number(Math.abs(result.found - settings.sets.length) <= 1)));
    return {
      tables: [
        byClasses(
          records,
          { id: "table-4", title: "Table 4: clusters that are left" },
          "clusters",
          ({ found }) => found,
          TABLE_4,
        ),
      ],
      claims: [
        judge("selection", "From twice the true number, a neural mixture ends within 1 of it in most runs.", [
          { label: "share of runs", measured: neural.length >= 3 ? near : [], atLeast: 0.51 },
        ]),
      ],
    };
  },
};

export const realData: Experiment<Settings> = {
  id: "tables-3-5",
  title: "Tables 3 and 5, and Figure 5: clustering real sequences",
  data: (settings) => catalogueSets(settings.realData),
  jobs: (settings, seed) =>
    settings.realData.flatMap((set) =>
      settings.realMethods.flatMap((method) =>
        range(method === "DMHP" || method === "FATPP-MIX" ? 1 + settings.stabilityRuns : 1).map((subset) =>
          plan(settings, seed, method, [set], { subset }),
        ),
      ),
    ),
  report(records) {
    const [rows, columns] = [
      methodsIn(records),
      [...new Set(clusterings.among(records).map(({ settings }) => settings.sets[0]))],
    ];
    const fits = (method: string, set: string, subsets: boolean): NonNullable<ClusterResult["real"]>[] =>
      clusterings
        .among(records, { method, sets: [set] })
        .flatMap(({ settings, result }) => (settings.subset > 0 === subsets && result.real) || []);
    const stability = (method: string, set: string): number | undefined => {
      const each = fits(method, set, true).map(({ labels }) =>
        Array.from(labels, (digit) => Number.parseInt(digit, 36)),
      );
      return each.length > 1
        ? mean(each.flatMap((a, i) => each.slice(0, i).map((b) => adjustedRandIndex(a, b))))
        : undefined;
    };
    const [unit, rowName] = ["nats per sequence, higher is better", "method"];
    const shown = rows[rows.length - 1];
    const curves = (fits(shown, "Stock", false)[0]?.intensities ?? []).map(
      (y, k): Series => ({ name: `cluster ${k + 1}`, x: FORTNIGHT_TIMES, y }),
    );
    const events: Series = {
      name: "events",
      x: FORTNIGHT.times,
      y: Array.from(FORTNIGHT.times, () => 0),
      style: "rug",
      look: "ink",
    };
    return {
      tables: [
        {
          id: "table-3",
          title: "Table 3: log-likelihood of each sequence under its own cluster",
          rowName,
          notes: [
            "This score ignores the weights, so more clusters always raise it. The paper does not say how many it used. A two-step method's cluster gets a Hawkes process that is fitted to its members. Stock's whole days are spread within each day.",
          ],
          cells: cellsOf({
            rows,
            columns,
            unit,
            measured: (method, set) => fits(method, set, false).map(({ assigned }) => assigned),
            published: TABLE_3,
          }),
        },
        {
          id: "held-out",
          title: "The mixture's log-likelihood of held-out sequences",
          rowName,
          errorOver: "subsets",
          cells: cellsOf({
            rows,
            columns,
            unit,
            measured: (method, set) => fits(method, set, true).flatMap(({ heldOut }) => heldOut ?? []),
          }),
        },
        {
          id: "table-5",
          title: "Table 5: stability",
          rowName,
          cells: cellsOf({
            rows,
            columns,
            unit: "mean ARI between fits to subsets",
            measured: stability,
            published: TABLE_5,
          }),
        },
      ],
      figures: {
        "figure-5": chart([...curves, events], {
          title: `Figure 5: the clusters of ${shown} on Stock, after the same made-up events`,
          x: { title: "days" },
          y: { title: "intensity (events a day)" },
        }),
      },
    };
  },
};

const SWEPT: Record<string, "stepsPerBatch" | "batchSize" | "weightRate"> = {
  M: "stepsPerBatch",
  B: "batchSize",
  η: "weightRate",
};

export const sweeps: Experiment<Settings> = {
  id: "tables-8-10",
  title: "Tables 8 to 10, and Figures 9 to 11: the settings of EM",
  jobs: (settings, seed) =>
    Object.entries({ M: settings.sweepSteps, B: settings.sweepBatches, η: settings.sweepRates }).flatMap(
      ([name, values]) =>
        values.map((value) =>
          plan(settings, seed, settings.sweepMethod, firstProcesses(settings.sweepClasses), {
            [SWEPT[name]]: value,
            watched: true,
          }),
        ),
    ),
  report(records) {
    const all = clusterings.among(records);
    const usual = (field: (typeof SWEPT)[string]): number =>
      quantiles(
        all.map(({ settings }) => settings[field]),
        [0.5],
      )[0];
    const groups = Object.entries(SWEPT).map(([name, field]) => ({
      name,
      runs: all
        .filter(({ settings }) =>
          Object.values(SWEPT).every((other) => other === field || settings[other] === usual(other)),
        )
        .sort((a, b) => a.settings[field] - b.settings[field])
        .map(({ settings, result }) => ({
          label: `${name} = ${settings[field] || "B / N"}`,
          epochs: settings.epochs,
          result,
        })),
    }));
    const runs = groups.flatMap((group) => group.runs);
    const cells = cellsOf({
      rows: runs.map(({ label }) => label),
      columns: ["purity", "ARI"],
      unit: "1 at best",
      measured: (row, column) =>
        runs.filter(({ label }) => label === row).map(({ result }) => (column === "ARI" ? randOf : purityOf)(result)),
      published: TABLES_8_TO_10,
    });
    const figures = groups.map(({ name, runs: some }, i): [string, Figure] => [
      `figure-${9 + i}`,
      chart(
        some.map(({ label, epochs, result: { curve = [] } }) => ({
          name: label,
          x: linspace(1, epochs, curve.length),
          y: curve.map(({ loss }) => loss),
        })),
        {
          title: `Figure ${9 + i}: training with each ${name}`,
          x: { title: "epoch" },
          y: { title: "ARI on 128 of the sequences" },
          height: 320,
        },
      ),
    ]);
    const notes = [
      "M is the steps on each batch, B the batch's size, and η the rate of the weights. Each row is one run.",
    ];
    return {
      tables: [{ id: "tables-8-10", title: "Tables 8 to 10: the settings of EM", rowName: "setting", notes, cells }],
      figures: Object.fromEntries(figures),
    };
  },
};
