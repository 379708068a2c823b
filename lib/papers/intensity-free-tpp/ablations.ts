import { distinct, range } from "../../math/arrays";
import { estimate } from "../../math/statistics";
import { barChart } from "../../plot/charts";
import { check, differences } from "../../runs/claims";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { PER_GAP } from "./comparisons";
import { catalogueNames } from "./data";
import { fits, planFits, timeNll } from "./fits";
import { TABLE_3, TABLE_4 } from "./published";
import { LABELS, nameOf, type Settings } from "./settings";

export const componentCount: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3: how many components the mixture needs",
  data: ({ realSets }) => catalogueNames(realSets),
  jobs: (settings, seed) =>
    [...settings.realSets, ...settings.processes].flatMap((data) =>
      settings.componentCounts.flatMap((components) =>
        planFits(settings, seed, settings.componentSplits, { data, decoder: "lognormmix", components }),
      ),
    ),
  report({ records }) {
    const all = fits.among(records);
    const cells = cellsOf({
      rows: [...new Set(all.map(({ settings }) => LABELS[settings.data])), "Reddit", "LastFM"],
      columns: distinct(all.map(({ settings }) => settings.components))
        .sort((a, b) => a - b)
        .map((count) => `K = ${count}`),
      unit: PER_GAP,
      measured: (row, column) => timeNll(records, { data: nameOf(row), components: Number(column.slice(4)) }),
      published: TABLE_3,
    });
    const errorOver = `${new Set(all.map(({ seed }) => seed)).size} splits`;
    const notes = [
      "A row shares its splits, so differences along it are surer than the error bars suggest. Reddit and LastFM are only quoted.",
    ];
    return {
      tables: [
        {
          id: "table-3",
          title: "Table 3: time NLL of LogNormMix with K components",
          rowName: "data",
          errorOver,
          notes,
          cells,
        },
      ],
    };
  },
};

const HISTORY = ["no history", "history"];
const CALENDAR = ["no side information", "weekend × evening"];

export const sideInformation: Experiment<Settings> = {
  id: "figure-5",
  title: "Figure 5: side information on Yelp",
  data: () => catalogueNames(["yelp"]),
  jobs: (settings, seed) =>
    [false, true].flatMap((history) =>
      [false, true].flatMap((calendar) =>
        planFits(settings, seed, settings.splits, { data: "yelp", decoder: "lognormmix", history, calendar }),
      ),
    ),
  report({ records }) {
    const nll = (history: number, calendar: number): number[] =>
      timeNll(records, { history: history === 1, calendar: calendar === 1 });
    const cells = cellsOf({
      rows: HISTORY,
      columns: CALENDAR,
      unit: PER_GAP,
      measured: (row, column) => nll(HISTORY.indexOf(row), CALENDAR.indexOf(column)),
      published: (row, column) =>
        row === HISTORY[1] && column === CALENDAR[0] ? TABLE_4("LogNormMix", "Yelp") : undefined,
    });
    const series = CALENDAR.map((name, calendar) => {
      const gains = range(2).map((history) => estimate(differences(nll(0, 0), nll(history, calendar))));
      return {
        name,
        values: gains.map(({ value }) => value),
        error: gains.map(({ standardError }) => standardError ?? 0),
      };
    });
    const frame = {
      title: "Figure 5: what history and the calendar add to no context, on Yelp",
      x: { title: "context" },
      y: { title: "NLL saved (nats per gap)" },
    };
    const notes = [
      "The paper draws these as bars and prints no numbers; the one in brackets is from its Table 4. The file has no calendar, so evening and weekend are placed at the peaks of the training data.",
    ];
    const lowers = HISTORY.map((label, history) => ({
      label: `gain with ${label}`,
      measured: differences(nll(history, 0), nll(history, 1)),
      atLeast: 0,
    }));
    return {
      tables: [
        {
          id: "figure-5",
          title: "Figure 5: time NLL of LogNormMix on Yelp",
          rowName: "context",
          errorOver: `${nll(0, 0).length} splits`,
          notes,
          cells,
        },
      ],
      figures: { "figure-5": barChart(HISTORY, series, frame) },
      claims: [
        check(
          "side-information-helps",
          "On Yelp, side information lowers the NLL both with and without the history.",
          lowers,
        ),
      ],
    };
  },
};
