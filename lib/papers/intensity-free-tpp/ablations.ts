import { eventCatalogue } from "../../benchmarks/events/samples";
import { NLL_PER_GAP } from "../../benchmarks/events/units";
import { barChart } from "../../plot/charts";
import { beats, check } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import type { Experiment } from "../../runs/paper";
import { bars, pivot, swept } from "../../runs/views";
import { isWhole, withQuotedSets } from "./data";
import { planFits, validated } from "./fits";
import { TABLE_3, TABLE_4 } from "./published";
import type { Settings } from "./settings";

export const componentCount: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3: how many components the mixture needs",
  data: ({ realSets }) => eventCatalogue(realSets),
  jobs: (settings, seed) =>
    combinations({ data: [...settings.realSets, ...settings.processes], components: settings.componentCounts }).flatMap(
      (point) => planFits(settings, seed, settings.componentSplits, { ...point, decoder: "lognormmix" }),
    ),
  report: (all) => ({
    tables: [
      pivot(validated(all), {
        id: "table-3",
        title: "Table 3: time NLL of LogNormMix with K components",
        rowName: "data",
        rows: withQuotedSets(all),
        columns: swept(all, "components", (count) => `K = ${count}`),
        metric: "timeNll",
        unit: NLL_PER_GAP,
        published: TABLE_3,
        comparable: isWhole,
        notes: [
          "A row shares its splits, so differences along it are surer than the error bars suggest. Reddit and LastFM are only quoted.",
        ],
      }),
    ],
  }),
};

const HISTORY = { "no history": { history: false }, history: { history: true } };
const CALENDAR = { "no side information": { calendar: false }, "weekend × evening": { calendar: true } };

export const sideInformation: Experiment<Settings> = {
  id: "figure-5",
  title: "Figure 5: side information on Yelp",
  data: () => eventCatalogue(["yelp"]),
  jobs: (settings, seed) =>
    combinations({ history: [false, true], calendar: [false, true] }).flatMap((point) =>
      planFits(settings, seed, settings.splits, { data: "yelp", decoder: "lognormmix", ...point }),
    ),
  report(measured) {
    const all = validated(measured).where({ metric: "timeNll" });
    const table = pivot(all, {
      id: "figure-5",
      title: "Figure 5: time NLL of LogNormMix on Yelp",
      rowName: "context",
      rows: HISTORY,
      columns: CALENDAR,
      unit: NLL_PER_GAP,
      published: ({ history, calendar }) =>
        history && !calendar ? TABLE_4({ model: "lognormmix", data: "yelp" }) : undefined,
      notes: [
        "The paper draws these as bars and prints no numbers; the one in brackets is from its Table 4. The file has no calendar, so evening and weekend are placed at the peaks of the training data.",
      ],
    });
    const plain = all.where({ history: false, calendar: false });
    const saved = bars(all, { categories: HISTORY, groups: CALENDAR, show: (found) => plain.minus(found) });
    const figure = barChart(...saved, {
      title: "Figure 5: what history and the calendar add to no context, on Yelp",
      x: { title: "context" },
      y: { title: "NLL saved (nats per gap)" },
    });
    const gains = Object.entries(HISTORY).map(([label, on]) =>
      beats(all, { calendar: true }, { calendar: false }, { label: `gain with ${label}`, on, lowerIsBetter: true }),
    );
    const text = "On Yelp, side information lowers the NLL both with and without the history.";
    return { tables: [table], figures: { "figure-5": figure }, claims: [check("side-information-helps", text, gains)] };
  },
};
