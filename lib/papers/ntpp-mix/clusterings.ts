import { distinct, range, sum } from "../../math/arrays";
import { mean, quantiles } from "../../math/statistics";
import { heatmap, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { type Claim, check, differences } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { CEILING, type ClusterResult, clusterings } from "./cluster-fits";
import { firstProcesses, largerNote, methodsIn, plan, purityOf, randOf } from "./cluster-plans";
import { TABLE_2_PURITY, TABLE_2_RAND, TABLE_4 } from "./published";
import { LARGE, type Settings } from "./settings";

function parse(row: string): [string, string[]] {
  const cut = row.lastIndexOf(" ");
  return [row.slice(0, cut), firstProcesses(Number(row.slice(cut + 1)))];
}

const classesIn = (records: readonly JobRecord[]): number[] =>
  distinct(clusterings.among(records).map(({ settings }) => settings.sets.length)).sort();
const runsOf = (records: readonly JobRecord[], method: string, classes: number): ClusterResult[] =>
  clusterings.among(records, { method, sets: firstProcesses(classes) }).map(({ result }) => result);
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
  const notes = [...(frame.notes ?? []), ...largerNote(records, LARGE.clustering.perClass)];
  return { ...frame, notes, rowName: "method", errorOver: "runs, each with its own data", cells };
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
    check(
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
    check("five-classes", "With 5 classes, RMTPP-MIX reaches an ARI of 0.8, and beats HKS+BGM by 0.3.", [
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
    const planRow = (method: string, sets: string[], large: boolean): Job[] => {
      const own = large ? { ...settings, ...LARGE.clustering } : settings;
      return range(method === "SAHP-MIX" || method === "FATPP-MIX" ? own.otherSeeds : own.seeds).map((run) =>
        plan(own, seed + run, method, sets, { restarts: own.restarts }),
      );
    };
    const largeCounts = settings.largeClusterings.map((row) => parse(row)[1].length);
    return [
      ...settings.clusterings
        .map(parse)
        .flatMap(([, sets]) => planRow(CEILING, sets, largeCounts.includes(sets.length))),
      ...settings.clusterings.flatMap((row) => planRow(...parse(row), settings.largeClusterings.includes(row))),
    ];
  },
  report: ({ records }) => ({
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
    settings.selections.flatMap((row) => {
      const [method, sets] = parse(row);
      const own = settings.largeSelections.includes(row) ? { ...settings, ...LARGE.selection } : settings;
      return range(settings.selectionRuns).map((run) =>
        plan(own, seed + run, method, sets, { clusters: 2 * sets.length }),
      );
    }),
  report({ records }) {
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
        check("selection", "From twice the true number, a neural mixture ends within 1 of it in most runs.", [
          { label: "share of runs", measured: neural.length >= 3 ? near : [], atLeast: 0.51 },
        ]),
      ],
    };
  },
};
