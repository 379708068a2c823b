import { distinct, range } from "../../math/arrays";
import { adjustedRandIndex } from "../../math/clustering/agreement";
import { type Estimate, jackknife, mean } from "../../math/statistics";
import { chart, type Series } from "../../plot/charts";
import type { Job } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type Published } from "../../runs/tables";
import { type ClusterResult, clusterings, FORTNIGHT, FORTNIGHT_TIMES } from "./cluster-fits";
import { largerNote, methodsIn, plan } from "./cluster-plans";
import { catalogueSets, WHOLE_DAYS } from "./data";
import { TABLE_3, TABLE_5 } from "./published";
import { LARGE, type Settings } from "./settings";

const JUDGED = ["DMHP", "FATPP-MIX"];

function planReal(settings: Settings, seed: number, method: string, set: string): Job[] {
  return [
    ...range(settings.otherSeeds).map((run) => plan(settings, seed + run, method, [set])),
    ...range(JUDGED.includes(method) ? settings.stabilityRuns : 0).map((run) =>
      plan(settings, seed, method, [set], { subset: run + 1 }),
    ),
  ];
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
  report({ records }) {
    const [rows, columns] = [
      methodsIn(records),
      distinct(clusterings.among(records).map(({ settings }) => settings.sets[0])),
    ];
    const fits = (method: string, set: string, subsets: boolean): NonNullable<ClusterResult["real"]>[] =>
      clusterings
        .among(records, { method, sets: [set] })
        .flatMap(({ settings, result }) => (settings.subset > 0 === subsets && result.real) || []);
    const stability = (method: string, set: string): Estimate | undefined => {
      const each = fits(method, set, true).map(({ labels }) =>
        Array.from(labels, (digit) => Number.parseInt(digit, 36)),
      );
      if (each.length < 2) return undefined;
      // Pairs that share a fit are not independent, so the error leaves out one fit at a time.
      return jackknife(each, (kept) =>
        mean(kept.flatMap((a, i) => kept.slice(0, i).map((b) => adjustedRandIndex(a, b)))),
      );
    };
    // The paper's times are whole days, so its numbers stand beside those where they were run.
    const asPublished = columns.includes(WHOLE_DAYS) ? WHOLE_DAYS : "Stock";
    const onStock =
      (table: Published): Published =>
      (row, set) =>
        set === asPublished ? table(row, "Stock") : undefined;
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
          errorOver: "runs",
          notes: [
            "This score ignores the weights, so more clusters always raise it. The paper does not say how many it used. A two-step method's cluster gets a Hawkes process that is fitted to its members. Stock's times are spread within each day, except in a column of whole days, where a flexible intensity can gain by spikes.",
            ...largerNote(records, LARGE.stock.realSequences),
          ],
          cells: cellsOf({
            rows,
            columns,
            unit,
            measured: (method, set) => fits(method, set, false).map(({ assigned }) => assigned),
            published: onStock(TABLE_3),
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
          errorOver: "subsets, by the jackknife",
          cells: cellsOf({
            rows,
            columns,
            unit: "mean ARI between fits to subsets",
            measured: stability,
            published: onStock(TABLE_5),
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
