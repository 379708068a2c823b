import { eventCatalogue } from "../../benchmarks/events/samples";
import { loadEventModel } from "../../events/load";
import { waitDistribution } from "../../events/next-event";
import { gapsOf } from "../../events/sequence";
import { range, sum } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { entries, pivot } from "../../runs/views";
import { type DataSpec, dataSpec, splitData } from "./data";
import { planFits } from "./fits";
import { MODELS, type Settings } from "./settings";

const HOURS = 120;

interface Hourly {
  /** The chance that the gap ends in each hour, averaged over test histories. */
  chances: number[];
  /** For each test sequence, the chance of a gap within three hours of one, two, three or four days. */
  nearDays: number[];
}

const isNearDays = (hour: number): boolean => hour > 12 && hour < 108 && (hour + 3) % 24 < 6;

function summarise(bySequence: number[][]): Hourly {
  return {
    chances: range(HOURS).map((hour) => mean(bySequence.map((chances) => chances[hour]))),
    nearDays: bySequence.map((chances) => sum(chances.filter((_, hour) => isNearDays(hour)))),
  };
}

/** A trained model's distribution of the next inter-event time, beside the test gaps themselves. */
export const hourlyChances: Jobs<DataSpec & { decoder: string }, { model: Hourly; observed: Hourly }> = defineJobs({
  name: "hourly",
  async run(settings, { rng, needs }) {
    const { test } = await splitData(rng, settings);
    const model = loadEventModel(needs[0].modelPath);
    const edges = range(HOURS + 1).map((hour) => 3600 * hour);
    const predicted = test.map((sequence) => {
      const after = range(10).map(() => rng.integer(1, sequence.times.length - 1));
      const cdfs = model.outlooks(sequence, after).map((outlook) => waitDistribution(outlook).cdf(edges));
      return range(HOURS).map((hour) => mean(cdfs.map((cdf) => cdf[hour + 1] - cdf[hour])));
    });
    const observed = test
      .map(gapsOf)
      .map((gaps) => range(HOURS).map((hour) => mean(gaps.map((gap) => Number(Math.floor(gap / 3600) === hour)))));
    return { model: summarise(predicted), observed: summarise(observed) };
  },
});

export const dailyPeaks: Experiment<Settings> = {
  id: "figure-9",
  title: "Figure 9: the daily rhythm in the learnt density",
  data: () => eventCatalogue(["yelp"]),
  jobs: (settings, seed) =>
    ["rmtpp", "fullynn", "lognormmix"].map((decoder) => {
      const [fit] = planFits(settings, seed, 1, {
        data: "yelp",
        decoder,
        components: settings.densityComponents,
        steps: settings.densitySteps,
      });
      return hourlyChances.plan({ ...dataSpec(settings, "yelp"), decoder }, seed, [fit]);
    }),
  report(all) {
    const runs = hourlyChances.among(all.records);
    const { observed } = runs[0].result;
    const x = range(HOURS).map((hour) => hour + 0.5);
    const figures = runs.map(({ settings, result }) =>
      chart(
        [
          { name: "test gaps", x, y: observed.chances, style: "points", look: 5 },
          { name: "model", x, y: result.model.chances, look: "ink" },
        ],
        {
          title: MODELS[settings.decoder],
          x: { title: "gap (hours)", ticks: range(6).map((day) => 24 * day) },
          y: { title: "density (per hour)", range: [0, 0.04] },
        },
      ),
    );
    const table = pivot(all, {
      id: "figure-9",
      title: "Figure 9: how much probability lies on the daily peaks",
      rowName: "source",
      rows: [
        ["Test gaps", { metric: "observed.nearDays", decoder: runs[0].settings.decoder }],
        ...entries("decoder", MODELS, all.levels("decoder")),
      ],
      columns: { "within 3 h of 1 to 4 days": {} },
      metric: "model.nearDays",
      unit: "probability of the gap",
      errorOver: `${observed.nearDays.length} test restaurants`,
      notes: ["The paper prints no numbers for this."],
    });
    const title = "Figure 9: the next check-in on Yelp, averaged over test histories";
    return { tables: [table], figures: { "figure-9": panels(figures, { title, width: 1040, height: 320 }) } };
  },
};
