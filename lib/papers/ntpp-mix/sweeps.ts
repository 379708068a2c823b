import { linspace } from "../../math/arrays";
import { chart } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { combinations, repeated } from "../../runs/grid";
import type { Experiment } from "../../runs/paper";
import { commonest, type Entry, entries, pivot, swept } from "../../runs/views";
import { clusterings } from "./cluster-fits";
import { clusterSettings, firstProcesses } from "./cluster-plans";
import { TABLES_8_TO_10 } from "./published";
import type { Settings } from "./settings";

const SYMBOLS = { stepsPerBatch: "M", batchSize: "B", weightRate: "η" };

export const sweeps: Experiment<Settings> = {
  id: "tables-8-10",
  title: "Tables 8 to 10, and Figures 9 to 11: the settings of EM",
  jobs(settings, seed) {
    const changes = [
      ...combinations({ stepsPerBatch: settings.sweepSteps }),
      ...combinations({ batchSize: settings.sweepBatches }),
      ...combinations({ weightRate: settings.sweepRates }),
    ];
    const sets = firstProcesses(settings.sweepClasses);
    return changes.flatMap((change) =>
      repeated(clusterings, clusterSettings(settings, settings.sweepMethod, sets, { ...change, watched: true }), {
        seed,
        seeds: settings.otherSeeds,
      }),
    );
  },
  report(all) {
    const usual = commonest(all, Object.keys(SYMBOLS));
    const groups = Object.entries(SYMBOLS).map(([key, symbol]) => {
      const rows = swept(all, key, (value) => `${symbol} = ${value || "B / N"}`);
      return { key, symbol, rows: rows.map(([label, query]): Entry => [label, { ...usual, ...query }]) };
    });
    const table = pivot(all, {
      id: "tables-8-10",
      title: "Tables 8 to 10: the settings of EM",
      rowName: "setting",
      rows: groups.flatMap(({ key, rows }) => rows.map(([label, query]): Entry => [label, { ...query, sweep: key }])),
      columns: entries("metric", { purity: "purity", rand: "ARI" }),
      unit: "1 at best",
      show: (_, query) => all.where(query, { sweep: undefined }),
      published: (query) => TABLES_8_TO_10[query.sweep as string](query),
      comparable: () => all.where({ model: "FATPP-MIX", classes: 5 }).rows.length > 0,
      notes: [
        "M is the steps on each batch, B the batch's size, and η the rate of the weights. The figures show the first run of each. The published numbers are for FATPP-MIX with five classes.",
      ],
    });
    const figures = groups.map(({ symbol, rows }, i): [string, Figure] => {
      const lines = rows.flatMap(([name, query]) => {
        const [first] = clusterings.among(all.records, query);
        const y = (first?.result.curve ?? []).map(({ loss }) => loss);
        return first ? { name, x: linspace(1, first.settings.epochs, y.length), y } : [];
      });
      const title = `Figure ${9 + i}: training with each ${symbol}`;
      return [
        `figure-${9 + i}`,
        chart(lines, { title, x: { title: "epoch" }, y: { title: "ARI on 128 of the sequences" }, height: 320 }),
      ];
    });
    return { tables: [table], figures: Object.fromEntries(figures) };
  },
};
